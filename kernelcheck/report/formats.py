"""Any result in any format."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal, TypeAlias, get_args

from kernelcheck.experiments.grid import Grid
from kernelcheck.ipm.result import Run
from kernelcheck.kernel.model import Kernel
from kernelcheck.numeric.certain import certain
from kernelcheck.report import records
from kernelcheck.report.document import Document
from kernelcheck.report.notation import emit
from kernelcheck.report.notation.arrange import order
from kernelcheck.report.pages.analysis import analysis_page
from kernelcheck.report.pages.grid import grid_page, measures_in
from kernelcheck.report.pages.kernel import catalog_page, kernel_page
from kernelcheck.report.pages.runs import run_page
from kernelcheck.report.pages.table import column_names, table_page, tuning_page
from kernelcheck.report.pages.telling import Detail
from kernelcheck.report.plots import plots_of
from kernelcheck.report.saved.codec import encode
from kernelcheck.report.saved.files import Result, dumps, to_data
from kernelcheck.report.writers import latex, latex_grids, markdown, terminal
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.parts import Tuning
from kernelcheck.results.table import ComplexityTable
from kernelcheck.support.errors import InputError
from kernelcheck.theory.goals.orders import Order

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Format = Literal["text", "json", "markdown", "latex", "latex-body", "html", "csv", "coq"]
Shown: TypeAlias = Result | Kernel | tuple[Kernel, ...]


@certain()
def render(
    result: Shown,
    format: Format = "text",
    *,
    explain: bool = False,
    transpose: bool = False,
    width: int = 80,
    columns: str | Iterable[str] | None = None,
) -> str:
    """The report on a result.

    `latex-body` is an analysis as a section, to input into a paper. LaTeX and HTML have the proofs
    that a paper would give; `explain` adds them to the other formats, with every inference behind them.
    `transpose` gives a grid a row for each kernel and a column for each θ. `width` is that of text.
    `columns` chooses those of a complexity table or a grid; CSV and JSON keep all of theirs.
    """
    if format not in get_args(Format):
        raise InputError(f"There is no format {format!r}. Choose from {', '.join(get_args(Format))}.")
    if columns is not None:
        if not isinstance(result, ComplexityTable | Grid):
            raise InputError("Only a complexity table or a grid has columns to choose.")
        columns = measures_in(columns) if isinstance(result, Grid) else column_names(columns)
    if format == "json":
        return dumps(_data(result)) + "\n"
    if format == "coq":
        from kernelcheck.coq.theorems import to_coq

        return to_coq(result).text
    if format == "csv":
        return records.write_csv(_records(result))
    head = ""
    if format == "latex-body" and isinstance(result, Analysis) and not explain:
        from kernelcheck.report.section.body import why_no_section, write_section

        if (section := write_section(result)) is not None:
            return section
        head = why_no_section(result)
    document = document_of(result, format, explain, transpose, columns)
    if format == "html":
        from kernelcheck.report.writers import html

        return html.write(document)
    if format in ("latex", "latex-body"):
        if isinstance(result, Grid):
            return latex_grids.write(document)
        if not isinstance(result, Analysis | Run | Kernel):
            return latex.write_tables(document)
        return latex.write(document) if format == "latex" else head + latex.write_body(document)
    return markdown.write(document) if format == "markdown" else terminal.write(document, width)


@certain()
def figures(result: Result) -> dict[str, "Figure"]:
    """The plots of a result, by name, as Matplotlib figures."""
    drawn = {plot.name: plot.draw() for plot in plots_of(result)}
    return {name: figure for name, figure in drawn.items() if figure is not None}


def for_notebook(result: Shown | Order) -> str:
    if isinstance(result, Order):
        return f"${emit.tex(order(result))}$"
    return markdown.write(document_of(result), level=3)


@certain()
def document_of(
    result: Shown,
    format: Format = "text",
    explain: bool = False,
    transpose: bool = False,
    columns: str | Iterable[str] | None = None,
) -> Document:
    match result:
        case Analysis():
            paper, complete = format in ("latex", "latex-body"), explain or format == "html"
            return analysis_page(result, Detail(paper or complete, complete, paper, format == "latex-body"))
        case ComplexityTable():
            return table_page(result, columns)
        case Run():
            return run_page(result)
        case Grid():
            return grid_page(result, transpose, columns, paper=format in ("latex", "latex-body"))
        case Tuning():
            return tuning_page(result)
    kernels = _kernels(result)
    return kernel_page(result) if isinstance(result, Kernel) else catalog_page(kernels)


def _data(result: Shown) -> object:
    if isinstance(result, Result):
        return to_data(result)
    entries = [encode(records.of_kernel(kernel)) for kernel in _kernels(result)]
    return entries[0] if isinstance(result, Kernel) else entries


def _records(result: Shown) -> list[records.Record]:
    match result:
        case Analysis():
            return [records.of_analysis(result)]
        case ComplexityTable():
            return [records.of_analysis(row) for row in result]
        case Run():
            return [records.of_run(result)]
        case Grid():
            return records.of_grid(result)
        case Tuning():
            return records.of_tuning(result)
    return [records.of_kernel(kernel) for kernel in _kernels(result)]


def _kernels(result: object) -> tuple[Kernel, ...]:
    kernels = result if isinstance(result, tuple) else (result,)
    if not (kernels and all(isinstance(kernel, Kernel) for kernel in kernels)):
        raise InputError(f"There is no report on a {type(result).__name__}: give a result or a kernel.")
    return kernels
