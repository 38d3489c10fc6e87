"""The kernel's derivatives, and the proof of its conditions."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import D2PSI, D3PSI, DPSI, Relation, T
from kernelcheck.kernel.model import Kernel, label
from kernelcheck.proof.rules.algebra import relation_of
from kernelcheck.proof.statement import Statement
from kernelcheck.proof.theorem import Proof, in_order
from kernelcheck.report.arguments import passages
from kernelcheck.report.arguments.forms import effort, forms, is_same, negated
from kernelcheck.report.arguments.inequalities import BY_MACHINE, Narrator
from kernelcheck.report.document import BREAK, Display, Line, Ref, Span, joined, line
from kernelcheck.report.notation.arrange import domain, equation, formula, numeral
from kernelcheck.report.notation.tree import Node
from kernelcheck.report.numbering import Flow
from kernelcheck.theory.lemmas.subject import POSITIVE

_QUADRANTS = {"sin": "$0$ and $π$", "cos": "$-π/2$ and $π/2$", "tan": "$0$ and $π/2$", "cot": "$0$ and $π/2$"}


def where(statement: Statement, *variables: sp.Symbol) -> Line:
    """The range of these variables. The lemma gives that of the parameters."""
    bounds = [r for span in statement.domain if span.variable in variables for r in span.relations()]
    return line("for ", joined(domain(bounds))) if bounds else ()


def derivatives(narrator: Narrator, kernel: Kernel, scope: Statement, proofs: Iterable[Proof]) -> Flow:
    """The names of the repeated parts, and the derivatives. `scope` has the ranges of the parameters."""
    names, flow = narrator.names, list[Span | Display]()
    context = Statement(scope.claim, (*scope.domain, POSITIVE))
    signs = list(circular_signs(narrator, context, proofs, kernel.d3psi))
    if names.parts:
        definitions = (definition(head, f) for head, f in names.parts.items())
        flow += ["Write ", *joined(definitions, last=" and "), ". "]
    flow += [*signs, "Then " if flow else "We have "]
    functions = ((DPSI, kernel.dpsi), (D2PSI, kernel.d2psi), (D3PSI, kernel.d3psi))
    for function, f in functions:
        form, place = plainest(narrator, context, f), narrator.label()
        narrator.derivatives[function(T)] = form, Ref(place)
        stop = "." if function is D3PSI else ","
        flow.append(Display(equation(formula(function(T)), formula(form)), (), stop, place))
    return tuple(flow)


def definition(head: sp.Expr, f: sp.Expr) -> Node:
    """The equation that defines a letter, with its value if it is a constant."""
    node = equation(formula(head), formula(f))
    return node if f.free_symbols else equation(node, numeral(f"{float(f.evalf(20)):.6g}"), "≈")


class CircularFact(NamedTuple):
    """The sign of a tangent, or the like, and the words for the two ends between which its angle lies."""

    claim: Relation
    angle: sp.Expr
    interval: str


def circular_signs(
    narrator: Narrator, context: Statement, proofs: Iterable[Proof], within: sp.Expr
) -> Iterator[Span | Display]:
    """Sentences that say, once and for all, that a tangent is positive, and the like."""
    for claim, angle, interval in circular_facts(narrator, context, proofs, within):
        text = "Here {sign}, as {angle} lies between " + interval + ". "
        yield from narrator.names.say(text, sign=claim, angle=angle)


def circular_facts(
    narrator: Narrator, context: Statement, proofs: Iterable[Proof], within: sp.Expr
) -> Iterator[CircularFact]:
    """The signs of the circular functions in `within`. The narrator knows each from then on."""
    entries = (
        p for p in in_order(proofs, guards=False) if p.rule == "table" and p.data.get("name") in _QUADRANTS
    )
    found = {
        relation_of(p.statement): p for p in entries if p.statement.implies(context.that(p.statement.claim))
    }
    for claim, step in found.items():
        if within.has(claim.lhs) and not step.assumptions:
            narrator.known.append(step.statement)
            yield CircularFact(claim, step.data["z"], _QUADRANTS[step.data["name"]])


def plainest(narrator: Narrator, context: Statement, f: sp.Expr) -> sp.Expr:
    """The shortest form of f, but one with terms of one sign may be somewhat longer."""
    names, signs = narrator.names, narrator.signs(context)

    def cost(g: sp.Expr) -> float:
        return effort(g) * (1 if signs.by_terms(g, False) or signs.by_terms(negated(g), False) else 1.6)

    candidates = sorted(dict.fromkeys(forms(names.named(f), {})), key=cost)
    return next((g for g in candidates if is_same(f, names.plain(g))), f)


def proof_of(narrator: Narrator, proofs: Mapping[str, Proof], known: Collection[str]) -> Flow:
    """The proof of these conditions, by name. Those that follow from others come last.

    The `known` conditions always hold.
    """
    say, flow, checked = narrator.names.say, list[Span | Display](), []
    for name, proof in proofs.items():
        if proof.rule == "condition" and name == "11-a":
            flow += say("For (11-a), put $t = 1$ in the formulas of $ψ$ and $ψ′$. ")
        elif proof.rule == "condition":
            *_, inequality = proof.premises
            context, root = narrator.plan(inequality)
            if root.by_machine:
                checked.append(name)
            else:
                argument = narrator.tell(context, root, relation_of(inequality.statement), where(context, T))
                flow += [BREAK, f"{label(name)}: ", *argument]
        elif proof.rule == "falling_ratio":
            flow += [BREAK, *_falling_ratio(narrator, proof, {"11-a", "11-b"} <= {*proofs, *known})]
        elif proof.rule != "implied":
            checked.append(name)
    flow.append(BREAK)
    if checked:
        listed = joined((label(name) for name in checked), last=" and ")
        noun, verb = ("Conditions ", " are ") if len(checked) > 1 else ("Condition ", " is ")
        flow += [noun, *listed, verb, *BY_MACHINE, ". "]
    for name in (name for name in passages.IMPLIED if name in proofs and proofs[name].rule == "implied"):
        flow += say(passages.IMPLIED[name])
    return tuple(flow)


def _falling_ratio(narrator: Narrator, proof: Proof, rises: bool) -> Flow:
    """The proof of (14-e) by tψ″/ψ′. `rises` says that (11-a) and (11-b) give ψ′ > 0 for t > 1."""
    opening = narrator.names.say(passages.FALLING_RATIO)
    _sign_of_slope, fall, *_ = proof.premises
    if proof.data["side"] != 1 or proof.data["at"] is not None:
        return (*opening, "Both are ", *BY_MACHINE, ". ")
    first = line("follows from (11-a) and (11-b)") if rises else line("is ", BY_MACHINE)
    rest = ("The first ", *first, ". ", *narrator.names.say("The second needs the sign of $-g′ψ′^2$. "))
    return (*opening, *rest, *narrator.argue(fall, where=where(fall.statement, T)))
