"""The bytes of a problem file, however it is compressed, within one limit for every kind."""

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from kernelcheck.support.errors import InputError

MAX_BYTES = 250_000_000  # after decompression
CHUNK = 1 << 20
ZIP = b"PK\x03\x04"
# What the standard library's decompressors raise. RuntimeError is that of a zip file with a password.
DAMAGE = (EOFError, OSError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)

_PACKINGS = {b"\x1f\x8b": "gzip", b"BZh": "bzip2", b"\xfd7zXZ\0": "xz", b"]\0\0": "lzma", ZIP: "zip"}
_OPENERS: dict[str, Callable[[Path], Any]] = {
    "gzip": gzip.open,
    "bzip2": bz2.open,
    "xz": lzma.open,
    "lzma": lzma.open,
}
_UNREAD = {b"\x28\xb5\x2f\xfd": "zstd", b"\x1f\x9d": "compress", b"7z\xbc\xaf": "7-Zip", b"Rar!": "RAR"}


@dataclass(frozen=True)
class Source:
    """A file that is known to be whole and within the limit."""

    path: Path
    packing: str | None
    head: bytes  # its first bytes, decompressed
    lines: int

    def open(self) -> Any:
        return _opened(self.path, self.packing)

    def read(self) -> bytes:
        with self.open() as stream:
            return stream.read(MAX_BYTES)


def survey(path: Path) -> Source:
    """Go through the file once, in constant memory, before anything is built from it."""
    with _opened(path, None) as stream:
        packing = _marked(stream.read(8), _PACKINGS)
    if packing == "zip" and _holds_arrays(path):
        packing = None
    with _opened(path, packing) as stream:
        head = chunk = stream.read(CHUNK)
        size = feeds = returns = 0
        while chunk:
            size, feeds, returns = size + len(chunk), feeds + chunk.count(b"\n"), returns + chunk.count(b"\r")
            check_bytes(size, f"{path}: ")
            chunk = stream.read(CHUNK)
    inner = _marked(head, _PACKINGS | _UNREAD) or ("tar" if head[257:262] == b"ustar" else None)
    if inner not in (None, "zip"):
        raise InputError(f"{path}: The file is packed with {inner}{' as well' * bool(packing)}. Unpack it.")
    return Source(path, packing, head[:512], max(feeds, returns))


def check_bytes(size: int, place: str = "") -> None:
    if size > MAX_BYTES:
        raise InputError(f"{place}The file is past the limit of {MAX_BYTES:,} bytes, once decompressed.")


def _marked(head: bytes, marks: dict[bytes, str]) -> str | None:
    return next((name for mark, name in marks.items() if head.startswith(mark)), None)


def _holds_arrays(path: Path) -> bool:
    """NumPy's .npz is a zip file too."""
    with _reading(path, "zip"), zipfile.ZipFile(path) as archive:
        return any(name.endswith(".npy") for name in archive.namelist())


@contextmanager
def _opened(path: Path, packing: str | None) -> Iterator[IO[bytes]]:
    with _reading(path, packing):
        if not path.is_file():
            raise InputError(f"{path} is not a file." if path.exists() else f"No such file: {path}.")
        if packing != "zip":
            with _OPENERS[packing](path) if packing else path.open("rb") as stream:
                yield stream
            return
        with zipfile.ZipFile(path) as archive:
            names = [
                name for name in archive.namelist() if not name.endswith("/") and "__MACOSX/" not in name
            ]
            if len(names) != 1:
                raise InputError(f"{path}: The zip file holds {len(names)} files; give one problem.")
            with archive.open(names[0]) as stream:
                yield stream


@contextmanager
def _reading(path: Path, packing: str | None) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*DAMAGE, MemoryError) as error:
        if packing:
            cause = "truncated or damaged" + ", or needs a password" * (packing == "zip")
            raise InputError(f"{path}: The {packing} data is {cause}.") from None
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(f"{path}: The file cannot be read: {cause}.") from None
