"""What programs may rely on: names, arguments, fields, flags and JSON keys, one line each.

An addition passes; a removal or a rename fails. `python -m tests.test_surface` pins what is new.
"""

import dataclasses
import inspect
import json
import re
import typing
from pathlib import Path

import pytest
from typer.testing import CliRunner

import kernelcheck
from kernelcheck.cli.commands import app

HERE = Path(__file__).parent
PINNED = HERE / "surface"
SHARED = ("Analysis", "FailedRow", "Kernel", "Order", "Run", "Verdict")  # listed once, not at each use


def arguments(name, function):
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    yield f"{name} requires ({', '.join(p.name for p in parameters if p.default is p.empty)})"
    for i, p in enumerate(parameters):
        yield f"{name}({p.name})"
        if p.kind is p.POSITIONAL_OR_KEYWORD:
            yield f"{name}({p.name}) is argument {i + 1}"
        if isinstance(p.default, str | int | float):
            yield f"{name}({p.name}) is {p.default!r} by default"


def classes(hint):
    """The dataclasses in a type hint."""
    inner = [found for part in typing.get_args(hint) for found in classes(part)]
    return [hint] if dataclasses.is_dataclass(hint) else inner


def members(path, kind, seen=()):
    """Fields go by their path, since a class that is not public may be renamed."""
    hints = typing.get_type_hints(kind) if dataclasses.is_dataclass(kind) else {}
    own = [base for base in kind.__mro__ if str(base.__module__).startswith("kernelcheck")]
    for name in {*hints, *(name for base in own for name in vars(base))}:
        if not name.startswith("_"):
            yield f"{path}.{name}"
            if inspect.isfunction(method := getattr(kind, name, None)):
                yield from arguments(f"{path}.{name}", method)
            for inner in classes(hints.get(name)):
                if inner.__name__ not in (*SHARED, "Proof") and inner not in seen:
                    yield from members(f"{path}.{name}", inner, (*seen, kind, inner))


def keys(path, data):
    if isinstance(data, list):
        for entry in data:
            yield from keys(path, entry)
    elif isinstance(data, dict):
        for key, value in data.items():
            yield f"{path}.{key}"
            yield from keys(f"{path}.{key}", value)


def usage(*command):
    return CliRunner().invoke(app, [*command, "--help"]).output


def surface():
    for name in kernelcheck.__all__:
        value = getattr(kernelcheck, name)
        yield name
        if inspect.isfunction(value) or name in ("Kernel", "Start"):
            yield from arguments(name, value)
        if inspect.isclass(value):
            yield from members(name, value)
    for name in ["", *re.findall(r"(?m)^  (\w+)", usage().partition("Commands:")[2])]:
        command = f"$ kernelcheck {name}".strip()
        yield command
        for line in re.findall(r"(?m)^  (-\S+(?: \S+)*)", usage(*name.split())):
            flags, choices = re.findall(r"(?<!\S)-[-a-z]+", line), re.findall(r"\w+(?=\|)|(?<=\|)\w+", line)
            yield from (f"{command} {flag} {choice}".strip() for flag in flags for choice in ["", *choices])
    for path in (HERE / "report/schema-1").glob("*.json"):
        data = json.loads(kernelcheck.render(kernelcheck.load_result(path), "json"))
        yield from keys(f"JSON {path.stem}", data)


def broken(promised, today):
    """The promises that are not kept. A function may come to require less."""

    def needs(lines):
        parts = (line.partition(" requires ") for line in lines if " requires " in line)
        return {name: set(re.findall(r"\w+", names)) for name, _, names in parts}

    before, now = needs(promised), needs(today)
    stricter = [f"{name} requires more" for name in before if not now.get(name, set()) <= before[name]]
    return sorted(line for line in promised - today if " requires " not in line) + stricter


def pinned(*paths):
    return {line for path in paths for line in path.read_text("utf-8").splitlines()}


@pytest.fixture(scope="module")
def today():
    return set(surface())


@pytest.mark.parametrize("name", ["0.1.0.txt", "since.txt"])
def test_nothing_is_removed_or_renamed(name, today):
    lines = pinned(PINNED / name)
    assert len(lines) > 20 and broken(lines, today) == []


def test_a_rename_or_a_new_required_argument_shows():
    before = set(arguments("f", lambda kernel, *, n=1: 0))
    assert not broken(before, set(arguments("f", lambda kernel=None, *, n=1, more=2: 0)))
    for changed in (lambda source, *, n=1: 0, lambda kernel, *, n=2: 0, lambda kernel, more, *, n=1: 0):
        assert broken(before, set(arguments("f", changed)))


if __name__ == "__main__":
    lines = (set(surface()) | pinned(PINNED / "since.txt")) - pinned(PINNED / "0.1.0.txt")
    (PINNED / "since.txt").write_text("".join(f"{line}\n" for line in sorted(lines)), "utf-8")
