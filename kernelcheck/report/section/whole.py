"""Formulas of a family with a whole-number parameter, as its author would write them.

The proofs speak of |u|^(2p) for a real p. For a whole p that is u^(2p), which is what a section prints.
"""

import sympy as sp

from kernelcheck.formula.symbols import T
from kernelcheck.kernel.model import Kernel
from kernelcheck.kernel.whole import even_powers, is_even_power
from kernelcheck.numeric.exact import put
from kernelcheck.report.arguments.forms import is_same
from kernelcheck.theory.lemmas.relaxed import RelaxedKernel


def as_typed(kernel: Kernel) -> Kernel:
    return kernel.as_typed if isinstance(kernel, RelaxedKernel) else kernel


def divides_by_zero(f: sp.Expr) -> bool:
    """Whether it does at t = 1, as when u^(2p) is taken out of a sum that has u^(2p-2)."""
    divisors = (g.base for g in f.atoms(sp.Pow) if g.exp.is_Integer and g.exp < 0)
    return any(put(divisor, {T: sp.S.One}) == 0 for divisor in divisors)


def without_moduli(f: sp.Expr, kernel: Kernel) -> sp.Expr:
    """f with u for |u| under an even power. Any other |u| has its u spelt as in the kernel."""
    if not (isinstance(kernel, RelaxedKernel) and f.has(sp.Abs)):
        return f
    bases = [power.base for power in even_powers(kernel.as_typed.dpsi, kernel.whole)]
    found = {}
    for modulus in f.atoms(sp.Abs):
        if (u := next((u for u in bases if _differ_in_sign(u, modulus.args[0])), None)) is not None:
            found[modulus] = sp.Abs(u, evaluate=False)
            for power in (g for g in f.atoms(sp.Pow) if g.base == modulus):
                is_even = is_even_power(u, power.exp, kernel.whole) and power.exp.as_coeff_Add()[0] % 2 == 0
                found |= {power: u**power.exp} if is_even else {}
    return f.xreplace(found)


def _differ_in_sign(u: sp.Expr, w: sp.Expr) -> bool:
    """Whether u = w or u = -w. SymPy takes the sign into the argument of an odd function."""
    return sp.Abs(u) == sp.Abs(w) or is_same(u, w) or is_same(u, -w)
