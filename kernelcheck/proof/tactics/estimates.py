"""Bounds on a formula from bounds on its parts, as a paper writes a chain of ≤."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.proof.rules.algebra import part
from kernelcheck.proof.statement import ONE, Domain, Statement
from kernelcheck.proof.tactics.search import Search
from kernelcheck.proof.theorem import Theorem


class NoBound(Exception):
    """A step of the chain could not be proved. The first argument says so in words."""

    def __str__(self) -> str:
        return str(self.args[0])


class Chain:
    """Inequalities under the hypotheses of one statement. Each method proves one, or raises NoBound."""

    def __init__(self, search: Search, context: Statement) -> None:
        self.search, self.context = search, context

    def _proved(self, claim: Relation, rule: str | None = None, **data: Any) -> Theorem:
        """Proves the claim, unless it is known: by this rule, or without one by the whole search."""
        goal, search = self.context.that(claim), self.search.fresh(0.3)
        found = search.recall(goal) or (search.prove(goal) if rule is None else search.by(rule, goal, **data))
        if not isinstance(found, Theorem):
            raise NoBound("an estimate could not be proved", claim, found.why)
        return found

    def prove(self, small: sp.Expr, large: sp.Expr) -> Theorem:
        """Proves small ≤ large by the whole search."""
        return self._proved(Relation(small, "<=", large))

    def in_parts(self, claim: Relation, parts: Domain) -> Theorem:
        """Proves the claim on each of the parts, which join up to one span."""
        return self._proved(claim, "split", parts=parts) if len(parts) > 1 else self._proved(claim)

    def combine(self, small: sp.Expr, large: sp.Expr, terms: Sequence[tuple[sp.Expr, Relation]]) -> Theorem:
        """Proves small ≤ large by adding up known inequalities, each times a nonnegative factor."""
        parts: list[Relation] = []
        shape = sp.S.Zero
        for factor, known in terms:
            if known.lhs == known.rhs:
                continue
            parts.append(known)
            term = part(len(parts) - 1)
            if factor.is_Rational:
                shape += term * factor
            else:  # its sign must be proved too
                parts.append(Relation(factor, ">=", sp.S.Zero))
                shape += term * part(len(parts) - 1)
        return self._proved(Relation(small, "<=", large), "combination", shape=shape, parts=tuple(parts))

    def through(self, *terms: sp.Expr) -> Theorem:
        """Proves that the first term is at most the last, where each is known to be at most the next."""
        links = [(ONE, Relation(a, "<=", b)) for a, b in pairwise(terms)]
        return self.combine(terms[0], terms[-1], links)

    def monotone(
        self, small: sp.Expr, large: sp.Expr, function: str, *pairs: tuple[sp.Expr, sp.Expr]
    ) -> sp.Expr:
        """Proves small ≤ large, where both are values of one monotone function. Returns `large`.

        Each pair has a smaller and a larger value of one argument. The function "reciprocal" is a power with
        an exponent ≤ 0, so there `small` has the larger base.
        """
        if small != large:
            self._proved(Relation(small, "<=", large), "monotone", function=function, pairs=pairs)
        return large

    def power(self, small: sp.Expr, base: sp.Expr, larger: sp.Expr, e: sp.Expr) -> sp.Expr:
        """Proves baseᵉ ≤ largerᵉ for e ≥ 0, where baseᵉ is written as `small`. Returns largerᵉ."""
        return self.monotone(small, raised(larger, e), "Pow", (base, larger), (e, e))

    def above(self, f: sp.Expr, leaf: Callable[[sp.Expr], sp.Expr | None]) -> sp.Expr:
        """An upper bound on f, which must rise with each part for which `leaf` has proved one."""
        if (known := leaf(f)) is not None:
            return known
        if not (f.is_Add or f.is_Mul or f.is_Pow or isinstance(f, (sp.exp, sp.log))):
            return f
        if f.is_Pow:
            larger = self.above(f.base, leaf)
            return f if larger == f.base else self.power(f, f.base, larger, f.exp)
        bounds = [self.above(argument, leaf) for argument in f.args]
        return self.monotone(f, f.func(*bounds), type(f).__name__, *zip(f.args, bounds, strict=True))


def raised(product: sp.Expr, e: sp.Expr) -> sp.Expr:
    """A product of positive factors to the power e, factor by factor."""
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(product))
    return sp.Mul(*(base ** tidied(power * e) for base, power in powers))


def tidied(e: sp.Expr) -> sp.Expr:
    """An exponent as one fraction."""
    return e if e.is_Atom else sp.factor(e)
