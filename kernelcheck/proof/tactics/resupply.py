"""Finds the guards that a proof was saved without, so that the results of earlier releases still verify."""

from collections.abc import Mapping
from itertools import islice

from kernelcheck.proof.statement import Statement
from kernelcheck.proof.tactics.search import Search
from kernelcheck.proof.theorem import Proof, Theorem


class Resupply:
    """A `Supply` for `replay`. The steps that were replayed so far usually hold most of what it needs."""

    def __init__(self, search: Search) -> None:
        self._search, self._remembered = search, 0

    def __call__(self, guard: Statement, replayed: Mapping[Proof, Theorem]) -> Theorem | None:
        new = islice(replayed.values(), self._remembered, None)
        self._search.remember(theorem for theorem in new if not theorem.assumptions)
        self._remembered = len(replayed)
        found = self._search.fresh().prove(guard)
        return found if isinstance(found, Theorem) else None
