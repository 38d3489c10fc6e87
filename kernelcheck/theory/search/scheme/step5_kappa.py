"""Step 5: constants κ and γ such that the default step lowers Ψ by at least κΨ^(1-γ).

The default step lowers Ψ by at least δ²/ψ″(ρ(2δ)). Two earlier steps turn that into a function of Ψ:

- step 2 has a G with ψ″(ρ(2δ)) ≤ G(δ), for which δ²/G(δ) rises with δ;
- step 4 has a d with δ ≥ d(Ψ).

So the decrease is at least d²/G(d). It remains to bound that from below by one power of Ψ, for Ψ ≥ 1:

    d²/G(d) ≥ Ψ^power/Q,   so that γ = 1 - power and κ = 1/Q.

Q is a constant, unless G has logarithms. Then Q holds log Ψ, and step 7 takes it at Ψ₀, where it is largest.

**With free parameters**, or if D has no order in powers and logarithms, we count degrees. Let d = cΨʳ.
As Ψ ≥ 1, a factor (k + ld)ᵉ of G(d) is at most (k + lc)ᵉΨ^(re). So G(d) ≤ total·Ψ^(ra), where a is the
largest degree of a term of G. Hence power = r(2 - a) and Q = total/c².

Take ψ(t) = (t² - 1)/2 + (t^(1-q) - 1)/(q - 1) with q > 1. Steps 2 and 4 give:

>>> from kernelcheck.theory.search.scheme.step2_decrease import bound_curvature
>>> from kernelcheck.theory.search.scheme.step4_delta import bound_delta
>>> def G_and_d(groundwork):
...     return [step(groundwork).statement.claim.rhs for step in (bound_curvature, bound_delta)]
>>> q = sp.Symbol("q", real=True)
>>> family = Groundwork.of((T**2 - 1) / 2 + (T ** (1 - q) - 1) / (q - 1), Span(q, ONE))
>>> G, d = G_and_d(family)
>>> G, d
(q*(4*delta + 1)**((q + 1)/q) + 1, sqrt(2)*sqrt(Psi)/2)

Here c = 1/√2, r = 1/2 and a = (q + 1)/q. As 1 + 4d ≤ (1 + 2√2)√Ψ, total = q(1 + 2√2)ᵃ + 1.

>>> (descent,) = bound_descent(family, G, d)
>>> descent.power
(q - 1)/(2*q)
>>> descent.Q
2*(q*(1 + 2*sqrt(2))**((q + 1)/q) + 1)

So γ = (q + 1)/(2q), as in the paper, and κ is of the order 1/q.

**Without free parameters** the power comes from the dominant terms of ψ, and the constant is fitted:
estimated from samples, rounded to the safe side, and proved. It is fitted up to three times:

1. against δ²/G(δ), at the least δ that Ψ allows. By Theorem 4.9 that is ψ′(ϱ(Ψ))/2, which is at least d;
2. against the decrease without G, which is D(Ψ) = δ²/ψ″(ρ(2δ)) at that δ. This needs (14-c) and (14-d);
3. against D again, but only for those Ψ that ensure δ ≥ 1, which the paper assumes throughout.

For the logarithmic kernel the power is 0, so γ = 1. The last line is the paper's κ = 1/19.

>>> member = Groundwork.of((T**2 - 1) / 2 - sp.log(T))
>>> for descent in bound_descent(member, *G_and_d(member)):
...     print(f"decrease ≥ Ψ^{descent.power}/{float(descent.Q):.3g} for Ψ ≥ {float(descent.least):.4g}")
decrease ≥ Ψ^0/34 for Ψ ≥ 1
decrease ≥ Ψ^0/20.4 for Ψ ≥ 1
decrease ≥ Ψ^0/19 for Ψ ≥ 1.532

In the code, `groundwork.by(rule, claim, span)` has a rule of `theory/lemmas` prove a claim, and each call
on a `chain` proves one inequality, small ≤ large. Both raise NoBound if they cannot. The theorems stay with
the search, where the later calls find them. Besides:

- `chain.monotone(small, large, f, *pairs)` has a smaller and a larger value for each argument of f;
- `chain.combine(small, large, known)` adds up the inequalities in `known`, each with its multiplier;
- `groundwork.least` is the least Ψ that is covered: 1, or τ if τ < 1;
- `subject.meaning` puts the kernel's own formulas for ψ, ψ′ and the like.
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
from kernelcheck.proof.tactics.estimates import Chain, NoBound, tidied
from kernelcheck.proof.tactics.search import Result, Search
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.lemmas.subject import Branch
from kernelcheck.theory.search.prover import changes
from kernelcheck.theory.search.scheme.groundwork import Groundwork
from kernelcheck.theory.search.scheme.growth import logarithms

_WORTHWHILE = sp.Rational(99, 100)  # a second constant must gain 1% on the first


class Descent(NamedTuple):
    """The decrease is at least Ψ^power/Q for Ψ ≥ least. The theorem says so of D(Ψ)."""

    power: sp.Expr
    Q: sp.Expr
    least: sp.Expr
    theorem: Theorem


class _TermBound(NamedTuple):
    """A term of G(d), with its bound: term ≤ factor·Ψ^(r·degree)."""

    term: sp.Expr
    factor: sp.Expr
    degree: sp.Expr


def bound_descent(groundwork: Groundwork, G: sp.Expr, d: sp.Expr) -> Iterator[Descent]:
    """The bounds on the decrease, from G(δ) of step 2 and d(Ψ) of step 4.

    Each has a better constant than the one before. The last may hold only where Ψ ensures δ ≥ 1.
    """
    if groundwork.free or groundwork.asymptotics.decrease is None:
        yield _by_degrees(groundwork, G, d)
    else:
        yield from _fitted(groundwork, G, d)


def _concluded(groundwork: Groundwork, power: sp.Expr, Q: sp.Expr, least: sp.Expr) -> Descent:
    """Restates a bound that is proved for every vector v as D(Ψ) ≥ Ψ^power/Q.

    D(Ψ) is the value of δ²/ψ″(ρ(2δ)) at v = (ϱ(Ψ), 1, …, 1), so that is a special case: the rule
    `worst_vector`.
    """
    Psi = groundwork.subject.Psi
    gain, span = Psi**power / Q, groundwork.up_to_cap(Psi, least)
    claim = Relation(DECREASE(Psi), ">=", gain)
    theorem = groundwork.search.recall(groundwork.goal(claim, span))
    if theorem is None:
        fact = groundwork.descent(gain)
        theorem = groundwork.by(
            "worst_vector", claim, span, name=fact.name, terms=fact.terms, cap=groundwork.cap
        )
    return Descent(power, Q, least, theorem)


def _by_degrees(groundwork: Groundwork, G: sp.Expr, d: sp.Expr) -> Descent:
    """The bound for a family: with d = cΨʳ, G(d) ≤ total·Ψ^(ra), and so d²/G(d) ≥ c²Ψ^(r(2-a))/total."""
    Psi, delta = groundwork.subject.Psi, groundwork.subject.delta
    span = Span(Psi, ONE, sp.oo, True)
    chain = groundwork.chain(span)
    c, Psi_to_r = d.as_independent(Psi, as_Add=False)
    r = ZERO if Psi_to_r == 1 else Psi_to_r.as_base_exp()[1]

    # Each term of G(d) is at most its factor times Ψ^(r·degree), and so times Ψ^(ra).
    bounds = [_bound_term(chain, term, delta, Psi, d, r) for term in sp.Add.make_args(G)]
    a = _largest(groundwork, [bound.degree for bound in bounds])
    highest = Psi ** (r * a)
    known = []
    for term, factor, degree in bounds:
        own = Psi ** (r * degree)
        chain.monotone(own, highest, "Pow", (Psi, Psi), (r * degree, r * a))
        known += [(ONE, Relation(term, "<=", factor * own)), (factor, Relation(own, "<=", highest))]

    # Add up: G(d) ≤ total·Ψ^(ra).
    total = sp.Add(*(bound.factor for bound in bounds))
    G_at_d, above = put(G, {delta: d}), total * highest
    chain.combine(G_at_d, above, known)

    # Take reciprocals, and multiply by d².
    power = tidied(r * (2 - a))
    Q = sp.Mul(c**-2, total, evaluate=c**2 == 1 or not total.is_Add)  # 1/c² stays outside a sum
    gain = Psi**power / Q
    chain.monotone(1 / above, 1 / G_at_d, "reciprocal", (G_at_d, above), (-ONE, -ONE))
    chain.combine(gain, d**2 / G_at_d, [(d**2, Relation(1 / above, "<=", 1 / G_at_d))])
    rule, data = groundwork.descent_rule(G, d)
    groundwork.by(rule, groundwork.descent(gain), span, **data)
    return _concluded(groundwork, power, Q, ONE)


def _bound_term(
    chain: Chain, term: sp.Expr, delta: sp.Symbol, Psi: sp.Symbol, d: sp.Expr, r: sp.Expr
) -> _TermBound:
    """Bounds one term of G(δ) at δ = d = cΨʳ, factor by factor."""
    c, Psi_to_r = d.as_independent(Psi, as_Add=False)
    pairs, factor, degree = [], ONE, ZERO
    for g in sp.Mul.make_args(term):
        base, e = g.as_base_exp()
        g_at_d = put(g, {delta: d})
        if base.has(delta) and base.is_polynomial(delta):  # (k + ld)ᵉ ≤ (k + lc)ᵉΨ^(re)
            at_d, at_c = put(base, {delta: d}), put(base, {delta: c})
            chain.prove(at_d, at_c * Psi_to_r)
            above = chain.monotone(g_at_d, at_c**e * Psi ** (r * e), "Pow", (at_d, at_c * Psi_to_r), (e, e))
            pairs.append((g_at_d, above))
            factor *= at_c**e
            degree += e
        else:  # a constant or a logarithm goes into Q as it is
            pairs.append((g_at_d, g_at_d))
            factor *= g_at_d
    term_at_d = put(term, {delta: d})
    chain.monotone(term_at_d, factor * Psi ** (r * degree), "Mul", *pairs)
    return _TermBound(term_at_d, factor, degree)


def _largest(groundwork: Groundwork, degrees: list[sp.Expr]) -> sp.Expr:
    """The degree that seems to be the largest for all the parameters, by samples."""

    def dominates(degree: sp.Expr) -> int:
        """How many of the degrees are never above this one."""
        excesses = (supremum(groundwork.free, small=other - degree, large=ONE) for other in degrees)
        return sum(excess <= 0 for excess in excesses)

    return max(degrees, key=dominates)


def _fitted(groundwork: Groundwork, G: sp.Expr, d: sp.Expr) -> Iterator[Descent]:
    """The bounds for a kernel without free parameters: the first fit, and then the sharper ones."""
    power, logs = _shape(groundwork)
    form = groundwork.subject.Psi**power / logs
    first = from_steps(groundwork, G, d, form)
    if first is None:
        raise NoBound("no constant was proved")
    yield _concluded(groundwork, power, first.constant * logs, groundwork.least)
    if logs == 1 and not groundwork.cap and groundwork.holds("14-c", "14-d"):
        yield from _sharpened(groundwork, power, first.constant)


def _shape(groundwork: Groundwork) -> tuple[sp.Expr, sp.Expr]:
    """The power and the product of logarithms for which D(Ψ) is at least of the order Ψ^power/logs.

    An order is kept as its exponents of Ψ, log Ψ, log log Ψ and so on. For the barrier exp(1/t),
    D = Θ(√Ψ/(log Ψ)²) has `powers` (1/2, -2, 0, 0), and δ = Θ(√Ψ) has `slope` (1/2, 0, 0, 0).
    """
    powers, slope = groundwork.asymptotics.decrease, groundwork.asymptotics.slope
    assert powers is not None and slope is not None
    power, *of_logarithms = powers
    # A factor of D that falls with Ψ goes into κ at Ψ₀, as in Section 6.2 of the framework paper.
    # One that rises is dropped.
    falls = next((sign(p) for p in of_logarithms if p != 0), -1) == -1
    kept = [p if falls and sign(p) == -1 else ZERO for p in of_logarithms]
    # G holds logarithms of δ, so these are written in δ's power of Ψ too. If that is 0, Ψ itself serves.
    delta = groundwork.subject.Psi ** (slope[0] or 1)
    return power, 1 / logarithms(delta, (power, *kept))


def _sharpened(groundwork: Groundwork, power: sp.Expr, first_constant: sp.Rational) -> Iterator[Descent]:
    """The second and third fit, against D itself. Each is given only if it beats the constant before it."""
    Psi = groundwork.subject.Psi
    form, whole = Psi**power, Span(Psi, groundwork.least, sp.oo, True)
    cut = _where_delta_is_large(groundwork)
    parts: tuple[Span, ...] = (whole,)
    if cut > groundwork.least:
        parts = (replace(whole, hi=cut, hi_closed=True), replace(whole, lo=cut))
    fits = [_against_decrease(groundwork, form, part) for part in parts]
    constants = [first_constant if fit is None else fit.constant for fit in fits]
    C, beyond_cut = max(constants), constants[-1]
    if first_constant * _WORTHWHILE > C:
        for part, constant in zip(parts, constants, strict=True):
            groundwork.chain(part, on_kernel=True).through(form / C, form / constant, DECREASE(Psi))
        if len(parts) > 1:
            groundwork.by("split", Relation(DECREASE(Psi), ">=", form / C), whole, parts=parts)
        groundwork.by("lemma_4_7", Fact("descent", (form / C, Psi)), whole)
        yield _concluded(groundwork, power, C, groundwork.least)
    if beyond_cut < min(C, first_constant):
        yield _concluded(groundwork, power, beyond_cut, cut)


def from_steps(groundwork: Groundwork, G: sp.Expr, d: sp.Expr, form: sp.Expr) -> Fit | None:
    """Fits the least C with form/C ≤ d²/G(d), where `form` is a formula in Ψ.

    With (14-c), Theorem 4.9 gives the better d = ψ′(ϱ(Ψ))/2. The samples are then taken in t = ϱ(Ψ),
    where Ψ = ψ(t) and d = ψ′(t)/2 are explicit.
    """
    Psi, delta, kernel = groundwork.subject.Psi, groundwork.subject.delta, groundwork.kernel
    span = Span(Psi, groundwork.least, sp.oo, True)
    if groundwork.holds("14-c"):
        d = DPSI(VARRHO(Psi)) / 2
        groundwork.by("theorem_4_9", Fact("proximity", (d, Psi)), span)
        sampled = _span_of_t(groundwork, span)
        small, large = put(form, {Psi: kernel.psi}) * put(G, {delta: kernel.dpsi / 2}), kernel.dpsi**2 / 4
    else:
        sampled = span
        small, large = form * put(G, {delta: d}), d**2

    rule, data = groundwork.descent_rule(G, d)

    def attempt(search: Search, C: sp.Expr) -> Result:
        return search.by(rule, groundwork.goal(groundwork.descent(form / C), span), **data)

    return least_constant(groundwork.search, small, large, sampled, attempt)


def _span_of_t(groundwork: Groundwork, span: Span) -> Span:
    """A span that holds t = ϱ(Ψ) for every Ψ of this one."""
    return next(changes(groundwork.within(span), VARRHO(span.variable))).span


def _where_delta_is_large(groundwork: Groundwork) -> sp.Expr:
    """A Ψ just below the one from which δ ≥ 1 is ensured, that is, at which ψ′(ϱ(Ψ))/2 = 1."""
    with suppress(NotEnclosed), precision():  # unless ψ′ stays below 2
        t = Branch(groundwork.kernel.dpsi / 2, 1).at(ONE).lo  # the t ≥ 1 with ψ′(t)/2 = 1
        return round_down(program(groundwork.kernel.psi, T).ball(t), 4)
    return groundwork.least


def _against_decrease(groundwork: Groundwork, form: sp.Expr, span: Span) -> Fit | None:
    """Fits the least C with form/C ≤ D(Ψ) on this span of Ψ.

    At t = ϱ(Ψ), D is ψ′(t)²/(4ψ″(ρ(ψ′(t)))). The ρ in it is a root, which is enclosed in balls.
    """
    Psi, kernel = span.variable, groundwork.kernel
    span_of_t = _span_of_t(groundwork, span)
    curvature = groundwork.subject.meaning(D2PSI(RHO(DPSI(T))))

    def attempt(search: Search, C: sp.Expr) -> Result:
        goal = groundwork.goal(Relation(DECREASE(Psi), ">=", form / C), span)
        return search.by("inverse", goal, call=VARRHO(Psi), variable=Psi, span=span_of_t)

    small = 4 * curvature * put(form, {Psi: kernel.psi})
    return least_constant(groundwork.search, small, kernel.dpsi**2, span_of_t, attempt)
