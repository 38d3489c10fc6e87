"""The kernel of a statement in which a whole-number parameter is free. `kernel/whole.py` has the method.

At a zero of u, a formula with |u|ᵉ is right only if e > 0: for p = 1, u²·|u|^(2p-4) stands for u⁰ = 1, and
SymPy would make 0 of it. So no formula is handed out unless each such e is positive on the whole domain.
It is then continuous, and right wherever anything may evaluate it.
"""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from kernelcheck.formula.symbols import T
from kernelcheck.kernel.model import Kernel
from kernelcheck.kernel.whole import Whole, even_powers, relaxed, relaxed_exponents
from kernelcheck.numeric.exact import put
from kernelcheck.proof.statement import ZERO, Domain, is_evident, positive
from kernelcheck.proof.theorem import require


@dataclass(frozen=True)
class RelaxedKernel(Kernel):
    """`formula` stays as it was typed. The others raise Rejected where they would not be safe."""

    whole: Whole = frozenset()
    domain: Domain = ()  # of the parameters

    @cached_property
    def psi(self) -> sp.Expr:
        return relaxed(self._checked("psi"), self.whole)

    @cached_property
    def dpsi(self) -> sp.Expr:
        return relaxed(self._checked("dpsi"), self.whole)

    @cached_property
    def d2psi(self) -> sp.Expr:
        return relaxed(self._checked("d2psi"), self.whole)

    @cached_property
    def d3psi(self) -> sp.Expr:
        return relaxed(self._checked("d3psi"), self.whole)

    def at_point(self, name: str, point: sp.Expr) -> sp.Expr:
        """One of those formulas at a point, with 0 for each 0ᵉ, which SymPy would leave."""
        f = self._checked(name)
        zeros = (g for g in even_powers(f, self.whole) if put(g.base, {T: point}) == 0)
        return put(relaxed(f.xreplace(dict.fromkeys(zeros, ZERO)), self.whole), {T: point})

    def doubtful(self, name: str) -> list[sp.Expr]:
        """The exponents in that formula that are not evidently positive."""
        exponents = relaxed_exponents(getattr(self.as_typed, name), self.whole).values()
        return [e for e in exponents if not is_evident(positive(e), self.domain)]

    def _checked(self, name: str) -> sp.Expr:
        require(not self.doubtful(name), "a power of 0 may not be 0")
        return getattr(self.as_typed, name)

    @cached_property
    def as_typed(self) -> Kernel:
        return Kernel(self.name, self.formula, self.given)
