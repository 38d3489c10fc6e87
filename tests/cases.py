"""The reference cases, and short ways to ask the prover one question."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from sympy import Rational, S

from kernelcheck import load_kernel
from kernelcheck.numeric.certain import certain
from kernelcheck.proof.statement import Statement, positive
from kernelcheck.proof.tactics.decision import decide
from kernelcheck.results.read.claims import read_claim
from kernelcheck.results.read.orders import read_family, read_orders
from kernelcheck.results.read.reading import Reading
from kernelcheck.results.read.verdicts import verdict_on
from kernelcheck.theory.goals.conditions import subject_of
from kernelcheck.theory.lemmas.counts import Setting
from kernelcheck.theory.search.answers import finding_of
from kernelcheck.theory.search.audit.claims import audit
from kernelcheck.theory.search.complexity import Orders
from kernelcheck.theory.search.conditions import Conditions
from kernelcheck.theory.search.member import Member
from kernelcheck.theory.search.prover import KernelProver


def _read(name):
    return json.loads((Path(__file__).parent / "reference" / f"{name}.json").read_text("utf-8"))


KERNELS, FAMILIES, SOUNDNESS, SHARP = (
    {c["name"]: c for c in _read(name)} for name in ("kernels", "families", "soundness", "sharp")
)
CLAIMS, LEMMAS = _read("claims"), _read("lemmas")
USUAL = Setting(100, Rational(1, 2), S(100))


def kernel_of(case, *claims):
    """From `psi` and `parameters`, as a kernel file gives them."""
    given = {p: e if isinstance(e, dict) else {"value": e} for p, e in case.get("parameters", {}).items()}
    if any(entry.get("integer") for entry in given.values()):  # only a file can say so
        with TemporaryDirectory() as folder:
            path = Path(folder) / "kernel.yaml"
            path.write_text(json.dumps({"psi": case["psi"], "parameters": given}), "utf-8")
            return load_kernel(path, claims=[{"label": "L", **claim} for claim in claims])
    return load_kernel(
        case["psi"],
        parameters={p: str(entry["value"]) for p, entry in given.items() if "value" in entry},
        assume=[entry["range"] for entry in given.values() if "range" in entry],
        claims=[{"label": "L", **claim} for claim in claims],
    )


@certain()
def prove(f, span, ranges=(), *, strict, effort=1):
    """The verdict on f > 0 or f ≥ 0."""
    goal = Statement(positive(f, strict), (*ranges, span))
    return verdict_on(finding_of(decide(KernelProver(effort), goal)), [goal])


@certain()
def member_of(kernel, setting=USUAL, effort=1):
    return Member(KernelProver(effort), kernel, setting)


@certain()
def orders_of(kernel):
    member = member_of(kernel)
    return Orders(kernel, member, Conditions(member.search, subject_of(kernel, 100, ranged=True)))


@certain()
def complexity_of(kernel):
    """The orders at the values, without the rest of an analysis."""
    orders, reading = orders_of(kernel), Reading(kernel, USUAL)
    return read_orders(reading, orders.at_values(), orders.finite)


@certain()
def family_of(kernel):
    return read_family(Reading(kernel, USUAL), orders_of(kernel).family)


@certain()
def judge(case, effort=1, **claim):
    """The audit of one claim, without the rest of an analysis."""
    kernel = kernel_of(case, claim)
    orders = None if kernel.claims[0].order is None else orders_of(kernel)
    found = audit(orders.search if orders else KernelProver(effort), kernel, kernel.claims[0], 100, orders)
    return read_claim(Reading(kernel, USUAL), kernel.claims[0], found, scheme_applies=True)
