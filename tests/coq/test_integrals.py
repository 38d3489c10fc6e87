"""Integrals and parameters inside boxes and dominant terms, as Coq gets them."""

import re
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from sympy import S, exp, log, oo

import kernelcheck as kc
from kernelcheck.coq import quadrature
from kernelcheck.coq.document import Exported, write
from kernelcheck.coq.integral_boxes import around_integrals
from kernelcheck.coq.script import Book
from kernelcheck.coq.terms import Untranslatable, from_sympy
from kernelcheck.coq.translator import Translator
from kernelcheck.formula.symbols import T, X
from kernelcheck.numeric.certain import certain
from kernelcheck.proof.asymptotics.expansion import ORIGIN, End
from kernelcheck.proof.rules.tails import tail_of
from kernelcheck.proof.statement import Span, Statement, positive
from kernelcheck.proof.tactics.prover import Prover
from kernelcheck.theory.goals.conditions import subject_of

p = sp.Symbol("p", real=True)
G = 1 / (X**2 + X**3)  # its integral from 1 is 0.21232 at 2, and tends to 1 - log 2 = 0.30685


def integral(integrand, upper=T):
    return sp.Integral(integrand, (X, 1, upper))


def cell_at(integrand, t, bits):
    return quadrature.cell_of(from_sympy(integral(integrand)).args[0], t, t, bits)


def translator():
    return Translator(Book(), subject_of(kc.load_kernel("logarithmic"), 1), "psi")


@pytest.mark.parametrize(
    ("integrand", "bits"),
    [(G, 26), (exp(1 / X), 10), (sp.sin(3 * X) / X, 18), ((X - 1) / (X**sp.pi + 1), 10)],
)
def test_a_cell_holds_the_integral_closely(integrand, bits):
    g = sp.lambdify(X, integrand, "mpmath")
    for t in map(Fraction, ("1/7", "9/10", "1", "23/10")):
        cell, points = cell_at(integrand, t, bits), mpmath.linspace(1, float(t), 5)
        assert float(cell.lo) <= mpmath.quad(g, points) - float(cell.at(t)) <= float(cell.hi)
        assert cell.hi - cell.lo <= cell.mass * Fraction(32, 2**bits)


@pytest.mark.parametrize(
    ("integrand", "t", "cause"),
    [(X**p / (1 + X), 2, "free parameter"), (G, 0, "away from 0")],
)
def test_what_cannot_be_enclosed_is_named(integrand, t, cause):
    with pytest.raises(Untranslatable, match=cause):
        cell_at(integrand, Fraction(t), 10)


def test_an_integrand_that_cancels_gets_more_bits():
    def most_bits(integrand):
        scope, t = translator().scope(), Fraction(1, 2**16)
        r, _ = quadrature.expand(scope, from_sympy(integral(integrand, S(t))), t, t, 10)
        lemma = scope.lemma("True", r.text)
        return max(map(int, re.findall(r"(\d+)%positive", "".join(scope.book.needed_by(lemma.name)))))

    assert most_bits(1 / (exp(X) - 1)) >= most_bits(1 / X) + 8


def test_boxes_do_not_cover_a_false_inequality():
    f = S(21) / 100 - integral(G)
    with certain(), pytest.raises(Untranslatable, match="not enclosed closely enough"):
        scope = translator().scope().enter((Span(T, S.One, S(2), True, True),))
        around_integrals(scope, scope.claim(positive(f)), f, Fraction(1), Fraction(2))


def test_coq_accepts_each_kind_of_step(library):
    search, infinity, family = Prover(), End(oo, -1), Span(p, S.One, S(2), True, True)

    def tail(f, end, k, *parameters):
        goal = Statement(positive(f), (*parameters, tail_of(T, end, k)))
        return search.by("tail", goal, lower=end.inward > 0, k=k, length=8)

    def boxes(f, a, b):
        goal = Statement(positive(f), (Span(T, a, b, True, True),))
        return search.by("boxes", goal, cuts=(a, b), ways=(1,), guides=())

    rising = positive(integral(p**3 * G, S(2)) - S(1) / 5, strict=False)
    rising = Statement(rising, (Span(p, S.One, oo, True),))
    with certain():
        proofs = [
            search.prove(Statement(positive(integral(G, S(2)) - S(21231) / 100000), ())),
            boxes(integral(G) - integral(G, S(2)) + S(1) / 10, S(2), S(4)),
            search.by("derivative", rising, variable=p, lower=True, steep=False),  # under the integral
            tail(integral(G) + 1 / T, ORIGIN, 3),  # the leading terms cancel, and leave -log t
            tail((T - 1) / 2 - integral(G), End(S.One, 1), 4),
            tail(p - integral(G), infinity, 2, family),
            tail(T ** (p + 1) - T * log(T), infinity, 4, family),
            tail(exp(p * (T - 1)) - 1 - p * (T - 1), End(S.One, 1), 4, family),
        ]
        source = translator()
        lemmas = [source.cite(proof) for proof in proofs]
    scopes = (source.scope().enter(proof.statement.domain) for proof in proofs)
    theorems = [
        Exported(f"case_{i}", "", scope.statement(lemma.conclusion), lemma.name)
        for i, (scope, lemma) in enumerate(zip(scopes, lemmas, strict=True))
    ]
    assert not library.error_in(write([], [], theorems, source.book))
