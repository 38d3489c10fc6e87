"""Step 2: ψ″(ρ(2δ)) ≤ G(δ), so that the default step lowers Ψ by δ²/G(δ), which must rise with δ."""

from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from kernelcheck.formula.symbols import D2PSI, RHO, Relation, T
from kernelcheck.numeric.exact import differentiate
from kernelcheck.proof.statement import ONE, ZERO, Span, positive
from kernelcheck.proof.tactics.best_constant import least_constant
from kernelcheck.proof.tactics.estimates import Chain, NoBound
from kernelcheck.proof.tactics.samples import as_float, dense_grid
from kernelcheck.proof.tactics.search import Result, Search
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.lemmas.steep import curvature_beyond_one
from kernelcheck.theory.lemmas.steps import curvature_at_most, down_to
from kernelcheck.theory.lemmas.subject import FROM_ONE, UP_TO_ONE
from kernelcheck.theory.search.scheme.barrier import Barrier
from kernelcheck.theory.search.scheme.barrier_curvature import curvature
from kernelcheck.theory.search.scheme.barrier_terms import logarithmic_derivative
from kernelcheck.theory.search.scheme.barrier_vanishing import VanishingBarrier, has_vanishing_barrier
from kernelcheck.theory.search.scheme.groundwork import Groundwork
from kernelcheck.theory.search.scheme.growth import Powers, logarithms

_OFFSETS = [sp.Rational(k) for k in ("1", "2", "1/2", "3", "3/2", "1/4", "4", "6", "10", "20", "50")]
_STRETCHES = (1, 2, 4, 8, 16)


class _Shape(NamedTuple):
    """The numbers in a fitted G, which is a multiple of (k + y)ᵃ(1 + log(1 + y/shift)/scale)ᵇ…"""

    scale: int
    shift: int
    k: sp.Rational


def bound_curvature(groundwork: Groundwork) -> Theorem:
    """The theorem ψ″(ρ(2δ)) ≤ G(δ), with a fitted G or else that of the barrier. Raises NoBound."""
    delta = groundwork.subject.delta
    G = None if groundwork.free else _fitted(groundwork)
    if G is None:
        G = _from_barrier(groundwork)
    if groundwork.two_sided:
        G = _on_both_sides(groundwork, G)
    claim = Relation(D2PSI(RHO(2 * delta)), "<=", G)
    deltas, span_of_t = groundwork.up_to_threshold(delta, 4), down_to(*groundwork.local)
    return groundwork.by("inverse", claim, deltas, call=RHO(2 * delta), variable=delta, span=span_of_t)


def rises(G: sp.Expr, delta: sp.Symbol) -> Relation:
    """The inequality 2G - δG′ ≥ 0, which says that δ²/G(δ) rises with δ."""
    return positive(2 * G - delta * differentiate(G, delta), False)


def _degree(term: sp.Expr, delta: sp.Symbol) -> sp.Expr:
    """δg′/g for a product g, which is a for g = δᵃ."""
    return sp.Add(*(delta * part for part in sp.Add.make_args(logarithmic_derivative(term, delta))))


def _from_barrier(groundwork: Groundwork) -> sp.Expr:
    """The barrier's bound on ψ″, enlarged until no term has a degree above 2. Then δ²/G(δ) rises."""
    delta = groundwork.subject.delta
    vanishes = has_vanishing_barrier(groundwork)
    barrier = (VanishingBarrier if vanishes else Barrier)(groundwork, delta, 4, down_to(*groundwork.local))
    G = barrier.curvature() if isinstance(barrier, VanishingBarrier) else curvature(barrier)
    chain = groundwork.chain(Span(delta, ZERO, sp.oo, True))
    terms = [_slow_enough(chain, term, delta) for term in sp.Add.make_args(G)]
    larger = chain.monotone(G, sp.Add(*terms), "Add", *zip(sp.Add.make_args(G), terms, strict=True))
    barrier.chain.through(groundwork.kernel.d2psi, G, larger)
    known = [(term, Relation(_degree(term, delta), "<=", 2 * ONE)) for term in terms]
    groundwork.chain(Span(delta, ZERO)).combine(ZERO, rises(larger, delta).lhs, known)
    return larger


def _on_both_sides(groundwork: Groundwork, G: sp.Expr) -> sp.Expr:
    """G, enlarged until it also bounds ψ″ at the t ≥ 1 with ψ′(t) ≤ 4δ."""
    delta = groundwork.subject.delta
    deltas = Span(delta, ZERO, sp.oo, True)
    beyond, chain = curvature_beyond_one(delta, *groundwork.steep_growth), groundwork.chain(deltas)
    if groundwork.free:  # a sum of terms whose degrees are at most 2
        larger = G + beyond
        known = [(term, Relation(_degree(term, delta), "<=", 2 * ONE)) for term in sp.Add.make_args(G)]
        known.append((ONE, Relation(ZERO, "<=", sp.factor(rises(beyond, delta).lhs))))
        groundwork.chain(Span(delta, ZERO)).combine(ZERO, rises(larger, delta).lhs, known)
    else:
        c, form = G.as_independent(delta, as_Add=False)

        def attempt(search: Search, C: sp.Expr) -> Result:
            return search.prove(chain.context.that(Relation(beyond, "<=", C * form)))

        if (fit := least_constant(groundwork.search, beyond, form, deltas, attempt)) is None:
            raise NoBound("no constant was proved")
        larger = max(c, fit.constant) * form
    if larger != G:
        left = groundwork.chain(
            deltas, UP_TO_ONE, given=(Relation(delta, "==", -groundwork.kernel.dpsi / 4),)
        )
        chain.prove(G, larger)
        left.through(groundwork.kernel.d2psi, G, larger)
    return larger


def _slow_enough(chain: Chain, term: sp.Expr, delta: sp.Symbol) -> sp.Expr:
    """A bound on the term whose degree is at most 2.

    A logarithm adds to the degree while δ is small. It adds less once 1 + log becomes k + log.
    """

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
    """A G with y = 4δ in the shape that seems best for step 5, and a fitted constant. None if it fails."""
    kernel, delta, powers = groundwork.kernel, groundwork.subject.delta, groundwork.asymptotics.curvature
    if powers is None:
        return None
    unit = _unit_of_slope(groundwork)
    shape = _best_shape(groundwork, powers, float(unit))
    y = 4 * delta / unit
    form = (shape.k + y) ** powers[0] * logarithms(y / shape.shift, powers, shape.scale)

    def attempt(search: Search, C: sp.Expr) -> Result:
        return search.prove(curvature_at_most(groundwork.subject, C * form, *groundwork.local))

    form_in_t = form.xreplace({delta: -kernel.dpsi / 4})
    fit = least_constant(groundwork.search, kernel.d2psi, form_in_t, down_to(*groundwork.local), attempt)
    return None if fit is None else fit.constant * form


def _unit_of_slope(groundwork: Groundwork) -> sp.Expr:
    """ψ′(2)/2 to one digit, by which y is divided if the kernel is scaled far from the usual size."""
    slope = abs(as_float(groundwork.kernel.dpsi.xreplace({T: sp.Integer(2)})))
    unit = sp.Rational(f"{slope / 2:.0e}")
    return ONE if ONE / 4 <= unit <= 2 else unit


def _best_shape(groundwork: Groundwork, powers: Powers, unit: float) -> _Shape:
    """The plainest shape whose cost is within 3% of the least."""
    has_logarithms = any(power != 0 for power in powers[1:])
    stretches = _STRETCHES if has_logarithms else (1,)
    shapes = [_Shape(*numbers) for numbers in product(stretches, stretches, _OFFSETS)]
    costs = _costs(groundwork, powers, unit, shapes)
    allowed = 1.03 * min(costs)
    return next(shape for shape, cost in zip(shapes, costs, strict=True) if not cost > allowed)


def _costs(groundwork: Groundwork, powers: Powers, unit: float, shapes: list[_Shape]) -> list[float]:
    """For each shape, an estimate from samples of the 1/κ that it gives. Infinite if δ²/G would not rise."""
    kernel, exponents = groundwork.kernel, list(map(as_float, powers))
    left = dense_grid((down_to(*groundwork.local),), 12)  # t = ρ(2δ), where the constant of G is fitted
    right = dense_grid((FROM_ONE,), 12)  # t = ϱ(Ψ), where κ is fitted
    levels = np.geomspace(1e-3, 1e12, 80)  # values of y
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
        ratios = wanted * G(2 * slope / unit, exponents, *shape) / slope**2
        ratios = ratios[Psi >= 0.8 * as_float(groundwork.least)]
        return float(C * np.nanmax(ratios)) if np.isfinite(ratios).any() else float(C)

    with np.errstate(all="ignore"):
        return [cost(*map(float, shape)) for shape in shapes]
