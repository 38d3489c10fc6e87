"""Is f > 0, or f >= 0, on a span, for all parameters in their ranges?

The span is cut into points and open pieces. On a piece we look for a witness, and then try in turn:
coefficients of one sign; the derivative, from an end where the value is known; and dominant terms with
ball arithmetic. With parameters, only the coefficients are left to the last method.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice, product

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.frozen import FrozenMap
from kernelcheck.numeric.balls import program
from kernelcheck.numeric.exact import differentiate, value_at
from kernelcheck.numeric.intervals import NotEnclosed
from kernelcheck.numeric.inverse import Along
from kernelcheck.proof.algebra import distribute, is_zero
from kernelcheck.proof.bisection import Touches, cover
from kernelcheck.proof.domain import Obligation, obligations
from kernelcheck.proof.signs import sign
from kernelcheck.proof.slack import from_lower_end
from kernelcheck.proof.span import Span
from kernelcheck.proof.symbolic import Coefficients
from kernelcheck.proof.unwrapping import Goal, between_limits, unwrapped
from kernelcheck.proof.verdict import Budget, Step, Verdict, conjunction
from kernelcheck.proof.witness import at_point, first_negative, refuted_at, sign_at
from kernelcheck.proof.wording import shown

Ranges = tuple[Span, ...]
_DERIVATIVES = 4
_SPLITS = 4
_SHORT = 24  # distinct subexpressions
_UNDEFINED = (sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I)


def prove(
    f: sp.Expr, span: Span, parameters: Sequence[Span] = (), *, strict: bool, effort: float = 1
) -> Verdict:
    """Decide f > 0 (strict) or f >= 0. `proved` also means that f is defined and real throughout."""
    verdict = Prover(effort).positive(f, span, tuple(parameters), strict)
    definition = shown(Relation(sp.Function("f")(span.variable), "==", f))
    text = f"To show: f {'>' if strict else '≥'} 0 for {', '.join(map(str, (span, *parameters)))}"
    return replace(
        verdict, steps=(Step(text + (", where" if definition else "."), definition), *verdict.steps)
    )


def prove_smooth(f: sp.Expr, span: Span, parameters: Sequence[Span] = (), *, effort: float = 1) -> Verdict:
    """Decide that f is defined, real and smooth on an open span. A refutation's method says what breaks."""
    return Prover(effort).smooth(f, span, tuple(parameters))


def sample_values(parameters: Sequence[Span], most: int) -> list[dict[sp.Symbol, sp.Expr]]:
    """Values from the ranges: their closed ends, simple ones inside, and some near the ends."""
    choices = [
        sorted(
            [*p.closed_ends, *(v for v in p.samples()[:13] if abs(v) <= 1000 or abs(p.middle()) > 10)],
            key=lambda v: not v.is_Rational,
        )
        for p in parameters
    ]
    ranked = sorted(islice(product(*(range(len(c)) for c in choices)), 20_000), key=sum)
    picked = ranked[: most // 2] + random.Random(0).sample(
        ranked[most // 2 :], max(0, min(len(ranked), most) - most // 2)
    )
    return [{p.variable: c[i] for p, c, i in zip(parameters, choices, pick, strict=True)} for pick in picked]


def with_values(verdict: Verdict, values: dict[sp.Symbol, sp.Expr]) -> Verdict:
    """A refutation at these parameter values, as one of the family."""
    if verdict.witness is None:
        return verdict
    return replace(verdict, witness=FrozenMap({**verdict.witness, **{p.name: v for p, v in values.items()}}))


class Prover:
    """One question's search, with its budget and the answers to its side questions."""

    def __init__(self, effort: float = 1) -> None:
        self.budget = Budget(effort)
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
                if not g.has(*_UNDEFINED) and not (part.lo + part.hi).has(sp.zoo, sp.I) and part.has_interior:
                    yield values, g, part

        for values, g, part in members(4):
            if (point := first_negative(g, part, part.samples()[:9])) is not None:
                return with_values(refuted_at(span.variable, point), values)
        verdict = self._whole(f, _fixed_ends(span), ranges, strict, depth, _moved_variable(span))
        if verdict.proved or (verdict.refuted and not (span.lo + span.hi).free_symbols):
            return verdict
        for values, g, part in members(0 if depth else int(40 * self.budget.effort)):
            if (point := first_negative(g, part, part.samples())) is not None:
                return with_values(refuted_at(span.variable, point), values)
        tried = [
            with_values(Prover(0.1).positive(g, part, (), strict), values)
            for values, g, part in members(0 if depth else int(6 * self.budget.effort))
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
            cuts = [c for c in cuts if sign_at(f, x, c) != 1]
            if not cuts and not f.has(sp.Integral) and (quick := self._quick(f, span, strict)) is not None:
                return quick
        elif depth == 0 and self.smooth(f, span, ranges).proved and not span.closed_ends:
            if (quick := self._by_coefficients(f, span, ranges, strict, 0, (0,))) is not None:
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
        if not self._defined_at(f, x, point, ranges):
            return Verdict("unknown", f"not shown to be defined at {place}", unsettled=(place,))
        value = value_at(f, x, point)
        if not value.free_symbols:
            return with_values(at_point(f, x, point, strict), {p.variable: p.middle() for p in ranges})
        if not strict and is_zero(value):
            return Verdict("proved", "exact evaluation", steps=(Step(f"At {place} it is exactly 0."),))
        verdict = self.positive(value, ranges[0], ranges[1:], strict)
        return with_values(verdict, {x: point}) if verdict.refuted else verdict.under(f"At {place}:")

    def _piece(self, f: sp.Expr, span: Span, ranges: Ranges, strict: bool, depth: int) -> Verdict:
        x = span.variable
        smooth = self.smooth(f, span, ranges)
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
            if not (found.proved or found.refuted or early or f.has(Along)):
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
        if not self.smooth(f, span, ()).proved:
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
            return _all(chain(parts, (self._point(f, span.variable, cut, ranges, strict) for _ in range(1))))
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

        goals, text = (
            between_limits(f, x, strict, guess),
            "Join the two integrals, whose integrand keeps its sign.",
        )
        if goals is None and (ranges or _has_vanishing_root(f, span)):
            goals, text = (
                unwrapped(f, strict, guess),
                "Take the factors apart, and undo a root or a logarithm.",
            )
        found = None if goals is None else _all(proofs(goals))
        return None if found is None else found.under(text)

    def _by_derivative(
        self, f: sp.Expr, span: Span, ranges: Ranges, strict: bool, depth: int
    ) -> Verdict | None:
        """f >= 0 at an end, and f grows away from it."""
        x = span.variable
        for end in span.ends if depth < _DERIVATIVES else ():
            if not end.finite or not self._defined_at(f, x, end.point, ranges):
                continue
            slope = (
                distribute(end.inward * differentiate(f, x))
                if f.has(sp.Integral)
                else end.inward * differentiate(f, x)
            )
            start = self._point(f, x, end.point, ranges, strict)
            steep = strict and not start.proved
            if steep:
                start = self._point(f, x, end.point, ranges, False)
            if start.proved and (rise := self.positive(slope, span, ranges, steep, depth + 1)).proved:
                claim = shown(Relation(slope, ">" if steep else ">=", sp.S.Zero))
                text = f"On {span} it grows away from {x} = {end.point}, by the sign of its derivative"
                return conjunction((start, rise.under(text + (":" if claim else "."), *claim)))
        return None

    def smooth(self, f: sp.Expr, span: Span, ranges: Ranges) -> Verdict:
        if f.has(*_UNDEFINED):
            return Verdict(
                "refuted", "it is not a real number", FrozenMap({span.variable.name: span.middle()})
            )
        needs = (self._meets(o, span, ranges) for o in obligations(f))
        inside = (
            self._integrable(g, span, ranges) for g in sorted(f.atoms(sp.Integral), key=sp.default_sort_key)
        )
        return conjunction(chain(inside, needs))

    def _integrable(self, g: sp.Integral, span: Span, ranges: Ranges) -> Verdict:
        x, _, upper = g.limits[0]
        if upper.has(Along) or not (span.variable.is_positive and upper == span.variable):
            return self.smooth(g.function, Span(x, sp.S.Zero), ranges)
        # Only the stretch between 1 and the span counts, under the span's own name for the variable.
        below = span.lo if sign(span.lo - 1) == -1 else sp.S.One
        above = span.hi if span.hi == sp.oo or sign(span.hi - 1) == 1 else sp.S.One
        stretch = Span(
            span.variable, below, above, below == 1 or span.lo_closed, above == 1 or span.hi_closed
        )
        return self.smooth(g.function.xreplace({x: span.variable}), stretch, ranges)

    def _meets(self, o: Obligation, span: Span, ranges: Ranges) -> Verdict:
        g, x = o.expression, span.variable
        if g.is_Rational and g > 0 or (g == x and span.lo == 0 and not span.lo_closed):
            return Verdict("proved", "nothing to prove")
        values = {p.variable: p.middle() for p in ranges}
        side = (sign_at(g.xreplace(values), x, span.middle(), hard=True) or 1) if o.need == "nonzero" else 1
        verdict = self.positive(side * g, span, ranges, True, 0 if x in g.free_symbols else 1)
        claim = shown(Relation(side * g, ">", sp.S.Zero))
        if verdict.refuted:
            kind = "is 0 or changes sign" if o.need == "nonzero" else "is not positive"
            return replace(
                verdict,
                method=f"{g} {kind}, so {o.source} is not defined, real and smooth",
                steps=(Step("This fails:", (Relation(side * g, ">", sp.S.Zero),)),),
            )
        return verdict.under("It is defined, as" if claim else "It is defined.", *claim)

    def _defined_at(self, f: sp.Expr, x: sp.Symbol, point: sp.Expr, ranges: Ranges) -> bool:
        """Whether f is defined at the point, and so continuous there."""
        nowhere = Span(x, sp.S.Zero)
        for o in obligations(f):
            g = value_at(o.expression, x, point)
            if g.has(sp.nan, sp.zoo):
                return False
            if o.need == "root" and (is_zero(g) if g.free_symbols else sign(g) == 0):
                continue
            if not self._meets(o._replace(expression=g), nowhere, ranges).proved:
                return False
        at = Span(x, point, point, True, True)
        return all(self._integrable(g, at, ranges).proved for g in f.atoms(sp.Integral))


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
    return any(sign(value_at(base, span.variable, point)) == 0 for base in bases for point in ends)


def _affordable(f: sp.Expr, span: Span) -> Sequence[sp.Expr]:
    """Sample points; integrals and inverse functions are dear near the ends."""
    return span.samples()[: 9 if f.has(sp.Integral, Along) else None]


def _moved_variable(span: Span) -> sp.Expr | None:
    """The variable in terms of one whose ends are free of parameters, if its own are not."""
    below, above = span.ends
    if not (span.lo.free_symbols or span.hi.free_symbols):
        return None
    if below.finite and above.finite:
        return span.lo + (span.hi - span.lo) * span.variable
    return span.lo + span.variable if below.finite else span.hi - span.variable


def _fixed_ends(span: Span) -> Span:
    if _moved_variable(span) is None:
        return span
    if all(end.finite for end in span.ends):
        return replace(span, lo=sp.S.Zero, hi=sp.S.One)
    return Span(span.variable, sp.S.Zero, sp.oo, bool(span.closed_ends))
