"""The rule `boxes` for a formula that holds integrals. Each is replaced by the polynomials of its cells."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import sympy as sp

from kernelcheck.coq import quadrature
from kernelcheck.coq.intervals import on_boxes
from kernelcheck.coq.quadrature import ACCURACIES
from kernelcheck.coq.reasoning import Reasoner
from kernelcheck.coq.rehearsal import MOST_BOXES, bits_at, cheapest, is_positive_at, range_of, spellings
from kernelcheck.coq.script import Claim, less
from kernelcheck.coq.terms import ZERO, Untranslatable, Z, to_sympy, variable
from kernelcheck.numeric.exact import symbols_of
from kernelcheck.numeric.intervals import Between


def around_integrals(
    scope: Reasoner, goal: Claim, f: sp.Expr, a: Fraction, b: Fraction, accuracies: Sequence[int] = ACCURACIES
) -> str:
    """On [a, b], cell by cell. A cell whose error hides the sign of f is taken again with finer ones."""
    span, (accuracy, *finer) = scope.domain[-1], accuracies
    x, integrals = span.variable, sorted(f.atoms(sp.Integral), key=str)
    if symbols_of(f) - {x} or any(g.limits[0][2] != x for g in integrals if x in symbols_of(g)):
        raise Untranslatable("boxes around an integral have a parameter, or a limit other than the variable")
    calls = [scope.term(g) for g in integrals]
    moving = [g.args[0] for g in calls if g.variables]
    if cuts := sorted({cut for g in moving for cut in quadrature.cuts_between(g, a, b, accuracy)}):
        cut = cuts[len(cuts) // 2]
        below = replace(span, hi=sp.Rational(cut), hi_closed=True)
        above = replace(span, lo=sp.Rational(cut), lo_closed=True)
        ends = {below: (a, cut), above: (cut, b)}
        return scope.by_cases(
            goal, (below, above), lambda case, part: around_integrals(case, goal, f, *ends[part], accuracies)
        )
    if (proof := _on_one_cell(scope, goal, f, (a, b), accuracy)) is not None:
        return proof
    if not finer:
        raise Untranslatable("the integrals are not enclosed closely enough")
    return around_integrals(scope, goal, f, a, b, finer)


def _on_one_cell(
    scope: Reasoner, goal: Claim, f: sp.Expr, ends: tuple[Fraction, Fraction], accuracy: int
) -> str | None:
    """Interval gets f with a polynomial and its error in the place of each integral."""
    x, (a, b) = scope.domain[-1].variable, map(sp.Rational, ends)
    names = {g: sp.Symbol(f"_J{i}", real=True) for i, g in enumerate(sorted(f.atoms(sp.Integral), key=str))}
    limits, rehearsed = {}, {}
    for g, name in names.items():
        integrand, upper = scope.term(g).args
        limits[g] = ends if upper.variables else range_of(scope, upper)
        cell = quadrature.cell_of(integrand, *limits[g], accuracy)
        spare = (cell.hi - cell.lo) / 2  # so that Interval, whose ranges are not quite ours, has room
        error = Between(name.name, sp.Rational(cell.lo - spare), sp.Rational(cell.hi + spare))
        rehearsed[name] = to_sympy(cell.polynomial(upper), [x]) + error
    forms = {form.xreplace(rehearsed): form for form in spellings(f.xreplace(names), x)}
    points = [a + (b - a) * k / 4 for k in range(5)]
    if not all(is_positive_at(next(iter(forms)), x, point) for point in points):
        return None
    if (way := cheapest(list(forms), x, a, b, MOST_BOXES)) is None:
        return None

    written, t = scope.term(forms[way.f]), scope.term(x)
    equations, errors = {}, {}
    for g, name in names.items():
        r, equations[variable(name)] = quadrature.expand(scope, scope.term(g), *limits[g], accuracy)
        errors[r] = range_of(scope, r)
    values = {name: equation.large for name, equation in equations.items()}
    bits = max(accuracy + 12, *(bits_at(scope, written.put(values), t, point) for point in points))
    fact = scope.use(on_boxes(scope.book, written.put(values), {t: ends}, bits, way.method, errors))
    for name, equation in equations.items():  # each integral goes back into its place
        claim = less(ZERO, written.put(values | {name: Z}))
        values[name] = equation.small
        proof = f"substituted (fun {Z} : R => {claim}) {scope.facts[equation]} {scope.facts[fact]}"
        scope.have(fact := claim.put({Z: equation.small}), proof)
    return scope.follows(goal, fact)
