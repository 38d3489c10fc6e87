"""Coq accepts what is exported, and rejects it once it is made false."""

import re
from dataclasses import replace
from functools import cache

import pytest
import sympy as sp
from sympy import S, exp, log, oo, sqrt

import kernelcheck as kc
from kernelcheck.coq.checking import AXIOMS, INSTALL, has_coqc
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
from tests.coq.precompiled import coqc

pytestmark = pytest.mark.skipif(not has_coqc(), reason=f"coqc is not installed: {INSTALL}")


@cache
def logarithmic():
    """On a P*(1/4) problem, with τ < 1 and an irrational θ."""
    result = kc.analyze("logarithmic", run=False, n=10, theta="1/sqrt(n)", tau="1/2", handicap="1/4")
    return result, to_coq(result)


def test_a_family_rests_on_four_axioms_and_keeps_its_names(library, tmp_path):
    file = to_coq(kc.analyze("bai-7", run=False, handicap="K"))
    counts = ("iteration_count", "iteration_count_at_values", "iteration_count_at_setting")
    assert file.theorems[-3:] == counts and not file.left_out
    done = coqc(tmp_path, "Family", file.text)
    assert done.returncode == 0, done.stderr
    listed = re.findall(r"^\S+", done.stdout.partition("Axioms:")[2], re.MULTILINE)
    assert {name.rpartition(".")[2] for name in listed} == AXIOMS

    used = coqc(tmp_path, "User", USER)
    assert used.returncode == 0, used.stderr


# The released names, and a problem that meets every hypothesis of the count: min x1 + x2, x ≥ 0, from e.
USER = r"""Require Import Lra Family.
Check (psi_eligible : psi_eligible_statement).
Check (fun q Q => proj2 (psi_eligible q Q) : eligible (psi q)).
Check (psi_invertible : forall q, 1 < q -> Family.invertible (psi q)).
Check (Family.rho_lower : Family.rho_lower_statement).
Check (decrease_lower : forall q Psi, 1 < q -> 1 <= Psi -> _ <= decrease (psi q) Psi).
Check (varrho_upper : forall q s, 1 < q -> 0 <= s -> varrho (psi q) s <= _).
Goal let zero _ _ := 0 in let e _ := 1 in
  has_handicap 0 2 0 zero /\ strictly_feasible 2 0 zero zero e e e e e /\ Psi psi_at_values 2 (v e e 1) <= 1.
Proof.
  intros zero e. split; [left; intros; cbv [dot sum zero]; lra|split].
  - repeat split; try (intros i I; inversion I; fail); try intros i _; cbv [dot sum zero e]; lra.
  - cbv [Psi sum v e]. replace (1 * 1 / 1) with 1 by lra. rewrite sqrt_1. unfold psi_at_values. lra.
Qed.
"""


def test_the_count_with_a_handicap_is_the_reported_one(library):
    result, file = logarithmic()
    assert not file.left_out and f"(1 / 100000000) {result.bound.total}." in file.text
    assert library.error_in(file.text) == ""


def test_a_halved_number_is_rejected_even_if_the_steps_are_altered_to_match(library):
    result, file = logarithmic()
    halved = file.text
    for count in (result.bound.total, result.bound.inner):
        halved, places = re.subn(rf"(?<![\d%])\b{count}\b(?!%)", str(count // 2), halved)
        assert places > 1
    assert "Error" in library.error_in(halved)


@pytest.mark.parametrize(
    ("where", "old", "new"),
    [
        ("Definition psi ", "ln t", "2 * ln t"),  # then ψ′(1) = -1
        ("Definition iteration_count_statement", r"epsilon \((.*)\)\.\n", r"epsilon ((\1) / 2).\n"),
        (
            "Definition decrease_lower_statement",
            r"\d+ / \d+ <= decrease",
            "1 / 2 <= decrease",
        ),  # D(1) is below 1/10
    ],
)
def test_an_altered_statement_is_rejected(library, where, old, new):
    before, found, after = logarithmic()[1].text.partition(where)
    altered = re.sub(old, new, after, count=1)
    assert altered[:600] != after[:600]
    assert re.search(
        "has type|not convertible|Illegal application", library.error_in(before + found + altered)
    )


def test_a_finite_barrier_with_hostile_names(library):
    result = kc.analyze("(t^2 - 1)/2 + (exp(fix*(1 - t)) - 1)/fix", parameters={"fix": 10}, run=False, n=10)
    name = '*) Axiom no : False. (* " ψ\nModule Proofs <: Claims.'
    file = to_coq(replace(result, kernel=replace(result.kernel, name=name, reference=name)))
    assert file.theorems[:3] == ("psi_not_eligible", "psi_witness", "psi_defined")
    assert f"{result.bound.total}." in file.text and re.search(r"Psi0 <= [\d /]+ -> takes_at_most", file.text)
    assert library.error_in(file.text) == ""


def test_a_kernel_that_fails_14c_has_its_count(library):
    result = kc.analyze("(t^2 - 1)/2 - log(t) + (t - 1)^2/2 + 2*log(t/2 + 1/2) - t + 1", run=False)
    file = to_coq(result)
    assert result.conditions["14-c"].verdict.refuted and "update_by_convexity (" in file.text
    assert "iteration_count" in file.theorems and f"{result.bound.total}." in file.text
    assert library.error_in(file.text) == ""


def test_each_rule_on_explicit_formulas(library):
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
    assert library.error_in(write([], [], theorems, book)) == ""
