"""Running text with displays in it, and the numbers of the displays that something points to."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count
from typing import TypeAlias

from kernelcheck.report.document import BREAK, Block, Display, Paragraph, Ref, Span, TheoremBlock
from kernelcheck.report.notation.tree import Node, flat_width

Flow: TypeAlias = tuple[Span | Display, ...]  # BREAK starts a paragraph
_INLINE = 42  # characters


def paragraphs(flow: Iterable[Span | Display]) -> tuple[Paragraph | Display, ...]:
    """The punctuation after a display becomes part of it."""
    blocks: list[Paragraph | Display] = []
    text: list[Span] = []
    last: Display | None = None  # the display that the text goes on from
    for part in (*flow, BREAK):
        if isinstance(part, Display) or part == BREAK:
            blocks += [Paragraph(tuple(text), runs_on=last is not None)] if text else []
            text, last = [], part if isinstance(part, Display) else None
            blocks += [last] if last else []
            continue
        if isinstance(part, str) and not text:
            if last is not None and not last.stop and part[:1] in tuple(".,;"):
                blocks[-1] = last = replace(last, stop=part[0])
                part = part[1:]
            part = part.lstrip()
        text += [part] * (part != "")
    return tuple(blocks)


def numbered(blocks: Iterable[Block]) -> tuple[Block, ...]:
    """A display has a number only if something points to it. Without one, a loose one runs on in the text."""
    blocks = tuple(blocks)
    parts = [part for block in blocks for part in _parts(block)]
    wanted = {s.label for p in parts if isinstance(p, Paragraph) for s in p.text if isinstance(s, Ref)}
    labels = (part.label for part in parts if isinstance(part, Display) and part.label in wanted)
    numbers = dict(zip(labels, count(1), strict=False))

    def span(s: Span) -> Span:
        return Ref(s.label, f"({numbers[s.label]})") if isinstance(s, Ref) and s.label in numbers else s

    def one(part: Block) -> Block:
        match part:
            case Paragraph():
                return replace(part, text=tuple(map(span, part.text)))
            case Display():
                return replace(part, number=numbers.get(part.label, 0))
            case TheoremBlock():
                proof = paragraphs(_run_on(map(one, part.proof)))
                return replace(part, body=tuple(map(one, part.body)), proof=proof)  # type: ignore[arg-type]
        return part

    return tuple(map(one, blocks))


def _parts(block: Block) -> tuple[Block, ...]:
    return (*block.body, *block.proof) if isinstance(block, TheoremBlock) else (block,)


def _run_on(blocks: Iterable[Block]) -> Iterator[Span | Display]:
    for block in blocks:
        if isinstance(block, Paragraph):
            yield from (BREAK,) * (not block.runs_on) + block.text
        elif isinstance(block, Display) and block.loose and not block.number and is_short(block.formula):
            yield from (block.formula, " " * bool(block.after), *block.after, block.stop + " ")
        elif isinstance(block, Display):
            yield block


def is_short(formula: Node) -> bool:
    return flat_width(formula) <= _INLINE
