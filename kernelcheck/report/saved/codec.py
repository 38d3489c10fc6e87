"""Dataclasses as plain data and back, by their type hints.

A field's name is its key in saved files. So a field may be added, with a default, but never renamed.
"""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import MISSING, fields, is_dataclass, replace
from functools import cache, lru_cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, cast, get_args, get_origin, get_type_hints

import sympy as sp

from kernelcheck.formula import parse_expression
from kernelcheck.formula.symbols import Operator, Relation, T
from kernelcheck.ipm.result import Run
from kernelcheck.kernel.model import Claim
from kernelcheck.numeric.rounding import exact_text
from kernelcheck.proof.theorem import MISFITS, Proof
from kernelcheck.report.saved.proofs import ProofWriter
from kernelcheck.results.parts import Audit
from kernelcheck.results.read.wording import worded
from kernelcheck.results.verdict import Verdict
from kernelcheck.support.errors import InputError
from kernelcheck.support.frozen import FrozenMap
from kernelcheck.theory.goals.orders import Order

_EXPONENTS = "_exponents"
_NOUNS = {
    str: "text",
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    list: "a list",
    dict: "an object",
}


def encode(value: Any, proofs: ProofWriter | None = None) -> Any:
    """A proof becomes the number of its last step in `proofs`. Without a writer, proofs are left out."""
    if isinstance(value, sp.Interval):
        return {"start": str(value.start), "end": str(value.end)} | {
            side: bool(getattr(value, side)) for side in ("left_open", "right_open")
        }
    if isinstance(value, Relation):
        return f"{_text(value.lhs)} {value.op} {_text(value.rhs)}"
    if isinstance(value, sp.Basic | Order):
        return _text(value.formula if isinstance(value, Order) else value)
    if isinstance(value, Run):
        return value.to_json()
    if isinstance(value, Proof) and proofs is not None:
        return proofs.number(value)
    if is_dataclass(value):
        return _encode_fields(value, proofs)
    if isinstance(value, Mapping):
        return {key: encode(item, proofs) for key, item in value.items()}
    if isinstance(value, tuple):
        return [encode(item, proofs) for item in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


_text = lru_cache(maxsize=4096)(str)


def _encode_fields(value: Any, proofs: ProofWriter | None) -> dict[str, Any]:
    data = {}
    for field in fields(value):
        item = getattr(value, field.name)
        if field.name == "witness" and item is not None:
            item = {name: exact_text(number) for name, number in item.items()}
        if field.name == "reason" and item is None:
            continue
        if field.name != "proofs" or (item and proofs is not None):
            data[field.name] = encode(item, proofs)
        if isinstance(item, Order):
            data[field.name + _EXPONENTS] = encode(item.exponents)
    return data


class Decoder:
    """Checks every value against its hint. An error names the place, such as `conditions.14-a.status`."""

    def __init__(self, parameters: tuple[str, ...] = (), proofs: Sequence[Proof] | None = None) -> None:
        """`proofs` is None for a file without them, whose sentences are then all that it has."""
        self._proofs = proofs
        self._symbols = {name: sp.Symbol(name, real=True) for name in parameters}
        self._read: dict[str, sp.Expr] = {}

    def decode(self, hint: Any, data: Any, place: str) -> Any:
        origin, arguments = get_origin(hint), get_args(hint)
        if origin in (Union, UnionType):
            return self._either(arguments, data, place)
        if origin is Literal:
            if not isinstance(data, str) or data not in arguments:
                raise InputError(f"{place} must be one of {', '.join(arguments)}.")
            return data
        if origin is tuple:
            items = expect(list, data, place)
            if arguments[-1] is not ... and len(items) != len(arguments):
                raise InputError(f"{place} must have {len(arguments)} entries.")
            return tuple(self.decode(arguments[0], item, f"{place}[{i}]") for i, item in enumerate(items))
        if origin is FrozenMap:
            pairs = expect(dict, data, place).items()
            return FrozenMap((key, self.decode(arguments[1], item, f"{place}.{key}")) for key, item in pairs)
        if hint is float:
            return float(data) if data in ("inf", "-inf", "nan") else expect(float, data, place)
        if hint in _NOUNS:
            return expect(hint, data, place)
        return self._object(hint, data, place)

    def _either(self, hints: tuple[Any, ...], data: Any, place: str) -> Any:
        if data is None and NoneType in hints:
            return None
        kinds = [hint for hint in hints if hint is not NoneType]
        if all(get_origin(kind) is Literal for kind in kinds):
            return self.decode(Literal[tuple(word for kind in kinds for word in get_args(kind))], data, place)
        return self.decode(kinds[0], data, place)

    def _object(self, kind: type, data: Any, place: str) -> Any:
        if kind is sp.Interval:
            entries = expect(dict, data, place)
            ends = [self._formula(sp.Expr, entries.get(end), f"{place}.{end}") for end in ("start", "end")]
            is_open = (bool(entries.get(side)) for side in ("left_open", "right_open"))
            if all(end.is_comparable or end.free_symbols for end in ends):
                with suppress(TypeError, ValueError):
                    if isinstance(interval := sp.Interval(*ends, *is_open), sp.Interval):
                        return interval
            raise InputError(f"{place} is not an interval.")
        if issubclass(kind, sp.Basic):
            return self._formula(kind, data, place)
        if kind is Relation:
            parts = re.split(r" (<=|>=|==|<|>) ", expect(str, data, place))
            if len(parts) != 3:
                raise InputError(f"{place} must be one inequality or equation.")
            lhs, rhs = (self._formula(sp.Expr, side, place) for side in parts[::2])
            return Relation(lhs, cast(Operator, parts[1]), rhs)
        if kind is Proof:
            if not 0 <= expect(int, data, place) < len(self._proofs or ()):
                raise InputError(f"{place} must be the number of one of the proofs' steps.")
            return (self._proofs or ())[data]
        if kind is Run:
            return self._run(expect(dict, data, place), place)
        entries = expect(dict, data, place)
        if kind is Verdict and self._proofs is not None:
            return _worded(self._fields(kind, entries | {"steps": []}, place))
        claim = entries if kind is Claim else entries.get("claim") if kind is Audit else None
        if isinstance(claim, dict):  # its own variable is real, even one named x or n
            names = (claim.get("variable"), claim.get("second"))
            own = (name for name in names if isinstance(name, str) and name.isidentifier() and name != T.name)
            return Decoder((*self._symbols, *own), self._proofs)._fields(kind, entries, place)
        return self._fields(kind, entries, place)

    def _fields(self, kind: type, data: dict[str, Any], place: str) -> Any:
        values = {}
        for field in fields(kind):
            hint, key = _hints(kind)[field.name], field.name
            if Order in (hint, *get_args(hint)) and data.get(key) is not None:
                key += _EXPONENTS
                values[field.name] = Order(self.decode(tuple[sp.Expr, ...], data.get(key), f"{place}.{key}"))
            elif key in data:
                values[key] = self.decode(hint, data[key], f"{place}.{key}".lstrip("."))
            elif field.default is MISSING and field.default_factory is MISSING:
                raise InputError(f"{place}.{key} is missing.".lstrip("."))
        return kind(**values)

    def _run(self, data: dict[str, Any], place: str) -> Run:
        own = ("residuals", "trace", "solution", "certificate")
        self._fields(Run, {key: value for key, value in data.items() if key not in own}, place)
        try:
            run = Run.from_json(data)
            if run.residuals is not None:
                float(run.residuals.worst)
        except (TypeError, ValueError, KeyError, AttributeError):
            raise InputError(f"{place or 'The run'} has a malformed trace or residuals.") from None
        return run

    def _formula(self, kind: type, data: Any, place: str) -> Any:
        text = expect(str, data, place)
        if named := re.fullmatch(r"([a-z])\((\w+)\)", text):  # a proof's own name for a function
            self._read[text] = sp.Function(named[1])(self._formula(sp.Expr, named[2], place))
        if text not in self._read:
            try:
                self._read[text] = parse_expression(text, self._symbols)
            except InputError as error:
                raise InputError(f"{place}: {error}") from None
        if not isinstance(self._read[text], kind):
            raise InputError(f"{place} must be a {kind.__name__.lower()}.")
        return self._read[text]


def _worded(verdict: Verdict) -> Verdict:
    try:
        return worded(verdict)
    except MISFITS:  # proofs that no rule would accept, as `verify` will say
        return replace(verdict, method="its proof has no known form")


def expect(kind: type, data: Any, place: str) -> Any:
    if type(data) is kind or (kind is float and type(data) is int):
        return data
    raise InputError(f"{place or 'The document'} must be {_NOUNS[kind]}.")


@cache
def _hints(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)
