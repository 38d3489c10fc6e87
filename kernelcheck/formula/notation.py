"""The words and marks that got their meaning after 0.1.0, and a way to read a text without them.

A kernel file that a release opened must still open, though its parameter be named `erf` or `then`.
So a word or mark that gets a new meaning is listed here, and its rule asks `in_force` first.
A function gives its release in its entry in `functions`.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from kernelcheck.formula.functions import spellings_after

# Marks. No name is spelt like one of these.
IMPLICATION = "=> as an implication"  # before, it was always ≥
OWN_BOUND = "q, q > 1 as two clauses"  # before, it was a list of names that share a bound
TABLE_CELLS = "& between cells"  # before, it only aligned
JOINED_NUMBER = "ln2 as log(2)"  # before, it was a name

_CAPITALISED_PROSE = ("For", "All", "Any", "Every", "If", "When", "Where", "With", "And")
_SUMS = ("sum", "nsum", "fsum", "symsum", "summation", "add")
_ABBREVIATIONS = ("erfc", "inv", "abs2")

_NEW_IN_0_3 = frozenset((*_CAPITALISED_PROSE, "then", "implies", IMPLICATION, OWN_BOUND, JOINED_NUMBER))
_NEW_IN_0_2 = frozenset((*_SUMS, *_ABBREVIATIONS, TABLE_CELLS))

# What each earlier notation lacks, the latest first.
_LACKING = (
    spellings_after((0, 3)),
    spellings_after((0, 2)) | _NEW_IN_0_3,
    spellings_after((0, 1)) | _NEW_IN_0_3 | _NEW_IN_0_2,
)
EARLIER = tuple(lacking for lacking in _LACKING if lacking)

_lacking: ContextVar[frozenset[str]] = ContextVar("lacking", default=frozenset())


@contextmanager
def without(lacking: Iterable[str]) -> Iterator[None]:
    """Within it, these words are ordinary names, and these marks mean what they did before."""
    before = _lacking.set(_lacking.get() | frozenset(lacking))
    try:
        yield
    finally:
        _lacking.reset(before)


def in_force(word: str) -> bool:
    """Whether a word or mark has today's meaning. One that is listed in lower case counts in any case."""
    return _lacking.get().isdisjoint((word, word.lower()))
