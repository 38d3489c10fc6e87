import pickle
import time
from dataclasses import FrozenInstanceError, replace

import pytest
import sympy as sp

from kernelcheck import InputError, Order, analyze, load_kernel
from kernelcheck.deadline import OutOfTime, time_limit

R = sp.Rational


def test_a_sympy_expression_in_the_users_own_symbol():
    z = sp.Symbol("z")
    result = analyze((z**2 - 1) / 2 - sp.log(z))
    assert result.eligible and not result.conditional and result.complexity.large_update == Order((1,))
    assert result.runs and all(
        run.status == "optimal" and run.inner <= run.predicted <= 4 * run.inner for run in result.runs
    )
    assert pickle.loads(pickle.dumps(result)).scheme == result.scheme
    with pytest.raises(FrozenInstanceError):
        result.eligible = False


def test_settings_in_n_follow_each_example():
    result = analyze("t - 1 - log(t)", n="1e4", theta="1/(2*sqrt(n))", tau=1, epsilon=0.1)
    assert result.bound.theta == 0.005
    assert [run.theta for run in result.runs] == [pytest.approx(0.5 / run.n**0.5) for run in result.runs]


def test_a_kernel_that_is_not_eligible_says_why():
    result = analyze("remark-2.3-row-4", run=False)
    assert (result.scheme, result.complexity, result.bound) == (None, None, None)
    assert "(14-d)" in result.reasons["bound"]


def test_sampled_conditions_make_everything_after_them_conditional():
    result = analyze(replace(load_kernel("kheirfam"), claims=()), run=False, effort=0.002)
    assert result.eligible is None and result.conditional
    assert result.bound.status == result.complexity.verdict.status == "sampled"
    assert not any(lemma.verdict.proved for lemma in result.scheme.lemmas)


def test_no_order_is_proved_on_sampled_conditions():
    kernel = load_kernel("peyghami")
    [claim] = [c for c in kernel.claims if c.kind == "large_update" and not c.given]
    result = analyze(replace(kernel, claims=(claim,)), run=False, effort=0.002)
    assert result.conditional and result.claims[0].status == "matches"
    assert result.complexity.best.verdict.status == result.claims[0].verdict.status == "sampled"


def test_a_finite_barrier_has_a_bound_only_while_it_is_high_enough():
    kernel = replace(load_kernel("cho"), claims=())
    result = analyze(kernel)
    assert result.eligible is False and result.finite_barrier.met
    assert result.complexity.large_update == Order((R(1, 2), 1))
    assert result.runs and all(run.inner <= run.predicted for run in result.runs)

    fixed_q = replace(kernel.substitute({kernel.parameters[0].symbol: sp.S(3)}))
    large = analyze(fixed_q, n=10**6, run=False)
    needed = large.finite_barrier.needs["sigma"]
    assert large.bound is None and not large.finite_barrier.met and 12 < needed < 25
    assert (
        analyze(fixed_q.substitute({fixed_q.parameters[0].symbol: needed}), n=10**6, run=False).bound
        is not None
    )


def test_a_timeout_keeps_the_finished_parts():
    def stall(doing):
        while doing.startswith("Step 3"):
            time.sleep(0.01)

    analyze("bai-2", run=False)  # so that the steps before the stall are quick
    result = analyze("bai-2", timeout=4, progress=stall)
    assert result.timed_out and result.eligible and result.bound is not None
    assert result.scheme.rho_lower is not None and result.scheme.kappa is None
    assert "time limit" in result.scheme.reasons["kappa"] and "time limit" in result.reasons["claims"]


def test_a_time_limit_stops_a_loop_and_leaves_nothing_behind():
    with pytest.raises(OutOfTime), time_limit(0.01):
        while True:
            pass
    time.sleep(0.5)  # a second exception would arrive here


@pytest.mark.parametrize(
    "options",
    [
        {"n": 0},
        {"n": 2.5},
        {"n": "1e99"},
        {"theta": 1},
        {"theta": "n"},
        {"tau": -1},
        {"epsilon": 0},
        {"epsilon": float("nan")},
        {"effort": 0},
        {"timeout": -1},
        {"n": None},
    ],
    ids=str,
)
def test_bad_settings_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        analyze("logarithmic", **options)
