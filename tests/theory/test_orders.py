from functools import cache

import pytest
import sympy as sp

from kernelcheck import load_kernel
from kernelcheck.formula import parse_expression
from kernelcheck.formula.symbols import N
from kernelcheck.theory.complexity import Orders, fixed_orders
from kernelcheck.theory.evidence import LARGE, Evidence
from kernelcheck.theory.orders import OUTER, Order
from kernelcheck.theory.predict import certified

R = sp.Rational
FINITE = "(t^2-1)/2 + (exp(sigma*(1-t))-1)/sigma"


def order(text):
    return Order.of(parse_expression(text) * OUTER)


@cache
def orders_of(name):
    return Orders(load_kernel(name), 100, name == "cho", 1)


def test_orders_compare_and_print():
    texts = [
        "sqrt(n)",
        "sqrt(n)*log(log(n))",
        "3*sqrt(n)*log(n**2)",
        "sqrt(n)*(1 + log(n))**2",
        "n**(2/3) + sqrt(n)",
        "n/log(n)",
        "n",
    ]
    orders = [order(text) for text in texts]
    assert all(a < b and b > a and a != b for a, b in zip(orders, orders[1:], strict=False))
    assert [str(o) for o in orders[2:5]] == [
        "O(√n log n log(n/ε))",
        "O(√n (log n)² log(n/ε))",
        "O(n^(2/3) log(n/ε))",
    ]
    assert Order.of(parse_expression("n*(log(n) + log(1/epsilon))")) == order("n")
    assert Order.of(N) is None and order("exp(n)") is None
    with pytest.raises(TypeError):
        sorted([Order((sp.Symbol("q"),)), order("n")])


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("(t^2-1)/2 - (1-1/10^25)*log(t) + (1/t - 1)/10^25", "n**(3/4)"),
        ("(t^2-1)/2 + (exp(exp(1/t)-e)-1)/e", "sqrt(n)*log(n)*log(log(n))**2"),
        ("(t^2-1)/2 + sinh(1)^2*(exp(exp(coth(t)-coth(1))-1)-1)", "sqrt(n)*log(n)*log(log(n))**2"),
        ("2*(t^(3/2)-1)/3 - Integral(exp(2*(1/sqrt(x)-1)),(x,1,t))", "n**(2/3)*log(n)**3"),
        ("psi'(t) = t - (1+log(1+1/t))/(t*(1+log(2)))", "n/log(n)"),
        ("t - 1 + exp(1/t - 1) - 1", "n"),
    ],
)
def test_orders_come_from_the_asymptotics(formula, expected):
    assert fixed_orders(load_kernel(formula)).large_update == order(expected)


@pytest.mark.parametrize(
    ("name", "large", "small", "status"),
    [
        ("bai-3", "q*n**((q + 1)/(2*q))", "q**(3/2)*sqrt(n)", "proved"),
        ("bai-4", "q*n**((q + 1)/(2*q))", "q*sqrt(n)", "proved"),
        ("bai-7", "q*n", "q**2*sqrt(n)", "sampled"),
        ("peyghami", "p*n**((2*p + 1)/(4*p))", "p**(3/2)*sqrt(n)", "proved"),
        ("vaziri", "p*sqrt(n)*(1 + log(n)/p)**2", "p**(3/2)*sqrt(n)", "proved"),
    ],
)
def test_families(name, large, small, status):
    family = orders_of(name).family
    assert (family.large_update, family.small_update) == (
        parse_expression(large) * OUTER,
        parse_expression(small) * OUTER,
    )
    assert family.verdict.status == status


@pytest.mark.parametrize(
    ("name", "parameter"),
    [("bai-3", "q"), ("bai-4", "q"), ("peyghami", "p"), ("vaziri", "p"), ("cho", "sigma"), (FINITE, "sigma")],
)
def test_tied_to_log_n(name, parameter):
    finite = parameter == "sigma"
    found = Orders(load_kernel(name, parameters={parameter: "log(n)"}), 100, finite, 1).at_values()
    assert found.large_update == order("sqrt(n)*log(n)")
    assert found.verdict.status == ("sampled" if finite else "proved")


def test_the_best_choice():
    best = orders_of("bai-3").best()
    assert best.values == {"q": sp.log(N)} and best.large_update == order("sqrt(n)*log(n)")


def test_a_tie_that_leaves_the_range_or_grows_too_slowly_has_no_order():
    assert (
        Orders(load_kernel("bai-3", parameters={"q": "1000/n"}), 100, False, 1).at_values().large_update
        is None
    )
    slow = load_kernel(FINITE, parameters={"sigma": "1 + 1/log(n)"})
    assert Orders(slow, 100, True, 1).at_values().large_update is None


def test_certified_counts_expose_a_missing_factor():
    kernel = load_kernel("bai-3")
    evidence, q = Evidence(kernel, True, 1), kernel.parameters[0].symbol
    assert evidence.along_tie(sp.sqrt(N), LARGE, {q: sp.log(N)}) is None
    assert evidence.along_tie(sp.sqrt(N) * sp.log(N), LARGE, {q: sp.log(N)}).status == "sampled"
    assert evidence.across(N ** ((q + 1) / (2 * q)), LARGE, orders_of("bai-3").ranges, {q: sp.S(2)}) is None


@pytest.mark.parametrize("q", range(2, 21))
def test_root_n_is_eligible_with_at_most_75_root_n_inner_iterations(q):
    bound = certified(load_kernel("root-n").at(4**q), LARGE.setting(4**q))
    assert bound.status == "proved" and 69 * 2**q <= bound.inner <= 75 * 2**q


def test_root_n_has_its_order_only_along_its_tie():
    found = orders_of("root-n").at_values()
    assert found.large_update == order("sqrt(n)") and found.verdict.status == "sampled"
    assert orders_of("root-n").family is None  # n/2^q is false once 2^q passes √n
