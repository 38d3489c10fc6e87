"""From what was written, in text or in SymPy, to a normalised Kernel."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy as sp

from kernelcheck.formula import names, notation
from kernelcheck.formula.build.builder import Application, Builder, PastLimit, Refusal
from kernelcheck.formula.lex.source import quoted
from kernelcheck.formula.parse.clauses import Clause, split
from kernelcheck.formula.parse.heads import Definition, definition
from kernelcheck.formula.parse.statement import PastedFormula, read_statement
from kernelcheck.formula.parse.sums import counters
from kernelcheck.formula.reader import Reader
from kernelcheck.formula.scalars import parse_name, read_number, read_relations
from kernelcheck.formula.symbols import KERNEL_FUNCTIONS, N, T, X
from kernelcheck.kernel.cancelled import cancelled_in
from kernelcheck.kernel.claims import read_claim
from kernelcheck.kernel.draft import ClaimDraft, Draft, Text, located
from kernelcheck.kernel.files import claim_drafts
from kernelcheck.kernel.integrals import integrate, normalise, one_variable_each
from kernelcheck.kernel.model import GIVEN, Claim, Given, Kernel
from kernelcheck.kernel.parameters import GivenValues, Parameters, interval, missing_value
from kernelcheck.kernel.unread import unread_claim
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.intervals import NotEnclosed, precision
from kernelcheck.support.errors import InputError

_USUAL_VARIABLES = tuple("txvzusyrw")
_SOME_N = sp.Integer(997)  # at which a tied value is tried against the limits


@dataclass(frozen=True)
class _Head:
    """A draft as read, but for its claims."""

    formula: sp.Expr
    given: Given
    reader: Reader  # which read the formula
    parameters: Parameters
    definitions: list[Definition]
    fixed: dict[str, sp.Expr]  # the limits of sums
    own_words: frozenset[str]  # the names that it declares, and that today's notation has a use for


def from_draft(
    draft: Draft, settings: GivenValues, assume: Sequence[str], more: Sequence[object] = ()
) -> Kernel:
    head = _head_in_any_notation(draft, settings, assume)
    parameters, symbols = head.parameters, head.parameters.symbols()
    with notation.without(head.own_words):
        drafts = [*draft.claims, *claim_drafts(more, parameters, len(draft.claims))]
        claims, used = _claims(drafts, symbols, head.definitions, head.fixed, parameters)
    finished = parameters.finish(head.formula, (head.reader.used | used) & set(symbols))
    kernel = Kernel(draft.name, head.formula, head.given, finished, draft.problem, draft.reference, claims)
    with located(draft.formula.place):
        return _finished(kernel, head.reader.builder.applied)


def _head_in_any_notation(draft: Draft, settings: GivenValues, assume: Sequence[str]) -> _Head:
    """In today's notation, or else, for a file, in that of the latest release that could read it."""
    try:
        return _head(draft, settings, assume)
    except InputError:
        for lacking in notation.EARLIER if draft.in_file else ():
            with notation.without(lacking), suppress(InputError):
                return _head(draft, settings, assume)
        raise


def _head(draft: Draft, settings: GivenValues, assume: Sequence[str]) -> _Head:
    parameters = Parameters()
    parameters.declare(draft.parameters)
    where = [_where(text) for text in draft.where]
    with located(draft.formula.place):
        statement = read_statement(draft.formula.text)
        given = _given(statement.main, draft.given)
        named = {_spelling(key) for key in settings} | _words(statement.bounds)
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
    return _Head(formula, given, reader, parameters, definitions, fixed, own_words)


def from_expression(
    name: str, f: sp.Expr, settings: GivenValues, assume: Sequence[str], more: Sequence[object] = ()
) -> Kernel:
    parameters = Parameters()
    parameters.apply(settings, assume)
    spelt = {symbol: _spelling(symbol) for symbol in f.free_symbols}
    _variable(sorted({word for word in spelt.values() if word not in parameters}))
    ends = {s for g in f.atoms(sp.Sum) for _, *pair in g.limits for end in pair for s in end.free_symbols}
    fixed = parameters.fix(spelt[symbol] for symbol in ends if symbol in spelt)
    symbols = parameters.symbols()
    meanings = {names.key(name): (name, meaning) for name, meaning in (symbols | fixed).items()}
    found = {symbol: meanings[names.key(word)] for symbol, word in spelt.items() if word in parameters}
    claims, used = _claims(claim_drafts(more, parameters, 0), symbols, _constants(fixed), fixed, parameters)
    builder = Builder()
    with located(""):
        formula = builder.rebuild(f, {s: found[s][1] if s in found else T for s in spelt})
        finished = parameters.finish(formula, used | {name for name, _ in found.values()})
        return _finished(Kernel(name, formula, "psi", finished, claims=claims), builder.applied)


def from_kernel(
    kernel: Kernel, settings: GivenValues, assume: Sequence[str], more: Sequence[object] = ()
) -> Kernel:
    parameters = Parameters(kernel.parameters)
    parameters.apply(settings, assume)
    # A parameter that is left nowhere was a limit of a sum. Not if it has a family: an unread claim used it.
    parts = [kernel.formula, *(claim.order for claim in kernel.claims if claim.order is not None)]
    bounds = [r for c in kernel.claims for r in c.given if r.op != "==" or not r.rhs.is_number]
    parts += [
        side for r in (*bounds, *(r for c in kernel.claims for r in c.relations)) for side in (r.lhs, r.rhs)
    ]
    single = (p for p in kernel.parameters if not p.tied and p.range is None)
    gone = {p.name: p.value for p in single if not sp.Tuple(*parts).has(p.symbol)}
    for name, value in parameters.fix(gone).items():
        if value != gone[name]:
            raise InputError(
                f"This kernel's formula has {name} = {gone[name]} put in. Load it from its source."
            )
    drafts = claim_drafts(more, parameters, len(kernel.claims))
    claims, used = _claims(
        drafts, parameters.symbols() | parameters.aliases(), _constants(gone), gone, parameters
    )
    finished = parameters.finish(kernel.formula, used | {p.name for p in kernel.parameters})
    narrowed = any(p.unused_range is not None and p.name in gone for p in finished)
    earlier = tuple(parameters.at_whole(replace(c, narrowed=c.narrowed or narrowed)) for c in kernel.claims)
    changed = replace(kernel, parameters=finished, claims=earlier + claims)
    with located(""):
        _check_values(changed)
    return changed


def _claims(
    drafts: Iterable[ClaimDraft],
    symbols: Mapping[str, sp.Symbol],
    definitions: Sequence[Definition],
    fixed: Mapping[str, sp.Expr],
    parameters: Parameters,
) -> tuple[tuple[Claim, ...], set[str]]:
    """The claims, and the names that they use."""
    claims, used = [], set()
    for draft in drafts:
        try:
            claim, words = _claim(draft, symbols, definitions, fixed, parameters)
        except InputError as refusal:
            if not draft.in_file:
                raise
            claim, words = unread_claim(draft, refusal, symbols, definitions)
        claims.append(claim)
        used |= words
    return tuple(claims), used


def _claim(
    draft: ClaimDraft,
    symbols: Mapping[str, sp.Symbol],
    definitions: Sequence[Definition],
    fixed: Mapping[str, sp.Expr],
    parameters: Parameters,
) -> tuple[Claim, set[str]]:
    with located(draft.given.place if draft.given else ""):
        for name in _words(split(draft.given.text)) & set(fixed) if draft.given and fixed else ():
            raise InputError(f"{name} is a limit of a sum, so a claim holds it at its value.")
    at = ", ".join(f"{name} = {value}" for name, value in fixed.items())
    note = f"{draft.note} Checked for {at} only.".strip() if at else draft.note
    claim, words = read_claim(replace(draft, note=note), symbols, definitions)
    with located(draft.body.place):
        _refuse_dimension(claim, parameters.tied())
    return parameters.at_whole(parameters.at_fixed(claim)), words


def _refuse_dimension(claim: Claim, tied: Sequence[sp.Symbol]) -> None:
    sides = sp.Tuple(*(side for r in (*claim.relations, *claim.given) for side in (r.lhs, r.rhs)))
    if tied and N.name in (str(claim.variable), str(claim.second)) and sides.has(*tied, *KERNEL_FUNCTIONS):
        raise InputError(
            f"n can be read as a variable or as the dimension, on which {tied[0]} depends. "
            "Only an order can use the dimension; give a variable another name."
        )


def _constants(values: Mapping[str, sp.Expr]) -> list[Definition]:
    return [_where(Text(f"{name} = {value}")) for name, value in values.items()]


def _spelling(symbol: object) -> str:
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


def _words(clauses: Iterable[Clause]) -> set[str]:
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
        words = _words([clause])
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
    reader = Reader(parameters.symbols(), [*definitions, *_constants(fixed)], positive=True)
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
        variable = _variable(list(trial.unknown), trial)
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


def _variable(unknown: list[str], reader: Reader | None = None) -> str:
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


def _finished(kernel: Kernel, steps: Iterable[Application]) -> Kernel:
    formula = normalise(kernel.formula)
    kernel = replace(kernel, formula=formula, cancelled=cancelled_in(one_variable_each(steps), formula))
    if kernel.given == "psi" and T not in kernel.formula.free_symbols:
        raise InputError(f"The formula is the constant {quoted(str(kernel.formula))}.")
    _check_values(kernel)
    f = kernel.formula
    for _ in range(GIVEN.index(kernel.given)):
        f = integrate(f)
    return kernel


def _check_values(kernel: Kernel) -> None:
    for p in kernel.parameters:
        for q in sorted(p.depends_on - kernel.formula.free_symbols, key=str):
            raise InputError(f"The range of {p.name} speaks of {q}, which cancels in the formula.")
    builder = Builder()
    values = {p.symbol: builder.rebuild(p.value, {N: _SOME_N}) for p in kernel.parameters}
    try:
        formula = builder.rebuild(kernel.formula, values)
    except Refusal as refusal:
        if not values:
            raise
        place = ", ".join(f"{p.name} = {quoted(str(p.value))[1:-1]}" for p in kernel.parameters)
        raise InputError(f"{refusal} at {place}.") from None
    for g in formula.atoms(sp.Integral):
        if not g.limits[0][2].is_positive:
            raise InputError(f"An integral's limits must be positive, as t is; here one is {g.limits[0][2]}.")
    formula = formula.xreplace(dict.fromkeys(formula.atoms(sp.Dummy), X))
    for f in (formula, *(g.function for g in formula.atoms(sp.Integral))):
        try:
            Builder().rebuild(f, {T: sp.S.One, X: sp.S.One})
        except PastLimit as refusal:
            raise InputError(f"{refusal} at t = 1.") from None
        except Refusal:
            pass  # a pole: the prover finds those, wherever they are
