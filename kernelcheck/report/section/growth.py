"""The lemmas that rest on the growth term: ϱ, δ in terms of Ψ, and the effect of a μ-update.

They are steps 3, 4 and 6. The proofs follow the rules of `theory/lemmas/inverses.py` and `steps.py`.
"""

from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import D2PSI, DPSI, PSI, TAU, THETA, VARRHO, N, Relation, T
from kernelcheck.proof.rules.algebra import relation_of
from kernelcheck.proof.statement import ONE
from kernelcheck.proof.theorem import Proof
from kernelcheck.report.arguments.forms import is_same
from kernelcheck.report.arguments.steps import bound_on, conclusive, terms
from kernelcheck.report.notation.arrange import equation, formula
from kernelcheck.report.notation.tree import Atom, Fraction, Group, Node, Power, Root, row, sign
from kernelcheck.report.section import steep
from kernelcheck.report.section.facts import Cited
from kernelcheck.report.section.writing import Untold, Writing, borrowed
from kernelcheck.theory.lemmas.steps import UpdateBound

_SLOW_GROWTH = r"""«sentences» As «power» does not increase, integrating «place» gives «integral» for
$t \ge 1$. So $u = \varrho(s) - 1$ and $z = «z»$ satisfy «implicit». If $u \ge \sqrt{z}$, then «explicit»."""

_STRONGLY_CONVEX = r"""«sentences» By «place», the derivative «slope» of «difference» is at most $0$ for
$t < 1$ and at least $0$ for $t > 1$. As this function vanishes at $1$, we get «bound» for all $t > 0$.
Summing over $t = v_1, \dots, v_n$ gives the claim."""

_THEOREM_4_9 = (
    r"""The function $2\psi\psi'' - (\psi')^2$ vanishes at $1$, and by [[14-c]] it decreases. So
    $(\psi')^2/\psi$ decreases too. Every $v_i$ is at most $t = \varrho(\Psi(v))$, and hence
    $$4\delta(v)^2 = \sum_{i=1}^n \psi'(v_i)^2 \ge \frac{\psi'(t)^2}{\psi(t)} \sum_{i=1}^n \psi(v_i)
    = \psi'(t)^2.$$ Compare """
    + borrowed("Theorem 4.9")
    + "."
)

_BY_SLOPE = r"""«sentences» Integrating «upper» gives «integral», and so «large».
Moreover, as $\Psi(v) \ge 1$«falls», we have «least», and so «share». Therefore «lower» gives «chain», as
claimed."""

_UPDATE = r"""Let $\beta = 1/\sqrt{1 - \theta}$, so that $\beta^2 - 1 = \theta\beta^2$ and
$\beta - 1 \le \theta\beta$."""

_BY_MINKOWSKI = (
    r"""The function $2\psi(t) - (t - 1)\psi'(t)$ and its derivative vanish at $1$, and by [[14-c]] it is
    convex for $t > 1$. So $2\psi(t) > (t - 1)\psi'(t)$ for $t > 1$, as in """
    + borrowed("Lemma 2.5")
    + r""", which means that $\sqrt{\psi(t)}/(t - 1)$ is decreasing there. Since $\beta t - 1 = \beta(t - 1) +
    (\beta - 1)$, it follows that $$\sqrt{\psi(\beta t)} \le \beta\sqrt{\psi(t)} + \sqrt{\psi(\beta)}$$ for $t
    > 1$. This also holds for $t \le 1$, because $\psi$ is convex and $\beta t$ then lies between $t$ and
    $\beta$. By Minkowski's inequality, $\sqrt{\Psi(\beta v)} \le \beta\sqrt{\tau} + \sqrt{n\psi(\beta)}$, and
    it remains to bound $\psi(\beta)$."""
)

_BY_CONVEXITY = {
    1: r"""«sentences» By «convex», «below» for all $t > 0$, so «norm». As «place» also holds for $t < 1$, we
    have «rise». Adding up gives «total», and multiplying out shows that this is at most «claim».""",
    2: r"""«sentences» By «convex» and «place», «below» for $t > 0$ and «above» for $t \ge 1$. Since
    $\beta t - 1 = \beta(t - 1) + (\beta - 1)$, it follows that «roots» for $t \ge 1$. This also holds for
    $t < 1$, because $\psi$ is convex and $\beta t$ then lies between $t$ and $\beta$. Minkowski's inequality
    now gives «claim».""",
}


def inverse_of_psi(writing: Writing) -> str:
    """Step 3."""
    if not (proofs := writing.basis.step(3)):
        return ""
    sheet, claims = writing.sheet, [relation_of(proof.statement) for proof in proofs]
    links: list[sp.Expr | Node | str] = [claims[0].lhs, claims[0].op, claims[0].rhs]
    if [claim.op for claim in claims] == [">=", "<="]:
        links = [claims[0].rhs, "<=", claims[0].lhs, "<=", _with_decimals(writing, claims[1].rhs)]
    text = sheet.say(r"For all $s \ge 0$, «bounds».", bounds=sheet.show(sheet.chain(*links)))
    return sheet.statement("lemma", "step3", text, "".join(_bound_on_varrho(writing, p) for p in proofs))


def _with_decimals(writing: Writing, f: sp.Expr) -> sp.Expr | Node:
    """1 + √(20s/29) as 1 + √(s/1.45), which is how the proof has it."""
    s = writing.basis.subject.s
    k = s / (writing.valued(f) - 1) ** 2
    if not (k.is_Rational and k.q > 9 and 10**6 % k.q == 0):
        return f
    return row(formula(ONE), sign("+"), Root(Fraction(formula(s), formula(k))))


def _bound_on_varrho(writing: Writing, proof: Proof) -> str:
    say, facts = writing.say, writing.facts
    if proof.rule == "solution":
        return say(r"Substitution shows that this number is at least $1$ and solves $\psi(t) = s$.")
    if proof.rule == "steep_varrho" and proof.data["upper"]:
        return steep.varrho_above(writing, proof)
    if proof.rule not in ("varrho_lower", "varrho_upper", "steep_varrho"):
        side = "lower" if ">" in relation_of(proof.statement).op else "upper"
        return f"The {side} bound is {facts.show(proof).place}. "
    p = writing.valued(proof.data["p"])
    if proof.rule != "varrho_upper":
        sentences, place = facts.show(bound_on(proof, DPSI(T), "<"))
        M = proof.data["c" if proof.rule == "steep_varrho" else "M"]
        integral = Relation(PSI(T), "<=", _times(M / (p + 1), T ** (p + 1) - 1))
        text = r"""«sentences» Integrating «place» from $1$ gives «integral» for $t \ge 1$, and
        $t = \varrho(s)$ yields the lower bound."""
        return say(text, sentences=sentences, place=place, integral=integral)
    m = proof.data["m"]
    integral = Relation(PSI(T), ">=", m * (T - 1) ** 2 * T ** (p - 1) / 2)
    convex = [q for q in writing.basis.by_rule("strong_convexity") if q.data["m"] == m and p == 1]
    sentences, place = facts.show(
        bound_on(convex[0], D2PSI(T), ">") if convex else bound_on(proof, DPSI(T), ">")
    )
    if p == 1:
        text = "«sentences» Integrating «place» «twice» gives «integral», and so the upper bound."
        return say(text, sentences=sentences, place=place, twice="twice" * bool(convex), integral=integral)
    u, z = map(writing.names.letter, "uz")
    chain = writing.sheet.chain
    return say(
        _SLOW_GROWTH, sentences=sentences, place=place, power=T ** (p - 1), integral=integral,
        z=2 * proof.data["s"] / m,
        implicit=chain(u**2, "<=", z * (1 + u) ** (1 - p), "<=", z + z * u ** (1 - p)),
        explicit=chain((u - sp.sqrt(z)) ** (p + 1), "<=", u ** (p - 1) * (u**2 - z), "<=", z),
    ) + "This gives the upper bound. "  # fmt: skip


def _times(k: sp.Expr, f: sp.Expr) -> sp.Expr:
    """k·f, with the number kept outside a sum."""
    return f if k == 1 else sp.Mul(k, f, evaluate=False)


class Proximity(NamedTuple):
    """δ(v) ≥ d if Ψ(v) ≥ Ψ ≥ 1, and the lemma that says so."""

    d: sp.Expr
    text: str


def least_delta(writing: Writing) -> sp.Expr:
    """The bound of step 4."""
    basis = writing.basis
    if convex := basis.by_rule("strong_convexity"):
        return terms(convex[0])[0]
    if proofs := basis.by_rule("slope_at_varrho") or (basis.facts("14-c") and basis.step(4)):
        return relation_of(proofs[0].statement).rhs
    return DPSI(VARRHO(basis.subject.Psi)) / 2


def proximity(writing: Writing) -> Proximity:
    """Step 4."""
    basis, sheet, Psi = writing.basis, writing.sheet, writing.basis.subject.Psi
    at_v = {Psi: writing.names.function("Psi", writing.names.letter("v"))}
    delta_of_v = writing.names.function("delta", writing.names.letter("v"))
    d, hypothesis = least_delta(writing), r"If $\Psi(v) \ge 1$, then"
    if convex := basis.by_rule("strong_convexity"):
        m = convex[0].data["m"]
        sentences, place = writing.facts.show(bound_on(convex[0], D2PSI(T), ">"))
        hypothesis = "For every positive vector $v$,"
        proof = sheet.say(
            _STRONGLY_CONVEX, sentences=sentences, place=place, slope=2 * DPSI(T) * (D2PSI(T) - m),
            difference=DPSI(T) ** 2 - 2 * m * PSI(T), bound=Relation(DPSI(T) ** 2, ">=", 2 * m * PSI(T)),
        )  # fmt: skip
    elif by_slope := basis.by_rule("slope_at_varrho"):
        proof = sheet.say(_THEOREM_4_9) + _by_slope(writing, by_slope[0], at_v[Psi])
    elif (fitted := basis.step(4)) and basis.facts("14-c"):
        proof = sheet.say(_THEOREM_4_9) + f"Now apply {writing.facts.show(fitted[0]).place}."
    elif basis.by_rule("theorem_4_9"):
        proof = sheet.say(_THEOREM_4_9)
    else:
        raise Untold
    bound = sheet.show(Relation(delta_of_v, ">=", d.xreplace(at_v)))
    text = sheet.say(hypothesis + " «bound».", bound=bound)
    return Proximity(writing.valued(d), sheet.statement("lemma", "step4", text, proof))


def _by_slope(writing: Writing, proof: Proof, Psi: sp.Expr) -> str:
    c, m, M, p = (writing.valued(proof.data[key]) for key in "cmMp")
    lower, upper = (writing.facts.show(bound_on(proof, DPSI(T), op)) for op in "><")
    d = relation_of(proof.statement).rhs.xreplace({proof.data["Psi"]: Psi})
    chain = writing.sheet.chain
    middle = m * T**p * (1 - 1 / T) / 2 if p != 0 else _times(m / 2, 1 - 1 / T)
    falls = writing.say(
        r"and «f» decreases with $k$, which here is «k»",
        f=(1 + (k := writing.names.letter("k")) / M) ** (1 / k),
        k=chain(p + 1, "<=", sp.Integer(2)) if p.free_symbols else p + 1,
    )
    return writing.say(
        _BY_SLOPE if p != 0 else _BY_SLOPE.replace(", and so «large»", ""),
        sentences=lower.sentences + upper.sentences, lower=lower.place, upper=upper.place,
        integral=Relation(T ** (p + 1), ">=", 1 + (p + 1) * Psi / M),
        large=Relation(T**p, ">=", (Psi / M) ** (p / (p + 1))),
        falls=" " + falls if p not in (0, 1) else "",
        least=Relation(T, ">=", sp.sqrt(1 + 2 / M) if p != 0 else 1 + 1 / M),
        share=Relation(1 - 1 / T, ">=", c),
        chain=writing.sheet.show(chain(DPSI(T) / 2, ">=", middle, ">=", d)),
    )  # fmt: skip


class Update(NamedTuple):
    """The bounds on Ψ₀ by their power j of θ, and the lemma that states them."""

    bounds: dict[int, UpdateBound]
    text: str


def update(writing: Writing) -> Update:
    """Step 6."""
    sheet, proofs = writing.sheet, dict[int, Proof]()
    for proof in writing.basis.by_rule("update", "steep_update"):
        proofs.setdefault(int(terms(proof)[2]), proof)
    if not proofs:
        raise Untold
    bounds = {j: UpdateBound(*map(writing.valued, terms(proofs[j]))) for j in sorted(proofs)}
    after = sheet.say(r"$\Psi(v/\sqrt{1 - \theta})$").strip()
    named = [
        sheet.shown(
            equation(formula(writing.names.letter(f"Psi{j}")), _bound_after(writing, bound)), label=f"Psi{j}"
        )
        for j, bound in bounds.items()
    ]
    if len(bounds) == 2:
        text = r"""If $\Psi(v) \le \tau$, then «after» is at most $\Psi_0 = \min\{\Psi_1, \Psi_2\}$, where
            «bounds»."""
    else:
        (only,) = bounds.values()
        text = r"If $\Psi(v) \le \tau$, then «after» is at most «bounds»."
        named = [sheet.shown(equation(formula(writing.basis.subject.Psi0), _bound_after(writing, only)))]
    is_steep = [proof.rule == "steep_update" for proof in proofs.values()]
    if any(is_steep) and not all(is_steep):
        raise Untold
    argument = steep.opening_of_update(writing, bounds[min(bounds)]) if any(is_steep) else sheet.say(_UPDATE)
    if any(proof.data["m"] is None for proof in proofs.values()):
        argument += sheet.say(_BY_MINKOWSKI)
    for j, bound in bounds.items():
        name = writing.names.letter(f"Psi{j}") if len(bounds) == 2 else writing.basis.subject.Psi0
        by_14c = proofs[j].data["m"] is None
        tell = steep.update if any(is_steep) else _at_beta if by_14c else _by_convexity
        argument += tell(writing, proofs[j], bound, name)
    statement = sheet.say(text, after=after, bounds=sheet.together(named))
    lead = sheet.say(
        r"An update of $\mu$ divides $v$ by $\sqrt{1 - \theta}$. The next lemma bounds its effect."
    )
    return Update(bounds, lead + sheet.statement("lemma", "step6", statement, argument))


def _bound_after(writing: Writing, bound: UpdateBound) -> Node:
    """(√(aτ) + √(bθʲn/2))²/(1 - θ), as a paper would lay it out."""
    node = writing.sheet.node
    growth: Node = Root(node(bound.b * (THETA * N / 2)))
    if bound.j == 2:
        growth = row(node(THETA), Root(node(bound.b * (N / 2))))
    roots = row(Root(node(bound.a * TAU)), sign("+"), growth)
    return row(
        Fraction(node(ONE), node((1 - THETA) ** ((bound.p + 1) / 2))),
        Power(Group(roots), Atom("2", "number")),
    )


def _at_beta(writing: Writing, proof: Proof, bound: UpdateBound, name: sp.Expr) -> str:
    """The bound on ψ(β), under (14-c)."""
    beta, b, chain = writing.names.letter("beta"), bound.b, writing.sheet.chain
    if bound.j == 1:
        sentences, place = writing.facts.show(conclusive(proof))
        steps = chain(PSI(beta), "<=", _times(b / 2, beta**2 - 1), "==", b * THETA * beta**2 / 2)
        text = "«sentences» Integrating «place» gives «steps», which yields the bound «name»."
        return writing.say(text, sentences=sentences, place=place, steps=steps, name=name)
    sentences, place = _curvature_at_one(writing, conclusive(proof), b)
    b = b if b.is_Atom else D2PSI(1)
    steps = chain(PSI(beta), "<=", b * (beta - 1) ** 2 / 2, "<=", b * THETA**2 * beta**2 / 2)
    text = r"""«sentences» As $\psi''$ is decreasing and «place», Taylor's theorem gives «steps», which yields
    the bound «name»."""
    return writing.say(text, sentences=sentences, place=place, steps=steps, name=name)


def _curvature_at_one(writing: Writing, proof: Proof, b: sp.Expr) -> Cited:
    """ψ″(1) ≤ b, as a clause."""
    if is_same(writing.basis.subject.meaning(D2PSI(1)), b):
        return Cited("", writing.sheet.inline(Relation(D2PSI(1), "==", b)))
    if not b.free_symbols and not writing.basis.free:
        return Cited("", writing.sheet.inline(Relation(D2PSI(1), "<=", b)))
    sentences, place = writing.facts.show(proof, Relation(D2PSI(1), "<=", b))
    return Cited(sentences, f"{place} holds")


def _by_convexity(writing: Writing, proof: Proof, bound: UpdateBound, name: sp.Expr) -> str:
    """The bound from ψ″ ≥ m, without (14-c)."""
    beta, m, (a, b, j, _) = writing.names.letter("beta"), writing.valued(proof.data["m"]), bound
    convex, upper = writing.facts.show(bound_on(proof, D2PSI(T), ">")), writing.facts.show(conclusive(proof))
    v = writing.names.letter("v")
    norm, Psi_after = sp.sqrt(N) + sp.sqrt(2 * TAU / m), writing.names.function("Psi", beta * v)
    return writing.say(
        _BY_CONVEXITY[int(j)], sentences=convex.sentences + upper.sentences, convex=convex.place,
        place=upper.place, below=Relation(PSI(T), ">=", m * (T - 1) ** 2 / 2),
        above=Relation(PSI(T), "<=", b * (T - 1) ** 2 / 2),
        norm=writing.say(r"$\|v\| \le «norm»$", norm=norm),
        rise=Relation(PSI(beta * T), "<=", PSI(T) + b * THETA * beta**2 * T**2 / 2),
        total=Relation(Psi_after, "<=", TAU + b * THETA * beta**2 * norm**2 / 2),
        roots=Relation(sp.sqrt(PSI(beta * T)), "<=", beta * (sp.sqrt(a * PSI(T)) + THETA * sp.sqrt(b / 2))),
        claim=name if j == 1 else Relation(Psi_after, "<=", name),
    )  # fmt: skip
