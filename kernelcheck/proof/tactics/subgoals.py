"""Simpler goals that imply f > 0 or f ≥ 0: its factors, or f without a root, a logarithm or an integral."""

from collections.abc import Iterator
from itertools import islice

import sympy as sp

from kernelcheck.formula.symbols import Relation, X
from kernelcheck.numeric.exact import differentiate, put, symbols_of
from kernelcheck.proof.exact.polynomials import (
    Quotient,
    TooLarge,
    expanded_log,
    generators,
    is_zero,
    rational,
    spelling,
)
from kernelcheck.proof.rules.algebra import function_of, part, relation_of
from kernelcheck.proof.statement import ONE, ZERO, Span, Statement, is_evident, is_strict, positive
from kernelcheck.proof.tactics.samples import centre, grid_of
from kernelcheck.proof.tactics.search import Open, Result, Search
from kernelcheck.proof.tactics.witnesses import sign_at

_W, _LIMIT = sp.symbols("_w b_0", real=True)


def side_of(goal: Statement, g: sp.Expr) -> int | None:
    """The sign that g seems to keep on the goal's domain; None if it has both."""
    if (side := grid_of(goal.domain).side(g)) != 0:
        return side
    *others, (x, point) = centre(goal.domain).items()
    return sign_at(put(g, dict(others)), x, point, hard=True) or 1


def by_product(search: Search, goal: Statement, factors: list[tuple[sp.Expr, int]]) -> Result:
    """Proves the sign of f, which is the product of these powers, from the sign of each base."""
    strict, shape = is_strict(relation_of(goal)), ONE
    parts: list[Relation | sp.Expr] = []
    for g, k in factors:
        if g.is_Rational or is_evident(positive(g), goal.domain):
            shape *= g**k
            continue
        needed = strict or k < 0
        side = 1 if k % 2 == 0 and not needed else side_of(goal, g)
        if side is None and len(factors) > 1:
            return Open("a factor changes sign", (goal.domain,))
        side = side or 1
        shape *= (side * part(len(parts))) ** k
        parts.append(positive(side * g, needed) if k % 2 or needed else g)  # an even power needs no sign
    return search.by("combination", goal, shape=shape, parts=tuple(parts))


def visible_factors(f: sp.Expr) -> list[tuple[sp.Expr, int]]:
    """The factors of f as it is written, each as a base and a whole exponent."""
    return [(g.base, int(g.exp)) if g.is_Pow and g.exp.is_Integer else (g, 1) for g in sp.Mul.make_args(f)]


def by_unwrapping(search: Search, goal: Statement) -> Result:
    """Takes the factors apart, and undoes a root or a logarithm of a sum, as one squares both sides."""
    f = function_of(goal)
    wrapped = sorted(filter(_wraps, generators(f)), key=spelling)
    try:
        quotient = Quotient(f) if wrapped else None
    except (TooLarge, ZeroDivisionError):
        quotient = None
    if quotient is None or len(quotient.numerator) + len(quotient.denominator) > 200:
        return Open()
    factors = []
    for polynomial, side in ((quotient.numerator, 1), (quotient.denominator, -1)):
        content, parts = polynomial.factor()
        factors += [
            (rational(content), side),
            *((quotient.expression(g.terms()), side * int(k)) for g, k in parts),
        ]
    if sum(abs(k) for g, k in factors if not g.is_Rational) > 1:
        return by_product(search, goal, factors)
    return _undone(search, goal, wrapped[0])


def _wraps(g: sp.Expr) -> bool:
    """Whether g is a root, or else a power or a logarithm of something with a sum in it."""
    if not (g.is_Pow or isinstance(g, sp.log)) or not symbols_of(inner := g.args[0]):
        return False
    is_root = g.is_Pow and g.exp.is_Rational
    holds_a_sum = inner.has(sp.Add) and (inner.is_Add or inner.is_Mul)
    return bool(is_root or holds_a_sum)


def _in_order(a: sp.Expr, b: sp.Expr, side: int) -> tuple[sp.Expr, sp.Expr]:
    """The smaller and the larger of a and b, where `side` is the sign of b - a."""
    return (a, b) if side > 0 else (b, a)


def _linear(f: sp.Expr, atom: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """c and the rest, with f = c·atom + rest."""
    named = f.xreplace({atom: _W})
    c = differentiate(named, _W)
    return None if c == 0 or c.has(_W) else (c, named.xreplace({_W: ZERO}))


def _undone(search: Search, goal: Statement, root: sp.Expr) -> Result:
    """Proves c·root + rest > 0 by comparing the root, or logarithm, with -rest/c, and undoing it."""
    strict = is_strict(relation_of(goal))
    if (linear := _linear(function_of(goal), root)) is None:
        return Open()
    c, rest = linear
    if not (side := side_of(goal, c)):
        return Open()
    level = sp.factor_terms(-rest / c)
    small, large = _in_order(level, root, side)
    compared = Relation(small, "<" if strict else "<=", large)
    if isinstance(root, sp.log):
        pair = _in_order(sp.exp(level), root.args[0], side)
        search.by("monotone", goal.that(compared), function="log", pairs=(pair,))
    elif side > 0 and side_of(goal, level) == -1:  # a power is not negative
        parts = (positive(c * root, strict), positive(rest, False))
        return search.by("combination", goal, shape=part(0) + part(1), parts=parts)
    elif side_of(goal, root.exp) == 1:
        search.by("powers", goal.that(compared), k=sp.factor(1 / root.exp))
    else:  # the exponent is negative: compare the reciprocals
        lower, upper = _in_order(1 / root, 1 / level, side)
        turned = goal.that(Relation(lower, compared.op, upper))
        if search.by("powers", turned, k=sp.factor(-1 / root.exp)):
            search.by(
                "monotone", goal.that(compared), function="reciprocal", pairs=((lower, upper), (-ONE, -ONE))
            )
    if search.recall(goal.that(compared)) is None:
        return Open()
    return search.by("combination", goal, shape=part(0) * part(1), parts=(positive(side * c), compared))


def by_logarithms(search: Search, goal: Statement) -> Result:
    """Proves b ≤ a from log b ≤ log a, where f = a - b has a symbol in an exponent."""
    f = function_of(goal)
    if not (f.is_Add and len(f.args) == 2 and any(g.is_Pow and symbols_of(g.exp) for g in generators(f))):
        return Open()
    a, b = sorted(f.args, key=lambda term: side_of(goal, term) != 1)
    compared = goal.that(Relation(-b, "<" if is_strict(relation_of(goal)) else "<=", a))
    found = search.by("monotone", compared, function="exp", pairs=((expanded_log(-b), expanded_log(a)),))
    return found and search.by("combination", goal, shape=part(0), parts=(compared.claim,))


def by_integrals(search: Search, goal: Statement, only_signs: bool = False) -> Result:
    """Proves a goal that is linear in an integral, or in the difference of two, by a bound on that."""
    f, strict = function_of(goal), is_strict(relation_of(goal))
    integrals = sorted((g for g in generators(f) if isinstance(g, sp.Integral)), key=spelling)
    if not 1 <= len(integrals) <= 2 or (found := _linear(f, integrals[-1])) is None:
        return Open()
    # f = c·whole + rest, where `whole` is the integral of g from a to b.
    c, rest = found
    whole = integrals[-1]
    g, a, b = whole.function, ONE, _upper_limit(whole)
    if len(integrals) == 2:
        first = integrals[0]
        if (other := _linear(rest, first)) is None or first.function != g:
            return Open()
        c_of_first, rest = other
        if not is_zero(c + c_of_first):
            return Open()
        a, whole = _upper_limit(first), whole - first
    if not (side := side_of(goal, c)):
        return Open()
    for general in islice(_bounds_on_integral(g, a), 1 if only_signs else None):
        bound = put(general, {_LIMIT: b})
        excess, left = positive(side * (whole - bound), False), positive(rest + c * bound, strict)
        if any(search.doubt(goal.that(r)) is not None for r in (excess, left)):
            continue
        if bound == 0 and (way := side_of(goal, b - a)):
            lo, hi = _in_order(a, b, way)
            search.by("integral", goal.that(excess), integrand=g, a=lo, b=hi, side=side * way)
        elif not b.is_Symbol and (way := side_of(goal, b - 1)):
            span = Span(_LIMIT, ONE, sp.oo, True) if way > 0 else Span(_LIMIT, ZERO, ONE, False, True)
            claim = positive(side * (sp.Integral(g, (X, 1, _LIMIT)) - general), False)
            search.by("instance", goal.that(excess), general=claim, spans=(span,), terms=(b,))
        if excess == goal.claim:
            continue
        parts = (left, positive(side * c, False), excess)
        if proved := search.by("combination", goal, shape=part(0) + part(1) * part(2), parts=parts):
            return proved
    return search.recall(goal) or Open()


def _upper_limit(integral: sp.Integral) -> sp.Expr:
    ((_, _, upper),) = integral.limits
    return upper


def _bounds_on_integral(g: sp.Expr, a: sp.Expr) -> Iterator[sp.Expr]:
    """0, and the integrals of x^-k times x^k·g at a limit, which are bounds if x^k·g is monotone."""
    yield ZERO
    b = _LIMIT
    for k in (0, 2) if a == 1 else ():
        for end in (b, ONE):
            yield put(g, {X: end}) * end**k * (b ** (1 - k) - 1) / (1 - k)
