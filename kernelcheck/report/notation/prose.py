"""The mathematics inside the prover's own sentences, so that it is typeset too. Not for a user's text."""

import re

from kernelcheck.report.characters import GREEK
from kernelcheck.report.notation.arrange import numeral, symbol
from kernelcheck.report.notation.tree import SPACE, Atom, Group, Index, Node, Power, Root, row, sign

_SPELLINGS = {" <= ": " ≤ ", " >= ": " ≥ ", " == ": " = ", "**": "^", "*": "·"}
_NAMED = "|".join(name for name in GREEK if len(name) > 2 or name == "pi")
_NUMBER = r"\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_TOKEN = re.compile(
    rf"(?P<word>(?:log|exp|sqrt|(?:sin|cos|tan|cot)h?|atan)(?![a-z]))"
    rf"|(?P<name>(?:{_NAMED}|[A-Za-z])(?![A-Za-z])(?:_\w*|\d+)?|[α-ωΓ-Ωϱ])(?P<primes>[′″‴]?)"
    rf"|(?P<number>{_NUMBER}|∞)|(?P<index>[₀-₉]+)|(?P<square>[²³])|(?P<mark>[-+/·(),⌈⌉⌊⌋|√^])"
)
_SIGNS = frozenset("<>≤≥=≈→+-")
# The article, bare numbers, and references such as (14-a) or (ii).
_WORDS = re.compile(r"[aAI]|\(?\d+\)?|\(?\d+-[a-z]\)?|\([ivx]+\)|\d+\.\d+|log|exp")


def prose(sentence: str) -> tuple[str | Node, ...]:
    for typed, printed in _SPELLINGS.items():
        sentence = sentence.replace(typed, printed)
    words = re.sub(r"\boo\b", "∞", sentence).split(" ")
    spans: list[str | Node] = []
    for i, word in enumerate(words):
        core = word.rstrip(".,;:")
        beside_sign = bool(_SIGNS & {*words[max(i - 1, 0) : i], *words[i + 1 : i + 2]})
        node: Node | None = sign(core) if core in _SIGNS else None
        if node is None and (beside_sign or not _WORDS.fullmatch(core)):
            node = _formula(core)
        if node is None or (core in _SIGNS and (not spans or isinstance(spans[-1], str))):
            spans.append(" " * bool(i) + word)
            continue
        if spans and not isinstance(last := spans[-1], str):
            spans[-1] = row(last, *([] if core in _SIGNS or words[i - 1] in _SIGNS else [SPACE]), node)
        else:
            spans += [" " * bool(i), node]
        if word != core:
            spans.append(word[len(core) :])
    return tuple(span for span in spans if span != "")


def _formula(word: str) -> Node | None:
    tokens = list(_TOKEN.finditer(word))
    if not word or "".join(token[0] for token in tokens) != word:
        return None
    levels: list[list[Node]] = [[]]
    for token in tokens:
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
