"""The values of the parameters at which a family's order may be best, solved from that order.

In F = q²·n^(1/2 + 1/(2q²)), the factor n^(1/(2q²)) is exp(log n/(2q²)). It is bounded as soon as q² ≥ log n,
and q² is then least at q = √(log n). In general, log n stands beside some h(q), in an exponent or a product.
If h comes within cy⁻ᵏ of its limit at an end of the range, the candidate is y = (log n)^(1/k). Here y is q
at ∞, and 1/|q - a| at an open end a.
"""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp

from kernelcheck.formula.symbols import N
from kernelcheck.numeric.exact import differentiate, put, symbols_of
from kernelcheck.numeric.intervals import NotEnclosed
from kernelcheck.proof.asymptotics.expansion import End, dominant_term
from kernelcheck.proof.exact.polynomials import spelling
from kernelcheck.proof.statement import Span
from kernelcheck.proof.tactics.samples import Point

_USUAL = (sp.log(N), sp.log(sp.log(N)), N)  # for an h that is no power, such as 2^-q or 1/log q


def candidates(order: sp.Expr, span: Span, values: Point) -> list[sp.Expr]:
    """For one parameter: its own value, its closed ends, and ties to n. `values` has all the parameters."""
    p = span.variable
    others = {x: value for x, value in values.items() if x != p and N not in symbols_of(value)}
    beside = [put(h, others) for h in sorted(_beside_log_n(order), key=spelling)]
    open_ends = (end for end in span.ends if not (span.is_closed_at(end) or symbols_of(end.point)))
    solved = [tie for end in open_ends for h in beside if symbols_of(h) == {p} for tie in _solved(h, p, end)]
    usual = _USUAL if span.hi == sp.oo or symbols_of(span.hi) else ()
    moving = [_between_ends(span)] if span.depends_on else []
    return list(dict.fromkeys((values[p], *span.closed_ends, *solved, *usual, *moving)))


def _between_ends(span: Span) -> sp.Expr:
    """A value that moves along with ends that depend on other parameters."""
    first, *second = (end for end in span.ends if end.finite)
    return (span.lo + span.hi) / 2 if second else first.point + first.inward


def _beside_log_n(order: sp.Expr) -> set[sp.Expr]:
    """Each h of a power n^h, or of a term h·log n inside a sum."""
    exponents = {power.exp for power in order.atoms(sp.Pow) if power.base == N}
    terms = (term for total in order.atoms(sp.Add) for term in total.args)
    return exponents | {term / sp.log(N) for term in terms if sp.log(N) in sp.Mul.make_args(term)}


def _solved(h: sp.Expr, p: sp.Symbol, end: End) -> Iterator[sp.Expr]:
    """The tie at which h is within O(1/log n) of its limit at this end, if it gets there as a power does."""
    with suppress(NotEnclosed):  # y·dh/dy has the order of h less its limit
        found = dominant_term(differentiate(h, p) * (p - end.point if end.finite else p), p, end)
        if found is None or found.lead.scale.exponents:
            return
        power, *of_logarithms = found.lead.scale.powers
        if power.is_Rational and power < 0 and all(e == 0 for e in of_logarithms):
            y = sp.log(N) ** (-1 / power)
            yield end.point + end.inward / y if end.finite else -end.inward * y
