"""Keeps track of how SymPy's rewriting changes where a formula is defined.

SymPy may cancel an operation, as in (t - 2)/(t - 2) or sqrt(1 - t)^2. The formula is defined only where
that operation is, so it is kept beside the formula, for the prover. SymPy may also add one: it writes
cosh(acoth(s)) as s/(sqrt(s - 1)·sqrt(s + 1)). No claim may be refuted on such an operation.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.build.builder import Application
from kernelcheck.formula.symbols import Operation, T, X
from kernelcheck.kernel.integrals import normalise
from kernelcheck.support.errors import InputError


class Reach(NamedTuple):
    """An operation, and the limit up to which its x runs from 1. Outside an integral the limit is 1."""

    operation: Operation
    limit: sp.Expr = sp.S.One


_EVERY_X = sp.oo  # a limit that no integral has, so the operation is asked for at every x > 0


def cancelled_in(steps: Iterable[Application], *formulas: sp.Expr) -> tuple[Operation, ...]:
    """Of the steps that built these formulas, those that may fail and left no trace in them."""
    return out_of_sight(_typed(steps), *formulas)


def added_in(steps: Iterable[Application], *formulas: sp.Expr) -> tuple[Operation, ...]:
    """The operations of these formulas that may fail, and that none of the steps asked for."""
    typed = {reach.operation for reach in _typed(steps)}
    present = (reach.operation for f in formulas for reach in operations_in(f))
    added = (o for o in dict.fromkeys(present) if o not in typed and not _is_in_x(o))
    return tuple(o for o in added if o.may_fail and not _is_harmless(o))


def _typed(steps: Iterable[Application]) -> list[Reach]:
    """The steps that may fail, with x for each variable of integration."""
    operations = [Operation(getattr(function, "__name__", ""), arguments) for function, arguments in steps]
    limits = {o.arguments[0]: o.arguments[1:] for o in operations if o.name == "Integral"}

    def outermost(limit: sp.Expr) -> set[sp.Expr]:
        """In nested integrals a limit may be the next variable, which has limits of its own."""
        return set().union(*map(outermost, limits[limit])) if limit in limits else {limit}

    typed: list[Reach] = []
    for limit in (limit for pair in limits.values() for limit in pair):
        if limit.is_positive:
            typed += _of_changed_variable(limit)
        # Any other limit must be shown to be positive, as the integrand was read for x > 0.
        elif limit.has(sp.Dummy, sp.Integral):
            operations.append(Operation("log", (limit,)))
        else:
            typed.append(Reach(Operation("Integral", (sp.Integral(X, (X, 1, limit)),))))
    for operation in (o for o in operations if o.may_fail and o.name != "Integral"):
        arguments = operation.arguments
        bound = {x for argument in arguments for x in argument.free_symbols if x.is_Dummy}
        if len(bound) > 1 or (bound and any(argument.has(sp.Integral) for argument in arguments)):
            raise InputError(
                "Inside nested integrals, a division or a function takes two of their variables."
            )
        renamed = tuple(normalise(argument).xreplace(dict.fromkeys(bound, X)) for argument in arguments)
        ends = {sp.S.One}.union(*map(outermost, bound))
        typed += [Reach(Operation(operation.name, renamed), end) for end in ends]
    return typed


def _of_changed_variable(limit: sp.Expr) -> list[Reach]:
    """An integral up to g(t) is read by the change of variable x = g(u), with u from 1 to t.

    That is right only if g does not jump on the way, so its operations must be defined for every u > 0.
    """
    moving = [x for x in limit.free_symbols if x == T or x.is_Dummy]
    if not moving:
        return []
    g = limit.xreplace(dict.fromkeys(moving, X))
    return [Reach(reach.operation, _EVERY_X) for reach in operations_in(g)]


def out_of_sight(typed: Iterable[Reach], *formulas: sp.Expr) -> tuple[Operation, ...]:
    """The operations that the formulas do not hold. One in x counts as held only with the same limit."""
    seen = {reach for f in formulas for reach in operations_in(f)}
    seen |= {Reach(reach.operation) for reach in seen}
    lost = (o for o, limit in typed if (Reach(o, limit) if _is_in_x(o) else Reach(o)) not in seen)
    return tuple(o for o in dict.fromkeys(lost) if o.may_fail and not _is_harmless(o))


def operations_in(f: sp.Expr, limit: sp.Expr = sp.S.One) -> Iterator[Reach]:
    """Every power and function in f, those in its integrands too."""
    if f.is_Pow or f.is_Function:
        yield Reach(Operation(type(f).__name__, f.args), limit)
    for part in f.args:
        yield from operations_in(part, f.limits[0][2] if isinstance(f, sp.Integral) else limit)


def _is_in_x(operation: Operation) -> bool:
    return any(X in argument.free_symbols for argument in operation.arguments)


def _is_harmless(operation: Operation) -> bool:
    """A power or the logarithm of t, of x or of a positive number."""
    u = operation.arguments[0]
    return operation.name in ("Pow", "log") and (u in (T, X, sp.pi, sp.E) or bool(u.is_Rational and u > 0))
