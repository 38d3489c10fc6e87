import random

import mpmath as mp
import pytest
import sympy as sp

from kernelcheck.formula.symbols import T, X
from kernelcheck.numeric.exact import value_at
from kernelcheck.proof.definedness import is_defined
from kernelcheck.proof.statement import Span, Statement, positive
from kernelcheck.proof.tactics.best_constant import least_constant
from kernelcheck.proof.tactics.prover import Prover
from kernelcheck.proof.tactics.samples import samples
from tests import oracle
from tests.cases import prove

R, ZERO, ONE = sp.Rational, sp.S.Zero, sp.S.One
P, Q, Z = sp.symbols("p q z", real=True)
POSITIVE, BELOW, ABOVE = Span(T, ZERO), Span(T, ZERO, ONE), Span(T, ONE)
FROM_ONE = Span(Q, ONE, lo_closed=True)


def fails_at_witness(f, verdict):
    with mp.workdps(400):
        values = {s: oracle.number(verdict.witness[s.name]) for s in f.free_symbols}
        return oracle.evaluate(f, values) < 0


@pytest.mark.parametrize(
    ("f", "span", "strict"),
    [
        (T - 1 - sp.log(T), POSITIVE, False),
        (sp.exp(Z) - 1 - Z, Span(Z), False),
        (sp.cosh(Z) - Z, Span(Z), True),
        (sp.tan(T) - T, Span(T, ZERO, sp.pi / 2), True),
        (T * sp.coth(T) - 1, POSITIVE, True),
        (sp.pi / 2 - sp.atan(T) - 1 / (1 + T), POSITIVE, True),
        (sp.sin(T) - T + T**3 / 6, POSITIVE, True),
        ((T - 3) ** 2 * sp.exp(T) + (T - 3) ** 4, POSITIVE, False),
        (sp.sin(T - sp.pi) ** 2, Span(T, sp.S(2), sp.S(4)), False),
        (sp.exp(sp.exp(1 / T)) - sp.exp(2 / T), POSITIVE, True),
        (R(3, 20) - sp.Integral(sp.exp(-(X**2)), (X, 1, T)), POSITIVE, True),
        (sp.sqrt(T) - sp.log(1 + T), Span(T, ZERO, lo_closed=True), False),
        ((T - 3) ** 2 + R(1, 10**40), POSITIVE, True),
    ],
    ids=str,
)
def test_true_inequalities_are_proved(f, span, strict):
    verdict = prove(f, span, strict=strict)
    assert verdict.proved and verdict.steps


@pytest.mark.parametrize(
    "f",
    [
        1 / T - R(1, 10**50),
        T - R(1, 10**70),
        (T - 3) ** 2 - R(1, 10**40),
        (T - sp.pi) ** 2 - R(1, 10**30),
        T - 1 - sp.log(T) - (T - 1) ** 2 / 10**20,
        T**50 + 1 - sp.exp(T) / 10**40,
        1 - 2 * sp.exp(-(10**12) * (T - R(22, 7)) ** 2),
    ],
    ids=str,
)
def test_hidden_violations_are_found(f):
    verdict = prove(f, POSITIVE, strict=False)
    assert verdict.refuted and fails_at_witness(f, verdict)


@pytest.mark.parametrize(
    ("f", "point"), [(T - 1 - sp.log(T), 1), ((3 * T - 7) ** 2 * sp.exp(T), R(7, 3))], ids=str
)
def test_a_touching_zero_refutes_a_strict_inequality(f, point):
    assert prove(f, POSITIVE, strict=True).witness == {"t": point}


@pytest.mark.parametrize(
    "f",
    [
        (T - 2) ** -2,
        sp.tan(T) ** 2 + 1,
        sp.sqrt(T - R(1, 10**30)),
        1 / (T**2 - 2) ** 2,
        1 + sp.Integral((X - 5) ** -2, (X, 1, T)) ** 2,
    ],
    ids=str,
)
def test_nothing_is_proved_across_a_pole(f):
    assert not prove(f, POSITIVE, strict=True).proved
    assert not Prover().prove(Statement(is_defined(f, smooth_in=T), (POSITIVE,)))


def test_a_search_out_of_budget_says_what_is_open():
    f = sp.sin(40 * T) + sp.cos(40 * T) + R(1415, 1000)
    span = Span(T, ONE, sp.S(5))
    verdict = prove(f, span, strict=True, effort=0.01)
    assert verdict.status == "sampled" and verdict.unsettled
    assert prove(f, span, strict=True).proved


def test_an_end_without_a_dominant_term_stays_open():
    verdict = prove(2 + sp.sin(T) ** 2 - 2 * sp.sin(T) - sp.cos(T) / 2, ABOVE, strict=True, effort=0.05)
    assert verdict.status == "sampled" and any(part.startswith("t ≥") for part in verdict.unsettled)


def test_a_verdict_has_no_truth_value():
    with pytest.raises(TypeError):
        bool(prove(T, POSITIVE, strict=True))


@pytest.mark.parametrize(
    ("f", "span", "ranges"),
    [
        (T**Q - 1 - Q * (T - 1), POSITIVE, [FROM_ONE]),
        (1 + P * (T - 1) - T**P, POSITIVE, [Span(P, ZERO, ONE, True, True)]),
        (sp.exp(Q * T) - 1 - Q * T, POSITIVE, [FROM_ONE]),
        (Q**2 - 3 * Q + 3 + T, POSITIVE, [Span(Q)]),
        (T - (1 + T ** (-Q) - T) ** (-1 / Q), BELOW, [FROM_ONE]),
        (Q * T - 1, Span(T, 1 / Q), [FROM_ONE]),
    ],
    ids=str,
)
def test_true_families_are_proved(f, span, ranges):
    assert prove(f, span, ranges, strict=False).proved


@pytest.mark.parametrize(
    ("f", "span", "ranges", "strict"),
    [
        (T**Q - T**P, ABOVE, [FROM_ONE, Span(P, ONE)], False),
        (T**Q - T, ABOVE, [FROM_ONE], True),  # equality at the closed end
        (T - T**P, ABOVE, [Span(P, ZERO, ONE, True, True)], True),  # and at the other one
        ((Q - 7) ** 2 * T, POSITIVE, [FROM_ONE], True),
        ((Q - R(71, 10)) ** 2 - R(1, 10**20) + T / 10**30, BELOW, [FROM_ONE], False),
        (4 - T**P - (T - 1) / 10**9, Span(T, ONE, sp.S(2)), [Span(P, ONE, sp.S(2), True)], False),
        (10**9 - Q + T, POSITIVE, [FROM_ONE], True),
        (T**Q - R(1, 10**9), Span(T, R(1, 2), ONE), [FROM_ONE], True),
        (T / (Q - 2) ** 2, POSITIVE, [FROM_ONE], True),
    ],
    ids=str,
)
def test_false_families_are_never_proved(f, span, ranges, strict):
    assert not prove(f, span, ranges, strict=strict, effort=0.3).proved


def test_a_family_witness_names_the_parameter():
    f = T**Q - 3 * T + 2
    verdict = prove(f, ABOVE, [FROM_ONE], strict=False)
    assert verdict.refuted and fails_at_witness(f, verdict)


@pytest.mark.parametrize("seed", range(30))
def test_random_verdicts_agree_with_mpmath(seed):
    f = oracle.expression(random.Random(seed))
    verdict = prove(f, POSITIVE, strict=True, effort=0.1)
    if verdict.refuted:
        assert sp.S(value_at(f, T, verdict.witness["t"])) == 0 or fails_at_witness(f, verdict)
    else:
        with mp.workdps(400):
            assert all(oracle.at(f, mp.mpf(2) ** (k / 2)) > 0 for k in range(-10, 11))


@pytest.mark.parametrize("seed", range(24))
def test_a_planted_violation_is_never_proved(seed):
    """A positive function, made negative at one point by a change that is tiny, far out or narrow."""
    rng = random.Random(seed)
    f = oracle.positive_expression(rng, 2, steep=False)
    point = R(rng.randint(11, 99), 10) * sp.Integer(10) ** rng.choice([-30, -8, -1, 0, 6, 25])
    u = T / point
    dent = rng.choice(
        [
            1 - 2 / (1 + 10**20 * (u - 1) ** 2),
            (u - 1) ** 2 - R(1, 10**25),
            1 - u / 2 - u**2,
            sp.log(u) ** 2 - R(1, 10**9),
        ]
    )
    assert not prove(sp.expand_mul(f * dent), POSITIVE, strict=False, effort=0.1).proved


@pytest.mark.parametrize("seed", range(16))
def test_a_proved_random_family_holds_for_its_members(seed):
    rng = random.Random(seed)
    u, v = (oracle.positive_expression(rng, 1, steep=False) for _ in range(2))
    pieces = [u**Q, u ** (-Q), sp.exp(Q * (v - 1)), Q * v, sp.log(1 + Q * u), 1 / Q, Q**2, u, v, ONE]
    f = sum(c * g for c, g in zip((1, 1, -1), rng.sample(pieces, 3), strict=True))
    span, top = rng.choice([BELOW, ABOVE]), rng.choice([sp.oo, sp.S(2)])
    verdict = prove(f, span, [Span(Q, ONE, top, True)], strict=False, effort=0.1)
    if verdict.refuted:
        assert fails_at_witness(f, verdict)
    elif verdict.proved:
        with mp.workdps(60):
            points = [
                (oracle.number(t), mp.mpf(q))
                for t in samples(span)[:11]
                for q in (1, 1.01, 1.999, 9, 300)
                if q < top
            ]
            assert all(oracle.evaluate(f, {T: t, Q: q}) > -1e-50 for t, q in points)
    else:
        assert verdict.unsettled


def test_least_constant_is_close_and_safe():
    def fit(small, large, span):
        def attempt(search, C):
            return search.prove(Statement(positive(C * large - small, False), (span,)))

        return least_constant(Prover(), small, large, span, attempt)

    assert 1 / sp.E < fit(sp.log(T), T, ABOVE).constant < R(101, 100) / sp.E  # the supremum is 1/e
    assert fit(sp.log(1 + T), T, POSITIVE).constant == 1
    assert fit(T, sp.log(1 + T), POSITIVE) is None
