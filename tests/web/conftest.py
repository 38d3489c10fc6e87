import pytest

from tests.web.client import serving


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """It starts in a folder that holds kernel files, which no request may reach."""
    folder = tmp_path_factory.mktemp("server")
    for name in ("private.yaml", "logarithmic"):
        (folder / name).write_text("name: secret\npsi: (t - 1/t)^2/2\n")
    with serving("--jobs=1", "--allow-host=kernels.test", folder=folder, waiting=2, results=5) as running:
        running.folder = folder
        yield running
