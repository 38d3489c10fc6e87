"""Step 4: δ(v) ≥ d(Ψ(v)), and so ψ′(ϱ(Ψ))/2 ≥ d(Ψ)."""

import sympy as sp

from kernelcheck.formula.symbols import DPSI, VARRHO, Relation
from kernelcheck.numeric.exact import symbols_of
from kernelcheck.proof.statement import Fact, Span
from kernelcheck.proof.tactics.best_constant import least_constant
from kernelcheck.proof.tactics.estimates import NoBound
from kernelcheck.proof.tactics.samples import as_float
from kernelcheck.proof.tactics.search import Result, Search
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.lemmas.inverses import slope_above
from kernelcheck.theory.lemmas.steps import root_bound
from kernelcheck.theory.search.prover import changes
from kernelcheck.theory.search.scheme.groundwork import Groundwork
from kernelcheck.theory.search.scheme.growth import logarithms


def bound_delta(groundwork: Groundwork) -> Theorem:
    """The theorem ψ′(ϱ(Ψ))/2 ≥ d(Ψ). That δ(v) ≥ d is left with the search. Raises NoBound.

    If ψ″ ≥ m, then d = √(mΨ/2). Otherwise d is fitted, or for a family comes from the growth term, and
    Theorem 4.9 carries it over to δ.
    """
    Psi, growth = groundwork.subject.Psi, groundwork.growth
    span, slope = Span(Psi, groundwork.least, sp.oo, True), DPSI(VARRHO(Psi)) / 2
    if growth is not None and growth.convex:
        d = root_bound(growth.m, Psi)
        groundwork.by("strong_convexity", Fact("proximity", (d, Psi)), span, m=growth.m)
        return groundwork.by(
            "worst_vector", Relation(slope, ">=", d), span, name="proximity", terms=(d, Psi), cap=()
        )
    if not groundwork.free:
        scalar = _fitted(groundwork, span, slope)
    elif growth is not None:
        m, M, p = growth.m, growth.M, growth.p
        c = _share(M)
        scalar = groundwork.by(
            "slope_at_varrho", slope_above(Psi, c, m, M, p), span, Psi=Psi, c=c, m=m, M=M, p=p
        )
    else:
        raise NoBound("ψ′ is not shown to grow as a power of t, at most the first")
    assert isinstance(scalar.statement.claim, Relation)
    groundwork.by("theorem_4_9", Fact("proximity", (scalar.statement.claim.rhs, Psi)), span)
    return scalar


def _share(M: sp.Expr) -> sp.Expr:
    """A simple c > 0 with c ≤ 1 - 1/t at t = ϱ(Ψ). For Ψ ≥ 1 that t is at least √(1 + 2/M)."""
    if not symbols_of(M):
        twentieths = int(20 * as_float(1 - 1 / sp.sqrt(1 + 2 / M)))
        if twentieths:
            return sp.Rational(twentieths, 20)
    return 1 / (M + 2)


def _fitted(groundwork: Groundwork, span: Span, slope: sp.Expr) -> Theorem:
    """Proves slope ≥ form/C, where the form in Ψ has the order of the slope, and C is fitted."""
    Psi, kernel, powers = span.variable, groundwork.kernel, groundwork.asymptotics.slope
    if powers is None:
        raise NoBound("ψ′ has no order in powers and logarithms of ψ")
    form = Psi ** powers[0] * logarithms(Psi, powers)
    span_of_t = next(changes(groundwork.within(span), slope)).span

    def attempt(search: Search, C: sp.Expr) -> Result:
        return search.prove(groundwork.goal(Relation(slope, ">=", form / C), span))

    form_in_t = form.xreplace({Psi: kernel.psi})
    fit = least_constant(groundwork.search, form_in_t, kernel.dpsi / 2, span_of_t, attempt, -1)
    if fit is None:
        raise NoBound("no constant was proved")
    return fit.theorem
