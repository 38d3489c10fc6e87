import pytest
import sympy as sp

from kernelcheck import InputError, analyze
from tests.cases import SOUNDNESS, judge

LOG = {"psi": "(t^2-1)/2 - log(t)"}
POWER = {"psi": "(t^2-1)/2 + (t^(1-q)-1)/(q-1)", "parameters": {"q": {"range": "q > 1", "value": 2}}}


@pytest.mark.parametrize(
    ("states", "given", "status"),
    [
        ("rho(s) == 1/(s + sqrt(1 + s^2))", "s >= 0", "proved"),
        ("rho(s) == 1/(s + sqrt(1 + 2*s^2))", "s >= 0", "refuted"),
        ("rho(s) == -s - sqrt(1 + s^2)", "s >= 0", "refuted"),  # the other root
        ("psi(varrho(s)) <= 1.001*s", "s >= 1", "proved"),
        ("sqrt(1 + 2*s) <= varrho(s) <= 1 + sqrt(2*s)", "s >= 0", "proved"),
        ("varrho(s) < 1 + sqrt(2*s)", "s >= 0", "refuted"),  # equality at 0
        ("varrho(s) <= 1 + 1.41*sqrt(s)", "s >= 0", "refuted"),
        ("decrease(Psi) >= 1/20.3", "Psi >= 1", "proved"),
        ("decrease(Psi) >= 1/19", "Psi >= 1", "refuted"),
        ("delta^2/d2psi(rho(2*delta)) >= 1/19", "delta >= 1", "proved"),
        ("psi(t) <= d2psi(1)*(t - 1)^2/2", "t >= 1", "proved"),
        ("psi(t) <= d2psi(1)*(t - 1)^2/2", "t > 0", "refuted"),
        ("psi(2*t) <= psi(t) + 3*t^2/2", "t > 0", "proved"),
        ("psi(t) == Integral(x - 1/x, (x, 1, t))", "t > 0", "proved"),
        ("dpsi(t) == t - 1/t + 1/10^60", "t > 0", "refuted"),
        ("rho(s) > 0", "s < 0", "unknown"),
        ("psi(t) < 0", "2 < t < 1", "unknown"),
        ("d2psi(1) == 2", None, "proved"),
        ("d2psi(1) > 2", None, "refuted"),
    ],
)
def test_statements(states, given, status):
    found = judge(LOG, states=states, **({"given": given} if given else {}))
    assert found.status == status and found.family is None
    assert (found.verdict.witness is not None) == (status == "refuted")


def test_a_claim_true_at_the_value_and_false_for_the_family():
    found = judge(POWER, states="d2psi(t) <= 4", given="t >= 1")
    assert (found.status, found.family_status) == ("proved", "refuted") and found.family.witness["q"] > 3
    assert judge(POWER, states="d2psi(t) <= 4", given="t >= 1, q <= 3").family_status == "proved"


def test_a_claim_is_judged_under_its_own_assumptions():
    assert judge(POWER, states="d2psi(t) >= 5", given="t <= 1, q >= 4").status == "proved"
    assert judge(POWER, states="d2psi(t) >= 6", given="t <= 1, q >= 4").status == "refuted"


def test_an_inverse_function_for_a_whole_family():
    assert judge(POWER, states="rho(s) >= (1 + 2*s)^(-1/q)", given="s >= 0").family_status == "proved"
    assert judge(POWER, states="rho(s) >= (1 + 2*s)^(-1/2)", given="s >= 0").family_status == "refuted"


@pytest.mark.parametrize(("claim", "status"), [({"holds": "14-a"}, "proved"), ({"fails": "14-a"}, "refuted")])
def test_conditions_said_to_hold_or_fail(claim, status):
    assert judge(POWER, **claim).status == status


@pytest.mark.parametrize(
    ("order", "status", "family"),
    [
        ("q*n^((q+1)/(2*q))", "matches", "matches"),
        ("q^2*n^((q+1)/(2*q))", "matches", "loose"),
        ("n^((q+1)/(2*q))", "matches", "unsupported"),
        ("n^(3/4)*log(n)", "loose", "unsupported"),
        ("sqrt(n)*log(n)", "unsupported", "unsupported"),
    ],
)
def test_orders(order, status, family):
    found = judge(POWER, large_update=f"{order}*log(n/epsilon)")
    assert (found.status, found.family_status) == (status, family)


def test_touil_has_two_false_lemmas_and_its_order_stands():
    result = analyze("touil", run=False)
    first, second = result.false_claims
    assert (first.claim.label, second.claim.label) == ("Lemma 3.3 (i), left", "Lemma 3.4 (i), right")
    assert float(first.sides[0]) > float(first.sides[1]) and abs(float(first.crossing) - 5.265) < 0.002
    assert first.corrected.lhs.as_coeff_Mul()[0] == sp.Rational(145, 100)
    assert {a.status for a in result.claims} == {"proved", "refuted", "matches"}


@pytest.mark.parametrize("name", SOUNDNESS)
def test_claims_that_are_easy_to_get_wrong(name):
    case = SOUNDNESS[name]
    try:
        outcome = judge(case, **case["claim"]).outcome
    except InputError:
        outcome = "refused"
    assert outcome in case["outcomes"], case["why"]


def hypotheses(relations):
    return {f"{r.lhs} {r.op} {r.rhs}" for r in relations}


def test_a_claim_that_needs_the_files_range_says_so():
    found = judge(SOUNDNESS["narrowed"], **SOUNDNESS["narrowed"]["claim"])
    assert hypotheses(found.family_given) == {"t >= 1", "q > 1", "q <= 2"}


def test_a_corrected_constant_names_the_value_at_which_it_was_found():
    found = judge(POWER, states="psi(t) <= (t-1)^2", given="t >= 1, q > 1")
    assert found.corrected.rhs.as_coeff_Mul()[0] == sp.Rational(3, 2)
    assert hypotheses(found.given) == {"t >= 1", "q == 2"}


@pytest.mark.parametrize(
    ("states", "given", "outcome"),
    [
        ("psi(sqrt(t1*t2)) <= (psi(t1) + psi(t2))/2", "t1 > 0, t2 > 0", "confirmed"),
        ("psi(sqrt(t1*t2)) >= (psi(t1) + psi(t2))/2", "t1 > 0, t2 > 0", "false"),
        ("psi(beta*t) <= psi(t) + (beta^2 - 1)*t^2/2", "t >= 1, beta >= 1", "confirmed"),
        ("psi(beta*t) <= psi(t) + (beta^2 - 1)*t^2/3", "t >= 1, beta >= 1", "false"),
        ("Integral(x^q, (x, 1, 2)) >= 1", None, "confirmed"),
    ],
)
def test_two_variables_and_a_parameter(states, given, outcome):
    assert judge(POWER, states=states, **({"given": given} if given else {})).outcome == outcome


@pytest.mark.parametrize(
    ("states", "given"),
    [
        ("(1 + sin(7*t + 1))^(17/2) > 0", "1/10 <= t <= 1"),  # the base touches 0 at t = 0.5303
        ("(1 + sin(7*t + 1))^t > 0", "1/10 <= t <= 1"),
        ("Integral(sqrt(x^2)/x, (x, 1, s)) == s - 1", "s <= -1"),
        ("Integral(1/x, (x, 1, s)) - Integral(1/x, (x, 1, s)) == 0", "s <= -1"),
        ("0*Integral(log(x), (x, 1, s)) + s^2 >= 0", "s <= 1"),
    ],
)
def test_a_false_claim_is_not_confirmed(states, given):
    assert judge(LOG, effort=0.1, states=states, given=given).outcome != "confirmed"


@pytest.mark.parametrize(
    ("states", "given"),
    [
        ("Integral(1/(x - 2)^2, (x, 3, 4)) >= 0", "q > 1"),
        ("Integral(sqrt(3 - x)^2, (x, 1, t)) >= 0", "1 <= t <= 2"),
        ("acot(s) <= 2", "s >= 0"),
    ],
)
def test_a_true_claim_is_not_called_false(states, given):
    assert judge(POWER, effort=0.1, states=states, given=given).outcome != "false"


def test_a_variable_named_x_is_kept_apart_from_that_of_an_integral():
    found = judge(LOG, effort=0.1, states="Integral(exp(x*y), (y, 1, 2)) <= 1", given="x <= 0")
    assert str(found.claim.relations[0].lhs) == "Integral(exp(x*x_0), (x, 1, 2))"
    assert hypotheses(found.given) == {"x_0 <= 0"}


def test_t_is_said_to_be_positive_where_its_bound_does_not_say_so():
    assert "t > 0" in hypotheses(judge(POWER, states="1/t > 0", given="t >= (q - 2)^2").family_given)


def test_an_order_must_be_defined_as_it_was_typed():
    found = judge(POWER, large_update="q*n*log(n/epsilon)*sqrt(5 - q)^2/(5 - q)")
    assert found.outcome == "undecided"


@pytest.mark.parametrize(("m", "outcome"), [(2, "confirmed"), ({"value": 2, "range": "m >= 1"}, "undecided")])
def test_a_limit_of_a_sum_is_checked_at_its_value_only(m, outcome):
    case = {"psi": "(t^2-1)/2 + Sum((t^(-k) - 1)/k, (k, 1, m))/m", "parameters": {"m": m}}
    found = judge(case, states="d2psi(1) <= 7/2")  # ψ″(1) = 4 at m = 3
    assert found.outcome == outcome and hypotheses(found.given) == {"m == 2"}


@pytest.mark.parametrize(
    ("states", "given", "outcome"),
    [
        ("cbrt(s)^3 == s", "s <= 1", "undecided"),
        ("sqrt(s)^2 == s", "s <= 1", "false"),
        ("1/cbrt(s) > 0", "s >= 0", "false"),
        ("sqrt(s*exp(s) - s) >= 0", "s >= 0", "confirmed"),
        ("sqrt(exp(s) - 2) >= 0", "s >= 0", "false"),
    ],
)
def test_a_root_is_nonnegative_where_it_is_defined_and_an_odd_one_refutes_nothing(states, given, outcome):
    assert judge({"psi": "(t^2-1)/2 - log(t)"}, states=states, given=given).outcome == outcome


@pytest.mark.parametrize(("power", "outcome"), [("sqrt(2)", "false"), ("log(8)/log(2)", "undecided")])
def test_a_negative_base_refutes_only_if_the_exponent_is_certainly_not_whole(power, outcome):
    found = judge({"psi": "(t^2-1)/2 - log(t)"}, states=f"s^({power}) <= 1", given="-2 <= s <= -1")
    assert found.outcome == outcome


def test_an_order_under_a_tie_with_no_known_trend_is_left_open():
    found = judge(POWER, large_update="n^(3/4)*log(n/epsilon)", given="q = 2 - 1/log(log(n))")
    assert found.outcome == "undecided"
