"""Definedness, as a property that no rule can lose.

A relation says that both its sides have values. A rule argues about formulas that SymPy has rewritten, and
could easily overlook that. So after every rule, two things are asked for here, whatever the rule yielded:

1. **Each operation of the goal is defined.** That is settled if a need under the same hypotheses holds the
   operation too, or if the ranges of its arguments show it, or if the rule says `Shown`.
2. **Each hypothesis that the rule wrote is defined.** A span with an undefined end is empty, and anything
   holds on it.

What is not settled becomes a *guard*: one more statement to prove. A rule that forgets definedness thus
asks for more, and never for less.

>>> import sympy as sp
>>> from kernelcheck.proof.statement import Span, positive
>>> s = sp.Symbol("s", real=True)
>>> goal = Statement(positive((2 * s - 4) / (s - 2)), (Span(s),))
>>> (guard,) = sorted_out(goal, []).guards
>>> guard.claim.operations
frozenset({Operation(name='Pow', arguments=(s - 2, -1))})
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from kernelcheck.formula.symbols import KERNEL_FUNCTIONS, Operation, Relation
from kernelcheck.numeric.exact import has
from kernelcheck.proof.definedness import KERNEL_CALLS, is_defined, is_plainly_defined, is_smooth_for
from kernelcheck.proof.statement import Defined, Statement, expressions, is_evident


class Guard(NamedTuple):
    """A need that concerns only definedness. It is proved like any other, but a paper would not tell it."""

    statement: Statement


class Shown(NamedTuple):
    """The rule's own argument shows that these operations of its goal are defined."""

    operations: frozenset[Operation]


Need: TypeAlias = Statement | Guard | Shown  # what a rule may yield


class Needs(NamedTuple):
    premises: tuple[Statement, ...]
    guards: tuple[Statement, ...]


def sorted_out(goal: Statement, yielded: Iterable[Need]) -> Needs:
    """What a rule yielded, with the guards that every rule gets."""
    entries = list(yielded)
    premises = [entry for entry in entries if isinstance(entry, Statement)]
    guards = [entry.statement for entry in entries if isinstance(entry, Guard)]
    shown = frozenset().union(*(entry.operations for entry in entries if isinstance(entry, Shown)))
    asked = [*premises, *guards]
    if isinstance(goal.claim, Relation):
        guards.append(_less_settled(goal.that(Defined(operations_of(goal) - shown)), asked))
    for need in asked:
        guards += (_less_settled(defined, asked) for defined in _new_hypotheses(goal, need))
    still_open = (guard for guard in dict.fromkeys(guards) if not _is_plain(guard))
    return Needs(tuple(premises), tuple(still_open))


def operations_of(statement: Statement) -> frozenset[Operation]:
    """The operations of which the statement says that they are defined."""
    claim = statement.claim
    if isinstance(claim, Relation):
        return is_defined(claim.lhs, claim.rhs).operations
    return claim.operations if isinstance(claim, Defined) else frozenset()


def calls_in(statement: Statement) -> frozenset[Operation]:
    """Its calls of ψ, ρ and the like, and the operations on their values."""
    return frozenset(
        operation
        for operation in operations_of(statement)
        if operation.name in KERNEL_CALLS or any(has(u, *KERNEL_FUNCTIONS) for u in operation.arguments)
    )


def _new_hypotheses(goal: Statement, need: Statement) -> Iterator[Statement]:
    """That the spans and hypotheses of a need are defined, where they are not the goal's own."""
    for i, span in enumerate(need.domain) if need.domain is not goal.domain else ():
        if span in goal.domain:
            continue
        ends = is_defined(span.lo, span.hi).operations
        for old in (old for old in goal.domain if old.variable == span.variable):
            ends -= is_defined(old.lo, old.hi).operations
        if ends:
            yield Statement(Defined(ends), need.domain[:i])
    for relation in need.given:
        if relation not in goal.given:
            yield Statement(is_defined(*expressions(relation)), need.domain, (), need.kernel)


def _less_settled(wanted: Statement, asked: Sequence[Statement]) -> Statement:
    """The claim of definedness, without the operations that need no proof of their own."""
    left = {o for o in operations_of(wanted) if not is_plainly_defined(o, wanted.domain)}
    for need in asked:
        if left and _assumes_no_more(need, wanted):
            left -= operations_of(need)
    return replace(wanted, claim=Defined(frozenset(left)))


def _assumes_no_more(need: Statement, wanted: Statement) -> bool:
    same_kernel = need.kernel in (None, wanted.kernel)
    return same_kernel and set(need.domain) <= set(wanted.domain) and set(need.given) <= set(wanted.given)


def _is_plain(guard: Statement) -> bool:
    claim = guard.claim
    if isinstance(claim, Relation):
        return is_evident(claim, guard.domain)
    assert isinstance(claim, Defined)
    return all(is_plainly_defined(o, guard.domain, is_smooth_for(claim, o)) for o in claim.operations)
