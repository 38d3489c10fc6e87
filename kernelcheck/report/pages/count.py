"""The certified count, and the requirement on a finite barrier."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from kernelcheck.formula.symbols import Relation, T
from kernelcheck.numeric.rounding import exact_text
from kernelcheck.proof.statement import Fact
from kernelcheck.report.arguments.inequalities import BY_MACHINE
from kernelcheck.report.arguments.passages import BY_INTEGRAL, BY_KAPPA, LOWERS
from kernelcheck.report.arguments.steps import BARRIER, Steps, step, terms
from kernelcheck.report.document import (
    NOTHING,
    Block,
    Heading,
    Line,
    Marked,
    Table,
    TheoremBlock,
    joined,
    line,
)
from kernelcheck.report.notation.arrange import chains, equation, exact, formula, symbol
from kernelcheck.report.notation.prose import prose
from kernelcheck.report.notation.tree import Node
from kernelcheck.report.numbering import paragraphs
from kernelcheck.report.pages.phrases import assigned, column, count, decimal, given, note, status
from kernelcheck.report.pages.telling import Telling
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.parts import FiniteBarrier
from kernelcheck.results.read.verdicts import hypotheses, status_of


def asked(analysis: Analysis) -> Line:
    s = analysis.settings
    others = assigned({"theta": s.theta, "tau": s.tau, "epsilon": s.epsilon})
    if s.handicap.is_positive and s.handicap.is_number:
        others += line(", with the handicap ", formula(s.handicap))
    elif not s.handicap.is_number:
        others += line(", with the handicap 0")
    return line(equation(symbol("n"), exact(sp.Integer(s.n))), ", ", others)


def at_values(analysis: Analysis) -> Line:
    return line(" for ", assigned(analysis.parameters)) if analysis.parameters else ()


def requirement(barrier: FiniteBarrier, with_orders: bool) -> Iterator[Line]:
    limit = equation(symbol("Psi0"), decimal(barrier.psi_max, 6, "down"), "≤")
    word = Marked("met", "good") if barrier.met else Marked("not met", "bad")
    here = equation(symbol("Psi0"), decimal(barrier.psi0, 6, "up"), "≤" if barrier.met else "≈")
    yield line("the scheme applies if ", limit, "; this is ", word, ", as ", here)
    if barrier.needs:
        yield line(
            joined((assigned({k: v}, True) for k, v in barrier.needs.items()), " or "), " would meet it"
        )
    if with_orders:
        yield line("the orders are for parameters that meet it as ", symbol("n"), " grows")


def finite_barrier(telling: Telling, barrier: FiniteBarrier, steps: Steps) -> TheoremBlock:
    """The requirement on which the printed steps rest, which may be that of the family."""
    verdict, proof = barrier.verdict, steps.default_step or next(iter(barrier.verdict.proofs), None)
    if proof is not None and isinstance(claim := proof.statement.claim, Fact) and claim.terms:
        verdict = replace(verdict, status=status_of([proof]), proofs=(proof,))
        cap, least = (_shortened(x) for x in claim.terms)
        text = "If $Ψ ≤ {cap}$, then $ρ(2δ) ≥ {least}$, and " + LOWERS
        where = given(hypotheses(proof.statement))
        body = note(telling.say(text, cap=cap, least=least), ", " * bool(where), where, ".")  # type: ignore[arg-type]
    else:
        region = chains([Relation(barrier.threshold, "<=", T), Relation(T, "<", sp.S.One)])
        limit = equation(symbol("Psi0"), decimal(barrier.psi_max, 6, "down"), "≤")
        body = note(
            "(14-a) and (14-d) hold for ", region, ". If ", limit,
            prose(", then ρ(2δ) exists and no default step takes an eigenvalue below that range."),
            " The scheme then applies.",
        )  # fmt: skip
    return telling.statement(
        "lemma", line("The requirement on the finite barrier"), [verdict], [body],
        lambda _: steps.finite_barrier(), BARRIER.label, conditional=False,
    )  # fmt: skip


def _shortened(x: sp.Expr) -> sp.Expr | Node:
    """Rounded down, which is safe both for the cap and for a lower bound."""
    return (
        decimal(float(x) * (1 - 1e-12), 6, "down")
        if x.is_Rational and 1e-300 < x < 1e300 and len(exact_text(x)) > 10
        else x
    )


def section(telling: Telling) -> Iterator[Block]:
    analysis = telling.analysis
    if (bound := analysis.bound) is None:
        return
    yield Heading(line("The count"))
    outer = [count(bound.outer), " outer iterations."]
    yield note("At ", asked(analysis), at_values(analysis), ", there are ", outer)
    by_integral = not bound.proofs or bound.proofs[0].rule == "riemann_sum"
    figures = [(prose("the integral of 1/D"), _upper(bound.psi0), bound.inner, bound.total)] * by_integral
    if bound.inner_by_kappa is not None and bound.total_by_kappa is not None:
        psi0 = _upper(float(terms(bound.proofs[-1])[4])) if bound.proofs else NOTHING
        figures.append((prose("κ and γ"), psi0, bound.inner_by_kappa, bound.total_by_kappa))
    titles = ("Ψ₀ at most", "Per outer", "In all")
    columns = (column("Inner iterations, bounded by", wide=True), *(column(t, "right") for t in titles))
    rows = ((how, psi0, line(count(inner)), line(count(total))) for how, psi0, inner, total in figures)
    yield Table(columns, tuple(rows))
    if telling.detail.proofs and bound.proofs:
        word = status(bound.status, analysis.conditional)
        text = BY_INTEGRAL * by_integral + BY_KAPPA * (bound.inner_by_kappa is not None)
        K = analysis.settings.handicap
        text += "Each is multiplied by the factor of the handicap. " * bool(K.is_number and K != 0)
        how = BY_MACHINE if word.text == "proved" else word
        yield from paragraphs(
            telling.say(text + "The figures are {how}.", how=how, six=step(6), seven=step(7))
        )


def _upper(value: float) -> Line:
    return line(decimal(value, 6, "up"))
