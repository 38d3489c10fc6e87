"""Plain or coloured text, for a terminal of a given width."""

import io
import re
from collections.abc import Iterator

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from kernelcheck.report.characters import printable, to_ascii
from kernelcheck.report.document import (
    Block,
    Cite,
    Display,
    Document,
    Facts,
    Heading,
    Line,
    Marked,
    Paragraph,
    Ref,
    Table,
    TheoremBlock,
    lines_of,
)
from kernelcheck.report.notation import emit, flow
from kernelcheck.report.writers.fitting import fitted

_STYLES = {
    "good": "green",
    "bad": "bold red",
    "open": "yellow",
    "strong": "bold",
    "quiet": "dim",
    "code": "",
    "break": "",
}
_GAP = 2


def write(document: Document, width: int = 80, colour: bool = False, unicode: bool = True) -> str:
    page = _Page(max(width, 40), unicode)
    lines = page.wrap((Marked(document.title, "strong"),), page.width)
    previous: Block | None = None
    for block in document.blocks:
        if found := page.block(block):
            close = isinstance(previous, Heading) or (previous is None and isinstance(block, Paragraph))
            close |= isinstance(previous, Display) and isinstance(block, Display)
            close |= all(
                isinstance(b, TheoremBlock) and not (b.proof or b.argument) for b in (previous, block)
            )
            lines += found if close else [Text(), *found]
            previous = block
    if document.source is not None:
        lines += [Text(), *page.indented((Cite().text, " ", document.source[1]), 0, hang=4, style="dim")]
    if not colour:
        return "".join(text.plain.rstrip() + "\n" for text in lines)
    console = Console(
        file=(buffer := io.StringIO()), force_terminal=True, force_jupyter=False, color_system="standard"
    )
    for text in lines:
        text.rstrip()
        console.print(text, soft_wrap=True)
    return buffer.getvalue()


class _Page:
    """Rich would break a line at any space; a formula should break at its outermost signs."""

    def __init__(self, width: int, unicode: bool) -> None:
        self.width = width
        self.unicode = unicode

    def block(self, block: Block) -> list[Text]:
        match block:
            case Heading(text):
                title = self.wrap(text, self.width, "bold")
                return [*title, self.rule(max(row.cell_len for row in title))]
            case Paragraph() | Display():
                return self.prose(block, 2 * isinstance(block, Display))
            case Facts(rows):
                margin = max(cell_len(self.spelt(label)) for label, _ in rows) + _GAP
                return [text for label, answers in rows for text in self.fact(label, answers, margin)]
            case Table():
                parts = fitted(block, self.measure, self.width, _GAP)
                return [text for part, widths in parts for text in (Text(), *self.table(part, widths))][1:]
            case TheoremBlock():
                return list(self.statement(block))
        return []

    def prose(self, block: Paragraph | Display | Facts, indent: int) -> list[Text]:
        if isinstance(block, Facts):
            rows = ((label, "  ", *answer) for label, answers in block.rows for answer in answers)
            return [text for row in rows for text in self.indented(row, indent, hang=4)]
        if isinstance(block, Paragraph):
            return self.indented(block.text, indent, style="dim" if block.quiet else "")
        head = (f"({block.number})  ", block.formula) if block.number else (block.formula,)
        whole = (*head, "  " * bool(block.after), *block.after, block.stop)
        if not block.after or self.measure(whole) <= self.width - indent:
            return self.indented(whole, indent, hang=4)
        return self.indented(head, indent, hang=4) + self.indented((*block.after, block.stop), indent + 4)

    def fact(self, label: str, answers: tuple[Line, ...], margin: int) -> list[Text]:
        lines = [text for answer in answers for text in self.indented(answer, margin, hang=2)]
        head = Text.assemble((self.spelt(label), "bold"))
        return [head + lines[0][len(head) :], *lines[1:]]

    def statement(self, statement: TheoremBlock) -> Iterator[Text]:
        yield from self.indented((*statement.title, ": ", statement.status), 0, hang=2)
        for block in statement.body:
            yield from self.prose(block, 4)
        if statement.proof or statement.argument:
            yield from self.indented((Marked(statement.argument_name + ".", "strong"),), 4)
        for block in statement.proof:
            yield from self.prose(block, 4 + 4 * isinstance(block, Display))
        for item in statement.argument:
            indent = 4 + 2 * min(item.depth, self.width // 10)
            yield from self.indented(("- ", *item.text), indent, hang=2)
            for formula in item.formulas:
                yield from self.indented((formula,), indent + 6, hang=4)

    def table(self, table: Table, sizes: list[float]) -> Iterator[Text]:
        widths = [max(1, int(size)) for size in sizes]
        total = sum(widths) + _GAP * (len(widths) - 1)
        if table.caption:
            yield from self.wrap(table.caption, self.width)
        yield from self.row(table, tuple(column.title for column in table.columns), widths, "bold")
        yield self.rule(total)
        for row in table.rows:
            if len(row) < len(table.columns):
                rest = self.width - sum(widths[: len(row) - 1]) - _GAP * (len(row) - 1)
                yield from self.row(table, row, [*widths[: len(row) - 1], rest], spans=True)
            else:
                yield from self.row(table, row, widths)

    def row(
        self, table: Table, row: tuple[Line, ...], widths: list[int], style: str = "", spans: bool = False
    ) -> Iterator[Text]:
        cells = [
            [text for part in lines_of(cell) for text in self.wrap(part, width, style, hang=1)]
            for cell, width in zip(row, widths, strict=True)
        ]
        for level in range(max(map(len, cells))):
            texts = [cell[level] if level < len(cell) else Text() for cell in cells]
            for text, width, column in zip(texts, widths, table.columns, strict=False):
                text.align("left" if spans else column.align, width)
            yield Text(" " * _GAP).join(texts)

    def rule(self, length: int) -> Text:
        return Text(("─" if self.unicode else "-") * length, "dim")

    def spelt(self, text: str) -> str:
        return printable(text) if self.unicode else to_ascii(printable(text))

    def measure(self, spans: Line) -> float:
        return sum(word.cell_len for word in self.words(spans, 10**9))

    def words(self, spans: Line, width: int) -> Iterator[Text]:
        """The line in parts that should stay whole. Each carries the space before it."""
        word = Text()
        for span in spans:
            if isinstance(span, str | Marked | Ref | Cite):
                style = _STYLES[span.tone] if isinstance(span, Marked) else ""
                text = self.spelt(span if isinstance(span, str) else span.text)
                parts = re.split(r"(?<! )(?= )", text)
            else:
                style = ""
                pieces = flow.pieces(span, width, lambda node: cell_len(self.spelt(emit.text(node))))
                parts = [self.spelt(emit.text(piece)) for piece in pieces]
            word.append(parts[0], style)
            for part in parts[1:]:
                yield word
                word = Text.assemble((part, style))
        yield word

    def wrap(self, spans: Line, width: int, style: str = "", hang: int = 0) -> list[Text]:
        lines = [Text(style=style)]
        fits = self.measure(spans) <= width
        for word in self.words(spans, width if fits else width - hang - 1):
            if lines[-1].plain.strip() and lines[-1].cell_len + cell_len(word.plain.rstrip()) > width:
                lines.append(Text(" " * hang, style))
                word = word[len(word.plain) - len(word.plain.lstrip()) :]
            lines[-1].append(word)
            while cell_len(lines[-1].plain.rstrip()) > width:
                cut = max(
                    hang + 1, next(k for k in range(width, -1, -1) if cell_len(lines[-1].plain[:k]) <= width)
                )
                lines[-1:] = [lines[-1][:cut], Text(" " * hang, style) + lines[-1][cut:]]
        return lines

    def indented(self, spans: Line, indent: int, hang: int = 0, style: str = "") -> list[Text]:
        return [Text(" " * indent) + text for text in self.wrap(spans, self.width - indent, style, hang)]
