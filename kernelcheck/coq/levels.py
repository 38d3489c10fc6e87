"""The gain of a default step from some level of Ψ on, in numbers.

The report encloses ρ and ϱ as roots. Coq is given two points instead, and checks three inequalities at them:

    ψ(z) ≤ Ψ,    -ψ′(t) ≤ 2ψ′(z),    16ψ″(t) ≤ cost·ψ′(t)².

By Theorem 4.9 the first two give ρ(2δ) ≤ t from the level Ψ on. By Lemma 4.7 the gain is then at least
1/cost.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

import sympy as sp
from flint import arb

from kernelcheck.coq import intervals
from kernelcheck.coq.reasoning import Reasoner
from kernelcheck.coq.script import Claim, less
from kernelcheck.coq.terms import Term, Untranslatable, call, from_sympy, function, number, variable
from kernelcheck.formula.symbols import T
from kernelcheck.kernel.model import Kernel
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.intervals import Interval, NotEnclosed, precision
from kernelcheck.numeric.rounding import round_down, round_up
from kernelcheck.support.frozen import FrozenMap
from kernelcheck.theory.lemmas.counts import decrease_of

DIGITS = 6
_Z, _T = Term("var", "z"), variable(T)


class Level(NamedTuple):
    """From this Ψ on, a step gains at least 1/cost. z and t are the two points."""

    Psi: sp.Rational
    cost: sp.Rational
    z: sp.Rational
    t: sp.Rational


class Levels:
    """Finds the points for a kernel without free parameters. Use it inside `in_balls`."""

    def __init__(self, kernel: Kernel, digits: int = DIGITS) -> None:
        self.functions, self.digits = decrease_of(kernel), digits
        self._room = arb(10) ** (1 - digits)  # relative, for Interval's own rounding

    def above(self, x: arb) -> sp.Rational:
        """A short number a little above x > 0."""
        return round_up(x * (1 + self._room), self.digits)

    def below(self, x: arb) -> sp.Rational:
        return round_down(x * (1 - self._room), self.digits)

    def at(self, z: sp.Rational) -> Level:
        """The level just above ψ(z), for z > 1."""
        functions = self.functions
        root = functions.rho.inverse(Interval.around(functions.dpsi.ball(constant(z)).lower())).hi
        t = self.above(root) if root < 0.5 else 1 - self.below(1 - root)
        cost = 16 * functions.d2psi.ball(constant(t)) / functions.dpsi.ball(constant(t)) ** 2
        return Level(self.above(functions.psi.ball(constant(z))), self.above(cost), z, t)

    def starting_at(self, Psi: sp.Rational) -> Level:
        root = self.functions.varrho.at(Psi).lo
        return self.at(1 + self.below(root - 1))._replace(Psi=Psi)


@contextmanager
def in_balls(bits: int = 128) -> Iterator[None]:
    try:
        with precision(bits):
            yield
    except NotEnclosed:
        raise Untranslatable("a number could not be enclosed") from None


def in_numbers(scope: Reasoner, claim: Claim, point: Mapping[Term, Term] = FrozenMap()) -> str:
    """An inequality a ≤ b between constants, or at a point. For Coq it is the same if ψ is written out."""
    there, gap = claim.put(point), claim.large - claim.small
    if any(part.label == "integral" for part in gap.parts()):
        return scope.show(there)
    if not point:
        return intervals.ball(scope.book, there)
    positive = intervals.at_point(
        scope.book, gap, {x: value for x, value in point.items() if x in gap.variables}
    )
    return f"(at_most_by_gap {positive})"


def written_out(scope: Reasoner, claim: Claim) -> str:
    """An inequality between values of ψ and of its derivatives at numbers, by their formulas."""
    explicit, scope.explicit = scope.explicit, True
    calls = dict.fromkeys(part for side in claim[::2] for part in _calls(side))
    rewritten = [(value, scope.unfold(value)) for value in calls]
    scope.explicit = explicit
    known = {value: written for value, written in rewritten if written is not None}
    equations = [
        scope.show(Claim(value, "=", written))
        for value, written in known.items()
        if value.label != scope.source.kernel.label
    ]
    rewrites = "".join(f"rewrite {equation}. " for equation in equations)
    return scope.state(claim, f"{rewrites}exact {in_numbers(scope, claim.put(known))}.")


def _calls(f: Term) -> Iterator[Term]:
    if f.op == "call":
        yield f
    for part in f.args:
        yield from _calls(part)


def formula(scope: Reasoner, order: int, at: Term) -> Term:
    """ψ or its derivative of that order, written out."""
    f = scope.source.kernel
    written = scope.formula_of(call(f"D{order}", f, at) if order else call(str(f.label), *f.args, at))
    assert written is not None
    return written


def gains_by_points(scope: Reasoner, kernel: str, rising: str) -> str:
    """The library's `gain_on_cell` for this kernel. `rising` proves (14-d) from a threshold on."""
    functions = " ".join(str(function(_T, formula(scope, order, _T))) for order in (1, 2, 3))
    formulas = f"(proj2 {scope.applied(scope.source.formulas())})"
    return f"(@gain_on_cell _ {kernel} {functions} _ {formulas} {scope.holds('14-c')} {rising})"


def gain_from(scope: Reasoner, by_points: str, level: Level) -> str:
    """A proof of `descends`, with the gain 1/cost from this level on."""
    Psi, cost, z, t = map(from_sympy, level)
    slope = formula(scope, 1, _T)
    claims = (
        less(formula(scope, 0, _Z), Psi, False),
        less(-slope, number(2) * formula(scope, 1, _Z), False),
        less(number(16) * formula(scope, 2, _T), cost * slope**2, False),
    )
    reasons = " ".join(in_numbers(scope, claim, {_Z: z, _T: t}) for claim in claims)
    return f"({by_points} {Psi} {cost} {z} {t} ltac:(clear; lra) {reasons})"
