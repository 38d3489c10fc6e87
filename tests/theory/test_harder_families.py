"""Families that need more than the usual steps: finite barriers, vanishing weights, and open ranges."""

import json
from functools import cache, partial
from pathlib import Path

import mpmath as mp
import pytest
import sympy as sp

from kernelcheck import Order, analyze, load_result, render, solve, symbol, verify
from kernelcheck.formula import parse_expression
from kernelcheck.formula.symbols import BIG_PSI, DELTA, PSI0, TAU, THETA, N, S, T
from kernelcheck.proof.statement import ONE, ZERO, Span
from kernelcheck.report.pages.telling import UNTOLD
from kernelcheck.theory.search.choices import candidates
from tests import oracle
from tests.cases import kernel_of

REFERENCE = json.loads((Path(__file__).parents[1] / "reference" / "harder-families.json").read_text("utf-8"))
CASES = {case["name"]: case for case in REFERENCE}
CASES["finite-power"] = {
    "psi": "(t^2 - 1)/2 + 2*((2/(1 + t))^(p - 1) - 1)/(p - 1)",
    "parameters": {"p": {"range": "p >= 2", "value": 30}},
    "large_update": None,
    "best": "sqrt(n)*log(n)*log(n/epsilon)",
    "far_members": [{"p": 10}, {"p": 1000}],
}
CASES["finite-growth-p"] |= {"far_members": [{"p": 0, "sigma": 10}, {"p": "1/100", "sigma": 1000}]}
CASES["steep-growth"]["far_members"] += [{"p": 3, "q": "1001/1000"}, {"p": 1, "q": "1001/1000"}]
CASES["finite-exp-tan"]["far_members"] += [{"p": 40}, {"p": 1000}]
CASES["even-tan-power"]["far_members"] += [{"p": 2, "u": "1/4"}, {"p": 1000, "u": "1/4"}]
Q, SLACK = symbol("q"), 1 + mp.mpf("1e-12")  # two sides may agree to 200 digits
LETTERS = {x.name: x for x in (T, S, DELTA, BIG_PSI, PSI0, N, THETA, TAU)}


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


def at(formula, values, **others):
    return oracle.evaluate(formula, values | {LETTERS[name]: mp.mpf(x) for name, x in others.items()})


def members(name):
    """The far members, in numbers. Each must meet the hypotheses of the family's theorem."""
    for member in CASES[name]["far_members"]:
        exact = {symbol(p): sp.S(value) for p, value in member.items()}
        values = {p: oracle.number(value) for p, value in exact.items()}
        ranges = [r for r in analysed(name).complexity.family.given if r.lhs in values]
        assert not any(oracle.violation(r, values) for r in ranges)
        yield analysed(name).kernel.substitute(exact), values


@pytest.mark.parametrize("name", CASES)
@mp.workdps(60)
def test_steps_1_and_2_hold_near_the_ends_of_the_ranges(name):
    result = analysed(name)
    family = result.scheme.family
    for kernel, values in members(name):
        for t in ("0.999", "0.9", "0.5", "0.25" if result.finite_barrier else "0.01"):
            slope, curvature = at(kernel.dpsi, {}, t=t), at(kernel.d2psi, {}, t=t)
            assert at(family.rho_lower, values, s=-slope / 2) <= mp.mpf(t) * SLACK
            assert at(family.decrease_lower, values, delta=-slope / 4) <= slope**2 / 16 / curvature * SLACK


@pytest.mark.parametrize("name", CASES)
@mp.workdps(30)
def test_steps_3_to_7_hold_near_the_ends_of_the_ranges(name):
    """At t = ϱ(Ψ) all is explicit. D(Ψ) is at least step 2 at δ = ψ′(t)/2, which the test above covers."""
    family = analysed(name).scheme.family
    for kernel, values in members(name):
        psi = partial(integral_of_slope, kernel)
        for t in map(mp.mpf, ("1.01", "3", "200")):
            Psi, slope = psi(t), at(kernel.dpsi, {}, t=t)
            assert at(family.varrho_lower, values, s=Psi) <= t * SLACK
            assert t <= at(family.varrho_upper, values, s=Psi) * SLACK
            for theta in map(mp.mpf, ("0.01", "0.9")):  # with n = 1 and τ = Ψ
                for bound in family.psi0.args if family.psi0.func == sp.Min else [family.psi0]:
                    assert psi(t / mp.sqrt(1 - theta)) <= at(bound, values, n=1, theta=theta, tau=Psi) * SLACK
            is_covered = not any(
                oracle.violation(r, values | {PSI0: Psi}) for r in family.given if r.lhs == PSI0
            )
            if Psi >= 1 and is_covered:
                assert at(family.delta_lower, values, Psi=Psi) <= slope / 2 * SLACK
                kappa, gamma = at(family.kappa, values, Psi0=Psi), at(family.gamma, values)
                assert (
                    kappa * Psi ** (1 - gamma) <= at(family.decrease_lower, values, delta=slope / 2) * SLACK
                )


def integral_of_slope(kernel, t):
    cuts = [x for x in map(mp.mpf, ("1", "1.001", "1.01", "1.1", "3", "30")) if x < t]
    return mp.quad(sp.lambdify(T, kernel.dpsi, "mpmath"), [*cuts, t], method="gauss-legendre")


@pytest.mark.parametrize("name", CASES)
def test_a_run_stays_under_its_count(name):
    kernel = kernel_of(CASES[name])
    steep = {kernel.parameters[-1].name: 12} if name.startswith("finite-") and name != "finite-power" else {}
    run = solve("example:box-lp:4", kernel, parameters=steep, epsilon=0.1)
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
