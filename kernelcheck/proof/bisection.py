"""f > 0 on an open interval: a dominant term at each end, and boxes in between."""

import heapq
import math
from fractions import Fraction

import sympy as sp
from flint import arb, fmpq

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.balls import constant, program
from kernelcheck.numeric.intervals import Interval, NotEnclosed, precision, to_rational
from kernelcheck.numeric.rounding import round_down
from kernelcheck.proof.expansion import End, dominant_term, tail_precision
from kernelcheck.proof.forms import Forms
from kernelcheck.proof.span import Span, number_text
from kernelcheck.proof.verdict import Budget, Step, Verdict, conjunction
from kernelcheck.proof.witness import exact_sign_at, first_negative, refuted_at, shortened, sign_at, towards
from kernelcheck.proof.wording import shown

METHOD = "dominant terms at the ends and ball arithmetic between them"
_FINEST = 300  # a box is at least 2^-300 of its distance from the end
_POSITIVE, _NEGATIVE = -1.0, -2.0  # any other outcome of a box is a doubt, which is not below 0

Box = tuple[Fraction, Fraction]


class Touches(Exception):
    """f is exactly 0 at this point inside the interval, so no box around it can succeed."""

    def __init__(self, point: sp.Expr) -> None:
        self.point = point


def cover(f: sp.Expr, span: Span, budget: Budget) -> Verdict:
    """Raises Touches for the caller to split the span."""
    middle, forms = span.middle(), Forms(f, span.variable)
    tails = [_tail(f, span, end, middle) for end in span.ends]
    boxes = (
        _Half(forms, span, end, k).bisect(middle, budget)
        for end, (_, k) in zip(span.ends, tails, strict=True)
    )
    return conjunction(verdict for part in ((verdict for verdict, _ in tails), boxes) for verdict in part)


def _tail(f: sp.Expr, span: Span, end: End, middle: sp.Rational) -> tuple[Verdict, int]:
    """The verdict on y >= 2^k, and k."""
    with precision():
        least = max(
            2,
            int(float(constant(end.y(span.variable).xreplace({span.variable: middle})).log_base(2).upper()))
            + 2,
        )

    def part(k: int) -> Span:
        below, above = span.split(end.at(sp.Integer(2) ** k), closed=True)
        return Span(span.variable, below.lo, below.hi, False, True) if end.inward > 0 else above

    for k in (least, least + 4, least + 12) if end.finite else ():
        try:
            with precision(tail_precision(k)):
                box = Interval.around(constant(end.point), constant(end.at(sp.Integer(2) ** k)))
                if program(f, span.variable).range(box, taylor=True).sign > 0:
                    return Verdict("proved", METHOD, steps=(Step(f"On {part(k)} its ball is positive."),)), k
        except NotEnclosed:
            pass

    found = dominant_term(f, span.variable, end, least)
    if found is not None and found.lead.size.sign > 0:
        with precision():
            size = found.lead.size.lo
            floor = round_down(size, 3) if 1e-300 < size < 1e300 else None
        bound = (
            ()
            if floor is None
            else shown(
                Relation(
                    sp.Function("f")(span.variable),
                    ">=",
                    floor * found.lead.scale.expression(end.y(span.variable)),
                )
            )
        )
        text = f"On {part(found.k)} the dominant term outweighs the rest of the series and its remainder"
        return Verdict("proved", METHOD, steps=(Step(text + (":" if bound else "."), bound),)), found.k
    last = 300 if found is None else found.k * 31 // 100 + 1
    decades = [k for k in (*range(1, 40), *range(40, 300, 10)) if k < last] + [last]
    if found is None and f.has(sp.Integral):
        decades = [8, 12, 20]
    point = first_negative(f, span, towards(span, end, decades), hard=found is not None)
    if point is not None:
        return refuted_at(span.variable, point), least
    k = least + 10
    if found is not None:  # negative for certain, but too far out to evaluate
        return Verdict(
            "unknown",
            "negative near an end, where no witness can be evaluated",
            unsettled=(str(part(found.k)),),
        ), k
    return Verdict("sampled", "no dominant term was found at an end", unsettled=(str(part(k)),)), k


class _Queue:
    """Takes in turn the oldest box, to cover the span, and the most doubtful, to find witnesses."""

    def __init__(self) -> None:
        self.boxes: dict[Box, None] = {}
        self._by_doubt: list[tuple[float, Box]] = []
        self._turn = 0

    def push(self, box: Box, doubt: float) -> None:
        self.boxes[box] = None
        heapq.heappush(self._by_doubt, (-doubt, box))

    def pop(self) -> Box:
        self._turn += 1
        box = next(iter(self.boxes)) if self._turn % 2 else heapq.heappop(self._by_doubt)[1]
        while box not in self.boxes:
            box = heapq.heappop(self._by_doubt)[1]
        del self.boxes[box]
        return box


class _Half:
    """The stretch from one tail to the middle. A box is a pair of distances from the end, or from 0."""

    def __init__(self, forms: Forms, span: Span, end: End, k: int) -> None:
        self.forms, self.span = forms, span
        self.plain = program(forms.f, span.variable)
        self.anchor, self.direction = Fraction(0), -end.inward
        self.reach = Fraction(2) ** k
        if end.finite:
            self.direction, self.reach = end.inward, 1 / self.reach
            if end.point.is_Rational:
                self.anchor = _fraction(end.point)
            else:  # overlap the tail by more than the error in the end
                with precision(2 * tail_precision(k)):
                    ball = constant(end.point)
                    if not ball.rad() < _ball(self.reach / 4):
                        raise NotEnclosed
                    self.anchor = (
                        Fraction(round(_fraction(to_rational(ball)) * 8 / self.reach)) * self.reach / 8
                    )
                self.reach /= 2
        self.boxes = 0

    def point(self, distance: Fraction) -> sp.Rational:
        return sp.Rational(self.anchor + self.direction * distance)

    def bisect(self, middle: sp.Rational, budget: Budget) -> Verdict:
        first, last = sorted((self.reach, abs(_fraction(middle) - self.anchor)))
        queue, cuts, stuck = _Queue(), {first, last}, []
        queue.push((first, last), 0)
        cost = max(1, len(self.plain) / 100)
        while queue.boxes and budget.spend(cost):
            a, b = queue.pop()
            c = _between(a, b)
            with precision(self._precision(a, b)):
                doubt = self._test(a, b, c)
            if doubt == _POSITIVE:
                continue
            if doubt == _NEGATIVE and self.span.contains(self.point(c)):
                return refuted_at(self.span.variable, shortened(self.forms.f, self.span, self.point(c)))
            fineness = _log2(b / (b - a))
            if fineness in (24, 60):
                self._look_for_zero(a, b)
            if fineness >= _FINEST:
                stuck.append((a, b))
            else:
                cuts.add(c)
                queue.push((a, c), doubt)
                queue.push((c, b), doubt)
        if left := [*stuck, *queue.boxes]:
            ends = sorted(self.point(d) for d in (min(a for a, _ in left), max(b for _, b in left)))
            text = f"{float(ends[0].evalf(8)):.6g} ≤ {self.span.variable} ≤ {float(ends[1].evalf(8)):.6g}"
            evaluated = sign_at(self.forms.f, self.span.variable, middle) is not None
            return Verdict(
                "sampled" if evaluated else "unknown", "the search ran out of budget", unsettled=(text,)
            )
        ends = sorted(map(self.point, cuts))
        text = (
            f"On {Span(self.span.variable, ends[0], ends[-1], True, True)} it is positive on each of the "
            f"{len(ends) - 1} subintervals with the ends {', '.join(map(number_text, ends))}."
            if len(ends) > 2
            else f"On {Span(self.span.variable, ends[0], ends[-1], True, True)} its ball is positive."
        )
        return Verdict("proved", METHOD, steps=(Step(text),))

    def _precision(self, a: Fraction, b: Fraction) -> int:
        """More bits for a narrow box, for one close to the end, and for one far out."""
        narrow = _log2(max(b, abs(self.anchor)) / (b - a))
        close = _log2(abs(self.anchor) / a) if self.anchor else 0
        return tail_precision(max(narrow, close, abs(_log2(a)) // 2, abs(_log2(b)) // 2))

    def _test(self, a: Fraction, b: Fraction, c: Fraction) -> float:
        """_POSITIVE on the box, _NEGATIVE at c, or else how far the enclosure reaches below 0."""
        self.boxes += 1
        box = Interval.around(*(_ball(self.anchor + self.direction * d) for d in (a, b)))
        inside = _ball(self.anchor + self.direction * c)
        narrow = b <= 2 * a
        doubt = math.inf
        for divided in (False, True) if self.boxes > 12 else (False,):
            try:
                form = self.forms.divided(inside) if divided else self.plain
                if (value := form.ball(inside)) < 0:
                    return _NEGATIVE
                if (found := form.range(box, narrow)).sign > 0:
                    return _POSITIVE
                if value > 0:
                    doubt = min(doubt, float((abs(found.lo) / value).log1p().mid()))
            except NotEnclosed:
                pass
        return doubt

    def _look_for_zero(self, a: Fraction, b: Fraction) -> None:
        lo, hi = sorted((self.point(a), self.point(b)))
        for unit in (sp.S.One, sp.pi, sp.E, sp.sqrt(2), sp.sqrt(3), sp.log(2)):
            guess = sp.Rational((lo / unit).evalf(40)).limit_denominator(1000) * unit
            near = Span(self.span.variable, 2 * lo - hi, 2 * hi - lo)
            if (
                near.contains(guess)
                and self.span.contains(guess)
                and exact_sign_at(self.forms.f, self.span.variable, guess) == 0
            ):
                raise Touches(guess)


def _fraction(number: sp.Rational) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def _ball(number: Fraction) -> arb:
    return arb(fmpq(number.numerator, number.denominator))


def _log2(number: Fraction) -> int:
    """⌊log₂ number⌋."""
    guess = number.numerator.bit_length() - number.denominator.bit_length()
    return guess if Fraction(2) ** guess <= number else guess - 1


def _between(a: Fraction, b: Fraction) -> Fraction:
    if b > 2 * a:
        geometric = Fraction(2) ** ((_log2(a) + _log2(b) + 1) // 2)
        if a < geometric < b:
            return geometric
    return (a + b) / 2
