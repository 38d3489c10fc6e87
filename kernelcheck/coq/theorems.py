"""Which theorems a result gives, and which are left out."""

from collections.abc import Iterator
from dataclasses import dataclass

from kernelcheck.coq import statements
from kernelcheck.coq.document import Exported, write
from kernelcheck.coq.script import Book
from kernelcheck.coq.terms import (
    Untranslatable,
    from_sympy,
    variable,
)
from kernelcheck.coq.translator import Translator
from kernelcheck.formula.symbols import T
from kernelcheck.numeric.certain import certain
from kernelcheck.proof.statement import Fact
from kernelcheck.proof.theorem import Proof, Rejected
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.parts import Scheme
from kernelcheck.support.errors import InputError
from kernelcheck.theory.goals.conditions import subject_of
from kernelcheck.theory.lemmas.conditions import REQUIRED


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
            self.theorems.append(statements.eligibility(translator, verdicts))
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
                [statements.eligibility(translator, verdicts)]
                if result.eligible
                else statements.refutation(translator, verdicts)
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
                found.append(statements.bound(translator, f"{name}{suffix}", remark, proof))
            except Untranslatable as error:
                self._leave_out(f"Theorem {name}{suffix}", error)
        if found:
            try:
                self.theorems += [statements.inverses(translator), *found]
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
