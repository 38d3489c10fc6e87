"""The worst case of the default step from both sides: the counts, the orders, and impossible claims."""

from contextlib import nullcontext

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import brentq

import kernelcheck
from kernelcheck import analyze, count, load_kernel, render
from kernelcheck.formula.symbols import N
from kernelcheck.numeric.certain import certain
from kernelcheck.proof.statement import Span
from kernelcheck.proof.theorem import Rejected
from kernelcheck.theory.goals.claimed_orders import values_in_n
from kernelcheck.theory.goals.orders import Order
from tests.cases import SHARP, kernel_of

R, Q = sp.Rational, kernelcheck.symbol("q")
POWERS = {
    "psi": "(t^(1+p) - 1)/(1 + p) + (t^(1-q) - 1)/(q - 1)",
    "parameters": {"p": {"value": "1/2", "range": "0 <= p <= 1"}, "q": {"value": 2, "range": "q > 1"}},
}
OUTER = "log(n/epsilon)"


@pytest.mark.parametrize("name", SHARP)
def test_the_counts_enclose_the_reference_run_closely(name):
    for case in SHARP[name]["settings"]:
        setting = {key: case[key] for key in ("n", "theta", "tau", "epsilon")}
        bound = count(kernel_of(SHARP[name]), **setting)
        share = 0.9 if case["tau"] == case["n"] else 0.5
        assert share * case["uniform_run"] <= bound.lower <= case["uniform_run"] <= bound.sharp, setting
        assert bound.sharp <= min(1.1 * case["upper_by_E"], bound.total), setting


@pytest.mark.parametrize("name", [name for name, case in SHARP.items() if case["quadratic_growth"]])
def test_with_quadratic_growth_both_orders_are_tight(name):
    case = SHARP[name]
    values = {
        p: entry["value"] if isinstance(entry, dict) else entry for p, entry in case["parameters"].items()
    }
    found = analyze(kernel_of(case | {"parameters": values}), run=False).complexity
    assert found.lower.verdict.proved and found.tight.large_update and found.tight.small_update
    assert (found.lower.large_update, found.lower.small_update) == (found.large_update, found.small_update)


class Floats:
    """A kernel in floats, with its own ρ and E, so that the test shares no code with the proofs."""

    def __init__(self, name):
        kernel, t = load_kernel(name), kernelcheck.t
        psi = kernel.psi.subs({p.symbol: p.value for p in kernel.parameters})
        self.psi, self.dpsi, self.d2psi = (sp.lambdify(t, psi.diff(t, k), "numpy") for k in range(3))

    def rho(self, s):
        low = 0.5
        while -self.dpsi(low) < 2 * s:
            low *= 0.8
        return brentq(lambda t: -self.dpsi(t) - 2 * s, low, 1, xtol=1e-15)

    def step(self, delta):
        return 1 / self.d2psi(self.rho(2 * delta))

    def E(self, delta):
        alpha, rho = self.step(delta), self.rho(delta)
        return 4 * delta**2 * alpha - (self.psi(rho - 2 * delta * alpha) - self.psi(rho)) / 2


@pytest.mark.parametrize("name", ["logarithmic", "bai-2", "bai-3", "touil", "bai-5"])
def test_a_default_step_lowers_the_barrier_by_at_least_E(name):
    f, random, ratios = Floats(name), np.random.default_rng(24), []
    for _ in range(400):
        n = int(random.integers(1, 9))
        v = np.exp(random.normal(0, random.choice([0.1, 0.7]), n))
        gradient = f.dpsi(v)
        basis = np.linalg.qr(random.normal(size=(n, n)))[0][:, : random.integers(0, n + 1)]
        dx = -basis @ (basis.T @ gradient)
        ds, delta = -gradient - dx, np.linalg.norm(gradient) / 2
        alpha = f.step(delta)
        decrease = f.psi(v).sum() - f.psi(np.sqrt((v + alpha * dx) * (v + alpha * ds))).sum()
        ratios.append(decrease / f.E(delta))
        assert 1 - 1e-6 <= f.E(delta) / (delta**2 * alpha) <= 2 + 1e-6
    assert 1 - 1e-6 <= min(ratios) < 1.5


@pytest.mark.parametrize("name", ["logarithmic", "bai-2", "touil"])
def test_no_run_on_a_random_problem_exceeds_the_sharp_count(name):
    setting = {"theta": 0.6, "tau": 2, "epsilon": 0.05}
    for problem in ("random-lp:6:1", "random-lp:6:2", "random-sdp:4:3", "uniform:6"):
        run = kernelcheck.solve(f"example:{problem}", name, step="default", **setting)
        bound = count(name, n=run.n, **setting)
        assert run.solved and run.inner <= bound.sharp < run.predicted
    assert bound.lower <= run.inner


def test_slow_growth_is_tight_from_a_start_off_the_central_path():
    result = analyze(kernel_of(POWERS), run=False)
    found = result.complexity
    assert (found.lower.large_update, found.lower.from_centre) == (Order((R(5, 6),)), Order((R(3, 4),)))
    assert found.tight.large_update and found.family.tight.large_update and found.best.tight.large_update
    assert "tau >= n" in map(str, found.lower.given) and str(found.lower.from_centre).startswith("Ω(")
    text = " ".join(render(result, "text").split())
    assert "Θ(n^(5/6) log(n/ε)) for q = 2, p = 1/2, ε ≤ 1, τ ≥ n, from a start off the central path" in text
    assert "small updates: Θ(√n log(n/ε)) for q = 2, p = 1/2, ε ≤ 1 (proved)" in text


def test_the_start_off_the_central_path_takes_the_lower_order():
    """The recursion in two variables, for p = 1/2 and q = 2. From the centre the exponent would be 3/4."""

    def steps(n):
        def psi(t):
            return (t**1.5 - 1) / 1.5 + 1 / t - 1

        v, taken = np.array([brentq(lambda t: psi(t) - n, 1, n), 1.0]), 0
        for _ in range(4):
            v *= np.sqrt(2)
            while psi(v) @ [1, n - 1] > n:
                slopes = np.sqrt(v) - v**-2
                y = 2 * np.sqrt(slopes**2 @ [1, n - 1])
                t = brentq(lambda t, y=y: t**-2 - np.sqrt(t) - y, 1e-9, 1)
                v, taken = v * np.sqrt(1 - slopes / v / (2 / t**3 + 0.5 / np.sqrt(t))), taken + 1
        return taken

    assert steps(4096) / steps(256) >= 0.95 * 16 ** (5 / 6)


@pytest.mark.parametrize(
    ("claim", "impossible"),
    [
        ({"large_update": f"sqrt(n)*log(n)*{OUTER}"}, True),
        ({"small_update": f"n^(1/3)*{OUTER}"}, True),
        ({"large_update": f"sqrt(n)*{OUTER}", "given": "q = log(n)"}, True),
        ({"large_update": f"sqrt(n)*log(n)*{OUTER}", "given": "q = log(n)"}, False),
        ({"large_update": f"n^(2/3)*{OUTER}", "given": "q >= 3"}, False),
    ],
)
def test_a_claimed_order_is_impossible_only_below_the_lower_one(claim, impossible, tmp_path):
    result = analyze(kernel_of(SHARP["bai-3"], claim), run=False)
    (audit,) = result.claims
    assert (audit.impossible, audit.outcome) == (impossible, "unsupported" if impossible else "confirmed")
    assert ("impossible for the default step" in " ".join(render(result, "text").split())) is impossible
    if impossible:
        (path := tmp_path / "result.json").write_text(render(result, "json"), "utf-8")
        assert kernelcheck.verify(path).holds


def test_no_claim_is_ruled_out_by_another_start_or_by_moving_an_exponent():
    off_centre = analyze("t + 1/t - 2", claims=[f"large_update: n^(3/4)*{OUTER}"], run=False)
    assert off_centre.complexity.lower.start == "off-centre" and not off_centre.claims[0].impossible
    assert "tau >= n" not in map(str, off_centre.complexity.lower.small_update_given)
    each_fixed = analyze(
        kernel_of(SHARP["bai-3"], {"large_update": f"2^(1/q)*n^((q+1)/(2*q))*{OUTER}"}), run=False
    )
    assert not each_fixed.claims[0].impossible


def test_the_counts_say_that_they_leave_a_symbolic_handicap_out():
    result = analyze("(t^2-1)/2 - log(t)", handicap="K", run=False)
    assert "iterations with the handicap 0" in " ".join(render(result, "text").split())
    assert "with the handicap 0, the worst case takes" in render(result, "latex")


def test_a_handicap_has_a_lower_count_only_if_its_step_is_shorter():
    """(14-d) fails here. The solver takes 416 steps with the handicap 1/2, and 889 without."""
    psi = "100*((t-1)^2/2 + (t - 1 + (t^(-39) - 1)/39)/(40*2^41))"
    setting = {"theta": "1/1000", "tau": 4, "epsilon": 1, "run": False}
    assert analyze(psi, handicap="1/2", **setting).bound.lower is None
    assert analyze("t^2/2 + 1/t - 3/2", handicap="1/2", **setting).bound.lower > 0


@pytest.mark.parametrize(
    ("ties", "exists"),
    [
        ({"q": sp.log(sp.log(N - 20)), "p": 1 / Q}, True),
        ({"q": sp.sqrt(N - 100), "p": R(2)}, True),
        ({"p": 1 / Q, "q": 1 / N}, False),  # p is not yet in n
        ({"q": sp.sqrt(1 / N - 1)}, False),
        ({"q": sp.log(1000 - N)}, False),
        ({"q": R(0), "p": Q * sp.log(Q)}, False),
        ({"q": sp.sqrt(sp.log(2) - sp.atan(1), evaluate=False)}, False),
    ],
    ids=str,
)
def test_an_order_is_read_only_at_values_that_exist_for_large_n(ties, exists):
    domain = tuple(Span.at(kernelcheck.symbol(name), value) for name, value in ties.items())
    with certain(), nullcontext() if exists else pytest.raises(Rejected):
        assert all(value.free_symbols <= {N} for value in values_in_n(domain).values())


def test_the_report_gives_both_counts_and_theta():
    result = analyze(load_kernel("touil", claims=[]), run=False)
    bound, text = result.bound, " ".join(render(result, "text").split())
    assert f"the worst case takes between {bound.lower:,} and {bound.sharp:,} iterations" in text
    assert "Θ(n^(2/3) log(n/ε))" in text and "a line search may do far better" in text
    assert r"\Theta(n^{2/3}" in render(result, "latex-body")
    assert "and Θ" in " ".join(render(kernelcheck.ComplexityTable((result,)), "text").split())
    curves = {
        line.get_label(): line.get_ydata() for line in kernelcheck.figures(result)["worst_case"].axes[0].lines
    }
    total, sharp, lower, measured = map(np.array, curves.values())
    assert (lower < sharp).all() and (sharp < total).all() and len(measured) >= 2
    assert (lower[: len(measured)] <= measured).all() and (measured <= sharp[: len(measured)]).all()


def test_no_kernel_beats_root_n_and_root_n_comes_close():
    found = analyze(load_kernel("root-n", claims=[]), run=False).complexity
    assert found.tight.large_update and found.lower.large_update == Order((R(1, 2),))
    assert found.small_update <= Order((R(1, 2), 1)) and found.lower.small_update == Order((R(1, 2),))
