"""A proof in words: one sentence for each rule that a reader needs to hear of."""

from collections.abc import Iterable, Iterator
from itertools import islice

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.exact import has
from kernelcheck.numeric.inverse import Along
from kernelcheck.numeric.rounding import exact_text
from kernelcheck.proof.statement import Domain, Fact, Span
from kernelcheck.proof.theorem import Proof, in_order
from kernelcheck.results.verdict import Step
from kernelcheck.support.memo import memo
from kernelcheck.theory.lemmas.conditions import IMPLIED, INEQUALITIES

_MOST_STEPS = 40
_LONGEST = 120  # nodes of a formula that is shown
_CITED = ("smooth", "11-a", "11-c", "14-e", *INEQUALITIES)
_ROUTINE = ("defined", "calls", "evident", "hypothesis", "table", "smooth")
_SENTENCES = {
    "sampled": "This is assumed, as no sample violates it",
    "evident": "The signs of the terms show",
    "coefficients": "Measured from the ends of their ranges, the variables have coefficients of one sign in",
    "derivative": "It holds at one end, and the sign of the derivative carries it on",
    "integral": "The integrand keeps its sign, so",
    "boxes": "Ball arithmetic on each of a list of subintervals shows",
    "ball": "Ball arithmetic shows",
    "tail": "The dominant term outweighs the rest of the series and its remainder in",
    "powers": "Raise both sides to a power in",
    "inverse": "Take the inverse function as the new variable in",
    "solution": "Put in, the formula solves the equation, and it is the right root",
    "falling_ratio": "As ψ′ keeps its sign for t > 1, (14-e) says that tψ″/ψ′ strictly falls there",
    "limits": "The dominant terms of ψ or ψ′ give its limits",
    "finite_at_zero": "The formula for ψ is defined down to t = 0, so ψ stays bounded there",
    "two_variables": "Lemma 2.1, Lemma 2.2 or (14-e) gives",
    "varrho_lower": "Integrate the upper bound on ψ′, and solve for t",
    "varrho_upper": "Integrate the lower bound on ψ′, and solve for t",
    "slope_at_varrho": "Put the lower bound on ϱ into the lower bound on ψ′",
    "curvature_falls": "ψ″(u) ≤ ψ″(t) for t ≤ 1 and u ≥ t",
    "default_step": "By Theorem 4.6, the default step lowers Ψ by δ²/ψ″(ρ(2δ))",
    "finite_barrier": "While Ψ is below the cap, no default step takes an eigenvalue below the threshold",
    "next_whole": "Take the least value of the whole number apart from the others",
    "smooth_with_even_powers": "An even power u^(2p) is |u|^(2p), which is three times differentiable",
    "two_sided_step": "The step 1/L(δ) lowers Ψ by δ²/L(δ), and the bound of step 2 holds for L(δ) too",
    "steep_varrho": "Integrate the bound on ψ′, and solve for t",
    "steep_update": "Compare ψ with (t^((p+1)/2) - 1)², and use Minkowski's inequality",
    "theorem_4_9": "By Theorem 4.9, δ is at least ψ′(ϱ(Ψ))/2",
    "strong_convexity": "ψ″ ≥ m gives ψ ≤ ψ′²/(2m), and so δ ≥ √(mΨ/2)",
    "descent": "The bound of step 2 rises with δ, so put in that of step 4",
    "lemma_4_7": "By (14-d) and Lemma 4.7, the decrease is at least D(Ψ)",
    "update": "Bound √ψ(βt) by a multiple of √ψ(t) plus a constant, and use Minkowski's inequality",
    "lemma_5_1": "By Lemma 5.1, an outer iteration has at most Ψ₀^γ/(κγ) inner ones",
    "order": "Put the order of Ψ₀ into Lemma 5.1. There are O(log(n/ε)/θ) outer iterations",
    "order_from_n": "With τ ≥ n, Ψ must fall by O(n), and each step takes off at least the decrease at Ψ = n",
    "uniform_run": "Follow the run on min eᵀx, x ≥ 0, and bound in balls how far each step can take it",
    "sharp_sum": "Bound the integral of 1/E by an upper sum in balls",
    "no_kernel_is_faster": "On min eᵀx, x ≥ 0, a default step takes less than 1/√n off log v²",
    "steep_for_all": "On min eᵀx, x ≥ 0, ψ″ ≥ -Bψ′ lets a default step take only 1/(B√n) off log v²",
    "uniform_run_order": "On min eᵀx, x ≥ 0, most steps have δ = Θ(√n), and take Θ(α) off log v²",
    "lopsided_run_order": "From a start whose one entry holds all of Ψ, that entry must fall by short steps",
    "curvature_near_zero": "Near 0, ψ″ is at least a multiple of a power of -ψ′ and of its logarithms",
    "curvature_by_growth": "Bound 1/t from below by how fast -ψ′ grows, and put that into the bound on ψ″",
    "requirement_met": "For large n, Ψ₀ meets the requirement of the finite barrier",
}
_METHODS = {
    "tail": "dominant terms at the ends",
    "boxes": "ball arithmetic",
    "ball": "ball arithmetic",
    "limits": "the dominant term, with a bounded remainder",
    "derivative": "the sign of a derivative",
    "coefficients": "coefficients of one sign",
}


def method(proofs: Iterable[Proof]) -> str:
    """How, in a phrase."""
    proofs = list(proofs)
    if proofs[0].rule == "implied":
        assert isinstance(proofs[0].statement.claim, Fact)
        *first, last = (f"({name})" for name in IMPLIED[proofs[0].statement.claim.name])
        return f"follows from {', '.join(first)} and {last}"
    used = {step.rule for proof in proofs for step, _ in _told(proof, 0, set())}
    return (
        "; ".join(dict.fromkeys(text for rule, text in _METHODS.items() if rule in used)) or "exact algebra"
    )


def steps(proofs: Iterable[Proof]) -> tuple[Step, ...]:
    """The main steps, from the goal down. The conditions are cited, as they have proofs of their own."""
    seen: set[Proof] = set()
    told = (entry for proof in proofs for entry in _told(proof, 0, seen))
    found = [
        Step(text, _shown(step), depth)
        for step, depth in islice(told, _MOST_STEPS)
        if (text := _sentence(step))
    ]
    if next(told, None) is not None:
        total = len(in_order(proofs, guards=False))
        found.append(Step(f"The whole proof has {total} steps, which the saved result holds."))
    return tuple(found)


def _told(proof: Proof, depth: int, seen: set[Proof]) -> Iterator[tuple[Proof, int]]:
    claim, top = proof.statement.claim, not seen
    if proof in seen or (not top and isinstance(claim, Fact) and claim.name in _CITED):
        return
    seen.add(proof)
    spoken = proof.rule in (*_SENTENCES, "implied", "instance", "witness", "violation") and (
        depth == 0 or proof.rule not in _ROUTINE
    )
    if spoken:
        yield proof, depth
    for premise in proof.premises if top or proof.rule not in _ROUTINE else ():
        yield from _told(premise, depth + spoken, seen)


def _sentence(step: Proof) -> str:
    if step.rule == "implied":
        return f"It {method([step])}."
    if step.rule in ("witness", "violation"):
        point = ", ".join(map(exact_text, step.data["point"]))
        return f"Evaluate it at {point}, exactly or in ball arithmetic." if point else ""
    if step.rule == "instance":
        return "Write these parts as new variables:"
    shown = bool(_shown(step))
    where = f", for {domain_text(step.statement.domain)}" if shown and step.statement.domain else ""
    text = _SENTENCES[step.rule]
    dangling = text.endswith((" in", " so", "show", "shows", "gives"))
    return f"{text}{' this' * dangling}{where}{':' if shown else '.'}"


def _shown(step: Proof) -> tuple[Relation, ...]:
    claim, relations = step.statement.claim, []
    if step.rule == "instance":
        for span, term in zip(step.data["spans"], step.data["terms"], strict=True):
            relations += [Relation(span.variable, "==", term), *span.relations()]
    elif isinstance(claim, Relation):
        relations = [claim]
    return tuple(r for r in relations if _readable(r.lhs) and _readable(r.rhs))


@memo(4096)
def _readable(f: sp.Expr) -> bool:
    return next(islice(sp.preorder_traversal(f), _LONGEST, None), None) is None and not has(f, Along)


def domain_text(domain: Domain) -> str:
    return ", ".join(span_text(span) for span in domain[::-1] if _readable(span.lo) and _readable(span.hi))


@memo(1024)
def span_text(span: Span) -> str:
    lo, hi, x = number_text(span.lo), number_text(span.hi), span.variable
    if span.is_point:
        return f"{x} = {lo}"
    if span.hi == sp.oo:
        return f"all {x}" if span.lo == -sp.oo else f"{x} {'≥' if span.lo_closed else '>'} {lo}"
    upper = f"{x} {'≤' if span.hi_closed else '<'} {hi}"
    return upper if span.lo == -sp.oo else f"{lo} {'≤' if span.lo_closed else '<'} {upper}"


def number_text(number: sp.Expr) -> str:
    """An exact number for a sentence; the ends of boxes are shortest as powers of 2."""
    text = exact_text(number)
    if len(text) > 9 and number.is_Rational:
        for whole in (0, sp.floor(number + sp.S.Half)):
            rest = number - whole
            if rest != 0 and not (size := abs(rest.p) * rest.q) & (size - 1):
                power = f"2^{(size.bit_length() - 1) * (1 if rest.q == 1 else -1)}"
                return (
                    f"{whole} {'+' if rest > 0 else '-'} {power}" if whole else "-" * bool(rest < 0) + power
                )
    return min(text, str(number), key=len) if len(text) > 9 else text
