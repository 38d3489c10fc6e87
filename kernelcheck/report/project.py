"""An analysis as a LaTeX project, in one zip file that Overleaf opens.

Every name in the archive is ours, so no user's text becomes a file name. Nothing in it is dated, so the
same result gives the same bytes.
"""

import io
import textwrap
import unicodedata
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass

from jinja2 import Environment, PackageLoader, StrictUndefined

from kernelcheck.coq.theorems import NotExported, to_coq
from kernelcheck.report.characters import tex_text
from kernelcheck.report.formats import figures, render
from kernelcheck.report.plots import plots_of
from kernelcheck.report.plots.style import image
from kernelcheck.results.analysis import Analysis
from kernelcheck.support.deadline import OutOfTime, time_limit
from kernelcheck.support.errors import InputError

_EARLIEST_DATE = (1980, 1, 1, 0, 0, 0)  # that a zip file can hold
_LONGEST_WORD, _SYLLABLE = 24, 8  # characters
_UNIX, _PLAIN_FILE = 3, 0o100644 << 16


@dataclass(frozen=True)
class Project:
    """`left_out` has a sentence for each proof that the archive lacks. Its README.txt has them too."""

    archive: bytes
    left_out: tuple[str, ...]


def to_project(result: object, coq_timeout: float | None = None) -> Project:
    """The project for a result of `check` or `analyze`. A failed export to Coq costs only that file."""
    if not isinstance(result, Analysis):
        raise InputError("Only the result of check or analyze can be written as a LaTeX project.")
    proof, left_out = _coq(result, coq_timeout)
    drawn = figures(result)
    captions = {plot.name: plot.caption for plot in plots_of(result) if plot.name in drawn}
    texts = {
        "main.tex": _filled("main.tex", title=result.kernel.name, captions=captions),
        "analysis.tex": render(result, "latex-body"),
        "references.bib": _filled("references.bib"),
        "README.txt": _filled("README.txt", has_proof=proof is not None, left_out=left_out),
        "result.json": render(result, "json"),
        "proof.v": proof,
    }
    files = {name: text.encode() for name, text in texts.items() if text is not None}
    files |= {f"figures/{name}.pdf": image(figure, "pdf") for name, figure in drawn.items()}
    return Project(_zipped(files), left_out)


def _coq(result: Analysis, timeout: float | None) -> tuple[str | None, tuple[str, ...]]:
    try:
        with time_limit(timeout):
            file = to_coq(result)
    except NotExported as error:
        return None, (f"The project has no Coq file. {error}",)
    except OutOfTime:
        return None, (f"The project has no Coq file. The export did not finish in {timeout:g} s.",)
    return file.text, file.left_out


def _filled(template: str, **values: object) -> str:
    """The templates use <% %> and << >>, since braces are TeX's."""
    environment = Environment(
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
        loader=PackageLoader("kernelcheck.report", "templates/project"),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"tex": tex_text, "breakable": _breakable}
    return environment.get_template(template).render(values)


def _breakable(text: str) -> str:
    """The text for TeX, with places to break a word that is too long for a line of the title."""

    def of_word(word: str) -> str:
        parts = textwrap.wrap(word, _SYLLABLE) if len(word) > _LONGEST_WORD else [word]
        return r"\linebreak[0]".join(map(tex_text, parts))

    return " ".join(map(of_word, unicodedata.normalize("NFC", text).split(" ")))


def _zipped(files: Mapping[str, bytes]) -> bytes:
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name, _EARLIEST_DATE)
            entry.create_system, entry.external_attr = _UNIX, _PLAIN_FILE
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
