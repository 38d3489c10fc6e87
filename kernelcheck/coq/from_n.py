"""The count behind an order that holds for τ ≥ n, by the rule `order_from_n`.

Step 7 takes the decrease that holds from Ψ = 1 on. Where the decrease K(Ψ) is no power of Ψ, that can cost a
whole order. But for τ ≥ n a step is only taken at Ψ > n, where it gains at least K(n). So an outer iteration
has at most Ψ₀/K(n) inner ones, by Lemma 5.1 with γ = 1. With K(n) = c√n and Ψ₀ = O(n), that is O(√n).
"""

from dataclasses import replace

import sympy as sp

from kernelcheck.coq.facts import fact_of, good_up_to, premise_named, reordered
from kernelcheck.coq.identities import equal
from kernelcheck.coq.reasoning import Reasoner
from kernelcheck.coq.script import less
from kernelcheck.coq.terms import ONE, ZERO, call
from kernelcheck.formula.symbols import N
from kernelcheck.numeric.exact import put
from kernelcheck.proof.statement import Domain, Fact, Span, Statement
from kernelcheck.proof.tactics.prover import Prover
from kernelcheck.proof.theorem import Proof, in_order
from kernelcheck.results.parts import Complexity
from kernelcheck.support.frozen import FrozenMap
from kernelcheck.theory.lemmas.subject import Subject

REMARK = "the large-update order, for tau >= n. Each step then gains a fixed amount."
_SIZES = (1, 2, 3, 4, 8, 16, 32, 64, 128, 256, 512)


def order_in(complexity: Complexity | None) -> Proof | None:
    """The proof of the report's large-update order, if that is for τ ≥ n."""
    proofs = complexity.verdict.proofs if complexity is not None and complexity.verdict.proved else ()
    return next((proof for proof in proofs if fact_of(proof).terms[1:] == (N,)), None)


def inner_of(order: Proof) -> Proof:
    """The fact `inner` that the rule uses without stating it. Only Coq checks this step.

    It has the rule's premises, and the parameters of the order: their values, or their ties to n.
    """
    step = next(step for step in in_order([order]) if step.rule == "order_from_n")
    subject, domain = Subject(step.statement), _from_least_size(order.statement.domain, step.statement.domain)
    ties = {span.variable: span.lo for span in domain if span.is_point}
    kappa = _in_powers_of_n(put(put(step.data["K"], {subject.Psi: N}), ties))
    claim = Fact("inner", (subject.Psi0 / kappa, subject.Psi0, N))
    statement = replace(order.statement, claim=claim, domain=(*domain, Span(subject.Psi0, N, sp.oo, True)))
    return Proof(statement, step.rule, step.premises, FrozenMap({"kappa": kappa}))


def _from_least_size(domain: Domain, ranges: Domain) -> Domain:
    """An order is only for large n. The count holds from the first size at which the ties are in range."""
    size = next(span for span in domain if span.variable == N)
    needs = [relation for span in ranges if span.variable != N for relation in span.relations()]
    for least in (least for least in _SIZES if least < size.lo):
        wider = tuple(Span(N, sp.Integer(least), sp.oo, True) if span == size else span for span in domain)
        if all(Prover().prove(Statement(relation, wider)) for relation in needs):
            return wider
    return domain


def _in_powers_of_n(f: sp.Expr) -> sp.Expr:
    """With 2^(log n/log 4) as √n, so that a reader sees the order."""
    return f.replace(
        lambda g: g.is_Pow and g.base.is_number and g.exp.has(sp.log(N)),
        lambda g: sp.exp(sp.expand(sp.expand_log(g.exp * sp.log(g.base), factor=True))),
    )


def order_from_n(scope: Reasoner, proof: Proof) -> str:
    falls, (_count, highest, _n) = premise_named(proof, "descent"), fact_of(proof).terms
    count, Psi0, n = map(scope.term, fact_of(proof).terms)
    f, kappa, level = scope.source.kernel, scope.term(proof.data["kappa"]), fact_of(falls).terms[1]
    gain, Psi = map(scope.term, fact_of(falls).terms)
    at_n = scope.applied(scope.source.cite(falls), {Psi: n})
    signs = (less(ZERO, kappa), less(ZERO, ONE), less(ONE, ONE, False), less(ZERO, n))

    case = scope.case().enter((*scope.domain, Span(level, N, highest, True, True)), scope.given)
    between, constant = [less(n, Psi, False), less(Psi, Psi0, False)], kappa * call("Rpower", Psi, ONE - ONE)
    above = f"(descends_above {Psi} {at_n} {case.show(between[0])})"
    same = f"(Req_le _ _ {equal(case, constant, gain.put({Psi: n}))})"
    implication = scope.discharge(
        case, f"descends {f} 0 {constant} {Psi}", f"(descends_at_least {constant} {above} {same})"
    )
    reasons = [*map(scope.show, signs), good_up_to(scope, proof, Psi0)]
    reasons.append(reordered(implication, [Psi], between, case.hypotheses))
    counted = f"(lemma_5_1 {f} 0 {kappa} 1 {n} {Psi0} {' '.join(reasons)})"
    return f"(inner_respelled {counted} {equal(scope, call('Rpower', Psi0, ONE) / (kappa * ONE), count)})"


TRANSLATIONS = {("inner", "order_from_n"): order_from_n}
