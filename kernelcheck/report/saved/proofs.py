"""Proofs as two tables, in which whatever is shared stands once.

A row of `terms` is a kind and its parts, such as ["Pow", 4, 7] or ["rational", "1/3"]; a part that is a
number is an earlier row. A row of `steps` is a rule, its statement and its data among the terms, and then
its premises among the earlier steps, with its guards last, in a list.

Formulas are stored as trees, so that they come back exactly as they were, with nothing evaluated. Reading
checks only the form: `theorem.replay` checks the mathematics.
"""

import hashlib
import json
import math
import re
from collections.abc import Callable
from dataclasses import fields
from typing import Any, get_args

import sympy as sp

from kernelcheck.formula.symbols import FUNCTIONS, KERNEL_FUNCTIONS, Operation, Operator, Relation
from kernelcheck.numeric.inverse import Along
from kernelcheck.proof.definedness import in_turn
from kernelcheck.proof.statement import Defined, Definition, Fact, Fails, Span, Statement, WholeDefinition
from kernelcheck.proof.theorem import Proof, in_order
from kernelcheck.support.errors import InputError
from kernelcheck.support.frozen import FrozenMap

MOST_ROWS = 500_000
DEEPEST_TERM, DEEPEST_PROOF = 120, 200
LARGEST_TERM = 2_000_000  # nodes, written out
_NUMBER = re.compile(r"-?\d{1,4000}(/[1-9]\d{0,4000})?", re.ASCII)
_CONSTANTS = {"pi": sp.pi, "E": sp.E, "oo": sp.oo, "-oo": -sp.oo}
_CALLS = {f.__name__: f for f in (*FUNCTIONS, *KERNEL_FUNCTIONS, sp.Abs)}
_CLAIMS = (Relation, Defined, Fact, Fails)


def _all(kind: Any) -> Callable[[Any], bool]:
    return lambda items: (
        isinstance(items, tuple | frozenset) and all(isinstance(item, kind) for item in items)
    )


# Each record, and what its fields must be.
_RECORDS: dict[type, tuple[Any, ...]] = {
    Relation: (sp.Expr, lambda op: op in get_args(Operator), sp.Expr),
    Operation: (str, lambda parts: _all(sp.Expr)(parts) and 1 <= len(parts) <= 2),
    Span: (sp.Symbol, sp.Expr, sp.Expr, bool, bool),
    Defined: (_all(Operation), _all(sp.Symbol)),
    Fact: (str, _all(sp.Expr)),
    Fails: (_CLAIMS, _all(Span), _all(Relation)),
    Definition: (sp.Expr, int, _all(Operation)),
    WholeDefinition: (sp.Expr, int, _all(Operation), _all(sp.Symbol)),
    Statement: (_CLAIMS, _all(Span), _all(Relation), (Definition, type(None))),
}
_BY_NAME = {kind.__name__: kind for kind in _RECORDS}


class ProofWriter:
    def __init__(self) -> None:
        self._terms: list[list[Any]] = []
        self._steps: list[list[Any]] = []
        self._rows: dict[tuple[Any, ...], int] = {}
        self._numbers: dict[
            int, tuple[Any, int]
        ] = {}  # by identity; the object is kept, so that it is not reused
        self._written: dict[Proof, int] = {}

    def number(self, proof: Proof) -> int:
        """The row of the proof's last step."""
        for step in in_order([proof]) if proof not in self._written else ():
            if step not in self._written:
                self._written[step] = len(self._steps)
                data = self._term(tuple(step.data.items()))
                row: list[Any] = [step.rule, self._term(step.statement), data]
                row += (self._written[premise] for premise in step.premises)
                if step.guards:
                    row.append([self._written[guard] for guard in step.guards])
                self._steps.append(row)
        return self._written[proof]

    def tables(self) -> dict[str, Any]:
        return {"terms": self._terms, "steps": self._steps, "sha256": digest(self._terms, self._steps)}

    def _term(self, value: Any) -> int:
        if id(value) not in self._numbers:
            row = self._row(value)
            if row not in self._rows:
                self._rows[row] = len(self._terms)
                self._terms.append(list(row))
            self._numbers[id(value)] = value, self._rows[row]
        return self._numbers[id(value)][1]

    def _row(self, value: Any) -> tuple[Any, ...]:
        if value is None or isinstance(value, bool | int | str):
            return type(value).__name__, str(value)
        if (
            isinstance(value, tuple)
            and len(value) > 8
            and len(kinds := set(map(_kind_of_number, value))) == 1
            and None not in kinds
        ):
            return f"{kinds.pop()}s", " ".join(map(str, value))
        if isinstance(value, tuple):
            return type(value).__name__, *map(self._term, value)
        if isinstance(value, frozenset):
            items = in_turn(value) if _all(Operation)(value) else sorted(value, key=str)
            return "frozenset", *map(self._term, items)
        if not isinstance(value, sp.Basic):
            return type(value).__name__, *(self._term(getattr(value, field.name)) for field in fields(value))
        if value.is_Symbol:
            return "positive" if value.is_positive else "real", value.name
        if not value.args:
            return "rational" if value.is_Rational else "constant", str(value)
        parts = (value.function, *value.limits[0]) if isinstance(value, sp.Integral) else value.args
        return type(value).__name__, *map(self._term, parts)


def _kind_of_number(value: Any) -> str | None:
    return "int" if type(value) is int else "rational" if isinstance(value, sp.Rational) else None


def digest(terms: Any, steps: Any) -> str:
    """Shows that a file is as it was written. Against forgery it is the rules that guard."""
    return hashlib.sha256(json.dumps([terms, steps], separators=(",", ":")).encode()).hexdigest()


def read_proofs(data: Any) -> list[Proof]:
    """The proof that ends in each step."""
    if not (isinstance(data, dict) and all(isinstance(data.get(key), list) for key in ("terms", "steps"))):
        raise InputError("proofs must hold the lists terms and steps.")
    if len(data["terms"]) + len(data["steps"]) > MOST_ROWS:
        raise InputError(f"proofs has more than {MOST_ROWS:,} rows.")
    terms: list[Any] = []
    shapes: list[tuple[int, int]] = []
    for i, row in enumerate(data["terms"]):
        place = f"proofs.terms[{i}]"
        kind, parts = _split(row, place)
        text = len(parts) == 1 and isinstance(parts[0], str)
        rows = [] if text else _earlier(parts, i, place)
        shapes.append((1 + max((shapes[j][0] for j in rows), default=0), 1 + sum(shapes[j][1] for j in rows)))
        if shapes[-1][0] > DEEPEST_TERM or shapes[-1][1] > LARGEST_TERM:
            raise InputError(
                f"{place} is past the limits of {DEEPEST_TERM} levels and {LARGEST_TERM:,} parts."
            )
        try:
            terms.append(_leaf(kind, parts[0]) if text else _built(kind, [terms[j] for j in rows]))
        except (KeyError, TypeError, ValueError):
            raise InputError(f"{place} is not a well-formed term.") from None
    proofs: list[Proof] = []
    depths: list[int] = []
    for i, row in enumerate(data["steps"]):
        place = f"proofs.steps[{i}]"
        rule, parts = _split(row, place)
        pairs: Any
        statement, pairs, *_ = (*(terms[j] for j in _earlier(parts[:2], len(terms), place)), None, None)
        named = _all(tuple)(pairs) and all(len(pair) == 2 and isinstance(pair[0], str) for pair in pairs)
        if not (isinstance(statement, Statement) and named):
            raise InputError(f"{place} must have a statement and its data.")
        guards = _earlier(parts.pop(), i, place) if isinstance(parts[-1], list) else []
        premises = _earlier(parts[2:], i, place)
        depths.append(1 + max((depths[j] for j in (*premises, *guards)), default=0))
        if depths[-1] > DEEPEST_PROOF:
            raise InputError(f"{place} is past the limit of {DEEPEST_PROOF} levels.")
        given, guarding = (tuple(proofs[j] for j in rows) for rows in (premises, guards))
        proofs.append(Proof(statement, rule, given, FrozenMap(pairs), guarding))
    return proofs


def _split(row: Any, place: str) -> tuple[str, list[Any]]:
    if not (isinstance(row, list) and row and isinstance(row[0], str)):
        raise InputError(f"{place} must be a list that starts with a name.")
    return row[0], row[1:]


def _earlier(parts: list[Any], end: int, place: str) -> list[int]:
    if not all(type(part) is int and 0 <= part < end for part in parts):
        raise InputError(f"{place} must refer to earlier rows.")
    return parts


def _leaf(kind: str, text: str) -> Any:
    if kind in ("ints", "rationals"):
        return tuple(_leaf(kind[:-1], word) for word in text.split(" "))
    if kind in ("int", "rational") and _NUMBER.fullmatch(text):
        return int(text) if kind == "int" else sp.Rational(*map(int, text.split("/")))
    if kind in ("real", "positive") and re.fullmatch(r"\w{1,100}", text):
        return sp.Symbol(text, **{kind: True})
    words: dict[str, dict[str, Any]] = {
        "str": {text: text},
        "NoneType": {"None": None},
        "constant": _CONSTANTS,
    }
    return (words | {"bool": {"True": True, "False": False}})[kind][text]


def _built(kind: str, parts: list[Any]) -> Any:
    if kind in ("tuple", "frozenset"):
        return tuple(parts) if kind == "tuple" else frozenset(parts)
    if kind in _BY_NAME:
        for part, test in zip(parts, _RECORDS[_BY_NAME[kind]], strict=True):
            if not (isinstance(part, test) if isinstance(test, type | tuple) else test(part)):
                raise TypeError
        return _BY_NAME[kind](*parts)
    if not _all(sp.Expr)(tuple(parts)):
        raise TypeError
    if kind in ("Add", "Mul") and len(parts) > 1:
        return (sp.Add if kind == "Add" else sp.Mul)(*parts, evaluate=False)
    if kind == "Pow":
        base, power = parts
        if (
            power.is_Rational
            and abs(power) * (math.log2(max(abs(base.p), base.q) + 1) if base.is_Rational else 1) > 10**7
        ):
            raise ValueError
        return sp.Pow(base, power, evaluate=False)
    if kind == "Integral":
        integrand, x, lower, upper = parts
        return sp.Integral(integrand, (x, lower, upper))
    if kind == "Along":
        return Along(*parts)
    (argument,) = parts
    return _CALLS[kind](argument, evaluate=False)
