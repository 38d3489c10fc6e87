"""A kernel as it was written: pieces of text, each with the place that a message should name."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from kernelcheck.kernel.model import ClaimKind, Given, ProblemClass
from kernelcheck.support.errors import InputError


@dataclass(frozen=True)
class Text:
    text: str
    place: str = ""


@dataclass(frozen=True)
class ParameterDraft:
    name: Text
    value: Text | None
    range: Text | None
    integer: bool = False


@dataclass(frozen=True)
class ClaimDraft:
    label: str
    kind: ClaimKind
    body: Text
    given: Text | None
    note: str
    symbols: tuple[str, ...] = ()  # the names of its SymPy symbols
    in_file: bool = False  # then a refusal costs only this claim


@dataclass(frozen=True)
class Draft:
    name: str
    formula: Text
    given: Given | None = None  # None: the formula's own left side says
    where: tuple[Text, ...] = ()
    parameters: tuple[ParameterDraft, ...] = ()
    problem: ProblemClass | None = None
    reference: str = ""
    claims: tuple[ClaimDraft, ...] = ()
    in_file: bool = False  # then it may be in the notation of an earlier release


@contextmanager
def located(place: str) -> Iterator[None]:
    """Puts the place before the message of any InputError."""
    try:
        yield
    except InputError as error:
        message = str(error) if str(error).endswith((".", "?")) else f"{error}."
        raise InputError(f"{place}: {message}" if place else message) from None
