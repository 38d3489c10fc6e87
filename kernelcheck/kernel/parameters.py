"""Gathers each parameter's value and range from the formula, the file and the caller."""

import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

import sympy as sp

from kernelcheck.formula import names
from kernelcheck.formula.build.builder import Builder, Refusal
from kernelcheck.formula.lex.source import quoted
from kernelcheck.formula.parse.clauses import Clause, split
from kernelcheck.formula.reader import Reader
from kernelcheck.formula.scalars import parse_name, parse_number, read_relations
from kernelcheck.formula.symbols import KERNEL_FUNCTIONS, N, Relation, T, turned
from kernelcheck.kernel.cancelled import cancelled_in
from kernelcheck.kernel.choice import choices, simple_values
from kernelcheck.kernel.coupling import in_order, narrowed
from kernelcheck.kernel.draft import ParameterDraft, located
from kernelcheck.kernel.model import RESERVED, Claim, Parameter, check_range, describe_range
from kernelcheck.kernel.whole import whole_range
from kernelcheck.support.errors import InputError

GivenValues = Mapping[Any, Any]  # a name or a Symbol, to a number or text

_MOST_PARAMETERS = 20
_MOST_CHOICES = 50
_ADVICE = "Put one parameter alone between its ends, as in `q > 1` or `1 < q <= p + 2`."


@dataclass
class _Entry:
    name: str
    place: str
    value: sp.Expr | None = None
    range: sp.Interval | None = None  # from its constant bounds alone
    fixed: bool = False  # its value is put into the formula
    chosen: bool = False
    integer: bool = False


class _Link(NamedTuple):
    """A bound by other parameters. `p <= q` has two readings: as a bound on p, and as one on q."""

    readings: tuple[Relation, ...]
    place: str


class Parameters:
    """The parameters so far, under the names that the user writes."""

    def __init__(self, start: Iterable[Parameter] = ()) -> None:
        self._entries: dict[str, _Entry] = {}
        self._links: list[_Link] = []
        for p in start:
            # A value that was chosen is chosen afresh, since the ranges may change.
            entry = _Entry(p.name, "", None if p.chosen else p.value, p.allowed, integer=p.integer)
            self._entries[names.key(p.name)] = entry
            if p.range is not None and p.depends_on:
                bounds = _bounds(p.symbol, p.range)
                entry.range = sp.Intersection(
                    *filter(None, map(interval, bounds)), sp.Interval(-sp.oo, sp.oo)
                )
                self._links += [_Link((r,), "") for r in bounds if r.rhs.free_symbols]
        # A loaded kernel's theta_0 still answers to theta.
        self._renamed = {name for name in RESERVED if f"{name}_0" in self}

    def __contains__(self, name: object) -> bool:
        return names.key(str(name)) in self._entries

    def declare(self, drafts: Sequence[ParameterDraft]) -> None:
        """A file's parameters. The names come first, since a range may use one that stands below it."""
        entries = []
        for draft in drafts:
            with located(draft.name.place):
                name = parse_name(draft.name.text)
                if name in self:
                    raise InputError(f"The parameter {name} is given twice.")
                entries.append(self._entry(name, draft.name.place))
        for i, (draft, entry) in enumerate(zip(drafts, entries, strict=True)):
            # In `q > e`, e is Euler's number, unless a parameter of that name stands above.
            constants = [later.name for later in entries[i + 1 :] if _names_a_constant(later.name)]
            entry.integer = draft.integer
            if draft.value:
                with located(draft.value.place):
                    entry.value = parse_number(draft.value.text)
            if draft.range:
                with located(draft.range.place):
                    for clause in split(_with_name(entry.name, draft.range.text.strip().strip("$"))):
                        self.bound(clause, draft.range.place, only=entry.name, constants=constants)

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
            with located(place := f"The assumption {quoted(str(text))}"):
                clauses = split(str(text))
                if not clauses:
                    raise InputError("It is empty.")
                for clause in clauses:
                    self.bound(clause, place)

    def bound(
        self, clause: Clause, place: str, only: str | None = None, constants: Sequence[str] = ()
    ) -> None:
        known = (e.name for e in self._entries.values() if e.name not in constants)
        reader = Reader({name: sp.Symbol(name + " ", real=True) for name in known})
        relations = list(read_relations(reader, clause))
        mentioned = sorted(reader.used | set(reader.unknown))
        if len(mentioned) > 1:
            if cancelled_in(reader.builder.applied, *(f for r in relations for f in (r.lhs, r.rhs))):
                raise InputError(f"A part of {clause.quote()} cancels, but may be undefined. Leave it out.")
            for relation in relations:
                self._link(relation, clause, place, only)
            return
        words = [s[0].text for s in clause.sides if len(s) == 1 and s[0].kind == "WORD"]
        mentioned = mentioned or [word for word in words if word not in names.INFINITY]
        if len(mentioned) != 1:
            raise InputError(f"{clause.quote()} is not a range. {_ADVICE}")
        self._cut(mentioned[0], relations, clause, place, only)

    def _link(self, relation: Relation, clause: Clause, place: str, only: str | None) -> None:
        """One comparison of a clause that speaks of several parameters."""
        symbols = relation.lhs.free_symbols | relation.rhs.free_symbols
        if len(symbols) == 1:
            self._cut(_name(*symbols), [relation], clause, place, only)
            return
        for name in {N.name, T.name} & set(map(_name, symbols)):
            if name not in self and name not in self._renamed:
                raise InputError(f"A range may depend on other parameters, but not on {name}.")
        alone = [
            r for r in (relation, turned(relation)) if r.lhs.is_Symbol and not r.rhs.has(r.lhs, sp.Integral)
        ]
        readings = [r for r in alone if not only or names.key(_name(r.lhs)) == names.key(only)]
        if relation.op == "==" or not readings:
            raise InputError(f"{clause.quote()} is not a range{f' of {only}' if only else ''}. {_ADVICE}")
        for reading in readings:
            self._entry(_name(reading.lhs), place)
        self._links.append(_Link(tuple(readings), place))

    def _cut(
        self, name: str, relations: list[Relation], clause: Clause, place: str, only: str | None
    ) -> None:
        """Narrows a range by comparisons with constants."""
        intervals = [interval(relation) for relation in relations]
        if None in intervals:
            raise InputError(f"{clause.quote()} is not a range. {_ADVICE}")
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
                counts = [] if entry.range is None else simple_values(entry.range, whole=True)
                if not counts:
                    raise missing_value(entry.name)
                entry.value, entry.chosen = counts[0], True
            if entry.value.has(N):
                raise InputError(f"{entry.name} is a limit of a sum, so its value cannot depend on n.")
            entry.fixed = True
        return {entry.name: entry.value for entry in entries}

    def at_fixed(self, claim: Claim) -> Claim:
        """The claim with the values of the limits of sums among its hypotheses."""
        fixed = [entry for entry in self._entries.values() if entry.fixed]
        given = (Relation(sp.Symbol(self._printed(e.name), real=True), "==", e.value) for e in fixed)
        return replace(claim, given=(*claim.given, *given), narrowed=any(e.range is not None for e in fixed))

    def at_whole(self, claim: Claim) -> Claim:
        """The claim, marked if it speaks of more values of a whole number than the one that is checked."""
        sides = sp.Tuple(*(f for r in (*claim.relations, *claim.given) for f in (r.lhs, r.rhs)))
        sides += tuple(f for o in (*claim.cancelled, *(claim.cancelled_in_given or ())) for f in o.arguments)
        # It may also depend on p through ψ, or through another parameter's range.
        is_indirect = claim.kind != "states" or sides.has(*KERNEL_FUNCTIONS) or claim.cancelled or self._links
        for entry in (e for e in self._entries.values() if e.integer and not e.fixed):
            p = self._symbol(entry)
            own = [r for r in claim.given if r.lhs == p]
            is_single = any(r.op == "==" and r.rhs.is_number for r in own)
            if entry.range is not None and whole_range(entry.range) and all(r.rhs.is_number for r in own):
                continue  # the claim is decided for all its values
            if (own or entry.range is not None) and (is_indirect or sides.has(p)):
                remark = f"As {p} is a whole number, only its given value is checked."
                note = claim.note if remark in claim.note else f"{claim.note} {remark}".strip()
                claim = replace(claim, narrowed=claim.narrowed or not is_single, note=note)
        return claim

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

    def finish(self, formula: sp.Expr, used: Iterable[str]) -> tuple[Parameter, ...]:
        """The parameters, once it is known which names the text uses. Each follows those in its range."""
        used = set(used)
        entries = {self._symbol(entry): entry for entry in self._entries.values()}
        for entry in entries.values():
            with located(entry.place):
                if entry.name not in used and not entry.fixed:
                    hint = names.suggestion(entry.name, used)
                    raise InputError(f"The formula has no parameter {entry.name}.{hint}")
        ranges = self._ranges(formula)
        result = []
        for symbol in in_order(list(entries), ranges):
            entry = entries[symbol]
            if entry.value is None and symbol not in ranges:
                with located(entry.place):
                    raise missing_value(entry.name)
            value = sp.S.Zero if entry.value is None else entry.value
            p = Parameter(symbol.name, value, ranges.get(symbol), chosen=entry.chosen or entry.value is None)
            if entry.fixed or entry.integer:
                has_family = not entry.fixed and p.range is not None
                family = whole_range(p.range) if has_family else None
                p = replace(p, range=family, unused_range=p.range, integer=entry.integer)
            result.append(p)
        finished = _with_choices(result, formula)
        values = {p.symbol: p.value for p in finished if not p.tied}
        for p in finished:
            if p.integer or {p.symbol, *p.depends_on} <= set(values):
                with located(entries[p.symbol].place):
                    check_range(p, values)
        return finished

    def _ranges(self, formula: sp.Expr) -> dict[sp.Symbol, sp.Interval]:
        """The constant ranges, narrowed by each bound that speaks of other parameters."""
        ranges = {self._symbol(e): e.range for e in self._entries.values() if e.range is not None}
        for link in self._links:
            errors = []
            # Where either may be bounded, first one that would otherwise have neither value nor range.
            for reading in sorted(link.readings, key=lambda r: not self._is_bare(_name(r.lhs))):
                try:
                    bound = self._in_parameters(reading, formula)
                    ranges[bound.lhs] = narrowed(ranges, bound)
                    break
                except InputError as error:
                    errors.append(error)
            else:
                with located(link.place):
                    raise errors[0]
        return ranges

    def _in_parameters(self, bound: Relation, formula: sp.Expr) -> Relation:
        """The bound in the parameters' own symbols."""
        symbols = {}
        for symbol in (bound.lhs, *sorted(bound.rhs.free_symbols, key=str)):
            name = _name(symbol) + "_0" * (_name(symbol) in self._renamed)
            entry = self._entries.get(names.key(name))
            if entry is not None and (entry.fixed or (entry.integer and symbol == bound.lhs)):
                raise InputError(
                    f"{name} is a whole number, so its range cannot be linked to another parameter."
                )
            if entry is not None and symbol == bound.lhs and not formula.has(self._symbol(entry)):
                raise InputError(
                    f"The formula does not have {name}, so its range cannot depend on another parameter. "
                    "Put that bound into the `given` of a claim."
                )
            if entry is None or not formula.has(self._symbol(entry)):
                raise InputError(
                    f"The range of {_name(bound.lhs)} speaks of {name}, which the formula does not have."
                )
            symbols[symbol] = self._symbol(entry)
        return Relation(symbols[bound.lhs], bound.op, bound.rhs.xreplace(symbols))

    def _is_bare(self, name: str) -> bool:
        entry = self._entry(name, "")
        return entry.value is None and entry.range is None

    def _symbol(self, entry: _Entry) -> sp.Symbol:
        return sp.Symbol(self._printed(entry.name), real=True)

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


def _names_a_constant(name: str) -> bool:
    """Whether the name has a meaning of its own where no parameter takes it, as e, pi and inf do."""
    try:
        return name in names.INFINITY or bool(parse_number(name).is_number)
    except InputError:
        return False


def _name(symbol: sp.Symbol) -> str:
    """As it was typed in a bound."""
    return str(symbol.name).strip()


def _bounds(q: sp.Symbol, within: sp.Interval) -> list[Relation]:
    low = Relation(q, ">" if within.left_open else ">=", within.start)
    high = Relation(q, "<" if within.right_open else "<=", within.end)
    return [bound for bound in (low, high) if bound.rhs not in (sp.oo, -sp.oo)]


def _with_choices(parameters: list[Parameter], formula: sp.Expr) -> tuple[Parameter, ...]:
    """Each that lacks a value gets one in its range, if possible where the formula does not divide by 0."""
    lacking = [p for p in parameters if p.chosen and p.allowed is not None]
    if not lacking:
        return tuple(parameters)
    first = None
    for choice in islice(choices(parameters), _MOST_CHOICES):
        first = first or choice
        with suppress(Refusal):
            Builder().rebuild(formula, {p.symbol: p.value for p in choice if not p.tied})
            return choice
    if first is None:
        ranges = ", ".join(describe_range(p) for p in parameters if p.allowed is not None)
        raise InputError(f"No simple values were found that meet {ranges}. {missing_value(lacking[0].name)}")
    return first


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
