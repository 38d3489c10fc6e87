"""Keeps a kernel file open when one of its claims is refused.

Whatever the refusal, the claim is kept as unread, unless it is a typing error. A typing error is a claim that
fails the few checks below, which every release made, in each way that a release has taken a claim apart.
So a new refusal in `claims` cannot shut an old file. Never add a check here.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

import sympy as sp

from kernelcheck.formula import notation
from kernelcheck.formula.parse.clauses import Clause, split
from kernelcheck.formula.parse.heads import Definition
from kernelcheck.formula.parse.statement import read_claim_text
from kernelcheck.formula.reader import Reader
from kernelcheck.formula.scalars import read_relations, single
from kernelcheck.formula.symbols import T
from kernelcheck.kernel import claims
from kernelcheck.kernel.draft import ClaimDraft
from kernelcheck.kernel.model import Claim
from kernelcheck.support.errors import InputError

Parting = Callable[[str], tuple[list[Clause], list[Clause]]]  # a text to what is claimed, and its hypotheses

# A message up to its place in the text, or else to its first full stop. What it quotes may hold either.
_CAUSE = re.compile(r"(?:`[^`]*`|.)*?(?= \(character \d|[.?](?: |$)|$)")


def unread_claim(
    draft: ClaimDraft,
    refusal: InputError,
    parameters: Mapping[str, sp.Symbol],
    definitions: Sequence[Definition],
) -> tuple[Claim, set[str]]:
    """The refused claim with its reason, and the names that it uses. For a typing error, raises `refusal`."""
    if draft.kind in ("holds", "fails"):
        raise refusal
    readings: list[tuple[frozenset[str], Parting]] = [(frozenset(), read_claim_text)]
    readings += [(lacking, _first_clause) for lacking in notation.EARLIER]
    used: list[set[str]] = []
    for lacking, parting in readings:
        reader = claims.reader_for(draft, parameters, definitions)
        with notation.without(lacking), suppress(InputError):
            if draft.kind == "states":
                _check_statement(draft, reader, parting, set(parameters.values()))
            else:
                _check_order(draft, reader, set(parameters.values()))
            used.append(reader.used)
    if not used:
        raise refusal
    claim = Claim(draft.label, draft.kind, note=draft.note, unread=_reason(draft, refusal))
    return claim, set().union(*used)


def _first_clause(text: str) -> tuple[list[Clause], list[Clause]]:
    """Before 0.3.0 the first clause was the claim, whatever words joined the others to it."""
    clauses = split(text)
    return clauses[:1], clauses[1:]


def _check_statement(draft: ClaimDraft, reader: Reader, parting: Parting, parameters: set[sp.Symbol]) -> None:
    claimed, hypotheses = parting(draft.body.text)
    relations = [r for clause in claimed for r in read_relations(reader, clause)]
    if not relations or len(reader.unknown) > 2:
        raise InputError("A claim is a relation in at most two variables.")
    for side in (side for r in relations for side in (r.lhs, r.rhs)):
        if not _has_nested_integrals(side):
            claims.normal_side(side)
    variables = [T if name == T.name else sp.Symbol(name, real=True) for name in reader.unknown]
    for clause in claims.without_lone_variables([*hypotheses, *_given(draft)], reader):
        if clause.first.text != "only":  # what is left of `if and only if`, which is no typing error
            for relation in read_relations(reader, clause):
                claims.as_bound(relation, variables, parameters)


def _check_order(draft: ClaimDraft, reader: Reader, parameters: set[sp.Symbol]) -> None:
    order = single(split(draft.body.text), draft.body.text, "an order")
    reader.read(order.source, order.sides[0])
    claims.refuse_unknown(reader)
    for clause in _given(draft):
        for relation in read_relations(reader, clause):
            claims.refuse_unknown(reader)
            claims.as_tie_or_bound(relation, parameters)


def _given(draft: ClaimDraft) -> list[Clause]:
    return split(draft.given.text) if draft.given else []


def _has_nested_integrals(f: sp.Expr) -> bool:
    return any(len(g.limits) > 1 or g.function.has(sp.Integral) for g in f.atoms(sp.Integral))


def _reason(draft: ClaimDraft, refusal: InputError) -> str:
    """One sentence: the cause without its place, and all that was typed."""
    message = str(refusal)
    for text in (draft.body, draft.given):
        message = message.removeprefix(f"{text.place}: ") if text else message
    found = _CAUSE.match(message)
    cause = found[0] if found else message
    given = f" given {_in_full(draft.given.text)}" if draft.given else ""
    return f"{cause}, in {_in_full(draft.body.text)}{given}."


def _in_full(text: str) -> str:
    """Not shortened as in a message, since a report has no other trace of the claim."""
    line = " ".join(text.split())
    return "`" + "".join(c for c in line if c.isprintable()) + "`"
