"""Step 2: ψ″(ρ(2δ)) ≤ G(δ), so that the default step lowers Ψ by δ²/G(δ), which must rise with δ."""

from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from kernelcheck.formula.symbols import D2PSI, RHO, Relation, T
from kernelcheck.numeric.exact import differentiate
from kernelcheck.proof.statement import ONE, ZERO, Span, positive
from kernelcheck.proof.tactics.best_constant import least_constant
from kernelcheck.proof.tactics.estimates import Chain, NoBound
from kernelcheck.proof.tactics.samples import as_float, dense_grid
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.lemmas.steps import curvature_at_most, down_to
from kernelcheck.theory.lemmas.subject import FROM_ONE
from kernelcheck.theory.search.scheme.barrier import Barrier, logarithmic_derivative
from kernelcheck.theory.search.scheme.groundwork import Groundwork
from kernelcheck.theory.search.scheme.growth import Powers, logarithms

_OFFSETS = [sp.Rational(k) for k in ("1", "2", "1/2", "3", "3/2", "1/4", "4", "6", "10", "20", "50")]
_STRETCHES = (1, 2, 4, 8, 16)


def bound_curvature(groundwork: Groundwork) -> Theorem:
    delta = groundwork.subject.delta
    G = None if groundwork.free else _fitted(groundwork)
    claim = Relation(D2PSI(RHO(2 * delta)), "<=", _from_barrier(groundwork) if G is None else G)
    span, left = groundwork.up_to_threshold(delta, 4), down_to(*groundwork.local)
    return groundwork.by("inverse", claim, span, call=RHO(2 * delta), variable=delta, span=left)


def rises(G: sp.Expr, delta: sp.Symbol) -> Relation:
    """The derivative of δ²/G(δ) is not negative."""
    return positive(2 * G - delta * differentiate(G, delta), False)


def _degree(term: sp.Expr, delta: sp.Symbol) -> sp.Expr:
    """δ times the logarithmic derivative of a product."""
    return sp.Add(*(delta * part for part in sp.Add.make_args(logarithmic_derivative(term, delta))))


def _from_barrier(groundwork: Groundwork) -> sp.Expr:
    """No term may grow faster than δ². Where its logarithms do at first, 1 + log becomes k + log."""
    delta, barrier = groundwork.subject.delta, Barrier(groundwork, groundwork.subject.delta, 4)
    G, chain = barrier.curvature(), groundwork.chain(Span(delta, ZERO, sp.oo, True))
    terms = [_slow_enough(chain, term, delta) for term in sp.Add.make_args(G)]
    larger = chain.monotone(G, sp.Add(*terms), "Add", *zip(sp.Add.make_args(G), terms, strict=True))
    barrier.chain.through(groundwork.kernel.d2psi, G, larger)
    known = [(term, Relation(_degree(term, delta), "<=", 2 * ONE)) for term in terms]
    groundwork.chain(Span(delta, ZERO)).combine(ZERO, rises(larger, delta).lhs, known)
    return larger


def _slow_enough(chain: Chain, term: sp.Expr, delta: sp.Symbol) -> sp.Expr:
    def shifted(extra: int, g: sp.Expr) -> sp.Expr | None:
        if not (g.is_Add and any(f.has(delta) for f in g.atoms(sp.log))):
            return None
        larger = g + extra * g.as_independent(delta, as_Add=True)[0]
        chain.prove(g, larger)
        return larger

    for extra in range(5):
        with suppress(NoBound):
            larger = chain.above(term, partial(shifted, extra))
            chain.prove(_degree(larger, delta), 2 * ONE)
            return larger
    raise NoBound("the decrease is not shown to rise with δ")


def _fitted(groundwork: Groundwork) -> sp.Expr | None:
    """C(k + y)ᵃ(1 + log(1 + y/shift)/scale)ᵇ…, with y = 4δ, in the shape that seems best for step 5."""
    kernel, delta, powers = groundwork.kernel, groundwork.subject.delta, groundwork.asymptotics.curvature
    if powers is None:
        return None
    unit = sp.Rational(f"{abs(as_float(kernel.dpsi.xreplace({T: sp.Integer(2)}))) / 2:.0e}")
    unit = ONE if ONE / 4 <= unit <= 2 else unit  # of ψ′, in the kernel's own scale
    logs = _STRETCHES if any(power != 0 for power in powers[1:]) else _STRETCHES[:1]
    shapes = list(product(logs, logs, _OFFSETS))
    costs = _costs(groundwork, powers, float(unit), shapes)
    scale, shift, k = next(
        shape for shape, cost in zip(shapes, costs, strict=True) if not cost > 1.03 * min(costs)
    )
    y = 4 * delta / unit
    form = (k + y) ** powers[0] * logarithms(y / shift, powers, scale)
    fit = least_constant(
        groundwork.search,
        kernel.d2psi,
        form.xreplace({delta: -kernel.dpsi / 4}),
        down_to(*groundwork.local),
        lambda search, C: search.prove(curvature_at_most(groundwork.subject, C * form, *groundwork.local)),
    )
    return fit and fit.constant * form


def _costs(
    groundwork: Groundwork, powers: Powers, unit: float, shapes: list[tuple[int, int, sp.Rational]]
) -> list[float]:
    """For each shape about 1/κ, by samples; infinite if δ²/G would not rise."""
    kernel, exponents = groundwork.kernel, list(map(as_float, powers))
    left, right, levels = (
        dense_grid((down_to(*groundwork.local),), 12),
        dense_grid((FROM_ONE,), 12),
        np.geomspace(1e-3, 1e12, 80),
    )
    Psi, slope = right(kernel.psi).value, right(kernel.dpsi).value
    decrease = list(map(as_float, groundwork.asymptotics.decrease or (ZERO,)))

    def G(y: Any, exponents: list[float], scale: float, shift: float, k: float) -> Any:
        value, x = (k + y) ** exponents[0], y / shift
        for b in exponents[1:]:
            x, scale = np.log1p(x) / scale, 1
            value = value * (1 + x) ** b
        return value

    def cost(*shape: float) -> float:
        if (np.diff(levels**2 / G(levels, exponents, *shape)) < 0).any():
            return np.inf
        C = np.nanmax(left(kernel.d2psi).value / G(-left(kernel.dpsi).value / unit, exponents, *shape))
        wanted = Psi ** decrease[0] * G(np.sqrt(Psi), [0, *decrease[1:]], 1, 1, 0)
        ratios = (wanted * G(2 * slope / unit, exponents, *shape) / slope**2)[
            Psi >= 0.8 * as_float(groundwork.least)
        ]
        return float(C * np.nanmax(ratios)) if np.isfinite(ratios).any() else float(C)

    with np.errstate(all="ignore"):
        return [cost(*map(float, shape)) for shape in shapes]
