"""Bounds on 1/t and on ψ″(t) for t ≤ 1, in terms of y = -ψ′(t), with the parameters free.

The barrier is a sum of positive terms b = g·exp(Z), each at most c + y. The steepest bounds its own exponent.
If that is p·log H, then H is at most a power of c + y. If it is p·u, then u is at most a logarithm of c + y,
and u is taken apart in the same way. This ends in a bound on 1/t. Then ψ″ is the sum of the b times their
logarithmic derivatives, in which the parameters stand apart, as factors.
"""

from functools import cached_property
from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import Relation, T
from kernelcheck.numeric.exact import differentiate, has, is_undefined, put, symbols_of, value_at
from kernelcheck.proof.asymptotics.comparison import trend
from kernelcheck.proof.asymptotics.expansion import ORIGIN
from kernelcheck.proof.exact.polynomials import distribute, expanded_log, spelling
from kernelcheck.proof.statement import ONE, ZERO, Span, positive
from kernelcheck.proof.tactics.abstraction import linear_parts
from kernelcheck.proof.tactics.best_constant import simple_constant, supremum
from kernelcheck.proof.tactics.estimates import NoBound, raised, tidied
from kernelcheck.proof.tactics.samples import as_float
from kernelcheck.theory.lemmas.subject import UP_TO_ONE
from kernelcheck.theory.search.scheme.groundwork import Groundwork


class Term(NamedTuple):
    """g·exp(Σ λ·key), where each key is a function of t that rises as t → 0, and each λ is free of t."""

    whole: sp.Expr
    g: sp.Expr
    exponent: dict[sp.Expr, sp.Expr]


class Level(NamedTuple):
    """exp(λ·(key - key(1))) ≤ bound."""

    factor: sp.Expr
    bound: sp.Expr


class Barrier:
    """On t = ρ(y/2), where y is a multiple of `variable`. The methods raise NoBound."""

    def __init__(self, groundwork: Groundwork, variable: sp.Symbol, multiple: int) -> None:
        self.groundwork, self.slope, self.y = groundwork, -groundwork.kernel.dpsi, multiple * variable
        self.domain = (*groundwork.free, UP_TO_ONE)
        self.plain = groundwork.chain(UP_TO_ONE)
        self.given = Relation(variable, "==", self.slope / multiple)
        self.chain = groundwork.chain(Span(variable, ZERO, sp.oo, True), UP_TO_ONE, given=(self.given,))
        self._towers: dict[sp.Expr, dict[sp.Expr, Level]] = {}

    @cached_property
    def terms(self) -> list[Term]:
        """The positive terms of -ψ′ that grow as t → 0, the steepest first."""
        found = []
        for term in self._grouped(self.slope):
            if not term.exponent:  # the growth term is among these
                whole = sp.Add(*(part for part in sp.Add.make_args(term.whole) if self._grows(part)))
                term = Term(whole, whole, {})
            if term.whole != 0 and self._grows(term.whole) and not has(term.whole, sp.Integral):
                found.append(term)
        steepest = self._steepest([term.whole for term in found]) if found else None
        return sorted(found, key=lambda term: term.whole != steepest)

    def _grows(self, f: sp.Expr) -> bool:
        lead = self.groundwork.dominant(f, ORIGIN)
        rises = lead is not None and (
            trend(lead) > 0 or (trend(lead) == 0 and f.has(T) and bool(self.groundwork.cap))
        )
        return rises and supremum(self.domain, -f, ONE) <= 0

    def _steepest(self, functions: list[sp.Expr]) -> sp.Expr:
        best, *others = sorted(functions, key=lambda f: (not symbols_of(f) - {T}, spelling(f)))
        for other in others:
            lead = self.groundwork.dominant(other / best, ORIGIN)
            best = other if lead is not None and trend(lead) > 0 else best
        return best

    def _grouped(self, f: sp.Expr) -> list[Term]:
        """f as a sum, with one term for each exponent."""
        groups: dict[frozenset[tuple[sp.Expr, sp.Expr]], list[Term]] = {}
        for part in sp.Add.make_args(f):
            mixed = any(g.is_Add and g.has(T) and _varies(g) for g in sp.Mul.make_args(part))
            for piece in sp.Add.make_args(distribute(part) if mixed else part):
                term = self._taken_apart(piece)
                groups.setdefault(frozenset(term.exponent.items()), []).append(term)
        return [
            Term(sp.Add(*(t.whole for t in same)), sp.Add(*(t.g for t in same)), same[0].exponent)
            for same in groups.values()
        ]

    def _taken_apart(self, product: sp.Expr) -> Term:
        g = ONE
        exponent: dict[sp.Expr, sp.Expr] = {}
        for factor in sp.Mul.make_args(product):
            base, power = factor.as_base_exp()
            if not factor.has(T) or not symbols_of(power):
                g *= factor
                continue
            number, power = power.as_coeff_Add() if not power.has(T) else (ZERO, power)
            g *= base**number
            for key, c in linear_parts(power * expanded_log(base)).items():
                factor, key = key.as_independent(T, as_Add=False)
                if key == 1:
                    g *= sp.exp(c * factor)
                    continue
                near, at_one = (
                    as_float(put(key, {**self.groundwork.generic, T: t})) for t in (sp.Rational(9, 10), ONE)
                )
                side = 1 if near > at_one else -1
                exponent[side * key] = exponent.get(side * key, ZERO) + side * c * factor
        return Term(product, g, exponent)

    @cached_property
    def total(self) -> sp.Expr:
        """A bound c + y on the sum of the terms, written c·z with z = 1 + y/c."""
        whole = sp.Add(*(term.whole for term in self.terms))
        start = self.groundwork.plain(value_at(whole - self.slope, T, ONE))
        if supremum(self.domain, whole - self.slope, start) > 1 + 1e-9 or not self._tries(
            whole - self.slope, start
        ):
            fit = simple_constant(self.groundwork.search, self.domain, whole - self.slope, start)
            if fit is None:
                raise NoBound("the barrier is not a sum of positive terms")
            start *= fit.constant
        self.chain.combine(
            whole, start + self.y, [(ONE, Relation(whole - self.slope, "<=", start)), self._hypothesis()]
        )
        for term in self.terms if self.terms[1:] else ():
            rest = [(ONE, positive(other.whole, False)) for other in self.terms if other is not term]
            self.chain.combine(
                term.whole, start + self.y, [(ONE, Relation(whole, "<=", start + self.y)), *rest]
            )
        return start + self.y

    def _hypothesis(self) -> tuple[sp.Expr, Relation]:
        known = Relation(self.given.lhs, ">=", self.given.rhs)
        self.groundwork.search.by("hypothesis", self.chain.context.that(known))
        return self.y / self.given.lhs, known

    def _tries(self, small: sp.Expr, large: sp.Expr) -> bool:
        try:
            return bool(self.plain.prove(small, large))
        except NoBound:
            return False

    def _tower(self, term: Term) -> dict[sp.Expr, Level]:
        """The bounds that follow from this term alone, the innermost last."""
        if term.whole not in self._towers:
            self._towers[term.whole] = self._climb(term, self.total)
        return self._towers[term.whole]

    def _climb(self, term: Term, bound: sp.Expr) -> dict[sp.Expr, Level]:
        """From term ≤ bound."""
        exponent, w, at_one = (
            term.exponent or {expanded_log(term.whole): ONE},
            term.whole,
            value_at(term.whole, T, ONE),
        )
        if not term.exponent:
            term = Term(w, ONE, exponent)
        key = self._steepest(list(exponent))
        factor, rise, extra = exponent[key], key - value_at(key, T, ONE), ZERO
        if (order := self._order(key)) is not None:  # a power of the base takes in the pole of g
            extra = (self.groundwork.power_of(term.g, ORIGIN) or (ONE, ZERO))[1] / order
            extra = extra if extra.is_Rational else ZERO
        others = sp.Add(*(c * (k - value_at(k, T, ONE)) for k, c in exponent.items() if k != key))
        g = term.g.as_independent(T, as_Add=False)[1]
        rest = g / value_at(g, T, ONE) * sp.exp(others) * _exp(-extra, rise)
        fit = (
            simple_constant(self.groundwork.search, self.domain, ONE, rest, -1)
            if not is_undefined(rest)
            else None
        )
        if fit is None:
            raise NoBound("the steepest term has a factor that vanishes")
        steep, start = _exp(factor + extra, rise), self.groundwork.plain(at_one)
        level = Level(factor + extra, _scaled(bound, fit.constant / start))
        known = [
            (fit.constant / start, Relation(w, "<=", bound)),
            (fit.constant * steep, Relation(1 / fit.constant, "<=", rest)),
        ]
        self.chain.combine(steep, level.bound, known)
        if order is not None:
            return {key: level}
        inner, height = self._logarithm(key, level)
        return {key: level} | (self._climb(self._taken_apart(inner), height) if inner is not None else {})

    def _order(self, key: sp.Expr) -> sp.Expr | None:
        """The a for which the key is about a·log(1/t)."""
        logs = all(
            any(isinstance(g, sp.log) for g in sp.Mul.make_args(part)) for part in sp.Add.make_args(key)
        )
        found = self.groundwork.power_of(_exp(ONE, key), ORIGIN) if logs else None
        return found[1] if found and found[1].is_Rational and found[1] > 0 else None

    def _logarithm(self, key: sp.Expr, level: Level) -> tuple[sp.Expr | None, sp.Expr]:
        """key ≤ key(1) + log(bound)/λ. The key is None if it stays bounded."""
        start = value_at(key, T, ONE)
        small, height = level.factor * (key - start), start + sp.log(level.bound) / level.factor
        self.chain.monotone(small, sp.log(level.bound), "log", (_exp(level.factor, key - start), level.bound))
        self.chain.combine(key, height, [(1 / level.factor, Relation(small, "<=", sp.log(level.bound)))])
        return key if self._grows(key) and not self.groundwork.cap else None, height

    def lower(self) -> sp.Expr:
        """A lower bound on t."""
        if self.groundwork.cap:  # a finite barrier's exponent is linear in t
            key, level = list(self._tower(self.terms[0]).items())[-1] if self.terms else (ZERO, None)
            if level is None or key != -T:
                raise NoBound("the finite barrier is not exponential")
            height = self._logarithm(key, level)[1]
            self.chain.combine(-height, T, [(ONE, Relation(key, "<=", height))])
            return -height
        self.chain.monotone(
            least := raised(self.reach, -ONE), T, "reciprocal", (1 / T, self.reach), (-ONE, -ONE)
        )
        return least

    @cached_property
    def reach(self) -> sp.Expr:
        """An upper bound on 1/t."""
        if not self.terms or not self.terms[0].exponent:
            return self._by_dominant_term()
        key, level = list(self._tower(self.terms[0]).items())[-1]
        if (order := self._order(key)) is None:
            raise NoBound("the barrier has no bound in powers and logarithms")
        root = _exp(1 / order, key - value_at(key, T, ONE))
        fit = simple_constant(self.groundwork.search, self.domain, 1 / T, root)
        if fit is None:
            raise NoBound("the barrier's base has no lower bound")
        above = self._exponential(key, 1 / order, level)
        bound = sp.Mul(fit.constant, above, evaluate=fit.constant == 1 or not above.is_Add)
        self.chain.combine(
            1 / T,
            bound,
            [(ONE, Relation(1 / T, "<=", fit.constant * root)), (fit.constant, Relation(root, "<=", above))],
        )
        return bound

    def _exponential(self, key: sp.Expr, c: sp.Expr, level: Level) -> sp.Expr:
        """A bound on exp(c·(key - key(1)))."""
        rise = key - value_at(key, T, ONE)
        return self.chain.power(
            _exp(c, rise), _exp(level.factor, rise), level.bound, tidied(c / level.factor)
        )

    def _by_dominant_term(self) -> sp.Expr:
        """Where no exponent has a parameter: -ψ′ ≥ (c/C)(t^-a - k), as ψ″ is about a·c·t^(-a-1)."""
        found = self.groundwork.power_of(self.groundwork.kernel.d2psi, ORIGIN)
        if found is None or not (found[1].is_Rational and found[1] > 1):
            raise NoBound("the barrier has no dominant power")
        a = found[1] - 1
        c = found[0].as_independent(*symbols_of(found[0]), as_Add=False)[1] if symbols_of(found[0]) else ONE
        for edge in (ONE, ONE / 2, ONE / 8):
            near = Span(T, ZERO, edge, False, True)
            fit = simple_constant(
                self.groundwork.search,
                (*self.groundwork.free, near),
                a * c * T ** (-a - 1),
                self.groundwork.kernel.d2psi,
                -1,
            )
            if (
                fit is None
                or supremum(self.domain, c / fit.constant * (T**-a - edge**-a), self.slope) > 1 + 1e-6
            ):
                continue
            least = Relation(c / fit.constant * (T**-a - edge**-a), "<=", self.slope)
            self.plain.in_parts(least, (near, Span(T, edge, ONE, True, True)) if edge != 1 else (near,))
            height, k = edge**-a + fit.constant * self.y / c, fit.constant / c
            multiple, known = self._hypothesis()
            self.chain.combine(T**-a, height, [(k, least), (k * multiple, known)])
            return self.chain.power(1 / T, T**-a, height, 1 / a)
        raise NoBound("the barrier's dominant power bounds it nowhere")

    def curvature(self) -> sp.Expr:
        """An upper bound on ψ″(t)."""
        by_logarithm = self.terms if self.terms and self.terms[0].exponent else []
        known: list[tuple[sp.Expr, Relation]] = []
        bounds = []
        for term in by_logarithm:
            pieces = [-logarithmic_derivative(term.g, T)] + [
                -c * differentiate(key, T) for key, c in term.exponent.items()
            ]
            above = [self._piece(piece, term) for piece in pieces]
            known += [
                (term.whole, Relation(piece, "<=", bound)) for piece, bound in zip(pieces, above, strict=True)
            ]
            known.append((sp.Add(*above), Relation(term.whole, "<=", self.total)))
            bounds += [_times(self.total, bound) for bound in above]
        rest = self.slope - sp.Add(*(term.whole for term in by_logarithm))
        left = -differentiate(distribute(rest), T) if by_logarithm else self.groundwork.kernel.d2psi
        for piece in sp.Add.make_args(left):
            bounds.append(self._piece(piece, None))
            known.append((ONE, Relation(piece, "<=", bounds[-1])))
        G = sp.Add(*bounds)
        self.chain.combine(self.groundwork.kernel.d2psi, G, known)
        return G

    def _piece(self, f: sp.Expr, owner: Term | None) -> sp.Expr:
        """An upper bound on a product, in which only the tower of its `owner` bounds an exponential."""
        if not f.has(T):
            return f if supremum(self.domain, f, ONE) > 0 else self.plain.prove(f, ZERO) and ZERO
        if supremum(self.domain, f, ONE) <= 0 and self._tries(f, ZERO):
            return ZERO
        term = self._taken_apart(f)
        tower = self._tower(owner) if owner and term.exponent else {}
        if not set(term.exponent) <= set(tower):
            term = Term(f, f, {})
        steep = [_exp(c, key - value_at(key, T, ONE)) for key, c in term.exponent.items()]
        above = [self._exponential(key, c, tower[key]) for key, c in term.exponent.items()]
        start = sp.Mul(*(_exp(c, value_at(key, T, ONE)) for key, c in term.exponent.items()))
        g = term.g * start
        c, r = self._power_above(g)
        bound = self.chain.power(T**-r, 1 / T, self.reach, r) if r != 0 else ONE
        small, large = sp.Mul(c, T**-r, *steep), _times(c, bound, *above)
        self.chain.monotone(small, large, "Mul", (c, c), (T**-r, bound), *zip(steep, above, strict=True))
        self.chain.combine(
            f, large, [(sp.Mul(*steep), Relation(g, "<=", c * T**-r)), (ONE, Relation(small, "<=", large))]
        )
        return large

    def _power_above(self, g: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """c and r ≥ 0 with g ≤ c·t^-r."""
        factor, varying = g.as_independent(T, as_Add=False)
        side = 1 if supremum(self.domain, factor, ONE) > 0 else -1
        factor, varying = side * factor, side * varying
        c, r = self.groundwork.power_of(varying, ORIGIN) or (ONE, None)
        if r is None:
            found = self.groundwork.dominant(varying, ORIGIN)
            r = ZERO if found is None or trend(found) <= 0 else sp.floor(found.lead.scale.powers[0]) + 1
        r = r if supremum(self.domain, r, ONE) > 0 else ZERO
        own = c.as_independent(*symbols_of(c), as_Add=False)[1] if symbols_of(c) else ONE
        unbounded = [
            s.variable for s in self.groundwork.free if s.variable in symbols_of(varying) and s.hi == sp.oo
        ]
        for size in dict.fromkeys((ONE, own, *unbounded, sp.Add(1, *unbounded) ** 2)):
            far, near = (supremum(self.domain, varying, size * T**-r, reach) for reach in (8, 3))
            if far <= 2 * near and (
                fit := simple_constant(self.groundwork.search, self.domain, varying, size * T**-r)
            ):
                bound = self.groundwork.plain(factor) * fit.constant * size
                self.plain.combine(
                    g, bound * T**-r, [(factor, Relation(varying, "<=", fit.constant * (size * T**-r)))]
                )
                return bound, r
        raise NoBound(f"no bound on {varying} was proved")


def logarithmic_derivative(product: sp.Expr, x: sp.Symbol) -> sp.Expr:
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(product) if factor.has(x))
    return sp.Add(*(e * differentiate(base, x) / base for base, e in powers))


def _varies(g: sp.Expr) -> bool:
    """Whether a parameter or t stands in an exponent."""
    return any(symbols_of(h.as_base_exp()[1]) and h.has(T) for h in g.atoms(sp.Pow, sp.exp))


def _exp(c: sp.Expr, z: sp.Expr) -> sp.Expr:
    """exp(c·z), with each logarithm in z turned back into a power."""
    factors, rest = [], ZERO
    for part in sp.Add.make_args(z):
        k, function = part.as_coeff_Mul()
        if isinstance(function, sp.log):
            factors.append(function.args[0] ** (c * k))
        else:
            rest += part
    return sp.Mul(*factors, sp.exp(c * rest))


def _scaled(bound: sp.Expr, k: sp.Expr) -> sp.Expr:
    return sp.Add(
        *(
            sp.cancel(k * part) if part.is_rational_function() and k.is_rational_function() else k * part
            for part in sp.Add.make_args(bound)
        )
    )


def _times(*factors: sp.Expr) -> sp.Expr:
    """The product, with the exponents of equal bases added, and no number multiplied into a sum."""
    powers: dict[sp.Expr, sp.Expr] = {}
    for factor in (g for f in factors for g in sp.Mul.make_args(f)):
        base, e = (factor, ONE) if factor.is_Rational else factor.as_base_exp()
        powers[base] = powers.get(base, ZERO) + e
    return sp.Mul(*(base ** tidied(e) for base, e in powers.items()))
