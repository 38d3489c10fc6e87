"""One scale of growth in terms of another."""

from typing import NamedTuple

import sympy as sp

from kernelcheck.proof.asymptotics.scales import LEVELS, Exponent, NoExpansion, Scale, Tail, tidy
from kernelcheck.proof.exact.signs import plainest


class Relative(NamedTuple):
    """value ≍ scale(key). Each (K, c) in `logs` says that the logarithm of the key before it is about c·K."""

    scale: Scale
    logs: tuple[tuple[Scale, sp.Expr], ...]


def relative_scale(tail: Tail, value: Scale, key: Scale) -> Relative:
    """The value as a product of powers of the key, which must grow, and of its iterated logarithms."""
    powers: list[sp.Expr] = []
    logs: list[tuple[Scale, sp.Expr]] = []
    for _ in range(LEVELS):
        large, c = _top(tail, key)
        a = sp.S.Zero
        if tail.trend(value):
            mine, d = _top(tail, value)
            both_scales = isinstance(mine, Scale) and isinstance(large, Scale)
            if mine == large or (both_scales and not tail.compare(_scale(mine), _scale(large))):
                a = tidy(plainest(sp.factor(d / c)))
        powers.append(a)
        value = value.over(key.power(a))
        if not tail.trend(value):
            unused = [sp.S.Zero for _ in range(len(powers), LEVELS)]
            return Relative(Scale((*powers, *unused)), tuple(logs))
        key = _scale(large)
        logs.append((key, c))
    raise NoExpansion


def _scale(large: Scale | Exponent) -> Scale:
    return large.scale if isinstance(large, Exponent) else large


def _top(tail: Tail, m: Scale) -> tuple[Scale | Exponent, sp.Expr]:
    """The largest term of log m."""
    top = tail.log_terms(m)[0].scale
    members = [(large, c) for large, c in m.log() if not tail.compare(_scale(large), top)]
    if len(members) > 1:
        raise NoExpansion
    return members[0]
