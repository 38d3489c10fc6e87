"""Files as other programs write them. `optima.csv` has each one's answer and what is special about it."""

import csv
from pathlib import Path

import pytest

from kernelcheck.ipm.files.load import load_problem

FOLDER = Path(__file__).parent / "data" / "written"
CASES = list(csv.DictReader((FOLDER / "optima.csv").read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_each_file_gets_its_answer(case, search):
    result = search(load_problem(FOLDER / case["file"]))
    assert result.status == case["status"]
    if case["objective"]:
        assert result.objective == pytest.approx(float(case["objective"]), abs=2e-6)
