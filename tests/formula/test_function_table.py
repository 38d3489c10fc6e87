"""Every fact in the table of functions, against mpmath."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from flint import acb, arb, arb_series

from kernelcheck.export.languages import MATLAB, NUMPY
from kernelcheck.formula import functions
from kernelcheck.formula.functions import TABLE, NotZero, PoleAtZero, Poles, Rising, Valley, Wave, Where
from kernelcheck.formula.names import function_name
from kernelcheck.formula.symbols import T
from kernelcheck.numeric import jets
from kernelcheck.numeric.balls import Program
from kernelcheck.numeric.intervals import Interval, NotEnclosed, precision, to_fraction
from kernelcheck.proof.asymptotics.expansion import INFINITY, Expansion
from kernelcheck.proof.asymptotics.scales import NoExpansion, Tail
from kernelcheck.proof.exact.ranges import Range
from kernelcheck.support.errors import InputError

U = sp.Symbol("u", real=True)
GRID = [k / 8 for k in range(-56, 57)]  # exact in binary, with 0 and ±1
IN_MPMATH = {}  # for a function that mpmath calls by another name
LEFT_OUT = {("acot", 0)}  # points at which it has a value, but jumps, or its derivative's formula has none


def having(field):
    chosen = [function for function in TABLE.values() if getattr(function, field) is not None]
    return pytest.mark.parametrize("function", chosen, ids=lambda function: function.name)


@pytest.fixture(autouse=True)
def digits():
    with mp.workdps(40), precision():
        yield


def reference(function):
    return IN_MPMATH.get(function.name) or getattr(mp, function.name)


def real_value(function, x):
    """None where it has no real value."""
    try:
        y = reference(function)(mp.mpf(x))
    except ZeroDivisionError:
        return None
    return mp.re(y) if mp.isfinite(y) and mp.im(y) == 0 else None


def allows(function, x, strictly=False):
    match function.domain:
        case NotZero():
            return x != 0
        case Where(margin, closed):
            found = margin(sp.Rational(x) if isinstance(x, float) else x)
            return bool(found >= 0 if closed and not strictly else found > 0)
    return True


def inside(function):
    return [x for x in GRID[::3] + [0.0, 0.125] if allows(function, x, strictly=True)]


def in_mpmath(formula):
    return sp.lambdify(U, formula(U), "mpmath")


def number(ball):
    return mp.mpf(to_fraction(ball).numerator) / to_fraction(ball).denominator


def close(a, b, tolerance=1e-25):
    return abs(a - b) <= tolerance * (1 + abs(b))


@having("spellings")
def test_spellings(function):
    assert {function_name(word) for word in (function.name, *function.spellings)} == {function.name}


@having("domain")
def test_domain(function):
    for x in GRID:
        left_out = (function.name, x) in LEFT_OUT
        assert allows(function, x) == (real_value(function, x) is not None and not left_out), x
    for k in range(-3, 4):  # poles that the grid cannot hit
        if abs(real_value(function, k * mp.pi / 2) or 0) > 1e30:
            assert not allows(function, k * sp.pi / 2)


@having("derivative")
def test_derivative(function):
    derivative = in_mpmath(function.derivative)
    assert all(close(derivative(mp.mpf(x)), mp.diff(reference(function), x)) for x in inside(function))


@having("growth")
def test_growth(function):
    size = max(abs(real_value(function, x) or 0) for x in (-1000, 1000))
    assert function.growth == (round(mp.log(mp.log(size), 1000)) if size > 1e30 else 0)


@having("zeros")
def test_zeros(function):
    values = {x: real_value(function, x) for x in GRID if allows(function, x)}
    assert [x for x, y in values.items() if y == 0] == ([0] if function.zeros == "only at 0" else [])
    for a, b in pairwise(values):
        if values[a] * values[b] < 0:  # only across a pole
            assert min(abs(values[a]), abs(values[b])) > 1


@having("shape")
def test_shape_and_limits(function):
    f, shape = reference(function), function.shape
    match shape:
        case Rising(start, lower, upper):
            assert all(allows(function, x) == (x > start) for x in GRID)
            assert all(f(a) < f(b) for a, b in pairwise(x for x in GRID if x > start))
            for end, limit in ((start, lower), (math.inf, upper)):
                assert float(f(mp.mpf(end))) == pytest.approx(float(limit))
        case Valley(least):
            assert f(0) == least and all(f(x) < least + mp.exp(x * x) for x in GRID)
            assert all((f(a) < f(b)) == (a >= 0) for a, b in pairwise(GRID))
        case PoleAtZero():
            assert all(is_monotone(f, [side * x for x in GRID if x > 0]) for side in (-1, 1))
        case Wave(shift) | Poles(shift):
            for k in range(-2, 3):
                turn = (k - shift) * mp.pi
                assert is_monotone(f, [turn + j * mp.pi / 50 for j in range(1, 50)])
                if isinstance(shape, Wave):
                    assert close(abs(f(turn)), 1) and close(f(turn + mp.pi), -f(turn))
                else:
                    assert abs(f(turn + 1e-20)) > 1e15


def is_monotone(f, points):
    return len({f(a) < f(b) for a, b in pairwise(points)}) == 1


@having("shape")
def test_ranges_hold_the_values(function):
    for lo, hi in ((-7, -5), (-2, 2), (-0.5, 0.25), (0, 1), (0.25, 1), (1, 2), (0.5, 7)):
        values = [real_value(function, x) for x in GRID if lo <= x <= hi]
        closed = Range(Fraction(lo), Fraction(hi), True, True)
        for given, exact in ((Interval(arb(lo), arb(hi)), to_fraction), (closed, Fraction)):
            try:
                found = given.apply(function.name)
            except NotEnclosed:
                continue
            assert None not in values
            assert float(exact(found.lo)) <= float(min(values)) and float(max(values)) <= float(
                exact(found.hi)
            )


@having("basic")
def test_basic_form(function):
    basic = in_mpmath(function.basic)
    assert all(close(basic(mp.mpf(x)), real_value(function, x)) for x in inside(function))


@having("reciprocal_of")
def test_reciprocal(function):
    other = TABLE[function.reciprocal_of.__name__]
    assert all(close(real_value(function, x) * real_value(other, x), 1) for x in inside(function))


@having("ball")
def test_ball(function):
    for x in GRID:
        ball = function.ball(arb(x))
        assert ball.is_finite() == allows(function, x)
        assert not ball.is_finite() or close(number(ball), real_value(function, x))


@having("off_cuts")
def test_no_jump_off_the_cuts(function):
    f, nudge = reference(function), mp.mpc(1e-20, 1e-20)
    for z in (2, -2, 0.5, -0.5, 2j, -2j, 0.5j, -0.5j, 1 + 1j):
        if function.off_cuts(acb(z)):
            assert close(f(z + nudge), f(z - nudge), 1e-15)
            assert complex(function.ball(acb(z))) == pytest.approx(complex(f(z)))


@having("series")
def test_series(function):
    for x in inside(function)[::5]:
        series = jets.apply(function.name, arb_series([x, 1], prec=4))
        wanted = mp.taylor(reference(function), x, 3)
        assert all(close(number(series[k]), c) for k, c in enumerate(wanted))


@having("far")
def test_asymptotic_series(function):
    for side in (side for side in (-1, 1) if allows(function, side * 9.0)):
        series = Expansion(T, INFINITY, Tail(arb(8)), 3)(function.sympy(side * T, evaluate=False))
        y = sp.Integer(9)
        exact = sum(mp.mpf((c * m.expression(y)).evalf(40)) for m, c in series.terms)
        slack = sum(max(abs(number(e)) for e in r) * m.expression(y).evalf(40) for m, r in series.remainders)
        value = real_value(function, side * 9)
        assert abs(value - exact) <= slack + 1e-30 * abs(value)


@having("floats")
def test_floats(function):
    points = inside(function)
    wanted = [float(real_value(function, x)) for x in points]
    assert function.floats(np.array(points)) == pytest.approx(wanted, rel=1e-12)


@having("sign_and_log")
def test_floats_past_overflow(function):
    for x in (-800.0, -0.5, 0.5, 800.0):
        sign, log = function.sign_and_log(np.float64(x))
        value = real_value(function, x)
        assert sign == mp.sign(value) and log == pytest.approx(float(mp.log(abs(value))))


@having("numpy")
def test_exported_numpy(function):
    formulas = dict.fromkeys(("psi", "dpsi", "d2psi", "d3psi"), function.sympy(T))
    formulas |= dict.fromkeys(("psi_at_one", "dpsi_at_one"), sp.S.Zero)
    exec(NUMPY.write("kernel", [], {}, formulas), exported := {})
    points = inside(function)
    assert exported["d2psi"](points) == pytest.approx([float(real_value(function, x)) for x in points])


def test_a_rounded_start_is_refused():
    pytest.raises(ValueError, Rising, -1 / math.e, -sp.S.One, sp.oo)


def test_a_function_in_its_own_derivative_is_not_expanded_by_its_slope(monkeypatch):
    circular = replace(TABLE["erf"], derivative=lambda u: 1 - sp.erf(u))
    monkeypatch.setitem(functions._BY_CLASS, sp.erf, circular)
    pytest.raises(NoExpansion, Expansion(T, INFINITY, Tail(arb(8)), 3), sp.erf(T))


def test_a_missing_fact_means_cannot(monkeypatch):
    missing = dict.fromkeys(("shape", "off_cuts", "series", "far", "numpy", "matlab"))
    bare = replace(TABLE["erf"], **missing)
    monkeypatch.setitem(TABLE, "erf", bare)
    monkeypatch.setitem(functions._BY_CLASS, sp.erf, bare)
    program = Program(sp.erf(T), T)
    assert program.ball(arb(1)) > 0
    for attempt in (
        lambda: program.ball(acb(1, 1)),
        lambda: program.series(arb_series([1, 1], prec=3), 3),
        lambda: program.range(Interval(arb(1), arb(2))),
        lambda: Range(Fraction(1), Fraction(2)).apply("erf"),
    ):
        pytest.raises(NotEnclosed, attempt)
    pytest.raises(NoExpansion, Expansion(T, INFINITY, Tail(arb(8)), 3), sp.erf(T))
    for language in (NUMPY, MATLAB):
        pytest.raises(InputError, language.doprint, sp.erf(T))
