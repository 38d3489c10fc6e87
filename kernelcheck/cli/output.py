"""Where a report goes, and progress while it is made."""

import codecs
import os
import shutil
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, get_args

from kernelcheck.cli import files
from kernelcheck.cli.options import Format, Image
from kernelcheck.report.characters import printable
from kernelcheck.support.errors import InputError

if TYPE_CHECKING:
    from kernelcheck.report.formats import Shown

_SUFFIXES: dict[str, Format] = {
    ".json": "json", ".md": "markdown", ".tex": "latex",
    ".html": "html", ".htm": "html", ".csv": "csv", ".v": "coq", ".zip": "zip",
}  # fmt: skip
_WIDEST = 200


class Destination:
    """Made before the work starts, so that a path that cannot be written costs no time."""

    takes_proofs = False
    _timeout: float | None = None  # for an export to Coq

    def __init__(
        self,
        format: Format | None,
        output: Path | None,
        plots: Path | None = None,
        image: Image = "png",
        inputs: tuple[str, ...] = (),
    ) -> None:
        self._output = None if output == Path("-") else output
        self._plots, self._image = plots, image
        suffix = self._output.suffix.lower() if self._output else ""
        if format is None and suffix[1:] in get_args(Image):
            raise InputError(f"A report is not a {suffix} file. Use --plots for images, or --format latex.")
        self._format = format or _SUFFIXES.get(suffix, "text")
        if self._format == "coq" and not self.takes_proofs:
            raise InputError("Only check, analyze and render write for Coq.")
        if self._format == "zip" and not self.takes_proofs:
            raise InputError("Only check, analyze and render write a LaTeX project.")
        if self._format == "zip" and self._output is None and sys.stdout.isatty():
            raise InputError("A zip file cannot be shown on a terminal. Add --output project.zip.")
        if self._output is not None:
            files.check_file(self._output, inputs)
        if plots is not None:
            files.check_folder(plots)

    def send(
        self,
        result: "Shown",
        explain: bool = False,
        transpose: bool = False,
        columns: Sequence[str] | None = None,
    ) -> None:
        from kernelcheck.report.formats import document_of, render
        from kernelcheck.report.writers import terminal

        if self._format == "text" and self._output is None:
            colour = (
                sys.stdout.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
            )
            unicode = codecs.lookup(sys.stdout.encoding or "utf-8").name.startswith("utf")
            width = min(shutil.get_terminal_size().columns, _WIDEST)
            document = document_of(result, "text", explain, transpose, columns)
            self.write(terminal.write(document, width, colour, unicode))
        elif self._format == "zip":
            self._send_project(result)
        else:
            self.write(render(result, self._format, explain=explain, transpose=transpose, columns=columns))
        if self._plots is not None:
            self._draw(result, self._plots)

    def _send_project(self, result: "Shown") -> None:
        from kernelcheck.report.project import to_project

        project = to_project(result, self._timeout)
        self.write(project.archive)
        for sentence in project.left_out:
            warn(sentence)

    def write(self, content: str | bytes) -> None:
        if self._output is not None:
            files.write(self._output, content.encode() if isinstance(content, str) else content)
            return
        try:
            if isinstance(content, str):
                sys.stdout.write(content)
            else:
                sys.stdout.buffer.write(content)
            sys.stdout.flush()
        except OSError as error:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python retries at exit
            if not isinstance(error, BrokenPipeError):  # `| head` is no fault
                raise InputError(f"The report cannot be written: {error.strerror}.") from None

    def _draw(self, result: "Shown", folder: Path) -> None:
        from kernelcheck.report.formats import figures
        from kernelcheck.report.plots.style import image

        drawn = figures(result)  # type: ignore[arg-type]
        for name, figure in drawn.items():
            files.write(folder / f"{name}.{self._image}", image(figure, self._image))
        if not drawn:
            warn("This result has no plots.")


def warn(message: str) -> None:
    with suppress(OSError):
        sys.stderr.write(printable(message) + "\n")
        sys.stderr.flush()


@contextmanager
def progress(quiet: bool, patience: float = 0) -> Iterator[Callable[[str], None]]:
    """A spinner on a terminal. Elsewhere a line a message, once the work has taken `patience` seconds."""
    if quiet:
        yield lambda message: None
    elif sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("", spinner="line") as spinner:
            yield lambda message: spinner.update(Text(printable(message)))
    else:
        start = time.monotonic() + patience
        yield lambda message: warn(message) if time.monotonic() >= start else None
