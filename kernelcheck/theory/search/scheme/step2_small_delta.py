"""Step 2 once more, for small updates: ψ″(ρ(2δ)) ≤ C(1 + 4δ)², with a small C.

The usual step 2 follows the barrier as t → 0, and so is good for large δ. Its constant may then be huge: 2^q
for ψ″ = 1 + 1/(t^(q+2) + t²/2^q). Small updates keep δ small, and only that constant counts. With y = -ψ′(t),

    tψ″ ≤ A(1 + y)    and    1/t ≤ B(1 + y)

give C = AB, where A grows only like a parameter.
"""

import sympy as sp

from kernelcheck.formula.symbols import D2PSI, RHO, Relation, T
from kernelcheck.proof.statement import ONE, ZERO, Span
from kernelcheck.proof.tactics.best_constant import simple_constant
from kernelcheck.proof.tactics.estimates import NoBound
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.lemmas.subject import UP_TO_ONE
from kernelcheck.theory.search.scheme.groundwork import Groundwork


def bound_curvature_for_small_delta(groundwork: Groundwork) -> Theorem:
    kernel, delta = groundwork.kernel, groundwork.subject.delta
    size = sp.Mul(*(span.variable for span in groundwork.free if span.hi == sp.oo))
    A = size * _constant(groundwork, T * kernel.d2psi, size)
    B = _constant(groundwork, 1 / T, ONE)
    deltas, room = Span(delta, ZERO, sp.oo, True), 1 + 4 * delta
    chain = groundwork.chain(deltas, UP_TO_ONE, given=(Relation(delta, "==", -kernel.dpsi / 4),))
    steep, near = Relation(T * kernel.d2psi, "<=", A * room), Relation(1 / T, "<=", B * room)
    G = A * B * room**2
    chain.combine(kernel.d2psi, G, [(1 / T, steep), (A * room, near)])
    claim = Relation(D2PSI(RHO(2 * delta)), "<=", G)
    return groundwork.by("inverse", claim, deltas, call=RHO(2 * delta), variable=delta, span=UP_TO_ONE)


def _constant(groundwork: Groundwork, f: sp.Expr, size: sp.Expr) -> sp.Expr:
    """A number c with f ≤ c·size·(1 + y) on (0, 1]."""
    domain = (*groundwork.free, UP_TO_ONE)
    fit = simple_constant(groundwork.search, domain, f, size * (1 - groundwork.kernel.dpsi))
    if fit is None:
        raise NoBound("no constant was proved")
    return fit.constant
