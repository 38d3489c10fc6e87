"""A pasted formula with its definitions, values and ranges, and a pasted claim with its hypotheses."""

import re
from dataclasses import dataclass

from kernelcheck.formula.parse.clauses import Clause, split
from kernelcheck.formula.parse.heads import Definition, definition
from kernelcheck.support.errors import InputError


@dataclass(frozen=True)
class PastedFormula:
    main: Definition
    definitions: tuple[Definition, ...]
    bounds: tuple[Clause, ...]


def read_statement(text: str) -> PastedFormula:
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
    return PastedFormula(main, tuple(definitions), bounds)


def read_claim_text(text: str) -> tuple[list[Clause], list[Clause]]:
    """What is claimed, and its hypotheses, which may stand before it and after it."""
    clauses = split(text, claim=True)
    if not clauses:
        raise InputError("The claim is empty.")
    starts = [i for i, clause in enumerate(clauses) if clause.lead == "then"]
    assuming = clauses[0].lead in ("for", "with")
    if not starts and assuming:  # in `for A, B, X` the claim is the last of the list
        leads = "".join(clause.lead[:1] or "," for clause in clauses)
        starts = [found.end() - 1 for found in re.finditer("[,a]*,", leads)]
        if not starts:
            cause = "The claim has only hypotheses"
            raise clauses[0].source.error(clauses[0].first, cause, "Write it as `if ..., then ...`.")
    late = starts and not assuming and any(clause.lead == "for too" for clause in clauses[: starts[0]])
    if len(starts) > 1 or late:  # `X and if A then Y`
        doubtful = clauses[0 if late else starts[0]]
        cause = f"{doubtful.quote()} can be read as a hypothesis or as what is claimed"
        raise doubtful.source.error(doubtful.first, cause, "Put the hypotheses under `given`.")
    start = starts[0] if starts else 0
    end = next((i for i in range(start + 1, len(clauses)) if clauses[i].lead != "and"), len(clauses))
    return clauses[start:end], clauses[:start] + clauses[end:]


def _rank(candidate: Definition, definitions: list[Definition]) -> tuple[bool, ...]:
    """Which clause is the kernel. In code the definitions come first, and in print last."""
    used = any(t.text == candidate.name for d in definitions if d is not candidate for t in d.bodies[0])
    named = re.search("p[sh]i", candidate.name.lower()) is not None
    constant = all(token.kind != "WORD" for token in candidate.bodies[0])
    return not constant, not candidate.name, not used, named
