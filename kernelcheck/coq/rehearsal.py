"""Interval's bisection, rehearsed in Arb.

On plain integers Interval is slow, and its Taylor models are slower still. So the bisection is tried here
first, on a few spellings of f, and Coq gets the cheapest way.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import sympy as sp
from flint import arb

from kernelcheck.coq.intervals import PRECISIONS, Method
from kernelcheck.coq.ranges import ROUGH, Ranges
from kernelcheck.coq.reasoning import Reasoner
from kernelcheck.coq.samples import Samples
from kernelcheck.coq.terms import Term, Untranslatable
from kernelcheck.numeric.exact import single_occurrence, symbols_of
from kernelcheck.numeric.intervals import Between, precision, to_ball
from kernelcheck.proof.exact.polynomials import distribute
from kernelcheck.proof.rules.boxes import enclosure

_TAYLOR_COST = 200  # of a box with a Taylor model, in plain boxes
_PLAIN_BOXES, FEW_BOXES, MOST_BOXES = 100, 400, 25_000  # plain ones, in a stretch


class Way(NamedTuple):
    f: sp.Expr
    method: Method


def spellings(f: sp.Expr, x: sp.Symbol) -> Iterator[sp.Expr]:
    """With x once in each fraction (ax + b)/(cx + d), and then also with the steep factors collected."""

    def tidied(g: sp.Expr) -> sp.Expr:
        once = single_occurrence(g, x) if g.is_Mul else None
        return (
            once if once is not None else g.func(*map(tidied, g.args)) if x in symbols_of(g) and g.args else g
        )

    yield tidied(f)
    groups: dict[sp.Expr, list[sp.Expr]] = {}
    for term in sp.Add.make_args(distribute(f)):
        factors = sp.Mul.make_args(term)
        steep = [g for g in factors if x in symbols_of(g) and not g.as_base_exp()[1].is_Integer]
        groups.setdefault(sp.Mul(*steep), []).append(sp.Mul(*(g for g in factors if g not in steep)))
    yield tidied(sp.Add(*(factor * sp.Add(*rest) for factor, rest in groups.items())))


def cheapest(forms: list[sp.Expr], x: sp.Symbol, a: sp.Rational, b: sp.Rational, most: int) -> Way | None:
    """Tries each way with a budget that grows."""
    budget = 24
    while budget <= most:
        for f in forms:
            if _suffices(f, x, a, b, budget, taylor=False):  # slopes cost more in each box, but save many
                return Way(f, "boxes" if budget <= _PLAIN_BOXES else "slope_boxes")
        for f in forms if budget > FEW_BOXES else ():
            if _suffices(f, x, a, b, budget // _TAYLOR_COST, taylor=True):
                return Way(f, "taylor_boxes")
        budget *= 4
    return None


def _suffices(f: sp.Expr, x: sp.Symbol, a: sp.Rational, b: sp.Rational, boxes: int, taylor: bool) -> bool:
    pending = [(a, b)]
    for _ in range(boxes):
        lo, hi = pending.pop()
        if (found := enclosure(f, x, lo, hi, taylor, None)) is None or found.sign <= 0:
            if f.has(Between) and not is_positive_at(f, x, (lo + hi) / 2):  # no bisection narrows an error
                return False
            pending += [(lo, (lo + hi) / 2), ((lo + hi) / 2, hi)]
        if not pending:
            return True
    return False


def is_positive_at(f: sp.Expr, x: sp.Symbol, point: sp.Rational) -> bool:
    """The point is positive."""
    found = enclosure(f, x, point, point * (1 + sp.Rational(1, 2**60)), False, None)
    return found is not None and found.sign > 0


def bits_at(scope: Reasoner, f: Term, x: Term, point: sp.Rational) -> int:
    """Enough for what cancels at the point."""
    for bits in PRECISIONS:
        samples = Samples(bits=bits)
        for parameter in f.variables:
            samples.fix(parameter, scope.sample(parameter))
        with precision(bits):
            samples.fix(x, to_ball(point) * (1 + arb(0, 1) / 2**bits))
        if samples.value(f).rel_accuracy_bits() >= 8:
            return bits
    raise Untranslatable("too many digits cancel")


def as_fraction(x: sp.Rational) -> Fraction:
    return Fraction(int(x.p), int(x.q))


def range_of(scope: Reasoner, f: Term) -> tuple[Fraction, Fraction]:
    lo, hi, *_ = Ranges(scope, ROUGH).of(f)
    assert isinstance(lo, Fraction) and isinstance(hi, Fraction)  # or the rule had not applied
    return lo, hi
