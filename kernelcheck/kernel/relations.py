"""Ranges and claims given in SymPy, as the text that the reader takes."""

from collections.abc import Container, Iterable, Iterator
from itertools import count
from typing import TypeAlias

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean, BooleanAtom

from kernelcheck.formula import names
from kernelcheck.formula.lex.source import quoted
from kernelcheck.formula.scalars import parse_name
from kernelcheck.formula.symbols import D2PSI, D3PSI, DPSI, PSI, Relation, T
from kernelcheck.support.errors import InputError

Assertion: TypeAlias = str | Boolean | Relation
Assumptions: TypeAlias = Assertion | Iterable[Assertion]

_DERIVATIVES = (PSI, DPSI, D2PSI, D3PSI)
_SIGNS = {"positive": "> 0", "negative": "< 0", "nonnegative": ">= 0", "nonpositive": "<= 0"}


def listed(value: object) -> list[object]:
    """One thing or several, as a list."""
    several = isinstance(value, Iterable) and not isinstance(value, str | bytes | dict | sp.Basic)
    return list(value) if several else [] if value is None else [value]  # type: ignore[call-overload]


def relation_texts(relations: object) -> list[str]:
    """A text for each relation. `a & b` is two."""
    return [
        as_text(part)
        for relation in listed(relations)
        for given in [_as_relation(relation)]
        for part in (sp.ordered(given.args) if isinstance(given, sp.And) else [given])
    ]


def as_text(value: object) -> str:
    """Text as it is, and a SymPy relation or expression in SymPy's syntax."""
    if isinstance(value, bool | BooleanAtom):
        raise InputError(
            f"A relation was decided to be {value} before it arrived. For an equation write Eq(a, b), not "
            "a == b. If its symbols' assumptions decide it, give it as text, or with evaluate=False."
        )
    if isinstance(value, sp.core.relational.Relational | Relation):
        op = value.op if isinstance(value, Relation) else value.rel_op
        return f"{as_text(value.lhs)} {op} {as_text(value.rhs)}"
    if isinstance(value, sp.Expr):
        f = value.replace(lambda g: isinstance(g, sp.Derivative), _derivative)
        f = f.replace(lambda g: isinstance(g, sp.Subs), lambda g: g.doit(deep=False))
        for g in sp.ordered(f.atoms(sp.Function, sp.NumberSymbol, type(sp.I)) - {sp.E, sp.pi}):
            is_known = len(g.args) == 1 and names.function_name(type(g).__name__)
            if not (isinstance(g, AppliedUndef) or is_known):
                raise InputError(f"{quoted(str(g))} is not supported: use real elementary functions.")
        taken = {symbol.name for symbol in f.atoms(sp.Symbol)}
        unused = (sp.Symbol(name) for i in count() if (name := f"u_{i}") not in taken)
        bound = dict(zip(sp.ordered(f.atoms(sp.Dummy)), unused, strict=False))
        decimals = {x: sp.Rational(repr(float(x))) for x in f.atoms(sp.Float) if x._prec == 53 and _fits(x)}
        return str(f.xreplace(bound | decimals))
    if isinstance(value, str | int | float):
        return str(value)
    raise InputError(f"Expected text or SymPy relations joined by &, but found {quoted(str(value))}.")


def variables_in(values: Iterable[object], parameters: Container[str]) -> dict[str, sp.Symbol]:
    """The SymPy symbols that are not parameters, by the names that the reader has for them."""
    parts = [part for v in values for part in ((v.lhs, v.rhs) if isinstance(v, Relation) else (v,))]
    formulas = sp.Tuple(*(f for f in parts if isinstance(f, sp.Basic)))
    # They are read again by their names, so a name must tell each apart, also from a function or a bound one.
    others = {g.func.__name__ for g in formulas.atoms(AppliedUndef)}
    others |= {s.name for s in formulas.atoms(sp.Symbol) - formulas.free_symbols if not s.is_Dummy}
    found: dict[str, sp.Symbol] = {}
    for symbol in sp.ordered(formulas.free_symbols):
        if symbol.is_Dummy:
            raise InputError(f"{symbol} is a Dummy, which has no name of its own. Use a Symbol.")
        if (name := parse_name(symbol.name)) in parameters or (name == T.name and name in found):
            continue
        if name in ("E", "pi", *names.INFINITY):
            raise InputError(f"The symbol {name} can be read as a constant or as a variable. Rename it.")
        if any(names.key(name) == names.key(other) for other in (*found, *others)):
            raise InputError(f"Two different symbols are named {name}.")
        found[name] = symbol
    return found


def sign_texts(variables: Iterable[sp.Symbol]) -> Iterator[str]:
    """What the variables' own assumptions say: for Symbol("s", positive=True), s > 0."""
    for symbol in variables:
        sign = next((sign for sign in _SIGNS if symbol.assumptions0.get(sign)), "real")
        if not symbol.assumptions0.items() <= sp.Symbol("s", **{sign: True}).assumptions0.items():
            raise InputError(f"A variable is real and may have a sign, but more is assumed of {symbol}.")
        if sign in _SIGNS and (symbol.name != T.name or not symbol.is_nonnegative):
            yield f"{symbol} {_SIGNS[sign]}"


def _as_relation(value: object) -> object:
    within = isinstance(value, sp.Contains) and isinstance(value.args[1], sp.Interval)
    return value.args[1].as_relational(value.args[0]) if within else value  # type: ignore[attr-defined]


def _fits(x: sp.Float) -> bool:
    return bool(1e-300 < abs(x) < 1e300)


def _derivative(g: sp.Derivative) -> sp.Expr:
    """psi(t).diff(t, 2) is d2psi(t)."""
    if g.expr.func in _DERIVATIVES and set(g.variables) == set(g.expr.args):
        order = _DERIVATIVES.index(g.expr.func) + len(g.variables)
        if order < len(_DERIVATIVES):
            return _DERIVATIVES[order](*g.expr.args)
    raise InputError(f"{quoted(str(g))} is not supported: use psi and its first three derivatives.")
