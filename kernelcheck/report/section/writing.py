"""What the parts of a section share while they are written."""

import sympy as sp

from kernelcheck.formula.symbols import D2PSI, RHO
from kernelcheck.numeric.exact import put
from kernelcheck.report.arguments.inequalities import Narrator
from kernelcheck.report.arguments.names import Names
from kernelcheck.report.section.basis import Basis
from kernelcheck.report.section.bibliography import PREPRINT
from kernelcheck.report.section.facts import Facts
from kernelcheck.report.section.sheet import Sheet, listed
from kernelcheck.report.section.whole import as_typed
from kernelcheck.results.analysis import Analysis

_STEMS = ("eta", "zeta", "nu", "chi")  # for the constants of a kernel: letters that no class of problem uses


def borrowed(place: str) -> str:
    """The citation of a numbered result of the framework. The numbers are the preprint's."""
    return rf"\cite[{place.replace(' ', '~')}]{{{PREPRINT}}}"


class Untold(Exception):
    """A proof has a shape that no template fits."""


class Writing:
    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.basis = analysis, Basis(analysis)
        taken = [p.name for p in analysis.kernel.parameters]
        stem = next((x for x in _STEMS if not any(name.startswith(x) for name in taken)), None)
        constants = [f"{stem}{i}" for i in range(1, 5)] if stem else []
        self.names = Names(as_typed(self.basis.subject.kernel), True, taken, constants)
        self.sheet = Sheet(self.names, taken, self.basis.subject)
        self.narrator = Narrator(self.names)
        self.facts = Facts(self.basis, self.sheet, self.narrator)
        self.say = self.sheet.say
        self.problem = "lcp" if analysis.settings.handicap != 0 else analysis.kernel.problem or "lo"
        self.is_two_sided = bool(self.basis.by_rule("two_sided_step"))
        self.is_assumed = bool(self.basis.assumed)

    def valued(self, f: sp.Expr) -> sp.Expr:
        """The formula with the values of the parameters that are fixed."""
        return put(f, self.basis.subject.values)

    @property
    def curvature(self) -> sp.Expr:
        """The bound on ψ″ along a step, of which the default step is the reciprocal."""
        delta = self.basis.subject.delta
        return self.names.function("K", delta) if self.is_two_sided else D2PSI(RHO(2 * delta))

    @property
    def slowdown(self) -> sp.Expr:
        """The factor 1 + 2κ by which a complementarity problem shortens the step, or 1."""
        return 1 + 2 * self.names.letter("kappa") if self.problem == "lcp" else sp.S.One

    @property
    def standing(self) -> str:
        """The ranges of the free parameters, as text."""
        whole = {p.symbol for p in self.analysis.kernel.parameters if p.integer}
        ranges = ((self.sheet.bounds(span.relations()), span.variable in whole) for span in self.basis.free)
        return listed(f"{text} (an integer)" if is_whole else text for text, is_whole in ranges if text)
