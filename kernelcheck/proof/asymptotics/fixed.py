"""How fast a formula with parameters grows, for each fixed value of the parameters.

The series of `expansion.py` need numbers. But where the parameters stand only in factors and in exponents,
the order can be put together from those of the parts without them. At t → 0, with y = 1/t:

>>> from kernelcheck.proof.asymptotics.expansion import ORIGIN
>>> from kernelcheck.proof.statement import Span
>>> t, p = sp.Symbol("t", positive=True), sp.Symbol("p", real=True)
>>> growth = FixedGrowth(t, ORIGIN, (Span(p, sp.S.One),))
>>> growth.of(p * sp.tan(sp.pi / (2 * t + 2)) ** (2 * p) - t)
[(-1, 0, 0, 0), (2*p, 0, 0, 0)]

So this one is O(1/y + y^(2p)), with a constant that may depend on p.
"""

from itertools import product
from typing import TypeAlias

import sympy as sp

from kernelcheck.numeric.exact import symbols_of
from kernelcheck.proof.asymptotics.expansion import End, dominant_term
from kernelcheck.proof.asymptotics.scales import LEVELS, NoExpansion
from kernelcheck.proof.exact.polynomials import is_zero
from kernelcheck.proof.statement import ONE, ZERO, Domain, is_evident, positive

Powers: TypeAlias = tuple[sp.Expr, ...]  # of y, log y, log log y, …
BOUNDED: Powers = (ZERO,) * LEVELS
_MOST_TERMS = 200


class FixedGrowth:
    """At one end of one variable. The formulas must be defined near it, on the whole `domain`."""

    def __init__(self, variable: sp.Symbol, end: End, domain: Domain) -> None:
        self.variable, self.end, self.domain = variable, end, domain

    def of(self, f: sp.Expr) -> list[Powers]:
        """Orders such that f is O of their sum. Raises NoExpansion if none is found."""
        if self.variable not in symbols_of(f):
            return [BOUNDED]
        if symbols_of(f) == {self.variable}:
            return [self._exact(f)]
        if f.is_Add:
            return list(dict.fromkeys(order for term in f.args for order in self.of(term)))
        if f.is_Mul:
            return self._of_product([self.of(factor) for factor in f.args])
        if f.is_Pow and self.variable not in symbols_of(f.exp):
            return self._of_power(f.base, f.exp)
        if isinstance(f, sp.exp) and all(self.is_at_most(order, BOUNDED) for order in self.of(f.args[0])):
            return [BOUNDED]
        if isinstance(f, sp.log) and is_evident(positive(f.args[0] - 1, strict=False), self.domain):
            return [self._of_logarithm(order) for order in self.of(f.args[0])]
        raise NoExpansion

    def of_logarithm(self, f: sp.Expr) -> list[Powers]:
        """The same for log(1 + |f|), where f may hold exponentials."""
        if self.variable not in symbols_of(f):
            return [BOUNDED]
        if f.is_Add or f.is_Mul:
            return list(dict.fromkeys(order for part in f.args for order in self.of_logarithm(part)))
        base, exponent = f.as_base_exp()
        if self.variable not in symbols_of(base):  # exp(u) or qᵘ
            return [BOUNDED, *self.of(exponent)]
        return [self._of_logarithm(order) for order in self.of(f)]

    def is_at_most(self, order: Powers, other: Powers) -> bool:
        """True only if that is evident: the first power that differs must be smaller."""
        for level, (mine, theirs) in enumerate(zip(order, other, strict=True)):
            if is_zero(theirs - mine):
                continue
            room = sp.factor(theirs - mine)
            if is_evident(positive(room), self.domain):
                return True
            rest = slice(level + 1, None)
            may_tie = is_evident(positive(room, strict=False), self.domain)
            return may_tie and self.is_at_most(order[rest], other[rest])
        return True

    def _exact(self, f: sp.Expr) -> Powers:
        """Of a part without parameters, whose dominant term bounds it from both sides."""
        found = dominant_term(f, self.variable, self.end)
        if found is None or found.lead.scale.exponents:
            raise NoExpansion
        return tuple(found.lead.scale.powers)

    def _of_product(self, factors: list[list[Powers]]) -> list[Powers]:
        orders = [BOUNDED]
        for factor in factors:
            sums = (tuple(a + b for a, b in zip(x, y, strict=True)) for x, y in product(orders, factor))
            if len(orders := list(dict.fromkeys(sums))) > _MOST_TERMS:
                raise NoExpansion
        return orders

    def _of_power(self, base: sp.Expr, exponent: sp.Expr) -> list[Powers]:
        """An upper bound on the base is enough only for an exponent ≥ 0."""
        is_two_sided = symbols_of(base) == {self.variable}
        if not (is_two_sided or is_evident(positive(sp.factor(exponent), strict=False), self.domain)):
            raise NoExpansion
        return [tuple(exponent * power for power in order) for order in self.of(base)]

    def _of_logarithm(self, order: Powers) -> Powers:
        """log(1 + yᵃ…) is O(log y), and log(1 + (log y)ᵇ…) is O(log log y)."""
        level = next((level for level, power in enumerate(order) if power != 0), None)
        if level is None:
            return BOUNDED
        return tuple(ONE if k == min(level + 1, LEVELS - 1) else ZERO for k in range(LEVELS))
