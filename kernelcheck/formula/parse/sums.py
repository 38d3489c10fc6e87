"""Brings every notation for a finite sum to one form: SUM {first} {last} term.

The SUM token's text is the index.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from kernelcheck.formula import notation
from kernelcheck.formula.lex.brackets import closing, cut
from kernelcheck.formula.lex.source import Source, Token

_CALLS = ("sum", "nsum", "fsum", "symsum", "summation", "add")
_FORMS = "Write it as \\sum_{j=1}^{3} or as Sum(f, (j, 1, 3))."
_WHOLE = re.compile(r"in(?:N_?0?|Z)(?:[_^](?:[+*·0]|\{[+*·0]\}))*|==(?:\d,){2,3}\.\.\.")

Run = list[Token]


def with_sums(source: Source, tokens: Run) -> Run:
    tokens = _plain_signs(source, tokens)
    for i in range(len(tokens) - 1, -1, -1):  # inner sums first
        token, after = tokens[i], tokens[i + 1 : i + 2]
        called = token.kind == "WORD" and token.text.lower() in _CALLS and notation.in_force(token.text)
        lettered = called or token.text == "Sigma"  # a name, unless its scripts say j = 1
        scripted = lettered and any(t.kind == "RELATION" for t in tokens[i : _after_scripts(tokens, i + 1)])
        if token.kind == "SIGMA" or scripted:
            tokens = tokens[:i] + _sign(source, token, tokens[i + 1 :])
        elif called and after and after[0].kind == "OPEN":
            end = closing(tokens, i + 1)
            rest = tokens[end + 1 :]
            done = 4 * (_text(rest[:4]) == ".doit()")
            whole = _call(source, token, tokens[i + 2 : end])
            brackets = replace(token, kind="OPEN", text="("), replace(tokens[end], text=")")
            tokens = [*tokens[:i], brackets[0], *whole, brackets[1], *rest[done:]]
    return _without_whole_numbers(tokens)


def counters(tokens: Sequence[Token]) -> set[str]:
    """The names in the limits of sums."""
    starts = [i for i, token in enumerate(tokens) if token.kind == "SUM"]
    limits = (t for i in starts for t in tokens[i + 1 : closing(tokens, closing(tokens, i + 1) + 1)])
    return {token.text for token in limits if token.kind == "WORD"}


def _plain_signs(source: Source, tokens: Run) -> Run:
    """Equation editors write {\\sum_a^b} and \\underset{a}{\\overset{b}{\\sum}}."""
    for i in range(len(tokens) - 2, -1, -1):
        token = tokens[i]
        if token.text == "{" and tokens[i + 1].kind == "SIGMA":
            end = _after_scripts(tokens, i + 2)
            if _text(tokens[end : end + 1]) == "}":
                tokens = tokens[:i] + tokens[i + 1 : end] + tokens[end + 1 :]
        elif token.kind == "STACK":
            end = closing(tokens, i + 1) + 1
            if [t.kind for t in tokens[end : end + 1]] != ["SIGMA"]:
                raise source.error(token, f"{source.quote(token)} can only set a limit of a sum")
            script = replace(token, kind="UNDER" if token.text == "_" else "CARET")
            tokens = [*tokens[:i], tokens[end], script, *tokens[i + 1 : end], *tokens[end + 1 :]]
    return tokens


def _after_scripts(tokens: Run, i: int) -> int:
    while i + 1 < len(tokens) and tokens[i].kind in ("UNDER", "CARET"):
        i = closing(tokens, i + 1) + 1
    return i


def _sign(source: Source, sigma: Token, rest: Run) -> Run:
    """\\sum_{j=1}^{m} and \\sum_{1 \\le j \\le m}."""
    scripts: dict[str, Run] = {}
    while len(rest) > 1 and rest[0].kind in ("UNDER", "CARET") and rest[0].kind not in scripts:
        script = rest[1]
        if source.latex and script.kind in ("WORD", "NUMBER") and script.text[1:] and not script.command:
            if script.kind == "NUMBER":
                cause = f"The limit can be read as {script.text} or, as TeX prints it, as {script.text[0]}"
                raise source.error(script, cause, "Put it in braces.")
            following = replace(script, text=script.text[1:], start=script.start + 1)
            script = replace(script, text=script.text[0], end=script.start + 1)
            rest = [rest[0], script, following, *rest[2:]]
        end = closing(rest, 1)
        inside = rest[1 : end + 1]
        while len(inside) > 1 and inside[0].kind == "OPEN" and closing(inside, 0) == len(inside) - 1:
            inside = inside[1:-1]
        scripts[rest[0].kind], rest = inside, rest[end + 1 :]
    below, above = scripts.get("UNDER", []), scripts.get("CARET", [])
    sides, relations = cut(below, "RELATION"), [t.text for t in below if t.kind == "RELATION"]
    if relations == ["=="] and len(sides) == 2:
        last = above[2:] if _text(above[:2]) == _text(below[:2]) else above  # ^{j=m}
        return _head(source, sigma, sides[0], sides[1], last) + rest
    if len(relations) == 2 == len(sides) - 1 and {*relations} <= {"<", "<="} and not above:
        first = _shifted(sigma, sides[0], "+") if relations[0] == "<" else sides[0]
        last = _shifted(sigma, sides[2], "-") if relations[1] == "<" else sides[2]
        return _head(source, sigma, sides[1], first, last) + rest
    raise source.error(sigma, "A sum needs its index and both limits", _FORMS)


def _call(source: Source, word: Token, inside: Run) -> Run:
    """SymPy, Mathematica, MATLAB, Maple, and the generators of Python and Julia."""
    if inside and inside[0].text == "[" and closing(inside, 0) == len(inside) - 1:
        inside = inside[1:-1]
    term, *loops = cut(inside, "SEPARATOR")
    if loops and all(len(loop) > 2 and loop[1].text in ("in", "==") for loop in loops):
        limits = [[loop[:1], *_range(word, loop[2:])] for loop in loops]
    else:
        term, *rest = cut(inside, "COMMA")
        if len(term) > 2 and term[1].kind == "ARROW" and len(rest) == 1:  # sum(j -> f, 1:m)
            term, limits = term[2:], [[term[:1], *_range(word, rest[0])]]
        elif all(part and part[0].kind == "OPEN" and closing(part, 0) == len(part) - 1 for part in rest):
            limits = [cut(part[1:-1], "COMMA") for part in rest]
            if word.text.endswith("Sum") and rest and rest[0][0].text == "{":  # {j, m} starts at 1
                limits = [[a[0], [_number(word)], a[1]] if len(a) == 2 else a for a in limits]
            else:
                limits.reverse()  # SymPy names the innermost first
        elif len(rest) == 2 and rest[1] and rest[1][0].text == "[":  # symsum(f, j, [1, m])
            limits = [[rest[0], *cut(rest[1][1:-1], "COMMA")]]
        else:
            limits = [[side for part in rest for side in cut(part, "RELATION", "DOTS")]]
    if not limits or not term or any(len(limit) != 3 for limit in limits):
        raise source.error(word, "A sum needs its term, its index and both limits", _FORMS)
    return [token for limit in limits for token in _head(source, word, *limit)] + _grouped(term)


def _range(word: Token, tokens: Run) -> list[Run]:
    """The first and last of 1:m or range(1, m + 1)."""
    if _text(tokens[:2]) not in ("range(", "arange(") or closing(tokens, 1) != len(tokens) - 1:
        return cut(tokens, "COLON")
    *start, stop = cut(tokens[2:-1], "COMMA")
    return [*(start or [[_number(word, "0")]]), _shifted(word, stop, "-")]


def _head(source: Source, sign: Token, index: Run, first: Run, last: Run) -> Run:
    if len(index) != 1 or index[0].kind != "WORD" or not first or not last:
        raise source.error(sign, "A sum needs its index and both limits", _FORMS)
    return [replace(sign, kind="SUM", text=index[0].text), *_grouped(first), *_grouped(last)]


def _without_whole_numbers(tokens: Run) -> Run:
    """`m in N` and `m = 1, 2, …` say nothing new of a limit."""
    counted = counters(tokens)
    for i in range(len(tokens) - 3, -1, -1):
        for end in range(min(i + 12, len(tokens)), i + 2, -1) if tokens[i].text in counted else ():
            if _WHOLE.fullmatch(_text(tokens[i + 1 : end])):
                tokens = tokens[:i] + tokens[end:]
                break
    return tokens


def _grouped(tokens: Run) -> Run:
    opening = replace(tokens[0], kind="OPEN", text="(", spaced=True)
    return [opening, *tokens, replace(tokens[-1], kind="CLOSE", text=")")]


def _shifted(at: Token, tokens: Run, sign: str) -> Run:
    return tokens and [*tokens, replace(at, kind="SIGN", text=sign, spaced=True), _number(at)]


def _number(at: Token, text: str = "1") -> Token:
    return replace(at, kind="NUMBER", text=text)


def _text(tokens: Iterable[Token]) -> str:
    return "".join(token.text for token in tokens)
