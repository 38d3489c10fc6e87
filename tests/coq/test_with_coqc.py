"""Coq accepts what is exported, and rejects it once it is made false."""

import re
from dataclasses import replace
from functools import cache

import pytest
import sympy as sp
from sympy import S, exp, log, oo, sqrt

import kernelcheck as kc
from kernelcheck.coq.checking import AXIOMS, INSTALL, has_coqc, run_coqc
from kernelcheck.coq.document import Exported, write
from kernelcheck.coq.script import Book
from kernelcheck.coq.theorems import to_coq
from kernelcheck.coq.translator import Translator
from kernelcheck.formula.symbols import Relation, T, X
from kernelcheck.numeric.certain import certain
from kernelcheck.proof.statement import Span, Statement, positive
from kernelcheck.proof.tactics.prover import Prover
from kernelcheck.proof.theorem import in_order
from kernelcheck.theory.goals.conditions import subject_of

pytestmark = pytest.mark.skipif(not has_coqc(), reason=f"coqc is not installed: {INSTALL}")
SECONDS = 600


def accepted(text):
    verdict = run_coqc(text, SECONDS)
    if verdict.accepted is None:
        pytest.skip(f"coqc gave no verdict: {verdict.message}")
    assert verdict.accepted, verdict.message


@cache
def logarithmic():
    return to_coq(kc.analyze("logarithmic", run=False)).text


def rejected(text):
    verdict = run_coqc(text, SECONDS)
    if verdict.accepted is None:
        pytest.skip(f"coqc gave no verdict: {verdict.message}")
    assert not verdict.accepted and re.search("has type|not convertible|Illegal application", verdict.message)


def test_a_family_with_its_bounds_rests_on_four_axioms():
    file = to_coq(kc.analyze("bai-3", run=False))
    wanted = {"psi_eligible", "rho_lower", "varrho_lower", "varrho_upper", "decrease_lower"}
    assert wanted | {"decrease_lower_at_values"} <= set(file.theorems) and not file.left_out
    verdict = run_coqc(file.text, SECONDS)
    if verdict.accepted is None:
        pytest.skip(f"coqc gave no verdict: {verdict.message}")
    assert verdict.accepted and verdict.axioms == AXIOMS, verdict.message


def test_a_refutation_with_hostile_names():
    result = kc.check("(t^2 - 1)/2 + (exp(fix*(1 - t)) - 1)/fix", parameters={"fix": 10})
    name = '*) Axiom no : False. (* " ψ'
    accepted(to_coq(replace(result, kernel=replace(result.kernel, name=name, reference=name))).text)


def test_each_rule_on_explicit_formulas():
    q, u = sp.symbols("q u", real=True)
    above, below, everywhere, family = Span(T, S.One), Span(T, S.Zero, S.One), Span(T, S.Zero), Span(q, S.One)
    search, book = Prover(), Book()

    def by(rule, claim, /, *domain, **data):
        goal = Statement(claim, domain)
        return search.by(rule, goal, **data) if rule else search.prove(goal)

    with certain():
        proofs = [
            by(None, positive(T**q - 1 - q * (T - 1)), family, above),
            by(None, positive(sp.tan(sp.pi / (2 * T + 2)) - 1 / (2 * T)), below),
            by(None, positive(exp(1 / T) + log(T)), everywhere),
            by(None, positive(sp.Integral(exp(1 / X), (X, 1, T)), False), above),
            by(
                "integral",
                positive(sp.Integral(1 / X, (X, 1, T)), False),
                above,
                integrand=1 / X,
                a=S.One,
                b=T,
                side=1,
            ),
            by("derivative", positive(T - 1 - log(T)), above, variable=T, lower=True, steep=True),
            by("derivative", positive(T - 1 - log(T)), below, variable=T, lower=False, steep=True),
            by("powers", Relation(sqrt(T), "<", T), above, k=S(2)),
            by("powers", Relation(T ** (1 / q), "<", T), family, above, k=q),
            by("shift", positive(q * T - 1), family, Span(T, S.One, q), variable=T, by=u),
            by("widen", positive(T - 1), family, Span(T, q, oo), span=above),
            by("rename", positive(exp(T) - 1), everywhere, variable=T, new=u),
            by("antisymmetry", Relation((T + 1) ** 2, "==", T**2 + 2 * T + 1), above),
            by("ball", positive(exp(T) - 7), Span.at(T, S(2)), bits=64),
            by("table", Relation(log(T), "<", T - 1), above, name="log above, right", z=T, b=S.One),
            by("table", Relation(log(T), ">=", 1 - 1 / T), above, name="log below", z=T, b=S.One),
            by("table", Relation(exp(T), ">=", 1 + T + T**2 / 2), above, name="exp 3", z=T, b=S.One),
        ]
        assert {"tail", "boxes", "integral", "instance"} <= {step.rule for step in in_order(proofs)}
        translator = Translator(book, subject_of(kc.load_kernel("logarithmic"), 1), "psi")
        lemmas = [translator.cite(proof) for proof in proofs]
    scopes = (translator.scope().enter(proof.statement.domain) for proof in proofs)
    theorems = [
        Exported(f"case_{i}", "", scope.statement(lemma.conclusion), lemma.name)
        for i, (scope, lemma) in enumerate(zip(scopes, lemmas, strict=True))
    ]
    accepted(write([], [], theorems, book))


@pytest.mark.parametrize(
    ("where", "old", "new"),
    [
        ("Definition psi ", "ln t", "2 * ln t"),  # then ψ′(1) = -1
        ("Definition decrease_lower_statement", r"\d+ / \d+ <=", "1 / 2 <="),  # D(1) is below 1/10
    ],
)
def test_an_altered_file_is_rejected(where, old, new):
    before, found, after = logarithmic().partition(where)
    altered = re.sub(old, new, after, count=1)
    assert altered[:200] != after[:200]
    rejected(before + found + altered)


def test_a_false_constant_is_rejected_even_if_the_steps_are_altered_to_match():
    """ϱ(s) ≥ √(3s + 1) is false."""
    altered = logarithmic().replace("sqrt (2 * s + 1)", "sqrt (3 * s + 1)")
    assert altered.count("sqrt (3 * s + 1)") > 2
    rejected(altered)
