"""One cell of a grid: what to run, and the folder in which finished cells are kept."""

from __future__ import annotations

import hashlib
import json
import os
import tempfile
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from kernelcheck.experiments.release import release
from kernelcheck.experiments.runs import failed_run
from kernelcheck.ipm.result import Run, StepRule
from kernelcheck.kernel.model import Kernel
from kernelcheck.support.errors import InputError

if TYPE_CHECKING:
    from kernelcheck.ipm.problems import Problem


@dataclass(frozen=True, eq=False)
class Cell:
    problem: Problem
    kernel: Kernel
    theta: float
    tau: float | None
    epsilon: float | None
    step: StepRule
    max_iterations: int | None
    timeout: float | None

    def failed(self, message: str) -> Run:
        return failed_run(self.problem, self.kernel, self.theta, self.tau, self.epsilon, self.step, message)


def run_cell(cell: Cell) -> Run:
    """The run as it would be read back from the store. Whatever goes wrong costs only this cell."""
    from kernelcheck.ipm.solver import run

    try:
        result = run(**{f.name: getattr(cell, f.name) for f in fields(cell)})
    except InputError as error:
        return cell.failed(str(error))
    except Exception as error:
        return cell.failed(f"{type(error).__name__}: {error}")
    return Run.from_json(result.to_json())


class Store:
    """A JSON file for each finished cell, named by a digest of all that decides its result."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self._folder, self._release = Path(folder), release()
        self._digest = cache(_digest)
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self._folder).close()
        except OSError as error:
            raise InputError(f"Runs cannot be saved in {folder}: {error.strerror}.") from None

    def load(self, cell: Cell) -> Run | None:
        """The saved run. One that is missing or damaged is simply made again."""
        try:
            return Run.from_json(json.loads(self._path(cell).read_text(encoding="utf-8")))
        except (OSError, ValueError, TypeError, KeyError, AttributeError):
            return None

    def save(self, cell: Cell, run: Run) -> None:
        path = self._path(cell)
        draft = path.with_suffix(f".{os.getpid()}.tmp")
        try:
            draft.write_text(json.dumps(run.to_json(), allow_nan=False), encoding="utf-8")
            draft.replace(path)
        except OSError as error:
            raise InputError(f"Runs cannot be saved in {self._folder}: {error.strerror}.") from None
        finally:
            with suppress(OSError):
                draft.unlink()

    def _path(self, cell: Cell) -> Path:
        kernel = cell.kernel
        key = (
            self._release, self._digest(cell.problem),
            kernel.name, kernel.given, str(kernel.formula), [(p.name, p.value) for p in kernel.parameters],
            [getattr(cell, f.name) for f in fields(cell)[2:]],
        )  # fmt: skip
        return self._folder / f"{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}.json"


def _digest(problem: Problem) -> str:
    """A digest of the problem's data, so that an edited file is solved again."""
    from scipy import sparse

    digest = hashlib.sha256()

    def feed(item: object) -> None:
        if sparse.issparse(item):
            matrix = sparse.csr_array(item)
            feed((matrix.shape, matrix.indptr, matrix.indices, matrix.data))
        elif isinstance(item, np.ndarray):
            digest.update(repr(item.shape).encode() + item.astype(np.float64).tobytes())
        elif isinstance(item, list | tuple):
            for part in item:
                feed(part)
        elif hasattr(item, "__dataclass_fields__"):
            feed([getattr(item, name) for name in item.__dataclass_fields__])
        else:
            digest.update(ascii(getattr(item, "blocks", item)).encode() + b";")

    feed(problem)
    return digest.hexdigest()
