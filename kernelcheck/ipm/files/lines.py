"""The lines and numbers of a problem file, however it was saved or compressed."""

import gzip
import io
import math
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from kernelcheck.errors import InputError
from kernelcheck.ipm.problems import INFINITE, MAX_ENTRY
from kernelcheck.kernel.text import BYTE_ORDER_MARKS

MAX_BYTES = 250_000_000  # after decompression
MAX_LINES = 10_000_000
MAX_LINE_LENGTH = 2_000_000


class LineError(Exception):
    """What is wrong with the line being read. The reader adds the place."""


def read_lines(path: Path) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, with their numbers. Bytes of an old code page stay distinct."""
    try:
        if not path.is_file():
            raise InputError(f"{path} is not a file." if path.exists() else f"No such file: {path}.")
        with _open(path) as stream:
            encoding = _survey(stream, path)
            errors = "surrogateescape" if encoding == "utf-8" else "replace"
            text = io.TextIOWrapper(stream, encoding=encoding, errors=errors)
            for number, line in enumerate(iter(lambda: text.readline(MAX_LINE_LENGTH + 1), ""), 1):
                if len(line) > MAX_LINE_LENGTH:
                    raise InputError(
                        f"{path}, line {number}: It is past the limit of {MAX_LINE_LENGTH:,} characters."
                    )
                if line := line.lstrip("\ufeff").rstrip().rstrip("\0\x1a"):
                    yield number, line
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path}: The gzip data is truncated or damaged.") from None
    except OSError as error:
        raise InputError(f"{path}: The file cannot be read: {error.strerror}.") from None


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


def _open(path: Path) -> Any:
    with path.open("rb") as file:
        zipped = file.read(2) == b"\x1f\x8b"
    return gzip.open(path) if zipped else path.open("rb")


def _survey(stream: IO[bytes], path: Path) -> str:
    """The encoding. The limits are checked first, in constant memory."""
    head = stream.read(4)
    size, feeds, returns = len(head), 0, 0
    while chunk := stream.read(1 << 20):
        size, feeds = size + len(chunk), feeds + chunk.count(b"\n")
        returns += chunk.count(b"\r")
        if size > MAX_BYTES:
            raise InputError(f"{path}: The file is past the limit of {MAX_BYTES:,} bytes.")
        if max(feeds, returns) > MAX_LINES:
            raise InputError(f"{path}: The file is past the limit of {MAX_LINES:,} lines.")
    stream.seek(0)
    for mark, encoding in BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    if 0 in head[:2]:
        return "utf-16-be" if head[0] == 0 else "utf-16-le"
    return "utf-8"
