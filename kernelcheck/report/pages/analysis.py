"""The report of `check` or `analyze`: the answer, and then the evidence."""

from collections.abc import Iterator

import sympy as sp

from kernelcheck.report import plots
from kernelcheck.report.document import Block, Document, Facts, Heading, Line, Marked, Plot, Statement, line
from kernelcheck.report.notation.arrange import order
from kernelcheck.report.notation.prose import prose
from kernelcheck.report.pages import claims, conditions, runs, scheme
from kernelcheck.report.pages.kernel import as_read
from kernelcheck.report.pages.phrases import Detail, count, given, legend, note, sentence, status
from kernelcheck.result import Analysis
from kernelcheck.theory.orders import Order


def analysis_page(analysis: Analysis, detail: Detail) -> Document:
    answers = ((label, tuple(lines)) for label, lines in _answers(analysis))
    blocks = [
        *as_read(analysis.kernel, analysis.parameters),
        Facts(tuple((label, lines) for label, lines in answers if lines)),
        *_evidence(analysis, detail),
    ]
    verdicts = (v for c in analysis.conditions.values() for v in (c.verdict, c.family) if v is not None)
    words = {v.status for v in verdicts} | {b.status.text for b in blocks if isinstance(b, Statement)}
    versions = ", ".join(f"{name} {version}" for name, version in analysis.versions.items())
    footer = note(f"Made with {versions}, at effort {analysis.settings.effort:g}.", quiet=True)
    return Document(analysis.kernel.name, (*blocks, legend(words), footer))


def _answers(analysis: Analysis) -> Iterator[tuple[str, Iterator[Line] | list[Line]]]:
    if analysis.outdated:
        advice = " Its verdicts on claims and families may be wrong, and should be computed again."
        yield "Outdated", [line(Marked("This result was made by kernelcheck 0.1.0.", "bad"), advice)]
    yield "Eligible", conditions.eligibility(analysis)
    if analysis.near_miss is not None:
        yield "Near miss", conditions.near_miss(analysis.near_miss)
    if analysis.finite_barrier is not None:
        yield "Finite barrier", scheme.requirement(analysis.finite_barrier, analysis.complexity is not None)
    if analysis.command == "analyze":
        yield from _bounds(analysis)
    if analysis.timed_out:
        seconds = f" after {analysis.settings.timeout:g} s" if analysis.settings.timeout else ""
        yield (
            "Timed out",
            [line(Marked(f"Stopped{seconds}.", "open"), " The parts that were finished are shown.")],
        )


def _bounds(analysis: Analysis) -> Iterator[tuple[str, Iterator[Line] | list[Line]]]:
    told: set[str] = set()

    def why(part: str) -> list[Line]:
        """One cause often stops several parts, and is given once."""
        reason = analysis.reasons.get(part)
        if reason is None or reason in told:
            return []
        told.add(reason)
        return [line("not derived. ", sentence(reason))]

    if analysis.route is not None:
        yield "Route", [line("the bounds hold all the same, by ", prose(analysis.route))]
    if analysis.complexity is None:
        yield "Orders", why("complexity")
    else:
        yield "Large update", _order(analysis, "large_update")
        yield "Small update", _order(analysis, "small_update")
        yield "Handicap", scheme.handicap(analysis)
    if (bound := analysis.bound) is None:
        yield "Count", why("bound")
    else:
        word = status(bound.status, analysis.conditional)
        total = line("at most ", count(bound.total), " inner iterations (", word, ")")
        yield "Count", [total, line("at ", scheme.asked(analysis))]
    yield "Measured", [line(run.problem, ": ", runs.against_bound(run)) for run in analysis.runs]
    if analysis.claims or analysis.kernel.claims:
        yield "Claims", claims.summary(analysis)


def _order(analysis: Analysis, name: str) -> Iterator[Line]:
    if (found := analysis.complexity) is None:
        return
    conditional = analysis.conditional
    if (bound := getattr(found, name)) is None:
        yield line("not derived. ", sentence(found.verdict.method))
    else:
        yield _with_scope(bound, given(found.given), status(found.verdict.status, conditional))
    if (family := found.family) is not None:
        scope = given(family.given) or line("for the family")
        yield _with_scope(getattr(family, name), scope, status(family.verdict.status, conditional))
    if (best := found.best) is not None and name == "large_update" and best.large_update != bound:
        yield _with_scope(best.large_update, scheme.chosen(best), status(best.verdict.status, conditional))


def _with_scope(bound: Order | sp.Expr, scope: Line, word: Marked) -> Line:
    return line(order(bound), [" ", scope] if scope else (), " (", word, ")")


def _evidence(analysis: Analysis, detail: Detail) -> Iterator[Block]:
    drawn = {plot.name: plot for plot in plots.plots_of(analysis)}

    def figures(*names: str) -> list[Plot]:
        return [drawn[name] for name in names if name in drawn]

    yield from figures("kernel")
    yield from conditions.section(analysis, detail)
    yield from figures("conditions")
    if analysis.finite_barrier is not None:
        yield from scheme.finite_barrier(analysis.finite_barrier, detail)
    yield from scheme.steps(analysis, detail)
    yield from figures("inverses", "decrease")
    yield from scheme.certified_count(analysis)
    if analysis.runs:
        yield Heading(line("Runs"))
        yield from runs.section(analysis.runs)
        yield from figures("trace", "counts")
    yield from claims.section(analysis, detail)
    if detail.proofs and analysis.conditions:
        yield from conditions.proofs(analysis, detail)
