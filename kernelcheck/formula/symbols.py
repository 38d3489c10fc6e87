"""The symbols and function names that every layer shares.

Any other name, such as a parameter or a claim's variable, is `Symbol(name, real=True)`.
"""

from dataclasses import dataclass
from functools import partial
from typing import Literal

import sympy as sp

from kernelcheck.formula.functions import TABLE, Everywhere

T = sp.Symbol("t", positive=True)
X = sp.Symbol("x", positive=True)  # the variable of integration
N = sp.Symbol("n", positive=True)
THETA = sp.Symbol("theta", positive=True)
TAU = sp.Symbol("tau", positive=True)
EPSILON = sp.Symbol("epsilon", positive=True)
S = sp.Symbol("s", real=True)  # the argument of ρ and ϱ
DELTA = sp.Symbol("delta", real=True)
BETA = sp.Symbol("beta", real=True)
BIG_PSI = sp.Symbol("Psi", real=True)
PSI0 = sp.Symbol("Psi0", real=True)

# What a claim may say of its kernel.
PSI = sp.Function("psi")
DPSI = sp.Function("dpsi")
D2PSI = sp.Function("d2psi")
D3PSI = sp.Function("d3psi")
RHO = sp.Function("rho")
VARRHO = sp.Function("varrho")
DECREASE = sp.Function("decrease")
KERNEL_FUNCTIONS = (PSI, DPSI, D2PSI, D3PSI, RHO, VARRHO, DECREASE)
for _function in KERNEL_FUNCTIONS:  # SymPy would work out this key for every hash and comparison
    _function.class_key = partial(tuple, _function.class_key())

# With sums, products, powers and `Integral(f(x), (x, 1, t))`, all that a formula may hold.
FUNCTIONS = tuple(function.sympy for function in TABLE.values())

Operator = Literal["<", "<=", ">", ">=", "=="]


@dataclass(frozen=True)
class Relation:
    """`lhs op rhs`, which SymPy never gets the chance to evaluate to true or false."""

    lhs: sp.Expr
    op: Operator
    rhs: sp.Expr

    def __str__(self) -> str:
        return f"{self.lhs} {self.op} {self.rhs}"


def turned(relation: Relation) -> Relation:
    """The same with its sides changed: a < b as b > a."""
    other: dict[Operator, Operator] = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "=="}
    return Relation(relation.rhs, other[relation.op], relation.lhs)


@dataclass(frozen=True)
class Operation:
    """One step of a formula, such as Pow of (t - 2, -1), which SymPy never gets the chance to cancel."""

    name: str
    arguments: tuple[sp.Expr, ...]

    @property
    def may_fail(self) -> bool:
        """Whether there are real arguments that it does not take."""
        if self.name == "Pow":
            return not (self.arguments[1].is_Integer and self.arguments[1] >= 0)
        return self.name not in _TOTAL


_TOTAL = {"Add", "Mul", *(name for name, function in TABLE.items() if function.domain == Everywhere())}
