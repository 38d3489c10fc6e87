"""Every printed bound, against values from mpmath alone."""

from dataclasses import replace
from functools import cache

import mpmath as mp
import pytest
import sympy as sp

from kernelcheck import analyze, load_kernel
from kernelcheck.formula.symbols import BIG_PSI, DELTA, PSI0, TAU, THETA, N, S
from kernelcheck.theory.lemmas.counts import Setting
from tests import oracle

R = sp.Rational
KERNELS = [
    *(
        "logarithmic",
        "bai-2",
        "bai-3",
        "bai-4",
        "bai-5",
        "bai-6",
        "bai-7",
        "touil",
        "kheirfam",
        "peyghami",
        "cho",
    ),
    "2*(t^(3/2)-1)/3 + (t^(-2)-1)/2",
    "(t^2-1)/2 + (exp(exp(1/t)-e)-1)/e",
    "t*log(t) - 1 + 1/t",
    FINITE := "2*(t^(3/2)-1)/3 + (exp(12*(1-t))-1)/12",  # its ψ″ is unbounded at 0
    "5*(t^2-1) - 10*log(t)",
    "(t^2-1)/2 - (1-1/10^25)*log(t) + (1/t - 1)/10^25",
]
LEVELS = (1, 3, 40, 10**3, 10**6, 10**12)


@cache
def scheme_of(source, tau=100):
    return analyze(replace(load_kernel(source).at(100), claims=()), tau=tau, run=False).scheme


def exact_of(source):
    return oracle.Exact(load_kernel(source).at(100).psi)


@pytest.mark.parametrize("source", KERNELS)
def test_no_bound_is_on_the_wrong_side_or_of_the_wrong_order(source):
    scheme, exact = scheme_of(source), exact_of(source)
    assert not scheme.reasons and all(lemma.verdict.proved for lemma in scheme.lemmas)
    loosest = 1e13 if "10^25" in source else 100  # there the order sets in only beyond 1e25

    def below(small, large):
        return small * (1 - 1e-10) <= large <= loosest * small

    with mp.workdps(40):
        for s in map(mp.mpf, LEVELS[:4] if source in ("cho", FINITE) else LEVELS):
            v = exact.varrho(s)
            delta = exact.dpsi(v) / 2
            assert below(oracle.evaluate(scheme.rho_lower, {S: s}), exact.rho(s))
            assert below(oracle.evaluate(scheme.decrease_lower, {DELTA: s}), exact.step(s))
            assert below(oracle.evaluate(scheme.varrho_lower, {S: s}), v)
            assert below(v, oracle.evaluate(scheme.varrho_upper, {S: s}))
            assert below(oracle.evaluate(scheme.delta_lower, {BIG_PSI: s}), delta)
            assert below(
                oracle.evaluate(scheme.kappa * PSI0 ** (1 - scheme.gamma), {PSI0: s}), exact.step(delta)
            )
            for theta, tau in ((mp.mpf(0.5), s), (1 / mp.sqrt(4 * s), mp.mpf(1))):
                psi0 = s * exact.psi(exact.varrho(tau / s) / mp.sqrt(1 - theta))
                assert below(psi0, oracle.evaluate(scheme.psi0, {N: s, THETA: theta, TAU: tau}))


@pytest.mark.parametrize(
    ("name", "gamma", "published"),
    [
        ("logarithmic", 1, R(1, 19)),
        ("bai-2", R(2, 3), R(2333, 10**5)),
        ("bai-3", R(3, 4), R(1, 112)),
        ("bai-4", R(3, 4), R(1, 106)),
        ("bai-5", R(1, 2), 1 / (19 * (1 + sp.log(1 + sp.sqrt(PSI0))) ** 2)),
        ("bai-6", R(1, 2), 1 / (21 * (1 + sp.log(1 + sp.sqrt(PSI0))) ** 2)),
        ("bai-7", 1, R(1, 128)),
        ("touil", R(2, 3), R(5, 130)),
    ],
)
def test_kappa_is_no_worse_than_the_published_one(name, gamma, published):
    scheme = scheme_of(name)
    assert scheme.gamma == gamma and scheme.kappa_delta / published >= 1
    assert name == "logarithmic" or scheme.kappa / published >= 1


def test_kappa_follows_its_range():
    assert R(100, 2050) < scheme_of("logarithmic").kappa <= R(100, 2029)
    wider = scheme_of("logarithmic", R(1, 100))
    assert wider.psi_min == R(1, 100) and wider.kappa < R(1, 100)


def test_a_very_high_power():
    scheme = scheme_of("(t^2-1)/2 + (t^(-499)-1)/499")
    assert not scheme.reasons and scheme.gamma == R(501, 1000)


def test_exact_inverses():
    assert scheme_of("logarithmic").rho_lower == sp.sqrt(S**2 + 1) - S
    assert scheme_of("bai-7").rho_lower == 1 / sp.sqrt(2 * S + 1)
    assert scheme_of("bai-2").varrho_lower == scheme_of("bai-2").varrho_upper


def test_the_count_is_just_above_the_integral():
    exact, bound = exact_of("bai-2"), analyze("bai-2", n=10**12, run=False).bound
    integral = mp.quad(
        lambda v: exact.dpsi(v) / exact.step(exact.dpsi(v) / 2),
        [exact.varrho(mp.mpf(10**12)), exact.varrho(mp.mpf(bound.psi0))],
        method="gauss-legendre",
        maxdegree=1,
    )
    assert integral <= bound.inner <= 1.01 * integral and bound.inner < bound.inner_by_kappa
    assert bound.outer == 67 and bound.total == 67 * bound.inner


@pytest.mark.parametrize(
    ("n", "epsilon", "outer"), [(8, 1, 4), (8, R(1001, 1000), 3), (5, R(1, 10**8), 29), (1, 2, 0)]
)
def test_outer_iterations(n, epsilon, outer):
    assert Setting(n, R(1, 2), sp.S.One, sp.S(epsilon)).outer() == outer
