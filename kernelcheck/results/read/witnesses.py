"""What a refutation says: the point at which a claim fails, and how it fails there."""

from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from typing import Literal, NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import Operation, Relation, T
from kernelcheck.numeric.balls import constant, program
from kernelcheck.numeric.exact import put
from kernelcheck.numeric.intervals import Interval, NotEnclosed, precision
from kernelcheck.proof.asymptotics.expansion import ORIGIN
from kernelcheck.proof.definedness import in_turn
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.statement import ONE, ZERO, Defined, Fails, Span, Statement, WholeDefinition, gap
from kernelcheck.proof.theorem import Proof
from kernelcheck.support.frozen import FrozenMap
from kernelcheck.theory.lemmas.conditions import tends_to_infinity
from kernelcheck.theory.lemmas.subject import Subject, parameters_of

AT_AN_END = ("limits", "finite_at_zero")  # the rules by which (11-c) fails


def chain_of(refutation: Proof) -> Iterator[Proof]:
    """The witness, and then the step that says how the claim fails at it, if that is no plain inequality."""
    yield refutation
    if refutation.rule == "witness" and isinstance(refutation.premises[-1].statement.claim, Fails):
        yield from chain_of(refutation.premises[-1])


def witness_of(refutation: Proof, with_parameters: bool) -> FrozenMap[str, sp.Expr]:
    """The values at which the claim fails, with the main variable first."""
    kernel = refutation.statement.kernel
    parameters = parameters_of(kernel) if kernel else frozenset()
    values: dict[str, sp.Expr] = {}
    for step in reversed(list(chain_of(refutation))):
        claim = step.statement.claim
        if step.rule == "violation":
            values |= dict(zip(("t", "beta"), step.data["point"] or (ONE,), strict=False))
        elif step.rule in AT_AN_END:
            values["t"] = _bounded_end(step)
        elif step.rule == "witness" and isinstance(claim, Fails):
            for span, x in reversed(list(zip(claim.domain, step.data["point"], strict=True))):
                is_parameter = span.is_point and (span.variable in parameters or span is not claim.domain[-1])
                if with_parameters or not is_parameter:
                    name = span.variable.name
                    values[f"parameter {name}" if name in values else name] = x
    return FrozenMap(values)


def _bounded_end(step: Proof) -> sp.Expr:
    """0 or ∞: where ψ does not tend to ∞."""
    if step.rule == "finite_at_zero":
        return ZERO
    return ZERO if tends_to_infinity(Subject(step.statement).kernel, ORIGIN) is False else sp.oo


def undefined_in(refutation: Proof) -> Operation | None:
    """The operation that has no value at the witness, if that is why the claim fails."""
    *_, last = chain_of(refutation)
    fails = last.statement.claim
    if last.rule == "undefined" and isinstance(fails, Fails) and isinstance(fails.claim, Defined):
        return in_turn(fails.claim.operations)[last.data["operation"]]
    return None


class Failure(NamedTuple):
    """A false relation, seen along its last variable, with the others at the witness."""

    goal: Statement  # as it was claimed
    along: Relation  # with the kernel's formulas and the other values put in
    span: Span  # of the last variable
    witness: sp.Expr  # its value

    @staticmethod
    def of(refutation: Proof) -> "Failure | None":
        """None unless it refutes an inequality or an equation."""
        fails = refutation.statement.claim
        if not isinstance(fails, Fails) or not isinstance(claim := fails.claim, Relation):
            return None
        goal = Statement(claim, fails.domain, fails.given, refutation.statement.kernel)
        *others, (span, witness) = (
            (Span.at(T, ONE), ONE),  # stands in if the claim has no variable
            *zip(fails.domain, refutation.data["point"], strict=True),
        )
        values = {other.variable: x for other, x in others[1:]}
        there = goal  # ψ has one formula for each value of a whole number
        for p in goal.kernel.whole if isinstance(goal.kernel, WholeDefinition) else ():
            there = there.on(Span.at(p, values.get(p, witness)))
        meant = Subject(there).meaning if goal.kernel else lambda f: f
        along = Relation(put(meant(claim.lhs), values), claim.op, put(meant(claim.rhs), values))
        return Failure(goal, along, span.substitute(values), witness)

    def sides(self) -> tuple[str, str] | None:
        """The two sides at the witness, to enough digits to tell them apart."""
        try:
            with precision(512):
                point = constant(self.witness)
                balls = [program(f, self.span.variable).ball(point) for f in (self.along.lhs, self.along.rhs)]
        except NotEnclosed:
            return None
        correct = [ball.rel_accuracy_bits() * 3 // 10 for ball in balls if ball != 0]
        for digits in range(4, max(4, min([80, *correct])) + 1):
            left, right = ("0" if b.contains(0) else b.mid().str(digits, radius=False) for b in balls)
            if left != right or balls[0].overlaps(balls[1]):
                break
        return left, right

    def meeting(self, near: str) -> Literal["cross", "touch"] | None:
        """How the sides meet at a number that is given to four digits. None if they are not shown to."""
        try:
            number = Decimal(near)
        except InvalidOperation:
            return None
        if not number.is_finite() or abs(number.adjusted()) > 400 or near != f"{float(number):.4g}":
            return None
        x, f = self.span.variable, gap(self.along)
        centre, step = sp.Rational(*number.as_integer_ratio()), sp.Integer(10) ** (number.adjusted() - 3)
        try:
            with precision(256):
                a, b = constant(centre - step * 51 / 100), constant(centre + step * 51 / 100)
                program(f, x).range(Interval.around(a, b))  # so that no pole lies between them
                if program(f, x).ball(a) * program(f, x).ball(b) < 0:
                    return "cross"
        except NotEnclosed:
            pass
        return "touch" if sign(put(f, {x: centre})) == 0 else None
