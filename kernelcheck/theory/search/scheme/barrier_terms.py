"""Takes -ψ′ apart into the terms of its barrier, each written g·exp(Σ λ·key).

A key is a function of t that rises as t → 0, and its rate λ is free of t:

| term | g | key | λ |
| --- | --- | --- | --- |
| t^(-q) | 1 | -log t | q |
| exp(q(1/t - 1))/t² | exp(-q)/t² | 1/t | q |
| 1/t³ | 1/t³ | none | |

Nothing is proved here. Samples and dominant terms choose a way to write -ψ′, and `barrier.py` proves
what it makes of it.
"""

from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import T
from kernelcheck.numeric.exact import differentiate, has, put, symbols_of, value_at
from kernelcheck.proof.asymptotics.comparison import trend
from kernelcheck.proof.asymptotics.expansion import ORIGIN
from kernelcheck.proof.exact.polynomials import distribute, expanded_log, spelling
from kernelcheck.proof.statement import ONE, ZERO
from kernelcheck.proof.tactics.abstraction import linear_parts
from kernelcheck.proof.tactics.best_constant import supremum
from kernelcheck.proof.tactics.samples import as_float
from kernelcheck.theory.lemmas.subject import UP_TO_ONE
from kernelcheck.theory.search.scheme.groundwork import Groundwork


class Term(NamedTuple):
    """whole = g·exp(Σ λ·key), where `exponent` maps each key to its rate λ."""

    whole: sp.Expr
    g: sp.Expr
    exponent: dict[sp.Expr, sp.Expr]


def barrier_terms(groundwork: Groundwork) -> list[Term]:
    """The positive terms of -ψ′ that grow as t → 0, the steepest first."""
    found = []
    for term in _grouped(groundwork, -groundwork.kernel.dpsi):
        if not term.exponent:  # the growth term is in this group, and must be left out
            whole = sp.Add(*(part for part in sp.Add.make_args(term.whole) if grows(groundwork, part)))
            term = Term(whole, whole, {})
        if term.whole != 0 and grows(groundwork, term.whole) and not has(term.whole, sp.Integral):
            found.append(term)
    if not found:
        return []
    first = steepest(groundwork, [term.whole for term in found])
    # A milder term that is 0 at t = 1, such as -log t, has no bounded logarithmic derivative there.
    found = [term for term in found if term.whole == first or value_at(term.whole, T, ONE) != 0]
    return sorted(found, key=lambda term: term.whole != first)


def grows(groundwork: Groundwork, f: sp.Expr) -> bool:
    """Whether f seems to be positive, and unbounded as t → 0. In a finite barrier it may have a limit."""
    lead = groundwork.dominant(f, ORIGIN)
    if lead is None:
        return False
    unbounded = trend(lead) > 0
    finite_barrier = trend(lead) == 0 and f.has(T) and bool(groundwork.cap)
    return (unbounded or finite_barrier) and supremum((*groundwork.free, UP_TO_ONE), -f, ONE) <= 0


def steepest(groundwork: Groundwork, functions: list[sp.Expr]) -> sp.Expr:
    """The function that grows fastest as t → 0. In a tie, one with a parameter is preferred."""
    best, *others = sorted(functions, key=lambda f: (not symbols_of(f) - {T}, spelling(f)))
    for other in others:
        lead = groundwork.dominant(other / best, ORIGIN)
        if lead is not None and trend(lead) > 0:
            best = other
    return best


def _grouped(groundwork: Groundwork, f: sp.Expr) -> list[Term]:
    """f as a sum, with one term for each exponent."""
    groups: dict[frozenset[tuple[sp.Expr, sp.Expr]], list[Term]] = {}
    for part in sp.Add.make_args(f):
        mixed = any(g.is_Add and g.has(T) and _has_varying_exponent(g) for g in sp.Mul.make_args(part))
        for piece in sp.Add.make_args(distribute(part) if mixed else part):
            term = taken_apart(groundwork, piece)
            groups.setdefault(frozenset(term.exponent.items()), []).append(term)
    return [
        Term(sp.Add(*(term.whole for term in same)), sp.Add(*(term.g for term in same)), same[0].exponent)
        for same in groups.values()
    ]


def _has_varying_exponent(g: sp.Expr) -> bool:
    """Whether g holds a power of a function of t, or an exponential, with a symbol in its exponent."""
    return any(symbols_of(h.as_base_exp()[1]) and h.has(T) for h in g.atoms(sp.Pow, sp.exp))


def taken_apart(groundwork: Groundwork, product: sp.Expr) -> Term:
    """A product as a Term. Each factor whose exponent is a number stays in g."""
    g = ONE
    exponent: dict[sp.Expr, sp.Expr] = {}
    for factor in sp.Mul.make_args(product):
        base, power = factor.as_base_exp()
        if not factor.has(T) or not symbols_of(power):
            g *= factor
            continue
        if not power.has(T):  # t^(-q-1) is t^(-q)/t
            number, power = power.as_coeff_Add()
            g *= base**number
        for part, c in linear_parts(power * expanded_log(base)).items():
            rate, key = part.as_independent(T, as_Add=False)
            if key == 1:
                g *= sp.exp(c * rate)
                continue
            side = 1 if _rises_towards_zero(groundwork, key) else -1
            exponent[side * key] = exponent.get(side * key, ZERO) + side * c * rate
    return Term(product, g, exponent)


def _rises_towards_zero(groundwork: Groundwork, key: sp.Expr) -> bool:
    """Whether the key is larger just below t = 1 than at 1."""
    below, at_one = (as_float(put(key, {**groundwork.generic, T: t})) for t in (sp.Rational(9, 10), ONE))
    return below > at_one


def pole_order(groundwork: Groundwork, key: sp.Expr) -> sp.Expr | None:
    """The number a > 0 for which the key is about a·log(1/t). None if it is no such logarithm."""
    for part in sp.Add.make_args(key):
        if not any(isinstance(factor, sp.log) for factor in sp.Mul.make_args(part)):
            return None
    found = groundwork.power_of(exp_of(ONE, key), ORIGIN)
    if found is not None and found.exponent.is_Rational and found.exponent > 0:
        return found.exponent
    return None


def rise_of(key: sp.Expr) -> sp.Expr:
    """key(t) - key(1)."""
    return key - value_at(key, T, ONE)


def exp_of(c: sp.Expr, z: sp.Expr) -> sp.Expr:
    """exp(c·z), with each logarithm in z turned back into a power."""
    factors, rest = [], ZERO
    for part in sp.Add.make_args(z):
        k, function = part.as_coeff_Mul()
        if isinstance(function, sp.log):
            factors.append(function.args[0] ** (c * k))
        else:
            rest += part
    return sp.Mul(*factors, sp.exp(c * rest))


def logarithmic_derivative(product: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """f′/f for a product f of powers whose exponents are free of x, with one term for each factor."""
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(product) if factor.has(x))
    return sp.Add(*(e * differentiate(base, x) / base for base, e in powers))
