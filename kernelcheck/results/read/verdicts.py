"""The one place where a status is made: from a finding, and the goals that it is meant to settle."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from kernelcheck.formula.symbols import FUNCTIONS, Relation
from kernelcheck.proof.statement import ZERO, Fails, Statement
from kernelcheck.proof.theorem import Proof, Theorem, require
from kernelcheck.results.findings import Finding
from kernelcheck.results.read.witnesses import witness_of
from kernelcheck.results.read.wording import worded
from kernelcheck.results.reasons import WITH_OWN_SENTENCE, Code, Reason
from kernelcheck.results.verdict import Status, Verdict
from kernelcheck.theory.goals.claims import is_refutable
from kernelcheck.theory.lemmas.conditions import REQUIRED

# The words that the bounds on an open part of a domain may hold, beside the names of variables.
_IN_BOUNDS = {"all", "pi", "sqrt", "Abs", "Integral", *(function.__name__ for function in FUNCTIONS)}
_OWN_NAMES = re.compile(r"_?[a-zE]_?\d*|_[a-z]+\d*|beta1*|delta1*|Psi0?1*")


def verdict_on(
    finding: Finding,
    goals: Sequence[Statement],
    assumable: Collection[Statement] = (),
    with_parameters: bool = True,
) -> Verdict:
    """Proved if there is a theorem for each goal, refuted if one goal has a witness, and otherwise open.

    A theorem may rest on the `assumable` statements, and is then only sampled. A witness names the values
    of the kernel's parameters too, if asked. Raises Rejected if a theorem is not what it is offered for.
    """
    theorems = finding.theorems
    require(all(type(theorem) is Theorem for theorem in theorems), "it has a proof that no rule has checked")
    if not theorems:
        return open_verdict(finding, {span.variable.name for goal in goals for span in goal.domain})
    first = theorems[0]
    if first.rule == "witness" and not first.statement.domain:
        refutations = [refutation_of(goal) for goal in goals if is_refutable(goal)]
        require(len(theorems) == 1 and first.statement in refutations, "the witness is for another statement")
        require(not first.assumptions, "the witness rests on an assumption")
        return worded(Verdict("refuted", "", witness_of(first, with_parameters), proofs=theorems))
    pairs = zip(theorems, goals, strict=False)
    fit = len(theorems) == len(goals) and all(theorem.statement.implies(goal) for theorem, goal in pairs)
    require(fit, "its proof is of another statement, or under other hypotheses")
    assumed = frozenset().union(*(theorem.assumptions for theorem in theorems))
    require(assumed <= set(assumable), "its proof assumes what is not a sampled condition")
    return worded(Verdict(status_of(theorems), "", proofs=theorems))


def refutation_of(goal: Statement) -> Statement:
    """That the goal fails somewhere on its domain."""
    return Statement(Fails(goal.claim, goal.domain, goal.given), kernel=goal.kernel)


def open_verdict(finding: Finding, variables: Collection[str] = ()) -> Verdict:
    """The search's own account of a question that it left open. It may name only these variables."""
    reason = finding.reason
    require(reason.code not in WITH_OWN_SENTENCE, "its reason is one that only the reader gives")
    is_a_point = all(_is_name(name, variables) and value.is_number for name, value in reason.at.items())
    require(is_a_point, "its reason names no point")
    unsettled = tuple(part for part in finding.unsettled if _is_bounds(part, variables))
    return Verdict("sampled" if reason.sampled else "unknown", str(reason), None, (), unsettled, (), reason)


def unknown(code: Code) -> Verdict:
    return open_verdict(Finding(reason=Reason(code)))


def _is_bounds(text: str, variables: Collection[str]) -> bool:
    """Whether the text only bounds variables, as `1 ≤ t < 2, q > 1` does."""
    names = re.findall(r"(?<![\w.])[^\W\d]\w*", text)
    is_plain = re.fullmatch(r"[\w\s.,+\-*/^()<>≤≥=]*", text) is not None
    return is_plain and all(name in _IN_BOUNDS or _is_name(name, variables) for name in names)


def _is_name(name: str, variables: Collection[str]) -> bool:
    return name in variables or _OWN_NAMES.fullmatch(name) is not None


def status_of(proofs: Iterable[Proof]) -> Status:
    return "sampled" if any(proof.assumptions for proof in proofs) else "proved"


def eligibility(verdicts: Mapping[str, Verdict | None]) -> bool | None:
    """From the verdicts on the conditions, by name. None while one that it needs is open or missing."""
    needed = [verdicts.get(name) for name in REQUIRED]
    if any(verdict is not None and verdict.refuted for verdict in needed):
        return False
    return True if all(verdict is not None and verdict.proved for verdict in needed) else None


def hypotheses(statement: Statement) -> tuple[Relation, ...]:
    """All that the statement assumes, with its main variable first. A fixed parameter reads q == 2."""
    signs = []  # of the symbols that are positive by nature, where their spans do not say so
    for span in (span for span in statement.domain if span.variable.is_positive):
        if not (span.lo.is_positive if span.lo_closed else span.lo.is_nonnegative):
            signs.append(Relation(span.variable, ">", ZERO))
    bounds = [relation for span in reversed(statement.domain) for relation in span.relations()]
    return (*signs, *bounds, *statement.given)
