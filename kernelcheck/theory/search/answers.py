"""Turns what the tactics return into a finding."""

from kernelcheck.proof.tactics.decision import is_refutation
from kernelcheck.proof.tactics.search import Open, Result
from kernelcheck.proof.theorem import Theorem
from kernelcheck.results.findings import Finding
from kernelcheck.results.read.sentences import domain_text
from kernelcheck.results.reasons import Code, Reason, code_of


def finding_of(*results: Result) -> Finding:
    """From one result for each goal of a question. The search stops at a refutation, so that comes last."""
    if isinstance(last := results[-1], Theorem) and is_refutation(last):
        return Finding() if last.assumptions else Finding((last,))
    failures = [result for result in results if isinstance(result, Open)]
    if not failures:
        return Finding(tuple(result for result in results if isinstance(result, Theorem)))
    sampled = all(failure.sampled and failure.point is None for failure in failures)
    # Where a subgoal was false, the tactic's words are about that subgoal, and say nothing of the question.
    words = "; ".join(failure.why for failure in failures if failure.failed is None)
    unsettled = (domain_text(part) for failure in failures for part in failure.unsettled if part)
    return Finding((), Reason(code_of(words), sampled), tuple(dict.fromkeys(unsettled)))


def left_open(code: Code) -> Finding:
    return Finding(reason=Reason(code))
