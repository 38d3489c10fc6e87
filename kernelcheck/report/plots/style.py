"""What all plots share. No global state of Matplotlib's is changed."""

import io
import warnings
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kernelcheck.report.characters import printable

MAIN, BOUND, OTHER, FAULT = "#0b5fa5", "#d97700", "#7a828c", "#b3261e"
_COLOURS = (MAIN, BOUND, "#1a7334", "#8e44ad", FAULT, "#17a2b8", "#6d4c41", OTHER)
_UNDATED: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


def panels(count: int = 1, across: int = 2, height: float = 2.9) -> tuple[Figure, list[Axes]]:
    across = min(across, count)
    down = -(-count // across)
    figure = Figure(figsize=(8 if across > 1 else 7, height * down), layout="constrained")
    axes = [figure.add_subplot(down, across, i + 1) for i in range(count)]
    for ax in axes:
        ax.grid(color="#e6e9ed", linewidth=0.6)
        ax.set_axisbelow(True)
        ax.spines[["top", "right"]].set_visible(False)
        ax.tick_params(labelsize=9)
    return figure, axes


def series(index: int) -> dict[str, Any]:
    """A colour and a marker that tell many kernels apart."""
    return {"color": _COLOURS[index % len(_COLOURS)], "marker": "osD^v<>"[index % 7], "markersize": 4}


def literal(text: str, longest: int = 32) -> str:
    """A user's name as a label: never mathematics, and never hidden for starting with an underscore."""
    text = printable(text)
    short = text if len(text) <= longest else text[: longest - 1] + "…"
    return " " * short.startswith("_") + short.replace("$", r"\$")


def image(figure: Figure, suffix: str) -> bytes:
    """The same figure gives the same bytes."""
    with rc_context({"svg.hashsalt": "kernelcheck"}), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a glyph that the font lacks is drawn as a box
        figure.savefig(buffer := io.BytesIO(), format=suffix, dpi=150, metadata=_UNDATED[suffix])
    return buffer.getvalue()
