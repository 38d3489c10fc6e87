"""Names each exponential, logarithm and other function of some variables, so that f is rational in them.

A power or exponential e^Z becomes e^Z₀·w with w ≥ 1, where Z₀ is Z with the variables at their ends.
Deeper levels bound w by more terms of the exponential series, and a logarithm by its tangents. The rule
`coefficients` then tries the rational function, and `instance` puts the functions back.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import count

import sympy as sp
from flint import fmpq, fmpq_mat

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.exact import has, in_basic_functions, is_undefined, put, symbols_of
from kernelcheck.proof.exact.polynomials import distribute, expanded_log, generators, spelling
from kernelcheck.proof.rules.algebra import from_lower_end, function_of, part, relation_of
from kernelcheck.proof.rules.monotone import BOUNDS, B, Z
from kernelcheck.proof.statement import ONE, ZERO, Span, Statement, is_strict, positive, substituted
from kernelcheck.proof.tactics.samples import centre, grid_of
from kernelcheck.proof.tactics.search import Open, Result, Search
from kernelcheck.support.memo import memo

LEVELS = (0, 1, 2, 3)
_HYPERBOLIC = (sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch)
Moved = frozenset[sp.Symbol]


def by_coefficients(search: Search, goal: Statement, moved: Moved, level: int) -> Result:
    """Proves f > 0 or f ≥ 0 by coefficients of one sign. Those that hold other variables are new goals."""
    multiples = (g for u in function_of(goal).atoms(sp.Pow, sp.exp) for g in _times_logs(u))
    if any(abs(g.as_coeff_Mul()[0].p) > 10**4 for g in multiples):
        return Open()  # under exp, SymPy would write c·log t as a polynomial of the degree c
    named = Abstraction(search, goal, moved, level)
    general = positive(named.shape, is_strict(relation_of(goal)))
    if not named.spans:
        if all(g.is_Symbol or not symbols_of(g) & moved for g in generators(function_of(goal))):
            return _coefficients(search, goal, moved)
        found = _coefficients(search, goal.that(general), moved)
        return found and search.by("combination", goal, shape=part(0), parts=(general,))
    whole = Statement(general, (*goal.domain, *named.spans))
    if not (found := _coefficients(search, whole, moved | set(named.terms))):
        return found
    for bound in named.bounds:
        if not (found := bound()):
            return Open(found.why, (goal.domain,))
    special = substituted(general, named.terms)
    terms = tuple(named.terms.values())
    found = search.by("instance", goal.that(special), general=general, spans=tuple(named.spans), terms=terms)
    if not found or special == goal.claim:
        return found
    return search.by("combination", goal, shape=part(0), parts=(special,))


def _times_logs(power: sp.Expr) -> list[sp.Expr]:
    """The products with a logarithm among their factors, inside a power that is not whole."""
    products = () if power.as_base_exp()[1].is_Integer else power.atoms(sp.Mul)
    return [g for g in products if any(isinstance(factor, sp.log) for factor in g.args)]


def _coefficients(search: Search, goal: Statement, moved: Moved) -> Result:
    """Calls the rule `coefficients`, with the other variables at the middle of their spans."""
    near = centre(tuple(span for span in goal.domain if span.variable not in moved))
    order = tuple(span.variable for span in goal.domain if span.variable in moved)
    return search.by("coefficients", goal, moved=order, near=tuple(near.values()))


def from_table(search: Search, goal: Statement, name: str, z: sp.Expr, b: sp.Expr = ONE) -> Result:
    """Proves an entry of the table of bounds, under the goal's hypotheses."""
    entry = goal.that(substituted(BOUNDS[name][0], {Z: z, B: b}))
    return search.recall(entry) or search.by("table", entry, name=name, z=z, b=b)


def has_functions(f: sp.Expr, moved: Moved) -> bool:
    """Whether f has an exponential or a logarithm of the moved variables, for a deeper level to bound."""
    _, powers = _prepared(f, moved, True)
    return bool(powers) or any(symbols_of(g) & moved for g in f.atoms(sp.log))


class Abstraction:
    """f as a `shape` in new variables, which have `spans` and stand for `terms`. `bounds` prove the spans."""

    def __init__(self, search: Search, goal: Statement, moved: Moved, level: int) -> None:
        self.spans: list[Span] = []
        self.terms: dict[sp.Symbol, sp.Expr] = {}
        self.bounds: list[Callable[[], Result]] = []
        self._search, self._goal, self._moved, self._level = search, goal, moved, level
        self._grid = grid_of(goal.domain)
        self._near: dict[sp.Symbol, sp.Expr] = {}
        self._far: dict[sp.Symbol, sp.Expr] = {}
        for span in (span for span in goal.domain if span.variable in moved):
            near, far = (span.lo, span.hi) if from_lower_end(span) else (span.hi, span.lo)
            self._near[span.variable], self._far[span.variable] = put(near, self._near), far
        main = goal.domain[-1].variable
        start = self._near.get(main, ONE) if main.is_positive else ONE
        anchor = () if start in (0, 1) or not start.is_Rational else ((main, start),)
        f, self._powers = _prepared(function_of(goal), moved, level > 0, anchor)
        self._known: dict[sp.Expr, sp.Expr] = {}
        self._units: dict[sp.Expr, sp.Expr] = {}
        self.shape = self._rewrite(f)

    def _name(self, term: sp.Expr, lo: sp.Expr, hi: sp.Expr, closed: tuple[bool, bool]) -> sp.Symbol:
        """A new variable that stands for the term, and lies between lo and hi."""
        taken = {span.variable.name for span in (*self._goal.domain, *self.spans)}
        w = sp.Symbol(next(name for k in count() if (name := f"w{k or ''}") not in taken), real=True)
        self.spans.append(Span(w, lo, hi, *closed))
        self.terms[w] = term
        return w

    def _table(self, name: str, z: sp.Expr, b: sp.Expr = ONE) -> None:
        """Notes that this entry of the table of bounds will have to be proved."""
        self.bounds.append(partial(from_table, self._search, self._goal, name, z, b))

    def _rises(self, function: sp.FunctionClass, a: sp.Expr, b: sp.Expr, strict: bool) -> None:
        """Notes that function(a) ≤ function(b) will have to be proved, by monotonicity."""
        claim = self._goal.that(Relation(function(a), "<" if strict else "<=", function(b)))
        self.bounds.append(
            partial(self._search.by, "monotone", claim, function=function.__name__, pairs=((a, b),))
        )

    def _rewrite(self, g: sp.Expr) -> sp.Expr:
        """g with a new variable for each function of the moved variables. Equal parts get the same."""
        if g not in self._known:
            self._known[g] = self._rule(g) if symbols_of(g) & self._moved and not g.is_Symbol else g
        return self._known[g]

    def _rule(self, g: sp.Expr) -> sp.Expr:
        """Rewrites g according to its outermost operation."""
        if g.is_Add:
            return sp.Add(*map(self._rewrite, g.args))
        if g.is_Pow and g.exp.is_Integer:
            return self._rewrite(g.base) ** g.exp
        if isinstance(g, sp.log):
            return self._log(g)
        z, others = exponent_of(g, self._moved)
        if others == [g] or (z != 0 and z not in self._powers):
            return self._by_sign(g)
        fixed, units = self._powers.get(z, (ZERO, ()))
        atoms = (self._exp(unit) ** k for unit, k in units)
        return sp.Mul(*map(self._rewrite, others), exponential(fixed), *atoms)

    def _by_sign(self, g: sp.Expr) -> sp.Expr:
        """g as a new variable, of which only the sign is known, if even that."""
        side = self._grid.side(g)
        if not side:
            return self._name(g, -sp.oo, sp.oo, (False, False))
        return side * self._name(side * g, ZERO, sp.oo, (not self._never_zero(g), False))

    def _never_zero(self, g: sp.Expr) -> bool:
        return not (self._grid(g).value == 0).any()

    def _from_base(self, value: sp.Expr, neutral: sp.Expr) -> tuple[sp.Expr, int, bool] | None:
        """A value free of the moved variables, the side of it where `value` stays, and whether strictly."""
        for base in dict.fromkeys((put(value, self._near), neutral)):
            if is_undefined(base) or (neutral and self._grid.side(base) != 1):
                continue
            if side := self._grid.side(value - base):
                closed = any(
                    span.closed_ends for span in self._goal.domain if span.variable in symbols_of(value)
                )
                return base, side, not closed or bool((self._grid(value - base).signs() != 0).all())
        return None

    def _exp(self, z: sp.Expr) -> sp.Expr:
        """exp(z) in a new variable. At level 0, or if z keeps to no side of a base, it is only positive."""
        if z not in self._units:
            found = self._from_base(z, ZERO) if self._level else None
            if found is None:
                self._units[z] = self._name(sp.exp(z), ZERO, sp.oo, (False, False))
                self._table("exp 0", z)
            else:
                self._units[z] = self._from(z, *found)
        return self._units[z]

    def _from(self, z: sp.Expr, base: sp.Expr, side: int, strict: bool) -> sp.Expr:
        """exp(z) as exp(base)·w^side, where w = exp(rise) is at least the first terms of its series."""
        rise = side * ((z if self._level == 1 else self._rewrite(z)) - base)
        exact = put(rise, self.terms)
        strict = strict and self._level == 1
        self._table(f"exp {self._level}, strict" if strict else f"exp {self._level}", exact)
        hi, reached = sp.oo, False
        far = side * (put(z, self._far) - base)
        fixed = self._level == 1 and not is_undefined(far) and not symbols_of(far) & self._moved
        if fixed and self._grid.side(far - exact) == 1:  # the rise is largest at the far ends
            hi = sp.exp(far)
            reached = not (self._grid(far - exact).signs() != 0).all()
            self._rises(sp.exp, exact, far, not reached)
        lo = sp.Add(*(rise**k / math.factorial(k) for k in range(self._level)))
        w = self._name(sp.exp(exact), lo, hi, (not strict, hi != sp.oo and reached))
        return exponential(base) * w**side

    def _log(self, g: sp.log) -> sp.Expr:
        """A logarithm as a new variable: on one side of its base value, and from level 2 on between two
        bounds.
        """
        u = g.args[0]
        if (found := self._from_base(u, ONE)) is None:
            return self._by_sign(g)
        base, side, strict = found
        if self._level < 2 or (is_strict(relation_of(self._goal)) and not strict):
            if side > 0:
                self._rises(sp.log, base, u, strict)
                return self._name(g, sp.log(base), sp.oo, (not strict, False))
            self._rises(sp.log, u, base, strict)
            return self._name(g, -sp.oo, sp.log(base), (False, not strict))
        value = self._rewrite(u)
        if put(value, self.terms) != u:
            return self._by_sign(g)
        self._table("log below", u, base)
        if strict:
            self._table("log above, right" if side > 0 else "log above, left", u, base)
        else:
            self._table("log above", u, base)
        lo, hi = (put(BOUNDS[name][0].rhs, {Z: value, B: base}) for name in ("log below", "log above"))
        return self._name(g, lo, hi, (True, not strict))


@memo(2048)
def linear_parts(z: sp.Expr) -> dict[sp.Expr, sp.Rational]:
    """z as Σ c·key with rational c, so that equal exponents written in two ways agree."""
    parts: dict[sp.Expr, sp.Rational] = {}
    for term in sp.Add.make_args(sp.expand_mul(distribute(z), deep=False)):
        c, key = sp.S.One, sp.S.One
        for factor in sp.Mul.make_args(term):
            content, primitive = (
                factor.as_content_primitive()
                if factor.is_Pow and factor.exp.is_Integer
                else factor.as_coeff_Mul()
            )
            c, key = c * content, key * primitive
        parts[key] = parts.get(key, sp.S.Zero) + c
    return {key: c for key, c in parts.items() if c != 0}


def exponent_of(term: sp.Expr, moved: Moved) -> tuple[sp.Expr, list[sp.Expr]]:
    """A product as exp(Z) times its other factors, where Z has all that varies in a power."""
    z, others = ZERO, []
    for factor in sp.Mul.make_args(term):
        base, power = factor.as_base_exp()
        if power.is_Integer or not symbols_of(factor) & moved:
            others.append(factor)
        else:
            whole = (
                0 if base is sp.E or not symbols_of(base) & moved else int(sp.floor(power.as_coeff_Add()[0]))
            )
            z += (power - whole) * expanded_log(base)
            others += [base**whole] if whole else []
    return z, others


def exponential(z: sp.Expr) -> sp.Expr:
    """exp(z) term by term, so that exp(c·log t) becomes a power."""
    factors = []
    for key, c in linear_parts(z).items():
        logs = [factor for factor in sp.Mul.make_args(key) if isinstance(factor, sp.log)]
        factors.append(logs[0].args[0] ** (c * key / logs[0]) if len(logs) == 1 else sp.exp(c * key))
    return sp.Mul(*factors)


_Powers = dict[sp.Expr, tuple[sp.Expr, tuple[tuple[sp.Expr, int], ...]]]


@memo(256)
def _prepared(
    f: sp.Expr, moved: Moved, hyperbolic: bool, anchor: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()
) -> tuple[sp.Expr, _Powers]:
    """f multiplied out, and each exponent in it as a fixed part plus whole multiples of a few units.

    So e^2Z is seen as (e^Z)². Units are measured from the anchor: from t = 1/2, t^q is (2t)^q/2^q.
    """
    f = distribute(_with_exp(f, moved) if hyperbolic and has(f, *_HYPERBOLIC) else f)
    exponents: dict[sp.Expr, dict[sp.Expr, sp.Rational]] = {}
    seen: set[sp.Expr] = set()

    def collect(g: sp.Expr) -> None:
        if g in seen or not symbols_of(g) & moved or isinstance(g, sp.Integral) or g.is_Atom:
            return
        seen.add(g)
        z, others = (ZERO, list(g.args)) if g.is_Add else exponent_of(g, moved)
        if z != 0 and z not in exponents:
            exponents[z] = linear_parts(z)
            others += list(exponents[z])
        for other in g.args if others == [g] else others:
            collect(other)

    collect(f)
    rises = [z - start for z in exponents if anchor and not is_undefined(start := _at(z, anchor))]
    exponents |= {z: linear_parts(z) for z in rises}
    vectors = {z: {k: c for k, c in parts.items() if symbols_of(k) & moved} for z, parts in exponents.items()}
    order = sorted(vectors, key=lambda z: (len(vectors[z]), sum(map(abs, vectors[z].values())), spelling(z)))
    order.sort(key=lambda z: z not in rises)
    keys = sorted({key for vector in vectors.values() for key in vector}, key=spelling)
    # Each exponent is a column. In the reduced matrix each row gives a unit, and its multiple in each.
    coefficients = [vectors[z].get(key, ZERO) for key in keys for z in order]
    entries = [fmpq(int(c.p), int(c.q)) for c in coefficients]
    reduced, rank = fmpq_mat(len(keys), len(order), entries).rref()
    units: dict[sp.Expr, list[tuple[sp.Expr, int]]] = {z: [] for z in order}
    for row in reduced.tolist()[:rank]:
        m, pivot = math.lcm(*(int(c.q) for c in row)), next(z for z, c in zip(order, row, strict=True) if c)
        unit = sp.Add(*(c / m * key for key, c in vectors[pivot].items()))
        for z, c in zip(order, row, strict=True):
            if c:
                units[z].append((unit, int(c * m)))
    fixed = {z: sp.Add(*(c * key for key, c in exponents[z].items() if key not in vectors[z])) for z in order}
    return f, {z: (fixed[z], tuple(units[z])) for z in order}


def _at(z: sp.Expr, anchor: tuple[tuple[sp.Symbol, sp.Expr], ...]) -> sp.Expr:
    return put(z, dict(anchor)).replace(sp.log, expanded_log)


def _with_exp(g: sp.Expr, moved: Moved) -> sp.Expr:
    """Hyperbolic functions in terms of exp, but for those in the base of a power that is not whole."""
    if g.is_Add or g.is_Mul or (g.is_Pow and g.exp.is_Integer):
        return g.func(*(_with_exp(argument, moved) for argument in g.args))
    if not (isinstance(g, _HYPERBOLIC) and symbols_of(g) & moved):
        return g
    u = g.args[0]
    basic = g if isinstance(g, (sp.sinh, sp.cosh)) else in_basic_functions(g)
    assert basic is not None
    return basic.xreplace(
        {sp.sinh(u): (sp.exp(u) - sp.exp(-u)) / 2, sp.cosh(u): (sp.exp(u) + sp.exp(-u)) / 2}
    )
