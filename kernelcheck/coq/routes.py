"""Which count is exported: the report's own, or else the next best, with a sentence that says so.

| the report has | failing that |
| --- | --- |
| step 7 with the sharpened κ | step 7 with the first κ, which needs no (14-d) |
| the number from the sum of 1/D | the number from that formula |
"""

from collections.abc import Callable
from functools import cached_property

import sympy as sp

from kernelcheck.coq import counts, from_n
from kernelcheck.coq.document import Exported
from kernelcheck.coq.facts import fact_of, premise_named
from kernelcheck.coq.riemann import MOST_CELLS, Paid, riemann_sum
from kernelcheck.coq.terms import Untranslatable
from kernelcheck.coq.translator import Translator
from kernelcheck.proof.statement import Domain, Fact
from kernelcheck.proof.tactics.estimates import NoBound
from kernelcheck.proof.theorem import Proof
from kernelcheck.results.analysis import Request
from kernelcheck.results.parts import Bound, Scheme
from kernelcheck.theory.lemmas.counts import Setting
from kernelcheck.theory.search.scheme.step5_kappa import Descent
from kernelcheck.theory.search.scheme.step7_total import bound_inner

_FORMULA = "step 7, with the Psi0 of step 6."


class Route:
    """The counts of one scheme. `tell` is given a sentence wherever Coq gets less than the report has."""

    def __init__(
        self, translator: Translator, scheme: Scheme, request: Request, tell: Callable[[str], None]
    ) -> None:
        self.translator, self.scheme, self.request, self.tell = translator, scheme, request, tell
        self._why_not_sharpened: Untranslatable | None = None

    def _proofs(self, step: int) -> list[Proof]:
        found = [
            proof for lemma in self.scheme.lemmas if lemma.step == step for proof in lemma.verdict.proofs
        ]
        if not found:
            raise Untranslatable(f"the result has no step {step}")
        return found

    @property
    def parameters(self) -> Domain:
        """The spans on which the counts hold, which may be a part of a family's."""
        translator = self.translator
        if not translator.kernel.args:
            return translator.subject.parameters
        return counts.domain_of(translator, self.inner)

    @cached_property
    def updates(self) -> list[Proof]:
        """The facts `update` of step 6."""
        self.translator.learn(self._proofs(6))
        return [premise_named(proof, "update") for proof in self._proofs(6)]

    @cached_property
    def inner(self) -> Proof:
        """The fact `inner` of step 7, or the one with the first κ. It is translated."""
        (reported,) = self._proofs(7)
        self.translator.learn([reported])
        try:
            self.translator.cite(reported)
        except Untranslatable as error:
            if (weaker := self._with_first_kappa(reported)) is None:
                raise
            self.translator.cite(weaker)
            self._why_not_sharpened = error
            return weaker
        return reported

    def _with_first_kappa(self, reported: Proof) -> Proof | None:
        """None if the report's κ is the first."""
        first, *sharper = self._proofs(5)
        if not sharper or reported.rule != "lemma_5_1":
            return None
        gain, Psi = first.data["terms"]
        kappa, shape = gain.as_independent(Psi, as_Add=False)
        if kappa == reported.data["kappa"]:
            return None
        *_, least = fact_of(reported).terms
        (theorem,) = self.translator.learn([first])
        descent = Descent(sp.S.Zero if shape == 1 else shape.as_base_exp()[1], 1 / kappa, least, theorem)
        try:
            return bound_inner(self.translator.groundwork(least), descent)
        except NoBound:
            return None

    def formula(self, name: str) -> Exported:
        inner, remark = self.inner, _FORMULA
        if self._why_not_sharpened is not None:
            remark = "step 7, with the Psi0 of step 6 and the first kappa of step 5."
        theorem = counts.by_formula(self.translator, name, remark, inner, self.updates, self.request.handicap)
        if self._why_not_sharpened is not None:
            first, reported = (
                f"1/{float(1 / kappa):g}" for kappa in (inner.data["kappa"], self._proofs(7)[0].data["kappa"])
            )
            cause = cause_of(self._why_not_sharpened)
            self.tell(f"Theorem {name} has κ = {first}, where the report has {reported}: {cause}.")
        return theorem

    def from_n(self, name: str, order: Proof) -> Exported:
        """The count behind an order that holds for τ ≥ n."""
        self.translator.learn([order])
        inner = from_n.inner_of(order)
        updates = [premise_named(inner, "update")]
        return counts.by_formula(self.translator, name, from_n.REMARK, inner, updates, self.request.handicap)

    def number(self, name: str, bound: Bound) -> Exported:
        """The count at the setting that was asked for. A handicap that is a symbol is 0, as in the report."""
        request, translator = self.request, self.translator
        setting = Setting(request.n, request.theta, request.tau, request.epsilon)
        handicap = request.handicap if request.handicap.is_number else sp.S.Zero
        best, why = bound.proofs[0], "its κ is the first"

        scope = translator.scope().enter(translator.subject.parameters)
        paid: Paid | None = None
        if best.rule == "riemann_sum":
            try:
                paid = riemann_sum(scope, best, setting, handicap, sp.Integer(bound.inner))
                why = f"its sum of 1/D is coarser, with at most {MOST_CELLS} cells"
            except Untranslatable as error:
                why = f"it is from κ and γ, since {cause_of(error)}"
        if paid is None:
            paid = counts.by_kappa(scope, self.inner, self.updates, setting, handicap)

        statement, proof = counts.at_setting(translator, scope, paid, setting, handicap)
        if (total := int(paid.inner) * bound.outer) > bound.total:
            self.tell(f"Theorem {name} has the count {total:,}, where the report has {bound.total:,}: {why}.")
        return Exported(
            name, f"{paid.inner} inner iterations in each of {bound.outer} outer ones.", statement, proof
        )


def cause_of(error: Untranslatable) -> str:
    """What failed, and in which step."""
    if error.step is None:
        return str(error)
    claim = error.step.statement.claim
    said = f"({claim.name})" if isinstance(claim, Fact) else str(claim)
    bounds = ", ".join(str(r) for span in error.step.statement.domain for r in span.relations())
    said = said if len(said) <= 120 else f"{said[:100]} … {said[-15:]}"
    return f"in the step `{error.step.rule}`, for {said}{' where ' * bool(bounds)}{bounds}, {error}"
