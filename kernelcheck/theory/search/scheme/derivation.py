"""Runs the eight steps in turn, on one domain of parameters."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cached_property

import sympy as sp

from kernelcheck.formula.symbols import DECREASE, N, Relation
from kernelcheck.numeric.exact import put
from kernelcheck.numeric.intervals import NotEnclosed
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.rules.algebra import relation_of
from kernelcheck.proof.statement import Span
from kernelcheck.proof.tactics.estimates import NoBound
from kernelcheck.proof.tactics.samples import Point
from kernelcheck.proof.theorem import Theorem
from kernelcheck.results.parts import Obstacle
from kernelcheck.theory.goals.orders import OUTER, Order
from kernelcheck.theory.lemmas.subject import fact_of
from kernelcheck.theory.search.scheme.groundwork import Groundwork
from kernelcheck.theory.search.scheme.growth import logarithms
from kernelcheck.theory.search.scheme.step1_rho import bound_rho
from kernelcheck.theory.search.scheme.step2_decrease import bound_curvature
from kernelcheck.theory.search.scheme.step2_small_delta import bound_curvature_for_small_delta
from kernelcheck.theory.search.scheme.step3_varrho import bound_varrho
from kernelcheck.theory.search.scheme.step4_delta import bound_delta
from kernelcheck.theory.search.scheme.step5_kappa import Descent, bound_descent, from_steps
from kernelcheck.theory.search.scheme.step6_psi0 import bound_psi0
from kernelcheck.theory.search.scheme.step7_total import bound_inner
from kernelcheck.theory.search.scheme.step8_orders import Update, bound_order, bound_order_from_n

TITLES = {1: "ρ", 2: "the decrease", 3: "ϱ", 4: "δ", 5: "κ and γ", 6: "Ψ₀", 7: "the total"}
_LONGEST = 60  # operations


def _is_printable(claim: Relation) -> bool:
    is_plain = all(not x.name.startswith("_") for side in (claim.lhs, claim.rhs) for x in side.free_symbols)
    return is_plain and sum(sp.count_ops(side) for side in (claim.lhs, claim.rhs)) <= _LONGEST


class Derivation:
    """Each step is taken once, when it is first asked for. One that fails leaves its reason."""

    def __init__(
        self, groundwork: Groundwork, step_2: Callable[[Groundwork], Theorem] = bound_curvature
    ) -> None:
        self.groundwork, self._step_2 = groundwork, step_2
        self.found: dict[int, list[Theorem]] = {}
        self.reasons: dict[int | str, str] = {}
        self._unproved: dict[int, Relation | None] = {}  # the inequality on which a step failed
        self._descents: list[Descent] = []
        self._orders: dict[str, Theorem | None] = {}

    def step(self, number: int) -> list[Theorem]:
        if number not in self.found:
            found: list[Theorem] = []
            try:
                found.extend(self._take(number))
            except (NoBound, NotEnclosed) as error:
                self.reasons[number] = "no closed form was proved"
                self._unproved[number] = next((a for a in error.args if isinstance(a, Relation)), None)
            self.found[number] = found
            self.groundwork.search.bounds[:0] = found[::-1] if number <= 5 else ()
        return self.found[number]

    def obstacle(self, numbers: Iterable[int]) -> Obstacle | None:
        """The first of these steps that fails, with the inequality if that is short enough to print."""
        for number in numbers:
            if not self.step(number):
                claim = self._unproved.get(number)
                return Obstacle(number, claim if claim is not None and _is_printable(claim) else None)
        return None

    def _take(self, number: int) -> Iterator[Theorem]:
        single: dict[int, Callable[[Groundwork], Theorem]] = {
            1: bound_rho,
            2: self._step_2,
            4: bound_delta,
        }
        if number in single:
            yield single[number](self.groundwork)
        elif number == 5:
            for descent in bound_descent(self.groundwork, self._bound(2), self._bound(4)):
                self._descents.append(descent)
                yield descent.theorem
        elif number == 7:
            self._bound(5)
            yield bound_inner(self.groundwork, self._best())
        else:
            yield from (bound_varrho if number == 3 else bound_psi0)(self.groundwork)

    def _best(self) -> Descent:
        first = self._descents[0]
        return [descent for descent in self._descents if descent.least == first.least][-1]

    def _bound(self, number: int) -> sp.Expr:
        if not self.step(number):
            raise NoBound(f"step {number} is missing")
        return relation_of(self.step(number)[0].statement).rhs

    def update(self, name: str) -> Update:
        """The terms of the bound on Ψ₀ that suits large or small updates."""
        terms = [theorem.data["terms"] for theorem in self.step(6)]
        if not terms:
            raise NoBound("step 6 is missing")
        return terms[0 if name == "large_update" else -1]

    def order(self, name: str) -> Theorem | None:
        """`large_update` or `small_update`, for 1 ≤ τ; or `from_n`, a large-update order for τ ≥ n."""
        if name not in self._orders:
            try:
                self._orders[name] = self._order(name)
            except (NoBound, NotEnclosed) as error:
                self._orders[name], self.reasons[name] = None, str(error)
        return self._orders[name]

    def _order(self, name: str) -> Theorem:
        if name == "from_n":
            return bound_order_from_n(self.groundwork, self._far_descent, self.update("large_update"))
        if not self.step(7):
            raise NoBound("no κ and γ were found")
        return bound_order(self.groundwork, name, self.step(7)[0], self.update(name))

    def gains_from_n(self, ties: Point) -> bool:
        """Whether D is so far above κΨ^(1-γ) at Ψ = n that τ ≥ n gives a better order, at these ties."""
        groundwork = self.groundwork
        if groundwork.two_sided:
            return False
        if not groundwork.free:
            return next((sign(p) for p in (groundwork.asymptotics.decrease or ())[1:] if p != 0), -1) == 1
        if (
            groundwork.cap
            or not any(tie.has(N) for tie in ties.values())
            or (usual := self.order("large_update")) is None
        ):
            return False
        d, A = put(self._bound(4), {groundwork.subject.Psi: N}), sum(self.update("large_update")[:2])
        directly = A * N * put(self._bound(2), {groundwork.subject.delta: d}) / d**2
        counts = directly, fact_of(usual.statement, "large_update").terms[0]
        direct, by_kappa = (Order.of(put(count, ties) * OUTER) for count in counts)
        return direct is not None and (by_kappa is None or direct < by_kappa)

    def loses_at_small_updates(self, ties: Point) -> bool:
        """Whether the small-update order, at these ties to n, has a higher power of n than √n."""
        is_tied = any(tie.has(N) for tie in ties.values())
        if (
            not is_tied
            or self.groundwork.cap
            or self.groundwork.two_sided
            or (usual := self.order("small_update")) is None
        ):
            return False
        F, *_ = fact_of(usual.statement, "small_update").terms
        order = Order.of(put(F, ties) * OUTER)
        # A parameter such as q = n is itself a power of n, and no other step 2 would help.
        is_slow = all(
            (size := Order.of(tie * OUTER)) is not None and size.exponents[0] == 0 for tie in ties.values()
        )
        return is_slow and order is not None and sign(order.exponents[0] - sp.S.Half) == 1

    @cached_property
    def for_small_updates(self) -> "Derivation":
        """The steps again, with a step 2 that is good for small δ."""
        return Derivation(self.groundwork, bound_curvature_for_small_delta)

    def offer_sharpest_descent(self) -> None:
        """For claims on D: the bound from steps 2 and 4 before it is made simple."""
        groundwork, Psi = self.groundwork, self.groundwork.subject.Psi
        with suppress(NoBound, NotEnclosed):
            K, span = self._far_descent, groundwork.up_to_cap(Psi, sp.S.One)
            claim = Relation(DECREASE(Psi), ">=", K)
            fact = groundwork.descent(K)
            found = groundwork.by(
                "worst_vector", claim, span, name=fact.name, terms=fact.terms, cap=groundwork.cap
            )
            groundwork.search.bounds.append(found)

    @cached_property
    def _far_descent(self) -> sp.Expr:
        groundwork, G, d = self.groundwork, self._bound(2), self._bound(4)
        Psi, powers = groundwork.subject.Psi, None if groundwork.free else groundwork.asymptotics.decrease
        if powers is None:
            K = d**2 / put(G, {groundwork.subject.delta: d})
            rule, data = groundwork.descent_rule(G, d)
            groundwork.by(rule, groundwork.descent(K), Span(Psi, sp.S.One, sp.oo, True), **data)
            return K
        form = Psi ** powers[0] * logarithms(Psi, powers)
        if (fit := from_steps(groundwork, G, d, form)) is None:
            raise NoBound("no constant was proved")
        return form / fit.constant
