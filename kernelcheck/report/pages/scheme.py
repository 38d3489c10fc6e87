"""Steps 1 to 7, each as one lemma."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import sympy as sp

from kernelcheck.formula.symbols import D2PSI, DECREASE, DELTA, RHO, Relation
from kernelcheck.numeric.exact import put
from kernelcheck.report.arguments.forms import is_same, size
from kernelcheck.report.arguments.steps import Steps
from kernelcheck.report.arguments.steps import step as place_of
from kernelcheck.report.document import Block, Display, Heading, Line, Marked, Paragraph, joined, line
from kernelcheck.report.notation.arrange import equation, formula
from kernelcheck.report.notation.prose import prose
from kernelcheck.report.notation.tree import Node
from kernelcheck.report.numbering import paragraphs
from kernelcheck.report.pages.kernel import only_whole
from kernelcheck.report.pages.phrases import given, note, sentence
from kernelcheck.report.pages.telling import Telling
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.parts import Lemma, Scheme
from kernelcheck.results.read.steps import FORMULAS_OF_STEP
from kernelcheck.theory.lemmas.counts import inner_of
from kernelcheck.theory.lemmas.subject import Subject, unused, without_decrease

_TITLES = {
    1: "The inverse of -ψ′/2", 2: "The default step", 3: "The inverse of ψ",
    4: "δ in terms of Ψ", 5: "The decrease in terms of Ψ", 6: "Ψ₀, after a μ-update", 7: "The total",
}  # fmt: skip
_NOTATION = """$ρ$ inverts $-ψ′/2$ for $t ≤ 1$, and $ϱ$ inverts $ψ$ for $t ≥ 1$. The default step is
$1/ψ″(ρ(2δ))${whose}. Its decrease is measured by $$D(Ψ) = {decrease}$$."""
_TWO_SIDED = """$ρ$ inverts $-ψ′/2$ for $t ≤ 1$, and $ϱ$ inverts $ψ$ for $t ≥ 1$. As $ψ″$ may rise again, the
default step is the two-sided $1/L(δ)${whose}, where $L(δ)$ is the largest $ψ″(t)$ with $|ψ′(t)| ≤ 4δ$. The
bound of step 2 holds for $L(δ)$ too, and that of step 5 for the decrease $δ^2/L(δ)$. It is stated for
$$D(Ψ) = {decrease}$$."""
_HANDICAP = """The steps before the total are for the handicap $0$. For the handicap {K} the default step is
{shorter}, and its least decrease is divided by {factor}."""
_FRAMEWORK = """We follow the scheme of [[Section 6.1]], for the algorithm of its Figure 1, which solves a
linear optimization problem in $n$ variables to the accuracy $ε$. For a positive vector $v$, let
$Ψ(v) = ∑_i ψ(v_i)$ and $δ(v) = ‖∇Ψ(v)‖/2$. An outer iteration multiplies $μ$ by $1 - θ$, where $0 < θ < 1$.
Inner iterations with the default step then lower $Ψ(v)$, from at most $Ψ_0$ to at most $τ$. Alone, $Ψ$ and
$δ$ stand for numbers. The function """
_ON_VECTORS = {
    4: "Moreover, $δ(v)$ has the same lower bound for each $v$ with $Ψ(v)$ at least this $Ψ$.",
    5: "Moreover, the default step lowers $Ψ(v)$ by at least as much, if $Ψ(v)$ is at least this $Ψ$",
    6: "Moreover, if $Ψ(v) ≤ τ$, then each right side bounds $Ψ(v/√(1 - θ))$, and so may serve as $Ψ_0$.",
}
_STANDING = "$0 < θ < 1$, and let $Ψ_0$ bound $Ψ(v)$ after every $μ$-update."
_LONG = 16  # characters of a denominator that is given a letter


def main_scheme(analysis: Analysis) -> Scheme | None:
    """The family's, if it leads to an order; otherwise that at the parameters' values."""
    scheme, found = analysis.scheme, analysis.complexity
    if scheme and scheme.family and scheme.family.lemmas and found and found.family:
        return scheme.family
    return scheme


def default_step(handicap: sp.Expr, analysis: Analysis) -> sp.Expr:
    """For a P*(K) problem: 1/((1 + 2K)ψ″(ρ(2δ))), or the same with L(δ)."""
    delta = unused(DELTA, frozenset(p.symbol for p in analysis.kernel.parameters))
    curvature = sp.Function("L")(delta) if analysis.two_sided_step else D2PSI(RHO(2 * delta))
    return 1 / ((1 + 2 * handicap) * curvature)


def introduction(telling: Telling) -> Iterator[Block]:
    yield Heading(line("The eight steps"))
    decrease = without_decrease(DECREASE(telling.names.letter("Psi")))
    K = telling.analysis.settings.handicap
    notation = _TWO_SIDED if telling.analysis.two_sided_step else _NOTATION
    text = _FRAMEWORK + notation if telling.detail.proofs else notation
    if K == 0:
        yield from paragraphs(telling.say(text, decrease=decrease, whose=""))
    else:
        yield from paragraphs(telling.say(text, decrease=decrease, whose=" if the handicap is 0"))
        shorter = default_step(K, telling.analysis)
        yield from paragraphs(telling.say(_HANDICAP, K=K, shorter=shorter, factor=1 + 2 * K))
    if telling.analysis.conditional:
        yield note(
            Marked("All of this is conditional:", "open"), " it assumes the conditions that are only sampled."
        )


def lemmas(telling: Telling, scheme: Scheme, steps: Steps) -> Iterator[Block]:
    for number, fields in FORMULAS_OF_STEP.items():
        if found := [lemma for lemma in scheme.lemmas if lemma.step == number]:
            title = line(f"Step {number}. ", prose(_TITLES[number]))
            body = _total(telling, scheme, found[0]) if number == 7 else _body(telling, scheme, number)
            verdicts, retell = [lemma.verdict for lemma in found], partial(steps.proof_of, number)
            yield telling.statement("lemma", title, verdicts, body, retell, place_of(number).label)
        if reasons := [scheme.reasons[name] for name in fields if name in scheme.reasons]:
            yield note("It is incomplete. " if found else f"Step {number} is missing. ", sentence(reasons[0]))


def _body(telling: Telling, scheme: Scheme, number: int) -> Iterator[Paragraph | Display]:
    found = [lemma for lemma in scheme.lemmas if lemma.step == number]
    definitions = [*_logarithms(telling, scheme)] if number == 1 else []
    definitions += _denominator(telling, found[0]) if number == 5 else ()
    for i, group in enumerate([found[:1], found[1:]] if number == 5 else [found]):
        blocks = telling.stated([(r, lemma.given) for lemma in group for r in lemma.relations])
        if definitions and not i and isinstance(last := blocks[-1], Display):
            where = line("where ", joined(definitions, last=" and "), ".")
            blocks[-1:] = [replace(last, stop="," * telling.detail.paper), Paragraph(where, runs_on=True)]
        if i and blocks and isinstance(lead := blocks[0], Paragraph):
            blocks[0] = note("The constant can be sharpened. ", lead.text)
        yield from blocks
        proofs = [proof for lemma in group for proof in lemma.verdict.proofs]
        if telling.detail.proofs and proofs and not i and all(p.rule == "worst_vector" for p in proofs):
            ending = " and the finite barrier's requirement is met." if proofs[0].data.get("cap") else "."
            yield from paragraphs(telling.say(_ON_VECTORS[number] + ending * (number == 5)))


def _logarithms(telling: Telling, scheme: Scheme) -> Iterator[Node]:
    """Where step 2 is long, each bracket with a logarithm in the bound on ρ(s) is called L(s)."""
    proofs = [proof for lemma in scheme.lemmas if lemma.step == 1 for proof in lemma.verdict.proofs]
    if not (
        proofs and scheme.rho_lower and scheme.decrease_lower and size(scheme.decrease_lower) > 4 * _LONG
    ):
        return
    names, subject = telling.names, Subject(proofs[0].statement)
    found = sorted(
        (g for g in scheme.rho_lower.atoms(sp.Add) if g.has(sp.log) and g.has(subject.s)), key=size
    )
    later = [2 * subject.delta]
    if (d := scheme.delta_lower) is not None:
        later += [2 * d, 2 * put(d, {subject.Psi: subject.Psi0})]
    for i, bracket in enumerate(found, 1):
        letter = f"L{i}" if found[1:] else "L"
        yield names.define(names.function(letter, subject.s), bracket)
        for x in later:
            names.define(names.function(letter, x), put(bracket, {subject.s: x}))


def _denominator(telling: Telling, lemma: Lemma) -> Iterator[Node]:
    """A long sum under the power of Ψ is called Q."""
    names = telling.names
    sums = [g.base for g in sp.Mul.make_args(lemma.relations[0].rhs) if g.is_Pow and g.exp == -1]
    long = max((g for g in sums if g.is_Add), key=size, default=None)
    if long is not None and size(long) > _LONG and lemma.verdict.proofs:
        subject = Subject(lemma.verdict.proofs[0].statement)
        head = names.function("Q", subject.Psi) if long.has(subject.Psi) else names.letter("Q")
        yield names.define(head, long)
        if long.has(subject.Psi):
            names.define(names.function("Q", subject.Psi0), put(long, {subject.Psi: subject.Psi0}))


def _total(telling: Telling, scheme: Scheme, lemma: Lemma) -> Iterator[Paragraph | Display]:
    """In κ and γ, where the lemma's bound is made of them."""
    names, (claim,) = telling.names, lemma.relations
    if not lemma.verdict.proofs or scheme.kappa is None or scheme.gamma is None:
        yield from telling.stated([(claim, lemma.given)])
        if scheme.kappa is not None and scheme.gamma is not None:
            yield Paragraph(line("Here ", constants(telling, scheme), "."))
        if lemma.verdict.proved and not lemma.verdict.proofs:
            yield note("By ", prose(lemma.verdict.method), ".")
        return
    Psi0 = Subject(lemma.verdict.proofs[0].statement).Psi0
    rest = claim.rhs / inner_of(Psi0, scheme.kappa, scheme.gamma)
    bound = inner_of(Psi0, names.letter("kappa"), names.letter("gamma")) * rest
    if telling.detail.paper:
        lead, _ = telling.stated([(claim, lemma.given)])
        assert isinstance(lead, Paragraph)
        opening = telling.say("Let {constants}. Let " + _STANDING, constants=constants(telling, scheme))
        yield from paragraphs((*opening, " ", *lead.text, " the number of inner iterations is at most"))
        yield Display(names.node(bound), stop=".")
    else:
        where = line(given(lemma.given), only_whole(telling.analysis.kernel, lemma.given))
        yield Display(equation(formula(claim.lhs), names.node(bound), "≤"), where)
        yield note("with ", constants(telling, scheme), ", by Lemma 5.1 of Bai, El Ghami and Roos.")
        yield from paragraphs(telling.say("Here $0 < θ < 1$, and $Ψ_0$ is a bound from the step before."))
    if (K := telling.analysis.settings.handicap) != 0:
        text = "The factor {factor} is for the handicap {K}, whose default step is shorter by that factor."
        yield from paragraphs(telling.say(text, K=K, factor=1 + 2 * K))


def constants(telling: Telling, scheme: Scheme) -> Line:
    names, kappa = telling.names, scheme.kappa
    assert kappa is not None and scheme.gamma is not None
    for lemma in (lemma for lemma in scheme.lemmas if lemma.step == 5 and lemma.verdict.proofs):
        subject = Subject(lemma.verdict.proofs[0].statement)  # step 5 may have a name for its denominator
        rest = (g for g in sp.Mul.make_args(lemma.relations[0].rhs) if g.as_base_exp()[0] != subject.Psi)
        if is_same(same := put(sp.Mul(*rest), {subject.Psi: subject.Psi0}), kappa):
            kappa = same
    gamma, kappa_is = (
        Relation(names.letter(k), "==", v) for k, v in (("gamma", scheme.gamma), ("kappa", kappa))
    )
    return line(names.relation(gamma), " and ", names.relation(kappa_is))


def sharper(scheme: Scheme, main: Scheme, values: dict[sp.Symbol, sp.Expr]) -> list[Lemma]:
    """The lemmas of steps 1 to 6 that are not just the main ones with these values put in."""
    known = [(r.lhs, r.op, put(r.rhs, values)) for lemma in main.lemmas for r in lemma.relations]
    found = [lemma for lemma in scheme.lemmas if lemma.step < 7]
    best = {(lemma.step, lemma.given): lemma for lemma in found if lemma.step == 5}
    return [
        lemma
        for lemma in found
        if best.get((lemma.step, lemma.given), lemma) is lemma
        and not all(
            any((r.lhs, r.op) == (lhs, op) and is_same(r.rhs, rhs) for lhs, op, rhs in known)
            for r in lemma.relations
        )
    ]
