"""The lines and numbers of a problem file that is text, however an editor saved it."""

import io
import math
from collections.abc import Generator

import numpy as np

from kernelcheck.ipm.files.source import Source
from kernelcheck.ipm.problems import INFINITE, MAX_ENTRY
from kernelcheck.ipm.result import Index
from kernelcheck.kernel.text import BYTE_ORDER_MARKS
from kernelcheck.support.errors import InputError

MAX_LINES = 10_000_000
MAX_LINE_LENGTH = 2_000_000


class LineError(Exception):
    """What is wrong with the line being read. The reader adds the place."""


def read_lines(source: Source) -> Generator[tuple[int, str], None, None]:
    """The lines that are not blank, with their numbers. Bytes of an old code page stay distinct."""
    if source.lines > MAX_LINES:
        raise InputError(f"{source.path}: The file is past the limit of {MAX_LINES:,} lines.")
    encoding = _encoding(source.head)
    errors = "surrogateescape" if encoding == "utf-8" else "replace"
    with source.open() as stream, io.TextIOWrapper(stream, encoding=encoding, errors=errors) as text:
        for number, line in enumerate(iter(lambda: text.readline(MAX_LINE_LENGTH + 1), ""), 1):
            if len(line) > MAX_LINE_LENGTH:
                raise InputError(
                    f"{source.path}, line {number}: It is past the limit of {MAX_LINE_LENGTH:,} characters."
                )
            if line := line.lstrip("\ufeff").rstrip().rstrip("\0\x1a").rstrip():
                yield number, line


def refusal(source: Source, line: int, message: object) -> InputError:
    return InputError(f"{source.path}, line {line}: {message}")


def number(word: str, *, infinite: bool = False) -> float:
    """A decimal number, also with Fortran's exponent D. Only a bound may be infinite."""
    try:
        value = float(word)
    except ValueError:
        try:
            value = float(word.lower().replace("d", "e"))
        except ValueError:
            raise LineError(f"Expected a number, but found {quote(word)}.") from None
    if "_" in word or math.isnan(value):
        raise LineError(f"{quote(word)} is not a number.")
    if infinite:
        return value if abs(value) < INFINITE else math.copysign(math.inf, value)
    if abs(value) > MAX_ENTRY:
        raise LineError(f"{quote(word)} must be finite, and at most {MAX_ENTRY:g} in size.")
    return value


def quote(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:40] + "...")


def first_repeat(keys: Index) -> int | None:
    """The first place whose key has come before."""
    order = np.argsort(keys, kind="stable")
    repeats = order[1:][np.diff(keys[order]) == 0]
    return int(repeats.min()) if len(repeats) else None


def _encoding(head: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    if 0 in head[:2]:
        return "utf-16-be" if head[0] == 0 else "utf-16-le"
    return "utf-8"
