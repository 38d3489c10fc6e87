"""The sentences that prove an explicit inequality, in the steps that `plan` has chosen."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import count, cycle

import sympy as sp

from kernelcheck.formula.symbols import KERNEL_FUNCTIONS, Relation
from kernelcheck.numeric.exact import put
from kernelcheck.proof.exact.polynomials import distribute
from kernelcheck.proof.rules.algebra import relation_of
from kernelcheck.proof.statement import ZERO, Statement, Values, gap, is_strict, sides, substituted
from kernelcheck.proof.theorem import Proof
from kernelcheck.report.arguments.forms import has_long_numbers, is_same, negated
from kernelcheck.report.arguments.names import Names
from kernelcheck.report.arguments.plan import EQUAL, Deduction, Planner, unprinted
from kernelcheck.report.arguments.signs import Signs
from kernelcheck.report.document import Display, Line, Marked, Ref, joined, line
from kernelcheck.report.document import Span as Words
from kernelcheck.report.notation.arrange import SIGNS, equation, formula
from kernelcheck.report.notation.tree import Node
from kernelcheck.report.numbering import Flow
from kernelcheck.theory.lemmas.subject import Subject

BY_MACHINE = line("checked by machine (", Marked("kernelcheck verify", "code"), ")")
_BUDGET = 900  # characters of formulas in one argument


class Narrator:
    """Remembers what a document has shown so far, so that a later proof can point to it."""

    def __init__(self, names: Names) -> None:
        self.names = names
        self.known: list[Statement] = []  # signs that are taken for granted
        self.derivatives: dict[sp.Expr, tuple[sp.Expr, Ref]] = {}  # ψ″(t) as it was printed, and where
        self.labelled: dict[str, Relation] = {}  # what each label stands for
        self._told: list[tuple[Statement, Deduction]] = []
        self._hence = cycle(("Hence ", "So ", "Thus "))
        self._labels = (f"e{i}" for i in count(1))

    def label(self) -> str:
        """A new label for a displayed formula."""
        return next(self._labels)

    def signs(self, context: Statement) -> Signs:
        return Signs(self.names, context, self.known)

    def plan(
        self, proof: Proof, given: Node | None = None, same: Values | None = None
    ) -> tuple[Statement, Deduction]:
        """How to argue an inequality, and under which hypotheses.

        `given` is how its equation is printed. `same` has an earlier proof's variable in terms of this one's.
        """
        context, claim = proof.statement, relation_of(proof.statement)
        if context.kernel is not None:
            if proof.rule != "unfold":
                return context, Deduction(claim)
            subject = Subject(context)
            context = subject.explicit(claim)
            *_, proof = proof.premises  # the same claim, with ψ written out
            if (place := self.read_off(claim, subject, context)) is not None:
                return context, Deduction(claim, line(" by the signs of the terms in ", place))
        planner = Planner(self.names, context, self.known, given, partial(self._recall, context, same or {}))
        root = planner.deduce(proof, relation_of(context))
        shown = [step.relation for step in unprinted(root)[:-1]]
        if any(has_long_numbers(gap(r)) for r in shown) or sum(map(self.names.size, shown)) > _BUDGET:
            root = Deduction(root.relation)
        return context, root

    def read_off(self, claim: Relation, subject: Subject, context: Statement) -> Ref | None:
        """The place of a printed derivative whose terms show the claim at a glance, if there is one."""
        calls = list(gap(claim).atoms(*KERNEL_FUNCTIONS))
        if len(calls) != 1 or calls[0] not in self.derivatives:
            return None
        form, place = self.derivatives[calls[0]]
        f = gap(claim).xreplace({calls[0]: form})
        shows = self.signs(context).by_terms(put(self.names.plain(f), subject.values), is_strict(claim))
        return place if shows else None

    def argue(self, proof: Proof, shown: Relation | None = None, where: Line = ()) -> Flow:
        """Sentences that end with the theorem, which may be `shown` in other terms."""
        return self.tell(*self.plan(proof), shown or relation_of(proof.statement), where)

    def tell(self, context: Statement, root: Deduction, shown: Relation | None, where: Line = ()) -> Flow:
        """The sentences for a plan. Its conclusion is printed as `shown`, or else called the claim."""
        *steps, _ = unprinted(root)
        for step in (*steps, root):
            step.label = self.label()
            self.labelled[step.label] = (shown if step is root else None) or step.relation
        self._told += [(context.that(step.relation), step) for step in steps]
        flow: list[Words | Display] = []
        if checked := [step for step in steps if step.by_machine]:
            scope = line(", ", where, ",") if where else ()
            flow += ["It is ", *BY_MACHINE, " that", *scope, " "]
        for step in checked:
            stop = "." if step is checked[-1] else ","
            flow.append(Display(self.names.relation(step.relation), (), stop, step.label))
        previous = None
        for step in steps:
            if not step.by_machine:
                flow += self._sentence(step, step.relation, (), previous)
                previous = step
        flow += self._sentence(root, shown, where, previous)
        return tuple(flow)

    def _recall(self, context: Statement, same: Values, relation: Relation) -> Deduction | None:
        """A step that was printed before and implies the relation, if there is one."""
        for statement, step in self._told:
            if statement.given and same:
                rest = tuple(span for span in statement.domain if span.variable not in same)
                statement = Statement(substituted(step.relation, same), rest)
            earlier = relation_of(statement)
            alike = earlier.op == relation.op and distribute(gap(earlier)) == distribute(gap(relation))
            if (statement.that(relation) if alike else statement).implies(context.that(relation)):
                return step
        return None

    def _sentence(
        self, step: Deduction, shown: Relation | None, where: Line, previous: Deduction | None
    ) -> Flow:
        """The sentence for one step, worded by the kind of reason that it has."""
        uses = [Ref(use.label) if isinstance(use, Deduction) else use for use in step.uses]
        if shown is None and step.form is None and step.uses:
            how = (
                line("Adding ", self._sum(step, uses), " gives")
                if step.weights
                else line("From ", joined(uses, last=" and "), " we get")
            )
            return (*how, " the claim. ")
        shown = shown or step.relation
        display = Display(self.names.relation(shown), where, label=step.label, loose=True)
        if step.by_machine:
            return ("It is ", *BY_MACHINE, " that ", display, ". ")
        if step.form is not None and shown.rhs == 0:
            form = step.form if ">" in shown.op else negated(step.form)
            signed = equation(self.names.node(form), formula(ZERO), SIGNS.get(shown.op, shown.op))
            chain = replace(display, formula=equation(self.names.node(shown.lhs), signed))
            opening = ("By ", *joined(uses, last=" and "), ", ") if uses else ("We have ",)
            return (*opening, chain, ". ")
        if step.form is not None:
            difference = Display(self.names.node(step.form), loose=True)
            return ("We have ", display, ", as the difference is ", difference, *_by(uses), ". ")
        if step.reason == EQUAL:
            return ("We have ", replace(display, formula=self.names.relation(replace(shown, op="=="))), ". ")
        if step.reason:
            return ("We have ", display, ",", *step.reason, ". ")
        if step.weights:
            return ("Adding ", *self._sum(step, uses), " gives ", display, ". ")
        if step.uses == [previous] and step.lead == "By":
            return (next(self._hence), display, ". ")
        verb = ", " if step.lead == "By" else " gives "
        return (f"{step.lead} ", *joined(uses, last=" and "), verb, display, ". ")

    def _sum(self, step: Deduction, uses: Sequence[Ref | Node]) -> Line:
        """A weighted sum in words: "B times each of (5) and (6), and the sum of their larger sides times
        (4)".
        """
        groups: dict[sp.Expr, list[int]] = {}
        for i, k in enumerate(step.weights):
            groups.setdefault(k, []).append(i)
        terms, earlier = [], ZERO
        for k, places in groups.items():
            each = "each of " if len(places) > 1 else ""
            factor = line(self.names.factor(k), " times ", each) if k != 1 else ()
            if earlier.is_Add and is_same(k, earlier):
                factor = line("the sum of their larger sides times ")
            terms.append(line(factor, joined((uses[i] for i in places), last=" and ")))
            used = (step.uses[i] for i in places)
            earlier = sp.Add(*(sides(use.relation)[1] for use in used if isinstance(use, Deduction)))
        extra = _by(uses[len(step.weights) :])
        last = ", and " if len(terms) < len(step.weights) else " and "
        return line(joined(terms, last=last), extra, "," if extra else "")


def _by(uses: Sequence[Ref | Node]) -> Line:
    return line(", using ", joined(uses, last=" and ")) if uses else ()
