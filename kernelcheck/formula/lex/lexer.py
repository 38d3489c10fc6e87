"""Text in any of the notations to one stream of tokens, with the typography taken out."""

import re
from dataclasses import replace

from kernelcheck.formula import names, notation
from kernelcheck.formula.lex import layout
from kernelcheck.formula.lex.characters import to_ascii
from kernelcheck.formula.lex.source import Source, Token, error_at, quoted
from kernelcheck.formula.limits import TYPED
from kernelcheck.support.errors import InputError

_SUBSCRIPT = r"(?:[\0 ]?_ ?(?:\{[\w\s,\\\0]*\}|\\[A-Za-z]+|[A-Za-z0-9]+))*"
_ACCENT = r"\\(?:wide|over)?(?P<accent>bar|line|tilde|hat)\s*(?P<brace>\{)?(?P<under>\\[A-Za-z]+|[A-Za-z])"
_RULES = {
    "SPACE": r"[ ~]+|\\[,;:! ]|\.\.\. *\n|\\\n|@\.|@__dot__|&nbsp;|" + layout.BLANK,
    "NOTHING": r"\0|\\(?:left|right)\.|\\(?:label|tag\*?)\{[^{}]*\}|(?:np|numpy|math|sp|sym|sympy|mp|mpmath"
    r"|jnp|torch|scipy|integrate|Math|special|SpecialFunctions|Base)\.(?=[A-Za-z])|std::"
    r"|(?<=[\w\0'])\.(?=\()|\.(?=\\surd)|::\w+",  # Julia's log.(t) and t::Real
    "RULE": layout.RULE,
    "ROW": layout.NEW_ROW,
    # A comment must look like one: t % 2 is not t.
    "COMMENT": r"[%#]+(?= *(?:\n|$|[^\n]*[A-Za-z]{3,} +[A-Za-z]|[A-Za-z]{4,} *(?:\n|$)))[^\n]*",
    "LETTER": r"\\\[[A-Z][a-z]+(?:[A-Z][a-z]*)?\]",
    "BREAK": r"\n|&amp;|&+|\$+|\\[\[\]()]|" + layout.ENVIRONMENT,
    "NUMBER": r"(?:\d+\{,\}\d+|\d+\.(?![.*/^])\d*|\.\d+|\d+)(?:(?:[eE]|\*\^)[-+]?\d+)?",
    "DEFINED": r"\\(?:stackrel|overset)\{(?:[^{}]|\{\w*\})*\}\{=\}",
    "ACCENT": _ACCENT + r"(?(brace)\})" + _SUBSCRIPT,
    "COMMAND": r"\\\\?[A-Za-z]+",
    "WORD": r"[A-Za-z][A-Za-z0-9]*",
    "SIGN": r"\.?(?:\+|-(?!>))",
    "CARET": r"\.?(?:\*\*|\^)",
    "TIMES": r"\.?\*",
    "SLASH": r"\.?/",
    "OPEN": r"[(\[{]|\\\{",
    "CLOSE": r"[)\]}]|\\\}",
    "THEN": r"==>",
    "RELATION": r"<=|>=|=>|=<|==|[:.]=|!=|[<>=]",
    "COMMA": r",",
    "SEPARATOR": r";",
    "UNDER": r"_",
    "PRIME": r"'",
    "ARROW": r"->",
    "COLON": r":",
    "AT": r"@",
    "DOTS": r"\.\.",
    "STOP": r"\.",
}
_TOKEN = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _RULES.items()))
_SCRIPTS = re.compile(_SUBSCRIPT)

_COMMANDS = {
    "frac dfrac tfrac cfrac nicefrac sfrac": ("FRAC", "frac"), "over": ("OVER", "over"),
    "sqrt": ("ROOT", "sqrt"), "surd": ("WORD", "sqrt"), "int intop": ("INT", "int"),
    "cdot times ast cdotp": ("TIMES", "·"), "div slash": ("SLASH", "/"), "prime": ("PRIME", "'"),
    "le leq leqslant leqq": ("RELATION", "<="), "ge geq geqslant geqq": ("RELATION", ">="),
    "lt": ("RELATION", "<"), "gt": ("RELATION", ">"), "ne neq": ("RELATION", "!="),
    "coloneqq coloneq triangleq equiv doteq": ("RELATION", "=="), "in": ("IN", "in"),
    "mapsto to": ("ARROW", "->"), "infty": ("WORD", "oo"), "dd": ("WORD", "d"), "uppi": ("WORD", "pi"),
    "lbrace": ("OPEN", "\\{"), "rbrace": ("CLOSE", "\\}"), "lbrack": ("OPEN", "["), "rbrack": ("CLOSE", "]"),
    "forall": ("SEPARATOR", "for"), "land wedge": ("SEPARATOR", "and"),
    "Rightarrow Longrightarrow implies": ("SEPARATOR", "then"), "quad qquad eqno hfill": ("BREAK", "quad"),
    "sum": ("SIGMA", "sum"), "underset": ("STACK", "_"), "overset": ("STACK", "^"),
    "ldots dots cdots": ("ELLIPSIS", "..."),
    "mathrm operatorname text textrm textit textnormal mbox hbox mathit mathbf mathsf mathcal mathbb mathop "
    "boldsymbol bm rm it bf cal": ("STYLE", ""),
    "left right big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr Biggl Biggr mleft mright limits nolimits "
    "displaystyle textstyle scriptstyle nonumber notag thinspace enspace "
    "ensuremath small footnotesize centering strut mathstrut smallskip medskip": ("NOTHING", ""),
}  # fmt: skip
COMMANDS = {name: meaning for group, meaning in _COMMANDS.items() for name in group.split()}
_PROSE = dict.fromkeys(("for", "all", "any", "every", "if", "when"), "for")
_PROSE |= {"where": "with", "with": "with", "and": "and", "then": "then", "implies": "then"}
_RELATIONS = {"=": "==", ":=": "==", ".=": "==", "=<": "<="}
_ADVICE = {
    "|": "An absolute value is not smooth, so a kernel cannot use one.",
    "!": "Factorials are not supported.",
    "%": "Remainders and percentages are not supported.",
}


def is_command(name: str) -> bool:
    """Whether a formula may hold a backslash followed by this name."""
    return any(name in table for table in (COMMANDS, names.GREEK, names.VARIANTS, names.SPELLINGS))


def tokenize(text: str) -> tuple[Source, list[Token]]:
    if len(text) > TYPED.length:
        raise InputError(f"The formula has {len(text):,} characters; the limit is {TYPED.length:,}.")
    _refuse_swallowed_backslash(text)
    text = text.strip()
    if len(text) > 1 and text[0] + text[-1] in ('""', "''", "“”", "‘’", "``"):
        text = text[1:-1]
    latex = bool(re.search(r"\\[A-Za-z]|\^\{|\$", text))
    calls = re.findall(r"\b([A-Z][A-Za-z]+)\[", text)
    source = Source(
        text, latex, not re.search(r"\\[A-Za-z]|\$", text) and any(map(names.function_name, calls))
    )
    tokens = _unstyled(_scan(source))
    return source, layout.without_cells(source, tokens) if notation.in_force(notation.TABLE_CELLS) else tokens


def _refuse_swallowed_backslash(text: str) -> None:
    found = re.search(r"\t(?:an|imes|ext|au|frac|heta)|\frac|\r(?:ight|ho)|\var[a-z]", text)
    if found:
        cause = f"A backslash has turned into the control character {found[0][0]!r}"
        raise error_at(text, found.start(), cause, "In Python, write LaTeX in a raw string: r'...'.")


def _scan(source: Source) -> list[Token]:
    text = layout.without_page(source.text) if notation.in_force(notation.TABLE_CELLS) else source.text
    if re.search(r"@\.|\w\.\(| \.[-+] ", text):  # Julia, where 1//2 is a half and not Python's 0
        text = re.sub(r"(?<![/^\w.])(?<![/^] )(\d+)//(\d+)(?![\w.^(])", r"\1/ \2", text)
    plain, offsets = to_ascii(text)
    tokens: list[Token] = []
    position, spaced = 0, False
    while position < len(plain):
        found = _TOKEN.match(plain, position)
        if not found:
            character = plain[position]
            cause = f"A formula cannot hold {quoted(character)}"
            raise error_at(source.text, offsets[position], cause, _ADVICE.get(character, ""))
        end = found.end()
        token = Token(str(found.lastgroup), found[0], offsets[position], offsets[end - 1] + 1, spaced)
        token = _classified(source, token, found)
        if token.kind == "WORD" and token.text.lower() not in ("log", "ln"):
            script = _SCRIPTS.match(plain, end)
            if script and script[0]:
                end = script.end()
                token = replace(token, text=token.text + _subscript(script[0]), end=offsets[end - 1] + 1)
        position = end
        if token.kind not in ("SPACE", "COMMENT", "NOTHING"):
            tokens.append(token)
        if token.kind not in ("NOTHING", "STYLE"):
            spaced = token.kind in ("SPACE", "COMMENT", "BREAK")
    return tokens


def _subscript(text: str) -> str:
    return re.sub(r"\\(?:mathrm|text|rm)|[^\w]", "", text)


def _classified(source: Source, token: Token, found: re.Match[str]) -> Token:
    kind, text = token.kind, token.text
    if kind == "COMMAND":
        return _command(source, token, text.lstrip("\\"))
    if kind == "LETTER":  # Mathematica's \[Sigma]
        name = text[2:-1].removeprefix("Curly").removeprefix("Exponential")
        return _command(source, token, name[7:] if name.startswith("Capital") else name.lower())
    if kind == "ACCENT":
        name = found["under"].lstrip("\\") + found["accent"].replace("line", "bar")
        return replace(token, kind="WORD", text=name + _subscript("".join(text.partition("_")[1:])))
    prose = kind == "WORD" and text[0].lower() + text[1:] in _PROSE and notation.in_force(text)
    if kind == "THEN" or prose:
        return replace(token, kind="SEPARATOR", text=_PROSE.get(text.lower(), "then"))
    if kind == "WORD" and text == "in":
        return replace(token, kind="IN")
    if kind == "WORD":
        return replace(token, text=names.VARIANTS.get(text, text))
    if kind == "NUMBER":
        return replace(token, text=text.replace("{,}", ".").replace("*^", "e"))
    if kind == "RULE":
        return replace(token, kind="SEPARATOR")
    if kind == "ROW":
        return replace(token, kind="BREAK", text="\\\\")
    if kind == "SIGN" or text == "&amp;":
        return replace(token, text=text[-1] if kind == "SIGN" else "&")
    if kind == "DEFINED":
        return replace(token, kind="RELATION", text="==")
    if kind == "CARET" and text == ".**":  # Python's 2.**t
        return replace(token, text="**")
    if kind == "RELATION":
        return replace(token, text=_RELATIONS.get(text, text))
    return token


def _command(source: Source, token: Token, name: str) -> Token:
    if name in COMMANDS:
        return replace(token, kind=COMMANDS[name][0], text=COMMANDS[name][1], command=True)
    if is_command(name) or name == "e":
        return replace(token, kind="WORD", text=names.VARIANTS.get(name, name), command=True)
    if name in names.UNSUPPORTED or name in ("begin", "lvert", "vert", "lim", "lfloor", "lceil"):
        advice = "A kernel must be one smooth formula in the elementary functions and their integrals."
        raise source.error(token, f"\\{name} is not supported", advice)
    known = ["\\" + word for word in (*names.ELEMENTARY, "ln", *COMMANDS, *sorted(names.GREEK))]
    raise source.error(token, f"Unknown command {source.quote(token)}", names.suggestion("\\" + name, known))


def _unstyled(tokens: list[Token]) -> list[Token]:
    """Drops fonts. The braces of \\mathrm{e} and {\\rm tg} go too; those of t^\\mathrm{pq} still group."""
    dropped = {i for i, token in enumerate(tokens) if token.kind == "STYLE"}
    for i in sorted(dropped):
        for start in (i + 1, i - 1):
            if not 0 <= start < len(tokens) or tokens[start].text != "{":
                continue
            end = next((j for j in range(start + 1, len(tokens)) if tokens[j].kind in ("OPEN", "CLOSE")), 0)
            inside = [token for token in tokens[start + 1 : end] if token.kind != "STYLE"]
            if end and tokens[end].text == "}" and _is_one_unit(inside):
                dropped |= {start, end}
                start, end = min(start, i) - 1, end + 1
                operator = len(inside) == 1 and (inside[0].text == "d" or names.function_name(inside[0].text))
                while (
                    operator
                    and start >= 0
                    and end < len(tokens)
                    and tokens[start].text + tokens[end].text == "{}"
                ):
                    dropped |= {start, end}  # {\mathrm{d}} and {{\mathrm{erf}}}
                    start, end = start - 1, end + 1
            break
    return [token for i, token in enumerate(tokens) if i not in dropped]


def _is_one_unit(tokens: list[Token]) -> bool:
    if len(tokens) == 1 and tokens[0].kind == "SIGMA":
        return True
    if len(tokens) == 1 and tokens[0].kind == "WORD":
        word = tokens[0]
        whole = word.command or word.text in names.GREEK or names.function_name(word.text) is not None
        return whole or len(word.text) == 1 or word.text[0] == "d"
    return not tokens or any(token.kind in ("SEPARATOR", "COMMA", "STOP", "IN") for token in tokens)
