"""The audit of a paper's claims."""

from collections.abc import Iterator

from kernelcheck.report.document import (
    Block,
    Display,
    Heading,
    Line,
    Marked,
    Paragraph,
    Statement,
    Tone,
    joined,
    line,
)
from kernelcheck.report.notation.arrange import chains, equation, formula, numeral, order
from kernelcheck.report.pages.conditions import label
from kernelcheck.report.pages.phrases import (
    Detail,
    argument,
    displays,
    failure,
    given,
    note,
    sentence,
    status,
    undecided,
)
from kernelcheck.result import Analysis
from kernelcheck.theory.results import Audit

ORDER_KINDS = ("large_update", "small_update")


def summary(analysis: Analysis) -> Iterator[Line]:
    false = analysis.false_claims
    confirmed = [audit for audit in analysis.claims if audit.outcome == "confirmed"]
    rest = [audit for audit in analysis.claims if audit.outcome == "undecided"]
    sampled = sum(
        (audit.verdict if audit.family is None else audit.family).status == "sampled" for audit in rest
    )
    counts: dict[str, tuple[int, Tone]] = {
        "false": (len(false), "bad"),
        "confirmed": (len(confirmed), "good"),
        "only sampled": (sampled, "open"),
        "undecided": (len(rest) - sampled, "open"),
        "not checked": (len(analysis.kernel.claims) - len(analysis.claims), "open"),
    }
    tally = (Marked(f"{number} {word}", tone) for word, (number, tone) in counts.items() if number > 0)
    yield joined(tally)
    for audit in false:
        yield line(audit.claim.label, ": ", _fault(audit), " (see its note)" * bool(audit.claim.note))
    orders = [audit for audit in analysis.claims if audit.claim.kind in ORDER_KINDS]
    if false and orders and all(audit in confirmed for audit in orders):
        yield line("The claimed orders stand." if orders[1:] else "The claimed order stands.")


def _fault(audit: Audit) -> Line:
    if "unsupported" in (audit.status, audit.family_status):
        return line(
            "better than the order derived", "" if audit.status == "unsupported" else " for the family"
        )
    verdict = audit.verdict if audit.status == "refuted" or audit.family is None else audit.family
    if audit.claim.kind == "fails":
        return line(f"{label(audit.claim.condition or '')} does hold")
    return line("false", "" if verdict is audit.verdict else " in the family,", failure(verdict))


def section(analysis: Analysis, detail: Detail) -> Iterator[Block]:
    if not analysis.claims:
        return
    yield Heading(line("Claims"))
    for audit in sorted(analysis.claims, key=lambda audit: audit not in analysis.false_claims):
        is_false = audit in analysis.false_claims
        family = audit.family
        decisive = family is not None and audit.status != "refuted" and (family.proved or family.refuted)
        shown = family if decisive and family is not None else audit.verdict
        word = audit.family_status if audit.family_status and audit.status != "refuted" else audit.status
        word = "unsupported" if audit.outcome == "unsupported" else word
        yield Statement(
            "claim",
            line(audit.claim.label),
            status(word),
            (*_statement(audit), *_findings(audit, is_false)),
            argument(shown, detail) if detail.complete else (),
        )


def _statement(audit: Audit) -> list[Paragraph | Display]:
    """The claim with all its hypotheses: its own, and the ranges or values of the parameters."""
    claim = audit.claim
    bounds = (audit.given if audit.family is None else audit.family_given) or claim.given
    if claim.relations:
        return [*displays(claim.relations, bounds)]
    if claim.order is not None:
        scope = [", ", given(bounds)] if bounds else []
        return [Display(order(claim.order), line(claim.kind.replace("_", " "), scope))]
    scope = [" ", given(bounds)] if bounds else []
    return [note(f"{label(claim.condition or '')} {claim.kind}", scope, ".")]


def _findings(audit: Audit, is_false: bool) -> Iterator[Paragraph | Display]:
    remarks: list[Line] = []
    if audit.claim.kind in ORDER_KINDS:
        if audit.status != "matches" or not audit.verdict.proved:
            remarks.append(sentence(audit.verdict.method))
        if audit.verdict.status == "sampled":
            remarks.append(line("That order is ", status("sampled"), "."))
    elif is_false:
        link = (
            [" The link that fails is ", chains([audit.failed]), "."]
            if audit.failed and audit.claim.relations[1:]
            else []
        )
        sides = (
            [" There the left side is about ", joined(map(numeral, audit.sides), " and the right side "), "."]
            if audit.sides
            else []
        )
        remarks.append(
            line("In fact, " if audit.claim.kind == "fails" else "It is ", _fault(audit), ".", link, sides)
        )
        if audit.crossing is not None and audit.claim.variable is not None:
            place = equation(formula(audit.claim.variable), numeral(audit.crossing), "≈")
            remarks.append(line("The sides cross at ", place, "."))
    elif audit.status != "proved":
        remarks.append(undecided(audit.verdict))
    if audit.family is not None and audit.status not in ("refuted", audit.family_status):
        if not (is_false or audit.family.proved):
            remarks.append(undecided(audit.family))
        scope = [" ", given(audit.given)] if audit.given else []
        remarks.append(line("At the values: ", status(audit.status), scope, "."))
    if text := joined(filter(None, remarks), " "):
        yield Paragraph(text)
    if audit.corrected is not None:
        yield note("With the best constant found, this is proved:")
        yield from displays([audit.corrected], audit.given or audit.claim.given)
    if audit.claim.note:
        yield note("Note: ", audit.claim.note, quiet=True)
