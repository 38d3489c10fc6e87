"""A file's bytes to text, however an editor saved them."""

import codecs
import re
from pathlib import Path

from kernelcheck.support.errors import InputError

MOST_BYTES = 64_000

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark starts the same
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: The file cannot be read: {error.strerror}.") from None
    if len(data) > MOST_BYTES:
        raise InputError(f"{path}: The file is past the limit of {MOST_BYTES:,} bytes.")
    return decode(data, str(path))


def decode(data: bytes, name: str) -> str:
    """The text, with plain line ends. A code page is never guessed, unless only comments depend on it."""
    encoding = next((encoding for mark, encoding in BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if encoding is None and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    text = data.decode(encoding or "utf-8", errors="replace")
    text = re.sub(r"\r\r?\n|\r", "\n", text).replace("\ufeff", "").rstrip("\0\x1a")
    for number, line in enumerate(text.split("\n"), 1):
        if "\ufffd" in re.sub(r"^[^'\"]*?(?:^|\s)#.*", lambda found: found[0].partition("#")[0], line):
            raise InputError(
                f"{name}, line {number}: This is not UTF-8 or UTF-16 text. Save the file as UTF-8."
            )
    return text
