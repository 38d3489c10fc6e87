"""A status is computed from proofs here, and nowhere else."""

from collections.abc import Iterable, Iterator, Mapping

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.proof.asymptotics.expansion import ORIGIN
from kernelcheck.proof.statement import ONE, ZERO, Fact, Fails, Statement
from kernelcheck.proof.tactics.search import Open
from kernelcheck.proof.theorem import Proof, Theorem
from kernelcheck.results import sentences
from kernelcheck.results.verdict import Status, Verdict
from kernelcheck.support.frozen import FrozenMap
from kernelcheck.theory.lemmas.conditions import REQUIRED, tends_to_infinity
from kernelcheck.theory.lemmas.subject import Subject, parameters_of


def verdict_of(*found: Theorem | Open, with_parameters: bool = True) -> Verdict:
    """On all these statements together. A theorem made by the rule `witness` is a refutation."""
    theorems = tuple(entry for entry in found if isinstance(entry, Theorem))
    for theorem in theorems:
        if theorem.rule == "witness" and not theorem.statement.domain and not theorem.assumptions:
            witness = FrozenMap(_witness(theorem, with_parameters))
            return Verdict("refuted", _why(theorem), witness, sentences.steps([theorem]), (), (theorem,))
    failures = [entry for entry in found if not isinstance(entry, Theorem)]
    if failures or any(theorem.rule == "witness" and not theorem.statement.domain for theorem in theorems):
        unsettled = dict.fromkeys(
            sentences.domain_text(part) for entry in failures for part in entry.unsettled if part
        )
        status: Status = (
            "sampled"
            if failures and all(entry.sampled and entry.point is None for entry in failures)
            else "unknown"
        )
        return Verdict(
            status,
            "; ".join(dict.fromkeys(entry.why for entry in failures if entry.failed is None))
            or "no proof was found",
            unsettled=tuple(unsettled),
        )
    how, steps = sentences.method(theorems), sentences.steps(theorems)
    if any(theorem.assumptions for theorem in theorems):
        return Verdict("sampled", f"{how}, if the sampled conditions hold", None, steps, (), theorems)
    return Verdict("proved", how, None, steps, (), theorems)


def status_of(proofs: Iterable[Proof]) -> Status:
    return "sampled" if any(proof.assumptions for proof in proofs) else "proved"


def eligibility(verdicts: Mapping[str, Verdict | None]) -> bool | None:
    """From the verdicts on the conditions, by name. None while one that it needs is open or missing."""
    found = {getattr(verdicts.get(name), "status", None) for name in REQUIRED}
    return False if "refuted" in found else found == {"proved"} or None


def unknown(why: str) -> Verdict:
    return Verdict("unknown", why)


def _chain(proof: Proof) -> Iterator[Proof]:
    """The steps that say where it fails."""
    yield proof
    for premise in proof.premises:
        if isinstance(premise.statement.claim, Fails):
            yield from _chain(premise)


def _witness(proof: Proof, with_parameters: bool) -> Iterator[tuple[str, sp.Expr]]:
    own = parameters_of(proof.statement.kernel) if proof.statement.kernel else frozenset()
    values: dict[str, sp.Expr] = {}
    for step in reversed(list(_chain(proof))):
        claim = step.statement.claim
        if step.rule == "witness" and isinstance(claim, Fails):
            for span, x in reversed(list(zip(claim.domain, step.data["point"], strict=False))):
                if with_parameters or not (
                    span.is_point and (span.variable in own or span is not claim.domain[-1])
                ):
                    name = span.variable.name
                    values[f"parameter {name}" if name in values else name] = x
        elif step.rule == "violation":
            values |= dict(zip(("t", "beta"), step.data["point"] or (ONE,), strict=False))
        elif step.rule in ("limits", "finite_at_zero"):
            values["t"] = _bounded_end(step)
    return iter(values.items())


def _bounded_end(step: Proof) -> sp.Expr:
    from_zero = (
        step.rule == "finite_at_zero" or tends_to_infinity(Subject(step.statement).kernel, ORIGIN) is False
    )
    return ZERO if from_zero else sp.oo


def _why(proof: Proof) -> str:
    last = list(_chain(proof))[-1]
    if last.rule in ("limits", "finite_at_zero"):
        return f"ψ does not tend to ∞ as t → {'0' if _bounded_end(last) == 0 else '∞'}"
    if last.rule == "undefined":
        return "a term is undefined at the witness"
    if last.rule == "refutation_refuted":
        held = last.premises[0].statement.claim
        return f"({held.name}) is proved" if isinstance(held, Fact) else "it is proved"
    return "a witness, confirmed exactly or in ball arithmetic"


def hypotheses(statement: Statement) -> tuple[Relation, ...]:
    """All that the statement assumes, with its main variable first. A fixed parameter reads q == 2."""
    bounds = [r for span in statement.domain[::-1] for r in span.relations()]
    positives = (s for s in statement.domain if s.variable.is_positive)
    said = {s.variable: s.lo.is_positive if s.lo_closed else s.lo.is_nonnegative for s in positives}
    unsaid = [Relation(x, ">", ZERO) for x, known in said.items() if not known]
    return (*unsaid, *bounds, *statement.given)
