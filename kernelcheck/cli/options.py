"""The options that commands share, and the reading of their values."""

import math
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from kernelcheck.support.errors import InputError

ANALYSIS_SECONDS, TUNING_SECONDS, RUN_SECONDS = 120.0, 600.0, 3600.0
_MOST_DIMENSIONS = 50

# The library's own names for these are in modules that are too slow to import for --help.
Format = Literal["text", "json", "markdown", "latex", "latex-body", "html", "csv", "coq", "zip"]
Image = Literal["png", "svg", "pdf"]
StepRule = Literal["default", "search", "corrector", "boundary"]
SortKey = Literal["order", "count", "name"]

KERNEL_HELP = "A kernel file, the name of a catalog entry, or a formula."
PROBLEM_HELP = "An MPS, QPS, SDPA, .mat or .npz file, or an example such as example:sdp5."

Kernel = Annotated[str, Argument(metavar="KERNEL", help=KERNEL_HELP, show_default=False)]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help='A parameter\'s value: p=2, or "q=log(n)/2".'),
]
Assume = Annotated[
    list[str] | None,
    Option("--assume", metavar="RANGE", help='A parameter\'s range: "p >= 1" or "1 < q <= p + 2".'),
]
Dimension = Annotated[str, Option("--n", metavar="N", help="The dimension, for counts and tied parameters.")]
Theta = Annotated[str | None, Option("--theta", metavar="VALUE", help='θ, such as 0.9 or "1/sqrt(n)".')]
Tau = Annotated[str | None, Option("--tau", metavar="VALUE", help="τ, such as 15 or n.")]
Epsilon = Annotated[str | None, Option("--epsilon", metavar="VALUE", help="ε.  [default: 1e-8]")]
Effort = Annotated[float, Option("--effort", metavar="FACTOR", help="Multiplies the prover's budget.")]
Timeout = Annotated[float, Option("--timeout", metavar="SECONDS", help="When to stop; inf for never.")]
Explain = Annotated[bool, Option("--explain", help="Print every proof, and every inference in it.")]
Rule = Annotated[
    StepRule | None,
    Option("--step", help="The step rule.  [default: default on a small example, else search]"),
]
Iterations = Annotated[
    int | None, Option("--max-iterations", metavar="K", help="Stop a run after K inner iterations.")
]
Transpose = Annotated[
    bool, Option("--transpose", help="Give a grid a row for each kernel, a column for each θ.")
]
Sort = Annotated[SortKey | None, Option("--sort", help="Sort a table by large-update order, count or name.")]
Columns = Annotated[
    list[str] | None,
    Option("--columns", metavar="NAMES", help="Of a table.  [default: psi,large_update,small_update]"),
]
Measures = Annotated[
    list[str] | None,
    Option("--columns", metavar="NAMES", help="Any of inner,outer,seconds.  [default: inner]"),
]
SavedColumns = Annotated[
    list[str] | None, Option("--columns", metavar="NAMES", help="As for table or compare.")
]
As = Annotated[
    Format | None, Option("--format", case_sensitive=False, help="[default: by --output's suffix, else text]")
]
Output = Annotated[Path | None, Option("--output", "-o", metavar="FILE", help="Write the report here.")]
Plots = Annotated[Path | None, Option("--plots", metavar="FOLDER", help="Write each plot as a file here.")]
PlotsAs = Annotated[Image, Option("--plot-format", case_sensitive=False, help="The kind of those files.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Show no progress.")]


def settings(assignments: Iterable[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in assignments or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            raise InputError(f"--set takes NAME=VALUE, such as p=2, but was given {text.strip()!r}.")
        if found.setdefault(name, value) != value:
            raise InputError(f"--set gives {name} two values.")
    return found


def sweeps(assignments: Iterable[str] | None) -> dict[str, list[str]]:
    """`--set p=1,2 --set p=3` gives p three values."""
    found: dict[str, list[str]] = {}
    for text in assignments or ():
        for name, values in settings([text]).items():
            found.setdefault(name, []).extend(split([values]))
    return found


def split(texts: Iterable[str] | None) -> list[str]:
    """A repeated option, each of whose values may be a list with commas outside any brackets."""
    return [part.strip() for text in texts or () for part in re.split(r",(?![^()]*\))", text)]


def columns(texts: list[str] | None, sort: SortKey | None) -> tuple[str, ...]:
    """Checked before the work starts. A table that is sorted by the count shows it."""
    from kernelcheck.report.pages.table import DEFAULT_COLUMNS, column_names

    return column_names(texts or (*DEFAULT_COLUMNS, *["count"] * (sort == "count")))


def seconds(timeout: float) -> float | None:
    if not timeout > 0:
        raise InputError(f"--timeout must be a positive number of seconds, or inf, but is {timeout:g}.")
    return None if timeout == math.inf else timeout


def number(option: str, text: str | None, sizes: Callable[[], set[int]] = set) -> float | None:
    """A setting of the solver. It may be a formula in n if `sizes` gives just one n."""
    from kernelcheck.formula import parse_number
    from kernelcheck.formula.symbols import N

    if text is None:
        return None
    try:
        value = parse_number(text)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
    if value.has(N):
        if len(known := sizes()) != 1:
            raise InputError(f"{option} must be a number here, as there is no single n.")
        value = value.subs(N, min(known))
    if not value.is_comparable:
        raise InputError(f"{option}: {text.strip()} is not a real number.")
    return float(value)


def dimensions(texts: Iterable[str]) -> list[str]:
    """Values of n. `1e2..1e6` is each power of 10 between its ends, and `1e2..1e6:3` three values."""
    found: list[str] = []
    for text in split(texts):
        if not (parts := re.fullmatch(r"(.+?)(?:\.\.|:)(.+?)(?::(\d{1,9}))?", text)):
            found.append(text)
            continue
        low, high = (number("--n", end) or 0 for end in parts.group(1, 2))
        if not 1 <= low < high < math.inf:
            raise InputError(f"--n {text}: a range goes from at least 1 upwards, as in 1e2..1e6.")
        steps = int(parts[3]) - 1 if parts[3] else max(1, round(math.log10(high / low)))
        if not 1 <= steps < _MOST_DIMENSIONS:
            raise InputError(f"--n {text}: a range has from 2 to {_MOST_DIMENSIONS} values.")
        between = (float(f"{low * (high / low) ** (k / steps):.3g}") for k in range(1, steps))
        found += [str(round(value)) for value in (low, *between, high)]
    return list(dict.fromkeys(found))
