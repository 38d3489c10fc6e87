"""Looks for a proof of an explicit statement, or for a point at which it fails.

For f > 0 it tries in turn: the ranges of the terms; the factors; coefficients of one sign; simpler goals;
the derivative, from an end where the value is known; and dominant terms with ball arithmetic. The last
variable of a domain is the main one, and those before it are parameters.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, pairwise

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.balls import program
from kernelcheck.numeric.exact import differentiate, has, is_undefined, put, symbols_of
from kernelcheck.numeric.inverse import Along, Y
from kernelcheck.proof.definedness import in_turn, is_defined, operations
from kernelcheck.proof.exact.polynomials import generators, is_zero
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.rules.algebra import function_of, part, relation_of
from kernelcheck.proof.statement import (
    ONE,
    ZERO,
    Defined,
    Fails,
    Span,
    Statement,
    gap,
    is_evident,
    is_strict,
    positive,
    ranges_of,
)
from kernelcheck.proof.tactics import families, subgoals
from kernelcheck.proof.tactics.abstraction import by_coefficients, from_table, has_functions
from kernelcheck.proof.tactics.bisection import Touches, cover
from kernelcheck.proof.tactics.samples import grid_of, has_interior, samples
from kernelcheck.proof.tactics.search import Open, Result, Search
from kernelcheck.proof.tactics.witnesses import exact_sign_at, first_negative, ladder, sign_at, under_integral

DEEPEST = 4
_SHORT, _LONG = (22, 17), 48  # distinct subexpressions, for the levels 0 and 1 of `by_coefficients`
_CIRCULAR = (sp.sin, sp.cos, sp.tan, sp.cot)


class Prover(Search):
    def attempt(self, goal: Statement) -> Result:
        try:
            if isinstance(goal.claim, Fails):
                return self.undefined(goal)
            return self._defined(goal) if isinstance(goal.claim, Defined) else self._relation(goal)
        except ArithmeticError:
            return Open("a constant could not be evaluated", (goal.domain,), sampled=False)

    def undefined(self, goal: Statement) -> Result:
        """At a point, that one of the operations has no value."""
        claim, values = getattr(goal.claim, "claim", None), {s.variable: s.lo for s in goal.domain}
        for i, operation in enumerate(in_turn(claim.operations) if isinstance(claim, Defined) else ()):
            u, power = (put(operation.arguments[k], values) for k in (0, -1))
            odd_root = operation.name == "Pow" and power.is_Rational and power.q % 2 and sign(u) == -1
            for j in () if odd_root else range(3):  # many take the real root of a negative number
                if found := self.by("undefined", goal, operation=i, requirement=j):
                    return found
        return Open()

    def _defined(self, goal: Statement) -> Result:
        found = self._at_value(goal)
        return self.at_depth(min(self.depth, 1)).by("defined", goal) if found is None else found

    def _at_value(self, goal: Statement) -> Result | None:
        """Puts in a variable that has only one value. None if there is none."""
        known = [(r.lhs, r.rhs) for r in goal.given] + [(s.variable, s.lo) for s in goal.domain if s.is_point]
        for x, point in known:
            if x not in getattr(goal.claim, "smooth_in", ()):
                self.by("hypothesis", goal.that(Relation(x, "==", point)))
                found = self.by("value", goal, variable=x, point=point)
                return found or (
                    found if found.point is None else replace(found, point={x: point, **found.point})
                )
        return None

    def _relation(self, goal: Statement) -> Result:
        claim = relation_of(goal)
        if is_evident(claim, goal.domain):
            return self.by("evident", goal)
        if any(claim.lhs == s.variable for s in goal.domain) and (found := self.by("hypothesis", goal)):
            return found
        f = gap(claim)
        if not goal.domain and not has(f, Along):
            return self.by("evident", goal) or self._constant(goal)
        if claim.op == "==":
            return self._identity(goal)
        if claim != positive(f, is_strict(claim)):
            return self.by("combination", goal, shape=part(0), parts=(positive(f, is_strict(claim)),))
        span, *more = goal.domain or (Span.at(Y, ONE),)
        if span.is_point and not more and not under_integral(f, span.variable):
            for bits in ladder(f) if has(f, Along) or sign_at(f, span.variable, span.lo) else ():
                if found := self.by("ball", goal, bits=bits):
                    return found
        if not goal.domain:
            return Open("the sign of a constant is undecided", ((),), {}, goal, sampled=False)
        at_value = self._at_value(goal)
        return self._positive(goal) if at_value is None else at_value

    def _constant(self, goal: Statement) -> Result:
        """One that balls cannot evaluate, such as the root of an exact 0, or one that is false."""
        claim = relation_of(goal)
        if not is_strict(claim) and is_zero(gap(claim)):
            return self.by("combination", goal, shape=ZERO, parts=())
        if sign(gap(claim)) is None:
            return Open("the sign of a constant is undecided", ((),), sampled=False)
        return Open("it is false", ((),), {}, goal)

    def _identity(self, goal: Statement) -> Result:
        f = gap(relation_of(goal))
        if (at_value := self._at_value(goal)) is not None:
            return at_value
        if (bad := self._counterexample(goal)) is not None:
            return bad
        if is_zero(f):
            return self.by("combination", goal, shape=ZERO, parts=())
        return self.by("antisymmetry", goal)

    def _counterexample(self, goal: Statement) -> Open | None:
        """At the top, floats are not enough to give up."""
        f, bad = gap(relation_of(goal)), self.doubt(goal)
        if bad is not None and bad.point is not None:
            *values, (x, point) = bad.point.items()
            wrong = (-1, 1) if relation_of(goal).op == "==" else (-1,)
            if self.depth or sign_at(put(f, dict(values)), x, point, hard=True) in wrong:
                return bad
        span, grid = goal.domain[-1], grid_of(goal.domain)
        for i in (grid(f).value == 0).nonzero()[0][:2] if is_strict(relation_of(goal)) else ():
            if (zero := grid.point(i)) is not None:
                *values, (x, point) = zero.items()
                if exact_sign_at(put(f, dict(values)), x, point) == 0:
                    return Open("it is 0 at a point", (goal.domain,), zero, goal)
        if (
            len(goal.domain) == 1
            and has(f, Along)
            and (point := first_negative(f, span, samples(span)[:9])) is not None
        ):
            return Open("it is negative at a point", (goal.domain,), {span.variable: point}, goal)
        return None

    def _positive(self, goal: Statement) -> Result:
        f, span = function_of(goal), goal.domain[-1]
        if (bad := self._counterexample(goal)) is not None:
            return bad
        if isinstance(f, _CIRCULAR) and (found := from_table(self.deeper, goal, type(f).__name__, f.args[0])):
            return found
        if f.is_Pow and f.exp.is_Rational and f.exp > 0 and not f.exp.is_Integer:  # a root, as 0ᵉ ≤ uᵉ
            return self.by("monotone", goal, function="Pow", pairs=((ZERO, f.base), (f.exp, f.exp)))
        factors = subgoals.visible_factors(f)
        if factors[1:] or factors[0][1] != 1:
            plain = [g for g, _ in factors if not g.is_Rational and not is_evident(positive(g), goal.domain)]
            if plain != [f] and plain != [-f] and (found := subgoals.by_product(self, goal, factors)):
                return found
            if len(factors) == 1:
                return found
        if any(s.depends_on for s in goal.domain):
            found = self._moving_ends(goal)
            return found or (found.point is None and self.depth < 2 and self._derivative(goal)) or found
        if not has_interior(span):
            return Open("the span is empty", (goal.domain,), sampled=False)
        if len(goal.domain) > 1:
            return (
                families.at_once(self, goal)
                or families.by_scaling(self, goal)
                or self._cut(goal, [c for c in (ZERO, ONE) if span.interior.contains(c)])
            )
        # Inequalities in this field are tight, or change character, at 1.
        whole_line = not any(end.finite for end in span.ends)
        cuts = [
            c
            for c in (ZERO, ONE)
            if span.interior.contains(c) and (whole_line or sign_at(f, span.variable, c) != 1)
        ]
        return self._cut(goal, cuts)

    def _moving_ends(self, goal: Statement) -> Result:
        f, variables = function_of(goal), frozenset(span.variable for span in goal.domain)
        span = next(s for s in reversed(goal.domain) if s.depends_on)
        if is_rational(f) and (found := by_coefficients(self.deeper, goal, variables, 0)):
            return found
        for wide in _hulls(goal, span):
            if self.doubt(goal.on(wide)) is None and (found := self.deeper.prove(goal.on(wide))):
                return found if found.statement.implies(goal) else self.by("widen", goal, span=wide)
        taken = {s.variable.name for s in goal.domain}
        u = sp.Symbol(next(name for k in count() if (name := f"u{k or ''}") not in taken), real=True)
        found = self.by("shift", goal, variable=span.variable, by=u)
        if found or found.point is None or u not in found.point:
            return found or replace(found, unsettled=(goal.domain,), point=None)
        below, above = span.ends
        width = span.hi - span.lo if below.finite and above.finite else 1 if below.finite else -1
        there = put((span.lo if below.finite else span.hi) + width * u, found.point)
        return replace(found, point={**found.point, span.variable: there})

    def _cut(self, goal: Statement, cuts: list[sp.Expr]) -> Result:
        """Each piece keeps its ends, unless f > 0 is tight there or depends on parameters."""
        span, f = goal.domain[-1], function_of(goal)
        x, strict = span.variable, is_strict(relation_of(goal))

        def apart(point: sp.Expr) -> bool:
            return strict and (len(goal.domain) > 1 or sign_at(f, x, point) != 1)

        ends = [(span.lo, span.lo_closed), *((c, True) for c in cuts), (span.hi, span.hi_closed)]
        parts = [Span.at(x, span.lo)] if span.lo_closed and apart(span.lo) else []
        for (a, with_a), (b, with_b) in pairwise(ends):
            parts.append(Span(x, a, b, with_a and not apart(a), with_b and not apart(b)))
            parts += [Span.at(x, b)] if with_b and apart(b) else []
        if len(parts) == 1:
            return self._piece(goal)
        for point in (piece for piece in parts if piece.is_point):  # they are cheap, and may refute
            if not (found := self.prove(goal.on(point))) and found.point is not None:
                return found
        return self.split(goal, parts)

    def _piece(self, goal: Statement) -> Result:
        f, family = function_of(goal), len(goal.domain) > 1
        defined = self.prove(goal.that(is_defined(f))) if not has(f, Along) else None
        if isinstance(defined, Open) and (family or defined.point is not None):
            return defined
        if not grid_of(goal.domain).side(f) and not has(f, Along) and is_zero(f):
            zero = self.by("combination", goal, shape=ZERO, parts=())
            return zero or replace(zero, point=grid_of(goal.domain).point(0), failed=goal)
        if has(f, Along):
            return Open("no proof for the whole family", (goal.domain,)) if family else self._cover(goal)
        family = family or under_integral(f, goal.domain[-1].variable)
        return self._of_family(goal) if family else self._in_one_variable(goal)

    def _of_family(self, goal: Statement) -> Result:
        f, inner = function_of(goal), self.deeper
        plain = not has(f, sp.Integral)
        found = families.by_levels(self, goal, deep=False) if plain else Open()
        if found or self.depth >= DEEPEST:
            return (
                found
                or (plain and families.by_levels(self, goal, deep=True))
                or families.by_cases(self, goal)
            )
        return (
            subgoals.by_logarithms(inner, goal)
            or subgoals.by_unwrapping(inner, goal)
            or self._from_one(goal)
            or self._derivative(goal, only_from_zero=plain)
            or (plain and families.by_levels(self, goal, deep=True))
            or subgoals.by_integrals(inner, goal)
            or self._from_equality(goal)
            or families.by_cases(self, goal)
            or (plain and self._is_small(goal) and self._derivative(goal))
            or Open("no proof for the whole family", (goal.domain,))
        )

    def _from_one(self, goal: Statement) -> Result:
        """An integral is known at 1, so a claim that seems to hold all the way to there is the easier."""
        f, span = function_of(goal), goal.domain[-1]
        if any(g.limits[0][2] == span.variable for g in f.atoms(sp.Integral)):
            for wide in (replace(span, lo=ONE, lo_closed=False), replace(span, hi=ONE, hi_closed=False)):
                if wide != span and has_interior(wide) and goal.on(wide).implies(goal):
                    return self.prove(goal.on(wide))
        return Open()

    def _from_equality(self, goal: Statement) -> Result:
        """By the derivative in a parameter, from an end at which f is 0."""
        for span in goal.domain[:-1] if self.depth < 2 else ():
            for end in (end for end in span.ends if end.finite):
                start = put(function_of(goal), {span.variable: end.point})
                if is_undefined(start) or grid_of(goal.domain).side(start) != 0 or not is_zero(start):
                    continue
                way = {"lower": end.inward > 0, "steep": is_strict(relation_of(goal))}
                if found := self.deeper.by("derivative", goal, None, variable=span.variable, **way):
                    return found
        return Open()

    def _in_one_variable(self, goal: Statement) -> Result:
        f, span = function_of(goal), goal.domain[-1]
        x, deep = span.variable, self.depth >= DEEPEST
        found = self._by_coefficients(goal, first=True)
        if not (found or deep) and _has_vanishing_root(f, span):
            found = subgoals.by_unwrapping(self.deeper, goal)
        # A derivative is worth trying first if it is rid of the integrals.
        early = has(f, sp.Integral) and not has(differentiate(differentiate(f, x), x), sp.Integral)
        if not (found or deep) and has(f, sp.Integral):
            found = (early and self._derivative(goal)) or subgoals.by_integrals(
                self.deeper, goal, only_signs=True
            )
        if (found := found or self._cover(goal)) or found.point is not None:
            return found
        return (
            self._by_coefficients(goal, first=False)
            or (not early and self._is_small(goal) and self._derivative(goal))
            or found
        )

    def _is_small(self, goal: Statement) -> bool:
        """Whether a derivative is worth a try as a last resort. That of a long formula is only longer."""
        return self.depth < 2 and len(program(function_of(goal), goal.domain[-1].variable)) <= _LONG

    def _cover(self, goal: Statement) -> Result:
        try:
            return cover(self, goal)
        except Touches as zero:
            return self._cut(goal, [zero.point])

    def _by_coefficients(self, goal: Statement, first: bool) -> Result:
        """The proof that a person would print. It comes `first` if f is short, and else after the boxes."""
        f, x = function_of(goal), goal.domain[-1].variable
        if has(f, sp.Integral):
            return Open()
        inner, moved = self.at_depth(max(self.depth + 1, DEEPEST - 1)), frozenset({x})
        size = 0 if is_rational(f) else len(program(f, x))
        for level, short in enumerate(_SHORT):
            worth = (size <= short) == first and (level == 0 or (size <= _LONG and has_functions(f, moved)))
            if worth and (found := by_coefficients(inner, goal, moved, level)):
                return found
        return Open()

    def _derivative(self, goal: Statement, only_from_zero: bool = False) -> Result:
        """f ≥ 0 at an end, and f grows away from it."""
        span, strict = goal.domain[-1], is_strict(relation_of(goal))
        x = span.variable
        for end in (end for end in span.ends if end.finite):
            start = put(function_of(goal), {x: end.point})
            if is_undefined(start):
                continue
            if (only_from_zero and grid_of(goal.domain).side(start) != 0) or not self.spend(10):
                continue
            if x.is_positive and end.point == 0:
                real = sp.Symbol(x.name, real=True)
                if self.doubt(goal.that(positive(differentiate(function_of(goal), x), False))) is None and (
                    found := self.by("rename", goal, self._derivative_of, variable=x, new=real)
                ):
                    return found
                continue
            for steep in (False, True) if strict else (False,):
                if found := self.deeper.by("derivative", goal, variable=x, lower=end.inward > 0, steep=steep):
                    return found
        return Open()

    def _derivative_of(self, need: Statement) -> Result:
        return self._derivative(need) if isinstance(need.claim, Relation) else self.prove(need)


def is_rational(f: sp.Expr) -> bool:
    return all(g.is_Symbol or not symbols_of(g) for g in generators(f))


def _hulls(goal: Statement, span: Span) -> Iterator[Span]:
    """Spans with constant ends that hold one whose ends move."""
    x, bounds = span.variable, ranges_of(goal.domain)
    if x.is_positive:
        yield Span(x, ZERO)
    ends = []
    for end, (edge, closed), own in zip(
        span.ends, bounds[x].edges, (span.lo_closed, span.hi_closed), strict=True
    ):
        other = goal.span(end.point) if end.point.is_Symbol else None
        if not symbols_of(end.point):
            ends.append((end.point, own))
        elif other is not None and not other.depends_on:
            ends.append(
                (other.lo, own and other.lo_closed) if end.inward > 0 else (other.hi, own and other.hi_closed)
            )
        else:
            ends.append(
                (-end.inward * sp.oo, False) if isinstance(edge, float) else (sp.Rational(edge), closed)
            )
    hull = Span(x, ends[0][0], ends[1][0], ends[0][1], ends[1][1])
    yield (
        hull
        if has_interior(hull)
        else Span.at(x, next(end.point for end in span.ends if not symbols_of(end.point)))
    )


def _has_vanishing_root(f: sp.Expr, span: Span) -> bool:
    """A root of something that is 0 at an end. Its series there would need exact roots of constants."""
    roots = [o.arguments for o in operations(f) if o.name == "Pow" and not o.arguments[1].is_Integer]
    ends = [end.point for end in span.ends if end.finite]
    return any(
        exact_sign_at(base, span.variable, point) == 0 for base, _ in roots if base.args for point in ends
    )
