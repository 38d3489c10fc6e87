"""Each lemma on kernels: a right use is accepted, and one with a false hypothesis is not."""

from contextlib import nullcontext
from dataclasses import replace
from functools import cache

import pytest
import sympy as sp

from kernelcheck import load_kernel
from kernelcheck.formula.symbols import (
    BIG_PSI as LEVEL,
)
from kernelcheck.formula.symbols import (
    D2PSI,
    DECREASE,
    DELTA,
    PSI,
    PSI0,
    RHO,
    VARRHO,
    N,
    Relation,
    S,
    T,
    X,
)  # fmt: skip
from kernelcheck.numeric.certain import certain
from kernelcheck.proof import theorem
from kernelcheck.proof.definedness import is_defined
from kernelcheck.proof.statement import ONE, ZERO, Definition, Fact, Fails, Span, Statement, WholeDefinition
from kernelcheck.theory.lemmas import inverses, steep, steps
from kernelcheck.theory.lemmas.conditions import in_two_variables
from kernelcheck.theory.lemmas.subject import UP_TO_ONE, definition_of
from kernelcheck.theory.search.prover import KernelProver
from kernelcheck.theory.search.scheme.step8_orders import LARGE_N

R = sp.Rational
LOG, STEEP = "(t^2-1)/2 - log(t)", "t^3 + t^(-3) - 2"  # (14-c) fails for the second
FINITE, MOVED = "(t^2-1)/2 + (exp(10*(1-t))-1)/10", "t^2/2 - log(t)"
A, B, P = sp.symbols("a b p", real=True)
EVEN = (T - 1) ** (2 * P)
LEVELS, VALUES = Span(LEVEL, ONE, sp.oo, True), Span(S, ZERO, sp.oo, True)
TWO, G = sp.S(2), 1 + (1 + 4 * DELTA) ** 2
D = steps.root_bound(ONE, LEVEL)


def on(formula, claim, *spans):
    return Statement(
        Fact(claim) if isinstance(claim, str) else claim, spans, (), definition_of(load_kernel(formula))
    )


def whole(formula, name, least):
    kernel = WholeDefinition(formula, whole=frozenset({P}))
    return Statement(Fact(name), (Span(P, sp.S(least), sp.oo, True),), (), kernel)


def fact(name, *terms):
    return Fact(name, tuple(map(sp.S, terms)))


def descent(K):
    return on(LOG, fact("descent", K, LEVEL), LEVELS)


def gain(K):
    return on(STEEP, fact("gain", K, LEVEL), LEVELS)


def inner(kappa):
    return on(LOG, fact("inner", PSI0 / kappa, PSI0, 1), Span(PSI0, ONE, sp.oo, True)), {
        "kappa": kappa,
        "gamma": ONE,
        "cap": (),
    }


def count(K, Psi0=300):
    return on(LOG, fact("count", 100, R(1, 2), 100, R(1, 10**8), Psi0, K, 34))


def order(F, least=1):
    return on(LOG, fact("large_update", F, least), LARGE_N)


def lower_count(K, formula=LOG):
    return on(formula, fact("lower_count", 100, R(1, 2), 100, R(1, 10**8), K))


def powers(name, *terms, formula=LOG):
    return on(formula, fact(name, *terms, *[0] * (4 - len(terms))))


SLOW, SQUARE = "t - 1 - log(t)", (TWO, ZERO, ZERO, ZERO)  # ψ″ = Θ(ψ′²) at 0 for it, and for LOG
RUN = {"cuts": (R(2), R(5, 2), R(3), R(7, 2))}
SHARP = {"cuts": (R(14), R(20)), "deltas": (R(6), R(7), R(30)), "a": ZERO, "cap": ()}
BY_GROWTH = {"k": ONE, "c": ONE, "e": ONE, "exponential": False}
LOPSIDED = {"curvature": SQUARE, "m": ONE, "M": ONE, "p": ZERO}
UPDATE = (ONE, ONE, ONE)
BY_KAPPA = {"update": UPDATE, "bound": 40 * PSI0, "least": ONE}
SUM = {"cuts": (R(14), R(20)), "cap": ()}
ORDER = {"kappa": R(1, 40), "gamma": ONE, "update": UPDATE, "C": R(80), "cap": ()}
FROM_N = {"K": R(1, 40), "update": UPDATE, "C": R(80)}
TO_T = {"call": RHO(S), "variable": S, "span": UP_TO_ONE}
# STEEP has ψ′ = 3t² - 3t⁻⁴ ≤ 3t², and ψ″ = 6t + 12t⁻⁵ ≤ 18t for t ≥ 1. Its ψ″ is above 9.
BOTH_SIDES = {"G": 18 * (1 + 2 * DELTA) ** R(5, 4), "d": D, "b": R(18), "m": R(3), "p": TWO}
MEAN = {"name": "2.1", "a": A, "b": B}

# rule: the right use, and then the wrong ones. A right use may rest on those before it.
USES = {
    "smooth": [(on(LOG, "smooth"), {}), (on(LOG + " + (t-2)/(t-2) - 1", "smooth"), {})],
    "smooth_with_even_powers": [
        (whole(formula, "smooth", least), {})
        for formula, least in (
            (EVEN, 2),
            (EVEN, 1),  # |u|² is smooth, but the rule is for real p, and |u|^(5/2) has no third derivative
            (EVEN + 1 / (T - 2), 2),
            (EVEN + (T - 1) ** P, 4),
            (sp.log(EVEN), 2),
            (sp.Integral((X - 1) ** (2 * P) / (X - 2), (X, 1, T)), 2),
            (sp.Integral((X - 1) ** (2 * P - 4), (X, 1, T)), 2),
            ((T - 1) ** (-2 * P), 2),
        )
    ],
    "next_whole": [
        (whole(EVEN, "smooth", 1), {"p": P}),
        (whole(EVEN, "smooth", -1), {"p": P}),
        (replace(whole(EVEN, "smooth", 1), kernel=Definition(EVEN)), {"p": P}),
        (whole(T**2 + (P - 2) ** 2 / T, "14-c", 1), {"p": P}),  # ψ‴ = 0 at p = 2
        (whole(EVEN, "smooth", R(3, 2)), {"p": P}),
    ],
    "calls": [
        (on(LOG, is_defined(RHO(S)), VALUES), {"steepest": None}),
        (on(LOG, is_defined(PSI(S)), VALUES), {"steepest": None}),
        (on(FINITE, is_defined(RHO(S)), VALUES), {"steepest": ZERO}),
    ],
    "unfold": [
        (on(LOG, Relation(PSI(T), ">=", ZERO), Span(T, ZERO)), {}),
        (on(LOG, Relation(PSI(T), ">", ZERO), Span(T, ZERO)), {}),
    ],
    "inverse": [
        (on(LOG, Relation(RHO(S), ">=", 1 / (1 + 2 * S)), VALUES), TO_T),
        (
            on(LOG, Relation(RHO(S), ">=", R(1, 2)), VALUES),
            TO_T | {"span": Span(T, R(1, 2), ONE, True, True)},
        ),
        (on(LOG, Relation(RHO(S), "<", ONE), VALUES), TO_T | {"span": Span(T, ZERO, ONE)}),
    ],
    "solution": [
        (on(LOG, Relation(RHO(S), "==", sp.sqrt(1 + S**2) - S), VALUES), {}),
        (on(LOG, Relation(RHO(S), "==", -sp.sqrt(1 + S**2) - S), VALUES), {}),
    ],
    "condition": [(on(LOG, "14-c"), {}), (on(STEEP, "14-c"), {}), (on(MOVED, "11-a"), {})],
    "implied": [(on(LOG, "11-c"), {}), (on(FINITE, "11-c"), {})],
    "falling_ratio": [
        (on(LOG, "14-e"), {"side": 1, "at": None}),
        (on("remark-2.3-row-2", "14-e"), {"side": 1, "at": TWO}),
    ],
    "limits": [
        (on(LOG, "11-c"), {"convex": True}),
        (on(FINITE, "11-c"), {"convex": True}),
        (on("1/t", "11-c"), {"convex": True}),
    ],
    "finite_at_zero": [(on(FINITE, Fails(Fact("11-c"))), {}), (on(LOG, Fails(Fact("11-c"))), {})],
    "violation": [
        (on(STEEP, Fails(Fact("14-c"))), {"claim": 0, "point": (TWO,)}),
        (on("t - 1 + 1/t - 1", Fails(Fact("14-a"))), {"claim": 0, "point": (-ONE,)}),
        (on(LOG, Fails(Fact("14-e"))), {"claim": 0, "point": (TWO, ONE)}),
    ],
    "refutation_refuted": [
        (on(LOG, Fails(Fails(Fact("14-c")))), {}),
        (on(STEEP, Fails(Fails(Fact("14-c")))), {}),
    ],
    "two_variables": [
        (on(LOG, in_two_variables("2.1", A, B), Span(A, ZERO), Span(B, ZERO)), MEAN),
        (on(FINITE, in_two_variables("2.1", A, B), Span(A, ZERO), Span(B, ZERO)), MEAN),
    ],
    "varrho_lower": [
        (on(LOG, inverses.varrho_below(S, M, ONE), VALUES), {"s": S, "M": M, "p": ONE})
        for M in (ONE, R(1, 2))
    ],
    "varrho_upper": [
        (on(LOG, inverses.varrho_above(S, m, ONE), VALUES), {"s": S, "m": m, "p": ONE}) for m in (ONE, TWO)
    ],
    "slope_at_varrho": [
        (
            on(LOG, inverses.slope_above(LEVEL, c, ONE, ONE, ONE), LEVELS),
            {"Psi": LEVEL, "c": c, "m": ONE, "M": ONE, "p": ONE},
        )
        for c in (R(1, 3), TWO)
    ],
    "curvature_falls": [
        (on(LOG, "A"), {"everywhere": False}),
        (on(STEEP, "A"), {"everywhere": False}),
        (on(STEEP, "A"), {"everywhere": True}),
    ],
    "default_step": [(on(LOG, "step"), {}), (on(FINITE, "step"), {})],
    "finite_barrier": [
        (on(FINITE, fact("step", cap, threshold)), {"t0": t0, "t1": t1})
        for cap, threshold, t0, t1 in (
            (100, R(1, 10), R(1, 5), None),
            (1000, R(1, 10), R(1, 5), None),
            (100, R(1, 20), R(1, 5), None),
            (100, R(1, 10), R(1, 10), None),
            (1000, R(1, 10), R(1, 5), R(3, 10)),
            (1000, R(1, 10), R(1, 5), R(1, 100)),
            (1000, R(1, 10), R(1, 5), -ONE),
        )
    ],
    "theorem_4_9": [(on(LOG, fact("proximity", d, LEVEL), LEVELS), {}) for d in (R(1, 2), ONE)],
    "strong_convexity": [
        (on(LOG, fact("proximity", steps.root_bound(m, LEVEL), LEVEL), LEVELS), {"m": m}) for m in (ONE, TWO)
    ],
    "descent": [
        (descent(R(1, 40)), {"G": G, "d": D}),
        (descent(R(1, 10)), {"G": G, "d": D}),
        (descent(R(1, 10)), {"G": 2 + DELTA**2, "d": D}),
    ],
    "lemma_4_7": [(descent(R(1, 21)), {}), (descent(R(1, 19)), {})],
    "at_least": [(descent(R(1, 50)), {"better": R(1, 40)}), (descent(R(1, 10)), {"better": R(1, 40)})],
    "update": [
        (on(LOG, fact("update", 1, 1, 1)), {"m": None}),
        (on(LOG, fact("update", 1, R(1, 2), 1)), {"m": None}),
        (on(LOG, fact("update", 1, 1, 2)), {"m": None}),
        (on(LOG, fact("update", R(1, 2), 1, 1)), {"m": ONE}),
    ],
    "two_sided_step": [
        (gain(R(1, 200)), BOTH_SIDES),
        (gain(ONE), BOTH_SIDES),
        (gain(R(1, 200)), BOTH_SIDES | {"b": R(17)}),
        (gain(R(1, 200)), BOTH_SIDES | {"m": R(4)}),
        (gain(R(1, 200)), BOTH_SIDES | {"p": ONE}),
        (gain(R(1, 200)), BOTH_SIDES | {"m": R(1, 10)}),  # G is then below the bound beyond 1
        (gain(R(1, 10**6)), BOTH_SIDES | {"G": BOTH_SIDES["G"] + 1000 / (1 + DELTA)}),  # which falls at first
    ],
    "steep_varrho": [
        (on(STEEP, bound(S, c, p), VALUES), {"s": S, "c": c, "p": p, "upper": upper})
        for bound, c, p, upper in (
            (steep.steep_varrho_above, R(3), TWO, True),
            (steep.steep_varrho_above, R(4), TWO, True),
            (steep.steep_varrho_above, R(3), R(3), True),
            (steep.steep_varrho_above, R(3), R(1, 2), True),
            (steep.steep_varrho_above, R(3), TWO, False),
            (inverses.varrho_below, TWO, TWO, False),
        )
    ],
    "steep_update": [
        (on(STEEP, fact("update", *terms)), {"m": R(3)})
        for terms in (
            (R(9, 4), 3, 1, 2),
            (2, 3, 1, 2),
            (9, 2, 1, 2),
            (9, 3, 1, 1),
            (5, 18, 2, 2),
            (9, 17, 2, 2),
        )
    ],
    "worst_vector": [
        (
            on(LOG, Relation(DECREASE(LEVEL), ">=", K), LEVELS),
            {"name": "descent", "terms": (R(1, 40), LEVEL), "cap": ()},
        )
        for K in (R(1, 40), R(1, 10))
    ],
    "lemma_5_1": [inner(R(1, 40)), inner(R(1, 10))],
    "count_by_kappa": [
        (count(18000, 450), BY_KAPPA),
        (count(1000, 450), BY_KAPPA),
        (count(18000, 200), BY_KAPPA),
    ],
    "riemann_sum": [
        (count(4000), SUM),
        (count(3000), SUM),
        (count(4000, 280), SUM),
        (count(2000), SUM | {"cuts": (R(20),)}),
    ],
    "order": [
        (order(N), ORDER),
        (order(-N), ORDER | {"C": R(-90)}),
        (order(sp.sqrt(N)), ORDER),
        (order(sp.sqrt(N)), ORDER | {"C": 80 * sp.sqrt(N)}),
    ],
    "order_from_n": [(order(N, N), FROM_N), (order(sp.sqrt(N), N), FROM_N), (order(N), FROM_N)],
    "at_most": [
        (order(N**2), {"better": N, "C": ONE}),
        (order(ONE), {"better": N, "C": ONE}),
        (order(ONE), {"better": N, "C": N}),
    ],
    "requirement_met": [
        (order(N**3), {"cap": N**2, "update": UPDATE}),
        (order(N**3), {"cap": N, "update": UPDATE}),
    ],
    "uniform_run": [
        (lower_count(10000), RUN),
        (lower_count(48503), RUN),  # the run takes 48,502
        (lower_count(10000), {"cuts": RUN["cuts"][1:]}),
        (lower_count(10000), {"cuts": RUN["cuts"][:2]}),
        (lower_count(1, STEEP), {"cuts": (ONE, R(5))}),
    ],
    "sharp_sum": [
        (count(4000), SHARP),
        (count(1400), SHARP),  # the run takes 1,426 in an outer iteration
        (count(4000, 280), SHARP),
        (count(4000), SHARP | {"cuts": (R(20),)}),
        (count(4000), SHARP | {"deltas": (R(7), R(6))}),
    ],
    "no_kernel_is_faster": [(on(formula, "lower_for_all"), {}) for formula in (LOG, STEEP, FINITE)],
    "steep_for_all": [
        (on(LOG, fact("lower_tied", F * sp.sqrt(N)), LARGE_N), {"B": B, "c": c})
        for F, B, c in ((ONE, ONE, ONE), (N, ONE, ONE), (N, N, ONE), (R(9), R(9), ONE), (ONE, ONE, TWO))
    ],
    "curvature_near_zero": [
        (powers("curvature", *terms), {"c": c, "edge": R(1, 2)})
        for terms, c in (((2,), ONE), ((3,), ONE), ((2, 1), ONE), ((3,), ZERO), ((3,), T))
    ],
    "curvature_by_growth": [
        (powers("curvature", 2, formula=SLOW), BY_GROWTH),
        (powers("curvature", 3), BY_GROWTH),
        (powers("curvature", 3), BY_GROWTH | {"e": R(1, 2)}),
        (powers("curvature", 3), BY_GROWTH | {"k": TWO}),
        (powers("curvature", 2, formula="(t^2-1)/2 + exp(1/t - 1) - 1"), BY_GROWTH),
    ],
    "uniform_run_order": [
        (powers("lower_uniform", 1), {"curvature": SQUARE}),
        (powers("lower_uniform", 2), {"curvature": SQUARE}),
        (powers("lower_uniform", 2), {"curvature": (R(4), ZERO, ZERO, ZERO)}),
    ],
    "lopsided_run_order": [
        (powers("lower_lopsided", 1, formula=SLOW), LOPSIDED),
        (powers("lower_lopsided", 2, formula=SLOW), LOPSIDED),
        (powers("lower_lopsided", 1), LOPSIDED),
        (powers("lower_lopsided", 1, formula=SLOW), LOPSIDED | {"p": R(1, 2)}),
    ],
}


@cache
@certain()
def search():
    """With the theorem of every right use."""
    found = KernelProver(0.3)
    for name, ((goal, data), *_) in USES.items():
        if name == "requirement_met":  # the order with either cap is taken as known
            for cap in (N, N**2):
                found.by("sampled", on(LOG, fact("large_update", N**3, 1, cap), LARGE_N))
        if name == "two_sided_step":
            assert found.by("strong_convexity", on(STEEP, fact("proximity", D, LEVEL), LEVELS), m=ONE)
        assert found.fresh().by(name, goal, **data), name
    return found


@pytest.mark.parametrize("name", USES)
@certain()
def test_a_false_hypothesis_is_rejected(name):
    wrong = enumerate(USES[name][1:], 1)
    assert [i for i, (goal, data) in wrong if search().fresh().by(name, goal, **data)] == []


def test_every_lemma_is_listed():
    assert {name for name, rule in theorem._RULES.items() if ".lemmas." in rule.__module__} == set(USES)


@certain()
def test_a_gain_counts_only_for_the_two_sided_step():
    goal = on(STEEP, fact("inner", 200 * PSI0, PSI0, 1), Span(PSI0, ONE, sp.oo, True))
    data = {"kappa": R(1, 200), "gamma": ONE, "cap": ()}
    assert search().fresh().by("lemma_5_1", goal, **data, two_sided=True)
    assert not search().fresh().by("lemma_5_1", goal, **data)


@pytest.mark.parametrize(("most", "holds"), [(R(3), True), (sp.oo, False)])
def test_an_order_needs_a_bound_on_the_degree_of_growth(most, holds):
    p = sp.Symbol("p", real=True)
    kernel = Definition((T ** (p + 1) - 1) / (p + 1) - sp.log(T))
    goal = Statement(fact("large_update", N * p**2, 1), (LARGE_N, Span(p, ONE, most)), (), kernel)
    with nullcontext() if holds else pytest.raises(theorem.Rejected, match="no bound"):
        assert theorem.needs("order", goal, **ORDER | {"update": (p**2, ONE, ONE, p), "two_sided": True})


@pytest.mark.parametrize("one", [ONE, RHO(0), VARRHO(0), PSI(2) - 1])
def test_a_power_of_zero_is_not_dropped_where_its_exponent_may_be_zero(one):
    goal = whole(EVEN + (T - 1) ** (2 * P - 2), "smooth", 2).that(
        Relation(D2PSI(one), "==", ZERO)
    )  # 2 at p = 2
    with pytest.raises(theorem.Rejected, match="power of 0"):
        theorem.needs("unfold", goal)


def test_only_a_parameter_of_the_kernel_is_taken_for_whole():
    goal = Statement(
        fact("descent", 1, LEVEL), (LEVELS,), (), WholeDefinition(T**2, whole=frozenset({LEVEL}))
    )
    with pytest.raises(theorem.Rejected, match="no whole number"):
        theorem.needs("next_whole", goal, p=LEVEL)


def test_a_witness_between_the_whole_numbers_is_rejected():
    fails = Fails(Relation((P - 1) * (P - 2), "<", ZERO), (Span(P, ONE, TWO, True, True),))
    goal = Statement(fails, kernel=WholeDefinition(EVEN, whole=frozenset({P})))
    assert theorem.needs("witness", goal, point=(TWO,))
    with pytest.raises(theorem.Rejected, match="whole number"):
        theorem.needs("witness", goal, point=(R(3, 2),))


def test_the_constants_of_a_count_may_not_hold_its_own_n():
    goal = replace(count(21, 1), domain=(Span.at(N, ONE),))
    with pytest.raises(theorem.Rejected, match="other variables"):
        theorem.needs("count_by_kappa", goal, **BY_KAPPA | {"update": (ONE, N**-2, ONE)})


def test_a_kernel_whose_integral_does_not_end_at_t_has_no_antiderivative():
    slope = Definition(sp.Integral(1 + X, (X, 1, T**2)), 1)
    with pytest.raises(theorem.Rejected):
        theorem.needs("unfold", Statement(Relation(PSI(2), ">=", sp.S(5)), kernel=slope))


@certain()
def test_a_descent_from_a_threshold_on_serves_only_below_that_threshold_s_cap():
    formula, threshold, K = "2*(t^(3/2)-1)/3 + (exp(12*(1-t))-1)/12", R(1, 10), R(1, 1000)
    found, data = KernelProver(0.3), {"G": 50 * DELTA + 25, "d": R(1, 4)}
    assert found.by("theorem_4_9", on(formula, fact("proximity", data["d"], LEVEL), LEVELS))
    assert not found.fresh().by("descent", on(formula, fact("descent", K, LEVEL), LEVELS), **data)
    assert found.fresh().by("descent", on(formula, fact("descent", K, LEVEL, threshold), LEVELS), **data)
    for least, local, holds in ((threshold, True, True), (threshold, False, False), (R(1, 11), True, False)):
        cap = (sp.S(100), least)
        assert found.fresh().by("finite_barrier", on(formula, Fact("step", cap)), t0=R(1, 5))
        goal = on(formula, fact("inner", PSI0 / K, PSI0, 1), Span(PSI0, ONE, cap[0], True, True))
        assert bool(found.fresh().by("lemma_5_1", goal, kappa=K, gamma=ONE, cap=cap, local=local)) is holds
        goal = on(formula, Relation(DECREASE(LEVEL), ">=", K), Span(LEVEL, ONE, cap[0], True, True))
        worst = found.fresh().by("worst_vector", goal, name="descent", terms=(K, LEVEL, threshold), cap=cap)
        assert bool(worst) is (least == threshold)
