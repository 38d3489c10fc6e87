"""Which theorems a result gives, and their statements."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from kernelcheck.coq.conditions import inequality
from kernelcheck.coq.derivatives import smooth_integrand
from kernelcheck.coq.document import Exported, write
from kernelcheck.coq.reasoning import Reasoner
from kernelcheck.coq.script import Book, Claim, less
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
from kernelcheck.errors import InputError
from kernelcheck.formula.symbols import Operation, T, X
from kernelcheck.numeric.certain import certain
from kernelcheck.proof.rules.definedness import at_values, in_turn, operations
from kernelcheck.proof.statement import Defined, Fact, Fails, Span
from kernelcheck.proof.theorem import Proof, Rejected, in_order
from kernelcheck.proof.verdict import Verdict
from kernelcheck.result import Analysis
from kernelcheck.theory.conditions import subject_of
from kernelcheck.theory.lemmas.conditions import INEQUALITIES, REQUIRED
from kernelcheck.theory.lemmas.subject import POSITIVE
from kernelcheck.theory.results import Scheme


class NotExported(InputError):
    """Neither that the kernel is eligible, nor that it is not, can be written for Coq."""


@dataclass(frozen=True)
class CoqFile:
    """`left_out` has a sentence for each further theorem that could not be exported."""

    text: str
    theorems: tuple[str, ...]
    left_out: tuple[str, ...]


@certain()
def to_coq(result: object) -> CoqFile:
    """The proofs of `check` or `analyze` as one file for `coqc`. Raises NotExported."""
    if not isinstance(result, Analysis):
        raise InputError("Only the result of check or analyze can be written for Coq.")
    try:
        return _Export(result).file()
    except Rejected as error:
        raise NotExported(f"The saved proofs do not hold: {error}.") from None


class _Export:
    def __init__(self, result: Analysis) -> None:
        self.result, self.book = result, Book()
        self.definitions: list[str] = []
        self.theorems: list[Exported] = []
        self.left_out: list[str] = []

    def file(self) -> CoqFile:
        result = self.result
        if result.eligible is None or result.outdated:
            raise NotExported(f"There is nothing to export to Coq: {self._why_undecided()}.")
        family = self._family() if result.eligible else None
        scheme = result.scheme
        if family is not None and scheme is not None:
            self._bounds(family, scheme.family, "")
        if family is None or scheme is not None:
            self._member("" if family is None else "_at_values")
        remarks = [
            f"{result.kernel.name}: written by kernelcheck {result.versions['kernelcheck']}. "
            "Check it with coqc, which needs Coquelicot and Interval.",
            *[result.kernel.reference] * bool(result.kernel.reference),
            *self.left_out,
        ]
        text = write(remarks, self.definitions, self.theorems, self.book)
        return CoqFile(text, tuple(theorem.name for theorem in self.theorems), tuple(self.left_out))

    def _why_undecided(self) -> str:
        if self.result.outdated:
            return "a result of version 0.1.0 holds no proofs"
        known = self.result.conditions
        name = next(name for name in REQUIRED if name not in known or not known[name].verdict.proved)
        return f"condition ({name}) is neither proved nor refuted"

    def _translator(self, suffix: str, ranged: bool) -> Translator:
        result = self.result
        return Translator(self.book, subject_of(result.kernel, result.settings.n, ranged), f"psi{suffix}")

    def _define(self, translator: Translator) -> None:
        names = " ".join(map(str, (*translator.kernel.args, variable(T))))
        values = ", ".join(
            f"{variable(p)} = {from_sympy(x).text}" for p, x in translator.subject.values.items()
        )
        note = f"(* With {values}. *)\n" if values else ""
        formula = from_sympy(translator.subject.kernel.psi).text
        self.definitions.append(
            f"{note}Definition {translator.kernel.label} ({names} : R) : R :=\n  {formula}."
        )

    def _family(self) -> Translator | None:
        found = (self.result.conditions[name].family for name in REQUIRED)
        verdicts = [verdict for verdict in found if verdict is not None and verdict.proved]
        if len(verdicts) < len(REQUIRED):
            return None
        translator = self._translator("", ranged=True)
        try:
            self.theorems.append(_eligible(translator, verdicts))
        except Untranslatable as error:
            self._leave_out("Eligibility of the whole family", error)
            return None
        self._define(translator)
        return translator

    def _member(self, suffix: str) -> None:
        result, translator = self.result, self._translator(suffix, ranged=False)
        verdicts = [result.conditions[name].verdict for name in REQUIRED if name in result.conditions]
        try:
            self.theorems += (
                [_eligible(translator, verdicts)] if result.eligible else _refuted(translator, verdicts)
            )
        except Untranslatable as error:
            if not self.theorems:
                raise NotExported(f"The proof cannot be exported to Coq: {_cause(error)}.") from None
            self._leave_out("Each theorem at the parameters' values", error)
            return
        self._define(translator)
        self._bounds(translator, result.scheme, suffix)

    def _bounds(self, translator: Translator, scheme: Scheme | None, suffix: str) -> None:
        wanted = dict(_bounds_in(scheme))
        translator.learn(
            proof
            for lemma in (scheme.lemmas if scheme else ())
            if lemma.step <= 5
            for proof in lemma.verdict.proofs
        )
        found = []
        for name, (remark, proof) in wanted.items():
            try:
                found.append(_bound(translator, f"{name}{suffix}", remark, proof))
            except Untranslatable as error:
                self._leave_out(f"Theorem {name}{suffix}", error)
        if found:
            try:
                self.theorems += [_invertible(translator), *found]
            except Untranslatable as error:
                self._leave_out("Each bound on ρ, ϱ and D", error)

    def _leave_out(self, what: str, error: Untranslatable) -> None:
        self.left_out.append(f"{what} is left out: {_cause(error)}.")


def _cause(error: Untranslatable) -> str:
    if error.step is None:
        return str(error)
    claim = error.step.statement.claim
    said = f"({claim.name})" if isinstance(claim, Fact) else str(claim)
    bounds = ", ".join(str(r) for span in error.step.statement.domain for r in span.relations())
    said = said if len(said) <= 120 else f"{said[:100]} … {said[-15:]}"
    return f"in the step `{error.step.rule}`, for {said}{' where ' * bool(bounds)}{bounds}, {error}"


def _bounds_in(scheme: Scheme | None) -> Iterator[tuple[str, tuple[str, Proof]]]:
    """The bounds of steps 1 and 3, and the first of step 5. The later ones rest on a numerical inverse."""
    lemmas = [
        lemma for lemma in (scheme.lemmas if scheme else ()) if lemma.verdict.proved and lemma.verdict.proofs
    ]
    for lemma in (lemma for lemma in lemmas if lemma.step in (1, 3)):
        kind = {"==": "formula", ">=": "lower", "<=": "upper"}[lemma.relations[0].op]
        yield (
            f"{'rho' if lemma.step == 1 else 'varrho'}_{kind}",
            (f"step {lemma.step}.", lemma.verdict.proofs[0]),
        )
    for lemma in [lemma for lemma in lemmas if lemma.step == 5][:1]:
        yield "decrease_lower", ("step 5, D(Psi) >= kappa Psi^(1 - gamma).", lemma.verdict.proofs[0])


def _scope(translator: Translator, *spans: Span) -> tuple[Reasoner, dict[Term, Term]]:
    """With the free parameters as variables, and the values of the others."""
    subject = translator.subject
    values = {variable(p): from_sympy(x) for p, x in subject.values.items()}
    free = (
        span.substitute(subject.values)
        for span in (*subject.parameters, *spans)
        if span.variable not in subject.values
    )
    return translator.scope().enter(tuple(free)), values


def _closed(
    translator: Translator, inner: Reasoner, name: str, remark: str, conclusion: Claim | str, proof: str
) -> Exported:
    """The theorem that the inner scope proves, with each parameter that has a value put in."""
    lemma = inner.lemma(conclusion, proof)
    own = {span.variable for span in translator.subject.parameters}
    outer, values = _scope(translator, *(span for span in inner.domain if span.variable not in own))
    stated = conclusion.put(values) if isinstance(conclusion, Claim) else conclusion
    return Exported(
        name, remark, outer.statement(stated), outer.lemma(stated, outer.applied(lemma, values)).name
    )


def _eligible(translator: Translator, verdicts: list[Verdict]) -> Exported:
    translator.learn(proof for verdict in verdicts for proof in verdict.proofs)
    scope, f = translator.scope().enter(translator.subject.parameters), translator.kernel
    reasons = [scope.holds(name) for name in ("smooth", *REQUIRED)]
    conclusion, proof = f"eligible {f}", _both(reasons)
    case = scope.case().enter((*scope.domain, POSITIVE))
    if needs := dict(_definedness(case, translator)):
        defined = " /\\ ".join(needs)
        proof = _both([scope.discharge(case, defined, _both(list(needs.values()))), proof])
        conclusion = f"(forall t : R, 0 < t -> {defined}) /\\\n  {conclusion}"
    remark = "each operation in its formula is defined for t > 0, and it is eligible."
    return _closed(translator, scope, f"{f.label}_eligible", remark, conclusion, proof)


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


def _refuted(translator: Translator, verdicts: list[Verdict]) -> list[Exported]:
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


def _invertible(translator: Translator) -> Exported:
    scope, f = translator.scope().enter(translator.subject.parameters), translator.kernel
    proof = f"(has_inverses {' '.join(map(scope.holds, ('smooth', '11-a', '11-b', '11-c')))})"
    return _closed(
        translator, scope, f"{f.label}_invertible", "rho and varrho exist.", f"invertible {f}", proof
    )


def _bound(translator: Translator, name: str, remark: str, proof: Proof) -> Exported:
    lemma, statement = translator.cite(proof), proof.statement
    scope = translator.scope().enter(statement.domain, statement.given)
    claim = scope.use(lemma)
    return _closed(translator, scope, name, remark, claim, scope.show(claim))
