"""The proof of step 8: from the count to its order, and from a family's order to a member's."""

from collections.abc import Sequence

from kernelcheck.formula.symbols import N, Relation
from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.proof.statement import Fact
from kernelcheck.proof.theorem import Proof
from kernelcheck.report.arguments import passages
from kernelcheck.report.arguments.inequalities import BY_MACHINE, Narrator
from kernelcheck.report.arguments.steps import LEFT_TO_MACHINE, premise, step, terms
from kernelcheck.report.document import BREAK, Display, Ref, Span
from kernelcheck.report.notation.arrange import order
from kernelcheck.report.numbering import Flow
from kernelcheck.theory.lemmas.counts import ORDERS
from kernelcheck.theory.lemmas.subject import Subject
from kernelcheck.theory.results import Scheme

THEOREM = Ref("step8", "step 8")


class Orders:
    """`scheme` is the one whose lemmas are printed. An order that rests on another is left to the machine."""

    def __init__(self, narrator: Narrator, scheme: Scheme | None) -> None:
        self.say, self._scheme = narrator.names.say, scheme
        self._told: set[Proof] = set()

    def proof_of(self, proofs: Sequence[Proof]) -> Flow:
        if not all(self._is_retold(_source(proof)) for proof in proofs):
            return LEFT_TO_MACHINE
        flow: list[Span | Display] = []
        if any(_source(proof) not in self._told for proof in proofs):
            flow += self._in_general(_source(proofs[0]))
        for proof in proofs:
            flow += self._order(proof)
        return tuple(flow)

    def _is_retold(self, proof: Proof) -> bool:
        if (scheme := self._scheme) is None or proof.rule != "order":
            return False
        updates = [
            lemma.verdict.proofs[0].data.get("terms") for lemma in scheme.lemmas if lemma.verdict.proofs
        ]
        same = (proof.data["kappa"], proof.data["gamma"]) == (
            scheme.kappa,
            scheme.gamma,
        )
        return same and proof.data["update"] in updates

    def _in_general(self, proof: Proof) -> Flow:
        varies = proof.data["kappa"].has(Subject(proof.statement).Psi0)
        text = passages.ORDER_WITH_LOGARITHMS if varies else passages.ORDER
        return (*self.say(text, five=step(5), seven=step(7)), BREAK)

    def _order(self, proof: Proof) -> Flow:
        if proof in self._told:
            return self.say(
                "Put the parameters into {theorem}, whose constant does not depend on them. ", theorem=THEOREM
            )
        if proof.rule == "order":
            self._told.add(proof)
            return self._from_count(proof)
        inner = premise(proof, *ORDERS)
        assert inner is not None
        flow = self._order(inner)
        if proof.rule == "requirement_met":
            text = (
                "For large $n$, $Ψ_0 = O(n)$ meets the requirement of the finite barrier, as is {machine}. "
            )
            return (*flow, *self.say(text, machine=BY_MACHINE))
        if proof.rule != "at_most":
            return flow
        ties = {span.variable: span.lo for span in proof.statement.domain if span.is_point}
        bound = Relation(put(proof.data["better"], ties), "<=", proof.data["C"] * terms(proof)[0])
        text = "It is {machine} that {bound} for large $n$. "
        return (*flow, *self.say(text, machine=BY_MACHINE, bound=bound))

    def _from_count(self, proof: Proof) -> Flow:
        assert isinstance(proof.statement.claim, Fact)
        large, A, F = (
            proof.statement.claim.name == "large_update",
            sum(proof.data["update"][:2]),
            terms(proof)[0],
        )
        text = f"For {'large' if large else 'small'} updates, {{six}} allows $Z = {{Z}}$, and there are "
        text += f"$O({'' if large else '√n '}log(n/ε))$ outer iterations. "
        count = "Z^γ/(κγ)" if large else "√nZ^γ/(κγ)"
        if symbols_of(proof.data["kappa"] * proof.data["gamma"] * A):
            text += f"It is {{machine}} that, for large $n$, $${count} ≤ {{bound}}$$. "
        else:
            text += f"So ${count} = {{order}}$. "
        values = {"Z": A * N if large else A, "bound": proof.data["C"] * F, "order": order(F), "six": step(6)}
        return self.say(text, **values, machine=BY_MACHINE)


def _source(proof: Proof) -> Proof:
    """The order from which this one was specialised."""
    return proof if (inner := premise(proof, *ORDERS)) is None else _source(inner)
