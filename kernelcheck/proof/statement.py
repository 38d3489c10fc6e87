"""What a theorem says: a claim, for every point of a domain at which its hypotheses hold.

A relation says that both sides are defined and real, and compare as stated. A symbol that was made
with `positive=True`, as t is, takes only positive values, whatever its span.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

import sympy as sp

from kernelcheck.formula.symbols import Operation, Operator, Relation
from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.numeric.intervals import NotEnclosed
from kernelcheck.proof.asymptotics.expansion import ORIGIN, End
from kernelcheck.proof.exact.ranges import Range, Ranges, range_of
from kernelcheck.proof.exact.signs import sign
from kernelcheck.support.memo import memo

Values: TypeAlias = Mapping[sp.Symbol, sp.Expr]
ZERO, ONE = sp.S.Zero, sp.S.One


@dataclass(frozen=True)
class Span:
    """The interval of one variable. Its ends may be infinite, or depend on the variables before it."""

    variable: sp.Symbol
    lo: sp.Expr = -sp.oo
    hi: sp.Expr = sp.oo
    lo_closed: bool = False
    hi_closed: bool = False

    @staticmethod
    def of(variable: sp.Symbol, interval: sp.Interval) -> "Span":
        return Span(variable, interval.start, interval.end, not interval.left_open, not interval.right_open)

    @staticmethod
    def at(variable: sp.Symbol, point: sp.Expr) -> "Span":
        return Span(variable, point, point, True, True)

    @property
    def is_point(self) -> bool:
        return self.lo == self.hi and self.lo_closed and self.hi_closed

    @cached_property
    def ends(self) -> tuple[End, End]:
        return End(self.lo, 1), End(self.hi, -1)

    def end(self, lower: bool) -> End:
        """The lower end, or else the upper one."""
        below, above = self.ends
        return below if lower else above

    def is_closed_at(self, end: End) -> bool:
        return self.lo_closed if end.inward > 0 else self.hi_closed

    @property
    def closed_ends(self) -> list[sp.Expr]:
        return [end.point for end in self.ends if self.is_closed_at(end)]

    @property
    def interior(self) -> "Span":
        return replace(self, lo_closed=False, hi_closed=False)

    @cached_property
    def depends_on(self) -> frozenset[sp.Symbol]:
        return symbols_of(self.lo) | symbols_of(self.hi)

    def contains(self, point: sp.Expr) -> bool:
        """True only if the point is certainly inside."""
        return all(has_its_sign(r, sign(gap(r))) for r in self.relations(point))

    def split(self, point: sp.Expr, closed: bool = False) -> tuple["Span", "Span"]:
        """The parts below and above the point, which goes to the upper one if `closed`."""
        return replace(self, hi=point, hi_closed=False), replace(self, lo=point, lo_closed=closed)

    def substitute(self, values: Values) -> "Span":
        return replace(self, lo=put(self.lo, values), hi=put(self.hi, values))

    def relations(self, point: sp.Expr | None = None) -> tuple[Relation, ...]:
        """What it takes for the point, by default the variable itself, to lie in the span."""
        x = self.variable if point is None else point
        if self.is_point:
            return (Relation(x, "==", self.lo),)
        below = Relation(x, ">=" if self.lo_closed else ">", self.lo)
        above = Relation(x, "<=" if self.hi_closed else "<", self.hi)
        return tuple(r for r, end in zip((below, above), self.ends, strict=True) if end.finite)


Domain: TypeAlias = tuple[Span, ...]


@dataclass(frozen=True)
class Defined:
    """Each operation has a real value, and is smooth in these variables."""

    operations: frozenset[Operation]
    smooth_in: frozenset[sp.Symbol] = frozenset()


@dataclass(frozen=True)
class Fact:
    """A property of the kernel or of its algorithm. `theory/lemmas` says what each name means."""

    name: str
    terms: tuple[sp.Expr, ...] = ()


@dataclass(frozen=True)
class Fails:
    """There are values of further variables that meet the hypotheses, and at which the claim is false."""

    claim: "Claim"
    domain: Domain = ()
    given: tuple[Relation, ...] = ()


Claim: TypeAlias = Relation | Defined | Fact | Fails


@dataclass(frozen=True)
class Definition:
    """What ψ is: the formula for ψ, ψ′ or ψ″, and the operations that cancelled as it was read."""

    formula: sp.Expr
    order: int = 0
    cancelled: frozenset[Operation] = frozenset()


@dataclass(frozen=True)
class WholeDefinition(Definition):
    """A statement on this kernel speaks only of whole values of these parameters."""

    whole: frozenset[sp.Symbol] = frozenset()


@dataclass(frozen=True)
class Statement:
    claim: Claim
    domain: Domain = ()
    given: tuple[Relation, ...] = ()
    kernel: Definition | None = None  # None if it speaks of explicit formulas only

    @cached_property
    def _hash(self) -> int:
        return hash((self.claim, self.domain, self.given, self.kernel))

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[object, ...]:
        return Statement, (self.claim, self.domain, self.given, self.kernel)  # a hash is for one process

    def that(self, claim: Claim) -> "Statement":
        """Another claim under the same hypotheses."""
        return Statement(claim, self.domain, self.given, self.kernel)

    def span(self, variable: sp.Symbol) -> Span:
        return {span.variable: span for span in self.domain}[variable]

    def on(self, span: Span) -> "Statement":
        """The same claim, with this span for its variable."""
        return replace(self, domain=tuple(span if s.variable == span.variable else s for s in self.domain))

    def implies(self, other: "Statement") -> bool:
        """Whether the other follows at sight: its claim is no stronger, and its domain no larger."""
        if not (_entails(self.claim, other.claim) and set(self.given) <= set(other.given)):
            return False
        spans = {span.variable: span for span in other.domain}
        return self.kernel in (None, other.kernel) and all(
            span.variable in spans and _covers(span, spans[span.variable], other.domain)
            for span in self.domain
        )


def positive(f: sp.Expr, strict: bool = True) -> Relation:
    return Relation(f, ">" if strict else ">=", ZERO)


def is_strict(relation: Relation) -> bool:
    return "=" not in relation.op


def sides(relation: Relation) -> tuple[sp.Expr, sp.Expr]:
    """The smaller side, and the larger."""
    return (relation.lhs, relation.rhs) if "<" in relation.op else (relation.rhs, relation.lhs)


@memo(8192)
def gap(relation: Relation) -> sp.Expr:
    """The larger side less the smaller."""
    small, large = sides(relation)
    return large if small == 0 else large - small


def has_its_sign(relation: Relation, found: int | None) -> bool:
    """Whether the relation holds if its gap has this sign. None is a sign that is not known."""
    if relation.op == "==":
        return found == 0
    return found == 1 or (found == 0 and not is_strict(relation))


def is_shown_by(relation: Relation, found: Range) -> bool:
    """Whether the relation holds if its gap lies in this range."""
    if relation.op == "==":
        return found.lo == found.hi == 0
    return found.above_zero(is_strict(relation))


def negation(relation: Relation) -> Relation:
    if relation.op == "==":
        return positive(gap(relation) ** 2)
    op: Operator = "<=" if is_strict(relation) else "<"
    small, large = sides(relation)
    return Relation(large, op, small)


def substituted(relation: Relation, values: Values) -> Relation:
    return Relation(put(relation.lhs, values), relation.op, put(relation.rhs, values))


def expressions(claim: Claim) -> Iterator[sp.Expr]:
    match claim:
        case Relation():
            yield from (claim.lhs, claim.rhs)
        case Defined():
            yield from (argument for operation in claim.operations for argument in operation.arguments)
        case Fact():
            yield from claim.terms
        case Fails():
            parts = (claim.claim, *claim.given, *(r for span in claim.domain for r in span.relations()))
            yield from (f for part in parts for f in expressions(part))


@memo(4096)
def ranges_of(domain: Domain) -> Mapping[sp.Expr, Range]:
    """For each variable, a range that holds all its values."""
    known: dict[sp.Expr, Range] = {}
    for span in domain:
        below, above = span.ends
        found = Range()
        with suppress(NotEnclosed):
            lo = range_of(span.lo, known) if below.finite else Range()
            found = found._replace(lo=lo.lo, lo_closed=lo.lo_closed and span.lo_closed)
        with suppress(NotEnclosed):
            hi = range_of(span.hi, known) if above.finite else Range()
            found = found._replace(hi=hi.hi, hi_closed=hi.hi_closed and span.hi_closed)
        if span.variable.is_positive and found.lo <= 0:
            found = found._replace(lo=Fraction(0), lo_closed=False)
        if found.lo > found.hi:  # the span is empty, so any range holds its values
            found = Range(Fraction(0)) if span.variable.is_positive else Range()
        known[span.variable] = found
    return Ranges(known)


@memo(16384)
def is_evident(relation: Relation, domain: Domain) -> bool:
    """Whether the ranges of the two sides, or of their difference, show the relation."""
    try:
        for side in sides(relation):
            range_of(side, ranges_of(domain))
        found = range_of(gap(relation), ranges_of(domain))
    except NotEnclosed:
        return False
    return is_shown_by(relation, found)


def _entails(a: Claim, b: Claim) -> bool:
    """Whether claim b is claim a, or a weaker form of it."""
    if isinstance(a, Defined) and isinstance(b, Defined):
        return a.operations >= b.operations and a.smooth_in >= b.smooth_in
    if not (isinstance(a, Relation) and isinstance(b, Relation)):
        return a == b
    if a.op == "==":
        return not is_strict(b) and {a.lhs, a.rhs} == {b.lhs, b.rhs}
    return b.op != "==" and sides(a) == sides(b) and (is_strict(a) or not is_strict(b))


def _covers(wide: Span, narrow: Span, domain: Domain) -> bool:
    """Whether the wide span evidently holds the narrow one, at every point of the domain."""
    for outer, inner in zip(wide.ends, narrow.ends, strict=True):
        may_coincide = wide.is_closed_at(outer) or not narrow.is_closed_at(inner)
        if not outer.finite or (outer == inner and may_coincide):
            continue
        if outer == ORIGIN and wide.variable.is_positive:
            continue
        op: Operator = "<=" if may_coincide else "<"
        small, large = (outer.point, inner.point) if outer.inward > 0 else (inner.point, outer.point)
        if not (inner.finite and is_evident(Relation(small, op, large), domain)):
            return False
    return True
