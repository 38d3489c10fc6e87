"""The proofs of steps 1 to 7: the passage for each rule, around the inequalities that it needs."""

from collections.abc import Sequence

import sympy as sp

from kernelcheck.formula.symbols import D2PSI, DPSI, PSI, RHO, VARRHO, Relation, T
from kernelcheck.numeric.exact import differentiate, put
from kernelcheck.proof.rules.algebra import relation_of
from kernelcheck.proof.statement import ZERO, Claim, Fact, Statement, positive, sides
from kernelcheck.proof.theorem import Proof, in_order, needs
from kernelcheck.report.arguments import passages
from kernelcheck.report.arguments.conditions import where
from kernelcheck.report.arguments.forms import is_same, size
from kernelcheck.report.arguments.inequalities import BY_MACHINE, Narrator
from kernelcheck.report.arguments.plan import weights_of
from kernelcheck.report.document import BREAK, Display, Ref, Span
from kernelcheck.report.numbering import Flow, is_short
from kernelcheck.theory.lemmas.subject import Subject

LEFT_TO_MACHINE: Flow = ("This is ", *BY_MACHINE, ". ")
BARRIER = Ref("barrier", "the requirement on the finite barrier")
_LONG_TERM, _LONG_FORM = 14, 60  # characters


def step(number: int) -> Ref:
    """A reference to the lemma of that step."""
    return Ref(f"step{number}", f"step {number}")


def premise(proof: Proof, *facts: str) -> Proof | None:
    """The premise that is one of these facts."""
    claims = ((p, p.statement.claim) for p in proof.premises)
    return next((p for p, claim in claims if isinstance(claim, Fact) and claim.name in facts), None)


def conclusive(proof: Proof) -> Proof:
    """The premise that carries the claim. A rule yields it last, after its conditions."""
    *_, last = proof.premises
    return last


def terms(proof: Proof) -> tuple[sp.Expr, ...]:
    """The terms of the fact that is proved."""
    assert isinstance(proof.statement.claim, Fact)
    return proof.statement.claim.terms


def _by_need(proof: Proof) -> list[tuple[Claim, Proof]]:
    """Each premise, after the claim that the rule asked of it. The premise itself may say more."""
    wanted = (need.claim for need in needs(proof.rule, proof.statement, **proof.data))
    return list(zip(wanted, proof.premises, strict=False))  # the guards come last, and are left out


def bound_on(proof: Proof, left: sp.Expr, op: str) -> Proof:
    """The premise that bounds this term: from above for the op "<", and from below for ">"."""
    bounds = {(claim.lhs, claim.op[0]): p for claim, p in _by_need(proof) if isinstance(claim, Relation)}
    return bounds[left, op]


class Steps:
    """The proofs of one scheme, which must be asked for in the order in which they are printed."""

    def __init__(self, narrator: Narrator, proofs: Sequence[Proof]) -> None:
        self.narrator, self.names, self.say = narrator, narrator.names, narrator.names.say
        self._all = in_order(proofs, guards=False)
        self._shown: dict[Statement, Ref] = {}
        self._barrier_told = False
        self.default_step = next((p for p in self._all if p.rule in ("default_step", "finite_barrier")), None)

    def proof_of(self, number: int, proofs: Sequence[Proof]) -> Flow:
        """The proof of one step, whose lemma states these theorems."""
        if number == 6:
            return self._updates([premise(proof, "update") or proof for proof in proofs])
        if number == 5:
            first, *sharper = proofs
            if not sharper:
                return self._one(5, first)
            verb = "s are " if len(sharper) > 1 else " is "
            return (*self._one(5, first), "The sharper constant", verb, *BY_MACHINE, ". ")
        flow: list[Span | Display] = []
        for side, proof in zip(("Lower bound. ", "Upper bound. "), proofs, strict=False):
            flow += [BREAK, side if len(proofs) > 1 else "", *self._one(number, proof)]
        return tuple(flow)

    def finite_barrier(self) -> Flow:
        return self.say(passages.FINITE_BARRIER, machine=BY_MACHINE)

    def _one(self, number: int, proof: Proof) -> Flow:
        """The passage for one theorem of a step, chosen by its rule."""
        if proof.rule == "worst_vector":
            proof = premise(proof, "proximity", "descent") or proof
        if proof.rule == "inverse" and number in (1, 2):
            return self._from_barrier(proof, first=number == 1)
        by_rule = {
            "solution": self._solution, "varrho_lower": self._varrho_lower,
            "varrho_upper": self._varrho_upper, "strong_convexity": self._strong_convexity,
            "slope_at_varrho": self._slope_at_varrho, "descent": self._descent, "lemma_5_1": self._total,
        }  # fmt: skip
        return by_rule[proof.rule](proof) if proof.rule in by_rule else LEFT_TO_MACHINE

    def _fact(self, proof: Proof) -> tuple[Flow, Ref]:
        """An inequality on ψ: its proof, unless that was given before, and where it stands."""
        if (key := proof.statement) in self._shown:
            return (), self._shown[key]
        context, root = self.narrator.plan(proof)
        flow = self.narrator.tell(context, root, relation_of(key), where(key, T))
        return flow, self._shown.setdefault(key, Ref(root.label))

    def _solution(self, proof: Proof) -> Flow:
        is_rho = relation_of(proof.statement).lhs.func == RHO
        equation = "$-ψ′(t) = 2s$ with $t ≤ 1$" if is_rho else "$ψ(t) = s$ with $t ≥ 1$"
        return self.say(f"Putting it in shows that this formula solves {equation}. ")

    def _from_barrier(self, proof: Proof, first: bool) -> Flow:
        """The proof of step 1 or 2, as inequalities in t = ρ(s) or t = ρ(2δ)."""
        inner, subject, call = conclusive(proof), Subject(proof.statement), proof.data["call"]
        given = self.names.math("-ψ′(t) = 2s" if first else "-ψ′(t) = 4δ")
        context, root = self.narrator.plan(inner, given, {} if first else {subject.s: 2 * subject.delta})
        span = proof.data["span"]
        on = self.say("$0 < t ≤ 1$" if span.lo == 0 else "${lo} ≤ t ≤ 1$", lo=span.lo)
        if root.by_machine or [getattr(use, "by_machine", False) for use in root.uses] == [True]:
            text = "With $t = {call}$ this is an inequality in $t$ on {on}, which is {machine}. "
            return self.say(text, call=call, on=on, machine=BY_MACHINE)
        flow = self.say("Let $t = {call}$, so that {on} and {given}. ", call=call, on=on, given=given)
        if self._barrier_told:
            flow += self.say("The inequalities in the proof of {one} hold with $s = 2δ$. ", one=step(1))
        elif (term := self._barrier_term(inner)) is not None:
            flow += ("Write ", Display(self.names.define(self.names.letter("B"), term), loose=True), ". ")
        self._barrier_told, claim = True, relation_of(proof.statement)
        shown = Relation(claim.lhs.xreplace({call: T}), claim.op, claim.rhs)
        return flow + self.narrator.tell(
            context, root, shown if is_short(self.names.relation(shown)) else None
        )

    def _barrier_term(self, proof: Proof) -> sp.Expr | None:
        """What is bounded straight from the equation for t, if that is long."""
        for found in in_order([proof], guards=False):
            if found.rule == "combination" and any(p.rule == "hypothesis" for p in found.premises):
                term, _ = sides(relation_of(found.statement))
                return term if term.has(T) and size(self.names.named(term)) > _LONG_TERM else None
        return None

    def _varrho_lower(self, proof: Proof) -> Flow:
        """The proof of the lower bound on ϱ, by integrating ψ′ ≤ Mtᵖ."""
        M, p = proof.data["M"], proof.data["p"]
        flow, _ = self._fact(bound_on(proof, DPSI(T), "<"))
        integral = Relation(PSI(T), "<=", sp.Mul(M / (p + 1), T ** (p + 1) - 1, evaluate=p + 1 == M))
        return flow + self.say(passages.VARRHO, twice="", integral=integral)

    def _varrho_upper(self, proof: Proof) -> Flow:
        """The proof of the upper bound on ϱ. It starts from ψ″ ≥ m if step 4 has that, as it is plainer."""
        m, p = proof.data["m"], proof.data["p"]
        convex = [q for q in self._all if q.rule == "strong_convexity" and q.data["m"] == m and p == 1]
        flow, _ = self._fact(bound_on(convex[0], D2PSI(T), ">") if convex else bound_on(proof, DPSI(T), ">"))
        integral = Relation(PSI(T), ">=", m * (T - 1) ** 2 * T ** (p - 1) / 2)
        if p == 1:
            return flow + self.say(passages.VARRHO, twice="twice " if convex else "", integral=integral)
        a = 2 * proof.data["s"] / m
        return flow + self.say(passages.VARRHO_UPPER, power=T ** (p - 1), integral=integral, a=a, p=p)

    def _strong_convexity(self, proof: Proof) -> Flow:
        flow, place = self._fact(bound_on(proof, D2PSI(T), ">"))
        return flow + self.say(passages.STRONG_CONVEXITY, m=proof.data["m"], place=place)

    def _slope_at_varrho(self, proof: Proof) -> Flow:
        below, lower = self._fact(bound_on(proof, DPSI(T), ">"))
        above, upper = self._fact(bound_on(proof, DPSI(T), "<"))
        return below + above + self.say(passages.SLOPE_AT_VARRHO, **proof.data, lower=lower, upper=upper)

    def _descent(self, proof: Proof) -> Flow:
        """The proof of step 5, from the G of step 2 and the d of step 4."""
        names, delta, G, d = self.names, Subject(proof.statement).delta, proof.data["G"], proof.data["d"]
        _11a, _11b, _curvature, rises, *_, last = proof.premises
        letter = names.letter("d")
        flow, meaning = self._default_step(), names.define(names.function("G", delta), G)
        named = (meaning,) if is_short(meaning) else self.say("$G(δ)$ is the right side there")
        flow += self.say("By {two} that is at least $δ^2/G(δ)$, where {named}. ", two=step(2), named=named)
        flow += self.say("That quotient rises with $δ$ if $δG′(δ) ≤ 2G(δ)$. ") + self._rises(rises, G, delta)
        proximity = premise(proof, "proximity")
        if proximity is not None and proximity.rule == "strong_convexity":
            source = "{four}"
        else:
            source = "[[Theorem 4.9]], whose bound rises with $Ψ(v)$"
            if not d.has(VARRHO):
                source += ", and {four}"
        there = names.math("δ = d" if d.has(VARRHO) else "δ = ψ′(ϱ(Ψ))/2 ≥ d")
        bound = Display(names.relation(Relation(letter, "==", d)), loose=True)
        flow += self.say(passages.DESCENT, source=self.say(source, four=step(4)), d=bound, there=there)
        names.define(names.function("G", letter), put(G, {delta: d}))
        K, _ = sides(relation_of(last.statement))
        shown = Relation(letter**2 / names.function("G", letter), ">=", K)
        return flow + self.narrator.argue(last, shown)

    def _rises(self, proof: Proof, G: sp.Expr, delta: sp.Symbol) -> Flow:
        """The proof that δ²/G(δ) rises: term by term, if each term's logarithmic derivative was bounded."""
        weighted = [(k, p) for k, p in weights_of(proof) if relation_of(p.statement).rhs == 2]
        degrees = [(k, relation_of(p.statement).lhs) for k, p in weighted]
        by_terms = all(is_same(k * degree, delta * differentiate(k, delta)) for k, degree in degrees)
        if not (weighted and by_terms and not (G - sp.Add(*(k for k, _ in weighted))).has(delta)):
            slope = sp.Function(self.names.letter("G").name + "′")(delta)
            return self.narrator.argue(
                proof, positive(2 * self.names.function("G", delta) - delta * slope, False)
            )
        plans = [
            self.narrator.plan(inner)
            for inner in dict.fromkeys(p for _, p in weighted if relation_of(p.statement).lhs.has(delta))
        ]
        if any(root.by_machine or size(root.form or ZERO) > _LONG_FORM for _, root in plans):
            return ("That is ", *BY_MACHINE, ". ")
        flow = self.say(
            "It is enough that $δg′(δ)/g(δ) ≤ 2$ for each term $g$ of $G$, which is clear for a linear one. "
        )
        for context, root in plans:
            flow += self.narrator.tell(context, root, root.relation)
        return flow

    def _default_step(self) -> Flow:
        """The sentences that say why the default step lowers Ψ by δ²/ψ″(ρ(2δ))."""
        found, lowers = self.default_step, passages.LOWERS + ". "
        if found is not None and found.rule == "finite_barrier":
            return self.say("By {barrier}, " + lowers, barrier=BARRIER)
        falls = None if found is None else premise(found, "A")
        if falls is None or falls.data["everywhere"]:
            return self.say("By [[Theorem 4.6]], " + lowers)
        (left, _), (right, _) = map(self._fact, falls.premises)
        return left + right + self.say(passages.CURVATURE_FALLS + lowers)

    def _updates(self, proofs: Sequence[Proof]) -> Flow:
        """The proof of step 6, if its bounds all rest on (14-c), or all on ψ″ ≥ m."""
        if any(p.rule != "update" for p in proofs) or len({p.data["m"] is None for p in proofs}) > 1:
            return LEFT_TO_MACHINE
        by_14c = proofs[0].data["m"] is None
        flow = self.say(passages.UPDATE + passages.UPDATE_BY_MINKOWSKI if by_14c else passages.UPDATE)
        for proof in proofs:
            a, b, j = terms(proof)
            if by_14c:
                bound, place = self._fact(conclusive(proof))
                flow += bound + self.say(passages.AT_BETA[j], place="that" if bound else place, b=b)
                continue
            lower, convex = self._fact(bound_on(proof, D2PSI(T), ">"))
            upper, place = self._fact(conclusive(proof))
            m, estimate = proof.data["m"], self.say(passages.BY_CONVEXITY[j], place=place)
            flow += (BREAK, *lower, *upper)
            flow += self.say(passages.UPDATE_BY_CONVEXITY, m=m, a=a, b=b, convex=convex, estimate=estimate)
        return flow

    def _total(self, proof: Proof) -> Flow:
        """The proof of step 7, by Lemma 5.1."""
        descent = premise(proof, "descent")
        from_D = descent is not None and descent.rule == "lemma_4_7"
        source = self.say("[[(33)]] and {five}" if from_D else "{five}", five=step(5))
        kappa_falls = proof.data["kappa"].has(Subject(proof.statement).Psi0)
        while_below = self.say(passages.WHILE_BELOW) if kappa_falls else ()
        return self.say(passages.LEMMA_5_1, source=source, while_=while_below)
