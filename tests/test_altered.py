"""Alter any one field of a saved result: `verify` rejects it, or no report says anything else.

pytest alters a seeded share of the kinds of field. `python -m tests.test_altered` alters each kind once,
which takes some minutes.
"""

import copy
import gzip
import json
import random
import re
import sys
import tempfile
from collections import Counter
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from unittest.mock import patch

import pytest

from kernelcheck import InputError, analyze, load_result, render, table, verify
from kernelcheck.api import verification
from kernelcheck.numeric.certain import certain
from kernelcheck.report.saved import files

HERE = Path(__file__).parent
POWER = "(t^2-1)/2 + (t^(1-q)-1)/(q-1)"
FINITE = "(t^2-1)/2 + (exp(sigma*(1-t))-1)/sigma"
CLAIMS = [
    "psi(t) >= (t-1)^2*3/2, t > 0",
    "d2psi(t) <= 1 + q, t >= 1",
    "(s - 2)/(s - 2) > 0, s > 0",
    "Integral(x/s, (x, 1, 1+s)) <= 10^7*s, s > 0",
    "holds: 14-b",
    "large_update: n*log(n/epsilon)",
    "large_update: sqrt(n)*log(n/epsilon)",
]
RESULTS = {
    "family": lambda: analyze(POWER, parameters={"q": 2}, assume="q > 1", claims=CLAIMS, run=False),
    "finite barrier": lambda: analyze(FINITE, parameters={"sigma": 4}, assume="sigma >= 1", run=False),
    "tie": lambda: analyze(POWER, parameters={"q": "log(n)"}, assume="q > 1", claims=CLAIMS[-2:], run=False),
    "runs": lambda: analyze("(t^2-1)/2 + 1/t - 1", epsilon=0.1),
    "table": lambda: table(["(t^2-1)/2 - 0.99*log(t)", "remark-2.3-row-1", "missing.yaml"], jobs=1),
}

# What no proof stands behind, and what a report may therefore print as the file has it.
UNCHECKED = re.compile(
    r"""
      kernel\.(reference|problem) | ^(name|error)$                 # labels; `name` alone is a failed row's
    | ^kernel\.parameters\.chosen                                  # who supplied a value
    | ^versions | ^settings\.(effort|timeout)                      # how the result was made
    | ^runs\.(?!predicted)                                         # measurements
    | unsettled | obstacle                                             # where the search says that it gave up
    """,
    re.VERBOSE,
)
STATUSES = [
    "proved",
    "refuted",
    "sampled",
    "unknown",
    "matches",
    "loose",
    "unsupported",
    "confirmed",
    "false",
]


@cache
def saved(name):
    return json.loads(render(RESULTS[name](), "json"))


def fields_of(data, path=()):
    """The path to every value. The tables of proofs are altered in test_verify.py."""
    entries = data.items() if isinstance(data, dict) else enumerate(data) if isinstance(data, list) else ()
    for key, value in entries:
        is_table = key == "proofs" and isinstance(value, dict)
        if not is_table and key != "trace":
            yield (*path, key)
            yield from fields_of(value, (*path, key))


def kind_of(path):
    """The path without its positions, and without the name of a condition."""
    names = ".".join(key for key in path if isinstance(key, str))
    return re.sub(r"conditions\.[^.]+", "conditions", names)


def other_values(value):
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int | float):
        return [value + 1, value // 2 if isinstance(value, int) else value / 2, None]
    if isinstance(value, str):
        if value in STATUSES:
            return [status for status in STATUSES if status != value]
        swapped = value.translate(str.maketrans("<>", "><"))
        return [f"{value} + 1", f"2*({value})", swapped, "psi(t) <= -1", "0.1.0"]
    if isinstance(value, list):
        return [value[:-1], value + value[-1:], value[::-1], ["psi(t) <= -1"]]
    return ["1", 1, True] if value is None else [None, {}]


def altered(data, path, value):
    data = entry = copy.deepcopy(data)
    for key in path[:-1]:
        entry = entry[key]
    entry[path[-1]] = value
    return data


def value_at(data, path):
    for key in path:
        data = data[key]
    return data


def reports(path):
    result = load_result(path)
    wide = (
        {"columns": "conditions,kappa,count,large_update,best,published"} if hasattr(result, "rows") else {}
    )
    return [
        render(result, "text", explain=True, **wide),
        *(render(result, f) for f in ("latex", "csv", "json")),
    ]


def outcome(name, path, value, folder):
    """`rejected`, `unchanged` or `unchecked`. Fails if a report changes otherwise."""
    (file := folder / "altered.json").write_text(json.dumps(altered(saved(name), path, value)))
    try:
        if not verify(file).holds:
            return "rejected"
    except InputError:
        return "rejected"
    if UNCHECKED.search(kind_of(path)) or not kind_of(path):  # or a table has other rows
        return "unchecked"
    (original := folder / "original.json").write_text(json.dumps(saved(name)))
    assert reports(file) == honest_reports(name, original), (name, path, value)
    return "unchanged"


_HONEST = {}


def honest_reports(name, path):
    if name not in _HONEST:
        _HONEST[name] = reports(path)
    return _HONEST[name]


def alterations(name, rng):
    """For each kind of field, one such field and the values to put there."""
    by_kind = {}
    for path in fields_of(saved(name)):
        by_kind.setdefault(kind_of(path), []).append(path)
    for kind, paths in by_kind.items():
        path = rng.choice(paths)
        value = value_at(saved(name), path)
        if values := [other for other in other_values(value) if other != value]:
            yield kind, path, values


@contextmanager
def proofs_checked_once():
    """No alteration here touches the tables of proofs, so each is read and replayed only once."""
    read_proofs, replay, tables, replayed = files.read_proofs, verification.replay, {}, {}

    def read_once(data):
        if (text := json.dumps(data)) not in tables:
            tables[text] = read_proofs(data)
        return tables[text]

    def replay_once(proofs, supply):
        if (key := tuple(proofs)) not in replayed:
            replayed[key] = replay(key, supply)
        return replayed[key]

    with (
        patch.object(files, "read_proofs", read_once),
        patch.object(verification, "replay", replay_once),
        certain(),
    ):
        yield


def outcomes(name, share, folder):
    """Alters that share of the kinds of field. Those that the family has too are mostly left to it."""
    rng = random.Random(0)
    done = set() if name == "family" else set(map(kind_of, fields_of(saved("family"))))
    chosen = [entry for entry in alterations(name, rng) if entry[0] not in done or rng.random() < 0.05]
    chosen = rng.sample(chosen, max(min(15, len(chosen)), round(share * len(chosen))))
    with proofs_checked_once():
        return Counter(outcome(name, path, rng.choice(values), folder) for _, path, values in chosen)


@pytest.mark.parametrize("name", RESULTS)
def test_an_altered_field_is_rejected_or_changes_no_report(name, tmp_path):
    assert outcomes(name, 0.1, tmp_path)["rejected"] >= 5


@pytest.mark.parametrize("file", sorted((HERE / "reference" / "altered").iterdir()), ids=lambda f: f.name)
def test_a_forged_result_is_rejected(file, tmp_path):
    (path := tmp_path / "forged.json").write_bytes(gzip.decompress(file.read_bytes()))
    assert not verify(path).holds


@pytest.mark.parametrize("version", ["0.1.0", "0.2.0", "9.9"])
def test_the_version_switches_no_check_off(version, tmp_path):
    data = altered(saved("runs"), ("versions", "kernelcheck"), version)
    (path := tmp_path / "result.json").write_text(json.dumps(data))
    assert verify(path).holds and not load_result(path).outdated
    path.write_text(json.dumps(altered(data, ("scheme", "lemmas", 0, "title"), "ψ ≤ -1")))
    assert not verify(path).holds
    path.write_text(json.dumps(altered(data, ("conditions", "14-a", "method"), "ψ ≤ -1, as is proved")))
    assert not verify(path).wording and "as is proved" not in "".join(reports(path))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for result in sys.argv[1:] or RESULTS:
            print(result, outcomes(result, 1, Path(scratch)), flush=True)  # noqa: T201
