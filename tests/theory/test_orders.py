import pytest
import sympy as sp

from kernelcheck import analyze, count, load_kernel
from kernelcheck.formula import parse_expression
from kernelcheck.formula.symbols import N
from kernelcheck.theory.goals.orders import OUTER, Order
from tests.cases import complexity_of

R = sp.Rational
FINITE = "(t^2-1)/2 + (exp(sigma*(1-t))-1)/sigma"


def order(text):
    return Order.of(parse_expression(text) * OUTER)


def at_values(source, **parameters):
    return complexity_of(load_kernel(source, parameters=parameters))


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
    assert at_values(formula).large_update == order(expected)


@pytest.mark.parametrize(
    ("name", "parameter"),
    [("bai-3", "q"), ("bai-4", "q"), ("peyghami", "p"), ("vaziri", "p"), ("cho", "sigma"), (FINITE, "sigma")],
)
def test_tied_to_log_n(name, parameter):
    found = at_values(name, **{parameter: "log(n)"})
    assert found.large_update == order("sqrt(n)*log(n)") and found.verdict.proved


def test_the_best_choice():
    best = analyze(
        "(t^2-1)/2 + (t^(1-q)-1)/(q-1)", parameters={"q": 2}, assume="q > 1", run=False
    ).complexity.best
    assert best.values == {"q": sp.log(N)} and best.large_update == order("sqrt(n)*log(n)")
    assert best.verdict.proved


def test_a_tie_that_leaves_the_range_or_grows_too_slowly_has_no_order():
    assert at_values("bai-3", q="1000/n").large_update is None
    assert at_values(FINITE, sigma="1 + 1/log(n)").large_update is None


@pytest.mark.parametrize("q", [2, 3, 5, 8, 13, 20])
def test_root_n_is_eligible_with_at_most_75_root_n_inner_iterations(q):
    bound = count("root-n", n=4**q)
    assert bound.status == "proved" and 69 * 2**q <= bound.inner <= 75 * 2**q
