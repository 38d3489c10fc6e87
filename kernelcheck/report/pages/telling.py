"""How much the report on one analysis says, and what it has said so far."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Literal

from kernelcheck.formula.symbols import Relation
from kernelcheck.proof.theorem import MISFITS, Proof
from kernelcheck.report.arguments.inequalities import Narrator
from kernelcheck.report.arguments.names import Names
from kernelcheck.report.arguments.tree import Tree
from kernelcheck.report.document import Display, Facts, Item, Line, Paragraph, TheoremBlock, joined, line
from kernelcheck.report.notation.arrange import chains, domain
from kernelcheck.report.notation.prose import prose
from kernelcheck.report.numbering import Flow, paragraphs
from kernelcheck.report.pages.kernel import only_whole
from kernelcheck.report.pages.phrases import abridged, given, note, sentence, status
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.verdict import Verdict

Kind = Literal["lemma", "theorem", "corollary", "proposition", "claim"]
UNTOLD = "The proof has a shape that could not be put into words. The saved result holds its steps."
_WORST_FIRST = ("refuted", "unknown", "sampled", "proved")


@dataclass(frozen=True)
class Detail:
    proofs: bool = False  # as a paper gives them
    complete: bool = False  # and every inference behind them
    paper: bool = False  # statements in sentences, with no table of statuses
    section: bool = False  # only what belongs in an author's own paper


class Telling:
    def __init__(self, analysis: Analysis, detail: Detail) -> None:
        self.analysis, self.detail = analysis, detail
        self.names = Names(analysis.kernel, abbreviate=detail.proofs)
        self.narrator, self.say, self._tree = Narrator(self.names), self.names.say, Tree()

    def statement(
        self,
        kind: Kind,
        title: Line,
        verdicts: Sequence[Verdict],
        body: Iterable[Paragraph | Display | Facts],
        retell: Callable[[list[Proof]], Flow],
        label: str = "",
        conditional: bool | None = None,
    ) -> TheoremBlock:
        """It is as good as its worst verdict. `retell` is asked for the proof only if that is printed."""
        word = min((verdict.status for verdict in verdicts), key=_WORST_FIRST.index)
        marked = status(word, self.analysis.conditional if conditional is None else conditional)
        body, proofs = tuple(body), [proof for verdict in verdicts for proof in verdict.proofs]
        wanted = self.detail.proofs and all(verdict.proofs for verdict in verdicts)
        try:
            proof = paragraphs(retell(proofs)) if wanted else ()
        except MISFITS:  # a valid proof may have any shape; the tests see to it that ours have words
            proof = paragraphs((UNTOLD,))
        return TheoremBlock(kind, title, marked, body, proof, self.argument(*verdicts), label)

    def argument(self, *verdicts: Verdict) -> tuple[Item, ...]:
        """Every inference. A result of 0.1.0 has only the sentences that were saved with it."""
        if all(verdict.proofs for verdict in verdicts):
            proofs = (proof for verdict in verdicts for proof in verdict.proofs)
            return tuple(self._tree.items(proofs)) if self.detail.complete else ()
        return (
            tuple(item for verdict in verdicts for item in self._saved(verdict)) if self.detail.proofs else ()
        )

    def _saved(self, verdict: Verdict) -> list[Item]:
        items = (
            Item(
                prose(s.text if self.detail.complete else abridged(s.text)),
                tuple(chains(s.formulas)),
                s.depth,
            )
            for s in verdict.steps
        )
        return [item for item, _ in groupby(items)] or [Item(sentence(verdict.method))]

    def stated(self, claims: Sequence[tuple[Relation, tuple[Relation, ...]]]) -> list[Paragraph | Display]:
        """Relations, each with all its hypotheses: before it in a paper, and after it elsewhere."""
        whole = partial(only_whole, self.analysis.kernel)
        if not self.detail.paper:
            return [Display(self.names.relation(c), line(given(b), whole(b))) for c, b in claims]
        blocks: list[Paragraph | Display] = []
        for bounds, group in groupby(claims, lambda claim: claim[1]):
            *first, last = (self.names.relation(claim) for claim, _ in group)
            blocks.append(
                note("For ", joined(domain(bounds), last=" and "), whole(bounds), ",")
                if bounds
                else note("We have")
            )
            blocks += [*(Display(node, stop=",") for node in first), Display(last, stop=".")]
        return blocks
