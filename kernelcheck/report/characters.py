"""Characters that a format cannot hold: their spellings in ASCII and in TeX."""

import re
import unicodedata

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho varrho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθικλμνξπρϱστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", strict=True))

_RAISED, _LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿᵗˣᵃᵇᵏᵖᵘ", "₀₁₂₃₄₅₆₇₈₉₊₋ᵢₖₙ"
_RAISED_PLAIN, _LOWERED_PLAIN = "0123456789+-ntxabkpu", "0123456789+-ikn"
RAISE = str.maketrans(_RAISED_PLAIN, _RAISED)
LOWER = str.maketrans(_LOWERED_PLAIN, _LOWERED)
_LEVEL = str.maketrans(_RAISED + _LOWERED, _RAISED_PLAIN + _LOWERED_PLAIN)

# character: (ASCII, TeX in math mode)
_SYMBOLS = {letter: (name, "\\" + name) for name, letter in GREEK.items()} | {
    "ε": ("epsilon", r"\varepsilon"), "ϵ": ("epsilon", r"\epsilon"), "µ": ("mu", r"\mu"),
    "′": ("'", "'"), "″": ("''", "''"), "‴": ("'''", "'''"),
    "≤": ("<=", r"\le"), "≥": (">=", r"\ge"), "≠": ("!=", r"\ne"), "≈": ("~", r"\approx"),
    "≍": ("~", r"\asymp"), "∼": ("~", r"\sim"), "→": ("->", r"\to"), "↦": ("->", r"\mapsto"),
    "∞": ("inf", r"\infty"), "∫": ("int", r"\int"), "√": ("sqrt", r"\surd"), "∈": (" in ", r"\in"),
    "·": ("*", r"\cdot"), "×": ("x", r"\times"), "±": ("+-", r"\pm"), "−": ("-", "-"), "•": ("*", r"\bullet"),
    "⌈": ("ceil(", r"\lceil"), "⌉": (")", r"\rceil"), "⌊": ("floor(", r"\lfloor"), "⌋": (")", r"\rfloor"),
    "…": ("...", r"\ldots"), "∇": ("grad ", r"\nabla"), "∂": ("d", r"\partial"), "∪": ("U", r"\cup"),
    "½": ("1/2", r"\frac12"), "†": ("+", r"\dagger"), "‖": ("||", r"\Vert"), "∑": ("sum", r"\sum"),
}  # fmt: skip
# character: (ASCII, TeX in text mode)
_LETTERS = {
    "–": ("-", "--"), "—": ("--", "---"), "‘": ("'", "`"), "’": ("'", "'"), "“": ('"', "``"),
    "”": ('"', "''"), "§": ("S", r"\S{}"), "ß": ("ss", r"\ss{}"), "ø": ("o", r"\o{}"), "Ø": ("O", r"\O{}"),
    "ł": ("l", r"\l{}"), "Ł": ("L", r"\L{}"), "æ": ("ae", r"\ae{}"), "ı": ("i", r"\i{}"),
}  # fmt: skip
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
                    "`'^~=u.\"rHvc", strict=True))  # fmt: skip
_TEX_SPECIAL = {c: "\\" + c for c in "#%&_{}"} | {
    "$": r"\${}",
    "\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}", "`": r"\`{}",
    "<": "$<$", ">": "$>$", "|": "$|$", "[": "{[}", "]": "{]}", "*": "{*}", '"': "''",
}  # fmt: skip
_MATHEMATICS = re.compile(f"(?:√\\w?|[{''.join(_SYMBOLS)}{_RAISED}{_LOWERED}])+")


def printable(text: str) -> str:
    """One line, with control, direction and unassigned characters spelt out so that they do nothing."""
    if text.isprintable():
        return text
    line = re.sub(r"[ \t\r\n]+", " ", text)
    return "".join(
        c if c.isprintable() else " " if unicodedata.category(c) == "Zs" else _code(c) for c in line
    )


def to_ascii(text: str) -> str:
    """The text for a terminal that is not UTF-8: ψ″(t) ≥ √n becomes psi''(t) >= sqrt(n)."""
    text = re.sub(r"√([^\W_]+)", r"sqrt(\1)", text)
    text = re.sub(f"(?<=∫)[{_LOWERED}]", r"_\g<0>", text)
    text = re.sub(f"[{_RAISED}]+", r"^\g<0>", text).translate(_LEVEL)
    return "".join(c if c.isascii() else _ascii(c) for c in text)


def tex_text(text: str) -> str:
    """The text as ASCII that TeX prints and does not obey."""
    text = unicodedata.normalize("NFC", printable(text))
    pieces, end = [], 0
    for run in _MATHEMATICS.finditer(text):
        pieces += [*map(_tex_letter, text[end : run.start()]), f"${tex_math(run[0]).strip()}$"]
        end = run.end()
    return "".join([*pieces, *map(_tex_letter, text[end:])]).replace("$$", "")


def tex_math(text: str) -> str:
    """A name, a number or a run of mathematical characters, for TeX's math mode."""
    pieces = []
    previous = ""
    for piece in re.findall(f"√\\w|[{_RAISED}]+|[{_LOWERED}]+|[′″‴]+|.", text):
        script = "^" if piece[0] in _RAISED else "_" if piece[0] in _LOWERED else ""
        if (script or piece[0] in "′″‴") and previous in ("^", "_"):
            pieces.append("{}")  # TeX refuses a second script on one base
        if script:
            pieces.append(f"{script}{{{piece.translate(_LEVEL)}}}")
        elif piece[0] == "√" and piece[1:]:
            pieces.append(rf"\sqrt{{{tex_math(piece[1])}}}")
        elif piece[0] in _SYMBOLS:
            tex = "".join(_SYMBOLS[c][1] for c in piece)
            pieces.append(tex + " " * tex[-1].isalpha())
        elif piece.isascii() and (piece.isalnum() or piece in "+-=<>/.,()[]|*"):
            pieces.append(piece)
        else:
            pieces.append(rf"\mbox{{{_tex_letter(piece)}}}")
        previous = "^" if piece[0] in "′″‴" else script
    return "".join(pieces)


def _ascii(c: str) -> str:
    if spelling := _SYMBOLS.get(c) or _LETTERS.get(c):
        return spelling[0]
    return unicodedata.normalize("NFKD", c).encode("ascii", "ignore").decode() or _code(c)


def _tex_letter(c: str) -> str:
    if c.isascii():
        return _TEX_SPECIAL.get(c, c)
    if c in _LETTERS:
        return _LETTERS[c][1]
    base, *marks = list(unicodedata.normalize("NFD", c))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return "".join(map(_tex_letter, _ascii(c)))


def _code(c: str) -> str:
    return f"<U+{ord(c):04X}>"
