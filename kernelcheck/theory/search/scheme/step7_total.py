"""Step 7: an outer iteration has at most Ψ₀^γ/(κγ) inner ones, with κ = 1/Q(Ψ₀)."""

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.proof.statement import ONE, Fact, Span
from kernelcheck.proof.tactics.estimates import tidied
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.lemmas.counts import inner_of
from kernelcheck.theory.search.scheme.groundwork import Groundwork
from kernelcheck.theory.search.scheme.step5_kappa import Descent


def bound_inner(groundwork: Groundwork, descent: Descent) -> Theorem:
    """The bound of Lemma 5.1 on the inner iterations, from the descent of step 5. Raises NoBound."""
    Psi, Psi0, least = groundwork.subject.Psi, groundwork.subject.Psi0, descent.least
    spans = Span(Psi0, least, sp.oo, True), Span(Psi, least, Psi0, True, True)
    chain = groundwork.chain(*spans)

    # Q rises with Ψ, so Q(Ψ) ≤ Q(Ψ₀).
    chain.prove(Psi, Psi0)
    largest = chain.above(descent.Q, lambda g: Psi0 if g == Psi else None)
    kappa, gamma = 1 / largest, tidied(1 - descent.power)

    proved, wanted = Psi**descent.power / descent.Q, kappa * Psi ** (1 - gamma)
    if wanted != proved:
        chain.monotone(kappa, 1 / descent.Q, "reciprocal", (descent.Q, largest), (-ONE, -ONE))
        chain.combine(wanted, proved, [(Psi**descent.power, Relation(kappa, "<=", 1 / descent.Q))])
        groundwork.by("at_least", groundwork.descent(wanted), *spans, better=proved)

    allowed = groundwork.up_to_cap(Psi0, least)
    inner = Fact("inner", (inner_of(Psi0, kappa, gamma), Psi0, least))
    return groundwork.by("lemma_5_1", inner, allowed, kappa=kappa, gamma=gamma, **groundwork.step_data)
