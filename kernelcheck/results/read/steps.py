"""Reads the reported formulas, orders and counts off the theorems. An analysis and `verify` both do so."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from kernelcheck.formula.symbols import D2PSI, DECREASE, DPSI, EPSILON, RHO, TAU, THETA, VARRHO, N, Relation
from kernelcheck.numeric.exact import symbols_of
from kernelcheck.numeric.intervals import precision
from kernelcheck.numeric.rounding import round_up
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.statement import ONE, ZERO, Domain, Fact, Span, Statement
from kernelcheck.proof.theorem import Theorem, require
from kernelcheck.results.parts import Bound, Family, FiniteBarrier, Lemma, Scheme
from kernelcheck.results.read.verdicts import hypotheses, status_of, verdict_of
from kernelcheck.support.frozen import FrozenMap
from kernelcheck.theory.goals.orders import OUTER, Order
from kernelcheck.theory.lemmas.counts import Setting, decrease_of
from kernelcheck.theory.lemmas.steps import AFTER_UPDATE, SETTINGS, Cap
from kernelcheck.theory.lemmas.subject import Subject

FORMULAS_OF_STEP = {
    1: ("rho_lower",), 2: ("decrease_lower",), 3: ("varrho_lower", "varrho_upper"), 4: ("delta_lower",),
    5: ("gamma", "kappa"), 6: ("psi0",), 7: ("total",),
}  # fmt: skip
_ROUNDED = sp.Rational(998, 1000)  # an end is rounded down to four digits
ITERATIONS = sp.Symbol("iterations", real=True)
_TITLES = {
    1: "The inverse of -ψ′/2", 2: "The decrease at the default step", 3: "The inverse of ψ",
    4: "δ in terms of Ψ", 5: "κ and γ", 6: "Ψ₀, after a μ-update", 7: "The total",
}  # fmt: skip


def terms_of(theorem: Theorem, *names: str) -> tuple[sp.Expr, ...]:
    claim = theorem.statement.claim
    require(isinstance(claim, Fact) and claim.name in names, f"a proof is not of {' or '.join(names)}")
    assert isinstance(claim, Fact)
    return claim.terms


def scheme_of(
    theorems: Sequence[Theorem],
    subject: Subject,
    least: sp.Expr,
    handicap: sp.Expr,
    why: str,
    cap: Cap | None,
) -> Scheme:
    """From the theorems of steps 1 to 7, which must hold on the subject's whole domain of parameters.

    `cap` is a finite barrier's. It is None if a family's is not known, as its step 7 is missing.
    """
    found: dict[str, Any] = {name: None for names in FORMULAS_OF_STEP.values() for name in names}
    lemmas, descents = [], []
    ends: dict[int, Relation] = {}  # of a finite barrier's steps
    for theorem in theorems:
        statement = theorem.statement
        step, relation, formulas = _read(theorem, subject, least, handicap)
        own = _own_spans(step, statement, subject, least, cap)
        if step == 6 and found["psi0"] is not None:
            formulas = {"psi0": sp.Min(found["psi0"], formulas["psi0"], evaluate=False)}
        found |= formulas
        descents += [theorem] * (step == 5)
        if own[0].hi != sp.oo:
            ends[step] = Relation(own[0].variable, "<=", own[0].hi)
        given = hypotheses(replace(statement, domain=(*subject.goal.domain, *own)))
        extra = (Relation(TAU, ">=", least), Relation(EPSILON, "<=", N)) if step == 7 else ()
        lemmas.append(
            Lemma(step, _title(step, theorem, descents), (relation,), (*given, *extra), verdict_of(theorem))
        )
    missing = FrozenMap((name, why) for name, formula in found.items() if formula is None)
    status = "unknown" if missing else status_of(theorems)
    kappa_delta = _kappa_delta(found["kappa"], found["gamma"], descents, subject)
    # The bound on Ψ₀ says how far the other steps reach. So does the threshold of a kernel at its values.
    at_values = all(span.is_point for span in subject.goal.domain)
    given = (*hypotheses(subject.goal), *([ends[7]] if 7 in ends else () if at_values else ends.values()))
    return Scheme(
        **found,
        kappa_delta=kappa_delta,
        psi_min=least,
        lemmas=tuple(lemmas),
        reasons=missing,
        status=status,
        given=given,
    )


def _own_spans(step: int, statement: Statement, subject: Subject, least: sp.Expr, cap: Cap | None) -> Domain:
    """The step's variables, on all that its formula is reported for. Only a finite barrier bounds them."""
    variable = {1: subject.s, 2: subject.delta, 3: subject.s, 7: subject.Psi0}.get(step, subject.Psi)
    own: Domain = SETTINGS
    if step != 6:
        span = statement.span(variable)
        lo = span.lo if step == 5 else least if step > 3 else ZERO  # κ is read off step 7
        hi = span.hi if cap != () and step in (1, 2, 5, 7) else sp.oo
        if hi != sp.oo and cap is not None:  # up to t*, or to the cap
            needed = cap[0] if step > 2 else subject.meaning(-DPSI(cap[1]) / (2 * step))
            reached = hi == needed or sign(hi - needed * _ROUNDED) == 1
            require(reached, f"step {step} stops short of the finite barrier's cap")
        own = (Span(variable, lo, hi, True, hi != sp.oo),)
    meant = Statement(statement.claim, (*subject.goal.domain, *own), (), subject.definition)
    require(statement.implies(meant) and statement.kernel, f"step {step} has other hypotheses")
    return own


def _read(
    theorem: Theorem, subject: Subject, least: sp.Expr, handicap: sp.Expr
) -> tuple[int, Relation, dict[str, sp.Expr]]:
    claim, s, delta, Psi = theorem.statement.claim, subject.s, subject.delta, subject.Psi
    if isinstance(claim, Fact):
        inner, Psi0, tau = terms_of(theorem, "inner")
        require(theorem.rule == "lemma_5_1" and (Psi0, tau) == (subject.Psi0, least), "κ holds elsewhere")
        require(theorem.statement.span(Psi0).lo == least, "κ holds elsewhere")
        total = (1 + 2 * handicap) * inner * (1 + sp.log(N / EPSILON) / THETA)
        return (
            7,
            Relation(ITERATIONS, "<=", total),
            {"total": total, "kappa": theorem.data["kappa"], "gamma": theorem.data["gamma"]},
        )
    assert isinstance(claim, Relation)
    shapes: Mapping[tuple[sp.Expr, str], tuple[int, tuple[str, ...]]] = {
        (RHO(s), ">="): (1, ("rho_lower",)), (RHO(s), "=="): (1, ("rho_lower",)),
        (D2PSI(RHO(2 * delta)), "<="): (2, ("decrease_lower",)),
        (VARRHO(s), ">="): (3, ("varrho_lower",)), (VARRHO(s), "<="): (3, ("varrho_upper",)),
        (VARRHO(s), "=="): (3, FORMULAS_OF_STEP[3]), (DPSI(VARRHO(Psi)) / 2, ">="): (4, ("delta_lower",)),
        (DECREASE(Psi), ">="): (5, ()), (AFTER_UPDATE, "<="): (6, ("psi0",)),
    }  # fmt: skip
    require((claim.lhs, claim.op) in shapes, "a lemma is none of the steps")
    step, names = shapes[claim.lhs, claim.op]
    return step, claim, dict.fromkeys(names, delta**2 / claim.rhs if step == 2 else claim.rhs)


def _title(step: int, theorem: Theorem, descents: list[Theorem]) -> str:
    if step == 6:
        return (
            f"{_TITLES[6]} ({'for large updates' if theorem.data['terms'][2] == 1 else 'for small updates'})"
        )
    if step != 5 or theorem is descents[0]:
        return _TITLES[step]
    same = theorem.statement.domain[-1].lo == descents[0].statement.domain[-1].lo
    return "κ, sharpened" if same else "κ where Ψ ensures δ ≥ 1"


def _kappa_delta(
    kappa: sp.Expr | None, gamma: sp.Expr, descents: list[Theorem], subject: Subject
) -> sp.Expr | None:
    """The last bound on D is the one for δ ≥ 1, where that has a constant of its own."""
    if (
        kappa is None
        or not descents
        or descents[-1].statement.domain[-1].lo == descents[0].statement.domain[-1].lo
    ):
        return kappa
    assert isinstance(claim := descents[-1].statement.claim, Relation)
    better, shape = claim.rhs.as_independent(subject.Psi, as_Add=False)
    with precision():
        decrease, start = decrease_of(subject.kernel), descents[-1].statement.span(subject.Psi).lo
        slope = decrease.dpsi.ball(decrease.varrho.at(start).hi)
        base, power = (subject.Psi, ZERO) if shape == 1 else shape.as_base_exp()
        same = base == subject.Psi and sign(power + gamma - 1) == 0  # an irrational γ has many spellings
        require(slope < 2.01 and same, "the last κ is not for δ ≥ 1")
    return better


def bound_of(theorems: Sequence[Theorem], handicap: sp.Expr = sp.S.Zero) -> Bound:
    """From the count, and perhaps the coarser one by κ and γ. A handicap that is a symbol is left out."""
    factor = ONE if symbols_of(handicap) else 1 + 2 * handicap
    (n, theta, tau, epsilon, psi0, _, outer), last = terms_of(theorems[0], "count"), theorems[-1]
    require(
        terms_of(last, "count")[:4] == (n, theta, tau, epsilon), "the two counts are for different settings"
    )
    inner, coarse = (
        int(sp.ceiling(factor * terms_of(theorem, "count")[5])) for theorem in (theorems[0], last)
    )
    figures = (float(theta), float(tau), float(epsilon), float(psi0), inner, int(outer), inner * int(outer))
    bound = Bound(int(n), *figures, status_of(theorems), proofs=tuple(theorems))
    by_kappa = last.rule == "count_by_kappa"
    return replace(bound, inner_by_kappa=coarse, total_by_kappa=coarse * int(outer)) if by_kappa else bound


def order_of(theorem: Theorem, name: str) -> Order:
    F = terms_of(theorem, name)[0]
    order = Order.of(F * OUTER)
    require(order is not None, "the bound is no order in n")
    assert order is not None
    return order


def is_for_large_n(statement: Statement) -> bool:
    """The span of n is the one hypothesis of an order that is not printed, so it must hold every large n."""
    return bool(statement.span(N).lo.is_Rational) and statement.span(N).hi == sp.oo


def order_given(theorems: Sequence[Theorem]) -> tuple[Relation, ...]:
    """What these orders assume of the parameters, of τ and of Ψ₀."""
    return tuple(dict.fromkeys(r for theorem in theorems for r in _order_given(theorem.statement)))


def _order_given(statement: Statement) -> Iterator[Relation]:
    assert isinstance(statement.claim, Fact)
    _, least, *cap = statement.claim.terms
    yield from hypotheses(
        replace(statement, domain=tuple(span for span in statement.domain if span.variable != N))
    )
    yield from [Relation(TAU, ">=", least)] * (least != 1)
    yield from (Relation(Subject(statement).Psi0, "<=", most) for most in cap)


def family_of(large: Theorem, small: Theorem) -> Family:
    formulas = terms_of(large, "large_update")[0] * OUTER, terms_of(small, "small_update")[0] * OUTER
    return Family(*formulas, verdict_of(large, small), order_given([large, small]))


def requirement_of(step: Theorem, setting: Setting, counts: Sequence[Theorem]) -> FiniteBarrier:
    """From the fact `step(cap, t*)`, and a count at each other value of a parameter that would meet it."""
    (cap, threshold), subject = terms_of(step, "step"), Subject(step.statement)
    with precision(setting.bits):
        psi0 = round_up(decrease_of(subject.kernel).psi0(setting) * (1 + 1e-15), 6)
    needs: dict[str, sp.Expr] = {}
    for count in (count for count in counts if not count.assumptions):
        values = Subject(count.statement).values
        meant = Statement(
            count.statement.claim, tuple(map(Span.at, values, values.values())), (), subject.definition
        )
        numbers = all(sign(value) is not None for value in values.values())
        same = terms_of(count, "count")[:4] == tuple(setting) and count.statement.implies(meant)
        require(same and numbers, "a count is for another setting, or has other hypotheses")
        needs |= {p.name: value for p, value in values.items() if value != subject.values[p]}
    met = bool(psi0 <= cap)
    return FiniteBarrier(
        threshold, min(float(cap), 1e308), float(psi0), met, FrozenMap(needs), verdict_of(step), tuple(counts)
    )
