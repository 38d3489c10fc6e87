"""One expression, compiled for rigorous evaluation: at a ball, as a Taylor series, or over an interval.

Every method returns an enclosure of the true value or raises NotEnclosed. A result also shows that
the expression is defined on the whole input. Call them inside `precision()`.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial, reduce
from operator import add, mul
from types import NoneType
from typing import Any, NamedTuple

import sympy as sp
from flint import acb, arb, arb_series, ctx

from kernelcheck.formula.functions import TABLE, Function, entry_of
from kernelcheck.numeric import jets
from kernelcheck.numeric.exact import in_basic_functions, single_occurrence, symbols_of
from kernelcheck.numeric.intervals import Between, Interval, NotEnclosed, finite, integer_power, to_ball
from kernelcheck.numeric.inverse import Along, Y, solve
from kernelcheck.numeric.quadrature import Primitive
from kernelcheck.support.memo import memo

TAYLOR_ORDER = 6


class _Node(NamedTuple):
    """One step of a program. `op` names an operation or an elementary function."""

    op: str
    args: tuple[int, ...]  # the places of the nodes whose values it takes
    data: Any = None  # a constant, a whole exponent, an _Integral or an _Inverse


class _Integral(NamedTuple):
    primitive: Primitive
    integrand: "Program"


class _Inverse(NamedTuple):
    """The compiled parts of an `Along`."""

    value: "Program"
    key: "Program"
    side: int


class _Summand(NamedTuple):
    """What is known of one term of a sum on a box. A series is None where the term has none."""

    plain: Interval
    at_middle: arb_series | None
    on_box: arb_series | None


class Program:
    """A straight-line program with one node for each distinct subexpression."""

    def __init__(self, expression: sp.Expr, variable: sp.Symbol | None) -> None:
        self._variable = variable
        self._nodes = [_Node("variable", ())]
        self._index: dict[sp.Expr | None, int] = {variable: 0}
        self._constants: dict[object, list[Any]] = {}
        self._result = self._compile(expression, parts=True)
        self._steps = [(i, _scalar(node), node.args) for i, node in enumerate(self._nodes) if node.args]

    def __len__(self) -> int:
        return len(self._nodes)

    def _compile(self, g: sp.Expr, parts: bool = False) -> int:
        """The place of g's node. A constant is one node, unless its `parts` are asked for."""
        if g in self._index:
            return self._index[g]
        taken_apart = parts and self._variable is None
        is_constant = g.is_Atom or (self._variable not in symbols_of(g) and not taken_apart)
        node = _Node("constant", (), g) if is_constant else self._node(g)
        if isinstance(node, _Node):
            self._index[g] = len(self._nodes)
            self._nodes.append(node)
        else:
            self._index[g] = node
        return self._index[g]

    def _node(self, g: sp.Expr) -> _Node | int:
        """A new node for g, or the place of the node that stands in for it."""
        x = self._variable
        if g.is_Mul and x is not None and (once := single_occurrence(g, x)) is not None:
            return self._instead_of(g, once)
        if g.is_Add or g.is_Mul:
            fixed = [a for a in g.args if x is not None and x not in symbols_of(a)]
            terms = [a for a in g.args if a not in fixed]
            if fixed:  # they become one constant
                terms.append(g._new_rawargs(*fixed))
            return _Node("add" if g.is_Add else "mul", tuple(map(self._compile, terms)))
        if g.is_Pow:
            base, power = g.args
            if power.is_Integer:
                return _Node("power", (self._compile(base),), int(power))
            return _Node("real_power", (self._compile(base), self._compile(power)))
        if isinstance(g, sp.Integral):
            x, lower, upper = g.limits[0]
            if lower != 1 or len(g.limits) != 1 or symbols_of(g.function) - {x}:
                raise NotEnclosed
            argument = self._compile(upper)
            return _Node(
                "integral", (argument,), _Integral(_primitive(g.function, x), program(g.function, x))
            )
        if isinstance(g, Along):
            value, key, side, u = g.args
            if symbols_of(value) - {Y} or symbols_of(key) - {Y}:
                raise NotEnclosed
            return _Node(
                "along", (self._compile(u),), _Inverse(program(value, Y), program(key, Y), int(side))
            )
        if (function := entry_of(g)) is not None and function.ball is not None:
            return _Node(function.name, (self._compile(g.args[0]),))
        rewritten = in_basic_functions(g)
        if rewritten is None:
            raise NotEnclosed
        return self._instead_of(g, rewritten)

    def _instead_of(self, g: sp.Expr, rewritten: sp.Expr) -> int:
        """The node of a better form of g. The parts of g get nodes too, and so must have values.

        The better form may have lost an operation: that of (2s - 4)/(s - 2) is 2.
        """
        for part in g.args:
            self._compile(part)
        return self._compile(rewritten)

    def _start(self, x: Any, kind: object, convert: Callable[[arb], Any]) -> list[Any]:
        """A place for each node's value, with the variable and the constants filled in."""
        if (key := (kind, ctx.prec)) not in self._constants:
            self._constants[key] = [
                convert(constant(node.data)) if node.op == "constant" else None for node in self._nodes[1:]
            ]
        return [x, *self._constants[key]]

    def ball(self, x: arb | acb) -> Any:
        """The value at a real ball, or at a complex ball on which the expression is analytic."""
        values = self._start(finite(x), "ball", finite)
        for i, function, args in self._steps:
            value = values[args[0]]
            if len(args) == 1:
                value = finite(function(value))
            for j in args[1:]:
                value = function(value, values[j])
            values[i] = value
        return values[self._result]

    def series(self, x: arb_series, length: int) -> arb_series:
        """The composition with a Taylor series, to `length` coefficients."""
        result = self._series(x, length)[self._result]
        if result is None:
            raise NotEnclosed
        return result

    def _series(self, x: arb_series, length: int) -> list[arb_series | None]:
        """The series of each node, or None for a node that has none."""
        if length > ctx.cap:
            raise ValueError("Arb would cut the series short: use precision()")
        values = self._start(x, length, lambda c: arb_series([c], prec=length))
        for i, _, args in self._steps:
            known = [values[j] for j in args]
            if NoneType not in map(type, known):
                with suppress(NotEnclosed):
                    values[i] = _jet(self._nodes[i], known, length)
        return values

    def range(self, box: Interval, taylor: bool = False) -> Interval:
        """The range over an interval. With `taylor`, each sum is also bounded by its Taylor form."""
        if taylor:
            middle = box.ball.mid()
            radius = max((box.hi - middle).upper(), (middle - box.lo).upper())
            centre = self._series(arb_series([middle, 1], prec=TAYLOR_ORDER), TAYLOR_ORDER)
            whole = self._series(arb_series([box.ball, 1], prec=TAYLOR_ORDER + 1), TAYLOR_ORDER + 1)
        values = self._start(box, "range", Interval.around)
        for i, _, args in self._steps:
            values[i] = _interval(self._nodes[i], [values[j] for j in args])
            if taylor and self._nodes[i].op == "add":
                summands = [_Summand(values[j], centre[j], whole[j]) for j in args]
                values[i] = values[i].meet(_sum_range(summands, radius))
        return values[self._result]


@memo(2048)
def program(expression: sp.Expr, variable: sp.Symbol | None) -> Program:
    return Program(expression, variable)


def constant(expression: sp.Expr) -> arb:
    """A ball around an expression without free symbols, at the working precision."""
    return _constant(expression, ctx.prec)


@memo(65536)
def _constant(expression: sp.Expr, _bits: int) -> arb:
    if expression.is_Rational:
        return to_ball(expression)
    if expression is sp.pi:
        return arb.pi()
    if expression is sp.E:
        return arb.const_e()
    if isinstance(expression, Between):
        return to_ball(expression.lo).union(to_ball(expression.hi))
    if expression.is_Atom:  # a float, a free symbol, i or ∞
        raise NotEnclosed
    return Program(expression, None).ball(arb(0))


@memo(256)
def _primitive(integrand: sp.Expr, x: sp.Symbol) -> Primitive:
    compiled = program(integrand, x)
    return Primitive(compiled.ball, compiled.range)


def _scalar(node: _Node) -> Callable[..., Any]:
    """The node's function on balls. On complex ones it stays clear of the branch cuts."""
    match node.op:
        case "add":
            return add
        case "mul":
            return mul
        case "power":
            return partial(integer_power, k=node.data)
        case "real_power":
            return _real_power
        case "integral" | "along":
            return partial(_on_real_ball, node)
    return partial(_elementary, TABLE[node.op])


def _elementary(function: Function, u: arb | acb) -> Any:
    """Where its branch cuts are not known, a function takes only real balls."""
    allowed = isinstance(u, arb) if function.off_cuts is None else function.off_cuts(u)
    if function.ball is None or not allowed:
        raise NotEnclosed
    return function.ball(u)


def _real_power(base: arb | acb, exponent: arb | acb) -> Any:
    return finite((_elementary(TABLE["log"], base) * exponent).exp())


def _on_real_ball(node: _Node, u: arb | acb) -> arb:
    """An integral up to u, or an inverse function at u."""
    if isinstance(u, acb):
        raise NotEnclosed
    if node.op == "along":
        return _interval(node, [Interval.around(u)]).ball
    if not u > 0:
        raise NotEnclosed
    primitive, integrand = node.data
    return primitive(u.mid()) + integrand.ball(u) * (u - u.mid())  # by the mean value theorem


def _jet(node: _Node, args: list[Any], length: int) -> arb_series:
    """The node's Taylor series, from those of its arguments."""
    if node.op in ("add", "mul"):
        return reduce(add if node.op == "add" else mul, args)
    return jets.checked(_of_series(node, args, length))


def _of_series(node: _Node, args: list[Any], length: int) -> arb_series:
    op, u = node.op, args[0]
    if op == "power":
        return jets.power(u, node.data)
    if op == "real_power":
        return (jets.checked(jets.apply("log", u)) * args[1]).exp()
    if op == "integral":
        slope = node.data.integrand.series(u, length) * u.derivative()
        return jets.with_constant(slope.integral(), _scalar(node)(u[0]), length)
    if op == "along":
        # Revert the series of the key at the root y, and compose the value's series with that.
        value, key, direction = node.data
        y = solve(key.ball, direction, Interval.around(u[0])).ball
        rise = jets.with_constant(key.series(arb_series([y, 1], prec=length), length), arb(0), length)
        if not abs(rise[1]) > 0:
            raise NotEnclosed
        shift = jets.checked(rise.reversion())(jets.with_constant(u, arb(0), length))
        return value.series(jets.with_constant(shift, y, length), length)
    return jets.apply(op, u)


def _interval(node: _Node, args: list[Interval]) -> Interval:
    """The node's range, from those of its arguments."""
    op, u = node.op, args[0]
    if op in ("add", "mul"):
        return reduce(Interval.plus if op == "add" else Interval.times, args)
    if op == "power":
        return u.power(node.data)
    if op == "real_power":
        return u.real_power(args[1])
    if op == "integral":
        primitive, integrand = node.data
        slope = integrand.range(u)
        if slope.sign:  # the integral is monotone
            return Interval.around(primitive(u.lo), primitive(u.hi))
        return Interval.around(primitive(u.lo)).plus(slope.times(Interval.around(arb(0), u.hi - u.lo)))
    if op == "along":
        value, key, direction = node.data
        return value.range(solve(key.ball, direction, u))
    return u.apply(op)


def _sum_range(terms: list[_Summand], radius: arb) -> Interval:
    """A Taylor form for the terms that are tame on the box, plus plain ranges for the steep ones."""
    centre, remainder, steep = arb_series([], prec=TAYLOR_ORDER), arb(0), []
    reach = radius**TAYLOR_ORDER
    for plain, at_middle, on_box in terms:
        if (
            at_middle is None
            or on_box is None
            or abs(on_box[TAYLOR_ORDER]).upper() * reach > plain.hi - plain.lo
        ):
            steep.append(plain)
        else:
            centre, remainder = centre + at_middle, remainder + on_box[TAYLOR_ORDER]
    result = jets.taylor_range(centre, remainder, TAYLOR_ORDER, radius)
    for plain in steep:
        result = result.plus(plain)
    return result
