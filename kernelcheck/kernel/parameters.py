"""Gathers each parameter's value and range from the formula, the file and the caller."""

import numbers
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import sympy as sp

from kernelcheck.formula import names
from kernelcheck.formula.build.builder import Builder
from kernelcheck.formula.lex.source import quoted
from kernelcheck.formula.parse.clauses import Clause, split
from kernelcheck.formula.reader import Reader
from kernelcheck.formula.scalars import parse_name, parse_number, read_relations
from kernelcheck.formula.symbols import N, Relation
from kernelcheck.kernel.draft import ParameterDraft, located
from kernelcheck.kernel.model import RESERVED, Claim, Parameter, describe_range
from kernelcheck.support.errors import InputError

GivenValues = Mapping[Any, Any]  # a name or a Symbol, to a number or text

_MOST_PARAMETERS = 20


@dataclass
class _Entry:
    name: str
    place: str
    value: sp.Expr | None = None
    range: sp.Interval | None = None
    fixed: bool = False  # its value is put into the formula


class Parameters:
    """The parameters so far, under the names that the user writes."""

    def __init__(self, start: Iterable[Parameter] = ()) -> None:
        self._entries = {
            names.key(p.name): _Entry(p.name, "", p.value, p.range or p.unused_range) for p in start
        }
        # A loaded kernel's theta_0 still answers to theta.
        self._renamed = {name for name in RESERVED if f"{name}_0" in self}

    def __contains__(self, name: object) -> bool:
        return names.key(str(name)) in self._entries

    def declare(self, draft: ParameterDraft) -> None:
        with located(draft.name.place):
            name = parse_name(draft.name.text)
            if name in self:
                raise InputError(f"The parameter {name} is given twice.")
            entry = self._entry(name, draft.name.place)
        if draft.value:
            with located(draft.value.place):
                entry.value = parse_number(draft.value.text)
        if draft.range:
            with located(draft.range.place):
                for clause in split(_with_name(name, draft.range.text.strip().strip("$"))):
                    self.bound(clause, draft.range.place, only=name)

    def set(self, name: str, value: sp.Expr, place: str, *, replace: bool) -> None:
        entry = self._entry(name, place)
        if not replace and entry.value not in (None, value):
            raise InputError(f"{name} has two values, {entry.value} and {value}.")
        entry.value = value

    def apply(self, settings: GivenValues, assume: Iterable[str]) -> None:
        """The caller's values replace those so far, and the caller's ranges narrow them."""
        for key, value in settings.items():
            with located(f"The value set for {quoted(str(key))}"):
                self.set(parse_name(str(key)), exact(value), "", replace=True)
        for text in assume:
            with located(f"The assumption {quoted(str(text))}"):
                clauses = split(str(text))
                if not clauses:
                    raise InputError("It is empty.")
                for clause in clauses:
                    self.bound(clause, "")

    def bound(self, clause: Clause, place: str, only: str | None = None) -> None:
        reader = Reader({e.name: sp.Symbol(e.name + " ", real=True) for e in self._entries.values()})
        relations = list(read_relations(reader, clause))
        mentioned = sorted(reader.used | set(reader.unknown))
        words = [s[0].text for s in clause.sides if len(s) == 1 and s[0].kind == "WORD"]
        mentioned = mentioned or [word for word in words if word not in names.INFINITY]
        intervals = [interval(relation) for relation in relations]
        if len(mentioned) != 1 or None in intervals:
            advice = "Bound one parameter by constants, as in `q > 1` or `1 < q <= 3`."
            raise InputError(f"{clause.quote()} is not a range. {advice}")
        name = mentioned[0]
        if only and names.key(name) != names.key(only):
            raise InputError(f"The range of {only} speaks of {name}.")
        entry = self._entry(name, place)
        whole = sp.Intersection(sp.S.Reals if entry.range is None else entry.range, *intervals)
        if not isinstance(whole, sp.Interval):
            what = "no value" if whole.is_empty else "no interval of values"
            before = "" if entry.range is None else f" within {_range(entry)}"
            raise InputError(f"{clause.quote()} leaves {name} {what}{before}.")
        entry.range = sp.Interval(-sp.oo, sp.oo) if whole == sp.S.Reals else whole

    def fix(self, words: Iterable[str]) -> dict[str, sp.Expr]:
        """The values of the parameters among these words. They count terms, so they have no family."""
        entries = [self._entries[names.key(word)] for word in sorted(words) if word in self]
        for entry in entries:
            if entry.value is None:
                raise missing_value(entry.name)
            if entry.value.has(N):
                raise InputError(f"{entry.name} is a limit of a sum, so its value cannot depend on n.")
            entry.fixed = True
        return {entry.name: entry.value for entry in entries}

    def at_fixed(self, claim: Claim) -> Claim:
        """The claim with the values of the limits of sums among its hypotheses."""
        fixed = [entry for entry in self._entries.values() if entry.fixed]
        given = (Relation(sp.Symbol(self._printed(e.name), real=True), "==", e.value) for e in fixed)
        return replace(claim, given=(*claim.given, *given), narrowed=any(e.range is not None for e in fixed))

    def tied(self) -> list[sp.Symbol]:
        """Those whose value depends on n."""
        tied = (e for e in self._entries.values() if e.value is not None and e.value.has(N))
        return [sp.Symbol(self._printed(e.name), real=True) for e in tied]

    def symbols(self) -> dict[str, sp.Symbol]:
        return {
            e.name: sp.Symbol(self._printed(e.name), real=True) for e in self._entries.values() if not e.fixed
        }

    def aliases(self) -> dict[str, sp.Symbol]:
        """A loaded kernel's theta_0, as theta. In a claim, t, x, n and epsilon have their own meanings."""
        return {name: sp.Symbol(f"{name}_0", real=True) for name in self._renamed & {"theta", "tau"}}

    def finish(self, used: Iterable[str], mentioned: Iterable[str] = ()) -> tuple[Parameter, ...]:
        """The parameters, once it is known which names the text uses."""
        used = set(used)
        result = []
        for entry in self._entries.values():
            with located(entry.place):
                if entry.name not in used and not entry.fixed:
                    hint = names.suggestion(entry.name, [*used, *mentioned])
                    raise InputError(f"The formula has no parameter {entry.name}.{hint}")
                if entry.value is None:
                    raise missing_value(entry.name)
                parameter = Parameter(self._printed(entry.name), entry.value, entry.range)
                if (
                    entry.range is not None
                    and not parameter.tied
                    and entry.range.contains(entry.value) is sp.false
                ):
                    raise InputError(f"{entry.name} = {entry.value} is outside its range {_range(entry)}.")
                result.append(
                    replace(parameter, range=None, unused_range=entry.range) if entry.fixed else parameter
                )
        return tuple(result)

    def _entry(self, name: str, place: str) -> _Entry:
        if name in self._renamed:
            name += "_0"
        if name not in self and len(self._entries) == _MOST_PARAMETERS:
            raise InputError(f"There are more parameters than the limit of {_MOST_PARAMETERS}.")
        return self._entries.setdefault(names.key(name), _Entry(name, place))

    def _printed(self, name: str) -> str:
        printed = name
        while printed in RESERVED or (printed != name and printed in self):
            printed += "_0"
        return printed


def _with_name(name: str, text: str) -> str:
    """A range may leave out its parameter: `>= 1`, `[1, inf)` or `1..3`."""
    if re.match(r"[<>≤≥∈]|(?:in|\\in|\\[gl]eq?)\b", text):
        return f"{name} {text}"
    if ends := re.fullmatch(r"([-\w./]+) *(?:\.\.|\bto\b) *([-\w./]+)", text[:200]):
        return f"{ends[1]} <= {name} <= {ends[2]}" if "..." not in text else text
    related = re.search(r"[<>=≤≥⩽⩾∈]|\bin\b|\\(?:[gl]eq?(?:slant)?|[gl]t|in)(?![a-z])", text)
    return text if related else f"{name} in {text}"


def _range(entry: _Entry) -> str:
    return describe_range(Parameter(entry.name, sp.S.Zero, entry.range))


def missing_value(name: str) -> InputError:
    return InputError(
        f"The parameter {name} has no value. Add `--set {name}=2`, with the value that you mean, or in a "
        f"kernel file `parameters: {{{name}: {{value: 2}}}}`, or in Python `parameters={{'{name}': 2}}`."
    )


def interval(relation: Relation) -> sp.Interval | None:
    """The values of a symbol that one comparison with a constant allows."""
    symbol, end, below = relation.lhs, relation.rhs, "<" in relation.op
    if not symbol.is_Symbol:
        symbol, end, below = end, symbol, not below
    if relation.op == "==" or not symbol.is_Symbol or not end.is_number or end.has(sp.Integral):
        return None
    strict = "=" not in relation.op
    return sp.Interval(-sp.oo, end, True, strict) if below else sp.Interval(end, sp.oo, strict, True)


def exact(value: object) -> sp.Expr:
    """A value from Python. A float is the decimal that it prints as."""
    if isinstance(value, str):
        return parse_number(value)
    if isinstance(value, sp.Expr):
        for symbol in value.free_symbols:
            if symbol.name != N.name:
                raise InputError(f"A value may depend on n, but not on {symbol}.")
        return parse_number(str(Builder().rebuild(value, dict.fromkeys(value.free_symbols, N))))
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return Builder().rebuild(sp.Rational(int(value.numerator), int(value.denominator)), {})
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        return parse_number(str(value))
    raise InputError(f"Expected a number or a formula in n, but found {type(value).__name__}.")
