"""LaTeX in ASCII: a whole document, its body to input into a paper, or tables to paste into one."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from kernelcheck.report.characters import tex_text, to_ascii
from kernelcheck.report.document import (
    Block,
    Cite,
    Display,
    Document,
    Facts,
    Heading,
    Item,
    Line,
    Marked,
    Paragraph,
    Ref,
    Span,
    Table,
    TheoremBlock,
)
from kernelcheck.report.notation import emit, flow
from kernelcheck.report.notation.tree import Node, is_tall
from kernelcheck.report.writers.displays import Shown
from kernelcheck.report.writers.displays import display as displayed
from kernelcheck.report.writers.latex_tables import Room, measure, tabulars

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[hmargin=25mm,vmargin=22mm]{geometry}
\usepackage{amsmath,amsthm,booktabs}
\newtheorem{theorem}{Theorem}
\newtheorem{lemma}[theorem]{Lemma}
\newtheorem{corollary}[theorem]{Corollary}
\newtheorem{proposition}[theorem]{Proposition}
\theoremstyle{definition}
\newtheorem{unproved}[theorem]{Unproved statement}
\newtheorem*{claim}{Claim}
\setlength{\parindent}{0pt}
\setlength{\parskip}{3pt plus 1pt}"""
# A long formula in the text needs room between the lines, and some freedom where they break.
_SPACING = r"\lineskip=3pt \lineskiplimit=1pt \emergencystretch=15em"
_DISPLAY_SKIPS = r"\abovedisplayskip=6pt plus 2pt minus 2pt \belowdisplayskip=\abovedisplayskip"
_ENVIRONMENTS = r"""% If your lemmas are called lem, put \newcommand{\kernelchecklemma}{lem}
% before the \input, and likewise for theorem, corollary and proof.
\begingroup
\emergencystretch=12em
\def\kernelcheckalias#1#2{%
  \expandafter\let\csname#1\expandafter\endcsname\csname#2\endcsname
  \expandafter\let\csname end#1\expandafter\endcsname\csname end#2\endcsname}
\def\kernelcheckuse#1#2{%
  \ifcsname kernelcheck#1\endcsname\kernelcheckalias{#1}{\csname kernelcheck#1\endcsname}%
  \else\ifcsname#1\endcsname\else\newtheorem{#1}{#2}\fi\fi}
\ifcsname kernelcheckproof\endcsname\kernelcheckalias{proof}{\kernelcheckproof}\fi
\ifcsname proof\endcsname\else
  \newenvironment{proof}[1][Proof]{\par\noindent\emph{#1.} }{\hfill\rule{1ex}{1ex}\par\medskip}\fi"""

# In characters of 5 pt: the lines of our own page, and of LaTeX's default one, which others may use.
_OWN_LINE, _DEFAULT_LINE = 90, 69
_OWN_TABLE, _PASTED_TABLE, _SMALL_TABLE = (
    Room(102, 52),
    Room(77, 52),
    Room(91, 78, r"\scriptsize\setlength{\tabcolsep}{3pt}", 1.5),
)
_TONES = {"bad": r"\textbf", "strong": r"\textbf", "open": r"\emph", "code": r"\texttt"}
_SHORT_LABEL = 14
_NAMES = {"unproved": "Unproved statement"}


def write(document: Document) -> str:
    page = _Page(document, _OWN_LINE, _OWN_TABLE, "section")
    parts = [
        rf"\begin{{center}}\LARGE {tex_text(document.title)}\end{{center}}",
        page.blocks(document.blocks),
    ]
    if document.source is not None:
        parts.append(
            f"\\begin{{thebibliography}}{{1}}\n{_bibitem(document.source)}\n\\end{{thebibliography}}"
        )
    opening = "\n".join([r"\begin{document}", _SPACING, _DISPLAY_SKIPS])
    return "\n\n".join([_PREAMBLE, opening, *parts, r"\end{document}"]) + "\n"


def write_body(document: Document) -> str:
    """The document without a preamble. Its labels start with its title."""
    page = _Page(document, _DEFAULT_LINE, _PASTED_TABLE, "subsection")
    kinds = dict.fromkeys(_environment(b) for b in document.blocks if isinstance(b, TheoremBlock))
    entries = {} if document.source is None else {document.source[0]: tex_text(document.source[1])}
    return pasted(f"{_SPACING}\n\n{page.blocks(document.blocks)}\n", kinds, entries, "amsmath,booktabs")


def pasted(body: str, kinds: Iterable[str], entries: Mapping[str, str], packages: str = "amsmath") -> str:
    """LaTeX to input into a paper, which uses these theorem environments and cites these entries.

    It takes the paper's own environments, and defines those that the paper lacks.
    """
    head = [rf"% To \input into a document that has \usepackage{{{packages}}}."]
    if entries:
        head += [
            "% Add to its bibliography:",
            *(rf"% \bibitem{{{key}}} {text}" for key, text in entries.items()),
        ]
    head.append(_ENVIRONMENTS)
    head += [rf"\kernelcheckuse{{{kind}}}{{{_NAMES.get(kind, kind.capitalize())}}}" for kind in kinds]
    return "\n".join([*head, "", body, r"\par\endgroup"]) + "\n"


def label_prefix(title: str) -> str:
    """What the labels of a report start with."""
    return "-".join(re.findall("[A-Za-z0-9]+", to_ascii(title)))[:30] or "kernel"


def write_tables(document: Document) -> str:
    """The tables as floats, with the notes on them, for a document of the user's."""
    page = _Page(document, _DEFAULT_LINE, _PASTED_TABLE, "section")
    parts = [r"% To paste into a document that has \usepackage{amsmath,booktabs}."]
    whole = any(isinstance(block, Table) and block.whole for block in document.blocks)
    notes = [page.line(block.text) for block in document.blocks if isinstance(block, Paragraph) and whole]
    for block in document.blocks:
        if isinstance(block, Table):
            room, found = _PASTED_TABLE, list(tabulars(block, _PASTED_TABLE, page.line))
            if block.whole and found[1:]:
                room, found = _SMALL_TABLE, list(tabulars(block, _SMALL_TABLE, page.line))
            for i, tabular in enumerate(found):
                caption = "Continued." if i else page.line(block.caption) or tex_text(document.title)
                below = [r"\par\smallskip", *notes] if notes and not i else []
                head = [r"\begin{table}[htbp]", rf"\centering{room.font}", rf"\caption{{{caption}}}"]
                parts.append("\n".join([*head, r"\smallskip", tabular, *below, r"\end{table}"]))
        elif isinstance(block, Paragraph) and not whole:
            parts.append(page.line(block.text))
        elif isinstance(block, Display):
            parts.append(f"{_math(block.formula, 50)} {page.line(block.after)}")
    return "\n\n".join(parts) + "\n"


def _bibitem(source: tuple[str, str]) -> str:
    return rf"\bibitem{{{source[0]}}} {tex_text(source[1])}"


def _environment(statement: TheoremBlock) -> str:
    return statement.kind if statement.status.text == "proved" or statement.kind == "claim" else "unproved"


class _Page:
    def __init__(self, document: Document, characters: int, tables: Room, heading: str) -> None:
        self._characters, self._tables, self._heading = characters, tables, heading
        self._key = document.source[0] if document.source else ""
        self._prefix = label_prefix(document.title)
        self._kinds = {b.label: _environment(b) for b in document.blocks if isinstance(b, TheoremBlock)}

    def blocks(self, blocks: Iterable[Block]) -> str:
        """A display belongs to the paragraph around it."""
        parts, previous = [], None
        for block in blocks:
            if text := self._block(block):
                close = isinstance(block, Display) or (isinstance(block, Paragraph) and block.runs_on)
                parts += [
                    "\n" if close and not isinstance(previous, Heading | TheoremBlock) else "\n\n",
                    text,
                ]
                previous = block
        return "".join(parts[1:])

    def _block(self, block: Block) -> str:
        match block:
            case Heading(text):
                return rf"\{self._heading}{{{self.line(text)}}}"
            case Paragraph(text, quiet):
                return (
                    rf"{{\footnotesize {self.line(text)}\par}}"
                    if quiet
                    else self.line(text, flat=True).rstrip()
                )
            case Display():
                return self._display(block)
            case Facts(rows):
                return "\n".join(self._facts(rows))
            case Table(caption=caption):
                found = tabulars(block, self._tables, self.line)
                parts = (
                    f"\\begin{{center}}{self._tables.font}\n{tabular}\n\\end{{center}}" for tabular in found
                )
                return "\n".join([self.line(caption), *parts]).lstrip()
            case TheoremBlock():
                return "\n".join(self._statement(block))
        return ""

    def _facts(self, rows: tuple[tuple[str, tuple[Line, ...]], ...]) -> Iterator[str]:
        """Short labels stand in a column. A long one is set as text, so that it can break."""
        longest = max(len(label) for label, _ in rows)
        margin = rf"\leftmargin={0.6 * longest + 2:.1f}em \labelwidth=\leftmargin \labelsep=0pt"
        margin = margin if longest <= _SHORT_LABEL else r"\leftmargin=3em \itemindent=-2em"
        yield rf"\begin{{list}}{{}}{{{margin} \itemsep=1pt \parsep=0pt}}\raggedright\upshape"
        for label, lines in rows:
            head = rf"\textbf{{{tex_text(label)}}}"
            head = rf"\item[\quad{head}\hfill] " if longest <= _SHORT_LABEL else rf"\item {head}\quad "
            yield head + " \\\\\n  ".join(self.line(text, 0.6 * self._characters) for text in lines)
        yield r"\end{list}"

    def _statement(self, statement: TheoremBlock) -> Iterator[str]:
        kind, title = _environment(statement), self.line(statement.title)
        label = rf"\label{{{self._prefix}:{statement.label}}}" if statement.label else ""
        title += f": {self._span(statement.status)}" if kind in ("claim", "unproved") else ""
        if measure(statement.title) < self._characters / 2:
            yield rf"\begin{{{kind}}}[{{{title}}}]{label}\leavevmode"
        else:  # a head never breaks
            yield rf"\begin{{{kind}}}{label}\textup{{({title}).}}"
        yield self.blocks(statement.body)
        yield rf"\end{{{kind}}}"
        if not (statement.proof or statement.argument):
            return
        steps = [self.blocks(statement.proof)] if statement.proof else []
        steps += [r"\raggedright"] * bool(statement.argument and not steps) + [
            *map(self._item, statement.argument)
        ]
        if statement.argument_name == "Evidence":  # no end-of-proof sign after what is not a proof
            yield from (r"\par\noindent{\emph{Evidence.}", *steps, r"\par}")
        else:
            name = "" if statement.argument_name == "Proof" else f"[{statement.argument_name}]"
            yield from (rf"\begin{{proof}}{name}", *steps, r"\end{proof}")

    def _item(self, item: Item) -> str:
        depth = min(item.depth, 8)
        limit = self._characters * 0.7 - 2 * depth
        formulas = ", ".join(_math(f, limit, display=True) for f in item.formulas)
        text = f"{self.line(item.text)} {formulas}".rstrip() + "." * bool(item.formulas)
        return rf"\par\raggedright\noindent\hangindent={depth + 1}em\hspace*{{{depth}em}}{text}"

    def _display(self, display: Display) -> str:
        after, rest = self.line(display.after), ""
        label = f"{self._prefix}:{display.label}" if display.number else ""
        shown = Shown(
            display.formula, after and rf"\text{{{after}}}", measure(display.after) + 3, display.stop, label
        )
        if measure(display.after) > 0.6 * self._characters:  # so many hypotheses go on as text
            shown, rest = replace(shown, after="", after_width=0, stop=""), f"\n{after}{display.stop}"
        return displayed([shown], 0.92 * self._characters) + rest

    def line(self, spans: Line, limit: float | None = None, flat: bool = False) -> str:
        return "".join(self._span(span, limit, flat) for span in spans).replace("$$", "${}$")

    def _span(self, span: Span, limit: float | None = None, flat: bool = False) -> str:
        match span:
            case str():
                return tex_text(span)
            case Marked(text, tone):
                return f"{_TONES[tone]}{{{tex_text(text)}}}" if tone in _TONES else tex_text(text)
            case Cite(place):
                return rf"\cite{f'[{place}]'.replace(' ', '~') if place else ''}{{{self._key}}}"
            case Ref(label, text) if label in self._kinds:
                name = "TheoremBlock" if self._kinds[label] == "unproved" else self._kinds[label].capitalize()
                return rf"{name}~\ref{{{self._prefix}:{label}}}"
            case Ref(label, text):
                return rf"\eqref{{{self._prefix}:{label}}}" if text.startswith("(") else tex_text(text)
        return _math(span, limit or 0.5 * self._characters, flat=flat)


def _math(node: Node, limit: float, display: bool = False, flat: bool = False) -> str:
    """TeX finds the breaks after signs by itself; products need to be told."""
    first, *rest = (emit.tex(piece, flat) for piece in flow.pieces(node, limit))
    tex = first + "".join(piece if piece[1:2] in "+-=<>" else rf"\allowbreak {piece}" for piece in rest)
    return "$" + r"\displaystyle " * (display and is_tall(node)) + tex + "$"
