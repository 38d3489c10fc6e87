"""Ranges and claims given in SymPy, as the text that the reader takes."""

from collections.abc import Container, Iterable
from typing import TypeAlias

import sympy as sp
from sympy.logic.boolalg import Boolean, BooleanAtom

from kernelcheck.errors import InputError
from kernelcheck.formula.lex.source import quoted
from kernelcheck.formula.symbols import D2PSI, D3PSI, DPSI, PSI, Relation, T

Statement: TypeAlias = str | Boolean | Relation
Assumptions: TypeAlias = Statement | Iterable[Statement]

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
        names = {d: sp.Symbol(f"u_{i}") for i, d in enumerate(sp.ordered(f.atoms(sp.Dummy)))}
        decimals = {x: sp.Rational(repr(float(x))) for x in f.atoms(sp.Float) if x._prec == 53 and _fits(x)}
        return str(f.xreplace(names | decimals))
    if isinstance(value, str | int | float):
        return str(value)
    raise InputError(f"Expected text or SymPy relations joined by &, but found {quoted(str(value))}.")


def sign_texts(statement: sp.Basic, parameters: Container[str]) -> list[str]:
    """What the variables' own assumptions say: for Symbol("s", positive=True), s > 0."""
    return [
        f"{symbol} {signs[0]}"
        for symbol in sp.ordered(statement.free_symbols)
        if symbol.name != T.name and symbol.name not in parameters
        if (signs := [bound for sign, bound in _SIGNS.items() if symbol.assumptions0.get(sign)])
    ]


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
