"""Proofs that an expression is defined, real and smooth."""

from collections.abc import Callable
from dataclasses import replace
from itertools import chain

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.frozen import FrozenMap
from kernelcheck.numeric.exact import value_at
from kernelcheck.numeric.inverse import Along
from kernelcheck.proof.algebra import is_zero
from kernelcheck.proof.domain import Obligation, obligations
from kernelcheck.proof.members import Ranges
from kernelcheck.proof.signs import sign
from kernelcheck.proof.span import Span
from kernelcheck.proof.verdict import Step, Verdict, conjunction
from kernelcheck.proof.witness import sign_at
from kernelcheck.proof.wording import shown

UNDEFINED = (sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I)


class Smoothness:
    """Hands each obligation of an expression back to the prover, as `positive`."""

    def __init__(self, positive: Callable[[sp.Expr, Span, Ranges, bool, int], Verdict]) -> None:
        self._positive = positive

    def on(self, f: sp.Expr, span: Span, ranges: Ranges) -> Verdict:
        if f.has(*UNDEFINED):
            return Verdict(
                "refuted", "it is not a real number", FrozenMap({span.variable.name: span.middle()})
            )
        needs = (self._meets(o, span, ranges) for o in obligations(f))
        inside = (
            self._integrable(g, span, ranges) for g in sorted(f.atoms(sp.Integral), key=sp.default_sort_key)
        )
        return conjunction(chain(inside, needs))

    def _integrable(self, g: sp.Integral, span: Span, ranges: Ranges) -> Verdict:
        x, _, upper = g.limits[0]
        if upper.has(Along) or not (span.variable.is_positive and upper == span.variable):
            return self.on(g.function, Span(x, sp.S.Zero), ranges)
        # Only the stretch between 1 and the span counts, under the span's own name for the variable.
        below = span.lo if sign(span.lo - 1) == -1 else sp.S.One
        above = span.hi if span.hi == sp.oo or sign(span.hi - 1) == 1 else sp.S.One
        stretch = Span(
            span.variable, below, above, below == 1 or span.lo_closed, above == 1 or span.hi_closed
        )
        return self.on(g.function.xreplace({x: span.variable}), stretch, ranges)

    def _meets(self, o: Obligation, span: Span, ranges: Ranges) -> Verdict:
        g, x = o.expression, span.variable
        if g.is_Rational and g > 0 or (g == x and span.lo == 0 and not span.lo_closed):
            return Verdict("proved", "nothing to prove")
        values = {p.variable: p.middle() for p in ranges}
        side = (sign_at(g.xreplace(values), x, span.middle(), hard=True) or 1) if o.need == "nonzero" else 1
        verdict = self._positive(side * g, span, ranges, True, 0 if x in g.free_symbols else 1)
        claim = shown(Relation(side * g, ">", sp.S.Zero))
        if verdict.refuted:
            kind = "is 0 or changes sign" if o.need == "nonzero" else "is not positive"
            return replace(
                verdict,
                method=f"{g} {kind}, so {o.source} is not defined, real and smooth",
                steps=(Step("This fails:", (Relation(side * g, ">", sp.S.Zero),)),),
            )
        return verdict.under("It is defined, as" if claim else "It is defined.", *claim)

    def defined_at(self, f: sp.Expr, x: sp.Symbol, point: sp.Expr, ranges: Ranges) -> bool:
        """Whether f is defined at the point, and so continuous there."""
        nowhere = Span(x, sp.S.Zero)
        for o in obligations(f):
            if sign_at(o.expression, x, point) in ((1, -1) if o.need == "nonzero" else (1,)):
                continue
            g = value_at(o.expression, x, point)
            if g.has(sp.nan, sp.zoo):
                return False
            if o.need == "root" and (is_zero(g) if g.free_symbols else sign(g) == 0):
                continue
            if not self._meets(o._replace(expression=g), nowhere, ranges).proved:
                return False
        at = Span(x, point, point, True, True)
        return all(self._integrable(g, at, ranges).proved for g in f.atoms(sp.Integral))
