"""Every catalog entry verifies, and what it lists as proved holds in mpmath under its printed hypotheses."""

import json
import random

import mpmath as mp
import pytest
import sympy as sp

import kernelcheck as kc
from kernelcheck.formula.symbols import KERNEL_FUNCTIONS, Relation
from kernelcheck.report.pages.telling import UNTOLD
from tests import oracle

VALUES = ["-3", "-0.2", "0", "0.05", "0.3", "0.8", "1", "1.2", "2", "3.5", "9", "40"]
FALSE_CLAIMS = {"touil": 2, "vaziri": 2, "remark-2.3-row-1": 1}


def relation(text):
    """Read by SymPy, as another program would."""
    op = next(op for op in ("<=", ">=", "==", "<", ">") if f" {op} " in text)
    lhs, rhs = (sp.sympify(side, locals=Names()) for side in text.split(f" {op} "))
    return Relation(lhs, op, rhs)


class Names(dict):
    def __init__(self):
        names = [
            "t",
            "x",
            "n",
            "s",
            "p",
            "q",
            "z",
            "u",
            "beta",
            "gamma",
            "delta",
            "sigma",
            "theta",
            "tau",
            "Psi",
        ]
        super().__init__(
            {name: kc.symbol(name) for name in names} | {f.__name__: f for f in KERNEL_FUNCTIONS}
        )


def points(rng, variables, given):
    """Random values, and the bounds themselves, that meet the hypotheses."""
    for _ in range(3000):
        values = {x: mp.mpf(rng.choice(VALUES)) for x in variables}
        for bound in given[::-1]:
            if bound.lhs in values and (bound.op == "==" or rng.random() < 0.3):
                try:
                    values[bound.lhs] = oracle.evaluate(bound.rhs, values)
                except (ValueError, ZeroDivisionError):
                    break
        if all(isinstance(v, mp.mpf) for v in values.values()) and not any(
            oracle.violation(r, values) for r in given
        ):
            yield values


@pytest.mark.parametrize("name", kc.catalog_names())
def test_what_is_printed_as_proved_holds(name, tmp_path):
    result = kc.analyze(name, run=False)
    (path := tmp_path / "result.json").write_text(kc.render(result, "json"))
    assert kc.verify(path).faults == ()
    assert len(result.false_claims) == FALSE_CLAIMS.get(name, 0)
    assert all(audit.status not in ("sampled", "unknown") for audit in result.claims)
    if result.scheme is not None:
        orders = result.complexity
        assert orders.verdict.proved
        assert orders.lower is None if result.two_sided_step else orders.lower.verdict.proved
    assert UNTOLD not in kc.render(result, "markdown", explain=True)

    psi, rng, theorems = result.kernel.psi, random.Random(name), json.loads(path.read_text())["theorems"]
    assert len(theorems) > 5
    for entry in theorems:
        states, given = relation(entry["states"]), [relation(text) for text in entry["given"]]
        sides = [side for r in (states, *given) for side in (r.lhs, r.rhs)]
        variables = set().union(*(side.free_symbols for side in sides))
        variables |= psi.free_symbols - {kc.t} if (states.lhs - states.rhs).has(*KERNEL_FUNCTIONS) else set()
        with mp.workdps(25):
            found = list(
                zip(
                    range(2 if psi.has(sp.Integral) else 4),
                    points(rng, sorted(variables, key=str), given),
                    strict=False,
                )
            )
            assert found, entry
            for _, values in found:
                assert not oracle.violation(states, values, psi, 1e-9), (entry, values)
