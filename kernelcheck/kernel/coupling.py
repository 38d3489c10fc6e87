"""Ranges whose ends are formulas in other parameters, as in 3/2 <= q <= p + 2.

Such a range is still one interval, with one end on each side. No range may depend on itself, so the
parameters have an order in which each range speaks only of earlier ones.
"""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import TypeAlias

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.kernel.model import Parameter, describe_range
from kernelcheck.support.errors import InputError

Ranges: TypeAlias = Mapping[sp.Symbol, sp.Interval]

_MOST_FORMS = 64


def narrowed(ranges: Ranges, bound: Relation) -> sp.Interval:
    """The range of the parameter on the left of the bound, once the bound is added to it."""
    q, end, is_open = bound.lhs, bound.rhs, "=" not in bound.op
    for p in sorted(end.free_symbols, key=str):
        if path := _path(ranges, p, q):
            chain = ", whose range depends on ".join(map(str, path))
            raise InputError(f"The ranges form a cycle: that of {q} depends on {chain}. Keep one direction.")
    old, is_lower = ranges.get(q, sp.Interval(-sp.oo, sp.oo)), ">" in bound.op
    old_end, was_open = (old.start, old.left_open) if is_lower else (old.end, old.right_open)
    if old_end not in (sp.oo, -sp.oo):
        gain = end - old_end if is_lower else old_end - end
        if _is_evidently_positive(-gain, ranges, strict=is_open and not was_open):
            return old
        if not _is_evidently_positive(gain, ranges, strict=was_open and not is_open):
            raise InputError(
                f"{q} has two {'lower' if is_lower else 'upper'} ends, {old_end} and {end}, and neither is "
                "plainly the tighter one for all values of the other parameters. Keep one."
            )
    new = (
        sp.Interval(end, old.end, is_open, old.right_open)
        if is_lower
        else sp.Interval(old.start, end, old.left_open, is_open)
    )
    if not isinstance(new, sp.Interval):
        within = describe_range(Parameter(q.name, sp.S.Zero, old))
        raise InputError(f"`{bound}` leaves {q} no interval of values within {within}.")
    return new


def in_order(parameters: list[sp.Symbol], ranges: Ranges) -> list[sp.Symbol]:
    """The parameters as they were given, but each after those on which its range depends."""
    ordered: dict[sp.Symbol, None] = {}

    def place(q: sp.Symbol) -> None:
        if q not in ordered:
            for p in (p for p in parameters if q in ranges and ranges[q].has(p)):
                place(p)
            ordered[q] = None

    for q in parameters:
        place(q)
    return list(ordered)


def _path(ranges: Ranges, start: sp.Symbol, goal: sp.Symbol) -> list[sp.Symbol]:
    """Parameters from start to goal, each with a range that depends on the next. Empty if there are none."""
    paths, seen = [[start]], {start}
    for path in paths:
        if path[-1] == goal:
            return path
        further = ranges.get(path[-1], sp.S.Reals).free_symbols - seen
        seen |= further
        paths += ([*path, p] for p in sorted(further, key=str))
    return []


def _is_evidently_positive(f: sp.Expr, ranges: Ranges, strict: bool) -> bool:
    """Whether f > 0, or f ≥ 0, is seen once each parameter is written as a distance from one of its ends."""
    forms = islice(_from_ends(f, ranges, in_order(list(ranges), ranges)), _MOST_FORMS)
    return any(g.is_positive if strict else g.is_nonnegative for g in forms)


def _from_ends(f: sp.Expr, ranges: Ranges, parameters: list[sp.Symbol]) -> Iterator[sp.Expr]:
    used = [i for i, p in enumerate(parameters) if f.has(p)]
    if not used:
        yield f
        return
    q, earlier = parameters[used[-1]], parameters[: used[-1]]
    own = ranges[q]
    for end, is_open, inward in ((own.start, own.left_open, 1), (own.end, own.right_open, -1)):
        distance = sp.Dummy(positive=True) if is_open else sp.Dummy(nonnegative=True)
        moved = q if end in (sp.oo, -sp.oo) else end + inward * distance
        yield from _from_ends(f.xreplace({q: moved}), ranges, earlier)
