"""One expression, compiled for rigorous evaluation: at a ball, as a Taylor series, or over an interval.

Every method returns an enclosure of the true value or raises NotEnclosed. A result also shows that
the expression is defined on the whole input. Call them inside `precision()`.
"""

from functools import lru_cache, reduce
from operator import add, mul
from typing import Any, NamedTuple

import sympy as sp
from flint import acb, arb, arb_series, ctx

from kernelcheck.numeric import jets
from kernelcheck.numeric.exact import in_basic_functions, single_occurrence, symbols_of
from kernelcheck.numeric.intervals import Between, Interval, NotEnclosed, integer_power, to_ball
from kernelcheck.numeric.inverse import Along, Y, solve
from kernelcheck.numeric.quadrature import Primitive

NATIVE = frozenset(
    {"exp", "log", "sin", "cos", "tan", "cot", "sinh", "cosh", "tanh", "coth", "atan", "erf", "erfi"}
)
TAYLOR_ORDER = 6


class _Node(NamedTuple):
    op: str
    args: tuple[int, ...]
    data: Any = None


class Program:
    """A straight-line program with one node for each distinct subexpression."""

    def __init__(self, expression: sp.Expr, variable: sp.Symbol | None) -> None:
        self._variable = variable
        self._nodes: list[_Node] = []
        self._index: dict[sp.Expr, int] = {}
        self._constants: dict[int, list[Any]] = {}  # by precision
        self._compile(expression)

    def __len__(self) -> int:
        return len(self._nodes)

    def _compile(self, g: sp.Expr) -> int:
        if g not in self._index:
            node = self._node(g)
            if isinstance(node, _Node):
                self._nodes.append(node)
            self._index[g] = len(self._nodes) - 1 if isinstance(node, _Node) else node
        return self._index[g]

    def _node(self, g: sp.Expr) -> _Node | int:
        if g == self._variable:
            return _Node("variable", ())
        if g.is_Atom or (self._variable is not None and self._variable not in symbols_of(g)):
            return _Node("constant", (), g)
        if (
            g.is_Mul
            and self._variable is not None
            and (once := single_occurrence(g, self._variable)) is not None
        ):
            return self._compile(once)
        if g.is_Add or g.is_Mul:
            return _Node("add" if g.is_Add else "mul", tuple(map(self._compile, g.args)))
        if g.is_Pow:
            base, power = g.args
            if power.is_Integer:
                return _Node("power", (self._compile(base),), int(power))
            return _Node("real_power", (self._compile(base), self._compile(power)))
        if isinstance(g, sp.Integral):
            x, lower, upper = g.limits[0]
            if lower != 1 or len(g.limits) != 1 or symbols_of(g.function) - {x}:
                raise NotEnclosed
            return _Node(
                "integral", (self._compile(upper),), (_primitive(g.function, x), program(g.function, x))
            )
        if isinstance(g, Along):
            value, key, side, u = g.args
            if symbols_of(value) - {Y} or symbols_of(key) - {Y}:
                raise NotEnclosed
            return _Node("along", (self._compile(u),), (program(value, Y), program(key, Y), int(side)))
        if type(g).__name__ in NATIVE:
            return _Node(type(g).__name__, (self._compile(g.args[0]),))
        rewritten = in_basic_functions(g)
        if rewritten is None:
            raise NotEnclosed
        return self._compile(rewritten)

    def ball(self, x: arb | acb) -> Any:
        """The value at a real ball, or at a complex ball on which the expression is analytic."""
        if ctx.prec not in self._constants:
            self._constants[ctx.prec] = [
                constant(node.data) if node.op == "constant" else None for node in self._nodes
            ]
        values = list(self._constants[ctx.prec])
        for i, node in enumerate(self._nodes):
            op, args, _ = node
            if op == "constant":
                continue
            if op == "variable":
                value = x
            elif op == "mul":
                value = values[args[0]]
                for j in args[1:]:
                    value *= values[j]
            elif op == "add":
                value = values[args[0]]
                for j in args[1:]:
                    value += values[j]
            else:
                value = _scalar(node, values[args[0]], values[args[-1]])
            if not value.is_finite():
                raise NotEnclosed
            values[i] = value
        return values[-1]

    def series(self, x: arb_series, length: int) -> arb_series:
        """The composition with a Taylor series, to `length` coefficients."""
        result = self._series(x, length)[-1]
        if result is None:
            raise NotEnclosed
        return result

    def _series(self, x: arb_series, length: int) -> list[arb_series | None]:
        if length > ctx.cap:
            raise ValueError("Arb would cut the series short: use precision()")
        values: list[arb_series | None] = []
        for node in self._nodes:
            args = [values[i] for i in node.args]
            try:
                if node.op == "variable":
                    values.append(x)
                elif any(a is None for a in args):
                    values.append(None)
                else:
                    values.append(jets.checked(_jet(node, args, length)))
            except NotEnclosed:
                values.append(None)
        return values

    def range(self, box: Interval, taylor: bool = False) -> Interval:
        """The range over an interval. With `taylor`, each sum is also bounded by its Taylor form."""
        if taylor:
            middle = box.ball.mid()
            radius = max((box.hi - middle).upper(), (middle - box.lo).upper())
            centre = self._series(arb_series([middle, 1], prec=TAYLOR_ORDER), TAYLOR_ORDER)
            whole = self._series(arb_series([box.ball, 1], prec=TAYLOR_ORDER + 1), TAYLOR_ORDER + 1)
        values: list[Interval] = []
        for node in self._nodes:
            value = box if node.op == "variable" else _interval(node, [values[i] for i in node.args])
            if taylor and node.op == "add":
                value = value.meet(_sum_range([(values[i], centre[i], whole[i]) for i in node.args], radius))
            values.append(value)
        return values[-1]


@lru_cache(maxsize=2048)
def program(expression: sp.Expr, variable: sp.Symbol | None) -> Program:
    return Program(expression, variable)


def constant(expression: sp.Expr) -> arb:
    """A ball around an expression without free symbols, at the working precision."""
    return _constant(expression, ctx.prec)


@lru_cache(maxsize=16384)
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


@lru_cache(maxsize=256)
def _primitive(integrand: sp.Expr, x: sp.Symbol) -> Primitive:
    compiled = program(integrand, x)
    return Primitive(compiled.ball, compiled.range)


def _scalar(node: _Node, u: Any, v: Any = None) -> Any:
    op = node.op
    if op == "power":
        return integer_power(u, node.data)
    # On complex balls, stay clear of the branch cuts.
    if op in ("log", "real_power") and not u.real > 0:
        raise NotEnclosed
    if op == "atan" and not (abs(u.imag) < 1 or abs(u.real) > 0):
        raise NotEnclosed
    if op == "real_power":
        return (u.log() * v).exp()
    if op in NATIVE:
        return getattr(u, op)()
    if isinstance(u, acb):
        raise NotEnclosed
    if op == "integral":
        primitive, integrand = node.data
        return primitive(u.mid()) + integrand.ball(u) * (u - u.mid())
    return _interval(node, [Interval.around(u)]).ball


def _jet(node: _Node, args: list[Any], length: int) -> arb_series:
    op = node.op
    if op == "constant":
        return arb_series([constant(node.data)], prec=length)
    if op in ("add", "mul"):
        return reduce(add if op == "add" else mul, args)
    u = args[0]
    if op == "power":
        return jets.power(u, node.data)
    if op == "real_power":
        return (jets.checked(jets.apply("log", u)) * args[1]).exp()
    if op == "integral":
        slope = node.data[1].series(u, length) * u.derivative()
        return jets.with_constant(slope.integral(), _scalar(node, u[0]), length)
    if op == "along":
        value, key, direction = node.data
        y = solve(key.ball, direction, Interval.around(u[0])).ball
        rise = jets.with_constant(key.series(arb_series([y, 1], prec=length), length), arb(0), length)
        if not abs(rise[1]) > 0:
            raise NotEnclosed
        shift = jets.checked(rise.reversion())(jets.with_constant(u, arb(0), length))
        return value.series(jets.with_constant(shift, y, length), length)
    return jets.apply(op, u)


def _interval(node: _Node, args: list[Interval]) -> Interval:
    op = node.op
    if op == "constant":
        return Interval.around(constant(node.data))
    u = args[0]
    if op in ("add", "mul"):
        for v in args[1:]:
            u = u.plus(v) if op == "add" else u.times(v)
        return u
    if op == "power":
        return u.power(node.data)
    if op == "real_power":
        return u.real_power(args[1])
    if op == "integral":
        primitive, integrand = node.data
        slope = integrand.range(u)
        if slope.sign:
            return Interval.around(primitive(u.lo), primitive(u.hi))
        return Interval.around(primitive(u.lo)).plus(slope.times(Interval.around(arb(0), u.hi - u.lo)))
    if op == "along":
        value, key, direction = node.data
        return value.range(solve(key.ball, direction, u))
    return u.apply(op)


def _sum_range(terms: list[tuple[Interval, Any, Any]], radius: arb) -> Interval:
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
