"""The steps of a formula that SymPy simplified away, as in (t - 2)/(t - 2) or sqrt(1 - t)^2.

A formula is defined only where they are, so they are kept beside it, for the prover.
"""

from collections.abc import Iterable, Iterator

import sympy as sp

from kernelcheck.formula.build.builder import Application
from kernelcheck.formula.symbols import Operation, T, X
from kernelcheck.kernel.integrals import normalise
from kernelcheck.support.errors import InputError

# An operation, and the limit up to which its x runs from 1. One in x is seen only with that limit.
Reach = tuple[Operation, sp.Expr]


def cancelled_in(steps: Iterable[Application], *formulas: sp.Expr) -> tuple[Operation, ...]:
    """Of the steps that built these formulas, those that may fail and left no trace in them."""
    operations = [Operation(getattr(function, "__name__", ""), arguments) for function, arguments in steps]
    limits = {o.arguments[0]: o.arguments[1:] for o in operations if o.name == "Integral"}

    def ends(limit: sp.Expr) -> set[sp.Expr]:
        return set().union(*map(ends, limits[limit])) if limit in limits else {limit}

    typed: list[Reach] = []
    # A limit must be positive, as the integrand was read for x > 0.
    for end in (end for pair in limits.values() for end in pair if not end.is_positive):
        if end.has(sp.Dummy, sp.Integral):
            operations.append(Operation("log", (end,)))
        else:
            typed.append((Operation("Integral", (sp.Integral(X, (X, 1, end)),)), sp.S.One))
    for operation in (o for o in operations if o.may_fail and o.name != "Integral"):
        arguments = operation.arguments
        inner = {x for argument in arguments for x in argument.free_symbols if x.is_Dummy}
        if len(inner) > 1 or (inner and any(argument.has(sp.Integral) for argument in arguments)):
            raise InputError(
                "Inside nested integrals, a division or a function takes two of their variables."
            )
        renamed = tuple(normalise(argument).xreplace(dict.fromkeys(inner, X)) for argument in arguments)
        typed += [(Operation(operation.name, renamed), end) for end in {sp.S.One}.union(*map(ends, inner))]
    return out_of_sight(typed, *formulas)


def out_of_sight(operations: Iterable[Reach], *formulas: sp.Expr) -> tuple[Operation, ...]:
    seen = {reach for f in formulas for reach in operations_in(f)}
    seen |= {(operation, sp.S.One) for operation, _ in seen}
    lost = (o for o, end in operations if (o, end if _is_in_x(o) else sp.S.One) not in seen)
    return tuple(o for o in dict.fromkeys(lost) if o.may_fail and not _is_harmless(o))


def operations_in(f: sp.Expr, end: sp.Expr = sp.S.One) -> Iterator[Reach]:
    """Integrands included."""
    if f.is_Pow or f.is_Function:
        yield Operation(type(f).__name__, f.args), end
    for part in f.args:
        yield from operations_in(part, f.limits[0][2] if isinstance(f, sp.Integral) else end)


def _is_in_x(operation: Operation) -> bool:
    return any(X in argument.free_symbols for argument in operation.arguments)


def _is_harmless(operation: Operation) -> bool:
    """A power or the logarithm of t, of x or of a positive number."""
    u = operation.arguments[0]
    return operation.name in ("Pow", "log") and (u in (T, X, sp.pi, sp.E) or bool(u.is_Rational and u > 0))
