"""Whole JSON documents: writing any result, and loading one again."""

import json
import os
from itertools import product
from pathlib import Path
from typing import Any, TypeAlias

from sympy.core.parameters import distribute

from kernelcheck.experiments.grid import Grid
from kernelcheck.ipm.result import Run
from kernelcheck.numeric.certain import certain
from kernelcheck.proof.theorem import Rejected
from kernelcheck.report.saved.codec import Decoder, encode, expect
from kernelcheck.report.saved.proofs import ProofWriter, read_proofs
from kernelcheck.report.saved.shapes import Data, publish, unpublish
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.parts import Tuning
from kernelcheck.results.read.claims import as_stated
from kernelcheck.results.table import ComplexityTable, FailedRow
from kernelcheck.support.errors import InputError

Result: TypeAlias = Analysis | ComplexityTable | Run | Grid | Tuning

SCHEMA = 1
MAX_BYTES = 200_000_000
_NULL_IN_FAILED_ROW = (
    "psi",
    "parameters",
    "eligible",
    "conditions",
    "scheme",
    "complexity",
    "bound",
    "claims",
)


def to_data(result: Result | FailedRow) -> Any:
    from kernelcheck import __version__

    head = {"schema": SCHEMA}
    made_by = {"versions": {"kernelcheck": __version__}}
    match result:
        case Analysis():
            proofs = ProofWriter()
            data = head | publish(encode(result, proofs))
            return data if result.outdated else data | {"proofs": proofs.tables()}
        case FailedRow():
            return head | encode(result) | dict.fromkeys(_NULL_IN_FAILED_ROW)
        case ComplexityTable():
            return [
                {k: v for k, v in to_data(row).items() if k not in ("runs", "runs_reason")} for row in result
            ]
        case Grid():
            cells = zip(product(result.kernels, result.problems, result.thetas), result, strict=True)
            return [
                to_data(run) | {"label": kernel, "best": kernel in result.best(problem, theta)}
                for (kernel, problem, theta), run in cells
            ]
    return head | encode(result) | made_by


def dumps(data: Any, indent: str = "") -> str:
    """Indented JSON in ASCII, with each list of numbers on one line."""
    inner = indent + "  "
    if isinstance(data, dict) and "sha256" in data:  # the tables of proofs: a row a line, without indentation
        rows = {
            key: json.dumps(value, separators=(",", ":")).replace("],[", "],\n[")
            for key, value in data.items()
        }
        return (
            "{\n"
            + ",\n".join(f"{inner}{json.dumps(key)}: {text}" for key, text in rows.items())
            + f"\n{indent}}}"
        )
    if isinstance(data, dict) and data:
        entries = (f"{inner}{json.dumps(key)}: {dumps(value, inner)}" for key, value in data.items())
        return "{\n" + ",\n".join(entries) + f"\n{indent}}}"
    if isinstance(data, list) and any(isinstance(item, dict | list) for item in data):
        return "[\n" + ",\n".join(inner + dumps(item, inner) for item in data) + f"\n{indent}]"
    return json.dumps(data, allow_nan=False)


def load_result(path: str | os.PathLike[str]) -> Result:
    """The result that a command saved with `--format json`. Nothing is computed or run."""
    return from_data(read_json(path), path)


def read_json(path: str | os.PathLike[str]) -> Any:
    try:
        with Path(path).open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: The file cannot be read: {getattr(error, 'strerror', error)}.") from None
    if len(content) > MAX_BYTES:
        raise InputError(f"{path}: The file is past the limit of {MAX_BYTES:,} bytes.")
    try:
        return json.loads(content)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: This is not JSON: {error.msg}.") from None
    except (ValueError, RecursionError):
        raise InputError(f"{path}: This is not JSON that can be read.") from None


def from_data(data: Any, path: str | os.PathLike[str]) -> Result:
    try:
        with certain(), distribute(False):  # 0.8*(a + b) is to come back as it was printed
            return _from_data(data)
    except InputError as error:
        raise InputError(f"{path} is not a saved result: {error}") from None


def _from_data(data: Any) -> Result:
    if not isinstance(data, list):
        if isinstance(result := _one(data), FailedRow):
            raise InputError("It is one failed row of a table.")
        return result
    items = []
    for i, entry in enumerate(data):
        try:
            items.append(_one(entry))
        except InputError as error:
            raise InputError(f"In entry {i + 1}, {error}") from None
    if (runs := [item for item in items if isinstance(item, Run)]) and len(runs) == len(items):
        return _grid(runs, [expect(str, entry.get("label", entry["kernel"]), "label") for entry in data])
    if (rows := [item for item in items if isinstance(item, Analysis | FailedRow)]) and len(rows) == len(
        items
    ):
        return ComplexityTable(tuple(rows))
    raise InputError("A list must hold either runs or analyses.")


def _one(data: Data) -> Analysis | FailedRow | Run | Tuning:
    schema = expect(dict, data, "").get("schema")
    if schema != SCHEMA:
        newer = type(schema) is int and schema > SCHEMA
        raise InputError(
            f"Its schema {schema} needs a newer kernelcheck." if newer else 'It lacks "schema": 1.'
        )
    for key, kind in (("error", FailedRow), ("step", Run), ("over", Tuning)):
        if key in data:
            return _consistent(Decoder().decode(kind, data, ""))
    proofs = read_proofs(data["proofs"]) if "proofs" in data else None
    decoder = Decoder(tuple(expect(dict, data.get("parameters"), "parameters")), proofs)
    return _consistent(decoder.decode(Analysis, unpublish(data), ""))


def _consistent(result: Any) -> Any:
    """What the types cannot say, and the reports rely on."""
    if isinstance(result, Tuning):
        names = set(result.over) - {"theta", "tau"}
        if any(row.bound.n < 1 or names - set(row.values) for row in result.rows):
            raise InputError("Each row needs a positive n, and a value for each name in over.")
    if isinstance(result, Analysis):
        if result.eligible and not result.conditions:
            raise InputError("It is eligible, but has no conditions.")
        if any(not lemma.relations for lemma in (result.scheme.lemmas if result.scheme else ())):
            raise InputError("A lemma has no relations.")
        try:
            for claim in (*result.kernel.claims, *(audit.claim for audit in result.claims)):
                as_stated(claim)
        except Rejected as error:
            raise InputError(f"In its claims, {error}.") from None
        for i, p in enumerate(result.kernel.parameters):
            if not p.depends_on <= {earlier.symbol for earlier in result.kernel.parameters[:i]}:
                raise InputError(f"The range of {p.name} may depend only on the parameters before it.")
        if not all(value.is_comparable for value in result.parameters.values()):
            raise InputError("Each of the parameters must be a number.")
    return result


def _grid(runs: list[Run], labels: list[str]) -> Grid:
    keys = [(label, run.problem, run.theta) for label, run in zip(labels, runs, strict=True)]
    kernels, problems, thetas = (tuple(dict.fromkeys(axis)) for axis in zip(*keys, strict=True))
    cells = dict(zip(keys, runs, strict=True))
    if not len(runs) == len(cells) == len(kernels) * len(problems) * len(thetas):
        raise InputError("Its runs are not one for each kernel, problem and θ.")
    return Grid(
        kernels,
        problems,
        thetas,
        runs[0].step,
        tuple(cells[key] for key in product(kernels, problems, thetas)),
    )
