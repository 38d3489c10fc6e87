"""Identities, as in the rule `combination`, and wherever SymPy has rewritten a formula by itself.

The library's `identity` knows the laws of a field. All else reaches it as equations for atoms, such as
exp(2t) = exp(t)², or sin(t)² = 1 - cos(t)². Each ties an atom to those that were met before it.
"""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from kernelcheck.coq.polynomials import Ratio, as_products, as_sums, dependence, primes
from kernelcheck.coq.ranges import Ranges, atom_list
from kernelcheck.coq.script import Claim, Scope, conjunction, less, listed
from kernelcheck.coq.terms import (
    ONE,
    PI,
    ZERO,
    Term,
    Untranslatable,
    arithmetic,
    call,
    cos,
    ln,
    number,
    reified,
    sin,
    sqrt,
    unfolded,
)
from kernelcheck.formula.symbols import X
from kernelcheck.proof.statement import ZERO as NOUGHT
from kernelcheck.proof.statement import Span

# How much is known of the functions: nothing; the laws of exp, ln, sin and cos; all the definitions.
PLAIN, LAWS, DEFINITIONS = range(3)
_HIGHEST_ROOT, _HIGHEST_POWER = 120, 1000
_ROOT_2, _ROOT_3 = sqrt(number(2)), sqrt(number(3))
_ANGLES = {  # as multiples of π: the angle, its name in Coq's lemmas, its sine and its cosine
    Fraction(0): (ZERO, "0", ZERO, ONE),
    Fraction(1, 6): (PI / 6, "PI6", ONE / 2, _ROOT_3 / 2),
    Fraction(1, 4): (PI / 4, "PI4", ONE / _ROOT_2, ONE / _ROOT_2),
    Fraction(1, 3): (PI / 3, "PI3", _ROOT_3 / 2, ONE / 2),
    Fraction(1, 2): (PI / 2, "PI2", ONE, ZERO),
}


class Equation(NamedTuple):
    """The m-th power of an atom is the value."""

    value: Term
    proof: str
    m: int = 1


class Exponential(NamedTuple):
    """With a proof that the value is exp of the logarithm."""

    value: Term
    logarithm: Term
    proof: str


def equal(scope: Scope, a: Term, b: Term) -> str:
    if (known := scope.known(Claim(a, "=", b))) is not None:
        return known
    for level in (PLAIN, LAWS):
        with suppress(Untranslatable):
            return Algebra(scope, level).prove(a, b)
    return Algebra(scope, DEFINITIONS).prove(a, b)


class Algebra:
    def __init__(self, scope: Scope, level: int) -> None:
        self.scope, self.level = scope, level
        self.atoms: list[Term] = []  # the variables of the polynomials
        self._equations: dict[Term, Equation] = {}
        self._ratios: dict[Term, Ratio] = {}
        self._exponentials: list[Exponential] = []
        self._angles: list[Term] = []

    def ratio(self, f: Term) -> Ratio:
        if f not in self._ratios:
            if f.is_atom:
                self._meet(f)
            else:
                parts = [self.ratio(part) for part in f.args]
                self._ratios[f] = arithmetic(f, parts) if parts else Ratio.whole(int(f.label))
        return self._ratios[f]

    def reduced(self, f: Term) -> Ratio:
        found = self.ratio(f)
        for i, atom in reversed(list(enumerate(self.atoms))):
            if (equation := self._equations.get(atom)) is not None:
                found = found.modulo(i, equation.m, self.ratio(equation.value))
        return found

    def same(self, a: Term, b: Term) -> bool:
        return a == b or bool(self.reduced(a - b).top.is_zero())

    def prove(self, a: Term, b: Term) -> str:
        if (known := self.scope.known(Claim(a, "=", b))) is not None:
            return known
        if not self.same(a, b):
            raise Untranslatable("two formulas are not seen to be identical")
        terms, equations = [a, b], {}
        wanted = {part for f in terms for part in f.parts()}
        for atom, equation in reversed(list(self._equations.items())):
            if atom in wanted:
                equations[atom] = equation
                terms.append(equation.value)
                wanted.update(equation.value.parts())
        divisors = list(dict.fromkeys(part.args[1] for f in terms for part in f.parts() if part.op == "/"))
        ranges, atoms = Ranges(self.scope), dict[Term, int]()
        for divisor in divisors:
            if not ranges.divisor(divisor):
                raise Untranslatable(f"{divisor.text} is not shown to differ from 0")
        sides = " ".join(f"({reified(side, atoms)})%term" for side in (a, b))
        roots = [
            f"Root {reified(x, atoms)[1:]} {e.m} ({reified(e.value, atoms)})" for x, e in equations.items()
        ]
        facts = ranges.arguments(ranges.facts_for(*divisors), atoms)
        reasons = conjunction(equation.proof for equation in equations.values())
        script = f"identity {atom_list(atoms)} {facts} ({listed(roots)} : list equation) {reasons} {sides}."
        return self.scope.state(Claim(a, "=", b), script)

    def _meet(self, atom: Term) -> None:
        equation = self.equation(atom)
        value = equation and self.ratio(equation.value)
        if atom in self._ratios:  # it was needed for its own equation
            return
        if equation is not None:
            self._equations[atom] = equation
        if equation is not None and value is not None and equation.m == 1:
            self._ratios[atom] = value
        else:
            self._ratios[atom] = Ratio.atom(len(self.atoms))
            self.atoms.append(atom)

    def stated(self, f: Term, value: Term, proof: str, m: int = 1) -> Equation:
        return Equation(value, self.scope.have(Claim(f if m == 1 else f**m, "=", value), proof), m)

    def by_definition(self, f: Term) -> Equation | None:
        return None if (value := unfolded(f)) is None else Equation(value, f"(eq_refl {f})")

    def equation(self, f: Term) -> Equation | None:
        """What ties a new atom to the others."""
        name = str(f.label)
        if (value := self.scope.values.get(f) or self.scope.unfold(f)) is not None:
            return Equation(value, self.scope.show(Claim(f, "=", value)))
        if self.level == PLAIN or not f.args:
            return None
        u = f.args[-1]
        if name in ("exp", "Rpower"):
            return self._exponential(
                Exponential(f, u if name == "exp" else u * ln(f.args[0]), f"(eq_refl {f})")
            )
        special = {"ln": self._logarithm, "sqrt": self._root, "integral": self._integral}
        if name in special:
            return special[name](f, u)
        if name in ("sin", "cos"):
            return self._circular(f, u, name)
        if name == "atan":
            for point, value, lemma in ((ZERO, ZERO, "atan_0"), (ONE, PI / 4, "atan_1")):
                if self.same(u, point):
                    return self._via(f, point, value, lemma)
        if unfolded(f) is not None and (self.level == DEFINITIONS or self.same(u, ZERO)):
            return self.by_definition(f)
        for other in self._like(f):
            if self.same(u, other.args[-1]):
                return self._via(f, other.args[-1], other, "eq_refl")
            if name == "atan" and self.same(-u, other.args[0]):
                return self._via(f, -other.args[0], -other, f"atan_opp {other.args[0]}")
        return None

    def _like(self, f: Term) -> Iterator[Term]:
        return (g for g in list(self.atoms) if (g.op, g.label, g.args[:-1]) == (f.op, f.label, f.args[:-1]))

    def _via(self, f: Term, argument: Term, value: Term, lemma: str) -> Equation:
        """The lemma gives the value at another spelling of the argument."""
        head, same = call(str(f.label), *f.args[:-1]), self.prove(f.args[-1], argument)
        return self.stated(f, value, f"eq_trans (f_equal {head} {same}) ({lemma})")

    def _product(self, powers: list[int]) -> Exponential:
        """Of the exponentials that were met so far."""

        def times(a: Exponential, item: tuple[Exponential, int]) -> Exponential:
            b, k = _power(item[0], abs(item[1])), item[1]
            if k > 0:
                return Exponential(
                    a.value * b.value, a.logarithm + b.logarithm, f"(exp_times {a.proof} {b.proof})"
                )
            return Exponential(
                a.value / b.value, a.logarithm - b.logarithm, f"(exp_over {a.proof} {b.proof})"
            )

        items = (item for item in zip(self._exponentials, powers, strict=False) if item[1])
        return reduce(times, items, Exponential(ONE, ZERO, "exp_one"))

    def _exponential(self, new: Exponential) -> Equation | None:
        """If m·z is a whole combination of known logarithms, then exp(z)^m is that product."""
        last = self.reduced(new.logarithm)
        found = _modest(dependence(as_sums([*(self.reduced(e.logarithm) for e in self._exponentials), last])))
        equation = None
        if found is not None:
            left, right = _power(new, found[0]), self._product(found[1])
            same = self.prove(left.logarithm, right.logarithm)
            equation = self.stated(
                new.value, right.value, f"same_values {left.proof} {right.proof} {same}", found[0]
            )
        if found is None or found[0] > 1:
            self._exponentials.append(new)
        return equation

    def _logarithm(self, f: Term, u: Term) -> Equation | None:
        """If u^m is a product of known exponentials, then m·ln u is that sum."""
        new = Exponential(u, f, f"(exp_of_ln {u} {self.scope.show(less(ZERO, u))})")
        last = self.ratio(u)
        for factor in (*_factors(u), *(self.atoms[i] for i in last.atoms if self.atoms[i].op == "var")):
            if (
                factor != u
                and factor.rational is None
                and Ranges(self.scope, asks=False).of(factor).above_zero()
            ):
                self.ratio(ln(factor))
        for prime in primes(last.factors()[0]):
            if number(prime) != u:
                self.ratio(ln(number(prime)))
        found = _modest(dependence(as_products([*(self.ratio(e.value) for e in self._exponentials), last])))
        equation = None
        if found is not None:
            m, right = found[0], self._product(found[1])
            reasons = f"{self.prove(u**m, right.value)} {self.scope.show(less(ZERO, number(m)))}"
            proof = f"same_logarithms (exp_power {m} {new.proof}) {right.proof} {reasons}"
            equation = self.stated(f, right.logarithm / m, proof)
        if found is None or found[0] > 1:
            self._exponentials.append(new)
        return equation

    def _root(self, f: Term, u: Term) -> Equation | None:
        try:
            positive = self.scope.show(less(ZERO, u))
        except Untranslatable:
            pass
        else:
            return self._exponential(Exponential(f, ln(u) / 2, f"(exp_of_sqrt {u} {positive})"))
        for other in self._like(f):
            if (k := self.ratio(u / other.args[0]).rational) is not None and k > 0:
                lemma = f"sqrt_mult_alt _ _ {self.scope.show(less(ZERO, number(k), False))}"
                return self._via(f, number(k) * other.args[0], sqrt(number(k)) * other, lemma)
        return self.stated(f, u, f"pow2_sqrt {u} {self.scope.show(less(ZERO, u, False))}", 2)

    def _integral(self, f: Term, upper: Term) -> Equation | None:
        if self.same(upper, ONE):
            return self.stated(f, ZERO, f"integral_empty {f.args[0]} {upper} {self.prove(upper, ONE)}")
        for other in list(self.atoms):
            if other.label == "integral" and self.same(upper, other.args[1]):
                with suppress(Untranslatable):
                    inner = self.scope.case().enter((*self.scope.domain, Span(X, NOUGHT)), self.scope.given)
                    claim = Claim(f.args[0].args[0], "=", other.args[0].args[0])
                    same = self.scope.discharge(inner, claim, equal(inner, claim.small, claim.large))
                    limits = f"{self.scope.show(less(ZERO, upper))} {self.prove(upper, other.args[1])}"
                    return self.stated(
                        f, other, f"integral_same {f.args[0]} {other.args[0]} _ _ {limits} {same}"
                    )
        return None

    def _turns(self, angle: Term) -> Fraction | None:
        """k, if the angle is kπ and its sine is in the table, up to symmetry."""
        k = self.ratio(angle / PI).rational
        return k if k is not None and k % Fraction(1, 2) in _ANGLES and abs(k) <= 8 else None

    def _circular(self, f: Term, u: Term, name: str) -> Equation | None:
        def of_sum(a: Term, b: Term) -> Equation:
            value = sin(a) * cos(b) + cos(a) * sin(b) if name == "sin" else cos(a) * cos(b) - sin(a) * sin(b)
            return self._via(f, a + b, value, f"{name}_plus {a} {b}")

        def of_negative(a: Term) -> Equation:
            return self._via(f, -a, -sin(a) if name == "sin" else cos(a), f"{name}_neg {a}")

        if (k := self._turns(u)) is not None:
            if k in _ANGLES:
                angle, suffix, sine, cosine = _ANGLES[k]
                return self._via(f, angle, sine if name == "sin" else cosine, f"{name}_{suffix}")
            return of_negative(PI * -k) if k < 0 else of_sum(PI * (k - Fraction(1, 2)), PI / 2)
        for known in [] if u in self._angles else list(self._angles):
            if self.same(u, known):
                return self._via(f, known, call(name, known), "eq_refl")
            if self.same(u, -known):
                return of_negative(known)
            if self.same(u, known + known):
                return of_sum(known, known)
            for angle in (known, -known):
                if (k := self._turns(u - angle)) is not None:
                    return of_sum(angle, PI * k)
        self._angles += [u] * (u not in self._angles)
        return self.stated(f, ONE - cos(u) ** 2, f"sin_squared {u}", 2) if name == "sin" else None


def _power(e: Exponential, k: int) -> Exponential:
    return e if k == 1 else Exponential(e.value**k, number(k) * e.logarithm, f"(exp_power {k} {e.proof})")


def _factors(f: Term) -> Iterator[Term]:
    if f.op in ("*", "/", "^"):
        yield from (factor for part in f.args for factor in _factors(part))
    else:
        yield f


def _modest(found: tuple[int, list[int]] | None) -> tuple[int, list[int]] | None:
    small = found and found[0] <= _HIGHEST_ROOT and all(abs(k) <= _HIGHEST_POWER for k in found[1])
    return found if small else None
