"""One page that needs nothing else: MathML for the formulas, and the plots as SVG inside it."""

import re
from base64 import b64encode

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from kernelcheck.report.characters import printable
from kernelcheck.report.document import BREAK, Cite, Document, Line, Marked, Plot, Ref, Span
from kernelcheck.report.notation import emit, flow
from kernelcheck.report.notation.tree import Node, Row
from kernelcheck.report.plots.style import image

_INLINE, _DISPLAY = 36, 50  # characters of a term that stay on one line, however narrow the window
_PHONE = 20  # and of a sum
_PUNCTUATED = re.compile(r"<math (?:(?!</math>).)*</math>[.,;:)]")  # a comma must not start a line


def write(document: Document) -> str:
    environment = Environment(
        loader=PackageLoader("kernelcheck.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"line": _line, "display": _display, "source": _source, "printable": printable}
    page = environment.get_template("page.html").render(document=document, kind=lambda b: type(b).__name__)
    return page.encode("ascii", "xmlcharrefreplace").decode()  # no encoding can then garble it


def _line(spans: Line) -> Markup:
    html = Markup().join(map(_span, spans))
    return Markup(_PUNCTUATED.sub(r'<span class="whole">\g<0></span>', str(html)))


def _span(span: Span) -> str:
    if isinstance(span, str):
        return printable(span)
    if isinstance(span, Ref):
        return Markup('<a href="#{}">{}</a>').format(span.label, span.text)
    if isinstance(span, Cite):
        return span.text
    if span == BREAK:
        return Markup("<br>")
    if isinstance(span, Marked):
        return Markup('<span class="{}">{}</span>').format(span.tone, printable(span.text))
    return _math(span, _INLINE, "false")


def _display(node: Node) -> Markup:
    return _math(node, _DISPLAY, "true")


def _math(node: Node, limit: int, large: str) -> Markup:
    """Browsers do not break MathML, so a long formula is a run of short ones."""
    parts = flow.pieces(node, limit)
    pieces = (emit.mathml(Row((piece,))) for part in parts for piece in flow.at_signs(part, _PHONE))
    return Markup("<wbr>".join(f'<math displaystyle="{large}">{piece}</math>' for piece in pieces))


def _source(plot: Plot) -> str | None:
    figure = plot.draw()
    return None if figure is None else "data:image/svg+xml;base64," + b64encode(image(figure, "svg")).decode()
