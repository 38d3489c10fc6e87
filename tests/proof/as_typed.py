"""Whether a statement holds at some points, by mpmath alone.

A formula is evaluated as it was typed, part by part, and nothing is rewritten. A part that has no real
value makes the whole undefined, even if it is then multiplied by 0.
"""

from functools import lru_cache

import sympy as sp
from mpmath import MPContext

from kernelcheck.formula.symbols import Relation, X
from kernelcheck.proof.statement import Defined, Fails

mp = MPContext()  # of its own, so that the precision of other tests is left alone
mp.dps = 60
NOISE = mp.mpf(10) ** -45  # what is left of a sum that cancels exactly, next to its terms
QUADRATURE_NOISE = mp.mpf(10) ** -9
NEAR = mp.mpf(10) ** -8  # how close the points come to an open end
PLANTED = (-2, -1, 0, 1, 2, 3)  # all the places where the generators put something bad
_NODES, _WEIGHTS = mp.gauss_quadrature(16, "legendre")


class Undefined(Exception):
    """A part of the formula has no real value."""


def value(f, point):
    """The value of f, where `point` maps each symbol to a number. Raises Undefined."""
    if f.is_Symbol:
        return point[f]
    if f.is_Rational:
        return mp.mpf(f.p) / f.q
    if f in (sp.pi, sp.E):
        return +mp.pi if f == sp.pi else +mp.e
    if isinstance(f, sp.Integral):
        upper = value(f.limits[0][2], point)
        parameters = frozenset((x, point[x]) for x in f.function.free_symbols - {X})
        return _integral(f.function, upper, parameters)
    return _apply(type(f).__name__, [value(part, point) for part in f.args])


def _apply(name, arguments):
    if name == "Add":
        return _sum(arguments)
    if name == "Mul":
        return mp.fprod(arguments)
    if name == "Pow":
        return _power(*arguments)
    return _function(name, _made_whole(arguments[0]))


def _sum(terms):
    total = mp.fsum(terms)
    return mp.zero if abs(total) <= NOISE * max(map(abs, terms)) else total


def _made_whole(x):
    """The whole number that x is, but for rounding. Otherwise x."""
    whole = mp.nint(x)
    return whole if abs(x - whole) <= NOISE * abs(whole) else x


def _power(base, exponent):
    """A negative base takes only whole exponents, and 0^0 is 1."""
    exponent = _made_whole(exponent)
    if (base == 0 and exponent < 0) or (base < 0 and not mp.isint(exponent)):
        raise Undefined(f"({mp.nstr(base)})^({mp.nstr(exponent)})")
    return base**exponent


def _function(name, u):
    if name == "Abs":
        return abs(u)
    if name in ("sin", "cos"):
        result = getattr(mp, name)(u)
        return mp.zero if abs(result) <= NOISE * abs(u) else result
    if name in ("tan", "sec"):
        return (_function("sin", u) if name == "tan" else 1) * _power(_function("cos", u), -1)
    if name in ("cot", "csc"):
        return (_function("cos", u) if name == "cot" else 1) * _power(_function("sin", u), -1)
    if name in ("coth", "csch", "acot", "acoth") and u == 0:
        raise Undefined(f"{name}(0)")
    result = getattr(mp, name)(u)
    if not isinstance(result, mp.mpf) or not mp.isfinite(result):
        raise Undefined(f"{name}({mp.nstr(u)})")
    return result


@lru_cache(maxsize=4096)
def _integral(integrand, upper, parameters):
    """From 1 to `upper`. The integrand must have values at the ends and at the planted places too."""
    if upper <= 0:
        raise Undefined(f"an integral up to {mp.nstr(upper)}")

    def height(x):
        return value(integrand, {**dict(parameters), X: x})

    upper = _made_whole(upper)
    for x in (upper, *map(mp.mpf, PLANTED)):
        if min(1, upper) <= x <= max(1, upper):
            height(x)
    # In log x the integrands here are tame, even if the limit is close to 0.
    half = mp.log(upper) / 2
    places = [mp.exp(half * (1 + node)) for node in _NODES]
    return half * mp.fsum(weight * x * height(x) for x, weight in zip(places, _WEIGHTS, strict=True))


def is_met(relation, point):
    """Raises Undefined. Sides with integrals that are too close to tell apart get the benefit of doubt."""
    left, right = value(relation.lhs, point), value(relation.rhs, point)
    gap = _sum([left, -right])
    rough = relation.lhs.has(sp.Integral) or relation.rhs.has(sp.Integral)
    if rough and 0 < abs(gap) <= QUADRATURE_NOISE * (1 + abs(left)):
        return True
    return {"<": gap < 0, "<=": gap <= 0, "==": gap == 0, ">=": gap >= 0, ">": gap > 0}[relation.op]


def _are_met(hypotheses, point):
    try:
        return all(is_met(hypothesis, point) for hypothesis in hypotheses)
    except Undefined:
        return False


def points_of(domain, given=(), start=None):
    """The planted places, the ends and a few others, as far as the spans and hypotheses allow them."""
    points = [start or {}]
    for span in domain:
        points = [{**point, span.variable: x} for point in points for x in _places(span, point)]
    return [point for point in points if _are_met(given, point)]


def _places(span, point):
    try:
        lo = -mp.inf if span.lo == -sp.oo else _made_whole(value(span.lo, point))
        hi = mp.inf if span.hi == sp.oo else _made_whole(value(span.hi, point))
    except Undefined:
        return []  # a span with an undefined end is empty
    if mp.isfinite(lo) and mp.isfinite(hi) and _sum([hi, -lo]) == 0:
        hi = lo
    ends = [lo if span.lo_closed else lo + NEAR, hi if span.hi_closed else hi - NEAR]
    candidates = {*map(mp.mpf, PLANTED), *ends, (3 * lo + 4 * hi) / 7}

    def is_inside(x):
        above = lo <= x if span.lo_closed else lo < x
        below = x <= hi if span.hi_closed else x < hi
        return above and below and (x > 0 or not span.variable.is_positive)

    return sorted(x for x in candidates if mp.isfinite(x) and is_inside(x))


def fault_at(claim, point):
    """Why the claim is false at the point, or None. Of smoothness, only that there are values is tested."""
    if isinstance(claim, Fails):
        places = points_of(claim.domain, claim.given, point)
        return None if any(fault_at(claim.claim, place) for place in places) else "it does not fail"
    try:
        if isinstance(claim, Relation):
            return None if is_met(claim, point) else "the relation is false"
        assert isinstance(claim, Defined)
        for operation in claim.operations:
            arguments = [value(argument, point) for argument in operation.arguments]
            if operation.name != "Integral":
                _apply(operation.name, arguments)
    except Undefined as error:
        return f"{error} is undefined"
    return None


def fault_of(statement):
    """Where and why the statement is false, or None if it holds at all its points."""
    for point in points_of(statement.domain, statement.given):
        if why := fault_at(statement.claim, point):
            place = ", ".join(f"{symbol} = {mp.nstr(x, 10)}" for symbol, x in point.items())
            return f"{why} at {place}" if place else why
    return None
