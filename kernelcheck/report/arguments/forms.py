"""Other ways to write a formula: shorter ones, and ones whose sign shows.

For ψ′ = t - t^(-q), the formula t(1 + qt^(-q-1)) + t - t^(-q) of (14-a) is 2t + (q - 1)t^(-q).
A caller prints such a form only after `is_same` has confirmed it.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from typing import Any

import sympy as sp

from kernelcheck.formula.symbols import T
from kernelcheck.numeric.exact import symbols_of
from kernelcheck.proof.exact.polynomials import Quotient, is_zero, rational
from kernelcheck.report.notation.arrange import varies

_MOST_NODES, _MOST_TERMS = 600, 100
_LONGEST = 500  # characters of a form, before its powers are put together
_LONG_NUMBER = 10**7


@lru_cache(maxsize=16384)
def size(f: sp.Expr) -> float:
    """About how many characters wide f is on one line. Laying it out would take far longer."""
    if f.is_Atom:
        return len(str(abs(f))) if f.is_Rational else 1
    if f.is_Pow:
        brackets = 0 if f.base.is_Atom else 2
        exponent = 0 if f.exp == -1 else 0.8 * size(f.exp)
        return size(f.base) + brackets + exponent
    if f.is_Mul:
        return sum(size(g) + (2 if g.is_Add else 0) for g in f.args if g != -1)
    return sum(map(size, f.args)) + (2.5 * (len(f.args) - 1) if f.is_Add else 5)


def has_long_numbers(f: sp.Expr) -> bool:
    return any(max(abs(number.p), number.q) >= _LONG_NUMBER for number in f.atoms(sp.Rational))


def effort(f: sp.Expr) -> float:
    """The size of f, and more for each minus sign inside a long bracket, which a reader must weigh up."""
    sums = (g for term in sp.Add.make_args(f) for g in term.atoms(sp.Add) if len(g.args) > 2)
    return size(f) + 15 * sum(term.could_extract_minus_sign() for g in sums for term in g.args)


def is_small(f: sp.Expr, nodes: int = _MOST_NODES) -> bool:
    """Whether the tree of f has at most so many nodes."""
    return next(islice(sp.preorder_traversal(f), nodes, None), None) is None


def negated(f: sp.Expr) -> sp.Expr:
    return sp.Add(*(-term for term in sp.Add.make_args(f)))


def is_same(f: sp.Expr, g: sp.Expr) -> bool:
    """Whether exact algebra shows that f = g, wherever both are defined."""
    return f == g or is_zero(f - g)


@lru_cache(maxsize=4096)
def tidy(f: sp.Expr) -> sp.Expr:
    """f with numbers taken out of brackets, and the powers of one base and like terms put together."""
    g = _turned(_tidy(f)) if is_small(f) else f
    return g if is_same(f, g) else f


def _tidy(f: sp.Expr) -> sp.Expr:
    """`tidy`, without the check that the result is the same."""
    if f.is_Add:
        return _tidy_sum(f)
    if f.is_Mul or f.is_Pow or isinstance(f, sp.exp):
        return _tidy_product(f)
    return f


def _tidy_sum(f: sp.Expr) -> sp.Expr:
    """A sum, with the terms that differ only by a constant factor put together."""
    groups: dict[sp.Expr, list[tuple[sp.Expr, sp.Expr]]] = {}
    for term in sp.Add.make_args(sp.Add(*map(_tidy, f.args))):
        steep = sp.Mul(*(g for g in sp.Mul.make_args(term) if _is_steep(g)))
        rest = sp.Mul(*(g for g in sp.Mul.make_args(term) if not _is_steep(g)))
        if varies(rest):
            steep, rest = term, sp.S.One
        groups.setdefault(steep, []).append((term, rest))
    collected = []
    for steep, like in groups.items():
        terms, factors = zip(*like, strict=True)
        collected.append(steep * sp.Add(*factors) if len(terms) > 1 else terms[0])
    return sp.Add(*collected)


def _tidy_product(f: sp.Expr) -> sp.Expr:
    """A product, with one power of each base, and with numbers taken out of its sums."""
    number, powers = sp.S.One, dict[sp.Expr, sp.Expr]()
    for factor in sp.Mul.make_args(f):
        base, e = _as_power(factor)
        if base.is_Add and e.is_Integer:
            base = _tidy(base)
            content, primitive = base.primitive()
            if content.is_Integer or all(abs(term.as_coeff_Mul()[0]) == 1 for term in primitive.args):
                number, base = number * content**e, primitive
        powers[base] = powers.get(base, sp.S.Zero) + e
    factors = [
        base ** (min(e, _exponent(e), key=size) if base == sp.E else _exponent(e))
        for base, e in powers.items()
    ]
    others = [g for g in factors if not g.is_Rational]
    if len(others) == 1 and others[0].is_Add:  # SymPy would multiply the number back in
        number *= sp.Mul(*(g for g in factors if g.is_Rational))
        return others[0] if number == 1 else sp.Mul(number, others[0], evaluate=False)
    return number * sp.Mul(*factors)


def _as_power(f: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The base and the exponent of f, where exp(p·log b) counts as bᵖ."""
    if isinstance(f, sp.exp):
        logs = [g for g in sp.Mul.make_args(f.args[0]) if isinstance(g, sp.log)]
        return (logs[0].args[0], f.args[0] / logs[0]) if len(logs) == 1 else (sp.E, f.args[0])
    return (f.base, f.exp) if f.is_Pow else (f, sp.S.One)


def _exponent(e: sp.Expr) -> sp.Expr:
    if e.is_Atom or not e.is_rational_function():
        return e
    return _turned(sp.factor(e) if sp.denom(sp.together(e)).free_symbols else e)


def _turned(f: sp.Expr) -> sp.Expr:
    """f with a leading minus sign taken into a difference: -(p - 1)/q becomes (1 - p)/q."""
    k, factors = f.as_coeff_mul()
    for g in factors if k < 0 else ():
        if g.is_Add and len(g.args) == 2 and sum(term.could_extract_minus_sign() for term in g.args) == 1:
            return sp.Mul(-k, *(-h if h == g else h for h in factors))
    return f


def _is_steep(f: sp.Expr) -> bool:
    """Whether f holds a symbol, and is an exponential or a power that is not whole."""
    base, e = _as_power(f)
    return bool(symbols_of(f)) and not e.is_Integer and (base != sp.E or bool(symbols_of(e)))


def forms(f: sp.Expr, starts: Mapping[sp.Symbol, sp.Expr]) -> Iterator[sp.Expr]:
    """f multiplied out and collected in a few ways. A variable may be measured from its start, as p - 2."""
    for form in _collected(f, starts):
        yield form
        terms = sp.Add.make_args(form)
        below = [-term for term in terms if term.could_extract_minus_sign()]
        for a in terms if len(below) == 1 and 1 < len(terms) < 4 else ():  # a - b as b(a/b - 1)
            if a != -below[0] and _is_steep(ratio := _tidy(a / below[0])):
                yield form - a + below[0] + below[0] * (ratio - 1)


def _collected(f: sp.Expr, starts: Mapping[sp.Symbol, sp.Expr]) -> Iterator[sp.Expr]:
    yield tidy(f)
    if not is_small(f) or f.has(sp.Integral):
        return
    slacks = {x: sp.Symbol(f"_{x.name}", real=True) for x in starts if x in symbols_of(f) and starts[x] != 0}
    back = {a: x - starts[x] for x, a in slacks.items()}
    for g in dict.fromkeys((f, _without_cosh(f))):
        powers: dict[sp.Expr, sp.Symbol] = {}
        g = _rational_in(g, powers)
        back |= {w: power for power, w in powers.items()}
        for shifted in dict.fromkeys((g, g.xreplace({x: starts[x] + a for x, a in slacks.items()}))):
            with suppress(ArithmeticError):
                for form in _collections(shifted, set(powers.values()), set(slacks.values()), set(starts)):
                    if size(form := form.xreplace(back)) <= _LONGEST:
                        yield _turned(_tidy(form))


def _rational_in(f: sp.Expr, powers: dict[sp.Expr, sp.Symbol]) -> sp.Expr:
    """f with a symbol for each power that is not whole, so that tᵖ⁻¹ and t²ᵖ share one."""
    if f.is_Add or f.is_Mul or (f.is_Pow and f.exp.is_Integer):
        return f.func(*(_rational_in(g, powers) for g in f.args))
    if not _is_steep(f):
        return f
    base, e = _as_power(f)
    whole = sp.S.Zero if base == sp.E else sp.floor(e.as_coeff_Add()[0])
    k, unit = (e - whole).as_content_primitive()
    k, unit = (k.p, unit / k.q) if not unit.could_extract_minus_sign() else (-k.p, -unit / k.q)
    w = powers.setdefault(base**unit, sp.Symbol(f"_w{len(powers)}", real=True))
    return _rational_in(base, powers) ** whole * w**k


def _without_cosh(f: sp.Expr) -> sp.Expr:
    """f rewritten by cosh² = 1 + sinh², so that hyperbolic terms can cancel."""
    calls = [g for g in f.atoms(sp.coth, sp.tanh) if symbols_of(g)]
    if not calls or any(_is_steep(power) and power.base in calls for power in f.atoms(sp.Pow)):
        return f.xreplace(_by_coth(f))
    f = f.xreplace(
        {g: (sp.cosh(*g.args) / sp.sinh(*g.args)) ** (1 if g.func == sp.coth else -1) for g in calls}
    )
    return f.replace(
        lambda g: g.is_Pow and g.base.func == sp.cosh and g.exp.is_Integer and g.exp > 1,
        lambda g: (1 + sp.sinh(*g.base.args) ** 2) ** (g.exp // 2) * g.base ** (g.exp % 2),
    )


def _by_coth(f: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    return {sp.cosh(*g.args): g * sp.sinh(*g.args) for g in f.atoms(sp.coth) if symbols_of(g)}


def _collections(
    f: sp.Expr, powers: set[sp.Symbol], slacks: set[sp.Symbol], variables: set[sp.Symbol]
) -> Iterator[sp.Expr]:
    """f collected by the powers, or by all functions, with or without the slacks or t; and not at all."""
    quotient = Quotient(f)
    if len(quotient.numerator) > _MOST_TERMS:
        return
    functions = {g for g in quotient.generators if symbols_of(g) - variables - slacks or g.args}
    choices = (powers, powers | slacks, functions, functions | slacks, functions | {T}, ())
    for keys in dict.fromkeys(map(frozenset, choices)):
        groups: dict[tuple[int, ...], dict[tuple[int, ...], Any]] = {}
        for exponents, c in quotient.numerator.terms():
            key = tuple(k for k, g in zip(exponents, quotient.generators, strict=False) if g in keys)
            groups.setdefault(key, {})[exponents] = c
        below = _factored(quotient, quotient.denominator)
        yield sp.Add(
            *(
                sp.Mul(*_factored(quotient, quotient.polynomial(terms)), *(1 / g for g in below))
                for terms in groups.values()
            )
        )


def _factored(quotient: Quotient, polynomial: Any) -> list[sp.Expr]:
    """A number, and the polynomial's factors. Each is turned so that most of its terms are positive."""
    content, factors = polynomial.factor()
    found = [rational(content)]
    for factor, k in factors:
        signs = [1 if c > 0 else -1 for _, c in factor.terms()]
        side = -1 if sum(signs) < 0 else 1
        found[0] *= side ** int(k)
        found.append(quotient.expression((side * factor).terms()) ** int(k))
    return found


def factors_of(f: sp.Expr) -> list[sp.Expr]:
    """The factors of f, as a quotient of polynomials in its functions and symbols, as `forms` writes them."""
    with suppress(ArithmeticError):
        quotient = Quotient(f)
        if len(quotient.numerator) <= _MOST_TERMS:
            return [*_factored(quotient, quotient.numerator), *_factored(quotient, quotient.denominator)]
    return [f]
