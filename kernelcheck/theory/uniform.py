"""The orders with the parameters left free, and how their constants depend on them.

With y = -ψ′, the dominant terms give ψ″ ≈ c·y^a·(1 + log(y)/k)^b near 0, and δ ≈ c′·Ψ^r far out. The
count Ψ₀ψ″/δ² then has an order in n whose factors c, c′ and k are known formulas in the parameters.
That is exact for each fixed parameter, and only a guess at a uniform bound until it is proved or tested.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import sympy as sp

from kernelcheck.formula.symbols import D2PSI, DPSI, N, Relation, T
from kernelcheck.kernel.model import Kernel
from kernelcheck.numeric.exact import value_at
from kernelcheck.proof.asymptotics import relation, trend
from kernelcheck.proof.expansion import INFINITY, ORIGIN, Dominant, dominant_term
from kernelcheck.proof.members import Ranges, Values
from kernelcheck.proof.prover import prove
from kernelcheck.proof.scales import ONE, Scale
from kernelcheck.proof.signs import sign
from kernelcheck.proof.span import Span
from kernelcheck.proof.verdict import Step, Verdict, conjunction
from kernelcheck.theory.conditions import ABOVE_ONE, BELOW_ONE
from kernelcheck.theory.meaning import meaning

Simplifier = Callable[[sp.Expr], sp.Expr]
_ROOM = sp.Integer(64)  # a constant that is generous, since only its existence matters


@dataclass(frozen=True)
class Form:
    """The inner count is about factor·n^γ·Π(1 + log(…)/k)^b, one (k, b) for each depth of logarithm."""

    factor: sp.Expr
    gamma: sp.Expr
    logs: tuple[tuple[sp.Expr, sp.Expr], ...]
    barrier: Scale  # of -ψ′, in 1/t
    height: sp.Expr  # its coefficient
    curvature: sp.Expr  # ψ″(1)
    steepness: sp.Expr  # ψ″(1) - ψ‴(1)/ψ″(1), the size of ψ″(ρ(2δ)) while δ is bounded

    def large_update(self, simplest: Simplifier = lambda c: c) -> sp.Expr:
        bound, level = simplest(self.factor) * N**self.gamma, N
        for k, b in self.logs:
            size = simplest(k)
            level = (
                1 + sp.log(level) / size
                if size.free_symbols
                else sp.log(level)
                if level == N
                else 1 + sp.log(level)
            )
            bound *= level**b
        return bound

    def small_update(self, simplest: Simplifier = lambda c: c) -> sp.Expr:
        """Ψ₀ is of the order ψ″(1), and there are √n times as many outer iterations."""
        return simplest(self.steepness * (1 + self.curvature) ** self.gamma) * sp.sqrt(N)


def form_of(kernel: Kernel, values: Values) -> Form | None:
    """The form near these values of the free parameters, which should be in general position."""
    barrier, curvature = (dominant_term(f, T, ORIGIN, values=values) for f in (-kernel.dpsi, kernel.d2psi))
    slope = dominant_term(kernel.dpsi, T, INFINITY, values=values)
    if barrier is None or curvature is None or slope is None:
        return None
    p, *slow = slope.lead.scale.powers
    if slope.lead.scale.exponents or any(power != 0 for power in slow):
        return None
    factor, powers, logs = _coefficient(curvature), Scale.level(0).powers, []
    if trend(barrier):
        found = relation(kernel.d2psi, -kernel.dpsi, T, ORIGIN, values)
        if found is None:
            return None
        powers = found.scale.powers
        for (key, k), b in zip(found.logs, powers[1:], strict=False):
            start = key.expression(sp.S.One) if key.exponents else sp.S.One  # the key at t = 1
            factor *= start**b
            logs.append((k * start, sp.factor(b)))
    a, r, growth = powers[0], p / (p + 1), _coefficient(slope) / (p + 1)
    delta = _coefficient(slope) * (1 + 1 / growth) ** r
    factor *= (1 + growth) * _coefficient(barrier) ** -a * delta ** (a - 2)
    d2, d3 = (value_at(f, T, sp.S.One) for f in (kernel.d2psi, kernel.d3psi))
    return Form(
        factor,
        sp.factor(1 - (2 - a) * r),
        tuple(logs),
        barrier.lead.scale,
        _coefficient(barrier),
        d2,
        d2 - d3 / d2,
    )


def _coefficient(found: Dominant) -> sp.Expr:
    return sp.S.One if found.lead.coefficient is None else found.lead.coefficient


def simplest(c: sp.Expr, ranges: Ranges, values: Values) -> sp.Expr:
    """A short formula that grows as c does towards each open end of each range."""
    product = sp.S.One
    for span in (span for span in ranges if span.variable in c.free_symbols):
        x, others = span.variable, {p: v for p, v in values.items() if p != span.variable}
        for end, other in (span.ends, span.ends[::-1]):
            if end.point in span.closed_ends:
                continue
            found = dominant_term(c, x, end, values=others)
            if found is None:
                return c
            scale = found.lead.scale
            least = 0 if all(power == 0 for power in scale.powers[1:]) else 1
            plain = not end.finite and other.finite and sign(other.inward * other.point - least) == 1
            shift = 1 - other.inward * other.point if other.finite and not end.finite else 1
            product *= scale.expression(end.y(x) + (0 if plain else shift + least))
    return sp.factor(product) if product.is_rational_function() else product


def uniform_proof(
    kernel: Kernel, ranges: Ranges, form: Form, short: Simplifier, effort: float
) -> Verdict | None:
    """A proof, for an eligible family with quadratic growth, that one constant serves all parameters.

    It covers the large-update form, and the small-update bound that `small_from_large` gives.
    """
    facts = _facts(form, short)
    if facts is None:
        return None

    def proofs() -> Iterator[Verdict]:
        for small, large, span in facts:
            f = meaning(kernel, large - small)
            verdict = prove(f, span, ranges, strict=False, effort=effort / 4)
            yield verdict.under(
                f"For {span} and all parameters:" if f.has(T) else "For all parameters:",
                Relation(small, "<=", large),
            )
            if not verdict.proved:
                return

    verdict = conjunction(proofs())
    step = Step(
        "The bounds for t > 1 give Ψ₀ = O(n) and δ ≥ c√Ψ. The bounds for t < 1 bound 1/ρ(2δ), and so "
        "ψ″(ρ(2δ)), "
        "in terms of δ. No constant depends on a parameter, so Lemma 5.1 gives the large-update order; "
        "with Ψ₀ = O(ψ″(1)) in place of n it gives the small-update order."
    )
    return (
        Verdict("proved", "proved uniformly in the parameters", steps=(*verdict.steps, step))
        if verdict.proved
        else None
    )


def _facts(form: Form, short: Simplifier) -> list[tuple[sp.Expr, sp.Expr, Span]] | None:
    y, one = 1 - DPSI(T), sp.S.One
    facts = [
        (1 / _ROOM, D2PSI(T), ABOVE_ONE),
        (DPSI(T), _ROOM * T, ABOVE_ONE),
        (D2PSI(1), _ROOM * short(form.curvature), ABOVE_ONE),
    ]
    if not form.barrier.exponents:
        a = form.barrier.powers[0]
        if form.barrier == ONE or form.logs or sp.cancel(form.gamma - (a + 1) / (2 * a)) != 0:
            return None
        rate, barrier = 1 / T, [(one, a, ABOVE_ONE), (one, y * sp.Integer(4) ** a * T**a, BELOW_ONE)]
    else:
        (large, _), *rest = form.barrier.exponents
        if rest or len(form.logs) != 1 or form.gamma != sp.S.Half or not isinstance(large, Scale):
            return None
        (k, b), key = form.logs[0], large.expression(1 / T)
        rate = sp.powdenest(key**b, force=True)
        barrier = [(b, _ROOM, ABOVE_ONE), (sp.S.Zero, b, ABOVE_ONE), (1 / _ROOM, short(k), ABOVE_ONE)]
        barrier.append((one, y * sp.exp(short(k) * (1 - key) / _ROOM), BELOW_ONE))
    return [*facts, *barrier, (D2PSI(T), _ROOM * short(form.factor) * y * rate, BELOW_ONE)]


def small_from_large(form: Form, ranges: Ranges, short: Simplifier, effort: float) -> sp.Expr:
    """The large-update bound at Ψ₀ ≍ ψ″(1), times √n; in a shorter form where that is proved no smaller."""
    whole = form.large_update(short).xreplace({N: 1 + short(form.curvature)})
    brief = short(whole)
    first, *others = ranges
    shorter = prove(_ROOM * brief - whole, first, others, strict=False, effort=effort / 10).proved
    return (brief if shorter else whole) * sp.sqrt(N)
