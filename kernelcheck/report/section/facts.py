"""The inequalities in one variable that a section needs: each is proved by hand, or goes to one lemma.

Every inequality that comes here is a theorem. The question is only whether a reader can be given a short
reason. If so, `Facts.show` returns the sentence. If not, it adds the inequality to the technical lemma.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import KERNEL_FUNCTIONS, RHO, VARRHO, Relation, T
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.numeric.intervals import precision
from kernelcheck.numeric.rounding import round_down
from kernelcheck.proof.exact.polynomials import is_zero
from kernelcheck.proof.rules.algebra import relation_of
from kernelcheck.proof.statement import ZERO, Domain, Span, Statement, gap, is_strict, sides, substituted
from kernelcheck.proof.theorem import Proof, in_order
from kernelcheck.report.arguments.forms import has_long_numbers, is_same, is_small, negated, size
from kernelcheck.report.arguments.inequalities import Narrator
from kernelcheck.report.arguments.plan import Planner, is_numerical
from kernelcheck.report.arguments.signs import Sight, Signs
from kernelcheck.report.notation.tree import Node
from kernelcheck.report.section.basis import Basis
from kernelcheck.report.section.evident import coefficients, comparisons
from kernelcheck.report.section.shapes import in_fewer_functions
from kernelcheck.report.section.sheet import Sheet, listed
from kernelcheck.report.section.sizes import Sizes
from kernelcheck.report.section.standard import Estimate, estimates
from kernelcheck.report.writers.displays import Shown

TECHNICAL = "technical"
_CONDITIONS = ("14-a", "14-c", "14-d", "14-e")
_LONGEST_FORM, _LONGEST_DIFFERENCE, _IN_PASSING = 130, 60, 22  # characters

_HOW_CHECKED = r"""These estimates were verified by computer, with the program \texttt{kernelcheck}, on the
whole of the stated ranges and not merely at sample points. It uses exact algebra, series with explicit
remainders near the ends of the ranges, and interval arithmetic in between. It saves these proofs in a JSON
file, which the command \texttt{kernelcheck verify} checks again. All other proofs in this section are by
hand."""


class Cited(NamedTuple):
    """The sentences to print first, which may be none, and the words by which to cite the inequality."""

    sentences: str
    place: str


class Facts:
    def __init__(self, basis: Basis, sheet: Sheet, narrator: Narrator) -> None:
        self._basis, self._sheet, self._narrator = basis, sheet, narrator
        self._places: dict[tuple[Relation, Domain], str] = {}
        self._technical: list[Shown] = []

    def show(self, proof: Proof, claim: Relation | None = None, on: Span | None = None) -> Cited:
        """The theorem. It may be put as `claim`, and for a part `on` of its range of t."""
        claim = substituted(claim or relation_of(proof.statement), self._basis.subject.values)
        claim, spans = self._cancelled(claim), self._basis.own_spans(proof.statement)
        spans = tuple(s for s in spans if s.variable in symbols_of(gap(claim))) if on is None else (on,)
        if (claim, spans) in self._places:
            return Cited("", self._places[claim, spans])
        given = [r for span in spans for r in span.relations()]
        if further := self._basis.further_hypotheses(proof.statement):
            by_hand = self._by_hand(claim, spans, proof)
            return by_hand or Cited("", self.checked(claim, [*given, *further]))
        short = Relation(in_fewer_functions(claim.lhs), claim.op, in_fewer_functions(claim.rhs))
        found = self._by_hand(short, spans, proof) or Cited("", self.checked(claim, given))
        if short in self._sheet.relations:
            self._sheet.relations.setdefault(claim, self._sheet.relations[short])
        self._places[claim, spans] = found.place
        return found

    def checked(self, claim: Relation | Node, given: Sequence[Relation] = (), after: str = "") -> str:
        """Adds a theorem to the technical lemma, and returns the reference to it."""
        sheet = self._sheet
        shown = sheet.shown(claim, given, sheet.label())
        if after:
            shown = Shown(shown.formula, after, len(re.sub(r"\\\w+|[{}$]", "", after)) + 3, label=shown.label)
        same = (x for x in self._technical if (x.formula, x.after) == (shown.formula, shown.after))
        if (earlier := next(same, None)) is None:
            self._technical.append(shown)
        label = (earlier or shown).label
        if isinstance(claim, Relation):
            sheet.relations.setdefault(claim, label)
        return f"[[{label}]]"

    @property
    def labels(self) -> list[str]:
        """Those of the estimates in the technical lemma."""
        return [shown.label for shown in self._technical]

    def lemma(self, standing: str) -> str:
        """The technical lemma, once all the other proofs are written. `standing` opens its statement."""
        if not self._technical:
            return ""
        sheet, several = self._sheet, len(self._technical) > 1
        repeated = {x.label: label for x in self._technical if (label := sheet.repeats(x, _CONDITIONS))}
        claims = []
        if repeated:
            claims.append(sheet.say(r"$\psi$ satisfies") + listed(f"[[{x}]]" for x in repeated.values()))
        if others := [x for x in self._technical if x.label not in repeated]:
            claims.append(f"we have {sheet.together(others)}")
        how = _HOW_CHECKED if several else _HOW_CHECKED.replace("These estimates were", "This estimate was")
        lead = "The estimates that we do not derive by hand are collected in the next lemma."
        if not several:
            lead = "We need one estimate that we do not derive by hand."
        text = (
            (f"{standing}, " if standing else "") + "the function " * bool(repeated) + ", and ".join(claims)
        )
        text = text[0].upper() + text[1:]
        return "\n\n" + lead + sheet.statement("lemma", TECHNICAL, f"{text}.", sheet.say(how))

    def _cancelled(self, claim: Relation) -> Relation:
        """p·f ≤ 2p·g as f ≤ 2g, for a positive parameter p; and h - f ≤ h - g as g ≤ f."""
        common = sp.Add(*(g for g in sp.Add.make_args(claim.lhs) if g in sp.Add.make_args(claim.rhs)))
        if common != 0 and claim.lhs != claim.rhs:
            left, right = claim.lhs - common, claim.rhs - common
            both_negative = left.could_extract_minus_sign() and right.could_extract_minus_sign()
            claim = Relation(-right, claim.op, -left) if both_negative else Relation(left, claim.op, right)
        shared = set(sp.Mul.make_args(claim.lhs)) & set(sp.Mul.make_args(claim.rhs))
        positive = (g for g in shared if g.is_Symbol and g != T and self._basis.sizes.range(g).above_zero())
        factor = sp.Mul(*positive)
        return Relation(claim.lhs / factor, claim.op, claim.rhs / factor)

    def _by_hand(self, claim: Relation, spans: Domain, proof: Proof) -> Cited | None:
        """The plainest reason that is found, in the order of the tries below."""
        sheet, narrator, subject = self._sheet, self._narrator, self._basis.subject
        if (
            gap(claim).has(RHO, VARRHO)
            or proof.rule == "next_whole"  # no one formula serves all the whole numbers
            or not is_small(f := subject.meaning(gap(claim)))
            or f.has(sp.Integral)
        ):
            return None
        narrower = {span.variable: span for span in self._basis.narrower(proof.statement)}
        free = tuple(narrower.get(span.variable, span) for span in self._basis.free)
        if any(
            span not in free or not span.depends_on <= {s.variable for s in free}
            for span in narrower.values()
        ):
            return None
        context, strict = Statement(claim, (*free, *spans)), is_strict(claim)
        signs, is_explicit = narrator.signs(context), not gap(claim).has(*KERNEL_FUNCTIONS)
        given, label = [r for span in (*spans, *narrower.values()) for r in span.relations()], sheet.label()

        def sentence(template: str, formula: Relation | Node = claim, **values: object) -> Cited:
            sheet.relations.setdefault(claim, label)
            display = sheet.show(formula, given, label, loose=True)
            return Cited(sheet.say(template, claim=display, **values), f"[[{label}]]")

        if is_zero(f):
            return (
                Cited("", "")
                if is_explicit
                else sentence("We have «claim».", Relation(claim.lhs, "==", claim.rhs))
            )
        is_clear = is_explicit and (isinstance(f, sp.exp) or signs.shows(f, strict))
        if is_clear and not narrower and sheet.names.size(claim) <= _IN_PASSING:
            return Cited("", sheet.inline(claim))
        if not symbols_of(f):
            return None if has_long_numbers(f) else sentence("A numerical evaluation shows that «claim».")
        if (place := narrator.read_off(claim, subject, context)) is not None:
            return sentence(
                "The signs of the terms in «place» show that «claim»«why».",
                place=f"[[{place.label}]]", why=self._why(self._as_printed(claim), signs, given),
            )  # fmt: skip
        if is_clear:
            return sentence("Clearly «claim».")
        calls = sorted(gap(claim).atoms(*KERNEL_FUNCTIONS), key=str)
        if len(calls) == 2 and all(call in narrator.derivatives for call in calls):
            printed = self._as_printed(claim)
            has_minus = any(g.could_extract_minus_sign() for g in sp.Add.make_args(printed))
            if not has_minus and signs.by_terms(printed, strict):
                return sentence(
                    "When we insert «places», no negative term remains«why». So «claim».",
                    places=listed(sorted(f"[[{narrator.derivatives[call][1].label}]]" for call in calls)),
                    why=self._why(printed, signs, given),
                )
        leaves = filter(is_numerical, in_order([proof], guards=False)) if len(symbols_of(f)) > 1 else ()
        sight = signs.sight(f, strict, leaves)
        if sight is not None and not sight.given:
            forms = (_by_functions_of_t(sheet.names.named(f)), _with_signs_inside(sight.form, signs))
            plain = (g for g in forms if signs.by_terms(g, strict) and is_same(sheet.names.plain(g), f))
            sight = Sight(min(plain, key=size, default=sight.form))
        if sight is not None and not spans and not is_explicit and size(f) <= _LONGEST_DIFFERENCE:
            left, right = claim.lhs, claim.rhs  # a value of ψ′, say, which is written out
            if not right.has(*KERNEL_FUNCTIONS):
                return sentence(
                    "We have «claim».", sheet.chain(left, "==", subject.meaning(left), claim.op, right)
                )
        longest = _LONGEST_FORM if claim.rhs == 0 else _LONGEST_DIFFERENCE
        if sight is not None and not sight.given and size(sight.form) <= longest:
            why = self._by_least_value(sight.form, free, signs) or self._why(sight.form, signs, given)
            return self._by_form(claim, sight.form, given, label, "We have", why)
        found = next(estimates(f, strict, Sizes((*free, *spans)), signs), None)
        if found is None or not found.form.is_number:
            planner = Planner(sheet.names, context, narrator.known, None, lambda _: None)
            if reason := planner.by_calculus(f, strict):
                return sentence("We have «claim», «reason».", reason=sheet.words(reason).strip())
        if found is not None:
            return sentence("«reason» «claim».", reason=self._by_standard(claim, found, spans))
        if sight is not None and size(sight.form) <= _LONGEST_FORM and claim.rhs == 0:
            places = listed(self.checked(r, given) for r in sight.given)
            return self._by_form(claim, sight.form, given, label, f"By {places},")
        return None

    def _as_printed(self, claim: Relation) -> sp.Expr:
        """The difference of the sides, with the terms of the derivatives as the section displays them."""
        forms = {call: form for call, (form, _) in self._narrator.derivatives.items()}
        terms = (
            k * g
            for k, call in (
                term.as_independent(*forms, as_Add=False) for term in sp.Add.make_args(gap(claim))
            )
            for g in sp.Add.make_args(call.xreplace(forms))
        )
        return put(self._sheet.names.named(sp.Add(*terms)), self._basis.subject.values)

    def _why(self, form: sp.Expr, signs: Signs, given: list[Relation]) -> str:
        """The clause that deals with the minus signs in a form whose sign shows, if it has any."""
        found = listed(
            self._sheet.show(self._separated(r), given * self._sheet.names.plain(gap(r)).has(T), loose=True)
            for r in dict.fromkeys(comparisons(form, signs))
            if not (r.lhs == T and r.rhs.is_number)  # the range of t has just been stated
        )
        return f", as {found}" if found else ""

    def _separated(self, r: Relation) -> Relation | Node:
        """f ≤ g as f ≤ c ≤ g, if both depend on parameters alone and a short number c lies between them."""
        small, large = map(self._sheet.names.plain, sides(r))
        if (small - large).has(T) or not (symbols_of(small) and symbols_of(large)):
            return r
        sizes = self._basis.sizes
        if sizes.is_bounded(small):
            c = sp.ceiling(100 * sp.Rational(sizes.range(small).hi)) / 100
            if sizes.at_least(large - c):
                return self._sheet.chain(small, "<=", c, "<=", large)
        return r

    def _by_least_value(self, form: sp.Expr, free: Domain, signs: Signs) -> str:
        """The same for a difference that rises with its one parameter, or else nothing."""
        plain = put(self._sheet.names.plain(form), self._basis.subject.values)
        for span in free if plain.is_Add and plain.has(sp.Function) else ():
            x = span.variable
            if symbols_of(plain) == {x} and span.lo_closed and signs.shows(sp.diff(plain, x), False):
                least = put(plain, {x: span.lo})
                if not symbols_of(least) and signs.shows(least, True):
                    with precision():
                        least = round_down(constant(least), 2)
                    return self._sheet.say(
                        ", as it increases with «x» and is at least «least» at «start»",
                        x=x, least=least, start=Relation(x, "==", span.lo),
                    )  # fmt: skip
        return ""

    def _by_standard(self, claim: Relation, found: Estimate, spans: Domain) -> str:
        """The words that lead up to the claim."""
        sheet, (small, large), is_lower = self._sheet, sides(claim), found.standard.side > 0
        bound = Relation(found.call, ">=" if is_lower else "<=", found.bound)
        lead = "Since " + found.standard.words + ", we have"
        if {small, large} == {found.call, found.bound}:
            return sheet.say(lead)
        if found.form.is_number and not gap(claim).has(*KERNEL_FUNCTIONS) and found.divisor == 1:
            return sheet.say(lead + " «bound», and hence", bound=bound)
        difference = (large - small) / found.divisor
        ending = () if found.form.is_number else (">" if is_strict(claim) else ">=", ZERO)
        on = sheet.bounds([r for span in spans for r in span.relations()])
        return sheet.say(
            lead + " «bound». «on» left side below «moves» as «call» grows, so «chain». Hence",
            bound=bound, on=f"For {on}, the" if on else "The", call=found.call,
            chain=sheet.show(sheet.chain(difference, ">=", found.form, *ending)),
            moves="rises" if is_lower else "falls",
        )  # fmt: skip

    def _by_form(
        self, claim: Relation, form: sp.Expr, given: list[Relation], label: str, lead: str, why: str = ""
    ) -> Cited:
        """The inequality by a way to write the difference of its sides, whose sign shows."""
        sheet = self._sheet
        sheet.relations.setdefault(claim, label)
        if claim.rhs == 0:
            chain = sheet.chain(claim.lhs, "==", form if ">" in claim.op else negated(form), claim.op, ZERO)
            return Cited(f"{lead} {sheet.show(chain, given, label, loose=True)}{why}. ", f"[[{label}]]")
        sign = "positive" if is_strict(claim) else "nonnegative"
        order = "left side minus the right" if ">" in claim.op else "right side minus the left"
        text = f"«lead» «claim», since the {order} is «form», which is {sign}«why»."
        form = put(form, self._basis.subject.values)
        return Cited(
            sheet.say(text, lead=lead, claim=sheet.show(claim, given, label, loose=True), form=form, why=why),
            f"[[{label}]]",
        )


def _by_functions_of_t(f: sp.Expr) -> sp.Expr:
    """2.91t - c·t + 1/t as (2.91 - c)t + 1/t."""
    return sp.Add(*(c * function for function, c in coefficients(f).items()))


def _with_signs_inside(f: sp.Expr, signs: Signs) -> sp.Expr:
    """A term -(t - 1)g as (1 - t)g, where the bracket is evidently negative."""

    def turned(term: sp.Expr) -> sp.Expr:
        k, factors = term.as_coeff_mul()
        negative = next((g for g in factors if g.is_Add and signs.shows(negated(g), False)), None)
        if k > 0 or negative is None:
            return term
        return sp.Mul(-k, *(negated(g) if g == negative else g for g in factors))

    return sp.Add(*map(turned, sp.Add.make_args(f)))
