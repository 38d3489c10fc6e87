"""Unicode mathematics spelt in ASCII and LaTeX, remembering where each character came from."""

import unicodedata
from itertools import groupby

from kernelcheck.formula.lex.source import error_at
from kernelcheck.formula.names import greek_name

JOIN = "\0"  # ends a name without counting as a space

_SPELT = {
    "−–—‐‑‒﹣": "-", "·⋅×∗∙•✕⨯": "*", "÷∕⁄ᐟ": "/", "ˆ˄": "^", "′’ʹ´": "'", "″": "''", "‴": "'''",
    "≤⩽≦": "<=", "≥⩾≧": ">=", "≠": "!=", "≔≝≜≡": "=", "→↦": "->", "∞": "\\infty\0", "∈∊": "\\in\0",
    "∀": "\\forall\0", "∫": "\\int\0", "√": "\\surd\0", "∛": "\\cbrt\0", "ℓ": "\\ell\0", "…": "...",
    "∑": "\\sum\0", "⇒⟹": "\\implies\0", "〖": "(", "〗": ")", "\u2028\u2029\x85\r": "\n", "\t\f\v": " ",
    "\u2061\u2062\u200b\u200c\u200d\u2060\ufeff\u200e\u200f▒": JOIN,
}  # fmt: skip
_TABLE = {character: spelt for group, spelt in _SPELT.items() for character in group}


def to_ascii(text: str) -> tuple[str, list[int]]:
    """The text in ASCII, and for each of its characters the offset in the original."""
    pieces: list[tuple[str, int]] = []
    for script, group in groupby(enumerate(text), lambda pair: _script(pair[1])):
        run = list(group)
        if script:
            pieces.append((script + "{", run[0][0]))
        pieces += [(_spell(text, offset), offset) for offset, _ in run]
        if script:
            pieces.append(("}", run[-1][0]))
    return "".join(piece for piece, _ in pieces), [offset for piece, offset in pieces for _ in piece]


def _script(character: str) -> str:
    # Unicode's own folding would turn t² into t2.
    tag = unicodedata.decomposition(character)
    if tag.startswith("<super>") or character == "ᐟ":
        return "^"
    return "_" if tag.startswith("<sub>") else ""


def _spell(text: str, offset: int) -> str:
    character = text[offset]
    if character in _TABLE:
        return _TABLE[character]
    if " " <= character <= "~" or character == "\n":
        return character
    if name := greek_name(character):
        return f"\\{name}{JOIN}"
    folded = unicodedata.normalize("NFKC", character)
    top, _, bottom = folded.partition("⁄")
    if top and bottom:
        return f"\\frac{{{top}}}{{{bottom}}}"
    if folded in _TABLE:
        return _TABLE[folded]
    if len(folded) == 1 and " " <= folded <= "~":
        return folded
    name = unicodedata.name(character, "").lower() or "a control character"
    advice = "In Python, write LaTeX in a raw string: r'...'." if character in "\a\b" else ""
    raise error_at(text, offset, f"A formula cannot hold U+{ord(character):04X}, {name}", advice)
