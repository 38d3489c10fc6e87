"""The eight steps with the parameters free, held against values at members of each family."""

import json

import mpmath as mp
import pytest
import sympy as sp

from kernelcheck import analyze, render, symbol, verify
from kernelcheck.formula import parse_expression
from kernelcheck.formula.symbols import EPSILON, PSI0, TAU, THETA, N, S
from tests import oracle
from tests.cases import FAMILIES, kernel_of

SLACK = 1 + 1e-7  # the reference values have nine digits


def value(f, values):
    return oracle.evaluate(f, {x: mp.mpf(v) for x, v in values.items()})


@pytest.mark.parametrize("name", FAMILIES)
def test_a_family_has_its_theorem(name, tmp_path):
    case = FAMILIES[name]
    result = analyze(kernel_of(case), run=False)
    family, orders = result.scheme.family, result.complexity.family
    assert family.status == "proved" and orders.verdict.proved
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
