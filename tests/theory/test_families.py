"""The eight steps with the parameters free, held against values at members of each family."""

import json

import mpmath as mp
import pytest
import sympy as sp

from kernelcheck import analyze, load_kernel, render, symbol, verify
from kernelcheck.formula import parse_expression
from kernelcheck.formula.symbols import EPSILON, PSI0, TAU, THETA, N, S
from kernelcheck.numeric.certain import certain
from kernelcheck.report.pages.telling import UNTOLD
from kernelcheck.theory.goals.orders import OUTER
from tests import oracle
from tests.cases import FAMILIES, KERNELS, family_of, kernel_of

SLACK = 1 + 1e-7  # the reference values have nine digits


def value(f, values):
    return oracle.evaluate(f, {x: mp.mpf(v) for x, v in values.items()})


@pytest.mark.parametrize("name", FAMILIES)
def test_a_family_has_its_theorem(name, tmp_path):
    case = FAMILIES[name]
    result = analyze(kernel_of(case), run=False)
    family, orders = result.scheme.family, result.complexity.family
    assert family.status == "proved" and orders.verdict.proved
    assert orders.lower.verdict.proved and UNTOLD not in render(result, "latex")
    for member in case["members"]:
        own = {symbol(p): oracle.number(sp.S(v)) for p, v in member["values"].items()}
        check_bounds(family, own, member)
        if "large_update" in case and case["large_update"]:
            listed = parse_expression(case["large_update"])
            ratios = [value(orders.large_update / listed, {**own, N: n, EPSILON: 1e-8}) for n in (1e8, 1e200)]
            assert ratios[1] <= 1.5 * ratios[0] < 30
        for condition in member["fails"]:
            assert not result.conditions[condition].family.proved
    (path := tmp_path / "result.json").write_text(render(result, "json"))
    assert (
        verify(path).faults == () and json.loads(path.read_text())["scheme"]["family"]["status"] == "proved"
    )


def check_bounds(family, own, member):
    gamma = value(family.gamma, own)
    for at in member["at"]:
        s = {**own, S: at["s"], PSI0: at["s"]}
        assert value(family.rho_lower, s) <= at["rho"] * SLACK
        assert value(family.varrho_lower, s) / SLACK <= at["varrho"] <= value(family.varrho_upper, s) * SLACK
        assert value(family.kappa, s) * at["s"] ** (1 - gamma) <= at["decrease"] * SLACK
    for bound in member["bounds"]:
        psi0 = value(family.psi0, {**own, N: bound["n"], THETA: bound["theta"], TAU: bound["tau"]})
        inner = psi0**gamma / (gamma * value(family.kappa, {**own, PSI0: psi0}))
        assert psi0 * SLACK >= bound["psi0"]
        assert bound["inner_integral"] <= inner <= 50 * bound["inner_integral"], member["values"]


@pytest.mark.parametrize(
    ("psi", "ranges", "order"),
    [
        ("(t^(p+1)-1)/(p+1) - log(t)", ["0 <= p <= 1"], "n"),
        ("t - 1 + (exp(q*(1/t-1)) - 1)/q", ["q >= 1"], "q*n"),
        ("p*(t^2-1)/2 + exp(p*(1/t-1)) - 1", ["p >= 1"], "p^(3/2)*sqrt(n)*(1 + log(n)/p)^2"),
        ("(t^2-1)/2 + (q^(1/t-1) - 1)/log(q)", ["q >= 3"], "sqrt(n)*log(q)*(1 + log(n)/log(q))^2"),
        ("(t^2-1)/2 - Integral(((e-1)/(exp(x)-1))^p, (x, 1, t))", ["p >= 1"], "p*n^((p+1)/(2*p))"),
        ("(t^2-1)/2 - Integral(x^(-q)*exp(1/x-1), (x, 1, t))", ["q >= 0"], "sqrt(n)*(q*log(n) + log(n)^2)"),
    ],
)
def test_further_families(psi, ranges, order):
    (name,) = set("pq") & set(ranges[0])
    with certain():
        family = family_of(load_kernel(psi, parameters={name: 3 if "3" in ranges[0] else 1}, assume=ranges))
    assert (
        family.verdict.proved
        and sp.simplify(family.large_update / (parse_expression(order.replace("^", "**")) * OUTER)) == 1
    )


def test_a_finite_barrier_has_its_requirement_as_a_hypothesis():
    result = analyze(kernel_of(KERNELS["finite-exp"]), run=False)
    family, orders = result.scheme.family, result.complexity
    assert family.status == "proved" and PSI0 in [relation.lhs for relation in family.given]
    assert orders.verdict.proved and orders.given[0].rhs.has(sp.log(N))
