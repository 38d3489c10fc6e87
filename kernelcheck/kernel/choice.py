"""Simple values for the parameters that have only a range.

Nothing rests on the choice: the values are checked and printed like any others.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice

import sympy as sp

from kernelcheck.formula.symbols import N
from kernelcheck.kernel.model import Parameter, range_at
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.intervals import NotEnclosed, precision, to_rational
from kernelcheck.support.errors import InputError

_USUAL = sp.Integer(2)  # 0 and 1 are where formulas tend to degenerate
_SIZES = (100, 10**100)  # the default n, and one that stands for all large n
_DENOMINATORS = (1, 2, 4, *(10**k for k in (1, 2, 3, 4, 6, 9, 12, 20, 50)))
_MOST_TRIALS = 2000


def simple_values(interval: sp.Interval, whole: bool = False) -> list[sp.Expr]:
    """Some numbers in an interval with constant ends. First come short ones near 2 that are not its ends."""
    nearest = sp.Max(interval.start, sp.Min(interval.end, _USUAL))
    try:
        with precision(256):
            centre = nearest if nearest.is_Rational else to_rational(constant(nearest))
    except NotEnclosed:
        return []
    steps = (0, 1, -1, 2, -2)
    near = [(sp.floor(centre * d) + k) / d for d in _DENOMINATORS[: 1 if whole else None] for k in steps]
    far = [sp.floor(centre) + side * 10**k for k in (1, 2, 3, 6) for side in (1, -1)]

    def inside(numbers: list[sp.Expr]) -> Iterator[sp.Expr]:
        return (x for x in dict.fromkeys(numbers) if interval.start < x < interval.end)

    ends = [x for x in (interval.start, interval.end) if interval.contains(x) is sp.true]
    return [*islice(inside(near), 6), *(x for x in ends if x.is_Integer or not whole), *inside(far)]


def choices(parameters: Sequence[Parameter]) -> Iterator[tuple[Parameter, ...]]:
    """The parameters with values for those that are marked as chosen, so that every range is met."""
    trials = iter(range(_MOST_TRIALS))

    def extend(done: tuple[Parameter, ...]) -> Iterator[tuple[Parameter, ...]]:
        if len(done) == len(parameters):
            yield done
            return
        p = parameters[len(done)]
        for value, _ in zip(_options(p, done), trials, strict=False):
            yield from extend((*done, replace(p, value=value)))

    return extend(())


def _options(p: Parameter, earlier: Sequence[Parameter]) -> list[sp.Expr]:
    if p.integer and p.chosen and p.allowed is not None:
        return simple_values(p.allowed, whole=True)
    if p.range is None or not (p.chosen or p.depends_on):
        return [p.value]
    values = {q.symbol: q.value for q in earlier}
    try:
        within = {n: range_at(p, {q: value.subs(N, n) for q, value in values.items()}) for n in _SIZES}
    except InputError:
        return []
    options = _candidates(p.range, within[_SIZES[0]], values) if p.chosen else [p.value]
    sizes = _SIZES if p.chosen else _SIZES[:1]
    return [x for x in options if all(within[n].contains(x.subs(N, n)) is sp.true for n in sizes)]


def _candidates(own: sp.Interval, now: sp.Set, values: Mapping[sp.Symbol, sp.Expr]) -> list[sp.Expr]:
    """Numbers in the range as it is now, or a formula that moves along with ends that are tied to n."""
    numbers = simple_values(now) if isinstance(now, sp.Interval) else list(now)
    start, end = own.start.xreplace(values), own.end.xreplace(values)
    if not (start.has(N) or end.has(N)):
        return numbers
    moving = start + 1 if end == sp.oo else end - 1 if start == -sp.oo else (start + end) / 2
    return [moving] if start.has(N) else [*numbers, moving]
