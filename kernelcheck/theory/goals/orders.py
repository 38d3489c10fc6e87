"""Orders of iteration bounds."""

from dataclasses import dataclass, field
from functools import total_ordering

import sympy as sp

from kernelcheck.formula.symbols import EPSILON, N
from kernelcheck.proof.asymptotics.expansion import INFINITY, dominant_term
from kernelcheck.proof.asymptotics.scales import LEVELS, Scale
from kernelcheck.proof.exact.signs import sign
from kernelcheck.support.display import Displayed

OUTER = sp.log(N / EPSILON)
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


@total_ordering
@dataclass(frozen=True)
class Order(Displayed):
    """O(n^a (log n)^b (log log n)^c … log(n/ε)), with the exact exponents (a, b, c, …).

    A smaller order is a better bound. Orders whose exponents hold free parameters may not compare.
    """

    exponents: tuple[sp.Expr, ...]
    is_lower: bool = field(default=False, compare=False, repr=False, kw_only=True)  # then it is written Ω(…)

    def __post_init__(self) -> None:
        exact = [sp.S(e) if isinstance(e, int) else e for e in self.exponents]
        object.__setattr__(self, "exponents", (*exact, *[sp.S.Zero] * (LEVELS - len(exact))))

    @staticmethod
    def of(bound: sp.Expr) -> "Order | None":
        """The order of an expression in n times log(n/ε), or None if it has no order of this form."""
        factor = without_outer(bound)
        found = None if factor is None or factor.free_symbols - {N} else dominant_term(factor, N, INFINITY)
        if found is None or found.lead.scale.exponents or found.lead.size.sign < 0:
            return None
        return Order(found.lead.scale.powers)

    @property
    def formula(self) -> sp.Expr:
        """The bound as an expression in n and epsilon."""
        return Scale(self.exponents).expression(N) * OUTER

    def __lt__(self, other: "Order") -> bool:
        for mine, theirs in zip(self.exponents, other.exponents, strict=True):
            difference = sign(mine - theirs)
            if difference is None:
                raise TypeError(f"{self} and {other} cannot be compared without the parameters' values")
            if difference:
                return difference < 0
        return False

    def __str__(self) -> str:
        factors = []
        for level, e in enumerate(self.exponents):
            name = "log " * level + "n"
            if e == 1:
                factors.append(name)
            elif level == 0 and e == sp.S.Half:
                factors.append("√n")
            elif e != 0:
                power = str(e).translate(_SUPERSCRIPTS) if e.is_Integer and e > 0 else f"^({e})"
                factors.append(f"({name}){power}" if level else name + power)
        return f"{'Ω' if self.is_lower else 'O'}({' '.join([*factors, 'log(n/ε)'])})"


ROOT_N = Order((sp.S.Half,))


def without_outer(bound: sp.Expr) -> sp.Expr | None:
    """The bound divided by its factor log(n/ε), however that is written; None if it has no such factor."""
    # With ε = n·e^-L, every way to write log(n/ε) is L.
    length = sp.Dummy(positive=True)
    factor = (
        sp.factor_terms(
            bound.xreplace({EPSILON: N * sp.exp(-length)}).replace(sp.log, lambda u: sp.expand_log(sp.log(u)))
        )
        / length
    )
    return None if factor.has(length) else factor
