"""A Coq proof as it is written: a list of facts, each with the one tactic that gives it.

Facts and lemmas are noted freely while a translation finds its way. Only those that are used get printed.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from itertools import count
from textwrap import indent
from typing import Literal, NamedTuple, Self

import sympy as sp
from flint import arb

from kernelcheck.coq.samples import Samples
from kernelcheck.coq.terms import ZERO, Term, Untranslatable, from_sympy, variable
from kernelcheck.formula.symbols import Relation
from kernelcheck.proof.statement import Domain, is_strict, sides

Op = Literal["<", "<=", "="]
_FACT, _LEMMA = re.compile(r"\b[Hr]_\d+\b"), re.compile(r"\bstep_\d+\b")


class Claim(NamedTuple):
    small: Term
    op: Op
    large: Term

    def __str__(self) -> str:
        return f"{self.small.text} {self.op} {self.large.text}"

    @property
    def strict(self) -> bool:
        return self.op == "<"

    @property
    def flag(self) -> str:
        """The first argument of the library's `less`."""
        return "true" if self.strict else "false"

    def put(self, values: Mapping[Term, Term]) -> "Claim":
        return Claim(self.small.put(values), self.op, self.large.put(values))


def less(small: Term, large: Term, strict: bool = True) -> Claim:
    return Claim(small, "<" if strict else "<=", large)


def toward(way: int, a: Term, b: Term, strict: bool = True) -> Claim:
    """From a to b it goes up if the way is positive, and else down."""
    return less(a, b, strict) if way > 0 else less(b, a, strict)


class Lemma(NamedTuple):
    name: str
    variables: tuple[Term, ...]
    hypotheses: tuple[Claim, ...]
    conclusion: Claim | str


class Book:
    """The lemmas of one file."""

    def __init__(self) -> None:
        self._names: dict[str, str] = {}  # by statement
        self._texts: dict[str, str] = {}  # by name
        self.by_subject: dict[object, str] = {}  # the names of those whose statement is costly to write again

    def add(self, statement: str, script: str, comment: str = "") -> str:
        if statement not in self._names:
            name = self._names[statement] = f"step_{len(self._names) + 1}"
            note = f"  (* {comment} *)" if comment else ""
            self._texts[name] = f"Lemma {name} : {statement}.\nProof.{note}\n{indent(script, '  ')}\nQed.\n"
        return self._names[statement]

    def needed_by(self, text: str) -> list[str]:
        return _needed(self._texts, _LEMMA, text)


def _needed(texts: Mapping[str, str], names: re.Pattern[str], root: str) -> list[str]:
    """The texts on which the root rests, in their order. A text names only those before it."""
    wanted, found = set(names.findall(root)), []
    for name, text in reversed(list(texts.items())):
        if name in wanted:
            wanted.update(names.findall(text))
            found.append(text)
    return found[::-1]


class Scope(ABC):
    """The variables, hypotheses and facts of a lemma, or of a case within it."""

    def __init__(self, book: Book, kernel: Term | None) -> None:
        self.book, self.kernel = book, kernel
        self.domain: Domain = ()
        self.given: tuple[Relation, ...] = ()
        self.samples = Samples(self.formula_of)
        self.facts: dict[Claim, str] = {}  # with the proof of each, which is mostly its name
        self.about: dict[Term, tuple[Claim, ...]] = {}  # the facts that have this term as a side
        self.values: dict[Term, Term] = {}  # atoms that a hypothesis or a definition fixes
        self.learnt: set[object] = set()  # the work on ranges that is done
        self._numbers: Iterator[int] = count(1)
        self._begin()

    def _begin(self) -> None:
        self._variables: list[Term] = []
        self._hypotheses: list[tuple[str, Claim]] = []
        self._lines: dict[str, str] = {}

    @abstractmethod
    def show(self, claim: Claim) -> str:
        """A proof of a side condition. Raises Untranslatable."""

    @abstractmethod
    def blank(self) -> Self:
        """The scope of a new lemma."""

    @abstractmethod
    def formula_of(self, call: Term) -> Term | None:
        """The formula of ψ, or of a derivative, at the argument of the call."""

    @abstractmethod
    def unfold(self, call: Term) -> Term | None:
        """The same, with the equation as a fact, where a rule has asked for the formulas."""

    def term(self, f: sp.Expr) -> Term:
        return from_sympy(sp.S(f), self.kernel)

    def claim(self, relation: Relation) -> Claim:
        if relation.op == "==":
            return Claim(self.term(relation.lhs), "=", self.term(relation.rhs))
        small, large = map(self.term, sides(relation))
        return less(small, large, is_strict(relation))

    def sample(self, f: Term) -> arb:
        return self.samples.value(f)

    def sign(self, f: Term) -> Claim:
        """A divisor is continuous and never 0, so it has the sign that it has at the sample."""
        claim = less(f, ZERO) if self.sample(f) < 0 else less(ZERO, f)
        self.show(claim)
        return claim

    def nonzero(self, f: Term) -> str:
        claim = self.sign(f)
        return f"({'Rgt' if claim.small == ZERO else 'Rlt'}_not_eq _ _ {self.show(claim)})"

    # Hypotheses

    @property
    def hypotheses(self) -> tuple[Claim, ...]:
        return tuple(claim for _, claim in self._hypotheses)

    def enter(self, domain: Domain, given: tuple[Relation, ...] = ()) -> Self:
        """Introduces the variables and the bounds of the domain that are new here."""
        if len({variable(span.variable) for span in domain}) < len(domain):
            raise Untranslatable("two variables have one name")
        old = {span.variable: span for span in self.domain}
        for span in (span for span in domain if old.get(span.variable) != span):
            x = variable(span.variable)
            if span.variable not in old:
                self._variables.append(x)
                if span.variable.is_positive and not (
                    span.lo.is_positive or (span.lo == 0 and not span.lo_closed)
                ):
                    self.assume(less(ZERO, x))
            for relation in span.relations():
                self.assume(self.claim(relation))
        for relation in (relation for relation in given if relation not in self.given):
            self.assume(self.claim(relation))
        self.domain, self.given = domain, given
        self.samples = self.samples.on(domain, self.term, self.values)
        return self

    def introduce(self, near: arb) -> Term:
        """A variable that no statement of the tree has."""
        x = Term("var", f"z_{next(self._numbers)}")
        self._variables.append(x)
        self.samples.fix(x, near)
        return x

    def assume(self, claim: Claim) -> str:
        name = f"H_{next(self._numbers)}"
        self._hypotheses.append((name, claim))
        if claim.op == "=" and claim.small.is_atom and claim.small not in claim.large.variables:
            self.values.setdefault(claim.small, claim.large)
        return self.note(claim, name)

    def case(self) -> Self:
        """A scope that knows all that this one does. What it proves comes back through `discharge`."""
        inner = copy(self)
        inner.facts, inner.about, inner.values = dict(self.facts), dict(self.about), dict(self.values)
        inner.samples, inner.learnt = copy(self.samples), set(self.learnt)
        inner._begin()
        return inner

    # Facts

    def note(self, claim: Claim, proof: str) -> str:
        if claim not in self.facts:
            self.facts[claim] = proof
            for side in {claim.small, claim.large}:
                if side.rational is None:
                    self.about[side] = (*self.about.get(side, ()), claim)
        return self.facts[claim]

    def state(self, statement: Claim | str, script: str) -> str:
        if isinstance(statement, Claim) and statement in self.facts:
            return self.facts[statement]
        name = f"H_{next(self._numbers)}"
        body = f"{{\n{indent(script, '  ')} }}" if "\n" in script else f"{{ {script} }}"
        self._lines[name] = f"assert ({name} : {statement}). {body}"
        return self.note(statement, name) if isinstance(statement, Claim) else name

    def have(self, statement: Claim | str, proof: str) -> str:
        return self.state(statement, f"exact ({proof}).")

    def known(self, claim: Claim) -> str | None:
        """The claim is a fact, or is one weakened or turned round."""
        a, op, b = claim
        ways = {claim: "{}"}
        if op != "<":
            if a == b:
                return f"({'eq_refl' if op == '=' else 'Rle_refl'} {a})"
            ways[Claim(b, "=", a)] = "(eq_sym {})" if op == "=" else "(Req_le _ _ (eq_sym {}))"
        if op == "<=":
            ways |= {Claim(a, "<", b): "(Rlt_le _ _ {})", Claim(a, "=", b): "(Req_le _ _ {})"}
        return next((way.format(self.facts[fact]) for fact, way in ways.items() if fact in self.facts), None)

    def chain(self, first: Claim, second: Claim) -> Claim:
        whole = less(first.small, second.large, first.strict or second.strict)
        terms = f"{first.small} {first.large} {second.large}"
        self.have(whole, f"chained {first.flag} {second.flag} {terms} {self.show(first)} {self.show(second)}")
        return whole

    def witness(self, near: arb, proof: str, claims: Iterable[Claim], placeholder: Term) -> Term:
        """The variable of a proof of `exists x, claims`, in which the placeholder stands for it."""
        r = Term("var", f"r_{next(self._numbers)}")
        self.samples.fix(r, near)
        names = {f"H_{next(self._numbers)}": claim.put({placeholder: r}) for claim in claims}
        self._lines[r.text] = f"destruct ({proof}) as ({' & '.join([r.text, *names])})."
        for name, claim in names.items():
            self._lines[name] = f"(* {r} *)"  # whoever uses the fact needs the line above
            self.note(claim, name)
        return r

    def define(self, f: Term) -> Term:
        """A new variable that is equal to f."""
        x = Term("var", "x_0")
        proof = f"ex_intro (fun {x} : R => {x} = {f}) {f} eq_refl"
        r = self.witness(self.sample(f), proof, [Claim(x, "=", f)], x)
        self.values[r] = f
        return r

    # Lemmas

    def applied(self, lemma: Lemma, values: Mapping[Term, Term] | None = None) -> str:
        values = values or {}
        reasons = (self.show(claim.put(values)) for claim in lemma.hypotheses)
        return f"({' '.join([lemma.name, *(str(values.get(x, x)) for x in lemma.variables), *reasons])})"

    def use(self, lemma: Lemma, values: Mapping[Term, Term] | None = None) -> Claim:
        assert isinstance(lemma.conclusion, Claim)
        claim = lemma.conclusion.put(values or {})
        if claim not in self.facts:
            self.have(claim, self.applied(lemma, values)[1:-1])
        return claim

    def statement(self, conclusion: Claim | str) -> str:
        binders = f"forall {' '.join(map(str, self._variables))} : R, " if self._variables else ""
        return binders + " -> ".join([*map(str, self.hypotheses), str(conclusion)])

    def _script(self, proof: str) -> str:
        names = [*map(str, self._variables), *(name for name, _ in self._hypotheses)]
        lines = [line for line in _needed(self._lines, _FACT, proof) if not line.startswith("(*")]
        return "\n".join([*[f"intros {' '.join(names)}."] * bool(names), *lines, f"exact {proof}."])

    def discharge(self, case: "Scope", conclusion: Claim | str, proof: str) -> str:
        """That the hypotheses of the case imply its conclusion."""
        return self.state(case.statement(conclusion), case._script(proof))

    def lemma(self, conclusion: Claim | str, proof: str, comment: str = "") -> Lemma:
        name = self.book.add(self.statement(conclusion), self._script(proof), comment)
        return Lemma(name, tuple(self._variables), self.hypotheses, conclusion)


def conjunction(proofs: Iterable[str]) -> str:
    """A proof of the library's `all`."""
    items = list(proofs)
    return "".join(f"(conj {proof} " for proof in items) + "I" + ")" * len(items)


def listed(items: Iterable[object]) -> str:
    return f"[{'; '.join(map(str, items))}]"
