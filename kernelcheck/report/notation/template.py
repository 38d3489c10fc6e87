"""The fixed formulas of our own sentences, such as `√ψ(βt) ≤ β√ψ(t) + √ψ(β)`, as layout trees.

Each letter is a name. `^`, `_` and `√` take the next letter, number, call or bracket. A sign has a space
on each side. `{name}` stands for a tree that is handed in, and is given no brackets.
"""

import re
from collections.abc import Callable, Mapping

from kernelcheck.report.notation.tree import SPACE, Atom, Group, Index, Node, Power, Root, row, sign

_TOKEN = re.compile(r"\{\w+\}| [<>≤≥=→+-] |log|max|\d+|[ψρϱ][′″‴]?|.")
_CALLS = ("ψ", "ρ", "ϱ", "Ψ")


def fixed(text: str, letter: Callable[[str], Node], values: Mapping[str, Node]) -> Node:
    tokens = _TOKEN.findall(text)[::-1]

    def sequence() -> Node:
        nodes: list[Node] = []
        while tokens and (token := tokens.pop()) != ")":
            if token == "^":
                nodes[-1] = Power(nodes[-1], operand())
            elif token == "_":
                nodes[-1] = Index(nodes[-1], tokens.pop())
            elif token in "′″":
                nodes.append(Atom(token, "mark"))
            else:
                nodes.append(Root(operand(calls=True)) if token == "√" else single(token))
        return row(*nodes)

    def operand(calls: bool = False) -> Node:
        node = single(token := tokens.pop())
        if calls and token[0] in _CALLS and tokens[-1:] == ["("]:
            return row(node, single(tokens.pop()))
        return node.body if isinstance(node, Group) else node

    def single(token: str) -> Node:
        if token == "(":
            return Group(sequence())
        if token[0] == "{":
            return values[token[1:-1]]
        if token[0] == " ":
            return sign(token.strip()) if token.strip() else SPACE
        if token in ("log", "max"):
            return Atom(token, "word")
        if token.isdigit() or token == "∞":
            return Atom(token, "number")
        return letter(token) if token[0].isalpha() else Atom(token, "mark")

    return sequence()
