"""What workers do: calls of the library. Each takes, last, a function that it tells of its progress."""

import json
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path

from kernelcheck.api.analysis import analyze
from kernelcheck.api.verification import verify
from kernelcheck.export import export_code
from kernelcheck.report.formats import Shown, render
from kernelcheck.report.saved.files import from_data, load_result
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.settings import handicap_of, setting_of
from kernelcheck.support.errors import InputError
from kernelcheck.web.form import Form, kernel_of
from kernelcheck.web.limits import MEGABYTE, Failure, Limits
from kernelcheck.web.worker import Progress


@dataclass(frozen=True)
class Outcome:
    """A finished analysis or verification. Its bytes are compressed."""

    title: str
    report: bytes  # HTML, to go inside a page
    saved: bytes | None  # the JSON of an analysis, from which the downloads are made
    verification: str = ""  # what `verify` says of an upload


def preview(form: Form, progress: Progress) -> str:
    """The kernel as it is read, in HTML. Raises InputError for whatever `analyze` would refuse at once."""
    kernel, given = kernel_of(form), form.setting
    setting_of(given.get("n", 100), given.get("theta"), given.get("tau"), given.get("epsilon"))
    handicap_of(given.get("handicap", 0))
    return _html(kernel)


def analysis(form: Form, limits: Limits, progress: Progress) -> Outcome:
    given = form.setting
    result = analyze(
        kernel_of(form), n=given.get("n", 100), theta=given.get("theta"), tau=given.get("tau"),
        epsilon=given.get("epsilon"), handicap=given.get("handicap", 0), run=not form.no_run,
        timeout=limits.timeout, progress=progress,
    )  # fmt: skip
    progress("Drawing the plots")
    return _outcome(result, limits)


def verification(path: Path, limits: Limits, progress: Progress) -> Outcome | Failure:
    """The report on an uploaded file, only if `verify` accepts the file. The path is ours."""
    if zipfile.is_zipfile(path):
        return Failure(422, "The upload is a zip file. Unpack it, and upload the result.json that it holds.")
    progress("Replaying the proofs")
    try:
        verdict = verify(path, timeout=limits.timeout)
    except InputError as error:
        return Failure(422, str(error).replace(str(path), "The upload"))
    if not verdict.holds:
        return Failure(422, str(verdict))
    progress("Drawing the plots")
    return _outcome(load_result(path), limits, str(verdict))


def download(saved: bytes, suffix: str, limits: Limits, progress: Progress) -> bytes:
    """One of the files of an analysis, compressed."""
    result = from_data(json.loads(zlib.decompress(saved)), "The result")
    assert isinstance(result, Analysis)
    if suffix == "zip":
        from kernelcheck.report.project import to_project

        return _packed(to_project(result, limits.timeout).archive, limits)
    if suffix == "m":
        return _packed(export_code(result.kernel, "matlab", n=result.settings.n, name="kernel"), limits)
    return _packed(render(result, "coq" if suffix == "v" else "latex"), limits)


def _outcome(result: Shown, limits: Limits, verification: str = "") -> Outcome:
    report = _packed(_html(result), limits)
    if not isinstance(result, Analysis):
        return Outcome("Complexity table", report, None, verification)
    return Outcome(result.kernel.name, report, _packed(render(result, "json"), limits), verification)


def _html(shown: Shown) -> str:
    """The HTML report without its frame and its title."""
    return render(shown, "html").partition("</h1>")[2].rpartition("</main>")[0]


def _packed(content: str | bytes, limits: Limits) -> bytes:
    data = content.encode() if isinstance(content, str) else content
    if len(data) > limits.report:
        most = f"{limits.report / MEGABYTE:g} MB"
        raise InputError(f"The result is past the limit of {most}. Use the command line.")
    return zlib.compress(data)
