"""The rule `boxes`. Interval bisects by itself, so the tree's cuts only mark out a few stretches."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby, pairwise

import sympy as sp

from kernelcheck.coq.expansions import TooWide, by_dominant_term
from kernelcheck.coq.integral_boxes import around_integrals
from kernelcheck.coq.intervals import on_boxes, rounded
from kernelcheck.coq.ranges import ROUGH
from kernelcheck.coq.reasoning import Reasoner
from kernelcheck.coq.rehearsal import (
    FEW_BOXES,
    MOST_BOXES,
    Way,
    as_fraction,
    bits_at,
    cheapest,
    range_of,
    spellings,
)
from kernelcheck.coq.script import Claim, Lemma
from kernelcheck.coq.terms import Untranslatable
from kernelcheck.numeric.exact import symbols_of
from kernelcheck.proof.asymptotics.expansion import End
from kernelcheck.proof.rules.algebra import function_of
from kernelcheck.proof.statement import Span
from kernelcheck.proof.theorem import Proof

_STRETCHES = 6
_MOST_EXTRA = 2  # terms of a series


def boxes(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    return cover(scope, goal, function_of(proof.statement), proof.data["cuts"])


def cover(scope: Reasoner, goal: Claim, f: sp.Expr, cuts: Sequence[sp.Rational]) -> str:
    """The goal is 0 < f, and the last span of the scope lies between the first cut and the last."""
    span = scope.domain[-1]
    if f.has(sp.Integral):
        return around_integrals(scope, goal, f, as_fraction(cuts[0]), as_fraction(cuts[-1]))
    if symbols_of(f) - {span.variable}:
        return _on(scope, goal, Way(f, "boxes"), cuts)
    forms = list(dict.fromkeys(spellings(f, span.variable)))
    step = -(-(len(cuts) - 1) // _STRETCHES)
    marks = [cuts[0], *(c for c in cuts[step:-1:step] if span.interior.contains(c)), cuts[-1]]
    stretches: list[tuple[Way | Lemma, list[sp.Rational]]] = []
    for way, group in groupby(
        pairwise(marks), lambda ends: cheapest(forms, span.variable, ends[0], ends[1], FEW_BOXES)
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
) -> list[tuple[Way | Lemma, list[sp.Rational]]]:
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
    if (way := cheapest(forms, x, a, b, MOST_BOXES)) is None:
        raise Untranslatable("Interval would need too many boxes")
    return [(way, cuts)]


def _on(scope: Reasoner, goal: Claim, way: Way | Lemma, cuts: Sequence[sp.Rational]) -> str:
    if isinstance(way, Lemma):
        return scope.show(scope.use(way))
    f, x = scope.term(way.f), scope.term(scope.domain[-1].variable)
    box = {x: (as_fraction(cuts[0]), as_fraction(cuts[-1]))}
    for parameter in sorted(f.variables - {x}, key=str):
        lo, hi = range_of(scope, parameter)
        box[parameter] = rounded(lo, ROUGH, False), rounded(hi, ROUGH, True)
    bits = max(bits_at(scope, f, x, cut) for cut in cuts)
    return scope.follows(goal, scope.use(on_boxes(scope.book, f, box, bits, way.method)))
