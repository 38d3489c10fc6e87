"""Where a saved result differs from the one that the reader builds from its proofs.

A report prints the loaded objects, and another program reads the JSON, so both are compared. The text of a
formula is not enough: a tree can be made that prints as a different formula.
"""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import sympy as sp

from kernelcheck.ipm.result import Run
from kernelcheck.numeric.exact import is_undefined
from kernelcheck.proof.exact.polynomials import is_plainly_zero
from kernelcheck.proof.theorem import MISFITS, Proof, Theorem

# Keys whose sentences are made afresh when a file is loaded.
WORDING = ("method", "steps", "large_update_reason", "small_update_reason")


def in_objects(loaded: Any, read: Any, theorems: Mapping[Proof, Theorem], place: str = "") -> Iterator[str]:
    """Each proof in the file must be the one that the reader used."""
    if isinstance(loaded, Proof):
        if theorems[loaded] is not read:
            yield f"{place} is not the proof of this statement"
    elif isinstance(loaded, sp.Expr) and isinstance(read, sp.Expr):
        if not is_same_formula(loaded, read):
            yield f"{place} reads as {_brief(str(loaded))}, but the proofs give another formula"
    elif isinstance(loaded, Run) and isinstance(read, Run):
        yield from in_objects(loaded.predicted, read.predicted, theorems, f"{place}.predicted")
    elif is_dataclass(loaded) and type(loaded) is type(read):
        for name in (field.name for field in fields(loaded) if field.name != "steps"):
            inner = f"{place}.{name}".lstrip(".")
            yield from in_objects(getattr(loaded, name), getattr(read, name), theorems, inner)
    elif isinstance(loaded, Mapping) and isinstance(read, Mapping):
        for key in {**loaded, **read}:
            yield from in_objects(loaded.get(key), read.get(key), theorems, f"{place}.{key}")
    elif isinstance(loaded, tuple) and isinstance(read, tuple) and len(loaded) == len(read):
        for i, (a, b) in enumerate(zip(loaded, read, strict=True)):
            yield from in_objects(a, b, theorems, f"{place}[{i}]")
    elif loaded != read:
        yield f"{place} is {_brief(loaded)}, but the proofs give {_brief(read)}"


def is_same_formula(loaded: sp.Expr, read: sp.Expr) -> bool:
    """Up to what SymPy works out as it builds, and to the arithmetic of fractions."""
    if loaded == read:
        return True
    by_name = {
        symbol.name: symbol for symbol in loaded.atoms(sp.Symbol)
    }  # text does not say which are positive
    try:
        a, b = _evaluated(loaded, by_name), _evaluated(read, by_name)
        return a == b or (not is_undefined(a - b) and _is_same_in_parts(a, b))
    except MISFITS:
        return False


def _evaluated(f: sp.Basic, symbols: Mapping[str, sp.Symbol]) -> Any:
    if f.is_Symbol:
        return symbols.get(f.name, f)
    return f.func(*(_evaluated(part, symbols) for part in f.args)) if f.args else f


def _is_same_in_parts(a: sp.Basic, b: sp.Basic) -> bool:
    if a == b or (isinstance(a, sp.Expr) and isinstance(b, sp.Expr) and is_plainly_zero(a - b)):
        return True
    if a.func != b.func or not a.args or len(a.args) != len(b.args):
        return False
    if not (a.is_Add or a.is_Mul or isinstance(a, sp.Min)):
        return all(map(_is_same_in_parts, a.args, b.args))
    unmatched = list(b.args)
    for part in a.args:
        match = next((i for i, other in enumerate(unmatched) if _is_same_in_parts(part, other)), None)
        if match is None:
            return False
        del unmatched[match]
    return True


def in_json(saved: Any, expected: Any, skipped: tuple[str, ...], place: str = "") -> Iterator[str]:
    """Of the keys that the file has, for an earlier release wrote fewer. Proofs are compared as objects."""
    if isinstance(saved, dict) and isinstance(expected, dict):
        for key in (key for key in saved if key not in (*skipped, "proofs")):
            yield from in_json(saved[key], expected.get(key), skipped, f"{place}.{key}".lstrip("."))
    elif isinstance(saved, list) and isinstance(expected, list) and len(saved) == len(expected):
        for i, (a, b) in enumerate(zip(saved, expected, strict=True)):
            yield from in_json(a, b, skipped, f"{place}[{i}]")
    elif saved != expected:
        yield f"{place} is {_brief(saved)}, but the proofs give {_brief(expected)}"


def _brief(value: Any) -> str:
    if isinstance(value, list | tuple | Mapping):
        return f"{len(value)} entries"
    if is_dataclass(value):
        return "given"
    text = "nothing" if value is None else repr(value)
    return text if len(text) < 90 else f"{text[:87]}..."
