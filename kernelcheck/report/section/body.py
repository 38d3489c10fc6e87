"""The parts of a section in their order, and the lines that let it stand in any class of document."""

from kernelcheck.formula.symbols import Relation
from kernelcheck.proof.theorem import MISFITS, in_order
from kernelcheck.report.pages.analysis import report_with_inequalities
from kernelcheck.report.section import algorithm, growth, steep
from kernelcheck.report.section.barrier import Barrier
from kernelcheck.report.section.bibliography import cited_in
from kernelcheck.report.section.count import Count
from kernelcheck.report.section.decrease import decrease
from kernelcheck.report.section.kernel import Opening
from kernelcheck.report.section.labels import labels
from kernelcheck.report.section.lower import LowerBounds
from kernelcheck.report.section.writing import Untold, Writing
from kernelcheck.report.writers.latex import label_prefix, pasted
from kernelcheck.results.analysis import Analysis

_TIMED_OUT = "% The analysis ran out of time, so this section may be incomplete.\n"
_RENAMED = "% A parameter named {0} is printed as \\{0}_0, since the algorithm has a \\{0} of its own.\n"
_NO_TEMPLATE = (
    "% A proof of this result fits none of the templates for a paper's section.\n"
    "% What follows is the body of the report (--format latex) instead.\n"
)


def _has_proofs(analysis: Analysis) -> bool:
    return any(condition.verdict.proofs for condition in analysis.conditions.values())


def why_no_section(analysis: Analysis) -> str:
    """The comment for the head of the report's body, where that stands in for a section."""
    return _NO_TEMPLATE * _has_proofs(analysis)


def write_section(analysis: Analysis) -> str | None:
    """The LaTeX. None if the result holds no proofs, as one of 0.1.0, or if they fit no template."""
    if not _has_proofs(analysis):
        return None
    try:
        return _section(analysis)
    except (Untold, *MISFITS):  # a valid proof may have any shape; the tests see to it that ours fit
        return None


def _section(analysis: Analysis) -> str:
    writing = Writing(analysis)
    opening = Opening(writing)
    if writing.basis.by_rule("descent", "two_sided_step"):
        rest = _analysis(writing)
    elif writing.basis.scheme is None and analysis.bound is None:
        rest = "We derive no iteration bound for this kernel function here." * (analysis.command == "analyze")
    else:
        raise Untold
    text = opening.text(rest) + "\n\n" + rest
    renamed, also = labels(writing, text, *report_with_inequalities(analysis))
    source = writing.sheet.finished(
        text, label_prefix(analysis.kernel.name), renamed, also, writing.facts.labels
    )
    names = {p.name for p in analysis.kernel.parameters}
    notes = (_RENAMED.format(x) for x in ("theta", "tau") if f"{x}_0" in names)
    source = "".join([_TIMED_OUT * analysis.timed_out, *notes, source])
    return pasted(source, dict.fromkeys(writing.sheet.statements.values()), cited_in(source))


def _analysis(writing: Writing) -> str:
    """All that follows the conditions."""
    descents = writing.basis.by_rule("descent", "two_sided_step")
    of_scheme = set(in_order(writing.basis.step(5), guards=False))
    descent = next((proof for proof in descents if proof in of_scheme), descents[0])
    G = writing.valued(descent.data["G"])
    curvature = next(p for p in descent.premises if isinstance(p.statement.claim, Relation))
    barrier = Barrier(writing, G)

    text = algorithm.algorithm(writing) + "\n\n\\subsection{The growth of the barrier function}\n\n"
    text += writing.say(
        r"We first estimate how fast $\psi$ grows, and bound $\delta(v)$ in terms of $\Psi(v)$."
    )
    text += steep.growth(writing) + growth.inverse_of_psi(writing)
    proximity = growth.proximity(writing)
    update = growth.update(writing)
    text += proximity.text + update.text + "\n\n\\subsection{The step size and the decrease}\n\n"
    text += algorithm.default_step(writing)
    text += writing.say(
        r"To bound $\tilde\alpha$ from below, we must know how close to $0$ the point $\rho(2\delta)$ can be."
    )
    text += barrier.rho() + barrier.step_size(curvature, G, descent)
    gain = decrease(writing, barrier, descent, proximity.d)
    count = Count(writing, gain, update, barrier.G, proximity.d, barrier.brackets)
    return "\n\n".join([text + gain.text, count.text(), LowerBounds(writing, count).text()])
