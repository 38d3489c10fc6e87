"""What the parts of a section share while they are written."""

import sympy as sp

from kernelcheck.numeric.exact import put
from kernelcheck.report.arguments.inequalities import Narrator
from kernelcheck.report.arguments.names import Names
from kernelcheck.report.section.basis import Basis
from kernelcheck.report.section.facts import Facts
from kernelcheck.report.section.sheet import Sheet
from kernelcheck.results.analysis import Analysis

JOURNAL, PREPRINT = "BaiElGhamiRoos2004", "BaiElGhamiRoos2003"


def borrowed(place: str) -> str:
    """The citation of a numbered result of the framework. The numbers are the preprint's."""
    return rf"\cite[{place.replace(' ', '~')}]{{{PREPRINT}}}"


class Untold(Exception):
    """A proof has a shape that no template fits."""


class Writing:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.basis = analysis, Basis(analysis)
        taken = [p.name for p in analysis.kernel.parameters]
        self.names = Names(self.basis.subject.kernel, True, taken, constants=("c1", "c2", "c3", "c4"))
        self.sheet = Sheet(self.names, taken, self.basis.subject.values)
        self.narrator = Narrator(self.names)
        self.facts = Facts(self.basis, self.sheet, self.narrator)
        self.say = self.sheet.say
        self.problem = "lcp" if analysis.settings.handicap != 0 else analysis.kernel.problem or "lo"
        self.is_assumed = bool(self.basis.assumed)

    def valued(self, f: sp.Expr) -> sp.Expr:
        """The formula with the values of the parameters that are fixed."""
        return put(f, self.basis.subject.values)

    @property
    def slowdown(self) -> sp.Expr:
        """The factor 1 + 2κ by which a complementarity problem shortens the step, or 1."""
        return 1 + 2 * self.names.letter("kappa") if self.problem == "lcp" else sp.S.One

    @property
    def standing(self) -> str:
        """The ranges of the free parameters, as text."""
        return self.sheet.bounds([r for span in self.basis.free for r in span.relations()])
