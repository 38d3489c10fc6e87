"""The audit of a paper's claims."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

import sympy as sp

from kernelcheck.formula.symbols import DECREASE, RHO, VARRHO, Relation, T
from kernelcheck.frozen import FrozenMap
from kernelcheck.kernel.model import Claim, Kernel
from kernelcheck.numeric.balls import constant, program
from kernelcheck.numeric.intervals import NotEnclosed, precision
from kernelcheck.proof.members import Ranges, Values
from kernelcheck.proof.region import crossing
from kernelcheck.proof.signs import sign
from kernelcheck.proof.span import Span
from kernelcheck.proof.verdict import Verdict, conjunction
from kernelcheck.proof.witness import sign_at
from kernelcheck.theory.complexity import Orders
from kernelcheck.theory.conditions import conditions_of, family_of
from kernelcheck.theory.meaning import KERNEL_FUNCTIONS, meaning
from kernelcheck.theory.order_claims import audit_order
from kernelcheck.theory.results import Audit
from kernelcheck.theory.statements import corrected, decide

_SIGNS = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1), "==": (0,)}
_NOTHING = sp.Symbol("_", positive=True)  # the variable of a claim that has none


def audit(kernel: Kernel, claim: Claim, n: int, orders: Orders | None, effort: float) -> Audit:
    """`orders` is None if the scheme does not apply to the kernel."""
    if claim.order is not None:
        return audit_order(claim, orders)
    values = kernel.values(n)
    _, ranges = family_of(kernel, n)
    ranges = tuple(_narrowed(span, claim.given, constant_ends=True) for span in ranges)
    fixed = {p: v for p, v in values.items() if all(p != span.variable for span in ranges)}
    fixed |= {span.variable: span.lo for span in ranges if not span.has_interior}
    ranges = tuple(span for span in ranges if span.has_interior)

    inside = all(_holds(r, values) is not False for r in claim.given)
    found = _Decision(kernel, claim, values, (), effort).audit() if inside else None
    if not ranges and not set(fixed.items()) - set(values.items()):
        return (
            found
            if found is not None
            else Audit(claim, "unknown", Verdict("unknown", "its assumptions exclude the parameters' values"))
        )
    if found is not None and found.verdict.refuted and found.verdict.witness is not None:
        witness = FrozenMap(
            {**found.verdict.witness, **{span.variable.name: values[span.variable] for span in ranges}}
        )
        return replace(found, family_status="refuted", family=replace(found.verdict, witness=witness))
    whole = _Decision(kernel, claim, fixed, ranges, effort).audit()
    if found is None:
        found = replace(
            whole,
            verdict=replace(
                whole.verdict, method=f"{whole.verdict.method}, over the parameters that the claim assumes"
            ),
        )
    elif (
        whole.verdict.proved
        and not found.verdict.proved
        and all(s.contains(values[s.variable]) for s in ranges)
    ):
        found = whole
    return replace(found, family_status=whole.status, family=whole.verdict)


def _holds(relation: Relation, values: Values) -> bool | None:
    difference = (relation.lhs - relation.rhs).xreplace(dict(values))
    found = None if difference.free_symbols else sign(difference)
    return None if found is None else found in _SIGNS[relation.op]


def _narrowed(span: Span, given: tuple[Relation, ...], constant_ends: bool = False) -> Span:
    """The span cut by each bound on its variable. One that is left out only makes a proof stronger."""

    def cut(span: Span, r: Relation) -> Span:
        x, flipped = span.variable, r.rhs == span.variable
        bound = r.lhs if flipped else r.rhs
        if (
            x not in (r.lhs, r.rhs)
            or bound.has(x, *KERNEL_FUNCTIONS)
            or (constant_ends and bound.free_symbols)
        ):
            return span
        closed = "=" in r.op
        if r.op == "==":
            return Span(x, bound, bound, True, True)
        if (">" in r.op) != flipped:
            tighter = 1 if span.lo == -sp.oo or bound.free_symbols else sign(bound - span.lo)
            return (
                replace(span, lo=bound, lo_closed=closed)
                if tighter == 1 or (tighter == 0 and not closed)
                else span
            )
        tighter = 1 if span.hi == sp.oo else sign(span.hi - bound)
        return (
            replace(span, hi=bound, hi_closed=closed)
            if tighter == 1 or (tighter == 0 and not closed)
            else span
        )

    return reduce(cut, given, span)


class _Decision:
    """One claim, with some parameters at values and the rest over ranges."""

    def __init__(self, kernel: Kernel, claim: Claim, values: Values, ranges: Ranges, effort: float) -> None:
        self.kernel, self.claim, self.ranges, self.effort = kernel.substitute(values), claim, ranges, effort
        self.values = dict(values)
        self.conditions = conditions_of(self.kernel, ranges, effort)

    def audit(self) -> Audit:
        if self.claim.condition is not None:
            verdict = self._condition(self.claim.condition)
            return Audit(self.claim, verdict.status, verdict)
        relations = self._put(self.claim.relations)
        inverse = any((r.lhs - r.rhs).has(RHO, VARRHO, DECREASE) for r in relations)
        if inverse and not self.conditions.hold("11-a", "11-b"):
            return Audit(
                self.claim,
                "unknown",
                Verdict("unknown", "ρ and ϱ need (11-a) and (11-b), which are not proved"),
            )
        span, verdicts = self._span(relations), []
        if not (span.has_interior or span.contains(span.lo)):
            why = "its assumptions leave no value at which its functions are defined"
            return Audit(self.claim, "unknown", Verdict("unknown", why))
        for printed, relation in zip(self.claim.relations, relations, strict=True):
            verdict = decide(self.kernel, relation, span, self.ranges, self.effort)
            if verdict.witness is not None:
                point = {s.variable: verdict.witness[s.variable.name] for s in (span, *self.ranges)}
                if all(_holds(self._meaning(r), point) for r in self._put(self.claim.given)):
                    return self._refuted(printed, relation, span, verdict, point)
                verdict = Verdict(
                    "unknown", "it fails only where an assumption that could not be used rules it out"
                )
            verdicts.append(verdict.assuming(self.conditions.smooth, "ψ is smooth"))
        verdict = conjunction(verdicts)
        return Audit(self.claim, verdict.status, verdict)

    def _put(self, relations: tuple[Relation, ...]) -> tuple[Relation, ...]:
        return tuple(
            Relation(r.lhs.xreplace(self.values), r.op, r.rhs.xreplace(self.values)) for r in relations
        )

    def _meaning(self, r: Relation) -> Relation:
        return Relation(meaning(self.kernel, r.lhs), r.op, meaning(self.kernel, r.rhs))

    def _span(self, relations: tuple[Relation, ...]) -> Span:
        """Where the functions of the variable make sense, cut by the claim's own bounds."""
        x = self.claim.variable or _NOTHING
        calls = {
            call.func
            for r in relations
            for call in (r.lhs - r.rhs).atoms(*KERNEL_FUNCTIONS)
            if call.args[0].as_coeff_Mul()[1] == x and call.args[0].as_coeff_Mul()[0] > 0
        }
        span = Span(x)
        if calls or x in (T, _NOTHING):
            span = Span(x, sp.S.Zero, lo_closed=x != T and bool(calls) and calls <= {RHO, VARRHO, DECREASE})
        return _narrowed(span, self._put(self.claim.given))

    def _refuted(
        self, printed: Relation, relation: Relation, span: Span, verdict: Verdict, point: Values
    ) -> Audit:
        assert verdict.witness is not None
        verdict = replace(
            verdict, witness=FrozenMap((k, v) for k, v in verdict.witness.items() if k != _NOTHING.name)
        )
        explicit = self._meaning(relation)
        others = {p: v for p, v in point.items() if p != span.variable}
        sides = _told_apart(
            explicit.lhs.xreplace(others), explicit.rhs.xreplace(others), span.variable, point[span.variable]
        )
        edge = None if self.ranges else _crossing(explicit, span, point[span.variable])
        better = (
            None
            if self.ranges or not span.has_interior
            else corrected(self.kernel, relation, span, self.effort)
        )
        return Audit(
            self.claim, "refuted", verdict, failed=printed, sides=sides, crossing=edge, corrected=better
        )

    def _condition(self, name: str) -> Verdict:
        verdict = self.conditions[name]
        if self.claim.kind == "holds" or verdict.status == "unknown":
            return verdict
        if verdict.proved:
            return replace(verdict, status="refuted", method=f"({name}) is proved: {verdict.method}")
        if not verdict.refuted:
            return replace(
                verdict, status="unknown", method=f"no violation of ({name}) was found, and no proof of it"
            )
        if not self.ranges:
            return replace(verdict, status="proved", method=f"({name}) is refuted: {verdict.method}")
        return conjunction(self._fails_for_members(name))

    def _fails_for_members(self, name: str) -> Iterator[Verdict]:
        """That a condition fails for every member is only sampled."""
        for values, member in self.conditions.members(6):
            if member[name].proved:
                witness = FrozenMap((p.name, v) for p, v in values.items())
                yield Verdict("refuted", f"({name}) is proved for this member", witness, member[name].steps)
        yield Verdict("sampled", f"({name}) was proved for none of the members tried")


def _crossing(relation: Relation, span: Span, witness: sp.Expr) -> str | None:
    if relation.op == "==" or not span.has_interior or sign(witness) != 1:
        return None
    f = (relation.rhs - relation.lhs) * (1 if "<" in relation.op else -1)
    nearest = sorted((p for p in span.samples() if p > 0), key=lambda p: abs(float(sp.log(p / witness))))
    good = next((p for p in nearest[:8] if sign_at(f, span.variable, p) == 1), None)
    return None if good is None else f"{float(crossing(f, span.variable, good, witness)):.4g}"


def _told_apart(lhs: sp.Expr, rhs: sp.Expr, x: sp.Symbol, point: sp.Expr) -> tuple[str, str] | None:
    try:
        with precision(512):
            balls = [program(f, x).ball(constant(point)) for f in (lhs, rhs)]
    except NotEnclosed:
        return None
    known = max(4, min(80, *(ball.rel_accuracy_bits() * 3 // 10 for ball in balls if ball != 0), 80))
    for digits in range(4, known + 1):
        left, right = ("0" if ball.contains(0) else ball.mid().str(digits, radius=False) for ball in balls)
        if left != right or balls[0].overlaps(balls[1]):
            break
    return left, right
