"""A displayed formula in LaTeX, on as many lines of `align` as it needs.

A chain a ≤ b ≤ c that is too wide is cut before each relation. A member that is still too wide is cut before
a + or a -, and failing that between its factors.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from kernelcheck.report.notation import emit, flow
from kernelcheck.report.notation.tree import DOT, TIMES, Atom, Node, items_of, row, width

_SHORT_LEFT_SIDE = 17  # characters
_INDENT, _NUMBER = 4, 6


@dataclass(frozen=True)
class Shown:
    """One formula of a display. `after` is TeX, such as the range of t, of `after_width` characters."""

    formula: Node
    after: str = ""
    after_width: float = 0
    stop: str = ""
    label: str = ""  # it has a number only if it has a label


def display(formulas: Sequence[Shown], limit: float, spell: Callable[[Node], str] = emit.tex) -> str:
    """The formulas, one below the other, in lines of `limit` characters."""
    limit -= _NUMBER * any(shown.label for shown in formulas)
    if len(formulas) == 1 and _fits(only := formulas[0], limit):
        content = spell(only.formula) + rf" \quad {only.after}" * bool(only.after) + only.stop
        if only.label:
            return f"\\begin{{equation}}\\label{{{only.label}}}\n  {content}\n\\end{{equation}}"
        return f"\\[\n  {content}\n\\]"
    left = max(width(_members(shown.formula)[0]) for shown in formulas)
    margin = left if left <= _SHORT_LEFT_SIDE else None
    numbered = any(shown.label for shown in formulas)
    rows = []
    for shown in formulas:
        *first, last = _lines(shown, limit, margin, spell)
        rows += [text + r" \notag" * numbered for text in first]
        rows.append(last + (rf" \label{{{shown.label}}}" if shown.label else r" \notag" * numbered))
    name, content = "align" if numbered else "align*", " \\\\\n  ".join(rows)
    return f"\\begin{{{name}}}\n  {content}\n\\end{{{name}}}"


def _fits(shown: Shown, limit: float) -> bool:
    return width(shown.formula) + shown.after_width <= limit


def _members(formula: Node) -> list[Node]:
    """The left side, and each further member with the relation before it."""
    items = items_of(formula)
    cuts = [i for i, a in enumerate(items) if isinstance(a, Atom) and a.kind == "sign" and a.text not in "+-"]
    return [row(*items[a:b]) for a, b in zip([0, *cuts], [*cuts, len(items)], strict=True)]


def _lines(shown: Shown, limit: float, margin: float | None, spell: Callable[[Node], str]) -> list[str]:
    """With a margin, the left side stands in it. Without one, all lines start at the left."""
    left, *others = _members(shown.formula)
    room = limit - (margin or 0)
    if margin is not None and others:
        head, members = spell(left) + " ", others
    else:
        head, members = "", [left, *others]
    lines: list[tuple[int, Node]] = []  # each with its depth of indentation
    for member in members:
        depth = int(bool(lines) and not head)
        is_brief = width(member) < 6 or width(row(*members)) <= room
        if lines and is_brief and width(row(lines[-1][1], member)) + _INDENT * lines[-1][0] / 2 <= room:
            lines[-1] = (lines[-1][0], row(lines[-1][1], member))
            continue
        parts = [member] if width(member) + 2 * depth <= room else _packed(member, room - _INDENT)
        lines += [(2 if i else depth, part) for i, part in enumerate(parts)]
    texts = [
        "&" + ("", r"\quad ", r"\qquad ")[depth] + _continued(spell(part), depth) for depth, part in lines
    ]
    depth, last = lines[-1]
    if shown.after and 2 * depth + width(last) + shown.after_width <= room:
        texts[-1] += rf" \quad {shown.after}"
    elif shown.after:
        texts.append(rf"&\qquad {shown.after}")
    return (
        [head + texts[0], *texts[1:-1], texts[-1] + shown.stop]
        if texts[1:]
        else [head + texts[0] + shown.stop]
    )


def _continued(tex: str, depth: int) -> str:
    """A sign that starts a line keeps the space of one between two terms."""
    tex = tex.strip()
    return "{} " + tex if depth and tex[:1] in "+-" else tex


def _packed(node: Node, room: float) -> list[Node]:
    """The node in as few parts of that width as its pieces allow."""
    parts: list[Node] = []
    for piece in flow.pieces(node, room - 3):
        if parts and (width(row(parts[-1], piece)) <= room or width(parts[-1]) < 3):
            parts[-1] = row(parts[-1], _without_dot(piece))
        else:
            parts.append(piece)
    return parts


def _without_dot(piece: Node) -> Node:
    """A factor needs its dot only at the start of a line, or before a number."""
    first, *rest = items_of(piece)
    return row(TIMES, *rest) if first == DOT and not emit.tex(row(*rest))[:1].isdigit() else piece
