"""Finding one's way among the brackets in a run of tokens."""

from collections.abc import Sequence

from kernelcheck.formula.lex.source import Source, Token
from kernelcheck.formula.limits import TYPED

DEPTH = {"OPEN": 1, "CLOSE": -1}
_PARTNER = {"(": ")", "[": "]", "{": "}", "\\{": "\\}"}


def closing(tokens: Sequence[Token], start: int) -> int:
    """Where the bracket at `start` closes; the last place if it never does."""
    depth = 0
    for i in range(start, len(tokens)):
        depth += DEPTH.get(tokens[i].kind, 0)
        if depth == 0:
            return i
    return len(tokens) - 1


def cut(tokens: Sequence[Token], *kinds: str) -> list[list[Token]]:
    """The runs between the tokens of these kinds that are outside all brackets."""
    runs: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        depth += DEPTH.get(token.kind, 0)
        if depth == 0 and token.kind in kinds:
            runs.append([])
        elif token.kind != "BREAK":
            runs[-1].append(token)
    return runs


def check_brackets(source: Source, tokens: list[Token]) -> None:
    stack: list[Token] = []
    for token in tokens:
        if token.kind == "OPEN":
            stack.append(token)
            if len(stack) > TYPED.nesting:
                raise source.error(token, f"Brackets are nested past the limit of {TYPED.nesting}")
        elif token.kind == "CLOSE":
            if not stack:
                raise source.error(token, f"The bracket `{token.text}` closes nothing")
            opened = stack.pop()
            if _PARTNER[opened.text] != token.text:
                raise source.error(opened, f"Unclosed bracket: `{opened.text}` is met by `{token.text}`")
    if stack:
        raise source.error(stack[-1], f"Unclosed bracket `{stack[-1].text}`")
