"""One translation for each rule that concludes an inequality on ρ, ϱ or D."""

from kernelcheck.coq.conditions import for_all
from kernelcheck.coq.explicit import Translation, premises, relations
from kernelcheck.coq.facts import anywhere, cited, good_up_to, is_kernel, premise_named
from kernelcheck.coq.reasoning import Reasoner
from kernelcheck.coq.script import Claim, less
from kernelcheck.coq.terms import ONE, ZERO, Term, Untranslatable, call, number, sqrt, variable
from kernelcheck.formula.symbols import DPSI, PSI, T
from kernelcheck.proof.theorem import Proof
from kernelcheck.theory.lemmas.subject import FROM_ONE, Subject


def _convex(scope: Reasoner) -> str:
    """What the library's lemmas on the inverse functions ask first."""
    return " ".join(map(scope.holds, ("smooth", "11-a", "11-b")))


def _key(scope: Reasoner, name: str, t: Term) -> Term:
    """What ρ or ϱ inverts."""
    f = scope.source.kernel
    return -call("D1", f, t) / 2 if name == "rho" else call(str(f.label), *f.args, t)


def _solves(scope: Reasoner, root: Term) -> None:
    """Notes that ρ(s) or ϱ(s) solves its equation, on its side of 1."""
    name, s = str(root.label), root.args[-1]
    unbounded = f" {scope.holds('11-c')}" if name == "rho" else ""
    rest = f"({name}_solves {_convex(scope)} {s}{unbounded} {scope.show(less(ZERO, s, False))})"
    for claim in [less(ZERO, root), less(root, ONE, False)] if name == "rho" else [less(ONE, root, False)]:
        scope.have(claim, f"proj1 {rest}")
        rest = f"(proj2 {rest})"
    scope.have(Claim(_key(scope, name, root), "=", s), rest[1:-1])


def inverse(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    """The last premise holds at t = ρ(kx) or ϱ(kx), which lies in the span as the function is monotone."""
    root, span, x = scope.term(proof.data["call"]), proof.data["span"], proof.data["variable"]
    name, s, t = str(root.label), root.args[-1], variable(span.variable)
    if any(part.label == "decrease" for side in goal[::2] for part in side.parts()):
        raise Untranslatable("it uses a numerical inverse")
    for premise in relations(proof)[:-1]:
        scope.premise(premise)
    _solves(scope, root)
    solved = scope.show(Claim(_key(scope, name, root), "=", s))
    for bound in (scope.claim(relation).put({t: root}) for relation in span.relations()):
        if scope.known(bound) is None and scope.evident(bound) is None:
            small, large = bound[::2] if name == "varrho" else bound[::-2]
            keys = less(_key(scope, name, small), _key(scope, name, large), bound.strict)
            stated = keys.put({_key(scope, name, root): s})
            sides = (
                solved if side == root else f"(eq_refl {_key(scope, name, side)})" for side in (small, large)
            )
            scope.explicit = True
            ordered = f"(rewritten {bound.flag} _ _ _ _ {' '.join(sides)} {scope.show(stated)})"
            if name == "varrho":
                lemma, inside = f"f_reflects {_convex(scope)}", less(ONE, bound.large, False)
            else:
                lemma, inside = (
                    f"D1_reflects {scope.holds('smooth')} {scope.holds('11-b')}",
                    less(ZERO, bound.large),
                )
            scope.have(bound, f"{lemma} {bound.flag} _ _ {scope.show(inside)} {ordered}")
    # With t as a variable, the side conditions on the formulas are those of the premise.
    case, key = scope.case(), _key(scope, name, t)
    case.enter((*scope.domain, span), scope.given)
    case.assume(Claim(key, "=", s))
    case.values.pop(key, None)
    case.explicit = True
    k, formula = x / proof.data["call"].args[0], PSI if name == "varrho" else lambda t: -DPSI(t) / 2
    case.solve_for(x, Subject(proof.statement).meaning(formula(span.variable) * k), Claim(key, "=", s), -k)
    general = goal.put({root: t})
    *_, in_t = proof.premises
    implication = scope.discharge(case, general, case.follows(general, case.premise(in_t)))
    reasons = " ".join(scope.show(claim.put({t: root})) for claim in case.hypotheses)
    return f"({implication} {root} {reasons})"


def solution(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    premises(scope, proof)
    root, t = goal[::2] if goal.small.label in ("rho", "varrho") else goal[::-2]
    name, s = str(root.label), root.args[-1]
    sides = [less(ZERO, t), less(t, ONE, False)] if name == "rho" else [less(ONE, t, False)]
    solved = scope.follows(Claim(_key(scope, name, t), "=", s), scope.premise(relations(proof)[0]))
    given = _convex(scope) if name == "varrho" else f"{scope.holds('smooth')} {scope.holds('11-b')}"
    scope.have(Claim(root, "=", t), f"{name}_is {given} {s} {t} {' '.join(map(scope.show, sides))} {solved}")
    return scope.show(goal)


def _growth(scope: Reasoner, proof: Proof, *keys: str) -> list[Term]:
    for premise in relations(proof)[:-1]:
        scope.premise(premise)
    return [scope.term(proof.data[key]) for key in keys]


def _slope_at_most(scope: Reasoner, M: Term, p: Term, premise: Proof) -> str:
    t = variable(T)
    claim = less(call("D1", scope.source.kernel, t), M * call("Rpower", t, p), False)
    return for_all(scope, FROM_ONE, claim, premise)


def _slope_at_least(scope: Reasoner, m: Term, p: Term, premise: Proof) -> str:
    t = variable(T)
    claim = less(m * (t - 1) * call("Rpower", t, p - 1), call("D1", scope.source.kernel, t), False)
    return for_all(scope, FROM_ONE, claim, premise)


def varrho_lower(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    s, M, p = _growth(scope, proof, "s", "M", "p")
    *_, from_above = proof.premises
    steep = _slope_at_most(scope, M, p, from_above)
    signs = " ".join(map(scope.show, (less(ZERO, s, False), less(ZERO, M), less(ZERO, p, False))))
    bound = less(call("Rpower", ONE + (p + 1) * s / M, ONE / (p + 1)), goal.large, False)
    scope.have(bound, f"varrho_lower {_convex(scope)} {s} {M} {p} {signs} {steep}")
    return scope.follows(goal, bound)


def varrho_upper(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    s, m, p = _growth(scope, proof, "s", "m", "p")
    *_, from_below = proof.premises
    steep, case, a = _slope_at_least(scope, m, p, from_below), scope.case(), number(2) * s / m
    signs = f"{case.assume(less(ZERO, s))} {case.show(less(ZERO, m))}"
    if p == ONE:
        bound, lemma = ONE + sqrt(a), f"varrho_upper_quadratic {_convex(scope)} {s} {m} {signs}"
    else:
        signs += f" {case.show(less(ZERO, p, False))} {case.show(less(p, ONE, False))}"
        bound = ONE + sqrt(a) + call("Rpower", a, ONE / (p + 1))
        lemma = f"varrho_upper {_convex(scope)} {s} {m} {p} {signs}"
    case.have(fact := less(goal.small, bound, False), f"{lemma} {steep}")
    beyond = scope.discharge(case, goal, case.follows(goal, fact))
    at_zero = f"{scope.show(less(ZERO, s, False))} {scope.show(less(ONE, goal.large, False))}"
    return f"(varrho_at_zero {_convex(scope)} {s} {goal.large} {at_zero} {beyond})"


def slope_at_varrho(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    *signs, from_below, from_above = relations(proof)
    for premise in signs:
        scope.premise(premise)
    Psi, c, m, M, p = (scope.term(proof.data[key]) for key in ("Psi", "c", "m", "M", "p"))
    share = less(c, ONE - ONE / sqrt(ONE + number(2) / M), False)
    scope.follows(share, scope.premise(signs[-1]))
    needs = [less(ONE, Psi, False), less(ZERO, m), less(ZERO, M), less(ZERO, p, False), less(p, ONE, False)]
    reasons = [*map(scope.show, (*needs, less(ZERO, c, False), share))]
    reasons += _slope_at_least(scope, m, p, from_below), _slope_at_most(scope, M, p, from_above)
    bound = less(c * m / 2 * call("Rpower", Psi / M, p / (p + 1)), goal.large, False)
    scope.have(bound, f"slope_at_varrho {_convex(scope)} {Psi} {c} {m} {M} {p} {' '.join(reasons)}")
    return scope.follows(goal, bound)


def worst_vector(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    """From a fact on all vectors, at the one whose only entry is ϱ(Ψ)."""
    name = proof.data["name"]
    on_all = cited(scope, premise_named(proof, name))
    if name not in ("proximity", "descent"):
        raise Untranslatable(f"the fact ({name}) has no translation at one vector")
    bound, Psi, *_ = map(scope.term, proof.data["terms"])
    f, sign = scope.source.kernel, scope.show(less(ZERO, Psi, False))
    if name == "proximity":
        fact = less(bound, call("D1", f, call("varrho", f, Psi)) / 2, False)
        scope.have(fact, f"slope_from_proximity {is_kernel(scope)} {bound} {Psi} {sign} {on_all}")
    else:
        fact = less(bound, call("decrease", f, Psi), False)
        reasons = f"{good_up_to(scope, proof, Psi)} {anywhere(scope, premise_named(proof, name), proof)}"
        scope.have(fact, f"decrease_from_descent {is_kernel(scope)} _ {bound} {Psi} {sign} {reasons}")
    return scope.follows(goal, fact)


TRANSLATIONS: dict[str, Translation] = {
    "inverse": inverse,
    "slope_at_varrho": slope_at_varrho,
    "solution": solution,
    "varrho_lower": varrho_lower,
    "varrho_upper": varrho_upper,
    "worst_vector": worst_vector,
}
