"""What a whole-number parameter asks of a witness, and of a tie to n."""

from dataclasses import replace

import sympy as sp

from kernelcheck.kernel.model import Kernel
from kernelcheck.proof.statement import Domain, Fails, Span, Values
from kernelcheck.proof.theorem import Proof


def is_whole(kernel: Kernel, values: Values) -> bool:
    """Whether each whole-number parameter among these has a whole value."""
    return all(values[p.symbol].is_Integer for p in kernel.parameters if p.integer and p.symbol in values)


def point_of(refutation: Proof) -> dict[sp.Symbol, sp.Expr]:
    fails = refutation.statement.claim
    assert isinstance(fails, Fails)
    return {span.variable: x for span, x in zip(fails.domain, refutation.data["point"], strict=True)}


def rounded_up(p: sp.Symbol, tie: sp.Expr) -> Span:
    """A tie such as log n is seldom whole. This span holds the next whole number."""
    return Span(p, tie, tie + 1, True, True)


def before_rounding(kernel: Kernel, domain: Domain) -> Domain:
    """The domain with each tie in place of its `rounded_up` span."""
    whole = {p.symbol for p in kernel.parameters if p.integer}
    is_rounded = (span.variable in whole and span == rounded_up(span.variable, span.lo) for span in domain)
    return tuple(replace(s, hi=s.lo) if rounded else s for s, rounded in zip(domain, is_rounded, strict=True))
