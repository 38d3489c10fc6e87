"""No sign or digit from a float enters a formula that a proof speaks of."""

import pytest
import sympy as sp

from kernelcheck import analyze, functions, load_kernel, t
from kernelcheck.numeric.certain import certain
from kernelcheck.numeric.exact import put

x = sp.Symbol("x", positive=True)


def small():
    """1.3e-6, which SymPy's floats take to be negative."""
    return sp.acos(1 - sp.Rational(1, 10**12)) - sp.Rational(1, 10**7)


@pytest.mark.parametrize(
    "constant",
    [
        lambda: sp.Integral(1000 * sp.exp(-(10**6) * (x - sp.Rational(23, 10)) ** 2), (x, 2, 3)),
        lambda: sp.exp(20000) * sp.acos(1 - sp.exp(-40000)),
    ],
    ids=["an integral that is not from 1", "more cancellation than balls can follow"],
)
@certain()
def test_a_constant_without_a_ball_picks_no_branch(constant):
    assert sp.atan(sp.tan(1 + constant())).func is sp.atan and not (1 + constant()).is_comparable


def test_what_was_worked_out_elsewhere_is_forgotten():
    q = sp.Symbol("q", real=True)
    f, half = sp.Pow(small() ** 2 * t**2, q), {q: sp.S.Half}
    put(f, half)
    with certain():
        assert put(sp.Pow(small() ** 2 * t**2, q), half) == small() * t


def test_a_tied_kernel_takes_its_signs_from_balls():
    c = "(acos(1 - 10^-12) - 10^-7)"
    psi, tie = f"(t^2 - 1)/2 - log(t) + ({c}^2*t^2)^q + {c}*t", {"q": "n/200"}
    assert functions(psi, parameters=tie).psi(1.0) == pytest.approx(2.628e-6, rel=1e-3)
    kernel = load_kernel(psi, parameters=tie)
    assert kernel.at(100).formula.subs(t, 1) == 2 * small()
    for part in sp.preorder_traversal(kernel.formula):
        _ = part.is_positive  # which SymPy remembers, right or wrong
    assert analyze(kernel, run=False).eligible is False
