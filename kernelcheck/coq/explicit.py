"""One translation for each rule of `proof/rules`.

A translation gets the scope of the statement, its claim and the step, and returns a proof of the claim.
Premises of definedness are not translated as such: `reasoning` supplies what Coq needs of them.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

from kernelcheck.coq.boxes import boxes
from kernelcheck.coq.coefficients import coefficients
from kernelcheck.coq.derivatives import derivative as differentiated
from kernelcheck.coq.derivatives import slope, smooth_integrand
from kernelcheck.coq.identities import equal
from kernelcheck.coq.reasoning import Reasoner
from kernelcheck.coq.script import Claim, less
from kernelcheck.coq.tails import tail
from kernelcheck.coq.terms import (
    ONE,
    ZERO,
    Term,
    Untranslatable,
    call,
    difference,
    exp,
    function,
    ln,
    product,
    total,
    variable,
)
from kernelcheck.formula.symbols import Relation, X
from kernelcheck.proof.rules.algebra import part, relation_of
from kernelcheck.proof.rules.monotone import BOUNDS, B, Z
from kernelcheck.proof.statement import Span, gap
from kernelcheck.proof.theorem import Proof

Translation: TypeAlias = Callable[[Reasoner, Claim, Proof], str]


def relations(proof: Proof) -> list[Proof]:
    return [premise for premise in proof.premises if isinstance(premise.statement.claim, Relation)]


def premises(scope: Reasoner, proof: Proof) -> list[Claim]:
    return [scope.premise(premise) for premise in relations(proof)]


def evident(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    if goal.op == "=":
        return equal(scope, goal.small, goal.large)
    return scope.evident(goal) or scope.by_form(goal, scope.term(gap(relation_of(proof.statement))))


def ball(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    there = goal.put(scope.values)
    scope.note(there, evident(scope, there, proof))
    return scope.follows(goal, there)


def hypothesis(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    return scope.show(goal)


def by_premises(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    """The last premise is the claim itself, on a wider span or with a value put in."""
    return scope.follows(goal, premises(scope, proof)[-1])


def antisymmetry(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    premises(scope, proof)
    halves = (less(goal.small, goal.large, False), less(goal.large, goal.small, False))
    return f"(Rle_antisym _ _ {' '.join(map(scope.show, halves))})"


def combination(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    premises(scope, proof)
    terms = {}
    for i, entry in enumerate(proof.data.get("parts", ())):
        terms[variable(part(i))] = (
            _gap(scope, scope.claim(entry)) if isinstance(entry, Relation) else scope.term(entry)
        )
    form = scope.term(proof.data["shape"]).put(terms)
    if goal.op != "=":
        return scope.by_form(goal, form)
    if form == ZERO:
        return equal(scope, goal.small, goal.large)
    halves = (scope.by_form(less(*goal[::2], False), form), scope.by_form(less(*goal[::-2], False), -form))
    return f"(Rle_antisym _ _ {' '.join(halves)})"


def _gap(scope: Reasoner, fact: Claim) -> Term:
    """The difference of the sides, with its sign as a fact."""
    a, b = fact.small, fact.large
    if a != ZERO:
        scope.have(
            less(ZERO, b - a, fact.strict),
            f"gap_of {fact.flag} {a} {b} {scope.show(less(a, b, fact.strict))}",
        )
    if fact.op == "=" and a != ZERO:
        scope.have(Claim(b - a, "=", ZERO), f"Rminus_diag_eq _ _ (eq_sym {scope.show(fact)})")
    return difference(a, b)


def with_premises(translation: Translation) -> Translation:
    def translated(scope: Reasoner, goal: Claim, proof: Proof) -> str:
        premises(scope, proof)
        return translation(scope, goal, proof)

    return translated


def split(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    parts = proof.data["parts"]
    on_parts = proof.premises[-len(parts) :]  # one before them may say that the cuts are defined
    cases = dict(zip(parts, on_parts, strict=True))
    return scope.by_cases(goal, parts, lambda case, span: case.follows(goal, case.premise(cases[span])))


def shift(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    span = proof.statement.span(proof.data["variable"])
    x, (below, above) = scope.term(span.variable), span.ends
    u = x - scope.term(span.lo) if below.finite else scope.term(span.hi) - x
    if below.finite and above.finite:
        lo, hi = scope.term(span.lo), scope.term(span.hi)
        u = u / (hi - lo)
        scope.show(less(lo, hi))
        scope.by_form(less(u, ONE, not span.hi_closed), (hi - x) / (hi - lo))
    *_, shifted = proof.premises
    return _instead(scope, goal, shifted, {variable(proof.data["by"]): u})


def rename(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    for premise in relations(proof)[:-1]:
        scope.premise(premise)
    *_, renamed = proof.premises
    return _instead(scope, goal, renamed, {variable(proof.data["new"]): variable(proof.data["variable"])})


def instance(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    for premise in relations(proof)[1:]:
        scope.premise(premise)
    pairs = zip(proof.data["spans"], proof.data["terms"], strict=True)
    general, *_ = proof.premises
    return _instead(scope, goal, general, {variable(span.variable): scope.term(f) for span, f in pairs})


def _instead(scope: Reasoner, goal: Claim, general: Proof, values: dict[Term, Term]) -> str:
    return scope.follows(goal, scope.use(scope.source.cite(general), values))


def table(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    name, z, b = proof.data["name"], scope.term(proof.data["z"]), scope.term(proof.data["b"])
    values, (bound, span) = {variable(Z): z, variable(B): b}, BOUNDS[name]
    entry = scope.claim(bound).put(values)
    inside = [scope.show(scope.claim(relation).put(values)) for relation in span.relations()]
    if name.startswith("log"):
        inside = [scope.show(less(ZERO, x)) for x in (b, z)][::-1]  # z may be positive by b < z
        if name != "log below":
            order = less(b, z) if name.endswith("right") else less(z, b)
            inside.append(
                f"(R{'gt' if order.small == b else 'lt'}_not_eq _ _ {scope.show(order)})"
                if entry.strict
                else "I"
            )
    lemma, sides = _TABLE[name]
    stated = less(*sides(z, b), entry.strict)
    arguments = [str(z), str(b)][: 1 + name.startswith("log")]
    if name == "cos":
        inside[0] = scope.show(less(-call("PI") / 2, z))
    scope.have(stated, " ".join([lemma, *arguments, *inside]))
    return scope.follows(goal, stated)


def _tangent(z: Term, b: Term) -> tuple[Term, Term]:
    return ln(z), ln(b) + z / b - 1


# For each entry of BOUNDS, the library's lemma and its two sides.
_TABLE: dict[str, tuple[str, Callable[[Term, Term], tuple[Term, Term]]]] = {
    "exp 0": ("exp_pos", lambda z, _: (ZERO, exp(z))),
    "exp 1": ("exp_above_one false", lambda z, _: (ONE, exp(z))),
    "exp 1, strict": ("exp_above_one true", lambda z, _: (ONE, exp(z))),
    "exp 2": ("exp_ineq1_le", lambda z, _: (ONE + z, exp(z))),
    "exp 3": ("exp_above_square", lambda z, _: (ONE + z + z**2 / 2, exp(z))),
    "log below": ("ln_above_hyperbola", lambda z, b: (ln(b) + 1 - b / z, ln(z))),
    "log above": ("ln_below_tangent false", _tangent),
    "log above, right": ("ln_below_tangent true", _tangent),
    "log above, left": ("ln_below_tangent true", _tangent),
    "sin": ("sin_gt_0", lambda z, _: (ZERO, call("sin", z))),
    "cos": ("cos_positive", lambda z, _: (ZERO, call("cos", z))),
    "tan": ("tan_gt_0", lambda z, _: (ZERO, call("tan", z))),
    "cot": ("cot_positive", lambda z, _: (ZERO, call("cot", z))),
}


def _rises(scope: Reasoner, name: str, fact: Claim) -> Claim:
    """exp, ln or sqrt of both sides."""
    inside = [] if name == "exp" else [scope.show(less(ZERO, fact.small, name == "ln"))]
    outer = less(call(name, fact.small), call(name, fact.large), fact.strict)
    scope.have(outer, " ".join([f"{name}_rises {fact.flag} _ _", *inside, scope.show(fact)]))
    return outer


def powers(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    raised, k, (a, _, b) = premises(scope, proof)[3], proof.data["k"], goal
    if goal.op == "=":
        raise Untranslatable("an equation between powers has no translation")
    if k.is_Integer:
        same = scope.follows(less(a ** int(k), b ** int(k), goal.strict), raised)
        return f"(pow_reflects {goal.flag} {k - 1} {a} {b} {scope.show(less(ZERO, b, False))} {same})"
    x, y = (scope.term(k) * ln(side) for side in (a, b))
    same = scope.follows(less(exp(x), exp(y), goal.strict), raised)
    scope.have(logs := less(x, y, goal.strict), f"exp_reflects {goal.flag} _ _ {same}")
    scope.by_form(less(ln(a), ln(b), goal.strict), _gap(scope, logs) / scope.term(k))
    return scope.follows(goal, _rises(scope, "exp", less(ln(a), ln(b), goal.strict)))


def monotone(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    name, strict = proof.data["function"], goal.strict
    pairs = [less(scope.term(a), scope.term(b), strict and a != b) for a, b in proof.data["pairs"]]
    gaps = [ZERO if a == b else _gap(scope, less(a, b, strict)) for a, _, b in pairs]
    if name == "Add":
        return scope.by_form(goal, total(gaps))
    if name == "Mul":  # one factor at a time goes from low to high
        for pair in pairs:
            scope.show(less(ZERO, pair.large, False))
        highs, lows = [(pair.large, 1) for pair in pairs], [(pair.small, 1) for pair in pairs]
        return scope.by_form(
            goal,
            total(product([*highs[:i], (g, 1), *lows[i + 1 :]]) for i, g in enumerate(gaps) if g != ZERO),
        )
    if name in ("exp", "log"):
        return scope.follows(goal, _rises(scope, "ln" if name == "log" else name, pairs[0]))
    (a, _, b), (e, _, f) = pairs
    # For a whole power or a square root, the base may be 0.
    if name == "Pow" and e == f and e.rational is not None and e.rational > 0 and e.rational.denominator <= 2:
        base = pairs[0] if e.rational.denominator == 1 else _rises(scope, "sqrt", pairs[0])
        n = e.rational.numerator
        raised = less(base.small**n, base.large**n, strict)
        reasons = f"{scope.show(less(ZERO, base.small, False))} {scope.show(base)}"
        scope.have(raised, f"pow_rises {goal.flag} {n - 1} _ _ {reasons}")
        return scope.follows(goal, raised)
    scope.show(less(ZERO, b))
    rise = ZERO if a == b else _gap(scope, _rises(scope, "ln", pairs[0]))
    if name == "reciprocal":
        logs, form = less(e * ln(b), e * ln(a), strict), -e * rise
        scope.show(less(ZERO, -e, strict))
    else:
        logs = less(e * ln(a), f * ln(b), strict)
        form = total([e * rise] * (a != b) + [gaps[1] * ln(b)] * (e != f))
    scope.by_form(logs, form)
    return scope.follows(goal, _rises(scope, "exp", logs))


def derivative(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    """The mean value theorem, between the end and the variable."""
    statement, lower, steep = proof.statement, proof.data["lower"], proof.data["steep"]
    span, f = statement.span(proof.data["variable"]), goal.large
    x, end, way = scope.term(span.variable), scope.term(span.lo if lower else span.hi), 1 if lower else -1
    at_end, grows = relations(proof)[-2:]
    signed, steep = f if lower else -f, steep and goal.strict
    closed = scope.blank().enter(
        statement.on(replace(span, **{"lo_closed" if lower else "hi_closed": True})).domain
    )
    value, reason = differentiated(closed, signed, x)
    smooth = closed.lemma(slope(signed, x, value), reason)
    interior, rising = scope.blank().enter(statement.on(span.interior).domain), less(ZERO, value, steep)
    sign = interior.lemma(rising, interior.follows(rising, interior.premise(grows)))
    a, b = (end, x)[::way]
    reasons = []
    for lemma in (smooth, sign):
        case = scope.case()
        z = case.introduce(scope.sample((a + b) / 2))
        for pair in ((a, z), (z, b)):
            case.assume(less(*pair, lemma is sign))
        conclusion = (
            rising.put({x: z}) if lemma is sign else f"slope {function(x, signed)} {z} {value.put({x: z})}"
        )
        reasons.append(scope.discharge(case, conclusion, case.applied(lemma, {x: z})))
    grown = less(signed.put({x: a}), signed.put({x: b}), steep)
    functions = f"{function(x, signed)} {function(x, value)}"
    scope.have(
        grown, f"grows {grown.flag} {functions} {a} {b} {scope.show(less(a, b, steep))} {' '.join(reasons)}"
    )
    start = less(ZERO, f.put({x: end}), goal.strict and not steep)
    scope.follows(start, scope.use(scope.source.cite(at_end), {x: end}))
    return scope.by_form(goal, start.large + _gap(scope, grown))


def integral(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    ordered, signed = relations(proof)
    scope.premise(ordered)
    a, b, side, g = (scope.term(proof.data[key]) for key in ("a", "b", "side", "integrand"))
    case = scope.case().enter(
        (*scope.domain, Span(X, proof.data["a"], proof.data["b"], True, True)), scope.given
    )
    inside, integrand = less(ZERO, side * g, False), function(variable(X), g)
    everywhere = scope.discharge(case, inside, case.follows(inside, case.premise(signed)))
    if not proof.data["a"].is_positive:
        raise Untranslatable("the lower limit is not evidently positive")
    whole = less(ZERO, side * (call("integral", integrand, b) - call("integral", integrand, a)), False)
    limits = f"{a} {b} {scope.show(less(ZERO, a))} {scope.show(less(a, b, False))}"
    scope.have(whole, f"integral_sign {smooth_integrand(scope, integrand)} {side} {limits} {everywhere}")
    return scope.follows(goal, whole)


TRANSLATIONS: dict[str, Translation] = {
    "antisymmetry": antisymmetry,
    "ball": ball,
    "boxes": boxes,
    "coefficients": with_premises(coefficients),
    "combination": combination,
    "derivative": derivative,
    "evident": evident,
    "hypothesis": hypothesis,
    "instance": instance,
    "integral": integral,
    "monotone": with_premises(monotone),
    "powers": powers,
    "rename": rename,
    "shift": shift,
    "split": split,
    "table": with_premises(table),
    "tail": tail,
    "value": by_premises,
    "widen": by_premises,
}
