"""The certified count alone, without the rest of an analysis: for runs, for `count` and for `tune`."""

from dataclasses import replace
from functools import lru_cache

from kernelcheck.kernel.model import Kernel
from kernelcheck.numeric.certain import certain
from kernelcheck.proof.statement import Definition
from kernelcheck.proof.theorem import Theorem
from kernelcheck.results.parts import Bound
from kernelcheck.results.read.counts import read_bound, with_worst_case
from kernelcheck.results.read.reading import Reading
from kernelcheck.theory.lemmas.counts import Setting
from kernelcheck.theory.lemmas.subject import definition_of
from kernelcheck.theory.search.lower.counts import worst_case
from kernelcheck.theory.search.member import Member
from kernelcheck.theory.search.prover import KernelProver


@lru_cache(maxsize=4)
def prover_for(_definition: Definition, effort: float) -> KernelProver:
    """So that counts asked for one by one prove the conditions once. An analysis has its own."""
    return KernelProver(effort)


def find_count(search: KernelProver, kernel: Kernel, setting: Setting) -> Theorem | None:
    """None unless the scheme is proved to apply. Raises InputError if ψ is certainly not smooth."""
    member = Member(search, kernel, setting)
    member.conditions.require_smooth()
    return None if member.count is None or member.count.assumptions else member.count


@lru_cache(maxsize=256)
@certain()
def certified(kernel: Kernel, setting: Setting, effort: float = 1) -> Bound | None:
    found = find_count(prover_for(definition_of(kernel), float(effort)), kernel, setting)
    return None if found is None else replace(read_bound(Reading(kernel, setting), [found]), proofs=())


@certain()
def certified_from_both_sides(kernel: Kernel, setting: Setting, effort: float = 1) -> Bound | None:
    """The same with `lower` and `sharp`."""
    search = prover_for(definition_of(kernel), float(effort))
    count, derivation = find_count(search, kernel, setting), Member(search, kernel, setting).derivation
    if count is None or derivation is None:
        return None
    reading, both = Reading(kernel, setting), worst_case(derivation.groundwork, setting, count)
    return replace(with_worst_case(reading, read_bound(reading, [count]), both), proofs=(), worst_case=None)
