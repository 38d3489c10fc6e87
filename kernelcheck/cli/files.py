"""Output files: checked before the work, and written whole or not at all."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from kernelcheck.support.errors import InputError


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None


def check_file(path: Path, inputs: tuple[str, ...] = ()) -> None:
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder; give the name of a file.")
    if os.path.isfile(path) and any(os.path.isfile(other) and path.samefile(other) for other in inputs):
        raise InputError(f"{path} is an input, and would be overwritten.")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise InputError(f"{path} cannot be written: Permission denied.")
    if not _is_stream(path):
        with _writing(path):
            _probe(Path(os.path.realpath(path)).parent)
            with suppress(FileNotFoundError):
                path.stat()  # a name that is too long


def check_folder(path: Path) -> None:
    """The folder may not exist yet."""
    with _writing(path):
        _probe(next(folder for folder in (path, *path.absolute().parents) if folder.exists()))


def write(path: Path, content: bytes) -> None:
    with _writing(path):
        if _is_stream(path):
            path.write_bytes(content)
            return
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".kernelcheck-{os.getpid()}.tmp")
        try:
            draft.write_bytes(content)
            with suppress(FileNotFoundError):
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def unfinished_grid(key: object) -> Iterator[Path | None]:
    """A folder in the user's cache for one command's runs. It is emptied once the grid is complete."""
    cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = Path(cache, "kernelcheck", hashlib.sha256(ascii(key).encode()).hexdigest()[:16])
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _probe(folder)
    except OSError:
        yield None  # without a cache, the grid still runs
        return
    yield folder
    for path in folder.glob("*.json"):  # the folder stays, for the same command may be running elsewhere
        path.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    """A device or a pipe, which must be written to and not replaced."""
    redirected = str(path).startswith(("/dev/std", "/dev/fd/"))  # these may lead to an ordinary file
    return os.path.exists(path) and (redirected or not os.path.isfile(path))


def _probe(folder: Path) -> None:
    tempfile.TemporaryFile(dir=folder).close()
