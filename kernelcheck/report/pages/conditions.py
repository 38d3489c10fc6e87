"""The conditions: the answer, the table and the proofs."""

from collections.abc import Iterator

from kernelcheck.formula.symbols import DPSI, PSI, T
from kernelcheck.kernel.model import CONDITIONS
from kernelcheck.proof.verdict import Verdict
from kernelcheck.report.document import (
    Block,
    Display,
    Heading,
    Line,
    Marked,
    Spans,
    Statement,
    Table,
    joined,
    line,
)
from kernelcheck.report.notation.arrange import chains, equation, formula
from kernelcheck.report.notation.prose import prose
from kernelcheck.report.pages.kernel import ranges
from kernelcheck.report.pages.phrases import (
    Detail,
    argument,
    column,
    decimal,
    displays,
    failure,
    given,
    note,
    status,
    undecided,
)
from kernelcheck.result import Analysis
from kernelcheck.theory.lemmas.conditions import REQUIRED
from kernelcheck.theory.results import Condition, NearMiss

_LIMITS = "ψ(t) → ∞ as t → 0 and as t → ∞"


def label(name: str) -> str:
    return f"({name})" if name[0].isdigit() else name


def failed(analysis: Analysis) -> list[Condition]:
    """The refuted conditions that eligibility needs."""
    return [c for name, c in analysis.conditions.items() if name in REQUIRED and c.verdict.refuted]


def open_conditions(analysis: Analysis) -> dict[str, str]:
    """The status of each that it needs and that is not decided."""
    found = {
        n: analysis.conditions[n].verdict.status if n in analysis.conditions else "unknown" for n in REQUIRED
    }
    return {name: word for name, word in found.items() if word in ("sampled", "unknown")}


def eligibility(analysis: Analysis) -> Iterator[Line]:
    if analysis.eligible is False:
        yield line(Marked("no", "bad"))
        yield from (line(label(c.name), " fails", failure(c.verdict)) for c in failed(analysis))
    elif analysis.eligible is None:
        words = (f"{label(name)} is {word}" for name, word in open_conditions(analysis).items())
        yield line(Marked("undecided", "open"), ": ", joined(words))
    else:
        families = [c.family for name, c in analysis.conditions.items() if name in REQUIRED]
        whole = all(verdict is not None and verdict.proved for verdict in families)
        broken = next(
            (n for n in REQUIRED if (v := analysis.conditions[n].family) is not None and v.refuted), None
        )
        scope = [" for all ", ranges(analysis.kernel)] if whole else []
        yield line(Marked("yes", "good"), ": every required condition is proved", scope)
        if broken and (verdict := analysis.conditions[broken].family) is not None:
            yield line("but not in the whole family: ", label(broken), " fails", failure(verdict))
        elif not whole and any(verdict is not None for verdict in families):
            yield line("at these values; the whole family is not decided")


def near_miss(found: NearMiss) -> Iterator[Line]:
    values = []
    for function, value in ((PSI, found.psi_at_one), (DPSI, found.dpsi_at_one)):
        node = equation(formula(function(1)), formula(value))
        values.append(node if value.is_Rational else equation(node, decimal(float(value.evalf(20))), "≈"))
    yield line(joined(values, " and "), "; both must be 0.")
    for repair in found.repairs:
        yield line("Possible repair, not applied: ", prose(repair.text))
        yield line(equation(formula(PSI(T)), formula(repair.psi)))


def section(analysis: Analysis, detail: Detail) -> Iterator[Block]:
    yield Heading(line("Conditions"))
    conditions = analysis.conditions
    with_family = any(c.family is not None for c in conditions.values())
    columns = (column("Name"), column("Statement", wide=True), column("Status"), column("Family"))
    rows: list[tuple[Line, ...]] = []
    for name in CONDITIONS:
        if (c := conditions.get(name)) is None:
            rows.append((line(label(name)), line("not reached")))
            continue
        says = joined(chains(c.relations)) or prose(_LIMITS)
        cells: list[Spans] = [
            label(name),
            [says, [" ", given(c.given)] if c.given else []],
            status(c.verdict.status),
        ]
        if with_family:
            cells.append(status(c.family.status) if c.family is not None else "not reached")
        rows.append(tuple(map(line, cells)))
    yield Table(columns[: 3 + with_family], tuple(rows))
    if analysis.smooth is not None and not analysis.smooth.proved:
        yield note(prose("ψ is not proved to be smooth for all t > 0. "), undecided(analysis.smooth))
    for condition in conditions.values():
        if remarks := joined(_remarks(condition), " "):
            yield note(remarks)


def _remarks(c: Condition) -> Iterator[Line]:
    name, family = label(c.name), c.family
    if c.verdict.refuted:
        yield line(name, " fails", failure(c.verdict), ".")
        if c.holds_for:
            yield line("It is proved ", given(c.holds_for), ".")
        if c.name not in REQUIRED:
            yield line("Eligibility does not require it.")
        return
    if not c.verdict.proved:
        yield line(f"{name} is {c.verdict.status}. ", undecided(c.verdict))
    if family is not None and family.refuted:
        yield line(f"In the family, {name} fails", failure(family), ".")
        if c.family_holds_for:
            yield line("It is proved ", given(c.family_holds_for), ".")
    elif family is not None and not family.proved and c.verdict.proved:
        yield line(f"For the family, {name} is {family.status}. ", undecided(family))


def proofs(analysis: Analysis, detail: Detail) -> Iterator[Block]:
    """Each condition with its argument. A proof for the family covers the values too."""
    yield Heading(line("Proofs of the conditions"))
    if analysis.smooth is not None and analysis.smooth.steps:
        body = (note(prose("ψ is defined, real and smooth for t > 0.")),)
        word = status(analysis.smooth.status)
        yield Statement("lemma", line("Smoothness"), word, body, argument(analysis.smooth, detail))
    for c in analysis.conditions.values():
        family: Line = line(", for all ", ranges(analysis.kernel))
        if c.family is None or not c.family.proved:
            yield _statement(c, c.verdict, (), detail)
        if c.family is not None and not c.verdict.refuted:
            yield _statement(c, c.family, family, detail)


def _statement(c: Condition, verdict: Verdict, scope: Line, detail: Detail) -> Statement:
    body: list[Display] = displays(c.relations, c.given) if c.relations else []
    return Statement(
        "claim" if verdict.refuted else "lemma",
        line(
            "Condition " if c.name[0].isdigit() else "Exponential convexity",
            c.name[0].isdigit() * label(c.name),
            scope,
        ),
        status(verdict.status),
        tuple(body) or (note(prose(_LIMITS + ".")),),
        argument(verdict, detail),
    )
