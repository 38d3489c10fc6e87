"""Every kind of source gives a normalised kernel."""

import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

from kernelcheck.formula.symbols import N, T, X
from kernelcheck.kernel.load import load_kernel
from kernelcheck.support.errors import InputError

LOGARITHMIC = (T**2 - 1) / 2 - sp.log(T)


@pytest.mark.parametrize(
    "v", [sp.Symbol("t"), sp.Symbol("x", real=True), sp.Symbol("n", positive=True), sp.Dummy()]
)
def test_the_users_own_symbol(v):
    assert load_kernel(0.5 * (v**2 - 1) - sp.log(v)).formula == LOGARITHMIC


def test_floats_are_the_decimals_that_were_typed():
    assert load_kernel(0.1 * T + 1e-30 * T**1.5).formula == T / 10 + T ** sp.Rational(3, 2) / 10**30


def test_sympy_parameters_and_integrals():
    t, p = sp.symbols("t p")
    kernel = load_kernel(t**2 + sp.Integral(t**-p, (t, t, 1)), parameters={p: 2}, assume="p > 1")
    (parameter,) = kernel.parameters
    assert kernel.formula == T**2 - sp.Integral(X**-parameter.symbol, (X, 1, T))
    assert parameter.range == sp.Interval.open(1, sp.oo)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (sp.Abs(T - 1), "Abs is not supported"),
        (sp.Function("f")(T), "f is not supported"),
        (T + sp.I, "I is not supported"),
        (sp.Symbol("t") + sp.oo, "oo is not supported"),
        (sp.Integral(T, T), "both limits"),
        (T ** sp.Symbol("q"), "q has no value"),
        ((T + 1) ** 10**9, "limit"),
        (sp.Integer(2), "no variable"),
        (lambda t: t, "not function"),
        (sp.Eq(T, 1), "not Equality"),
    ],
)
def test_other_objects_are_refused(source, cause):
    with pytest.raises(InputError, match=cause):
        load_kernel(source)


@pytest.mark.parametrize(
    "value", [2.5, "2.5", "5/2", Fraction(5, 2), Decimal("2.5"), sp.Float(2.5), np.float64(2.5)]
)
def test_values_are_exact(value):
    assert load_kernel("bai-3", parameters={"q": value}).parameters[0].value == sp.Rational(5, 2)


@pytest.mark.parametrize("value", ["log(n)/2", sp.log(sp.Symbol("n")) / 2])
def test_a_value_may_depend_on_n(value):
    assert load_kernel("bai-3", parameters={"q": value}).parameters[0].value == sp.log(N) / 2


def test_an_assumption_narrows_the_range():
    kernel = load_kernel(load_kernel("bai-3"), assume=["q <= 3"])
    assert kernel.parameters[0].range == sp.Interval.Lopen(1, 3)
    assert pickle.loads(pickle.dumps(kernel)) == kernel


def test_a_name_that_reports_use_gets_a_subscript():
    kernel = load_kernel("t^tau", parameters={"tau": 2})
    (parameter,) = load_kernel(kernel, parameters={"tau": 3}).parameters
    assert (parameter.name, parameter.value) == ("tau_0", 3)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"parameters": {"q": 1}}, "outside its range q > 1"),
        ({"parameters": {"Q": 2}}, "no parameter Q. Did you mean q"),
        ({"parameters": {"q": True}}, "found bool"),
        ({"parameters": {"q": float("nan")}}, "not a real number"),
        ({"parameters": {"q": T}}, "not on t"),
        ({"parameters": {"2q": 2}}, "not a name"),
        ({"assume": ["q >= 3"]}, "outside its range q >= 3"),
        ({"assume": ["q < 0"]}, "no value within q > 1"),
        ({"assume": ["q^2 > 1"]}, "not a range"),
        ({"assume": ["q"]}, "not an inequality"),
        ({"assume": ["p > 1"]}, "no parameter p"),
    ],
)
def test_bad_settings(options, cause):
    with pytest.raises(InputError, match=cause):
        load_kernel("bai-3", **options)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("missing.yaml", "No such file: missing.yaml"),
        ("kernels/mine", "No such file: kernels/mine"),
        (r"C:\kernels\mine", "No such file"),
        ("mnie.yaml", "Did you mean mine.yaml?"),
        ("toiul", "Did you mean touil?"),
        ("bai3", "Did you mean bai-3?"),
        (".", "is a folder"),
    ],
)
def test_missing_files(source, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.yaml").write_text("psi: t")
    with pytest.raises(InputError) as caught:
        load_kernel(source)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("text", "at_two"),
    [
        (r"\int_t^1 x\,dx", "-3/2"),
        (r"\int_3^t x\,dx", "-5/2"),
        (r"\int_1^t (t-x)^2 x\,dx", "5/12"),
        (r"\int_1^t e^{x-t}dx", "1 - exp(-1)"),
        (r"\int_1^t\int_1^\xi \zeta^{-2}\,d\zeta\,d\xi", "1 - log(2)"),
        (r"\int_1^t\int_2^y t z\,dz\,dy", "-5/3"),
        (r"\int_{1/t}^{t^2+1} x\,dx", "99/8"),
        (r"\int_1^t x\int_1^2 z\,dz\,dx", "9/4"),
    ],
)
def test_integrals_start_at_one(text, at_two):
    kernel = load_kernel(text)
    for g in kernel.formula.atoms(sp.Integral):
        assert g.limits in (((X, 1, T),), ((X, 1, 2),), ((X, 1, 3),))
        assert not g.function.has(T, sp.Integral)
    assert str(sp.expand(kernel.formula.doit().subs(T, 2))) == at_two


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"\int_0^t e^x dx", "must be positive"),
        (r"\int_1^{t-1} e^x dx", "must be positive"),
        (r"\int_1^t e^{xt} dx", "cannot be taken out"),
        (r"\int_1^t \exp(\int_1^x e^z dz) dx", "nested integrals"),
        (r"\psi'(t) = e^t\int_1^t e^x dx", "nested integrals"),
        (r"\psi''(t) = \int_1^2 t\int_1^y z\,dz\,dy + t^{1/t}\int_1^2 z\,dz", "nested integrals"),
    ],
)
def test_integrals_that_cannot_be_rewritten(text, cause):
    with pytest.raises(InputError, match=cause):
        load_kernel(text)


def test_a_second_derivative_fixes_the_kernel():
    assert sp.expand(load_kernel("psi''(t) = 1 + 1/t^2").psi) == LOGARITHMIC
