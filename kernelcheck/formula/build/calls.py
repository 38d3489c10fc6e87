"""Calls with brackets, among them the ways that programming languages write an integral."""

import sympy as sp

from kernelcheck.formula.build.builder import Refusal
from kernelcheck.formula.build.products import Place
from kernelcheck.formula.parse.syntax import Node
from kernelcheck.formula.symbols import T


def call(place: Place, node: Node) -> sp.Expr:
    entries = node.parts[1].operands
    if len(entries) == 1 and entries[0].kind == "group" and node.parts[1].text == "{":
        entries = entries[0].operands
    if node.text == "integral":
        return _integral(place, entries)
    arguments = [place.value(entry) for entry in entries]
    if node.text == "log" and len(arguments) == 2:
        square = node.parts[1].text == "["
        if square and place.source.mathematica:  # which puts the base first
            arguments.reverse()
        elif square or T in arguments[1].free_symbols or arguments[0].is_number > arguments[1].is_number:
            # So does Julia, but Python puts it last.
            one, other = (place.function(node.first, order) for order in (arguments, arguments[::-1]))
            place.choose(node.first, node.last, one, other, "Write it as a quotient of logarithms.")
    return place.function(node.first, arguments)


def _integral(place: Place, entries: tuple[Node, ...]) -> sp.Expr:
    body, *rest = entries
    if len(rest) == 1 and rest[0].kind == "group":  # SymPy and Mathematica
        rest = list(rest[0].operands)
    if body.kind == "bind" and len(rest) == 2:  # MATLAB and SciPy
        name, body = body.text, body.operands[0]
    elif len(rest) == 3 and rest[0].kind == "name":
        name = rest[0].text
    else:
        raise Refusal("An integral needs its variable and both limits, as in Integral(f, (x, 1, t))")
    return place.integral(body, name, place.value(rest[-2]), place.value(rest[-1]))
