"""Coq accepts the lower bound for all kernels, when it is checked as the manual says."""

import re
import shutil
import subprocess
from importlib.resources import files

import pytest

from kernelcheck.coq.checking import AXIOMS, INSTALL, has_coqc

pytestmark = pytest.mark.skipif(not has_coqc(), reason=f"coqc is not installed: {INSTALL}")


@pytest.fixture
def source(tmp_path):
    return shutil.copytree(files("kernelcheck.coq") / "library", tmp_path / "library") / "lower_bound.v"


def coqc(source):
    done = subprocess.run(
        ["coqc", source.name], cwd=source.parent, capture_output=True, text=True, timeout=600, check=False
    )
    if "Cannot find a physical path" in done.stderr:
        pytest.skip(f"Coquelicot is not installed: {INSTALL}")
    return done


def test_it_rests_on_the_four_axioms(source):
    done = coqc(source)
    assert done.returncode == 0, done.stderr
    listed = re.findall(r"^\S+", done.stdout.partition("Axioms:")[2], re.MULTILINE)
    assert {name.rpartition(".")[2] for name in listed} == AXIOMS


def test_a_bound_that_ignores_the_last_height_is_rejected(source):
    """With a large τ no step is needed at all."""
    text, bound = source.read_text("utf-8"), "(ln (INR n / epsilon) - 2 * ln z) <= INR inner."
    assert text.count(bound) == 1 and bound in text.partition("\nModule Proofs <: Claims.")[0]
    source.write_text(text.replace(bound, "ln (INR n / epsilon) <= INR inner."), "utf-8")
    assert "Cannot find witness" in coqc(source).stderr
