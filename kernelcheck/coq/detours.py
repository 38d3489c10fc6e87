"""Second attempts at a step whose own translation fails. Each returns None if it does not apply."""

from dataclasses import replace

from kernelcheck.coq.explicit import TRANSLATIONS
from kernelcheck.coq.levels import written_out
from kernelcheck.coq.reasoning import Reasoner
from kernelcheck.coq.script import Claim, less
from kernelcheck.coq.terms import ZERO, Untranslatable, difference
from kernelcheck.proof.statement import Span
from kernelcheck.proof.tactics.prover import Prover
from kernelcheck.proof.theorem import Proof, Theorem


def at_numbers(scope: Reasoner, goal: Claim, proof: Proof) -> str | None:
    """ψ at a number, where SymPy has rewritten a power past recognition. Interval takes it."""
    if goal.small.variables or goal.large.variables or goal.op == "=":
        return None
    return written_out(scope, goal)


def end_apart(scope: Reasoner, goal: Claim, proof: Proof) -> str | None:
    """A span such as 2 - 1/q ≤ w ≤ q shrinks to a point at q = 1, and the slack divides by its width.

    So that end of q is put to the prover by itself.
    """
    moved = [span for span in scope.domain if span.variable in proof.data["moved"]]
    bounded = [span for span in moved if all(end.finite for end in span.ends)]
    shaping = {x for span in bounded for x in span.depends_on}
    whole = next((s for s in scope.domain if s.variable in shaping and s.lo_closed and not s.is_point), None)
    if whole is None:
        return None

    def prove(case: Reasoner, part: Span) -> str:
        if not part.is_point:
            for span in bounded:
                case.show(less(ZERO, difference(*(case.term(end.point) for end in span.ends))))
            return TRANSLATIONS[proof.rule](case, goal, proof)
        found = Prover().prove(replace(proof.statement, domain=case.domain))  # one that has not met this step
        if not isinstance(found, Theorem) or found.assumptions:
            raise Untranslatable("the end of the range is not proved")
        return case.follows(goal, case.premise(found))

    return scope.by_cases(goal, (Span.at(whole.variable, whole.lo), replace(whole, lo_closed=False)), prove)


DETOURS = {"unfold": at_numbers, "coefficients": end_apart}
