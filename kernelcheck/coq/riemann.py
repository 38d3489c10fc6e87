"""The certified count of an outer iteration: Ψ₀ by Theorem 3.2, and an upper sum of 1/D from τ to Ψ₀.

The cuts are chosen anew, since each costs Coq time: cells are halved only until the sum is at most the
report's number.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import sympy as sp

from kernelcheck.coq.conditions import inequality
from kernelcheck.coq.explicit import relations
from kernelcheck.coq.facts import from_threshold, good_up_to, is_kernel
from kernelcheck.coq.levels import (
    DIGITS,
    Level,
    Levels,
    formula,
    gain_from,
    gains_by_points,
    in_balls,
    in_numbers,
)
from kernelcheck.coq.reasoning import Reasoner
from kernelcheck.coq.script import less
from kernelcheck.coq.terms import ONE, ZERO, from_sympy, number, variable
from kernelcheck.formula.symbols import T
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.rounding import round_down
from kernelcheck.proof.theorem import Proof
from kernelcheck.theory.lemmas.counts import Setting
from kernelcheck.theory.lemmas.steps import read_cap
from kernelcheck.theory.lemmas.subject import Subject

MOST_CELLS = 250


class Paid(NamedTuple):
    """An outer iteration has at most `inner` inner ones. The proofs are of `after_update` and of `pays`."""

    Psi0: sp.Expr
    inner: sp.Expr
    after_update: str
    pays: str


def _area(cuts: list[Level], Psi0: sp.Rational) -> sp.Rational:
    tops = [*(level.Psi for level in cuts[1:]), Psi0]
    return sum((level.cost * (top - level.Psi) for level, top in zip(cuts, tops, strict=True)), sp.S.Zero)


def _cuts(levels: Levels, tau: sp.Rational, Psi0: sp.Rational, wanted: sp.Expr) -> list[Level]:
    """The feet of the cells. The one whose upper and lower sum differ most is halved first."""
    cuts = [levels.starting_at(tau), levels.starting_at(Psi0)]
    while _area(cuts[:-1], Psi0) > wanted and len(cuts) <= MOST_CELLS:
        foot, top = max(
            pairwise(cuts), key=lambda cell: (cell[1].Psi - cell[0].Psi) * (cell[0].cost - cell[1].cost)
        )
        middle = levels.at(1 + round_down(constant((foot.z - 1) * (top.z - 1)).sqrt(), levels.digits))
        if not foot.Psi < middle.Psi < top.Psi:
            break
        cuts.insert(cuts.index(top), middle)
    return cuts[:-1]


def riemann_sum(scope: Reasoner, proof: Proof, setting: Setting, handicap: sp.Expr, wanted: sp.Expr) -> Paid:
    """With more than `wanted` inner iterations only if that would take too many cells."""
    f, kernel, factor = scope.source.kernel, is_kernel(scope), 1 + 2 * handicap
    if (capped := read_cap(proof.data["cap"])) is None:
        threshold, rising = ZERO, f"(c14d_everywhere 0 {scope.holds('14-d')})"
    else:
        threshold, condition = scope.term(capped.threshold), inequality("14-d", f, variable(T))
        rising = from_threshold(scope, capped.threshold, condition, relations(proof)[-1], closed=False)
    rising = scope.have(f"@c14d_from {f} {threshold}", rising)
    by_points = gains_by_points(scope, kernel, rising)

    with in_balls(setting.bits):
        # Ψ₀ may be as little as θτ above τ, and the sum needs the digits of that difference.
        digits = DIGITS + int(-math.log10(float(setting.theta)))
        levels = Levels(Subject(proof.statement).kernel, digits)
        z = 1 + levels.above(levels.functions.varrho.at(setting.tau / setting.n).hi - 1)
        y = 1 + levels.above(constant(z / sp.sqrt(1 - setting.theta)) - 1)
        Psi0 = levels.above(setting.n * levels.functions.psi.ball(constant(y)))
        lowest = setting.tau if setting.tau.is_Rational else levels.below(constant(setting.tau))
        cuts = _cuts(levels, lowest, Psi0, wanted / factor)
    inner = max(wanted, sp.ceiling(factor * _area(cuts, Psi0)))

    n, theta, tau, top, z_, y_ = map(
        from_sympy, (sp.Integer(setting.n), setting.theta, setting.tau, Psi0, z, y)
    )
    signs = (less(ZERO, n), less(ZERO, theta), less(theta, ONE), less(ONE, z_), less(ZERO, y_))
    reasons = [scope.holds("14-e"), *map(scope.show, (*signs, less(z_**2, (ONE - theta) * y_**2, False)))]
    for claim in (less(tau, n * formula(scope, 0, z_), False), less(n * formula(scope, 0, y_), top, False)):
        reasons.append(in_numbers(scope, claim))
    after_update = f"(theorem_3_2 {kernel} {n} {theta} {tau} {top} {z_} {y_} {' '.join(reasons)})"

    known, area, last = f"(no_cell {f} {threshold} {top})", sp.S.Zero, Psi0
    for level in reversed(cuts):
        area, last = area + level.cost * (last - level.Psi), level.Psi
        summed = f"upper_sum {f} {threshold} {from_sympy(last)} {top} {from_sympy(area)}"
        known = scope.have(
            summed,
            f"sum_cell {from_sympy(area)} {gain_from(scope, by_points, level)} {known} ltac:(clear; lra)",
        )
    h = from_sympy(handicap)
    needs = (
        less(ZERO, h, False),
        less(from_sympy(last), tau, False),
        less((ONE + number(2) * h) * from_sympy(area), from_sympy(inner), False),
    )
    reasons = [good_up_to(scope, proof, top), known, *map(scope.show, needs)]
    pays = f"(riemann_sum {h} {tau} {inner} {' '.join(reasons)})"
    return Paid(Psi0, inner, after_update, pays)
