"""Small pieces of typed text: a number, a name, a list of bounds."""

from collections.abc import Container, Iterator
from typing import cast

import sympy as sp

from kernelcheck.formula import names, notation
from kernelcheck.formula.build.builder import Refusal
from kernelcheck.formula.lex.lexer import tokenize
from kernelcheck.formula.lex.source import Source, quoted
from kernelcheck.formula.parse.clauses import Clause, Tokens, split
from kernelcheck.formula.reader import Reader
from kernelcheck.formula.symbols import N, Operator, Relation
from kernelcheck.formula.work import bounded
from kernelcheck.support.errors import InputError

_LARGE_N = sp.Integer(10**12 + 39)


def parse_number(text: str) -> sp.Expr:
    """An exact real number, such as `1e-8` or `1/2`, or an expression in n, such as `1/sqrt(n)`."""
    clause = single(split(text), text, "a number")
    return bounded(lambda: read_number(clause.source, clause.sides[0]))


def single(clauses: list[Clause], text: str, what: str) -> Clause:
    """The one bare expression that the text must be."""
    if len(clauses) != 1 or clauses[0].relations:
        raise InputError(f"Expected {what}, but found {quoted(text) if text.strip() else 'nothing'}.")
    return clauses[0]


def read_number(source: Source, tokens: Tokens) -> sp.Expr:
    reader = Reader({"n": N})
    value = reader.read(source, tokens)
    for _, token in reader.unknown.values():
        raise source.error(token, f"Unknown name {source.quote(token)}", "Give a number, or a formula in n.")
    if value.has(sp.Integral):
        raise source.error(tokens[0], "A value cannot hold an integral")
    if value.has(N):
        try:
            reader.builder.rebuild(value, {N: _LARGE_N})
        except Refusal as refusal:
            raise source.error(tokens[0], f"{refusal} when n is large") from None
    return value


def parse_name(text: str) -> str:
    """The plain spelling of a name: `σ` and `\\sigma` are sigma, and `q_{1}` is q_1."""
    try:
        tokens = [token for token in tokenize(text)[1] if token.kind != "BREAK"]
    except InputError:
        tokens = []
    if len(tokens) != 1 or tokens[0].kind != "WORD" or len(tokens[0].text) > 40:
        raise InputError(f"{quoted(text)} is not a name. Use Latin or Greek letters, digits and `_`.")
    name = tokens[0].text
    if name in (*names.ELEMENTARY, "ln", "sqrt") and notation.in_force(name):
        raise InputError(f"{name} is a function, so it cannot name anything else.")
    return name


def read_relations(reader: Reader, clause: Clause, parameters: Container[sp.Expr] = ()) -> Iterator[Relation]:
    """The links of a chain such as `0 < t <= 1`. A bound at infinity says nothing, and is left out.

    But on one of the `parameters` it says that q is not at its value. So it stays, as q < ∞, unless q's
    other bound says that too. In `p < q < oo` the other may be taken for a bound on p.
    """
    if not clause.relations:
        raise clause.source.error(clause.first, f"{clause.quote()} is not an inequality or an equation")
    sides = [_side(reader, clause.source, side) for side in clause.sides]
    for lhs, op, rhs in zip(sides, clause.relations, sides[1:], strict=False):
        low, high = (lhs, rhs) if "<" in op else (rhs, lhs)
        if low == sp.oo or high == -sp.oo or (op == "==" and (low == -sp.oo or high == sp.oo)):
            raise clause.source.error(clause.first, f"No real number satisfies {clause.quote()}")
        if low != -sp.oo and high != sp.oo:
            yield Relation(lhs, cast(Operator, op), rhs)
    for side in dict.fromkeys(_beside_infinity(sides)):
        if side in parameters:
            yield Relation(side, "<", sp.oo)


def _beside_infinity(sides: list[sp.Expr]) -> Iterator[sp.Expr]:
    """The sides of a chain that have infinity on one hand, and on the other at most a name or infinity."""
    infinite = (sp.oo, -sp.oo)
    for chain in (sides, sides[::-1]):
        end, side, *rest = chain
        if end in infinite and all(other.is_Symbol or other in infinite for other in rest[:1]):
            yield side


def _side(reader: Reader, source: Source, tokens: Tokens) -> sp.Expr:
    marks = "".join(token.text for token in tokens[:-1])
    if tokens[-1].text in names.INFINITY and marks in ("", "+", "-", ".", "+.", "-."):  # YAML's is .inf
        return -sp.oo if "-" in marks else sp.oo
    return reader.read(source, tokens)
