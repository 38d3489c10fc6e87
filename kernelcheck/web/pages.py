"""The templates. Whatever goes into one is escaped, but for the HTML that our own writer has made."""

import re

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from starlette.responses import HTMLResponse

from kernelcheck.kernel.catalog import catalog_names
from kernelcheck.kernel.schema import PROBLEMS
from kernelcheck.report.characters import printable
from kernelcheck.web.form import Form, place_of

CLAIM_EXAMPLES = (
    ("psi(t) >= (t-1)^2/2, t > 0", "an inequality, and where it holds"),
    (r"\psi''(t) > 1, t > 0", "the same in LaTeX, with a derivative"),
    ("varrho(s) <= 1 + sqrt(2s), s >= 0", "ϱ inverts ψ on [1, ∞), and rho inverts −ψ′/2 on (0, 1]"),
    ("large_update: O(n^(3/4) log(n/epsilon))", "an iteration bound; likewise small_update"),
)
_WORD = re.compile(r"\\?[A-Za-z]{1,30}")
_AROUND = 60  # characters that are shown on each side of an error


class Pages:
    def __init__(self) -> None:
        self._environment = Environment(
            loader=ChoiceLoader([PackageLoader("kernelcheck.web"), PackageLoader("kernelcheck.report")]),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        self._environment.filters |= {"printable": printable, "with_code": _with_code}
        self._environment.globals |= {
            "examples": catalog_names(),
            "claim_examples": CLAIM_EXAMPLES,
            "problems": PROBLEMS,
            "marked": _marked,
        }

    def text(self, template: str, **values: object) -> str:
        return self._environment.get_template(template).render(values)

    def response(self, template: str, status: int = 200, **values: object) -> HTMLResponse:
        return HTMLResponse(self.text(template, **values), status)


def _with_code(message: str) -> Markup:
    """The message in HTML. What it quotes between backticks is set as code."""
    parts = re.split("`([^`]+)`", printable(message))
    return Markup().join(Markup("<code>{}</code>").format(p) if i % 2 else p for i, p in enumerate(parts))


def _marked(message: str, form: Form) -> tuple[str, str, str] | None:
    """The place that the message points to, in the formula, a range or a claim."""
    lines = (line.strip() for text in (form.ranges, form.claims) for line in text.split("\n"))
    for text in (form.kernel, *lines):
        if (at := place_of(message, text)) is not None:
            return _split_at(text, at)
    return None


def _split_at(text: str, at: int) -> tuple[str, str, str]:
    """The text before, at and after the word or sign at this offset."""
    before = "…" * (at > _AROUND) + text[max(0, at - _AROUND) : at]
    end = word.end() if (word := _WORD.match(text, at)) else at + 1
    after = text[end : end + _AROUND] + "…" * (len(text) > end + _AROUND)
    return before, text[at:end] or " ", after
