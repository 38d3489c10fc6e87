"""The mathematics inside the prover's own sentences, so that it is typeset too. Not for a user's text."""

import re

from kernelcheck.report.characters import GREEK, printable
from kernelcheck.report.notation.arrange import numeral, symbol
from kernelcheck.report.notation.tree import SPACE, Atom, Group, Index, Node, Power, Root, row, sign

_SPELLINGS = {" <= ": " ≤ ", " >= ": " ≥ ", " == ": " = ", "**": "^", "*": "·"}
_NAMED = "|".join(name for name in GREEK if len(name) > 2 or name == "pi")
_NUMBER = r"\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_SIGN = " [<>≤≥=≈→+-] "
_TOKEN = re.compile(
    rf"(?P<word>(?:log|exp|sqrt|(?:sin|cos|tan|cot)h?|atan)(?![a-z]))"
    rf"|(?P<name>(?:{_NAMED}|[A-Za-z])(?![A-Za-z])(?:_\w*|[0-9]+)?|[α-ωΓ-Ωϱ])(?P<primes>[′″‴]?)"
    rf"|(?P<number>{_NUMBER}|∞)|(?P<index>[₀-₉]+)|(?P<square>[²³])|(?P<mark>[-+/·(),⌈⌉⌊⌋|√^])"
    rf"|(?P<sign>{_SIGN})| "
)
_SIGNS = frozenset("<>≤≥=≈→+-")
# The article, bare numbers, and references such as (14-a) or (ii).
_WORDS = re.compile(r"[aAI]|\(?\d+\)?|\(?\d+-[a-z]\)?|\([ivx]+\)|\d+\.\d+|log|exp")


def prose(sentence: str) -> tuple[str | Node, ...]:
    sentence = re.sub(r"(\^|\*\*)(-\d+)", r"^(\2)", sentence)
    for typed, printed in _SPELLINGS.items():
        sentence = sentence.replace(typed, printed)
    words = re.sub(r"\boo\b", "∞", printable(sentence)).split(" ")
    marked = []  # each word, with NUL around what is mathematics
    for i, word in enumerate(words):
        core = word.rstrip(".,;:")
        beside_sign = bool(_SIGNS & {*words[max(i - 1, 0) : i], *words[i + 1 : i + 2]})
        is_math = core and not _TOKEN.sub("", core) and (beside_sign or not _WORDS.fullmatch(core))
        marked.append(f"\0{core}\0{word[len(core) :]}" if is_math and core not in _SIGNS else word)
    parts = re.sub(f"\0({_SIGN}| )\0", r"\1", " ".join(marked)).split("\0")
    return tuple(_formula(part) if i % 2 else part for i, part in enumerate(parts) if part)


def _formula(text: str) -> Node:
    levels: list[list[Node]] = [[]]
    for token in _TOKEN.finditer(text):
        nodes = levels[-1]
        if token[0] == "(":
            levels.append([])
        elif token[0] == ")" and len(levels) > 1 and nodes:
            levels.pop()
            levels[-1].append(Group(_bound(nodes)))
        elif token["index"] and nodes:
            nodes[-1] = Index(nodes[-1], "".join(str(ord(c) - ord("₀")) for c in token[0]))
        elif token["square"] and nodes:
            nodes[-1] = Power(nodes[-1], numeral("2" if token[0] == "²" else "3"))
        elif token["sign"] or token[0] == " ":
            nodes.append(sign(token[0].strip()) if token["sign"] else SPACE)
        elif token["name"]:
            nodes.append(Atom(token[0], "name") if token["primes"] else symbol(token[0]))
        elif token["number"]:
            nodes.append(numeral(token[0]))
        else:
            nodes.append(Atom(token[0], "word" if token["word"] else "mark"))
    opened = [node for nodes in levels for node in (Atom("(", "mark"), *([_bound(nodes)] if nodes else []))]
    return row(*opened[1:])


def _bound(nodes: list[Node]) -> Node:
    """The nodes, with each ^ and √ applied to what follows it."""
    found: list[Node] = []
    for node in nodes:
        inner = node.body if isinstance(node, Group) else node
        operand = not (isinstance(node, Atom) and node.kind == "mark")
        if operand and found[-1:] in ([Atom("√", "mark")], [Atom("sqrt", "word")]):
            found[-1] = Root(inner)
        elif operand and len(found) > 1 and found[-1] == Atom("^", "mark"):
            base = found[-2]
            found[-2:] = [Power(Group(base) if isinstance(base, Power) else base, inner)]
        else:
            found.append(node)
    return row(*found)
