"""The passages for a kernel that grows faster than t², and so takes the two-sided step.

They follow the rules of `theory/lemmas/steep.py`. The growth term has the degree k = p + 1, and h(t) is
t^(k/2) - 1.
"""

import sympy as sp

from kernelcheck.formula.symbols import D2PSI, DPSI, PSI, TAU, THETA, N, Relation, T
from kernelcheck.proof.statement import ZERO, Span
from kernelcheck.proof.theorem import Proof
from kernelcheck.report.arguments.steps import bound_on, terms
from kernelcheck.report.section.shapes import rises
from kernelcheck.report.section.sheet import listed
from kernelcheck.report.section.writing import Untold, Writing
from kernelcheck.theory.lemmas.steep import curvature_beyond_one
from kernelcheck.theory.lemmas.steps import UpdateBound

_BELOW = r"""«sentences» For $t \ge 1$, convexity gives «tangent». So by «place» the derivative of «square» is
at most «slope», and integrating gives the lower bound."""

_ABOVE = r"""«sentences» The second derivative of «square» is at least «curvature» for $t \ge 1$. Comparing
with «place» and integrating twice gives the upper bound."""

_UPDATE = r"""Let $\beta = 1/\sqrt{1 - \theta}$. By Bernoulli's inequality, «bernoulli». For $t < 1$, the
number $\beta t$ lies between $t$ and $\beta$, so $\psi(\beta t)$ is at most the larger of $\psi(t)$ and
$\psi(\beta)$."""

_LARGE = r"""«sentences» With «place», this shows that «rise» for all $t > 0$, where $z = \max\{t, 1\}$. By
[[growth]], «size». Adding up and using Minkowski's inequality, we get «total», and multiplying out shows that
this is at most «name»."""

_SMALL = r"""Then «split» and «small». So [[growth]] gives «roots» for $t \ge 1$, and hence for all $t > 0$.
By Minkowski's inequality, «claim»."""

_BEYOND = r"""

Now let $t \ge 1$. «sentences» As «power» is convex, «tangent». So «places» give «chain», as claimed."""


def _h(p: sp.Expr, t: sp.Expr = T) -> sp.Expr:
    return t ** ((p + 1) / 2) - 1


def growth(writing: Writing) -> str:
    """The lemma (2m/k²)h² ≤ ψ ≤ (2b/k²)h², if the bound on Ψ₀ rests on it."""
    if not (updates := writing.basis.by_rule("steep_update")):
        return ""
    sheet, m, p = writing.sheet, writing.valued(updates[0].data["m"]), writing.valued(terms(updates[0])[3])
    if any(proof.data["m"] != updates[0].data["m"] for proof in updates):
        raise Untold
    square, k = _h(p) ** 2, p + 1
    sentences, place = writing.facts.show(bound_on(updates[0], DPSI(T), ">"))
    tangent = Relation(_h(p), "<=", k / 2 * (T - 1) * T ** ((p - 1) / 2))
    values = {"tangent": tangent, "square": square, "slope": k**2 * DPSI(T) / (2 * m)}
    argument = sheet.say(_BELOW, sentences=sentences, place=place, **values)
    links: list[sp.Expr | str] = [2 * m * square / k**2, "<=", PSI(T)]
    for proof in [proof for proof in updates if terms(proof)[2] == 2][:1]:
        sentences, place = writing.facts.show(bound_on(proof, D2PSI(T), "<"))
        curvature = k**2 * T ** (p - 1) / 2
        argument += sheet.say(_ABOVE, sentences=sentences, place=place, square=square, curvature=curvature)
        links += ["<=", 2 * terms(proof)[1] * square / k**2]
    text = sheet.say(r"For $t \ge 1$, «bounds».", bounds=sheet.show(sheet.chain(*links)))
    return sheet.statement("lemma", "growth", text, argument)


def varrho_above(writing: Writing, proof: Proof) -> str:
    if not any(update.data["m"] == proof.data["c"] for update in writing.basis.by_rule("steep_update")):
        return f"The upper bound is {writing.facts.show(proof).place}. "
    return writing.say(r"For the upper bound, solve the first inequality of [[growth]] for $t$.")


def opening_of_update(writing: Writing, bound: UpdateBound) -> str:
    beta, k = writing.names.letter("beta"), bound.p + 1
    return writing.say(_UPDATE, bernoulli=Relation(beta**k - 1, "<=", k * THETA * beta**k / 2))


def update(writing: Writing, proof: Proof, bound: UpdateBound, name: sp.Expr) -> str:
    """The proof of one bound on Ψ₀, which has this name."""
    names, m, (a, b, j, p) = writing.names, writing.valued(proof.data["m"]), bound
    beta, z, k = names.letter("beta"), names.letter("z"), p + 1
    after = names.function("Psi", beta * names.letter("v"))
    if j == 1:
        sentences, place = writing.facts.show(bound_on(proof, DPSI(T), "<"))
        total = TAU + b * THETA * beta**k * (sp.sqrt(N) + k * sp.sqrt(TAU / (2 * m))) ** 2 / 2
        return writing.say(
            _LARGE, sentences=sentences, place=place, name=name, total=Relation(after, "<=", total),
            rise=Relation(PSI(beta * T), "<=", PSI(T) + b * THETA * beta**k * z**k / 2),
            size=Relation(z ** (k / 2), "<=", 1 + k * sp.sqrt(PSI(T) / (2 * m))),
        )  # fmt: skip
    half = beta ** (k / 2)
    roots = half * (sp.sqrt(a * PSI(T)) + THETA * sp.sqrt(b / 2))
    h = names.function("h", T).func
    return writing.say("\n\nPut «h».", h=Relation(h(T), "==", _h(p))) + writing.say(
        _SMALL, split=Relation(h(beta * T), "==", half * h(T) + h(beta)),
        small=Relation(h(beta), "<=", k * THETA * half / 2), claim=Relation(after, "<=", name),
        roots=Relation(sp.sqrt(PSI(beta * T)), "<=", roots),
    )  # fmt: skip


def beyond_one(writing: Writing, proof: Proof, G: sp.Expr) -> str:
    """The half of step 2 that is for t ≥ 1, from the theorem of the rule `two_sided_step`."""
    b, m, p = (writing.valued(proof.data[key]) for key in "bmp")
    delta, facts = writing.basis.subject.delta, writing.facts
    sizes = writing.basis.sizes.within(Span(delta, ZERO, lo_closed=True))
    if not rises(G, delta, sizes):
        raise Untold
    cited = [facts.show(bound_on(proof, D2PSI(T), "<")), facts.show(bound_on(proof, DPSI(T), ">"))]
    beyond, places = curvature_beyond_one(delta, b, m, p), [c.place for c in cited]
    if not sizes.at_least(G - beyond):
        places.append(facts.checked(Relation(beyond, "<=", G), [Relation(delta, ">=", ZERO)]))
    name = writing.names.function("G", delta)
    chain = writing.sheet.chain(D2PSI(T), "<=", b * T ** (p - 1), "<=", beyond, "<=", name)
    return writing.say(
        _BEYOND, sentences="".join(c.sentences for c in cited), power=T ** (1 - p), places=listed(places),
        tangent=Relation(T ** (p - 1), "<=", 1 + (p - 1) * (T - 1) * T ** (p - 1)),
        chain=writing.sheet.show(chain),
    )  # fmt: skip
