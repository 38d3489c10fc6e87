"""Which theorems a result gives, and which are left out."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from kernelcheck.coq import from_n, statements
from kernelcheck.coq.document import Exported, write
from kernelcheck.coq.routes import Route, cause_of
from kernelcheck.coq.script import Book
from kernelcheck.coq.terms import Untranslatable, from_sympy, variable
from kernelcheck.coq.translator import Translator
from kernelcheck.formula.symbols import T
from kernelcheck.numeric.certain import certain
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
        self.definitions: dict[Translator, str] = {}  # of each ψ that a theorem speaks of
        self.theorems: list[Exported] = []
        self.left_out: list[str] = []

    def file(self) -> CoqFile:
        result, scheme = self.result, self.result.scheme
        if result.outdated or (result.eligible is None and scheme is None):
            raise NotExported(f"There is nothing to export to Coq: {self._why_undecided()}.")
        family = self._family() if result.eligible else None
        if family is not None and scheme is not None:
            self._bounds(family, scheme.family, "")
        if family is None or scheme is not None:
            suffix = "" if family is None else "_at_values"
            member = self._translator(suffix, ranged=False)
            failure = self._member(member, suffix)
            if scheme is not None:
                self._counts(family, member, scheme)
            if failure is not None and not self.theorems:
                raise NotExported(f"The proof cannot be exported to Coq: {cause_of(failure)}.")
        remarks = [
            f"{result.kernel.name}: written by kernelcheck {result.versions['kernelcheck']}. "
            "Check it with coqc, which needs Coquelicot and Interval.",
        ]
        if self.left_out:
            remarks.append("This file proves less than the report says. The page after this one says where.")
        details = [*[result.kernel.reference] * bool(result.kernel.reference), *self.left_out]
        text = write(remarks, list(self.definitions.values()), self.theorems, self.book, details)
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
        note = f"  (* with {values} *)" if values else ""
        formula = from_sympy(translator.subject.kernel.psi).text
        self.definitions[translator] = (
            f"Definition {translator.kernel.label} ({names} : R) : R :={note}\n  {formula}."
        )

    def _family(self) -> Translator | None:
        found = (self.result.conditions[name].family for name in REQUIRED)
        verdicts = [verdict for verdict in found if verdict is not None and verdict.proved]
        if len(verdicts) < len(REQUIRED):
            return None
        try:
            translator = self._translator("", ranged=True)
            self.theorems.append(statements.eligibility(translator, verdicts))
        except Untranslatable as error:
            self._leave_out("Eligibility of the whole family", error)
            return None
        self._define(translator)
        return translator

    def _member(self, translator: Translator, suffix: str) -> Untranslatable | None:
        """Eligibility at the values or its refutation, and the bounds. Returns why the first is missing."""
        result = self.result
        verdicts = [result.conditions[name].verdict for name in REQUIRED if name in result.conditions]
        try:
            if result.eligible is None:
                raise Untranslatable(self._why_undecided())
            self.theorems += (
                [statements.eligibility(translator, verdicts)]
                if result.eligible
                else statements.refutation(translator, verdicts)
            )
        except Untranslatable as error:
            self._leave_out("Eligibility at the parameters' values" if suffix else "Eligibility", error)
            return error
        self._define(translator)
        self._bounds(translator, result.scheme, suffix)
        return None

    def _counts(self, family: Translator | None, member: Translator, scheme: Scheme) -> None:
        """The first count that can be exported is `iteration_count`."""
        result, name = self.result, "iteration_count"
        if scheme.family is not None and self._family_count(family, scheme.family, name):
            name = "iteration_count_at_values"
        route = self._route(member, scheme)
        self._counted(route, f"Theorem {name}", lambda: route.formula(name))
        if (bound := result.bound) is not None and bound.proofs:
            last = "iteration_count_at_setting"
            self._counted(route, f"Theorem {last}", lambda: route.number(last, bound))

    def _family_count(self, family: Translator | None, scheme: Scheme, name: str) -> bool:
        """Adds it, if it can be exported. `family` is None where there is no theorem on its eligibility."""
        what = "The iteration count of the family"
        try:
            family = family or self._translator("_family", ranged=True)
        except Untranslatable as error:
            self._leave_out(what, error)
            return False
        if not family.kernel.args:
            return False
        route = self._route(family, scheme)
        order = from_n.order_in(self.result.complexity)  # its count is better than step 7's, and replaces it
        if order and self._counted(route, "The count for τ ≥ n", lambda: route.from_n(name, order)):
            return True
        return self._counted(route, what, lambda: route.formula(name))

    def _route(self, translator: Translator, scheme: Scheme) -> Route:
        conditions = self.result.conditions.values()
        verdicts = (c.family if translator.kernel.args else c.verdict for c in conditions)
        translator.learn(proof for v in verdicts if v is not None and v.proved for proof in v.proofs)
        return Route(translator, scheme, self.result.settings, self.left_out.append)

    def _counted(self, route: Route, what: str, prove: Callable[[], Exported]) -> bool:
        """Adds a count. Where `psi_eligible` does not say that its ψ is defined, another theorem must."""
        translator, names = route.translator, {theorem.name for theorem in self.theorems}
        try:
            found = [prove()]
            if not names & {f"{translator.kernel.label}_{said}" for said in ("eligible", "defined")}:
                found.insert(0, statements.definedness(translator, route.parameters))
        except Untranslatable as error:
            self._leave_out(what, error)
            return False
        self.theorems += found
        self._define(translator)
        return True

    def _bounds(self, translator: Translator, scheme: Scheme | None, suffix: str) -> None:
        wanted = dict(_bounds_in(scheme))
        if wanted and self.result.finite_barrier is not None:
            self._leave_out(
                "Each bound on ρ, ϱ and D", Untranslatable("a finite barrier's ρ has no translation")
            )
            return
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
        self.left_out.append(f"{what} is left out: {cause_of(error)}.")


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
