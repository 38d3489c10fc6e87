"""A claim is read as a mathematician means it, or refused."""

from dataclasses import replace

import pytest
import sympy as sp

import kernelcheck as kc
from kernelcheck import InputError, load_kernel, t
from kernelcheck.report.pages.table import published
from tests.cases import judge

LOG = "(t^2 - 1)/2 - log(t)"
FAMILY = {"psi": "(t^2 - 1)/2 + (t^(1 - q) - 1)/(q - 1)", "parameters": {"q": 2}}


def read(states, given=None):
    claim = {"states": states, "given": given}
    (found,) = load_kernel(FAMILY["psi"] + " + p*0", parameters={"q": 2, "p": 2}, claims=[claim]).claims
    return " | ".join(", ".join(map(str, part)) for part in (found.relations, found.given))


def words(result, *format):
    return " ".join(kc.render(result, *format).split())


@pytest.mark.parametrize(
    ("states", "meaning"),
    [
        ("for all t > 0, t >= 1", "t >= 1 | t > 0"),
        (r"\forall t \in [1, 2] \quad t \ge 2", "t >= 2 | t >= 1, t <= 2"),
        (r"\text{For all } t > 1,\ t \ge 2", "t >= 2 | t > 1"),
        ("If t >= 1, t >= 2", "t >= 2 | t >= 1"),
        ("if t >= 1 and q > 1, then t >= 2 and t <= 3", "t >= 2, t <= 3 | t >= 1, q > 1"),
        ("for t >= 1, q > 1, t >= 2 if p > 1", "t >= 2 | t >= 1, q > 1, p > 1"),
        ("for all t, t >= 1", "t >= 1 | "),
        ("t >= 1 for all t", "t >= 1 | "),
        ("for all s, t > 1, s > t", "s > t | s > 1, t > 1"),
        ("for 0 < s, t < 1, s < t^2", "s < t**2 | s > 0, s < 1, t > 0, t < 1"),
        ("t^2 >= 1 and t >= 1", "t**2 >= 1, t >= 1 | "),
        ("t^2 >= 1 & t >= 1", "t**2 >= 1, t >= 1 | "),
        ("t^2 >= 1, t >= 1 and q > 1", "t**2 >= 1 | t >= 1, q > 1"),
        ("t^2 >= s, t >= 1", "t**2 >= s | t >= 1"),
        ("t >= 1 => psi(t) >= 0", "psi(t) >= 0 | t >= 1"),
        ("(t >= 1) => (t >= 2)", "t >= 2 | t >= 1"),
        ("q > 1, t >= 1 ⇒ t >= 2", "t >= 2 | q > 1, t >= 1"),
        ("t^2 => t => 1", "t**2 >= t, t >= 1 | "),
        ("s*t >= 1 for all t >= 1 and for all s >= t", "s*t >= 1 | t >= 1, s >= t"),
        ("t^2 < t for t > 0, where t < 1", "t**2 < t | t > 0, t < 1"),
        ("t > 1 where t > q and where q > 1", "t > 1 | t > q, q > 1"),
        ("q > 1 for all q, q > 3", "q > 1 | q > 3"),
        ("t > 1 for t >= 1 and for all q >= t", "t > 1 | t >= 1, t <= q"),
        ("ln2 > 0", "log(2) > 0 | "),
        ("s(s + 1) >= 0", "s*(s + 1) >= 0 | "),
        ("c(t + 1) > 0 for c > 0", "c*(t + 1) > 0 | c > 0"),
    ],
)
def test_what_is_claimed_and_what_is_assumed(states, meaning):
    assert read(states) == meaning


@pytest.mark.parametrize(
    ("given", "meaning"),
    [
        ("0 < s, t < 1", "s > 0, s < 1, t > 0, t < 1"),
        ("q >= s, t > 1", "s <= q, t > 1"),
        (r"0 < s, t \le \frac{\pi}{2}", "s > 0, s <= pi/2, t > 0, t <= pi/2"),
        ("1 >= t, s >= 0", "t <= 1, s >= 0"),
        ("1 < p, q <= 3", "p > 1, q <= 3"),
        ("0 < s, t < 1, s < 5", "s > 0, t < 1, s < 5"),
        ("0 < s and t < 1", "s > 0, t < 1"),
        (["0 < s", "t < 1"], "s > 0, t < 1"),
        ("s => 1 \n t => 1 \n q => 1", "s >= 1, t >= 1, q >= 1"),
        ("1 < s, t < 1", "s > 1, t < 1"),
        ("1 < q, t < 3", "q > 1, t < 3"),
        ("t > s, q > 1", "t > s, q > 1"),
        ("0 < s, 0 < t, s < 1, t < 2", "s > 0, t > 0, s < 1, t < 2"),
        (r"s \in \mathbb{R}^+", "s > 0"),
        (r"s \in \mathbb{R}_+", "s >= 0"),
    ],
)
def test_bounds_on_two_names(given, meaning):
    assert read("s*t < 1", given) == f"s*t < 1 | {meaning}"


def test_a_bound_in_the_claim_counts_against_reading_one_in_given_for_both():
    assert read("s*t >= 1, s >= 0", "1 <= t, s <= 2") == "s*t >= 1 | s >= 0, t >= 1, s <= 2"


@pytest.mark.parametrize(
    ("states", "given", "cause"),
    [
        ("for all t > 0 and t >= 1", None, "only hypotheses"),
        ("t > 3 => t > 2 => t > 1", None, "as a hypothesis or as what is claimed"),
        ("if t > 1, t > 2, and if t > 3, t > 4", None, "as a hypothesis or as what is claimed"),
        ("t => 1 => t => 2", None, "`implies` or as `>=`"),
        ("s*t > 1", "t >= 1 => s >= 0", "Only a claim can be an implication"),
        ("psi(t) >= 0 if and only if t = 1", None, "only"),
        ("s^2 >= s, integer", None, "integer"),
        ("dpsi(t) > 0 for t > 2 and for 0 < t < 3", None, "another case"),
        ("t^2 >= t for t >= 1 and t >= 2 for t >= 1", None, "another case"),
        ("dpsi(t) > 0 for t > 2; for 0 < t < 3", None, "another case"),
        ("dpsi(t) > 0 where t > 2 and where 0 < t < 3", None, "another case"),
        ("dpsi(t) > 0 with t > 2 and with 0 < t < 3", None, "another case"),
        ("dpsi(t) > 0 for t > 2 and for 0 < t < q", None, "another case"),
        ("dpsi(t) > 0 where t > 2; where 0 < t < 3", None, "another case"),
        ("q > 2 for q > 3 and for p < q < 5", None, "another case"),
        ("t^2 >= t for t >= 1; t >= 2 for t >= 1", None, "another case"),
        ("t > 5 and if s >= 1 then s*t >= 1", None, "as a hypothesis or as what is claimed"),
        ("d2psi(1) <= 3 for all q", None, "q"),
        ("t >= 1 hence t^2 >= 1", None, "`hence` is not understood"),
        (sp.Dummy("a", real=True) >= sp.Dummy("b", real=True), None, "is a Dummy"),
        (sp.Symbol("s", real=True) > 0, sp.Symbol("s", positive=True) < 1, "Two different symbols"),
        (sp.Eq(sp.Function("s")(t + 1), sp.Symbol("s") * (t + 1)), None, "Two different symbols"),
        ("Let t > 1, t > 2", None, "`Let` is not understood"),
        ("sin2t <= 1", None, "`sin2t` is not understood"),
        ("Gamma(4) == 2*Gamma(2)", None, r"Unknown function `Gamma` \(character 1"),
        ("psi_b(2*t) == 2*psi_b(t + 0)", None, "Unknown function `psi_b`"),
        ("f(t + 1) > 0", None, "Unknown function `f`"),
        ("t >= 1", "t >= z/z", "z is neither"),
        (sp.Ge(sp.gamma(t + 1), 0, evaluate=False), None, "gamma.* is not supported"),
        (sp.Ge(sp.EulerGamma * t, 0, evaluate=False), None, "EulerGamma` is not supported"),
        (sp.Symbol("k", integer=True) ** 2 >= 1, None, "more is assumed of k"),
        (sp.Symbol("E") > 2, None, "as a constant or as a variable"),
        (sp.Symbol("s") > sp.Symbol("s", real=True), None, "Two different symbols"),
    ],
)
def test_what_is_refused(states, given, cause):
    with pytest.raises(InputError, match=cause):
        read(states, given)


POLE = "Integral(1/(x - 3), (x, 1, {}))".format
POWER = "Integral(Integral(t, (y, 1, x))^61, (x, 1, 2))"


@pytest.mark.parametrize(
    ("states", "given", "outcome"),
    [
        ("if t >= 1, t >= 2", None, "false"),
        ("if t >= 2, t >= 1", None, "confirmed"),
        ("t^2 > 0 and t >= 1", None, "false"),
        ("s*t >= 0", "s >= sqrt(t - 1)^2", "undecided"),
        ("s*t >= 0", "s >= sqrt(t - 1)^2, t >= 1", "confirmed"),
        ("s*t > 0 for t > 1 and for s > 0", None, "confirmed"),
        ("s*t < 1", "0 < s, t < 1", "confirmed"),
        ("q <= 2", None, "confirmed"),
        (r"q <= 2 for all q \in R", None, "false"),
        ("d2psi(1) <= 3", "q < oo", "false"),
        ("d2psi(1) <= 3", "q > 0", "false"),
        ("q^2 >= 0", r"q \in R", "confirmed"),
        (sp.Symbol("e", real=True) > 2, None, "false"),
        (sp.Symbol("xt", real=True) >= t, None, "false"),
        (f"{POLE(5)} - {POLE(5)} + {POLE(2)} < 0", None, "undecided"),
        (f"{POLE(2)} - {POLE(2)} + {POLE(2)} < 0", None, "confirmed"),
        ("Integral(sqrt(3 - x)^2, (x, 1, 5)) <= Integral(sqrt(3 - x), (x, 1, 2))", None, "undecided"),
        ("0*Integral(Integral(1/y, (y, 1, x - 2)), (x, 1, t)) >= 0", None, "undecided"),
        (f"{POWER} > t^60/62", "t <= 1", "false"),
        (f"{POWER} > t^61/63", None, "confirmed"),
        ("t >= 1", "t >= (q - 2)/(q - 2)", "undecided"),
        ("t >= 1", "t >= (q - 3)/(q - 3)", "confirmed"),
    ],
)
def test_outcomes(states, given, outcome):
    assert judge(FAMILY, states=states, given=given).outcome == outcome


def test_a_bound_that_is_only_rearranged_loses_nothing():
    family = {"psi": "t^q", "parameters": {"q": {"value": 3, "range": "q > 1"}}}
    assert judge(family, states="t > 0", given="t >= 1/(q*(q - 2))").outcome == "confirmed"


def test_a_pole_that_a_value_cancels_is_not_hidden_by_a_shorter_integral():
    kernel = load_kernel(f"{LOG} + (q - 2)*{POLE(5)} + {POLE(2)}", parameters={"q": 2})
    assert "x - 3" in [str(o.arguments[0]) for o in kernel.at(1).cancelled]


def test_n_beside_a_tied_parameter_is_refused():
    with pytest.raises(InputError, match="as a variable or as the dimension"):
        load_kernel(FAMILY["psi"], parameters={"q": "log(n)"}, claims="q == log(n)")
    assert load_kernel(FAMILY["psi"], parameters={"q": "log(n)"}, claims="n^2 >= 0").claims


def test_a_constant_keeps_its_own_parameter(tmp_path):
    path = tmp_path / "k.yaml"
    path.write_text("psi: h(t) + g(t^2)\nwhere: {c: 2*q, h(q): c*q, u: 1/x, g(x): u}\nparameters: {q: 2}")
    assert load_kernel(path).formula == 2 * sp.Symbol("q", real=True) * t + t**-2


def test_a_loaded_kernel_knows_that_a_limit_of_a_sum_has_a_range():
    psi, claim = "t^2 + Sum(t^(-k), (k, 1, m))", "d2psi(1) <= 10"
    ranged = load_kernel(psi, parameters={"m": 2}, assume="m >= 1")
    plain = load_kernel(psi, parameters={"m": 2}, claims=claim)
    assert load_kernel(ranged, claims=claim).claims[0].narrowed
    assert load_kernel(plain, assume="m >= 1").claims[0].narrowed
    assert not any(c.narrowed for c in load_kernel(plain, claims=claim).claims)


@pytest.fixture(scope="module")
def analysis():
    claims = ["x^2 >= 0", "tau^2 + theta^2 >= 0", "n^2 >= 1, n > 0", "s <= 3*t, t == 2, s >= t"]
    claims += [{"large_update": "n*log(n/epsilon)"}, {"small_update": "log(n/epsilon)"}]
    return kc.analyze(LOG, run=False, claims=claims)


def test_a_variable_named_as_a_setting_is_saved_and_verified(analysis, tmp_path):
    path = tmp_path / "a.json"
    path.write_text(kc.render(analysis, "json"))
    assert [audit.outcome for audit in analysis.claims[:3]] == ["confirmed", "confirmed", "false"]
    assert kc.load_result(path).kernel.claims == analysis.kernel.claims
    assert kc.verify(path).faults == ()


def test_the_sides_cross_in_the_variable_that_is_free(analysis):
    assert "The sides cross at s ≈ 6" in words(analysis, "text")


@pytest.mark.parametrize("checked", [4, 5])
def test_an_order_without_a_verdict_leaves_the_main_theorem_open(analysis, checked):
    text = words(replace(analysis, claims=analysis.claims[:checked]), "text")
    assert "The main theorem is not checked in full" in text
    assert not any(claim in text for claim in ("theorem survives", "order stands", "No order is claimed"))


def test_a_proof_does_not_cite_a_condition_that_fails():
    text = words(kc.check("t^2 - log(t)"), "latex")
    assert "The first is checked by machine" in text and "The first follows" not in text


def test_a_parameter_named_e_is_no_constant_end():
    claim = {"states": "s*t < e^2", "given": "0 < s, t < e"}
    (found,) = load_kernel("t^e", parameters={"e": 2}, claims=[claim]).claims
    assert list(map(str, found.given)) == ["s > 0", "t < e"]


def test_a_parameter_that_is_only_said_to_be_real_is_saved_and_verified(tmp_path):
    claims = [{"states": states, "given": r"q \in R"} for states in ("q^2*t >= 0", "q <= 2")]
    result = kc.analyze(FAMILY["psi"], parameters={"q": 2}, claims=claims, run=False)
    path = tmp_path / "a.json"
    path.write_text(kc.render(result, "json"))
    assert [audit.outcome for audit in result.claims] == ["confirmed", "false"]
    assert kc.load_result(path).kernel.claims == result.kernel.claims
    assert kc.verify(path).faults == ()
    assert "≥ 0 for t > 0, q < ∞" in words(result)


def test_an_order_says_which_parameters_are_held_fixed():
    claims = [{"large_update": f"{order}*log(n/epsilon)"} for order in ("n", "q*n")]
    result = kc.analyze(FAMILY["psi"], parameters={"q": "n"}, assume="q > 1", claims=claims, run=False)
    assert words(result).split("Referee's report")[1].count("for each fixed q") == 1
    assert published(result)[0][1] == "unsupported"  # at q = n


@pytest.mark.parametrize("q", ["sqrt(5)", "log(n)/2"])
def test_an_irrational_value_has_a_kappa_for_large_delta(q):
    scheme = kc.analyze(FAMILY["psi"], parameters={"q": q}, run=False).scheme
    assert scheme.status == "proved" and scheme.kappa_delta > scheme.kappa


@pytest.mark.parametrize("given", ["q > -1", r"q \in R"])
def test_a_value_at_which_there_is_no_kernel_stops_nothing(given):
    family = {"psi": "(t^2 - 1)/2 + (exp(q*(1/t - 1)) - 1)/q", "parameters": {"q": 2}}
    found = judge(family, states="psi(t)^2 >= 0", given=given)
    assert found.status == "proved" and found.outcome != "confirmed"
