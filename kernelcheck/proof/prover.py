"""Is f > 0, or f >= 0, on a span, for all parameters in their ranges?

The span is cut into points and open pieces. On a piece we look for a witness, and then try in turn:
coefficients of one sign; simpler goals; the derivative, from an end where the value is known; and dominant
terms with ball arithmetic. With parameters, only the coefficients are left to the last method.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.balls import program
from kernelcheck.numeric.exact import differentiate, value_at
from kernelcheck.numeric.intervals import NotEnclosed
from kernelcheck.numeric.inverse import Along
from kernelcheck.proof.algebra import distribute, is_zero
from kernelcheck.proof.bisection import Touches, cover
from kernelcheck.proof.domain import obligations
from kernelcheck.proof.members import Ranges, fixed_ends, moved_variable, sample_values, with_values
from kernelcheck.proof.slack import from_lower_end
from kernelcheck.proof.smoothness import UNDEFINED, Smoothness
from kernelcheck.proof.span import Span
from kernelcheck.proof.symbolic import Coefficients
from kernelcheck.proof.unwrapping import Goal, between_limits, unwrapped
from kernelcheck.proof.verdict import Budget, Step, Verdict, conjunction
from kernelcheck.proof.witness import at_point, exact_sign_at, first_negative, refuted_at, sign_at
from kernelcheck.proof.wording import shown

_DERIVATIVES = 4
_SPLITS = 4
_SHORT = 24  # distinct subexpressions


def prove(
    f: sp.Expr, span: Span, parameters: Sequence[Span] = (), *, strict: bool, effort: float = 1
) -> Verdict:
    """Decide f > 0 (strict) or f >= 0. `proved` also means that f is defined and real throughout."""
    verdict = Prover(effort).positive(f, span, tuple(parameters), strict)
    definition = shown(Relation(sp.Function("f")(span.variable), "==", f))
    where = ", where" if definition else ", where f is the difference of the two sides."
    text = f"To show: f {'>' if strict else '≥'} 0 for {', '.join(map(str, (span, *parameters)))}{where}"
    return replace(verdict, steps=(Step(text, definition), *verdict.steps))


def prove_smooth(f: sp.Expr, span: Span, parameters: Sequence[Span] = (), *, effort: float = 1) -> Verdict:
    """Decide that f is defined, real and smooth on an open span. A refutation's method says what breaks."""
    return Prover(effort).smoothness.on(f, span, tuple(parameters))


class Prover:
    """One question's search, with its budget and the answers to its side questions."""

    def __init__(self, effort: float = 1) -> None:
        self.budget = Budget(effort)
        self.smoothness = Smoothness(self.positive)
        self._answers: dict[tuple[object, ...], Verdict] = {}

    def positive(self, f: sp.Expr, span: Span, ranges: Ranges, strict: bool, depth: int = 0) -> Verdict:
        used = f.free_symbols | span.lo.free_symbols | span.hi.free_symbols
        idle = {p.variable: p.middle() for p in ranges if p.variable not in used}
        ranges = tuple(p for p in ranges if p.variable in used)
        key = (f, span, ranges, strict, depth)
        if key not in self._answers:
            try:
                self._answers[key] = (
                    self._family(f, span, ranges, strict, depth)
                    if ranges
                    else self._whole(f, span, (), strict, depth)
                )
            except NotEnclosed:
                self._answers[key] = Verdict(
                    "unknown", "a constant could not be evaluated", unsettled=(str(span),)
                )
        return with_values(self._answers[key], idle)

    def _family(self, f: sp.Expr, span: Span, ranges: Ranges, strict: bool, depth: int) -> Verdict:
        def members(most: int) -> Iterator[tuple[dict[sp.Symbol, sp.Expr], sp.Expr, Span]]:
            for values in sample_values(ranges, most):
                g, part = f.xreplace(values), span.substitute(values)
                if not g.has(*UNDEFINED) and not (part.lo + part.hi).has(sp.zoo, sp.I) and part.has_interior:
                    yield values, g, part

        for values, g, part in members(4):
            if (point := first_negative(g, part, part.samples()[:9])) is not None:
                return with_values(refuted_at(span.variable, point), values)
        verdict = self._whole(f, fixed_ends(span), ranges, strict, depth, moved_variable(span))
        if verdict.proved or (verdict.refuted and not (span.lo + span.hi).free_symbols):
            return verdict
        share = 0 if depth else self.budget.effort / (4 if f.has(sp.Integral, Along) else 1)
        for values, g, part in members(math.ceil(40 * share)):
            if (point := first_negative(g, part, _affordable(g, part))) is not None:
                return with_values(refuted_at(span.variable, point), values)
        tried = [
            with_values(Prover(0.1).positive(g, part, (), strict), values)
            for values, g, part in members(math.ceil(6 * share))
        ]
        unsettled = (", ".join(map(str, (span, *ranges))),)
        evidence = any(v.status != "unknown" for v in tried)
        fallback = Verdict(
            "sampled" if evidence else "unknown", "no proof for the whole family", unsettled=unsettled
        )
        return next((v for v in tried if v.refuted), fallback)

    def _whole(
        self, f: sp.Expr, span: Span, ranges: Ranges, strict: bool, depth: int, moved: sp.Expr | None = None
    ) -> Verdict:
        x = span.variable
        if moved is not None:
            u = sp.Symbol(f"{x}_", positive=True)
            inner = self._whole(
                value_at(f, x, moved.xreplace({x: u})), replace(span, variable=u), ranges, strict, depth
            )
            return inner.under(
                "Move the ends of the domain to constants:", Relation(x, "==", moved.xreplace({x: u}))
            )
        if not span.has_interior:
            return conjunction(
                self._point(f, x, p, ranges, strict) for p in span.closed_ends[:1] if span.contains(p)
            )
        if not ranges and (point := first_negative(f, span, _affordable(f, span))) is not None:
            return refuted_at(x, point)
        # Inequalities in this field are tight, or change character, at 1.
        cuts = [c for c in (sp.S.Zero, sp.S.One) if span.interior.contains(c)]
        if not ranges:
            whole_line = not any(end.finite for end in span.ends)
            cuts = [c for c in cuts if whole_line or sign_at(f, x, c) != 1]
            if not cuts and not f.has(sp.Integral) and (quick := self._quick(f, span, strict)) is not None:
                return quick
        elif depth == 0 and not span.closed_ends and self.smoothness.on(f, span, ranges).proved:
            quick = self._by_coefficients(f, span, ranges, strict, 0, (0,))
            if quick is not None:
                return quick
        return self._pieces(f, span, cuts, ranges, strict, depth)

    def _pieces(
        self, f: sp.Expr, span: Span, cuts: list[sp.Expr], ranges: Ranges, strict: bool, depth: int
    ) -> Verdict:
        ends = [span.lo, *cuts, span.hi]
        pieces = (Span(span.variable, a, b) for a, b in zip(ends, ends[1:], strict=False))
        points = (self._point(f, span.variable, p, ranges, strict) for p in (*span.closed_ends, *cuts))
        return conjunction(chain(points, (self._piece(f, piece, ranges, strict, depth) for piece in pieces)))

    def _point(self, f: sp.Expr, x: sp.Symbol, point: sp.Expr, ranges: Ranges, strict: bool) -> Verdict:
        place = f"{x} = {point}"
        if not self.smoothness.defined_at(f, x, point, ranges):
            return Verdict("unknown", f"not shown to be defined at {place}", unsettled=(place,))
        if f.free_symbols <= {x} or not (value := value_at(f, x, point)).free_symbols:
            return with_values(at_point(f, x, point, strict), {p.variable: p.middle() for p in ranges})
        if not strict and is_zero(value):
            return Verdict("proved", "exact evaluation", steps=(Step(f"At {place} it is exactly 0."),))
        verdict = self.positive(value, ranges[0], ranges[1:], strict)
        return with_values(verdict, {x: point}) if verdict.refuted else verdict.under(f"At {place}:")

    def _piece(self, f: sp.Expr, span: Span, ranges: Ranges, strict: bool, depth: int) -> Verdict:
        x = span.variable
        smooth = self.smoothness.on(f, span, ranges)
        if smooth.refuted or (ranges and not smooth.proved):
            return Verdict("unknown", smooth.method, unsettled=(str(span),))
        values = {p.variable: p.middle() for p in ranges}
        if not sign_at(f.xreplace(values), x, span.middle()) and is_zero(f):
            if strict:
                return (
                    with_values(refuted_at(x, span.middle(), equality=True), values)
                    if smooth.proved
                    else Verdict("unknown", smooth.method)
                )
            return Verdict(
                "proved", "an exact identity", steps=(Step(f"On {span} it is identically 0."),)
            ).assuming(smooth, "it is defined")
        found = None
        if not f.has(sp.Integral, Along):
            found = (
                self._by_coefficients(f, span, ranges, strict, 0) if ranges else self._quick(f, span, strict)
            )
        # A derivative is worth trying first if it is rid of the integrals.
        early = bool(ranges) or (
            f.has(sp.Integral) and not differentiate(differentiate(f, x), x).has(sp.Integral)
        )
        if found is None and not f.has(Along):
            found = self._by_goals(f, span, ranges, strict, depth)
        if found is None and early and not f.has(Along):
            found = self._by_derivative(f, span, ranges, strict, depth)
        if found is None and ranges and depth == 0:
            found = self._by_coefficients(f, span, ranges, strict, _SPLITS)
        if found is None and ranges:
            return Verdict("sampled", "no proof for the whole family", unsettled=(str(span),))
        if found is None:
            try:
                found = cover(f, span, self.budget)
            except Touches as zero:
                return self._pieces(f, span, [zero.point], (), strict, depth)
            small = depth < 2 and len(program(f, x)) <= 2 * _SHORT and not f.has(Along)
            if small and not (found.proved or found.refuted or early):
                derived = self._by_derivative(f, span, (), strict, depth)
                found = found if derived is None else derived
        return found.assuming(smooth, "it is defined throughout")

    def _quick(self, f: sp.Expr, span: Span, strict: bool) -> Verdict | None:
        """The proof that a person would print, if there is a short one."""
        if span.variable not in f.free_symbols:
            verdict = at_point(f, span.variable, span.middle(), strict)
            return (
                verdict
                if verdict.refuted
                else replace(verdict, steps=(Step("It is a constant of the right sign."),))
            )
        circular = any(
            g.free_symbols for g in f.atoms(sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc, sp.atan, Along)
        )
        long = not f.is_rational_function() and len(program(f, span.variable)) > _SHORT
        if circular or long or len(span.closed_ends) > 1 or not any(end.finite for end in span.ends):
            return None
        if not self.smoothness.on(f, span, ()).proved:
            return None
        return Coefficients((span,), None, self._decide, Budget()).prove(f, strict, (1,))

    def _decide(self, g: sp.Expr, span: Span, strict: bool) -> Verdict:
        return self.positive(g, span, (), strict, _DERIVATIVES - 1)

    def _by_coefficients(
        self,
        f: sp.Expr,
        span: Span,
        ranges: Ranges,
        strict: bool,
        splits: int,
        levels: Sequence[int] = (0, 1, 2, 3),
    ) -> Verdict | None:
        """A proof for the family on an open piece, if need be after cutting up the piece or the ranges."""
        if f.has(sp.Integral, Along):
            return None
        for i, p in enumerate(ranges):
            others = ranges[:i] + ranges[i + 1 :]
            if p.lo == -sp.oo and p.hi == sp.oo:
                return _all(
                    self._by_coefficients(f, span, (half, *others), strict, splits, levels)
                    for half in p.split(sp.S.Zero, True)
                )
            if p.lo_closed and p.hi_closed:
                assert from_lower_end(p)
                inside = self._by_coefficients(
                    f, span, (replace(p, hi_closed=False), *others), strict, splits, levels
                )
                if inside is None:
                    return None
                at_end = self.positive(f.xreplace({p.variable: p.hi}), span, others, strict, 1)
                return _all(iter((inside, at_end.under(f"At {p.variable} = {p.hi}:"))))
        search = Coefficients(ranges, span, self._decide, self.budget)
        found = search.prove(f, strict, levels)
        if found is not None:
            return found.under(f"For {', '.join(map(str, (span, *ranges)))}:")
        if not splits or not self.budget.spend(100):
            return None
        if not search.hopeless:
            cut = span.middle()
            parts = (self._by_coefficients(f, part, ranges, strict, splits - 1) for part in span.split(cut))
            return _all(chain([self._point(f, span.variable, cut, ranges, strict)], parts))
        first, *rest = ranges
        halves = first.split(first.middle(), closed=True)
        return _all(self._by_coefficients(f, span, (*rest, half), strict, splits - 1) for half in halves)

    def _by_goals(self, f: sp.Expr, span: Span, ranges: Ranges, strict: bool, depth: int) -> Verdict | None:
        x, values = span.variable, {p.variable: p.middle() for p in ranges}
        if depth >= _DERIVATIVES:
            return None

        def guess(g: sp.Expr) -> int:
            return sign_at(g.xreplace(values), x, span.middle(), hard=True) or 1

        def proofs(goals: list[Goal]) -> Iterator[Verdict]:
            for g, sharp, everywhere in (goal for goal in goals if not (goal[0].is_Rational and goal[0] > 0)):
                part = Span(x, sp.S.Zero) if everywhere else span
                claim = shown(Relation(g, ">" if sharp else ">=", sp.S.Zero))
                yield self.positive(g, part, ranges, sharp, depth + 1).under(f"For {part}:", *claim)

        goals = between_limits(f, x, strict, guess)
        text = "Join the two integrals, whose integrand keeps its sign."
        if goals is None and (ranges or _has_vanishing_root(f, span)):
            goals = unwrapped(f, strict, guess)
            text = "Take the factors apart, and undo a root or a logarithm."
        found = None if goals is None else _all(proofs(goals))
        return None if found is None else found.under(text)

    def _by_derivative(
        self, f: sp.Expr, span: Span, ranges: Ranges, strict: bool, depth: int
    ) -> Verdict | None:
        """f >= 0 at an end, and f grows away from it."""
        x = span.variable
        for end in span.ends if depth < _DERIVATIVES else ():
            if not end.finite or not self.smoothness.defined_at(f, x, end.point, ranges):
                continue
            slope = end.inward * differentiate(f, x)
            slope = distribute(slope) if f.has(sp.Integral) else slope  # so that integrals cancel
            start = self._point(f, x, end.point, ranges, strict)
            steep = strict and not start.proved
            if steep:
                start = self._point(f, x, end.point, ranges, False)
            if start.proved and (rise := self.positive(slope, span, ranges, steep, depth + 1)).proved:
                claim = shown(Relation(slope, ">" if steep else ">=", sp.S.Zero))
                text = f"On {span} it grows away from {x} = {end.point}, by the sign of its derivative"
                return conjunction((start, rise.under(text + (":" if claim else "."), *claim)))
        return None


def _all(verdicts: Iterator[Verdict | None]) -> Verdict | None:
    """The conjunction, if each one is a proof."""
    proofs = []
    for verdict in verdicts:
        if verdict is None or not verdict.proved:
            return None
        proofs.append(verdict)
    return conjunction(proofs)


def _has_vanishing_root(f: sp.Expr, span: Span) -> bool:
    """A root of something that is 0 at an end. Its series there would need exact roots of constants."""
    bases = [o.expression for o in obligations(f) if o.need == "root" and not o.expression.is_Atom]
    ends = [end.point for end in span.ends if end.finite]
    return any(exact_sign_at(base, span.variable, point) == 0 for base in bases for point in ends)


def _affordable(f: sp.Expr, span: Span) -> Sequence[sp.Expr]:
    """Sample points; integrals and inverse functions are dear near the ends."""
    return span.samples()[: 9 if f.has(sp.Integral, Along) else None]
