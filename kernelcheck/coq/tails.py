"""The rule `tail`: next to the end, the dominant term outweighs the rest.

Our bounds on the rest may be looser than the rule's. Then the tail starts later, and boxes fill the gap.
"""

from contextlib import suppress
from dataclasses import replace

import sympy as sp

from kernelcheck.coq.boxes import cover
from kernelcheck.coq.expansions import TooWide, by_dominant_term
from kernelcheck.coq.reasoning import Reasoner
from kernelcheck.coq.script import Claim
from kernelcheck.coq.terms import Untranslatable
from kernelcheck.proof.rules.algebra import function_of
from kernelcheck.proof.rules.tails import tail_of
from kernelcheck.proof.statement import Span
from kernelcheck.proof.theorem import Proof

_HALVINGS = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32)


def tail(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    span, k = proof.statement.domain[-1], proof.data["k"]
    end = span.ends[0 if proof.data["lower"] else 1]
    for halvings in _HALVINGS:
        near = tail_of(span.variable, end, k + halvings)
        with suppress(TooWide):
            lemma = by_dominant_term(scope, goal, near, end)
            break
    else:
        raise Untranslatable("the dominant term outweighs the rest only very close to the end")
    if not halvings:
        return scope.show(scope.use(lemma))
    lo, hi = (near.hi, span.hi) if end.inward > 0 else (span.lo, near.lo)
    if not (lo.is_Rational and hi.is_Rational):
        raise Untranslatable("the tail is too short")
    cuts = sorted(end.at(sp.Integer(2) ** (k + i)) for i in range(halvings + 1))

    def by_case(case: Reasoner, part: Span) -> str:
        return (
            case.show(case.use(lemma))
            if part == near
            else cover(case, goal, function_of(proof.statement), cuts)
        )

    return scope.by_cases(goal, (near, replace(span, lo=lo, hi=hi, lo_closed=True, hi_closed=True)), by_case)
