"""The sentences of a verdict, from its proofs or its reason.

They are made afresh whenever a result is read or loaded. So no sentence on a proof is ever taken from a
file, and a later release may word it better.
"""

from dataclasses import replace

import sympy as sp

from kernelcheck.formula.symbols import FUNCTIONS, KERNEL_FUNCTIONS, Operation
from kernelcheck.proof.statement import Fact
from kernelcheck.results.read import sentences
from kernelcheck.results.read.witnesses import AT_AN_END, chain_of, undefined_in
from kernelcheck.results.reasons import WITH_OWN_SENTENCE, Reason, code_of
from kernelcheck.results.verdict import Verdict

_CALLS = {function.__name__: function for function in (*FUNCTIONS, *KERNEL_FUNCTIONS, sp.Abs)}


def worded(verdict: Verdict) -> Verdict:
    """The verdict with its `method` and its `steps`."""
    if not verdict.proofs:
        reason = verdict.reason or Reason(code_of(verdict.method), verdict.status == "sampled")
        method = verdict.method if reason.code in WITH_OWN_SENTENCE else str(reason)
        return replace(verdict, method=method, steps=(), reason=reason)
    if verdict.refuted:
        method = _how_it_fails(verdict)
    elif verdict.proved:
        method = sentences.method(verdict.proofs)
    else:
        method = f"{sentences.method(verdict.proofs)}, if the sampled conditions hold"
    return replace(verdict, method=method, steps=sentences.steps(verdict.proofs))


def _how_it_fails(verdict: Verdict) -> str:
    *_, last = chain_of(verdict.proofs[0])
    if last.rule in AT_AN_END:
        end = "0" if verdict.witness and verdict.witness.get("t") == 0 else "∞"
        return f"ψ does not tend to ∞ as t → {end}"
    if (operation := undefined_in(verdict.proofs[0])) is not None:
        return f"the term {as_term(operation)} is undefined at the witness"
    if last.rule == "refutation_refuted":
        held = last.premises[0].statement.claim
        return f"({held.name}) is proved" if isinstance(held, Fact) else "it is proved"
    return "a witness, confirmed exactly or in ball arithmetic"


def as_term(operation: Operation) -> sp.Expr:
    """The operation as a formula, with nothing worked out."""
    if operation.name == "Pow":
        return sp.Pow(*operation.arguments, evaluate=False)
    return _CALLS[operation.name](*operation.arguments, evaluate=False)
