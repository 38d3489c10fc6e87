import json
import random
from dataclasses import replace
from pathlib import Path

import pytest
import sympy as sp

import kernelcheck
from kernelcheck import InputError, load_result, render
from kernelcheck.kernel.model import CONDITIONS
from kernelcheck.support.frozen import FrozenMap

SAVED = Path(__file__).parent / "schema-1"
KINDS = {
    "analysis": "Analysis", "check": "Analysis", "finite-barrier": "Analysis",
    "table": "ComplexityTable", "run": "Run", "grid": "Grid", "tuning": "Tuning",
}  # fmt: skip


@pytest.fixture
def reload(tmp_path):
    def load(data):
        (path := tmp_path / "result.json").write_text(data if isinstance(data, str) else json.dumps(data))
        return load_result(path)

    return load


def test_schema_1_still_opens(saved):
    assert {name: type(result).__name__ for name, result in saved.items()} == KINDS
    analysis = saved["analysis"]
    assert analysis.scheme.gamma == sp.Rational(3, 4)
    assert str(analysis.complexity.large_update) == "O(n^(3/4) log(n/ε))"
    assert [audit.claim.label for audit in analysis.false_claims] == ["Too steep"]
    assert analysis.kernel.parameters[0].range == sp.Interval.open(1, sp.oo)
    assert len(analysis.runs[0].trace) > 0


@pytest.mark.parametrize("name", KINDS)
def test_saving_loses_nothing(saved, reload, name):
    assert reload(render(saved[name], "json")) == saved[name]


def test_a_fresh_result_reads_the_same_after_saving(reload):
    fresh = kernelcheck.analyze("bai-2", run=False)
    loaded = reload(render(fresh, "json"))
    assert (loaded.bound, loaded.kernel, loaded.complexity.large_update) == (
        fresh.bound, fresh.kernel, fresh.complexity.large_update,
    )  # fmt: skip
    assert render(loaded) == render(fresh)


def test_the_published_keys(saved):
    data = json.loads(render(saved["analysis"], "json"))
    assert " ".join(data).startswith("schema name psi parameters eligible conditions scheme complexity bound")
    assert (data["schema"], data["parameters"], data["eligible"]) == (1, {"q": "2"}, True)
    assert tuple(data["conditions"]) == CONDITIONS
    assert data["conditions"]["14-a"]["family"]["status"] == "proved"
    assert data["scheme"].keys() >= {"rho_lower", "varrho_lower", "varrho_upper", "gamma", "kappa", "psi0"}
    assert data["complexity"]["large_update"] == "n**(3/4)*log(n/epsilon)"
    assert "q" in data["complexity"]["family"]["large_update"]
    assert data["bound"].keys() >= {"n", "theta", "tau", "epsilon", "psi0", "inner", "outer", "total"}
    false = next(claim for claim in data["claims"] if claim["status"] == "refuted")
    assert false["label"] == "Too steep" and sp.Rational(false["witness"]["t"]) > 0
    assert data["runs"][0].keys() >= {
        "problem",
        "kernel",
        "step",
        "status",
        "objective",
        "inner",
        "predicted",
    }


def test_check_stops_after_the_conditions_and_a_table_has_no_runs(saved):
    assert not json.loads(render(saved["check"], "json")).keys() & {"scheme", "bound", "claims", "runs"}
    assert not any("runs" in row for row in json.loads(render(saved["table"], "json")))


def test_a_null_part_has_its_reason_beside_it(saved):
    row = next(row for row in json.loads(render(saved["table"], "json")) if row["eligible"] is False)
    keys = list(row)
    for part in ("scheme", "complexity", "bound"):
        assert row[part] is None and "(14-c)" in row[keys[keys.index(part) + 1]]


def test_conditions_that_were_not_reached_are_unknown(saved, reload):
    first = FrozenMap(list(saved["check"].conditions.items())[:2])
    cut = replace(
        saved["check"], conditions=first, timed_out=True, reasons=FrozenMap({"conditions": "no time"})
    )
    entry = json.loads(render(cut, "json"))["conditions"]["14-d"]
    assert entry == {"status": "unknown", "method": "no time", "witness": None, "family": None}
    assert reload(render(cut, "json")) == cut
    assert "not reached" in render(cut) and "Timed out" in render(cut)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.update(schema=2), "needs a newer kernelcheck"),
        (lambda d: d.pop("schema"), "schema"),
        (lambda d: d.pop("settings"), "settings is missing"),
        (lambda d: d.update(psi="__import__('os').getpid()"), "psi"),
        (lambda d: d.update(psi="9**9**9**9"), "psi"),
        (lambda d: d.update(eligible="yes"), "eligible must be true or false"),
        (lambda d: d["conditions"]["14-a"].update(status="fine"), "14-a.*must be one of proved"),
    ],
)
def test_a_malformed_file_is_refused_with_the_place(reload, change, message):
    data = json.loads((SAVED / "check.json").read_text())
    change(data)
    with pytest.raises(InputError, match=message):
        reload(data)


@pytest.mark.parametrize(
    "text", ["", "{", "[]", "3", "[3]", "[" * 100_000, '{"schema": 1}'], ids=lambda t: t[:13]
)
def test_what_is_no_result_is_refused(reload, text):
    with pytest.raises(InputError, match="result.json"):
        reload(text)


def places(data):
    for key in range(len(data)) if isinstance(data, list) else data:
        yield data, key
        if isinstance(data[key], dict | list) and key not in ("steps", "trace"):
            yield from places(data[key])


@pytest.mark.parametrize("name", ["check", "run", "grid", "tuning"])
def test_a_damaged_file_is_refused_or_reported(reload, name):
    rng, refused = random.Random(1), 0
    for _ in range(40):
        data = json.loads((SAVED / f"{name}.json").read_text())
        parent, key = rng.choice(list(places(data)))
        parent[key] = rng.choice([None, "x", "", -1, 0, [], {}, True])
        try:
            result = reload(data)
        except InputError:
            refused += 1
        else:
            assert render(result, explain=True) and render(result, "csv")
    assert refused > 10
