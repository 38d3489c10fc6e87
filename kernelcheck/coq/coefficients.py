"""The rule `coefficients`: f is identical to a product of sums of positive terms.

The rule writes t = (lo + hi·a)/(1 + a), with a slack a ≥ 0. Here a is (t - lo)/(hi - t) with its
denominator cleared, so a closed far end needs no limit.
"""

from collections import Counter
from fractions import Fraction
from typing import NamedTuple

import sympy as sp

from kernelcheck.coq.polynomials import Polynomial, fraction
from kernelcheck.coq.reasoning import Reasoner
from kernelcheck.coq.script import Claim, less
from kernelcheck.coq.terms import ONE, ZERO, Term, difference, number, product, total
from kernelcheck.numeric.exact import put
from kernelcheck.proof.exact.polynomials import Quotient
from kernelcheck.proof.rules.algebra import MOST_FACTORED, from_lower_end, function_of
from kernelcheck.proof.theorem import Proof


class _Slack(NamedTuple):
    """The distances to the near end and to the far one, which is 1 if there is none, and their sum."""

    near: Term
    far: Term
    width: Term | None


def coefficients(scope: Reasoner, goal: Claim, proof: Proof) -> str:
    slacks: dict[sp.Expr, _Slack] = {}
    values: dict[sp.Symbol, sp.Expr] = {}
    for span in (span for span in proof.statement.domain if span.variable in proof.data["moved"]):
        a, way = sp.Symbol(f"_a{len(slacks)}", real=True), 1 if from_lower_end(span) else -1
        x, bounded = scope.term(span.variable), all(end.finite for end in span.ends)
        ends = [scope.term(end.point) if end.finite else ONE for end in span.ends]
        near, far = (difference(ends[0], x), difference(x, ends[1]))[::way]
        slacks[a] = _Slack(near, far, difference(*ends)) if bounded else _Slack(near, ONE, None)
        start, stop = (put(end.point, values) for end in span.ends[::way])
        values[span.variable] = (start + stop * a) / (1 + a) if bounded else start + way * a
    # The rule asks little of the denominator, which is not 0 as f is defined. Coq needs its sign.
    whole = Quotient(function_of(proof.statement))
    content, divisors = whole.denominator.factor()
    below = [(scope.term(whole.expression(p.terms())), -int(k)) for p, k in divisors]
    for divisor, _ in below:
        scope.sign(divisor)
    quotient = Quotient(put(whole.expression(whole.numerator.terms()), values))
    scale, powers = 1 / fraction(content), Counter[Term]()
    for polynomial, side in ((quotient.numerator, 1), (quotient.denominator, -1)):
        content, factors = polynomial.factor() if len(polynomial) < MOST_FACTORED else (1, [(polynomial, 1)])
        scale *= Fraction(str(content)) ** side
        for factor, k in factors:
            sign, form, degrees = _homogeneous(scope, quotient, factor, slacks)
            scale *= sign ** int(k)
            powers[form] += side * int(k)
            powers.subtract({far: side * int(k) * n for far, n in degrees.items()})
    return scope.by_form(goal, product([(number(scale), 1), *powers.items(), *below]))


def _homogeneous(
    scope: Reasoner, quotient: Quotient, polynomial: Polynomial, slacks: dict[sp.Expr, _Slack]
) -> tuple[int, Term, dict[Term, int]]:
    """A sign, the polynomial times it with the far distances multiplied in, and the power of each."""
    places = {i: slacks[g] for i, g in enumerate(quotient.generators) if g in slacks}
    degrees = {i: int(polynomial.degrees()[i]) for i in places}
    cleared = {slack.far: degrees[i] for i, slack in places.items()}
    groups: dict[tuple[int, ...], dict[tuple[int, ...], object]] = {}
    for powers, c in polynomial.terms():
        rest = tuple(0 if i in places else k for i, k in enumerate(powers))
        groups.setdefault(tuple(int(powers[i]) for i in places), {})[rest] = c
    for i, slack in places.items():
        if slack.width is not None and quotient.expression(polynomial.terms()) == 1 + quotient.generators[i]:
            return 1, slack.width, cleared
    signed = []
    for monomial, terms in groups.items():
        size, primitive = quotient.expression(terms.items()).as_content_primitive(clear=True)
        near = [(slack.near, k) for slack, k in zip(places.values(), monomial, strict=True)]
        far = [(slack.far, degrees[i] - k) for (i, slack), k in zip(places.items(), monomial, strict=True)]
        signed.append((scope.term(size), primitive, [*near, *far]))
    value = total(product([(size, 1), (scope.term(c), 1), *rest]) for size, c, rest in signed)
    sign = -1 if scope.sample(value) < 0 else 1
    for _, c, _ in signed:
        if c.args and (proof := scope.evident(claim := _sign_of(scope, scope.term(sign * c)))):
            scope.note(claim, proof)
    return (
        sign,
        total(product([(size, 1), (scope.term(sign * c), 1), *rest]) for size, c, rest in signed),
        cleared,
    )


def _sign_of(scope: Reasoner, c: Term) -> Claim:
    """As strict as the premises make it."""
    return less(ZERO, c, not c.variables or scope.evident(less(ZERO, c)) is not None)
