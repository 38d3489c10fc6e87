"""The command that serves the page."""

import re
import socket
import threading
from importlib.util import find_spec
from typing import Annotated

from typer import Option

from kernelcheck.cli.options import ANALYSIS_SECONDS
from kernelcheck.cli.output import Destination, warn
from kernelcheck.support.errors import InputError
from kernelcheck.support.processes import cores

_NEEDED = ("starlette", "uvicorn", "python_multipart")
_USUAL_JOBS, _LONGEST = 4, 86_400


def serve(
    port: Annotated[int, Option("--port", metavar="N", min=0, max=65535, help="0 for any free one.")] = 8000,
    host: Annotated[
        str, Option("--host", metavar="ADDRESS", help="Where to listen; 0.0.0.0 lets other machines in.")
    ] = "127.0.0.1",
    names: Annotated[
        list[str] | None,
        Option("--allow-host", metavar="NAME", help="A further name of this server, such as a proxy's."),
    ] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Do not open the page.")] = False,
    jobs: Annotated[
        int | None,
        Option("--jobs", "-j", metavar="N", min=1, help="Analyses at once.  [default: the cores, up to 4]"),
    ] = None,
    timeout: Annotated[
        float, Option("--timeout", metavar="SECONDS", help="For each analysis.")
    ] = ANALYSIS_SECONDS,
    memory: Annotated[
        int, Option("--memory", metavar="MB", min=1000, max=10**9, help="For each worker, on Linux.")
    ] = 2000,
) -> None:
    """Serve a page on which to paste a formula and get its analysis. Ctrl-C stops it."""
    if not all(map(find_spec, _NEEDED)):
        raise InputError('serve needs the extra `web`. In the clone, run: pip install ".[web]"')
    if not 0 < timeout <= _LONGEST:
        raise InputError(f"--timeout must be above 0 and at most {_LONGEST:,} seconds, but is {timeout:g}.")
    if not host.strip():
        raise InputError("--host is empty. To let other machines in, give 0.0.0.0.")
    for name in names or ():
        if not re.fullmatch(r"[A-Za-z0-9._-]+", name):
            raise InputError(f"--allow-host takes a name alone, such as kernels.example.org, not {name!r}.")
    import webbrowser

    from kernelcheck.web import server
    from kernelcheck.web.limits import MEGABYTE, Limits
    from kernelcheck.web.worker import LIMITS_MEMORY

    def ready(address: str) -> None:
        Destination(None, None).write(f"The page is at {address} until you press Ctrl-C.\n")
        if host in ("0.0.0.0", "::"):
            warn(f"From other machines, it is at {address.replace('localhost', socket.gethostname())}")
        if host not in ("127.0.0.1", "localhost", "::1"):
            warn("It has no accounts: whoever can reach this machine can use it.")
        if not LIMITS_MEMORY:
            warn("On this system, the memory that an analysis takes is not limited.")
        if not no_browser:  # a browser in the terminal would hold the server up
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    limits = Limits(jobs=jobs or min(cores(), _USUAL_JOBS), timeout=timeout, memory=memory * MEGABYTE)
    server.serve(host, port, names or (), limits, ready)
