"""Proofs by coefficients of one sign, for whole families of parameters."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp
from flint import fmpq

from kernelcheck.formula.symbols import Relation
from kernelcheck.proof.algebra import Quotient, TooLarge, rational
from kernelcheck.proof.signs import sign
from kernelcheck.proof.slack import LEVELS, Slackened, Unsupported
from kernelcheck.proof.span import Span
from kernelcheck.proof.verdict import Budget, Step, Verdict
from kernelcheck.proof.witness import sign_at
from kernelcheck.proof.wording import shown

# Decides g > 0 (if strict) or g >= 0 for a function of the kept variable, and that g is defined.
Decide = Callable[[sp.Expr, Span, bool], Verdict]
_NAMES = sp.symbols("P:20", real=True)
_MOST_COEFFICIENTS = 400
_MOST_PRINTED = 60  # terms; without parameters, a longer proof is left to ball arithmetic


class Coefficients:
    """Shows f >= 0 by moving `moved` to slack symbols. A `kept` variable is left to `decide`.

    f must be defined throughout. The far end of a bounded span in `moved` is not covered.
    """

    def __init__(self, moved: Sequence[Span], kept: Span | None, decide: Decide, budget: Budget) -> None:
        self._moved, self._kept, self._decide, self._budget = moved, kept, decide, budget
        self._points = kept.samples() if kept else []
        self._steps: list[Step] = []
        self._mixed: set[sp.Expr] = set()
        self.hopeless = set(self._points)  # where the kept variable defeated every level

    def prove(self, f: sp.Expr, strict: bool, levels: Sequence[int] = LEVELS) -> Verdict | None:
        for level in levels:
            if not self._budget.spend(25):
                break
            try:
                slackened = Slackened(f, self._moved, level, self._sign)
                self._steps, self._mixed = [], set()
                found = self._sign(slackened.expression, slackened.slacks, strict, record=True)
            except (Unsupported, TooLarge, ZeroDivisionError):
                break
            if found is not None and found[0] > 0 and (found[1] or not strict):
                method = "coefficients of one sign" + (
                    ", each proved in one variable" if len(self._steps) > 1 else ""
                )
                return Verdict("proved", method, steps=(*slackened.steps, *self._steps))
            self.hopeless &= self._mixed or set(self._points)
            if not slackened.has_atoms:
                break
        return None

    def _sign(
        self, g: sp.Expr, slacks: dict[sp.Symbol, bool], strict: bool = True, record: bool = False
    ) -> tuple[int, bool] | None:
        """±1 and whether g is never 0; the expression 0 counts as nonnegative."""
        if not slacks:
            return (1, True) if self._positive(g, True).proved else None
        quotient = Quotient(g)
        if quotient.numerator.is_zero():
            return 1, False
        if self._kept is None and len(quotient.numerator) > _MOST_PRINTED:
            raise TooLarge
        total, never_zero, factors = 1, True, []
        steps: list[Step] = []
        for polynomial, side in ((quotient.numerator, 1), (quotient.denominator, -1)):
            content, parts = polynomial.factor() if len(polynomial) < 300 else (1, [(polynomial, 1)])
            total *= 1 if content > 0 else -1
            factors.append(rational(fmpq(content)) ** side)
            for part, k in parts:
                needed = side < 0 or strict
                found = (
                    self._polynomial_sign(quotient, part, slacks, needed, steps) if k % 2 or needed else None
                )
                if found is None and k % 2:
                    return None
                total *= found[0] ** k if found else 1
                if not (found and found[1]):
                    if side < 0:
                        return None
                    never_zero = False
                if record and len(part) <= _MOST_PRINTED:
                    factors.append(quotient.expression(part.terms()) ** (side * int(k)))
                elif record:
                    factors.append(_NAMES[len(factors) % len(_NAMES)] ** (side * int(k)))
        if record:
            form = shown(Relation(sp.Symbol("f", real=True), "==", sp.Mul(*factors)))
            text = (
                "Each factor is then a square, or a polynomial in these symbols with coefficients of one sign"
            )
            if any(factor.has(*_NAMES) for factor in factors):
                text += f" (P stands for one with more than {_MOST_PRINTED} terms)"
            self._steps = [Step(text + (":" if form else "."), form), *steps]
        return total, never_zero

    def _polynomial_sign(
        self,
        quotient: Quotient,
        polynomial: Any,
        slacks: dict[sp.Symbol, bool],
        strict: bool,
        steps: list[Step],
    ) -> tuple[int, bool] | None:
        is_slack = [g in slacks for g in quotient.generators]
        groups: dict[tuple[int, ...], list[tuple[tuple[int, ...], Any]]] = {}
        for powers, c in polynomial.terms():
            monomial = tuple(k if slack else 0 for k, slack in zip(powers, is_slack, strict=False))
            rest = tuple(0 if slack else k for k, slack in zip(powers, is_slack, strict=False))
            groups.setdefault(monomial, []).append((rest, c))
        if len(groups) > _MOST_COEFFICIENTS and any(len(terms) > 1 for terms in groups.values()):
            raise TooLarge
        coefficients = {
            monomial: quotient.expression(_primitive(terms)) for monomial, terms in groups.items()
        }
        side = self._likely_sign(set(coefficients.values()))
        if side is None:
            return None
        never_zero = False
        for monomial, c in sorted(coefficients.items()):
            counts = all(slacks[g] for g, k in zip(quotient.generators, monomial, strict=False) if k)
            verdict = self._positive(side * c, True) if counts and strict and not never_zero else None
            if verdict is not None and verdict.proved:
                never_zero = True
            elif not (verdict := self._positive(side * c, False)).proved:
                return None
            if self._kept and c.free_symbols and not (c.is_Symbol or (-c).is_Symbol):
                claim = shown(Relation(side * c, ">=", sp.S.Zero))
                inner = verdict.under(
                    f"A coefficient has its sign on {self._kept}" + (":" if claim else "."), *claim
                ).steps
                if not claim or all(step.formulas != claim for step in steps):
                    steps += [replace(step, depth=step.depth + 1) for step in inner]
        return side, never_zero

    def _likely_sign(self, coefficients: set[sp.Expr]) -> int | None:
        """The sign that all the coefficients have at sample points: proofs are tried only then."""
        constants = {sign(c) for c in coefficients if not c.free_symbols}
        varying = [c for c in coefficients if c.free_symbols]
        overall = set(constants)
        for point in self._points if varying and self._kept else ():
            assert self._kept is not None
            here = constants | ({sign_at(c, self._kept.variable, point) for c in varying} - {None})
            overall |= here
            if {1, -1} <= here:
                self._mixed.add(point)
        overall -= {0}
        return 1 if not overall else overall.pop() if len(overall) == 1 else None

    def _positive(self, g: sp.Expr, strict: bool) -> Verdict:
        if g.free_symbols and self._kept:
            return self._decide(g, self._kept, strict)
        found = sign(g)
        return Verdict(
            "proved" if found is not None and found >= int(strict) else "unknown", "the sign of a constant"
        )


def _primitive(terms: list[tuple[tuple[int, ...], Any]]) -> list[tuple[tuple[int, ...], Any]]:
    """The terms over their positive common factor, so that proportional coefficients are proved once."""
    content = fmpq(math.gcd(*(int(c.p) for _, c in terms)), math.lcm(*(int(c.q) for _, c in terms)))
    return [(powers, c / content) for powers, c in terms]
