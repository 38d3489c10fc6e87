"""The theorems that a reader sees: the statement of each, and how it follows from the steps."""

from collections.abc import Iterator

import sympy as sp

from kernelcheck.coq.conditions import inequality
from kernelcheck.coq.derivatives import smooth_integrand
from kernelcheck.coq.document import Exported
from kernelcheck.coq.reasoning import Reasoner
from kernelcheck.coq.script import Claim, less
from kernelcheck.coq.terms import (
    ONE,
    ZERO,
    Term,
    Untranslatable,
    call,
    from_sympy,
    power_of,
    unfolded,
    variable,
)
from kernelcheck.coq.translator import Translator
from kernelcheck.formula.symbols import Operation, T, X
from kernelcheck.proof.definedness import at_values, in_turn, operations
from kernelcheck.proof.statement import Defined, Domain, Fact, Fails
from kernelcheck.proof.theorem import Proof, in_order
from kernelcheck.results.verdict import Verdict
from kernelcheck.theory.lemmas.conditions import INEQUALITIES, REQUIRED
from kernelcheck.theory.lemmas.subject import POSITIVE


def _scope(translator: Translator, domain: Domain) -> tuple[Reasoner, dict[Term, Term]]:
    """With the free parameters as variables, and the values of the others. The domain may narrow a range."""
    subject = translator.subject
    values = {variable(p): from_sympy(x) for p, x in subject.values.items()}
    spans = {span.variable: span for span in (*subject.parameters, *domain)}
    free = (span.substitute(subject.values) for x, span in spans.items() if x not in subject.values)
    return translator.scope().enter(tuple(free)), values


def _closed(
    translator: Translator, inner: Reasoner, name: str, remark: str, conclusion: Claim | str, proof: str
) -> Exported:
    """The theorem that the inner scope proves, with each parameter that has a value put in."""
    lemma = inner.lemma(conclusion, proof)
    outer, values = _scope(translator, inner.domain)
    stated = conclusion.put(values) if isinstance(conclusion, Claim) else conclusion
    return Exported(
        name, remark, outer.statement(stated), outer.lemma(stated, outer.applied(lemma, values)).name
    )


def eligibility(translator: Translator, verdicts: list[Verdict]) -> Exported:
    translator.learn(proof for verdict in verdicts for proof in verdict.proofs)
    scope, f = translator.scope().enter(translator.subject.parameters), translator.kernel
    reasons = [scope.holds(name) for name in ("smooth", *REQUIRED)]
    conclusion, proof = f"eligible {f}", _both(reasons)
    case = scope.case().enter((*scope.domain, POSITIVE))
    if needs := dict(_definedness(case, translator)):
        defined = " /\\ ".join(needs)
        proof = _both([scope.discharge(case, defined, _both(list(needs.values()))), proof])
        conclusion = f"(forall t : R, 0 < t -> {defined}) /\\ {conclusion}"
    remark = "it is defined for t > 0, and eligible."
    return _closed(translator, scope, f"{f.label}_eligible", remark, conclusion, proof)


def definedness(translator: Translator, domain: Domain) -> Exported:
    """For a kernel that has a count but no theorem on its eligibility, on the domain of its parameters."""
    scope, f = translator.scope().enter(domain), translator.kernel
    case = scope.case().enter((*scope.domain, POSITIVE))
    needs = dict(_definedness(case, translator))
    needs[f"ex_derive {f} t /\\ ex_derive (D1 {f}) t"] = (
        f"(twice_differentiable {scope.holds('smooth')} t {case.show(less(ZERO, variable(T)))})"
    )
    defined = " /\\ ".join(needs)
    proof = scope.discharge(case, defined, _both(list(needs.values())))
    remark = "it is defined for t > 0, with two derivatives."
    return _closed(
        translator, scope, f"{f.label}_defined", remark, f"forall t : R, 0 < t -> {defined}", proof
    )


def _both(proofs: list[str]) -> str:
    return proofs[0] if len(proofs) == 1 else f"(conj {proofs[0]} {_both(proofs[1:])})"


def _definedness(scope: Reasoner, translator: Translator) -> Iterator[tuple[str, str]]:
    """What the operations in ψ need, with a proof of each. Those that cancelled as it was read count too."""
    kernel, t = translator.subject.kernel, variable(T)

    def needs(f: Term) -> Iterator[tuple[str, str]]:
        if f.label == "integral":  # t takes every value that x takes
            yield from needs(f.args[0].args[0].put({variable(X): t}))
            limits = f"1 {f.args[1]} Rlt_0_1 {scope.show(less(ZERO, f.args[1]))}"
            yield (
                f"ex_RInt {f.args[0]} 1 {f.args[1]}",
                f"(integrable {smooth_integrand(scope, f.args[0])} {limits})",
            )
        elif (meaning := unfolded(f)) is not None:
            yield from needs(meaning)
        else:
            yield from (need for part in f.args for need in needs(part))
        if f.op == "/" and not f.args[1].rational:
            yield f"{f.args[1].text} <> 0", scope.nonzero(f.args[1])
        elif f.op == "call" and f.label in ("ln", "sqrt") and not (f.args[0].rational or 0) > 0:
            claim = less(ZERO, f.args[0], f.label == "ln")
            yield str(claim), scope.show(claim)

    definition = translator.definition
    read = at_values(
        Defined(definition.cancelled | operations(definition.formula)), translator.subject.values
    )
    hidden = in_turn(read.operations - operations(kernel.psi))
    typed = (_as_term(operation).put({variable(X): t}) for operation in hidden)
    for f in (from_sympy(kernel.psi), *typed):
        yield from needs(f)


def _as_term(operation: Operation) -> Term:
    u, last = from_sympy(operation.arguments[0]), operation.arguments[-1]
    if operation.name == "Pow":
        return power_of(u, -sp.S.One if last.is_Integer else last, from_sympy(last))
    if operation.name == "Integral":
        return u
    return from_sympy(getattr(sp, operation.name)(X)).put({variable(X): u})


def refutation(translator: Translator, verdicts: list[Verdict]) -> list[Exported]:
    """By the first condition that fails at a point."""
    proofs = translator.learn(proof for verdict in verdicts if verdict.refuted for proof in verdict.proofs)
    errors = [Untranslatable("only the limits in (11-c) are shown to fail, and that has no translation")]
    for step in (step for step in in_order(proofs) if step.rule == "violation"):
        try:
            return _violated(translator, step)
        except Untranslatable as error:
            errors.append(error)
    raise errors[-1]


def _violated(translator: Translator, step: Proof) -> list[Exported]:
    fails = step.statement.claim
    assert isinstance(fails, Fails) and isinstance(fails.claim, Fact)
    name, f, scope = (
        fails.claim.name,
        translator.kernel,
        translator.scope().enter(translator.subject.parameters),
    )
    facts, point = (
        [scope.premise(premise) for premise in step.premises],
        [scope.term(x) for x in step.data["point"]],
    )
    condition = "Parts"
    for _ in range(1 + REQUIRED.index(name)):  # smoothness comes first
        condition = f"(proj2 {condition})"
    condition = condition if name == REQUIRED[-1] else f"(proj1 {condition})"
    if name == "11-a":
        value = call("D1", f, ONE) if step.data["claim"] else call(str(f.label), ONE)
        nonzero = scope.follows(less(ZERO, value**2), facts[-1])
        witness, proof = f"{value.text} <> 0", f"(square_positive {value} {nonzero})"
        absurd = f"{proof} (proj{1 + step.data['claim']} {condition})"
    else:
        if name == "14-e":
            t, b = point
            holds = less(
                ZERO, call("D2", f, t) * call("D1", f, b * t) - b * call("D1", f, t) * call("D2", f, b * t)
            )
            inside = [less(ONE, x) for x in point]
            scope.explicit = True
        else:
            holds = inequality(name, f, point[0])
            inside = [scope.claim(r).put({variable(T): point[0]}) for r in INEQUALITIES[name][1].relations()]
        violated = less(holds.large, holds.small, False)
        witness, proof = str(violated), scope.follows(violated, facts[-1])
        absurd = (
            f"Rle_not_lt _ _ {proof} ({' '.join([condition, *map(str, point), *map(scope.show, inside)])})"
        )
    refutation = f"(fun Parts : eligible {f} => {absurd})"
    return [
        _closed(translator, scope, "psi_not_eligible", "it is not eligible.", f"~ eligible {f}", refutation),
        _closed(translator, scope, "psi_witness", f"condition {name} fails here.", witness, proof),
    ]


def inverses(translator: Translator) -> Exported:
    scope, f = translator.scope().enter(translator.subject.parameters), translator.kernel
    proof = f"(has_inverses {' '.join(map(scope.holds, ('smooth', '11-a', '11-b', '11-c')))})"
    return _closed(
        translator, scope, f"{f.label}_invertible", "rho and varrho exist.", f"invertible {f}", proof
    )


def bound(translator: Translator, name: str, remark: str, proof: Proof) -> Exported:
    lemma, statement = translator.cite(proof), proof.statement
    scope = translator.scope().enter(statement.domain, statement.given)
    claim = scope.use(lemma)
    return _closed(translator, scope, name, remark, claim, scope.show(claim))
