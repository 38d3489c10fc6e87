"""Step 3: a lower and an upper bound on ϱ(s), where ϱ inverts ψ on [1, ∞)."""

from collections.abc import Iterator

import sympy as sp

from kernelcheck.formula.symbols import VARRHO, Relation, T
from kernelcheck.proof.statement import ZERO, Span, positive
from kernelcheck.proof.tactics.best_constant import least_constant
from kernelcheck.proof.tactics.estimates import NoBound
from kernelcheck.proof.tactics.search import Result, Search
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.lemmas.inverses import varrho_above, varrho_below
from kernelcheck.theory.lemmas.steep import steep_varrho_above
from kernelcheck.theory.lemmas.subject import FROM_ONE
from kernelcheck.theory.search.scheme.groundwork import Groundwork
from kernelcheck.theory.search.scheme.growth import as_power, logarithms
from kernelcheck.theory.search.scheme.inverses import solved


def bound_varrho(groundwork: Groundwork) -> Iterator[Theorem]:
    """ϱ exactly, or else a lower and then an upper bound: from the growth term, or fitted."""
    s = groundwork.subject.s
    span = Span(s, ZERO, sp.oo, True)
    if (exact := solved(groundwork, VARRHO, span)) is not None:
        yield exact
    elif (growth := groundwork.growth) is not None and groundwork.two_sided:
        m, M, p = growth.m, growth.M, growth.p
        yield groundwork.by("steep_varrho", varrho_below(s, M, p), span, s=s, c=M, p=p, upper=False)
        yield groundwork.by("steep_varrho", steep_varrho_above(s, m, p), span, s=s, c=m, p=p, upper=True)
    elif growth is not None:
        m, M, p = growth.m, growth.M, growth.p
        yield groundwork.by("varrho_lower", varrho_below(s, M, p), span, s=s, M=M, p=p)
        yield groundwork.by("varrho_upper", varrho_above(s, m, p), span, s=s, m=m, p=p)
    else:
        yield from _fitted(groundwork, span)


def _fitted(groundwork: Groundwork, span: Span) -> Iterator[Theorem]:
    """Fits (1 + G(s)/C)ᵃ ≤ ϱ(s) ≤ 1 + C·rise(s), for a growth term that is no power, such as t·log t."""
    if groundwork.free or (powers := groundwork.asymptotics.varrho) is None:
        raise NoBound("ψ′ is not shown to grow as a power of t, at most the first")
    s, psi = span.variable, groundwork.kernel.psi
    a, G = as_power(powers, s)
    rise = sp.sqrt(s) + s**a * logarithms(s, powers)  # ϱ(s) - 1 is of the order √s near 0
    chain = groundwork.chain(span, FROM_ONE, given=(Relation(s, "==", psi),))
    root = T ** (1 / a)

    def from_below(search: Search, C: sp.Expr) -> Result:
        return search.prove(chain.context.that(positive(root - 1 - G / C, False)))

    def from_above(search: Search, C: sp.Expr) -> Result:
        return search.prove(chain.context.that(Relation(T, "<=", 1 + C * rise)))

    def conclude(claim: Relation) -> Theorem:
        return groundwork.by("inverse", claim, span, call=VARRHO(s), variable=s, span=FROM_ONE)

    below = least_constant(groundwork.search, G.xreplace({s: psi}), root - 1, FROM_ONE, from_below, -1)
    if below is not None:
        base = 1 + G / below.constant
        chain.monotone(base**a, T, "Pow", (base, root), (a, a))
        yield conclude(Relation(VARRHO(s), ">=", base**a))
    above = least_constant(groundwork.search, T - 1, rise.xreplace({s: psi}), FROM_ONE, from_above)
    if above is not None:
        yield conclude(Relation(VARRHO(s), "<=", 1 + above.constant * rise))
