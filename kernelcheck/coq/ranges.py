"""Inequalities that the ranges of the terms show, as in the rule `evident`.

The library's `range_of` does the arithmetic, and takes the range of each atom from a list of facts.
This module does the same sums beforehand, and proves those facts.
"""

from contextlib import suppress
from fractions import Fraction

from kernelcheck.coq import intervals, quadrature
from kernelcheck.coq.intervals import combined, excludes_zero, rounded
from kernelcheck.coq.script import Claim, Scope, conjunction, less, listed, toward
from kernelcheck.coq.terms import (
    ELEMENTARY,
    ONE,
    PI,
    ZERO,
    Term,
    Untranslatable,
    Z,
    call,
    exp,
    number,
    reified,
    unfolded,
)
from kernelcheck.numeric.intervals import NotEnclosed
from kernelcheck.proof.exact.ranges import Range

SIGNS, ROUGH, FINE = 0, 16, 80  # the bits of the bounds on functions; with none, Interval is not needed
# Rising functions, and the points at which the library knows their values.
_RISING = {
    "exp": {0: (1, "exp_0")},
    "ln": {1: (0, "ln_1")},
    "sqrt": {0: (0, "sqrt_0"), 1: (1, "sqrt_1")},
    "atan": {0: (0, "atan_0")},
}
# An integral costs Coq much more than a function, so its accuracy is raised in small steps.
_FINER = 8
_FINEST_INTEGRAL = ROUGH + _FINER * (len(quadrature.ACCURACIES) - 1)
_FARTHEST = 200  # exp is bounded by its value here


class Ranges:
    def __init__(self, scope: Scope, bits: int = SIGNS, asks: bool = True) -> None:
        """If it `asks`, a sign that a division or a logarithm needs may come from the prover."""
        self.scope, self.bits, self._asks = scope, bits, asks
        self._found: dict[Term, Range] = {}
        self._used: dict[Term, tuple[Claim, ...]] = {}

    def of(self, f: Term) -> Range:
        if f not in self._found:
            self._found[f], self._used[f] = Range(), ()  # against going round in a circle
            if f.op == "var":  # whatever is met on the way round gets the bounds that are known already
                self._narrow(f, Range())
            if f.is_atom and self._is_new(f):
                with suppress(NotEnclosed, Untranslatable):
                    self._learn(f)
            elif f.op == "/":
                self.divisor(f.args[1])
            elif f.op == "-":
                self._gap(f.args[1], f.args[0])
            self._narrow(f, Range() if f.is_atom else combined(f, [self.of(part) for part in f.args]))
        return self._found[f]

    def divisor(self, f: Term) -> bool:
        if not excludes_zero(self.of(f)) and self._asks:
            with suppress(Untranslatable):
                self._settle(self.scope.sign(f), f)
        return excludes_zero(self.of(f))

    def facts_for(self, *terms: Term) -> list[Claim]:
        return list(dict.fromkeys(fact for f in terms for part in f.parts() for fact in self._used[part]))

    def show(self, claim: Claim) -> str | None:
        if (known := self.scope.known(claim)) is not None:
            return known
        if not self.of(gap := claim.large - claim.small).above_zero(claim.strict):
            finer = self.bits + _FINER
            worthwhile = ROUGH < finer <= _FINEST_INTEGRAL and _has_integral(gap)
            return Ranges(self.scope, finer, self._asks).show(claim) if worthwhile else None
        atoms: dict[Term, int] = {}
        facts = self.facts_for(gap)
        goal, reasons = spelled(claim, atoms), self.arguments(facts, atoms)
        return self.scope.state(claim, f"ranges {atom_list(atoms)} {reasons} ({goal})%term.")

    def arguments(self, facts: list[Claim], atoms: dict[Term, int]) -> str:
        """The facts and their proofs, as the library's tactics take them."""
        proofs = conjunction(self.scope.facts[fact] for fact in facts)
        return f"({listed(spelled(fact, atoms) for fact in facts)}%term : list inequality) {proofs}"

    def bounds(self, f: Term) -> list[Claim]:
        """The range of f as facts, with short numbers."""
        claims = []
        for upper, (edge, closed) in enumerate(self.of(f).edges):
            if isinstance(edge, Fraction):
                short = rounded(edge, max(self.bits, ROUGH), bool(upper))
                claims.append(toward(upper, f, number(short), not closed))
                self._require(claims[-1])
        return claims

    def carry(self, f: Term, form: Term, equation: str) -> None:
        """Gives f the range of a form that is equal to it."""
        for bound in self.bounds(form):
            reason = self._require(bound)
            if bound.large == form:
                claim, sides = bound._replace(large=f), f"(eq_refl {bound.small}) {equation}"
            else:
                claim, sides = bound._replace(small=f), f"{equation} (eq_refl {bound.large})"
            self.scope.have(claim, f"rewritten {bound.flag} _ _ _ _ {sides} {reason}")

    def _require(self, claim: Claim) -> str:
        if (proof := self.show(claim)) is None:
            raise Untranslatable(f"the ranges do not show that {claim}")
        self.scope.note(claim, proof)
        return proof

    def _settle(self, claim: Claim, f: Term) -> None:
        self.scope.note(claim, self.scope.show(claim))
        self._narrow(f, Range() if f.is_atom else combined(f, [self.of(part) for part in f.args]))

    def _narrow(self, f: Term, found: Range) -> None:
        """By the best facts that compare f with a number."""
        best: dict[bool, Claim] = {}
        for fact in self.scope.about.get(f, ()):
            for a, b in [fact[::2], fact[::-2]][: 1 + (fact.op == "=")]:
                claim, lo, hi = less(a, b, fact.strict), a.rational, b.rational
                if lo is not None and (lo, claim.strict) > (found.lo, not found.lo_closed):
                    found, best[False] = found._replace(lo=lo, lo_closed=not claim.strict), claim
                if hi is not None and (hi, not claim.strict) < (found.hi, found.hi_closed):
                    found, best[True] = found._replace(hi=hi, hi_closed=not claim.strict), claim
        for claim in best.values():
            self._require(claim)
        self._found[f], self._used[f] = found, tuple(best.values())

    def _gap(self, a: Term, b: Term) -> None:
        for claim in (less(a, b), less(a, b, False)):
            if a.rational is None and b.rational is None and (proof := self.scope.known(claim)):
                self.scope.have(less(ZERO, b - a, claim.strict), f"gap_of {claim.flag} {a} {b} {proof}")
                return

    def _is_new(self, f: Term) -> bool:
        """Whether anything has changed since the scope last learnt of this atom."""
        sources = [
            side
            for fact in self.scope.about.get(f, ())
            for side in fact[::2]
            if side != f and side.rational is None
        ]
        inputs = sources if f.op == "var" else f.args if f.label in ELEMENTARY else ()
        inputs = f.args[1:] if f.label == "integral" else inputs
        key = f, self.bits, self._asks, *map(self.of, inputs)
        new = key not in self.scope.learnt
        self.scope.learnt.add(key)
        return new

    def _learn(self, f: Term) -> None:
        """States what is known of the range of an atom."""
        scope, name = self.scope, str(f.label)
        if f.op == "var":
            self._through_bounds(f)
        elif self.bits and not f.variables and (f == PI or name in ELEMENTARY):
            with suppress(NotEnclosed, Untranslatable):
                self._between(f, *intervals.constant(scope.book, f, self.bits + ROUGH))
                return
        if f == PI:
            scope.note(less(ZERO, PI), "PI_RGT_0")
        elif name in _RISING:
            self._rising(f, name, f.args[0])
        elif name in ("sin", "cos", "tan") and self.bits:
            self._circular(f, name, f.args[0])
        elif name == "integral" and self.bits:
            self._integral(f)
        elif name == "tanh":
            self.carry(f, ONE - number(2) / (exp(f.args[0]) ** 2 + 1), f"(tanh_by_exp {f.args[0]})")
        elif name == "coth":
            self.carry(f, ONE / call("tanh", *f.args), f"(coth_by_tanh {f.args[0]} : {f} = _)")
        elif (form := unfolded(f)) is not None and name != "tan":
            if name == "cosh":
                scope.have(less(ONE, f, False), f"cosh_from_one {f.args[0]}")
            self.carry(f, form, f"(eq_refl {f} : {f} = {form})")

    def _between(self, f: Term, proof: str, lo: Term, hi: Term) -> None:
        self.scope.note(less(lo, f, False), f"(proj1 {proof})")
        self.scope.note(less(f, hi, False), f"(proj2 {proof})")

    def _through_bounds(self, x: Term) -> None:
        """A variable that is compared with a formula has that side of the formula's range."""
        for fact in self.scope.about.get(x, ()):
            other = fact.large if fact.small == x else fact.small
            if other.rational is not None or x in other.variables:
                continue
            for bound in self.bounds(other):
                if bound.large == other and (fact.op == "=" or fact.large == x):
                    self.scope.chain(bound, less(other, x, fact.strict))
                elif bound.small == other and (fact.op == "=" or fact.small == x):
                    self.scope.chain(less(x, other, fact.strict), bound)

    def _integral(self, f: Term) -> None:
        a, b, *_ = self.of(f.args[1])
        if isinstance(a, Fraction) and isinstance(b, Fraction):
            accuracy = quadrature.ACCURACIES[(min(self.bits, _FINEST_INTEGRAL) - ROUGH) // _FINER]
            _, equation = quadrature.expand(self.scope, f, a, b, accuracy)
            self.carry(f, equation.large, self.scope.facts[equation])

    def _circular(self, f: Term, name: str, u: Term) -> None:
        if name != "tan":
            self._between(f, f"({name.upper()}_bound {u})", -ONE, ONE)
        ends = [side.rational for bound in self.bounds(u) for side in bound[::2] if side.rational is not None]
        if len(ends) == 2 and ends[0] >= -4 and ends[1] <= 4:  # Interval gives up on large angles
            lemma, lo, hi = intervals.on_range(self.scope.book, call(name, Z), ends[0], ends[1], self.bits)
            inside = (
                self._require(less(*pair, False)) for pair in ((number(ends[0]), u), (u, number(ends[1])))
            )
            self._between(f, f"({lemma} {u} (conj {' '.join(inside)}))", lo, hi)

    def _rising(self, f: Term, name: str, u: Term) -> None:
        scope = self.scope
        if name in ("exp", "sqrt"):
            scope.have(less(ZERO, f, name == "exp"), f"{name}_pos {u}")
        if name in ("ln", "sqrt") and not self.of(u).above_zero(name == "ln") and self._asks:
            self._settle(less(ZERO, u, name == "ln"), u)
        if name == "atan" and self.bits:
            self._between(f, f"(atan_within_two {u})", number(-2), number(2))
        for upper, (edge, closed) in enumerate(self.of(u).edges):
            way = 1 if upper else -1
            points = [Fraction(a) for a in _RISING[name] if way * (a - edge) >= 0]
            if self.bits and isinstance(edge, Fraction) and (name != "exp" or way * edge < _FARTHEST):
                near = rounded(edge, self.bits, bool(upper))
                points.append(near if name != "exp" or abs(near) < _FARTHEST else Fraction(-way * _FARTHEST))
            for a in (a for a in points if a > 0 or name != "ln"):
                self._from_point(f, name, a, way, a != edge or not closed)

    def _from_point(self, f: Term, name: str, a: Fraction, way: int, strict: bool) -> None:
        """f(u) is below (way = 1) or above its value at a, since u is."""
        scope, there = self.scope, call(name, number(a))
        inner, outer = toward(way, f.args[0], number(a), strict), toward(way, f, there, strict)
        inside = [self._require(less(ZERO, inner.small, name == "ln"))] if name in ("ln", "sqrt") else []
        scope.have(outer, " ".join([f"{name}_rises {inner.flag} _ _", *inside, self._require(inner)]))
        if a.denominator == 1 and int(a) in _RISING[name]:
            exact, lemma = _RISING[name][int(a)]
            value = number(exact)
            scope.note(Claim(there, "=", value), lemma)
        else:
            lemma, lo, hi = intervals.constant(scope.book, there, self.bits)
            self._between(there, lemma, lo, hi)
            value = hi if way > 0 else lo
        scope.chain(*(outer, toward(way, there, value, False))[::way])


def on_constant_integrals(scope: Scope, claim: Claim) -> str | None:
    """A claim with integrals and no variables gets a lemma of its own, so that the scope stays small."""
    gap, own = claim.large - claim.small, scope.blank()
    if gap.variables or not _has_integral(gap) or not (proof := Ranges(own, ROUGH, asks=False).show(claim)):
        return None
    return scope.have(claim, own.lemma(claim, proof).name)


def _has_integral(f: Term) -> bool:
    return f.label == "integral" or any(map(_has_integral, f.args))


def spelled(claim: Claim, atoms: dict[Term, int]) -> str:
    return f"{reified(claim.small, atoms)} {claim.op} {reified(claim.large, atoms)}"


def atom_list(atoms: dict[Term, int]) -> str:
    return listed(atom.text for atom in atoms) if atoms else "(@nil R)"
