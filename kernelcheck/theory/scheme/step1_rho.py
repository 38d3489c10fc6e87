"""Step 1: ρ(s) ≥ R(s), where ρ inverts -ψ′/2 on (0, 1]."""

import sympy as sp

from kernelcheck.formula.symbols import RHO, Relation, T
from kernelcheck.proof.statement import ZERO, Span, Statement, positive
from kernelcheck.proof.tactics.best_constant import least_constant
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.lemmas.subject import UP_TO_ONE
from kernelcheck.theory.scheme.barrier import Barrier
from kernelcheck.theory.scheme.growth import as_power
from kernelcheck.theory.scheme.inverses import solved
from kernelcheck.theory.scheme.setup import Setup


def bound_rho(setup: Setup) -> Theorem:
    s = setup.subject.s
    span = setup.up_to_threshold(s, 2)
    if (exact := solved(setup, RHO, span)) is not None:
        return exact
    lower = None if setup.free else _fitted(setup)
    claim = Relation(RHO(s), ">=", Barrier(setup, s, 2).lower() if lower is None else lower)
    return setup.by("inverse", claim, span, call=RHO(s), variable=s, span=UP_TO_ONE)


def _fitted(setup: Setup) -> sp.Expr | None:
    """(1 + C·G(s))^-a, where 1/ρ grows as G^a."""
    if setup.asymptotics.rho is None:
        return None
    s, key = setup.subject.s, -setup.kernel.dpsi / 2
    a, G = as_power(setup.asymptotics.rho, s)
    chain = setup.chain(Span(s, ZERO, sp.oo, True), UP_TO_ONE, given=(Relation(s, "==", key),))

    def room(C: sp.Expr) -> Statement:
        return chain.context.that(positive(1 + C * G - T ** (-1 / a), False))

    fit = least_constant(
        setup.search,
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
