"""Proves a claim on a term as a case of a claim on a new variable."""

from itertools import count

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.proof.rules.algebra import part
from kernelcheck.proof.statement import (
    Span,
    Statement,
    substituted,
)
from kernelcheck.proof.tactics.search import Result, Search


def new_variable(goal: Statement, letter: str = "u") -> sp.Symbol:
    taken = {span.variable.name for span in goal.domain}
    return sp.Symbol(next(name for k in count() if (name := f"{letter}{k or ''}") not in taken), real=True)


def as_instance(search: Search, goal: Statement, general: Relation, span: Span, term: sp.Expr) -> Result:
    """Proves the goal from a general claim on the span, by putting in the term."""
    special = substituted(general, {span.variable: term})
    found = search.by("instance", goal.that(special), general=general, spans=(span,), terms=(term,))
    if not found or special == goal.claim:
        return found
    return search.by("combination", goal, shape=part(0), parts=(special,))
