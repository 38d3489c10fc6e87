"""One translation for each rule whose fact speaks of all vectors v: the step, δ, Ψ₀ and the count.

`theory/lemmas/steps.py` and `counts.py` say what the facts mean. The library has a definition for each, and a
theorem for each rule. A translation gets the scope and the step, and hands that theorem the step's premises.
"""

from collections.abc import Callable
from typing import TypeAlias

import sympy as sp

from kernelcheck.coq.conditions import for_all
from kernelcheck.coq.derivatives import derivative, slope
from kernelcheck.coq.explicit import premises, relations
from kernelcheck.coq.identities import equal
from kernelcheck.coq.reasoning import Reasoner
from kernelcheck.coq.script import Claim, less
from kernelcheck.coq.terms import ONE, ZERO, Term, Untranslatable, call, function, number, variable
from kernelcheck.formula.symbols import DPSI, T
from kernelcheck.proof.statement import ZERO as NOUGHT
from kernelcheck.proof.statement import Fact, Span
from kernelcheck.proof.theorem import Proof
from kernelcheck.theory.lemmas.steps import down_to, read_cap
from kernelcheck.theory.lemmas.subject import FROM_ONE, POSITIVE, UP_TO_ONE, Subject

OfFact: TypeAlias = Callable[[Reasoner, Proof], str]
_T = variable(T)


def stated(scope: Reasoner, fact: Fact) -> str:
    """The fact in the library's words. A descent or a step without a threshold has the threshold 0."""
    f = scope.source.kernel
    match fact.name, [scope.term(term) for term in fact.terms]:
        case "e-convex", []:
            return f"e_convex_from {f} 0"
        case "A", []:
            return f"hypothesis_A {f}"
        case "step", []:
            return f"forall any_cap : R, step_is_good {f} any_cap 0"
        case "step", [cap, threshold]:
            return f"step_is_good {f} {cap} {threshold}"
        case "proximity", [d, Psi]:
            return f"proximity {f} {d} {Psi}"
        case "descent", [gain, Psi]:
            return f"descends {f} 0 {gain} {Psi}"
        case "descent", [gain, Psi, threshold]:
            return f"descends {f} {threshold} {gain} {Psi}"
        case "update", [a, b, j]:
            return f"update {f} {a} {b} {j}"
        case "inner", [count, Psi0, least]:
            return f"inner_at_most {f} {count} {Psi0} {least}"
    raise Untranslatable("the fact has no translation with these terms")


def fact_of(proof: Proof) -> Fact:
    assert isinstance(proof.statement.claim, Fact)
    return proof.statement.claim


def premise_named(proof: Proof, name: str) -> Proof:
    for premise in proof.premises:
        if isinstance(claim := premise.statement.claim, Fact) and claim.name == name:
            return premise
    raise Untranslatable(f"it does not rest on the fact ({name})")


def cited(scope: Reasoner, proof: Proof) -> str:
    return scope.applied(scope.source.cite(proof))


def is_kernel(scope: Reasoner) -> str:
    """What the library's theorems on all vectors ask first."""
    return f"(is_kernel {' '.join(map(scope.holds, ('smooth', '11-a', '11-b')))})"


def good_up_to(scope: Reasoner, proof: Proof, Psi: Term) -> str:
    """That the step is good while Ψ is at most this, from the proof's premise `step`."""
    step = premise_named(proof, "step")
    if (capped := read_cap(fact_of(step).terms)) is None:
        return f"({cited(scope, step)} {Psi})"
    return f"(step_below {Psi} {cited(scope, step)} {scope.show(less(Psi, scope.term(capped.most), False))})"


def anywhere(scope: Reasoner, descent: Proof, user: Proof) -> str:
    """A descent, at the threshold of the `step` that its user has."""
    _gain, _Psi, *own_threshold = fact_of(descent).terms
    capped = read_cap(fact_of(premise_named(user, "step")).terms)
    if capped is None or own_threshold:
        return cited(scope, descent)
    return f"(descends_anywhere {scope.term(capped.threshold)} {cited(scope, descent)})"


def from_threshold(scope: Reasoner, threshold: sp.Expr, claim: Claim, premise: Proof, closed: bool) -> str:
    """A claim on t, for 0 < t, t* ≤ t and t < 1, in that order. If it is `closed`, for t ≤ 1."""
    span = Span(T, threshold, sp.S.One, True, closed)
    case = scope.case().enter((*scope.domain, span), scope.given)
    implication = scope.discharge(case, claim, case.follows(claim, case.premise(premise)))
    bounds = [less(ZERO, _T), less(scope.term(threshold), _T, False), less(_T, ONE, not closed)]
    return reordered(implication, [_T], bounds, case.hypotheses)


def reordered(implication: str, variables: list[Term], given: list[Claim], asked: tuple[Claim, ...]) -> str:
    """The implication as one from the given claims, among which are those that it asks for."""
    names = {claim: f"Given_{i}" for i, claim in enumerate(given)}
    if any(claim not in names for claim in asked):
        raise Untranslatable("a premise holds on another span")
    binders = [*map(str, variables), *(f"Given_{i}" for i in range(len(given)))]
    arguments = [*map(str, variables), *(names[claim] for claim in asked)]
    return f"(fun {' '.join(binders)} => {implication} {' '.join(arguments)})"


def _derivative(scope: Reasoner, k: int, at: Term = _T) -> Term:
    return call(f"D{k}", scope.source.kernel, at)


def _convexity(scope: Reasoner) -> Claim:
    return less(ZERO, _T * _derivative(scope, 2) + _derivative(scope, 1), False)


def convex_by_14a(scope: Reasoner, proof: Proof) -> str:
    return f"(e_convex_by_14a {is_kernel(scope)} {cited(scope, premise_named(proof, '14-a'))})"


def convex_as_stated(scope: Reasoner, proof: Proof) -> str:
    (holds,) = relations(proof)
    return f"(fun t Positive _ => {for_all(scope, POSITIVE, _convexity(scope), holds)} t Positive)"


def curvature_falls(scope: Reasoner, proof: Proof) -> str:
    if proof.data["everywhere"]:
        return f"(A_by_14c {scope.holds('smooth')} {cited(scope, premise_named(proof, '14-c'))})"
    left, right = relations(proof)
    falls = for_all(scope, UP_TO_ONE, less(_derivative(scope, 3), ZERO, False), left)
    stays_below = for_all(
        scope, FROM_ONE, less(_derivative(scope, 2), _derivative(scope, 2, ONE), False), right
    )
    return f"(A_by_parts {scope.holds('smooth')} {falls} {stays_below})"


def default_step(scope: Reasoner, proof: Proof) -> str:
    convex, falls = (cited(scope, premise_named(proof, name)) for name in ("e-convex", "A"))
    return f"(always_good {is_kernel(scope)} {convex} {falls})"


def finite_barrier(scope: Reasoner, proof: Proof) -> str:
    convex, ordered, left_of_one, high, steep = relations(proof)
    scope.premise(ordered)
    scope.premise(left_of_one)
    f, kernel, t_star = scope.source.kernel, is_kernel(scope), fact_of(proof).terms[1]
    cap, threshold, t0 = map(scope.term, (*fact_of(proof).terms, proof.data["t0"]))
    places = [less(ZERO, threshold), less(threshold, t0, False), less(t0, ONE)]
    reasons = [*map(scope.show, places)]

    below_value = less(cap, call(str(f.label), *f.args, t0), False)
    if proof.data.get("t1") is None:
        reasons.append(scope.follows(below_value, scope.premise(high)))
    else:
        t1 = scope.term(proof.data["t1"])
        tangent = scope.follows(less(cap, -_derivative(scope, 1, t1) * (t1 - t0), False), scope.premise(high))
        signs = f"{scope.show(less(ZERO, t0))} {scope.show(less(ZERO, t1))}"
        reasons.append(f"(cap_by_tangent {kernel} {cap} {t0} {t1} {signs} {tangent})")
    slopes = less(number(-2) * _derivative(scope, 1, t0), -_derivative(scope, 1, threshold), False)
    reasons.append(scope.follows(slopes, scope.premise(steep)))

    below_one = from_threshold(scope, t_star, _convexity(scope), convex, closed=False)
    conditions = f"{scope.holds('14-c')} (e_convex_below_one {kernel} {threshold} {below_one})"
    return f"(good_below_cap {kernel} {cap} {threshold} {t0} {conditions} {' '.join(reasons)})"


def theorem_4_9(scope: Reasoner, proof: Proof) -> str:
    (d, Psi), (last,) = map(scope.term, fact_of(proof).terms), premises(scope, proof)
    least = _derivative(scope, 1, call("varrho", scope.source.kernel, Psi)) / 2
    best = (
        f"(theorem_4_9 {is_kernel(scope)} {Psi} {scope.holds('14-c')} {scope.show(less(ZERO, Psi, False))})"
    )
    if d == least:
        return best
    return f"(proximity_at_least {d} {best} {scope.follows(less(d, least, False), last)})"


def _curved(scope: Reasoner, m: Term, premise: Proof) -> str:
    """That m > 0, and that ψ″ ≥ m."""
    convex = for_all(scope, POSITIVE, less(m, _derivative(scope, 2), False), premise)
    return f"{scope.show(less(ZERO, m))} {convex}"


def strong_convexity(scope: Reasoner, proof: Proof) -> str:
    m, (d, Psi) = scope.term(proof.data["m"]), map(scope.term, fact_of(proof).terms)
    positive, curved, level = relations(proof)
    scope.premise(positive)
    scope.premise(level)
    reasons = f"{_curved(scope, m, curved)} {equal(scope, d**2, m * Psi / 2)}"
    return f"(proximity_by_convexity {is_kernel(scope)} {m} {d} {Psi} {reasons})"


def _curvature_at_most(scope: Reasoner, proof: Proof, G: Term, curved: Proof) -> str:
    """That ψ″(t) ≤ G(δ) at δ = -ψ′(t)/4, for t from the descent's threshold to 1."""
    _gain, _Psi, *threshold = fact_of(proof).terms
    subject = Subject(proof.statement)
    x = variable(subject.delta)
    case = scope.case()
    case.enter((*scope.domain, Span(subject.delta, NOUGHT, sp.oo, True), down_to(*threshold)), scope.given)
    case.assume(key := Claim(x, "=", -_derivative(scope, 1) / 4))
    case.values.pop(x)
    case.explicit = True
    case.solve_for(subject.delta, subject.meaning(-DPSI(T) / 4), key, sp.S.One)
    claim = less(_derivative(scope, 2), G, False)
    implication = scope.discharge(case, claim, case.follows(claim, case.premise(curved)))
    lowest = scope.term(*threshold) if threshold else ZERO
    given = [less(ZERO, x, False), less(ZERO, _T), less(_T, ONE, False), less(lowest, _T, False), key]
    return reordered(implication, [x, _T], given, case.hypotheses)


def descent(scope: Reasoner, proof: Proof) -> str:
    curved, rises, positive, away, enough = relations(proof)
    gain, Psi, *threshold = map(scope.term, fact_of(proof).terms)
    delta = Subject(proof.statement).delta
    G, d, x = scope.term(proof.data["G"]), scope.term(proof.data["d"]), variable(delta)
    scope.premise(away)
    reasons = [cited(scope, premise_named(proof, "proximity")), scope.show(less(ZERO, d))]
    reasons.append(_curvature_at_most(scope, proof, G, curved))

    case = scope.case().enter((*scope.domain, Span(delta, NOUGHT)), scope.given)
    value, derived = derivative(case, G, x)
    reasons.append(scope.discharge(case, slope(G, x, value), derived))
    for claim, premise in ((less(ZERO, G), positive), (less(ZERO, number(2) * G - x * value, False), rises)):
        reasons.append(scope.discharge(case, claim, case.follows(claim, case.premise(premise))))

    terms = f"{function(x, G)} {function(x, value)} {threshold[0] if threshold else ZERO} {d} {Psi}"
    weaker = scope.follows(less(gain, d**2 / G.put({x: d}), False), scope.premise(enough))
    best = f"(descends_by_bound {is_kernel(scope)} {terms} {' '.join(reasons)})"
    return f"(descends_at_least {gain} {best} {weaker})"


def at_least(scope: Reasoner, proof: Proof) -> str:
    fact, (weaker,) = fact_of(proof), premises(scope, proof)
    bound, better = scope.term(fact.terms[0]), scope.term(proof.data["better"])
    lemma = {"proximity": "proximity_at_least", "descent": "descends_at_least"}[fact.name]
    ordered = scope.follows(less(bound, better, False), weaker)
    return f"({lemma} {bound} {cited(scope, premise_named(proof, fact.name))} {ordered})"


def update(scope: Reasoner, proof: Proof) -> str:
    a, b, j = map(scope.term, fact_of(proof).terms)
    *convexity, large, grows = relations(proof)
    if j == ONE:
        slow = for_all(scope, FROM_ONE, less(_derivative(scope, 1), b * _T, False), grows)
        growth = f"(growth_by_slope {slow})"
    elif proof.data["m"] is None:
        at_one = scope.follows(less(_derivative(scope, 2, ONE), b, False), scope.premise(grows))
        growth = f"(growth_by_14c {scope.holds('smooth')} {scope.holds('14-c')} {at_one})"
    else:
        flat = for_all(scope, FROM_ONE, less(_derivative(scope, 2), b, False), grows)
        growth = f"(growth_by_curvature {flat})"
    if proof.data["m"] is None:
        reasons = f"{scope.holds('14-c')} {scope.follows(less(ONE, a, False), scope.premise(large))}"
        return f"(update_by_14c {is_kernel(scope)} {a} {b} {j} {reasons} {growth})"
    m, (positive, curved) = scope.term(proof.data["m"]), convexity
    scope.premise(positive)
    reasons = f"{_curved(scope, m, curved)} {scope.follows(less(b / m, a, False), scope.premise(large))}"
    return f"(update_by_convexity {is_kernel(scope)} {m} {a} {b} {j} {reasons} {growth})"


def lemma_5_1(scope: Reasoner, proof: Proof) -> str:
    if proof.data.get("two_sided"):
        scope.source.cite(premise_named(proof, "gain"))  # which names the lemma that has no translation
    premises(scope, proof)
    falls, level = premise_named(proof, "descent"), Subject(proof.statement).Psi
    count, Psi0, least = map(scope.term, fact_of(proof).terms)
    kappa, gamma, Psi = map(scope.term, (proof.data["kappa"], proof.data["gamma"], level))
    signs = [less(ZERO, kappa), less(ZERO, gamma), less(gamma, ONE, False), less(ZERO, least)]
    reasons = [*map(scope.show, signs), good_up_to(scope, proof, Psi0)]

    _count, highest, lowest = fact_of(proof).terms
    case = scope.case().enter((*scope.domain, Span(level, lowest, highest, True, True)), scope.given)
    gain, proved = kappa * call("Rpower", Psi, ONE - gamma), scope.term(fact_of(falls).terms[0])
    same = f"(Req_le _ _ {equal(case, gain, proved)})"
    capped = read_cap(proof.data["cap"])
    threshold = ZERO if capped is None else scope.term(capped.threshold)
    f = scope.source.kernel
    descends = f"(descends_at_least {gain} {anywhere(case, falls, proof)} {same})"
    implication = scope.discharge(case, f"descends {f} {threshold} {gain} {Psi}", descends)
    between = [less(least, Psi, False), less(Psi, Psi0, False)]
    reasons.append(reordered(implication, [Psi], between, case.hypotheses))

    in_library = call("Rpower", Psi0, gamma) / (kappa * gamma)
    counted = f"(lemma_5_1 {f} {threshold} {kappa} {gamma} {least} {Psi0} {' '.join(reasons)})"
    return f"(inner_respelled {counted} {equal(scope, in_library, count)})"


TRANSLATIONS: dict[tuple[str, str], OfFact] = {
    ("A", "curvature_falls"): curvature_falls,
    ("descent", "at_least"): at_least,
    ("descent", "descent"): descent,
    ("e-convex", "condition"): convex_as_stated,
    ("e-convex", "implied"): convex_by_14a,
    ("inner", "lemma_5_1"): lemma_5_1,
    ("proximity", "at_least"): at_least,
    ("proximity", "strong_convexity"): strong_convexity,
    ("proximity", "theorem_4_9"): theorem_4_9,
    ("step", "default_step"): default_step,
    ("step", "finite_barrier"): finite_barrier,
    ("update", "update"): update,
}
