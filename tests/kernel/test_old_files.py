"""Every kernel file that a release opened still opens. A claim that is refused costs only itself."""

import json
import re

import pytest
import sympy as sp

from kernelcheck.formula.symbols import T, X
from kernelcheck.kernel import assemble
from kernelcheck.kernel.load import load_kernel
from kernelcheck.kernel.model import Claim
from kernelcheck.support.errors import InputError

PSI = "t^2 + t^(-q)"
Q = sp.Symbol("q", real=True)
SOUND = {"label": "Sound", "states": "psi(t) >= 0"}
TWO_CASES = "psi(t) >= 0 for t > 1 and for t < 1"
NESTED = "Integral(Integral({}, (y, 1, x)), (x, 1, t))".format


@pytest.fixture
def load(tmp_path):
    def load(*claims, more=(), **keys):
        file = {"psi": PSI, "parameters": {"q": "log(n)"}} | keys
        file["claims"] = [{"label": "L", **claim} for claim in claims]
        path = tmp_path / "k.yaml"
        path.write_text(json.dumps(file, indent=1))
        return load_kernel(path, claims=more)

    return load


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        ({"states": TWO_CASES}, "another case"),
        ({"states": "t > 2 for t > 2 and for q > 1, 0 < t < 3"}, "`0 < t < 3` can be read as another case"),
        ({"states": "Gamma(4) == 6"}, "Unknown function `Gamma`"),
        ({"states": "t >= 1 hence t^2 >= 1"}, "`hence` is not understood"),
        ({"states": "EulerGamma < 1"}, "`EulerGamma` is not understood"),
        ({"states": "q == log(n)"}, "as a variable or as the dimension"),
        ({"states": NESTED("(x - y)/(x - y)") + " >= 0"}, "nested integrals"),
        ({"states": "psi(t) = 0 if and only if t = 1"}, "`only`"),
        ({"states": "for all t > 0 and t >= 1"}, "only hypotheses"),
        ({"states": "t => 1 => 0 => -1"}, "`implies` or as `>=`"),
        ({"states": "t >= 1", "given": "t >= z/z"}, "z is neither"),
        ({"states": "then > 0"}, "Nothing stands before"),
        ({"states": "inv > 0"}, "`inv` has no argument"),
        ({"states": "erf(t) <= ln2 t^2"}, "`ln2 t.2` can be read as"),
        ({"large_update": "n*Integral(1/x, (x, 1, n))"}, "cannot hold an integral"),
    ],
)
def test_a_refused_claim_is_unread_in_a_file_and_refused_elsewhere(load, claim, cause):
    kind = next(iter(claim))
    unread, sound = load(claim | {"note": "See page 3."}, SOUND).claims
    assert unread == Claim("L", kind, note="See page 3.", unread=unread.unread)
    assert re.search(cause, unread.unread) and "k.yaml" not in unread.unread
    assert all(f"`{text}`" in unread.unread for text in claim.values())
    assert sound == load(SOUND).claims[0]
    with pytest.raises(InputError, match=cause):
        load(more=[claim])


def test_the_reason_is_one_sentence(load):
    assert load({"states": TWO_CASES, "given": "q > 1.5"}).claims[0].unread == (
        f"`t < 1` can be read as another case or as a further hypothesis, in `{TWO_CASES}` given `q > 1.5`."
    )


def test_a_refusal_that_is_yet_to_be_written_shuts_no_file(load, monkeypatch):
    def refuse(*_):
        raise InputError("A new doubt. Some advice.")

    monkeypatch.setattr(assemble, "read_claim", refuse)
    assert load(SOUND).claims[0].unread == "A new doubt, in `psi(t) >= 0`."


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        ({"states": "psi(t >= 0"}, "Unclosed bracket"),
        ({"states": "pis(t) >= 0"}, "Did you mean psi"),
        ({"states": "psi(t) >= 1/2t"}, "can be read as"),
        ({"states": "psi(t) for t > 1"}, "not an inequality"),
        ({"states": "psi(t) >= 0", "given": "s > 0"}, "alone on one side"),
        ({"states": "Integral(x, (x, 0, t)) > 0"}, "must be positive"),
        ({"large_update": "m*n"}, "Unknown name `m`"),
        ({"holds": "14-f"}, "Unknown condition"),
    ],
)
def test_a_typing_error_stays_an_error_with_its_line(load, claim, cause):
    with pytest.raises(InputError, match=rf"k\.yaml, line \d+ .*{cause}"):
        load(claim)


def test_a_parameter_that_only_an_unread_claim_uses_is_kept(load):
    parameters = {"q": 2, "c": {"value": 3, "range": "c > 1"}}
    kernel = load({"states": "ct >= 0 for t > 1 and for t < 1"}, SOUND, parameters=parameters)
    assert [p.name for p in kernel.parameters] == ["q", "c"]
    again = load_kernel(kernel, parameters={"q": 3})
    assert (again.claims, again.parameters[1]) == (kernel.claims, kernel.parameters[1])
    with pytest.raises(InputError, match="no parameter c"):
        load({"states": TWO_CASES}, parameters=parameters)


@pytest.mark.parametrize("name", ["then", "implies", "If", "And", "erf", "erfi"])
def test_a_parameter_keeps_a_name_that_is_now_reserved(load, name):
    parameters = {name: {"value": 2, "range": f"{name} > 1"}}
    kernel = load({"states": f"For all t > 1, t^{name} > 1"}, psi=f"t^{name}", parameters=parameters)
    power = T ** sp.Symbol(name, real=True)
    assert kernel.formula == kernel.claims[0].relations[0].lhs == power
    with pytest.raises(InputError):
        load_kernel(f"t^{name}", parameters={name: 2})


@pytest.mark.parametrize("name", ["erf", "sum", "add", "then"])
def test_a_definition_keeps_a_name_that_is_now_reserved(load, name):
    kernel = load({"states": f"{name}(t) > 0"}, psi=f"t^2 + {name}(t)", where={f"{name}(x)": "x^(-q)"})
    assert (kernel.formula, kernel.claims[0].relations[0].lhs) == (T**2 + T**-Q, T**-Q)


@pytest.mark.parametrize(
    "psi",
    [
        r"$\psi(t)$ & $= t^2 + t^{-q}$",
        "t^2 + t^(-q) for all t, t > 0",
        "psi(inv) = inv^2 + inv^(-q)",
        "All^2 + All^(-q)",
        "t^2 + add(t), add(x) = x^(-q)",
        "psi(t) = t^2 + t^(-q) = (t - 1)*(t + 1) + 1 + t^(-q)",
    ],
)
def test_a_formula_keeps_its_meaning(load, psi):
    assert load(psi=psi).formula == T**2 + T**-Q


@pytest.mark.parametrize("integrand", ["1/(x*y)", "sqrt(x*y)", "1/(q*x*y)", "(x + y)/(x + y)"])
def test_nested_integrals_whose_variables_can_be_parted_open(load, integrand):
    kernel = load(psi=f"t^q + {NESTED(integrand)}", parameters={"q": 2})
    assert all(g.limits == ((X, 1, T),) for g in kernel.formula.atoms(sp.Integral))
    assert kernel.at(1).at_one() == (1, 2)


def test_a_pole_that_cancels_in_nested_integrals_is_not_lost(load):
    kernel = load(psi=f"{PSI} + {NESTED('x*(y - 2)/(x*(y - 2))')}")
    assert X - 2 in [operation.arguments[0] for operation in kernel.cancelled]


@pytest.mark.parametrize(
    ("claim", "meaning"),
    [
        ({"states": "q > 0", "given": "p < q < oo"}, "p < q, q < oo"),
        ({"states": "q > 0", "given": "q > p > -oo"}, "q > p, p < oo"),
        ({"states": "q > t", "given": "t < q < oo"}, "t < q, q < oo"),
        ({"states": "q > 0", "given": "1 < q < oo"}, "q > 1"),
        ({"states": "q > 0", "given": r"q \in R"}, "q < oo"),
        ({"states": "t > 2 for t > 2 and for q > 1, p > 1"}, "t > 2, q > 1, p > 1"),
        ({"states": "t > 2 for t > 2 and for q > 1", "given": "t < 3"}, "t > 2, q > 1, t < 3"),
    ],
)
def test_hypotheses(load, claim, meaning):
    (found,) = load(claim, psi="t^p + t^(-q)", parameters={"p": 2, "q": 3}).claims
    assert ", ".join(map(str, found.given)) == meaning
