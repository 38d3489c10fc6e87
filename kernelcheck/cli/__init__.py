"""The command: arguments in, exit code out."""

import atexit
import codecs
import gc
import io
import os
import re
import signal
import sys
import threading
from collections.abc import Sequence
from typing import NoReturn

from kernelcheck.report.characters import printable, to_ascii
from kernelcheck.support.errors import InputError
from kernelcheck.support.processes import prepare_for_sympy

BAD_INPUT, INTERNAL_ERROR, INTERRUPTED = 2, 70, 130
_PATH_OPTIONS = ("-o", "--output", "--plots", "--store", "--solution")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    _prepare_process()
    if arguments is None:  # the process is ours
        atexit.register(gc.freeze)  # or Python would look everything over as it ends
        if not {"solve", "compare", "serve"} & set(sys.argv[1:2]):  # their garbage is few objects, but large
            prepare_for_sympy()
    try:
        from kernelcheck.cli.commands import app

        app(_protect_formulas(sys.argv[1:] if arguments is None else arguments), prog_name="kernelcheck")
    except SystemExit as ending:
        return ending.code if isinstance(ending.code, int) else 0
    except KeyboardInterrupt:
        return INTERRUPTED
    except InputError as error:
        return _complain(str(error), BAD_INPUT)
    except Exception as error:
        if os.environ.get("KERNELCHECK_DEBUG"):
            raise
        advice = "This is a fault in kernelcheck. Set KERNELCHECK_DEBUG=1 to see where."
        return _complain(f"{type(error).__name__}: {str(error)[:500]}\n{advice}", INTERNAL_ERROR)
    return 0


def _protect_formulas(arguments: Sequence[str]) -> list[str]:
    """`-log(t) + …` is a formula and not a run of short options; a leading space says so."""
    return [
        " " + word if re.match(r"-[^-]", word) and not is_option and before not in _PATH_OPTIONS else word
        for before, word in zip(["", *arguments], arguments, strict=False)
        for is_option in [re.fullmatch(r"-[A-Za-z-]+|-j\d+", word)]
    ]


def _prepare_process() -> None:
    codecs.register_error("kernelcheck", _spell_out)
    sys.stdout, sys.stderr = (stream or io.StringIO() for stream in (sys.stdout, sys.stderr))  # if closed
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="kernelcheck")
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, _terminate)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return to_ascii(error.object[error.start : error.end]), error.end


def _terminate(number: int, frame: object) -> NoReturn:
    """Unwind as for Ctrl-C, so that workers and drafts are cleared away."""
    raise SystemExit(128 + number)


def _complain(message: str, code: int) -> int:
    sys.stderr.write("kernelcheck: " + "\n".join(map(printable, message.split("\n"))) + "\n")
    return code
