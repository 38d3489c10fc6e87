from pathlib import Path

import pytest

from kernelcheck.ipm.solver import run
from kernelcheck.kernel.load import load_kernel


@pytest.fixture(scope="session")
def search():
    """A run with the line search, which must keep to the theory whatever its status."""
    kernel = load_kernel("bai-3", parameters={"q": 2})

    def search(problem, **settings):
        result = run(problem, kernel, **{"theta": 0.9, "step": "search"} | settings)
        assert (result.missed_decrease, result.exceeded_psi0) == (0, 0)
        return result

    return search


@pytest.fixture(scope="session")
def data():
    return Path(__file__).parent / "data"


@pytest.fixture(scope="session")
def libraries():
    folder = Path(__file__).resolve().parents[3] / "shared" / "problems"
    if not folder.is_dir():
        pytest.skip("the Netlib and SDPLIB problems are not in ../shared")
    return folder
