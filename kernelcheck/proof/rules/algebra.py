"""Signs that follow from exact algebra."""

import math
from collections.abc import Iterator
from fractions import Fraction
from operator import sub
from typing import Any, NamedTuple

import sympy as sp
from flint import arb, fmpq

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.exact import has, put, symbols_of
from kernelcheck.numeric.intervals import integer_power, precision
from kernelcheck.numeric.inverse import Along
from kernelcheck.proof.definedness import in_turn, is_defined, operations
from kernelcheck.proof.exact.polynomials import Quotient, generators, is_plainly_zero, is_zero
from kernelcheck.proof.exact.ranges import Range, exactly, range_of
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.guards import Guard, Need, Shown, operations_of
from kernelcheck.proof.statement import (
    Defined,
    Domain,
    Span,
    Statement,
    gap,
    has_its_sign,
    is_evident,
    is_shown_by,
    is_strict,
    positive,
    ranges_of,
    sides,
)
from kernelcheck.proof.theorem import require, rule

MOST_FACTORED = 300  # terms
_MOST_COEFFICIENTS = 400
_Powers = tuple[int, ...]  # a monomial, as the exponent of each generator
_Terms = list[tuple[_Powers, Any]]  # monomials with their rational coefficients


def relation_of(goal: Statement) -> Relation:
    require(isinstance(goal.claim, Relation), "the claim is not a relation")
    assert isinstance(goal.claim, Relation)
    return goal.claim


def function_of(goal: Statement) -> sp.Expr:
    """The f of an explicit claim f > 0 or f ≥ 0."""
    claim = relation_of(goal)
    require(goal.kernel is None and claim.op in (">", ">=") and claim.rhs == 0, "the claim is not f > 0")
    return claim.lhs


def identity(f: sp.Expr, goal: Statement, otherwise: str) -> list[Need]:
    """Requires that f is identically 0, and gives what that needs beyond f being defined."""
    require(is_zero(f) or _is_zero_by_signs(f, goal.domain), otherwise)
    powers = [o.arguments for o in in_turn(operations(f)) if o.name == "Pow"]
    wanted = list(dict.fromkeys(_for_laws_of_exponents(powers, goal)))
    return wanted if wanted and not is_plainly_zero(f) else []


def _is_zero_by_signs(f: sp.Expr, domain: Domain) -> bool:
    """Whether f is 0 once evident signs are used: |u| = u, and powers and logarithms split over factors."""
    without_abs = {g: g.args[0] for g in f.atoms(sp.Abs) if is_evident(positive(g.args[0], False), domain)}
    bases = (g.args[0] for g in f.atoms(sp.Pow, sp.log) if not (g.is_Pow and g.exp.is_Integer))
    factors = {g.as_base_exp()[0] for u in bases if u.is_Mul or u.is_Pow for g in sp.Mul.make_args(u)}
    positives = frozenset(g for g in factors if symbols_of(g) and is_evident(positive(g), domain))
    return bool(positives or without_abs) and is_zero(f.xreplace(without_abs), positives)


def _for_laws_of_exponents(powers: list[tuple[sp.Expr, ...]], goal: Statement) -> Iterator[Need]:
    """What `is_zero` assumes of a power Bᵉ whose exponent is not rational.

    It needs B ≥ 0, which Bᵉ being defined does not ensure: e might be whole. And it may divide by B, as it
    writes B^(π - 1) as B^π/B. So B must be positive, or have zeros that are the limit of other points.
    """
    for base, exponent in powers:
        if exponent.is_Rational or is_evident(positive(base), goal.domain):
            continue
        not_negative = goal.that(positive(base, strict=False))
        if not is_evident(positive(base, strict=False), goal.domain):
            yield not_negative if symbols_of(exponent) else Guard(not_negative)
        if not _has_thin_zeros(base, goal.domain):
            yield Guard(goal.that(positive(base)))


def _has_thin_zeros(base: sp.Expr, domain: Domain) -> bool:
    """Whether the base is 0 only where a polynomial in the variables is, other than the zero polynomial.

    Beside such a point the division is allowed, and the identity carries over by continuity.
    """
    if base.is_Mul:
        return all(_has_thin_zeros(factor, domain) for factor in base.args)
    if base.is_Pow:
        return _has_thin_zeros(base.base, domain)
    if all(g.is_Symbol for g in generators(base)):
        return not is_plainly_zero(base)
    return is_evident(positive(base**2), domain)


def part(i: int) -> sp.Symbol:
    """The symbol that stands for the i-th part in a combination."""
    return sp.Symbol(f"_{i}", real=True)


@rule
def evident(goal: Statement) -> Iterator[Need]:
    """The claim follows from the ranges of its terms, as for a sum of positive products.

    A claim on constants is decided by their balls.
    """
    claim = relation_of(goal)
    if not is_evident(claim, goal.domain):
        left, right, between = (
            None if has(f, Along) else sign(f) for f in (claim.lhs, claim.rhs, gap(claim))
        )
        require(left is not None and right is not None and has_its_sign(claim, between), "it is not evident")
    yield enclosed(goal)


def enclosed(goal: Statement) -> Shown:
    """An enclosure of an integral or of a root shows that it exists. The other operations get guards."""
    found = (o for o in operations_of(goal) if any(has(u, sp.Integral, Along) for u in o.arguments))
    return Shown(frozenset(found))


@rule
def combination(
    goal: Statement, shape: sp.Expr, parts: tuple[Relation | sp.Expr, ...] = ()
) -> Iterator[Need]:
    """The difference of the sides is identical to a shape whose sign is evident from those of its parts.

    A part is an inequality, and stands for the difference of its sides, or it is any defined term.
    With no parts this is an identity; with the shape _0 + _1 it chains two inequalities.
    """
    claim, terms = relation_of(goal), {}
    known = {span.variable: ranges_of(goal.domain)[span.variable] for span in goal.domain}
    for i, entry in enumerate(parts):
        require(part(i) not in known, "a variable has the name of a part")
        if not isinstance(entry, Relation):
            terms[part(i)], known[part(i)] = entry, Range()
        elif entry.op == "==":
            terms[part(i)], known[part(i)] = gap(entry), exactly(0)
        else:
            terms[part(i)], known[part(i)] = gap(entry), Range(Fraction(0), lo_closed=not is_strict(entry))
    require(is_shown_by(claim, range_of(shape, known)), "the sign of the shape is not evident")
    bases = identity(gap(claim) - shape.xreplace(terms), goal, "the two are not identical")
    relations = [entry for entry in parts if isinstance(entry, Relation)]
    yield from map(goal.that, relations)
    used = is_defined(claim.lhs, claim.rhs, *(entry for entry in parts if isinstance(entry, sp.Expr)))
    if rest := used.operations - is_defined(*(f for r in relations for f in sides(r))).operations:
        yield goal.that(Defined(rest))
    yield from bases


@rule
def antisymmetry(goal: Statement) -> Iterator[Statement]:
    """a = b, as a ≤ b and a ≥ b."""
    claim = relation_of(goal)
    require(claim.op == "==", "the claim is not an equation")
    yield goal.that(Relation(claim.lhs, "<=", claim.rhs))
    yield goal.that(Relation(claim.rhs, "<=", claim.lhs))


@rule
def coefficients(
    goal: Statement, moved: tuple[sp.Symbol, ...], near: tuple[sp.Expr, ...]
) -> Iterator[Statement]:
    """f is rational in the moved variables, and each factor has coefficients of one sign in their slacks.

    A slack a ≥ 0 measures a variable from an end: q = 1 + a, or t = 1/(1 + a) on (0, 1]. The coefficients
    are functions of the other variables, and the point `near` tells which sign to ask of them. A closed
    far end is the limit a → ∞, which shows f ≥ 0 there but not f > 0.
    """
    f, strict = function_of(goal), is_strict(relation_of(goal))
    kept = tuple(span for span in goal.domain if span.variable not in moved)
    slacks: dict[sp.Symbol, bool] = {}  # whether each is never 0
    values: dict[sp.Symbol, sp.Expr] = {}
    for span in (span for span in goal.domain if span.variable in moved):
        a = sp.Symbol(f"_a{len(slacks)}", real=True)
        require(all(s.variable != a for s in goal.domain), "a variable has the name of a slack")
        values[span.variable], slacks[a] = _from_end(span.substitute(values), a, strict)
    quotient = Quotient(put(f, values))
    require(
        all(g in slacks or not symbols_of(g) & set(slacks) for g in quotient.generators), "it is not rational"
    )
    require(not (strict and quotient.numerator.is_zero()), "it is 0")
    point = {span.variable: x for span, x in zip(kept, near, strict=True)}
    with precision():
        balls = [arb(1) if g in slacks else constant(put(g, point)) for g in quotient.generators]
    total = 1  # the product of the factors' signs
    wanted: dict[Relation, None] = {}
    # In lowest terms the denominator is not 0 where f is defined.
    for polynomial, sharp in ((quotient.numerator, strict), (quotient.denominator, False)):
        content, factors = polynomial.factor() if len(polynomial) < MOST_FACTORED else (1, [(polynomial, 1)])
        total *= -1 if content < 0 else 1
        for factor, k in factors:
            if k % 2 == 1 or sharp:  # an even power is ≥ 0 as it is
                found = _one_sign(quotient, factor, slacks, balls, sharp)
                total *= found.side ** int(k)
                wanted |= dict.fromkeys(found.needs)
    require(total > 0, "it has the other sign")
    yield from (Statement(relation, kept) for relation in wanted)
    if operations(f):
        yield Statement(is_defined(f), goal.domain)


def from_lower_end(span: Span) -> bool:
    """Whether the slack is 0 at the lower end."""
    if span.lo == -sp.oo or span.hi == sp.oo:
        return span.hi == sp.oo
    return span.lo_closed or not (span.hi_closed or span.lo == 0)


def _from_end(span: Span, a: sp.Symbol, strict: bool) -> tuple[sp.Expr, bool]:
    """The span's variable in terms of the slack a, and whether a is never 0."""
    lower = from_lower_end(span)
    near, far = span.end(lower), span.end(not lower)
    require(near.finite and not (strict and span.is_closed_at(far)), "a slack does not cover the span")
    value = (near.point + far.point * a) / (1 + a) if far.finite else near.point + near.inward * a
    return value, not span.is_closed_at(near)


class _Signed(NamedTuple):
    """A polynomial has the sign `side` if its coefficients meet these inequalities."""

    side: int
    needs: list[Relation]


def _one_sign(
    quotient: Quotient, polynomial: Any, slacks: dict[sp.Symbol, bool], balls: list[arb], strict: bool
) -> _Signed:
    """The sign of a polynomial in the slacks, all of whose coefficients must have that sign."""
    groups = _by_slacks(polynomial, [g in slacks for g in quotient.generators])
    # A coefficient of the other sign at the point would be a false need: reject at once.
    at_point: dict[_Powers, int] = {}
    seen: set[int] = set()
    for monomial, terms in sorted(groups.items()):
        at_point[monomial] = _sign_near(terms, balls)
        seen.add(at_point[monomial])
        require(not seen >= {-1, 1}, "the coefficients have both signs")
    require(len(groups) <= _MOST_COEFFICIENTS or all(len(t) == 1 for t in groups.values()), "it is too large")
    side = -1 if -1 in seen else 1
    needs = []
    lacks_strict_term = strict  # one term that is never 0 is enough
    for monomial, near in at_point.items():
        never_zero = all(slacks[g] for g, k in zip(quotient.generators, monomial, strict=False) if k)
        sharp = lacks_strict_term and never_zero and near == side
        if sharp:
            lacks_strict_term = False
        if (c := side * _primitive(quotient, groups[monomial])) != 1:
            needs.append(positive(c, sharp))
    require(not lacks_strict_term, "no term is strictly positive")
    return _Signed(side, needs)


def _by_slacks(polynomial: Any, is_slack: list[bool]) -> dict[_Powers, _Terms]:
    """For each monomial in the slacks, the terms of its coefficient."""
    groups: dict[_Powers, _Terms] = {}
    for exponents, c in polynomial.terms():
        powers = tuple(map(int, exponents))
        of_slacks = tuple(k if slack else 0 for k, slack in zip(powers, is_slack, strict=False))
        of_others = tuple(map(sub, powers, of_slacks))
        groups.setdefault(of_slacks, []).append((of_others, c))
    return groups


def _sign_near(terms: _Terms, balls: list[arb]) -> int:
    """The sign of the terms' sum with these balls for the generators, or 0 if it is not known."""
    with precision():
        powers = (
            math.prod((integer_power(x, int(k)) for x, k in zip(balls, ks, strict=False) if k), start=arb(c))
            for ks, c in terms
        )
        total = sum(powers, arb(0))
    return 1 if total > 0 else -1 if total < 0 else 0


def _primitive(quotient: Quotient, terms: _Terms) -> sp.Expr:
    """The terms over their positive common factor, so that proportional coefficients are proved once."""
    content = fmpq(math.gcd(*(int(c.p) for _, c in terms)), math.lcm(*(int(c.q) for _, c in terms)))
    return quotient.expression((powers, c / content) for powers, c in terms)
