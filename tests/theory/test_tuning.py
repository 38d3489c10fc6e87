import math

import pytest
import sympy as sp

from kernelcheck import InputError, analyze, check, tune
from kernelcheck.formula.symbols import N
from kernelcheck.theory.search.tuning import observed_law


def test_one_parameter_and_its_law():
    result = tune("bai-3", n=["1e2", "1e6", "1e9", "1e12"])
    row = result.rows[1]
    assert row.bound.inner <= 165_000 and row.bound.status == "proved"
    assert analyze(result.psi, parameters=row.values, n=10**6, run=False).bound.inner == row.bound.inner
    assert 0.45 < result.laws["q"].coeff(sp.log(N)) < 0.6


def test_two_parameters():
    formula, start = "(t^2-1)/2 + (exp(p*(t^(-q)-1))-1)/(p*q)", {"p": 1, "q": 2}
    [row] = tune(formula, parameters=start, assume=["p >= 1", "q >= 1"], n=10**6).rows
    assert set(row.values) == {"p", "q"} and row.bound.inner < 230_000
    one = tune(formula, parameters=start, assume=["p >= 1", "q >= 1"], n=10**6, over="p")
    assert one.held == {"q": 2} and "with q = 2" in str(one)
    [held] = one.rows
    assert set(held.values) == {"p"} and held.bound.inner > row.bound.inner


def test_only_values_that_are_proved_eligible():
    [row] = tune("self-regular").rows
    assert row.values["p"] == 1 and check(tune("self-regular").psi, parameters=row.values).eligible


def test_theta_and_tau():
    [row] = tune("logarithmic", n=1000, over="theta,tau").rows
    assert row.bound.total < analyze("logarithmic", n=1000, theta="1/sqrt(n)", tau=1, run=False).bound.total


@pytest.mark.parametrize(
    ("kernel", "options", "message"),
    [
        ("logarithmic", {}, "nothing to tune"),
        ("bai-3", {"over": "sigma"}, "sigma cannot be tuned"),
        ("self-regular", {"assume": "p >= 2"}, "no value that was tried is proved eligible"),
    ],
)
def test_plain_messages(kernel, options, message):
    with pytest.raises(InputError, match=message):
        tune(kernel, **options)


def test_laws():
    sizes = [10**k for k in (2, 4, 8, 12)]
    assert observed_law(sizes, [3, 3, 3, 3]) == 3
    assert observed_law(sizes, [2 / math.sqrt(n) for n in sizes]) == 2 / sp.sqrt(N)
    assert observed_law(sizes, [1 + math.log(math.log(n)) for n in sizes]) == 1 + sp.log(sp.log(N))
