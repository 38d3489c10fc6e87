"""Decides the conditions, at the parameters' values and over their ranges."""

from dataclasses import replace

import sympy as sp

from kernelcheck.formula.symbols import BETA, Relation, T
from kernelcheck.kernel.model import Kernel
from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.numeric.rounding import exact_text
from kernelcheck.proof.statement import ONE, Domain, Fact, Span, Statement, gap, positive
from kernelcheck.proof.tactics.best_constant import supremum
from kernelcheck.proof.tactics.decision import decide, is_refutation, refute
from kernelcheck.proof.tactics.region import part_before
from kernelcheck.proof.tactics.samples import Point, as_float, samples, simple_near
from kernelcheck.proof.tactics.search import Open, Result
from kernelcheck.proof.tactics.witnesses import crossing, exact_sign_at, sign_at
from kernelcheck.proof.theorem import Theorem
from kernelcheck.results.parts import Condition
from kernelcheck.results.read.verdicts import unknown, verdict_of
from kernelcheck.results.verdict import Verdict
from kernelcheck.support.errors import InputError
from kernelcheck.theory.lemmas.conditions import AT_ONE, FALL, INEQUALITIES, two_points
from kernelcheck.theory.lemmas.subject import ABOVE_ONE, POSITIVE, Subject, definition_of, parameters_of
from kernelcheck.theory.search.prover import KernelProver

_ALONG_T = INEQUALITIES | {"14-e": (positive(FALL), ABOVE_ONE)}


def says(name: str) -> tuple[tuple[Relation, ...], tuple[Relation, ...]]:
    """A condition's relations, and the bounds under which it states them. (11-c) speaks of limits."""
    if name in INEQUALITIES:
        return (INEQUALITIES[name][0],), INEQUALITIES[name][1].relations()
    if name == "14-e":
        return (positive(two_points(T, BETA)),), (Relation(T, ">", ONE), Relation(BETA, ">", ONE))
    return AT_ONE if name == "11-a" else (), ()


def subject_of(kernel: Kernel, n: int, ranged: bool = False) -> Subject:
    """The kernel with its parameters at their values, or with those that have a range on it."""
    definition, values = definition_of(kernel), kernel.values(n)
    own = [p for p in kernel.parameters if p.symbol in parameters_of(definition)]
    domain = (
        Span.of(p.symbol, p.range) if ranged and p.range is not None else Span.at(p.symbol, values[p.symbol])
        for p in own
    )
    return Subject(Statement(Fact("smooth"), tuple(domain), (), definition))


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
            found = self._found[name] = (
                self.search.prove(goal) if name == "smooth" else decide(self.search.fresh(), goal)
            )
            if self.is_member and isinstance(found, Open) and found.sampled and found.point is None:
                self.search.by("sampled", goal)  # what follows from it is then conditional
        return self._found[name]

    def __getitem__(self, name: str) -> Verdict:
        return verdict_of(self.found(name), with_parameters=not self.is_member)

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
        if name not in INEQUALITIES or not self.refuted(name):
            return None
        (relation, span), witness = INEQUALITIES[name], self[name].witness
        f, failure = self.subject.meaning(gap(relation)), witness and witness["t"]
        for _ in range(4):
            if failure is None or (part := part_before(f, span, failure)) is None:
                return None
            found = self.search.fresh(0.3).prove(self.subject.about(relation, span := part))
            if isinstance(found, Theorem):
                return found
            failure = (found.point or {}).get(T)
        return None

    def condition(self, name: str) -> Condition:
        part = self.part(name)
        bounds = () if part is None else part.statement.span(T).relations()
        return Condition(name, *says(name), self[name], None, bounds, part and verdict_of(part))

    def for_family(self, at_values: "Conditions", condition: Condition) -> Condition:
        """The condition with its verdict over the ranges. A failure at the values is the family's too."""
        name, values = condition.name, at_values.subject.values
        if at_values.refuted(name) and (refuted := refute(self.search, self.goal(name), values)):
            self._found[name] = refuted
        elif isinstance(smooth := self.found("smooth"), Open) and (fault := describe_fault(smooth)):
            return replace(condition, family=unknown(f"the ranges are too wide: {fault}"))
        part = self.proved_part(name, values) if at_values.hold(name) and self.refuted(name) else None
        bounds = () if part is None else tuple(r for span in part.statement.domain for r in span.relations())
        return replace(
            condition, family=self[name], family_holds_for=bounds, family_part=part and verdict_of(part)
        )

    def proved_part(self, name: str, values: Point) -> Theorem | None:
        """A refuted condition on ranges that are cut short between the given values and the witness."""
        refutation = self.found(name)
        if name not in _ALONG_T or not isinstance(refutation, Theorem):
            return None
        (relation, span), goal = _ALONG_T[name], self.goal(name)
        f = self.subject.meaning(gap(relation))
        for old, bad in zip(goal.domain, refutation.data["point"], strict=True):
            free = tuple(s for s in goal.domain if not s.is_point and s != old)
            if bad == values[old.variable] or _seems_to_fail(
                put(f, {old.variable: values[old.variable]}), (*free, span)
            ):
                continue
            good = values[old.variable]
            for _ in range(8):
                middle = simple_near((good + bad) / 2, abs(bad - good) / 4)
                good, bad = (
                    (good, middle)
                    if _seems_to_fail(put(f, {old.variable: middle}), (*free, span))
                    else (middle, bad)
                )
            for share in (sp.Rational(1, 10), sp.Rational(1, 2)):
                gap_to_value = (values[old.variable] - good) * share
                edge = simple_near(good + gap_to_value, abs(gap_to_value) / 2) if gap_to_value != 0 else good
                part = (
                    replace(old, lo=edge, lo_closed=True)
                    if as_float(bad - edge) < 0
                    else replace(old, hi=edge, hi_closed=True)
                )
                if isinstance(found := self.search.fresh(0.5).prove(goal.on(part)), Theorem):
                    return found
        return None

    def where_proved(self, name: str, values: Point) -> Domain | None:
        """The whole domain if the condition holds on it, or else a part."""
        part = self.proved_part(name, values) if self.refuted(name) else None
        return self.subject.goal.domain if self.hold(name) else part and part.statement.domain


def _seems_to_fail(f: sp.Expr, domain: Domain) -> bool:
    return supremum(domain, -f, ONE) > 0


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
