"""The plain lemmas of kernel papers: for each kind the reference case, and others that are true or false."""

from functools import cache

import pytest

import kernelcheck
from kernelcheck.theory.search.audit import claims
from tests.cases import LEMMAS, judge, kernel_of

LOG = {"psi": "(t^2-1)/2 - log(t)"}
WITH_P = {**LOG, "parameters": {"p": {"range": "0 < p <= 1", "value": "1/2"}}}
STEEP = {"psi": "(t^2-1)/2 + exp(1/t-1) - 1"}
FAMILY = {"psi": "(t^2-1)/2 + (t^(1-q)-1)/(q-1)", "parameters": {"q": {"range": "q > 1", "value": "2"}}}

# Each is a statement on the logarithmic kernel, its hypotheses, and the outcome.
ZERO_BASE = [
    ("s^p >= s", "0 <= s <= 1", "confirmed"),
    ("(1+s)^p <= 1 + s^p", "s >= 0", "confirmed"),
    ("(1+s)^p >= 1 + p*s", "s >= -1", "false"),
    ("(1+s)^p > 0", "s >= -1", "false"),
    ("(1+s)^(p-1) >= 0", "s >= -1", "false"),
]
TWO_VARIABLES = [
    ("exp(s) >= exp(t)*(1 + s - t)", None, "confirmed"),
    ("psi(s) > psi(t) + dpsi(t)*(s-t)", "s > t", "confirmed"),
    ("psi(s) > psi(t) + dpsi(t)*(s-t)", "s > 0", "false"),
    ("psi(s) >= psi(t) + dpsi(t)*(s-t) + (s-t)^2", "s > 0", "false"),
]
TOUCHING = [
    ("t^2 + 4/t >= 3*2^(2/3)", None, "confirmed"),
    ("t + (3 + 2*sqrt(2))/t >= 2 + 2*sqrt(2)", None, "confirmed"),
    ("exp(t) - 3*t >= 3 - 3*log(3)", None, "confirmed"),
    ("t + 5/t > 2*sqrt(5)", None, "false"),
    ("(t^2 - t - 1)^2 > 0", None, "false"),
    ("t + 7/t >= 2*sqrt(7) + 1/10^30", None, "false"),
]
STEP_THREE = [
    ("varrho(t^2) >= sqrt(1 + 2*t^2)", None, "confirmed"),
    ("varrho((t-1)^2/2) <= t", "t >= 1", "confirmed"),
    ("1/varrho(t^2) >= 1/(1 + 2*t)", None, "confirmed"),
    ("log(varrho(t^2)) <= 2*t", None, "confirmed"),
    ("varrho(t^2) < 1 + t", None, "false"),
]
INTEGRALS = [
    ("Integral(1/(x*log(x)), (x, 2, t)) == log(log(t)) - log(log(2))", "t >= 2", "confirmed"),
    ("Integral(1/sqrt(x-1), (x, 2, t)) <= t - 2", "t >= 2", "confirmed"),
    ("Integral(1/log(x), (x, t, 3)) >= 0", "2 <= t <= 3", "confirmed"),
    ("Integral(1/log(x), (x, 1/2, t)) <= 0", "1/2 <= t < 1", "confirmed"),
    ("Integral(1/log(x), (x, 2, t)) <= 3", "t >= 2", "false"),
]
LATE_FAILURES = [
    ("log(t) > -2000", None, "false"),
    ("log(t-1) > -3000", "t > 1", "false"),
    ("log(log(t+3)) < 100", None, "false"),
    ("log(t+1) < 1000 + 1000*t^(1/1000)", None, "confirmed"),
]
REFERENCE = [(c["claim"]["states"], c["claim"].get("given"), *c["outcomes"]) for c in LEMMAS]
CASES = [*REFERENCE, *ZERO_BASE, *TWO_VARIABLES, *TOUCHING, *STEP_THREE, *INTEGRALS, *LATE_FAILURES]


def claim(states, given):
    return {"states": states} | ({"given": given} if given else {})


@cache
def analysis():
    """One analysis for all the cases, as the eight steps take longer than a claim does."""
    assert all(case["psi"] == LOG["psi"] for case in LEMMAS)
    labelled = [{"label": str(i), **claim(states, given)} for i, (states, given, _) in enumerate(CASES)]
    return kernelcheck.analyze(kernel_of(WITH_P, *labelled), run=False)


@pytest.mark.parametrize("case", CASES, ids=[case[0] for case in CASES])
def test_a_plain_lemma_is_decided(case):
    *_, outcome = case
    assert analysis().claims[CASES.index(case)].outcome == outcome


def test_the_saved_result_holds(tmp_path):
    path = tmp_path / "result.json"
    path.write_text(kernelcheck.render(analysis(), "json"), "utf-8")
    assert kernelcheck.verify(path).faults == ()


@pytest.mark.parametrize(
    ("kernel", "states"),
    [
        (FAMILY, "psi(s) >= psi(t) + dpsi(t)*(s-t)"),
        (STEEP, "psi((s+t)/2) <= (psi(s) + psi(t))/2"),
    ],
)
def test_convexity_holds_for_other_kernels(kernel, states):
    assert judge(kernel, states=states, given="s > 0").outcome == "confirmed"


@pytest.mark.parametrize(
    ("states", "given"),
    [
        ("Integral(1/log(x)^2, (x, 2, t)) <= 0", "t <= 2"),
        ("Integral(1/(x-1)^2, (x, 2, t)) <= 0", "1 <= t <= 2"),
        ("Integral((x-3)/((x-3)*log(x)), (x, 2, t)) >= 0", "t >= 2"),
        ("Integral(sqrt(3-x)^2/log(x), (x, 2, t)) <= t", "t >= 2"),
        ("Integral(1/(1/sqrt(3-x))/log(x), (x, 2, t)) >= 0", "2 <= t <= 3"),
        ("Integral(1/log(x), (x, 2, t)) <= Integral(1/log(x), (x, 2, t))", None),
        ("0*Integral(1/log(x), (x, 2, t)) <= 1", None),
    ],
)
def test_an_integral_over_a_gap_is_not_confirmed(states, given):
    assert judge(LOG, **claim(states, given)).outcome != "confirmed"


def test_what_is_proved_at_once_gets_no_second_attempt(monkeypatch):
    monkeypatch.setattr(claims, "second_attempt", None)
    assert judge(LOG, states="psi(t) >= (t-1)^2/2").outcome == "confirmed"


def test_two_roots_that_merge_when_x_is_scaled_keep_their_checks():
    states = "Integral(1/(sqrt(1-x)*sqrt(1-x*(x/2)^pi*(2/x)^pi)), (x, 2, 3)) <= 0"
    assert judge({"psi": "(t^2-1)/2 - log(t)"}, states=states).outcome != "confirmed"
