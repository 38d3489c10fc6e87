"""Step 3: a lower and an upper bound on ϱ(s), where ϱ inverts ψ on [1, ∞)."""

from collections.abc import Iterator

import sympy as sp

from kernelcheck.formula.symbols import VARRHO, Relation, T
from kernelcheck.proof.statement import ZERO, Span, positive
from kernelcheck.proof.tactics.best_constant import least_constant
from kernelcheck.proof.tactics.estimates import NoBound
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.lemmas.inverses import varrho_above, varrho_below
from kernelcheck.theory.lemmas.subject import FROM_ONE
from kernelcheck.theory.search.scheme.groundwork import Groundwork
from kernelcheck.theory.search.scheme.growth import as_power, logarithms
from kernelcheck.theory.search.scheme.inverses import solved


def bound_varrho(groundwork: Groundwork) -> Iterator[Theorem]:
    s = groundwork.subject.s
    span = Span(s, ZERO, sp.oo, True)
    if (exact := solved(groundwork, VARRHO, span)) is not None:
        yield exact
    elif (growth := groundwork.growth) is not None:
        yield groundwork.by(
            "varrho_lower", varrho_below(s, growth.M, growth.p), span, s=s, M=growth.M, p=growth.p
        )
        yield groundwork.by(
            "varrho_upper", varrho_above(s, growth.m, growth.p), span, s=s, m=growth.m, p=growth.p
        )
    else:
        yield from _fitted(groundwork, span)


def _fitted(groundwork: Groundwork, span: Span) -> Iterator[Theorem]:
    """For a growth term that is no power of t, such as t·log t."""
    if groundwork.free or (powers := groundwork.asymptotics.varrho) is None:
        raise NoBound("ψ′ is not shown to grow as a power of t, at most the first")
    s, psi = span.variable, groundwork.kernel.psi
    a, G = as_power(powers, s)
    rise = sp.sqrt(s) + s**a * logarithms(s, powers)  # ϱ(s) - 1 is of the order √s near 0
    chain = groundwork.chain(span, FROM_ONE, given=(Relation(s, "==", psi),))
    room = chain.context.that

    def conclude(claim: Relation) -> Theorem:
        return groundwork.by("inverse", claim, span, call=VARRHO(s), variable=s, span=FROM_ONE)

    below = least_constant(
        groundwork.search, G.xreplace({s: psi}), T ** (1 / a) - 1, FROM_ONE,
        lambda search, C: search.prove(room(positive(T ** (1 / a) - 1 - G / C, False))), -1,
    )  # fmt: skip
    if below is not None:
        base = 1 + G / below.constant
        chain.monotone(base**a, T, "Pow", (base, T ** (1 / a)), (a, a))
        yield conclude(Relation(VARRHO(s), ">=", base**a))
    above = least_constant(
        groundwork.search, T - 1, rise.xreplace({s: psi}), FROM_ONE,
        lambda search, C: search.prove(room(Relation(T, "<=", 1 + C * rise))),
    )  # fmt: skip
    if above is not None:
        yield conclude(Relation(VARRHO(s), "<=", 1 + above.constant * rise))
