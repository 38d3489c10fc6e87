"""Decides the conditions, at the parameters' values and over their ranges."""

from dataclasses import replace

import sympy as sp

from kernelcheck.formula.symbols import Relation, T
from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.numeric.rounding import exact_text
from kernelcheck.proof.statement import ONE, Domain, Fact, Statement, WholeDefinition, gap, positive
from kernelcheck.proof.tactics.best_constant import supremum
from kernelcheck.proof.tactics.decision import decide, is_refutation, refute
from kernelcheck.proof.tactics.region import part_before
from kernelcheck.proof.tactics.samples import Point, as_float, samples, simple_near
from kernelcheck.proof.tactics.search import Open, Result
from kernelcheck.proof.tactics.witnesses import crossing, exact_sign_at, sign_at
from kernelcheck.proof.theorem import Rejected, Theorem
from kernelcheck.results.findings import ConditionFindings, Finding
from kernelcheck.results.read.witnesses import witness_of
from kernelcheck.results.reasons import Reason
from kernelcheck.support.errors import InputError
from kernelcheck.support.frozen import FrozenMap
from kernelcheck.theory.lemmas.conditions import FALL, INEQUALITIES
from kernelcheck.theory.lemmas.subject import ABOVE_ONE, POSITIVE, Subject
from kernelcheck.theory.search.answers import finding_of
from kernelcheck.theory.search.prover import KernelProver
from kernelcheck.theory.search.whole import at_whole_numbers

_ALONG_T = INEQUALITIES | {"14-e": (positive(FALL), ABOVE_ONE)}


class Conditions:
    """The conditions on one domain of parameters. Each is decided on demand, and once."""

    def __init__(self, search: KernelProver, subject: Subject) -> None:
        self.search, self.subject = search, subject
        self.is_member = all(span.is_point for span in subject.goal.domain)
        self._found: dict[str, Result] = {}

    def goal(self, name: str) -> Statement:
        return self.subject.goal.that(Fact(name))

    def found(self, name: str) -> Result:
        if name not in self._found:
            goal = self.goal(name)
            found = self.search.prove(goal) if name == "smooth" else decide(self.search.fresh(), goal)
            if isinstance(goal.kernel, WholeDefinition):
                found = at_whole_numbers(self.search, goal, found, goal.kernel.whole)
            self._found[name] = found
            if self.is_member and isinstance(found, Open) and found.sampled and found.point is None:
                self.search.by("sampled", goal)  # what follows from it is then conditional
        return self._found[name]

    def finding(self, name: str) -> Finding:
        return finding_of(self.found(name))

    def may_hold(self, name: str) -> bool:
        """Whether it is proved, or at least sampled."""
        finding = self.finding(name)
        return not self.refuted(name) and (bool(finding.theorems) or finding.reason.sampled)

    def refuted(self, name: str) -> bool:
        return is_refutation(self.found(name))

    def hold(self, *names: str) -> bool:
        found = map(self.found, names)
        return all(isinstance(f, Theorem) and not is_refutation(f) and not f.assumptions for f in found)

    def require_smooth(self) -> None:
        """Refuse a formula that is certainly undefined, complex or not smooth somewhere on (0, ∞)."""
        if isinstance(found := self.found("smooth"), Open) and (fault := describe_fault(found)):
            raise InputError(
                f"ψ must be defined, real and smooth for all t > 0, as it is typed, but {fault}."
            )

    def part(self, name: str) -> Theorem | None:
        """For a refuted inequality: the widest part of its span, next to 1, on which it is proved."""
        if name not in INEQUALITIES or not (self.refuted(name) and self.finding(name).theorems):
            return None
        relation, span = INEQUALITIES[name]
        f = self.subject.meaning(gap(relation))
        failure = witness_of(self.finding(name).theorems[0], with_parameters=False).get("t")
        for _ in range(4):
            if failure is None or (part := part_before(f, span, failure)) is None:
                return None
            found = self.search.fresh(0.3).prove(self.subject.about(relation, span := part))
            if isinstance(found, Theorem):
                return found
            failure = (found.point or {}).get(T)
        return None

    def at_values(self, name: str) -> ConditionFindings:
        return ConditionFindings(self.finding(name), self.part(name))

    def for_family(self, at_values: "Conditions", name: str, found: ConditionFindings) -> ConditionFindings:
        """The findings with those over the ranges. A failure at the values is the family's too."""
        values = at_values.subject.values
        if at_values.refuted(name) and (refuted := refute(self.search, self.goal(name), values)):
            self._found[name] = refuted
        elif isinstance(smooth := self.found("smooth"), Open) and describe_fault(smooth):
            point = FrozenMap((x.name, value) for x, value in (smooth.point or {}).items() if value.is_number)
            return replace(found, family=Finding(reason=Reason("ranges_too_wide", at=point)))
        part = self.proved_part(name, values) if at_values.hold(name) and self.refuted(name) else None
        return replace(found, family=self.finding(name), family_part=part)

    def proved_part(self, name: str, values: Point) -> Theorem | None:
        """A refuted condition on ranges that are cut short between the given values and the witness."""
        refutation = self.found(name)
        if name not in _ALONG_T or not isinstance(refutation, Theorem):
            return None
        (relation, span), goal = _ALONG_T[name], self.goal(name)
        try:
            f = self.subject.meaning(gap(relation))
        except Rejected:  # the family of a whole number may have no one formula
            return None
        for old, bad in zip(goal.domain, refutation.data["point"], strict=True):
            free = (
                *(s.substitute(self.subject.values) for s in goal.domain if not s.is_point and s != old),
                span,
            )
            if bad == values[old.variable] or _seems_to_fail(f, free, {old.variable: values[old.variable]}):
                continue
            good = values[old.variable]
            for _ in range(8):
                middle = simple_near((good + bad) / 2, abs(bad - good) / 4)
                good, bad = (
                    (good, middle) if _seems_to_fail(f, free, {old.variable: middle}) else (middle, bad)
                )
            for share in (sp.Rational(1, 10), sp.Rational(1, 2)):
                gap_to_value = (values[old.variable] - good) * share
                edge = simple_near(good + gap_to_value, abs(gap_to_value) / 2) if gap_to_value != 0 else good
                part = (
                    replace(old, lo=edge, lo_closed=True)
                    if as_float(bad - edge) < 0
                    else replace(old, hi=edge, hi_closed=True)
                )
                if old.depends_on and not goal.implies(goal.on(part)):  # it reaches past an end that moves
                    continue
                if isinstance(found := self.search.fresh(0.5).prove(goal.on(part)), Theorem):
                    return found
        return None

    def where_proved(self, name: str, values: Point) -> Domain | None:
        """The whole domain if the condition holds on it, or else a part."""
        part = self.proved_part(name, values) if self.refuted(name) else None
        return self.subject.goal.domain if self.hold(name) else part and part.statement.domain


def _seems_to_fail(f: sp.Expr, domain: Domain, at: Point) -> bool:
    return supremum(tuple(span.substitute(at) for span in domain), -put(f, at), ONE) > 0


def describe_fault(found: Open) -> str | None:
    """Where an operation is certainly given an argument that it does not take."""
    if found.point is None or found.failed is None or not isinstance(found.failed.claim, Relation):
        return None
    g = gap(found.failed.claim)
    point = {x: value for x, value in found.point.items() if x in symbols_of(g)}
    if not point:
        at = "".join(f" at {name} = {exact_text(value)}" for name, value in found.point.items())
        return f"a term is undefined{at}" if exact_sign_at(g, T, ONE) in (0, -1) else None
    *others, (x, bad) = point.items()
    along = put(g, dict(others))
    if (side := exact_sign_at(along, x, bad)) not in (0, -1):
        return None
    place = ", ".join(f"{name} = {exact_text(value)}" for name, value in point.items())
    good = [p for p in samples(POSITIVE) if sign_at(along, x, p) == 1] if side and x.is_positive else []
    if not good:
        return f"{g} is {'negative' if side else '0'} at {place}"
    edge = crossing(along, x, min(good, key=lambda p: abs(as_float(sp.log(p / bad)))), bad)
    return f"{g} is 0 at {x} ≈ {float(edge):.8g}, and has the other sign at {place}"
