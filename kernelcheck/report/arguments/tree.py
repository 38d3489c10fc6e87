"""Proofs in full: a numbered line for each inference, after those that it uses."""

from collections.abc import Iterable, Iterator

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.inverse import Along
from kernelcheck.proof.statement import Claim, Defined, Fact, Fails, Statement, expressions
from kernelcheck.proof.theorem import Proof, in_order
from kernelcheck.report.arguments.forms import is_small
from kernelcheck.report.document import Item, Line, joined, line
from kernelcheck.report.notation.arrange import chains, domain, formula
from kernelcheck.report.notation.prose import prose
from kernelcheck.results.read.sentences import number_text

_MOST_NODES = 160


class Tree:
    """Lists proofs. The numbers run on through a document, and no inference is listed twice."""

    def __init__(self) -> None:
        self._numbers: dict[Proof, int] = {}

    def items(self, proofs: Iterable[Proof]) -> Iterator[Item]:
        """The lines of these proofs. Definedness, and what the ranges of terms show, is left to the saved
        result.
        """
        proofs = list(proofs)
        for proof in proofs:
            if proof in self._numbers:
                yield Item(line(f"See line {self._numbers[proof]}."))
        for step in in_order(proofs, guards=False):
            routine = isinstance(step.statement.claim, Defined) or step.rule == "evident"
            if step not in self._numbers and (step in proofs or not routine):
                self._numbers[step] = len(self._numbers) + 1
                yield self._item(step)

    def _item(self, step: Proof) -> Item:
        used = [str(number) for number in dict.fromkeys(map(self._numbers.get, step.premises)) if number]
        source = [" from ", joined(used)] if used else []
        cuts = (
            [" at ", joined(prose(number_text(cut)) for cut in step.data.get("cuts", ()))]
            if step.rule == "boxes"
            else []
        )
        head = f"Line {self._numbers[step]}, by {step.rule.replace('_', ' ')}"
        return Item(line(head, source, cuts, ": ", _claim(step.statement.claim), _scope(step.statement), "."))


def _claim(claim: Claim) -> Line:
    if not all(is_small(f, _MOST_NODES) and not f.has(Along) for f in expressions(claim)):
        return line("a long statement, which the saved result holds,")
    match claim:
        case Relation():
            return line(chains([claim]))
        case Fact(name, terms):
            return line(name.replace("_", " "), ["(", joined(map(formula, terms)), ")"] if terms else ())
        case Fails():
            return line(
                _claim(claim.claim), " fails somewhere", _scope(Statement(claim, claim.domain, claim.given))
            )
    return line("its formulas are defined")


def _scope(statement: Statement) -> Line:
    bounds = [*(r for span in statement.domain[::-1] for r in span.relations()), *statement.given]
    if not all(is_small(f, _MOST_NODES) and not f.has(Along) for r in bounds for f in expressions(r)):
        return line(" under long hypotheses, which the saved result holds")
    return line(" for ", joined(domain(bounds))) if bounds else ()
