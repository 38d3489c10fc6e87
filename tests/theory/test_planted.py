"""Claims with a planted violation are never confirmed. `python -m tests.theory.test_planted 3000` tries more.

Each is true nearly everywhere: in particular at the parameters' values, and at simple points.
"""

import random
import re
import sys
from collections import Counter

import mpmath as mp
import pytest
import sympy as sp

from kernelcheck.formula.symbols import Relation
from tests import oracle
from tests.cases import judge, kernel_of

FAMILIES = [
    "(t^2-1)/2 + (t^(1-p-q)-1)/(p+q-1)",
    "(t^2-1)/2 - Integral(exp(p*(1/x-1))*x^(1-q), (x, 1, t))",
    "(t^2-1)/2 + (exp(p*(1/t-1))-1)/(2*p) - log(t)/2 + q*(t-1)^2",
    "q*(t - 1 - log(t)) + p*(t + 1/t - 2)",
]
# Each grows without bound with p, for t > 1.
GROWING = [
    "p",
    "t^p",
    "log(1 + p)*t",
    "Integral(x^p, (x, 1, 2))",
    "Integral(exp(p*x), (x, 1, t + 1))",
    "sqrt(p*q)",
]
POSITIVE = ["1", "t", "exp(-t)", "1 + sin(t)^2", "q", "1/(t + p)", "Integral(x^q, (x, 1, 2))", "d2psi(t)"]
NEGATIVE = ["sqrt(s*(s-1))/s", "sqrt(s*(s-p))/s", "sqrt((s-1)/s)*s", "atan(1/s) - 1", "s*sqrt(s/(s-1))"]


def planted(rng):
    """The statement and its assumptions."""
    c, k = f"({rng.randint(11, 99)}/{rng.choice([7, 9, 10])})", rng.choice([2, 3, 6, 9])
    big, f, g, s = f"10^{k}", rng.choice(GROWING), rng.choice(POSITIVE), rng.choice(NEGATIVE)
    x, end = rng.choice("tpq"), rng.choice(["p", "q", "p*q", "sqrt(p)", "(p + q)/2"])
    return rng.choice(
        [
            (f"{f} <= {big}*{c}", "1 <= t <= 2"),  # far out in a parameter
            (f"d2psi(t) <= {big}*{c}", "t >= 1"),
            (f"psi(t) <= {big}*{c}", "1/2 <= t <= 9/10"),
            (f"({g})*(({x} - {c})^2 - 1/{big}) >= 0", "t >= 1"),  # in a narrow band
            (f"({g})*((p - {c})^2 + (q - t)^2) >= ({g})/{big}", "t >= 1"),
            (f"({g})*psi(t) > 0", f"t >= {end}"),  # where a moving end meets 1
            (f"({g})*dpsi(t) >= 0", f"t >= 2 - ({end})/{c}"),
            (f"({g})*(t - 1/{big}) > 0", f"t >= 1/({end})"),
            (f"({g})*({big} - t) > 0", f"1 <= t <= {end}"),
            (f"{s} + 1/{big} > 0", f"s <= -{c}"),  # a negative variable
            (f"({s})*Integral(x^q, (x, 1, 2)) >= 0", f"-({end}) - 1 <= s <= -1"),
            (f"log(s^2) >= 2*log(s) - {c}", f"s <= -{end}"),
            (f"({g})*({x} - {c})/({x} - {c}) > 0", "t >= 1"),  # a term that cancels
            (f"({g})*sqrt({big} - {x})^2 + {x} >= 0", "t >= 1"),
            (f"Integral(exp(x)*(x - p/{c}), (x, 2, 3)) + 1/{big} >= 0", None),
            (f"rho(s) <= 1 - s/({big}*{c})", "0 <= s <= 1"),
        ]
    )


def outcome(seed):
    rng = random.Random(seed)
    ranges = {name: {"range": f"{name} >= 1", "value": rng.choice([1, 2])} for name in "pq"}
    case, (states, given) = {"psi": rng.choice(FAMILIES), "parameters": ranges}, planted(rng)
    claim = {"states": states, **({"given": given} if given and re.search(r"\b[st]\b", states) else {})}
    found = judge(case, effort=0.1, **claim)
    assert found.outcome != "confirmed", (case, claim)
    if found.outcome == "false":
        verdict = found.family if found.family.refuted else found.verdict
        assert holds_up(kernel_of(case), found, verdict), (case, claim, verdict.witness)
    return found.outcome


def holds_up(kernel, audit, verdict):
    """The witness meets every hypothesis, and there the claim fails, or one of its terms is undefined."""
    (relation,), spans = audit.claim.relations, verdict.proofs[0].statement.claim.domain
    with mp.workdps(60):
        values = {span.variable: oracle.number(verdict.witness[span.variable.name]) for span in spans}
        if any(oracle.violation(r, values, None, 1e-50 * ("=" in r.op)) for r in audit.family_given):
            return False
        typed = (
            getattr(sp, o.name)(*o.arguments, evaluate=False)
            for o in audit.claim.cancelled
            if hasattr(sp, o.name)
        )
        undefined = any(oracle.violation(Relation(term, "==", term), values, kernel.psi) for term in typed)
        return undefined or oracle.violation(relation, values, kernel.psi)


@pytest.mark.parametrize("first", range(0, 120, 20))
def test_a_planted_violation_is_never_confirmed(first):
    assert Counter(map(outcome, range(first, first + 20)))["false"] >= 10


if __name__ == "__main__":
    print(dict(Counter(map(outcome, range(int(sys.argv[1]))))))  # noqa: T201
