"""Goals that are nearly true, each with the data that a rule takes.

A *trap* is a term that equals a plain one, except at a bad place c, or on one side of it. A `Scene` draws
a trap and a span that may hold c. Each function in `OFFERS` turns a scene into a goal for one rule.
"""

from typing import NamedTuple

import sympy as sp
from sympy import Abs, Integral, acos, acot, acoth, asin, atan, cos, cosh, exp, log, pi, sin, sqrt, tan

from kernelcheck.formula.symbols import Relation, X
from kernelcheck.proof.asymptotics.expansion import End
from kernelcheck.proof.rules.algebra import part
from kernelcheck.proof.rules.definedness import is_defined
from kernelcheck.proof.rules.monotone import BOUNDS, B, Z
from kernelcheck.proof.rules.tails import tail_of
from kernelcheck.proof.statement import ONE, ZERO, Fails, Span, Statement, positive, substituted

S, U = sp.symbols("s u", real=True)
POSITIVE_U = sp.Symbol("u", positive=True)
HALF, TWO = sp.S.Half, sp.S(2)
# What the tables leave open: the bad place c, the distance s - c from it, and two zeros in disguise.
C, D, NIL, NULL = sp.symbols("c d nil null")


class Trap(NamedTuple):
    term: sp.Expr
    plain: sp.Expr


with sp.evaluate(False):
    ZEROS = (
        (sqrt(2) + 1) * (sqrt(2) - 1) - 1,
        (sqrt(3) + 1) * (sqrt(3) - 1) - 2,
        log(6) - log(2) - log(3),
        sin(1) ** 2 + cos(1) ** 2 - 1,
        (S + 1) * (S - 1) - S**2 + 1,
        S - S,
    )
    POLES_THAT_CANCEL = (
        Trap((2 * S - 2 * C) / D, TWO),
        Trap((S**2 - C**2) / D, S + C),
        Trap(D / D, ONE),
        Trap(1 / D - 1 / D, ZERO),
        Trap(1 / (1 / D), D),
        Trap(1 / (1 + 1 / D**2), D**2 / (1 + D**2)),
        Trap(acot(1 / D), atan(D)),
        Trap(tan(pi * (D + 1) / 2) * cos(pi * (D + 1) / 2), sin(pi * (D + 1) / 2)),
    )
    DOMAINS_THAT_CHANGE = (
        Trap(sqrt(D) ** 2, D),
        Trap(exp(log(D)), D),
        Trap(D * log(D), D),
        Trap(log(D) ** 0, ONE),
        Trap(sin(asin(D)), D),
        Trap(cosh(acoth(D)), D / sqrt(D**2 - 1)),
        Trap(sqrt(D) * sqrt(D - 1), sqrt(D * (D - 1))),
        Trap(log(D**2), 2 * log(D)),
    )
    ZEROS_IN_DISGUISE = (
        Trap(NIL / NULL, ONE),
        Trap(NIL * log(NULL), ZERO),
        Trap(NIL ** (pi - 1) * NULL, ZERO),
        Trap(NIL ** (pi - 1) * NULL, -ONE),
        Trap(NIL ** (1 - pi) * NULL, ZERO),
        Trap(sqrt(NIL) * NULL, ZERO),
        Trap(NIL**NULL, ZERO),
        Trap(D ** (pi - 1) * D, D**pi),
        Trap(D ** (2 + NIL), D**2),
        Trap(sqrt(D ** (2 + NIL)), D),
        Trap(D**D, ONE),
        Trap(0**D, ZERO),
    )
    JUMPS = (
        Trap(Abs(D) / D, ONE),
        Trap(sqrt(D**2), D),
        Trap(atan(1 / D) + atan(D), pi / 2),
        Trap(acot(D) + atan(D), pi / 2),
        Trap(atan(tan(pi * (D + 1) / 2)), pi * (D + 1) / 2),
        Trap(acos(cos(D)), D),
    )
    INTEGRALS = (
        Trap(Integral(X / D, (X, 1, 1 + D)), 1 + D / 2),
        Trap(Integral(1 / D, (X, 1, 1 + D)), ONE),
        Trap(Integral(X / D, (X, 1, 1 + D)), ZERO),
        Trap(Integral(X + D * log(2 - X), (X, 1, 3)), sp.S(4)),
        Trap(Integral(D / (X - 2) ** 2, (X, 1, 2 + D)), ZERO),
        Trap(Integral(1 / X, (X, 1, D)), log(D)),
        Trap(Integral(X, (X, 1, 1 + D)), D + D**2 / 2),
    )
    HARMLESS = (Trap(D**2, D * D), Trap(exp(D), 1 + D), Trap(D, D), Trap(1 / (1 + D**2), ONE))
    INTEGRANDS = (
        X,
        X / D,
        (X - 2) / (X - 2),
        1 / (X - 2) ** 2,
        sqrt(2 - X) ** 2,
        X + NIL * log(2 - X),
        2 - X,
    )

KINDS = (POLES_THAT_CANCEL, DOMAINS_THAT_CHANGE, ZEROS_IN_DISGUISE, JUMPS, INTEGRALS, HARMLESS)


def node(function, *arguments):
    """One step of a formula, which SymPy is not allowed to rewrite. A saved proof can hold such trees."""
    if function in (Integral, sp.Tuple):
        return function(*arguments)
    return function(*arguments, evaluate=False)


class Scene:
    """The random choices of one case."""

    def __init__(self, random):
        self.pick = random.choice
        self.evaluated = self.pick((True, False))
        self.c = sp.S(self.pick((0, 1, 2)))
        self._open = {C: self.c, D: S - self.c}
        self._open |= {name: self.filled(self.pick(ZEROS)) for name in (NIL, NULL)}
        self.term, self.plain = map(self.filled, self.pick(self.pick(KINDS)))

    def build(self, function, *arguments):
        return function(*arguments) if self.evaluated else node(function, *arguments)

    def filled(self, template):
        """An entry of the tables, with this scene's choices put in."""
        if not template.args:
            return self._open.get(template, template)
        return self.build(template.func, *map(self.filled, template.args))

    def plus(self, *terms):
        return self.build(sp.Add, *terms)

    def minus(self, a, b):
        return self.plus(a, self.build(sp.Mul, -ONE, b))

    def place(self):
        """Most often the bad one."""
        return self.c + self.pick((0, 0, 0, 1, -1))

    def point(self):
        """A span of one value, which may be in disguise."""
        disguise = self.pick((ZERO, ZERO, self.filled(ZEROS[0])))
        return Span.at(S, self.place() + disguise)

    def stretch(self):
        """A bounded span that holds the bad place, ends at it, or stays clear of it."""
        below, above = self.pick(((-1, 1), (0, 1), (0, 1), (-1, 0), (HALF, 1), (-3, -2)))
        return Span(S, self.c + below, self.c + above, self.flag(), self.flag())

    def span(self):
        ray = Span(S, self.c, sp.oo, self.flag())
        return self.pick((self.point(), self.stretch(), self.stretch(), ray))

    def flag(self):
        return self.pick((True, False))

    def relation(self):
        """The term compared with its plain form, or with a bound that is generous where it has a value."""
        return self.pick(
            (
                Relation(self.term, self.pick(("==", ">=", "<=", ">")), self.plain),
                Relation(self.term, "<", sp.S(9)),
                Relation(self.term, ">", sp.S(-9)),
                self.sign(),
            )
        )

    def sign(self):
        """A claim f > 0 or f ≥ 0."""
        forms = (
            self.term,
            self.plus(self.term, sp.S(9)),
            self.minus(self.term, self.plain),
            self.minus(self.plain, self.term),
            self.minus(9 * (S - self.c), self.term),
        )
        return positive(self.pick(forms), strict=self.flag())

    def claim(self):
        """A relation, or that the term is defined."""
        defined = is_defined(self.term, smooth_in=self.pick((None, None, S)))
        return self.pick((self.relation(), self.relation(), defined))

    def operator(self):
        return self.pick(("<", "<=", ">=", ">"))


OFFERS = {}


def offer(function):
    """Registers a function that gives a goal, and the data, for the rule of the same name."""
    OFFERS[function.__name__] = function
    return function


def on(span, claim):
    return Statement(claim, (span,))


@offer
def evident(scene):
    return on(scene.span(), scene.relation()), {}


@offer
def combination(scene):
    """An identity, or one that goes through a part which is nearly true or nearly defined."""
    equal = Relation(scene.term, scene.pick(("==", ">=")), scene.plain)
    above = positive(scene.minus(scene.term, scene.plain), strict=scene.flag())
    square = positive(scene.build(sp.Pow, scene.plain, TWO), strict=scene.flag())
    claim, shape, parts = scene.pick(
        (
            (equal, ZERO, ()),
            (equal, ZERO, ()),
            (above, part(0), (equal,)),
            (square, part(0) ** 2, (scene.term,)),
            (Relation(scene.term, ">", ZERO), part(0), (positive(scene.plain),)),
        )
    )
    return on(scene.span(), claim), {"shape": shape, "parts": parts}


@offer
def antisymmetry(scene):
    return on(scene.span(), Relation(scene.term, "==", scene.plain)), {}


@offer
def coefficients(scene):
    return on(scene.span(), scene.sign()), {"moved": (S,), "near": ()}


@offer
def ball(scene):
    return on(scene.point(), scene.sign()), {"bits": 128}


@offer
def boxes(scene):
    span, count = scene.stretch(), scene.pick((1, 2, 3))
    cuts = tuple(span.lo + (span.hi - span.lo) * i / count for i in range(count + 1))
    way = scene.pick((0, 1, 2, 3))
    guides = (span.hi - sp.Rational(1, 3),) if way > 1 else ()
    return on(span, scene.sign()), {"cuts": cuts, "ways": (way,) * count, "guides": guides}


@offer
def tail(scene):
    end, k = scene.pick((End(scene.c, 1), End(scene.c, -1), End(sp.oo, -1))), scene.pick((1, 3))
    return on(tail_of(S, end, k), scene.sign()), {"lower": end.inward > 0, "k": k, "length": 2}


@offer
def derivative(scene):
    data = {"variable": S, "lower": scene.pick((True, True, False)), "steep": scene.flag()}
    return on(scene.stretch(), scene.sign()), data


@offer
def integral(scene):
    integrand = scene.filled(scene.pick(INTEGRANDS))
    a, b = scene.pick((ONE, ONE, HALF)), scene.pick((TWO, sp.S(3), 1 + S - scene.c))
    f = Integral(integrand, (X, 1, b))
    if a != 1:
        f = scene.minus(f, Integral(integrand, (X, 1, a)))
    return on(scene.span(), positive(f, strict=False)), {"integrand": integrand, "a": a, "b": b, "side": 1}


@offer
def defined(scene):
    return on(scene.span(), is_defined(scene.term, smooth_in=scene.pick((None, S)))), {}


@offer
def hypothesis(scene):
    """The hypothesis has the term or its plain form, and so has the claim."""
    known, claimed = (Relation(U, scene.operator(), scene.pick((scene.term, scene.plain))) for _ in range(2))
    if scene.flag():
        return Statement(claimed, (scene.span(), Span(U)), (known,)), {}
    return Statement(claimed, (scene.span(), Span(U, known.rhs, sp.oo, scene.flag()))), {}


@offer
def split(scene):
    """The cut may be left out of both parts, or have no value."""
    whole = scene.stretch()
    cut = scene.pick((scene.c, scene.c, 1 / scene.filled(ZEROS[0])))
    below = Span(S, whole.lo, cut, whole.lo_closed, scene.flag())
    above = Span(S, cut, whole.hi, scene.flag(), whole.hi_closed)
    return on(whole, scene.claim()), {"parts": (below, above)}


@offer
def widen(scene):
    """To a span whose end is a trap, and which is empty where that has no value."""
    wide = Span(U, scene.pick((scene.term, scene.plain)), sp.oo, True)
    claim = Relation(U, ">=", scene.pick((scene.term, scene.plain)))
    return Statement(claim, (scene.span(), Span(U, sp.S(9)))), {"span": wide}


@offer
def value(scene):
    span = scene.point()
    return on(span, scene.claim()), {"variable": S, "point": scene.pick((span.lo, span.lo, scene.c))}


@offer
def shift(scene):
    return on(scene.span(), scene.relation()), {"variable": S, "by": U}


@offer
def rename(scene):
    return on(scene.span(), scene.claim()), {"variable": S, "new": scene.pick((U, POSITIVE_U))}


@offer
def instance(scene):
    """A trap put into a plain claim, or a number put into a trap."""
    if scene.flag():
        general = scene.pick((positive(U**2, strict=False), positive(exp(U)), Relation(U, "==", U)))
        goal = on(scene.span(), substituted(general, {U: scene.term}))
        return goal, {"general": general, "spans": (Span(U),), "terms": (scene.term,)}
    general, place = scene.relation(), scene.place()
    goal = Statement(substituted(general, {S: place}))
    return goal, {"general": general, "spans": (scene.span(),), "terms": (place,)}


@offer
def table(scene):
    name, b = scene.pick(sorted(BOUNDS)), scene.pick((ONE, ONE, TWO, scene.term))
    claim = substituted(BOUNDS[name][0], {Z: scene.term, B: b})
    return on(scene.span(), claim), {"name": name, "z": scene.term, "b": b}


@offer
def powers(scene):
    other = scene.pick((scene.plain, ZERO, sp.S(9)))
    claim = Relation(scene.term, scene.pick(("==", "<=", ">=", "<")), other)
    return on(scene.span(), claim), {"k": scene.pick((TWO, TWO, HALF, scene.filled(NIL)))}


@offer
def monotone(scene):
    """The pairs hold the term or its plain form, and the claim holds the term."""
    function = scene.pick(("Add", "Mul", "exp", "log", "Pow", "reciprocal"))
    second = {"Add": ONE, "Mul": TWO, "Pow": scene.pick((HALF, pi - 1)), "reciprocal": -ONE}.get(function)
    rest = () if second is None else (second,)
    applied = sp.Pow if function == "reciprocal" else getattr(sp, function)
    sides = [scene.build(applied, first, *rest) for first in (scene.term, sp.S(9))]
    operators = (">", ">=") if function == "reciprocal" else ("<", "<=")
    claim = Relation(sides[0], scene.pick(operators), sides[1])
    pairs = ((scene.pick((scene.term, scene.plain)), sp.S(9)), *((x, x) for x in rest))
    return on(scene.span(), claim), {"function": function, "pairs": pairs}


@offer
def witness(scene):
    span = scene.pick((scene.span(), Span(S)))
    return Statement(Fails(scene.claim(), (span,))), {"point": (scene.place(),)}


@offer
def undefined(scene):
    claim = is_defined(scene.term)
    operation = scene.pick(range(max(1, len(claim.operations))))
    return on(scene.point(), Fails(claim)), {"operation": operation, "requirement": scene.pick((0, 0, 1))}
