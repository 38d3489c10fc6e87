"""The worst case of the default step, from both sides: the two counts, the lower orders, and Θ."""

from collections.abc import Iterator
from typing import NamedTuple

from kernelcheck.formula.symbols import Relation
from kernelcheck.report.arguments import lower as arguments
from kernelcheck.report.arguments.inequalities import BY_MACHINE
from kernelcheck.report.arguments.steps import LEFT_TO_MACHINE
from kernelcheck.report.document import Block, Heading, Line, Paragraph, line
from kernelcheck.report.notation.arrange import order
from kernelcheck.report.numbering import paragraphs
from kernelcheck.report.pages.count import asked, at_values
from kernelcheck.report.pages.kernel import only_whole
from kernelcheck.report.pages.orders import Found, best_choice, hypotheses
from kernelcheck.report.pages.phrases import count, given_for_each, note, status
from kernelcheck.report.pages.telling import Telling
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.parts import Bound, Choice, Family, Lower
from kernelcheck.results.verdict import Verdict
from kernelcheck.theory.goals.orders import Order

ONLY_THE_DEFAULT_STEP = "This concerns the default step: a line search may do far better."
_METHODS = {
    "large_update": "a fixed $0 < θ < 1$ and $1 ≤ τ = O(n)$",
    "small_update": "$θ = Θ(1/√n)$ and $1 ≤ τ = O(1)$",
}
_BY_E = """The upper figure is the count above with a sharper decrease. Integrating [[(20)]] twice shows that
the default step $α$ lowers $Ψ$ by at least $$E(δ) = 4δ^2α - (ψ(ρ(δ) - 2δα) - ψ(ρ(δ)))/2$$. It is taken at
the least favourable $δ$ that $Ψ$ allows. """
_BY_RUN = """The lower figure bounds the steps that minimizing $∑_i x_i$ subject to $x ≥ 0$ takes from
$x = s = e$, where the run is a recursion in one variable. """


class WorstOrder(NamedTuple):
    """What is known from below about one of the upper orders."""

    lower: Order
    is_tight: bool
    given: tuple[Relation, ...]  # of the Θ if it is tight, and else of the Ω
    from_centre: Order | None  # if `lower` needs a start off the central path
    status: str


def worst_order(found: Found, name: str) -> WorstOrder | None:
    lower = found.lower
    if lower is None or (isinstance(found, Choice) and name != "large_update"):
        return None
    is_tight = found.tight is not None and getattr(found.tight, name)
    bounds = own_hypotheses(lower, name)
    if is_tight:
        bounds = tuple(dict.fromkeys((*hypotheses(found, name), *bounds)))
    is_proved = lower.verdict.proved and (found.verdict.proved or not is_tight)
    from_centre = lower.from_centre if name == "large_update" else None
    return WorstOrder(
        getattr(lower, name), is_tight, bounds, from_centre, "proved" if is_proved else "sampled"
    )


def own_hypotheses(lower: Lower, name: str) -> tuple[Relation, ...]:
    return lower.given if name == "large_update" else lower.small_update_given


def _all_found(analysis: Analysis) -> list[Found]:
    """For the family, for the best parameters, and at the given ones."""
    member = analysis.complexity
    if member is None:
        return []
    best = best_choice(member)
    is_new = best is not None and best.large_update != member.large_update
    candidates = (member.family, best if is_new else None, member)
    return [found for found in candidates if found is not None and found.lower is not None]


def _scope(analysis: Analysis, found: Found, worst: WorstOrder) -> Line:
    """The hypotheses, and the letters on which the constant may depend."""
    fixed = set(analysis.settings.handicap.free_symbols) if worst.is_tight else set()
    if isinstance(found, Family):
        tied = {r.lhs for r in worst.given if r.op == "=="}
        fixed |= {p.symbol for p in analysis.kernel.parameters} - tied
    return line(given_for_each(worst.given, sorted(fixed, key=str)), only_whole(analysis.kernel, worst.given))


def _asymptotic(worst: WorstOrder) -> Line:
    return line(order(worst.lower, "Θ" if worst.is_tight else "Ω"))


def _between(bound: Bound) -> Line:
    assert bound.sharp is not None
    if not bound.lower:
        return line("the worst case takes at most ", count(bound.sharp), " iterations")
    least = count(bound.lower, "down")
    return line("the worst case takes between ", least, " and ", count(bound.sharp), " iterations")


def summary(analysis: Analysis) -> list[Line]:
    lines = []
    if (bound := analysis.bound) is not None and bound.worst_case is not None:
        handicap = "" if analysis.settings.handicap.is_number else " with the handicap 0"
        lines.append(line(_between(bound), handicap, " (", status(bound.status, analysis.conditional), ")"))
    for name in _METHODS:
        for found in _all_found(analysis):
            if (worst := worst_order(found, name)) is not None:
                lines.append(_in_brief(analysis, found, name, worst))
    return [*lines, line(ONLY_THE_DEFAULT_STEP)] if lines else []


def _in_brief(analysis: Analysis, found: Found, name: str, worst: WorstOrder) -> Line:
    start = ", from a start off the central path" if worst.from_centre is not None else ""
    centre = () if worst.from_centre is None else line("; from the centre, ", order(worst.from_centre))
    has_gap = not worst.is_tight and getattr(found, name, None) is not None
    gap = line("; the gap to ", order(getattr(found, name)), " is open") if has_gap else ()
    word = status(worst.status, analysis.conditional)
    updates = name.replace("_", " ") + "s: "
    return line(
        updates, _asymptotic(worst), " ", _scope(analysis, found, worst), start, " (", word, ")", gap, centre
    )


def section(telling: Telling) -> Iterator[Block]:
    analysis, all_found = telling.analysis, _all_found(telling.analysis)
    bound = analysis.bound if analysis.bound and analysis.bound.worst_case is not None else None
    if not (all_found or bound):
        return
    yield Heading(line("The worst case"))
    text = """By the worst case we mean the most inner iterations that the default step takes on a linear
        optimization problem in $n$ variables, from a start with $Ψ(v) ≤ τ$ and $μ = 1$. """
    yield from paragraphs(telling.say(text + "A line search may do far better."))
    if all_found:
        yield _theorem(telling, all_found[0])
    if all_found[1:]:
        body = [paragraph for found in all_found[1:] for paragraph in _orders(telling, found)]
        title, verdicts = line("For particular parameters"), _verdicts(all_found[1:])
        yield telling.statement("proposition", title, verdicts, body, lambda _: LEFT_TO_MACHINE)
    if bound is not None:
        yield from _counts(telling, bound)


def _theorem(telling: Telling, found: Found) -> Block:
    assert found.lower is not None
    proofs, tight = found.lower.verdict.proofs, found.tight
    kinds = " and for ".join(name.replace("_", " ") + "s" for name in _METHODS if getattr(tight, name, False))
    ending = f" Step 8 has the matching upper bound for {kinds}." if kinds else ""
    return telling.statement(
        "theorem", line("The lower orders"), _verdicts([found]), _orders(telling, found),
        lambda _: (*arguments.proof_of(telling.names, proofs), ending), "lower",
    )  # fmt: skip


def _verdicts(all_found: list[Found]) -> list[Verdict]:
    """A Θ rests on the upper order too. If that is proved, its proof is not told again."""
    verdicts = [found.lower.verdict for found in all_found if found.lower is not None]
    return [*verdicts, *(found.verdict for found in all_found if found.verdict.status == "sampled")]


def _orders(telling: Telling, found: Found) -> Iterator[Paragraph]:
    for name, method in _METHODS.items():
        if (worst := worst_order(found, name)) is None:
            continue
        setting, where = line(telling.say(method)), _scope(telling.analysis, found, worst)  # type: ignore[arg-type]
        text = line("With ", setting, ", and ", where, ", the worst case is ", _asymptotic(worst), ".")
        if not worst.is_tight and (upper := getattr(found, name, None)) is not None:
            text += line(" The gap to the upper bound ", order(upper), " is open.")
        if worst.from_centre is not None:
            centre = telling.say(
                "From $x = s = e$ the lower bound is only {order}.", order=order(worst.from_centre)
            )
            text += line(" That is for a start off the central path. ", centre)  # type: ignore[arg-type]
        yield Paragraph(text)


def _counts(telling: Telling, bound: Bound) -> Iterator[Block]:
    analysis = telling.analysis
    yield note("At ", asked(analysis), at_values(analysis), ", ", _between(bound), ".")
    if telling.detail.proofs:
        word = status(bound.status, analysis.conditional)
        text = _BY_RUN * bool(bound.lower) + _BY_E * (bound.sharp != bound.total) + "This is {how}."
        yield from paragraphs(telling.say(text, how=BY_MACHINE if word.text == "proved" else word))
