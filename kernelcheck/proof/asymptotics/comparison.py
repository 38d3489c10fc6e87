"""How one expression grows in terms of another, and whether an integral diverges."""

from collections.abc import Mapping

import sympy as sp

from kernelcheck.numeric.intervals import NotEnclosed, precision
from kernelcheck.proof.asymptotics.expansion import Dominant, End, dominant_term, tail_precision
from kernelcheck.proof.asymptotics.growth import Relative, relative_scale
from kernelcheck.proof.asymptotics.scales import ONE, NoExpansion, Scale


def trend(found: Dominant) -> int:
    """1 if the expression is unbounded at that end, -1 if it tends to 0, and otherwise 0."""
    with precision(tail_precision(found.k)):
        return found.tail.trend(found.lead.scale)


def relation(
    value: sp.Expr,
    key: sp.Expr,
    variable: sp.Symbol,
    end: End,
    values: Mapping[sp.Symbol, sp.Expr] | None = None,
) -> Relative | None:
    """F with |value| ≍ F(|key|) at that end, where the key must be unbounded; None if none was found."""
    above, below = (dominant_term(f, variable, end, values=values) for f in (value, key))
    if above is None or below is None or trend(below) <= 0:
        return None
    try:
        with precision(tail_precision(below.k)):
            return relative_scale(below.tail, above.lead.scale, below.lead.scale)
    except (NoExpansion, NotEnclosed):
        return None


def integral_diverges(found: Dominant, end: End) -> bool | None:
    """Whether the integral of the expression up to that end is infinite; None if it is too close to call."""
    m = found.lead.scale.times(Scale.level(0).power(sp.Integer(-2 if end.finite else 0)))
    # The border between the two cases is next to 1/(y log y log log y), which itself diverges.
    ratio = m.times(Scale((sp.S.One, sp.S.One, sp.S.One, sp.S.Zero)))
    if ratio != ONE and all(power == 0 for power in ratio.powers[:3]):
        return None
    with precision(tail_precision(found.k)):
        try:
            return found.tail.trend(ratio) >= 0
        except (NoExpansion, NotEnclosed):
            return None
