"""One translation for each rule on the conditions, and for those that put in the formulas of ψ."""

from kernelcheck.coq.explicit import Translation, premises
from kernelcheck.coq.reasoning import Reasoner
from kernelcheck.coq.script import Claim, less
from kernelcheck.coq.terms import ZERO, Term, Untranslatable, call, number, variable
from kernelcheck.formula.symbols import T
from kernelcheck.proof.statement import Fact, Span
from kernelcheck.proof.theorem import Proof
from kernelcheck.theory.lemmas.conditions import AT_ONE, INEQUALITIES
from kernelcheck.theory.lemmas.subject import ABOVE_ONE


def inequality(name: str, f: Term, t: Term) -> Claim:
    """A condition at t, just as the library writes it."""
    d1, d2, d3 = (call(f"D{k}", f, t) for k in (1, 2, 3))
    return {
        "11-b": less(ZERO, d2),
        "14-a": less(ZERO, t * d2 + d1),
        "14-b": less(ZERO, t * d2 - d1),
        "14-c": less(d3, ZERO),
        "14-d": less(ZERO, number(2) * d2**2 - d1 * d3),
        "fall": less(ZERO, t * d2**2 - d1 * (d2 + t * d3)),
    }[name]


def for_all(scope: Reasoner, span: Span, claim: Claim, premise: Proof) -> str:
    """The premise, in the spelling that a lemma of the library asks for."""
    case = scope.case().enter((*scope.domain, span), scope.given)
    return scope.discharge(case, claim, case.follows(claim, case.premise(premise)))


def smooth(scope: Reasoner, proof: Proof) -> str:
    return f"(proj1 {scope.applied(scope.source.formulas())})"


def condition(scope: Reasoner, proof: Proof) -> str:
    name = name_of(proof)
    if name == "11-a":
        premises(scope, proof)
        return f"(conj {' '.join(scope.show(scope.claim(relation)) for relation in AT_ONE)})"
    *_, holds = proof.premises
    _, span = INEQUALITIES[name]
    return for_all(scope, span, inequality(name, scope.source.kernel, variable(T)), holds)


def implied(scope: Reasoner, proof: Proof) -> str:
    reasons = " ".join(scope.applied(scope.source.cite(premise)) for premise in proof.premises)
    return f"(implied_{name_of(proof).replace('-', '')} {scope.holds('smooth')} {reasons})"


def falling_ratio(scope: Reasoner, proof: Proof) -> str:
    if proof.data["side"] != 1 or proof.data["at"] is not None:
        raise Untranslatable("it rests on ψ being analytic")
    f, t = scope.source.kernel, variable(T)
    claims = (less(ZERO, call("D1", f, t)), inequality("fall", f, t))
    reasons = (
        for_all(scope, ABOVE_ONE, claim, premise)
        for claim, premise in zip(claims, proof.premises, strict=True)
    )
    return f"(falling_ratio {scope.holds('smooth')} {' '.join(reasons)})"


def unfold(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    *_, written_out = proof.premises
    explicit = scope.premise(written_out)
    scope.explicit = True
    return scope.follows(goal, explicit)


def name_of(proof: Proof) -> str:
    assert isinstance(proof.statement.claim, Fact)
    return proof.statement.claim.name


FACTS = {"smooth": smooth, "condition": condition, "implied": implied, "falling_ratio": falling_ratio}
TRANSLATIONS: dict[str, Translation] = {"unfold": unfold}
