"""An expression with its steep factors divided out, so that wide boxes still decide its sign."""

from typing import NamedTuple

import sympy as sp
from flint import arb

from kernelcheck.numeric.balls import Program, program
from kernelcheck.numeric.exact import symbols_of
from kernelcheck.numeric.intervals import precision, to_ball
from kernelcheck.proof.exact.polynomials import distribute, expanded_log
from kernelcheck.proof.exact.signs import sign
from kernelcheck.support.memo import memo

_STEEP = 8  # the least exponent of a power that counts as steep


class _Scaled(NamedTuple):
    """exp(exponent)·rest."""

    exponent: sp.Expr
    rest: sp.Expr


class Form(NamedTuple):
    """`rest` has the sign of f wherever f is defined and all the `bases` are positive."""

    rest: Program
    bases: tuple[Program, ...]


@memo(256)
def divided(f: sp.Expr, variable: sp.Symbol, guide: sp.Rational) -> Form:
    """f multiplied out, and each sum in it divided by the steep factor that dominates it near the guide.

    The guide only makes the choice.
    """
    with precision(256):
        division = _Division(variable, to_ball(guide))
        rest = division.scaled(distribute(f)).rest
        return Form(program(rest, variable), tuple(program(base, variable) for base in division.bases))


class _Division:
    """Writes expressions as exp(exponent)·rest, with the steep factors in the exponent."""

    def __init__(self, variable: sp.Symbol, point: arb) -> None:
        self._variable, self._point = variable, point
        self._known: dict[sp.Expr, _Scaled] = {}
        self.bases: set[sp.Expr] = set()  # of the powers that were written as exponentials

    def scaled(self, g: sp.Expr) -> _Scaled:
        if g not in self._known:
            self._known[g] = self._rule(g)
        return self._known[g]

    def _rule(self, g: sp.Expr) -> _Scaled:
        x, plain = self._variable, _Scaled(sp.S.Zero, g)
        known = g.is_Add or g.is_Mul or g.is_Pow or isinstance(g, (sp.exp, sp.log))
        if not known or x not in symbols_of(g):
            return plain
        base, power = g.as_base_exp()
        steep = sign(power**2 - _STEEP**2) == 1 and (not power.is_Integer or base.is_positive)
        if x in symbols_of(power) or steep:
            self.bases |= {base} - {sp.E}
            return _Scaled(distribute(power * expanded_log(base)), sp.S.One)
        parts = tuple(map(self.scaled, g.args))
        if all(part == _Scaled(sp.S.Zero, a) for part, a in zip(parts, g.args, strict=True)):
            return plain
        if g.is_Mul:
            return _Scaled(sp.Add(*(p.exponent for p in parts)), sp.Mul(*(p.rest for p in parts)))
        if g.is_Pow:
            of_base, _ = parts
            return _Scaled(distribute(power * of_base.exponent), of_base.rest**power)
        if isinstance(g, sp.log):
            (inner,) = parts
            return _Scaled(sp.S.Zero, inner.exponent + sp.log(inner.rest, evaluate=inner.rest.is_number))
        return _over(parts, max(parts, key=self._log_size).exponent)

    def _log_size(self, part: _Scaled) -> arb:
        """About log |part| at the guide."""
        exponent, rest = (program(g, self._variable).ball(self._point) for g in part)
        return (exponent + abs(rest).upper().log()).mid() if not rest.is_zero() else arb("-inf")


@memo(1024)
def _over(parts: tuple[_Scaled, ...], top: sp.Expr) -> _Scaled:
    """The sum of the parts, with exp(top) taken out."""
    groups: dict[sp.Expr, list[sp.Expr]] = {}
    for part in parts:
        groups.setdefault(part.exponent, []).append(part.rest)
    return _Scaled(top, sp.Add(*(sp.exp(key - top) * sp.Add(*rests) for key, rests in groups.items())))
