"""Step 8: the orders at the parameters' values, for the family, and with parameters tied to n."""

from dataclasses import replace
from functools import cached_property, partial
from itertools import islice, product

import sympy as sp

from kernelcheck.errors import InputError
from kernelcheck.formula.symbols import N, Relation
from kernelcheck.frozen import FrozenMap
from kernelcheck.kernel.model import Kernel
from kernelcheck.proof.asymptotics import relation
from kernelcheck.proof.expansion import INFINITY, dominant_term
from kernelcheck.proof.members import Values
from kernelcheck.proof.scales import Scale
from kernelcheck.proof.span import Span
from kernelcheck.proof.verdict import Step, Verdict, conjunction
from kernelcheck.theory.conditions import conditions_of, family_of
from kernelcheck.theory.evidence import LARGE, SIZES, SMALL, Evidence, at_size
from kernelcheck.theory.finite import likely_meets
from kernelcheck.theory.growth import Growth
from kernelcheck.theory.orders import OUTER, ROOT_N, Order
from kernelcheck.theory.results import Choice, Complexity, Family, S
from kernelcheck.theory.uniform import Form, form_of, simplest, small_from_large, uniform_proof

_GROWING = (sp.log(N), sp.log(sp.log(N)), N)
_MULTIPLIERS = [sp.Rational(k) for k in ("1", "3/2", "2", "3", "5", "10", "30")]


def _none(why: str) -> Complexity:
    return Complexity(None, None, Verdict("unknown", why))


def fixed_orders(kernel: Kernel) -> Complexity:
    """For an eligible kernel without free parameters."""
    growth = Growth.of(kernel)
    order = growth.large_update
    if order is None or growth.decrease is None:
        return replace(
            _none("the dominant terms of ψ give no order in powers and logarithms of n"), small_update=ROOT_N
        )
    steps = (
        Step(
            "By the dominant terms at 0 and at ∞, D(s)/g(s) stays between two positive constants for "
            "s ≥ 1, where",
            (Relation(sp.Function("g")(S), "==", Scale(growth.decrease).expression(S)),),
        ),
        Step("With 1 ≤ τ = O(n) and θ = Θ(1), Ψ₀ = O(n), and the integral of 1/D up to Ψ₀ is O(n/D(n))."),
        Step("With τ = Θ(1) and θ = Θ(1/√n), Ψ₀ = O(1), and there are O(√n log(n/ε)) outer iterations."),
    )
    return Complexity(
        order, ROOT_N, Verdict("proved", "the dominant terms of ψ, with bounded remainders", steps=steps)
    )


class Orders:
    """The orders of a kernel to which the scheme applies at the given n."""

    def __init__(self, kernel: Kernel, n: int, finite_barrier: bool, effort: float) -> None:
        self.kernel, self._finite, self._effort = kernel, finite_barrier, effort
        self._free, self.ranges = family_of(kernel, n)
        self._given = {p.symbol: p.value for p in kernel.parameters}
        self._values = at_size(self._given, n)
        self._tied: dict[FrozenMap[sp.Symbol, sp.Expr], Complexity] = {}

    @cached_property
    def _generic(self) -> Values:
        """Values next to the given ones at which no two exponents should coincide by accident."""
        spans = {span.variable: span for span in self.ranges}
        generic = {}
        for i, (p, value) in enumerate(self._values.items()):
            step = max(abs(value), 1) / (97 + 14 * i)
            span = spans.get(p, Span(p))
            generic[p] = next((v for v in (value + step, value - step) if span.contains(v)), span.middle())
        return generic

    @cached_property
    def _form(self) -> Form | None:
        return form_of(self.kernel, self._generic) if self.kernel.parameters else None

    @cached_property
    def _eligible_throughout(self) -> bool:
        """Every member is proved eligible, and no parameter without a range moves with n."""
        ranged = {span.variable for span in self.ranges}
        if (
            not ranged
            or self._finite
            or any(tie.has(N) and p not in ranged for p, tie in self._given.items())
        ):
            return False
        return conditions_of(self._free, self.ranges, self._effort).eligible is True

    @cached_property
    def family(self) -> Family | None:
        generic = {span.variable: self._generic[span.variable] for span in self.ranges}
        form = form_of(self._free, generic) if self.ranges else None
        if form is None:
            return None
        short = partial(simplest, ranges=self.ranges, values=generic)
        large = form.large_update(short)
        if (
            self._eligible_throughout
            and (proof := uniform_proof(self._free, self.ranges, form, short, self._effort)) is not None
        ):
            return Family(
                large * OUTER, small_from_large(form, self.ranges, short, self._effort) * OUTER, proof
            )
        small, values = form.small_update(short), {p: self._values[p] for p in generic}
        # Where no condition is refuted for the family, the counts are taken on trust that they hold.
        trusted = (
            not self._finite and conditions_of(self._free, self.ranges, self._effort).eligible is not False
        )
        evidence, verdicts = Evidence(self._free, trusted, self._effort), []
        for order, regime in ((large, LARGE), (small, SMALL)):
            if (verdict := evidence.across(order, regime, self.ranges, values)) is None:
                return None
            verdicts.append(verdict)
        verdict = conjunction(verdicts)
        if not self._eligible_throughout:
            where = "the requirement on Ψ₀ is met" if self._finite else "the kernel is eligible"
            verdict = replace(verdict, method=f"{verdict.method}; only where {where}")
        return Family(large * OUTER, small * OUTER, verdict)

    @cached_property
    def ties(self) -> Values:
        """The values, as formulas in n, of which `at_values` speaks. A finite barrier must grow with n."""
        if not self._finite or self.kernel.tied or self._form is None:
            return self._given
        options = []
        for p in self._given:
            others = {q: v for q, v in self._values.items() if q != p}
            found = relation(p, self._form.height.xreplace(others), p, INFINITY)
            ties = {**self._given, p: found.scale.expression(N)} if found else None
            if (
                ties
                and self._allowed(ties)
                and (order := Order.of(self._form.large_update().xreplace(ties) * OUTER))
            ):
                options.append((order, Order.of(ties[p] * OUTER) or order, ties))
        return min(options, key=lambda option: option[:2])[2] if options else self._given

    def at_values(self) -> Complexity:
        return self.tied(self.ties)

    def tied(self, ties: Values) -> Complexity:
        """The orders with each parameter a number or a formula in n."""
        key = FrozenMap(ties)
        if key not in self._tied:
            self._tied[key] = self._orders(ties)
        return self._tied[key]

    def _allowed(self, ties: Values) -> bool:
        """Whether the values lie in their ranges for all large n."""
        for span in self.ranges:
            tie = ties[span.variable]
            for end in (end for end in span.ends if end.finite and tie.has(N)):
                found = dominant_term(end.inward * (tie - end.point), N, INFINITY)
                if found is None or found.lead.size.sign < 0:
                    return False
            if not tie.has(N) and not span.contains(tie):
                return False
        return True

    def _orders(self, ties: Values) -> Complexity:
        if not self._allowed(ties):
            return _none("for large n a parameter leaves its range")
        if not any(tie.has(N) for tie in ties.values()):
            if self._finite:
                return _none("a fixed finite barrier meets the requirement on Ψ₀ only up to some n")
            member = self.kernel.substitute(ties)
            premise = conditions_of(member, (), self._effort).premise
            if ties != self._given and not premise.proved:
                return _none("the kernel is not proved eligible at these values")
            orders = fixed_orders(member)
            return replace(orders, verdict=orders.verdict.assuming(premise, "the sampled conditions hold"))
        same_fixed = all(
            tie == self._given[p] for p, tie in ties.items() if all(p != s.variable for s in self.ranges)
        )
        if (
            self._eligible_throughout
            and same_fixed
            and self.family is not None
            and self.family.verdict.proved
        ):
            large, small = (
                Order.of(bound.xreplace(ties))
                for bound in (self.family.large_update, self.family.small_update)
            )
            if large is not None:
                return Complexity(
                    large,
                    small,
                    replace(self.family.verdict, method="the family's order, which is proved uniformly"),
                )
        if self._form is None:
            return _none("the dominant terms of ψ give no order with the parameters free")
        return self._supported(self._form, ties, self._eligible_throughout and same_fixed)

    def _supported(self, form: Form, ties: Values, eligible: bool) -> Complexity:
        sufficient = self._sufficient(ties) if self._finite else ties
        if sufficient is None:
            return _none("the parameters grow too slowly to meet the requirement on Ψ₀ for large n")
        evidence, orders, verdicts = Evidence(self.kernel, eligible, self._effort), [], []
        for bound, regime in ((form.large_update(), LARGE), (form.small_update(), SMALL)):
            order = Order.of(bound.xreplace(ties) * OUTER)
            verdict = None if order is None else evidence.along_tie(order.formula / OUTER, regime, sufficient)
            orders.append(None if verdict is None else order)
            verdicts += [] if verdict is None else [verdict]
            if verdict is None and regime is LARGE:
                return _none(
                    "certified counts over a range of n do not support the order that the dominant "
                    "terms suggest"
                )
        verdict = conjunction(verdicts)
        if sufficient != self._given:
            values = ", ".join(f"{p} = {tie}" for p, tie in sufficient.items() if tie != self._given[p])
            why = ", which meets the requirement on Ψ₀ at every n tried" if self._finite else ""
            verdict = replace(verdict, method=f"with {values}{why}: {verdict.method}")
        return Complexity(orders[0], orders[1], verdict)

    def _sufficient(self, ties: Values) -> Values | None:
        """The ties, times the least constant with which a finite barrier seems to meet its requirement."""
        for k in _MULTIPLIERS:
            scaled = {p: k * tie if tie.has(N) else tie for p, tie in ties.items()}
            try:
                if all(
                    likely_meets(self.kernel.substitute(at_size(scaled, n)), LARGE.setting(n)) for n in SIZES
                ):
                    return scaled
            except InputError:
                continue
        return None

    def best(self) -> Choice | None:
        """The best order among the given values, closed ends of the ranges, and three ties to n."""
        options = [self.ties] if self.ranges or self.kernel.tied or self._finite else []
        if self.family is not None and not self._finite:
            choices = [
                [self._given[s.variable], *s.closed_ends, *_GROWING * (s.hi == sp.oo)] for s in self.ranges
            ]
            ranked = []
            for values in islice(product(*choices), 100):
                ties = {**self._given, **{s.variable: v for s, v in zip(self.ranges, values, strict=True)}}
                if (order := Order.of(self.family.large_update.xreplace(ties))) is not None:
                    ranked.append((order, sum(ties[p] != v for p, v in self._given.items()), ties))
            options += [ties for _, _, ties in sorted(ranked, key=lambda entry: entry[:2])[:1]]
        found = [
            Choice(FrozenMap((p.name, v) for p, v in ties.items()), orders.large_update, orders.verdict)
            for ties in options
            if ties and (orders := self.tied(ties)).large_update is not None
        ]
        return min(found, key=lambda choice: choice.large_update, default=None)
