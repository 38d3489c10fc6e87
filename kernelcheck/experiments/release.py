"""Which kernelcheck this is. Runs are shared, by a store or a cluster, only within one release."""

import hashlib
from functools import cache
from pathlib import Path


def release() -> str:
    """The version, with a digest of the code: two checkouts may carry one version number."""
    from importlib.metadata import version

    return f"kernelcheck {version('kernelcheck-ipm')} (code {_code_digest()})"


@cache
def _code_digest() -> str:
    files = Path(__file__).parents[1].rglob("[!.]*.py")
    # Sorted by content and with one kind of line end, so that every system gives the same digest.
    sources = sorted(path.read_bytes().replace(b"\r\n", b"\n") for path in files)
    return hashlib.sha256(b"\0".join(sources)).hexdigest()[:8]
