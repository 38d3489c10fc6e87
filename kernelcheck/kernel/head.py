"""The head of a draft: its formula in t, with the definitions and ranges that stand beside it."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp

from kernelcheck.formula import names, notation
from kernelcheck.formula.lex.source import quoted
from kernelcheck.formula.parse.clauses import Clause, split
from kernelcheck.formula.parse.heads import Definition, definition
from kernelcheck.formula.parse.statement import PastedFormula, read_statement
from kernelcheck.formula.parse.sums import counters
from kernelcheck.formula.reader import Reader
from kernelcheck.formula.scalars import parse_name, read_number, read_relations
from kernelcheck.formula.symbols import N, T
from kernelcheck.kernel.draft import Draft, Text, located
from kernelcheck.kernel.model import GIVEN, Given
from kernelcheck.kernel.parameters import GivenValues, Parameters, interval, missing_value
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.intervals import NotEnclosed, precision
from kernelcheck.support.errors import InputError

_USUAL_VARIABLES = tuple("txvzusyrw")


@dataclass(frozen=True)
class Head:
    """A draft as read, but for its claims."""

    formula: sp.Expr
    given: Given
    reader: Reader  # which read the formula
    parameters: Parameters
    definitions: list[Definition]
    fixed: dict[str, sp.Expr]  # the limits of sums
    own_words: frozenset[str]  # the names that it declares, and that today's notation has a use for


def read_head(draft: Draft, settings: GivenValues, assume: Sequence[str]) -> Head:
    """In today's notation, or else, for a file, in that of the latest release that could read it."""
    try:
        return _head(draft, settings, assume)
    except InputError:
        for lacking in notation.EARLIER if draft.in_file else ():
            with notation.without(lacking), suppress(InputError):
                return _head(draft, settings, assume)
        raise


def _head(draft: Draft, settings: GivenValues, assume: Sequence[str]) -> Head:
    parameters = Parameters()
    parameters.declare(draft.parameters)
    where = [_where(text) for text in draft.where]
    with located(draft.formula.place):
        statement = read_statement(draft.formula.text)
        given = _given(statement.main, draft.given)
        named = {spelling_of(key) for key in settings} | words_in(statement.bounds)
        named |= {word for text in assume for word in re.findall(r"\w+", str(text))}
        trailing = [d for d in statement.definitions if not _sets(d, parameters, named, draft.formula.place)]
    parameters.apply(settings, assume)
    with located(draft.formula.place):
        bounds = _parameter_bounds(statement, parameters, draft.formula.place)
        bodies = [body for d in (statement.main, *trailing, *where) for body in d.bodies]
        fixed = parameters.fix(word for body in bodies for word in counters(body))
    symbols = parameters.symbols()
    texts = [draft.formula] * len(trailing) + list(draft.where)
    definitions = _definitions([*trailing, *where], texts, parameters, fixed)
    reader = Reader(symbols, definitions, positive=True)
    with located(draft.formula.place):
        formula, variable = _formula(reader, statement.main, parameters)
        for clause in bounds:
            _check_domain(clause, variable)
        for d in trailing:
            if d.name not in reader.used:
                raise d.source.error(d.first, f"{d.name} is defined, but the formula does not use it")
    declared = [*symbols, *(d.name for d in definitions)]
    own_words = frozenset(name for name in declared if not notation.in_force(name))
    return Head(formula, given, reader, parameters, definitions, fixed, own_words)


def as_definitions(values: Mapping[str, sp.Expr]) -> list[Definition]:
    return [_where(Text(f"{name} = {value}")) for name, value in values.items()]


def spelling_of(symbol: object) -> str:
    try:
        return parse_name(str(getattr(symbol, "name", symbol)))
    except InputError:
        return str(symbol)


def _where(text: Text) -> Definition:
    with located(text.place):
        clauses = split(text.text)
        found = definition(clauses[0]) if len(clauses) == 1 else None
        if found is None or not found.name or found.order or len(found.bodies) > 1:
            raise InputError(f"{quoted(text.text)} is not a definition such as `h(x): pi/(2 + 2*x)`.")
        return found


def _given(main: Definition, key: Given | None) -> Given:
    if main.order > 2:
        raise main.source.error(main.first, "A kernel is given by psi or by its first or second derivative")
    if key and key != GIVEN[main.order] and (main.order or main.name == "psi"):
        raise main.source.error(main.first, f"The key is {key}, but the formula gives {GIVEN[main.order]}")
    return key or GIVEN[main.order]


def words_in(clauses: Iterable[Clause]) -> set[str]:
    return {
        token.text for clause in clauses for side in clause.sides for token in side if token.kind == "WORD"
    }


def _sets(d: Definition, parameters: Parameters, named: set[str], place: str) -> bool:
    """Takes `p = 2` after a formula for a parameter's value. `c = 2*coth(1)` only names a constant."""
    words = {
        token.text for token in d.bodies[0] if token.kind == "WORD" and not names.function_name(token.text)
    }
    constants = {name for name in (N.name, *names.EULER, *names.PI) if name not in parameters}
    value = read_number(d.source, d.bodies[0]) if not d.arguments and words <= constants else None
    if value is None or not (value.is_Rational or value.has(N) or d.name in named or d.name in parameters):
        return False
    parameters.set(parse_name(d.name), value, place, replace=False)
    return True


def _parameter_bounds(statement: PastedFormula, parameters: Parameters, place: str) -> list[Clause]:
    """Takes the ranges that follow a formula, and returns those that may be the variable's."""
    variable = _certain_variable(statement, parameters) if statement.bounds else None
    rest = []
    for clause in statement.bounds:
        words = words_in([clause])
        if any(word in parameters for word in words) or (variable and variable not in words):
            parameters.bound(clause, place)
        else:
            rest.append(clause)
    return rest


def _certain_variable(statement: PastedFormula, parameters: Parameters) -> str | None:
    """The variable, if it is known before the ranges are. A range for any other name is a parameter's."""
    main = statement.main
    if main.arguments:
        return (
            T.name
            if T.name in main.arguments
            else next((a for a in main.arguments if a not in parameters), None)
        )
    with suppress(InputError):
        trial = Reader(parameters.symbols(), statement.definitions, positive=True)
        trial.read(main.source, main.bodies[0])
        return T.name if T.name in trial.unknown else None
    return None


def _definitions(
    definitions: list[Definition], texts: list[Text], parameters: Parameters, fixed: Mapping[str, sp.Expr]
) -> list[Definition]:
    seen: set[str] = set()
    for d, text in zip(definitions, texts, strict=True):
        with located(text.place):
            if parse_name(d.name) in parameters or names.key(d.name) in seen:
                raise InputError(f"{d.name} is defined twice, or is also a parameter.")
            seen.add(names.key(d.name))
    # Each is read by itself too, so that a fault is reported at its own line.
    reader = Reader(parameters.symbols(), [*definitions, *as_definitions(fixed)], positive=True)
    for d, text in zip(definitions, texts, strict=True):
        with located(text.place):
            reader.expand(d.name, {name: sp.Symbol(name, positive=True) for name in d.arguments})
    return list(reader.definitions.values())


def _formula(reader: Reader, main: Definition, parameters: Parameters) -> tuple[sp.Expr, str]:
    """The formula in t, and the name that the text has for t."""
    if main.arguments:
        candidates = [name for name in main.arguments if name not in parameters]
        if not candidates:
            raise InputError(
                f"{main.arguments[0]} is the variable, so it cannot be given a value or a range."
            )
        variable = T.name if T.name in candidates else candidates[0]
    else:
        trial = Reader(reader.symbols, list(reader.definitions.values()), positive=True)
        trial.read(main.source, main.bodies[0])
        variable = the_variable(list(trial.unknown), trial)
    reader.symbols[variable] = T
    sides = [reader.read(main.source, body) for body in main.bodies]
    _refuse_unknown(list(reader.unknown), variable, reader)
    for side, body in zip(sides[1:], main.bodies[1:], strict=True):
        if side != sides[0] and not _agree(side, sides[0]):
            raise main.source.error(body[0], "A second form of the formula starts here", "Give only one.")
    return sides[0], variable


def _agree(f: sp.Expr, g: sp.Expr) -> bool:
    """Only f is ever analysed; this catches a chain of equations whose sides plainly differ."""
    values = dict.fromkeys(f.free_symbols | g.free_symbols, sp.Rational(23, 10))
    points = ({**values, T: sp.Rational(k, 10)} for k in (3, 17, 41))
    try:
        with precision():
            return all(
                math.isclose(*(float(constant(h.xreplace(point))) for h in (f, g))) for point in points
            )
    except NotEnclosed:
        return False


def the_variable(unknown: list[str], reader: Reader | None = None) -> str:
    """The one name that has no value."""
    if not unknown:
        raise InputError(
            "The formula has no variable. Write it in t, and give t neither a value nor a range."
        )
    usual = [name for name in _USUAL_VARIABLES if name in unknown]
    variable = (usual or unknown)[0]
    if reader is not None and re.fullmatch("[a-z][2-9]", variable):
        raise InputError(
            f"{variable} can be read as the variable or as {variable[0]}^{variable[1]}. "
            f"Write the power, or start with `psi({variable}) =`."
        )
    _refuse_unknown([name for name in unknown if name != variable], variable, reader)
    return variable


def _refuse_unknown(unknown: list[str], variable: str, reader: Reader | None) -> None:
    for name in unknown:
        message = str(missing_value(name))
        if name == N.name:
            message += " For the dimension, use a parameter and set it to a formula in n, such as q=log(n)."
        elif name.startswith(variable) and name[len(variable) :].isdigit():
            message += f" Or did you mean {variable}^{name[len(variable) :]}?"
        elif name in _USUAL_VARIABLES[:2]:
            message += f" Or did you mean the variable, {variable}?"
        elif name in ("gamma", "Gamma", "beta", "zeta"):
            message += f" The {name} function is not supported."
        elif reader is not None and len(name) > 1:
            message += names.suggestion(name, [*reader.symbols, *reader.definitions, "pi"])
        if len(unknown) > 1:
            message += f" The same goes for {', '.join(unknown[1:6])}."
        raise InputError(message)


def _check_domain(clause: Clause, variable: str) -> None:
    """`t > 0` may follow a formula; any other bound on t would make it a piece of one."""
    reader = Reader({variable: T})
    allowed = [interval(relation) for relation in read_relations(reader, clause)]
    for name in reader.unknown:
        raise InputError(f"The formula has no parameter {name}.")
    if not all(i is not None and i.start == 0 and i.end == sp.oo for i in allowed):
        advice = f"A kernel is one formula on all of {variable} > 0."
        raise clause.source.error(clause.first, f"{clause.quote()} restricts the variable", advice)
