"""SDPA files: min cᵀx with Σ xᵢFᵢ - F₀ ⪰ 0, which is the dual of our form with C = -F₀.

The sparse and the dense format share a header. The first line after it shows which is the likelier;
if that fails the other is tried, and if both fail the likelier one's error is reported.
"""

import re
from array import array
from collections.abc import Iterator
from contextlib import closing

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones import Cone
from kernelcheck.ipm.files.lines import LineError, first_repeat, number, quote, read_lines, refusal
from kernelcheck.ipm.files.source import Source
from kernelcheck.ipm.problems import SemidefiniteProblem, check_size
from kernelcheck.ipm.result import Array, Index
from kernelcheck.support.errors import InputError

_SEPARATORS = str.maketrans(",(){}[];", "        ")
_COMMENT = re.compile(r'["*#%=]')  # a label such as `= mDIM` is one too
_NUMERIC = re.compile(r"(?i)[-+]?(\.?\d|nan$|inf(inity)?$)")
_EXTENSIONS = {"*INTEGER": "integer variables", "*RANK1": "rank constraints"}
_MOST_EMPTY = 3  # matrices at the end of a sparse file that is taken to be whole

_Entries = tuple[Index, Index, Index, Array]  # matrix, place in the cone, mirror place, value


def read_sdpa(source: Source, name: str, named_sparse: bool) -> SemidefiniteProblem:
    failures: list[InputError] = []
    dense: bool | None = None
    for _ in range(2):
        with closing(read_lines(source)) as lines:
            reader = _Reader(lines)
            try:
                reader.header()
                dense = reader.looks_dense(named_sparse) if dense is None else not dense
                return reader.problem(name, dense)
            except LineError as error:
                failures.append(refusal(source, reader.line, error))
        if dense is None or (named_sparse and not dense and reader.begins_with_an_entry()):
            break
    raise failures[0]


def _fields(text: str) -> list[str]:
    return _COMMENT.split(text, maxsplit=1)[0].translate(_SEPARATORS).split()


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
    def __init__(self, lines: Iterator[tuple[int, str]]) -> None:
        self.line, self._text = 0, ""
        self._lines = self._words(lines)
        self._notes: list[str] = []

    def _words(self, lines: Iterator[tuple[int, str]]) -> Iterator[list[str]]:
        for self.line, self._text in lines:
            if words := _fields(self._text):
                yield words
            elif what := _EXTENSIONS.get(self._text.strip().upper()):
                raise LineError(f"There are {what}, which are not supported.")

    def _next(self, what: str) -> list[str]:
        if (words := next(self._lines, None)) is None:
            raise LineError(f"The file ends before the end of {what}, so it is probably truncated.")
        if not _NUMERIC.match(words[0]):
            raise LineError(f"Expected {what}, but found {quote(words[0])}.")
        return words

    def _count(self, what: str) -> int:
        """The first number on its line. The format says that the rest is ignored."""
        word = re.sub(r"^(\+?\d+)(?![eEdD][-+]?\d)[^\d.].*", r"\1", self._next(what)[0])
        if (count := _whole(word, what)) < 1:
            raise LineError(f"Expected {what}, but found {count}.")
        return count

    def _list(self, count: int, what: str) -> list[str]:
        """`count` numbers, on one line or several. Text may follow them."""
        found: list[str] = []
        width = 0
        while len(found) < count:
            words = self._next(what)
            numeric = next((k for k, word in enumerate(words) if not _NUMERIC.match(word)), len(words))
            if numeric < len(words):
                numeric = min(numeric, count - len(found))  # as in `2 (1 block)`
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

    def header(self) -> None:
        self._m = self._count("the number of variables")
        count = self._count("the number of blocks")
        blocks = [_whole(word, "a block's size") for word in self._list(count, "the block sizes")]
        if 0 in blocks:
            raise LineError(f"Block {blocks.index(0) + 1} has the size 0.")
        try:
            check_size(blocks, self._m)
        except InputError as error:
            raise LineError(str(error)) from None
        self._costs = np.array([number(word) for word in self._list(self._m, "the cost vector")])
        self._blocks, self._cone = blocks, Cone(blocks)
        self._first = self._next("the matrices")
        self._braces = "{" in self._text

    def begins_with_an_entry(self) -> bool:
        return len(self._first) == 5

    def looks_dense(self, named_sparse: bool) -> bool:
        return self._braces or not (named_sparse or self.begins_with_an_entry())

    def problem(self, name: str, dense: bool) -> SemidefiniteProblem:
        matrix, place, mirror, data = self._dense() if dense else self._sparse()
        off = place != mirror
        F = sparse.csr_array(
            (np.r_[data, data[off]], (np.r_[matrix, matrix[off]], np.r_[place, mirror[off]])),
            shape=(self._m + 1, self._cone.size),
        )
        F.eliminate_zeros()
        C = -F[[0]].toarray()[0]
        return SemidefiniteProblem(
            name, self._cone, C, F[1:], self._costs, sdpa=True, notes=tuple(self._notes)
        )

    def _body(self) -> Iterator[list[str]]:
        yield self._first
        yield from self._lines

    def _sparse(self) -> _Entries:
        m, blocks, offsets = self._m, self._blocks, self._cone.offsets
        records, values = array("q"), array("d")
        for words in self._body():
            if len(words) != 5:
                raise LineError(
                    f"Expected a matrix, a block, a row, a column and a value, but found {len(words)} "
                    "field(s). The line is malformed, or the file is truncated."
                )
            k, block, i, j = (_whole(word, "an index") for word in words[:4])
            if not 0 <= k <= m:
                raise LineError(f"There is no matrix {k}: they run from 0 to {m}.")
            if not 1 <= block <= len(blocks):
                raise LineError(f"There is no block {block}: they run from 1 to {len(blocks)}.")
            order, at = blocks[block - 1], offsets[block - 1]
            if not (1 <= i <= abs(order) and 1 <= j <= abs(order)):
                raise LineError(f"The entry ({i}, {j}) is outside block {block}, of order {abs(order)}.")
            if order < 0 and i != j:
                raise LineError(f"Block {block} is diagonal, so it has no entry ({i}, {j}).")
            i, j, stride = min(i, j) - 1, max(i, j) - 1, max(order, 0)
            records.extend((k, at + i * stride + j, at + j * stride + i, self.line))
            values.append(number(words[4]))
        matrix, place, mirror, lines = np.array(records).reshape(-1, 4).T
        self._check_end(int(matrix.max()), len(np.unique(place[place == mirror])))
        if (repeat := first_repeat(matrix * self._cone.size + place)) is not None:
            self.line = int(lines[repeat])
            raise LineError("This entry, or its mirror image, was given before. Give one triangle only.")
        return matrix, place, mirror, np.array(values)

    def _check_end(self, last: int, diagonal: int) -> None:
        """The format has no end mark, so last matrices without entries are the only sign of a cut.

        A few may be meant, if they cost nothing and the others have entries all along the diagonal.
        """
        m = self._m
        if last == m:
            return
        empty = f"Matrix {m} has" if last == m - 1 else f"Matrices {last + 1} to {m} have"
        if (
            not last
            or m - last > _MOST_EMPTY
            or self._costs[last:].any()
            or diagonal < sum(map(abs, self._blocks))
        ):
            raise LineError(
                f"{empty} no entries, so the file is probably truncated. "
                f"If it is whole, end it with the line `{m} 1 1 1 0`."
            )
        self._notes.append(
            f"{empty} no entries and no cost, which is read as 0 = 0. A truncated file would look the same."
        )

    def _dense(self) -> _Entries:
        """Every block of every matrix in turn: a square one in full, a diagonal one as its diagonal."""
        size = sum(k * k if k > 0 else -k for k in self._blocks)
        wanted = (self._m + 1) * size
        values, ends, lines = array("d"), array("q"), array("q")
        for words in self._body():
            values.extend(map(number, words))
            ends.append(len(values))
            lines.append(self.line)
            if len(values) > wanted:
                raise LineError(
                    f"In the dense format the matrices have {wanted:,} numbers, but there are more."
                )
        if len(values) < wanted:
            raise LineError(
                f"In the dense format the matrices have {wanted:,} numbers, but the file ends after "
                f"{len(values):,}, so it is probably truncated."
            )
        places, images, start = [], [], 0  # for each number of a matrix: its place, and its mirror's number
        for order, at in zip(self._blocks, self._cone.offsets, strict=True):
            within = np.arange(order * order if order > 0 else -order)
            places.append(at + within)
            images.append(start + (within.reshape(order, order).T.ravel() if order > 0 else within))
            start += len(within)
        F, place, image = np.array(values).reshape(-1, size), np.concatenate(places), np.concatenate(images)
        uneven = np.abs(F - F[:, image]) > 1e-10 * np.abs(F).max(axis=1, keepdims=True)
        if uneven.any():
            first = int(uneven.argmax())
            self.line = lines[int(np.searchsorted(ends, first, side="right"))]
            raise LineError(f"Matrix {first // size} is not symmetric.")
        if not self._braces:
            self._notes.append("The matrices are read in SDPA's dense format.")
        matrix, k = np.nonzero(F * (np.arange(size) <= image))
        return matrix, place[k], place[image[k]], F[matrix, k]
