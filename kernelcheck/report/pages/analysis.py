"""The report of `check` or `analyze`: the answer, and then the analysis in the order of a paper."""

from collections.abc import Iterable, Iterator

from kernelcheck.formula.symbols import Relation
from kernelcheck.report import plots
from kernelcheck.report.arguments.steps import Steps
from kernelcheck.report.document import (
    Block,
    Document,
    Facts,
    Heading,
    Line,
    Marked,
    Plot,
    TheoremBlock,
    line,
)
from kernelcheck.report.notation.arrange import order
from kernelcheck.report.notation.prose import prose
from kernelcheck.report.numbering import numbered
from kernelcheck.report.pages import claims, conditions, count, orders, runs, scheme, worst_case
from kernelcheck.report.pages.kernel import as_read
from kernelcheck.report.pages.phrases import count as figure
from kernelcheck.report.pages.phrases import legend, note, sentence, status
from kernelcheck.report.pages.telling import Detail, Telling
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.parts import proofs_of_steps

FRAMEWORK = (
    "BaiElGhamiRoos2003",
    "Y. Q. Bai, M. El Ghami and C. Roos, A comparative study of new barrier functions for primal-dual "
    "interior-point algorithms in linear optimization, preprint, Delft University of Technology, "
    "revision of 1 September 2003.",
)
_OUTDATED = line(
    Marked("This result was made by kernelcheck 0.1.0.", "bad"),
    " Its verdicts on claims and families may be wrong, and should be computed again.",
)


def analysis_page(analysis: Analysis, detail: Detail) -> Document:
    return _page(Telling(analysis, detail))


def report_with_inequalities(analysis: Analysis) -> tuple[Document, dict[str, Relation]]:
    """The analysis as the LaTeX report has it, and the inequality that each of its labels stands for."""
    telling = Telling(analysis, Detail(proofs=True, paper=True, section=True))
    return _page(telling), telling.narrator.labelled


def _page(telling: Telling) -> Document:
    analysis, detail = telling.analysis, telling.detail
    answers = ((label, tuple(lines)) for label, lines in _answers(analysis))
    facts = Facts(tuple((label, lines) for label, lines in answers if lines))
    blocks = [*as_read(analysis.kernel, analysis.parameters)]
    if detail.section:
        warnings = (lines[0] for label, lines in facts.rows if label in ("Outdated", "Timed out"))
        blocks += map(note, warnings)
    else:
        blocks.append(facts)
    blocks += _evidence(telling)
    verdicts = (v for c in analysis.conditions.values() for v in (c.verdict, c.family) if v is not None)
    words = {v.status for v in verdicts} | {b.status.text for b in blocks if isinstance(b, TheoremBlock)}
    versions = ", ".join(f"{name} {version}" for name, version in analysis.versions.items())
    footer = [
        legend(words),
        note(f"Made with {versions}, at effort {analysis.settings.effort:g}.", quiet=True),
    ]
    blocks += [] if detail.section else footer
    return Document(analysis.kernel.name, numbered(blocks), FRAMEWORK if detail.proofs else None)


def _answers(analysis: Analysis) -> Iterator[tuple[str, Iterable[Line]]]:
    if analysis.outdated:
        yield "Outdated", [_OUTDATED]
    yield "Eligible", conditions.eligibility(analysis)
    if analysis.near_miss is not None:
        yield "Near miss", conditions.near_miss(analysis.near_miss)
    if analysis.finite_barrier is not None:
        yield "Finite barrier", count.requirement(analysis.finite_barrier, _has_an_order(analysis))
    if analysis.command == "analyze":
        yield from _bounds(analysis)
    if analysis.timed_out:
        seconds = f" after {analysis.settings.timeout:g} s" if analysis.settings.timeout else ""
        yield (
            "Timed out",
            [line(Marked(f"Stopped{seconds}.", "open"), " The parts that were finished are shown.")],
        )


def _bounds(analysis: Analysis) -> Iterator[tuple[str, Iterable[Line]]]:
    told: set[str] = set()

    def why(part: str) -> list[Line]:
        """One cause often stops several parts, and is given once."""
        reason = analysis.reasons.get(part)
        if reason is None or reason in told:
            return []
        told.add(reason)
        return [line("not derived. ", sentence(reason))]

    if analysis.route is not None:
        lead = (
            "the bounds hold all the same, by " if _has_all_bounds(analysis) else "what is derived rests on "
        )
        yield "Route", [line(lead, prose(analysis.route))]
    if analysis.complexity is None:
        yield "Orders", [*why("complexity"), *_without_14c(analysis)]
    else:
        yield "Large update", _order(analysis, "large_update")
        yield "Small update", _order(analysis, "small_update")
        yield "Family", orders.family_gap(analysis)
    if analysis.complexity or analysis.bound:
        yield "Handicap", orders.handicap(analysis)
    if (bound := analysis.bound) is None:
        yield "Count", why("bound")
    else:
        word = status(bound.status, analysis.conditional)
        total = line("at most ", figure(bound.total), " inner iterations (", word, ")")
        yield "Count", [total, line("at ", count.asked(analysis), count.at_values(analysis))]
    yield "Worst case", worst_case.summary(analysis)
    yield "Measured", [line(run.problem, ": ", runs.against_bound(run)) for run in analysis.runs]
    if analysis.claims or analysis.kernel.claims:
        yield "Claims", claims.summary(analysis)


def _without_14c(analysis: Analysis) -> Iterator[Line]:
    """What would have given a bound all the same."""
    convex, falls = (analysis.conditions.get(name) for name in ("e-convex", "14-c"))
    if convex and falls and convex.verdict.proved and falls.verdict.refuted and not analysis.timed_out:
        yield prose(
            "Without (14-c), a bound needs ψ″ ≥ m > 0, and a growth term that is t² or a higher power."
        )


def _has_an_order(analysis: Analysis) -> bool:
    orders = analysis.complexity
    return orders is not None and (orders.large_update or orders.small_update) is not None


def _has_all_bounds(analysis: Analysis) -> bool:
    """Whether the count and both orders are proved, without an assumption."""
    orders = analysis.complexity
    has_orders = orders is not None and None not in (orders.large_update, orders.small_update)
    return has_orders and analysis.bound is not None and not analysis.conditional


def _order(analysis: Analysis, name: str) -> Iterator[Line]:
    """For the family, for the best parameters, and at the given ones."""
    if (member := analysis.complexity) is None:
        return
    best = member.best if member.best and member.best.large_update != member.large_update else None
    for found in (member.family, best, member):
        if found is not None and (bound := getattr(found, name, None)) is not None:
            where, word = (
                orders.scope(analysis, found, name),
                status(found.verdict.status, analysis.conditional),
            )
            yield line(order(bound), [" ", where] if where else (), " (", word, ")")
    if getattr(member, name) is None:
        which = " at the given values" if member.family is not None else ""
        why = () if member.verdict.proofs else (" ", sentence(member.verdict.method))
        yield line(f"not derived{which}.", why)


def _evidence(telling: Telling) -> Iterator[Block]:
    analysis, main = telling.analysis, scheme.main_scheme(telling.analysis)
    drawn = {plot.name: plot for plot in plots.plots_of(analysis)}
    proofs = proofs_of_steps(main)
    steps = Steps(telling.narrator, proofs)

    def figures(*names: str) -> list[Plot]:
        return [drawn[name] for name in names if name in drawn]

    yield from figures("kernel")
    yield from conditions.section(telling, proofs)
    yield from figures("conditions")
    if main or analysis.complexity or analysis.finite_barrier:
        yield from scheme.introduction(telling)
    if analysis.finite_barrier is not None:
        yield count.finite_barrier(telling, analysis.finite_barrier, steps)
    if main is not None:
        yield from scheme.lemmas(telling, main, steps)
    yield from orders.theorems(telling, main)
    yield from figures("inverses", "decrease")
    yield from count.section(telling)
    yield from worst_case.section(telling)
    if telling.detail.section:
        return
    if analysis.runs:
        yield Heading(line("Runs"))
        yield from runs.section(analysis.runs)
        yield from figures("trace", "counts")
    yield from claims.section(telling)
