"""What a page puts around a formula: arrays, alignments, and the cells and rules of a table."""

import re
from dataclasses import replace
from itertools import pairwise

from kernelcheck.formula.lex.brackets import DEPTH, closing, cut
from kernelcheck.formula.lex.source import Source, Token, error_at

_BRACED = r"\s*\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_OPTION = (
    r"(?:\[\s*(?:[tbc]|!?[htbp]+|-?[\d.]+ *(?:pt|ex|em|mm|cm|in)|[\d.]*\\[a-z]+(?:width|amount|skip))\s*\])?"
)
_PLAIN = (
    "equation|subequations|align|aligned|flalign|split|gather|gathered|multline|multlined|eqnarray|"
    "displaymath|math|dmath|matrix|smallmatrix|center|table"
)
_COLUMNS = "array|subarray|alignat|alignedat|IEEEeqnarray|tabular|longtable"  # these take their layout
ENVIRONMENT = (
    rf"\\\\?begin\s*\{{(?:{_COLUMNS})\*?\}}\s*{_OPTION}{_BRACED}|\\\\?begin\s*\{{(?:{_PLAIN})\*?\}}{_OPTION}"
    rf"|\\\\?end\s*\{{(?:{_PLAIN}|{_COLUMNS})\*?\}}"
)
NEW_ROW = rf"\\\\(?![A-Za-z])\*?{_OPTION}|\\(?:cr|tabularnewline|newline)(?![A-Za-z]){_OPTION}"
RULE = (
    rf"\\\\?(?:hline|hdashline|(?:top|mid|bottom)rule|addlinespace)(?![A-Za-z]){_OPTION}"
    rf"|\\(?:c(?:line|midrule){_OPTION}(?:\([lr]*\))?|noalign|Xhline|specialrule{_BRACED * 2}){_BRACED}"
)
BLANK = (
    rf"\\(?:[hv]?phantom|(?:row|cell)color|[hv]space\*?|rule{_OPTION}{_BRACED}|multicolumn{_BRACED}){_BRACED}"
)

_INLINE = r"(?<!\$)\$[^$]+\$(?!\$)|\\\(.*?\\\)"
_CITATION = rf"\\(?:cite[a-z]*|ref|eqref)(?:\[[^]]*\])?{_BRACED}"
_GRID = re.compile(r"\\begin\s*\{(?:array|subarray|matrix|smallmatrix|tabular)")
_STARTS = ("WORD", "NUMBER", "OPEN", "FRAC", "ROOT", "INT", "SIGMA")


def without_page(text: str) -> str:
    """The text at the same length, with `;` between a table's cells and blanks for those that only label."""
    if brace := re.search(
        r"(?:\\left *)?\\(?:\{|lbrace)(?=[\s{]*\\begin\s*\{(?:array|aligned|matrix))", text
    ):
        if re.search(r"=[\s&]*$", text[: brace.start()]):
            advice = "A kernel must be one smooth formula."
            raise error_at(text, brace.start(), "A formula by cases is not supported", advice)
        if "\\right." in text:  # a system: the formula and its definitions
            text = text[: brace.start()] + _blank(brace[0]) + text[brace.end() :]
    outside = re.sub(_INLINE, lambda found: "$" * len(found[0]), text)
    dollars = outside != text
    if not (dollars or re.search(rf"{RULE}|\\begin\{{tabular", text)):
        return text
    if re.search(r"\\begin\s*\{(?:align|split|eqnarray)", outside):
        return text
    marks = [found.start() for found in re.finditer(r"(?<![=<>\\])(?<![=<>] )&(?! ?[=<>]|[a-z]+;)", outside)]
    cells = [text[a + 1 : b] for a, b in zip([-1, *marks], [*marks, len(text)], strict=True)]
    row = ""
    for cell in cells if marks else ():
        bare = re.sub(
            rf"{ENVIRONMENT}|{NEW_ROW}|{RULE}|{BLANK}|{_CITATION}|\\text(?:bf|it)|\\[()]|[$\s]", "", cell
        )
        words = dollars and not re.search(
            r"\$|\\\(|[-+*/^=<>\\]", re.sub(r"(?<=\w\w)-(?=[A-Za-z]{2})", "", bare)
        )
        number = re.fullmatch(r"\[[\d,–-]+\]|\(\d+\)" + ("" if row.strip(" ;") else r"|\d+\.?"), bare)
        order = re.match(r"(?:\\math[a-z]+)?\{?O\}?(?:\\left|\\[bB]igg?l?)?\(", bare)
        name = re.fullmatch(r"(?:\\psi|\\phi|\\varphi|ψ)[\w'{}^]*(?:\([a-z]\))?", bare)
        if words or number or order or not bare:
            row += _blank(cell) + " "
        else:
            row += cell + ("=" if name else ";")
    return row[:-1] or text


def _blank(text: str) -> str:
    return " " * len(text)


def without_cells(source: Source, tokens: list[Token]) -> list[Token]:
    """Drops the braces round a whole cell, and refuses cells that could be a product or a matrix."""
    dropped: set[int] = set()
    marked = [-1, *(i for i, token in enumerate(tokens) if token.text not in ("\n", "quad")), len(tokens)]
    edges = {-1, len(tokens), *(i for i in marked[1:-1] if tokens[i].kind in ("BREAK", "SEPARATOR"))}
    following, last = dict(pairwise(marked)), "RELATION"
    for before, i in pairwise(marked[:-1]):
        if tokens[i].text == "{" and tokens[end := closing(tokens, i)].text == "}":
            inside = tokens[i + 1 : end]
            whole = before in edges and following[end] in edges and len(cut(inside, "OVER")) == 1
            if not inside:  # Springer writes `= {} &`
                plain = before in edges or last == "RELATION"
            else:  # after `2 \\`, the braces of {t + 1} may be meant as brackets
                begins = last in ("RELATION", "SEPARATOR", "COMMA") or inside[0].kind == "SIGN"
                plain = whole and (begins or len(cut(inside, "RELATION", "IN")) > 1)
            if plain:
                dropped |= {i, end}
                edges |= {i, end}
        last = last if i in dropped or tokens[i].kind == "BREAK" else tokens[i].kind
    tokens = [token for i, token in enumerate(tokens) if i not in dropped]
    if _GRID.search(source.text):
        _refuse_stack(source, tokens)
    return tokens


def _refuse_stack(source: Source, tokens: list[Token]) -> None:
    gap, last, depth = None, "", 0
    for i, token in enumerate(tokens):
        if token.kind == "BREAK":
            gap = token if token.text in ("&", "\\\\") else gap
            continue
        if gap and last in ("WORD", "NUMBER", "CLOSE") and token.kind in _STARTS:
            row = cut([replace(t, kind="ROW") if t.text == "\\\\" else t for t in tokens[i:]], "ROW")[0]
            if depth or not any(t.kind in ("RELATION", "IN") for t in row):
                cause = "These two cells can be read as a product or as separate entries"
                raise source.error(gap, cause, "Give one formula, with an operator where it is broken.")
        gap, last, depth = None, token.kind, depth + DEPTH.get(token.kind, 0)
