"""The complexity table, and the result of tuning."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import PSI, TAU, Relation, T
from kernelcheck.kernel.model import label
from kernelcheck.report.document import (
    BREAK,
    NOTHING,
    Block,
    Column,
    Display,
    Document,
    Line,
    Marked,
    Table,
    joined,
    line,
)
from kernelcheck.report.notation.arrange import equation, exact, formula, order, symbol
from kernelcheck.report.notation.prose import prose
from kernelcheck.report.notation.tree import Fraction, slashed
from kernelcheck.report.pages import conditions, kernel
from kernelcheck.report.pages.claims import scope_of_order
from kernelcheck.report.pages.count import asked
from kernelcheck.report.pages.orders import Found, best_choice, handicap, hypotheses, scope
from kernelcheck.report.pages.phrases import (
    assigned,
    column,
    count,
    decimal,
    given,
    legend,
    note,
    plural,
    sentence,
    status,
)
from kernelcheck.report.pages.worst_case import ONLY_THE_DEFAULT_STEP, worst_order
from kernelcheck.report.plots import plots_of
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.parts import Audit, Scheme, Tuning
from kernelcheck.results.table import ComplexityTable, FailedRow
from kernelcheck.support.errors import InputError

_WITH_ORDERS = {"large_update", "small_update", "best"}
_FROM_BELOW = (
    "Θ means that some problem takes the order shown, and Ω gives an order that some problem takes at least. "
    "Both are for ε ≤ 1, for each fixed member of a family, and from x = s = e. “Off the centre” is from "
    "another start with Ψ ≤ τ."
)


def table_page(table: ComplexityTable, columns: Iterable[str] | None = None) -> Document:
    names = column_names(columns)
    rows = tuple(
        (line(row.name), line(Marked("error:", "bad"), " ", row.error))
        if isinstance(row, FailedRow)
        else _row(row, names)
        for row in table
    )
    heads = (column("Kernel"), *(COLUMNS[name][0] for name in names))
    blocks: list[Block] = [Table(heads, rows, whole=True)]
    if table.analyses:
        blocks += [*_settings(table, "count" in names), note("A bound without a status is proved.")]
    if any(row.complexity and row.complexity.lower for row in table.analyses) and set(names) & _WITH_ORDERS:
        blocks.append(note(prose(_FROM_BELOW), " ", ONLY_THE_DEFAULT_STEP))
    if any(row.route and row.finite_barrier is None for row in table.analyses):
        blocks.append(note("Where a condition fails, the bounds come from a proof that does not need it."))
    if any(row.outdated for row in table.analyses):
        blocks.append(
            note("Made by kernelcheck 0.1.0: its verdicts on claims and families should be computed again.")
        )
    words = {span.text for row in rows for cell in row for span in cell if isinstance(span, Marked)}
    if (meanings := legend(words)).text:
        blocks.append(meanings)
    return Document(f"Complexity of {plural(len(table), 'kernel')}", tuple(blocks))


def _settings(table: ComplexityTable, counted: bool) -> Iterator[Block]:
    """They are the same in every row, unless the table was put together from several."""
    groups: dict[object, dict[int, Analysis]] = {}
    for i, row in enumerate(table, 1):
        if isinstance(row, Analysis):
            groups.setdefault(replace(row.settings, effort=1, timeout=None), {})[i] = row
    for rows in groups.values():
        row, *_ = rows.values()
        legend = line("The count is the certified bound on all inner iterations at ", asked(row), ".")
        which = f"Row{'s' * (len(rows) > 1)} {', '.join(map(str, rows))}: " * (len(groups) > 1)
        texts = [legend] if counted else []
        if any(row.kernel.tied for row in rows.values()):
            size = equation(symbol("n"), exact(sp.Integer(row.settings.n)))
            texts.append(line("Where a parameter is tied to n, all but the orders are for ", size, "."))
        yield from (note(which, text) for text in (*texts, *handicap(row)))


def kappa_status(scheme: Scheme) -> str:
    """The scheme's own status says `unknown` if any step is missing."""
    return (
        "proved"
        if all(lemma.verdict.proved for lemma in scheme.lemmas if lemma.step in (5, 7))
        else "sampled"
    )


class Published(NamedTuple):
    """A claimed large-update order, with our verdict on it."""

    audit: Audit
    word: str
    for_family: bool  # whether that is the verdict on the claim as stated, or the one at the row's values


def published(analysis: Analysis) -> list[Published]:
    """What holds for each fixed q may fail at q = n, so a row with a tie has the verdict at its values."""
    found = []
    for audit in analysis.claims:
        if audit.claim.kind != "large_update" or audit.claim.order is None:
            continue
        if analysis.kernel.tied or audit.family_status is None or audit.status == "unsupported":
            found.append(Published(audit, audit.status, for_family=False))
        else:
            found.append(Published(audit, audit.family_status, for_family=True))
    return found


def column_names(columns: str | Iterable[str] | None) -> tuple[str, ...]:
    """The columns after the kernel's name, which always comes first. Raises InputError."""
    if columns is None:
        return DEFAULT_COLUMNS
    texts = [columns] if isinstance(columns, str) else columns
    typed = [name.strip().lower().replace("-", "_") for text in texts for name in text.split(",")]
    names = [_ALSO.get(name, name) for name in typed if name not in ("name", "kernel")]
    for name in names:
        if name not in COLUMNS:
            raise InputError(f"A table has no column {name!r}. Choose from {', '.join(COLUMNS)}.")
    if not names:
        raise InputError(f"A table needs a column besides the name. Choose from {', '.join(COLUMNS)}.")
    return tuple(dict.fromkeys(names))


def _row(a: Analysis, names: tuple[str, ...]) -> tuple[Line, ...]:
    """Without the column of the conditions, a row must still say what is amiss."""
    cells = [line(COLUMNS[name][1](a)) for name in names]
    remark = () if "conditions" in names or (a.eligible and not a.timed_out) else _conditions(a)
    while remark and cells[1:] and not (cells[-1] or cells[-2]):
        cells.pop()  # so that the remark spans the empty ones
    if remark:
        place = len(cells) - 1 if not cells[-1] else 0
        cells[place] = joined(filter(None, (cells[place], remark)), BREAK)
    values = {} if "psi" in names else {p.name: p.value for p in a.kernel.parameters}
    name = line(a.kernel.name, ", " * bool(values), assigned(values))
    return (name, *(cell or NOTHING for cell in cells))


def _count(a: Analysis) -> Line:
    return line(count(a.bound.total), _unless_proved(a.bound.status, a)) if a.bound else ()


def _best(a: Analysis) -> Line:
    if (best := best_choice(a.complexity)) is None:
        return ()
    where = scope(a, best, "large_update")
    word = _unless_proved(best.verdict.status, a)
    return line(order(best.large_update), " ", where, word, _from_below(a, best, "large_update"))


def _from_below(a: Analysis, found: Found, name: str) -> Line:
    """What follows an upper order: that it is also Θ, or else the lower order."""
    if (worst := worst_order(found, name)) is None:
        return ()
    further = given([r for r in worst.given if r.lhs == TAU and r not in hypotheses(found, name)])
    further += line(" off the centre") if worst.from_centre is not None else ()
    ending = line(" " * bool(further), further, _unless_proved(worst.status, a))
    if not worst.is_tight:
        return line(",", BREAK, "and ", order(worst.lower), ending)
    return line(", and ", symbol("Theta"), ending)


def _claimed(a: Analysis) -> Line:
    lines = []
    for audit, word, for_family in published(a):
        where = scope_of_order(a, audit, for_family)
        verdict = audit.family if for_family and audit.family is not None else audit.verdict
        assumed = _unless_proved("sampled", a) if verdict.proofs and not verdict.proved else ()
        claimed = line(order(audit.claim.order), " " if where else "", where)
        impossible = _impossible(audit) if word == "unsupported" else ()
        lines.append(line(claimed, ": ", status(word), assumed, impossible))
    return joined(lines, BREAK)


def _impossible(audit: Audit) -> Line:
    """With the values that rule it out, unless they are the row's."""
    if not audit.impossible or audit.lower is None:
        return ()
    values = [r for r in audit.lower.given if r.op == "=="]
    where = () if set(values) <= set(audit.given) else line(" ", given(values))
    return line(", and impossible for the default step", where)


def _constant(a: Analysis, name: str) -> Line:
    """κ or γ, on one line, for a fraction in a table is too small to read."""
    if a.scheme is None or (value := getattr(a.scheme, name)) is None:
        return ()
    node = formula(value)
    return line(
        slashed(node) if isinstance(node, Fraction) else node, _unless_proved(kappa_status(a.scheme), a)
    )


def _conditions(a: Analysis) -> Line:
    late = (", ", Marked("timed out", "open")) if a.timed_out else ()
    if a.eligible:
        return line(Marked("eligible", "good"), late)
    if a.eligible is None:
        return line(Marked("undecided", "open"), late)
    if a.finite_barrier is not None:
        return line("finite barrier", "" if a.finite_barrier.met else ", not met", late)
    return line(Marked("fails", "bad"), " ", joined(label(c.name) for c in conditions.failed(a)), late)


def _orders(a: Analysis, name: str) -> Line:
    """At the values, which the row gives once, and then for the family."""
    if (found := a.complexity) is None:
        return ()
    lines = []
    values = {Relation(p.symbol, "==", p.value) for p in a.kernel.parameters}
    if (bound := getattr(found, name)) is not None:
        where = given([r for r in hypotheses(found, name) if r not in values])
        word = _unless_proved(found.verdict.status, a)
        lines.append(line(order(bound), " " * bool(where), where, word, _from_below(a, found, name)))
    if (family := found.family) is not None:
        word = _unless_proved(family.verdict.status, a)
        upper = line(order(getattr(family, name)), " ", scope(a, family, name), word)
        lines.append(line(upper, _from_below(a, family, name)))
    return joined(lines, BREAK)


def _unless_proved(word: str, a: Analysis) -> Line:
    marked = status(word, a.conditional)
    return () if marked.text == "proved" else line(" (", marked, ")")


COLUMNS: Mapping[str, tuple[Column, Callable[[Analysis], Line]]] = {
    "psi": (column("ψ(t)", wide=True), lambda a: kernel.cell(a.kernel)),
    "conditions": (column("Conditions", wide=True), _conditions),
    "gamma": (column("γ"), lambda a: _constant(a, "gamma")),
    "kappa": (column("κ", wide=True), lambda a: _constant(a, "kappa")),
    "count": (column("Count", "right"), _count),
    "large_update": (column("Large update", wide=True), lambda a: _orders(a, "large_update")),
    "small_update": (column("Small update", wide=True), lambda a: _orders(a, "small_update")),
    "best": (column("Best choice", wide=True), _best),
    "published": (column("Published", wide=True), _claimed),
}
DEFAULT_COLUMNS = ("psi", "large_update", "small_update")
_ALSO = {"eligible": "conditions", "total": "count", "best_large_update": "best"}  # their names in CSV


def tuning_page(tuning: Tuning) -> Document:
    names = [name for name in tuning.over if name not in ("theta", "tau")]
    columns = (
        column("n", "right"),
        *(Column(line(symbol(name)), "right") for name in names),
        *(column(title, "right") for title in ("θ", "τ", "Per outer", "Per outer/√n", "Outer", "In all")),
    )
    rows = []
    for row in tuning.rows:
        bound = row.bound
        cells = (
            exact(sp.Integer(bound.n)),
            *(exact(row.values[name]) for name in names),
            decimal(bound.theta),
            decimal(bound.tau),
            count(bound.inner),
            decimal(bound.inner / bound.n**0.5, 4, "up"),
            count(bound.outer),
            line(count(bound.total), (" (", status(bound.status), ")") if bound.status != "proved" else ()),
        )
        rows.append(tuple(map(line, cells)))
    blocks: list[Block] = [
        Display(
            equation(formula(PSI(T)), formula(tuning.psi)),
            line("with ", assigned(tuning.held)) if tuning.held else (),
        ),
        Table(columns, tuple(rows)),
    ]
    if tuning.rows:
        blocks.append(
            note(
                "The best values found for ", joined(map(symbol, tuning.over), last=" and "),
                ", and the certified bounds on the inner iterations at those values, with ",
                equation(symbol("epsilon"), decimal(tuning.rows[0].bound.epsilon)), ".",
            )
        )  # fmt: skip
    if tuning.laws:
        laws = joined(equation(symbol(name), formula(law), "≈") for name, law in tuning.laws.items())
        blocks.append(note(Marked("Observed, not proved:", "open"), prose(" as n grows, "), laws, "."))
    blocks += [note(sentence(text)) for text in tuning.notes]
    return Document(f"Tuning of {tuning.name}", (*blocks, *plots_of(tuning)))
