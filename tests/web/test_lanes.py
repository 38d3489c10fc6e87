"""Worker processes: their limits, and their ends."""

import asyncio
import os
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from kernelcheck.web.lanes import CANCELLED, Lane, answer_of
from kernelcheck.web.limits import Busy
from kernelcheck.web.worker import LIMITS_MEMORY
from tests.web import chores
from tests.web.client import is_gone, until


def in_lane(scene, seconds=300, **options):
    async def run():
        lane = Lane(1, 1, seconds, 10**9, ["tests.web.chores"], **options)
        try:
            return await scene(lane)
        finally:
            await lane.close()

    return asyncio.run(run())


async def sleeping(lane):
    """A task that has begun, and its worker."""
    told = asyncio.Queue()
    running = lane.start(chores.sleep, told.put_nowait)
    assert await told.get() == "Starting"
    return running, psutil.Process(int(await told.get()))


def test_a_task_past_its_time_is_killed():
    async def scene(lane):
        running, worker = await sleeping(lane)
        assert "limit of 2 s" in (await running).message and is_gone(worker)

    in_lane(scene, seconds=2)


@pytest.mark.skipif(not LIMITS_MEMORY, reason="memory is limited only on Linux")
def test_a_task_past_its_memory_costs_only_itself():
    async def scene(lane):
        assert "limit of 1,000 MB" in (await lane.start(chores.hoard)).message
        assert "ZeroDivisionError" in (await lane.start(chores.fail)).message
        assert await lane.start(chores.pid) != os.getpid()

    in_lane(scene)


def test_a_full_queue_refuses_and_cancelling_makes_room():
    async def scene(lane):
        running, worker = await sleeping(lane)
        waiting = lane.start(chores.pid)
        with pytest.raises(Busy):
            lane.start(chores.pid)
        running.cancel()
        assert await answer_of(running) == CANCELLED and is_gone(worker)
        assert await lane.start(chores.pid) == await waiting != worker.pid

    in_lane(scene)


def test_a_worker_is_replaced_when_it_is_old_or_has_died_while_idle():
    async def scene(lane):
        first, second, third = [await lane.start(chores.pid) for _ in range(3)]
        assert first == second != third and not psutil.pid_exists(first)
        psutil.Process(third).kill()
        while psutil.pid_exists(third):
            await asyncio.sleep(0.05)
        await asyncio.sleep(0.5)  # for the loop to hear of it
        assert isinstance(await lane.start(chores.pid), int)

    in_lane(scene, lifetime=2)


def test_a_killed_server_leaves_no_worker():
    program = """
import asyncio
from kernelcheck.web.lanes import Lane
from tests.web import chores
async def main():
    await Lane(1, 0, 600, 10**9, []).start(chores.sleep, lambda told: print(told, flush=True))
asyncio.run(main())
"""
    root = Path(__file__).parents[2]
    with subprocess.Popen([sys.executable, "-c", program], cwd=root, stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout.readline().strip() == b"Starting"
            worker = psutil.Process(int(server.stdout.readline()))
        finally:
            server.kill()
    assert until(lambda: is_gone(worker))
