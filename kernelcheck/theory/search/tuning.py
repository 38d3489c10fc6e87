"""The parameter values with the least certified count. The search uses estimates; its result is certified."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, product
from typing import NamedTuple

import numpy as np
import sympy as sp
from flint import arb

from kernelcheck.formula.symbols import TAU, THETA, N
from kernelcheck.kernel.model import Kernel
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.exact import put
from kernelcheck.numeric.intervals import Interval, NotEnclosed, precision
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.statement import Span, gap
from kernelcheck.proof.tactics.samples import Point, has_interior, middle, samples, simple_near
from kernelcheck.proof.tactics.witnesses import first_negative
from kernelcheck.results.parts import Tuned, Tuning
from kernelcheck.support.errors import InputError
from kernelcheck.support.frozen import FrozenMap
from kernelcheck.theory.goals.claimed_orders import are_allowed
from kernelcheck.theory.goals.conditions import subject_of
from kernelcheck.theory.lemmas.conditions import INEQUALITIES, REQUIRED
from kernelcheck.theory.lemmas.counts import Decrease, Setting
from kernelcheck.theory.lemmas.subject import definition_of, meaning
from kernelcheck.theory.search.conditions import Conditions
from kernelcheck.theory.search.finite_barrier import likely_meets
from kernelcheck.theory.search.predict import certified, prover_for

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_FARTHEST = 1000  # from the finite end of a range, or from 0
_NEAREST = 1e-3  # to an open end
_ATTEMPTS = 8


class Axis(NamedTuple):
    """A variable to tune, as a function of a search coordinate in [0, 1]."""

    span: Span
    value: Callable[[float], float]

    @staticmethod
    def of(span: Span) -> "Axis":
        if span.depends_on:  # it has no numbers until `at` gives the other parameters theirs
            return Axis(span, lambda _: math.nan)
        lo, hi = float(span.lo), float(span.hi)
        if math.isfinite(lo) and math.isfinite(hi):
            return Axis(span, lambda u: lo + (hi - lo) * u)
        if not (math.isfinite(lo) or math.isfinite(hi)):
            return Axis(span, lambda u: math.sinh((2 * u - 1) * math.asinh(_FARTHEST)))
        start, side = (lo, 1) if math.isfinite(lo) else (hi, -1)
        return Axis(span, lambda u: start + side * math.expm1(u * math.log(10 * _FARTHEST + 1)) / 10)

    def at(self, values: Point) -> "Axis":
        """The axis when the other parameters have these values. Raises InputError if it is then empty."""
        if not self.span.depends_on:
            return self
        span = self.span.substitute(values)
        if not (all(end.point.is_comparable for end in span.ends) and (has_interior(span) or span.is_point)):
            raise InputError(f"The range of {span.variable} is empty.")
        return Axis.of(span)

    def exact(self, u: float) -> sp.Expr:
        """A short number in the range."""
        value = self.value(u)
        for digits in (3, 6):
            guess = sp.Rational(f"{value:.{digits}g}")
            if self.span.contains(guess):
                return guess
        end = min((e for e in self.span.ends if e.finite), key=lambda e: abs(float(e.point) - value))
        if end.point in self.span.closed_ends:
            return end.point
        gap = sp.Rational(str(_NEAREST)) * min(1, abs(middle(self.span) - end.point))
        return simple_near(end.point + end.inward * gap, gap / 2)


def axes(kernel: Kernel, n: int, over: Sequence[str]) -> list[Axis]:
    """Every parameter that has a range, and θ and τ if asked for."""
    found = [Axis.of(Span.of(p.symbol, p.range)) for p in kernel.parameters if p.range is not None]
    if "theta" in over:  # log-odds from about 1/(10√n) to 0.999
        least = -math.log(10 * math.sqrt(n))
        found.append(
            Axis(Span(THETA, sp.S.Zero, sp.S.One), lambda u: 1 / (1 + math.exp(-least - u * (6.9 - least))))
        )
    if "tau" in over:  # the papers take τ >= 1
        found.append(Axis(Span(TAU, sp.S.One, sp.oo, True), lambda u: (100 * n) ** u))
    return found


class Tuner:
    def __init__(self, whole: Kernel, setting: Setting, over: Sequence[str], effort: float) -> None:
        """`over` names all that is tuned. The other parameters keep their values, and still their ranges."""
        held = (p if p.name in over else replace(p, range=None) for p in whole.parameters)
        kernel = replace(whole, parameters=tuple(held))
        self._setting, self._effort = setting, effort
        self._axes = axes(kernel, setting.n, over)
        self._kernel, self._given = whole, whole.values(setting.n)
        # The family's theorems then serve each member, which needs no proofs of its own.
        family = Conditions(
            prover_for(definition_of(kernel), effort), subject_of(kernel, setting.n, ranged=True)
        )
        self._eligible = family.hold(*REQUIRED)
        self._costs: dict[tuple[sp.Expr, ...], float] = {}

    def best(self) -> Tuned | None:
        """None if no value that was tried is proved eligible."""
        from scipy.optimize import minimize

        d = len(self._axes)
        grid = np.linspace(0, 1, {1: 13, 2: 6, 3: 4}.get(d, 3))
        start = np.array(min(islice(product(grid, repeat=d), 250), key=self._cost))
        if self._cost(start) == math.inf:
            return None
        simplex = [
            start,
            *(start + np.eye(d)[i] * grid[1] / 2 * (-1 if start[i] > 0.5 else 1) for i in range(d)),
        ]
        options = {"initial_simplex": simplex, "xatol": 2e-3, "fatol": 1e-4, "maxfev": 60 * d}
        minimize(
            lambda u: min(self._cost(u), 1e9),
            start,
            method="Nelder-Mead",
            bounds=[(0, 1)] * d,
            options=options,
        )
        ranked = sorted(
            (v for v, cost in self._costs.items() if cost < math.inf), key=self._costs.__getitem__
        )
        # Should the best lie just past the border of what can be proved, back away in growing strides.
        for values in (ranked[i] for i in (0, 1, *(2**k for k in range(1, _ATTEMPTS))) if i < len(ranked)):
            try:
                bound = certified(*self._member(values), self._effort)
            except InputError:
                continue
            if bound is not None:
                return Tuned(
                    FrozenMap((a.span.variable.name, v) for a, v in zip(self._axes, values, strict=True)),
                    bound,
                )
        return None

    def at_limit(self, tuned: Tuned) -> Iterator[str]:
        """The names whose best value is the last that the search may try, although the range goes on."""
        values = self._given | {a.span.variable: tuned.values[a.span.variable.name] for a in self._axes}
        for axis in (axis.at(values) for axis in self._axes):
            value = tuned.values[axis.span.variable.name]
            if value in (axis.exact(0), axis.exact(1)) and value not in axis.span.closed_ends:
                yield axis.span.variable.name

    def _member(self, values: tuple[sp.Expr, ...]) -> tuple[Kernel, Setting]:
        chosen = {axis.span.variable: v for axis, v in zip(self._axes, values, strict=True)}
        setting = self._setting._replace(
            theta=chosen.pop(THETA, self._setting.theta), tau=chosen.pop(TAU, self._setting.tau)
        )
        parameters = (replace(p, value=chosen.get(p.symbol, p.value)) for p in self._kernel.parameters)
        return replace(self._kernel, parameters=tuple(parameters)), setting

    def _cost(self, point: Iterable[float]) -> float:
        """The logarithm of the estimated total."""
        chosen: Point = {}
        try:
            for axis, u in zip(self._axes, point, strict=True):
                chosen[axis.span.variable] = axis.at(self._given | chosen).exact(float(u))
        except (InputError, NotEnclosed):
            return math.inf
        values = tuple(chosen.values())
        if values not in self._costs:
            try:
                whole, setting = self._member(values)
                kernel = whole.at(setting.n)
                usable = self._eligible or _seems_usable(kernel, setting)
                self._costs[values] = _log_estimate(kernel, setting) if usable else math.inf
            except (InputError, NotEnclosed):
                self._costs[values] = math.inf
        return self._costs[values]


def _seems_usable(kernel: Kernel, setting: Setting) -> bool:
    def fails(name: str) -> bool:
        span = INEQUALITIES[name][1]
        return (
            first_negative(meaning(kernel, gap(INEQUALITIES[name][0])), span, samples(span)[:13]) is not None
        )

    if any(map(sign, kernel.at_one())) or fails("11-b") or fails("14-c"):
        return False
    conditions = Conditions(prover_for(definition_of(kernel), 0.1), subject_of(kernel, setting.n))
    if fails("14-a") or fails("14-d"):
        return conditions.refuted("11-c") and likely_meets(kernel, setting)
    return not (fails("14-b") and conditions.refuted("14-e"))


def _log_estimate(kernel: Kernel, setting: Setting) -> float:
    """∫ dΨ/D = ∫ ψ′(v)/D dv, by Gauss's rule in log(v - 1)."""
    with precision(setting.bits):
        decrease = Decrease(kernel)
        levels = constant(setting.tau), decrease.psi0(setting)
        a, b = ((decrease.varrho.inverse(Interval.around(level)).lo - 1).log() for level in levels)
        total = arb(0.5)  # the count is rounded up
        for node, weight in zip(_NODES, _WEIGHTS, strict=True):
            w = ((a + b) / 2 + (b - a) / 2 * float(node)).exp().mid()
            total += (b - a) / 2 * float(weight) * w * decrease.dpsi.ball(1 + w) * decrease.reciprocal(1 + w)
        return float((total * max(1, setting.outer())).log())


def tune_kernel(
    kernel: Kernel,
    settings: Sequence[Setting],
    over: Sequence[str],
    effort: float,
    progress: Callable[[str], object],
) -> Tuning:
    """`over` may name theta, tau and the parameters to tune; by default all that have a range."""
    ranged = [p.name for p in kernel.parameters if p.range is not None and not p.integer]
    for name in over:
        if any(p.integer and p.name == name for p in kernel.parameters):
            raise InputError(f"{name} is a whole number, so it cannot be tuned. Give its value with --set.")
        if name not in (*ranged, "theta", "tau"):
            raise InputError(
                f"{name} cannot be tuned. Choose from {', '.join((*ranged, 'theta', 'tau'))}; a "
                "parameter needs a range."
            )
    chosen = [name for name in ranged if name in over] or ranged
    names = (*chosen, *(name for name in ("theta", "tau") if name in over))
    if not names:
        raise InputError(
            f"{kernel.name} has nothing to tune: no real parameter has a range. Give one with --assume, or "
            "tune θ and τ with --over theta,tau."
        )
    if not settings:
        raise InputError("Give at least one n.")
    rows, notes = [], []
    for setting in settings:
        progress(f"Tuning at n = {setting.n}")
        search = Tuner(kernel, setting, names, effort)
        if (tuned := search.best()) is None:
            notes.append(f"At n = {setting.n}, no value that was tried is proved eligible.")
        else:
            rows.append(tuned)
            notes += [
                f"The best {name} is at the edge of the search; its range may hold better."
                for name in search.at_limit(tuned)
            ]
    if not rows:
        raise InputError(
            f"{kernel.name} cannot be tuned: no value that was tried is proved eligible. `check` "
            "shows which condition fails."
        )
    sizes = [row.bound.n for row in rows]
    laws = {
        name: observed_law(sizes, [float(row.values[name]) for row in rows])
        for name in names
        if len(rows) > 2
    }
    if laws and not _meet_coupled_ranges(kernel, laws, sizes):
        coupled = {q.name for p in kernel.parameters if p.depends_on for q in (p.symbol, *p.depends_on)}
        laws = {name: law for name, law in laws.items() if name not in coupled}
        notes.append(f"No law in n is given for {' or '.join(sorted(coupled))}: the fits leave the ranges.")
    fixed = FrozenMap((p.name, p.value) for p in kernel.parameters if p.name not in chosen)
    return Tuning(
        kernel.name, kernel.psi, names, tuple(rows), FrozenMap(laws), tuple(dict.fromkeys(notes)), fixed
    )


def _meet_coupled_ranges(kernel: Kernel, laws: Mapping[str, sp.Expr], sizes: Sequence[int]) -> bool:
    """Each law is fitted by itself, so together they may break a range that links their parameters."""
    ties = {p.symbol: laws.get(p.name, p.value) for p in kernel.parameters}
    at_sizes = ({p: put(tie, {N: sp.Integer(n)}) for p, tie in ties.items()} for n in sizes)
    return all(are_allowed(kernel, values) for values in (ties, *at_sizes))


def observed_law(sizes: Sequence[int], values: Sequence[float]) -> sp.Expr:
    """The best fit among a constant, a + b log log n, a + b log n and a power of n."""
    x, y = np.log(np.array(sizes, dtype=float)), np.array(values)

    def short(number: float) -> sp.Rational:
        return sp.Rational(f"{number:.3g}")

    if np.ptp(y) <= 0.1 * np.abs(y).max():
        return short(y.mean())
    fits = []
    for basis, term in ((x, sp.log(N)), (np.log(np.maximum(x, 1e-9)), sp.log(sp.log(N)))):
        b, a = np.polyfit(basis, y, 1)
        fits.append((np.abs(a + b * basis - y).max(), short(a) + short(b) * term))
    if (y > 0).all():
        c, log_b = np.polyfit(x, np.log(y), 1)
        fits.append(
            (
                np.abs(np.expm1(log_b + c * x - np.log(y))).max() * np.median(y),
                short(math.exp(log_b)) * N ** short(c),
            )
        )
    return min(fits, key=lambda fit: fit[0])[1]
