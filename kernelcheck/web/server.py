"""The socket, and the server's life from its start to Ctrl-C."""

import asyncio
import ipaddress
import socket
from collections.abc import Callable, Iterable

import uvicorn

from kernelcheck.support.errors import InputError
from kernelcheck.web.connections import Connection
from kernelcheck.web.guard import Guard, Hosts
from kernelcheck.web.jobs import Jobs
from kernelcheck.web.limits import Limits
from kernelcheck.web.routes import application

_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")
_TICK = 0.1  # seconds between Uvicorn's calls of `on_tick`, at least


def serve(host: str, port: int, names: Iterable[str], limits: Limits, ready: Callable[[str], None]) -> None:
    """Serves until Ctrl-C. `names` are further ones that a request may have as its Host.

    `ready` is given the page's address, once that answers. Port 0 is any that is free.
    """
    with _listening(host, port) as listener:
        bound, port = listener.getsockname()[:2]
        everywhere = ipaddress.ip_address(bound).is_unspecified
        own = [*_THIS_MACHINE, host, *names]
        if everywhere:
            own.append(socket.gethostname())
        hosts = Hosts({name.lower() for name in own}, any_number=everywhere)
        shown = "localhost" if everywhere else f"[{host}]" if ":" in host else host
        server = _Server(Jobs(limits), hosts, lambda: ready(f"http://{shown}:{port}/"))
        asyncio.run(server.serve([listener]))  # on Windows, only the default loop can start processes


def _listening(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:  # the second for a name that cannot be encoded
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise InputError(f"Cannot listen on {host}, port {port}: {cause}. See --host and --port.") from None


class _Server(uvicorn.Server):
    """Uvicorn, which here also starts and ends the workers, and drops stalled connections."""

    def __init__(self, jobs: Jobs, hosts: Hosts, ready: Callable[[], None]) -> None:
        config = uvicorn.Config(
            Guard(application(jobs), hosts, jobs.limits),
            http=Connection,
            lifespan="off",
            ws="none",
            log_level="error",
            access_log=False,  # a result's address is its only protection
            limit_concurrency=jobs.limits.connections + 1,  # Uvicorn refuses the one that reaches this
            timeout_graceful_shutdown=2,
        )
        super().__init__(config)
        self._jobs, self._ready = jobs, ready

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self._jobs.warm_up()
        self._ready()

    async def on_tick(self, counter: int) -> bool:
        limits, connections = self._jobs.limits, list(self.server_state.connections)
        patience = limits.stall_when_full if len(connections) >= limits.connections else limits.stall
        for connection in connections:
            assert isinstance(connection, Connection)
            connection.drop_if_stalled(_TICK, patience)
        return await super().on_tick(counter)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        await self._jobs.close()  # first, or a request that waits for a worker would hold the server up
        for connection in list(self.server_state.connections):  # as would one that is still being sent
            connection.transport.abort()
        await super().shutdown(sockets)
