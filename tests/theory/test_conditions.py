import random

import pytest
import sympy as sp

from kernelcheck import InputError, check, load_kernel
from kernelcheck.formula.symbols import T
from kernelcheck.proof.exact.polynomials import is_zero

R = sp.Rational
LOG = (T**2 - 1) / 2 - sp.log(T)


def failures(result):
    assert all(c.verdict.status in ("proved", "refuted") for c in result.conditions.values())
    return {name for name, c in result.conditions.items() if c.verdict.refuted}


def normalised(f):
    return f - f.subs(T, 1) - sp.diff(f, T).subs(T, 1) * (T - 1)


@pytest.mark.parametrize(
    ("formula", "fails"),
    [
        ("(t^2-1)/2 + (exp(exp(1/t)-e)-1)/e", ""),
        ("(t^2-1)/2 + 4/pi*(exp(tan(pi/(2+2*t))-1)-1)", ""),
        ("(t^2-1)/2 + tanh(1)*(sinh(1)/sinh(t) - 1)", ""),
        ("(t^2-1)/2 + pi/2*(pi/(4*atan(t)) - 1)", ""),
        ("(t^2-1)/2 + 2*log(1+1/t) - 2*log(2)", ""),
        ("(t^2-1)/2 + (cosh(1/t)-cosh(1))/sinh(1)", ""),
        ("(t^2-1)/2 - Integral(exp(exp(1/x-1)-1), (x, 1, t))", ""),
        ("psi'(t) = t - (log(2)/log(1+t))^3", ""),
        ("psi''(t) = 1 + 1/(t^3+t^2) + 1/t^(5/2)", ""),
        ("(t^2-1)/2 + sqrt(pi)/(2*e)*(erfi(1/t) - erfi(1))", ""),
        ("(t^2-1)/2 - e*sqrt(pi)/2*(erf(t) - erf(1))", "11-c 14-a 14-c e-convex"),
        ("t - 1 - log(t)", "14-b"),
        ("(t^2-1)/2 - log(t)/t", "14-b 14-c 14-e"),
        ("(t^2-1)/2 + 2*(1-sqrt(t))", "11-c 14-a 14-d e-convex"),
        ("(t^2-1)/2 - Integral(1/sqrt(x), (x, 1, t))", "11-c 14-a 14-d e-convex"),
        ("(t-1)^2*exp(-t)", "11-b 11-c 14-a 14-b 14-c 14-e e-convex"),
        ("-(t-1)^2", "11-b 11-c 14-a 14-b 14-c e-convex"),
        ("(t-1)^2", "11-c 14-a 14-c e-convex"),
    ],
)
def test_verdicts(formula, fails):
    assert failures(check(formula)) == set(fails.split())


@pytest.mark.parametrize("seed", range(12))
def test_a_planted_violation_is_refuted(seed):
    rng = random.Random(seed)
    base = rng.choice([LOG, (T - 1 / T) ** 2 / 2, (T**2 - 1) / 2 + sp.exp(1 / T - 1) - 1])
    size, centre = sp.Integer(10) ** -rng.randint(12, 45), R(rng.randint(15, 90), 10)
    far = size * (T - 1) ** 3
    narrow = normalised(size * sp.sqrt((T - centre) ** 2 + size**2))
    result = check(base + rng.choice([far, narrow]))
    assert result.conditions["14-c"].verdict.refuted and result.eligible is False


@pytest.mark.parametrize(
    "name", ["bai-5", "bai-7", "kheirfam", "remark-2.3-row-2", "remark-2.3-row-4", "cho"]
)
def test_scaling_and_rewriting_change_no_verdict(name):
    psi = load_kernel(name).at(100).psi
    expected = failures(check(psi))
    for same in (psi * R(7, 10**20), psi * sp.pi, sp.expand(psi), sp.together(psi)):
        assert failures(check(same)) == expected


def test_a_family_that_needs_its_range_cut_in_two():
    result = check("(t^2-1)/2 - Integral(exp(p*(1/x-1)), (x, 1, t))", parameters={"p": 2}, assume="p >= 1")
    assert all(condition.family.proved for condition in result.conditions.values())


def test_a_family_that_fails_only_for_some_values():
    found = check("self-regular", parameters={"p": 1}).conditions["14-c"]
    assert found.verdict.proved and found.family.refuted and found.family.witness["p"] > 1


def test_a_family_that_fails_in_a_narrow_band_of_values_is_not_proved():
    formula = "(t^2-1)/2 - log(t) + (t-1)^3*(1/10^12 - (q-71/10)^2)*exp(-t)/10^9"
    assert (
        not check(formula, parameters={"q": 7}, assume="q >= 1", effort=0.1).conditions["14-c"].family.proved
    )


def test_a_range_with_a_pole_in_it_is_not_proved():
    found = check("(t^2-1)/2 + (t^(1-q)-1)/(q-1)", parameters={"q": 2}, assume="q >= 1").conditions["14-c"]
    assert found.verdict.proved and found.family.status == "unknown" and "q = 1" in found.family.method


def test_derivatives_read_as_a_paper_prints_them():
    kernel = load_kernel("bai-3")
    assert kernel.dpsi == T - T ** -kernel.parameters[0].symbol


def test_the_part_where_a_condition_holds():
    bound = check("cho").conditions["14-a"].holds_for[0]
    assert bound.op == ">=" and abs(bound.rhs - 1 / (12 * sp.log(3))) < 1e-4


@pytest.mark.parametrize(
    ("formula", "place"),
    [
        ("(t^2-1)/2 + exp(1/(t-1)) - 1", "0 at t = 1"),
        ("t^2/2 - t/2 - log(2*t-1)/4", "0.5"),
        ("(t^2-1)/2 - log(t) + (t-1)^2/(t^2-50)/10^30", "7.071"),
        ("(t^2-1)/2 - log(t) + tan(t-1)^3", "2.570"),
        ("psi'(t) = t - 1/t + (t-1)/(t-7/3)", "2.333"),
    ],
)
def test_a_pole_is_refused_with_its_place(formula, place):
    with pytest.raises(InputError, match=place):
        check(formula)


@pytest.mark.parametrize(
    ("typed", "meant", "words"),
    [
        ("t^2/2 - log(t)", "(t^2-1)/2 - log(t)", "constant"),
        ("(t^2-1)/2 + coth(t) - coth(1)", "(t^2-1)/2 + sinh(1)^2*(coth(t)-coth(1))", "barrier"),
        ("(t^2-1)/2 + 1.9099*tan(pi*(1-t)/(4*t+2))", "(t^2-1)/2 + 6/pi*tan(pi*(1-t)/(4*t+2))", "6/pi"),
        ("(t^2-1)/2 + 4/3.14159*cot(3.14159*t/(1+t))", "(t^2-1)/2 + 4/pi*cot(pi*t/(1+t))", "rounded"),
        ("2.9014*(t^2-1)/2 + coth(t)^2 - log(t) - coth(1)^2", "touil", "rounded"),
    ],
)
def test_a_near_miss_is_refuted_and_its_repair_offered(typed, meant, words):
    result = check(typed)
    assert result.eligible is False and result.psi == load_kernel(typed).psi
    repair = result.near_miss.repairs[0]
    assert is_zero(repair.psi - load_kernel(meant).psi) and words in repair.text
