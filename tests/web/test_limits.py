"""The limits on connections and on results, made small. No worker here imports the library."""

import asyncio
import socket
from contextlib import asynccontextmanager
from functools import partial

import pytest

from kernelcheck import InputError, render
from kernelcheck.report.saved.files import load_result
from kernelcheck.web import tasks
from kernelcheck.web.form import Form
from kernelcheck.web.guard import Hosts
from kernelcheck.web.jobs import Jobs
from kernelcheck.web.lanes import Lane, answer_of
from kernelcheck.web.limits import Limits
from kernelcheck.web.server import _Server
from tests.report.conftest import SAVED

GET = b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n"
POST = (
    b"POST /preview HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1000\r\n"
    b"Content-Type: application/x-www-form-urlencoded\r\n\r\nkernel="
)
WHOLE_POST = POST + b"t" * 993
NEVER = 600  # seconds


def run(scene):
    asyncio.run(asyncio.wait_for(scene(), 120))


class Site:
    """The real server in this process. A preview is answered when the test says so."""

    def __init__(self, limits, port):
        self.port, self.clients = port, []
        self.answer, self.is_ready = asyncio.Future(), asyncio.Event()
        jobs = Jobs(limits)
        jobs.warm_up, jobs.preview = lambda: None, lambda form: asyncio.shield(self.answer)
        self.server = _Server(jobs, Hosts({"localhost"}), self.is_ready.set)

    async def send(self, request):
        reader, writer = await asyncio.open_connection("127.0.0.1", self.port)
        self.clients.append(writer)
        writer.write(request)
        return reader

    async def until_open(self, count):
        while len(self.server.server_state.connections) != count:
            await asyncio.sleep(0.01)


@asynccontextmanager
async def site_with(**limits):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        site = Site(Limits(**limits), listener.getsockname()[1])
        serving = asyncio.create_task(site.server.serve([listener]))
        await site.is_ready.wait()
        try:
            yield site
        finally:
            for client in site.clients:
                client.transport.abort()
            site.server.should_exit = True
            await serving


async def status_of(reader):
    return int((await reader.readline()).split()[1])


def test_connections_past_the_limit_are_refused_and_those_that_wait_for_us_are_kept():
    async def scene():
        async with site_with(connections=2, stall=0.3, stall_when_full=0.3) as site:
            waiting = [await site.send(WHOLE_POST) for _ in range(2)]
            await asyncio.sleep(1)
            assert await status_of(await site.send(GET)) == 503
            site.answer.set_result("read")
            assert [await status_of(reader) for reader in waiting] == [200, 200]

    run(scene)


def test_stalled_clients_cannot_keep_others_out():
    async def scene():
        async with site_with(connections=3, stall=NEVER, stall_when_full=0.3) as site:
            for part in (b"", GET[:9], POST):
                await site.send(part)
            while (status := await status_of(await site.send(GET))) == 503:
                await asyncio.sleep(0.1)
            assert status == 200

    run(scene)


@pytest.mark.parametrize("begun", [b"GET /", POST, GET + b"GET /"])
def test_a_client_that_trickles_is_dropped(begun):
    async def scene():
        async with site_with(stall=0.3) as site:
            await site.send(begun)
            await site.until_open(1)
            for _ in range(900):
                if not site.server.server_state.connections:
                    break
                site.clients[0].write(b"t")
                await asyncio.sleep(0.05)
            assert not site.server.server_state.connections

    run(scene)


def test_a_slow_upload_is_kept_but_not_a_client_that_never_takes_its_answer():
    async def scene():
        async with site_with(stall=0.5) as site:
            site.answer.set_result("x" * 30_000_000)  # more than the system's buffers take
            reader = await site.send(POST.replace(b"1000", b"200007"))
            for _ in range(10):
                await asyncio.sleep(0.1)
                site.clients[0].write(b"t" * 20_000)
            assert await status_of(reader) == 200
            await site.until_open(0)

    run(scene)


@pytest.fixture
def answers(monkeypatch):
    """In place of workers: each task that is started is a future in this list, for the test to finish."""
    started = []

    def start(*_):
        started.append(asyncio.Future())
        return started[-1]

    async def readable(*_):
        return "read"

    monkeypatch.setattr(Lane, "start", start)
    monkeypatch.setattr(Jobs, "preview", readable)
    return started


async def finish(answer, size):
    answer.set_result(tasks.Outcome("", bytes(size), b""))
    await answer_of(answer)


def test_results_past_their_room_are_dropped_and_downloads_count(answers):
    async def scene():
        jobs = Jobs(Limits(kept=100))
        keys = [await jobs.analyze(Form()) for _ in range(3)]
        for answer in answers:
            await finish(answer, 40)
        assert [jobs.get(key) is not None for key in keys] == [False, True, True]

        asyncio.get_running_loop().call_soon(lambda: answers[-1].set_result(bytes(30)))
        assert await jobs.download(jobs.get(keys[2]), b"", "zip") == bytes(30)
        assert [jobs.get(key) is not None for key in keys] == [False, False, True]

    run(scene)


def test_a_slow_analysis_is_the_newest_result_when_it_ends(answers):
    async def scene():
        jobs = Jobs(Limits(results=1))
        slow, quick = [await jobs.analyze(Form()) for _ in range(2)]
        for answer in reversed(answers):
            await finish(answer, 1)
        assert jobs.get(slow) is not None and jobs.get(quick) is None

    run(scene)


def test_a_report_or_a_download_past_its_size_is_refused(monkeypatch):
    result = load_result(SAVED / "analysis.json")
    monkeypatch.setattr(tasks, "analyze", lambda *_, **__: result)
    monkeypatch.setattr(tasks, "_html", lambda _: "x" * 101)
    saved = tasks._packed(render(result, "json"), Limits())
    for task in (partial(tasks.analysis, Form("t^2")), partial(tasks.download, saved, "m")):
        assert task(Limits(), print)
        with pytest.raises(InputError, match=r"past the limit of 0\.0001 MB"):
            task(Limits(report=100), print)
