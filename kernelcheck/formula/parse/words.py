"""Decides what each word is: a name, a function, or several of them written together (`qt`, `logt`)."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from kernelcheck.formula import names, notation
from kernelcheck.formula.lex.brackets import closing
from kernelcheck.formula.lex.source import Source, Token
from kernelcheck.formula.parse.clauses import Tokens
from kernelcheck.formula.parse.heads import binder, primes

_DERIVATIVES = ("psi", "dpsi", "d2psi", "d3psi")
_OPERAND_ENDS = ("NUMBER", "NAME", "CLOSE")
_JOINED = frozenset((*names.ELEMENTARY, "ln", "sqrt", "arctan", "ctg"))  # may be run into their neighbours


@dataclass(frozen=True)
class Vocabulary:
    """The names in force, under `names.key`."""

    values: Mapping[str, str]  # parameters, variables and defined constants
    functions: Mapping[str, str]  # defined functions
    special: frozenset[str] = frozenset()  # psi, rho or O: functions only where a bracket follows


def resolve(source: Source, tokens: Tokens, vocabulary: Vocabulary) -> list[Token]:
    """Tokens for the grammar: every WORD becomes NAME, FUNCTION, CALL, BIND or END."""
    marked = _differentials(source, _special(source, _bound(tokens), vocabulary), vocabulary)
    marked = _sympy_numbers(marked, vocabulary)
    values = {key: key for key in _standalone(marked)} | dict(vocabulary.values)
    indices = {token.text for token in marked if token.kind == "SUM"}
    values |= {names.key(index): index for index in indices}
    vocabulary = replace(vocabulary, values=values)
    result: list[Token] = []
    for i, token in enumerate(marked):
        called = i + 1 < len(marked) and marked[i + 1].kind == "OPEN"
        if token.kind == "WORD" and token.text.partition("_")[2] in indices:  # q_j is not q*j
            token = replace(token, kind="NAME")
        result += _word(source, token, called, vocabulary) if token.kind == "WORD" else [token]
    result = _integrals(source, _single_arguments(result))
    for i, token in enumerate(result[:-1]):
        if token.kind == "FUNCTION" and result[i + 1].kind == "OPEN":
            result[i] = replace(token, kind="CALL")
        elif token.kind == "ROOT" and result[i + 1].text == "[":
            result[i] = replace(token, kind="NTHROOT")
    return result


def _standalone(tokens: list[Token]) -> list[str]:
    """Short names that stand alone somewhere, and so may be part of a longer word elsewhere."""
    words = [t.text for t in tokens if t.kind in ("WORD", "BIND", "END", "SUM")]
    return [word for word in words if len(word) == 1 or word in names.GREEK] + ["e", "pi", "t", "x"]


def _sympy_numbers(tokens: list[Token], vocabulary: Vocabulary) -> list[Token]:
    """SymPy's S(1), unless S is a name in the formula."""
    result = list(tokens)
    for i, token in enumerate(tokens):
        exact = [t.kind for t in tokens[i + 1 : i + 4]] == ["OPEN", "NUMBER", "CLOSE"]
        if token.text == "S" and exact and "S" not in (*vocabulary.values, *vocabulary.functions):
            result[i] = replace(token, kind="CALL", text="rational")
    return result


def _bound(tokens: Tokens) -> list[Token]:
    """Marks the variable of `quad(lambda x: …)`, and evens out the integrals of Maple, SciPy and Julia."""
    result: list[Token] = []
    skipped: set[int] = set()
    ranged = any(token.kind == "DOTS" for token in tokens)
    for i, token in enumerate(tokens):
        if i in skipped:
            continue
        bound, end = binder(tokens, i)
        if len(bound) == 1:
            token = replace(token, kind="BIND", text=bound[0])
            skipped.update(range(i, end))
        elif ranged and token.text in ("==", ".."):
            token = replace(token, kind="COMMA")
        elif token.text in ("quad", "quadgk") and i + 1 < len(tokens):
            end = closing(tokens, i + 1)
            if [t.text for t in tokens[end + 1 : end + 4]] == [
                "[",
                "0" if token.text == "quad" else "1",
                "]",
            ]:
                skipped.update(range(end + 1, end + 4))
        result.append(token)
    return result


def _special(source: Source, tokens: list[Token], vocabulary: Vocabulary) -> list[Token]:
    """Turns psi'' before a bracket into the function d2psi."""
    result: list[Token] = []
    frozen, i = tuple(tokens), 0
    while i < len(tokens):
        token, end = tokens[i], i + 1
        name = "psi" if token.text == "phi" and "phi" not in vocabulary.values else token.text
        if token.kind == "WORD" and name in vocabulary.special:
            order, after = primes(frozen, end) if name == "psi" else (0, end)
            if order > 3:
                raise source.error(token, "Derivatives past the third are not supported")
            if after < len(tokens) and tokens[after].kind == "OPEN":
                token, end = replace(token, kind="CALL", text=_DERIVATIVES[order] if order else name), after
            elif name not in vocabulary.values:
                raise source.error(token, f"{source.quote(token)} needs its argument in brackets")
        result.append(token)
        i = end
    return result


def _differentials(source: Source, tokens: list[Token], vocabulary: Vocabulary) -> list[Token]:
    """Marks the dx that ends each integral sign."""
    result: list[Token] = []
    pending: list[Token] = []
    rest = tokens[::-1]
    while rest:
        token = rest.pop()
        if token.kind == "INT":
            pending.append(token)
        elif pending and token.kind == "WORD" and not token.command:
            known = names.key(token.text) in vocabulary.values or names.function_name(token.text)
            found = re.fullmatch(rf"(\w*?)d({'|'.join(sorted(names.GREEK))}|[A-Za-z](?:_\w+)?)?", token.text)
            following = rest[-1] if rest and rest[-1].kind == "WORD" else None
            # A parameter d is told from the differential by the space after it.
            if found and (found[2] or following) and (not known or (following and not following.spaced)):
                if found[1]:
                    rest.append(replace(token, text=token.text[len(found[1]) :], spaced=False))
                    rest.append(replace(token, text=found[1]))
                    continue
                last = token if found[2] else rest.pop()
                token = replace(token, kind="END", text=found[2] or last.text, end=last.end)
                pending.pop()
        result.append(token)
    if pending:
        raise source.error(pending[-1], "This integral has no differential", "End it with one such as dx.")
    return result


def _word(source: Source, token: Token, called: bool, vocabulary: Vocabulary) -> list[Token]:
    word, key = token.text, names.key(token.text)
    if key in vocabulary.functions:
        return [replace(token, kind="FUNCTION", text=vocabulary.functions[key])]
    if key in vocabulary.values:
        return [replace(token, kind="NAME", text=vocabulary.values[key])]
    splits = _splits(key, vocabulary) if len(key) <= 24 else []
    if function := names.function_name(word):
        # With h defined, ch(t) may be c*h(t). Nobody means that by tanh(t).
        if not token.command and function != word.lower() and any(len(s[0]) == 1 for s in splits):
            product = next(s for s in splits if len(s[0]) == 1)
            if product[-1] in vocabulary.functions:
                cause = f"`{word}` can be read as {function} or as {'*'.join(product)}"
                raise source.error(token, cause, "Write one of these.")
        return [replace(token, kind="FUNCTION", text=function)]
    found = re.fullmatch(r"([a-z]+)(\d+)", word)
    if found and found[1] in _JOINED and not called and notation.in_force(notation.JOINED_NUMBER):  # ln2
        number = Token("NUMBER", found[2], token.start + len(found[1]), token.end)
        return [*_word(source, replace(token, text=found[1], end=number.start), False, vocabulary), number]
    whole = word in (*names.GREEK, *names.PI, *names.EULER, *names.INFINITY) or len(word) == 1
    if whole or (token.command and "_" not in word):
        return [replace(token, kind="NAME")]
    fewest = [s for s in splits if len(s) == min(map(len, splits))]
    if len(fewest) > 1:
        one, other = ("*".join(s) for s in fewest[:2])
        raise source.error(token, f"`{word}` can be read as {one} or as {other}", "Write one of these.")
    if fewest:
        return _pieces(source, token, fewest[0], vocabulary)
    if source.latex and word.isalpha() and len(word) <= (2 if called else 3) and len(set(word)) == len(word):
        return _pieces(source, token, tuple(word), vocabulary)
    if called and word.lower() in names.UNSUPPORTED:
        advice = "A kernel must be one smooth formula in the elementary functions and their integrals."
        raise source.error(token, f"The function {word} is not supported", advice)
    return [replace(token, kind="NAME")]


def _splits(word: str, vocabulary: Vocabulary, used: tuple[str, ...] = ()) -> list[tuple[str, ...]]:
    """The ways to write a word as up to four different known names."""
    if not word:
        return [used]
    found = []
    for size in range(1, len(word) + 1 if len(used) < 4 else 0):
        part = word[:size]
        function = part in vocabulary.functions or (part in _JOINED and notation.in_force(part))
        known = function or part in vocabulary.values
        if known and part not in used:
            found += _splits(word[size:], vocabulary, (*used, part))
    return found


def _pieces(source: Source, token: Token, parts: tuple[str, ...], vocabulary: Vocabulary) -> list[Token]:
    result: list[Token] = []
    start = token.start
    for i, part in enumerate(parts):
        end = token.end if i == len(parts) - 1 else min(token.end, start + len(part))
        piece = Token("WORD", part, start, end, token.spaced and i == 0, command=True)
        result += _word(source, piece, False, vocabulary)
        start = end
    return result


def _single_arguments(tokens: list[Token]) -> list[Token]:
    """TeX takes one digit for an argument without braces: \\frac12."""
    tokens = list(tokens)
    i = 0
    while i < len(tokens):
        j = i + 1
        for _ in range({"FRAC": 2, "ROOT": 1}.get(tokens[i].kind, 0)):
            if j >= len(tokens):
                break
            token = tokens[j]
            if token.kind == "NUMBER" and len(token.text) > 1 and token.text.isdigit():
                head = replace(token, text=token.text[0], end=token.start + 1)
                tokens[j : j + 1] = [head, Token("NUMBER", token.text[1:], token.start + 1, token.end)]
            j = closing(tokens, j) + 1
        i += 1
    return tokens


def _integrals(source: Source, tokens: list[Token]) -> list[Token]:
    """Moves the dx of \\frac{dx}{x} and dx/x to the end of its integral."""
    i = 0
    while i < len(tokens) - 1:
        token, after = tokens[i], tokens[i + 1]
        end = 0
        if token.kind == "END" and after.kind == "SLASH" and i + 2 < len(tokens):
            end = closing(tokens, i + 2) + 1
            while end < len(tokens) and tokens[end].kind not in ("SIGN", "CLOSE", "END", "COMMA"):
                end = closing(tokens, end + 2 if _signed_exponent(tokens, end) else end) + 1
        elif token.kind == "END" and after.text == "}" and _in_numerator(tokens, i) and i + 2 < len(tokens):
            end = closing(tokens, i + 2) + 1
        elif token.kind == "END" and after.text == "}" and _in_integrand_braces(tokens, i):
            tokens = [*tokens[:i], after, token, *tokens[i + 2 :]]  # \int_1^t {f dx}
        if end:
            one = [replace(token, kind="NUMBER", text="1")]
            if tokens[i - 1].kind in _OPERAND_ENDS and not _ends_limits(tokens, i):
                one = []
            tokens = tokens[:i] + one + tokens[i + 1 : end] + [token] + tokens[end:]
            i = end - 1 + len(one)
        i += 1
    return tokens


def _signed_exponent(tokens: list[Token], i: int) -> bool:
    return tokens[i].kind == "CARET" and i + 2 < len(tokens) and tokens[i + 1].kind == "SIGN"


def _opening(tokens: list[Token], i: int) -> int:
    """Where the brackets around token i open, or its integral sign if that is inside them."""
    depth = 0
    for j in range(i - 1, 0, -1):
        depth += {"OPEN": 1, "CLOSE": -1, "END": -1, "INT": 1}.get(tokens[j].kind, 0)
        if depth > 0:
            return j
    return 0


def _in_numerator(tokens: list[Token], i: int) -> bool:
    start = _opening(tokens, i)
    return start > 0 and tokens[start].text == "{" and tokens[start - 1].kind == "FRAC"


def _in_integrand_braces(tokens: list[Token], i: int) -> bool:
    start = _opening(tokens, i)
    return tokens[start].text == "{" and _ends_limits(tokens, start)


def _ends_limits(tokens: list[Token], i: int) -> bool:
    """Whether token i comes straight after an integral's two limits."""
    start = max((j for j in range(i) if tokens[j].kind == "INT"), default=0)
    return closing(tokens, min(closing(tokens, min(start + 2, i)) + 2, i)) + 1 == i
