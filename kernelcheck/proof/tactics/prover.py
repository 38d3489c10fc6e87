"""Looks for a proof of an explicit statement, or for a point at which it fails.

For f > 0 it tries in turn: the ranges of the terms; the factors; coefficients of one sign; simpler goals;
the derivative, from an end where the value is known; and dominant terms with ball arithmetic. The last
variable of a domain is the main one, and those before it are parameters.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.balls import program
from kernelcheck.numeric.exact import differentiate, has, is_undefined, put, symbols_of
from kernelcheck.numeric.inverse import Along, Y
from kernelcheck.proof.asymptotics.expansion import End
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
from kernelcheck.proof.tactics import even_powers, families, subgoals
from kernelcheck.proof.tactics.abstraction import by_coefficients, from_table, has_functions
from kernelcheck.proof.tactics.bisection import Touches, cover
from kernelcheck.proof.tactics.instances import new_variable
from kernelcheck.proof.tactics.samples import grid_of, has_interior, samples
from kernelcheck.proof.tactics.search import Open, Result, Search
from kernelcheck.proof.tactics.tangents import by_tangent
from kernelcheck.proof.tactics.witnesses import exact_sign_at, first_negative, ladder, sign_at, under_integral

DEEPEST = 4
_SHORT, _LONG = (22, 17), 48  # distinct subexpressions, for the levels 0 and 1 of `by_coefficients`
_CIRCULAR = (sp.sin, sp.cos, sp.tan, sp.cot)


class Prover(Search):
    """The search for statements without a kernel."""

    def attempt(self, goal: Statement) -> Result:
        """Hands the goal to the method for its kind of claim."""
        try:
            if isinstance(goal.claim, Fails):
                return self.undefined(goal)
            return self._defined(goal) if isinstance(goal.claim, Defined) else self._relation(goal)
        except ArithmeticError:
            return Open("a constant could not be evaluated", (goal.domain,), sampled=False)

    def undefined(self, goal: Statement) -> Result:
        """Proves that, at a point, one of the claim's operations has no value."""
        claim = getattr(goal.claim, "claim", None)
        if not isinstance(claim, Defined):
            return Open()
        values = {span.variable: span.lo for span in goal.domain}
        for i, operation in enumerate(in_turn(claim.operations)):
            base, power = put(operation.arguments[0], values), put(operation.arguments[-1], values)
            odd_root = operation.name == "Pow" and power.is_Rational and power.q % 2 == 1
            if odd_root and sign(base) == -1:  # many take the real root of a negative number
                continue
            for requirement in range(3):
                if found := self.by("undefined", goal, operation=i, requirement=requirement):
                    return found
        return Open()

    def _defined(self, goal: Statement) -> Result:
        """Proves that the claim's operations are defined, by one inequality for each."""
        found = self._at_value(goal)
        return self.at_depth(min(self.depth, 1)).by("defined", goal) if found is None else found

    def _at_value(self, goal: Statement) -> Result | None:
        """Puts in a variable that has only one value. None if there is none."""
        known = [(r.lhs, r.rhs) for r in goal.given] + [(s.variable, s.lo) for s in goal.domain if s.is_point]
        for x, point in known:
            if x not in getattr(goal.claim, "smooth_in", ()):
                self.by("hypothesis", goal.that(Relation(x, "==", point)))
                found = self.by("value", goal, variable=x, point=point)
                if found or found.point is None:
                    return found
                return replace(found, point={x: point, **found.point})
        return None

    def _relation(self, goal: Statement) -> Result:
        """Settles a relation that is evident or constant, and brings any other to f > 0, f ≥ 0 or f = 0."""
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
        if found := self._by_ball(goal, f):
            return found
        if not goal.domain:
            return Open("the sign of a constant is undecided", ((),), {}, goal, sampled=False)
        at_value = self._at_value(goal)
        return self._positive(goal) if at_value is None else at_value

    def _by_ball(self, goal: Statement, f: sp.Expr) -> Result:
        """Proves f > 0 at a single point by evaluating f in a ball, at rising precisions."""
        span, *more = goal.domain or (Span.at(Y, ONE),)
        if more or not span.is_point or under_integral(f, span.variable):
            return Open()
        if has(f, Along) or sign_at(f, span.variable, span.lo):
            for bits in ladder(f):
                if found := self.by("ball", goal, bits=bits):
                    return found
        return Open()

    def _constant(self, goal: Statement) -> Result:
        """Decides a relation between constants that is not evident, as with the root of an exact 0."""
        claim = relation_of(goal)
        if not is_strict(claim) and is_zero(gap(claim)):
            return self.by("combination", goal, shape=ZERO, parts=())
        if sign(gap(claim)) is None:
            return Open("the sign of a constant is undecided", ((),), sampled=False)
        return Open("it is false", ((),), {}, goal)

    def _identity(self, goal: Statement) -> Result:
        """Proves an equation by exact algebra, or else as two inequalities."""
        f = gap(relation_of(goal))
        if (at_value := self._at_value(goal)) is not None:
            return at_value
        if (bad := self._counterexample(goal)) is not None:
            return bad
        if is_zero(f):
            return self.by("combination", goal, shape=ZERO, parts=())
        return self.by("antisymmetry", goal)

    def _counterexample(self, goal: Statement) -> Open | None:
        """A sample at which the goal fails, or None. At depth 0, a ball must confirm what floats say."""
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
        """Proves f > 0 or f ≥ 0: by its factors if it has any, and else piece by piece."""
        f, span = function_of(goal), goal.domain[-1]
        if (bad := self._counterexample(goal)) is not None:
            return bad
        if isinstance(f, sp.Abs) and not is_strict(relation_of(goal)):
            return even_powers.by_abs(self, goal)
        if (power := even_powers.power_to_bound(goal)) is not None:
            return even_powers.by_power_of_abs(self, goal, power)
        if isinstance(f, _CIRCULAR) and (found := from_table(self.deeper, goal, type(f).__name__, f.args[0])):
            return found
        if f.is_Pow and f.exp.is_Rational and f.exp > 0 and not f.exp.is_Integer:  # a root, as 0ᵉ ≤ uᵉ
            return self.by("monotone", goal, function="Pow", pairs=((ZERO, f.base), (f.exp, f.exp)))
        factors = subgoals.visible_factors(f)
        if len(factors) > 1 or any(power != 1 for _, power in factors):
            plain = [g for g, _ in factors if not g.is_Rational and not is_evident(positive(g), goal.domain)]
            if plain != [f] and plain != [-f] and (found := subgoals.by_product(self, goal, factors)):
                return found
            if len(factors) == 1:
                return found
        if any(s.depends_on for s in goal.domain):
            found = self._moving_ends(goal)
            if found or found.point is not None or self.depth >= 2:
                return found
            return self._derivative(goal) or found
        if not has_interior(span):
            return Open("the span is empty", (goal.domain,), sampled=False)
        if len(goal.domain) > 1:
            return (
                families.at_once(self, goal)
                or families.by_scaling(self, goal)
                or by_tangent(self.deeper, goal)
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
        """Proves a goal in which a span's ends hold other variables, by widening or shifting that span."""
        f, variables = function_of(goal), frozenset(span.variable for span in goal.domain)
        span = next(s for s in reversed(goal.domain) if s.depends_on)
        if is_rational(f) and (found := by_coefficients(self.deeper, goal, variables, 0)):
            return found
        for wide in _hulls(goal, span):
            if self.doubt(goal.on(wide)) is None and (found := self.deeper.prove(goal.on(wide))):
                return found if found.statement.implies(goal) else self.by("widen", goal, span=wide)
        u = new_variable(goal)
        found = self.by("shift", goal, variable=span.variable, by=u)
        if found or found.point is None or u not in found.point:
            return found or replace(found, unsettled=(goal.domain,), point=None)
        below, above = span.ends
        if below.finite and above.finite:
            x_of_u = span.lo + (span.hi - span.lo) * u
        elif below.finite:
            x_of_u = span.lo + u
        else:
            x_of_u = span.hi - u
        return replace(found, point={**found.point, span.variable: put(x_of_u, found.point)})

    def _cut(self, goal: Statement, cuts: list[sp.Expr]) -> Result:
        """Proves the goal on each piece between the cuts.

        Each piece keeps its ends, unless f > 0 is tight there or depends on parameters.
        """
        span, f = goal.domain[-1], function_of(goal)
        x, strict = span.variable, is_strict(relation_of(goal))

        def apart(point: sp.Expr) -> bool:
            return strict and (len(goal.domain) > 1 or sign_at(f, x, point) != 1)

        ends = [(span.lo, span.lo_closed), *((c, True) for c in cuts), (span.hi, span.hi_closed)]
        parts = [Span.at(x, span.lo)] if span.lo_closed and apart(span.lo) else []
        for (a, with_a), (b, with_b) in pairwise(ends):
            parts.append(Span(x, a, b, with_a and not apart(a), with_b and not apart(b)))
            if with_b and apart(b):
                parts.append(Span.at(x, b))
        if len(parts) == 1:
            return self._piece(goal)
        for point in (piece for piece in parts if piece.is_point):  # they are cheap, and may refute
            if not (found := self.prove(goal.on(point))) and found.point is not None:
                return found
        return self.split(goal, parts)

    def _piece(self, goal: Statement) -> Result:
        """Proves the goal on a span that needs no more cuts."""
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
        """Proves f > 0 with parameters, by the first tactic that succeeds."""
        for found in self._tries_on_family(goal):
            if found:
                return found
        return found

    def _tries_on_family(self, goal: Statement) -> Iterator[Result]:
        """The outcome of each tactic in turn, the cheap ones first. The last says what is left open."""
        no_integral = not has(function_of(goal), sp.Integral)
        if no_integral:
            yield families.by_levels(self, goal, deep=False)
        if self.depth >= DEEPEST:
            if no_integral:
                yield families.by_levels(self, goal, deep=True)
            yield families.by_cases(self, goal)
            return
        yield subgoals.by_logarithms(self.deeper, goal)
        yield subgoals.by_unwrapping(self.deeper, goal)
        yield self._from_one(goal)
        yield self._derivative(goal, only_from_zero=no_integral)
        if no_integral:
            yield families.by_levels(self, goal, deep=True)
        yield subgoals.by_integrals(self.deeper, goal)
        yield self._from_equality(goal)
        yield families.by_cases(self, goal)
        if no_integral and self._is_small(goal):
            yield self._derivative(goal)
        yield Open("no proof for the whole family", (goal.domain,))

    def _from_one(self, goal: Statement) -> Result:
        """Proves a goal with an integral on the wider span that reaches 1, where the integral is known."""
        f, span = function_of(goal), goal.domain[-1]
        if any(g.limits[0][2] == span.variable for g in f.atoms(sp.Integral)):
            for wide in (replace(span, lo=ONE, lo_closed=False), replace(span, hi=ONE, hi_closed=False)):
                if wide != span and has_interior(wide) and goal.on(wide).implies(goal):
                    return self.prove(goal.on(wide))
        return Open()

    def _from_equality(self, goal: Statement) -> Result:
        """Proves the goal by the derivative in a parameter, from an end at which f is 0."""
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
        """Proves f > 0 without parameters: by a short argument if there is one, and else by boxes."""
        f, span = function_of(goal), goal.domain[-1]
        x, may_go_deeper = span.variable, self.depth < DEEPEST
        if found := self._by_coefficients(goal, first=True):
            return found
        if (
            may_go_deeper
            and _has_vanishing_root(f, span)
            and (found := subgoals.by_unwrapping(self.deeper, goal))
        ):
            return found
        # A derivative is worth trying first if it is rid of the integrals.
        early = has(f, sp.Integral) and not has(differentiate(differentiate(f, x), x), sp.Integral)
        if may_go_deeper and has(f, sp.Integral):
            if early and (found := self._derivative(goal)):
                return found
            if found := subgoals.by_integrals(self.deeper, goal, only_signs=True):
                return found
        covered = self._cover(goal)
        if covered or covered.point is not None:
            return covered
        if found := self._by_coefficients(goal, first=False):
            return found
        if not early and self._is_small(goal) and (found := self._derivative(goal)):
            return found
        return covered

    def _is_small(self, goal: Statement) -> bool:
        """Whether a derivative is worth a try as a last resort. That of a long formula is only longer."""
        return self.depth < 2 and len(program(function_of(goal), goal.domain[-1].variable)) <= _LONG

    def _cover(self, goal: Statement) -> Result:
        """Proves the goal by tails and boxes. The span is cut where f turns out to touch 0."""
        try:
            return cover(self, goal)
        except Touches as zero:
            return self._cut(goal, [zero.point])

    def _by_coefficients(self, goal: Statement, first: bool) -> Result:
        """Proves the goal by coefficients of one sign, as a person would print it.

        It is called twice: `first`, before the boxes, for a short f, and after them for a long one.
        """
        f, x = function_of(goal), goal.domain[-1].variable
        if has(f, sp.Integral):
            return Open()
        inner, moved = self.at_depth(max(self.depth + 1, DEEPEST - 1)), frozenset({x})
        size = 0 if is_rational(f) else len(program(f, x))
        for level, short in enumerate(_SHORT):
            if (size <= short) != first:
                continue
            worth = level == 0 or (size <= _LONG and has_functions(f, moved))
            if worth and (found := by_coefficients(inner, goal, moved, level)):
                return found
        return Open()

    def _derivative(self, goal: Statement, only_from_zero: bool = False) -> Result:
        """Proves the goal by showing that f ≥ 0 at an end, and that f grows away from it."""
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
                rises = goal.that(positive(differentiate(function_of(goal), x), False))
                if self.doubt(rises) is not None:
                    continue
                if found := self.by("rename", goal, self._derivative_of, variable=x, new=real):
                    return found
                continue
            for steep in (False, True) if strict else (False,):
                if found := self.deeper.by("derivative", goal, variable=x, lower=end.inward > 0, steep=steep):
                    return found
        return Open()

    def _derivative_of(self, need: Statement) -> Result:
        return self._derivative(need) if isinstance(need.claim, Relation) else self.prove(need)


def is_rational(f: sp.Expr) -> bool:
    """Whether f is a rational function of its variables."""
    return all(g.is_Symbol or not symbols_of(g) for g in generators(f))


def _hulls(goal: Statement, span: Span) -> Iterator[Span]:
    """Spans with constant ends that hold one whose ends move."""
    x = span.variable
    lowest, highest = ranges_of(goal.domain)[x].edges
    if x.is_positive:
        yield Span(x, ZERO)
    below, above = span.ends
    lo, lo_closed = _constant_end(goal, below, span.lo_closed, *lowest)
    hi, hi_closed = _constant_end(goal, above, span.hi_closed, *highest)
    hull = Span(x, lo, hi, lo_closed, hi_closed)
    if has_interior(hull):
        yield hull
    else:
        yield Span.at(x, next(end.point for end in span.ends if not symbols_of(end.point)))


def _constant_end(
    goal: Statement, end: End, closed: bool, edge: Fraction | float, edge_closed: bool
) -> tuple[sp.Expr, bool]:
    """The furthest that an end can move, and whether that is reached. `edge` is what the ranges give."""
    if not symbols_of(end.point):
        return end.point, closed
    if end.point.is_Symbol and not (other := goal.span(end.point)).depends_on:
        if end.inward > 0:
            return other.lo, closed and other.lo_closed
        return other.hi, closed and other.hi_closed
    if isinstance(edge, float):  # infinite
        return -end.inward * sp.oo, False
    return sp.Rational(edge), edge_closed


def _has_vanishing_root(f: sp.Expr, span: Span) -> bool:
    """Whether f has a root of something that is 0 at an end, where a series would need exact roots."""
    roots = [o.arguments for o in operations(f) if o.name == "Pow" and not o.arguments[1].is_Integer]
    ends = [end.point for end in span.ends if end.finite]
    return any(
        exact_sign_at(base, span.variable, point) == 0 for base, _ in roots if base.args for point in ends
    )
