"""Checks a saved result without trusting whoever made it.

The proofs are replayed through the rules. The result is then read off the theorems once more, as an
analysis would read it, and must be what the file says.
"""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

from kernelcheck.api.rereading import Rereading
from kernelcheck.api.tables import ComplexityTable
from kernelcheck.numeric.certain import certain
from kernelcheck.proof.tactics.resupply import Resupply
from kernelcheck.proof.theorem import MISFITS, Rejected, replay
from kernelcheck.report.saved.files import from_data, read_json, to_data
from kernelcheck.report.saved.proofs import digest
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.read.summary import proofs_in
from kernelcheck.results.settings import check_limits
from kernelcheck.support.deadline import OutOfTime, time_limit
from kernelcheck.support.errors import InputError
from kernelcheck.theory.search.prover import KernelProver

_WORDING = ("method", "steps", "title", "text")
_MOST_FAULTS = 20


@dataclass(frozen=True)
class Verification:
    """The result of `verify`."""

    faults: tuple[str, ...]  # each names its place in the file
    steps: int = 0  # that the rules accepted
    theorems: int = 0  # that the result reports
    wording: bool = True  # whether its sentences were compared too: they are those of one version

    @property
    def holds(self) -> bool:
        return not self.faults

    def __str__(self) -> str:
        if self.faults:
            return "\n".join(["The result does not hold:", *(f"  {fault}" for fault in self.faults)])
        wording = "" if self.wording else "its titles and sentences, which another version wrote, "
        return (
            f"Verified: the rules accept all {self.steps:,} steps.\n"
            f"The {self.theorems:,} reported theorems follow from them, as do the proved orders and counts.\n"
            f"Not checked: what is sampled, unsupported or loose, {wording}and the solver's measurements."
        )


def verify(path: str | os.PathLike[str], *, timeout: float | None = None) -> Verification:
    """Replay the proofs in a result of `check`, `analyze` or `table`, and hold the report against them.

    Raises InputError if the file is not such a result, or holds no proofs.
    """
    check_limits(1, timeout)
    data = read_json(path)
    try:
        with time_limit(timeout), certain():
            result = from_data(data, path)
            rows = (
                list(zip(result, data, strict=True))
                if isinstance(result, ComplexityTable)
                else [(result, data)]
            )
            analyses = [(row, entry) for row, entry in rows if isinstance(row, Analysis)]
            if not analyses:
                raise InputError(
                    f"{path} holds no proofs to replay: only check, analyze and table save them."
                )
            if any("proofs" not in entry for _, entry in analyses):
                raise InputError(
                    f"{path} holds no proofs to replay: kernelcheck 0.1.0 saved none. Run the analysis again."
                )
            found = [
                _verified(row, entry, f"{row.kernel.name}: " * (len(rows) > 1)) for row, entry in analyses
            ]
    except OutOfTime:
        return Verification((f"the replay was not finished within {timeout:g} s",))
    faults = tuple(fault for one in found for fault in one.faults)[:_MOST_FAULTS]
    return Verification(
        faults,
        sum(one.steps for one in found),
        sum(one.theorems for one in found),
        all(one.wording for one in found),
    )


def _verified(analysis: Analysis, saved: dict[str, Any], name: str) -> Verification:
    try:
        theorems = replay(proofs_in(analysis), Resupply(KernelProver()))
    except Rejected as error:
        return Verification((f"{name}the rules reject {error}",))
    try:
        expected = to_data(Rereading(analysis, theorems).analysis())
    except (Rejected, InputError) as error:
        return Verification((f"{name}{error}",))
    except MISFITS:
        return Verification((f"{name}a proof is not of the statement that it is reported for",))
    skipped = () if analysis.versions.get("kernelcheck") == version("kernelcheck-ipm") else _WORDING
    no_runs: dict[str, Any] = {"runs": []}  # a row of a table lacks that key
    faults = [name + fault for fault in _differences(no_runs | saved, no_runs | expected, "", skipped)]
    tables = saved["proofs"]
    if not faults and tables.get("sha256") != digest(tables["terms"], tables["steps"]):
        faults.append(f"{name}the proofs were changed after they were written")
    return Verification(tuple(faults), len(theorems), len(analysis.theorems), not skipped)


def _differences(saved: Any, expected: Any, place: str, skipped: tuple[str, ...]) -> Iterator[str]:
    """Row numbers of proofs are not compared: they depend on the order of writing."""
    if isinstance(saved, dict) and isinstance(expected, dict):
        for key in (key for key in saved | expected if key not in (*skipped, "proofs")):
            yield from _differences(saved.get(key), expected.get(key), f"{place}.{key}".lstrip("."), skipped)
    elif isinstance(saved, list) and isinstance(expected, list) and len(saved) == len(expected):
        for i, (a, b) in enumerate(zip(saved, expected, strict=True)):
            yield from _differences(a, b, f"{place}[{i}]", skipped)
    elif saved != expected:
        yield f"{place} is {_brief(saved)}, but the proofs give {_brief(expected)}"


def _brief(value: Any) -> str:
    text = (
        f"{len(value)} entries"
        if isinstance(value, list | dict)
        else "nothing"
        if value is None
        else repr(value)
    )
    return text if len(text) < 90 else f"{text[:87]}..."
