"""Each explicit rule is offered goals that are nearly true. Whatever it accepts must hold in mpmath.

Every case has a seed of its own, so `run_case("ball", 17)` repeats one. For the long version, run

    python -m tests.proof.test_nearly_true 20000
"""

import sys
from collections import Counter
from random import Random
from typing import NamedTuple

import pytest
import sympy as sp

from kernelcheck.formula.symbols import Relation, X
from kernelcheck.numeric.certain import certain
from kernelcheck.proof import theorem
from kernelcheck.proof.statement import ONE, ZERO, Span, Statement, positive
from kernelcheck.proof.tactics.prover import DEEPEST, Prover
from kernelcheck.proof.theorem import MISFITS, Rejected, in_order, infer, needs
from tests.proof.as_typed import fault_of
from tests.proof.nearly_true import OFFERS, S, Scene, node

QUICK = 70  # cases for each rule
EFFORT = 0.01


class Outcome(NamedTuple):
    """`rejected` by the rule, `unproved` for want of one of its needs, or `accepted`."""

    kind: str
    faults: tuple[str, ...] = ()


def run_case(rule, seed):
    """Offers the rule one goal. If it is accepted, every step of its proof is checked."""
    goal, data = OFFERS[rule](Scene(Random(f"{rule} {seed}")))
    try:
        wanted = needs(rule, goal, **data)
    except Rejected:
        return Outcome("rejected")
    prover, premises = Prover(EFFORT).at_depth(DEEPEST - 1), []
    for need in wanted:
        try:
            found = prover.prove(need)
        except MISFITS:  # the search is not trusted, and one that fails proves nothing
            found = None
        if not found:
            return Outcome("unproved")
        premises.append(found)
    faults = []
    for step in in_order([infer(rule, goal, premises, **data)]):
        if why := fault_of(step.statement):
            faults.append(f"case ({rule!r}, {seed}): `{step.rule}` accepted {step.statement}, but {why}")
    return Outcome("accepted", tuple(faults))


@certain()
def run_rule(rule, cases):
    """How many cases had each outcome, and the faults that were found."""
    outcomes = [run_case(rule, seed) for seed in range(cases)]
    counts = Counter(outcome.kind for outcome in outcomes)
    return counts, [fault for outcome in outcomes for fault in outcome.faults]


@pytest.mark.parametrize("rule", OFFERS)
def test_what_a_rule_accepts_holds_as_typed(rule):
    counts, faults = run_rule(rule, QUICK)
    assert not faults, "\n".join(faults)
    assert counts["accepted"], "no goal was accepted, so nothing was checked"
    assert counts["rejected"] + counts["unproved"], "every goal was accepted, so none was a trap"


def test_every_explicit_rule_is_offered_goals():
    explicit = {name for name, f in theorem._RULES.items() if ".proof.rules." in f.__module__}
    assert set(OFFERS) == explicit - {"sampled"}  # that one assumes its goal, and says so


NIL = (sp.sqrt(2) + 1) * (sp.sqrt(2) - 1) - 1


@pytest.mark.parametrize(
    "claim",
    [
        positive((2 * S - 4) / (S - 2)),
        positive(1 / NIL**2),
        positive(node(sp.Pow, sp.sqrt(S - 1), sp.S(4)), strict=False),
        Relation(sp.acot(1 / S), "<", sp.S(3)),
        Relation(sp.Integral(X / S, (X, 1, 1 + S)), ">=", ZERO),
        Relation(1 + NIL ** (sp.pi - 1), ">", ONE),
    ],
    ids=str,
)
def test_the_check_sees_a_bad_place(claim):
    assert fault_of(Statement(claim, (Span(S, ZERO, sp.S(3), True, True),)))


def main(cases):
    """Prints the counts for each rule, and every fault. Returns whether there was one."""
    each, total, all_faults = -(-cases // len(OFFERS)), Counter(), []

    def show(name, counts, faults):
        columns = "".join(f"{counts[kind]:7} {kind}" for kind in ("accepted", "rejected", "unproved"))
        sys.stdout.write(f"{name:13}{columns}{len(faults):5} faults\n")
        sys.stdout.flush()

    for rule in OFFERS:
        counts, faults = run_rule(rule, each)
        show(rule, counts, faults)
        total += counts
        all_faults += faults
    show(f"all {total.total()}", total, all_faults)
    sys.stdout.writelines(f"{fault}\n" for fault in all_faults)
    return bool(all_faults)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else QUICK * len(OFFERS)))
