"""The referee's report on a paper's claims."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.kernel.model import Claim, label
from kernelcheck.proof.statement import Fails
from kernelcheck.report.arguments.inequalities import BY_MACHINE
from kernelcheck.report.document import (
    Block,
    Display,
    Facts,
    Heading,
    Line,
    Marked,
    Paragraph,
    TheoremBlock,
    Tone,
    joined,
    line,
)
from kernelcheck.report.notation.arrange import chains, equation, formula, numeral, order
from kernelcheck.report.notation.tree import Node
from kernelcheck.report.pages.kernel import only_whole
from kernelcheck.report.pages.phrases import (
    assigned,
    displays,
    failure,
    given,
    given_for_each,
    note,
    plural,
    sentence,
    status,
    undecided,
)
from kernelcheck.report.pages.telling import Telling
from kernelcheck.report.pages.witness import for_a_calculator
from kernelcheck.report.pages.worst_case import ONLY_THE_DEFAULT_STEP, own_hypotheses
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.parts import Audit, Lower
from kernelcheck.results.read.witnesses import Failure, undefined_in
from kernelcheck.results.read.wording import as_term
from kernelcheck.theory.goals.claimed_orders import held_fixed
from kernelcheck.theory.goals.claims import scope

ORDER_KINDS = ("large_update", "small_update")
_VERDICTS: dict[str, tuple[str, Tone, str]] = {
    "unsupported": (
        "The main theorem is not supported:",
        "bad",
        "the scheme gives a worse order than that of",
    ),
    "undecided": ("The main theorem is open:", "open", "no proof was found for the order of"),
    "confirmed": ("A part survives:", "good", "the analysis above confirms the order of"),
}


class OrderHypotheses(NamedTuple):
    given: tuple[Relation, ...]
    held_fixed: tuple[sp.Symbol, ...]


def _tally(analysis: Analysis) -> Line:
    false = [audit for audit in analysis.false_claims if audit.outcome == "false" or audit.impossible]
    confirmed = [audit for audit in analysis.claims if audit.outcome == "confirmed"]
    rest = [audit for audit in analysis.claims if audit.outcome == "undecided"]
    sampled = sum(
        (audit.verdict if audit.family is None else audit.family).status == "sampled" for audit in rest
    )
    counts: dict[str, tuple[int, Tone]] = {
        "false": (len(false), "bad"),
        "unsupported": (len(analysis.false_claims) - len(false), "bad"),
        "confirmed": (len(confirmed), "good"),
        "only sampled": (sampled, "open"),
        "undecided": (len(rest) - sampled, "open"),
        "not checked": (len(analysis.kernel.claims) - len(analysis.claims), "open"),
    }
    tally = (Marked(f"{number} {word}", tone) for word, (number, tone) in counts.items() if number > 0)
    return joined(tally)


def summary(analysis: Analysis) -> Iterator[Line]:
    false = analysis.false_claims
    yield _tally(analysis)
    for audit in false:
        yield line(audit.claim.label, ": ", _fault(audit), " (see its note)" * bool(audit.claim.note))
    orders = [audit for audit in analysis.claims if audit.claim.kind in ORDER_KINDS]
    if (
        false
        and orders
        and all(audit.outcome == "confirmed" for audit in orders)
        and not _unchecked(analysis)
    ):
        yield line("The claimed orders stand." if orders[1:] else "The claimed order stands.")


def _unchecked(analysis: Analysis) -> list[str]:
    """The labels of the claimed orders that have no verdict."""
    checked = [audit.claim for audit in analysis.claims]
    return [f"“{c.label}”" for c in analysis.kernel.claims if c.kind in ORDER_KINDS and c not in checked]


def _fault(audit: Audit) -> Line:
    if audit.impossible and audit.lower is not None:
        least, where = _least(audit, audit.lower)
        return line("impossible for the default step, which takes ", least, " ", where)
    if "unsupported" in (audit.status, audit.family_status):
        return line(
            "better than the order derived", "" if audit.status == "unsupported" else " for the family"
        )
    verdict = audit.verdict if audit.status == "refuted" or audit.family is None else audit.family
    if audit.claim.kind == "fails":
        values = verdict.witness or {str(r.lhs): r.rhs for r in audit.given if r.op == "=="}
        where = line(" at ", assigned(values, True)) if values else ()
        return line(f"{label(audit.claim.condition or '')} does hold", where)
    operation = undefined_in(verdict.proofs[0]) if verdict.proofs else None
    why = () if operation is None else line(", where ", formula(as_term(operation)), " is undefined")
    why += line(" (it was typed, and cancels)") if operation in audit.claim.cancelled else ()
    return line("false", "" if verdict is audit.verdict else " in the family,", failure(verdict), why)


def _least(audit: Audit, lower: Lower) -> tuple[Node, Line]:
    """The lower order that rules the claim out, and its hypotheses."""
    return order(getattr(lower, audit.claim.kind)), given(own_hypotheses(lower, audit.claim.kind))


def section(telling: Telling) -> Iterator[Block]:
    """The verdict on the main theorem, each statement that is false or open, and then those confirmed."""
    analysis, detail = telling.analysis, telling.detail
    if not analysis.claims:
        return
    yield Heading(line("Referee's report"))
    yield note(
        f"Of {plural(len(analysis.kernel.claims), 'claim')}, with the labels that they were given: ",
        _tally(analysis),
        ". ",
        joined(_main_theorem(analysis), " "),
    )
    confirmed = [audit for audit in analysis.claims if audit.outcome == "confirmed"]
    listed = confirmed if detail.paper and not detail.complete else []
    for audit in sorted(analysis.claims, key=lambda a: (a not in analysis.false_claims, a in confirmed)):
        if audit not in listed:
            yield _entry(telling, audit)
    if listed:
        how = () if analysis.outdated else (" Each is ", BY_MACHINE, ".")
        yield note("These statements are confirmed.", how)
        yield Facts(tuple((audit.claim.label, (_in_brief(analysis, audit),)) for audit in listed))


def _main_theorem(analysis: Analysis) -> Iterator[Line]:
    """Whether the claimed orders survive. They are derived here from the kernel alone."""
    orders = [audit for audit in analysis.claims if audit.claim.kind in ORDER_KINDS]
    unchecked = _unchecked(analysis)
    if not (orders or unchecked):
        yield line("No order is claimed, so there is no main theorem to judge.")
    elif all(audit.outcome == "confirmed" for audit in orders) and not unchecked:
        yield line(Marked(f"The main theorem {'survives' if analysis.false_claims else 'holds'}:", "good"))
        verb = "orders follow" if orders[1:] else "order follows"
        yield line(f"the claimed {verb} from the analysis above, which uses none of the claims.")
        if analysis.kernel.problem not in (None, "lo"):
            steps = "matrices" if analysis.kernel.problem in ("sdo", "cqsdo") else "the paper's own class"
            yield line(
                f"That analysis is of linear optimization. The steps for {steps} are not checked here."
            )
    else:
        if unchecked:
            yield line(
                Marked("The main theorem is not checked in full:", "open"),
                " there is no verdict on ",
                joined(unchecked, last=" and "),
                ".",
            )
        for outcome, (verdict, tone, why) in _VERDICTS.items():
            if labels := [f"“{audit.claim.label}”" for audit in orders if audit.outcome == outcome]:
                yield line(Marked(verdict, tone), f" {why} ", joined(labels, last=" and "), ".")


def _entry(telling: Telling, audit: Audit) -> TheoremBlock:
    family = audit.family
    decisive = family is not None and audit.status != "refuted" and (family.proved or family.refuted)
    shown = family if decisive and family is not None else audit.verdict
    word = audit.family_status if audit.family_status and audit.status != "refuted" else audit.status
    word = "unsupported" if audit.outcome == "unsupported" else word
    body = (*_statement(telling.analysis, audit), *_findings(audit, audit in telling.analysis.false_claims))
    argument = telling.argument(shown) if telling.detail.complete else ()
    return TheoremBlock("claim", line(audit.claim.label), status(word), body, argument=argument)


def _in_brief(analysis: Analysis, audit: Audit) -> Line:
    """On one line, without its note."""
    blocks = (
        *_statement(analysis, audit),
        *_findings(replace(audit, claim=replace(audit.claim, note="")), False),
    )
    parts = (
        block.text
        if isinstance(block, Paragraph)
        else line(block.formula, " " * bool(block.after), block.after, ".")
        for block in blocks
    )
    return joined(parts, " ")


def _statement(analysis: Analysis, audit: Audit) -> list[Paragraph | Display]:
    """The claim with all its hypotheses: its own, and the ranges or values of the parameters."""
    claim = audit.claim
    if claim.unread is not None:
        return []
    if claim.order is not None:
        where = scope_of_order(analysis, audit, for_family=True)
        updates = f"for {claim.kind.replace('_', ' ')}s"
        return [Display(order(claim.order), line(updates, [", and ", where] if where else ()))]
    bounds = _with_free_parameters(claim, audit.given if audit.family is None else audit.family_given)
    whole = only_whole(analysis.kernel, bounds)
    if claim.relations:
        *first, last = displays(claim.relations)
        return [*first, Display(last.formula, line(given(bounds), whole))]
    where = line(" ", given(bounds), whole) if bounds else ()
    return [note(f"{label(claim.condition or '')} {claim.kind}", where, ".")]


def _with_free_parameters(claim: Claim, bounds: Sequence[Relation]) -> tuple[Relation, ...]:
    """A parameter that may be any real number has no bound, and is shown as q < ∞."""
    bounds = bounds or claim.given
    bounded = {r.lhs for r in bounds}
    return (*bounds, *(r for r in claim.given if r.rhs == sp.oo and r.lhs not in bounded))


def hypotheses_of_order(analysis: Analysis, audit: Audit, for_family: bool) -> OrderHypotheses:
    """Of the verdict on a claimed order. It is uniform only in the parameters that it names."""
    claim = audit.claim
    assert claim.order is not None
    on_ranges = for_family or audit.family is None or audit.given == audit.family_given
    bounds = audit.family_given if on_ranges and audit.family is not None else audit.given
    if analysis.outdated or not bounds:
        return OrderHypotheses(claim.given, ())
    asked = scope(analysis.kernel, claim, analysis.settings.n, ranged=on_ranges)
    # The proof may not need all that the claim assumes, but the verdict is on the claim as it was made.
    bounds = (*bounds, *(r for r in asked.given if r not in bounds))
    return OrderHypotheses(_with_free_parameters(claim, bounds), held_fixed(claim.order, asked))


def scope_of_order(analysis: Analysis, audit: Audit, for_family: bool) -> Line:
    bounds, fixed = hypotheses_of_order(analysis, audit, for_family)
    return line(given_for_each(bounds, fixed), only_whole(analysis.kernel, bounds))


def _findings(audit: Audit, is_false: bool) -> Iterator[Paragraph | Display]:
    remarks: list[Line] = []
    if audit.claim.unread is not None:
        remarks.append(line("It was not read. ", audit.claim.unread))
    elif audit.impossible and audit.lower is not None:
        least, where = _least(audit, audit.lower)
        proved = line("it is ", status("proved"), " that some problem takes ", least, " iterations, ", where)
        remarks += [line("No analysis can give this order: ", proved, "."), line(ONLY_THE_DEFAULT_STEP)]
    elif audit.claim.kind in ORDER_KINDS:
        verdict = audit.family if audit.family is not None and audit.family.proved else audit.verdict
        if "loose" in (audit.status, audit.family_status) or not verdict.proved:
            remarks.append(sentence(verdict.method))
        if verdict.status == "sampled":
            remarks.append(line("That order is ", status("sampled"), "."))
    elif is_false:
        link = (
            [" The link that fails is ", chains([audit.failed]), "."]
            if audit.failed and audit.claim.relations[1:]
            else []
        )
        fixed = [r for r in audit.given if r.op == "==" and audit.status == "refuted"]
        fixed = [] if audit.claim.kind == "fails" else fixed  # `_fault` has them
        values = [", ", given(fixed)] if fixed else []
        sides = (
            [" There the left side is about ", joined(map(numeral, audit.sides), " and the right side "), "."]
            if audit.sides
            else []
        )
        remarks.append(
            line(
                "In fact, " if audit.claim.kind == "fails" else "It is ",
                _fault(audit),
                values,
                ".",
                link,
                sides,
            )
        )
        refuted = audit.verdict if audit.status == "refuted" or audit.family is None else audit.family
        remarks += map(for_a_calculator, refuted.proofs[:1])
        fails = refuted.proofs[0].statement.claim if refuted.proofs else None
        x = fails.domain[-1].variable if isinstance(fails, Fails) and fails.domain else audit.claim.variable
        if audit.crossing is not None and x is not None:
            place = equation(formula(x), numeral(audit.crossing), "≈")
            found = Failure.of(refuted.proofs[0]) if refuted.proofs else None
            verb = "cross" if found is None else found.meeting(audit.crossing)
            remarks += [line(f"The sides {verb} at ", place, ".")] if verb else []
    elif audit.status != "proved":
        remarks.append(undecided(audit.verdict))
    if audit.family is not None and audit.status not in ("refuted", audit.family_status):
        if not (is_false or audit.family.proved):
            remarks.append(undecided(audit.family))
        where = line(" ", given(audit.given)) if audit.given else ()
        remarks.append(line("At the values: ", status(audit.status), where, "."))
    if text := joined(filter(None, remarks), " "):
        yield Paragraph(text)
    if audit.corrected is not None:
        yield note("With the best constant found, this is proved:")
        yield from displays([audit.corrected], audit.given or audit.claim.given)
    elif is_false and audit.claim.relations:
        yield note("No corrected form was found.")
    if audit.claim.note:
        yield note("Note: ", audit.claim.note, quiet=True)
