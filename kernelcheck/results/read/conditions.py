"""The conditions (11-a) to (14-e), at the parameters' values and for the family."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from kernelcheck.formula.symbols import T
from kernelcheck.kernel.model import CONDITIONS
from kernelcheck.proof.exact.polynomials import is_zero
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.statement import Fact
from kernelcheck.proof.theorem import Theorem, require
from kernelcheck.results.findings import ConditionFindings, Finding
from kernelcheck.results.parts import Condition, NearMiss, Repair
from kernelcheck.results.read.reading import Reading
from kernelcheck.results.read.verdicts import unknown
from kernelcheck.results.verdict import Verdict
from kernelcheck.theory.goals.conditions import says
from kernelcheck.theory.lemmas.conditions import INEQUALITIES


def allow_sampled(reading: Reading, findings: Mapping[str, Finding | None]) -> None:
    """The later steps may assume each condition that has neither a proof nor a violation."""
    for name, finding in findings.items():
        if finding is not None and not finding.theorems and finding.reason.sampled:
            reading.may_assume(name)


def read_at_values(reading: Reading, name: str, finding: Finding) -> Verdict:
    goal = reading.member.goal.that(Fact(name))
    return reading.slot(name, lambda: reading.verdict(finding, [goal], False), unknown("error"))


def read_conditions(reading: Reading, findings: Mapping[str, ConditionFindings]) -> dict[str, Condition]:
    """In the order of the paper. Those that were not reached are left out."""
    conditions = {}
    for name in (name for name in CONDITIONS if name in findings):
        found = findings[name]
        condition = Condition(name, *says(name), read_at_values(reading, name, found.at_values))
        if found.part is not None:
            condition = reading.slot(name, partial(_with_part, reading, condition, found.part), condition)
        if found.family is not None:
            condition = reading.slot(name, partial(_with_family, reading, condition, found.family), condition)
        if found.family_part is not None:
            with_part = partial(_with_family_part, reading, condition, found.family_part)
            condition = reading.slot(name, with_part, condition)
        conditions[name] = condition
    return conditions


def _with_part(reading: Reading, condition: Condition, theorem: Theorem) -> Condition:
    """A refuted inequality, on the part of t > 0 on which it is proved."""
    relation, _ = INEQUALITIES[condition.name]
    span = theorem.statement.span(T)
    require(condition.verdict.refuted and sign(span.lo) in (0, 1), "it has no such part")
    part = reading.proof([theorem], [reading.member.about(relation, span)])
    require(part.proved, "its part is not proved")
    return replace(condition, part=part, holds_for=span.relations())


def _with_family(reading: Reading, condition: Condition, finding: Finding) -> Condition:
    require(any(p.range is not None for p in reading.kernel.parameters), "there is no family")
    is_free = any(not span.is_point for span in reading.family.goal.domain)
    goal = reading.family.goal.that(Fact(condition.name))
    return replace(condition, family=reading.verdict(finding, [goal], with_parameters=is_free))


def _with_family_part(reading: Reading, condition: Condition, theorem: Theorem) -> Condition:
    """A condition that fails in the family, on the narrower ranges on which it is proved."""
    narrower = reading.ranges_in(theorem).goal
    part = reading.proof([theorem], [narrower.that(Fact(condition.name))])
    require(part.proved and condition.family is not None and condition.family.refuted, "it has no such part")
    bounds = tuple(relation for span in narrower.domain for relation in span.relations())
    return replace(condition, family_part=part, family_holds_for=bounds)


def read_near_miss(reading: Reading, at_one: Condition, repairs: Sequence[Repair]) -> NearMiss:
    """For a kernel that fails (11-a). Each repair must satisfy it."""
    require(at_one.verdict.refuted, "(11-a) is not refuted")
    kernel = reading.member.kernel
    for repair in repairs:
        repaired = replace(kernel, formula=repair.psi, given="psi")
        require(all(map(is_zero, repaired.at_one())), "a repair does not satisfy (11-a)")
    return NearMiss(*kernel.at_one(), tuple(repairs))
