"""The estimates that a section derives itself: by powers of t, and by standard inequalities."""

import mpmath as mp
import pytest
import sympy as sp

from kernelcheck import analyze, render
from kernelcheck.formula.symbols import Relation, T
from kernelcheck.numeric.certain import certain
from kernelcheck.proof.statement import Fact, Statement
from kernelcheck.proof.tactics.search import Open
from kernelcheck.report.section import termwise
from kernelcheck.report.section.evident import comparisons
from kernelcheck.report.section.powers import ABOVE, BELOW, Powers, leading_above, leading_below, total
from kernelcheck.report.section.sizes import Sizes
from kernelcheck.report.section.standard import STANDARD, estimates
from kernelcheck.report.section.writing import Untold, Writing
from kernelcheck.theory.lemmas.subject import UP_TO_ONE
from tests.report import printed
from tests.report.test_body import analysed, body_of, text_of

POINTS = ("0.001", "0.1", "0.5", "0.9", "1")
TAN = sp.tan(sp.pi / (2 * T + 2))


@mp.workdps(40)
def is_nonnegative(f):
    value = sp.lambdify(T, f, "mpmath")
    return all(value(mp.mpf(t)) > -(mp.mpf(10) ** -20) for t in POINTS)


def signs():
    return Writing(analysed("not eligible")).narrator.signs(Statement(Fact("smooth"), (UP_TO_ONE,)))


@pytest.mark.parametrize(
    ("f", "k"),
    [
        (2 * sp.coth(T) / sp.sinh(T) ** 2 + 1 / T - 3 * T, 3),
        (sp.cosh(2 * T) / sp.tanh(2 * T) ** 2 - 5, 2),
        (sp.exp(T) / (sp.exp(T) - 1) ** 2 - T, 2),
        ((TAN**2 + 1) * TAN / (T + 1) ** 2 - T, 3),
        (1 / sp.sin(sp.pi * T / (T + 1)) + sp.cot(T) / sp.sqrt(T), sp.Rational(3, 2)),
        (1 / T + sp.log(T) / 2 - T, 1),
    ],
    ids=str,
)
@certain()
def test_a_sum_lies_between_two_multiples_of_one_power(f, k):
    powers = Powers()
    above, below = powers.termwise(f, ABOVE), powers.termwise(f, BELOW)
    high, (low, b) = leading_above(above), leading_below(below)
    chain = [low.formula - b, total(below), f, total(above), high.formula]
    assert low.k == high.k == k and all(is_nonnegative(y - x) for x, y in zip(chain, chain[1:], strict=False))
    assert all(is_nonnegative((r.rhs - r.lhs) * (1 if r.op == "<=" else -1)) for r in powers.used)


@pytest.mark.parametrize("f", [sp.exp(1 / T), sp.tan(2 * T), 1 / (1 - T)], ids=str)
@certain()
def test_no_power_bounds_what_outgrows_it_or_has_a_pole(f):
    with pytest.raises(Untold):
        Powers().termwise(f, ABOVE)


@pytest.mark.parametrize("name", ["not eligible", "finite", "steep"])
def test_a_kernel_without_parameters_has_its_step_size_by_hand(name):
    text = text_of(body_of(name))
    assert "Bounding each term" in text and "The claim is then" not in text


@pytest.mark.parametrize(
    "barrier", ["(exp(2/t^2 - 2) - 1)/8 - log(t)/2", "(exp(1/t - 1) - 1)/2 + (1/t^2 - 1)/4"]
)
def test_a_power_beside_an_exponential_costs_neither_the_section_nor_the_order(barrier):
    analysis = analyze(f"(t^2 - 1)/2 + {barrier}", run=False)
    body = render(analysis, "latex-body")
    evaluated, failed = printed.faults(body, analysis.kernel.psi, ())
    assert "Bounding each term" in text_of(body) and "finer analysis" not in text_of(body)
    assert failed == [] and len(evaluated) >= 30


def test_a_bound_that_the_prover_does_not_prove_is_not_printed(monkeypatch):
    analysis = analysed("finite")
    monkeypatch.setattr(termwise.Prover, "prove", lambda *_: Open())
    text = text_of(render(analysis, "latex-body"))
    assert "Bounding each term" not in text and "The claim is then" in text


@pytest.mark.parametrize("standard", STANDARD, ids=lambda standard: standard.words)
def test_each_standard_inequality_is_true(standard):
    z = TAN.args[0] if standard.unit == sp.pi else T
    assert is_nonnegative(standard.side * (standard.combination(standard.function(z)) - standard.bound(z)))


@pytest.mark.parametrize(("c", "is_true"), [(2, True), (sp.Rational(19, 10), False)])
@certain()
def test_a_combination_of_tangents_is_bounded_as_a_whole(c, is_true):
    f = c / T - sp.pi * (TAN**2 + 1) / (TAN * (T + 1) ** 2)
    assert bool(list(estimates(f, False, Sizes((UP_TO_ONE,)), signs()))) == is_true


@certain()
def test_a_minus_sign_gets_its_reason():
    f = 3 * T - sp.sqrt(5) * T + 1 / T
    assert list(comparisons(f, signs())) == [Relation(sp.Integer(3), ">=", sp.sqrt(5))]
    assert list(comparisons(T + 1 / T, signs())) == []
