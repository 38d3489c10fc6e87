"""Every worked example in a docstring gives what it says."""

import doctest
import importlib
from pathlib import Path

import pytest

import kernelcheck

ROOT = Path(kernelcheck.__file__).parent.parent
MODULES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(ROOT.glob("kernelcheck/**/*.py"))
    if ">>> " in path.read_text("utf-8")
]


def test_the_hardest_files_open_with_one():
    wanted = {"results.read", "proof.asymptotics.expansion"}
    wanted |= {"theory.search.scheme.barrier", "theory.search.scheme.step5_kappa"}
    assert wanted <= {name.removeprefix("kernelcheck.") for name in MODULES}


@pytest.mark.parametrize("name", MODULES)
def test_worked_example(name):
    outcome = doctest.testmod(importlib.import_module(name))
    assert outcome.attempted and not outcome.failed
