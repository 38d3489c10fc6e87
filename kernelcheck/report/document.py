"""A report in no particular format. `pages` says what it holds, and `writers` spell it.

A plain string is always text: no writer lets it act as markup.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING, Literal, TypeAlias

from kernelcheck.report.notation.tree import Node

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Tone = Literal["good", "bad", "open", "strong", "quiet", "code", "break"]


@dataclass(frozen=True)
class Marked:
    text: str
    tone: Tone


BREAK = Marked(" ", "break")  # a new line within a table's cell, or a new paragraph in a proof


@dataclass(frozen=True)
class Ref:
    """A pointer to the statement or display with this label. `text` is for formats that do not count."""

    label: str
    text: str = ""


@dataclass(frozen=True)
class Cite:
    """A place in the work that a document's `source` describes."""

    place: str = ""

    @property
    def text(self) -> str:
        return f"[1, {self.place}]" if self.place else "[1]"


Span: TypeAlias = str | Marked | Ref | Cite | Node
Line: TypeAlias = tuple[Span, ...]
Spans: TypeAlias = "Span | Iterable[Spans]"


def line(*parts: Spans) -> Line:
    return tuple(_flat(parts))


def joined(parts: Iterable[Spans], separator: Span = ", ", last: str | None = None) -> Line:
    spans: list[Spans] = [span for part in parts for span in (separator, part)][1:]
    if last is not None and len(spans) > 1:
        spans[-2] = last
    return line(spans)


def lines_of(cell: Line) -> list[Line]:
    return [tuple(spans) for is_break, spans in groupby(cell, lambda s: s == BREAK) if not is_break] or [()]


def _flat(parts: Spans) -> Iterator[Span]:
    if isinstance(parts, Span):
        yield parts
    else:
        for part in parts:
            yield from _flat(part)


NOTHING = line("-")  # an empty cell


@dataclass(frozen=True)
class Heading:
    text: Line


@dataclass(frozen=True)
class Paragraph:
    text: Line
    quiet: bool = False
    runs_on: bool = False  # it goes on from the display before it


@dataclass(frozen=True)
class Display:
    formula: Node
    after: Line = ()  # such as "for t > 0"
    stop: str = ""  # the punctuation that ends it, in a sentence
    label: str = ""
    loose: bool = False  # it may run on in the text, if it is short and nothing points to it
    number: int = 0  # given by `numbering`, if something does


@dataclass(frozen=True)
class Facts:
    """Labelled answers, of one line or several each."""

    rows: tuple[tuple[str, tuple[Line, ...]], ...]


@dataclass(frozen=True)
class Column:
    title: Line
    align: Literal["left", "right"] = "left"
    wide: bool = False  # it holds formulas or sentences, and may wrap


@dataclass(frozen=True)
class Table:
    columns: tuple[Column, ...]
    rows: tuple[tuple[Line, ...], ...]  # a short row's last cell spans the remaining columns
    caption: Line = ()
    whole: bool = False  # its columns are squeezed hard before it is cut into parts


@dataclass(frozen=True)
class Item:
    """One line of an argument."""

    text: Line
    formulas: tuple[Node, ...] = ()
    depth: int = 0


@dataclass(frozen=True)
class TheoremBlock:
    """Something asserted, with its status. Only a proved lemma or theorem may be called one."""

    kind: Literal["lemma", "theorem", "corollary", "proposition", "claim"]
    title: Line
    status: Marked
    body: tuple[Paragraph | Display | Facts, ...]
    proof: tuple[Paragraph | Display, ...] = ()  # as a paper would write it
    argument: tuple[Item, ...] = ()  # as a list of steps
    label: str = ""

    @property
    def argument_name(self) -> str:
        return {"good": "Proof", "bad": "Refutation"}.get(self.status.tone, "Evidence")


@dataclass(frozen=True)
class Plot:
    """Drawn only by a writer that can show it. `draw` gives None if there is nothing to show."""

    name: str
    caption: str
    draw: Callable[[], "Figure | None"]


Block: TypeAlias = Heading | Paragraph | Display | Facts | Table | TheoremBlock | Plot


@dataclass(frozen=True)
class Document:
    title: str
    blocks: tuple[Block, ...]
    source: tuple[str, str] | None = None  # the key and the entry of the work that is cited
