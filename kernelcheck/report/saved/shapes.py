"""The published shape of an analysis: verdicts opened out, and each reason beside its null.

`publish` and `unpublish` are inverses. Both work on plain data.
"""

from collections.abc import Mapping
from typing import Any

from kernelcheck.kernel.model import CONDITIONS
from kernelcheck.report.saved.codec import expect

Data = dict[str, Any]

_FIRST = ("psi", "parameters", "eligible", "conditions")
_AFTER_CONDITIONS = ("scheme", "complexity", "bound", "claims", "runs")
_VERDICT = ("status", "method", "witness", "steps", "unsettled")
_REASON = "_reason"


def publish(plain: Data) -> Data:
    reasons = plain["reasons"]
    data = (
        {"name": plain["kernel"]["name"]} | {key: plain[key] for key in (*_FIRST, *_AFTER_CONDITIONS)} | plain
    )
    unreached = {"status": "unknown", "method": reasons.get("conditions", "not reached"), "witness": None}
    data["conditions"] = {
        name: _condition(plain["conditions"][name])
        if name in plain["conditions"]
        else unreached | {"family": None}
        for name in CONDITIONS
    }
    data["claims"] = [_claim(audit) for audit in plain["claims"]]
    if plain["scheme"] is not None:
        data["scheme"] = _scheme(plain["scheme"])
    if (orders := plain["complexity"]) is not None:
        missing = [name for name in ("large_update", "small_update") if orders[name] is None]
        verdict = orders["verdict"]
        why = dict.fromkeys(missing, "it was not derived" if verdict.get("proofs") else verdict["method"])
        if "family" in reasons:
            why["family"] = reasons["family"]
        data["complexity"] = _with_reasons(_orders(orders), why)
        data["complexity"] |= {part: orders[part] and _orders(orders[part]) for part in ("family", "best")}
    if plain["command"] == "check":
        data = {key: value for key, value in data.items() if key not in _AFTER_CONDITIONS}
    return _with_reasons(data, reasons)


def unpublish(data: Data) -> Data:
    plain: Data = data | {"reasons": _reasons(data), "conditions": {}, "claims": []}
    for name, entry in expect(dict, data.get("conditions"), "conditions").items():
        if name in CONDITIONS and "relations" in expect(dict, entry, f"conditions.{name}"):
            plain["conditions"][name] = entry | {"name": name, "verdict": entry}
    for i, entry in enumerate(expect(list, data.get("claims", []), "claims")):
        audit = expect(dict, entry, f"claims[{i}]") | {"verdict": _closed(entry)}
        audit.setdefault("outcome", _outcome_in_old_result(entry))
        if entry.get("family") is not None:
            family = expect(dict, entry["family"], f"claims[{i}].family")
            audit |= {
                "family_status": family.get("status"),
                "family": _closed(family) if "method" in family else None,
            }
        plain["claims"].append(audit)
    if isinstance(data.get("scheme"), dict):
        plain["scheme"] = data["scheme"] | {"reasons": _reasons(data["scheme"])}
        if isinstance(family := data["scheme"].get("family"), dict):
            plain["scheme"]["family"] = family | {"reasons": _reasons(family), "family": None}
    return plain


def _orders(plain: Data) -> Data:
    return _with_status(plain) | {"lower": plain["lower"] and _with_status(plain["lower"])}


def _scheme(plain: Data) -> Data:
    return _with_reasons(plain | {"family": plain["family"] and _scheme(plain["family"])}, plain["reasons"])


def _outcome_in_old_result(entry: Data) -> str:
    """0.1.0 had no outcomes, and what it confirmed is to be computed again."""
    family = entry["family"].get("status") if isinstance(entry.get("family"), dict) else None
    if entry.get("status") == "unsupported":
        return "unsupported"
    return "false" if "refuted" in (entry.get("status"), family) else "undecided"


def _condition(plain: Data) -> Data:
    head = {key: plain["verdict"][key] for key in _VERDICT[:3]} | {"family": plain["family"]}
    return head | {key: plain[key] for key in plain if key not in ("name", "verdict")} | plain["verdict"]


def _claim(plain: Data) -> Data:
    family = plain["family_status"] and _opened(plain["family_status"], plain["family"])
    rest = {key: value for key, value in plain.items() if key not in ("verdict", "family_status", "family")}
    return (
        {"label": plain["claim"]["label"], "outcome": plain["outcome"]}
        | _opened(plain["status"], plain["verdict"])
        | {"family": family}
        | rest
    )


def _opened(status: str, verdict: Data | None) -> Data:
    """An order `matches`; whether that is proved or sampled is its `evidence`."""
    if verdict is None:
        return {"status": status, "witness": None}
    return verdict | {"status": status, "evidence": verdict["status"]}


def _closed(entry: Data) -> Data:
    return entry | {"status": entry.get("evidence")}


def _with_status(plain: Data) -> Data:
    return (
        {key: plain[key] for key in plain if key != "verdict"}
        | {"status": plain["verdict"]["status"]}
        | plain
    )


def _with_reasons(plain: Data, reasons: Mapping[str, str]) -> Data:
    data = {}
    for key, value in plain.items():
        if key != "reasons":
            data[key] = value
        if key in reasons:
            data[key + _REASON] = reasons[key]
    return data | {key + _REASON: reason for key, reason in reasons.items()}


def _reasons(data: Data) -> Data:
    return {key.removesuffix(_REASON): value for key, value in data.items() if key.endswith(_REASON)}
