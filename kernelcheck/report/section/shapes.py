"""The shape of a formula, such as the G(δ) of step 2: whether it rises, and shorter ways to write it."""

from collections import Counter
from itertools import permutations

import sympy as sp

from kernelcheck.numeric.exact import put
from kernelcheck.proof.statement import ONE, Span
from kernelcheck.report.arguments.forms import is_same, size
from kernelcheck.report.section.sizes import Sizes


def is_linear(f: sp.Expr, x: sp.Symbol) -> bool:
    return bool(f.has(x) and f.is_polynomial(x) and not sp.diff(f, x).has(x))


def merged(G: sp.Expr, delta: sp.Symbol) -> sp.Expr:
    """G with q(4δ + 1/q)(1 + 4qδ)^(1/q) written as (1 + 4qδ)^(1 + 1/q)."""

    def of_term(term: sp.Expr) -> sp.Expr:
        factors = sp.Mul.make_args(term)
        for plain, power in permutations(factors, 2):
            are_linear = is_linear(plain, delta) and power.is_Pow and is_linear(power.base, delta)
            if are_linear and not (ratio := sp.cancel(plain / power.base)).has(delta):
                others = (g for g in factors if g not in (plain, power))
                return sp.Mul(ratio, *others, power.base ** sp.factor(power.exp + 1))
        return term

    return sp.Add(*map(of_term, sp.Add.make_args(G)))


def collected(f: sp.Expr) -> sp.Expr:
    """The sum, with the bracket that most of its terms have as a factor taken out of those."""
    terms = sp.Add.make_args(f)
    brackets = Counter(g for term in terms for g in sp.Mul.make_args(term) if g.is_Add and not g.has(sp.log))
    if not brackets or max(brackets.values()) < 2:
        return f
    ((common, _),) = brackets.most_common(1)
    inside = [term for term in terms if common in sp.Mul.make_args(term)]
    rest = sp.Add(*(sp.Mul(*(g for g in sp.Mul.make_args(term) if g != common)) for term in inside))
    found = sp.Add(*(term for term in terms if term not in inside), common * rest)
    return found if is_same(found, f) else f


def rises(f: sp.Expr, x: sp.Symbol, sizes: Sizes) -> bool:
    """Whether f ≥ 0 is built in a way that cannot fall as x grows. `sizes` knows the range of x."""
    if not f.has(x) or f == x:
        return sizes.at_least(f)
    if f.is_Add or f.is_Mul:
        return all(rises(g, x, sizes) for g in f.args)
    if f.is_Pow:
        return not f.exp.has(x) and sizes.at_least(f.exp) and rises(f.base, x, sizes)
    return isinstance(f, sp.log) and sizes.at_least(f) and rises(f.args[0], x, sizes)


def as_power(d: sp.Expr, Psi: sp.Symbol, sizes: Sizes) -> tuple[sp.Expr, sp.Expr] | None:
    """δ₀ and r with d ≥ δ₀Ψʳ for Ψ ≥ 1. Any other factor of d must rise, and is taken at 1."""
    powers = [g for g in sp.Mul.make_args(d) if g.as_base_exp()[0] == Psi]
    rest = sp.Mul(*(g for g in sp.Mul.make_args(d) if g not in powers))
    if rest.has(Psi) and not rises(rest, Psi, sizes.within(Span(Psi, ONE, lo_closed=True))):
        return None
    return put(rest, {Psi: ONE}), sp.Add(*(g.as_base_exp()[1] for g in powers))


def degrees(f: sp.Expr, x: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """a and b with f = O(xᵃ·logᵇ x) as x grows, for an f that is made of powers and logarithms."""
    if f == x or not f.has(x):
        return sp.Integer(int(f == x)), sp.S.Zero
    if isinstance(f, sp.log):
        return sp.S.Zero, sp.S.One
    if f.is_Pow:
        a, b = degrees(f.base, x)
        return a * f.exp, b * f.exp
    parts = [degrees(g, x) for g in f.args]
    return max(parts) if f.is_Add else (sp.Add(*(a for a, _ in parts)), sp.Add(*(b for _, b in parts)))


def in_fewer_functions(f: sp.Expr) -> sp.Expr:
    """f with each product of hyperbolic functions made shorter, where that is possible."""
    return f.replace(lambda g: g.is_Mul, _in_sinh_and_cosh) if f.has(sp.tanh, sp.coth) else f


def _in_sinh_and_cosh(product: sp.Expr) -> sp.Expr:
    """sinh²(t)·coth(t) as sinh(t)·cosh(t), if that is shorter."""
    factors = []
    for factor in product.args:
        base, e = factor.as_base_exp()
        if base.func in (sp.tanh, sp.coth) and e.is_Integer:
            factor = (sp.sinh(*base.args) / sp.cosh(*base.args)) ** (e if base.func == sp.tanh else -e)
        factors.append(factor)
    shorter = sp.Mul(*factors)
    return (
        shorter
        if len(shorter.atoms(sp.Function)) < len(product.atoms(sp.Function)) and size(shorter) < size(product)
        else product
    )
