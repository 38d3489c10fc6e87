"""The variables of a MATLAB file, of versions 5 to 7.

SciPy reads them, but it trusts the file: a wrong type code crashes the interpreter, and a small file may
claim or inflate to any size. So each variable's layout is checked first, and SciPy sees only those that pass.
A file is a header and elements; an element is a type, a length and data; a matrix's data is more elements.
"""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from kernelcheck.ipm.files.source import CHUNK, check_bytes
from kernelcheck.support.errors import InputError

_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_WHOLE = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 12: "i8", 13: "u8"}
_PLAIN = frozenset((*_WHOLE, 7, 9, 16, 17, 18))  # with floats and text
_CELL, _STRUCT, _OBJECT, _TEXT, _SPARSE, _LAST_NUMERIC, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 15, 16, 17
_COMPLEX = 0x800
_MAX_DEPTH = 20
_MAX_VARIABLES = 5_000
_MAX_MATRICES = 100_000  # inside structs and cell arrays
_AGAIN = "Save it again with save('-v7', ...)."


class _Damaged(Exception):
    pass


def is_matlab(head: bytes) -> bool:
    """Also the formats of MATLAB and Octave that are refused."""
    return head[124:128] in (b"\0\1IM", b"\1\0MI") or head.startswith(
        (b"MATLAB ", b"\x89HDF", b"Octave-1-", b"# Created by Octave")
    )


def read_variables(data: bytes, wanted: Collection[str]) -> dict[str, Any]:
    """Every variable by name, a struct as a dict. Other than structs, those not wanted are None."""
    from scipy.io import loadmat

    if data.startswith((b"MATLAB 7.3", b"\x89HDF")) or data[124:128] in (b"\0\2IM", b"\2\0MI"):
        raise InputError(f"This is a MATLAB 7.3 (HDF5) file, which is not read. {_AGAIN}")
    if data.startswith((b"Octave", b"#")):
        raise InputError(f"This is in Octave's own format, which is not read. {_AGAIN}")
    layout = _Layout("<" if data[126:128] == b"IM" else ">")

    def load(name: str, body: memoryview) -> Any:
        layout.check(body)
        tag = struct.pack(layout.order + "II", _MATRIX, len(body))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return _plain(loadmat(io.BytesIO(data[:_HEADER] + tag + body))[name])

    found: dict[str, Any] = {}
    try:
        if data[126:128] not in (b"IM", b"MI"):
            raise _Damaged
        for body in layout.variables(memoryview(data)[_HEADER:]):
            kind, name = layout.title(body)
            found[name] = load(name, body) if name in wanted else None
            if name not in wanted and kind == _STRUCT:
                with suppress(Exception):  # it may hold the problem, or anything else from the workspace
                    found[name] = load(name, body)
    except InputError:
        raise
    except Exception:  # SciPy raises many kinds
        raise InputError("The MATLAB data is truncated or damaged.") from None
    return {name: value for name, value in found.items() if name}


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.size == 1 and value.dtype.names:
        return {name: _plain(value[name].item()) for name in value.dtype.names}
    return value


class _Layout:
    def __init__(self, order: str) -> None:
        self.order = order
        self._size = self._matrices = 0

    def variables(self, data: memoryview) -> Iterator[memoryview]:
        for _ in range(_MAX_VARIABLES):
            if not data:
                return
            kind, length = struct.unpack_from(self.order + "II", data)
            body, data = data[8 : 8 + length], data[8 + length :]
            if len(body) < length:
                raise _Damaged
            if kind == _COMPRESSED:
                kind, body = next(self._elements(self._inflate(body)))
            if kind != _MATRIX:
                raise _Damaged
            yield body
        raise InputError(f"The file has {_MAX_VARIABLES:,} variables or more. Save only the problem's data.")

    def _inflate(self, packed: Any) -> memoryview:
        stream, result = zlib.decompressobj(), bytearray()
        for start in range(0, len(packed), CHUNK // 100):  # zlib inflates at most about 1000-fold
            result += (chunk := stream.decompress(packed[start : start + CHUNK // 100]))
            self._size += len(chunk)
            check_bytes(self._size)
        # The checksum comes at the stream's end, which some writers leave off.
        if not stream.eof and len(result) != 8 + struct.unpack_from(self.order + "II", result)[1]:
            raise _Damaged
        return memoryview(result)

    def _elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        while data:
            kind, length = struct.unpack_from(self.order + "II", data)
            if kind >> 16:  # up to four bytes are packed into the tag
                kind, length, body, data = kind & 0xFFFF, kind >> 16, data[4:8][: kind >> 16], data[8:]
                if kind not in _PLAIN:
                    raise _Damaged
            else:
                body, data = data[8 : 8 + length], data[8 + length + -length % 8 :]
            # Some writers overstate the length of a matrix that comes last. Its contents are still checked.
            if len(body) < length and kind != _MATRIX:
                raise _Damaged
            yield kind, body

    def _take(self, elements: Iterator[tuple[int, memoryview]], count: int) -> list[memoryview]:
        taken = [next(elements, (0, memoryview(b""))) for _ in range(count)]
        if any(kind not in _PLAIN for kind, _ in taken):
            raise _Damaged
        return [body for _, body in taken]

    def _numbers(self, data: memoryview) -> tuple[int, ...]:
        return struct.unpack(f"{self.order}{len(data[:256]) // 4}I", data)

    def title(self, body: memoryview) -> tuple[int, str]:
        """A matrix's class and name."""
        flags, second, third = self._take(self._elements(body), 3)
        kind = self._numbers(flags)[0] & 0xFF
        return kind, bytes((second if kind == _OPAQUE else third)[:64]).decode("latin-1")

    def check(self, body: memoryview, depth: int = 0) -> None:
        """That the matrix has just the elements that its class calls for."""
        self._matrices += depth > 0
        if depth > _MAX_DEPTH or (depth and self._matrices > _MAX_MATRICES):
            raise InputError("A struct or cell array is too large or too deep. Save only the problem's data.")
        if not body:
            return
        elements = self._elements(body)
        flags, shape, _ = self._take(elements, 3)
        bits, _ = self._numbers(flags)
        kind, imaginary = bits & 0xFF, bool(bits & _COMPLEX)
        count = 1 if kind == _OPAQUE else math.prod(self._numbers(shape))
        if kind != _SPARSE and count > len(body):
            raise _Damaged
        plain = inner = 0
        if kind == _CELL:
            inner = count
        elif kind in (_STRUCT, _OBJECT):
            *_, width, names = self._take(elements, 2 + (kind == _OBJECT))
            inner = count * (len(names) // self._numbers(width)[0])
        elif kind in (_FUNCTION, _OPAQUE):
            plain, inner = int(kind == _OPAQUE), 1
        elif _TEXT <= kind <= _LAST_NUMERIC:
            if kind == _SPARSE:
                self._check_indices(elements, *self._numbers(shape))
            plain = 1 + (imaginary and kind != _TEXT)
        else:
            raise _Damaged
        self._take(elements, plain)
        for element, part in elements:
            if element != _MATRIX:
                raise _Damaged
            self.check(part, depth + 1)
            inner -= 1
        if inner:
            raise _Damaged

    def _check_indices(self, elements: Iterator[tuple[int, memoryview]], height: int, width: int) -> None:
        """A sparse matrix's rows, and where each column starts. SciPy 1.15 follows them blindly."""
        rows, starts = (
            np.frombuffer(body, self.order + _WHOLE[kind]).astype(np.int64)
            for kind, body in islice(elements, 2)
        )
        starts = starts[: width + 1]
        if len(starts) <= width or starts[0] or (np.diff(starts) < 0).any() or starts[-1] > len(rows):
            raise _Damaged
        if ((used := rows[: starts[-1]]) < 0).any() or (used >= height).any():
            raise _Damaged
