"""The grammar. It keeps a product flat, so that the reader can see where two readings are plausible."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import lark

from kernelcheck.formula.lex.source import Source, Token

_GRAMMAR = """
?start: sum
?sum: product (SIGN product)*
product: SIGN* factor ((TIMES | SLASH) SIGN* factor | factor)*
?factor: power | head | series
series: SUM group group product
?power: atom sup*
head: FUNCTION sub? sup? | FUNCTION sup sub
sup: CARET SIGN* atom
sub: UNDER atom
?atom: number | name | group | call | frac | root | integral
number: NUMBER
name: NAME
group: OPEN entry (COMMA entry)* CLOSE
?entry: sum | over | bind
over: sum OVER sum
bind: BIND sum
call: CALL group
frac: FRAC atom atom
root: ROOT atom | NTHROOT group atom
integral: INT (sub sup | sup sub) sum END
%declare SIGN TIMES SLASH CARET UNDER NUMBER NAME FUNCTION CALL OPEN CLOSE COMMA
%declare OVER BIND FRAC ROOT NTHROOT INT END SUM
"""


@dataclass(frozen=True)
class Node:
    """A rule of the grammar. Its operators are among the parts, as nodes of the kind `token`."""

    kind: str
    first: Token
    last: Token
    parts: tuple["Node", ...] = ()

    @property
    def text(self) -> str:
        return self.first.text

    @property
    def operands(self) -> tuple["Node", ...]:
        return tuple(part for part in self.parts if part.kind != "token")


class _Lexer(lark.lexer.Lexer):
    def __init__(self, _: object) -> None:
        pass

    def lex(self, tokens: Any) -> Iterator[lark.Token]:  # type: ignore[override]
        for token in tokens:
            wrapped = lark.Token(token.kind, token.text)
            wrapped.value = token
            yield wrapped


class _Nodes(lark.Transformer[lark.Token, Node]):
    def __default__(self, data: str, children: list[Any], meta: object) -> Any:
        if data.startswith("_"):  # Lark's own helper rules, which it splices into their parent
            return lark.Tree(data, children)
        parts = [c if isinstance(c, Node) else Node("token", c.value, c.value) for c in children]
        if data == "product" and len(parts) == 1 and parts[0].kind != "head":
            return parts[0]
        return Node(str(data), parts[0].first, parts[-1].last, tuple(parts))


@cache
def parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, parser="lalr", lexer=_Lexer, transformer=_Nodes())


def parse(source: Source, tokens: list[Token]) -> Node:
    try:
        return parser().parse(tokens)  # type: ignore[return-value]
    except lark.UnexpectedToken as error:
        if error.token.type == "$END":
            raise source.error(
                tokens[-1], f"The formula stops short after {source.quote(tokens[-1])}"
            ) from None
        token = error.token.value
        advice = ""
        if error.expected == {"UNDER", "CARET"}:
            advice = "An integral needs both limits, as in \\int_1^t."
        elif token.kind == "PRIME":
            advice = "Write the derivative out."
        raise source.error(token, f"Unexpected {source.quote(token)}", advice) from None
