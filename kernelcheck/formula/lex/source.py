"""The text of a formula, its tokens, and messages that point into it."""

from dataclasses import dataclass

from kernelcheck.support.errors import InputError


@dataclass(frozen=True)
class Token:
    kind: str
    text: str
    start: int  # offsets into the text as it was typed
    end: int
    spaced: bool = False  # white space comes before it
    command: bool = False  # it was a LaTeX command or a symbol of its own, so it is never split


@dataclass(frozen=True)
class Source:
    text: str
    latex: bool = False
    mathematica: bool = False

    def quote(self, first: Token, last: Token | None = None) -> str:
        return quoted(self.text[first.start : (last or first).end])

    def error(self, token: Token, cause: str, advice: str = "") -> InputError:
        """`cause` is a sentence without its full stop; the place is added to it."""
        return error_at(self.text, token.start, cause, advice)


def quoted(text: str) -> str:
    """A user's text, made short and printable for a message."""
    text = "".join(c if c.isprintable() else repr(c)[1:-1] for c in " ".join(text[:400].split()))
    return f"`{text if len(text) <= 80 else text[:77] + '...'}`"


def error_at(text: str, offset: int, cause: str, advice: str = "") -> InputError:
    start = max(0, offset - 30)
    excerpt = ("..." if start else "") + text[start : offset + 30] + ("..." if text[offset + 30 :] else "")
    return InputError(f"{cause} (character {offset + 1} of {quoted(excerpt)}). {advice.strip()}".strip())
