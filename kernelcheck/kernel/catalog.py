"""The kernel files that ship with the package."""

import re
from pathlib import Path

from kernelcheck.formula.lex.source import quoted
from kernelcheck.formula.names import suggestion
from kernelcheck.support.errors import InputError

SUFFIXES = (".yaml", ".yml")


def catalog_names() -> tuple[str, ...]:
    return tuple(path.stem for path in kernel_files(_folder()))


def catalog_path(name: str) -> Path:
    names = catalog_names()
    if name.lower() not in names:
        advice = suggestion(name, names) or f" It has {', '.join(names)}."
        raise InputError(f"The catalog has no kernel {quoted(name)}.{advice}")
    return _folder() / f"{name.lower()}.yaml"


def kernel_files(folder: str | Path) -> tuple[Path, ...]:
    """The kernel files in a folder, in the order in which a person would list them."""
    try:
        paths = [p for p in Path(folder).iterdir() if p.suffix.lower() in SUFFIXES and p.is_file()]
    except OSError as error:
        raise InputError(f"{folder}: The folder cannot be read: {error.strerror}.") from None
    paths = [path for path in paths if not path.name.startswith(".")]
    if not paths:
        raise InputError(f"{folder}: The folder has no kernel files (*.yaml).")
    return tuple(
        sorted(paths, key=lambda path: (re.sub(r"\d+", lambda n: n[0].zfill(9), path.stem.lower()), path))
    )


def _folder() -> Path:
    package = Path(__file__).resolve().parents[1]
    checkout = package.parent / "catalog"
    return (
        checkout
        if checkout.is_dir() and (package.parent / "pyproject.toml").is_file()
        else package / "_catalog"
    )
