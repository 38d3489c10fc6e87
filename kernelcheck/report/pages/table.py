"""The complexity table, and the result of tuning."""

from collections.abc import Iterator

import sympy as sp

from kernelcheck.formula.symbols import PSI, T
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
from kernelcheck.report.pages.scheme import asked, best_choice, handicap
from kernelcheck.report.plots import plots_of
from kernelcheck.result import Analysis
from kernelcheck.tables import ComplexityTable, FailedRow
from kernelcheck.theory.results import Audit, Tuning


def table_page(table: ComplexityTable) -> Document:
    columns = (
        column("Kernel"),
        column("ψ(t)", wide=True),
        column("Conditions"),
        column("γ"),
        column("κ", wide=True),
        column("Count", "right"),
        column("Large update", wide=True),
        column("Small update", wide=True),
        column("Best choice", wide=True),
        column("Published", wide=True),
    )
    rows = tuple(
        (line(row.name), line(Marked("error:", "bad"), " ", row.error))
        if isinstance(row, FailedRow)
        else _row(row)
        for row in table
    )
    blocks: list[Block] = [Table(columns, rows)]
    if table.analyses:
        text = "The count is the certified bound on all inner iterations at "
        blocks.append(note(text, asked(table.analyses[0]), ". An order or count without a status is proved."))
    if any(row.outdated for row in table.analyses):
        blocks.append(
            note("Made by kernelcheck 0.1.0: its verdicts on claims and families should be computed again.")
        )
    blocks += [note(text) for row in table.analyses[:1] for text in handicap(row)]
    words = {span.text for row in rows for cell in row for span in cell if isinstance(span, Marked)}
    if (meanings := legend(words)).text:
        blocks.append(meanings)
    return Document(f"Complexity of {plural(len(table), 'kernel')}", tuple(blocks))


def published(analysis: Analysis) -> list[tuple[Audit, str]]:
    """The claimed large-update orders, each with our verdict on it."""
    audits = (audit for audit in analysis.claims if audit.claim.kind == "large_update")
    return [(a, "unsupported" if a in analysis.false_claims else a.family_status or a.status) for a in audits]


def _row(a: Analysis) -> tuple[Line, ...]:
    scheme, found = a.scheme, a.complexity
    best = best_choice(found)
    claimed = (_claimed(audit, word) for audit, word in published(a))
    cells = (
        a.kernel.name,
        kernel.cell(a.kernel),
        _conditions(a),
        _constant(scheme and scheme.gamma),
        _constant(scheme and scheme.kappa),
        [count(a.bound.total), _unless_proved(a.bound.status, a)] if a.bound else (),
        joined(_orders(a, "large_update"), BREAK),
        joined(_orders(a, "small_update"), BREAK),
        [assigned(best.values), ": ", order(best.large_update), _unless_proved(best.verdict.status, a)]
        if best
        else (),
        joined(claimed, BREAK),
    )
    return tuple(line(cell) or NOTHING for cell in cells)


def _claimed(audit: Audit, word: str) -> Line:
    scope = line(" ", given(audit.claim.given)) if audit.claim.given else ()
    return line(order(audit.claim.order), scope, ": ", status(word))


def _constant(value: sp.Expr | None) -> Line:
    """On one line, for a fraction in a table is too small to read."""
    if value is None:
        return ()
    return line(slashed(node) if isinstance(node := formula(value), Fraction) else node)


def _conditions(a: Analysis) -> Line:
    late = (", ", Marked("timed out", "open")) if a.timed_out else ()
    if a.eligible:
        return line(Marked("eligible", "good"), late)
    if a.eligible is None:
        return line(Marked("undecided", "open"), late)
    if a.finite_barrier is not None:
        return line("finite barrier", "" if a.finite_barrier.met else ", not met", late)
    return line(
        Marked("fails", "bad"), " ", joined(conditions.label(c.name) for c in conditions.failed(a)), late
    )


def _orders(a: Analysis, name: str) -> Iterator[Line]:
    if (found := a.complexity) is None:
        return
    if (bound := getattr(found, name)) is not None:
        scope = [" ", given(found.given)] if found.given and a.finite_barrier is not None else ()
        yield line(order(bound), scope, _unless_proved(found.verdict.status, a))
    if (family := found.family) is not None:
        scope = [" ", given(family.given)] if family.given else ()
        yield line("family: ", order(getattr(family, name)), scope, _unless_proved(family.verdict.status, a))


def _unless_proved(word: str, a: Analysis) -> Line:
    marked = status(word, a.conditional)
    return () if marked.text == "proved" else line(" (", marked, ")")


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
        Display(equation(formula(PSI(T)), formula(tuning.psi))),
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
