"""The labels of a section.

An author may have written \\ref to any label of the LaTeX report, so a section has them all. A display that
shows the same inequality takes the report's label. Any other label goes to the statement in whose proof
the report has it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.proof.exact.polynomials import distribute
from kernelcheck.proof.statement import gap, substituted
from kernelcheck.report.document import Display, Document, TheoremBlock
from kernelcheck.report.section.facts import TECHNICAL
from kernelcheck.report.section.writing import Writing


class Labels(NamedTuple):
    renamed: dict[str, str]  # for a display
    also: dict[str, list[str]]  # for a statement


def labels(writing: Writing, text: str, report: Document, inequalities: dict[str, Relation]) -> Labels:
    """`inequalities` has what the report's displays state, by their labels."""
    sheet, values = writing.sheet, writing.basis.subject.values
    printed = sheet.labels_in(text)
    ours = {_essence(r): label for r, label in sheet.relations.items() if label in printed}
    found = Labels(
        {label: label for label in ("e1", "e2", "e3", "14-a", "14-c", "14-d", "14-e") if label in printed}, {}
    )
    for label, home in _of_report(report):
        if label in sheet.statements or label in found.renamed.values():
            continue
        same = ours.get(_essence(substituted(inequalities[label], values))) if label in inequalities else None
        if same is not None and same not in found.renamed:
            found.renamed[same] = label
        elif target := next(
            (x for x in (home, "step8", TECHNICAL, *sheet.statements) if x in sheet.statements), None
        ):
            found.also.setdefault(target, []).append(label)
    if TECHNICAL not in sheet.statements and "conditions" in sheet.statements:
        found.also.setdefault("conditions", []).append(TECHNICAL)  # an earlier section may have had the lemma
    return found


def _essence(claim: Relation) -> sp.Expr:
    """The difference of the sides, without a positive constant factor."""
    factors = sp.Mul.make_args(sp.factor_terms(distribute(gap(claim))))
    constant = sp.Mul(*(g for g in factors if g.is_Rational or g == sp.pi))
    rest = sp.Mul(*(g for g in factors if not (g.is_Rational or g == sp.pi)))
    return distribute(sp.sign(constant) * rest)


def _of_report(report: Document) -> Iterator[tuple[str, str]]:
    """Each label, with that of the statement to which it belongs."""
    for block in report.blocks:
        if isinstance(block, TheoremBlock):
            yield from [(block.label, block.label)] * bool(block.label)
            parts = (*block.body, *block.proof)
            yield from (
                (p.label, block.label or "conditions") for p in parts if isinstance(p, Display) and p.number
            )
        elif isinstance(block, Display) and block.number:
            yield block.label, "conditions"
