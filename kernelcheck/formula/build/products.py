"""Products and powers written without operators or brackets, which is where readings part.

Where two are plausible and differ, the formula is refused and both are shown.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from kernelcheck.formula import names
from kernelcheck.formula.build.builder import Builder, Refusal
from kernelcheck.formula.build.functions import apply
from kernelcheck.formula.lex.source import Source, Token
from kernelcheck.formula.parse.syntax import Node
from kernelcheck.formula.symbols import T

_BRACKETS = "Add brackets or operators to say which."


class Place(ABC):
    """Where a formula is being read."""

    source: Source
    builder: Builder

    @abstractmethod
    def value(self, node: Node) -> sp.Expr: ...

    @abstractmethod
    def defined(self, name: str, token: Token, arguments: list[sp.Expr]) -> sp.Expr | None:
        """The value of a function that the user or the context defines; None for any other."""

    @abstractmethod
    def integral(self, body: Node, name: str, lower: sp.Expr, upper: sp.Expr) -> sp.Expr: ...

    def function(self, token: Token, arguments: list[sp.Expr]) -> sp.Expr:
        own = self.defined(token.text, token, arguments)
        return own if own is not None else apply(self.builder, token.text, arguments)

    def script(self, node: Node) -> sp.Expr:
        """The value of a subscript or superscript, with its signs."""
        minuses = sum(part.text == "-" for part in node.parts[:-1])
        return (-1) ** minuses * self.value(node.parts[-1])

    def choose(
        self, first: Token, last: Token, one: sp.Expr, other: sp.Expr, advice: str = _BRACKETS
    ) -> None:
        """Refuses the text between two tokens, unless its two readings are the same."""
        if one != other:
            cause = f"{self.source.quote(first, last)} can be read as {_shown(one)} or as {_shown(other)}"
            raise self.source.error(first, cause, advice)

    def refuse_hidden_sum(self, node: Node) -> None:
        """TeX prints no braces, so a reader of the page sees 2{t - 1} as 2t - 1."""
        hidden = node.kind == "group" and node.text == "{" and node.operands[0].kind == "sum"
        if hidden and "\\" in self.source.text:
            text = self.source.quote(node.first, node.last)
            cause = f"{text} can be read in brackets or, as TeX prints it, without them"
            raise self.source.error(node.first, cause, "Use round brackets, or none.")


@dataclass(frozen=True)
class _Factor:
    operator: str  # `*`, `/`, `·`, or nothing for a factor that simply follows
    node: Node
    first: Token
    last: Token
    value: Any = None  # None until it is known: a bracket after a function is not a factor


def product(place: Place, node: Node) -> sp.Expr:
    factors: list[_Factor] = []
    operator, sign = "*", 1
    for part in node.parts:
        if part.kind != "token":
            factors.append(_Factor(operator, part, part.first, part.last))
            operator = ""
        elif part.first.kind == "SIGN":
            sign *= -1 if part.text == "-" else 1
        else:
            operator = part.text[-1]
    for before, after in zip(factors, factors[1:], strict=False):
        _refuse_unknown_call(place, before, after)
    # From the right, so that a function finds its argument complete: log log t.
    done: list[_Factor] = []
    for i in range(len(factors) - 1, -1, -1):
        factor = factors[i]
        if factor.node.kind == "head":
            done = _application(place, factor, done)
        elif i and factors[i - 1].node.kind == "head" and _base(factor.node).kind == "group":
            done.insert(0, factor)
        else:
            place.refuse_hidden_sum(factor.node)
            done.insert(0, replace(factor, value=place.value(factor.node)))
    if not place.source.mathematica:  # whose own rules leave no doubt
        for i in range(1, len(done)):
            _check_neighbours(place, done, i)
    return place.builder.multiply([sp.Integer(sign), *(_oriented(place, factor) for factor in done)])


def power(place: Place, node: Node) -> sp.Expr:
    base, *scripts = node.parts
    place.refuse_hidden_sum(base)
    build, value = place.builder, place.value(base)
    exponent = place.script(scripts[-1])
    for script in reversed(scripts[:-1]):
        minuses = sum(part.text == "-" for part in script.parts[:-1])
        exponent = (-1) ** minuses * build.power(place.value(script.parts[-1]), exponent)
    result = build.power(value, exponent)
    if place.source.mathematica or all(script.text == "**" for script in scripts):
        return result
    if len(scripts) > 1:  # MATLAB groups to the left, everyone else to the right
        left = value
        for script in scripts:
            left = build.power(left, place.script(script))
        place.choose(node.first, node.last, result, left)
    elif base.kind == "call" and base.text == "log" and _may_hold_power(base):
        inside = build.power(place.value(base.parts[1]), exponent)
        place.choose(node.first, node.last, result, place.function(base.first, [inside]))
    return result


def _may_hold_power(call: Node) -> bool:
    """Print has \\log(1 + t)^2 for both; code means one, and so does log(t)^2."""
    group = call.parts[1]
    if len(group.operands) != 1:
        return False
    inside = group.operands[0]
    if group.text == "{":
        return inside.kind != "group"
    return (call.first.command or group.first.spaced) and inside.kind not in ("name", "number")


def _base(node: Node) -> Node:
    return node.parts[0] if node.kind == "power" else node


def _oriented(place: Place, factor: _Factor) -> sp.Expr:
    return place.builder.power(factor.value, sp.S.NegativeOne) if factor.operator == "/" else factor.value


def _refuse_unknown_call(place: Place, before: _Factor, after: _Factor) -> None:
    """Nobody writes the product of h and t as h(t)."""
    group = _base(after.node)
    if before.node.kind == "name" and not after.operator and group.kind == "group" and group.text != "{":
        inside = group.operands
        if len(inside) > 1 or inside[0].kind == "name":
            name = before.node.text
            advice = f"Define it, as in `{name}(x) = ...`, or write a product with *."
            cause = (
                f"{place.source.quote(before.first, group.last)} calls {name}, which is not a known function"
            )
            raise place.source.error(before.first, cause, advice)


def _application(place: Place, head: _Factor, rest: list[_Factor]) -> list[_Factor]:
    """A function that carries a power or a base, or has no brackets, takes its argument from `rest`."""
    token, build = head.first, place.builder
    scripts = {part.kind: part for part in head.node.operands}
    if not rest or rest[0].operator:
        raise place.source.error(token, f"{place.source.quote(token)} has no argument")

    def applied(argument: sp.Expr) -> sp.Expr:
        value = place.function(token, [argument])
        if "sub" in scripts:
            if token.text != "log":
                raise place.source.error(token, f"{place.source.quote(token)} takes no subscript")
            value = build.divide(value, build.apply(sp.log, place.script(scripts["sub"])))
        if "sup" not in scripts:
            return value
        exponent = place.script(scripts["sup"])
        if exponent == -1:
            inverse = {"log": "exp", "exp": "log"}.get(token.text, "a" + token.text)
            other = sp.Function(inverse if inverse in names.ELEMENTARY else f"inverse_{token.text}")
            place.choose(
                token, rest[0].last, other(argument), build.power(value, exponent), "Write one of these."
            )
        return build.power(value, exponent)

    group = _base(rest[0].node)
    if rest[0].value is None:
        value = applied(place.value(group))
        if rest[0].node.kind == "power":
            raise place.source.error(token, f"{place.source.quote(token, rest[0].last)} has two powers")
        return [replace(head, last=rest[0].last, value=value), *rest[1:]]
    if rest[0].node.kind == "power" and group.kind in ("call", "frac"):  # tan h(t)^2
        outside = build.power(applied(place.value(group)), place.script(rest[0].node.parts[1]))
        place.choose(token, rest[0].last, applied(rest[0].value), outside)
    taken = 1
    while taken < len(rest) and _extends_argument(token, rest[taken - 1], rest[taken]):
        taken += 1
    argument = build.multiply(factor.value for factor in rest[:taken])
    if taken < len(rest) and _may_extend_argument(rest[taken - 1], rest[taken]):
        extra = _oriented(place, rest[taken])
        longer = build.multiply([argument, extra])
        try:
            one, other = build.multiply([applied(argument), extra]), applied(longer)
        except Refusal:  # such as tan(pi/2) times t
            unevaluated = sp.Function(token.text)
            one, other = unevaluated(argument) * extra, unevaluated(longer)
        place.choose(token, rest[taken].last, one, other)
    value = applied(argument)
    return [replace(head, last=rest[taken - 1].last, value=value), *rest[taken:]]


def _is_constant(factor: _Factor) -> bool:
    return factor.node.kind == "number" or (factor.node.kind == "name" and factor.value == sp.pi)


def _extends_argument(function: Token, before: _Factor, after: _Factor) -> bool:
    """sin 2t and tan πt, as everyone reads them."""
    follows = not after.operator and _base(after.node).kind == "name" and _is_constant(before)
    follows = follows and (before.node.kind == "name" or not after.first.spaced)
    logarithm = function.text == "log" and before.node.kind == "name"
    return follows and not logarithm and function.text not in ("sqrt", "cbrt")


def _may_extend_argument(before: _Factor, after: _Factor) -> bool:
    if _base(after.node).kind in ("head", "call", "integral", "series"):
        return False
    return after.operator in ("", "/") or (after.operator == "*" and _is_constant(before))


def _check_neighbours(place: Place, factors: list[_Factor], i: int) -> None:
    before, after, build = factors[i - 1], factors[i], place.builder
    exponent = _bare_exponent(before.node)
    if (
        exponent is not None
        and not after.first.spaced
        and _may_extend_exponent(place, before, exponent, after)
    ):
        script = before.node.parts[1]
        longer = build.multiply([place.script(script), _oriented(place, after)])
        one = build.multiply([before.value, _oriented(place, after)])
        place.choose(before.first, after.last, one, build.power(place.value(before.node.parts[0]), longer))
    if after.operator:
        return
    both = build.multiply([before.value, after.value])
    if after.node.kind == "number":  # text copied from a PDF loses its superscripts
        if before.node.kind == "number":
            raise place.source.error(
                after.first, "Two numbers stand side by side", "Put an operator between them."
            )
        place.choose(before.first, after.last, both, build.power(before.value, after.value))
    if not place.source.latex and not after.first.spaced and _may_be_exponent(before, after):
        place.choose(before.first, after.last, both, build.power(before.value, after.value))
    if before.node.kind == "number" and after.node.kind == "frac" and before.node.text.isdigit():
        digits = all(_plain(part).kind == "number" for part in after.node.operands)
        if digits and after.value < 1:
            place.choose(before.first, after.last, both, before.value + after.value)
    if before.operator == "/" and (place.source.latex or not _is_coefficient(factors[i - 2], before, after)):
        top = factors[i - 2]
        one = build.multiply([top.value, _oriented(place, before), after.value])
        place.choose(top.first, after.last, one, build.divide(top.value, both))


def _may_be_exponent(before: _Factor, after: _Factor) -> bool:
    """A product is written qt or (t - 1)e; tq and e(t - 1) may be powers that lost their superscript."""
    if before.node.kind != "name" or after.node.kind not in ("name", "group"):
        return False
    return before.value == sp.E or (before.value == T and after.node.kind == "name" and after.value.is_Symbol)


def _plain(node: Node) -> Node:
    return node.operands[0] if node.kind == "group" else node


def _bare_exponent(node: Node) -> Node | None:
    if node.kind != "power" or len(node.parts) != 2:
        return None
    exponent = node.parts[1].parts[-1]
    return exponent if exponent.kind in ("number", "name") else None


def _may_extend_exponent(place: Place, before: _Factor, exponent: Node, after: _Factor) -> bool:
    """e^2t, q^s(1 - t) and t^1/2."""
    if after.operator == "/":
        negative = len(before.node.parts[1].parts) > 2
        return exponent.text == "1" and (after.node.kind == "number" or not negative)
    if after.operator or place.source.latex:  # TeX's rule is known: one character
        return False
    euler = before.node.parts[0].text in names.EULER
    kind = _base(after.node).kind
    return after.node.kind == "name" or (kind in ("group", "call") and (euler or exponent.kind == "name"))


def _is_coefficient(top: _Factor, bottom: _Factor, after: _Factor) -> bool:
    """In `1/2 (t - 1)` and `6/pi tan(u)` the space sets a constant fraction apart."""
    return _is_constant(top) and _is_constant(bottom) and after.first.spaced and after.node.kind != "name"


def _shown(f: sp.Expr) -> str:
    text = str(f.xreplace({d: sp.Symbol(d.name, positive=True) for d in f.atoms(sp.Dummy)}))
    return text if len(text) <= 200 else text[:197] + "..."
