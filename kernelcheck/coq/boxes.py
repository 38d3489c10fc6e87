"""The rule `boxes`. Interval bisects by itself, so the tree's cuts only mark out a few stretches.

On plain integers Interval is slow, and its Taylor models are slower still. So for each stretch the
bisection is rehearsed here, on a few spellings of f, and Coq gets the cheapest way.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

import sympy as sp
from flint import arb

from kernelcheck.coq.expansions import TooWide, by_dominant_term
from kernelcheck.coq.intervals import PRECISIONS, Method, on_boxes, rounded
from kernelcheck.coq.ranges import ROUGH, Ranges
from kernelcheck.coq.reasoning import Reasoner
from kernelcheck.coq.samples import Samples
from kernelcheck.coq.script import Claim, Lemma
from kernelcheck.coq.terms import Term, Untranslatable
from kernelcheck.numeric.exact import single_occurrence, symbols_of
from kernelcheck.numeric.intervals import precision, to_ball
from kernelcheck.proof.asymptotics.expansion import End
from kernelcheck.proof.exact.polynomials import distribute
from kernelcheck.proof.rules.algebra import function_of
from kernelcheck.proof.rules.boxes import enclosure
from kernelcheck.proof.statement import Span
from kernelcheck.proof.theorem import Proof

_STRETCHES = 6
_TAYLOR_COST = 200  # of a box with a Taylor model, in plain boxes
_PLAIN_BOXES, _FEW_BOXES, _MOST_BOXES = 100, 400, 25_000  # plain ones, in a stretch
_MOST_EXTRA = 2  # terms of a series


class _Way(NamedTuple):
    f: sp.Expr
    method: Method


def boxes(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    return cover(scope, goal, function_of(proof.statement), proof.data["cuts"])


def cover(scope: Reasoner, goal: Claim, f: sp.Expr, cuts: Sequence[sp.Rational]) -> str:
    """The goal is 0 < f, and the last span of the scope lies between the first cut and the last."""
    span = scope.domain[-1]
    if f.has(sp.Integral):
        raise Untranslatable("boxes around an integral have no translation")
    if symbols_of(f) - {span.variable}:
        return _on(scope, goal, _Way(f, "boxes"), cuts)
    forms = list(dict.fromkeys(_spellings(f, span.variable)))
    step = -(-(len(cuts) - 1) // _STRETCHES)
    marks = [cuts[0], *(c for c in cuts[step:-1:step] if span.interior.contains(c)), cuts[-1]]
    stretches: list[tuple[_Way | Lemma, list[sp.Rational]]] = []
    for way, group in groupby(
        pairwise(marks), lambda ends: _cheapest(forms, span.variable, ends[0], ends[1], _FEW_BOXES)
    ):
        pairs = list(group)
        own = [c for c in cuts if pairs[0][0] <= c <= pairs[-1][1]]
        stretches += [(way, own)] if way is not None else _hard(scope, goal, forms, own)
    parts = [Span(span.variable, own[0], own[-1], True, True) for _, own in stretches]
    parts[0] = replace(parts[0], lo=span.lo, lo_closed=span.lo_closed)
    parts[-1] = replace(parts[-1], hi=span.hi, hi_closed=span.hi_closed)
    return scope.by_cases(goal, parts, lambda case, part: _on(case, goal, *stretches[parts.index(part)]))


def _hard(
    scope: Reasoner, goal: Claim, forms: list[sp.Expr], cuts: list[sp.Rational]
) -> list[tuple[_Way | Lemma, list[sp.Rational]]]:
    """Many boxes mean that terms cancel. In the series at a nearby end they cancel exactly."""
    x, a, b = scope.domain[-1].variable, cuts[0], cuts[-1]
    ends = [End(sp.oo, -1)] * bool(a >= 2) + [End(sp.S.Zero, 1)] * bool(0 < a < b <= sp.S.Half)
    ends += [End(sp.S.One, 1 if a > 1 else -1)] * bool(1 < a < b <= 2 or sp.S.Half <= a < b < 1)
    for end in ends:
        with suppress(TooWide, Untranslatable):
            return [(by_dominant_term(scope, goal, Span(x, a, b, True, True), end, _MOST_EXTRA), cuts)]
    if len(cuts) > 2 and (a <= 0 or b > 2 * a):
        middle = len(cuts) // 2
        return [*_hard(scope, goal, forms, cuts[: middle + 1]), *_hard(scope, goal, forms, cuts[middle:])]
    if (way := _cheapest(forms, x, a, b, _MOST_BOXES)) is None:
        raise Untranslatable("Interval would need too many boxes")
    return [(way, cuts)]


def _on(scope: Reasoner, goal: Claim, way: _Way | Lemma, cuts: Sequence[sp.Rational]) -> str:
    if isinstance(way, Lemma):
        return scope.show(scope.use(way))
    f, x = scope.term(way.f), scope.term(scope.domain[-1].variable)
    box = {x: (Fraction(str(cuts[0])), Fraction(str(cuts[-1])))}
    for parameter in sorted(f.variables - {x}, key=str):
        lo, hi, *_ = Ranges(scope, ROUGH).of(parameter)
        assert isinstance(lo, Fraction) and isinstance(hi, Fraction)  # or the rule had not applied
        box[parameter] = rounded(lo, ROUGH, False), rounded(hi, ROUGH, True)
    bits = max(_bits(scope, f, x, cut) for cut in cuts)
    return scope.follows(goal, scope.use(on_boxes(scope.book, f, box, bits, way.method)))


def _bits(scope: Reasoner, f: Term, x: Term, point: sp.Rational) -> int:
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


def _spellings(f: sp.Expr, x: sp.Symbol) -> Iterator[sp.Expr]:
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


def _cheapest(forms: list[sp.Expr], x: sp.Symbol, a: sp.Rational, b: sp.Rational, most: int) -> _Way | None:
    """Tries each way with a budget that grows."""
    budget = 24
    while budget <= most:
        for f in forms:
            if _suffices(f, x, a, b, budget, taylor=False):  # slopes cost more in each box, but save many
                return _Way(f, "boxes" if budget <= _PLAIN_BOXES else "slope_boxes")
        for f in forms if budget > _FEW_BOXES else ():
            if _suffices(f, x, a, b, budget // _TAYLOR_COST, taylor=True):
                return _Way(f, "taylor_boxes")
        budget *= 4
    return None


def _suffices(f: sp.Expr, x: sp.Symbol, a: sp.Rational, b: sp.Rational, boxes: int, taylor: bool) -> bool:
    pending = [(a, b)]
    for _ in range(boxes):
        lo, hi = pending.pop()
        if (found := enclosure(f, x, lo, hi, taylor, None)) is None or found.sign <= 0:
            pending += [(lo, (lo + hi) / 2), ((lo + hi) / 2, hi)]
        if not pending:
            return True
    return False
