"""The sharpened κ of step 5: the gain is at least κΨᵉ, where κ is within three digits of the best.

The report's proof of that encloses ρ as a root, which Coq cannot follow. So it is proved anew, in two parts.

- **Cells**, from the least Ψ up to some b. The gain at a cell's foot (`levels`) covers κΨᵉ at its top.
- **A tail**, from b on. With Y = 4δ, let ψ ≤ H(2ψ′)ᵏ far to the right, and ψ″ ≤ g(-ψ′)ᵃ near 0. Then
  Ψ ≤ HYᵏ, and the gain is at least Y^(2-a)/(16g). That is enough if a = 2 - ke and 16κHᵉg ≤ 1.

For ψ = t²/2 + 1/t - 3/2 we have e = 1/4, k = 2 and a = 3/2. Far out H tends to 1/8 and g to 2, so that 1/κ
may be anything above 16·2/8^(1/4) = 19.03. The report has 22.3, which is what Ψ = 1 needs.
"""

from typing import NamedTuple

import sympy as sp

from kernelcheck.coq.conditions import for_all
from kernelcheck.coq.facts import OfFact, fact_of, is_kernel
from kernelcheck.coq.identities import equal
from kernelcheck.coq.levels import (
    Level,
    Levels,
    gain_from,
    gains_by_points,
    in_balls,
    in_numbers,
    written_out,
)
from kernelcheck.coq.reasoning import Reasoner
from kernelcheck.coq.script import less
from kernelcheck.coq.terms import ONE, ZERO, Term, Untranslatable, call, from_sympy, number, variable
from kernelcheck.formula.symbols import D2PSI, DPSI, Relation, T
from kernelcheck.kernel.model import Kernel
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.rounding import round_down
from kernelcheck.proof.statement import Span, Statement
from kernelcheck.proof.theorem import Proof
from kernelcheck.theory.lemmas.subject import Subject
from kernelcheck.theory.search.scheme.growth import Growth

_MOST_CELLS = 150
_FAR = 24  # the samples reach z = 1 + 2^24
_AMPLE = 1.25  # a ratio of slack with which the tail's two inequalities are easy


class _Tail(NamedTuple):
    """ψ ≤ H(2ψ′)ᵏ from the level's z on, and ψ″ ≤ g(-ψ′)ᵃ up to its t."""

    level: Level
    H: sp.Rational
    g: sp.Rational
    k: sp.Rational
    a: sp.Expr


def _tail(kernel: Kernel, levels: Levels, kappa: sp.Rational, e: sp.Expr) -> _Tail:
    """By samples, the first tail that has half of the slack of the farthest."""
    powers = Growth.of(kernel).slope
    if powers is None or not (powers[0].is_Rational and powers[0] > 0):
        raise Untranslatable("δ does not grow as a power of Ψ")
    k = 1 / powers[0]
    a, functions = 2 - k * e, levels.functions
    tails, H, g = [], constant(sp.S.Zero), constant(sp.S.Zero)
    for level in (levels.at(1 + sp.Integer(2) ** i) for i in range(_FAR, -1, -1)):
        z, t = constant(level.z), constant(level.t)
        slope = 2 * functions.dpsi.ball(z)
        H = H.max(functions.psi.ball(z) / slope ** constant(k))
        H = H.max(slope ** constant(2 - k) / (4 * constant(k) * functions.d2psi.ball(z)))
        g = g.max(functions.d2psi.ball(t) / (-functions.dpsi.ball(t)) ** constant(a))
        tails.append((level, H, g, float(1 / (16 * constant(kappa) * H ** constant(e) * g))))
    *_, most_slack = tails[0]
    if most_slack <= 1.001:
        raise Untranslatable("κ is too close to its limit for large Ψ")
    level, H, g, slack = [tail for tail in tails if tail[-1] >= min(_AMPLE, most_slack**0.5)][-1]
    share = min(slack, _AMPLE) ** (0.9 / (1 + float(e)))  # H and g are raised by the same factor
    return _Tail(level, round_down(H * share, 5), round_down(g * share, 5), k, a)


def _cells(
    levels: Levels, kappa: sp.Rational, e: sp.Expr, least: sp.Rational, top: sp.Rational
) -> list[Level]:
    """Each cell is as wide as the gain at its foot allows."""
    cells: list[Level] = []
    Psi = least
    while Psi < top:
        cells.append(level := levels.starting_at(Psi))
        Psi = levels.below((1 / constant(kappa * level.cost) * (1 - 1e-5)) ** constant(1 / e))
        if Psi <= level.Psi or len(cells) > _MOST_CELLS:
            raise Untranslatable(f"κ is too close to the best one for {_MOST_CELLS} cells")
    return cells


def _signs(scope: Reasoner, e: Term) -> str:
    """A proof of the signs that a lemma asks for. They are of rational numbers, and of e."""
    return f"ltac:(generalize {scope.show(less(ZERO, e, False))}; clear; lra)"


def _beyond(scope: Reasoner, kappa: sp.Rational, e: sp.Expr, tail: _Tail) -> str:
    """A proof of `descends_from` the tail's level."""
    f, t, level = scope.source.kernel, variable(T), tail.level

    def asked(span: Span, relation: Relation) -> Proof:
        domain = (*scope.source.parameters(scope.domain), span)
        return scope.source.proved(Statement(relation, domain, (), scope.source.definition))

    right, left = Span(T, level.z, sp.oo, True), Span(T, sp.S.Zero, level.t, False, True)
    steeper = 4 * tail.k * tail.H * (2 * DPSI(T)) ** (tail.k - 2) * D2PSI(T)  # than ψ′, as a ratio
    grows = asked(right, Relation(sp.S.One, "<=", steeper))
    steep = asked(left, Relation(D2PSI(T), "<=", tail.g * (-DPSI(T)) ** tail.a))

    terms = [from_sympy(x) for x in (kappa, e, level.Psi, level.z, level.t, tail.H, tail.k, tail.g, tail.a)]
    kappa_, e_, b, z, t0, H, k, g, a = terms
    j, slope, curvature = from_sympy(tail.k - 2), call("D1", f, t), call("D2", f, t)
    psi, kernel = call(str(f.label), *f.args, z), is_kernel(scope)

    def power_of_slope(at: Term, exponent: Term) -> Term:
        return call("Rpower", number(2) * slope.put({t: at}), exponent)

    at_start = written_out(scope, less(psi, H * power_of_slope(z, k), False))
    ratio = less(ONE, number(4) * k * H * power_of_slope(t, j) * curvature, False)
    further_out = for_all(scope, right, ratio, grows)
    reasons = [
        written_out(scope, less(psi, b, False)),
        written_out(scope, less(-slope.put({t: t0}), number(2) * slope.put({t: z}), False)),
        in_numbers(scope, less(number(16) * kappa_ * call("Rpower", H, e_) * g, ONE, False)),
        f"(below_power_of_slope {z} {H} {k} {j} {kernel} ltac:(clear; lra) {at_start} {further_out})",
        for_all(scope, left, less(curvature, g * call("Rpower", -slope, a), False), steep),
    ]
    conditions = f"{kernel} {scope.holds('14-c')} {_signs(scope, e_)} {equal(scope, k * e_ + a, number(2))}"
    return f"(power_tail {' '.join(map(str, terms))} {conditions} {' '.join(reasons)})"


def lemma_4_7(scope: Reasoner, proof: Proof) -> str:
    gain, Psi = fact_of(proof).terms
    kernel, span = Subject(proof.statement).kernel, proof.statement.span(Psi)
    kappa, shape = gain.as_independent(Psi, as_Add=False)
    base, e = (Psi, sp.S.Zero) if shape == 1 else shape.as_base_exp()
    if scope.source.kernel.args or base != Psi or not (kappa.is_Rational and span.lo.is_Rational):
        raise Untranslatable("it uses a numerical inverse")

    rising = f"(c14d_everywhere 0 {scope.holds('14-d')})"
    by_points = gains_by_points(scope, is_kernel(scope), rising)
    with in_balls():
        levels = Levels(kernel)
        tail = _tail(kernel, levels, kappa, e) if e else None
        cells = _cells(levels, kappa, e, span.lo, tail.level.Psi) if tail else [levels.starting_at(span.lo)]

    f, k, power = scope.source.kernel, from_sympy(kappa), from_sympy(e)
    if tail is None:
        (only,) = cells
        if kappa * only.cost > 1:
            raise Untranslatable("κ is too close to the best one")
        lowest = only.Psi
        known = f"(@power_zero {f} {k} _ _ {gain_from(scope, by_points, only)} ltac:(clear; lra))"
    else:
        lowest = tail.level.Psi
        known = scope.have(
            f"descends_from {f} {k} {power} {from_sympy(lowest)}", _beyond(scope, kappa, e, tail)
        )
        signs = _signs(scope, power)
        for cell in reversed(cells):
            top = call("Rpower", from_sympy(lowest), power)
            enough = in_numbers(scope, less(k * top, ONE / from_sympy(cell.cost), False))
            lowest, terms = cell.Psi, f"{f} {k} {power} {from_sympy(cell.Psi)} {from_sympy(lowest)} _"
            extended = f"@power_cell {terms} {gain_from(scope, by_points, cell)} {signs} {enough} {known}"
            known = scope.have(f"descends_from {f} {k} {power} {from_sympy(lowest)}", extended)

    level = scope.term(Psi)
    there = f"({known} {level} {scope.show(less(from_sympy(lowest), level, False))})"
    same = equal(scope, scope.term(gain), k * call("Rpower", level, power))
    return f"(descends_at_least {scope.term(gain)} {there} (Req_le _ _ {same}))"


TRANSLATIONS: dict[tuple[str, str], OfFact] = {("descent", "lemma_4_7"): lemma_4_7}
