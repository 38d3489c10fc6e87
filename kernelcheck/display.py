"""How results show themselves in Jupyter, and to `print`."""

from typing import Any


class Displayed:
    """A mixin. It reaches up to `report` only when something is shown, so every layer may use it."""

    def __str__(self) -> str:
        from kernelcheck.report.formats import render

        return render(self).rstrip("\n")  # type: ignore[arg-type]

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_markdown_(self) -> str:
        from kernelcheck.report.formats import for_notebook

        return for_notebook(self)  # type: ignore[arg-type]
