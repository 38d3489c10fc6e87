"""An integral from 1 to t in numbers: on each cell of t it is a polynomial plus a bounded error.

The cells are the octaves [1, 2], [2, 4], … and [1/2, 1], [1/4, 1/2], …, halved until a polynomial of low
degree is close to the integrand. Interval confirms that it is. Each cell takes the integral at its inner end
from the cell before. For example, with y = t - 5/4 and 1 ≤ t ≤ 3/2,

    ∫ 1/x dx = 0.8000y - 0.3198y² + … + r,   where 0.2228 ≤ r ≤ 0.2234.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np
from flint import arb
from numpy.polynomial import chebyshev

from kernelcheck.coq import intervals
from kernelcheck.coq.derivatives import derivative, slope
from kernelcheck.coq.samples import Samples
from kernelcheck.coq.script import Claim, Scope, less, listed
from kernelcheck.coq.terms import ZERO, Term, Untranslatable, Z, call, function, number, variable
from kernelcheck.formula.symbols import X
from kernelcheck.numeric.intervals import precision, to_fraction
from kernelcheck.proof.statement import ZERO as NOUGHT
from kernelcheck.proof.statement import Span

ACCURACIES = (10, 18, 26, 34)  # bits, relative to the integral of the integrand's absolute value
_MOST_CELLS, _GUARD = 150, 12
_NODES = chebyshev.chebpts1(25)


class Cell(NamedTuple):
    """On [a, b] the integral is the polynomial plus a number between lo and hi."""

    a: Fraction
    b: Fraction
    coefficients: tuple[Fraction, ...]  # of y, y², …, where y is the distance from the middle
    error: Fraction  # of the polynomial's slope, against the integrand
    lo: Fraction
    hi: Fraction
    mass: Fraction  # about the integral of the absolute value, from 1 to the outer end

    @property
    def middle(self) -> Fraction:
        return (self.a + self.b) / 2

    def at(self, t: Fraction) -> Fraction:
        return sum((c * (t - self.middle) ** k for k, c in enumerate(self.coefficients, 1)), Fraction(0))

    def polynomial(self, t: Term) -> Term:
        y = t - self.middle
        return y * _horner([number(c) for c in self.coefficients], y)

    def slope(self, t: Term) -> Term:
        return _horner([number(k) * c for k, c in enumerate(self.coefficients, 1)], t - self.middle)


_AT_ONE = Cell(Fraction(1), Fraction(1), (), *[Fraction(0)] * 4)


def _horner(coefficients: list[Term], y: Term) -> Term:
    """As the library's `horner` writes it."""
    return coefficients[0] + y * _horner(coefficients[1:], y) if coefficients else ZERO


def cuts_between(integrand: Term, a: Fraction, b: Fraction, bits: int) -> set[Fraction]:
    """Where one cell ends and the next begins, strictly between a and b."""
    cells = (*_cells_to(integrand, a, a, bits), *_cells_to(integrand, b, b, bits))
    return {end for cell in cells for end in (cell.a, cell.b) if a < end < b}


def cell_of(integrand: Term, a: Fraction, b: Fraction, bits: int) -> Cell:
    """The cell that holds [a, b]. Raises Untranslatable."""
    *_, cell = _cells_to(integrand, a, b, bits)
    if not cell.a <= a <= b <= cell.b:
        raise Untranslatable("the limit of an integral lies in several cells")
    return cell


def expand(scope: Scope, integral: Term, a: Fraction, b: Fraction, bits: int) -> tuple[Term, Claim]:
    """The error r, and the fact that the integral is the polynomial plus r. Its limit must lie in [a, b]."""
    integrand, u = integral.args
    cell = cell_of(integrand, a, b, bits)
    lemma = _lemma(scope, integrand, _cells_to(integrand, a, b, bits), bits)
    inside = (scope.show(less(*pair, False)) for pair in ((number(cell.a), u), (u, number(cell.b))))
    equation = Claim(integral, "=", cell.polynomial(u) + Z)
    claims = (less(number(cell.lo), Z, False), less(Z, number(cell.hi), False), equation)
    r = scope.witness(
        scope.sample(integral - cell.polynomial(u)), f"{lemma} {u} {' '.join(inside)}", claims, Z
    )
    return r, equation.put({Z: r})


def _lemma(scope: Scope, integrand: Term, cells: list[Cell], bits: int) -> str:
    """The name of the last cell's lemma, which rests on those of the cells before it."""
    *before, cell = cells
    if (written := scope.book.by_subject.get((integrand, cell))) is not None:
        return written
    inner = number(cell.a if cell.a >= 1 else cell.b)
    known = f"(first_cell (f := {integrand}))"
    if before:
        known = f"({_lemma(scope, integrand, before, bits)} {inner} ltac:(lra) ltac:(lra))"

    x, body = variable(X), integrand.args[0]
    own = scope.blank().enter((Span(X, NOUGHT),))
    value, derived = derivative(own, body, x)
    smooth = (
        f"(f := {integrand}) (g := {function(x, value)}) {own.lemma(slope(body, x, value), derived).name}"
    )
    working, degree = _precision(body, cell, bits), 2 + bits // 5
    close = intervals.close_to_zero(
        scope.book, body - cell.slope(x), x, (cell.a, cell.b), cell.error, working, degree
    )

    a, b, lo, hi, middle, error = map(number, (cell.a, cell.b, cell.lo, cell.hi, cell.middle, cell.error))
    numbers = f"{listed(map(number, cell.coefficients))} {middle} {a} {b} {error} {lo} {hi} {inner}"
    name = scope.book.by_subject[integrand, cell] = scope.book.add(
        f"forall {Z} : R, {a} <= {Z} -> {Z} <= {b} -> "
        f"up_to {call('integral', integrand, Z)} {cell.polynomial(Z)} {lo} {hi}",
        f"refine (next_cell {smooth} {numbers} {known} {close} _). cell_numbers.",
        "an integral on one cell",
    )
    return name


def _precision(body: Term, cell: Cell, bits: int) -> int:
    """The bits with which rounding stays far below the cell's error, though the integrand may cancel."""
    for working in (bits + _GUARD + extra for extra in (0, 4, 8, 16, 32, 64, 128)):
        samples, spreads = Samples(bits=working), []
        for end in (cell.a, cell.b):
            with precision(working):
                samples.fix(variable(X), samples.value(number(end)) * (1 + arb(0, 1) / 2**working))
            spreads.append(samples.value(body).rad())
        if all(spread.is_finite() and 32 * to_fraction(spread) < cell.error for spread in spreads):
            return working
    raise Untranslatable("too many digits cancel in an integrand")


def _cells_to(integrand: Term, a: Fraction, b: Fraction, bits: int) -> list[Cell]:
    """From 1 to the first cell that reaches the outer end of [a, b]."""
    if integrand.variables:
        raise Untranslatable("an integral with a free parameter cannot be enclosed")
    if a <= 0:
        raise Untranslatable("the limit of an integral is not kept away from 0")
    cells: list[Cell] = []
    for cell in _outwards(integrand, a >= 1, bits):
        cells.append(cell)
        if cell.b >= b if a >= 1 else cell.a <= a:
            return cells
        if len(cells) == _MOST_CELLS:
            break
    raise Untranslatable("an integral would need too many cells")


def _outwards(integrand: Term, upwards: bool, bits: int) -> Iterator[Cell]:
    cell = _AT_ONE
    for k in count():
        near, far = (Fraction(2) ** (j if upwards else -j) for j in (k, k + 1))
        ends = [far]
        while ends:
            if (fitted := _fitted(integrand, cell, near, ends[-1], bits)) is not None:
                yield (cell := fitted)
                near = ends.pop()
            elif len(ends) > 20:
                raise Untranslatable("no polynomial is close to an integrand")
            else:
                ends.append((near + ends[-1]) / 2)


@lru_cache(maxsize=4096)
def _fitted(integrand: Term, previous: Cell, near: Fraction, far: Fraction, bits: int) -> Cell | None:
    """The cell from `near`, where the previous one ends, to `far`. None if that is too wide for one."""
    a, b = sorted((near, far))
    radius = (b - a) / 2
    values = [_value(integrand, a + radius + radius * Fraction(y)) for y in _NODES]
    mass = previous.mass + (b - a) * sum(map(abs, values)) / len(values)
    mass = intervals.rounded(mass, 8, True)
    error = Fraction(2) ** (mass.numerator.bit_length() - mass.denominator.bit_length() - bits) / (b - a)
    if max(map(abs, values)) > 2**50 * error:
        return None
    scaled = np.array([float(value / error) for value in values])
    for degree in range(3 + bits // 5):
        series = chebyshev.chebfit(_NODES, scaled, degree)
        if (
            np.abs(chebyshev.chebval(_NODES, series) - scaled).max() < 1 / 4
        ):  # room for rounding, and for Interval
            break
    else:
        return None
    coefficients = tuple(
        Fraction(round(256 * c / (k + 1)), 256) * error / radius**k
        for k, c in enumerate(chebyshev.cheb2poly(series))
    )
    cell = Cell(a, b, coefficients, error, previous.lo, previous.hi, mass)
    shift, spread = previous.at(near) - cell.at(near), error * (b - a)
    unit = spread / 16
    lo, hi = (previous.lo + shift - spread) // unit * unit, -(-(previous.hi + shift + spread) // unit) * unit
    return cell._replace(lo=lo, hi=hi)


def _value(integrand: Term, x: Fraction) -> Fraction:
    samples = Samples()
    samples.fix(variable(X), samples.value(number(x)))
    value: arb = samples.value(integrand.args[0])
    if not (value.is_finite() and abs(value) < arb(2) ** 2000):
        raise Untranslatable("an integrand is too large")
    return to_fraction(value) if abs(value) > arb(2) ** -2000 else Fraction(0)
