"""Checks a saved result without trusting whoever made it: replay, read, and compare.

The proofs are replayed through the rules. The reader then builds the result from the theorems, as it does
for an analysis, and that must be what the file says.
"""

import os
from dataclasses import dataclass
from typing import Any

from kernelcheck.api.differences import WORDING, in_json, in_objects
from kernelcheck.api.replayed import Replayed
from kernelcheck.numeric.certain import certain
from kernelcheck.proof.tactics.resupply import Resupply
from kernelcheck.proof.theorem import MISFITS, Rejected, replay
from kernelcheck.report.saved.files import from_data, read_json, to_data
from kernelcheck.report.saved.proofs import digest
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.read.analysis import read
from kernelcheck.results.read.summary import proofs_in
from kernelcheck.results.settings import check_limits
from kernelcheck.results.table import ComplexityTable, FailedRow
from kernelcheck.support.deadline import OutOfTime, time_limit
from kernelcheck.support.errors import InputError
from kernelcheck.theory.search.prover import KernelProver

_UNFINISHED = "the replay was not finished"
_MOST_FAULTS = 20


@dataclass(frozen=True)
class Verification:
    """The result of `verify`."""

    faults: tuple[str, ...]  # each names its place in the file
    steps: int = 0  # that the rules accepted
    theorems: int = 0  # that the result reports
    wording: bool = True  # whether the file words its verdicts as this version does; no report uses them

    @property
    def holds(self) -> bool:
        return not self.faults

    def __str__(self) -> str:
        if self.faults and self.faults[0].startswith(_UNFINISHED):
            return f"The result is neither confirmed nor refuted: {self.faults[0]}."
        if self.faults:
            return "\n".join(["The result does not hold:", *(f"  {fault}" for fault in self.faults)])
        lines = [
            f"Verified: the rules accept all {self.steps:,} steps.",
            f"The {self.theorems:,} reported theorems follow from them, as do the proved orders and counts.",
            "Not checked: labels and notes, why a question is open, and the solver's measurements.",
            "`matches`, `loose` and `unsupported` were compared again, but only a confirmation is proved.",
        ]
        if not self.wording:
            lines.append("The file's `method` and `steps` are not this version's. Reports word them afresh.")
        return "\n".join(lines)


def verify(path: str | os.PathLike[str], *, timeout: float | None = None) -> Verification:
    """Replay the proofs in a result of `check`, `analyze` or `table`, and hold the report against them.

    Raises InputError if the file is not such a result, or holds no proofs.
    """
    check_limits(1, timeout)
    data = read_json(path)
    try:
        with time_limit(timeout), certain():
            rows = _rows(data, path)
            found = [_verified(row, entry, len(rows) > 1) for row, entry in rows]
    except OutOfTime:
        return Verification((f"{_UNFINISHED} within {timeout:g} s",))
    return Verification(
        tuple(fault for one in found for fault in one.faults)[:_MOST_FAULTS],
        sum(one.steps for one in found),
        sum(one.theorems for one in found),
        all(one.wording for one in found),
    )


def _rows(data: Any, path: str | os.PathLike[str]) -> list[tuple[Analysis | FailedRow, dict[str, Any]]]:
    """Each result in the file, as it loads and as it is written."""
    result = from_data(data, path)
    rows = list(zip(result, data, strict=True)) if isinstance(result, ComplexityTable) else [(result, data)]
    entries = [entry for row, entry in rows if isinstance(row, Analysis)]
    if not entries:
        raise InputError(f"{path} holds no proofs to replay: only check, analyze and table save them.")
    if any("proofs" not in entry for entry in entries):
        raise InputError(
            f"{path} holds no proofs to replay: kernelcheck 0.1.0 saved none. Run the analysis again."
        )
    return [(row, entry) for row, entry in rows if isinstance(row, Analysis | FailedRow)]


def _verified(loaded: Analysis | FailedRow, saved: dict[str, Any], named: bool) -> Verification:
    if isinstance(loaded, FailedRow):
        return Verification(tuple(in_json(saved, to_data(loaded), ())))
    try:
        found = _of_analysis(loaded, saved)
    except (Rejected, InputError) as error:
        found = Verification((str(error),))
    except MISFITS:
        found = Verification(("a proof is missing, or is not of the statement that it is reported for",))
    faults = tuple(f"{loaded.kernel.name}: {fault}" if named else fault for fault in found.faults)
    return Verification(faults, found.steps, found.theorems, found.wording)


def _of_analysis(loaded: Analysis, saved: dict[str, Any]) -> Verification:
    try:
        theorems = replay(proofs_in(loaded), Resupply(KernelProver()))
    except Rejected as error:
        raise Rejected(f"the rules reject {error}") from None
    analysis, rejected = read(Replayed(loaded, theorems).findings())
    expected, tables = to_data(analysis), saved["proofs"]
    faults = [*rejected, *in_json(saved, expected, WORDING)] or [*in_objects(loaded, analysis, theorems)]
    if not faults and len(tables["steps"]) != len(theorems):
        faults.append("it holds proofs of parts that it does not report")
    if not faults and tables.get("sha256") != digest(tables["terms"], tables["steps"]):
        faults.append("the proofs were changed after they were written")
    same_wording = not any(in_json(saved, expected, ()))
    return Verification(tuple(faults), len(theorems), len(analysis.theorems), same_wording)
