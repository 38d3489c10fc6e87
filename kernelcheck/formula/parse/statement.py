"""A pasted formula with what follows it: definitions, values and ranges."""

import re
from dataclasses import dataclass

from kernelcheck.errors import InputError
from kernelcheck.formula.parse.clauses import Clause, split
from kernelcheck.formula.parse.heads import Definition, definition


@dataclass(frozen=True)
class Statement:
    main: Definition
    definitions: tuple[Definition, ...]
    bounds: tuple[Clause, ...]


def read_statement(text: str) -> Statement:
    clauses = split(text)
    if not clauses:
        raise InputError("The formula is empty.")
    read = [(clause, definition(clause)) for clause in clauses]
    definitions = [d for _, d in read if d is not None]
    bounds = tuple(clause for clause, d in read if d is None)
    for clause in bounds:
        if "==" in clause.relations or not definitions:
            advice = "Give an expression in t, which may follow `psi(t) =`."
            raise clause.source.error(clause.first, f"{clause.quote()} is not a formula", advice)
    ranks = [_rank(d, definitions) for d in definitions]
    main = definitions.pop(ranks.index(max(ranks)))
    for other in definitions:
        if not other.name or other.order or other.name == main.name or len(other.bodies) > 1:
            advice = "Give one formula. After it may come definitions, h(x) = ..., and ranges, p >= 1."
            raise other.source.error(other.first, "A second formula starts here", advice)
    return Statement(main, tuple(definitions), bounds)


def _rank(candidate: Definition, definitions: list[Definition]) -> tuple[bool, ...]:
    """Which clause is the kernel. In code the definitions come first, and in print last."""
    used = any(t.text == candidate.name for d in definitions if d is not candidate for t in d.bodies[0])
    named = re.search("p[sh]i", candidate.name.lower()) is not None
    constant = all(token.kind != "WORD" for token in candidate.bodies[0])
    return not constant, not candidate.name, not used, named
