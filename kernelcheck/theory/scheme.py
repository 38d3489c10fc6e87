"""Steps 1 to 7 of the scheme, as closed forms with proofs.

The orders of growth give each bound its form; its constant is the best that can then be proved. An
inequality about ρ(s) or ϱ(s) is proved as one about t, with s = -ψ′(t)/2 or s = ψ(t).
"""

from dataclasses import replace

import sympy as sp

from kernelcheck.formula.symbols import (
    D2PSI,
    DECREASE,
    DPSI,
    EPSILON,
    PSI,
    RHO,
    TAU,
    THETA,
    VARRHO,
    N,
    Operator,
    Relation,
    T,
)
from kernelcheck.frozen import FrozenMap
from kernelcheck.kernel.model import Kernel
from kernelcheck.numeric.balls import constant, program
from kernelcheck.numeric.exact import value_at
from kernelcheck.numeric.intervals import Interval, NotEnclosed, precision
from kernelcheck.numeric.rounding import round_down, round_up
from kernelcheck.proof.algebra import distribute
from kernelcheck.proof.asymptotics import trend
from kernelcheck.proof.expansion import ORIGIN, dominant_term
from kernelcheck.proof.fitting import Fit, least_constant
from kernelcheck.proof.prover import prove
from kernelcheck.proof.signs import sign
from kernelcheck.proof.span import Span
from kernelcheck.proof.verdict import Step, Verdict, conjunction
from kernelcheck.theory.count import ceiling
from kernelcheck.theory.finite import Reach
from kernelcheck.theory.growth import Growth, Powers, logarithms
from kernelcheck.theory.inverses import solved
from kernelcheck.theory.meaning import Branch, branch, meaning
from kernelcheck.theory.results import BIG_PSI, DELTA, PSI0, Bound, Lemma, S, Scheme

_ZERO, _ONE = sp.S.Zero, sp.S.One
_FORMULAS = (
    "rho_lower",
    "decrease_lower",
    "varrho_lower",
    "varrho_upper",
    "delta_lower",
    "gamma",
    "kappa",
    "psi0",
    "total",
)
_FAR = 1000
_SUBSTITUTED = {RHO: "Put s = -ψ′(t)/2, so that ρ(s) = t.", VARRHO: "Put s = ψ(t), so that ϱ(s) = t."}


class Derivation:
    """Derives the steps in turn. `scheme` gives what has been found so far."""

    def __init__(
        self, kernel: Kernel, psi_min: sp.Expr, reach: Reach | None, premise: Verdict, effort: float
    ) -> None:
        self._kernel, self._psi_min, self._premise, self._effort = kernel, psi_min, premise, effort
        self.growth = Growth.of(kernel, reach is not None)
        self._found: dict[str, sp.Expr] = {}
        self._lemmas: list[Lemma] = []
        self._rho, self._varrho = branch(kernel, RHO), branch(kernel, VARRHO)
        self._left, self._right = Span(T, _ZERO, _ONE, False, True), Span(T, _ONE, sp.oo, True)
        self._s, self._psi = Span(S, _ZERO, sp.oo, True), Span(BIG_PSI, psi_min, sp.oo, True)
        with precision():
            self._v = Span(T, 1 + round_down(self._varrho.at(psi_min).lo - 1, 5), sp.oo, True)
            if reach is not None:
                self._left = Span(T, reach.threshold, _ONE, True, True)
                s_max = round_down(program(self._rho.key, T).ball(constant(reach.threshold)), 4)
                self._s = replace(self._s, hi=s_max, hi_closed=True)
                self._psi = replace(self._psi, hi=reach.psi_max, hi_closed=True)
                self._v = replace(self._v, hi=round_up(self._varrho.at(reach.psi_max).hi, 5), hi_closed=True)
        self.steps = (
            ("Step 1: ρ", self._bound_rho),
            ("Step 2: the decrease", self._bound_decrease),
            ("Step 3: ϱ", self._bound_varrho),
            ("Step 4: δ", self._bound_delta),
            ("Step 5: κ and γ", self._kappa),
            ("Steps 6 and 7: Ψ₀ and the total", self._total),
        )

    def scheme(self, why: str = "no closed form was proved") -> Scheme:
        return Scheme(
            **{name: self._found.get(name) for name in (*_FORMULAS, "kappa_delta")},
            psi_min=self._psi_min,
            lemmas=tuple(sorted(self._lemmas, key=lambda lemma: lemma.step)),
            reasons=FrozenMap((name, why) for name in _FORMULAS if name not in self._found),
        )

    def _record(
        self, step: int, title: str, relation: Relation, given: tuple[Relation, ...], verdict: Verdict
    ) -> None:
        verdict = verdict.assuming(self._premise, "the sampled conditions hold")
        self._lemmas.append(Lemma(step, title, (relation,), given, verdict))

    def _fit(self, small: sp.Expr, large: sp.Expr, span: Span, power: int = 1) -> Fit | None:
        return least_constant(small, large, span, power, self._effort) if span.has_interior else None

    def _bound_rho(self) -> None:
        op: Operator = "=="
        found = solved(self._rho, self._s, self._effort)
        if found is None:
            found, op = self._rho_by_barrier_term() or self._rho_by_order(), ">="
        if found is not None:
            self._found["rho_lower"] = found[0]
            self._record(
                1, "The inverse of -ψ′/2", Relation(RHO(S), op, found[0]), self._s.relations(), found[1]
            )

    def _rho_by_barrier_term(self) -> tuple[sp.Expr, Verdict] | None:
        """As in Lemma 6.1: invert the steepest term b of -ψ′/2 alone, where b(t) - b(1) <= -ψ′(t)/2."""
        key = self._rho.key
        for term in sp.Add.make_args(distribute(key)):
            if not term.has(T) or term.has(sp.Integral):
                continue
            share = dominant_term(term / key, T, ORIGIN)
            if share is None or trend(share) or share.lead.size.sign < 0:
                continue
            lower = term - value_at(term, T, _ONE)
            if (found := solved(Branch(lower, -1), self._s, self._effort)) is None:
                continue
            verdict = prove(
                key - lower,
                replace(self._left, lo=_ZERO, lo_closed=False),
                strict=False,
                effort=self._effort / 5,
            )
            if verdict.proved:
                text = "As -ψ′ falls, it is enough to invert a lower bound on -ψ′/2:"
                return found[0], conjunction(
                    (verdict.under(text, Relation(-DPSI(T) / 2, ">=", lower)), found[1])
                )
        return None

    def _rho_by_order(self) -> tuple[sp.Expr, Verdict] | None:
        if self.growth.rho is None:
            return None
        power, form = _as_power(self.growth.rho)
        fit = self._fit(T ** (-1 / power) - 1, form.xreplace({S: self._rho.key}), self._left)
        return fit and ((1 + fit.constant * form) ** -power, fit.verdict.under(_SUBSTITUTED[RHO]))

    def _bound_decrease(self) -> None:
        if (powers := self.growth.curvature) is None:
            return
        with precision():
            size = round_up(program(self._kernel.dpsi, T).ball(constant(sp.S(2))) / 2, 1)
        y = 4 * DELTA / (1 if sp.Rational(1, 4) <= size <= 2 else size)  # -ψ′(t), in the kernel's own units
        form = (1 + y) ** powers[0] * logarithms(y, powers)
        if fit := self._fit(self._kernel.d2psi, form.xreplace({DELTA: -self._kernel.dpsi / 4}), self._left):
            lower = self._found["decrease_lower"] = DELTA**2 / form / fit.constant
            given = Span(DELTA, _ZERO, self._s.hi / 2, True, self._s.hi_closed).relations()
            verdict = fit.verdict.under("Put δ = -ψ′(t)/4, so that ρ(2δ) = t.")
            self._record(
                2,
                "The decrease at the default step",
                Relation(DELTA**2 / D2PSI(RHO(2 * DELTA)), ">=", lower),
                given,
                verdict,
            )

    def _bound_varrho(self) -> None:
        whole = Span(S, _ZERO, sp.oo, True)
        title, given, psi = "The inverse of ψ", whole.relations(), self._kernel.psi
        exact = solved(self._varrho, whole, self._effort)
        if exact is not None:
            self._found.update(varrho_lower=exact[0], varrho_upper=exact[0], rise=exact[0] - 1)
            self._record(3, title, Relation(VARRHO(S), "==", exact[0]), given, exact[1])
        if (powers := self.growth.varrho) is None:
            return
        power, form = _as_power(powers)
        if exact is None and (
            fit := self._fit(form.xreplace({S: psi}), T ** (1 / power) - 1, self._right, -1)
        ):
            lower = self._found["varrho_lower"] = (1 + form / fit.constant) ** power
            self._record(
                3, title, Relation(VARRHO(S), ">=", lower), given, fit.verdict.under(_SUBSTITUTED[VARRHO])
            )
        # ϱ(s) - 1 is of the order √s near 0, which the small-update bound needs.
        if power == sp.S.Half and form == S:
            fit = self._fit((T - 1) ** 2, psi, self._right, 2)
            rise = fit and sp.sqrt(fit.constant * S)
        else:
            form = sp.sqrt(S) + S**power * logarithms(S, powers)
            fit = self._fit(T - 1, form.xreplace({S: psi}), self._right)
            rise = fit and sp.Mul(fit.constant, form, evaluate=fit.constant == 1)
        if fit and rise is not None:
            self._found["rise"] = rise
            self._found.setdefault("varrho_upper", 1 + rise)
            self._record(
                3, title, Relation(VARRHO(S), "<=", 1 + rise), given, fit.verdict.under(_SUBSTITUTED[VARRHO])
            )

    def _bound_delta(self) -> None:
        if (powers := self.growth.slope) is None:
            return
        form = BIG_PSI ** powers[0] * logarithms(BIG_PSI, powers)
        if fit := self._fit(form.xreplace({BIG_PSI: self._kernel.psi}), self._kernel.dpsi / 2, self._v, -1):
            lower = self._found["delta_lower"] = form / fit.constant
            verdict = fit.verdict.under(
                "By Theorem 4.9, δ is at least ψ′(ϱ(Ψ))/2. Put Ψ = ψ(t), so that ϱ(Ψ) = t."
            )
            self._record(
                4,
                "δ in terms of Ψ",
                Relation(DPSI(VARRHO(BIG_PSI)) / 2, ">=", lower),
                self._psi.relations(),
                verdict,
            )

    def _kappa(self) -> None:
        powers, slope = self.growth.decrease, self.growth.slope
        if powers is None or slope is None:
            return
        self._found["gamma"] = 1 - powers[0]
        # A factor that falls with Ψ goes into κ at Ψ₀, as in section 6.2. One that rises cannot.
        first = next((sign(p) for p in powers[1:] if p != 0), -1)
        falling = tuple(p if first == -1 and sign(p) == -1 else _ZERO for p in powers)
        factor = logarithms(BIG_PSI ** (slope[0] or 1), falling)
        form = BIG_PSI ** powers[0] * factor
        # The paper takes τ so large that δ >= 1, which may allow a better κ. That part is proved first.
        v, least = self._where_delta_is_large()
        beyond = replace(self._v, lo=v)
        # Logarithmic factors settle too slowly for a series of ρ: they need the route in two parts.
        far = self._against_decrease(form, beyond) if factor == 1 else None
        far = far or self._in_two_parts(form, falling, beyond)
        fit = far
        if far and v > self._v.lo:
            fit = _joined(self._against_decrease(form, replace(self._v, hi=v, hi_closed=True)), far)
        if fit is None or far is None:
            return
        at_psi0 = factor.xreplace({BIG_PSI: PSI0})
        self._found.update(kappa=at_psi0 / fit.constant, kappa_delta=at_psi0 / far.constant)
        bound = Relation(DECREASE(BIG_PSI), ">=", form / fit.constant)
        self._record(5, "κ and γ", bound, self._psi.relations(), fit.verdict)
        if far.constant < fit.constant:
            given = replace(self._psi, lo=least).relations()
            self._record(
                5, "κ where Ψ ensures δ ≥ 1", replace(bound, rhs=form / far.constant), given, far.verdict
            )

    def _where_delta_is_large(self) -> tuple[sp.Expr, sp.Expr]:
        """A t just below the one with ψ′(t) = 2, and a Ψ just above ψ(t)."""
        try:
            with precision():
                v = round_down(Branch(self._kernel.dpsi / 2, 1).at(_ONE).lo, 5)
                if self._v.interior.contains(v):
                    return v, round_up(program(self._kernel.psi, T).ball(constant(v)), 4)
        except NotEnclosed:  # ψ′ stays below 2
            pass
        return self._v.lo, self._psi_min

    def _against_decrease(self, form: sp.Expr, span: Span) -> Fit | None:
        kernel = self._kernel
        curvature = meaning(kernel, D2PSI(RHO(DPSI(T))))
        fit = self._fit(4 * curvature * form.xreplace({BIG_PSI: kernel.psi}), kernel.dpsi**2, span)
        text = "Put Ψ = ψ(t), so that D(Ψ) = ψ′(t)²/(4ψ″(ρ(ψ′(t)))); ρ is enclosed by a verified root."
        return fit and Fit(fit.constant, fit.verdict.under(text))

    def _in_two_parts(self, form: sp.Expr, falling: Powers, span: Span) -> Fit | None:
        """D itself up to a large t. Beyond it, δ <= cΨ^r turns the logarithms of δ into those of Ψ."""
        kernel, curvature, slope = self._kernel, self.growth.curvature, self.growth.slope
        if curvature is None or slope is None or any(p != 0 for p in slope[1:]) or slope[0] == 0:
            return self._against_decrease(form, span)
        cut, delta = _FAR * sp.ceiling(span.lo), kernel.dpsi / 2
        far = replace(span, lo=cut)
        with precision():
            least = Interval.around(program(kernel.dpsi, T).ball(constant(cut)))
            left = Span(T, _ZERO, min(_ONE, round_up(self._rho.inverse(least).hi, 4)), False, True)
        size = self._fit(delta, kernel.psi ** slope[0], far)
        if size is None:
            return None
        shape = DELTA ** curvature[0] / logarithms(DELTA / size.constant, falling)
        first = self._fit(kernel.d2psi, shape.xreplace({DELTA: -kernel.dpsi / 4}), left)
        power = kernel.psi ** (1 - self._found["gamma"])
        second = first and self._fit(first.constant * power, delta ** (2 - curvature[0]), far)
        if first is None or second is None:
            return None
        proofs = (
            size.verdict.under(
                f"For Ψ = ψ(t) and δ = ψ′(t)/2 with {far}:",
                Relation(DELTA, "<=", size.constant * BIG_PSI ** slope[0]),
            ),
            first.verdict.under(
                "For such δ, put δ = -ψ′(t)/4 to see that",
                Relation(D2PSI(RHO(2 * DELTA)), "<=", first.constant * shape),
            ),
            second.verdict.under("Put both into D(Ψ); what is left is free of logarithms."),
        )
        near = self._against_decrease(form, replace(span, hi=cut, hi_closed=True))
        return _joined(near, Fit(second.constant, conjunction(proofs)))

    def _total(self) -> None:
        if "rise" in self._found:
            half = value_at(self._kernel.d2psi, T, _ONE) / 2
            with precision():
                half = half if half.is_Rational and half.q < 100 else round_up(constant(half), 4)
            spread = sp.expand_mul(sp.sqrt(N) * (THETA + self._found["rise"].xreplace({S: TAU / N})))
            psi0 = self._found["psi0"] = half * spread**2 / (1 - THETA)
            step = Step("By Lemma 2.6, ψ(t) ≤ ψ″(1)(t - 1)²/2 for t ≥ 1. Use step 3, and 1 - √(1 - θ) ≤ θ.")
            exact = N * PSI(VARRHO(TAU / N) / sp.sqrt(1 - THETA))
            self._record(
                6,
                "Ψ₀, after a μ-update",
                Relation(exact, "<=", psi0),
                (),
                Verdict("proved", "Lemma 2.6 and step 3", steps=(step,)),
            )
        if "kappa" in self._found:
            gamma = self._found["gamma"]
            inner = PSI0**gamma / (self._found["kappa"] * gamma)
            total = self._found["total"] = inner * (1 + sp.log(N / EPSILON) / THETA)
            step = Step(
                "By Lemma 5.1, an outer iteration has at most Ψ₀^γ/(κγ) inner ones. "
                "As θ ≤ -log(1 - θ), there are at most 1 + log(n/ε)/θ outer ones."
            )
            bound = Relation(sp.Symbol("iterations", real=True), "<=", total)
            verdict = Verdict("proved", "Lemma 5.1 and step 5", steps=(step,))
            self._record(7, "The total", bound, (), verdict)


def _joined(near: Fit | None, far: Fit) -> Fit | None:
    """One constant for two adjoining spans."""
    return near and Fit(max(near.constant, far.constant), conjunction((near.verdict, far.verdict)))


def _as_power(powers: Powers) -> tuple[sp.Expr, sp.Expr]:
    """An order of growth as G(s)^power, where G(0) = 0 and G′(0) = 1."""
    level = next(k for k, p in enumerate(powers) if p != 0)
    base = S
    for _ in range(level):
        base = sp.log(1 + base)
    return powers[level], base * logarithms(base, tuple(p / powers[level] for p in powers[level:]))


def with_kappa_count(bound: Bound, scheme: Scheme) -> Bound:
    """The bound with the coarser count of Lemma 5.1 beside it."""
    if scheme.kappa is None or scheme.gamma is None:
        return bound
    psi0 = sp.Rational(bound.psi0)
    with precision():
        inner = ceiling(constant((PSI0**scheme.gamma / (scheme.kappa * scheme.gamma)).xreplace({PSI0: psi0})))
    return replace(bound, inner_by_kappa=inner, total_by_kappa=inner * bound.outer)
