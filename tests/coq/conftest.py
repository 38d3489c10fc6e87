import pytest

from kernelcheck.coq.checking import INSTALL, has_coqc
from tests.coq.precompiled import Library


@pytest.fixture(scope="session")
def library(tmp_path_factory):
    if not has_coqc():
        pytest.skip(f"coqc is not installed: {INSTALL}")
    found = Library(tmp_path_factory.mktemp("coq"))
    if "Cannot find a physical path" in found.compiled.stderr:
        pytest.skip(f"Coquelicot or Interval is not installed: {INSTALL}")
    assert found.compiled.returncode == 0, found.compiled.stderr
    return found
