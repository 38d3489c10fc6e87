"""The conditions: the answer, the table and the proofs."""

from collections.abc import Iterator, Sequence

from kernelcheck.formula.symbols import BETA, DPSI, PSI, T
from kernelcheck.kernel.model import CONDITIONS, label
from kernelcheck.proof.statement import substituted
from kernelcheck.proof.theorem import Proof
from kernelcheck.report.arguments.conditions import derivatives, proof_of
from kernelcheck.report.document import (
    Block,
    Cite,
    Facts,
    Heading,
    Line,
    Marked,
    Paragraph,
    Spans,
    Table,
    TheoremBlock,
    joined,
    line,
)
from kernelcheck.report.notation.arrange import chains, domain, equation, formula
from kernelcheck.report.notation.prose import prose
from kernelcheck.report.numbering import paragraphs
from kernelcheck.report.pages.count import at_values
from kernelcheck.report.pages.kernel import ranges
from kernelcheck.report.pages.phrases import (
    assigned,
    column,
    decimal,
    failure,
    given,
    note,
    status,
    undecided,
)
from kernelcheck.report.pages.telling import Telling
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.parts import Condition, NearMiss
from kernelcheck.results.read import verdicts
from kernelcheck.results.read.verdicts import hypotheses
from kernelcheck.results.verdict import Verdict
from kernelcheck.theory.goals.conditions import subject_of
from kernelcheck.theory.lemmas.conditions import REQUIRED
from kernelcheck.theory.lemmas.subject import unused

_LIMITS = "ψ(t) → ∞ as t → 0 and as t → ∞"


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
        whole = verdicts.eligibility({name: c.family for name, c in analysis.conditions.items()})
        broken = next(
            (n for n in REQUIRED if (v := analysis.conditions[n].family) is not None and v.refuted), None
        )
        here = line(Marked("yes", "good"), at_values(analysis))
        if broken and (verdict := analysis.conditions[broken].family) is not None:
            yield line(here, ", but not in the whole family: ", label(broken), " fails", failure(verdict))
        elif not whole and any(verdict is not None for verdict in families):
            yield line(here, "; the whole family is not decided")
        else:
            scope = [" for all ", _family(analysis)] if whole else []
            yield line(Marked("yes", "good"), ": every required condition is proved", scope)


def near_miss(found: NearMiss) -> Iterator[Line]:
    values = []
    for function, value in ((PSI, found.psi_at_one), (DPSI, found.dpsi_at_one)):
        node = equation(formula(function(1)), formula(value))
        values.append(node if value.is_Rational else equation(node, decimal(float(value.evalf(20))), "≈"))
    yield line(joined(values, " and "), "; both must be 0.")
    for repair in found.repairs:
        yield line("Possible repair, not applied: ", prose(repair.text))
        yield line(equation(formula(PSI(T)), formula(repair.psi)))


def section(telling: Telling, later: Sequence[Proof]) -> Iterator[Block]:
    """`later` are the proofs that follow, whose formulas use the same names."""
    analysis, detail = telling.analysis, telling.detail
    groups = _by_scope(analysis)
    if detail.proofs and not analysis.outdated:
        yield Heading(line("The derivatives"))
        proofs = [
            proof for group in groups.values() for verdict in group.values() for proof in verdict.proofs
        ]
        whole = subject_of(analysis.kernel, analysis.settings.n, ranged=True).goal
        yield from paragraphs(derivatives(telling.narrator, analysis.kernel, whole, [*proofs, *later]))
    yield Heading(line("Conditions"))
    if not detail.paper:
        yield _table(analysis)
    if analysis.smooth is not None and not analysis.smooth.proved:
        yield note(prose("ψ is not proved to be smooth for all t > 0. "), undecided(analysis.smooth))
    for scope, group in groups.items() if detail.proofs else ():
        yield _lemma(telling, scope, group)
    for condition in analysis.conditions.values():
        if remarks := joined(_remarks(analysis, condition, detail.paper), " "):
            yield note(remarks)
    if detail.paper and (missing := [label(name) for name in CONDITIONS if name not in analysis.conditions]):
        yield note("Not reached: ", joined(missing), ".")


def _says(analysis: Analysis, c: Condition) -> Line:
    beta = {BETA: unused(BETA, frozenset(p.symbol for p in analysis.kernel.parameters))}
    relations, bounds = ([substituted(r, beta) for r in part] for part in (c.relations, c.given))
    return line(joined(chains(relations)) or prose(_LIMITS), " " * bool(bounds), given(bounds))


def _table(analysis: Analysis) -> Table:
    with_family = any(c.family is not None for c in analysis.conditions.values())
    columns = (column("Name"), column("Statement", wide=True), column("Status"), column("Family"))
    rows: list[tuple[Line, ...]] = []
    for name in CONDITIONS:
        if (c := analysis.conditions.get(name)) is None:
            rows.append((line(label(name)), line("not reached")))
            continue
        family = status(c.family.status) if c.family is not None else "not reached"
        cells: list[Spans] = [label(name), _says(analysis, c), status(c.verdict.status), family]
        rows.append(tuple(map(line, cells[: 3 + with_family])))
    return Table(columns[: 3 + with_family], tuple(rows))


def _family(analysis: Analysis) -> Line:
    fixed = {p.name: analysis.parameters[p.name] for p in analysis.kernel.parameters if p.range is None}
    return joined(filter(None, (ranges(analysis.kernel), assigned(fixed))))


def _by_scope(analysis: Analysis) -> dict[Line, dict[str, Verdict]]:
    """The proved conditions, each under the widest hypotheses on the parameters for which it is."""
    groups: dict[Line, dict[str, Verdict]] = {}
    for name, c in analysis.conditions.items():
        verdict = next((v for v in (c.family, c.family_part, c.verdict) if v is not None and v.proved), None)
        if verdict is not None and verdict.proofs:
            groups.setdefault(joined(domain(hypotheses(verdict.proofs[0].statement))), {})[name] = verdict
        elif verdict is not None:
            scope = assigned(analysis.parameters) if verdict is c.verdict else _family(analysis)
            groups.setdefault(scope, {})[name] = verdict
    return groups


def _lemma(telling: Telling, scope: Line, group: dict[str, Verdict]) -> TheoremBlock:
    conditions, opening = telling.analysis.conditions, line("For ", scope, ", the") if scope else "The"
    if telling.detail.paper:
        listed = Facts(tuple((label(name), (_says(telling.analysis, conditions[name]),)) for name in group))
        body: list[Paragraph | Facts] = [
            note(opening, " kernel satisfies these conditions, named as in ", Cite("Section 2"), "."),
            listed,
        ]
    else:
        body = [note(opening, " kernel satisfies ", joined(map(label, group), last=" and "), ".")]
    known = [name for name, c in conditions.items() if (c.verdict if c.family is None else c.family).proved]
    return telling.statement(
        "lemma", line("The conditions"), list(group.values()), body,
        lambda proofs: proof_of(telling.narrator, dict(zip(group, proofs, strict=True)), known),
        conditional=False,
    )  # fmt: skip


def _remarks(analysis: Analysis, c: Condition, in_words: bool) -> Iterator[Line]:
    """Without the table, a remark must say what its condition is."""
    name, family, values = label(c.name), c.family, at_values(analysis)
    whole = line(name, ", that ", _says(analysis, c), ",") if in_words else line(name)
    if c.verdict.refuted:
        yield line(whole, " fails", values, failure(c.verdict), ".")
        if c.holds_for:
            yield line("It is proved ", given(c.holds_for), " at those values" * bool(values), ".")
        if c.name not in REQUIRED:
            yield line("Eligibility does not require it.")
        return
    if not c.verdict.proved:
        yield line(whole, f" is {c.verdict.status}. ", undecided(c.verdict))
    if family is not None and family.refuted:
        yield line(f"In the family, {name} fails", failure(family), ".")
        if c.family_holds_for:
            yield line("It is proved ", given(c.family_holds_for), ".")
    elif family is not None and not family.proved and c.verdict.proved:
        yield line(f"For the family, {name} is {family.status}. ", undecided(family))
