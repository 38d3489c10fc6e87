"""The members of a family: sample values of its parameters, and spans whose ends depend on them."""

import random
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice, product

import sympy as sp

from kernelcheck.frozen import FrozenMap
from kernelcheck.proof.span import Span
from kernelcheck.proof.verdict import Verdict

Ranges = tuple[Span, ...]
Values = Mapping[sp.Symbol, sp.Expr]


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
    named = {f"parameter {p}" if p.name in verdict.witness else p.name: v for p, v in values.items()}
    return replace(verdict, witness=FrozenMap({**verdict.witness, **named}))


def moved_variable(span: Span) -> sp.Expr | None:
    """The variable in terms of one whose ends are free of parameters, if its own are not."""
    below, above = span.ends
    if not (span.lo.free_symbols or span.hi.free_symbols):
        return None
    if below.finite and above.finite:
        return span.lo + (span.hi - span.lo) * span.variable
    return span.lo + span.variable if below.finite else span.hi - span.variable


def fixed_ends(span: Span) -> Span:
    if moved_variable(span) is None:
        return span
    if all(end.finite for end in span.ends):
        return replace(span, lo=sp.S.Zero, hi=sp.S.One)
    return Span(span.variable, sp.S.Zero, sp.oo, bool(span.closed_ends))
