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
    """f is the product of these powers, and each base keeps its sign."""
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
        shape *= ((side or 1) * part(len(parts))) ** k
        parts.append(positive((side or 1) * g, needed) if k % 2 or needed else g)
    return search.by("combination", goal, shape=shape, parts=tuple(parts))


def visible_factors(f: sp.Expr) -> list[tuple[sp.Expr, int]]:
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
    inner = g.args[0] if g.is_Pow or isinstance(g, sp.log) else ZERO
    root = g.is_Pow and g.exp.is_Rational
    return bool(symbols_of(inner) and (root or (inner.has(sp.Add) and (inner.is_Add or inner.is_Mul))))


def _linear(f: sp.Expr, atom: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """c and the rest, with f = c·atom + rest."""
    named = f.xreplace({atom: _W})
    c = differentiate(named, _W)
    return None if c == 0 or c.has(_W) else (c, named.xreplace({_W: ZERO}))


def _undone(search: Search, goal: Statement, root: sp.Expr) -> Result:
    found, strict = _linear(function_of(goal), root), is_strict(relation_of(goal))
    if found is None or not (side := side_of(goal, found[0])):
        return Open()
    (c, rest), u = found, root.args[0]
    level = sp.factor_terms(-rest / c)
    small, large = (level, root)[::side]
    compared = Relation(small, "<" if strict else "<=", large)
    if isinstance(root, sp.log):
        search.by("monotone", goal.that(compared), function="log", pairs=((sp.exp(level), u)[::side],))
    elif side > 0 and side_of(goal, level) == -1:  # a power is not negative
        return search.by(
            "combination",
            goal,
            shape=part(0) + part(1),
            parts=(positive(c * root, strict), positive(rest, False)),
        )
    elif side_of(goal, root.exp) == 1:
        search.by("powers", goal.that(compared), k=sp.factor(1 / root.exp))
    else:
        pair = (1 / root, 1 / level)[::side]
        turned = goal.that(Relation(pair[0], compared.op, pair[1]))
        if search.by("powers", turned, k=sp.factor(-1 / root.exp)):
            search.by("monotone", goal.that(compared), function="reciprocal", pairs=(pair, (-ONE, -ONE)))
    if search.recall(goal.that(compared)) is None:
        return Open()
    return search.by("combination", goal, shape=part(0) * part(1), parts=(positive(side * c), compared))


def by_logarithms(search: Search, goal: Statement) -> Result:
    """a - b with both positive and a power in them, by log b ≤ log a."""
    f = function_of(goal)
    if not (f.is_Add and len(f.args) == 2 and any(g.is_Pow and symbols_of(g.exp) for g in generators(f))):
        return Open()
    a, b = sorted(f.args, key=lambda term: side_of(goal, term) != 1)
    compared = goal.that(Relation(-b, "<" if is_strict(relation_of(goal)) else "<=", a))
    found = search.by("monotone", compared, function="exp", pairs=((expanded_log(-b), expanded_log(a)),))
    return found and search.by("combination", goal, shape=part(0), parts=(compared.claim,))


def by_integrals(search: Search, goal: Statement, only_signs: bool = False) -> Result:
    """f is linear in an integral, or in the difference of two: bound that, and leave a goal without it."""
    f, strict = function_of(goal), is_strict(relation_of(goal))
    integrals = sorted((g for g in generators(f) if isinstance(g, sp.Integral)), key=spelling)
    if not 1 <= len(integrals) <= 2 or (found := _linear(f, integrals[-1])) is None:
        return Open()
    (c, rest), g, b = found, integrals[-1].function, integrals[-1].limits[0][2]
    a, whole = ONE, integrals[-1]
    if len(integrals) == 2:
        other = _linear(rest, integrals[0])
        if integrals[0].function != g or other is None or not is_zero(c + other[0]):
            return Open()
        a, whole, rest = integrals[0].limits[0][2], whole - integrals[0], other[1]
    if not (side := side_of(goal, c)):
        return Open()
    for general in islice(_bounds_on_integral(g, a), 1 if only_signs else None):
        bound = put(general, {_LIMIT: b})
        excess, left = positive(side * (whole - bound), False), positive(rest + c * bound, strict)
        if any(search.doubt(goal.that(r)) is not None for r in (excess, left)):
            continue
        if bound == 0 and (way := side_of(goal, b - a)):
            ends = (a, b)[::way]
            search.by("integral", goal.that(excess), integrand=g, a=ends[0], b=ends[1], side=side * way)
        elif not b.is_Symbol and (way := side_of(goal, b - 1)):
            span = Span(_LIMIT, ONE, sp.oo, True) if way > 0 else Span(_LIMIT, ZERO, ONE, False, True)
            claim = positive(side * (sp.Integral(g, (X, 1, _LIMIT)) - general), False)
            search.by("instance", goal.that(excess), general=claim, spans=(span,), terms=(b,))
        parts = (left, positive(side * c, False), excess)
        if (excess, left) != (goal.claim, left) and (
            proved := search.by("combination", goal, shape=part(0) + part(1) * part(2), parts=parts)
        ):
            return proved
    return search.recall(goal) or Open()


def _bounds_on_integral(g: sp.Expr, a: sp.Expr) -> Iterator[sp.Expr]:
    """0, and the integrals of x^-k times x^k·g at a limit, which are bounds if x^k·g is monotone."""
    yield ZERO
    b = _LIMIT
    for k in (0, 2) if a == 1 else ():
        for end in (b, ONE):
            yield put(g, {X: end}) * end**k * (b ** (1 - k) - 1) / (1 - k)
