"""One scale of growth in terms of another."""

import sympy as sp

from kernelcheck.proof.scales import LEVELS, Exponent, NoExpansion, Scale, Tail, tidy


def relative_scale(tail: Tail, value: Scale, key: Scale) -> Scale:
    """F with value ≍ F(key), a product of powers of the key and of its iterated logarithms. The key grows."""
    powers = []
    for level in range(LEVELS):
        large, c = _top(tail, key)
        a = sp.S.Zero
        if tail.trend(value):
            mine, d = _top(tail, value)
            if mine == large or (
                isinstance(mine, Scale) and isinstance(large, Scale) and not tail.compare(mine, large)
            ):
                a = tidy(sp.factor(d / c))
        powers.append(a)
        value = value.over(key.power(a))
        if not tail.trend(value):
            return Scale((*powers, *[sp.S.Zero] * (LEVELS - level - 1)))
        key = large.scale if isinstance(large, Exponent) else large  # ≍ log key
    raise NoExpansion


def _top(tail: Tail, m: Scale) -> tuple[Scale | Exponent, sp.Expr]:
    """The largest term of log m."""
    top = tail.log_terms(m)[0][0]
    members = [
        (large, c)
        for large, c in m.log()
        if not tail.compare(large.scale if isinstance(large, Exponent) else large, top)
    ]
    if len(members) > 1:
        raise NoExpansion
    return members[0]
