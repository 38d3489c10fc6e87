"""How results show themselves in Jupyter, and to `print`."""

from collections.abc import Callable
from typing import Any, ClassVar


class Displayed:
    """A mixin for any layer. The package's `__init__` hands it `_report`, so it imports no report."""

    _report: ClassVar[Callable[[Any, bool], str]]  # of a result, and whether it is for a notebook

    def __str__(self) -> str:
        return Displayed._report(self, False)

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        """IPython would otherwise store a dataclass's endless repr beside the Markdown."""
        return {"text/plain": str(self)}

    def _repr_markdown_(self) -> str:
        return Displayed._report(self, True)
