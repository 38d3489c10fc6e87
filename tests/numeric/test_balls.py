"""Every enclosure must hold a high-precision value that was computed without Arb."""

import itertools
import random

import mpmath as mp
import pytest
import sympy as sp
from flint import arb, arb_series, ctx

from kernelcheck.formula.symbols import FUNCTIONS, T, X
from kernelcheck.numeric.balls import constant, program
from kernelcheck.numeric.exact import differentiate
from kernelcheck.numeric.intervals import Interval, NotEnclosed, precision
from kernelcheck.numeric.inverse import Along, Y
from kernelcheck.numeric.quadrature import Primitive
from kernelcheck.numeric.rounding import exact_text, float_above, round_down, round_up
from tests import oracle

R = sp.Rational


@pytest.fixture(autouse=True)
def _precise():
    with precision(), mp.workdps(oracle.DIGITS):
        yield


def holds(enclosure, value, slack=0):
    lo, hi = enclosure if isinstance(enclosure, Interval) else Interval.around(enclosure)
    slack = abs(value) * (slack or mp.mpf(10) ** -100) + mp.mpf(10) ** -100
    return oracle.number(lo) - slack <= value <= oracle.number(hi) + slack


@pytest.mark.parametrize("seed", range(40))
def test_balls_ranges_and_series_enclose_mpmath(seed):
    rng = random.Random(seed)
    f = oracle.expression(rng)
    compiled, lo = program(f, T), R(rng.randint(10, 400), 100)
    hi = lo * (1 + R(1, rng.choice([10, 50, 1000])))
    box = Interval.around(constant(lo), constant(hi))
    assert holds(compiled.ball(constant(lo)), oracle.at(f, oracle.number(lo)))
    for k in range(7):
        value = oracle.at(f, oracle.number(lo + (hi - lo) * k / 6))
        assert holds(compiled.range(box), value) and holds(compiled.range(box, taylor=True), value)
    series = compiled.series(arb_series([constant(lo), 1], prec=7), 7)
    for k, value in enumerate(mp.taylor(lambda t: oracle.at(f, t), oracle.number(lo), 6)):
        assert holds(series[k], value)


@pytest.mark.parametrize("function", FUNCTIONS, ids=str)
def test_every_allowed_function(function):
    f, point = function(T), R(7, 4) if function in (sp.acosh, sp.acoth) else R(3, 5)
    assert holds(program(f, T).ball(constant(point)), oracle.at(f, oracle.number(point)))
    slope = mp.diff(lambda t: oracle.at(f, t), oracle.number(point))
    assert holds(program(differentiate(f, T), T).ball(constant(point)), slope)


@pytest.mark.parametrize("seed", range(10))
def test_integrals_enclose_quadrature(seed):
    rng = random.Random(seed)
    f, point = oracle.integral(rng), rng.choice([R(1, 50), R(2, 3), R(5), R(3000)])
    ball = program(f, T).ball(constant(point))
    assert holds(ball, oracle.at(f, oracle.number(point)), slack=1e-14) and ball.rel_accuracy_bits() > 40


def test_an_integral_stays_clear_of_branch_cuts():
    f = sp.Integral(sp.sqrt(X), (X, 1, T))
    assert holds(program(f, T).ball(arb(4)), mp.mpf(14) / 3)


def test_series_of_an_inverse_function_and_of_an_integral():
    root = Along(Y, Y**2 - 1, sp.S.One, T)  # √(1 + t)
    for f, same in ((root, sp.sqrt(1 + T)), (sp.Integral(1 / X, (X, 1, T**2)), 2 * sp.log(T))):
        series = program(f, T).series(arb_series([2, 1], prec=7), 7)
        for k, value in enumerate(mp.taylor(lambda t, same=same: oracle.at(same, t), 2, 6)):
            assert holds(series[k], value) and series[k].rad() < 1e-8


@pytest.mark.parametrize(
    "f", [1 / (T - 2), sp.log(T - 2), sp.sqrt(2 - T), sp.tan(T), sp.cot(T + 1), sp.coth(T - 2)], ids=str
)
def test_no_enclosure_across_a_singularity(f):
    with pytest.raises(NotEnclosed):
        program(f, T).range(Interval(arb(1), arb(3)), taylor=True)


def test_a_float_is_never_taken_for_exact():
    with pytest.raises(NotEnclosed):
        constant(sp.Float(0.1))


def test_precision_is_restored():
    with pytest.raises(ZeroDivisionError), precision(999):
        raise ZeroDivisionError
    assert ctx.prec == 128


def test_rounding_goes_to_the_safe_side():
    third = constant(R(1, 3))
    assert (round_down(third, 3), round_up(third, 3), round_up(-third, 1)) == (
        R(333, 1000),
        R(334, 1000),
        R(-3, 10),
    )
    assert float_above(third, 4) == 0.3334


@pytest.mark.parametrize(
    "text", ["6", "5.27", "1/3", "1e-31", "0.001", "-2.5", "1.5e20", "2.999997", "120", "0"]
)
def test_exact_text_reads_back(text):
    assert exact_text(R(text)) == text


def test_a_product_of_intervals_is_the_hull_of_its_corners():
    ends = list(itertools.combinations_with_replacement((-3, -1, 0, 2, 5), 2))
    for one, other in itertools.product(ends, ends):
        corners = [a * b for a in one for b in other]
        found = Interval(*map(arb, one)).times(Interval(*map(arb, other)))
        assert (found.lo, found.hi) == (min(corners), max(corners))


def test_an_interrupt_inside_quadrature_comes_out_as_itself():
    def interrupted(_):
        raise KeyboardInterrupt

    with precision(), pytest.raises(KeyboardInterrupt):
        Primitive(interrupted, interrupted)(arb(2))
