"""For a finite barrier: what the hypothesis Ψ₀ ≤ Ψ̄ of the theorem asks for."""

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.report.section.sizes import Sizes
from kernelcheck.report.section.writing import Writing

_TRIES = 64  # whole values of a parameter

_RESTRICTS = r"""The hypothesis $\Psi_0 \le \bar\Psi$ is a real restriction. For small updates it bounds
$\tau$ and $\theta\sqrt{n}$. For large updates $\Psi_0$ grows with $n$, so it bounds $n$"""

_ONLY_IF = r"As $\Psi_0 > \tau \ge 1$, the hypothesis can be met only if $\bar\Psi > 1$."


def when_it_is_met(writing: Writing, cap: sp.Expr) -> str:
    """The sentences after the theorem. On a part of the standing range it may be that no τ is admissible."""
    unless = ", unless the parameters grow with $n$" * bool(symbols_of(cap))
    text = writing.say(f"{_RESTRICTS}{unless}.")
    if writing.basis.sizes.range(cap).lo > 1:
        return text
    spans = [span for span in writing.basis.free if cap.has(span.variable)]
    if len(spans) == 1 and spans[0].lo.is_Rational and spans[0].hi == sp.oo:
        x, lo = spans[0].variable, spans[0].lo
        if writing.basis.sizes.at_least(sp.factor(sp.diff(cap, x))):
            values = (lo, *(sp.floor(lo) + k for k in range(1, _TRIES)))
            least = next((v for v in values if Sizes(()).range(put(cap, {x: v})).lo > 1), None)
            if least == lo:
                return text
            if least is not None:
                enough = r"That is so for «range», as $\bar\Psi$ increases with «x»."
                return text + writing.say(f"{_ONLY_IF} {enough}", range=Relation(x, ">=", least), x=x)
    return text + writing.say(_ONLY_IF)
