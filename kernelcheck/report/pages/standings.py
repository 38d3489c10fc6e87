"""Each kernel of a grid against the first: a table for each measure, and in words what it shows."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from kernelcheck.experiments.grid import Grid
from kernelcheck.experiments.standings import CONFIDENCE, SAME_TIME, Measure, Standing
from kernelcheck.report.document import NOTHING, Block, Line, Table, joined, line
from kernelcheck.report.notation.prose import prose
from kernelcheck.report.pages.phrases import column, decimal, note, plural

QUANTITIES = {"inner": "inner iterations", "outer": "outer iterations", "seconds": "time"}
_HEADS = ("Wins", "Ties", "Losses", "Ratio", f"{CONFIDENCE:.0%} interval")
_PLACES = Decimal("0.001")


def against_the_first(grid: Grid, measures: Sequence[Measure], names: Mapping[str, Line]) -> Iterator[Block]:
    """`names` has what to call each kernel."""
    if len(grid.kernels) < 2:
        return
    first = names[grid.kernels[0]]
    for measure in measures:
        standings = grid.standings(measure)
        heads = (column("Kernel"), *(column(head, "right") for head in _HEADS))
        rows = tuple((names[standing.kernel], *_figures(standing)) for standing in standings)
        yield Table(heads, rows, line(f"{QUANTITIES[measure].capitalize()} against ", first))
        yield note(joined(_findings(standings, measure, names, first), " "))
    yield note(joined(_method(grid, measures), " "))


def _figures(standing: Standing) -> Iterator[Line]:
    yield from (line(f"{count:,}") for count in (standing.wins, standing.ties, standing.losses))
    if standing.ratio is None:
        yield NOTHING
    else:
        yield line(f"{standing.ratio:.3f}" if _is_moderate(standing.ratio) else decimal(standing.ratio, 3))
    if standing.interval is None:
        yield NOTHING
    else:
        yield line(_end(standing.interval[0], upper=False), " to ", _end(standing.interval[1], upper=True))


def _is_moderate(ratio: float) -> bool:
    return 0.01 <= ratio < 1000


def _end(value: float, upper: bool) -> Line:
    """An end of an interval, rounded outwards. It gets more places rather than be rounded to 1."""
    if not _is_moderate(value):
        return line(decimal(value, 2, "up" if upper else "down"))
    rounding, unit = ROUND_CEILING if upper else ROUND_FLOOR, _PLACES
    while (rounded := Decimal(value).quantize(unit, rounding)) == 1 and value != 1:
        unit /= 10
    return line(str(rounded))


def _findings(
    standings: Sequence[Standing], measure: Measure, names: Mapping[str, Line], first: Line
) -> Iterator[Line]:
    """A sentence for each kind of outcome, naming the kernels that have it."""
    kinds: dict[Line, list[Line]] = {}
    for standing in standings:
        kinds.setdefault(_finding(standing, measure, first), []).append(names[standing.kernel])
    for finding, kernels in kinds.items():
        yield line("For ", joined(kernels, last=" and "), ", ", finding, ".")
    if short := [standing for standing in standings if standing.left_out and standing.ratio is not None]:
        counts = ([plural(standing.left_out, "case"), " for ", names[standing.kernel]] for standing in short)
        yield line("The ratio leaves out ", joined(counts, last=" and "), ".")


def _finding(standing: Standing, measure: Measure, first: Line) -> Line:
    quantity = QUANTITIES[measure]
    if standing.ratio is None:
        return line(f"no case gives a ratio of the {quantity}")
    if standing.within_noise:
        return line(f"the difference in {quantity} from ", first, " is within the noise")
    if standing.wins == standing.losses == 0:
        return line(f"every solved case is a tie in {quantity} with ", first)
    if standing.problems == 1:
        return line(f"one problem is too few to estimate the noise in the {quantity}")
    if standing.interval is None:
        return line(f"the ratio of the {quantity} does not vary, so its noise cannot be estimated")
    runs = "the runs that are in the ratio" if standing.left_out else "the runs"
    if measure == "seconds":
        # Kernels run one after the other, so a change in load moves all of one kernel's times together.
        amount = "less" if standing.ratio < 1 else "more"
        doubt = ", though that may be due to the machine's load"
        return line(f"{runs} took {amount} time than with ", first, doubt)
    amount = "fewer" if standing.ratio < 1 else "more"
    return line(f"{runs} take {amount} {quantity} than with ", first, ", by more than the noise")


def _method(grid: Grid, measures: Sequence[Measure]) -> Iterator[Line]:
    yield prose("A case is a problem at one θ, and the kernel that takes less wins it.")
    yield line(
        "The ratio is the geometric mean, over the problems, of a kernel's figure divided by the first's. "
        "Its interval is Student's, for the logarithms, and is not widened for the number of kernels. "
        "A difference is within the noise if the interval holds 1."
    )
    if len(grid.thetas) > 1:
        yield prose("The ratios at several θ are averaged within each problem first.")
    if any(run.solved and getattr(run, measure) == 0 for run in grid for measure in measures):
        yield line("A case with a figure of 0 is left out of the ratio.")
    if "seconds" in measures:
        yield line(
            f"Times within {SAME_TIME - 1:.0%} tie. Each was measured once, by the clock, so a change in the "
            "machine's load can pass for a difference."
        )
    if not all(run.solved for run in grid):
        yield line(
            "A case that only one of the two solves is a win for that one. A case that either fails "
            "is left out of the ratio, which therefore flatters a kernel that fails."
        )
