"""Text that must not be read as some function or other."""

import re
import sys

import pytest

from kernelcheck import check
from kernelcheck.kernel.load import load_kernel
from kernelcheck.support.errors import InputError


def refusal(text: str, **values: object) -> str:
    with pytest.raises(InputError) as caught:
        load_kernel(text, parameters=values)
    return str(caught.value)


@pytest.mark.parametrize(
    ("text", "one", "other"),
    [
        ("1/2t", "t/2", "1/(2*t)"),
        ("1/2 t", "t/2", "1/(2*t)"),
        (r"1/2 \sqrt{t}", "sqrt(t)/2", "1/(2*sqrt(t))"),
        ("t/q(q-1)", "t*(q - 1)/q", "t/(q*(q - 1))"),
        ("e^1/t", "E/t", "exp(1/t)"),
        ("e^2t", "t*exp(2)", "exp(2*t)"),
        ("e^q(t-1)", "(t - 1)*exp(q)", "exp(q*(t - 1))"),
        ("e(t-1)", "E*(t - 1)", "exp(t - 1)"),
        ("1/(et-1)", "E*t", "exp(t)"),
        ("tq - 1", "q*t", "t**q"),
        ("t^1/2", "t/2", "sqrt(t)"),
        ("t^1-q", "^(1)-...", "^(1-...)"),
        ("e^t^2", "exp(t**2)", "exp(2*t)"),
        ("log t/2", "log(t)/2", "log(t/2)"),
        ("sin pi*t", "0", "sin(pi*t)"),
        (r"\log q (t-1)", "(t - 1)*log(q)", "log(q*(t - 1))"),
        (r"\tan\frac{\pi}{2}t", "t*tan(pi/2)", "tan(pi*t/2)"),
        (r"\log(t+1)^2", "log(t + 1)**2", "log((t + 1)**2)"),
        (r"\tan\frac{1}{t}^2", "tan(t**(-2))", "tan(1/t)**2"),
        (r"\tan^{-1} t", "atan(t)", "1/tan(t)"),
        (r"\sinh^21(t-1)", "^{21}", "^{2} 1"),
        ("√2t", "sqrt(2)*t", "sqrt(2)*sqrt(t)"),
        ("(t-1)2", "2*t - 2", "(t - 1)**2"),
        ("1 + 1/t2", "the variable", "t^2"),
        (r"2\frac{1}{2}t", "1", "5/2"),
        ("(2e-1)*e^t", "2*10^(-1)", "2*e - 1"),
        ("log(2, t)", "log(2)/log(t)", "log(t)/log(2)"),
        ("lg(t)", "log10", "log2"),
        ("t^2 - log(t) (3)", "a factor", "the equation's number"),
        ("qh(t) + th(t), h(x) = 1/x", "tanh", "t*h"),
    ],
)
def test_both_readings_are_shown(text, one, other):
    values = {"q": 2} if "q" in text.replace("sqrt", "") else {}
    assert f"can be read as {one} or as {other}" in refusal(text, **values)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("$$ $$", "empty"),
        ("(t^2-1)/2 - log(t", "Unclosed bracket `(` (character 16"),
        ("(t + 1]", "Unclosed bracket"),
        ("t + 1)", "closes nothing"),
        ("t +", "stops short"),
        ("t - lgo(t)", "Did you mean log?"),
        (r"\farc{1}{t}", r"Did you mean \frac?"),
        (r"\tan h(t)", "h, which is not a known function"),
        ("t^2 + t^(1-q)", "--set q=2"),
        ("t^2 - log(x)", "did you mean the variable, t?"),
        ("t2 - log(t)", "did you mean t^2?"),
        ("0,5*(t^2-1)", "comma between digits"),
        ("log(1,5*t)", "comma between digits"),
        (r"2{t-1}+\log t", "as TeX prints it"),
        ("t % 2", "Remainders"),
        ("t // 2", "Unexpected `/`"),
        ("|t - 1|", "not smooth"),
        ("sqrt((t-1)^2)", "not smooth"),
        ("Ei(t)", "Ei is not supported"),
        ("t − lоg(t)", "cyrillic"),
        ("\frac{1}{t}", "raw string"),
        ("1 + \tan(t)", "raw string"),
        ("__import__('os').getpid()", "getpid"),
        ("(t).__class__", "Unexpected"),
        ("5 + pi", "no variable"),
        ("t - t", "constant"),
        ("t^2 >= 0", "not a formula"),
        ("t^2, t^3", "second formula"),
        ("psi(t) = t^2 = t^3", "second form"),
        ("psi'''(t) = -2/t^3", "first or second derivative"),
        ("t^2, t > 1", "restricts the variable"),
        ("t^2, h(x) = x", "does not use"),
        ("h(t), h(x) = g(x), g(x) = h(x)", "in terms of itself"),
        ("t^p + q, p = 2, q = 2, p > 1 q > 0", "another relation"),
        (r"\int e^x dx", "both limits"),
        (r"\int_1^t e^x", "no differential"),
        ("t/0", "divides by zero"),
        ("t + tan(pi/2)", "undefined"),
        ("t + log(-1)", "complex"),
        ("sqrt(-t)", "complex"),
        ("t*(-8)^(1/3)", "not real"),
        ("t + asin(2)", "not a real number"),
    ],
)
def test_the_cause_is_named(text, cause):
    assert cause in refusal(text)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("t + (t-2)/(t-2)", "at t = 2"),
        ("t + (t^2-2)/(t^2-2)", "0 at t ≈ 1.41421"),
        ("sqrt(t-2)^2", "t - 2 is 0 at t ≈ 2,"),
        ("exp(log(t-1))", "t - 1 is 0 at t ≈ 1,"),
        ("t + 0*log(3-t)", "3 - t is 0 at t ≈ 3,"),
        ("sin(asin(t))", "1 - t**2 is 0 at t ≈ 1,"),
        (r"\int_1^t \frac{x-2}{x-2}dx", "at x = 2"),
        ("(t-1)^q/(t-1), q = 3", "at t = 1"),
        ("t*(q-1)/(q-1), q = 1", "at q = 1"),
        ("(t^(1-q)-1)/(q-1), q = 1", "divides by zero at q = 1"),
    ],
)
def test_simplification_hides_nothing(text, place):
    with pytest.raises(InputError, match=re.escape(place)):
        check(text)


def test_a_harmless_cancellation_is_kept():
    assert str(load_kernel("1/(1/(exp(t)-1)) + sqrt(t)^2").formula) == "t + exp(t) - 1"


@pytest.mark.parametrize(
    "text",
    [
        "t" + "+t" * 3000,
        "(" * 50 + "t" + ")" * 50,
        r"\sqrt" * 900 + " t",
        "log " * 1000 + "t",
        "sin(" * 11 + "t" + ")" * 11,
        "t + 9^9^9^9",
        "t + 9**9**9",
        "t + 1e999999999",
        "t + " + "9" * 1001,
        "(t+1)^(10^9)",
        "(t^9999)^9999",
        "t + exp(exp(exp(100)))",
        "exp(exp(exp(100t)))",
        "t + exp(10^9*log(2))",
        "t + sqrt(10^999 + 7)",
        "t^q, q = 1e30",
        "t*9^(9^q), q = 9",
        "t*q, q = n^n",
        "t + 12^0.123456789",
        "t + 2^0.123456789*6^0.123456789",
        "0^(t^9999 - t^5 + 1)",
        "2^(t^9999 - t^5 + 1)",
        "log(t^100 - 7t^99 + 9^900*t^5 - t + 1)",
        "sqrt(t^9999 - t^5 + 3t - 1)^2",
        "a0(t), " + ", ".join(f"a{i}(x) = a{i + 1}(x + 1)*a{i + 1}(2x)" for i in range(30)) + ", a30(x) = x",
    ],
    ids=lambda text: text[:30],
)
def test_limits(text):
    assert "limit" in refusal(text)


def test_work_is_bounded_under_a_tracer_too():
    def tracer(*_):
        return None

    before = sys.gettrace()
    sys.settrace(tracer)
    try:
        assert "limit on the work" in refusal("tanh(" * 9 + "log(t - q)" + ")" * 9, q=0)
    finally:
        sys.settrace(before)


def test_a_fault_inside_sympy_is_a_refusal():
    # SymPy rewrites this sech as the secant of an imaginary number, and then may miss a method.
    assert re.search("complex|SymPy cannot evaluate", refusal("t + sec(1/3 + pi - sech(E))"))


def test_real_use_is_within_the_limits():
    text = "t^1000 + (t-1)^3/10^60 + exp(-10^12*(t-3)^2) + t^0.123456789 + sqrt(4 + 1/10^12)"
    assert len(load_kernel(text).formula.args) == 5
    for sigma in (12.3456789012, 5000):
        assert load_kernel("cho", parameters={"sigma": sigma}).at(10).at_one() == (0, 0)
