"""What is left to Coq's Interval library: a constant, a function of one number on a range, and boxes."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Literal

from kernelcheck.coq.samples import Samples
from kernelcheck.coq.script import Book, Claim, Lemma, less, listed
from kernelcheck.coq.terms import (
    ELEMENTARY,
    ONE,
    PI,
    ZERO,
    Term,
    Untranslatable,
    Z,
    cosh,
    number,
    sinh,
    unfolded,
)
from kernelcheck.numeric.intervals import NotEnclosed, precision, to_fraction
from kernelcheck.proof.exact.ranges import MINUS, Range, exactly

# The library's tactics: with plain intervals, with the mean value theorem, and with Taylor models.
Method = Literal["boxes", "slope_boxes", "taylor_boxes"]
Box = Mapping[Term, tuple[Fraction, Fraction]]
_GUARD = 10  # bits
_DEPTH, _SHALLOW = 60, 6  # of a bisection
_DEGREE = 4  # of a Taylor model
PRECISIONS = (20, 24, 30, 45, 60, 120, 250, 500, 1000, 2000)


def primitive(f: Term) -> Term:
    """f in the functions that Interval knows."""
    if f.op == "call" and f != PI and f.label not in ELEMENTARY:
        raise Untranslatable("Interval is not given integrals here")
    inner = None if f.label == "tan" else unfolded(f)
    return primitive(inner) if inner else f.with_args(map(primitive, f.args)) if f.args else f


def rounded(x: Fraction, bits: int, up: bool) -> Fraction:
    """x itself if it is short."""
    if x.numerator.bit_length() <= bits and x.denominator.bit_length() <= bits:
        return x
    unit = Fraction(2) ** (x.numerator.bit_length() - x.denominator.bit_length() - bits)
    return (math.ceil(x / unit) if up else math.floor(x / unit)) * unit


def combined(f: Term, parts: list[Range]) -> Range:
    """The operator of f on ranges, just as the library's `range_of` computes it."""
    if f.op == "num":
        return exactly(Fraction(int(f.label)))
    a, b = parts[0], parts[-1]
    if f.op == "^":
        k = int(f.label)
        return a.power(k - k % 2).times(a) if k % 2 else a.power(k)
    if f.op == "/":
        return a.times(b.power(-1)) if excludes_zero(b) else Range()
    if f.op == "*":
        return a.times(b)
    return a.plus(b) if f.op == "+" else a.plus(b.times(MINUS)) if f.op == "-" else a.times(MINUS)


def excludes_zero(r: Range) -> bool:
    return r.above_zero() or r.times(MINUS).above_zero()


def _naive(f: Term, z: Range) -> Range:
    if f in (Z, PI):
        return z if f == Z else exactly(Fraction(1)).apply("atan").times(exactly(Fraction(4)))
    parts = [_naive(part, z) for part in f.args]
    if f.label == "sqrt":
        return parts[0].apply("log").times(exactly(Fraction(1, 2))).apply("exp")
    return (
        parts[0].apply("log" if f.label == "ln" else str(f.label)) if f.op == "call" else combined(f, parts)
    )


def _widened(lo: Fraction, hi: Fraction, bits: int) -> tuple[Term, Term]:
    """With room for Interval's own rounding."""
    room = max(abs(lo), abs(hi)) / 2**bits
    below = min(room, abs(lo) / 16) or room
    above = min(room, abs(hi) / 16) or room
    return number(rounded(lo - below, bits, False)), number(rounded(hi + above, bits, True))


def _at_once(bits: int) -> str:
    return f"boxes (@nil R) {bits}%positive 0%nat."


def on_range(book: Book, f: Term, a: Fraction, b: Fraction, bits: int) -> tuple[str, Term, Term]:
    """A lemma `forall z, a <= z <= b -> lo <= f <= hi`, with lo and hi. Raises NotEnclosed."""
    tight = f == cosh(Z)  # its two exponentials would give a range that is too wide near 0
    plain = primitive(ONE + number(2) * sinh(Z / 2) ** 2 if tight else f)
    with precision():
        found = _naive(plain, Range(a, b, True, True))
    if isinstance(found.lo, float) or isinstance(found.hi, float):
        raise NotEnclosed
    lo, hi = _widened(found.lo, found.hi, bits)
    # A bound close to 0, as for cos near π/2 or sinh near 0, comes from a cancellation.
    least = min((abs(x) for x in (found.lo, found.hi) if x), default=Fraction(1))
    lost = min(200, max(0, least.denominator.bit_length() - least.numerator.bit_length()))
    script = f"intros {Z} H. {'rewrite cosh_by_sinh. ' * tight}change_no_check ({lo} <= {plain} <= {hi}). "
    script += _at_once(bits + lost + _GUARD)
    return (
        book.add(f"forall {Z} : R, {number(a)} <= {Z} <= {number(b)} -> {lo} <= {f} <= {hi}", script),
        lo,
        hi,
    )


def constant(book: Book, c: Term, bits: int) -> tuple[str, Term, Term]:
    """A lemma `lo <= c <= hi`, with lo and hi. Raises NotEnclosed."""
    plain = primitive(c)
    for working in (p for p in PRECISIONS if p >= bits):
        ball = Samples(bits=working + _GUARD).value(plain)
        if ball.is_finite() and 1e-300 < abs(ball) < 1e300 and ball.rel_accuracy_bits() > bits + 2:
            middle = to_fraction(ball)
            lo, hi = _widened(middle, middle, bits)
            script = f"change_no_check ({lo} <= {plain} <= {hi}). {_at_once(working + 2 * _GUARD)}"
            return book.add(f"{lo} <= {c} <= {hi}", script), lo, hi
    raise NotEnclosed


def ball(book: Book, claim: Claim) -> str:
    """An inequality between constants."""
    plain = less(primitive(claim.small), primitive(claim.large), claim.strict)
    for bits in PRECISIONS:
        if Samples(bits=bits).value(plain.large - plain.small) > 0:
            script = f"change_no_check ({plain}). {_at_once(bits + 2 * _GUARD)}"
            return book.add(str(claim), script)
    raise Untranslatable("balls do not decide the sign of a constant")


def at_point(book: Book, f: Term, point: Mapping[Term, Term]) -> str:
    """A proof of 0 < f, where each variable has its number.

    Interval evaluates a repeated part only once if that holds a variable, so the numbers are not put in.
    """
    there = primitive(f.put(point))
    bits = next((bits for bits in PRECISIONS if Samples(bits=bits).value(there) > 0), None)
    if bits is None:
        raise Untranslatable("balls do not decide the sign of a constant")
    hypotheses = "".join(f"{value} <= {x} <= {value} -> " for x, value in point.items())
    script = f"{_prepared(book, f, bits + _GUARD, '0 < {}')} {_at_once(bits + _GUARD)}"
    lemma = book.add(f"forall {' '.join(map(str, point))} : R, {hypotheses}0 < {f.text}", script)
    reasons = (f"(conj (Rle_refl {value}) (Rle_refl {value}))" for value in point.values())
    return f"({lemma} {' '.join([*map(str, point.values()), *reasons])})"


def on_boxes(book: Book, f: Term, box: Box, bits: int, method: Method, errors: Box | None = None) -> Lemma:
    """0 < f on a box, which Interval bisects by itself. It leaves the variables of `errors` whole."""
    bisected = listed(box) if method == "boxes" else " ".join(map(str, box))
    box = {**box, **(errors or {})}
    ends = [(number(lo), x, number(hi)) for x, (lo, hi) in box.items()]
    hypotheses = tuple(less(a, b, False) for lo, x, hi in ends for a, b in ((lo, x), (x, hi)))
    tactic = f"taylor_boxes {_DEGREE}%nat" if method == "taylor_boxes" else method
    script = f"{_prepared(book, f, bits, '0 < {}')} {tactic} {bisected} {bits}%positive {_DEPTH}%nat."
    statement = f"forall {' '.join(map(str, box))} : R, {' -> '.join(map(str, hypotheses))} -> 0 < {f.text}"
    return Lemma(book.add(statement, script, "boxes"), tuple(box), hypotheses, less(ZERO, f))


def close_to_zero(
    book: Book, f: Term, x: Term, ends: tuple[Fraction, Fraction], error: Fraction, bits: int, degree: int
) -> str:
    """A lemma that |f| is at most the error between the ends, by Taylor models of that degree.

    Interval may lose more digits than Arb, so there is a second try with more. A steep term such as exp(-x²)
    spoils a Taylor model even where it is negligible, so there is a third with slopes.
    """
    (a, b), claim = map(number, ends), f"- {number(error)} <= {{}} <= {number(error)}"
    tries = (
        f"taylor_boxes {degree}%nat {x} {bits}%positive {_SHALLOW}%nat",
        f"taylor_boxes {degree}%nat {x} {bits + _GUARD}%positive {_SHALLOW}%nat",
        f"slope_boxes {x} {bits + _GUARD}%positive {_DEPTH}%nat",
    )
    script = f"{_prepared(book, f, bits, claim)} {' || '.join(tries)}."
    return book.add(f"forall {x} : R, {a} <= {x} -> {x} <= {b} -> {claim.format(f.text)}", script)


def _prepared(book: Book, f: Term, bits: int, claim: str) -> str:
    """The script that makes a claim on f ready for Interval. The claim has {} in the place of f.

    Interval would evaluate a constant anew in each box, and exp(-u) beside exp(u). Both are spared it.
    """
    lines, names = ["intros."], {}
    for i, c in enumerate(dict.fromkeys(_constants(f))):
        with suppress(NotEnclosed):
            lemma, lo, hi = constant(book, c, bits)
            names[c] = Term("var", f"c_{i}")
            lines.append(f"pose (c_{i} := {c.text}). pose proof ({lemma} : {lo} <= c_{i} <= {hi}).")
    plain = f.put(names)
    lines.append(f"change_no_check ({claim.format(primitive(plain).text)}).")
    lines += (f"clearbody {x}." for x in sorted(plain.variables - f.variables, key=str))
    return "\n".join([*lines, "rewrite ?exp_Ropp."])


def _constants(f: Term) -> Iterator[Term]:
    if not f.variables and any(part.op == "call" for part in f.parts()):
        yield f
    else:
        yield from (c for part in f.args for c in _constants(part))
