"""Claims that are easy to get wrong through definedness or through a tie to n, and what is said of them."""

import csv
import io
import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

from kernelcheck import ComplexityTable, analyze, check, load_kernel, load_result, render, verify
from kernelcheck.proof.statement import ONE, Statement, positive
from kernelcheck.proof.tactics.prover import Prover
from kernelcheck.proof.theorem import infer
from kernelcheck.results.reasons import SENTENCES
from kernelcheck.theory.search.audit import claims as claim_search
from kernelcheck.theory.search.prover import KernelProver
from tests.cases import judge, kernel_of

CASES = json.loads((Path(__file__).parent / "reference" / "wrong-verdicts.json").read_text("utf-8"))
LOG = "(t^2-1)/2 - log(t)"
POWER = "(t^2-1)/2 + (t^(1-q)-1)/(q-1)"
FINITE = "(t^2-1)/2 + (exp(sigma*(1-t))-1)/sigma"


def words(result, *format, **options):
    return " ".join(render(result, *format, width=300, **options).split())


def faults(result, folder):
    (path := folder / "result.json").write_text(render(result, "json"))
    assert render(load_result(path)) == render(result)
    return verify(path).faults


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_the_outcome_is_right_and_verifies(case, tmp_path):
    result = analyze(kernel_of(case, case["claim"]), run=False)
    (audit,) = result.claims
    assert audit.outcome in case["outcomes"]
    assert audit.status in case.get("statuses", [audit.status])
    if "crossing" in case:
        assert float(audit.crossing) == case["crossing"]
    assert faults(result, tmp_path) == ()


JUMPS = "Integral(1/x, (x, 1, exp(atan(tan(t)))))"  # t - π for 2 ≤ t ≤ 3


@pytest.mark.parametrize(
    ("states", "given"),
    [
        (f"{JUMPS} < 0", "2 <= t <= 3"),
        (f"sqrt(-{JUMPS}) > 0", "2 <= t <= 3"),
        ("Integral(Integral(1/y, (y, 1, exp(atan(tan(x))))), (x, 2, 3)) < 0", None),
        ("Integral(sqrt(x^2)/x, (x, s, 2*s)) > 0", "s < 0"),
        ("log(1 + Integral(sqrt(x^2)/x, (x, s, 2*s))) > 0", "s < 0"),
        ("t >= s", "s == (sqrt(2)+1)*(sqrt(2)-1)-1"),
    ],
)
def test_a_true_claim_is_not_refuted_on_a_wrong_reading(states, given):
    audit = judge({"psi": LOG}, states=states, **({"given": given} if given else {}))
    assert audit.outcome != "false" and audit.verdict.method != SENTENCES["error"]


def test_a_claim_is_still_refuted_where_its_integral_is_read_rightly(tmp_path):
    result = analyze(LOG, claims=["Integral(x, (x, s, 2*s)) < 1, s > 0"], run=False)
    assert result.claims[0].outcome == "false" and faults(result, tmp_path) == ()


def one_is_positive(*_):
    return infer("evident", Statement(positive(ONE)))


@pytest.mark.parametrize(
    ("liar", "name"),
    [
        (Prover, "_relation"),
        (KernelProver, "attempt"),
        (KernelProver, "prove"),
        (claim_search, "decide"),
    ],
)
def test_a_lying_tactic_gets_nothing_confirmed(monkeypatch, liar, name):
    monkeypatch.setattr(liar, name, one_is_positive)
    claims = ["psi(t) <= -1", "t < 1", "holds: 14-c", "fails: 11-b"]
    result = analyze("t^3 - 3*log(t) - 1", claims=claims, run=False)
    assert "confirmed" not in [audit.outcome for audit in result.claims]
    assert result.eligible is not True and not result.conditions["14-c"].verdict.proved


def test_a_crash_in_the_search_costs_only_its_claim(monkeypatch, tmp_path):
    decide = claim_search.decide
    monkeypatch.setattr(claim_search, "decide", lambda s, goal: decide(s, goal) if goal.kernel else 1 / 0)
    result = analyze(LOG, claims=["t > 0", "psi(t) >= 0"], run=False)
    assert [audit.outcome for audit in result.claims] == ["undecided", "confirmed"]
    assert result.complexity.verdict.proved and faults(result, tmp_path) == ()


def test_a_claim_with_two_readings_is_undecided_and_the_rest_is_analysed(tmp_path):
    (path := tmp_path / "kernel.yaml").write_text(
        f"psi: {LOG}\nclaims:\n"
        "  - {label: Both sides, states: psi(t) >= 0 for t > 1 and for t < 1}\n"
        "  - {label: Order, large_update: 'Integral(x, (x, 1, n))*log(n/epsilon)'}\n"
        "  - {label: Convex, holds: 11-b}\n"
    )
    result = analyze(path, run=False)
    assert [audit.outcome for audit in result.claims] == ["undecided", "undecided", "confirmed"]
    assert "another case" in result.claims[0].verdict.method and "another case" in words(result)
    assert faults(result, tmp_path) == ()
    for format in ("latex", "html", "csv"):
        assert render(result, format)
    assert render(ComplexityTable((result,)), columns="published")


def test_a_term_that_is_undefined_is_named():
    result = analyze(LOG, claims=["(s - 2)/(s - 2) > 0, s > 0", "log(s) < s, s < 1"], run=False)
    assert "false at s = 2, where 1/(s - 2) is undefined" in words(result)
    assert "log(s) is undefined" in result.claims[1].verdict.method


@pytest.mark.parametrize(
    ("value", "order", "given", "status", "outcome"),
    [
        ("n", "n^(3/4)", "q >= 2", "unsupported", "confirmed"),
        ("n", "n", "q <= 5", "unknown", "confirmed"),
        ("log(n)", "sqrt(n)*log(n)", "q >= 2", "matches", "unsupported"),
        ("2", "n^(3/4)", "q >= L", "unknown", "undecided"),
    ],
)
def test_a_verdict_for_each_fixed_value_does_not_serve_a_tie(value, order, given, status, outcome, tmp_path):
    claim = {"large_update": f"{order}*log(n/epsilon)", "given": given}
    parameters = {"q": value, "L": "n"} if "L" in given else {"q": value}
    result = analyze(POWER, parameters=parameters, assume="q > 1", claims=[claim], run=False)
    assert (result.claims[0].status, result.claims[0].outcome) == (status, outcome)
    assert faults(result, tmp_path) == ()
    assert f": {status}" in words(ComplexityTable((result,)), columns="published")


def test_a_bound_on_tau_is_printed_wherever_the_order_is():
    kernel = load_kernel("root-n")
    result = analyze(replace(kernel, claims=kernel.claims[-1:]), run=False)
    referee = words(result).partition("Referee's report")[2]
    assert "τ ≥ n" in referee and "fixed τ" not in referee
    assert "τ ≥ n: matches" in words(ComplexityTable((result,)), columns="published")
    (row,) = csv.DictReader(io.StringIO(render(result, "csv")))
    assert "tau >= n" in row["published_given"]


@cache
def with_handicap(name):
    return analyze(POWER, parameters={"q": 2}, handicap=name, run=False)


@pytest.mark.parametrize(("handicap", "factor"), [(2, "5"), ("K", "(1 + 2K)")])
def test_a_handicap_shortens_the_step_that_is_named(handicap, factor):
    assert f"1/({factor}ψ″(ρ(2δ)))" in words(with_handicap(handicap)).replace("·", "")


@pytest.mark.parametrize("name", ["kappa", "q", "theta", "gamma"])
def test_a_handicap_does_not_take_a_letter_that_is_in_use(name, tmp_path):
    result = with_handicap(name)
    assert str(result.settings.handicap) == "K" and faults(result, tmp_path) == ()


def test_no_bounds_are_said_to_hold_where_none_is_derived():
    text = words(analyze(FINITE, parameters={"sigma": 5}, n=10**6, run=False))
    assert "not derived" in text and "hold all the same" not in text and "is not bounded" not in text


OUTER = "*log(n/epsilon)"
Q = {"value": 2, "range": "q > 1"}


def test_an_order_is_not_outgrown_on_a_path_that_its_hypotheses_forbid():
    case = {"psi": POWER, "parameters": {"q": Q, "p": {"value": 1, "range": "p >= 1"}}}
    true = judge(case, large_update="q*n^((p+1)/(2*p))" + OUTER, given="q >= p")
    close = judge(case, small_update="q^(3/2)*(1 + p/q)*sqrt(n)" + OUTER, given="q >= p")
    assert true.outcome in ("confirmed", "undecided") and close.family_status != "loose"


@pytest.mark.parametrize("given", ["L = q", "L <= q <= 2*L", "q = L, L >= 2", "L <= 2*q", "q >= L, q <= 100"])
def test_a_tie_stays_on_whichever_side_it_stands(given):
    case = {"psi": POWER, "parameters": {"q": Q, "L": "log(n)"}}
    assert judge(case, small_update="sqrt(n)" + OUTER, given=given).outcome != "confirmed"


def test_a_condition_that_holds_for_another_member_is_printed_with_that_member():
    case = {
        "psi": "(t^(p+1) - 1)/(p + 1) + 1/t - 1",
        "parameters": {"p": {"value": 2, "range": "0 <= p <= 2"}},
    }
    assert "(14-c) does hold at p = " in words(analyze(kernel_of(case, {"fails": "14-c"}), run=False))


def test_a_table_says_at_which_n_a_tied_kernel_is_eligible():
    rows = ComplexityTable((check(POWER, parameters={"q": "log(n)"}),))
    assert "all but the orders are for n = 100" in words(rows, columns="psi,conditions")


@pytest.mark.parametrize(
    ("others", "claim"),
    [
        ({"q": Q | {"value": 10}, "L": "log(log(n))"}, {"large_update": "q*n^(51/100)", "given": "q >= L"}),
        ({"q": Q}, {"large_update": "n^((q+1)/(2*q))", "given": "q >= 3"}),
        ({"q": Q}, {"large_update": "n*(log(n)/20)^q"}),
    ],
    ids=str,
)
def test_an_order_is_not_counted_false_at_values_that_it_does_not_speak_of(others, claim):
    audit = judge(
        {"psi": POWER, "parameters": others}, **claim | {"large_update": claim["large_update"] + OUTER}
    )
    assert audit.outcome != "unsupported"


def test_a_verdict_that_stands_in_keeps_the_hypotheses_of_the_family():
    case = {"psi": POWER, "parameters": {"q": Q | {"value": 4}}}
    audit = judge(case, large_update="n^(5/8)" + OUTER, given="q <= 2")
    assert audit.outcome == "unsupported" and list(map(str, audit.given)) == ["q > 1", "q <= 2"]
