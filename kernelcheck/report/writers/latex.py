"""LaTeX in ASCII: a whole document, or tables to paste into one."""

from collections.abc import Iterator

from kernelcheck.report.characters import tex_text
from kernelcheck.report.document import (
    Block,
    Display,
    Document,
    Facts,
    Heading,
    Item,
    Line,
    Marked,
    Paragraph,
    Span,
    Statement,
    Table,
    lines_of,
)
from kernelcheck.report.notation import emit, flow
from kernelcheck.report.notation.tree import Node, is_tall, width
from kernelcheck.report.writers.fitting import fitted

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath,amsthm,booktabs}
\newtheorem{theorem}{Theorem}
\newtheorem{lemma}[theorem]{Lemma}
\theoremstyle{definition}
\newtheorem{unproved}[theorem]{Unproved statement}
\newtheorem*{claim}{Claim}
% \step{depth} starts a line of an argument, indented under the line that it supports.
\newcommand{\step}[1]{\par\noindent\hangindent=#1em\hspace*{#1em}\ignorespaces}
% A formula that is too long for one line.
\newenvironment{longdisplay}{\par\nobreak\smallskip\advance\leftskip by 2em
  \rightskip=0pt plus 1fil\noindent\hangindent=2em\ignorespaces}{\par\smallskip}
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt}
\setlength{\lineskip}{3pt}
\setlength{\lineskiplimit}{1pt}
\setlength{\emergencystretch}{3em}"""

# Widths in characters of 5 pt: our own page, and tables in \footnotesize on it and on LaTeX's default page.
_LINE, _OWN_TABLE, _PASTED_TABLE = 80, 102, 77
_TABLE_LINES = 52
_TONES = {"bad": r"\textbf", "strong": r"\textbf", "open": r"\emph"}


def write(document: Document) -> str:
    title = rf"\begin{{center}}\LARGE {tex_text(document.title)}\end{{center}}"
    blocks = filter(None, map(_block, document.blocks))
    return "\n\n".join([_PREAMBLE, r"\begin{document}", title, *blocks, r"\end{document}"]) + "\n"


def write_tables(document: Document) -> str:
    """The tables as floats, with the notes on them, for a document of the user's."""
    parts = [r"% To paste into a document that has \usepackage{amsmath,booktabs}."]
    for block in document.blocks:
        if isinstance(block, Table):
            for i, tabular in enumerate(_tabulars(block, _PASTED_TABLE)):
                caption = "Continued." if i else _line(block.caption) or tex_text(document.title)
                parts.append(
                    f"\\begin{{table}}[htbp]\n\\centering\\footnotesize\n\\caption{{{caption}}}\n"
                    f"\\smallskip\n{tabular}\n\\end{{table}}"
                )
        elif isinstance(block, Paragraph):
            parts.append(_line(block.text))
        elif isinstance(block, Display):
            parts.append(f"{_math(block.formula, 60)} {_line(block.after)}")
    return "\n\n".join(parts) + "\n"


def _block(block: Block) -> str:
    match block:
        case Heading(text):
            return rf"\section*{{{_line(text)}}}"
        case Paragraph(text, quiet):
            return rf"{{\footnotesize {_line(text)}\par}}" if quiet else _line(text)
        case Display(formula, after):
            return _display(formula, after)
        case Facts(rows):
            items = (
                rf"\item[{tex_text(label)}:] " + " \\\\\n  ".join(map(_line, lines)) for label, lines in rows
            )
            return "\n".join([r"\begin{description}\raggedright", *items, r"\end{description}"])
        case Table(_, _, caption):
            tabulars = _tabulars(block, _OWN_TABLE)
            parts = (f"\\begin{{center}}\\footnotesize\n{tabular}\n\\end{{center}}" for tabular in tabulars)
            return "\n".join([_line(caption), *parts]).lstrip()
        case Statement():
            return "\n".join(_statement(block))
    return ""


def _statement(statement: Statement) -> Iterator[str]:
    proved = statement.status.text == "proved"
    kind = statement.kind if proved or statement.kind == "claim" else "unproved"
    status = "" if kind in ("lemma", "theorem") else f": {_span(statement.status)}"
    yield rf"\begin{{{kind}}}[{{{_line(statement.title)}{status}}}]\leavevmode"
    yield from map(_block, statement.body)
    yield rf"\end{{{kind}}}"
    if not statement.argument:
        return
    first, *rest = map(_item, statement.argument)
    steps = [first.partition(" ")[2], *rest]
    if statement.argument_name == "Evidence":  # no end-of-proof sign after what is not a proof
        yield from (r"\begin{flushleft}\emph{Evidence.}", *steps, r"\end{flushleft}")
    else:
        name = "" if statement.argument_name == "Proof" else f"[{statement.argument_name}]"
        yield from (rf"\begin{{proof}}{name}\raggedright", *steps, r"\end{proof}")


def _item(item: Item) -> str:
    depth = min(item.depth, 8)
    formulas = ", ".join(_math(f, _LINE - 2 * depth - 6, display=True) for f in item.formulas)
    stop = "." if item.formulas else ""
    return rf"\step{{{depth}}} {_line(item.text)} {formulas}".rstrip() + stop


def _display(formula: Node, after: Line) -> str:
    if width(formula) + _measure(after) + 4 <= _LINE:
        rest = rf" \qquad \text{{{_line(after)}}}" if after else ""
        return rf"\[ {emit.tex(formula)}{rest} \]"
    rest = rf"\quad {_line(after)}" if after else ""
    return f"\\begin{{longdisplay}}\n{_math(formula, _LINE - 12, display=True)}{rest}\n\\end{{longdisplay}}"


def _tabulars(table: Table, limit: int) -> Iterator[str]:
    """As many as it takes to fit the page, across and down."""
    for part, widths in fitted(table, _measure, limit, 3):
        titles = tuple(column.title for column in part.columns)
        head = [
            rf"\begin{{tabular}}{{@{{}}{''.join(column.align[0] for column in part.columns)}@{{}}}}",
            r"\toprule",
            _row(titles, widths, limit),
            r"\midrule",
        ]
        pages: list[list[str]] = [[]]
        lines = 0.0
        for row in part.rows:
            height = max(_height(cell, size) for cell, size in zip(row, widths, strict=False))
            if (lines := lines + height) > _TABLE_LINES and pages[-1]:
                pages.append([])
                lines = height
            pages[-1].append(_row(row, widths, limit) + ("[2pt]" if height > 1 else ""))
        for rows in pages:
            yield "\n".join([*head, *rows, r"\bottomrule", r"\end{tabular}"])


def _height(cell: Line, size: float) -> float:
    tall = any(isinstance(span, Node) and is_tall(span) for span in cell)
    lines = sum(1 if _measure(part) <= size else 1 + 1.2 * _measure(part) // size for part in lines_of(cell))
    return lines * (1.5 if tall else 1) + (0.4 if lines > 1 else 0)


def _row(row: tuple[Line, ...], widths: list[float], limit: int) -> str:
    def cell(spans: Line, size: float) -> str:
        parts = lines_of(spans)
        if len(parts) == 1 and _measure(spans) <= size:
            return _line(spans)
        text = r" \\ ".join(_line(part, size) for part in parts)
        return rf"\parbox[t]{{{size / limit * 0.95:.2f}\linewidth}}{{\raggedright {text}\strut}}"

    cells = [cell(spans, size) for spans, size in zip(row, widths, strict=False)]
    if len(row) < len(widths):
        rest = widths[len(row) - 1 :]
        cells[-1] = rf"\multicolumn{{{len(rest)}}}{{l@{{}}}}{{{cell(row[-1], sum(rest))}}}"
    return " & ".join(cells) + r" \\"


def _measure(spans: Line) -> float:
    texts = (span.text if isinstance(span, Marked) else span for span in spans)
    return sum(len(text) if isinstance(text, str) else width(text) for text in texts)


def _line(spans: Line, limit: float = _LINE - 12) -> str:
    return "".join(_span(span, limit) for span in spans).replace("$$", "${}$")


def _span(span: Span, limit: float = _LINE) -> str:
    if isinstance(span, str):
        return tex_text(span)
    if isinstance(span, Marked):
        return f"{_TONES[span.tone]}{{{tex_text(span.text)}}}" if span.tone in _TONES else tex_text(span.text)
    return _math(span, limit)


def _math(node: Node, limit: float, display: bool = False) -> str:
    """TeX finds the breaks after signs by itself; products need to be told."""
    first, *rest = (emit.tex(piece) for piece in flow.pieces(node, limit))
    tex = first + "".join(piece if piece[1:2] in "+-=<>" else rf"\allowbreak {piece}" for piece in rest)
    return "$" + r"\displaystyle " * (display and is_tall(node)) + tex + "$"
