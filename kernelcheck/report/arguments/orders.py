"""The proof of step 8: from the count to its order, and from a family's order to a member's."""

from collections.abc import Sequence

import sympy as sp

from kernelcheck.formula.symbols import N, Relation
from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.proof.statement import Fact
from kernelcheck.proof.theorem import Proof
from kernelcheck.report.arguments import passages
from kernelcheck.report.arguments.forms import has_long_numbers, is_same
from kernelcheck.report.arguments.inequalities import BY_MACHINE, Narrator
from kernelcheck.report.arguments.steps import LEFT_TO_MACHINE, premise, step, terms
from kernelcheck.report.document import BREAK, Display, Ref, Span
from kernelcheck.report.notation.arrange import order
from kernelcheck.report.numbering import Flow
from kernelcheck.results.parts import Scheme, proofs_of_steps
from kernelcheck.theory.lemmas.counts import ORDERS
from kernelcheck.theory.lemmas.subject import Subject

THEOREM = Ref("step8", "step 8")


class Orders:
    """The proofs of the orders that rest on the printed scheme. Any other is left to the machine."""

    def __init__(self, narrator: Narrator, scheme: Scheme | None) -> None:
        self.say, self._scheme = narrator.names.say, scheme
        self._told: set[Proof] = set()

    def proof_of(self, proofs: Sequence[Proof]) -> Flow:
        """The proof of a theorem that states these orders."""
        if not all(self._is_retold(source_of(proof)) for proof in proofs):
            return LEFT_TO_MACHINE
        flow: list[Span | Display] = []
        if new := [p for p in map(source_of, proofs) if p not in self._told and p.rule == "order"]:
            flow += self._in_general(new[0])
        for proof in proofs:
            flow += self._order(proof)
        return tuple(flow)

    def _is_retold(self, proof: Proof) -> bool:
        """Whether the order rests on the very bounds that the printed lemmas state."""
        if (scheme := self._scheme) is None or proof.rule not in ("order", "order_from_n"):
            return False
        if proof.data["update"] not in (p.data.get("terms") for p in proofs_of_steps(scheme)):
            return False
        if proof.rule == "order":
            return (proof.data["kappa"], proof.data["gamma"]) == (scheme.kappa, scheme.gamma)
        if scheme.decrease_lower is None or scheme.delta_lower is None or not scheme.kappa:
            return False
        at_d = put(scheme.decrease_lower, {Subject(proof.statement).delta: scheme.delta_lower})
        return is_same(proof.data["K"], at_d)

    def _in_general(self, proof: Proof) -> Flow:
        """The opening that both kinds of update share."""
        varies = proof.data["kappa"].has(Subject(proof.statement).Psi0)
        text = passages.ORDER_WITH_LOGARITHMS if varies else passages.ORDER
        return (*self.say(text, five=step(5), seven=step(7)), BREAK)

    def _order(self, proof: Proof) -> Flow:
        """The sentences for one order, after those for the order that it was specialised from."""
        if proof in self._told:
            return self.say(passages.MEMBER, theorem=THEOREM)
        if proof.rule == "order_from_n":
            Z, bound = _size_of_update(proof) * N, proof.data["C"] * terms(proof)[0]
            K = put(proof.data["K"], {Subject(proof.statement).Psi: N})
            places = {"two": step(2), "four": step(4), "five": step(5), "six": step(6)}
            return self.say(passages.ORDER_FROM_N, Z=Z, K=K, bound=bound, machine=BY_MACHINE, **places)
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
        tied, F = put(proof.data["better"], ties), terms(proof)[0]
        if (plain := _without_exponent(tied, F)) is not None:
            return (*flow, *self.say("The factor of $log(n/ε)$ becomes {plain}. ", plain=plain))
        bound = Relation(tied, "<=", proof.data["C"] * F)
        return (
            *flow,
            *self.say("It is {machine} that {bound} for large $n$. ", machine=BY_MACHINE, bound=bound),
        )

    def _from_count(self, proof: Proof) -> Flow:
        """The sentences that lead from the count of step 7 to the order for large or small updates."""
        assert isinstance(proof.statement.claim, Fact)
        large, A = proof.statement.claim.name == "large_update", _size_of_update(proof)
        F, outer = (terms(proof)[0], "log(n/ε)") if large else (terms(proof)[0] / sp.sqrt(N), "√n log(n/ε)")
        text = f"For {'large' if large else 'small'} updates there are $O({outer})$ outer iterations, and "
        text += "$Ψ_0 = O(Z)$ with $Z = {Z}$ by {six}. "
        if symbols_of(proof.data["kappa"] * proof.data["gamma"] * A):
            start = proof.statement.span(N).lo
            sizes = "large $n$" if has_long_numbers(start) else "$n ≥ {start}$"
            text += (
                f"It is {{machine}} that, for all these parameters and {sizes}, $$Z^γ/(κγ) ≤ {{bound}}$$. "
            )
        else:
            text += "So $Z^γ/(κγ) = {order}$. "
            A, start = sp.S.One, None
        values = {"Z": A * N if large else A, "bound": proof.data["C"] * F, "order": order(F), "six": step(6)}
        return self.say(text, **values, machine=BY_MACHINE, start=start)


def _size_of_update(proof: Proof) -> sp.Expr:
    """A = a + b, from step 6: Ψ₀ is O(An) for large updates, and O(A) for small ones."""
    a, b, *_ = proof.data["update"]
    return a + b


def _without_exponent(tied: sp.Expr, F: sp.Expr) -> sp.Expr | None:
    """n^(a + b/log n) is nᵃ·exp(b). This gives `tied` so written, if it is then a constant multiple of F."""
    own, wanted = (g.as_powers_dict().get(N, sp.S.Zero) for g in (tied, F))
    excess = sp.cancel((own - wanted) * sp.log(N))
    plain = sp.Mul(*(g for g in sp.Mul.make_args(tied) if g.as_base_exp()[0] != N), N**wanted, sp.exp(excess))
    return plain if not symbols_of(plain / F) and is_same(plain, tied) else None


def source_of(proof: Proof) -> Proof:
    """The order from which this one was specialised."""
    return proof if (inner := premise(proof, *ORDERS)) is None else source_of(inner)
