"""The reference kernels and claims. They are read from a folder beside the repository, if it is there."""

import json
from functools import cache
from pathlib import Path

import mpmath as mp
import pytest
import sympy as sp

from kernelcheck import check, load_kernel
from kernelcheck.formula import parse_expression
from kernelcheck.formula.symbols import T
from kernelcheck.theory.claims import audit
from kernelcheck.theory.complexity import Orders, fixed_orders
from kernelcheck.theory.count import Setting, certified_count
from kernelcheck.theory.orders import ROOT_N, Order
from tests import oracle

FOLDER = Path(__file__).parents[3] / "shared" / "reference"
if not FOLDER.is_dir():
    pytest.skip("../shared/reference is absent", allow_module_level=True)

KERNELS = {
    k["name"]: k for group in json.loads((FOLDER / "kernels.json").read_text()).values() for k in group
}
CLAIMS = json.loads((FOLDER / "claims.json").read_text())
FAMILIES = ("bai-3", "bai-4", "bai-7", "vaziri", "peyghami", "tan-power", "exp-power")


@cache
def kernel_of(name):
    parameters = KERNELS[name]["parameters"]
    values = {p: str(entry["value"]) for p, entry in parameters.items()}
    return load_kernel(
        KERNELS[name]["psi"], parameters=values, assume=[e["range"] for e in parameters.values()]
    )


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
    orders = fixed_orders(kernel)
    assert orders.large_update == Order.of(parse_expression(KERNELS[name]["large_update"]))
    assert orders.small_update == ROOT_N and orders.verdict.proved
    for b in KERNELS[name]["bounds"]:
        bound = certified_count(kernel, Setting(b["n"], sp.Rational(str(b["theta"])), sp.S(b["tau"])))
        assert b["psi0"] <= bound.psi0 <= 1.01 * b["psi0"]
        assert b["inner_integral"] <= bound.inner <= 1.05 * b["inner_integral"] + 1


@pytest.mark.parametrize("entry", CLAIMS, ids=lambda e: f"{e['kernel']} {e['claim']['label']}")
def test_claims(entry, tmp_path):
    source = KERNELS[entry["kernel"]]
    path = tmp_path / "kernel.yaml"
    path.write_text(
        json.dumps({"psi": source["psi"], "parameters": source["parameters"], "claims": [entry["claim"]]})
    )
    kernel = load_kernel(path)
    assert audit(kernel, kernel.claims[0], 100, Orders(kernel, 100, False, 1), 1).status == entry["expected"]
