"""An elementary function or an integral near a point, by Taylor's theorem with Lagrange's remainder."""

from fractions import Fraction
from typing import NamedTuple

import sympy as sp

from kernelcheck.coq.derivatives import has_slope, slope
from kernelcheck.coq.intervals import on_range
from kernelcheck.coq.ranges import ROUGH, Ranges
from kernelcheck.coq.reasoning import Reasoner
from kernelcheck.coq.script import Claim, conjunction, less, listed
from kernelcheck.coq.terms import ONE, Term, Z, from_sympy, function, number, to_sympy, variable
from kernelcheck.numeric.intervals import NotEnclosed
from kernelcheck.proof.statement import Span

_Y = sp.Symbol("y", real=True)


class Expanded(NamedTuple):
    """The function is equal to `value`, in which the atom `remainder` is bounded and tends to `limit`."""

    value: Term
    proof: str
    remainder: Term
    limit: Term


def expand(scope: Reasoner, f: Term, centre: Term, terms: int) -> Expanded | None:
    """f is a function at u. With no terms the remainder is f itself. None if the range of u is too wide."""
    ranges, u, y = Ranges(scope, ROUGH, asks=False), f.args[-1], variable(_Y)
    bounds = [bound for x in (u, centre)[: 1 + bool(terms)] for bound in ranges.bounds(x)]
    if len(bounds) < 2 * (1 + bool(terms)):
        return None
    a, b = (
        min(bound.small.rational or Fraction(0) for bound in bounds[::2]),
        max(bound.large.rational or Fraction(0) for bound in bounds[1::2]),
    )
    formula = to_sympy(f.at(y), [_Y])
    slopes = [f.at(y), *(from_sympy(sp.factor(formula.diff(_Y, k + 1))) for k in range(terms))]
    try:
        enclosure, lo, hi = on_range(scope.book, slopes[-1].put({y: Z}), a, b, ROUGH)
    except NotEnclosed:
        return None

    def inside(x: Term) -> str:
        return f"{scope.show(less(number(a), x, False))} {scope.show(less(x, number(b), False))}"

    limit = slopes[-1].put({y: centre})
    if not terms:
        scope.note(less(lo, f, False), f"(proj1 ({enclosure} {u} (conj {inside(u)})))")
        scope.note(less(f, hi, False), f"(proj2 ({enclosure} {u} (conj {inside(u)})))")
        return Expanded(f, "eq_refl", f, limit)
    steps = []
    for g, next_one in zip(slopes, slopes[1:], strict=False):
        own = scope.blank().enter((Span(_Y, sp.Rational(a), sp.Rational(b), True, True),))
        steps.append(own.lemma(slope(g, y, next_one), has_slope(own, g, y, next_one)).name)
    first, *middle, last = (function(y, g) for g in slopes)
    chain = (
        f"{number(a)} {number(b)} {first} {listed(middle)} {last} {lo} {hi} {centre} {u} {conjunction(steps)}"
    )
    weights = [ONE]
    for k in range(1, terms + 1):
        weights.append(weights[-1] * (u - centre) / k)
    series = weights[-1] * Z
    for weight, g in list(zip(weights, slopes, strict=True))[-2::-1]:
        series = weight * g.put({y: centre}) + series
    claims = (less(lo, Z, False), less(Z, hi, False), Claim(f, "=", series))
    near = scope.sample((f - series.put({Z: number(0)})) / weights[-1])
    r = scope.witness(near, f"taylor {chain} {enclosure} {inside(centre)} {inside(u)}", claims, Z)
    return Expanded(series.put({Z: r}), scope.facts[claims[2].put({Z: r})], r, limit)
