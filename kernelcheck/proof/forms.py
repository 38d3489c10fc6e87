"""An expression with its steep factors divided out, so that wide boxes still decide its sign."""

import math
from typing import NamedTuple

import sympy as sp
from flint import arb

from kernelcheck.numeric.balls import Program, program
from kernelcheck.proof.algebra import distribute, expanded_log
from kernelcheck.proof.signs import sign

_STEEP = 8  # the least exponent of a power that counts as steep


class _Scaled(NamedTuple):
    """exp(exponent)·rest."""

    exponent: sp.Expr
    rest: sp.Expr


class Forms:
    """f multiplied out, and each sum in it divided by the steep factor that dominates it near a point.

    The point only guides the choice: every form has the sign of f wherever both are defined.
    """

    def __init__(self, f: sp.Expr, variable: sp.Symbol) -> None:
        self.f, self.variable = f, variable
        self._programs: dict[int, Program] = {}
        self._sums: dict[tuple[tuple[_Scaled, ...], sp.Expr], _Scaled] = {}
        self._expanded: sp.Expr | None = None

    def divided(self, point: arb) -> Program:
        cell = math.floor(float(point.asinh().mid() if point <= 0 else point.log().mid()))
        if cell not in self._programs:
            if self._expanded is None:
                self._expanded = distribute(self.f)
            self._programs[cell] = program(self._scaled(self._expanded, point, {}).rest, self.variable)
        return self._programs[cell]

    def _scaled(self, g: sp.Expr, point: arb, known: dict[sp.Expr, _Scaled]) -> _Scaled:
        if g not in known:
            known[g] = self._rule(g, point, known)
        return known[g]

    def _rule(self, g: sp.Expr, point: arb, known: dict[sp.Expr, _Scaled]) -> _Scaled:
        x, plain = self.variable, _Scaled(sp.S.Zero, g)
        if (
            not (g.is_Add or g.is_Mul or g.is_Pow or isinstance(g, (sp.exp, sp.log)))
            or x not in g.free_symbols
        ):
            return plain
        base, power = g.as_base_exp()
        positive = not power.is_Integer or base.is_positive
        if x in power.free_symbols or (positive and sign(power**2 - _STEEP**2) == 1):
            return _Scaled(distribute(power * expanded_log(base)), sp.S.One)
        parts = tuple(self._scaled(a, point, known) for a in g.args)
        if all(part == (0, a) for part, a in zip(parts, g.args, strict=True)):
            return plain
        if g.is_Mul:
            return _Scaled(sp.Add(*(p.exponent for p in parts)), sp.Mul(*(p.rest for p in parts)))
        if g.is_Pow:
            return _Scaled(distribute(power * parts[0].exponent), parts[0].rest ** power)
        if isinstance(g, sp.log):
            return _Scaled(
                sp.S.Zero, parts[0].exponent + sp.log(parts[0].rest, evaluate=parts[0].rest.is_number)
            )
        top = max(parts, key=lambda part: self._log_size(part, point)).exponent
        if (parts, top) not in self._sums:
            groups: dict[sp.Expr, list[sp.Expr]] = {}
            for part in parts:
                groups.setdefault(part.exponent, []).append(part.rest)
            terms = (sp.exp(key - top) * sp.Add(*rests) for key, rests in groups.items())
            self._sums[parts, top] = _Scaled(top, sp.Add(*terms))
        return self._sums[parts, top]

    def _log_size(self, part: _Scaled, point: arb) -> arb:
        exponent, rest = (program(g, self.variable).ball(point) for g in part)
        return (exponent + abs(rest).upper().log()).mid() if not rest.is_zero() else arb("-inf")
