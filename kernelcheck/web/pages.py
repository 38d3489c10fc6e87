"""The templates. Whatever goes into one is escaped, but for the HTML that our own writer has made."""

import re

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from starlette.responses import HTMLResponse

from kernelcheck.kernel.catalog import catalog_names
from kernelcheck.kernel.schema import PROBLEMS
from kernelcheck.report.characters import printable
from kernelcheck.web.form import place_of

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
            "problems": PROBLEMS,
            "split_at": _split_at,
        }

    def text(self, template: str, **values: object) -> str:
        return self._environment.get_template(template).render(values)

    def response(self, template: str, status: int = 200, **values: object) -> HTMLResponse:
        return HTMLResponse(self.text(template, **values), status)


def _with_code(message: str) -> Markup:
    """A message quotes the user between backticks."""
    parts = re.split("`([^`]+)`", printable(message))
    return Markup().join(Markup("<code>{}</code>").format(p) if i % 2 else p for i, p in enumerate(parts))


def _split_at(message: str, text: str) -> tuple[str, str, str] | None:
    """The text before, at and after the word or sign that the message points to."""
    if (at := place_of(message, text)) is None:
        return None
    before = "…" * (at > _AROUND) + text[max(0, at - _AROUND) : at]
    end = word.end() if (word := _WORD.match(text, at)) else at + 1
    after = text[end : end + _AROUND] + "…" * (len(text) > end + _AROUND)
    return before, text[at:end] or " ", after
