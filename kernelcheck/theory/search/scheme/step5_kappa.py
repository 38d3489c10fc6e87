"""Step 5: the default step lowers Ψ by at least K(Ψ) = Ψ^(1-γ)/Q(Ψ), where Q is a constant or has logarithms.

K is d²/G(d), from steps 2 and 4, made simple. Without free parameters, fitting sharpens its constant.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import D2PSI, DECREASE, DPSI, RHO, VARRHO, Relation, T
from kernelcheck.numeric.balls import program
from kernelcheck.numeric.exact import put
from kernelcheck.numeric.intervals import NotEnclosed, precision
from kernelcheck.numeric.rounding import round_down
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.statement import ONE, ZERO, Fact, Span
from kernelcheck.proof.tactics.best_constant import Fit, least_constant, supremum
from kernelcheck.proof.tactics.estimates import NoBound, tidied
from kernelcheck.proof.tactics.search import Result, Search
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.lemmas.subject import Branch
from kernelcheck.theory.search.prover import changes
from kernelcheck.theory.search.scheme.groundwork import Groundwork
from kernelcheck.theory.search.scheme.growth import logarithms


class Descent(NamedTuple):
    """K(Ψ) = Ψ^power/Q from `least` on, with the theorem that D(Ψ) is at least that."""

    power: sp.Expr
    Q: sp.Expr
    least: sp.Expr
    theorem: Theorem


def bound_descent(groundwork: Groundwork, G: sp.Expr, d: sp.Expr) -> Iterator[Descent]:
    """Each is better than the one before, or holds only where Ψ ensures δ ≥ 1."""
    if groundwork.free or groundwork.asymptotics.decrease is None:
        yield _by_degrees(groundwork, G, d)
    else:
        yield from _fitted(groundwork, G, d)


def _concluded(groundwork: Groundwork, power: sp.Expr, Q: sp.Expr, least: sp.Expr) -> Descent:
    Psi = groundwork.subject.Psi
    K, span = Psi**power / Q, groundwork.up_to_cap(Psi, least)
    claim = Relation(DECREASE(Psi), ">=", K)
    theorem = groundwork.search.recall(groundwork.goal(claim, span)) or groundwork.by(
        "worst_vector", claim, span, name="descent", terms=groundwork.descent(K).terms, cap=groundwork.cap
    )
    return Descent(power, Q, least, theorem)


def _by_degrees(groundwork: Groundwork, G: sp.Expr, d: sp.Expr) -> Descent:
    """With d = cΨʳ and Ψ ≥ 1, each factor (k + d)ᵉ of G(d) is at most (k + c)ᵉΨ^(re)."""
    Psi, delta = groundwork.subject.Psi, groundwork.subject.delta
    span = Span(Psi, ONE, sp.oo, True)
    chain, (c, root) = groundwork.chain(span), d.as_independent(Psi, as_Add=False)
    r = root.as_base_exp()[1] if root != 1 else ZERO
    terms = []  # each term of G(d), and the factor and the power of Ψ in its bound
    for term in sp.Add.make_args(G):
        pairs, degree, factor = [], ZERO, ONE
        for g in sp.Mul.make_args(term):
            base, e = g.as_base_exp()
            low = high = put(g, {delta: d})
            if base.has(delta) and base.is_polynomial(delta):
                start = put(base, {delta: c})
                chain.prove(put(base, {delta: d}), start * root)
                high = chain.monotone(
                    low, start**e * Psi ** (r * e), "Pow", (put(base, {delta: d}), start * root), (e, e)
                )
                degree += e
            pairs.append((low, high))
            factor *= put(base, {delta: c}) ** e if base.has(delta) and base.is_polynomial(delta) else low
        low = put(term, {delta: d})
        chain.monotone(low, factor * Psi ** (r * degree), "Mul", *pairs)
        terms.append((low, factor, degree))
    a = max(
        (degree for _, _, degree in terms),
        key=lambda degree: sum(supremum(groundwork.free, other - degree, ONE) <= 0 for *_, other in terms),
    )
    known = []
    for low, factor, degree in terms:
        chain.monotone(Psi ** (r * degree), Psi ** (r * a), "Pow", (Psi, Psi), (r * degree, r * a))
        known += [
            (ONE, Relation(low, "<=", factor * Psi ** (r * degree))),
            (factor, Relation(Psi ** (r * degree), "<=", Psi ** (r * a))),
        ]
    total, at_d = sp.Add(*(factor for _, factor, _ in terms)), put(G, {delta: d})
    chain.combine(at_d, total * Psi ** (r * a), known)
    power, Q = tidied(r * (2 - a)), sp.Mul(c**-2, total, evaluate=c**2 == 1 or not total.is_Add)
    K = Psi**power / Q
    chain.monotone(
        1 / (total * Psi ** (r * a)), 1 / at_d, "reciprocal", (at_d, total * Psi ** (r * a)), (-ONE, -ONE)
    )
    chain.combine(K, d**2 / at_d, [(d**2, Relation(1 / (total * Psi ** (r * a)), "<=", 1 / at_d))])
    groundwork.by("descent", groundwork.descent(K), span, G=G, d=d)
    return _concluded(groundwork, power, Q, ONE)


def _fitted(groundwork: Groundwork, G: sp.Expr, d: sp.Expr) -> Iterator[Descent]:
    Psi, powers, slope = groundwork.subject.Psi, groundwork.asymptotics.decrease, groundwork.asymptotics.slope
    assert powers is not None and slope is not None
    # A factor that falls with Ψ goes into κ at Ψ₀, as in section 6.2. One that rises cannot.
    falls = next((sign(p) for p in powers[1:] if p != 0), -1) == -1
    logs = 1 / logarithms(
        Psi ** (slope[0] or 1), tuple(p if falls and sign(p) == -1 else ZERO for p in powers)
    )
    form, whole = Psi ** powers[0] / logs, Span(Psi, groundwork.least, sp.oo, True)
    if (first := from_steps(groundwork, G, d, form)) is None:
        raise NoBound("no constant was proved")
    yield _concluded(groundwork, powers[0], first.constant * logs, groundwork.least)
    if logs != 1 or groundwork.cap or not groundwork.holds("14-c", "14-d"):
        return
    # The paper takes τ so large that δ ≥ 1, which may allow a better κ.
    cut = _where_delta_is_large(groundwork)
    parts = (
        (replace(whole, hi=cut, hi_closed=True), replace(whole, lo=cut))
        if cut > groundwork.least
        else (whole,)
    )
    fits = [_against_decrease(groundwork, form, part) for part in parts]
    constants = [first.constant if fit is None else fit.constant for fit in fits]
    if (C := max(constants)) < first.constant * sp.Rational(99, 100):
        claim = Relation(DECREASE(Psi), ">=", form / C)
        for part, fit in zip(parts, fits, strict=True):
            assert fit is not None
            groundwork.chain(part, on_kernel=True).through(form / C, form / fit.constant, DECREASE(Psi))
        if parts[1:]:
            groundwork.by("split", claim, whole, parts=parts)
        groundwork.by("lemma_4_7", Fact("descent", (form / C, Psi)), whole)
        yield _concluded(groundwork, powers[0], C, groundwork.least)
    if constants[-1] < min(C, first.constant):
        yield _concluded(groundwork, powers[0], constants[-1], cut)


def from_steps(groundwork: Groundwork, G: sp.Expr, d: sp.Expr, form: sp.Expr) -> Fit | None:
    """The least C for which form/C is a descent by step 2, with δ from Theorem 4.9 if that applies."""
    Psi, delta, kernel = groundwork.subject.Psi, groundwork.subject.delta, groundwork.kernel
    span = stretch = Span(Psi, groundwork.least, sp.oo, True)
    small, large = form * put(G, {delta: d}), d**2
    if groundwork.holds("14-c"):
        d = DPSI(VARRHO(Psi)) / 2
        groundwork.by("theorem_4_9", Fact("proximity", (d, Psi)), span)
        *_, stretch = next(changes(groundwork.within(span), d))
        small, large = put(form, {Psi: kernel.psi}) * put(G, {delta: kernel.dpsi / 2}), kernel.dpsi**2 / 4
    return least_constant(
        groundwork.search, small, large, stretch,
        lambda search, C: search.by("descent", groundwork.goal(groundwork.descent(form / C), span), G=G, d=d),
    )  # fmt: skip


def _where_delta_is_large(groundwork: Groundwork) -> sp.Expr:
    """A Ψ just below the one at which ψ′(ϱ(Ψ)) = 2."""
    with suppress(NotEnclosed), precision():  # unless ψ′ stays below 2
        return round_down(
            program(groundwork.kernel.psi, T).ball(Branch(groundwork.kernel.dpsi / 2, 1).at(ONE).lo), 4
        )
    return groundwork.least


def _against_decrease(groundwork: Groundwork, form: sp.Expr, span: Span) -> Fit | None:
    """Against D itself, in which ρ is a root that is enclosed in balls."""
    Psi, kernel = span.variable, groundwork.kernel
    *_, stretch = next(changes(groundwork.within(span), VARRHO(Psi)))
    curvature = groundwork.subject.meaning(D2PSI(RHO(DPSI(T))))

    def attempt(search: Search, C: sp.Expr) -> Result:
        goal = groundwork.goal(Relation(DECREASE(Psi), ">=", form / C), span)
        return search.by("inverse", goal, call=VARRHO(Psi), variable=Psi, span=stretch)

    small = 4 * curvature * put(form, {Psi: kernel.psi})
    return least_constant(groundwork.search, small, kernel.dpsi**2, stretch, attempt)
