"""The proofs of the lower orders, in words. They follow the rules of `theory/lemmas/lower_orders.py`."""

from collections.abc import Sequence

from kernelcheck.proof.asymptotics.scales import Scale
from kernelcheck.proof.theorem import Proof
from kernelcheck.report.arguments.inequalities import BY_MACHINE
from kernelcheck.report.arguments.names import Names
from kernelcheck.report.arguments.steps import LEFT_TO_MACHINE
from kernelcheck.report.document import BREAK, Display, Span
from kernelcheck.report.notation.arrange import order
from kernelcheck.report.numbering import Flow

_PROBLEM = """Minimize $∑_i x_i$ subject to $x ≥ 0$ alone. Then $s$ is constant and $d_s = 0$, so a default
step $α$ multiplies each $v_i^2$ by $1 - r_i$, where $r_i = αψ′(v_i)/v_i$. Call $log v_i^2$ the height of
$v_i$. A $μ$-update adds $-log(1 - θ)$ to it, and all of them together add at least $log(n/ε)$. """

_FOR_ALL = """Start from $x = s = e$. Then all $v_i$ stay equal to one number $u$, and $2δ = √n ψ′(u)$. It is
{machine} that $ψ″(u) ≤ ψ″(t)$ whenever $t ≤ 1$ and $u ≥ t$. With $t = ρ(2δ)$ this gives
$$4δ = -ψ′(t) ≤ (1 - t)ψ″(t) < 1/α$$. So $r_i < 1/(2√n)$, and a step takes less than $1/√n$ off the height. An
outer iteration ends with $u ≤ ϱ(τ/n) = O(1)$. Hence there are $Ω(√n log(n/ε))$ steps, whatever $θ$ is. """

_UNIFORM = """Now let $θ$ be fixed, and $y = -ψ′(t)$. It is {machine} that $ψ″(t) = {curvature}$ as $t → 0$.
All but $O(1)$ of the outer iterations start with a height that exceeds that of $ϱ(τ/n)$ by a constant.
During the first half of the way down, $u$ and $ψ′(u)$ are $Θ(1)$. So $t = ρ(2δ)$ has $y = 4δ = Θ(√n)$, and a
step takes only $O(1/ψ″(t))$ off the height. There are $Θ(log(n/ε))$ outer iterations, which gives the order
from this start. """

_LOPSIDED = """For $τ = Θ(n)$, start instead with $v_1 = V = ϱ(τ)$ and all other entries $1$. It is {machine}
that $ψ′(t) = Θ({slope})$ as $t → ∞$, so that $V = Θ({size})$. The other entries stay equal, at some $u =
O(1)$. A step with $ψ(v_1) < τ/2$ has $u - 1 = Ω(1)$, and takes $Ω(α)$ off the height of $u$. So the $α$ of
these steps add up to $O(1)$ in each outer iteration, and they take only $O(ψ′(V)/V)$ off the height of
$v_1$. Every other step has $v_1 = Θ(V)$ and $2δ ≥ ψ′(v_1)$, and takes $O(αψ′(V)/V)$ off it. So $v_1$ stays
$Θ(V)$, and these steps must take off $Ω(log(n/ε))$ in all, and the bound on $ψ″$ gives their number. """

_BOUNDED_SLOPE = """As $ψ′$ is bounded here, only $α ≤ 1/ψ″(1)$ is used. """

_AT_THE_ENDS = """Where ${p} = 0$, only $α ≤ 1/ψ″(1)$ is used. Where ${p} = 1$, the order is at most the one
from $x = s = e$. """


def proof_of(names: Names, proofs: Sequence[Proof]) -> Flow:
    by_rule = {proof.rule: proof for proof in proofs}
    if "no_kernel_is_faster" not in by_rule:
        return LEFT_TO_MACHINE
    flow: list[Span | Display] = [*names.say(_PROBLEM), BREAK, *names.say(_FOR_ALL, machine=BY_MACHINE)]
    if (uniform := by_rule.get("uniform_run_order")) is not None:
        curvature = order(Scale(uniform.data["curvature"]).expression(names.letter("y")), "Ω")
        flow += [BREAK, *names.say(_UNIFORM, machine=BY_MACHINE, curvature=curvature)]
    if (lopsided := by_rule.get("lopsided_run_order")) is not None:
        p, t, n = lopsided.data["p"], names.letter("t"), names.letter("n")
        flow += [BREAK, *names.say(_LOPSIDED, machine=BY_MACHINE, slope=t**p, size=n ** (1 / (p + 1)))]
        flow += names.say(_AT_THE_ENDS if p.free_symbols else _BOUNDED_SLOPE if p == 0 else "", p=p)
    return tuple(flow)
