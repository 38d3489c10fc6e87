"""The lemmas that rest on the barrier term: the bound on ρ, and the step size. They are steps 1 and 2.

Both are proved at a point t ≤ 1 with -ψ′(t) = 2s. Their proofs mix two kinds of inequality:

- *facts* in t alone, such as 1/t ≤ 2T, which `facts.py` proves or cites;
- *links* that bound a function of t by one of s, such as T ≤ 1 + log(1 + 2s)/p.

A link follows from an earlier one and from facts, and is printed as a chain: 1/t ≤ 2T ≤ 2 + 2 log(1 + 2s)/p.
Step 2 is the same with s = 2δ, and reuses the links of step 1.

A proof with a fitted constant has no such links. `termwise.py` then gives another.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import D2PSI, DPSI, Relation, T
from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.proof.exact.polynomials import distribute
from kernelcheck.proof.rules.algebra import relation_of
from kernelcheck.proof.statement import ZERO, Fact, Span, Statement, gap, sides
from kernelcheck.proof.theorem import Proof
from kernelcheck.report.arguments.forms import is_same, size, tidy
from kernelcheck.report.arguments.plan import weights_of
from kernelcheck.report.arguments.steps import conclusive
from kernelcheck.report.notation.tree import Node
from kernelcheck.report.section.growth import least_delta
from kernelcheck.report.section.shapes import as_power, collected, merged, rises
from kernelcheck.report.section.sheet import listed
from kernelcheck.report.section.steep import beyond_one
from kernelcheck.report.section.termwise import Termwise
from kernelcheck.report.section.writing import Untold, Writing
from kernelcheck.theory.lemmas.steep import curvature_beyond_one
from kernelcheck.theory.lemmas.subject import UP_TO_ONE

_LEFT_HALF = r"""Let $|\psi'(t)| \le 4\delta$; we show that $\psi''(t) \le G(\delta)$. First let $t \le 1$. As
$G$ is increasing, we may assume that $-\psi'(t) = 4\delta$."""
_LONG_TERM, _SHORT_MIDDLE = 12, 40  # characters


@dataclass
class Grounds:
    """What an inequality follows from."""

    links: list["Link"] = field(default_factory=list)
    facts: list[tuple[Proof, Relation]] = field(default_factory=list)
    equation: bool = False  # -ψ′(t) = 2s itself
    logarithm: bool = False  # taken in a link

    def __add__(self, other: "Grounds") -> "Grounds":
        return Grounds(
            self.links + other.links,
            self.facts + other.facts,
            self.equation or other.equation,
            self.logarithm or other.logarithm,
        )


@dataclass(eq=False)
class Link:
    """A chain from a function of t to one of s or δ: its members, with the signs between them."""

    chain: list[sp.Expr | str]
    grounds: Grounds
    label: str = ""  # once it is printed
    factor: sp.Expr | None = None  # by which its one fact is multiplied, if that is a function of t

    def only_rearranges(self) -> bool:
        """Whether it is one earlier link, solved for t."""
        needs_more = self.grounds.facts or self.grounds.logarithm or self.grounds.equation
        return T in (self.chain[0], self.chain[-1]) and len(self.grounds.links) == 1 and not needs_more


class Summand(NamedTuple):
    """weight·(small ≤ large), as a part of a sum of inequalities."""

    weight: sp.Expr
    small: sp.Expr
    large: sp.Expr
    proof: Proof


class Barrier:
    def __init__(self, writing: Writing, G: sp.Expr) -> None:
        """G is the result's bound of step 2, and `self.G` the one that is printed.

        Each bracket with a logarithm in it gets a letter.
        """
        self._writing, self._sheet, subject = writing, writing.sheet, writing.basis.subject
        self._s, self._delta, self._slope = subject.s, subject.delta, -subject.kernel.dpsi
        self._sizes = writing.basis.sizes.within(Span(self._delta, ZERO, lo_closed=True))
        spans = (Span(x, ZERO, lo_closed=True) for x in (self._s, self._delta))
        self._signs = writing.narrator.signs(
            Statement(Fact("smooth"), (*writing.basis.free, *spans, UP_TO_ONE))
        )
        self._links: dict[sp.Expr, Link] = {}
        self._term: sp.Expr | None = None  # the barrier term, if it is called B
        self._is_defined = False
        self.termwise = self._in_place_of(G)
        self.G = G = G if self.termwise is None else self.termwise.G
        self.brackets = _brackets(writing, put(G, {self._delta: self._s / 2}))
        self.local: dict[sp.Expr, sp.Expr] = {}
        for head, bracket in self.brackets.items():
            self.local |= {
                head: bracket,
                head.func(2 * self._delta): put(bracket, {self._s: 2 * self._delta}),
            }

    def _in_place_of(self, G: sp.Expr) -> Termwise | None:
        """A proof by hand, if the result's has no links, and if the other lemmas hold for any such G."""
        writing, basis = self._writing, self._writing.basis
        descents = basis.by_rule("descent", "two_sided_step")
        descent = next(p for p in descents if writing.valued(p.data["G"]) == G)
        d = writing.valued(least_delta(writing))
        if basis.free or as_power(d, basis.subject.Psi, self._sizes) is None or self._has_links(descent, G):
            return None
        beyond = ZERO
        if writing.is_two_sided:
            beyond = curvature_beyond_one(self._delta, *(writing.valued(descent.data[key]) for key in "bmp"))
        with suppress(Untold):
            found = Termwise(writing, G, beyond)
            if self._sizes.at_least(found.G - beyond):
                return found
        return None

    def _has_links(self, descent: Proof, G: sp.Expr) -> bool:
        """Whether the result's proofs of both steps can be told. It only plans them."""
        try:
            for proof in (p for p in self._writing.basis.step(1)[:1] if p.rule == "inverse"):
                self._grounds(conclusive(proof), Relation(T, ">=", relation_of(proof.statement).rhs))
            self._curvature(next(p for p in descent.premises if isinstance(p.statement.claim, Relation)), G)
        except Untold:
            return False
        finally:
            self._links, self._term = {}, None
        return True

    def definitions(self) -> str:
        """The sentence that defines L(s), the first time that it is asked for."""
        if self._is_defined or not self.brackets:
            return ""
        self._is_defined, sheet, shown, earlier = True, self._sheet, [], dict[sp.Expr, sp.Expr]()
        for head, bracket in self.brackets.items():
            plain = bracket.replace(sp.log, lambda u: sp.log(u if u.has(sp.log) else sp.together(u)))
            plain = min(bracket, plain, key=size) if not earlier else bracket
            shown.append(sheet.shown(sheet.chain(sheet.node(head), "==", plain, local=earlier)))
            earlier[head] = bracket
        return sheet.say(r"For $s \ge 0$ we put «all».", all=sheet.together(shown))

    def rho(self) -> str:
        """Step 1."""
        writing, sheet = self._writing, self._sheet
        if self.termwise is not None and self.termwise.has_rho:
            return self.definitions() + self.termwise.rho(self.local)
        if not (proofs := writing.basis.step(1)):
            return ""
        proof, claim = proofs[0], relation_of(proofs[0].statement)
        given = [r for span in writing.basis.own_spans(proof.statement) for r in span.relations()]
        if proof.rule == "inverse" and writing.basis.by_rule("finite_barrier") and writing.basis.free:
            hypothesis = sheet.say(r"Whenever $\rho(s)$ exists,")
        else:
            hypothesis = f"For {sheet.bounds(given)},"
        lead = self.definitions()
        text = f"{hypothesis} {sheet.show(sheet.chain(claim.lhs, claim.op, claim.rhs, local=self.local))}."
        if proof.rule == "solution":
            argument = sheet.say(
                r"Substitution shows that this number lies in $(0, 1]$ and solves $-\psi'(t) = 2s$."
            )
        elif proof.rule == "inverse":
            argument = sheet.say(r"Let $t = \rho(s)$, so that $0 < t \le 1$ and $-\psi'(t) = 2s$.")
            argument += self._proof_of_rho(conclusive(proof), claim)
        else:
            argument = f"This is {writing.facts.show(proof).place}."
        return lead + sheet.statement("lemma", "step1", text, argument)

    def _proof_of_rho(self, inner: Proof, claim: Relation) -> str:
        try:
            grounds = self._grounds(inner, Relation(T, ">=", claim.rhs))
        except Untold:
            least = put(claim.rhs, {self._s: -DPSI(T) / 2})
            is_reciprocal = sp.numer(claim.rhs).is_number and self._signs.shows(claim.rhs, True)
            return self._checked(
                inner, Relation(1 / T, "<=", 1 / least) if is_reciprocal else Relation(T, ">=", least)
            )
        if len(grounds.links) == 1 and not grounds.facts and grounds.links[0].only_rearranges():
            grounds = grounds.links[0].grounds
        text = self._told(grounds)
        if len(grounds.links) == 1 and not grounds.facts:
            (link,) = grounds.links
            if link.chain[0] == 1 / T and is_same(link.chain[-1] * claim.rhs, sp.S.One):
                link.label = "step1"  # it is the lemma, which step 2 can cite
            return text + "The claim follows. "
        text += "".join(self._writing.facts.show(*fact).sentences for fact in grounds.facts)
        return f"{text}{self._by(grounds, 'Using')} the claim. "

    def step_size(self, proof: Proof, G: sp.Expr, descent: Proof) -> str:
        """Step 2, from the theorem ψ″(t) ≤ G(δ) for -ψ′(t) = 4δ, which is a premise of `descent`."""
        writing, sheet = self._writing, self._sheet
        name = writing.names.function("G", self._delta)
        lead, G = self.definitions(), G if self.termwise is None else self.termwise.G
        definition = sheet.show(
            sheet.chain(name, "==", collected(merged(G, self._delta)), local=self.local), label="G"
        )
        hypothesis = (
            r"If $\Psi(v) \le \bar\Psi$, then" if writing.basis.by_rule("finite_barrier") else "We have"
        )
        text = sheet.say(
            hypothesis + r" $«curvature» \le «name»$, and so $\tilde\alpha \ge «step»$, where «definition».",
            curvature=writing.curvature, name=name, step=1 / (writing.slowdown * name), definition=definition,
        )  # fmt: skip
        (span,) = (s for s in writing.basis.own_spans(proof.statement) if s.variable == T)
        on = sheet.bounds(span.relations()) + (" by [[barrier]]," if span.lo != 0 else "")
        argument = sheet.say(r"Let $t = \rho(2\delta)$, so that «on» and $-\psi'(t) = 4\delta$.", on=on)
        if writing.is_two_sided:
            argument = sheet.say(_LEFT_HALF)
        if self.termwise is not None:
            argument += self.termwise.curvature()
        else:
            argument += self._proof_of_step_size(proof, G)
        if writing.is_two_sided:
            argument = argument.replace(", as claimed.", ".").replace("The claim", "The bound")
            argument += beyond_one(writing, descent, G)
        return lead + sheet.statement("lemma", "step2", text, argument)

    def _proof_of_step_size(self, proof: Proof, G: sp.Expr) -> str:
        try:
            link = self._curvature(proof, G)
        except Untold:
            return self._checked(proof, Relation(D2PSI(T), "<=", put(G, {self._delta: -DPSI(T) / 4})))
        opening = ""
        if any(earlier.label for earlier in self._links.values()):
            opening = self._sheet.say(
                r"We use the notation and the estimates from the proof of [[step1]], with $s = 2\delta$."
            )
        return opening + self._told(Grounds([link]), "Using").removesuffix(". ") + ", as claimed."

    def _checked(self, proof: Proof, claim: Relation) -> str:
        """The whole lemma as one inequality in t."""
        (span,) = (s for s in self._writing.basis.own_spans(proof.statement) if s.variable == T)
        return f"The claim is then {self._writing.facts.checked(claim, span.relations())}. "

    # Planning: nothing is printed or recorded until the whole proof is known to fit.

    def _varies(self, f: sp.Expr) -> bool:
        return bool(symbols_of(f) & {self._s, self._delta})

    def _summands(self, proof: Proof, claim: Relation) -> list[Summand]:
        """The inequalities that add up to the claim. Raises Untold if the step is no such sum."""
        weighted = weights_of(proof)
        stated = dict(zip(proof.premises, proof.data.get("parts", ()), strict=False))
        found = [Summand(weight, *sides(stated[premise]), premise) for weight, premise in weighted]
        if not found or not is_same(sp.Add(*(x.weight * (x.large - x.small) for x in found)), gap(claim)):
            raise Untold
        return found

    def _grounds(self, proof: Proof, claim: Relation) -> Grounds:
        """What to cite for the claim, which this theorem shows."""
        small, large = sides(claim)
        if proof.rule == "hypothesis":
            return Grounds(equation=True)
        if ZERO in (small, large) and self._is_evident(claim):
            return Grounds()
        if not self._varies(small - large):
            return self._fact(proof, claim)
        if not (small - large).has(T):
            return Grounds() if self._is_evident(claim) else self._fact(proof, claim)
        key = distribute(put(large - small, {self._s: 2 * self._delta}))
        if key in self._links:
            return Grounds([self._links[key]])
        if proof.rule == "monotone":
            relations = (p for p in proof.premises if isinstance(p.statement.claim, Relation))
            found = sum((self._grounds(p, relation_of(p.statement)) for p in relations), Grounds())
            return found + Grounds(logarithm=proof.data["function"] == "log")
        link = self._link(proof, Relation(small, "<=", large))
        self._links[key] = link
        return Grounds([link])

    def _is_evident(self, claim: Relation) -> bool:
        """Whether the sign of the difference shows, for t ≤ 1, so that the claim needs no word."""
        return self._signs.shows(gap(claim), False) or self._signs.shows(distribute(gap(claim)), False)

    def _fact(self, proof: Proof, claim: Relation) -> Grounds:
        if self._varies(gap(claim)) and not is_same(claim.lhs, claim.rhs):
            raise Untold
        on_parameters = not (gap(claim).has(T) or self._varies(gap(claim)))
        is_trivial = is_same(claim.lhs, claim.rhs) or (
            on_parameters and self._writing.basis.sizes.at_least(gap(claim))
        )
        return Grounds() if is_trivial else Grounds(facts=[(proof, claim)])

    def _link(self, proof: Proof, claim: Relation) -> Link:
        """small ≤ middle by the facts, and middle ≤ large by an earlier link or by the equation."""
        summands = self._summands(proof, claim)
        grounds = sum((self._grounds(x.proof, Relation(x.small, "<=", x.large)) for x in summands), Grounds())
        small, large = claim.lhs, claim.rhs
        varying = [x for x in summands if self._varies(x.large - x.small)]
        chain: list[sp.Expr | str] = [small, "<=", large]
        if len(varying) == 1 and varying[0].proof.rule == "hypothesis":
            middle = tidy(
                large - sp.Add(*(x.weight * (x.large - x.small) for x in summands if x not in varying))
            )
            if self._term is None and size(self._writing.names.named(small)) > _LONG_TERM:
                self._term = small
            if is_same(middle, large):
                chain = [small, "==", large]
            elif size(self._writing.names.named(middle)) <= _SHORT_MIDDLE:
                chain = [small, "==", middle, "<=", large]
        elif len(varying) == 1 and grounds.facts:
            (x,) = varying
            rest = distribute(large - x.weight * x.large)
            rest = ZERO if is_same(large, x.weight * x.large) else rest
            if not self._varies(rest):
                chain = [small, "<=", x.weight * x.small + rest, "<=", large]
        scaled = [x.weight for x in summands if x.small.is_number and x.weight.has(T) and x.large.has(T)]
        is_one_product = len(scaled) == len(grounds.facts) == len(grounds.links) == 1
        return Link(chain, grounds, factor=scaled[0] if is_one_product else None)

    def _curvature(self, proof: Proof, G: sp.Expr) -> Link:
        """ψ″(t) = Σ B·piece ≤ Σ B·c/tʳ ≤ G(δ), where B is a term of the barrier, or 1."""
        d2psi = self._writing.basis.subject.kernel.d2psi
        summands, bound = self._summands(proof, Relation(d2psi, "<=", G)), G
        while inner := [
            x for x in summands if x.weight == 1 and is_same(x.small, d2psi) and x.large != bound
        ]:
            if not rises(G - inner[0].large, self._delta, self._sizes) and not G.has(sp.log):
                raise Untold
            bound = inner[0].large  # it was enlarged: by further terms, or by adding to its logarithms
            summands = self._summands(inner[0].proof, Relation(d2psi, "<=", bound))
        weights = {x.weight for x in summands if x.weight.has(T)}
        terms = [x for x in summands if x.small in weights and not x.weight.has(T)]
        pieces = [x for x in summands if x not in terms]
        exact, above, grounds = dict[sp.Expr, sp.Expr](), dict[sp.Expr, sp.Expr](), Grounds()
        for x in pieces:
            middle, found = self._piece(x)
            exact[x.weight] = exact.get(x.weight, ZERO) + x.small
            above[x.weight] = above.get(x.weight, ZERO) + middle
            grounds += found
        for x in terms:  # a piece that is a constant is its own bound, and is not among the summands
            rest = distribute(x.weight - sp.Add(*(y.large for y in pieces if y.weight == x.small)))
            rest = ZERO if is_same(rest, ZERO) else rest
            exact[x.small], above[x.small] = exact[x.small] + rest, above[x.small] + rest
            grounds += self._grounds(x.proof, Relation(x.small, "<=", x.large))
        varying = sp.Add(*(weight * part for weight, part in exact.items()))
        constants = (d2psi.as_independent(T, as_Add=True)[0], ZERO, distribute(d2psi - varying))
        constant = next((c for c in constants if not c.has(T) and is_same(varying + c, d2psi)), None)
        if constant is None or any(map(self._varies, above.values())):
            raise Untold
        first, second = (
            constant + sp.Add(*(self._with_term(weight) * part for weight, part in parts.items()))
            for parts in (exact, above)
        )
        name = self._writing.names.function("G", self._delta)
        ending: list[sp.Expr | str] = ["<=", name] if bound == G else ["<=", bound, "<=", name]
        return Link([D2PSI(T), "==", first, "<=", second, *ending], grounds)

    def _piece(self, x: Summand) -> tuple[sp.Expr, Grounds]:
        """The bound on a piece in terms of t, and the grounds for that and for its bound in terms of δ."""
        claim = Relation(x.small, "<=", x.large)
        if not self._varies(x.large):
            if x.proof.rule != "combination" or not x.proof.statement.given:
                return x.large, self._grounds(x.proof, claim)
        elif x.proof.rule != "combination":
            return x.small, self._grounds(x.proof, claim)
        summands = self._summands(x.proof, claim)
        varying = [y for y in summands if self._varies(y.large)]
        if len(varying) != 1 or not is_same(varying[0].weight * varying[0].large, x.large):
            return (
                (x.small, self._grounds(x.proof, claim)) if varying else (x.large, self._fact(x.proof, claim))
            )
        grounds = sum((self._grounds(y.proof, Relation(y.small, "<=", y.large)) for y in summands), Grounds())
        return varying[0].weight * varying[0].small, grounds

    # Printing.

    def _with_term(self, f: sp.Expr) -> sp.Expr:
        """f with the letter B, if it is a multiple of the barrier term."""
        if self._term is not None and f.has(T) and not (ratio := tidy(f / self._term)).has(T):
            return ratio * self._writing.names.letter("B")
        return f

    def _told(self, grounds: Grounds, lead: str = "") -> str:
        """The sentences for the links that are not yet printed, each after those that it uses."""
        sheet, text = self._sheet, ""
        for link in (link for link in dict.fromkeys(grounds.links) if not link.label):
            if link.label:
                continue
            text += self._told(link.grounds)
            if link.chain[0] == self._term and self._term is not None:
                B = self._writing.names.letter("B")
                text += sheet.say("Write «B».", B=Relation(B, "==", self._term))
            text += "".join(self._writing.facts.show(*fact).sentences for fact in link.grounds.facts)
            link.label = sheet.label()
            members = [x if isinstance(x, str) else self._with_term(x) for x in link.chain]
            if members[0] == -T:
                members = [{"<=": ">="}.get(x, x) if isinstance(x, str) else -x for x in members]
            first, last = link.chain[0], link.chain[-1]
            assert isinstance(first, sp.Expr) and isinstance(last, sp.Expr)
            sheet.relations.setdefault(Relation(first, "<=", last), link.label)
            display = sheet.show(sheet.chain(*members, local=self.local), label=link.label, loose=True)
            opening = self._by(link.grounds, lead) if link.factor is None else self._multiplying(link)
            text += f"{opening} {display}. "
        return text

    def _multiplying(self, link: Link) -> str:
        fact, (earlier,) = self._writing.facts.show(*link.grounds.facts[0]).place, link.grounds.links
        used = listed([f"[[{earlier.label}]]", *map(self._sheet.inline, self._reciprocals())])
        text = "Multiplying «fact» by «factor» and using «used», we get"
        return self._sheet.say(text, fact=fact, factor=link.factor, used=used)

    def _reciprocals(self) -> Iterator[Node]:
        """c₁ = 1/c₂, for letters that stand for a tangent and its cotangent, say."""
        names = self._writing.names
        for a, b in combinations(names.parts, 2):
            if is_same(names.plain(a) * names.plain(b), sp.S.One):
                yield self._sheet.chain(a, "==", 1 / b)

    def _by(self, grounds: Grounds, lead: str = "") -> str:
        """The opening of the sentence that draws on these grounds."""
        facts = [place for fact in grounds.facts if (place := self._writing.facts.show(*fact).place)]
        links = [f"[[{link.label}]]" for link in grounds.links]
        places = listed(["[[e1]]"] * (grounds.equation and not lead) + [*facts, *links])
        if lead:
            return self._sheet.say(f"{lead} «places», we obtain", places=places) if places else "Then"
        if grounds.logarithm and len(links) == 1:
            return (
                f"Taking logarithms in {links[0]}"
                + (f" and using {listed(facts)}" if facts else "")
                + ", we get"
            )
        if not places:
            return "Then"
        return (
            f"Since {places}, we have"
            if places.startswith("$") and not links and len(facts) == 1
            else f"Using {places}, we get"
            if "$" in places
            else f"By {places},"
        )


def _brackets(writing: Writing, f: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """A function L(s), or L₁(s), L₂(s), …, for each sum with a logarithm of s in f. Multiples share one."""
    s, found = writing.basis.subject.s, list[sp.Expr]()
    sums = (g for g in writing.valued(f).atoms(sp.Add) if any(h.has(s) for h in g.atoms(sp.log)))
    for g in sorted(sums, key=lambda g: (size(g), str(g))):
        constant, rest = g.as_independent(s, as_Add=True)
        if constant != 0 and isinstance(rest.as_independent(s, as_Add=False)[1], sp.log):
            g = sp.Add(*(term / constant for term in g.args)) if constant.is_Rational else g
            found += [g] * (g not in found)
    return {writing.names.function(f"L{i}" if found[1:] else "L", s): g for i, g in enumerate(found, 1)}
