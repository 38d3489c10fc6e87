"""SDPA sparse files: min cᵀx with Σ xᵢFᵢ - F₀ ⪰ 0, which is the dual of our form with C = -F₀."""

import re
from array import array
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import sparse

from kernelcheck.errors import InputError
from kernelcheck.ipm.cones import Cone
from kernelcheck.ipm.files.lines import LineError, number, quote, read_lines
from kernelcheck.ipm.problems import SemidefiniteProblem, check_size

_SEPARATORS = str.maketrans(",(){}=", "      ")
_COMMENT = re.compile(r'["*#]')
_NUMERIC = re.compile(r"(?i)[-+.\d]|nan$|inf(inity)?$")


def read_sdpa(path: Path, name: str) -> SemidefiniteProblem:
    reader = _Reader(path)
    try:
        return reader.problem(name)
    except LineError as error:
        raise InputError(
            f"{path}, line {reader.line}: {error}" if reader.line else f"{path}: The file is empty."
        ) from None


def _whole(word: str, what: str) -> int:
    if len(word) < 10 and word.isdecimal():
        return int(word)
    try:
        value = number(word)
    except LineError:
        value = 0.5
    if not value.is_integer():
        raise LineError(f"Expected {what}, a whole number, but found {quote(word)}.")
    return int(value)


class _Reader:
    def __init__(self, path: Path) -> None:
        self.line = 0
        self._lines = self._words(path)

    def _words(self, path: Path) -> Iterator[list[str]]:
        for self.line, text in read_lines(path):
            if text.strip().upper() == "*INTEGER":
                raise LineError("There are integer variables; only continuous ones are supported.")
            if words := _COMMENT.split(text, maxsplit=1)[0].translate(_SEPARATORS).split():
                yield words

    def _list(self, count: int, what: str) -> list[str]:
        """`count` numbers, on one line or several. A label such as `= mDIM` may follow them."""
        found: list[str] = []
        width = 0
        while len(found) < count:
            if (words := next(self._lines, None)) is None:
                raise LineError(f"The file ends before the end of {what}, so it is probably truncated.")
            numeric = next((k for k, word in enumerate(words) if not _NUMERIC.match(word)), len(words))
            if not numeric:
                raise LineError(f"Expected {what}, but found {quote(words[0])}.")
            entry = numeric == 5 != width and all(word.isdecimal() for word in words[:4])
            if found and (entry or len(found) + numeric > count):
                raise LineError(
                    f"Expected {count} numbers for {what}, but found {len(found)} before this line."
                )
            if numeric > count:
                raise LineError(f"Expected {count} number(s) for {what}, but found {numeric}.")
            found += words[:numeric]
            width = numeric
        return found

    def _count(self, what: str) -> int:
        count = _whole(self._list(1, what)[0], what)
        if count < 1:
            raise LineError(f"Expected {what}, but found {count}.")
        return count

    def problem(self, name: str) -> SemidefiniteProblem:
        m = self._count("the number of variables")
        count = self._count("the number of blocks")
        blocks = [_whole(word, "a block's size") for word in self._list(count, "the block sizes")]
        if 0 in blocks:
            raise LineError(f"Block {blocks.index(0) + 1} has the size 0.")
        try:
            check_size(blocks, m)
        except InputError as error:
            raise LineError(str(error)) from None
        b = np.array([number(word) for word in self._list(m, "the cost vector")])
        cone = Cone(blocks)
        F = self._matrices(m, cone)
        return SemidefiniteProblem(name, cone, -F[[0]].toarray()[0], F[1:], b, sdpa=True)

    def _matrices(self, m: int, cone: Cone) -> sparse.csr_array:
        records, values = array("q"), array("d")
        for words in self._lines:
            if len(words) != 5:
                raise LineError(
                    f"Expected a matrix, a block, a row, a column and a value, but found {len(words)} "
                    "field(s). The line is malformed, or the file is truncated."
                )
            k, block, i, j = (_whole(word, "an index") for word in words[:4])
            if not 0 <= k <= m:
                raise LineError(f"There is no matrix {k}: they run from 0 to {m}.")
            if not 1 <= block <= len(cone.blocks):
                raise LineError(f"There is no block {block}: they run from 1 to {len(cone.blocks)}.")
            order, at = cone.blocks[block - 1], cone.offsets[block - 1]
            if not (1 <= i <= abs(order) and 1 <= j <= abs(order)):
                raise LineError(f"The entry ({i}, {j}) is outside block {block}, of order {abs(order)}.")
            if order < 0 and i != j:
                raise LineError(f"Block {block} is diagonal, so it has no entry ({i}, {j}).")
            i, j, stride = min(i, j) - 1, max(i, j) - 1, max(order, 0)
            records.extend((k, at + i * stride + j, at + j * stride + i, self.line))
            values.append(number(words[4]))
        matrix, place, mirror, lines = np.array(records).reshape(-1, 4).T
        # The format has no end mark. A last matrix without entries is the only sign of a cut.
        if m not in matrix:
            raise LineError(f"Matrix {m} has no entries, so the file is probably truncated.")
        keys = matrix * cone.size + place
        by_key = np.argsort(keys, kind="stable")
        if len(repeats := by_key[1:][np.diff(keys[by_key]) == 0]):
            self.line = int(lines[repeats.min()])
            raise LineError("This entry, or its mirror image, was given before. Give one triangle only.")
        data, off = np.array(values), place != mirror
        F = sparse.csr_array(
            (np.r_[data, data[off]], (np.r_[matrix, matrix[off]], np.r_[place, mirror[off]])),
            shape=(m + 1, cone.size),
        )
        F.eliminate_zeros()
        return F
