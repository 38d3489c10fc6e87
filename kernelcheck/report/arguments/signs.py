"""Whether the sign of a formula shows, term by term, as it is printed."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.exact import symbols_of
from kernelcheck.numeric.intervals import NotEnclosed
from kernelcheck.proof.exact.ranges import Range, range_of
from kernelcheck.proof.statement import ZERO, Statement, gap, is_strict, positive, ranges_of
from kernelcheck.proof.theorem import Proof
from kernelcheck.report.arguments.forms import effort, factors_of, forms, has_long_numbers, is_same, size
from kernelcheck.report.arguments.names import Names
from kernelcheck.report.notation.arrange import varies

_LONGEST = 190  # characters of a form that a reader is asked to multiply out


class Sight(NamedTuple):
    """A form of the difference of the sides, and the signs of its factors that do not show."""

    form: sp.Expr
    given: tuple[Relation, ...] = ()


class Signs:
    """Reads signs off formulas, under the hypotheses of one statement.

    `known` are theorems f > 0 that the reader has been told.
    """

    def __init__(self, names: Names, context: Statement, known: Iterable[Statement]) -> None:
        self._names, self._context = names, context
        self._ranges = {span.variable: ranges_of(context.domain)[span.variable] for span in context.domain}
        for fact in known:
            if isinstance(fact.claim, Relation) and fact.implies(context.that(fact.claim)):
                self._ranges |= _ranges(fact.claim)
        self._starts = {s.variable: s.lo for s in context.domain if s.lo.is_Rational}
        self._starts |= {head: ZERO for head, part in names.parts.items() if not varies(part)}

    def shows(self, f: sp.Expr, strict: bool, given: Iterable[Relation] = ()) -> bool:
        """Whether f ≥ 0, or f > 0, by the ranges of its parts."""
        known = self._ranges | {g: r for relation in given for g, r in _ranges(relation).items()}
        with suppress(NotEnclosed):
            return range_of(self._names.plain(f), known).above_zero(strict)
        return False

    def is_plain(self, relation: Relation) -> bool:
        """Whether an inequality shows as it stands, by the ranges of its parts."""
        return relation.op != "==" and self.shows(gap(relation), is_strict(relation))

    def by_terms(self, f: sp.Expr, strict: bool, given: Iterable[Relation] = ()) -> bool:
        """Whether the sign of f shows, and none of its terms is negative. The constants count as one term."""
        varying = [term for term in sp.Add.make_args(f) if symbols_of(self._names.plain(term))]
        terms = (*varying, f - sp.Add(*varying))
        return self.shows(f, strict, given) and all(self.shows(term, False, given) for term in terms)

    def sight(self, f: sp.Expr, strict: bool, leaves: Iterable[Proof] = ()) -> Sight | None:
        """The shortest form of f whose sign shows; failing that, one that needs a few of these theorems."""
        candidates = dict.fromkeys(forms(self._names.named(f), self._starts))
        found = sorted((g for g in candidates if size(g) <= _LONGEST and not has_long_numbers(g)), key=effort)
        for form in found:
            if self.by_terms(form, strict) and is_same(f, self._names.plain(form)):
                return Sight(form)
        for form in found:
            if (
                size(form) <= _LONGEST / 4
                and self.shows(form, strict)
                and is_same(f, self._names.plain(form))
            ):
                return Sight(form)
        given = list(dict.fromkeys(self._factors(leaves)))
        for form in found if given else ():
            used = tuple(r for r in given if form.has(r.lhs) or form.has(-r.lhs))
            plain = [positive(self._names.plain(r.lhs), is_strict(r)) for r in used]
            if used and self.by_terms(form, strict, plain) and is_same(f, self._names.plain(form)):
                return Sight(form, tuple(plain))
        return None

    def _factors(self, leaves: Iterable[Proof]) -> Iterator[Relation]:
        """Of each theorem f > 0, the one factor that is not plainly positive."""
        for leaf in leaves:
            claim = leaf.statement.claim
            if isinstance(claim, Relation) and leaf.statement.implies(self._context.that(claim)):
                number, *factors = factors_of(self._names.named(gap(claim)))
                hard = [g for g in factors if not self.shows(g, True)]
                if len(hard) == 1 and hard[0].is_Add and number.is_Rational:
                    yield positive(sp.sign(number) * hard[0], is_strict(claim))


def _ranges(relation: Relation) -> Mapping[sp.Expr, Range]:
    """What an inequality says of the ranges of its difference f, and of -f."""
    f, above = gap(relation), Range(Fraction(0), lo_closed=not is_strict(relation))
    return {f: above, -f: Range(hi=Fraction(0), hi_closed=above.lo_closed)}
