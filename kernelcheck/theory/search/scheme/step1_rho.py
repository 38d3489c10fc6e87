"""Step 1: ρ(s) ≥ R(s), where ρ inverts -ψ′/2 on (0, 1]."""

import sympy as sp

from kernelcheck.formula.symbols import RHO, Relation, T
from kernelcheck.proof.statement import ZERO, Span, Statement, positive
from kernelcheck.proof.tactics.best_constant import least_constant
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.lemmas.subject import UP_TO_ONE
from kernelcheck.theory.search.scheme.barrier import Barrier
from kernelcheck.theory.search.scheme.groundwork import Groundwork
from kernelcheck.theory.search.scheme.growth import as_power
from kernelcheck.theory.search.scheme.inverses import solved


def bound_rho(groundwork: Groundwork) -> Theorem:
    s = groundwork.subject.s
    span = groundwork.up_to_threshold(s, 2)
    if (exact := solved(groundwork, RHO, span)) is not None:
        return exact
    lower = None if groundwork.free else _fitted(groundwork)
    claim = Relation(RHO(s), ">=", Barrier(groundwork, s, 2).lower() if lower is None else lower)
    return groundwork.by("inverse", claim, span, call=RHO(s), variable=s, span=UP_TO_ONE)


def _fitted(groundwork: Groundwork) -> sp.Expr | None:
    """(1 + C·G(s))^-a, where 1/ρ grows as G^a."""
    if groundwork.asymptotics.rho is None:
        return None
    s, key = groundwork.subject.s, -groundwork.kernel.dpsi / 2
    a, G = as_power(groundwork.asymptotics.rho, s)
    chain = groundwork.chain(Span(s, ZERO, sp.oo, True), UP_TO_ONE, given=(Relation(s, "==", key),))

    def room(C: sp.Expr) -> Statement:
        return chain.context.that(positive(1 + C * G - T ** (-1 / a), False))

    fit = least_constant(
        groundwork.search,
        T ** (-1 / a) - 1,
        G.xreplace({s: key}),
        UP_TO_ONE,
        lambda search, C: search.prove(room(C)),
    )
    if fit is None:
        return None
    base = 1 + fit.constant * G
    chain.monotone(base**-a, T, "reciprocal", (T ** (-1 / a), base), (-a, -a))
    return base**-a
