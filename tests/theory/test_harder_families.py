"""Families that need more than the usual steps: finite barriers, vanishing weights, and open ranges."""

import json
from functools import cache
from pathlib import Path

import mpmath as mp
import pytest
import sympy as sp

from kernelcheck import Order, analyze, load_result, render, solve, symbol, verify
from kernelcheck.formula import parse_expression
from kernelcheck.formula.symbols import DELTA, N, S, T
from kernelcheck.proof.statement import ONE, ZERO, Span
from kernelcheck.report.pages.telling import UNTOLD
from kernelcheck.theory.search.choices import candidates
from tests import oracle
from tests.cases import kernel_of

REFERENCE = json.loads((Path(__file__).parents[1] / "reference" / "harder-families.json").read_text("utf-8"))
NAMES = (
    "finite-exp-tan",
    "finite-growth-p",
    "exp-tan-integral-p",
    "log-or-power",
    "twice-trig-wide",
    "power-sum",
    "steep-growth",
)
CASES = {case["name"]: case for case in REFERENCE if case["name"] in NAMES}
CASES["finite-power"] = {
    "psi": "(t^2 - 1)/2 + 2*((2/(1 + t))^(p - 1) - 1)/(p - 1)",
    "parameters": {"p": {"range": "p >= 2", "value": 30}},
    "large_update": None,
    "best": "sqrt(n)*log(n)*log(n/epsilon)",
    "far_members": [{"p": 10}, {"p": 1000}],
}
CASES["finite-growth-p"] |= {"far_members": [{"p": 0, "sigma": 10}, {"p": "1/100", "sigma": 1000}]}
CASES["steep-growth"]["far_members"] += [{"p": 3, "q": "1001/1000"}, {"p": 1, "q": "1001/1000"}]
Q = symbol("q")


@cache
def analysed(name):
    return analyze(kernel_of(CASES[name]), run=False)


def order(text):
    return Order.of(parse_expression(text))


def words(result):
    return " ".join(render(result, "text").split())


@pytest.mark.parametrize("name", CASES)
def test_it_has_the_expected_orders_and_verifies(name, tmp_path):
    case, result = CASES[name], analysed(name)
    found = result.complexity
    assert found.family.verdict.proved and UNTOLD not in render(result, "latex")
    assert case["large_update"] is None or found.large_update == order(case["large_update"])
    assert case["best"] is None or found.best.large_update == order(case["best"])
    (path := tmp_path / "result.json").write_text(render(result, "json"))
    assert verify(path).faults == ()


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case["far_members"]])
def test_steps_1_and_2_hold_near_the_ends_of_the_ranges(name):
    result = analysed(name)
    family, kernel = result.scheme.family, result.kernel
    for member in CASES[name]["far_members"]:
        with mp.workdps(60):
            values = {symbol(p): oracle.number(sp.S(value)) for p, value in member.items()}
            ranges = [r for r in result.complexity.family.given if r.lhs in values]
            assert not any(oracle.violation(r, values) for r in ranges)
            for t in map(mp.mpf, ("0.999", "0.9", "0.5", "0.25" if result.finite_barrier else "0.01")):
                slope, curvature = (oracle.evaluate(f, {**values, T: t}) for f in (kernel.dpsi, kernel.d2psi))
                assert oracle.evaluate(family.rho_lower, {**values, S: -slope / 2}) <= t
                gain = oracle.evaluate(family.decrease_lower, {**values, DELTA: -slope / 4})
                assert gain <= slope**2 / 16 / curvature * (
                    1 + mp.mpf("1e-50")
                )  # they may agree to 200 digits


@pytest.mark.parametrize("name", ["finite-power", "exp-tan-integral-p", "log-or-power", "steep-growth"])
def test_a_run_stays_under_its_count(name):
    run = solve("example:box-lp:4", kernel_of(CASES[name]), epsilon=0.01)
    assert run.solved and 0 < run.inner <= run.predicted


@pytest.mark.parametrize(
    ("formula", "span", "tie"),
    [
        (Q**2 * N ** ((Q**2 + 1) / (2 * Q**2)), Span(Q, ONE), sp.sqrt(sp.log(N))),
        (Q**3 * sp.sqrt(N) * (1 + sp.log(N) / Q**3), Span(Q, ONE), sp.cbrt(sp.log(N))),
        (N ** ((1 + Q) / 2) / Q, Span(Q, ZERO, ONE), 1 / sp.log(N)),
        (N ** (1 - Q / 2) / (1 - Q), Span(Q, ZERO, ONE), 1 - 1 / sp.log(N)),
    ],
    ids=str,
)
def test_the_best_tie_is_solved_from_the_order(formula, span, tie):
    assert tie in candidates(formula, span, {Q: sp.S(3) / 4})


def test_a_weight_that_vanishes_costs_only_that_end(tmp_path):
    psi = "(t^2 - 1)/2 - w*log(t) + (1 - w)*(1/t - 1)"
    result = analyze(psi, parameters={"w": "1/2"}, assume="0 <= w <= 1", run=False)
    assert list(map(str, result.complexity.family.given)) == ["w >= 0", "w < 1"]
    assert "which is only a part of 0 ≤ w ≤ 1" in words(result) and "step 2 found no" in words(result)
    (path := tmp_path / "result.json").write_text(render(result, "json"))
    assert verify(path).faults == () and words(load_result(path)) == words(result)


def test_a_family_without_a_theorem_says_which_step_failed():
    psi = "t*log(t) - t + 1 + (t^(1 - q) - 1)/(q - 1) + t - 1"
    result = analyze(psi, parameters={"q": 2}, assume="q >= 2", run=False)
    assert result.complexity.family is None and result.complexity.obstacle.step == 4
    assert "no theorem was found for q ≥ 2 on the whole of it, step 4 found no bound" in words(result)
