"""The eight steps, the requirement on a finite barrier, and the certified count."""

from collections.abc import Iterator

import sympy as sp

from kernelcheck.formula.symbols import Relation, T
from kernelcheck.report.document import (
    Block,
    Display,
    Heading,
    Line,
    Marked,
    Paragraph,
    Statement,
    Table,
    joined,
    line,
)
from kernelcheck.report.notation.arrange import chains, equation, exact, formula, order, symbol
from kernelcheck.report.notation.prose import prose
from kernelcheck.report.pages.kernel import ranges
from kernelcheck.report.pages.phrases import (
    Detail,
    argument,
    assigned,
    column,
    count,
    decimal,
    displays,
    given,
    note,
    sentence,
    status,
)
from kernelcheck.result import Analysis
from kernelcheck.theory.reading import FORMULAS_OF_STEP
from kernelcheck.theory.results import Choice, Complexity, FiniteBarrier, Scheme

_NOTATION = (
    "ρ inverts -ψ′/2 for t ≤ 1, and ϱ inverts ψ for t ≥ 1. An inner iteration at the default step "
    "1/ψ″(ρ(2δ)) lowers Ψ by at least D(Ψ) = ψ′(ϱ(Ψ))²/(4ψ″(ρ(ψ′(ϱ(Ψ))))). Numbered results cited in "
    "the proofs are those of Bai, El Ghami and Roos."
)
_METHODS = {
    "large_update": "With τ = Θ(n) and θ = Θ(1), the number of iterations is",
    "small_update": "With τ = Θ(1) and θ = Θ(1/√n), the number of iterations is",
}


def asked(analysis: Analysis) -> Line:
    s = analysis.settings
    others = assigned({"theta": s.theta, "tau": s.tau, "epsilon": s.epsilon})
    others += (
        line(", with the handicap ", formula(s.handicap))
        if s.handicap.is_positive and s.handicap.is_number
        else ()
    )
    return line(equation(symbol("n"), exact(sp.Integer(s.n))), ", ", others)


def best_choice(found: Complexity | None) -> Choice | None:
    """The best choice of parameters, unless it is only a constant that is as good as those given."""
    if found is None or (best := found.best) is None:
        return None
    tied = any(value.free_symbols for value in best.values.values())
    return best if tied or best.large_update != found.large_update else None


def chosen(best: Choice) -> Line:
    return given(best.given) or line("with ", assigned(best.values))


def handicap(analysis: Analysis) -> Iterator[Line]:
    if (K := analysis.settings.handicap) != 0:
        factor = formula(sp.Add(1, 2 * K, evaluate=False))
        yield line("For the handicap ", formula(K), ", each order has the further factor ", factor, ".")
        if not K.is_number:
            yield line("The count is for the handicap 0.")


def steps(analysis: Analysis, detail: Detail) -> Iterator[Block]:
    if analysis.scheme is None and analysis.complexity is None:
        return
    yield Heading(line("The eight steps"))
    yield note(prose(_NOTATION))
    if analysis.conditional:
        yield note(
            Marked("All of this is conditional:", "open"), " it assumes the conditions that are only sampled."
        )
    if analysis.scheme is not None:
        family = analysis.scheme.family
        if family is not None and family.lemmas:
            yield from _lemmas(family, analysis.conditional, detail)
            yield Heading(line("The steps at the given values"))
        yield from _lemmas(analysis.scheme, analysis.conditional, detail)
    if analysis.complexity is not None:
        yield from _orders(analysis, analysis.complexity, detail)


def _lemmas(scheme: Scheme, conditional: bool, detail: Detail) -> Iterator[Block]:
    for step, names in FORMULAS_OF_STEP.items():
        lemmas = [lemma for lemma in scheme.lemmas if lemma.step == step]
        for lemma in lemmas:
            body: list[Paragraph | Display] = [*displays(lemma.relations, lemma.given)]
            if step == 5 and lemma is lemmas[0] and scheme.kappa is not None and scheme.gamma is not None:
                body.append(note("So ", assigned({"gamma": scheme.gamma, "kappa": scheme.kappa}), "."))
            if step == 7 and lemma.verdict.proved:
                body.append(note("By ", prose(lemma.verdict.method), "."))
            title = line(f"Step {step}. ", prose(lemma.title))
            word = status(lemma.verdict.status, conditional)
            yield Statement("lemma", title, word, tuple(body), argument(lemma.verdict, detail))
        if reasons := [scheme.reasons[name] for name in names if name in scheme.reasons]:
            yield note(f"Step {step} is {'incomplete' if lemmas else 'missing'}. ", sentence(reasons[0]))


def _orders(analysis: Analysis, found: Complexity, detail: Detail) -> Iterator[Block]:
    body: list[Paragraph | Display] = []
    for name, method in _METHODS.items():
        if (bound := getattr(found, name)) is not None:
            body += [note(prose(method)), Display(order(bound), given(found.given))]
    if not (found.large_update and found.small_update and found.verdict.proved):
        body.append(note(sentence(found.verdict.method)))
    word = status(found.verdict.status, analysis.conditional)
    if analysis.finite_barrier is not None and not found.given:
        body.append(note("This holds while the requirement on the finite barrier is met."))
    body += [note(text) for text in handicap(analysis)]
    yield Statement("theorem", line("Step 8. The orders"), word, tuple(body), argument(found.verdict, detail))
    if (family := found.family) is not None:
        body = [Display(order(getattr(family, name)), line(name.replace("_", " "))) for name in _METHODS]
        body.append(note(sentence(family.verdict.method)))
        scope = given(family.given) or line("for ", ranges(analysis.kernel))
        title = line("Step 8, for the family: ", scope)
        word = status(family.verdict.status, analysis.conditional)
        yield Statement("theorem", title, word, tuple(body), argument(family.verdict, detail))
    if (best := best_choice(found)) is not None:
        body = [Display(order(best.large_update), line("large update, ", chosen(best)))]
        word = status(best.verdict.status, analysis.conditional)
        title = line("Step 8, the best choice found")
        yield Statement("theorem", title, word, tuple(body), argument(best.verdict, detail))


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


def finite_barrier(barrier: FiniteBarrier, detail: Detail) -> Iterator[Block]:
    yield Heading(line("The finite barrier"))
    region = chains([Relation(barrier.threshold, "<=", T), Relation(T, "<", sp.S.One)])
    limit = equation(symbol("Psi0"), decimal(barrier.psi_max, 6, "down"), "≤")
    body = note(
        "(14-a) and (14-d) hold for ", region, ". If ", limit,
        prose(", then ρ(2δ) exists and no default step takes an eigenvalue below that range."),
        " The scheme then applies.",
    )  # fmt: skip
    word = status(barrier.verdict.status)
    yield Statement("lemma", line("The requirement"), word, (body,), argument(barrier.verdict, detail))


def certified_count(analysis: Analysis) -> Iterator[Block]:
    if (bound := analysis.bound) is None:
        return
    yield Heading(line("The count"))
    psi0 = equation(symbol("Psi0"), decimal(bound.psi0, 6, "up"), "≤")
    yield note(
        "At ", asked(analysis), ": ", psi0, ", and there are ", count(bound.outer), " outer iterations."
    )
    rows = [(prose("the integral of 1/D from τ to Ψ₀"), line(count(bound.inner)), line(count(bound.total)))]
    if bound.inner_by_kappa is not None and bound.total_by_kappa is not None:
        rows.append((prose("κ and γ"), line(count(bound.inner_by_kappa)), line(count(bound.total_by_kappa))))
    columns = (
        column("Inner iterations, bounded by", wide=True),
        column("Per outer", "right"),
        column("In all", "right"),
    )
    yield Table(columns, tuple(rows))
