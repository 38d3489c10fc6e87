"""Random expressions, printed in each notation, are read back as the same function."""

import math
import random

import mpmath as mp
import pytest
import sympy as sp

from kernelcheck.formula import parse_expression, parse_number
from kernelcheck.formula.symbols import DECREASE, EPSILON, PSI, RHO, N, T, X
from kernelcheck.kernel.calculus import derivative
from kernelcheck.kernel.load import load_kernel
from kernelcheck.support.errors import InputError
from tests import oracle

Q = sp.Symbol("q", real=True)
SIGMA = sp.Symbol("sigma", real=True)
VALUE = sp.Rational(7, 4)


def approximate(f, t, other):
    """With `other` for every symbol but t."""
    return float(oracle.evaluate(f, {**dict.fromkeys(f.free_symbols, mp.mpf(other)), T: mp.mpf(t)}))


def positive(rng: random.Random, depth: int) -> sp.Expr:
    """Positive for t > 0, so that it may stand under any root or logarithm."""
    if depth == 0:
        return rng.choice([T, T, T, Q, SIGMA, sp.pi, sp.E, sp.Integer(12), sp.Rational(2, 3)])
    a, b = positive(rng, depth - 1), positive(rng, rng.randrange(depth))
    match rng.randrange(9):
        case 0 | 1:
            return a + b
        case 2:
            return a * b
        case 3:
            return a / b
        case 4:
            return a ** rng.choice([2, -1, -3, sp.Rational(1, 2), sp.Rational(-2, 3), Q, 1 - Q, 2 * SIGMA])
        case 5:
            return sp.log(1 + a)
        case 6:
            return sp.exp(1 / (1 + a) - 1)
        case 7:
            return rng.choice([sp.tan, sp.cot, sp.sin, sp.sec])(sp.pi / (2 + 2 * a))
    return rng.choice([sp.sinh, sp.coth, sp.tanh, sp.atan, sp.asinh])(1 / (1 + a))


def expressions(seed: int, count: int) -> list[sp.Expr]:
    rng = random.Random(seed)
    return [T**2 + positive(rng, 2) * (T - 1) - positive(rng, rng.choice([2, 3])) for _ in range(count)]


PRINTERS = {
    "sympy": str,
    "caret": lambda f: str(f).replace("**", "^").replace(" ", ""),
    "matlab": sp.octave_code,
    "mathematica": sp.mathematica_code,
    "latex": sp.latex,
    "latex-dot": lambda f: sp.latex(
        f, mul_symbol="dot", ln_notation=True, inv_trig_style="full", mode="inline"
    ),
    "latex-roots": lambda f: sp.latex(f, root_notation=False, fold_frac_powers=True, mode="equation*"),
}


@pytest.mark.parametrize("notation", PRINTERS)
def test_typed(notation):
    for f in expressions(sorted(PRINTERS).index(notation), 12):
        text = PRINTERS[notation](f)
        kernel = load_kernel(text, parameters=dict.fromkeys(f.free_symbols - {T}, VALUE))
        for t in (0.6, 2.3):
            read, meant = (approximate(g, t, float(VALUE)) for g in (kernel.formula, f))
            assert math.isclose(read, meant, rel_tol=1e-9), text


def test_saved():
    for f in expressions(100, 10):
        for g in (f, derivative(f)):
            assert math.isclose(*(approximate(h, 0.6, 1.75) for h in (g, parse_expression(str(g)))))


@pytest.mark.parametrize(
    "f",
    [
        N ** sp.Rational(2, 3) * sp.log(N / EPSILON),
        1
        / (21 * (1 + sp.log(1 + sp.sqrt(sp.Symbol("Psi0", real=True)))) ** 2)
        * sp.Symbol("lambda", real=True),
        sp.Mul(-3, T + 1, 1 / (T + 2)),
        sp.Rational(10**900 + 1, 3**2000),
        -(T ** (-Q)) + sp.E * sp.pi,
        sp.Integral(sp.exp(1 / X), (X, 1, T)) - sp.Integral(sp.exp(X), (X, 1, 2)),
        PSI(RHO(2 * Q)) / DECREASE(Q),
        sp.Max(1, Q) + sp.ceiling(Q),
        -sp.oo,
        sp.exp(10**30) * sp.coth(sp.Rational(1, 10**31)),
    ],
    ids=lambda f: str(f)[:30],
)
def test_saved_expressions_come_back_identical(f):
    assert parse_expression(str(f)) == f


def test_saved_third_derivative():
    f = load_kernel("vaziri").d3psi
    assert parse_expression(str(f)) == f


def test_saved_symbols_may_be_given():
    s = sp.Symbol("s", positive=True)
    assert parse_expression("s + t", {"s": s}) == s + T


@pytest.mark.parametrize(
    "text",
    ["", "2t", "t^2", "__import__('os')", "t.func", "f(t)", "log(t, 2)", "9**9**9", "exp(exp(exp(100)))"]
    + ["(" * 200 + "t" + ")" * 200, "t" + "**t" * 2000, "Integral(t, t)", "log(t, (x, 1, t))", "Max(zoo, 1)"],
    ids=lambda text: text[:30],
)
def test_saved_text_is_strict(text):
    with pytest.raises(InputError):
        parse_expression(text)


@pytest.mark.parametrize(
    ("text", "value"),
    [("1e6", 10**6), ("1e-8", sp.Rational(1, 10**8)), ("0.1", sp.Rational(1, 10)), ("-1/2", -sp.S.Half)]
    + [
        ("10^6", 10**6),
        ("n", N),
        ("3n", 3 * N),
        ("1/sqrt(n)", 1 / sp.sqrt(N)),
        (r"\frac12\log n", sp.log(N) / 2),
    ],
)
def test_numbers_are_exact(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    "text",
    ["", "abc", "t", "nan", "inf", "1,5", "1 000", "1_000", "0x10", "1/0", "p = 2", "sqrt(-1)", "2^n"]
    + ["coth(log((n*n)**csch(n)))"],  # mpmath divides by zero in this one
)
def test_what_is_not_a_number(text):
    with pytest.raises(InputError):
        parse_number(text)
