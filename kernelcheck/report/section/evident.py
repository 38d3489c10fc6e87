"""What a reader must be told to see the sign of a formula that has a minus sign in it.

The terms of 2.91t - c·t + 1/t are not all positive as they stand. The sum is, "as c ≤ 2.91".
"""

from collections.abc import Iterator

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.proof.statement import ZERO
from kernelcheck.report.arguments.signs import Signs
from kernelcheck.report.notation.arrange import varies


def coefficients(f: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """The coefficient of each function of t in the sum f."""
    found: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(f):
        function = sp.Mul(*filter(varies, sp.Mul.make_args(term)))
        found[function] = found.get(function, ZERO) + term / function
    return found


def comparisons(f: sp.Expr, signs: Signs) -> Iterator[Relation]:
    """For each difference in f that has a sign, the comparison of its two parts."""
    if f.is_Mul or (f.is_Pow and not f.exp.is_even):
        for g in f.args if f.is_Mul else (f.base,):
            yield from comparisons(g, signs)
    elif f.is_Add and not _is_difference(f):
        for g in f.args:
            yield from comparisons(g, signs)
    elif f.is_Add:
        grouped = coefficients(f)
        if len(grouped) > 1 and all(signs.shows(c, False) for c in grouped.values()):
            for function, c in grouped.items():
                yield from comparisons(c, signs)
                yield from comparisons(function, signs)
            return
        plus = sp.Add(*(g for g in f.args if not g.could_extract_minus_sign()))
        if signs.shows(f, False):
            yield _simplest(plus - f, plus)
        elif signs.shows(-f, False):
            yield _simplest(plus, plus - f)


def _is_difference(f: sp.Expr) -> bool:
    return len({g.could_extract_minus_sign() for g in f.args}) == 2


def _simplest(small: sp.Expr, large: sp.Expr) -> Relation:
    """small ≤ large, without a common factor π, and with a number on the right."""
    if all(sp.pi in sp.Mul.make_args(g) for g in (small, large)):
        small, large = small / sp.pi, large / sp.pi
    return Relation(large, ">=", small) if small.is_number else Relation(small, "<=", large)
