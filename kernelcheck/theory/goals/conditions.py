"""What the conditions say, and of which kernel: the one at its parameters' values, or the whole family."""

from typing import NamedTuple

from kernelcheck.formula.symbols import BETA, Relation, T
from kernelcheck.kernel.model import Kernel
from kernelcheck.proof.statement import ONE, Fact, Span, Statement, positive
from kernelcheck.theory.lemmas.conditions import AT_ONE, INEQUALITIES, two_points
from kernelcheck.theory.lemmas.subject import Subject, definition_of, parameters_of


class Wording(NamedTuple):
    """A condition's relations, and the bounds under which it states them."""

    relations: tuple[Relation, ...]
    given: tuple[Relation, ...]


def says(name: str) -> Wording:
    """(11-c) speaks of limits, and so has no relations."""
    if name in INEQUALITIES:
        relation, span = INEQUALITIES[name]
        return Wording((relation,), span.relations())
    if name == "14-e":
        return Wording((positive(two_points(T, BETA)),), (Relation(T, ">", ONE), Relation(BETA, ">", ONE)))
    return Wording(AT_ONE if name == "11-a" else (), ())


def subject_of(kernel: Kernel, n: int, ranged: bool = False) -> Subject:
    """The kernel with its parameters at their values, or with those that have a range on it."""
    definition, values = definition_of(kernel), kernel.values(n)
    domain = []
    for p in (p for p in kernel.parameters if p.symbol in parameters_of(definition)):
        is_free = ranged and p.range is not None
        domain.append(Span.of(p.symbol, p.range) if is_free else Span.at(p.symbol, values[p.symbol]))
    return Subject(Statement(Fact("smooth"), tuple(domain), (), definition))
