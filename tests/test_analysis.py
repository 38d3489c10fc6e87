import pickle
import time
from dataclasses import FrozenInstanceError, replace

import pytest
import sympy as sp

from kernelcheck import InputError, Order, analyze, load_kernel
from kernelcheck.proof.tactics.search import Open
from kernelcheck.support.deadline import OutOfTime, time_limit
from kernelcheck.theory.search.prover import KernelProver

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


def test_a_kernel_to_which_the_scheme_does_not_apply_says_why():
    result = analyze("exp(t - 1) - 1 - log(t)", run=False)
    assert (result.scheme, result.complexity, result.bound) == (None, None, None)
    assert "(14-c)" in result.reasons["bound"]


@pytest.mark.parametrize(
    ("source", "fails", "order"),
    [
        ("remark-2.3-row-4", "14-d", R(5, 6)),
        ("remark-2.3-row-2", "14-e", 1),
        ("psi''(t) = 1 + 1/t^3 - 1/(1 + t)^2", "14-c", R(3, 4)),
    ],
)
def test_a_theorem_may_survive_a_failed_condition(source, fails, order):
    result = analyze(replace(load_kernel(source), claims=()), run=False)
    assert result.eligible is False and result.conditions[fails].verdict.refuted
    assert result.complexity.large_update == Order((order,)) and result.complexity.verdict.proved
    assert result.bound.status == "proved" and "without" in result.route


def test_what_rests_on_a_sampled_condition_is_not_proved(monkeypatch):
    search = KernelProver._fact
    monkeypatch.setattr(
        KernelProver, "_fact", lambda self, goal: Open() if goal.claim.name == "11-b" else search(self, goal)
    )
    claim = "large_update: n^(3/4)*log(n/epsilon)"
    result = analyze("(t^2 - 1)/2 + 1/t - 1", claims=[claim], run=False)
    assert result.eligible is None and result.conditional
    assert result.bound.status == result.complexity.verdict.status == "sampled"
    assert not result.scheme.lemmas[0].verdict.proved and result.scheme.status == "sampled"
    assert (result.claims[0].status, result.claims[0].outcome) == ("matches", "undecided")
    assert not any(theorem.label == "Step 1" for theorem in result.theorems)


def test_a_handicap_multiplies_the_count():
    plain, harder = (analyze("(t^2 - 1)/2 + 1/t - 1", handicap=K, run=False) for K in (0, 2))
    assert harder.bound.inner == 5 * plain.bound.inner and harder.scheme.total == 5 * plain.scheme.total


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
