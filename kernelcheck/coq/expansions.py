"""A formula next to an end, as a product of scales times a factor that is bounded and has a limit.

The scales are positive and tend to 0: a root of the distance to the end, -1/ln of a scale, and exp(-z)
for each z that tends to ∞. Any other function is its Taylor polynomial, with a bounded variable in the
remainder. A formula is then a quotient of polynomials, and each is divided by its largest monomial.

A parameter is a constant with a range. Where its value matters, as for the sign of a limit, one sample of it
decides, and the ranges must then show that sign for all its values.

Every step is a fact for Coq, so a wrong guess about a limit can only lose the proof.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from kernelcheck.coq import antiderivatives, taylor
from kernelcheck.coq.identities import DEFINITIONS, LAWS, Algebra, Equation, equal
from kernelcheck.coq.intervals import excludes_zero
from kernelcheck.coq.polynomials import Polynomial, Ratio, as_sums, dependence, fraction
from kernelcheck.coq.ranges import ROUGH, Ranges
from kernelcheck.coq.reasoning import Reasoner
from kernelcheck.coq.samples import is_nil
from kernelcheck.coq.script import Claim, Lemma, less
from kernelcheck.coq.terms import (
    ONE,
    PI,
    ZERO,
    Term,
    Untranslatable,
    atan,
    call,
    exp,
    from_sympy,
    ln,
    number,
    product,
    to_sympy,
    total,
    unfolded,
)
from kernelcheck.proof.asymptotics.expansion import End
from kernelcheck.proof.statement import Span

Monomial = tuple[tuple[Term, int], ...]  # powers of scales
_FINEST, _DEEPEST, _LONGEST, _MOST_TERMS = 24, 12, 6, 2000


class Cancels(Exception):
    """The leading terms cancel: the Taylor polynomials are too short."""


class TooWide(Exception):
    """The ranges do not show a sign this far from the end."""


@dataclass
class Fractional(Exception):
    """This root of a scale is needed."""

    root: int


class Leading(NamedTuple):
    """A formula is the monomial times `rest`, whose range is a fact, and whose limit is not 0."""

    monomial: Monomial
    rest: Term
    limit: Term


class Expansion(Algebra):
    """Near t = end, for a distance that is t - end, end - t, or |1/t|."""

    def __init__(
        self, scope: Reasoner, t: Term, end: Term | None, inward: int, order: int, root: int
    ) -> None:
        super().__init__(scope, DEFINITIONS if order else LAWS)
        self.reasoner, self._order, self._root_of_scales = scope, order, root
        self._logs: dict[Term, Term] = {}  # of the scales
        self._slower: dict[Term, Term] = {}  # -1/ln of a scale
        self._limits: dict[Term, Term] = {}  # of the bounded atoms
        self._leading: dict[Term, Leading] = {}
        self._bounded: list[Monomial] = []
        self._parameters = {scope.term(span.variable) for span in scope.domain[:-1]}
        self._depth = 0
        distance = ONE / (number(-inward) * t) if end is None else number(inward) * (t - end)
        v = self._scale(distance if root == 1 else call("Rpower", distance, number(Fraction(1, root))))
        value = number(-inward) / v**root if end is None else end + number(inward) * v**root
        self._t, self._start = t, Equation(value, equal(scope, t, value))

    def leading(self, f: Term) -> Leading:
        if f not in self._leading:
            if self.same(f, ZERO):
                raise Untranslatable("a formula is 0 near the end")
            self._depth += 1
            if self._depth > _DEEPEST:
                raise Untranslatable("the scales cannot be compared")
            try:
                self._leading[f] = self._split(f)
            finally:
                self._depth -= 1
        return self._leading[f]

    def order_of(self, f: Term) -> Term:
        order = product(self.leading(f).monomial)
        for s in reversed(self._logs):  # a scale is defined by those before it
            order = order.put({s: self.scope.values[s]})
        return order

    def limit_of(self, f: Term) -> Term:
        return self.leading(f).limit

    def equation(self, f: Term) -> Equation | None:
        if f == self._t:
            return self._start
        if f in self._logs or f in self._limits:
            return None
        if self._is_constant(f):
            return super().equation(f)
        name, u = str(f.label), f.args[-1]
        if name == "integral":
            return self._of_integral(f, u)
        if name == "sqrt":
            self.leading(u)
            return self.stated(f, exp(ln(u) / 2), f"exp_of_sqrt {u} {self.scope.show(less(ZERO, u))}")
        if name not in ("sinh", "cosh") and unfolded(f) is not None:
            return self.by_definition(f)
        if name == "ln" and u in self._logs:
            if u not in self._slower:
                self._slower[u] = self._scale(ONE / -f)
            return self._plainly(f, -ONE / self._slower[u])
        if self.same(u, ZERO):
            return self._via(f, ZERO, call(name, ZERO), "eq_refl")
        try:
            lead = self.leading(u)
        except Cancels:
            if name == "ln" or not self._vanishes(u):
                raise
            return self._taylor(f, u, ZERO)  # how fast u tends to 0 does not matter here
        trend = self._trend(lead.monomial)
        self._publish(u)
        if name == "ln" and trend:
            return self._plainly(f, self._logarithm_of(lead.monomial) + ln(lead.rest))
        if trend <= 0:
            return self._taylor(f, u, ZERO if trend else lead.limit)
        if name == "atan":
            side = 1 if self._value(lead.limit) > 0 else -1
            far = u if side > 0 else -u
            self.scope.have(
                Claim(atan(far), "=", PI / 2 - atan(ONE / far)),
                f"atan_far _ {self.scope.show(less(ZERO, far))}",
            )
            if side > 0:
                return Equation(
                    PI / 2 - atan(ONE / u), self.scope.facts[Claim(f, "=", PI / 2 - atan(ONE / u))]
                )
            return self._plainly(f, -atan(far))
        if name in ("sin", "cos"):
            raise Untranslatable("a function oscillates at the end")
        return self._steep(f, u, lead) if name == "exp" else self.by_definition(f)

    def ratio(self, f: Term) -> Ratio:
        divides = f.op == "/" and f not in self._ratios and self._t in f.args[1].variables
        if divides and not excludes_zero(self._ranges().of(f.args[1])):
            self.leading(f.args[1])  # which makes its sign a fact
        found = super().ratio(f)
        if len(found.top) + len(found.bottom) > _MOST_TERMS:
            raise Untranslatable("the series are too long")
        return found

    def _ranges(self) -> Ranges:
        return Ranges(self.scope, ROUGH, asks=False)

    def _value(self, constant: Term) -> arb:
        return self.scope.sample(constant)

    def _is_constant(self, f: Term) -> bool:
        return f.variables <= self._parameters

    def _plainly(self, f: Term, value: Term) -> Equation:
        return Equation(value, equal(self.scope, f, value))

    def _scale(self, f: Term, logarithm: Term | None = None) -> Term:
        s, found = self.scope.define(f), self._ranges().of(f)
        if not (found.above_zero() and found.hi < math.inf):
            raise TooWide
        self._ranges().carry(s, f, self.scope.show(Claim(s, "=", f)))
        self._logs[s] = logarithm or ln(s)
        return s

    def _logarithm_of(self, monomial: Monomial) -> Term:
        return total(number(k) * self._logs[s] for s, k in monomial)

    def _taylor(self, f: Term, u: Term, centre: Term) -> Equation | None:
        if all(self._is_constant(self.atoms[i]) for i in self.reduced(u).atoms):
            return self._via(f, centre, f.at(centre), "eq_refl")
        terms = self._order + (f.label == "integral" or is_nil(self._value(f.at(centre))))
        found = taylor.expand(self.reasoner, f, centre, terms)
        if found is None:
            raise TooWide
        self._limits[found.remainder] = found.limit
        return self._compact(f, Equation(found.value, found.proof)) if terms else None

    def _of_integral(self, f: Term, upper: Term) -> Equation | None:
        if f.args[0].variables:
            raise Untranslatable("an integral with a free parameter cannot be enclosed")
        lead = self.leading(upper)
        self._publish(upper)
        if not lead.monomial:
            return self._taylor(f, upper, lead.limit)
        if upper != self._t:
            raise Untranslatable("an integral's limit tends to 0 or to ∞, and is not the variable itself")
        found = antiderivatives.near_end(self.reasoner, self, f, self._order)
        self._limits |= found.limits
        return Equation(found.value, found.proof)

    def _compact(self, f: Term, equation: Equation) -> Equation:
        """In lowest terms. Coq cancels no common factors, so they would swell every later identity."""
        content, factors = self.reduced(equation.value).factors()
        value = product([(number(content), 1), *((self._spelled(p), k) for p, k in factors)])
        ranges = self._ranges()
        if not all(excludes_zero(ranges.of(self._spelled(p))) for p, k in factors if k < 0):
            return equation
        return self.stated(f, value, f"eq_trans {equation.proof} {self.prove(equation.value, value)}")

    def _spelled(self, polynomial: Polynomial) -> Term:
        return total(
            product([(number(fraction(c)), 1), *zip(self.atoms, map(int, powers), strict=False)])
            for powers, c in polynomial.terms()
        )

    def _steep(self, f: Term, z: Term, lead: Leading) -> Equation:
        """exp(z) for a large z: powers of the scales that take out its leading term, or else a new scale."""
        known = [s for s in self._logs if s in self._slower or s not in self._slower.values()]
        alike = [s for s in known if self.leading(self._logs[s]).monomial == lead.monomial]
        limits = [*(self.leading(self._logs[s]).limit for s in alike), lead.limit]
        found = dependence(as_sums([self.reduced(limit) for limit in limits]))
        if found is not None and found[0] == 1:
            monomial = tuple(zip(alike, found[1], strict=True))
            return self._plainly(f, product(monomial) * exp(z - self._logarithm_of(monomial)))
        if found is not None and found[0] * self._root_of_scales <= _FINEST:
            raise Fractional(found[0] * self._root_of_scales)
        k = self._root_of_scales * (1 if self._value(lead.limit) < 0 else -1)
        logarithm = z * Fraction(1, k)
        return self._plainly(f, product([(self._scale(exp(logarithm), logarithm), k)]))

    def _vanishes(self, f: Term) -> bool:
        """Whether f tends to 0, though its leading terms cancel. If so, its range is made a fact."""
        found = self.reduced(f)
        top, bottom = self._spelled(found.top), self._spelled(found.bottom)
        at_end = self._limits | dict.fromkeys(self._logs, ZERO)
        if not is_nil(self._value(top.put(at_end))) or is_nil(self._value(bottom.put(at_end))):
            return False
        ranges = self._ranges()
        if not excludes_zero(ranges.of(bottom)):
            raise TooWide
        ranges.carry(f, top / bottom, self.prove(f, top / bottom))
        return True

    def _publish(self, f: Term) -> None:
        """Makes the range of f a fact."""
        lead = self.leading(f)
        if lead.monomial:
            if self._trend(lead.monomial) < 0:
                form = lead.rest * self._small(lead.monomial)
            else:
                form = lead.rest / self._small(_over((), lead.monomial))
            self._ranges().carry(f, form, self.prove(f, form))

    def _split(self, f: Term) -> Leading:
        content, factors = self.reduced(f).factors()
        parts = [(self._dominant(polynomial), k) for polynomial, k in factors]
        monomial: Monomial = ()
        for part, k in parts:
            monomial = _over(monomial, tuple((s, -k * n) for s, n in part.monomial))
        form = product([(number(content), 1), *((part.rest, k) for part, k in parts)])
        ranges = self._ranges()
        if not excludes_zero(ranges.of(form)):
            raise TooWide
        rest = f / product(monomial) if monomial else f
        ranges.carry(rest, form, self.prove(rest, form))
        if monomial:
            whole = rest * product(monomial)
            Ranges(self.scope, asks=False).carry(
                f,
                whole,
                self.scope.have(
                    Claim(f, "=", whole),
                    f"taken_out {f} {product(monomial)} {self.scope.show(less(ZERO, product(monomial)))}",
                ),
            )
        limit = product([(number(content), 1), *((part.limit, k) for part, k in parts)])
        return Leading(
            monomial, rest, from_sympy(to_sympy(limit, (span.variable for span in self.scope.domain)))
        )

    def _dominant(self, polynomial: Polynomial) -> Leading:
        """The polynomial over its largest monomial."""
        groups: dict[Monomial, list[Term]] = {}
        for powers, c in polynomial.terms():
            named = [(atom, int(k)) for atom, k in zip(self.atoms, powers, strict=False) if k]
            others = [(atom, k) for atom, k in named if atom not in self._logs]
            monomial = _over(tuple(item for item in named if item[0] in self._logs), ())
            groups.setdefault(monomial, []).append(product([(number(fraction(c)), 1), *others]))
        top, *lower = ordered = sorted(groups, key=lambda monomial: sum(k for _, k in monomial))
        for monomial in lower:
            top = monomial if self._trend(_over(monomial, top)) > 0 else top
        limit = total(groups[top]).put(self._limits)
        if is_nil(self._value(limit)):
            raise Cancels
        return Leading(top, total(total(groups[m]) * self._small(_over(m, top)) for m in ordered), limit)

    def _trend(self, monomial: Monomial) -> int:
        """1 if it tends to ∞, -1 if it tends to 0, and 0 if it is 1."""
        if not monomial:
            return 0
        for trend, candidate in ((-1, monomial), (1, _over((), monomial))):
            if self._by_known_ratios(candidate) is not None:
                return trend
        lead = self.leading(self._logarithm_of(monomial))
        if self._trend(lead.monomial) <= 0:
            raise Untranslatable("two scales have the same order")
        return 1 if self._value(lead.limit) > 0 else -1

    def _by_known_ratios(self, monomial: Monomial) -> list[tuple[Monomial, int]] | None:
        """As a product of scales, of ratios that are bounded already, and of ratios s·(-ln s)."""
        ratios = [*self._bounded, *(_over(((s, 1),), ((slower, 1),)) for s, slower in self._slower.items())]
        factors: list[tuple[Monomial, int]] = []
        for ratio in ratios:
            left = dict(monomial)
            debt = -sum(k for k in left.values() if k < 0)
            times = min(debt, *(max(left.get(s, 0), 0) // k for s, k in ratio if k > 0))
            useful = ratio not in self._bounded or any(k < 0 > left.get(s, 0) for s, k in ratio)
            if times and useful and (ratio in self._bounded or self._has_slower(ratio, left)):
                factors.append((ratio, times))
                monomial = _over(monomial, tuple((s, k * times) for s, k in ratio))
        return None if any(k < 0 for _, k in monomial) else [*factors, *((((s, 1),), k) for s, k in monomial)]

    def _has_slower(self, ratio: Monomial, powers: dict[Term, int]) -> bool:
        """Whether a scale that is slower than the ratio's fast one has a negative power."""
        s = next(s for s, k in ratio if k > 0)
        while s in self._slower:
            if powers.get(s := self._slower[s], 0) < 0:
                return True
        return False

    def _small(self, monomial: Monomial) -> Term:
        """A monomial that tends to 0, spelled so that its range is known."""
        if (factors := self._by_known_ratios(monomial)) is None:
            logarithm, whole = self._logarithm_of(monomial), product(monomial)
            self._publish(logarithm)
            self._ranges().carry(whole, exp(logarithm), equal(self.scope, whole, exp(logarithm)))
            self._bounded.append(monomial)
            return whole
        for ratio, _ in factors:
            if len(ratio) > 1 and ratio not in self._bounded:
                self._against_logarithm(next(s for s, k in ratio if k > 0))
        return product((product(ratio), k) for ratio, k in factors)

    def _against_logarithm(self, s: Term) -> None:
        scope, ranges, ratio = self.scope, self._ranges(), s / self._slower[s]
        b = ranges.bounds(s)[-1].large
        most, reasons = b * (ONE - ln(b)), (less(ZERO, s), less(s, b, False), less(b, ONE, False))
        proof = f"ln_loses {s} {b} {' '.join(map(scope.show, reasons))}"
        same = equal(scope, ratio, s * -ln(s))
        scope.have(less(ratio, most, False), f"rewritten false _ _ _ _ {same} (eq_refl {most}) ({proof})")
        scope.chain(less(ratio, most, False), ranges.bounds(most)[-1])


def by_dominant_term(scope: Reasoner, goal: Claim, span: Span, end: End, extra: int = 0) -> Lemma:
    """The goal 0 < f on a span that is near the end. Raises TooWide.

    Where terms cancel, each series may get up to `extra` more terms than that takes.
    """
    t, point = scope.term(span.variable), scope.term(end.point) if end.finite else None
    order, root = 0, 1
    while order <= _LONGEST:
        inner = scope.blank().enter((*scope.domain[:-1], span))
        try:
            Expansion(inner, t, point, end.inward, order, root).leading(goal.large)
        except Cancels:
            order += 1
        except TooWide:
            if not (order and extra):
                raise
            order, extra = order + 1, extra - 1
        except Fractional as needed:
            root = needed.root
        else:
            if (proof := inner.known(goal) or Ranges(inner, asks=False).show(goal)) is None:
                break
            return inner.lemma(goal, proof, "the dominant term")
    raise Untranslatable("the dominant term was not found again")


def _over(a: Monomial, b: Monomial) -> Monomial:
    powers = dict(a)
    for s, k in b:
        powers[s] = powers.get(s, 0) - k
    return tuple(sorted(((s, k) for s, k in powers.items() if k), key=str))
