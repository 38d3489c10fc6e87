"""Elementary functions of truncated Taylor series with ball coefficients."""

from flint import arb, arb_series

from kernelcheck.formula.functions import TABLE
from kernelcheck.numeric.intervals import Interval, NotEnclosed, integer_power


def reciprocal(u: arb_series) -> arb_series:
    # Arb would cancel a common zero and silently shorten the series.
    if not (u[0] > 0 or u[0] < 0):
        raise NotEnclosed
    return u.inv()


def power(u: arb_series, k: int) -> arb_series:
    return integer_power(reciprocal(u) if k < 0 else u, abs(k))


def apply(name: str, u: arb_series) -> arb_series:
    """The series of the elementary function of that name."""
    function = TABLE[name]
    if function.series is None or function.off_cuts is None or not function.off_cuts(u[0]):
        raise NotEnclosed
    try:
        return function.series(u)
    except ZeroDivisionError:
        raise NotEnclosed from None


def checked(u: arb_series) -> arb_series:
    """The series, if it is finite. A product with an exact zero would later hide a nan."""
    if not all(map(arb.is_finite, u.coeffs())):
        raise NotEnclosed
    return u


def with_constant(u: arb_series, constant: arb, length: int) -> arb_series:
    """The series with another constant term."""
    return arb_series([constant, *u.coeffs()[1:]], prec=length)


def taylor_range(centre: arb_series, remainder: arb, order: int, radius: arb) -> Interval:
    """The range over |h| <= radius of Σ centre[k] h^k (k < order) + remainder·h^order."""
    spread, step = arb(0), arb(1)
    for k in range(1, order):
        step *= radius
        spread += abs(centre[k]) * step
    spread = (spread + abs(remainder) * step * radius).upper()
    return Interval.around(centre[0] - spread, centre[0] + spread)
