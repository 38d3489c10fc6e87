"""Step 1: ρ(s) ≥ R(s), where ρ inverts -ψ′/2 on (0, 1]."""

import sympy as sp

from kernelcheck.formula.symbols import RHO, Relation, T
from kernelcheck.proof.statement import ZERO, Span, positive
from kernelcheck.proof.tactics.best_constant import least_constant
from kernelcheck.proof.tactics.search import Result, Search
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.lemmas.subject import UP_TO_ONE
from kernelcheck.theory.search.scheme.barrier import Barrier
from kernelcheck.theory.search.scheme.barrier_vanishing import VanishingBarrier, has_vanishing_barrier
from kernelcheck.theory.search.scheme.groundwork import Groundwork
from kernelcheck.theory.search.scheme.growth import as_power
from kernelcheck.theory.search.scheme.inverses import solved


def bound_rho(groundwork: Groundwork) -> Theorem:
    """ρ exactly, or else a lower bound on it: a fitted one, or that of `barrier.py`. Raises NoBound."""
    s = groundwork.subject.s
    span = groundwork.up_to_threshold(s, 2)
    if (exact := solved(groundwork, RHO, span)) is not None:
        return exact
    lower = None if groundwork.free else _fitted(groundwork)
    if lower is None:
        lower = (VanishingBarrier if has_vanishing_barrier(groundwork) else Barrier)(groundwork, s, 2).lower()
    return groundwork.by(
        "inverse", Relation(RHO(s), ">=", lower), span, call=RHO(s), variable=s, span=UP_TO_ONE
    )


def _fitted(groundwork: Groundwork) -> sp.Expr | None:
    """The lower bound (1 + C·G(s))^-a on t = ρ(s), where 1/ρ grows as Gᵃ and C is fitted."""
    if groundwork.asymptotics.rho is None:
        return None
    s, s_of_t = groundwork.subject.s, -groundwork.kernel.dpsi / 2
    a, G = as_power(groundwork.asymptotics.rho, s)
    chain = groundwork.chain(Span(s, ZERO, sp.oo, True), UP_TO_ONE, given=(Relation(s, "==", s_of_t),))
    root = T ** (-1 / a)

    def attempt(search: Search, C: sp.Expr) -> Result:
        return search.prove(chain.context.that(positive(1 + C * G - root, False)))

    fit = least_constant(groundwork.search, root - 1, G.xreplace({s: s_of_t}), UP_TO_ONE, attempt)
    if fit is None:
        return None
    base = 1 + fit.constant * G
    chain.monotone(base**-a, T, "reciprocal", (root, base), (-a, -a))
    return base**-a
