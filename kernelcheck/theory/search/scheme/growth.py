"""The orders of growth on which the scheme rests, from the dominant terms of ψ at 0 and at ∞."""

from dataclasses import dataclass

import sympy as sp

from kernelcheck.formula.symbols import N, T
from kernelcheck.kernel.model import Kernel
from kernelcheck.proof.asymptotics.comparison import relation
from kernelcheck.proof.asymptotics.expansion import INFINITY, ORIGIN, End, dominant_term
from kernelcheck.proof.asymptotics.scales import ONE, Scale
from kernelcheck.proof.exact.signs import sign
from kernelcheck.theory.goals.orders import Order

Powers = tuple[sp.Expr, ...]  # of x, log x, log log x, ...


def logarithms(x: sp.Expr, powers: Powers, scale: int = 1) -> sp.Expr:
    """(1 + log(1 + x)/scale)^b (1 + log(1 + log(1 + x)))^c …, for powers (a, b, c, …)."""
    product = sp.S.One
    for power in powers[1:]:
        x, scale = sp.log(1 + x) / scale, 1
        product *= (1 + x) ** power
    return product


def as_power(powers: Powers, s: sp.Symbol) -> tuple[sp.Expr, sp.Expr]:
    """The exponent a and the function G that write an order as G(s)ᵃ, with G(0) = 0 and G′(0) = 1."""
    level = next(k for k, p in enumerate(powers) if p != 0)
    base = s
    for _ in range(level):
        base = sp.log(1 + base)
    return powers[level], base * logarithms(base, tuple(p / powers[level] for p in powers[level:]))


@dataclass(frozen=True)
class Growth:
    """The powers that give each fitted bound its form, or None. For a kernel without free parameters."""

    rho: Powers | None  # 1/ρ(s) in s
    curvature: Powers | None  # ψ″(ρ(s)) in s
    varrho: Powers | None  # ϱ(s) in s
    slope: Powers | None  # the least δ in Ψ = s, which up to quadratic growth is ψ′(ϱ(s))/2

    @staticmethod
    def of(kernel: Kernel, finite_barrier: bool = False) -> "Growth":
        """The orders of a kernel, from the dominant terms of ψ and its derivatives."""

        def powers(value: sp.Expr, key: sp.Expr, end: End) -> Powers | None:
            found = relation(value, key, T, end)
            return None if found is None else found.scale.powers

        varrho, slope = powers(T, kernel.psi, INFINITY), powers(kernel.dpsi, kernel.psi, INFINITY)
        if varrho is not None and sign(varrho[0] - sp.S.Half) == -1:
            slope = (sp.S.Half, *ONE.powers[1:])  # above t², δ is least where Ψ is spread over all entries
        if finite_barrier:  # t stays in a compact set, so any form will do: take an exponential barrier's
            return Growth(Scale.level(1).powers, Scale.level(0).powers, varrho, slope)
        rho, curvature = powers(1 / T, kernel.dpsi, ORIGIN), powers(kernel.d2psi, kernel.dpsi, ORIGIN)
        return Growth(rho, curvature, varrho, slope)

    @property
    def decrease(self) -> Powers | None:
        """The order in Ψ of D(Ψ) = δ²/ψ″(ρ(2δ)), with δ = ψ′(ϱ(Ψ))/2."""
        if self.slope == ONE.powers:
            return ONE.powers
        if self.slope is None or self.curvature is None:
            return None
        delta = Scale(self.slope).expression(N)
        found = dominant_term(delta**2 / Scale(self.curvature).expression(delta), N, INFINITY)
        return None if found is None else tuple(sp.factor(p) for p in found.lead.scale.powers)

    @property
    def large_update(self) -> Order | None:
        """The order n/D(n) of the inner iterations: Ψ₀ ≍ n, and that is the integral of 1/D up to n."""
        decrease = self.decrease
        return None if decrease is None else Order(Scale.level(0).over(Scale(decrease)).powers)
