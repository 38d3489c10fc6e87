"""What psi, rho, decrease and the other names in a statement stand for."""

from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import D2PSI, D3PSI, DECREASE, DPSI, PSI, RHO, VARRHO, T
from kernelcheck.kernel.model import Kernel
from kernelcheck.numeric.balls import constant, program
from kernelcheck.numeric.exact import value_at
from kernelcheck.numeric.intervals import Interval
from kernelcheck.numeric.inverse import Along, Y, solve

_DERIVATIVES = {PSI: "psi", DPSI: "dpsi", D2PSI: "d2psi", D3PSI: "d3psi"}
KERNEL_FUNCTIONS = (*_DERIVATIVES, RHO, VARRHO, DECREASE)


class Branch(NamedTuple):
    """The function that ρ or ϱ inverts, and the side of 1 on which it does. It needs (11-a) and (11-b)."""

    key: sp.Expr
    side: int

    def inverse(self, s: Interval) -> Interval:
        return solve(program(self.key, T).ball, self.side, s)

    def at(self, s: sp.Expr) -> Interval:
        return self.inverse(Interval.around(constant(s)))


def branch(kernel: Kernel, inverse: sp.FunctionClass) -> Branch:
    return Branch(-kernel.dpsi / 2, -1) if inverse == RHO else Branch(kernel.psi, 1)


def without_decrease(f: sp.Expr) -> sp.Expr:
    """D(Ψ) written out, as on the left of (35)."""
    return f.replace(DECREASE, lambda u: DPSI(VARRHO(u)) ** 2 / (4 * D2PSI(RHO(DPSI(VARRHO(u))))))


def meaning(kernel: Kernel, f: sp.Expr) -> sp.Expr:
    """f with the kernel's own formulas put in."""

    def along(value: sp.Expr, call: sp.Expr) -> sp.Expr:
        key, side = branch(kernel, call.func)
        return Along(value.xreplace({T: Y}), key.xreplace({T: Y}), sp.Integer(side), put(call.args[0]))

    def put(g: sp.Expr) -> sp.Expr:
        if not g.has(*KERNEL_FUNCTIONS):
            return g
        if g.func in (RHO, VARRHO):
            return along(T, g)
        if g.func in _DERIVATIVES:
            formula, u = getattr(kernel, _DERIVATIVES[g.func]), g.args[0]
            # Taken as one function of s, ψ″(ρ(s)) has a known order even where ρ's alone would not give it.
            return along(formula, u) if u.func in (RHO, VARRHO) else value_at(formula, T, put(u))
        return g.func(*map(put, g.args))

    return put(without_decrease(f))
