"""The symbols, the functions in floats, and the count alone."""

import warnings

import mpmath as mp
import numpy as np
import pytest
import sympy as sp

import kernelcheck as kc
from tests import oracle


def test_results_are_written_in_the_public_symbols():
    result = kc.analyze("bai-3", run=False)
    public = {getattr(kc, name) for name in kc.__all__ if isinstance(getattr(kc, name), sp.Symbol)}
    formulas = [f for f in vars(result.scheme).values() if isinstance(f, sp.Expr)]
    assert set().union(*(f.free_symbols for f in formulas)) <= public
    assert all(kc.symbol(symbol.name) == symbol for symbol in public)
    assert sp.diff(result.psi, kc.t).subs(kc.t, 1) == 0 != sp.diff(result.psi, kc.t)
    assert result.kernel.psi.free_symbols == {kc.t, kc.symbol("q")}


def test_a_t_that_only_looks_like_ours_is_pointed_out():
    with pytest.warns(UserWarning, match="from kernelcheck import t"):
        kc.load_kernel(sp.Symbol("t") ** 2)
    with warnings.catch_warnings(action="error"):
        for symbol in (kc.t, sp.Symbol("t", positive=True), sp.Symbol("v")):
            assert kc.load_kernel(symbol**2).psi == kc.t**2


@pytest.mark.parametrize(
    "source", ["bai-3", "touil", "peyghami", "t^2/2 - 1/2 + sqrt(pi)/2*(erfi(1/t) - erfi(1))/e"]
)
def test_functions_keep_their_digits_near_one_and_far_out(source):
    f, kernel, points = (
        kc.functions(source),
        kc.load_kernel(source).at(100),
        [0.04, 1 - 1e-9, 1.02, 1.04, 900],
    )
    with mp.workdps(60):
        for name in ("psi", "dpsi", "d2psi", "d3psi"):
            expected = [float(oracle.at(getattr(kernel, name), t)) for t in points]
            np.testing.assert_allclose(getattr(f, name)(points), expected, rtol=1e-10)
    assert -f.dpsi(f.rho(3)) / 2 == pytest.approx(3) == f.psi(f.varrho(3))
    assert f.decrease(3) == pytest.approx(f.dpsi(f.varrho(3)) ** 2 / 4 / f.d2psi(f.rho(f.dpsi(f.varrho(3)))))


def test_erfi_does_not_overflow_before_the_value_does():
    assert kc.functions("erfi(t)*exp(-t^2)").psi(40) == pytest.approx(float(mp.erfi(40) * mp.exp(-1600)))


def test_shapes_and_domains():
    f = kc.functions("(t^2 - 1)/2 + (t^(1-q) - 1)/(q - 1)", parameters={"q": "log(n)/log(10)"}, n=1000)
    t = np.linspace(0.5, 2, 40_000).reshape(200, 200).T
    np.testing.assert_allclose(f.d2psi(t), 1 + 3 / t**4)
    assert isinstance(f.psi(2), float) and f.psi([]).shape == (0,)
    np.testing.assert_equal(f.psi([-1, 0, 1e-200, 1, np.nan]), [np.nan, np.inf, np.inf, 0, np.nan])
    for bad in (kc.t, "2", 1j, None):
        with pytest.raises(kc.InputError, match="real numbers"):
            f.psi(bad)


def test_count_is_the_bound_of_an_analysis_or_nothing():
    options = {"parameters": {"q": 3}, "n": 1000, "theta": "1/sqrt(n)", "tau": 1}
    bound, whole = kc.count("bai-3", **options), kc.analyze("bai-3", run=False, **options).bound
    assert (bound.total, bound.psi0, bound.status) == (whole.total, whole.psi0, "proved")
    assert kc.count("t^2 - log(t)") is None
    with pytest.raises(kc.InputError, match="theta"):
        kc.count("bai-3", theta=1)
