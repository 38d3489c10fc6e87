"""Step 8: the theorem, its corollary for the best parameters, and what holds at the given ones."""

from collections.abc import Iterator

from kernelcheck.formula.symbols import Relation
from kernelcheck.proof.statement import Fact, positive
from kernelcheck.report.arguments.orders import THEOREM, Orders
from kernelcheck.report.arguments.steps import LEFT_TO_MACHINE
from kernelcheck.report.document import Block, Display, Line, Marked, Paragraph, TheoremBlock, joined, line
from kernelcheck.report.notation.arrange import chains, domain, formula, order
from kernelcheck.report.notation.prose import prose
from kernelcheck.report.numbering import paragraphs
from kernelcheck.report.pages.kernel import only_whole, ranges
from kernelcheck.report.pages.phrases import assigned, given, note, sentence
from kernelcheck.report.pages.scheme import constants, default_step, sharper
from kernelcheck.report.pages.telling import Telling
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.parts import Choice, Complexity, Family, Scheme
from kernelcheck.results.read.orders import order_given

Found = Complexity | Family | Choice
_METHODS = {
    "large_update": "a fixed $θ < 1$ and $1 ≤ τ = O(n)$",
    "small_update": "$θ = Θ(1/√n)$ and $1 ≤ τ = O(1)$",
}
_METHODS_OF_0_1 = {
    "large_update": "$θ = Θ(1)$ and $τ = Θ(n)$",
    "small_update": "$θ = Θ(1/√n)$ and $τ = Θ(1)$",
}


def hypotheses(found: Found, name: str) -> tuple[Relation, ...]:
    """Of this one order. `given` has those of both."""
    own = [p for p in found.verdict.proofs if isinstance(c := p.statement.claim, Fact) and c.name == name]
    return order_given(own) if own else found.given


def scope(analysis: Analysis, found: Found, name: str) -> Line:
    """The same in words. A result of 0.1.0 did not record them."""
    if bounds := hypotheses(found, name):
        return line(given(bounds), only_whole(analysis.kernel, bounds))
    if isinstance(found, Choice):
        return line("with ", assigned(found.values))
    return line("for ", ranges(analysis.kernel)) if isinstance(found, Family) else ()


def best_choice(found: Complexity | None) -> Choice | None:
    """The best choice of parameters, unless it is only a constant that is as good as those given."""
    if found is None or (best := found.best) is None:
        return None
    tied = any(value.free_symbols for value in best.values.values())
    return best if tied or best.large_update != found.large_update else None


def family_gap(analysis: Analysis) -> Iterator[Line]:
    """Why the family has no theorem, or has one only on a part of its ranges."""
    found = analysis.complexity
    if found is None or (obstacle := found.obstacle) is None:
        return
    whole = ranges(analysis.kernel)
    if found.family is None:
        yield line(Marked("no theorem", "open"), " was found for ", whole)
    else:
        part = given(
            [r for r in found.family.given if r.lhs in {p.symbol for p in analysis.kernel.parameters}]
        )
        if any(p.depends_on for p in analysis.kernel.parameters):  # other ends may give the same family
            yield line("the theorem holds ", part, "; the ranges are ", whole)
        else:
            yield line(
                "the theorem holds ", part, ", which is ", Marked("only a part", "open"), " of ", whole
            )
    if obstacle.step is None and analysis.two_sided_step and found.family is not None:
        yield prose("the two-sided step needs exponential convexity, and ψ′ ≈ tᵖ at ∞ for a bounded p ≥ 1")
    elif obstacle.step is None:
        needs = (
            "the finite barrier's cap" if analysis.finite_barrier else "the conditions that the steps need"
        )
        yield line(f"no proof of {needs} was found on the whole of it")
    elif obstacle.inequality is None:
        yield line(f"on the whole of it, step {obstacle.step} found no bound")
    else:
        unproved = chains([obstacle.inequality])
        yield line(f"on the whole of it, step {obstacle.step} found no proof of ", unproved)
    if found.family is None:
        yield line("A narrower range may have one.")


def handicap(analysis: Analysis) -> Iterator[Line]:
    if (K := analysis.settings.handicap) != 0:
        factor = formula(1 + 2 * K)
        handicap = formula(K) if K.is_number else chains([positive(K, strict=False)])
        step = formula(default_step(K, analysis))
        yield line("For the handicap ", handicap, ", the default step is the shorter ", step, ".")
        yield line("Each order then has the further factor ", factor, ".")
        if not K.is_number:
            yield line("The count is for the handicap 0.")


def theorems(telling: Telling, main: Scheme | None) -> Iterator[Block]:
    analysis, retold = telling.analysis, Orders(telling.narrator, main)
    if (found := analysis.complexity) is not None:
        first = found if found.family is None else found.family
        body = list(_orders(telling, first))
        if first.verdict.proofs:
            uniform = " The constants in the orders do not depend on the parameters." * isinstance(
                first, Family
            )
            body += paragraphs(telling.say("Here $n → ∞$ and $ε ≤ n/2$." + uniform))
        body += map(note, handicap(analysis))
        title = line("Step 8. The orders")
        yield telling.statement("theorem", title, [first.verdict], body, retold.proof_of, THEOREM.label)
        if (best := best_choice(found)) is not None:
            title = line("The best parameters found")
            yield telling.statement(
                "corollary", title, [best.verdict], _orders(telling, best), retold.proof_of
            )
    telling.names.forget()
    yield from _other(telling, main)


def _orders(telling: Telling, found: Found) -> Iterator[Paragraph | Display]:
    analysis = telling.analysis
    for name, method in (_METHODS_OF_0_1 if analysis.outdated else _METHODS).items():
        if (bound := getattr(found, name, None)) is None:
            continue
        where, setting = scope(analysis, found, name), line(telling.say(method))  # type: ignore[arg-type]
        lead = line("With ", setting, [", and ", where] * bool(where), ", the number of iterations is")
        if telling.detail.paper and isinstance(found, Complexity) and found.family is not None:
            yield note(lead, " ", order(bound), ".")
        elif telling.detail.paper:
            yield note(lead)
            yield Display(order(bound), stop=".")
        else:
            yield note("With ", setting, ", the number of iterations is")
            yield Display(order(bound), where)
    complete = found.large_update is not None and getattr(found, "small_update", True) is not None
    if not found.verdict.proved:
        yield note(sentence(found.verdict.method))
    elif not complete:
        yield note("The other order is not derived.")
    if analysis.finite_barrier is not None and not found.given:
        yield note("This holds while the requirement on the finite barrier is met.")


def _other(telling: Telling, main: Scheme | None) -> Iterator[TheoremBlock]:
    """The steps at the given values, if the lemmas were the family's, and the other way round."""
    analysis, scheme, found = telling.analysis, telling.analysis.scheme, telling.analysis.complexity
    other = scheme and (scheme.family if main is scheme else scheme)
    values = {p.symbol: analysis.parameters[p.name] for p in analysis.kernel.parameters}
    lemmas = sharper(other, main, values) if other and main else []
    lemmas = [lemma for lemma in lemmas if lemma.step == 5][:1] if telling.detail.paper else lemmas
    body: list[Paragraph | Display] = [
        Display(telling.names.relation(r), given(lemma.given)) for lemma in lemmas for r in lemma.relations
    ]
    verdicts = [lemma.verdict for lemma in lemmas]
    if telling.detail.paper:
        body = telling.stated([(r, lemma.given) for lemma in lemmas for r in lemma.relations])
    for total in (lemma for lemma in other.lemmas if lemma.step == 7) if other else ():
        assert other is not None
        body.append(
            note(
                "The total holds with ", constants(telling, other), ", for ", joined(domain(total.given)), "."
            )
        )
        verdicts.append(total.verdict)
    if found is not None and found.family is not None:
        body += _orders(telling, found)
        verdicts.append(found.verdict)
    if verdicts:
        title = "For the family" if main is scheme and not (found and found.family) else "At the given values"
        yield telling.statement("proposition", line(title), verdicts, body, lambda _: LEFT_TO_MACHINE)
