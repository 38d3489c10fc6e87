"""n, θ, τ and ε as users give them, read and checked."""

import math
import re
from collections.abc import Iterable
from fractions import Fraction
from itertools import count
from numbers import Integral, Real
from typing import TypeAlias

import sympy as sp

from kernelcheck.formula import parse_number
from kernelcheck.formula.symbols import N
from kernelcheck.proof.statement import Span
from kernelcheck.support.errors import InputError
from kernelcheck.theory.lemmas.counts import Setting

Number: TypeAlias = int | float | Fraction | str | sp.Expr

LARGEST_N = 10**30
_IN_REPORTS = (
    "t", "x", "s", "v", "theta", "tau", "epsilon", "eps", "delta", "mu", "alpha", "beta", "gamma", "kappa",
    "psi", "Psi", "rho", "varrho", "D", "E", "O", "oo", "zoo", "iterations",
)  # fmt: skip
_TINY = sp.Rational(1, 10**100)
_RANGES = {
    "theta": (
        Span(N, _TINY, 1 - sp.Rational(1, 10**15), True, True),
        "strictly between 0 and 1 (from 1e-100 to 1 - 1e-15)",
    ),
    "tau": (Span(N, sp.Rational(1, 10**12), 1 / _TINY, True, True), "positive (from 1e-12 to 1e100)"),
    "epsilon": (Span(N, _TINY**3, 1 / _TINY, True, True), "positive (from 1e-300 to 1e100)"),
}


def exact(name: str, value: Number) -> sp.Expr:
    """The number, or the formula in n. A float means the decimal that it prints as."""
    if isinstance(value, bool) or not isinstance(value, Real | str | sp.Expr):
        raise InputError(f"{name} must be a number, not {type(value).__name__}.")
    try:
        return parse_number(
            str(value if isinstance(value, str | Integral | Fraction | sp.Expr) else float(value))
        )
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def dimension(value: Number) -> int:
    n = exact("n", value)
    if not (n.is_Integer and 1 <= n <= LARGEST_N):
        raise InputError(f"n must be a whole number from 1 to 1e30, but is {value}.")
    return int(n)


def at_dimension(name: str, value: Number, n: int) -> sp.Expr:
    """θ, τ or ε at that n."""
    formula = exact(name, value)
    number, (span, text) = formula.xreplace({N: sp.Integer(n)}), _RANGES[name]
    if not (number.is_real and span.contains(number)):
        raise InputError(
            f"{name} must be {text}, but is {value}{f' = {number} at n = {n}' if formula.has(N) else ''}."
        )
    return number


def setting_of(n: Number, theta: Number | None, tau: Number | None, epsilon: Number | None) -> Setting:
    """By default θ = 1/2, τ = n and ε = 1e-8."""
    size = dimension(n)
    given = {"theta": (theta, "1/2"), "tau": (tau, "n"), "epsilon": (epsilon, "1e-8")}
    return Setting(
        size,
        *(
            at_dimension(name, usual if value is None else value, size)
            for name, (value, usual) in given.items()
        ),
    )


def handicap_of(value: Number) -> sp.Expr:
    """A number K ≥ 0, or a name for it."""
    name = str(value).strip()
    if (
        isinstance(value, str | sp.Symbol)
        and re.fullmatch(r"[A-Za-z]+", name)
        and name not in ("n", "e", "pi", "inf", "nan")
    ):
        return sp.Symbol(name, real=True)
    number = exact("handicap", value)
    if not (number.is_Rational and 0 <= number <= 10**15):
        raise InputError(f"handicap must be a number from 0 to 1e15, or a name such as K, but is {value}.")
    return number


def handicap_beside(handicap: sp.Expr, parameters: Iterable[str]) -> sp.Expr:
    """The handicap under a name of its own. One that the report uses otherwise, such as kappa, becomes K."""
    taken = {*parameters, *_IN_REPORTS}
    if not handicap.is_Symbol or handicap.name not in taken:
        return handicap
    names = (f"K{'K' * i}" for i in count())
    return sp.Symbol(next(name for name in names if name not in taken), real=True)


def check_limits(effort: float, timeout: float | None) -> None:
    if not (isinstance(effort, Real) and 0 < effort <= 1000):
        raise InputError(f"effort must be above 0 and at most 1000, but is {effort}.")
    if timeout is not None and not (isinstance(timeout, Real) and timeout > 0 and not math.isnan(timeout)):
        raise InputError(f"timeout must be a positive number of seconds, but is {timeout}.")
