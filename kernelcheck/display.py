"""How results show themselves in Jupyter, and to `print`."""


class Displayed:
    """A mixin. It reaches up to `report` only when something is shown, so every layer may use it."""

    def __str__(self) -> str:
        from kernelcheck.report.formats import render

        return render(self).rstrip("\n")  # type: ignore[arg-type]

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        """IPython would otherwise store a dataclass's endless repr beside the Markdown."""
        return {"text/plain": str(self)}

    def _repr_markdown_(self) -> str:
        from kernelcheck.report.formats import for_notebook

        return for_notebook(self)  # type: ignore[arg-type]
