"""The symbols in which results are written, and the functions of a claim, under their public names."""

import sympy as sp

from kernelcheck.formula import symbols as shared
from kernelcheck.formula.scalars import parse_name

t, x, n = shared.T, shared.X, shared.N
theta, tau, epsilon = shared.THETA, shared.TAU, shared.EPSILON
s, delta, beta, Psi, Psi0 = shared.S, shared.DELTA, shared.BETA, shared.BIG_PSI, shared.PSI0
psi, dpsi, d2psi, d3psi = shared.PSI, shared.DPSI, shared.D2PSI, shared.D3PSI
rho, varrho, decrease = shared.RHO, shared.VARRHO, shared.DECREASE


def symbol(name: str) -> sp.Symbol:
    """The symbol that results use for this name, such as a parameter's."""
    name = parse_name(name)
    return {own.name: own for own in (t, x, n, theta, tau, epsilon)}.get(name, sp.Symbol(name, real=True))
