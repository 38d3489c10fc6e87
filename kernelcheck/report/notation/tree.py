"""The layout of a formula, in no particular format."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

# A name is italic and a word upright. A sign has space around it, and a mark has none.
# `times` is a product that only plain text has to show.
Kind = Literal["number", "name", "word", "sign", "mark", "times", "space"]


@dataclass(frozen=True)
class Atom:
    text: str
    kind: Kind


@dataclass(frozen=True)
class Scientific:
    mantissa: str
    exponent: int


@dataclass(frozen=True)
class Row:
    items: tuple["Node", ...]


@dataclass(frozen=True)
class Group:
    body: "Node"
    brackets: str = "()"


@dataclass(frozen=True)
class Fraction:
    top: "Node"
    bottom: "Node"


@dataclass(frozen=True)
class Power:
    base: "Node"
    exponent: "Node"


@dataclass(frozen=True)
class Index:
    base: "Node"
    index: str


@dataclass(frozen=True)
class Root:
    body: "Node"


@dataclass(frozen=True)
class Call:
    function: "Node"
    argument: "Node"
    exponent: "Node | None" = None


@dataclass(frozen=True)
class Integral:
    """The sign with its limits; the integrand follows it in a row."""

    lower: "Node"
    upper: "Node"


Node: TypeAlias = Atom | Scientific | Row | Group | Fraction | Power | Index | Root | Call | Integral

TIMES, DOT, SLASH, MINUS = Atom("·", "times"), Atom("·", "mark"), Atom("/", "mark"), Atom("-", "mark")
SPACE, COMMA = Atom(" ", "space"), Atom(",", "mark")
ONE, E, EXP = Atom("1", "number"), Atom("e", "name"), Atom("exp", "word")


def row(*nodes: Node) -> Node:
    items = tuple(item for node in nodes for item in items_of(node))
    return items[0] if len(items) == 1 else Row(items)


def items_of(node: Node) -> tuple[Node, ...]:
    return node.items if isinstance(node, Row) else (node,)


def sign(text: str) -> Atom:
    return Atom(text, "sign")


def is_sum(node: Node) -> bool:
    return any(isinstance(item, Atom) and item.kind == "sign" for item in items_of(node))


def slashed(fraction: Fraction) -> Node:
    """The fraction on one line, with the brackets that it then needs."""
    top, bottom = fraction.top, fraction.bottom
    open_ended = is_sum(top) or any(isinstance(item, Integral) for item in items_of(top))
    return row(
        Group(top) if open_ended else top,
        SLASH,
        Group(bottom) if isinstance(bottom, Row | Fraction | Scientific) else bottom,
    )


def on_one_line(items: tuple[Node, ...]) -> list[Node]:
    """A row whose fractions will be slashed: (6/π)·x must not look like 6/(π·x)."""
    pairs = zip(items, [*items[1:], None], strict=True)
    return [Group(a) if isinstance(a, Fraction) and b in (TIMES, DOT) else a for a, b in pairs]


def width(node: Node) -> float:
    """About how many characters wide the node is when typeset."""
    match node:
        case Atom(text, kind):
            return {"sign": 2.6, "times": 0.2, "space": 0.4, "name": 1.15 * len(text)}.get(kind, len(text))
        case Scientific(mantissa, exponent):
            return len(mantissa) + 3.5 + 0.8 * len(str(exponent))
        case Row(items):
            return sum(map(width, items))
        case Group(body) | Root(body):
            return width(body) + (3 if is_tall(body) else 1.8)
        case Fraction(top, bottom):
            return max(width(top), width(bottom)) + 0.6
        case Power(base, exponent):
            return width(base) + 0.8 * flat_width(exponent)
        case Index(base, index):
            return width(base) + 0.8 * len(index)
        case Call(function, argument, exponent):
            return width(function if exponent is None else Power(function, exponent)) + width(Group(argument))
        case Integral(lower, upper):
            return 2.5 + 0.8 * max(width(lower), width(upper))


def flat_width(node: Node) -> float:
    """The width in an exponent, where fractions are slashed."""
    return sum(width(slashed(item) if isinstance(item, Fraction) else item) for item in items_of(node))


def is_tall(node: Node) -> bool:
    """Whether brackets around it have to grow."""
    match node:
        case Row(items):
            return any(map(is_tall, items))
        case Group(inner) | Root(inner) | Call(_, inner, _) | Power(inner, _):
            return is_tall(inner)
    return isinstance(node, Fraction | Integral)
