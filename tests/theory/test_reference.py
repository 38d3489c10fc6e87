"""The reference kernels and claims."""

from functools import cache

import mpmath as mp
import pytest
import sympy as sp

from kernelcheck import check, count
from kernelcheck.formula import parse_expression
from kernelcheck.formula.symbols import T
from kernelcheck.numeric.certain import certain
from kernelcheck.theory.goals.orders import ROOT_N, Order
from tests import cases, oracle
from tests.cases import CLAIMS, KERNELS

FAMILIES = ("bai-3", "bai-4", "bai-7", "vaziri", "peyghami", "tan-power", "exp-power")


@cache
def kernel_of(name):
    return cases.kernel_of(KERNELS[name])


def left_side(kernel, condition, witness):
    """By SymPy's derivatives and mpmath, with none of our calculus."""
    d1, d2, d3 = (sp.diff(kernel.psi, T, k) for k in (1, 2, 3))
    t = oracle.number(witness["t"])
    a, b, c = (oracle.at(f, t) for f in (d1, d2, d3))
    if condition == "14-e":
        beta = oracle.number(witness["beta"])
        assert beta > 1 and t > 1
        return b * oracle.at(d1, beta * t) - beta * a * oracle.at(d2, beta * t)
    assert t < 1 if condition in ("14-a", "14-d") else t > (condition == "14-b")
    return {"11-b": b, "14-a": t * b + a, "14-b": t * b - a, "14-c": -c, "14-d": 2 * b * b - a * c}[condition]


@pytest.mark.parametrize("name", KERNELS)
def test_conditions(name):
    result = check(kernel_of(name) if name in FAMILIES else kernel_of(name).at(100))
    assert result.eligible is KERNELS[name]["eligible"]
    for condition, holds in KERNELS[name]["holds"].items():
        found = result.conditions[condition]
        assert found.verdict.status == ("proved" if holds else "refuted"), condition
        if holds and name in FAMILIES:
            assert found.family.proved, condition
        if not holds and condition != "11-c":
            with mp.workdps(300):
                assert left_side(kernel_of(name).at(100), condition, found.verdict.witness) < 0


@pytest.mark.parametrize("name", [name for name, k in KERNELS.items() if k["eligible"]])
def test_orders_and_counts(name):
    kernel = kernel_of(name).at(100)
    with certain():
        orders = cases.complexity_of(kernel)
    assert orders.large_update == Order.of(parse_expression(KERNELS[name]["large_update"]))
    assert orders.small_update == ROOT_N and orders.verdict.proved
    for b in KERNELS[name]["bounds"]:
        bound = count(kernel, n=b["n"], theta=b["theta"], tau=b["tau"])
        assert b["psi0"] <= bound.psi0 <= 1.01 * b["psi0"]
        assert b["inner_integral"] <= bound.inner <= 1.05 * b["inner_integral"] + 1


@pytest.mark.parametrize("entry", CLAIMS, ids=lambda e: f"{e['kernel']} {e['claim']['label']}")
def test_claims(entry):
    assert cases.judge(KERNELS[entry["kernel"]], **entry["claim"]).status == entry["expected"]
