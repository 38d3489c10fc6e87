"""The generic algorithm from a feasible start: counts, step rules, stops and the record."""

import json
import math
import pickle

import numpy as np
import pytest

from kernelcheck.errors import InputError
from kernelcheck.ipm.files.load import load_problem
from kernelcheck.ipm.problems import Start
from kernelcheck.ipm.result import Run
from kernelcheck.ipm.solver import run
from kernelcheck.ipm.step_rules import search_step
from kernelcheck.kernel.functions import KernelFunctions
from kernelcheck.kernel.load import load_kernel

SDP5, BOX = load_problem("example:sdp5"), load_problem("example:box-lp:10")
LOG = load_kernel("logarithmic")


@pytest.mark.parametrize(
    ("name", "parameters", "on_sdp5", "on_box"),
    [
        ("logarithmic", {}, 4436, 3441),
        ("bai-3", {"q": 2}, 2218, 1827),
        ("bai-6", {}, 4140, 3326),
        ("touil", {}, 1435, 1335),
        ("vaziri", {"p": 1}, 2808, 2329),
        ("peyghami", {"p": 2}, 2126, 1773),
    ],
)
def test_default_step_counts_of_an_independent_solver(name, parameters, on_sdp5, on_box):
    kernel = load_kernel(name, parameters=parameters)
    for problem, tau, epsilon, inner, outer, optimum in (
        (SDP5, 15, 1e-8, on_sdp5, 29, -1.0956780),
        (BOX, 10, 1e-6, on_box, 24, -10),
    ):
        result = run(problem, kernel, theta=0.5, tau=tau, epsilon=epsilon)
        assert (result.status, result.outer, result.centring) == ("optimal", outer, 0)
        assert result.inner == pytest.approx(inner, rel=0.01)
        assert result.objective == pytest.approx(optimum, rel=2e-7)
        assert (result.missed_decrease, result.exceeded_psi0) == (0, 0)
        assert tau < result.max_psi <= result.psi0


@pytest.mark.parametrize(
    ("name", "parameters", "inner"), [("bai-2", {}, 11041), ("bai-7", {"q": 2}, 12418), ("touil", {}, 8653)]
)
def test_the_uniform_problem_takes_the_steps_of_its_recursion_in_one_variable(name, parameters, inner):
    kernel = load_kernel(name, parameters=parameters)
    result = run(load_problem("example:uniform:100"), kernel, theta=0.5, tau=100, epsilon=1e-8)
    assert (result.status, result.n, result.embedded, result.centring) == ("optimal", 100, False, 0)
    assert result.inner == pytest.approx(inner, rel=0.01)
    assert (result.solution.s == 1).all() and np.ptp(result.solution.x) == 0


def test_the_trace_and_the_callback_agree_with_the_closed_forms():
    seen = []
    result = run(BOX, LOG, theta=0.5, epsilon=0.5, callback=seen.append)
    assert seen == list(result.trace) and len(seen) == result.inner > 0
    assert result.max_inner == max(sum(row.outer == k for row in seen) for k in range(result.outer + 1))
    for row in seen:
        rho = 1 / (2 * row.delta + math.hypot(1, 2 * row.delta))
        assert row.alpha == pytest.approx(1 / (1 + rho**-2))
        assert row.mu == 0.5**row.outer
        assert row.actual >= row.alpha * row.delta**2 >= row.guaranteed > 0


@pytest.mark.parametrize("problem", [SDP5, BOX, load_problem("example:ncm3")])
@pytest.mark.parametrize("name", ["logarithmic", "bai-7", "vaziri"])
def test_search_is_never_worse_than_the_default_step(problem, name):
    first = [
        run(problem, load_kernel(name), theta=0.9, tau=1, step=step, max_iterations=1).trace[0]
        for step in ("default", "search")
    ]
    assert first[0].psi == first[1].psi
    assert first[1].actual >= first[0].actual


def test_search_finds_the_minimum_and_keeps_a_better_default():
    def merit(alpha):
        return 10 - 8 * alpha + 1 / (1 - alpha) - 1 if alpha < 1 else math.inf

    assert merit(search_step(merit, 10, 3.5**0.5, 1, 1e-3)) == pytest.approx(merit(1 - 8**-0.5), rel=0.01)
    assert search_step(lambda alpha: 0 if alpha == 1e-3 else merit(alpha), 10, 2, 1, 1e-3) == 1e-3


def test_the_boundary_rule_is_not_covered():
    result = run(SDP5, LOG, theta=0.5, step="boundary")
    assert (result.status, result.covered) == ("optimal", False)
    assert result.trace.column("alpha").max() <= 1


@pytest.mark.parametrize("step", ["search", "boundary"])
@pytest.mark.parametrize(
    "formula",
    [
        "(t^2-1)/2 + (t^(-99) - 1)/99",
        "(t^2-1)/2 + (exp(exp(10/t - 10) - 1) - 1)/10",
        "(t^2-1)/2 + exp(1 - t) - 1",
    ],
)
def test_steep_and_finite_barriers(formula, step):
    result = run(SDP5, load_kernel(formula), theta=0.99, step=step)
    assert result.objective == pytest.approx(-1.0956780, abs=1e-6)
    assert np.isfinite([result.trace.column(name) for name in ("psi", "delta", "alpha", "actual")]).all()


def test_a_finite_barrier_may_have_no_default_step():
    result = run(BOX, load_kernel("(t^2-1)/2 + exp(1 - t) - 1"), theta=0.5)
    assert result.status == "no_default_step" and "ρ(2δ) does not exist" in result.message


def test_the_check_on_psi0_notices_a_kernel_that_fails_14e():
    kernel = load_kernel("exp(3*(t - 1))/9 - 1/9 - log(t)/3")
    assert run(SDP5, kernel, theta=0.5, step="search").exceeded_psi0 > 0


def test_the_check_on_the_decrease_notices_a_step_that_is_too_short(monkeypatch):
    default_step = KernelFunctions.default_step
    monkeypatch.setattr(KernelFunctions, "default_step", lambda self, delta: default_step(self, delta) / 4)
    assert run(SDP5, LOG, theta=0.5, max_iterations=20).missed_decrease == 20


@pytest.mark.parametrize(
    ("settings", "status", "inner"),
    [
        ({"max_iterations": 7}, "iteration_limit", 7),
        ({"callback": lambda row: row.inner == 3}, "stopped", 3),
        ({"timeout": 1e-9}, "time_limit", 0),
        ({"tau": 1e15}, "inaccurate", 0),
    ],
)
def test_an_early_stop_says_why_and_keeps_its_iterate(settings, status, inner):
    result = run(BOX, LOG, theta=0.5, **settings)
    assert (result.status, result.inner, result.solved) == (status, inner, False)
    assert result.message
    assert BOX.A @ result.solution.x == pytest.approx(2)


@pytest.mark.parametrize("name", ["logarithmic", "bai-5"])
def test_a_far_start_is_centred_first(name):
    start = Start(np.repeat([1e-9, 2 - 1e-9], 5), np.full(5, -1e4))
    result = run(BOX, load_kernel(name), theta=0.5, step="search", start=start)
    assert result.status == "optimal" and result.centring > 0
    assert (result.outer, result.exceeded_psi0) == (30, 0)


def test_a_tied_parameter_takes_the_runs_n():
    tied, fixed = (load_kernel("bai-3", parameters={"q": q}) for q in ("n/5", 2))
    assert run(BOX, tied, theta=0.5, epsilon=0.1).inner == run(BOX, fixed, theta=0.5, epsilon=0.1).inner


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("t^2/2 - log(t)", r"ψ\(1\) = 0.5 and"),
        ("(t^2-1)/2 - 2*log(t)", r"ψ′\(1\) = -1"),
        ("log(t)^2", "not convex"),
        ("(t-1)^2 * sqrt(3 - t)", "undefined or complex at t = 3"),
    ],
)
def test_what_is_no_kernel_is_refused(formula, message):
    with pytest.raises(InputError, match=message):
        run(BOX, load_kernel(formula), theta=0.5)


@pytest.mark.parametrize(
    "settings",
    [{"theta": 1}, {"theta": 1e-12}, {"tau": 0}, {"epsilon": math.nan}, {"step": "long"}, {"timeout": "1"}],
)
def test_settings_out_of_range_are_named(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        run(BOX, LOG, **{"theta": 0.5} | settings)


def test_a_run_survives_json_and_pickle():
    result = run(BOX, load_kernel("bai-3"), theta=0.5, epsilon=1e-3)
    again = Run.from_json(json.loads(json.dumps(result.to_json(), allow_nan=False)))
    assert again == result == pickle.loads(pickle.dumps(result))
    assert len(again.trace) <= 200 < len(result.trace)
    assert again.trace.column("psi").max() == result.max_psi
    assert again.trace[-1] == result.trace[-1]


def test_json_has_no_nan_where_rho_does_not_exist():
    result = run(BOX, load_kernel("(t^2-1)/2 + exp(1 - t) - 1"), theta=0.5, step="search")
    assert None in json.loads(json.dumps(result.to_json(), allow_nan=False))["trace"]["guaranteed"]
