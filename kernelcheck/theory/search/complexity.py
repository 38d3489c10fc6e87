"""The orders of a kernel: at its values, for its family, and with parameters tied to n."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice, product
from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import D2PSI, N
from kernelcheck.kernel.model import Kernel
from kernelcheck.numeric.exact import put
from kernelcheck.numeric.intervals import NotEnclosed
from kernelcheck.proof.statement import Domain, Span
from kernelcheck.proof.tactics.estimates import NoBound
from kernelcheck.proof.tactics.samples import Point, as_float
from kernelcheck.proof.theorem import Theorem
from kernelcheck.results.findings import Finding
from kernelcheck.results.parts import Obstacle
from kernelcheck.results.read.orders import order_of
from kernelcheck.results.read.reading import terms_of
from kernelcheck.results.reasons import Code, code_of
from kernelcheck.theory.goals.claimed_orders import LARGE_N, are_allowed, ties_of, without_n
from kernelcheck.theory.goals.orders import OUTER, Order
from kernelcheck.theory.goals.whole import rounded_up
from kernelcheck.theory.lemmas.counts import ORDERS
from kernelcheck.theory.lemmas.subject import Subject, fact_of
from kernelcheck.theory.search.answers import left_open
from kernelcheck.theory.search.choices import candidates
from kernelcheck.theory.search.conditions import Conditions
from kernelcheck.theory.search.finite_barrier import family_with_cap
from kernelcheck.theory.search.lower.orders import lower_order_at_ties, lower_orders
from kernelcheck.theory.search.member import Member
from kernelcheck.theory.search.prover import too_low
from kernelcheck.theory.search.scheme.derivation import Derivation
from kernelcheck.theory.search.scheme.groundwork import Groundwork
from kernelcheck.theory.search.scheme.step8_orders import as_order, narrowed, without_cap
from kernelcheck.theory.search.two_sided import steep_part, two_sided
from kernelcheck.theory.search.whole import as_order_when_rounded

_MOST_ENDS = 3  # that are left out in turn, since each attempt takes seconds
_MULTIPLIERS = (1, 2, 4, 10, 100)


class Orders:
    """For a kernel to which the scheme applies at its values."""

    def __init__(self, kernel: Kernel, member: Member, family: Conditions) -> None:
        assert member.derivation is not None
        self.kernel, self.search, self.ranges = kernel, member.search, family.subject.goal.domain
        self.member, self.values = member.derivation, member.conditions.subject.values
        self.finite = bool(self.member.groundwork.cap)
        self.given = {p.symbol: p.value for p in kernel.parameters if p.symbol in self.values}
        self._lower: dict[Domain, tuple[Theorem, ...]] = {}
        self._obstacles: dict[Domain, Obstacle] = {}
        self._conditions = {self.ranges: family}
        self._derivations: dict[Domain, Derivation | None] = {
            member.conditions.subject.goal.domain: self.member
        }

    def derivation(self, domain: Domain) -> Derivation | None:
        """The steps on these ranges, or on a part around the values where they can be taken."""
        if domain not in self._derivations:
            first = self._derivations[domain] = self._attempt(domain)
            if (obstacle := _obstacle_of(first)) is not None:
                self._obstacles[domain] = obstacle
                attempts = map(self._attempt, () if self.finite else _smaller(domain, self.values))
                self._derivations[domain] = next((d for d in attempts if _obstacle_of(d) is None), first)
        return self._derivations[domain]

    def _attempt(self, domain: Domain) -> Derivation | None:
        if self.finite:
            groundwork = family_with_cap(self.search, self.member.groundwork.subject.definition, domain)
        else:
            groundwork = self._where_it_applies(domain)
        return None if groundwork is None else Derivation(groundwork)

    @property
    def obstacle(self) -> Obstacle | None:
        """What kept the family's theorem from the whole of its ranges."""
        if self.ranges in self._obstacles or self.whole is None:
            return self._obstacles.get(self.ranges)
        if not self.family.theorems:
            return self.whole.obstacle(range(1, 8)) or Obstacle(8)
        if self.whole.groundwork.subject.goal.domain == self.ranges:
            return None
        return Obstacle(None if too_low(self._conditions[self.ranges].subject, D2PSI) is None else 2)

    def _where_it_applies(self, domain: Domain) -> Groundwork | None:
        """With the usual step, or else the two-sided one. Ranges are cut where a condition fails."""
        while (span := too_low(self._conditions_on(domain).subject, D2PSI)) is not None:
            domain = tuple(replace(s, lo=s.lo + 1) if s == span else s for s in domain)
        for name in ("11-b", "14-a", "14-c", None):
            conditions = self._conditions_on(domain)
            groundwork = Groundwork(self.search, conditions.subject.definition, domain)
            if self.search.prove(conditions.goal("step")):
                return groundwork
            part = steep_part(groundwork, self.values) if name == "14-c" else None
            if part is not None and (steep := two_sided(self._conditions_on(part))) is not None:
                return steep
            if name and not conditions.is_member and conditions.refuted(name):
                domain = conditions.where_proved(name, self.values) or domain
        return None

    def _conditions_on(self, domain: Domain) -> Conditions:
        subject = Subject(replace(self.member.groundwork.subject.goal, domain=domain))
        return self._conditions.setdefault(domain, Conditions(self.search, subject))

    @cached_property
    def whole(self) -> Derivation | None:
        return None if all(span.is_point for span in self.ranges) else self.derivation(self.ranges)

    @cached_property
    def family(self) -> Finding:
        """Both orders, with the ranged parameters free."""
        large, small = (self.whole and self.whole.order(name) for name in ORDERS)
        return Finding((large, small)) if large and small else Finding()

    def on(self, domain: Domain, name: str) -> Iterator[tuple[Theorem, Derivation]]:
        """Orders on a domain of n and the parameters, the best first. Raises NoBound if there is none."""
        ties = ties_of(domain)
        # A range may be given in terms of a parameter that ψ does not have.
        parameters = tuple(
            span.substitute({p: tie for p, tie in ties.items() if p not in self.values})
            for span in domain
            if span.variable in self.values
        )
        why = "the scheme is not proved to apply to all these parameters"
        for source in self._sources(parameters):
            for derivation, kind in self._ways(source, name, ties):
                try:
                    if (theorem := derivation.order(kind)) is None:
                        raise NoBound(derivation.reasons[kind])
                    yield narrowed(self.search, theorem, domain), derivation
                    why = ""
                except NoBound as error:
                    why = why and str(error)
        if why:
            raise NoBound(why)

    def _sources(self, parameters: Domain) -> Iterator[Derivation]:
        """The kernel at its values if that is what is asked; or else the family, or one made to measure."""
        own = self.member.groundwork.subject.goal.domain
        if set(parameters) == set(own) and not self.finite:
            yield self.member
            return
        spans = {span.variable: span for span in parameters}
        wide = tuple(self._around(spans[span.variable], span) for span in self.ranges)
        constant = tuple(w if spans[w.variable].depends_on else spans[w.variable] for w in wide)
        for domain in dict.fromkeys((wide, constant)):
            if (derivation := self.derivation(domain)) is not None:
                yield derivation

    def _around(self, span: Span, ranged: Span) -> Span:
        """A span with constant ends on which to derive the steps, so that they cover `span`.

        That is the parameter's range, if it has one. If it has none and is tied to n, it grows with n, so
        it is taken from its present value up.
        """
        if not ranged.is_point:
            return ranged
        start = sp.Integer(math.ceil(as_float(ranged.lo)))
        return Span(span.variable, start, sp.oo, True) if span.depends_on else span

    def _ways(self, derivation: Derivation, name: str, ties: Point) -> Iterator[tuple[Derivation, str]]:
        """The derivations and their kinds of order that are worth trying at these ties, the best first."""
        if name == "large_update" and derivation.gains_from_n(ties):
            yield derivation, "from_n"
        if name == "small_update" and derivation.loses_at_small_updates(ties):
            yield derivation.for_small_updates, name
        yield derivation, name

    def tied(self, ties: Point, name: str) -> Theorem:
        """An order in n alone, with each parameter a number or a formula in n. Raises NoBound."""
        rounded = self._to_round(ties)
        if not self._are_allowed(ties) or (rounded and self.finite):
            raise NoBound("for large n a parameter leaves its range")
        domain = (LARGE_N, *((rounded_up if p in rounded else Span.at)(p, tie) for p, tie in ties.items()))
        theorem, derivation = next(self.on(domain, name))
        if rounded:
            return as_order_when_rounded(self.search, theorem)
        return as_order(self.search, without_cap(self.search, theorem, derivation.update(name)))

    def _to_round(self, ties: Point) -> set[sp.Symbol]:
        """The whole numbers that are tied to n. Not those on which a range depends."""
        whole = {p.symbol for p in self.kernel.parameters if p.integer and p.range is not None}
        coupled = {q for p in self.kernel.parameters for q in p.depends_on}
        return {p for p, tie in ties.items() if p in whole - coupled and tie.has(N)}

    def _are_allowed(self, ties: Point) -> bool:
        rounded = self._to_round(ties)
        return are_allowed(self.kernel, {p: tie for p, tie in ties.items() if p not in rounded})

    def at_values(self) -> Finding:
        """The orders at the given values or ties. A finite barrier needs both, at one tie that is enough."""
        why: Code = "barrier_too_low"
        for ties in self._growing() if self.finite else [self.given]:
            found = []
            for name in ORDERS:
                try:
                    found.append(self.tied(ties, name))
                except (NoBound, NotEnclosed) as error:
                    why = code_of(str(error))
                    if self.finite:
                        break
            if found:
                return Finding(tuple(found))
        return left_open(why)

    def _growing(self) -> Iterator[Point]:
        """A finite barrier must grow with n: by a multiple of its tie, or with a parameter like log n."""
        options = (
            [self.given] if self.kernel.tied else [{**self.given, p: sp.log(N)} for p in reversed(self.given)]
        )
        for ties, k in product(options, _MULTIPLIERS):
            yield {p: k * tie if tie.has(N) else tie for p, tie in ties.items()}

    def best(self, at_values: Finding) -> Theorem | None:
        """The best large-update order among the values that `choices.py` proposes."""
        has_choice = self.whole is not None or self.kernel.tied or self.finite
        if not (has_choice and self.given):
            return None
        large = (theorem for theorem in at_values.theorems if _is_large(theorem))
        given = next(large, None)
        if not self.family.theorems:
            return given
        for candidate in self._most_promising(given):
            if given is not None and not candidate.order < order_of(given, "large_update"):
                break
            with suppress(NoBound, NotEnclosed):
                return self.tied(candidate.ties, "large_update")
        return given

    def lower(self, upper: Sequence[Theorem]) -> tuple[Theorem, ...]:
        """Lower orders, for the parameters that these upper orders are for."""
        return self.lower_on(without_n(upper[0].statement).domain) if upper else ()

    def lower_on(self, parameters: Domain) -> tuple[Theorem, ...]:
        """At ties to n, or else for each fixed kernel of these parameters."""
        if parameters not in self._lower:
            self._lower[parameters] = tuple(self._seek_lower(parameters))
        return self._lower[parameters]

    def _seek_lower(self, parameters: Domain) -> Iterator[Theorem]:
        if any(N in span.depends_on and not span.is_point for span in parameters):
            return  # a lower order at a tie needs the value itself, which a rounded tie does not give
        if any(N in span.depends_on for span in parameters):
            sources = self._sources(parameters)
            found = (lower_order_at_ties(source.groundwork, (LARGE_N, *parameters)) for source in sources)
            yield from islice(filter(None, found), 1)
        elif not self.finite:  # a fixed finite barrier has no run for large n
            known = self._derivations.get(parameters) or self.whole
            if known is not None and known.groundwork.subject.goal.domain == parameters:
                yield from lower_orders(known.groundwork)
            else:
                yield from lower_orders(
                    Groundwork(self.search, self.member.groundwork.subject.definition, parameters)
                )

    def _most_promising(self, given: Theorem | None) -> list["_Candidate"]:
        """The best two by the family's formula. Among equal orders, those that change fewer parameters.

        A finite barrier keeps the ties of its `given` order, since they meet its requirement.
        """
        known = self.family.theorems[0].statement
        formula, *_ = terms_of(self.family.theorems[0], "large_update")
        start = ties_of(given.statement.domain) if self.finite and given is not None else self.given
        options = {
            span.variable: candidates(formula, span, start)
            for span in without_n(known).domain
            if not span.is_point and not (self.finite and start[span.variable].has(N))
        }
        found = []
        for values in islice(product(*options.values()), 100):
            ties = start | dict(zip(options, values, strict=True))
            ties = ties_of(tuple(map(Span.at, ties, ties.values())))  # an end may be in earlier parameters
            if self._are_allowed(ties) and (order := Order.of(put(formula * OUTER, ties))) is not None:
                changes = sum(ties[p] != value for p, value in start.items())
                found.append(_Candidate(order, changes, ties))
        return sorted(found, key=lambda candidate: (candidate.order, candidate.changes))[:2]


def _obstacle_of(derivation: Derivation | None) -> Obstacle | None:
    """By the two steps that depend on the kernel's shape. The others seldom fail after them."""
    return Obstacle(None) if derivation is None else derivation.obstacle((2, 4))


def _smaller(domain: Domain, values: Point) -> Iterator[Domain]:
    """The ranges without a closed end, at which a weight may be 0; and then well away from all their ends."""

    def without_an_end(span: Span) -> Iterator[Span]:
        if span.hi_closed and span.hi != values[span.variable]:
            yield replace(span, hi_closed=False)
        if span.lo_closed and span.lo != values[span.variable]:
            yield replace(span, lo_closed=False)

    def halfway(span: Span) -> Span:
        lo, hi = ((end + values[span.variable]) / 2 for end in (span.lo, span.hi))
        return Span(span.variable, lo, hi, lo != -sp.oo, hi != sp.oo)

    def is_cut(span: Span) -> bool:
        is_plain = not (span.is_point or span.depends_on) and values[span.variable].is_Rational
        return bool(is_plain and span.contains(values[span.variable]))

    bounded = (span for span in domain if is_cut(span) and span.hi != sp.oo)
    for opened in islice((new for span in bounded for new in without_an_end(span)), _MOST_ENDS):
        yield tuple(opened if span.variable == opened.variable else span for span in domain)
    if (inner := tuple(halfway(span) if is_cut(span) else span for span in domain)) != domain:
        yield inner


class _Candidate(NamedTuple):
    order: Order
    changes: int
    ties: Point


def _is_large(theorem: Theorem) -> bool:
    return fact_of(theorem.statement, *ORDERS).name == "large_update"
