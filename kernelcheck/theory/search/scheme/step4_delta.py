"""Step 4: δ(v) ≥ d(Ψ(v)), and so ψ′(ϱ(Ψ))/2 ≥ d(Ψ)."""

import sympy as sp

from kernelcheck.formula.symbols import DPSI, VARRHO, Relation
from kernelcheck.numeric.exact import symbols_of
from kernelcheck.proof.statement import Fact, Span
from kernelcheck.proof.tactics.best_constant import least_constant
from kernelcheck.proof.tactics.estimates import NoBound
from kernelcheck.proof.tactics.samples import as_float
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.lemmas.inverses import slope_above
from kernelcheck.theory.lemmas.steps import root_bound
from kernelcheck.theory.search.prover import changes
from kernelcheck.theory.search.scheme.groundwork import Groundwork
from kernelcheck.theory.search.scheme.growth import logarithms


def bound_delta(groundwork: Groundwork) -> Theorem:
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
        m, M, p, _ = growth
        c = (
            1 / (M + 2)
            if symbols_of(M)
            else sp.Rational(int(20 * as_float(1 - 1 / sp.sqrt(1 + 2 / M))), 20) or 1 / (M + 2)
        )
        scalar = groundwork.by(
            "slope_at_varrho", slope_above(Psi, c, m, M, p), span, Psi=Psi, c=c, m=m, M=M, p=p
        )
    else:
        raise NoBound("ψ′ is not shown to grow as a power of t, at most the first")
    assert isinstance(scalar.statement.claim, Relation)
    groundwork.by("theorem_4_9", Fact("proximity", (scalar.statement.claim.rhs, Psi)), span)
    return scalar


def _fitted(groundwork: Groundwork, span: Span, slope: sp.Expr) -> Theorem:
    Psi, kernel, powers = span.variable, groundwork.kernel, groundwork.asymptotics.slope
    if powers is None:
        raise NoBound("ψ′ has no order in powers and logarithms of ψ")
    form = Psi ** powers[0] * logarithms(Psi, powers)
    *_, stretch = next(changes(groundwork.within(span), slope))
    fit = least_constant(
        groundwork.search, form.xreplace({Psi: kernel.psi}), kernel.dpsi / 2, stretch,
        lambda search, C: search.prove(groundwork.goal(Relation(slope, ">=", form / C), span)), -1,
    )  # fmt: skip
    if fit is None:
        raise NoBound("no constant was proved")
    return fit.theorem
