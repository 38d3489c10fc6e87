"""Analyses with values that are chosen, ranges that depend on other parameters, and whole numbers."""

import json

import pytest
import sympy as sp

import kernelcheck as kc
from kernelcheck.formula.symbols import N
from kernelcheck.theory.goals.claimed_orders import are_allowed
from tests.cases import judge, kernel_of

P, Q = sp.symbols("p q", real=True)
COUPLED = {
    "psi": "(t^2 - 1)/2 - (1 - 3/(2*q))*t + 1/(2*q*t) + 1/(p*q*t^p) + 1 - 2/q - 1/(p*q)",
    "parameters": {"p": {"range": "p >= 1"}, "q": {"range": "3/2 <= q <= p + 2", "value": 3}},
}
BOUNDED = {
    "psi": "(t^(p + 1) - 1)/(p + 1) + (t^(1 - q) - 1)/(q - 1)",
    "parameters": {"p": {"range": "0 <= p <= 1", "value": 1}, "q": {"range": "1 < q <= p + 2", "value": 2}},
}
WHOLE = {
    "psi": "(t^2 - 1)/2 - log(t) + u*((t - 1)/(t + 1))^(2*p)",
    "parameters": {
        "p": {"range": "p >= 1", "value": 2, "integer": True},
        "u": {"range": "0 <= u <= 1/8", "value": "1/8"},
    },
}


@pytest.fixture(scope="module")
def coupled():
    return kc.analyze(kernel_of(COUPLED), run=False)


def saved(result, tmp_path, change=lambda data: None):
    data = json.loads(kc.render(result, "json"))
    change(data)
    (path := tmp_path / "result.json").write_text(json.dumps(data))
    return path


def test_the_orders_of_a_coupled_family(coupled):
    orders = coupled.complexity
    assert orders.family.verdict.proved and coupled.scheme.family is not None
    assert set(map(str, orders.family.given)) == {"p >= 1", "q >= 3/2", "q <= p + 2"}
    assert str(orders.large_update) == "O(n^(2/3) log(n/ε))"
    assert str(orders.best.large_update) == "O(√n log n log(n/ε))"


def test_it_verifies_and_prints_the_same(coupled, tmp_path):
    path = saved(coupled, tmp_path)
    assert not kc.verify(path).faults
    text = kc.render(coupled, "text")
    assert kc.render(kc.load_result(path), "text") == text
    assert "p = 2 (chosen, as no value was given)" in text and "q = 3 (chosen" not in text


def test_a_saved_range_cannot_be_widened_or_made_a_cycle(coupled, tmp_path):
    def with_end(index, end):
        return saved(coupled, tmp_path, lambda d: d["kernel"]["parameters"][index]["range"].update(end=end))

    assert kc.verify(with_end(1, "p + 30")).faults
    with pytest.raises(kc.InputError, match="only on the parameters before it"):
        kc.verify(with_end(0, "q"))


def test_the_best_choice_keeps_to_the_range():
    best = kc.analyze(kernel_of(BOUNDED), run=False).complexity.best
    assert dict(best.values) == {"p": 1, "q": 3}  # q = log n would be better, but leaves the range


@pytest.mark.parametrize(
    ("p", "q", "allowed"),
    [(sp.log(N), sp.log(N) + 2, True), (sp.log(N), 3, True), (100, sp.log(N), False), (1, 4, False)],
)
def test_ties_within_a_range(p, q, allowed):
    assert are_allowed(kernel_of(COUPLED), {P: sp.S(p), Q: sp.S(q)}) is allowed


def test_claims_speak_of_the_coupled_range():
    assert judge(COUPLED, states="q <= p + 3").outcome == "confirmed"
    assert judge(COUPLED, states="q <= p + 1", given="q <= 2").outcome == "confirmed"
    for states in ("q <= p + 1", "q <= 100"):
        audit = judge(COUPLED, states=states)
        assert audit.outcome == "false" and audit.family.witness["q"] <= audit.family.witness["p"] + 2
    assert (
        judge(BOUNDED, large_update="sqrt(n)*log(n)*log(n/epsilon)", given="q = log(n)").outcome
        == "undecided"
    )


@pytest.mark.parametrize("over", [(), ("p",), ("q",)])
def test_tuning_keeps_to_the_range(over):
    kernel = kc.load_kernel(kernel_of(BOUNDED), parameters={"q": "14/5"})
    (row,) = kc.tune(kernel, n=[10**6], over=over).rows
    values = {"p": 1, "q": sp.Rational(14, 5), **row.values}
    assert 1 < values["q"] <= values["p"] + 2


def test_the_family_of_a_whole_number_is_refuted_only_at_whole_values(tmp_path):
    result = kc.check(kernel_of(WHOLE))
    assert result.conditions["11-a"].family.proved and not kc.verify(saved(result, tmp_path)).faults
    witnesses = [c.family.witness["p"] for c in result.conditions.values() if c.family.refuted]
    assert witnesses and all(p == int(p) for p in witnesses)
    assert "the whole numbers p ≥ 1" in " ".join(kc.render(result, "text").split())
    with pytest.raises(kc.InputError, match="whole number"):
        kc.tune(kernel_of(WHOLE), over=["p"])
    assert not are_allowed(kernel_of(WHOLE), {P: sp.log(N)})


def test_a_condition_that_fails_only_between_whole_numbers_is_not_refuted():
    psi = "(t^2 - 1)/2 - log(t) + 9*(p - 1)*(p - 2)*(t - 1)^2"  # ψ″ < 0 far out, at p = 3/2
    family = (
        kc.check(kernel_of({"psi": psi, "parameters": {"p": WHOLE["parameters"]["p"]}}))
        .conditions["11-b"]
        .family
    )
    assert not family.refuted


@pytest.mark.parametrize(
    ("claim", "outcome"),
    [
        ({"states": "(p - 1)*(p - 2) >= 0"}, "undecided"),  # true, but fails at p = 3/2
        ({"states": "(p - 1)*(p - 2) >= 0", "given": "p > 1"}, "confirmed"),
        ({"states": "p <= 2"}, "false"),
        ({"states": "p <= 2", "given": "p = 2"}, "confirmed"),
        ({"states": "p <= 2", "given": "p < 3"}, "confirmed"),
        ({"states": "p <= 2", "given": "p <= 24*u"}, "undecided"),  # false, but holds at the value
        ({"states": "p >= 3"}, "false"),
        ({"states": "p >= 3", "given": "p >= 3"}, "confirmed"),
        ({"states": "(1 - t)^(2*p) >= 0"}, "undecided"),  # true, but undefined at p = 5/4
        ({"states": "dpsi(t) <= 0", "given": "t <= 1, p >= 2"}, "confirmed"),
        ({"states": "d2psi(t) >= 1 + 1/t^2", "given": "p >= 2"}, "false"),
        ({"states": "d2psi(1) = 2"}, "false"),  # at p = 1, the power in ψ″ is u⁰
        ({"states": "d2psi(1) = 2", "given": "p >= 2"}, "confirmed"),
        ({"states": "d3psi(1) = -2"}, "false"),
        ({"states": "d3psi(1) = -2", "given": "p >= 2"}, "confirmed"),
        ({"states": "p > 1", "given": "p = 3/2"}, "undecided"),  # it speaks of no value
        ({"states": "psi(t) >= 0", "given": "p > sqrt(2), p < sqrt(3)"}, "undecided"),
        ({"states": "u <= 1"}, "confirmed"),
    ],
)
def test_claims_on_a_whole_number(claim, outcome):
    assert judge(WHOLE, **claim).outcome == outcome


@pytest.mark.parametrize("one", ["1", "rho(0)", "psi(2) + log(2) - 5/2"])
def test_an_exponent_that_falls_to_zero_confirms_nothing_false(one):
    psi = "(t^2 - 1)/2 - log(t) + (t - 1)^(2*p + 2) + (t - 1)^(6 - 2*p)"  # ψ″(1) = 4 at p = 2
    case = {"psi": psi, "parameters": {"p": {"range": "1 <= p <= 2", "value": 1, "integer": True}}}
    assert judge(case, states=f"d2psi({one}) = 2").outcome != "confirmed"


def test_a_family_whose_least_member_is_proved_apart_has_its_section():
    psi = "(t^2 - 1)/2 - log(t) + tan(pi*(1 - t)/(2 + 4*t))^(2*p)/(8*p)"  # ψ‴ has tan⁰ at p = 2
    case = {"psi": psi, "parameters": {"p": {"range": "p >= 2", "value": 2, "integer": True}}}
    result = kc.analyze(kernel_of(case), run=False)
    assert str(result.complexity.best.large_update) == "O(√n log n log(n/ε))"
    assert "fits none of the templates" not in kc.render(result, "latex-body")


def test_a_whole_number_in_the_end_of_a_range():
    parameters = COUPLED["parameters"] | {"p": WHOLE["parameters"]["p"]}
    audit = judge(COUPLED | {"parameters": parameters}, states="q <= 4")  # true at p = 2
    assert audit.outcome == "false" and audit.family.witness["p"] in range(3, 1000)


def test_the_best_whole_number_is_a_tie_rounded_up(tmp_path):
    case = {"psi": "(t^2 - 1)/2 + (t^(-p) - 1)/p", "parameters": {"p": {"range": "p > 0", "integer": True}}}
    claim = {"large_update": "n^(3/4)*log(n/epsilon)"}  # false for a real p < 1
    result = kc.analyze(kernel_of(case, claim), run=False)
    best = result.complexity.best
    assert str(best.large_update) == "O(√n log n log(n/ε))"
    assert list(map(str, best.given)) == ["p >= log(n)", "p <= log(n) + 1"]
    text = " ".join(kc.render(result, "text").split())
    assert "proved for all p > 0 (an integer)" in text and "log(n/ε)) for p ≥ 1, with p whole" in text
    assert result.claims[0].outcome == "confirmed" and not kc.verify(saved(result, tmp_path)).faults


def test_a_remedy_for_a_finite_barrier_is_whole():
    parameters = {"q": {"value": 2, "integer": True}}
    kernel = kernel_of({"psi": "(t^2 - 1)/2 + (exp(q*(1 - t)) - 1)/q", "parameters": parameters})
    assert dict(kc.analyze(kernel, run=False).finite_barrier.needs) == {"q": 10}


def test_a_claim_on_all_whole_numbers_cannot_be_marked_as_confirmed(tmp_path):
    case = COUPLED | {
        "parameters": COUPLED["parameters"] | {"p": {"range": "p >= 0", "value": 1, "integer": True}}
    }
    claim = {"states": "p <= 1", "given": "p <= 2*q"}  # with such a bound, p stays at its value

    def change(data):
        for claim in (data["kernel"]["claims"][0], data["claims"][0]["claim"]):
            claim["narrowed"] = False
        data["claims"][0]["outcome"] = "confirmed"

    result = kc.analyze(kernel_of(case, claim), run=False)
    assert "the proofs give 'undecided'" in kc.verify(saved(result, tmp_path, change)).faults[0]
