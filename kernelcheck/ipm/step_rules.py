"""The step rules that look along the direction. Each is given α ↦ Ψ, which is inf outside the cone."""

import math
from collections.abc import Callable

Merit = Callable[[float], float]

FRACTION = 0.95
_REACH = 0.99  # the search stays this far inside, which only binds for a weak barrier
_GAIN = 0.003  # the search ends when no more than this share of Ψ seems left to gain
_WIDTH = 0.25  # or when the best step is known to within this share
_MAX_TRIALS = 40


def boundary_step(merit: Merit, psi: float, boundary: float) -> float:
    """The papers' practical rule. It is halved until Ψ falls, or a steep kernel would cycle."""
    alpha = min(1.0, FRACTION * boundary)
    for _ in range(60):
        if merit(alpha) < psi:
            break
        alpha /= 2
    return alpha


def search_step(merit: Merit, psi: float, delta: float, boundary: float, default: float) -> float:
    """A minimiser of Ψ along the direction. The default step is a candidate, unless it is nan."""
    # The tangent at 0, with slope -2δ², reaches Ψ = 0 at Ψ/(2δ²): that sets the scale.
    reach = _REACH * boundary
    first = min(reach, 4 * psi / delta / delta) if delta < 1e3 or math.isinf(reach) else reach
    values = {0.0: psi, first: merit(first)}
    for _ in range(_MAX_TRIALS):
        alpha = _next_trial(values, reach)
        if alpha is None or alpha in values:
            break
        values[alpha] = merit(alpha)
    if default > 0:
        values[default] = merit(default)
    return min(values, key=values.__getitem__)


def _next_trial(values: dict[float, float], reach: float) -> float | None:
    """Successive parabolas inside a bracket; None once the best step is good enough."""
    steps = sorted(values)
    k = min(range(len(steps)), key=lambda i: values[steps[i]])
    b = steps[k]
    if k == 0:
        return steps[1] / 2 if len(steps) == 2 else steps[1] / 4
    a = steps[k - 1]
    if k == len(steps) - 1:
        if b < reach:
            return min(reach, 3 * b)
        return 0.94 * b if a == 0 else None
    c = steps[k + 1]
    if c - a <= _WIDTH * b and values[c] < math.inf:
        return None
    fall, rise = (values[a] - values[b]) / (b - a), (values[c] - values[b]) / (c - b)
    # Were Ψ convex, it could lie at most this far below its best known value.
    left, right = rise * (b - a), fall * (c - b)
    if max(left, right) <= 8 * _GAIN * min(values[b], values[0.0] - values[b]):
        return None
    if math.isfinite(fall + rise):
        vertex = (a + b) / 2 + (c - a) / 2 * fall / (fall + rise)
        if abs(vertex - b) > 0.1 * (c - a) and rise < 30 * fall:
            return vertex
    return b - min(0.38 * (b - a), 1.6 * (c - b)) if b - a > c - b else b + 0.38 * (c - b)
