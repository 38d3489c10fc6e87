"""Reads back what `str` prints of a SymPy expression, for saved results."""

import re
from collections.abc import Mapping
from functools import cache
from itertools import accumulate
from types import MappingProxyType
from typing import Any

import lark
import sympy as sp

from kernelcheck.formula import symbols as shared
from kernelcheck.formula.build.builder import Builder, Refusal
from kernelcheck.formula.lex.source import error_at, quoted
from kernelcheck.formula.limits import SAVED
from kernelcheck.formula.names import ELEMENTARY
from kernelcheck.formula.work import SECONDS, bounded
from kernelcheck.support.errors import InputError

_GRAMMAR = r"""
?start: sum
?sum: product (SIGN product)*
?product: SIGN? power (OPERATOR power)*
?power: atom ("**" exponent)?
?exponent: power | SIGN power -> product
?atom: NUMBER | NAME | "(" sum ")" | call
call: NAME "(" sum ("," (sum | limits))* ")"
limits: "(" NAME "," sum "," sum ")"
SIGN: "+" | "-"
OPERATOR: /\*(?!\*)|\//
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?/
NAME: /[^\W\d]\w*/
%ignore " "
"""

_NAMES = {s.name: s for s in (shared.T, shared.X, shared.N, shared.THETA, shared.TAU, shared.EPSILON)}
_NAMES |= {"E": sp.E, "pi": sp.pi, "oo": sp.oo, "zoo": sp.zoo, "nan": sp.nan}
_OWN = (shared.PSI, shared.DPSI, shared.D2PSI, shared.D3PSI, shared.RHO, shared.VARRHO, shared.DECREASE)
_UNARY = ELEMENTARY | {f.__name__: f for f in (*_OWN, sp.Abs, sp.floor, sp.ceiling, sp.sign, sp.sinc)}


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, parser="lalr", maybe_placeholders=False)


def parse_expression(text: str, symbols: Mapping[str, sp.Symbol] = MappingProxyType({})) -> sp.Expr:
    """The expression that prints as `text`. A name that is not shared or in `symbols` is a real symbol."""
    if len(text) > SAVED.length:
        raise InputError(f"The expression has {len(text):,} characters; the limit is {SAVED.length:,}.")
    depths = accumulate(1 if bracket == "(" else -1 for bracket in re.findall(r"[()]", text))
    try:
        if max(depths, default=0) > SAVED.nesting:
            raise RecursionError
        tree = _parser().parse(text)
        return bounded(lambda: _Values(_NAMES | dict(symbols)).value(tree), 2 * SECONDS + len(text) / 500)
    except lark.UnexpectedInput as error:
        raise error_at(text, max(0, error.pos_in_stream or 0), "This is not SymPy's syntax") from None
    except RecursionError:
        raise InputError(f"{quoted(text)} is nested past the limit of {SAVED.nesting}.") from None
    except Refusal as refusal:
        raise InputError(f"{refusal}, in {quoted(text)}.") from None


class _Values:
    def __init__(self, known: Mapping[str, sp.Expr]) -> None:
        self.known = known
        self.build = Builder(SAVED, real=False)

    def value(self, node: Any) -> sp.Expr:
        if isinstance(node, lark.Token):
            if node.type == "NUMBER":
                return self.build.number(str(node))
            return self.known[node] if node in self.known else sp.Symbol(str(node), real=True)
        parts = node.children
        if node.data == "sum":
            pairs = zip(["+", *parts[1::2]], parts[::2], strict=True)
            return self.build.add(
                self.build.multiply([sp.Integer(f"{sign}1"), *self._factors(term, 1)]) for sign, term in pairs
            )
        if node.data == "product":
            return self.build.multiply(self._factors(node, 1))
        if node.data == "power":
            return self.build.power(self.value(parts[0]), self.value(parts[1]))
        if node.data == "call":
            return self._call(str(parts[0]), parts[1:])
        raise Refusal("Only an integral takes limits")

    def _factors(self, node: Any, exponent: int) -> list[sp.Expr]:
        """A product's factors, kept apart: built in pairs, 1/(2*(t + 1)) would become 1/(2*t + 2)."""
        if isinstance(node, lark.Token) or node.data != "product":
            value = self.value(node)
            return [value if exponent == 1 else self.build.power(value, sp.S.NegativeOne)]
        factors, side = [], exponent
        for part in node.children:
            kind = part.type if isinstance(part, lark.Token) else ""
            if kind == "SIGN":
                factors.append(sp.Integer(f"{part}1"))
            elif kind == "OPERATOR":
                side = -exponent if part == "/" else exponent
            else:
                factors += self._factors(part, side)
        return factors

    def _call(self, name: str, parts: list[Any]) -> sp.Expr:
        if name == "Integral" and len(parts) > 1:
            result = self.value(parts[0])
            for limits in parts[1:]:
                is_limits = getattr(limits, "data", "") == "limits"
                if not is_limits or not self.value(limits.children[0]).is_Symbol:
                    raise Refusal("An integral needs its variable and both limits")
                result = self.build.integral(result, *map(self.value, limits.children))
            return result
        arguments = [self.value(part) for part in parts]
        if name == "sqrt" and len(arguments) == 1:
            return self.build.power(arguments[0], sp.S.Half)
        if name in _UNARY and len(arguments) == 1:
            return self.build.apply(_UNARY[name], *arguments)
        if name in ("Max", "Min") and len(arguments) <= 20:
            try:
                return self.build.apply(sp.Max if name == "Max" else sp.Min, *arguments)
            except (ValueError, TypeError):
                raise Refusal(f"The arguments of {name} cannot be compared") from None
        raise Refusal(f"{quoted(name)} is not a known function of {len(arguments)} argument(s)")
