"""The left side of a definition, such as `\\psi''(t) =`, `h[x_] :=` or `psi = @(t)`."""

import re
from dataclasses import dataclass

from kernelcheck.formula import names
from kernelcheck.formula.lex.brackets import closing
from kernelcheck.formula.lex.source import Source, Token
from kernelcheck.formula.parse.clauses import Clause, Tokens

_DERIVED = re.compile(r"(?P<before>d|dd|d2|ddd|d3)?_?(?:psi|phi|f)(?:_?(?P<after>(?:double_?)?prime))?")
_ORDERS = {"d": 1, "dd": 2, "d2": 2, "ddd": 3, "d3": 3, "prime": 1, "doubleprime": 2}


@dataclass(frozen=True)
class Definition:
    source: Source
    first: Token
    name: str  # empty for a bare formula
    arguments: tuple[str, ...]
    order: int  # of the derivative that is defined
    bodies: tuple[Tokens, ...]  # more than one if the text goes on: = … = …


def definition(clause: Clause) -> Definition | None:
    """The clause as a definition, or None if it is not an equation for a name."""
    if any(relation != "==" for relation in clause.relations):
        return None
    name, order, bodies = "", 0, clause.sides
    arguments: tuple[str, ...] = ()
    if clause.relations:
        head = _head(clause.sides[0])
        if head is None:
            return None
        (name, order, arguments), bodies = head, clause.sides[1:]
    bound, used = binder(bodies[0], 0)
    if used == len(bodies[0]):
        raise clause.source.error(bodies[0][-1], "The formula is empty")
    bodies = (bodies[0][used:], *bodies[1:])
    return Definition(clause.source, clause.first, name, arguments or bound, order, bodies)


def binder(tokens: Tokens, i: int) -> tuple[tuple[str, ...], int]:
    """The names bound by `@(x)`, `lambda x:` or `x ->` at i, and where the body starts."""
    kinds = [token.kind for token in tokens[i : i + 3]]
    if kinds[:2] == ["AT", "OPEN"]:
        end = closing(tokens, i + 1)
        bound = _arguments(tokens[i + 2 : end])
        return (bound, end + 1) if bound else ((), i)
    if kinds == ["WORD", "WORD", "COLON"] and tokens[i].text == "lambda":
        return (tokens[i + 1].text,), i + 3
    if kinds[:2] == ["WORD", "ARROW"]:
        return (tokens[i].text,), i + 2
    return (), i


def primes(tokens: Tokens, i: int) -> tuple[int, int]:
    """The order of the derivative marked at i by primes or ^{(3)}, and where the marks end."""
    order = 0
    while i < len(tokens):
        kinds = [token.kind for token in tokens[i : i + 2]]
        if kinds[0] == "PRIME":
            order, i = order + 1, i + 1
        elif kinds == ["CARET", "PRIME"]:
            i += 1
        elif kinds == ["CARET", "OPEN"]:
            end = closing(tokens, i + 1)
            marks = "".join(token.text for token in tokens[i + 1 : end + 1]).strip("{}")
            if not re.fullmatch(r"'+|\(\d\)", marks):
                break
            order, i = order + (marks.count("'") or int(marks[1])), end + 1
        elif kinds[0] == "UNDER" and order and len(kinds) == 2:
            i = closing(tokens, i + 1) + 1
        else:
            break
    return order, i


def _head(tokens: Tokens) -> tuple[str, int, tuple[str, ...]] | None:
    if tokens[0].kind != "WORD" or names.function_name(tokens[0].text) in ("log", "exp"):
        return None
    name = tokens[0].text
    order, i = primes(tokens, 1)
    if found := _DERIVED.fullmatch(name.lower()):
        order += sum(_ORDERS[names.key(mark)] for mark in found.groups() if mark)
    if i == len(tokens):
        return name, order, ()
    if tokens[i].kind != "OPEN" or closing(tokens, i) != len(tokens) - 1:
        return None
    arguments = _arguments(tokens[i + 1 : -1])
    return (name, order, arguments) if arguments else None


def _arguments(tokens: Tokens) -> tuple[str, ...]:
    tokens = tuple(token for token in tokens if token.kind != "UNDER")
    words, commas = tokens[::2], tokens[1::2]
    if all(t.kind == "WORD" for t in words) and all(t.text in ",;" for t in commas):
        return tuple(token.text for token in words)
    return ()
