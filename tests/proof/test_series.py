"""A series must hold on its whole tail, and give the right dominant term."""

import random

import mpmath as mp
import pytest
import sympy as sp
from flint import arb

from kernelcheck.formula.symbols import T, X
from kernelcheck.numeric.intervals import NotEnclosed, precision
from kernelcheck.proof.asymptotics.comparison import integral_diverges, relation
from kernelcheck.proof.asymptotics.expansion import INFINITY, ORIGIN, End, Expansion, dominant_term
from kernelcheck.proof.asymptotics.scales import NeedsTerms, NoExpansion, Tail
from kernelcheck.proof.exact.polynomials import is_zero
from kernelcheck.proof.exact.signs import sign
from tests import oracle

ENDS = (ORIGIN, INFINITY, End(sp.S.One, 1), End(sp.S.One, -1))


def series_holds(f, end, start, length):
    """Whether the series encloses f at points of the tail; None if there is no series."""
    try:
        with precision():
            series = Expansion(T, end, Tail(arb(start)), length)(f)
    except (NeedsTerms, NoExpansion, NotEnclosed):
        return None
    y = end.y(T)
    with mp.workdps(oracle.DIGITS):
        for factor in (1, sp.Rational(3, 2), 4):
            t = oracle.number(end.at(sp.S(start * factor)))
            value = oracle.at(f, t)
            terms = [oracle.at(c * m.expression(y), t) for m, c in series.terms]
            spans = [
                [oracle.number(e) * oracle.at(m.expression(y), t) for e in r] for m, r in series.remainders
            ]
            slack = (abs(value) + mp.fsum(map(abs, terms)) + 1) * mp.mpf(10) ** (
                -12 if f.has(sp.Integral) else -90
            )
            if (
                not mp.fsum(map(min, spans)) - slack
                <= value - mp.fsum(terms)
                <= mp.fsum(map(max, spans)) + slack
            ):
                return False
    return True


@pytest.mark.parametrize("seed", range(12))
def test_random_series_enclose_their_functions(seed):
    rng = random.Random(seed)
    functions = [oracle.expression(rng), oracle.expression(rng), oracle.integral(rng)]
    found = [series_holds(f, end, rng.choice([8, 30]), rng.choice([2, 3])) for f in functions for end in ENDS]
    assert False not in found and found.count(True) >= 6


@pytest.mark.parametrize("f", [sp.erf(1 / T), sp.erf(2 - T), sp.erfi(T) * sp.exp(-(T**2))], ids=str)
def test_series_of_error_functions(f):
    found = [series_holds(f, end, 8, 3) for end in (ORIGIN, INFINITY)]
    assert found == [True, True]


@pytest.mark.parametrize(
    ("f", "end", "scale", "coefficient"),
    [
        (sp.tan(3 * sp.atan(T) - sp.pi) / T, INFINITY, 1, sp.Rational(1, 3)),  # sympy.limit says 0
        (T**4 * sp.tan(sp.pi / (2 * T + 2)) ** 4, ORIGIN, 1, 16 / sp.pi**4),
        (sp.coth(T) - 1 / T, ORIGIN, T, sp.Rational(1, 3)),
        (sp.exp(1 / T) / 10**40 - T**-50, ORIGIN, sp.exp(1 / T), sp.Rational(1, 10**40)),
        (2**T - sp.exp(T * sp.log(2)) + 4 ** (T / 2) - 2**T + T, INFINITY, T, 1),
        (sp.log(sp.log(1 + sp.exp(sp.exp(T)))), INFINITY, T, 1),
        (sp.Integral(sp.exp(X), (X, 1, T)) / sp.exp(T), INFINITY, 1, 1),
        (T - 1 - sp.log(T), End(sp.S.One, 1), (T - 1) ** 2, sp.S.Half),
    ],
    ids=str,
)
def test_dominant_terms(f, end, scale, coefficient):
    lead = dominant_term(f, T, end).lead
    assert is_zero(lead.scale.expression(end.y(T)) - scale)
    assert oracle.number(lead.size.lo) <= oracle.number(sp.S(coefficient)) <= oracle.number(lead.size.hi)
    assert lead.coefficient is None or sign(lead.coefficient - coefficient) == 0


def test_an_oscillating_function_has_no_dominant_term():
    assert dominant_term(sp.sin(T), T, INFINITY) is None


def test_a_large_remainder_does_not_make_a_large_exponent():
    bounded = sp.exp(T * (sp.sin(T) + 1 / T) - T * sp.sin(T))
    assert dominant_term(bounded, T, INFINITY) is None


def test_one_function_in_terms_of_another():
    key = sp.exp(sp.exp(1 / T))
    assert relation(key * sp.exp(1 / T) / T**2, key, T, ORIGIN).scale.powers == (1, 1, 2, 0)


@pytest.mark.parametrize(
    ("f", "diverges"),
    [
        (1 / T, True),
        (T ** sp.Rational(-99, 100), False),
        (-1 / (T * sp.log(T)), True),
        (1 / (T * sp.log(T) ** 2), False),
    ],
    ids=str,
)
def test_divergence_at_zero(f, diverges):
    assert integral_diverges(dominant_term(f, T, ORIGIN), ORIGIN) == diverges


@pytest.mark.parametrize(
    ("f", "zero"),
    [
        (sp.coth(T) ** 2 - 1 - sp.sinh(T) ** -2, True),
        (sp.sin(2 * T) - 2 * sp.tan(T) * sp.cos(T) ** 2, True),
        ((sp.sqrt(1 + T) - 1) * (sp.sqrt(1 + T) + 1) - T, True),
        (sp.log(6 * T) - sp.log(2) - sp.log(3) - sp.log(T), True),
        (sp.sqrt((T - 2) ** 2) - (T - 2), False),
        (sp.sin(T) ** 2 + sp.cos(T) ** 2 - 1 + sp.Rational(1, 10**300), False),
        (
            sp.coth(sp.Rational(152928, 100003)) - sp.coth(1),
            False,
        ),  # a polynomial of degree 300,000 in e^(1/100003)
    ],
    ids=str,
)
def test_exact_zeros(f, zero):
    assert is_zero(f) == zero
