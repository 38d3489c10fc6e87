"""Ranges and claims without a file."""

import pytest
import sympy as sp

from kernelcheck import InputError, load_kernel
from kernelcheck.formula.symbols import DPSI, PSI, RHO, T

q, c, s = sp.Symbol("q"), sp.Symbol("c"), sp.Symbol("s", positive=True)
FAMILY = (T**2 - 1) / 2 + (T ** (1 - q) - 1) / (q - 1)


@pytest.mark.parametrize(
    ("assume", "interval"),
    [
        (q > 1, sp.Interval.open(1, sp.oo)),
        ((q > 1.1) & (q <= sp.E), sp.Interval.Lopen(sp.Rational(11, 10), sp.E)),
        ([1 < q, "q < 3"], sp.Interval.open(1, 3)),  # noqa: SIM300
        (sp.Contains(q, sp.Interval(2, 3)), sp.Interval(2, 3)),
    ],
)
def test_a_range_in_sympy(assume, interval):
    assert load_kernel(FAMILY, parameters={q: 2}, assume=assume).parameters[0].range == interval


@pytest.mark.parametrize(
    ("assume", "cause"),
    [(s > 0, "decided to be True"), ((q < 0) | (q > 1), "joined by &"), (q**2 > 1, "not a range")],
)
def test_what_is_no_range(assume, cause):
    with pytest.raises(InputError, match=cause):
        load_kernel(FAMILY, parameters={q: 2}, assume=assume)


@pytest.mark.parametrize("source", ["bai-3", str(FAMILY), FAMILY, "loaded"], ids=str)
@pytest.mark.parametrize(
    "claim",
    [
        "psi'(t) >= c*(t - 1)/q, t >= 1",
        {"states": "dpsi(t) >= c*(t - 1)/q", "given": ["t >= 1"]},
        {"states": DPSI(T) >= c * (T - 1) / q, "given": T >= 1},
        sp.Implies(T >= 1, PSI(T).diff(T) >= c * (T - 1) / q),
    ],
)
def test_a_claim_in_any_form_on_any_source(source, claim):
    source = load_kernel("bai-3") if source == "loaded" else source
    found = load_kernel(source, parameters={"q": 2, "c": 1}, claims=[claim]).claims[-1]
    assert [str(r) for r in (*found.relations, *found.given)] == ["dpsi(t) >= c*(t - 1)/q", "t >= 1"]
    assert found.relations[0].rhs.free_symbols == {T, *sp.symbols("c q", real=True)}


def test_claims_follow_the_files_own_and_use_its_definitions():
    own = load_kernel("peyghami").claims
    claims = load_kernel(
        "peyghami", claims=["h(t) > 0", "holds: 14-c", {"large_update": "n", "label": "A"}]
    ).claims
    assert claims[: len(own)] == own
    assert [(c.label, c.kind) for c in claims[len(own) :]] == [
        (f"Claim {len(own) + 1}", "states"),
        (f"Claim {len(own) + 2}", "holds"),
        ("A", "large_update"),
    ]


def test_a_conjunction_is_several_claims_and_a_symbols_sign_is_kept():
    claims = load_kernel("t^2", claims=(RHO(s) <= 1) & (RHO(s) > 1 / (1 + s))).claims
    assert [[str(r) for r in claim.given] for claim in claims] == [["s > 0"], ["s > 0"]]


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        ({"state": "t > 0"}, "Claim 1: Unknown key `state`. Did you mean states?"),
        ({"label": "A"}, "needs a value for one of"),
        ("psi(t) >= (t", "Claim 1, states: Unclosed"),
        (PSI(T) == 0, "write Eq"),
        (PSI(T), "not an inequality"),
        (PSI(T).diff(T, 4) > 0, "first three derivatives"),
        (object(), "Expected text or SymPy"),
        (["t > 0"] * 101, "limit of 100"),
    ],
)
def test_what_is_no_claim(claim, cause):
    with pytest.raises(InputError, match=cause):
        load_kernel("t^2", claims=claim)
