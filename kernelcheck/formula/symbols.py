"""The symbols and function names that every layer shares.

Any other name, such as a parameter or a claim's variable, is `Symbol(name, real=True)`.
"""

from dataclasses import dataclass
from typing import Literal

import sympy as sp

T = sp.Symbol("t", positive=True)
X = sp.Symbol("x", positive=True)  # the variable of integration
N = sp.Symbol("n", positive=True)
THETA = sp.Symbol("theta", positive=True)
TAU = sp.Symbol("tau", positive=True)
EPSILON = sp.Symbol("epsilon", positive=True)

# What a claim may say of its kernel.
PSI = sp.Function("psi")
DPSI = sp.Function("dpsi")
D2PSI = sp.Function("d2psi")
D3PSI = sp.Function("d3psi")
RHO = sp.Function("rho")
VARRHO = sp.Function("varrho")
DECREASE = sp.Function("decrease")

# With sums, products, powers and `Integral(f(x), (x, 1, t))`, all that a formula may hold.
FUNCTIONS = (
    sp.exp, sp.log,
    sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc,
    sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch,
    sp.atan, sp.acot, sp.asin, sp.acos, sp.asinh, sp.acosh, sp.atanh, sp.acoth,
)  # fmt: skip

Operator = Literal["<", "<=", ">", ">=", "=="]


@dataclass(frozen=True)
class Relation:
    """`lhs op rhs`, which SymPy never gets the chance to evaluate to true or false."""

    lhs: sp.Expr
    op: Operator
    rhs: sp.Expr

    def __str__(self) -> str:
        return f"{self.lhs} {self.op} {self.rhs}"
