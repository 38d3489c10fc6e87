"""What a kernel with ψ(1) ≠ 0 or ψ′(1) ≠ 0 was probably meant to be."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from kernelcheck.formula.symbols import T
from kernelcheck.kernel.model import Kernel
from kernelcheck.numeric.exact import differentiate, value_at
from kernelcheck.numeric.rounding import exact_text
from kernelcheck.proof.exact.polynomials import is_zero
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.tactics.samples import as_float
from kernelcheck.results.parts import Repair

_UNITS = (sp.S.One, sp.pi, 1 / sp.pi, sp.E, 1 / sp.E, sp.sqrt(2), sp.sqrt(3), sp.log(2), 1 / sp.log(2))
_ROUNDING = 5e-3


def repairs_of(kernel: Kernel) -> tuple[Repair, ...]:
    """For a kernel without free parameters. The likeliest repair comes first."""
    repairs: dict[sp.Expr, Repair] = {}
    for repair in _candidates(kernel):
        fixed = replace(kernel, formula=repair.psi, given="psi")
        if all(map(is_zero, fixed.at_one())) and not any(is_zero(repair.psi - known) for known in repairs):
            repairs[repair.psi] = repair
    return tuple(repairs.values())[:3]


def _candidates(kernel: Kernel) -> Iterator[Repair]:
    psi, (value, slope) = kernel.psi, kernel.at_one()
    exact = {
        r: guess for r in psi.atoms(sp.Rational) if _looks_rounded(r) and (guess := _unrounded(r)) is not None
    }
    if exact:
        text = " and ".join(
            f"{exact_text(abs(r))} looks like {abs(guess)}, rounded" for r, guess in exact.items()
        )
        yield Repair(text, psi.xreplace(exact))
    if sign(slope) == 0:
        shift = psi.as_independent(T, as_Add=True)[0]
        rounded = any(map(_looks_rounded, shift.atoms(sp.Rational))) and abs(as_float(value)) < _ROUNDING
        yield Repair(
            f"the constant term looks like {shift - value}, rounded"
            if rounded
            else f"add the constant {-value}",
            psi - value,
        )
        return

    terms = [term for term in sp.Add.make_args(psi) if term.has(T)]
    for term in terms:
        c, shape = term.as_independent(T, as_Add=False)
        factor = _factor(psi, term)
        if (
            factor is not None
            and any(map(_looks_rounded, c.atoms(sp.Rational)))
            and abs(as_float(factor) - 1) < _ROUNDING
        ):
            yield Repair(
                f"the factor {exact_text(c)} on {shape} looks like {c * factor}, rounded",
                _scaled(psi, term, factor),
            )
    barrier = sp.Add(
        *(term for term in terms if not term.is_polynomial(T) and sign(_at_one(differentiate(term, T))) == -1)
    )
    if (factor := _factor(psi, barrier)) is not None:
        yield Repair(f"multiply the barrier term by {factor}", _scaled(psi, barrier, factor))
    yield Repair("subtract the tangent at t = 1", psi - value - slope * (T - 1))


def _at_one(f: sp.Expr) -> sp.Expr:
    return value_at(f, T, sp.S.One)


def _factor(psi: sp.Expr, part: sp.Expr) -> sp.Expr | None:
    """The factor on that part of ψ with which ψ′(1) = 0."""
    own, rest = (_at_one(differentiate(f, T)) for f in (part, psi - part))
    return -rest / own if sign(own) and sign(rest) else None


def _scaled(psi: sp.Expr, part: sp.Expr, factor: sp.Expr) -> sp.Expr:
    rest = (psi - part).as_independent(T, as_Add=True)[1]
    c, shape = part.as_independent(T, as_Add=False)
    return rest - _at_one(rest) + factor * c * (shape - _at_one(shape))


def _looks_rounded(r: sp.Rational) -> bool:
    return bool(min(abs(r.p), r.q) >= 19)


def _unrounded(r: sp.Rational) -> sp.Expr | None:
    guesses = (
        sp.Rational(as_float(r / unit)).limit_denominator(12) * unit for unit in _UNITS if abs(r) < 1000
    )
    best = min(guesses, key=lambda guess: abs(as_float(guess / r) - 1), default=None)
    return best if best is not None and abs(as_float(best / r) - 1) < _ROUNDING else None
