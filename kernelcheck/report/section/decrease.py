"""Step 5: an inner iteration lowers Ψ by at least Ψ^(1-γ)/Λ.

The decrease is at least δ²/G(δ), and δ ≥ δ₀Ψʳ. Each term of G is a product of powers (k + lδ)ᵉ, and perhaps
of logarithms. Let a be the largest sum of the exponents e in a term. Without logarithms, G(δ) ≤ (δ/δ₀)ᵃG(δ₀)
for δ ≥ δ₀. That gives 1 - γ = r(2 - a) and Λ = G(δ₀)/δ₀². With logarithms, δ²/G(δ) is first shown to
increase, and the logarithms are then taken at Ψ₀."""

from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.numeric.intervals import precision
from kernelcheck.numeric.rounding import round_up
from kernelcheck.proof.statement import ONE, ZERO, Span
from kernelcheck.proof.theorem import Proof
from kernelcheck.report.arguments.forms import tidy
from kernelcheck.report.arguments.steps import terms
from kernelcheck.report.notation.arrange import formula
from kernelcheck.report.notation.tree import Fraction, Group, Node, Root, row
from kernelcheck.report.section.barrier import Barrier
from kernelcheck.report.section.shapes import as_power, collected, is_linear, merged, rises
from kernelcheck.report.section.sheet import listed
from kernelcheck.report.section.sizes import Sizes
from kernelcheck.report.section.writing import Untold, Writing

_WITH_G = r", \text{ in the notation of [[G]]}"
_START = r"By [[decrease]] and [[step2]], the decrease is at least «gain»."

_POWERS = r"""By [[step4]], «delta». By [[G]], «quotient» does not increase with $\delta$. Hence
«scaled», and«limit» «chain», «ending»."""

_LOGARITHMS = r"""«rises» Therefore, by [[step4]], we may replace $\delta$ by «d». As $\Psi \le \Psi_0$, we
then have «logarithms». With «held» held fixed in [[G]], «quotient» does not increase with $\delta$. As
$\Psi \ge 1$, it follows that «chain», as claimed."""

_RISES_BY_HAND = r"""This increases with $\delta$. Indeed, $\log(1 + z) \ge z/(1 + z)$ shows that «slope».
Taking the logarithmic derivative of each term of [[G]], we get «total»."""


class Decrease(NamedTuple):
    """Λ is a formula in the parameters and Ψ₀, which does not fall as Ψ₀ grows."""

    gamma: sp.Expr
    Lambda: sp.Expr
    text: str


class _Term(NamedTuple):
    """A term of G, as constant·Π(k + lδ)ᵉ·Π Lᵉ. Each mapping has the exponent of each base."""

    constant: sp.Expr
    linear: dict[sp.Expr, sp.Expr]
    logarithms: dict[sp.Expr, sp.Expr]


def decrease(writing: Writing, barrier: Barrier, descent: Proof, d: sp.Expr) -> Decrease:
    """`descent` is the theorem of the rule of that name, and δ ≥ d is step 4."""
    try:
        return _by_degrees(writing, barrier, descent, d)
    except Untold:
        if barrier.termwise is not None:  # the result says nothing of that G
            raise
        return _as_checked(writing, descent, d)


def _taken_apart(term: sp.Expr, delta: sp.Symbol, sizes: Sizes) -> _Term:
    """Raises Untold unless every factor is positive and rises with δ."""
    constant, varying = term.as_independent(delta, as_Add=False)
    found = _Term(constant, {}, {})
    for factor in sp.Mul.make_args(varying) if varying != 1 else ():
        base, e = factor.as_base_exp()
        if not (rises(factor, delta, sizes) and (is_linear(base, delta) or base.has(sp.log))):
            raise Untold
        (found.linear if is_linear(base, delta) else found.logarithms)[base] = e
    if not sizes.at_least(constant):
        raise Untold
    return found


def _by_degrees(writing: Writing, barrier: Barrier, descent: Proof, d: sp.Expr) -> Decrease:
    subject, sheet, names = writing.basis.subject, writing.sheet, writing.names
    delta, Psi, Psi0 = subject.delta, subject.Psi, subject.Psi0
    G = merged(barrier.G, delta)
    sizes = writing.basis.sizes.within(Span(delta, ZERO, lo_closed=True))
    if (below := as_power(d, Psi, sizes)) is None:
        raise Untold
    least, r = below
    power = Psi**r
    parts = [_taken_apart(term, delta, sizes) for term in sp.Add.make_args(G)]
    degrees = [sp.factor(sp.Add(*part.linear.values())) for part in parts]
    a = next((a for a in degrees if all(sizes.at_least(sp.factor(a - other)) for other in degrees)), None)
    if a is None or not sizes.at_least(r) or not sizes.at_least(sp.factor(2 - a)):
        raise Untold
    gamma = sp.factor(1 - r * (2 - a))
    if not sizes.range(gamma).above_zero():
        raise Untold

    largest = least * Psi0**r
    at_least = [
        part.constant
        * sp.Mul(*(put(g, {delta: least}) ** e for g, e in part.linear.items()))
        * sp.Mul(*(put(g, {delta: largest}) ** e for g, e in part.logarithms.items()))
        for part in parts
    ]
    total, factor = sp.Add(*at_least), tidy(1 / least**2)
    Lambda = sp.Mul(factor, total, evaluate=factor == 1 or not total.is_Add)
    name, delta0, G_of = names.letter("Lambda"), names.letter("delta0"), names.function("G", delta).func
    gain, argument = (
        Psi ** sp.factor(1 - gamma) / name,
        sheet.say(_START, gain=delta**2 / (writing.slowdown * G_of(delta))),
    )
    lowest, quotient = delta0 * power, Fraction(sheet.node(G_of(delta)), sheet.node(delta**a))
    local: dict[sp.Expr, sp.Expr] = {}
    if any(part.logarithms for part in parts):
        for head, bracket in barrier.brackets.items():
            letter = names.letter(head.func.__name__.replace("L", "omega"))
            local[letter] = put(bracket, {subject.s: 2 * largest})
        values = [
            sheet.chain(sheet.node(w), "==", sheet.node(head.func(2 * largest)))
            for w, head in zip(local, barrier.brackets, strict=True)
        ]
        heads = [head.func(2 * delta) for head in barrier.brackets]
        at_most = [
            sheet.inline(sheet.chain(head.func(2 * lowest), "<=", w))
            for w, head in zip(local, barrier.brackets, strict=True)
        ]
        argument += sheet.say(
            _LOGARITHMS, rises=_why_it_rises(writing, barrier, parts, sizes), quotient=quotient,
            d=sheet.say(r"$«d»$, where $\delta_0 = «least»$", d=lowest, least=_as_root(least)),
            logarithms=listed(at_most) or sheet.say(r"no logarithm above its value for $\Psi = \Psi_0$"),
            held=listed(map(sheet.inline, heads)) or "the logarithms",
            chain=sheet.show(sheet.chain(
                delta**2 / G_of(delta), ">=", lowest**2 / G_of(lowest), ">=", gain
            )),
        )  # fmt: skip
        where = " with " + listed(map(sheet.inline, values)) if values else ""
    else:
        where, op, ending = "", "==", "as claimed"
        if not symbols_of(Lambda):
            with precision():
                rounded, closer = (round_up(constant(Lambda), digits) for digits in (3, 5))
            if rounded != Lambda:
                ending = sheet.say(r"since $G(\delta_0)/\delta_0^2 \approx «value»$", value=closer)
            op, Lambda = "==" if rounded == Lambda else ">=", rounded
        at_delta0 = delta0**2 / G_of(delta0)
        bound = sheet.say(r"$\delta \ge «d»$, where $\delta_0 = «least»$", d=lowest, least=_as_root(least))
        links = [delta**2 / G_of(delta), ">=", _ratio_power(delta, delta0, 2 - a) * at_delta0, ">="]
        argument += sheet.say(
            _POWERS, delta=bound, quotient=quotient, ending=ending,
            limit=sheet.say(", as «a»,", a=sheet.chain(a, "<=", sp.Integer(2))) if symbols_of(a) else "",
            scaled=Relation(G_of(delta), "<=", _ratio_power(delta, delta0, a) * G_of(delta0)),
            chain=sheet.show(sheet.chain(*links, Psi ** sp.factor(1 - gamma) * at_delta0, op, gain)),
        )  # fmt: skip
    right = sheet.node(Lambda, local)
    if symbols_of(Lambda) and total.is_Add:
        inside = sheet.node(collected(total), local)
        right = inside if factor == 1 else row(sheet.node(factor), Group(inside))
    definition = sheet.show(sheet.chain(name, "==", right), label="Lambda")
    return Decrease(
        gamma, Lambda, _lemma(writing, gain, Lambda, definition + "," * bool(where) + where, argument)
    )


def _as_root(f: sp.Expr) -> sp.Expr | Node:
    """√145/10 as √1.45, which is how step 4 has it."""
    return Root(formula(f**2)) if not f.is_Rational and (f**2).is_Rational and (f**2).q > 2 else f


def _ratio_power(delta: sp.Expr, delta0: sp.Expr, e: sp.Expr) -> sp.Expr:
    return (delta / delta0) ** sp.factor(e)


def _lemma(writing: Writing, gain: sp.Expr, Lambda: sp.Expr, definition: str, argument: str) -> str:
    sheet, has_Psi0 = writing.sheet, Lambda.has(writing.basis.subject.Psi0)
    hypothesis = r"1 \le \Psi \le \Psi_0" if has_Psi0 else r"\Psi \ge 1"
    if writing.basis.by_rule("finite_barrier"):
        hypothesis = r"1 \le \Psi \le " + r"\Psi_0 \le " * has_Psi0 + r"\bar\Psi"
    text = sheet.say(
        rf"""Write $\Psi = \Psi(v)$, and let ${hypothesis}$. Then the default step decreases $\Psi$ by at
        least «gain», where «definition».""",
        gain=gain / writing.slowdown,
        definition=definition,
    )
    return sheet.statement("lemma", "step5", text, argument)


def _why_it_rises(writing: Writing, barrier: Barrier, parts: list[_Term], sizes: Sizes) -> str:
    """Why δ²/G(δ) increases.

    For L = 1 + k·log(w) with w linear in δ and w ≥ 1, put u = δw′/w. Then u ≤ 1 and u ≤ log w, so
    δL′/L ≤ ku/(1 + ku) ≤ k/(1 + k).
    """
    delta, s = writing.basis.subject.delta, writing.basis.subject.s
    if len(barrier.brackets) == 1:
        ((head, bracket),) = barrier.brackets.items()
        k, logarithm = (bracket - 1).as_independent(s, as_Add=False)
        is_plain = isinstance(logarithm, sp.log) and not sp.diff(logarithm.args[0], s).has(s)
        share = sp.factor(k / (1 + k))
        degrees = [sp.Add(*p.linear.values()) + share * sp.Add(*p.logarithms.values()) for p in parts]
        own = put(bracket, {s: 2 * delta})
        is_all = all(not tidy(sp.factor(g / own)).has(delta) for p in parts for g in p.logarithms)
        if is_plain and is_all and all(sizes.at_least(sp.factor(2 - degree)) for degree in degrees):
            slope = sp.Function(head.func.__name__ + "′")(s)
            largest = (x for x in degrees if all(sizes.at_least(sp.factor(x - y)) for y in degrees))
            G, dG = (sp.Function(writing.names.letter("G").name + mark)(delta) for mark in ("", "′"))
            two = sp.Integer(2)
            total = writing.sheet.chain(delta * dG / G, "<=", next(largest, two), "<=", two)
            return writing.say(_RISES_BY_HAND, slope=Relation(s * slope, "<=", share * head), total=total)
    if barrier.termwise is not None:
        raise Untold
    return writing.say(r"This increases with $\delta$ by «place».", place=_rises_as_checked(writing))


def _rises_as_checked(writing: Writing) -> str:
    """The premise of `descent` that δ²/G(δ) rises, in the technical lemma."""
    delta = writing.basis.subject.delta
    G, slope = (sp.Function(writing.names.letter("G").name + mark)(delta) for mark in ("", "′"))
    after = writing.say(r"$\text{for } \delta > 0$").strip("$ ") + _WITH_G
    return writing.facts.checked(Relation(delta * slope, "<=", 2 * G), after=after)


def _as_checked(writing: Writing, descent: Proof, d: sp.Expr) -> Decrease:
    """With the constant of the theorem itself, whose last premise is d²/G(d) ≥ Ψ^(1-γ)/Λ."""
    subject, sheet = writing.basis.subject, writing.sheet
    Psi, K, own = subject.Psi, writing.valued(terms(descent)[0]), writing.valued(descent.data["d"])
    power = sp.Add(*(g.as_base_exp()[1] for g in sp.Mul.make_args(K) if g.as_base_exp()[0] == Psi))
    Q, gamma = tidy(Psi**power / K), sp.factor(1 - power)
    sizes = writing.basis.sizes.within(Span(Psi, ONE, lo_closed=True))
    if not (rises(Q, Psi, sizes) and sizes.at_least(power) and sizes.range(gamma).above_zero()):
        raise Untold
    G_of, name = writing.names.function("G", Psi).func, writing.names.letter("Lambda")
    after = writing.say(r"$\text{for } \Psi \ge 1$").strip("$ ") + _WITH_G
    place = writing.facts.checked(Relation(own**2 / G_of(own), ">=", K), after=after)
    source = "[[step4]]" if own == d else "the proof of [[step4]]"
    argument = sheet.say(_START, gain=subject.delta**2 / (writing.slowdown * G_of(subject.delta)))
    argument += sheet.say(
        r"""This increases with $\delta$ by «rises», and «bound» by «source». Now apply «place».""",
        rises=_rises_as_checked(writing), bound=Relation(subject.delta, ">=", own), source=source,
        place=place,
    )  # fmt: skip
    Lambda = put(Q, {Psi: subject.Psi0})
    definition = sheet.show(sheet.chain(name, "==", Lambda), label="Lambda")
    return Decrease(gamma, Lambda, _lemma(writing, Psi**power / name, Lambda, definition, argument))
