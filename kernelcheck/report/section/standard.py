"""Standard inequalities, such as tan z ≥ z, and the proof of an inequality in t by one of them.

To show 1/t ≤ 2T for T = tan(π/(2t + 2)) and 0 < t ≤ 1: the difference 2T - 1/t increases with T, and
tan z ≥ π/(2π - 4z) gives T ≥ (t + 1)/(2t). So the difference is at least 1.

A tangent often occurs only in a combination such as T + 1/T = 2/sin 2z. That is then bounded as a whole.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import T
from kernelcheck.numeric.exact import put
from kernelcheck.proof.statement import ZERO, Span
from kernelcheck.report.arguments.signs import Signs
from kernelcheck.report.section.sizes import Sizes


class Standard(NamedTuple):
    """function(z) ≥ bound(z) if `side` is 1, and ≤ if it is -1, for z/unit between lo and hi."""

    function: sp.FunctionClass
    side: int
    bound: Callable[[sp.Expr], sp.Expr]
    words: str
    lo: float = 0
    hi: float = float("inf")
    unit: sp.Expr = sp.S.One
    combination: Callable[[sp.Expr], sp.Expr] = sp.Id  # of function(z); it is this that is bounded
    from_one: bool = False  # z must be at least its value at t = 1


def _at_one(f: sp.Expr) -> sp.Expr:
    return put(f, {T: sp.S.One})


STANDARD = (
    Standard(sp.tan, 1, lambda _: sp.S.One, r"$\tan z \ge 1$ for $\pi/4 \le z < \pi/2$", 1 / 4, 1 / 2, sp.pi),
    Standard(
        sp.tan, 1, lambda z: sp.pi / (2 * sp.pi - 4 * z),
        r"$\tan z = 1/\tan(\pi/2 - z)$, and $\tan z \le 4z/\pi$ on $[0, \pi/4]$ by convexity",
        1 / 4, 1 / 2, sp.pi,
    ),
    Standard(sp.tan, 1, lambda z: z, r"$\tan z \ge z$ for $0 \le z < \pi/2$", 0, 1 / 2, sp.pi),
    Standard(
        sp.tan, -1, lambda z: 2 / (sp.pi - 2 * z),
        r"$\tan z \le 2/(\pi - 2z)$ for $0 \le z < \pi/2$", 0, 1 / 2, sp.pi,
    ),
    Standard(sp.cot, -1, lambda z: 1 / z, r"$\cot z \le 1/z$ for $0 < z \le \pi/2$", 0, 1 / 2, sp.pi),
    Standard(sp.coth, 1, lambda z: 1 / z, r"$\coth z \ge 1/z$ for $z > 0$"),
    Standard(sp.coth, -1, lambda z: 1 + 1 / z, r"$\coth z \le 1 + 1/z$ for $z > 0$"),
    Standard(sp.tanh, -1, lambda z: z, r"$\tanh z \le z$ for $z \ge 0$"),
    Standard(sp.sinh, 1, lambda z: z, r"$\sinh z \ge z$ for $z \ge 0$"),
    Standard(sp.sinh, -1, lambda z: z * sp.sinh(1), r"$\sinh$ is convex on $[0, 1]$", 0, 1),
    Standard(sp.exp, 1, lambda z: 1 + z, r"$\exp z \ge 1 + z$"),
    Standard(
        sp.tan, -1, lambda z: sp.pi / (z * (sp.pi - 2 * z)),
        r"$\tan z + \cot z = 2/\sin 2z$, and $\sin z \ge z(1 - z/\pi)$ on $[0, \pi]$",
        0, 1 / 2, sp.pi, lambda w: w + 1 / w,
    ),
    Standard(
        sp.tan, 1, lambda z: 2 / (sp.pi - 2 * z), r"$\tan z + \cot z = 2/\sin(\pi - 2z)$, and $\sin z \le z$",
        0, 1 / 2, sp.pi, lambda w: w + 1 / w,
    ),
    Standard(
        sp.tan, 1, lambda z: _at_one(sp.tan(z) * (sp.pi - 2 * z)) / (sp.pi - 2 * z),
        r"$(\pi/2 - z)\tan z$ increases on $(0, \pi/2)$", 0, 1 / 2, sp.pi, from_one=True,
    ),
    Standard(
        sp.tan, -1, lambda z: _at_one((1 + sp.tan(z) ** 2) * (sp.pi - 2 * z) ** 2) / (sp.pi - 2 * z) ** 2,
        r"$1 + \tan^2 z = 1/\sin^2(\pi/2 - z)$, and $\sin z/z$ decreases on $(0, \pi/2)$",
        0, 1 / 2, sp.pi, lambda w: w**2 + 1, from_one=True,
    ),
    Standard(
        sp.tan, 1, lambda z: _at_one((1 + 1 / sp.tan(z) ** 2) * z**2) / z**2,
        r"$1 + \cot^2 z = 1/\sin^2 z$, and $\sin z/z$ decreases on $(0, \pi/2)$",
        0, 1 / 2, sp.pi, lambda w: 1 + 1 / w**2, from_one=True,
    ),
    Standard(
        sp.tanh, -1, lambda z: 1 / z, r"$\coth z - \tanh z = 2/\sinh 2z$, and $\sinh z \ge z$",
        combination=lambda w: 1 / w - w,
    ),
)  # fmt: skip


class Estimate(NamedTuple):
    """f/divisor is monotone in `call`, and with `bound` in its place it is `form`, whose sign shows."""

    standard: Standard
    call: sp.Expr
    bound: sp.Expr
    form: sp.Expr
    divisor: sp.Expr = sp.S.One


def estimates(f: sp.Expr, strict: bool, sizes: Sizes, signs: Signs) -> Iterator[Estimate]:
    """The ways to see that f ≥ 0, if t occurs in just one call in it. On these ranges no call is negative."""
    calls = [g for g in f.atoms(sp.Function) if g.has(T)]
    if len(calls) != 1:
        return
    (call,), w = calls, sp.Symbol("_w", real=True)
    z, in_w = call.args[0], f.xreplace({call: w})
    if not in_w.is_rational_function(w) or sp.denom(sp.together(in_w)).as_independent(w)[1].has(sp.Add):
        return
    slope, with_w = sp.factor(sp.diff(in_w, w)), sizes.within(Span(w, ZERO))
    for standard in (s for s in STANDARD if s.function == call.func):
        angles = sizes.range(z / standard.unit)
        if not standard.lo <= angles.lo <= angles.hi <= standard.hi:
            continue
        if standard.from_one:
            first = sizes.range(_at_one(z) / standard.unit)
            if not (first.above_zero() and sizes.at_least(sp.factor(z - _at_one(z)))):
                continue
            if not sizes.range(sp.factor(sp.pi / 2 - _at_one(z))).above_zero():
                continue
        bound, u = sp.factor(standard.bound(z)), standard.combination(w)
        if u != w:
            for divisor in (sp.S.One, w) if angles.above_zero() else ():
                k = sp.factor(sp.diff(in_w / divisor, w) / sp.diff(u, w))  # f/divisor = k·u + rest
                if k.has(w) or not sizes.at_least(standard.side * k):
                    continue
                rest = sp.factor(in_w / divisor - k * u)
                if (sight := signs.sight(k * bound + rest, strict)) is not None:
                    yield Estimate(
                        standard, u.xreplace({w: call}), bound, sight.form, divisor.xreplace({w: call})
                    )
        elif with_w.at_least(standard.side * slope):
            is_defined = sizes.range(bound).above_zero() or in_w.is_polynomial(w)
            if is_defined and (sight := signs.sight(in_w.xreplace({w: bound}), strict)) is not None:
                yield Estimate(standard, call, bound, sight.form)
