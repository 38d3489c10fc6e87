"""A kernel function with its parameters and a paper's claims about it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import sympy as sp

from kernelcheck.formula.build.builder import Builder, Refusal
from kernelcheck.formula.symbols import N, Operation, Relation, T
from kernelcheck.kernel.calculus import antiderivative, derivative
from kernelcheck.kernel.cancelled import Reach, operations_in, out_of_sight
from kernelcheck.numeric.certain import certain
from kernelcheck.numeric.exact import value_at
from kernelcheck.support.display import Displayed
from kernelcheck.support.errors import InputError

CONDITIONS = ("11-a", "11-b", "11-c", "14-a", "14-b", "14-c", "14-d", "14-e", "e-convex")
# These mean something else in what we print, so a parameter of that name gets the subscript 0.
RESERVED = frozenset(("t", "x", "n", "theta", "tau", "epsilon", "E", "pi", "oo", "zoo", "nan"))

Given = Literal["psi", "dpsi", "d2psi"]
GIVEN: tuple[Given, ...] = ("psi", "dpsi", "d2psi")
ProblemClass = Literal["lo", "sdo", "cqsdo", "cqp", "socp", "lcp"]
ClaimKind = Literal["states", "large_update", "small_update", "holds", "fails"]


@dataclass(frozen=True)
class Parameter:
    """A parameter's exact value, which may depend on n, and its range, which may on earlier parameters."""

    name: str
    value: sp.Expr
    range: sp.Interval | None = None  # None: only the value is analysed
    unused_range: sp.Interval | None = None  # that of a whole number or a sum's length, as it was typed
    chosen: bool = False  # no value was given, so a simple one was taken from the range
    integer: bool = False  # it takes only whole values; `range` then has whole ends

    @property
    def symbol(self) -> sp.Symbol:
        return sp.Symbol(self.name, real=True)

    @property
    def tied(self) -> bool:
        return bool(self.value.has(N))

    @property
    def allowed(self) -> sp.Interval | None:
        """The interval in which its value must lie, whether or not the family is analysed."""
        return self.range if self.unused_range is None else self.unused_range

    @property
    def depends_on(self) -> frozenset[sp.Symbol]:
        """The parameters in the ends of its range."""
        return frozenset(() if self.range is None else self.range.free_symbols)


@dataclass(frozen=True)
class Claim:
    """One statement of a paper."""

    label: str
    kind: ClaimKind
    relations: tuple[Relation, ...] = ()  # states: a <= b <= c is two relations
    variable: sp.Symbol | None = None  # states: None if it speaks only of constants and parameters
    given: tuple[Relation, ...] = ()  # bounds on the variable or on a parameter
    order: sp.Expr | None = None  # large_update, small_update: in n, epsilon and the parameters
    condition: str | None = None  # holds, fails: one of CONDITIONS
    note: str = ""
    second: sp.Symbol | None = None  # states: a second variable
    cancelled: tuple[Operation, ...] = ()  # what was typed, may be undefined, and left no trace
    narrowed: bool = False  # a limit of a sum has a range, but can be checked only at its value
    cancelled_in_given: tuple[Operation, ...] | None = None  # states: where it fails, nothing is claimed
    added: tuple[Operation, ...] | None = None  # states: what SymPy's rewriting brought in, and nobody typed
    unread: str | None = None  # why its text has no one meaning; it then states nothing, and is undecided


@dataclass(frozen=True)
class Kernel(Displayed):
    """ψ, given by itself or by a derivative; ψ(1) = ψ′(1) = 0 then fixes the rest.

    Every integral has the form `Integral(f(x), (x, 1, t))`, with f free of t and of integrals.
    """

    name: str
    formula: sp.Expr
    given: Given = "psi"
    parameters: tuple[Parameter, ...] = ()
    problem: ProblemClass | None = None
    reference: str = ""
    claims: tuple[Claim, ...] = ()
    cancelled: tuple[Operation, ...] = ()  # what was typed, may be undefined, and left no trace

    @cached_property
    def psi(self) -> sp.Expr:
        return self.formula if self.given == "psi" else antiderivative(self.dpsi)

    @cached_property
    def dpsi(self) -> sp.Expr:
        if self.given == "d2psi":
            return antiderivative(self.formula)
        return self.formula if self.given == "dpsi" else derivative(self.formula)

    @cached_property
    def d2psi(self) -> sp.Expr:
        return self.formula if self.given == "d2psi" else derivative(self.dpsi)

    @cached_property
    def d3psi(self) -> sp.Expr:
        return derivative(self.d2psi)

    @property
    def tied(self) -> bool:
        """Whether some parameter's value depends on n."""
        return any(p.tied for p in self.parameters)

    def values(self, n: int) -> dict[sp.Symbol, sp.Expr]:
        """The parameters' exact values in dimension n."""
        values = {p.symbol: _tidy(p.value.subs(N, n)) for p in self.parameters}
        for p in self.parameters:
            value = values[p.symbol]
            if not (value.is_real and value.is_finite):
                raise InputError(f"{p.name} = {p.value} is not a real number at n = {n}.")
            check_range(p, values, f" is {value.evalf(4)} at n = {n}, which" if p.tied else "")
        return values

    def at(self, n: int) -> "Kernel":
        """The kernel with its parameters' values in dimension n put in."""
        return self.substitute(self.values(n))

    @certain()
    def substitute(self, values: Mapping[sp.Symbol, sp.Expr]) -> "Kernel":
        """The kernel with these parameters put in; the others stay free."""
        if not values:
            return self
        formula = self.formula.xreplace(dict(values))
        if formula.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
            place = ", ".join(f"{symbol} = {value}" for symbol, value in values.items())
            raise InputError(f"The formula divides by zero, or is otherwise undefined, at {place}.")
        rest = tuple(p for p in self.parameters if p.symbol not in values)
        typed = (*((o, T) for o in self.cancelled), *operations_in(self.formula))
        moved = (
            Reach(
                Operation(o.name, tuple(a.xreplace(dict(values)) for a in o.arguments)),
                end.xreplace(dict(values)),
            )
            for o, end in typed
            if o.may_fail
        )
        return replace(self, formula=formula, parameters=rest, cancelled=out_of_sight(moved, formula))

    def at_one(self) -> tuple[sp.Expr, sp.Expr]:
        """ψ(1) and ψ′(1), exactly."""
        return value_at(self.psi, T, sp.S.One), value_at(self.dpsi, T, sp.S.One)


def range_at(p: Parameter, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Set:
    """The numbers that p's range allows when the other parameters have these values."""
    assert p.allowed is not None
    if p.range is None or not p.depends_on:
        return p.allowed
    try:
        start, end = (
            Builder().rebuild(f, dict(values)) if f.free_symbols else f for f in (p.range.start, p.range.end)
        )
    except Refusal:
        raise InputError(f"The range {describe_range(p)} is undefined{_where(p, values)}.") from None
    return sp.Interval(_tidy(start), _tidy(end), p.range.left_open, p.range.right_open)


def check_range(p: Parameter, values: Mapping[sp.Symbol, sp.Expr], remark: str = "") -> None:
    """Refuses a value of p that is outside its range, or is not whole where it must be."""
    if p.integer and not p.value.is_Integer:
        raise InputError(f"{p.name} is declared to be a whole number, so it cannot be {p.value}.")
    if p.allowed is not None and range_at(p, values).contains(values[p.symbol]) is sp.false:
        outside = f"is outside its range {describe_range(p)}{_where(p, values)}"
        raise InputError(f"{p.name} = {p.value}{remark} {outside}.")


def _where(p: Parameter, values: Mapping[sp.Symbol, sp.Expr]) -> str:
    others = ", ".join(f"{q} = {value}" for q, value in values.items() if q in p.depends_on)
    return others and f" at {others}"


def describe_range(parameter: Parameter) -> str:
    """A parameter's range as inequalities, such as `1 < q <= 3`."""
    interval, name = parameter.allowed, parameter.name
    if interval is None or interval == sp.S.Reals:
        return f"{name} real"
    if interval.end == sp.oo:
        return f"{name} {'>' if interval.left_open else '>='} {interval.start}"
    upper = f"{name} {'<' if interval.right_open else '<='} {interval.end}"
    if interval.start == -sp.oo:
        return upper
    return f"{interval.start} {'<' if interval.left_open else '<='} {upper}"


def _tidy(value: sp.Expr) -> sp.Expr:
    """log(1024)/log(2) is 10: SymPy sees it only once the logarithms are expanded."""
    expanded = sp.expand_log(value, factor=True)
    return expanded if expanded.is_Rational else value


def label(condition: str) -> str:
    """As it is printed: (14-a), but e-convex."""
    return f"({condition})" if condition[0].isdigit() else condition
