"""Grids on a Dask cluster on loopback, whose workers or scheduler are killed in mid-grid."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time

import pytest

from kernelcheck.experiments import cluster, compare
from kernelcheck.support.errors import InputError

distributed = pytest.importorskip("distributed", reason="Dask comes with the `cluster` extra")

GRID = (["logarithmic"], ["example:sdp5", "example:box-lp:4"], [0.1, 0.2, 0.3, 0.4, 0.5, 0.6])
QUICK = {"step": "boundary", "epsilon": 1e-4}
SCHEDULER = """
import asyncio, distributed
async def main():
    async with distributed.Scheduler(host="127.0.0.1", port=0, dashboard_address="127.0.0.1:0") as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()
asyncio.run(main())
"""
WORKER = """
import asyncio, distributed, sys
async def main():
    options = dict(host="127.0.0.1", nthreads=1, dashboard_address="127.0.0.1:0", local_directory=sys.argv[2])
    async with distributed.Worker(sys.argv[1], **options) as worker:
        print(worker.address, flush=True)
        await worker.finished()
asyncio.run(main())
"""
NANNIES = """
import asyncio, distributed, sys
async def main():
    options = dict(host="127.0.0.1", nthreads=1, dashboard_address="127.0.0.1:0", local_directory=sys.argv[2])
    one, two = await asyncio.gather(*(distributed.Nanny(sys.argv[1], **options) for _ in range(2)))
    print(one.pid, two.pid, flush=True)
    await one.finished()
asyncio.run(main())
"""


def counts(grid):
    return [(run.problem, run.theta, run.status, run.inner) for run in grid]


@pytest.fixture(scope="module")
def expected():
    return counts(compare(*GRID, **QUICK))


@pytest.fixture
def start(tmp_path):
    """Starts a script, and gives its process and the address that it prints."""
    processes = []

    def start(script, *arguments, before=()):
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", script, *arguments, str(tmp_path / "dask")],
            env=os.environ | {"PYTHONPATH": os.pathsep.join([*map(str, before), *sys.path])},
            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True,
        )  # fmt: skip
        processes.append(process)
        return process, process.stdout.readline().strip()

    yield start
    for process in processes:
        process.kill()
        process.communicate()


@pytest.fixture
def in_this_process():
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, processes=False, **options) as local:
        yield local


def at_the_second_run(action):
    return lambda run, done, total: done == 2 and action()


def test_every_worker_is_used_and_each_problem_is_sent_once(in_this_process, expected, monkeypatch):
    sent, threads = [], set()
    submit, run_cell = distributed.Client.submit, cluster.run_cell

    def watched_submit(client, function, *arguments, **options):
        sent.extend(item for item in arguments if isinstance(item, bytes) and b"example:" in item)
        return submit(client, function, *arguments, **options)

    monkeypatch.setattr(distributed.Client, "submit", watched_submit)
    monkeypatch.setattr(
        cluster, "run_cell", lambda cell: threads.add(threading.get_ident()) or run_cell(cell)
    )
    assert counts(compare(*GRID, scheduler=in_this_process.scheduler_address, **QUICK)) == expected
    assert (len(sent), len(threads)) == (2, 2)


def test_killing_one_worker_then_the_last_then_the_scheduler(start, expected, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(logging.getLogger("distributed"), "propagate", True)
    monkeypatch.setattr(cluster, "NEXT_WORKER", 0.5)
    monkeypatch.setattr(cluster, "CONNECT", 3)
    scheduler, address = start(SCHEDULER)
    first, second = start(WORKER, address)[0], start(WORKER, address)[0]
    grid = compare(*GRID, scheduler=address, progress=at_the_second_run(first.kill), **QUICK)
    assert counts(grid) == expected

    with pytest.raises(InputError, match=r"no worker left. The finished runs, \d+ of 12, are in") as lost:
        compare(*GRID, scheduler=address, progress=at_the_second_run(second.kill), **QUICK)
    finished = [row for row in counts(lost.value.grid) if row[2] != "failed"]
    assert 2 <= len(finished) < 12 and finished == expected[: len(finished)]

    start(WORKER, address)
    store = tmp_path / "runs"
    with pytest.raises(InputError, match=r"has gone.* \d+ of 12, are saved") as lost:
        compare(*GRID, scheduler=address, store=store, progress=at_the_second_run(scheduler.kill), **QUICK)
    kept = [run for run in lost.value.grid if run.solved]
    resumed = compare(*GRID, store=store, **QUICK)
    assert len(kept) >= 2 and all(run in resumed.runs for run in kept)  # a new run has other seconds
    assert counts(resumed) == expected
    assert "Traceback" not in caplog.text


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_the_grid_goes_on_when_every_worker_dies_and_is_restarted(start, expected):
    address = start(SCHEDULER)[1]
    workers = [int(pid) for pid in start(NANNIES, address)[1].split()]

    def kill_both():
        for pid in workers:
            os.kill(pid, signal.SIGKILL)

    assert (
        counts(compare(*GRID, scheduler=address, progress=at_the_second_run(kill_both), **QUICK)) == expected
    )


def run_out_of_memory(worker):
    """Dask's own monitor then pauses the worker, as it is past 0.8 of its limit."""
    worker.memory_manager.memory_limit = 1
    while worker.status.name != "paused":
        time.sleep(0.01)


def test_a_paused_worker_is_passed_over_and_the_last_one_ends_the_grid(
    in_this_process, expected, monkeypatch
):
    monkeypatch.setattr(cluster, "NEXT_WORKER", 0.5)
    address, (first, second) = in_this_process.scheduler_address, in_this_process.workers.values()
    pause = at_the_second_run(lambda: run_out_of_memory(first))
    assert counts(compare(*GRID, scheduler=address, progress=pause, **QUICK)) == expected

    run_cell = cluster.run_cell

    def greedy_and_slow(cell):
        run_out_of_memory(second)
        time.sleep(1.5)
        return run_cell(cell)

    monkeypatch.setattr(cluster, "run_cell", greedy_and_slow)
    with pytest.raises(InputError, match=r"paused for lack of memory.* The finished runs, 1 of 12, are in"):
        compare(*GRID, scheduler=address, **QUICK)
    with pytest.raises(InputError, match=r"paused for lack of memory.*--memory-limit\.$"):
        compare(*GRID, scheduler=address, **QUICK)


def test_a_run_whose_workers_keep_dying_costs_one_cell(start, expected, monkeypatch):
    monkeypatch.setattr(cluster, "MAX_DEATHS", 1)
    address = start(SCHEDULER)[1]
    start(WORKER, address)
    fatal = (
        "from kernelcheck.experiments import cluster; import os; cluster.run_cell = lambda cell: os._exit(1)"
    )
    start(fatal + WORKER, address)
    grid = compare(*GRID, scheduler=address, **QUICK)
    [lost] = [run for run in grid if not run.solved]
    assert "Each worker that took this run died" in lost.message
    assert len(set(counts(grid)) & set(expected)) == 11


@pytest.mark.skipif(os.name != "posix", reason="needs SIGSTOP")
def test_a_scheduler_without_workers_or_one_that_freezes(start, monkeypatch):
    scheduler, address = start(SCHEDULER)
    monkeypatch.setattr(cluster, "FIRST_WORKER", 0.1)
    with pytest.raises(InputError, match=r"has no workers\.$"):
        compare(*GRID, scheduler=address, **QUICK)
    for name, seconds in {"FIRST_WORKER": 60, "SILENCE": 0.5, "CONNECT": 1}.items():
        monkeypatch.setattr(cluster, name, seconds)
    threading.Timer(1, scheduler.send_signal, [signal.SIGSTOP]).start()
    with pytest.raises(InputError, match="has gone|No Dask scheduler answers"):
        compare(*GRID, scheduler=address, **QUICK)


def test_a_worker_with_another_version_is_refused_before_any_run(start, tmp_path):
    (tmp_path / "old/kernelcheck").mkdir(parents=True)
    (tmp_path / "old/kernelcheck/__init__.py").write_text("__version__ = '0.0.7'")
    address = start(SCHEDULER, before=[tmp_path / "old"])[1]
    worker = start(WORKER, address, before=[tmp_path / "old"])[1]
    with pytest.raises(InputError, match=rf"worker at {worker} has another kernelcheck \(0.0.7\), but this"):
        compare(*GRID, scheduler=address, progress=lambda *_: pytest.fail("it ran"), **QUICK)


def test_a_worker_that_changes_in_mid_grid_is_noticed(in_this_process, monkeypatch):
    def change():
        monkeypatch.setattr("kernelcheck.experiments.release._code_digest", lambda: "edited")

    with pytest.raises(InputError, match=r"A worker has kernelcheck \S+ \(code edited\)"):
        compare(
            *GRID, scheduler=in_this_process.scheduler_address, progress=at_the_second_run(change), **QUICK
        )
