"""The steps of a formula that SymPy simplified away, as in (t - 2)/(t - 2) or sqrt(1 - t)^2.

A formula is defined only where they are, so they are kept beside it, for the prover.
"""

from collections.abc import Iterable, Iterator

import sympy as sp

from kernelcheck.errors import InputError
from kernelcheck.formula.build.builder import Application
from kernelcheck.formula.symbols import Operation, T, X
from kernelcheck.kernel.integrals import normalise


def cancelled_in(steps: Iterable[Application], *formulas: sp.Expr) -> tuple[Operation, ...]:
    """Of the steps that built these formulas, those that may fail and left no trace in them."""
    typed = []
    for function, arguments in steps:
        operation = Operation(getattr(function, "__name__", ""), arguments)
        if operation.name == "Integral":  # its limits must be positive, as the integrand was read for x > 0
            limits = (end for end in arguments if not (end.is_positive or end.has(sp.Dummy, sp.Integral)))
            typed += [Operation("Integral", (sp.Integral(X, (X, 1, end)),)) for end in limits]
            continue
        if not operation.may_fail:
            continue
        inner = {x for argument in arguments for x in argument.free_symbols if x.is_Dummy}
        if len(inner) > 1 or (inner and any(argument.has(sp.Integral) for argument in arguments)):
            raise InputError(
                "Inside nested integrals, a division or a function takes two of their variables."
            )
        renamed = (normalise(argument).xreplace(dict.fromkeys(inner, X)) for argument in arguments)
        typed.append(Operation(operation.name, tuple(renamed)))
    return out_of_sight(typed, *formulas)


def out_of_sight(operations: Iterable[Operation], *formulas: sp.Expr) -> tuple[Operation, ...]:
    seen = {operation for f in formulas for operation in operations_in(f)}
    return tuple(o for o in dict.fromkeys(operations) if o.may_fail and o not in seen and not _is_harmless(o))


def operations_in(f: sp.Expr) -> Iterator[Operation]:
    """Integrands included."""
    for part in sp.preorder_traversal(f):
        if part.is_Pow or part.is_Function:
            yield Operation(type(part).__name__, part.args)


def _is_harmless(operation: Operation) -> bool:
    """A power or the logarithm of t, of x or of a positive number."""
    u = operation.arguments[0]
    return operation.name in ("Pow", "log") and (u in (T, X, sp.pi, sp.E) or bool(u.is_Rational and u > 0))
