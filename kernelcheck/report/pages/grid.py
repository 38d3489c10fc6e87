"""The report of `compare`: tables of the runs, each kernel against the first, and notes."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import get_args

from kernelcheck.experiments.grid import Grid
from kernelcheck.experiments.standings import Measure
from kernelcheck.ipm.result import Run
from kernelcheck.report.document import (
    BREAK,
    Block,
    Column,
    Document,
    Line,
    Marked,
    Span,
    Table,
    joined,
    line,
)
from kernelcheck.report.notation.arrange import equation, symbol
from kernelcheck.report.notation.prose import prose
from kernelcheck.report.notation.tree import Index
from kernelcheck.report.pages.phrases import column, decimal, note, plural, setting
from kernelcheck.report.pages.runs import checks, status_of, step_rule
from kernelcheck.report.pages.standings import QUANTITIES, against_the_first
from kernelcheck.report.plots import plots_of
from kernelcheck.report.writers.latex_grids import GroupedColumn
from kernelcheck.support.errors import InputError

_HEADS = {"inner": "Inner", "outer": "Outer", "seconds": "Time"}
_LONGEST_NAME, _ALL_NAMES = 24, 55  # characters that a paper's table has for one kernel's name, and for all


def measures_in(columns: str | Iterable[str] | None) -> tuple[Measure, ...]:
    """What `--columns` asks of a grid. Raises InputError."""
    texts = ["inner"] if columns is None else [columns] if isinstance(columns, str) else [*columns] or [""]
    known: dict[str, Measure] = {name: name for name in get_args(Measure)}
    names = [name.strip().lower() for text in texts for name in text.split(",")]
    for name in names:
        if name not in known:
            raise InputError(f"A grid has no column {name!r}. Choose from {', '.join(get_args(Measure))}.")
    return tuple(dict.fromkeys(known[name] for name in names))


def grid_page(
    grid: Grid, transpose: bool = False, columns: Iterable[str] | None = None, paper: bool = False
) -> Document:
    """A row for each problem and θ, with a column a kernel; or, transposed, a table for each problem.

    A paper has the measures side by side under each kernel. A screen has a table for each measure.
    """
    measures = measures_in(columns)
    tables = _Tables(grid, paper, _symbols(grid) if paper and not transpose else {})
    blocks: list[Block] = [tables.legend()] if tables.symbols else []
    for together in [measures] if paper else [(measure,) for measure in measures]:
        captioned = paper or len(measures) > 1
        if transpose:
            blocks += (tables.of_problem(problem, together, captioned) for problem in grid.problems)
        else:
            blocks.append(tables.of_all(together, captioned))
    blocks += _notes(grid, "column" if transpose else "row", measures)
    blocks += against_the_first(grid, measures, {kernel: tables.name(kernel) for kernel in grid.kernels})
    return Document(_title(measures), (*blocks, *plots_of(grid)))


def _title(measures: Sequence[Measure]) -> str:
    *others, last = (QUANTITIES[measure] + " in seconds" * (measure == "seconds") for measure in measures)
    return (f"{', '.join(others)} and {last}" if others else last).capitalize()


def _symbols(grid: Grid) -> dict[str, Line]:
    """ψ₁, ψ₂, … for the kernels, if their names would crowd a table."""
    sizes = [len(label) for label in grid.kernels]
    if max(sizes) <= _LONGEST_NAME and sum(sizes) <= _ALL_NAMES:
        return {}
    return {label: line(Index(symbol("psi"), str(i))) for i, label in enumerate(grid.kernels, 1)}


@dataclass(frozen=True)
class _Tables:
    grid: Grid
    paper: bool
    symbols: Mapping[str, Line]

    def name(self, kernel: str, separator: Span | None = None) -> Line:
        return self.symbols.get(kernel) or _label(self.grid, kernel, separator)

    def legend(self) -> Table:
        rows = tuple((short, _label(self.grid, kernel)) for kernel, short in self.symbols.items())
        return Table((column("Symbol"), column("Kernel", wide=True)), rows, line("The kernels"))

    def of_all(self, measures: Sequence[Measure], captioned: bool) -> Table:
        grid = self.grid
        theta_in_caption = self.paper and len(grid.thetas) == 1
        heads = [head for k in grid.kernels for head in _heads(self.name(k, BREAK), measures)]
        rows = tuple(
            (
                line(problem) if theta_in_caption else line(problem, ", ", _theta_is(theta)),
                *(self._cell(k, problem, theta, measure) for k in grid.kernels for measure in measures),
            )
            for problem, theta in product(grid.problems, grid.thetas)
        )
        caption = line(_title(measures), [" at ", _theta_is(grid.thetas[0])] if theta_in_caption else ())
        return Table((column("Problem"), *heads), rows, caption if captioned else ())

    def of_problem(self, problem: str, measures: Sequence[Measure], captioned: bool) -> Table:
        grid = self.grid
        heads = [head for theta in grid.thetas for head in _heads(_theta_is(theta), measures)]
        rows = tuple(
            (
                self.name(k, ", "),
                *(self._cell(k, problem, theta, m) for theta in grid.thetas for m in measures),
            )
            for k in grid.kernels
        )
        caption = line(f"{_title(measures)} on " if captioned else "On ", problem)
        return Table((column("Kernel"), *heads), rows, caption)

    def _cell(self, kernel: str, problem: str, theta: float, measure: Measure) -> Line:
        run = self.grid.run(kernel, problem, theta)
        if not run.solved:  # a paper's narrow column cannot hold the status, which the notes give
            return line("fails" if self.paper else status_of(run))
        if measure == "seconds":
            return line(_seconds(run))
        if measure == "outer":
            return line(f"{run.outer:,}")
        text, is_best = f"{run.inner:,}", kernel in self.grid.best(problem, theta)
        over = (" ", Marked("over the bound", "bad")) if run.exceeds_bound else ()
        return line(Marked("*" + text, "strong") if is_best else text, over)


def _heads(title: Line, measures: Sequence[Measure]) -> list[Column]:
    if len(measures) == 1:
        return [Column(title, "right")]
    return [GroupedColumn(line(_HEADS[measure]), "right", group=title) for measure in measures]


def _seconds(run: Run) -> str:
    places = 3 if run.seconds < 1 else 2 if run.seconds < 10 else 1 if run.seconds < 100 else 0
    return f"{run.seconds:,.{places}f}"


def _theta_is(theta: float) -> Line:
    return line(equation(symbol("theta"), decimal(theta)))


def _label(grid: Grid, label: str, separator: Span | None = None) -> Line:
    """A kernel's label, with its parameters' values as mathematics: after the separator, or in brackets."""
    run = grid.run(label, grid.problems[0], grid.thetas[0])
    values = ", ".join(f"{name} = {value}" for name, value in run.parameters.items())
    if label != f"{run.kernel} ({values})":
        return line(label)
    return line(run.kernel, (" (", prose(values), ")") if separator is None else (separator, prose(values)))


def _notes(grid: Grid, direction: str, measures: Sequence[Measure]) -> Iterator[Block]:
    shared = [_spread("tau", [run.tau for run in grid]), _spread("epsilon", [run.epsilon for run in grid])]
    if all(run.tau == run.n for run in grid):
        shared[0] = prose("τ = n")
    star = f"* marks the fewest{' inner iterations' * (len(measures) > 1)} in each {direction}. "
    yield note(
        star * ("inner" in measures), "Step rule: ", joined([step_rule(list(grid)), *shared], "; "), "."
    )
    if bounded := [run for run in grid if run.predicted is not None]:
        within = sum(not run.exceeds_bound for run in bounded)
        tally = f"{within} of the {plural(len(bounded), 'run')} with a certified bound stayed within it."
        yield note(
            tally if within == len(bounded) else Marked(tally, "bad"), " ", joined(checks(bounded), " ")
        )
    for problem, text in dict.fromkeys(
        (run.problem, text) for run in grid for text in (*run.notes, run.outside) if text
    ):
        yield note(problem, ": ", text)
    for (kernel, _, theta), run in zip(product(grid.kernels, grid.problems, grid.thetas), grid, strict=True):
        if not run.solved:
            case = line(kernel, " on ", run.problem, " at ", setting(theta=theta))
            yield note(case, ": ", status_of(run), ". ", run.message)


def _spread(name: str, values: list[float]) -> Line:
    if (low := min(values)) == (high := max(values)):
        return setting(**{name: low})
    return line(symbol(name), " from ", decimal(low), " to ", decimal(high))
