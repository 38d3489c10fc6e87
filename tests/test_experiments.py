"""Runs against their bounds, and grids: here, in processes, on a cluster, killed and resumed."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from kernelcheck import load_result, render
from kernelcheck.cli import main
from kernelcheck.experiments import compare, example_runs, runs, solve
from kernelcheck.ipm.problems import lo_problem
from kernelcheck.kernel.load import load_kernel
from kernelcheck.support.errors import InputError

psutil = pytest.importorskip("psutil", reason="psutil comes with the `cluster` extra")

GRID = (["logarithmic", "bai-3"], ["example:sdp5", "example:box-lp:4"], [0.5, 0.9])
QUICK = {"step": "search", "epsilon": 1e-4}


def counts(grid):
    return [(run.kernel, run.problem, run.theta, run.status, run.inner, run.predicted) for run in grid]


def test_an_example_takes_the_default_step_and_stays_under_its_bound():
    run = solve("example:sdp5", "touil")
    assert (run.step, run.theta, run.tau, run.epsilon, run.outer) == ("default", 0.5, 15, 1e-8, 29)
    assert run.inner <= run.predicted <= 4 * run.inner
    assert run.max_inner <= run.predicted / run.outer
    assert not run.exceeds_bound and replace(run, inner=run.predicted + 1).exceeds_bound


def test_other_problems_take_the_search_and_the_bound_of_the_embedding():
    run = solve(lo_problem([1, 2], [[1, 1]], [1]), "(t^2 - 1)/2 - log(t)")
    assert (run.step, run.theta, run.n, run.status) == ("search", 0.9, 3, "optimal")
    assert "log(t)" in run.kernel
    assert run.inner <= run.predicted and run.predicted % run.outer == 0


def test_a_problem_refuted_before_the_first_update_has_the_bound_zero():
    run = solve(lo_problem([1], [[1], [1]], [1, 2]), "logarithmic")
    assert (run.status, run.inner, run.outer, run.predicted) == ("primal_infeasible", 0, 0, 0)


def test_no_bound_for_an_uncovered_step_or_a_kernel_without_a_theorem():
    assert solve("example:sdp5", "logarithmic", step="boundary").predicted is None
    assert solve("example:sdp5", "exp(t - 1) - 1 - log(t)", step="search").predicted is None


@pytest.mark.parametrize(
    ("kind", "problems"),
    [
        (None, ["box-lp:10", "sdp5"]),
        ("lo", ["box-lp:10"]),
        ("sdo", ["sdp5"]),
        ("cqsdo", ["sdp5", "ncm3"]),
        ("cqp", ["random-cqp:10"]),
        ("socp", ["random-socp:4"]),
        ("lcp", ["murty:6"]),
    ],
)
def test_the_examples_suit_the_kernel(kind, problems):
    kernel = replace(load_kernel("bai-3"), problem=kind)
    made = [runs.with_prediction(run, kernel) for run in example_runs(kernel, epsilon=0.1)]
    assert [run.problem for run in made] == [f"example:{name}" for name in problems]
    assert all(run.step == "default" and 0 < run.inner <= run.predicted for run in made)


def test_examples_grow_until_a_tied_parameter_is_in_range():
    kernel = replace(load_kernel("bai-3", parameters={"q": "log(n)/2"}), problem="sdo")
    assert [(run.n, run.status) for run in example_runs(kernel, epsilon=0.1)] == [(8, "optimal")]
    [run] = example_runs(load_kernel(kernel, parameters={"q": "log(n)/20"}))
    assert run.status == "failed" and "outside its range" in run.message


def test_examples_are_bounded(monkeypatch):
    kernel = replace(load_kernel("logarithmic"), problem="lo")
    assert [run.status for run in example_runs(kernel, tau=1e6, timeout=1e-3)] == ["time_limit"]
    monkeypatch.setattr(runs, "EXAMPLE_ITERATIONS", 10)
    assert [(run.status, run.inner) for run in example_runs(kernel)] == [("iteration_limit", 10)]


def test_a_grid_holds_the_runs_of_solve():
    seen = []
    grid = compare(*GRID, parameters={"q": [2, 3]}, progress=lambda *call: seen.append(call), **QUICK)
    assert grid.kernels == ("logarithmic", "bai-3 (q = 2)", "bai-3 (q = 3)")
    assert seen == [(run, k + 1, 12) for k, run in enumerate(grid)]
    alone = solve("example:box-lp:4", "bai-3", parameters={"q": 3}, theta=0.5, **QUICK)
    assert replace(grid.run("bai-3 (q = 3)", "example:box-lp:4", 0.5), seconds=0) == replace(alone, seconds=0)
    inner = {kernel: grid.run(kernel, "example:sdp5", 0.9).inner for kernel in grid.kernels}
    assert grid.best("example:sdp5", 0.9) == tuple(k for k in inner if inner[k] == min(inner.values()))


def test_formulas_take_only_their_own_parameters_and_labels_stay_distinct():
    formulas = ["(t^2-1)/2 + (t^(1-q) - 1)/(q-1)", "p*((t^2-1)/2 - log(t))"]
    problems = [lo_problem([1, 2], [[1, 1]], [b]) for b in (1, 2)]
    grid = compare(formulas, problems, parameters={"q": [2, 3], "p": 2}, step="boundary")
    assert [dict(run.parameters) for run in grid][::2] == [{"q": "2"}, {"q": "3"}, {"p": "2"}]
    assert grid.problems == ("lo", "lo #2")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"parameters": {"r": [1]}}, "None of the kernels has a parameter r"),
        ({"parameters": {"q": [0.5]}}, "outside its range"),
        ({"parameters": {"q": []}}, "empty"),
        ({"jobs": 0}, "jobs must"),
        ({"jobs": 2, "scheduler": "tcp://127.0.0.1:1"}, "not both"),
        ({"scheduler": ""}, "address is empty"),
        ({"tau": -1}, "tau must"),
        ({"store": __file__}, "cannot be saved"),
    ],
)
def test_bad_grids_are_refused_before_any_run(settings, message):
    with pytest.raises(InputError, match=message):
        compare(*GRID, progress=lambda *_: pytest.fail("it ran"), **settings)


def test_a_failed_run_costs_one_cell():
    grid = compare(["t^2 - log(t)", "logarithmic"], ["example:sdp5"], **QUICK)
    assert [run.status for run in grid] == ["failed", "optimal"]
    assert "not a kernel function" in grid.runs[0].message
    assert grid.best("example:sdp5", 0.9) == ("logarithmic",)


def test_an_interrupted_grid_leaves_no_process_and_resumes(tmp_path):
    before, first = set(psutil.Process().children()), []

    def interrupt(run, done, total):
        first.append(run)
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        compare(*GRID, jobs=2, store=tmp_path, progress=interrupt, **QUICK)
    assert set(psutil.Process().children()) == before
    assert len(list(tmp_path.iterdir())) == 3
    next(tmp_path.iterdir()).write_text('{"problem": ')

    grid = compare(*GRID, store=tmp_path, **QUICK)
    assert sum(run in first for run in grid) == 2  # a run that was made again has other seconds
    assert counts(grid) == counts(compare(*GRID, **QUICK))
    assert compare(*GRID, store=tmp_path, **QUICK) == grid


def test_a_changed_problem_or_setting_is_not_read_from_the_store(tmp_path):
    def run(b, **settings):
        return compare("logarithmic", lo_problem([1, 2], [[1, 1]], [b]), store=tmp_path, **settings).runs[0]

    assert [run(1).objective, run(2).objective] == pytest.approx([1, 2])
    assert run(2, tau=3).tau == 3


def workers_of(process, count):
    for _ in range(3000):
        found = [child for child in process.children() if "serve()" in " ".join(child.cmdline())]
        if len(found) >= count:
            return found
        time.sleep(0.01)
    raise AssertionError("no workers started")


def test_a_dead_worker_costs_one_cell():
    killer = threading.Thread(target=lambda: workers_of(psutil.Process(), 1)[0].kill())
    killer.start()
    grid = compare(*GRID, jobs=2, **QUICK)
    killer.join()
    assert sorted(run.status for run in grid) == ["failed"] + ["optimal"] * 7


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_workers_end_with_a_killed_parent():
    script = (
        "from kernelcheck.experiments import compare;"
        "compare('logarithmic', 'example:box-lp:2000', [0.5, 0.6], step='default', timeout=100, jobs=2)"
    )
    with subprocess.Popen([sys.executable, "-c", script]) as parent:
        try:
            workers = workers_of(psutil.Process(parent.pid), 2)
        finally:
            parent.send_signal(signal.SIGKILL)

    def running(worker):
        try:
            return worker.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    for _ in range(3000):
        if not any(map(running, workers)):
            break
        time.sleep(0.01)
    assert not any(map(running, workers))


WRITTEN = Path(__file__).parent / "ipm/data/written"


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    np.savez("lcp.npz", M=[[0, 2], [-1, 0]], q=[-1, 2], x0=[1, 1])

    def command(*arguments):
        assert main([str(argument) for argument in arguments]) == 0
        return capsys.readouterr().out

    return command


def test_a_grid_of_every_class_is_stored_saved_and_shown(command, tmp_path):
    files = [
        WRITTEN / name for name in ("glpk-constant.mps", "cplex-quadratic.mps", "dense.dat", "octave.mat")
    ]
    problems = [*files, "lcp.npz", "example:ncm3"]
    arguments = ["compare", "--kernel=logarithmic", "--constant=plus", "--handicap=1/4", "--store=runs"]
    arguments += [f"--problem={problem}" for problem in problems]
    command(*arguments, "--jobs=2", "--output=grid.json", "--plots=plots")
    grid = load_result("grid.json")
    assert [run.objective for run in grid] == pytest.approx([8, -46 / 3, 4, 5, 0, -3.3607186], abs=1e-5)
    assert all(run.status == "optimal" for run in grid)
    bounded = [run for run in grid if run.problem != "cplex-quadratic"]  # a CQP needs a start for a bound
    assert all(run.inner <= run.predicted for run in bounded)
    assert list((tmp_path / "plots").iterdir())
    command(*arguments, "--output=again.json")
    assert load_result("again.json") == grid  # a run that was made again has other seconds
    for form in ("text", "markdown", "latex", "html"):
        assert "GLPK" in render(grid, form)


def test_the_command_takes_a_handicap_and_a_sense(command, tmp_path):
    def solved(*arguments):
        return json.loads(command("solve", *arguments, "--format=json", "--solution=x.json"))

    bounds = [solved("lcp.npz", "--handicap", kappa)["predicted"] for kappa in ("1/4", "1")]
    assert bounds[1] == pytest.approx(2 * bounds[0], rel=0.05)  # 1 + 2K is 3 against 1.5
    assert json.loads((tmp_path / "x.json").read_text())["solution"]["x"] == pytest.approx([2, 0.5], abs=1e-6)
    run = solved(WRITTEN / "glpk-constant.mps", "--sense", "MAX")
    assert run["objective"] == pytest.approx(1, abs=1e-6) and "constant is -7" in run["notes"][1]
