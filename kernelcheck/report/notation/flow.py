"""Where a formula that is too long for a line may break."""

from collections.abc import Callable, Iterator

from kernelcheck.report.notation.tree import (
    DOT,
    ONE,
    SLASH,
    SPACE,
    TIMES,
    Atom,
    Call,
    Fraction,
    Group,
    Integral,
    Node,
    Power,
    Root,
    items_of,
    row,
    slashed,
    width,
)

_HALF = Fraction(ONE, Atom("2", "number"))
Measure = Callable[[Node], float]

# Between which two neighbours a line may break, from the best place to the worst.
_BREAKS: tuple[Callable[[Node, Node], bool], ...] = (
    lambda _, b: isinstance(b, Atom) and b.kind == "sign" and b.text not in "+-",
    lambda _, b: isinstance(b, Atom) and b.kind == "sign",
    lambda a, b: b in (TIMES, DOT, SLASH, SPACE) and not isinstance(a, Fraction | Integral),
)


def pieces(node: Node, limit: float, measure: Measure = width) -> Iterator[Node]:
    """The same formula in pieces that fit the limit, as far as that can be done.

    A bracket, fraction or root that is too wide is opened up, so that its inside can break too.
    """
    if measure(node) <= limit:
        yield node
        return
    items = items_of(node)
    for breaks in _BREAKS:
        if cuts := [i for i in range(1, len(items)) if breaks(items[i - 1], items[i])]:
            items = tuple(DOT if i in cuts and item == TIMES else item for i, item in enumerate(items))
            for start, end in zip([0, *cuts], [*cuts, len(items)], strict=True):
                yield from pieces(row(*items[start:end]), limit, measure)
            return
    widest = max(range(len(items)), key=lambda i: measure(items[i]))
    if (opened := _opened(items[widest])) is None:
        yield node
    else:
        if isinstance(items[widest], Fraction) and items[widest + 1 : widest + 2] in ((TIMES,), (DOT,)):
            opened = Group(opened)
        yield from pieces(row(*items[:widest], opened, *items[widest + 1 :]), limit, measure)


def at_signs(node: Node, limit: float) -> list[Node]:
    """A sum or relation that is wider than the limit, cut before each outer sign. Nothing is opened up."""
    items = items_of(node)
    cuts = [i for i in range(1, len(items)) if _BREAKS[1](items[i - 1], items[i]) and width(node) > limit]
    return [row(*items[start:end]) for start, end in zip([0, *cuts], [*cuts, len(items)], strict=True)]


def _opened(node: Node) -> Node | None:
    """The node as a row, if it can be written as one."""
    match node:
        case Group(body, brackets):
            return row(Atom(brackets[0], "mark"), body, Atom(brackets[1], "mark"))
        case Fraction():
            return slashed(node)
        case Root(body):
            return Power(Group(body), _HALF)
        case Power(base, exponent) if (inner := _opened(base)) is not None:
            *rest, last = items_of(inner)
            return row(*rest, Power(last, exponent))
        case Call(function, argument, exponent):
            call = row(function, Group(argument))
            return call if exponent is None else Power(Group(call), exponent)
    return None
