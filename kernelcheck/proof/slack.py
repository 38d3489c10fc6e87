"""Rewriting an expression in nonnegative slack symbols, so that its sign can be read off.

A variable q >= 1 becomes 1 + a. A power or exponential e^Z becomes e^Z₀·(1 + w), where Z₀ is Z with
every slack at 0; deeper levels keep more terms of the exponential series. What is left is rational
in the slacks, with coefficients that are constants or functions of the one variable that is kept.
"""

import math
from collections.abc import Callable, Sequence
from itertools import count

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.exact import in_basic_functions
from kernelcheck.proof.algebra import distribute, expanded_log, linear_parts
from kernelcheck.proof.span import Span
from kernelcheck.proof.verdict import Step
from kernelcheck.proof.wording import shown

LEVELS = (0, 1, 2, 3)
_LEMMAS = ("e^z > 0", "e^z ≥ 1 for z ≥ 0", "e^z ≥ 1 + z", "e^z ≥ 1 + z + z²/2 for z ≥ 0")
_HYPERBOLIC = (sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch)

# The sign of an expression in the slacks, and whether it is strict; None if it was not found.
Signer = Callable[[sp.Expr, dict[sp.Symbol, bool]], tuple[int, bool] | None]


class Unsupported(ArithmeticError):
    """The expression holds a function of the slack variables for which there is no rule."""


def from_lower_end(span: Span) -> bool:
    """Whether the slack is 0 at the lower end. The other end is then left out."""
    if span.lo == -sp.oo or span.hi == sp.oo:
        return span.hi == sp.oo
    return span.lo_closed or not (span.hi_closed or span.lo == 0)


class Slackened:
    """f in slack symbols. `slacks` says of each whether it is strictly positive."""

    def __init__(self, f: sp.Expr, spans: Sequence[Span], level: int, signer: Signer) -> None:
        self.slacks: dict[sp.Symbol, bool] = {}
        self.steps: list[Step] = []
        self._level, self._signer = level, signer
        self._taken = {symbol.name for symbol in f.atoms(sp.Symbol)}
        self._moved = {span.variable for span in spans}
        self._known: dict[sp.Expr, sp.Expr] = {}
        self._far: dict[sp.Symbol, sp.Expr] = {}
        for span in spans:
            self._move(span)
        f = distribute(f.replace(lambda g: isinstance(g, _HYPERBOLIC) and self._varies(g), _by_exp))
        self._exponents: dict[sp.Expr, dict[sp.Expr, sp.Rational]] = {}
        self._collect(f)
        self._powers = self._basis()
        self._atoms: dict[sp.Expr, sp.Expr] = {}
        self.has_atoms = bool(self._exponents) or any(map(self._varies, f.atoms(sp.log)))
        self.expression = self._rewrite(f)

    def _varies(self, g: sp.Expr) -> bool:
        return bool(g.free_symbols & self._moved)

    def _slack(self, letter: str, strict: bool) -> sp.Symbol:
        name = next(name for k in count() if (name := f"{letter}{k or ''}") not in self._taken)
        self._taken.add(name)
        symbol = sp.Symbol(name, real=True)
        self.slacks[symbol] = strict
        return symbol

    def _write(self, old: sp.Expr, new: sp.Expr, slack: sp.Symbol, lemma: str = "") -> sp.Expr:
        bound = Relation(slack, ">" if self.slacks[slack] else ">=", sp.S.Zero)
        self.steps.append(
            Step(f"As {lemma}, write" if lemma else "Write", shown(Relation(old, "==", new), bound))
        )
        return new

    def _move(self, span: Span) -> None:
        lower = from_lower_end(span)
        base, far = (span.lo, span.hi) if lower else (span.hi, span.lo)
        strict = not (span.lo_closed if lower else span.hi_closed)
        if base == 0 and far == sp.oo and span.variable.is_positive and strict:  # its own slack
            self.slacks[span.variable], self._known[span.variable] = True, span.variable
            return
        a = self._slack("u" if span.variable.name == "t" else "a", strict)
        if far not in (sp.oo, -sp.oo):
            self._far[span.variable] = far
        moved = base + (a if lower else -a) if far in (sp.oo, -sp.oo) else (base + far * a) / (1 + a)
        self._known[span.variable] = self._write(span.variable, moved, a)

    def _exponent(self, term: sp.Expr) -> tuple[sp.Expr, list[sp.Expr]]:
        """A product as exp(Z) times its other factors."""
        z, others = sp.S.Zero, []
        for factor in sp.Mul.make_args(term):
            base, power = factor.as_base_exp()
            if power.is_Integer or not self._varies(factor):
                others.append(factor)
            else:
                z += power * expanded_log(base)
        return z, others

    def _collect(self, g: sp.Expr) -> None:
        if not self._varies(g) or g.is_Atom:
            return
        z, others = (sp.S.Zero, list(g.args)) if g.is_Add else self._exponent(g)
        if z != 0 and z not in self._exponents:
            self._exponents[z] = linear_parts(z)
            others += list(self._exponents[z])
        for other in g.args if others == [g] else others:
            self._collect(other)

    def _basis(self) -> dict[sp.Expr, list[tuple[sp.Expr, int]]]:
        """Each exponent as a whole multiple of a few independent ones, so that e^2Z is seen as (e^Z)²."""
        vectors = {
            z: {k: c for k, c in parts.items() if self._varies(k)} for z, parts in self._exponents.items()
        }
        order = sorted(vectors, key=lambda z: (len(vectors[z]), sum(map(abs, vectors[z].values())), str(z)))
        keys = sorted({key for vector in vectors.values() for key in vector}, key=sp.default_sort_key)
        if not keys:
            return {z: [] for z in order}
        reduced, pivots = sp.Matrix([[vectors[z].get(key, 0) for z in order] for key in keys]).rref()
        powers: dict[sp.Expr, list[tuple[sp.Expr, int]]] = {z: [] for z in order}
        for row, pivot in enumerate(pivots):
            m = math.lcm(*(c.q for c in reduced.row(row)))
            unit = sp.Add(*(c / m * key for key, c in vectors[order[pivot]].items()))
            for z, c in zip(order, reduced.row(row), strict=True):
                powers[z] += [(unit, int(c * m))] if c else []
        return powers

    def _rewrite(self, g: sp.Expr) -> sp.Expr:
        if g not in self._known:
            self._known[g] = self._rule(g) if self._varies(g) else g
        return self._known[g]

    def _rule(self, g: sp.Expr) -> sp.Expr:
        if g.is_Add:
            return sp.Add(*map(self._rewrite, g.args))
        if g.is_Pow and g.exp.is_Integer:
            return self._rewrite(g.base) ** g.exp
        if isinstance(g, sp.log):
            return self._log(g)
        z, others = self._exponent(g)
        if others == [g] or (z != 0 and z not in self._exponents):
            raise Unsupported
        fixed = (sp.exp(c * key) for key, c in self._exponents.get(z, {}).items() if not self._varies(key))
        atoms = (self._exp(unit) ** k for unit, k in self._powers.get(z, []))
        return sp.Mul(*map(self._rewrite, others), *fixed, *atoms)

    def _from_base(self, value: sp.Expr, neutral: sp.Expr) -> tuple[sp.Expr, int, bool] | None:
        """A value free of slacks, the side of it on which `value` stays, and whether strictly."""
        at_zero = value.xreplace(dict.fromkeys(self.slacks, sp.S.Zero))
        for base in dict.fromkeys((at_zero, neutral)):
            # A logarithm needs a positive base; the signer also checks that the base is defined.
            if base.has(sp.nan, sp.zoo) or self._signer(base if neutral else sp.exp(base), {}) != (1, True):
                continue
            if (found := self._signer(value - base, self.slacks)) is not None:
                return base, *found
        return None

    def _exp(self, z: sp.Expr) -> sp.Expr:
        if z not in self._atoms:
            value = self._rewrite(z) if self._level else z
            found = self._from_base(value, sp.S.Zero) if self._level else None
            w = self._slack("w", strict=found is None or (found[2] and self._level == 1))
            new, lemma = w, _LEMMAS[0]
            if found is not None:
                base, side, _ = found
                terms = ((side * (value - base)) ** k / math.factorial(k) for k in range(self._level))
                new, lemma = _exponential(base) * (sp.Add(*terms) + w) ** side, _LEMMAS[self._level]
                if self._level == 1 and (far := self._short_of_far_end(z, value, side)) is not None:
                    new, lemma = (_exponential(base) + w * _exponential(far)) / (1 + w), "e^z increases"
            self._atoms[z] = self._write(sp.exp(z), new, w, lemma)
        return self._atoms[z]

    def _short_of_far_end(self, z: sp.Expr, value: sp.Expr, side: int) -> sp.Expr | None:
        """z at the far ends of bounded ranges, if it stays strictly short of that."""
        far = z.xreplace(self._far)
        if self._varies(far) or far.has(sp.nan, sp.zoo) or self._signer(sp.exp(far), {}) != (1, True):
            return None
        return far if self._signer(far - value, self.slacks) == (side, True) else None

    def _log(self, g: sp.log) -> sp.Expr:
        value = self._rewrite(g.args[0])
        found = self._from_base(value, sp.S.One)
        if found is None:
            raise Unsupported
        base, side, strict = found
        if self._level < 2:
            w = self._slack("w", strict)
            return self._write(g, sp.log(base) + side * w, w, "log increases")
        # With r >= 1, log r lies between 1 - 1/r and r - 1, and below the second unless r = 1.
        r, w = (value / base) ** side, self._slack("w", strict=False)
        between = (1 - 1 / r + w * (r - 1)) / (1 + w)
        return self._write(g, sp.log(base) + side * between, w, "1 - 1/r ≤ log r < r - 1 for r > 1")


def _exponential(z: sp.Expr) -> sp.Expr:
    """exp(z) term by term, so that exp(c·log t) becomes a power."""
    return sp.Mul(*(sp.exp(c * key) for key, c in linear_parts(z).items()))


def _by_exp(g: sp.Expr) -> sp.Expr:
    u = g.args[0]
    basic = g if isinstance(g, (sp.sinh, sp.cosh)) else in_basic_functions(g)
    assert basic is not None
    return basic.xreplace(
        {sp.sinh(u): (sp.exp(u) - sp.exp(-u)) / 2, sp.cosh(u): (sp.exp(u) + sp.exp(-u)) / 2}
    )
