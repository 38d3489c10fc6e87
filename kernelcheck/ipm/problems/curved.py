"""Feasibility that does not depend on units, for second-order and semidefinite cones.

As in `backward.py`, each constraint must hold relative to its own terms. The term of an entry Xᵢⱼ
has the size √(XᵢᵢXⱼⱼ), and that of any entry of a second-order cone has the size of the first.

A ray needs more. Near a curved boundary, an error r in a constraint lets a point move by √r. For
instance, min t/1e8 - v with t·u ≥ v² and u = 1 has an optimum. Yet (t, u, v) = (1, 1e-15, 3e-8) lies in
the cone, lowers the objective, and misses the u = 0 of a ray by only 1e-15. So a ray counts only if its
gain is far above the root of its error, each relative to its terms.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from kernelcheck.ipm.problems.standard import StandardForm, Units
from kernelcheck.ipm.result import Array

_ROUNDING = 1e-15
_MARGIN = 30  # of a ray's gain over the root of its error
_NOISE = (0.0, 1e-11, 1e-8, 1e-5, 1e-3)  # shares of a ray's largest entry, below which the rest may be noise
_AS_ZERO = 1e-13  # of its unit: such an entry of b or c is a 0 that was computed


def is_feasible(form: StandardForm, x: Array, y: Array, units: Units, tolerance: float) -> bool:
    """Whether x and y meet each constraint to this share of its terms.

    Where b or c has a 0, all the terms may tend to 0 together. There the unit counts as a term.
    """
    cone, sizes = form.cone, abs(form.A)
    terms = sizes @ cone.entry_sizes(x) + _or_unit(np.abs(form.b), units.primal / units.rows)
    if not (np.abs(form.A @ x - form.b) <= tolerance * terms).all():
        return False
    terms = np.abs(y) @ sizes
    if form.omega is not None:
        terms += form.omega.terms(cone.entry_sizes(x))
    costs = _or_unit(cone.on_axes(np.abs(form.c)), (units.cost / units.columns)[cone.diagonal])
    return _least_share(form, form.slack(x, y), cone.on_axes(terms) + costs) >= -tolerance


def cleaned_primal_ray(form: StandardForm, x: Array, units: Units, tolerance: float) -> Array | None:
    """x with its noise set to 0, if it then has Ax = 0 and Ωx = 0 to the tolerance, and a clear gain."""
    cone, (i, j), sizes = form.cone, form.cone.axes, abs(form.A)
    for kept in _without_noise((x / units.columns)[cone.diagonal]):
        ray = x * (kept[i] & kept[j])
        entries = cone.entry_sizes(ray)
        error = _worst_share(form.A @ ray, sizes @ entries)
        if form.omega is not None:
            error = max(error, _worst_share(form.omega(ray), form.omega.terms(entries)))
        if error <= tolerance and _is_clear(-float(form.c @ ray), float(np.abs(form.c) @ entries), error):
            return ray
    return None


def cleaned_dual_ray(form: StandardForm, y: Array, units: Units, tolerance: float) -> Array | None:
    """y with its noise set to 0, if -Aᵀy then lies in the cone to the tolerance, with a clear gain."""
    cone, (i, j), sizes = form.cone, form.cone.axes, abs(form.A).tocoo()
    for kept in _without_noise(np.abs(y) / units.rows):
        ray = y * kept
        gain, terms = float(form.b @ ray), cone.on_axes(np.abs(ray) @ sizes)
        error = -_least_share(form, -(ray @ form.A), terms)
        if error < -100 * _ROUNDING and gain > 100 * _ROUNDING * (np.abs(form.b) @ np.abs(ray)):
            return ray  # it is strictly inside, so it has no error
        # The size of yₖ is the most that it could be without outgrowing the terms of -Aᵀy.
        room = np.full(len(y), np.inf)
        np.fmin.at(room, sizes.row, np.sqrt(terms[i[sizes.col]] * terms[j[sizes.col]]) / sizes.data)
        room = np.maximum(np.where(np.isfinite(room), room, 0), np.abs(ray))
        if error <= tolerance and _is_clear(gain, np.abs(form.b) @ room, error):
            return ray
    return None


def _is_clear(gain: float, terms: float, error: float) -> bool:
    return bool(gain > _MARGIN * max(error, _ROUNDING) ** 0.5 * terms)


def _or_unit(sizes: Array, unit: Array) -> Array:
    return np.where(sizes > _AS_ZERO * unit, sizes, unit)


def _without_noise(sizes: Array) -> Iterator[NDArray[np.bool_]]:
    """Guesses at which entries are more than noise, each with fewer than the last."""
    count = len(sizes) + 1
    for level in _NOISE:
        kept = sizes > level * sizes.max()
        if kept.sum() < count:
            count = kept.sum()
            yield kept


def _worst_share(errors: Array, terms: Array) -> float:
    return float((np.abs(errors) / np.where(terms > 0, terms, 1)).max(initial=0.0))


def _least_share(form: StandardForm, s: Array, terms: Array) -> float:
    """The least eigenvalue of s, in the units in which each axis has terms of size 1.

    An axis without terms must be 0 throughout, and is then left out.
    """
    cone, (i, j), empty = form.cone, form.cone.axes, terms == 0
    if s[empty[i] | empty[j]].any():
        return -np.inf
    roots = np.sqrt(np.where(empty, 1, terms))
    scaled = s / (roots[i] * roots[j])
    scaled[cone.diagonal[empty]] = 1
    return cone.least_eigenvalue(scaled)
