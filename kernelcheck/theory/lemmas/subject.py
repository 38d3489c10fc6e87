"""The kernel of which a statement speaks, and what psi, rho, decrease and the other names stand for."""

from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import (
    BIG_PSI,
    D2PSI,
    D3PSI,
    DECREASE,
    DELTA,
    DPSI,
    KERNEL_FUNCTIONS,
    PSI,
    PSI0,
    RHO,
    VARRHO,
    Relation,
    S,
    T,
    X,
)
from kernelcheck.kernel.model import GIVEN, Kernel
from kernelcheck.kernel.whole import Whole, even_powers
from kernelcheck.numeric.balls import constant, program
from kernelcheck.numeric.exact import has, put, symbols_of, value_at
from kernelcheck.numeric.intervals import Interval
from kernelcheck.numeric.inverse import Along, Y, solve
from kernelcheck.proof.definedness import is_defined
from kernelcheck.proof.statement import (
    ONE,
    ZERO,
    Defined,
    Definition,
    Domain,
    Fact,
    Span,
    Statement,
    WholeDefinition,
    expressions,
    positive,
)
from kernelcheck.proof.theorem import require
from kernelcheck.support.memo import memo
from kernelcheck.theory.lemmas.relaxed import RelaxedKernel

POSITIVE = Span(T, ZERO)
BELOW_ONE, ABOVE_ONE = POSITIVE.split(ONE)
UP_TO_ONE, FROM_ONE = Span(T, ZERO, ONE, False, True), Span(T, ONE, sp.oo, True)
_DERIVATIVES = {PSI: "psi", DPSI: "dpsi", D2PSI: "d2psi", D3PSI: "d3psi"}


def definition_of(kernel: Kernel) -> Definition:
    parts = kernel.formula, GIVEN.index(kernel.given), frozenset(kernel.cancelled)
    whole = frozenset(p.symbol for p in kernel.parameters if p.integer and p.range is not None)
    return WholeDefinition(*parts, whole) if whole else Definition(*parts)


@memo(256)
def parameters_of(definition: Definition) -> frozenset[sp.Symbol]:
    parts = (definition.formula, *expressions(Defined(definition.cancelled)))
    return frozenset().union(*map(symbols_of, parts)) - {T, X}


class Subject:
    """The kernel of a goal, with each parameter that has just one value put in."""

    def __init__(self, goal: Statement) -> None:
        require(goal.kernel is not None, "it speaks of no kernel")
        assert goal.kernel is not None
        self.goal, self.definition = goal, goal.kernel
        own = parameters_of(goal.kernel)
        self.values = {
            s.variable: s.lo for s in goal.domain if s.variable in own and s.is_point and not s.depends_on
        }
        self.parameters = self._closure(own)
        self.kernel = _member(goal.kernel, tuple(self.values.items()))
        if isinstance(goal.kernel, WholeDefinition):
            self.kernel = _for_whole_numbers(self.kernel, goal.kernel.whole, self.parameters)
        self.s, self.delta, self.Psi, self.Psi0 = (unused(x, own) for x in (S, DELTA, BIG_PSI, PSI0))

    def _closure(self, used: frozenset[sp.Symbol]) -> Domain:
        """The spans of these variables, and of those on which they depend."""
        spans: list[Span] = []
        for span in reversed(self.goal.domain):
            if span.variable in used:
                spans.insert(0, span)
                used |= span.depends_on
        return tuple(spans)

    def about(self, claim: Fact | Relation, *spans: Span) -> Statement:
        """A claim on the kernel, for the goal's variables that it uses and on these further spans."""
        parts = (*expressions(claim), *(end.point for span in spans for end in span.ends))
        used = parameters_of(self.definition).union(*map(symbols_of, parts)) - {s.variable for s in spans}
        return Statement(claim, (*self._closure(used), *spans), (), self.definition)

    def on_t(self, claim: Relation, span: Span, *constants: sp.Expr) -> Statement:
        """A claim for t in the span. Its constants must not hold a t of the goal's own."""
        require(not any(T in symbols_of(c) for c in constants), "a constant depends on t")
        return self.about(claim, span)

    def facts(self, *names: str) -> list[Statement]:
        return [self.about(Fact(name)) for name in names]

    def explicit(self, claim: Relation, *spans: Span, given: tuple[Relation, ...] = ()) -> Statement:
        """A relation with the kernel's formulas put in, on the goal's domain and these further spans."""
        kept = (
            s.substitute(self.values) for s in (*self.goal.domain, *spans) if s.variable not in self.values
        )
        main, *rest = (Relation(self.meaning(r.lhs), r.op, self.meaning(r.rhs)) for r in (claim, *given))
        return Statement(main, tuple(kept), tuple(rest))

    def down_to_zero(self, f: sp.Expr) -> Statement:
        """That a formula in t is defined on [0, 1]. The symbol t itself is never 0."""
        t = sp.Symbol("_t", real=True)
        whole = self.explicit(positive(ONE), Span(t, ZERO, ONE, True, True))
        return whole.that(is_defined(put(f, {T: t})))

    def meaning(self, f: sp.Expr) -> sp.Expr:
        return _meaning(self.kernel, put(f, self.values))


def unused(symbol: sp.Symbol, taken: frozenset[sp.Symbol]) -> sp.Symbol:
    """The symbol, or one with a longer name if the kernel has a parameter of its name."""
    return unused(sp.Symbol(f"{symbol.name}1", real=True), taken) if symbol in taken else symbol


@memo(256)  # a kernel keeps its derivatives
def _member(definition: Definition, values: tuple[tuple[sp.Symbol, sp.Expr], ...]) -> Kernel:
    return Kernel("", definition.formula, GIVEN[definition.order]).substitute(dict(values))


@memo(256)
def _for_whole_numbers(kernel: Kernel, whole: Whole, domain: Domain) -> Kernel:
    numbers = (span.lo for span in domain if span.variable in whole and span.is_point and not span.depends_on)
    require(all(value.is_Integer for value in numbers), "a parameter is not whole")
    if not even_powers(kernel.formula, whole):
        return kernel
    return RelaxedKernel(
        "", kernel.formula, kernel.given, cancelled=kernel.cancelled, whole=whole, domain=domain
    )


class Branch(NamedTuple):
    """The function that ρ or ϱ inverts, and the side of 1 on which it does. It needs (11-a) and (11-b)."""

    key: sp.Expr
    side: int

    def inverse(self, s: Interval) -> Interval:
        return solve(program(self.key, T).ball, self.side, s)

    def at(self, s: sp.Expr) -> Interval:
        return self.inverse(Interval.around(constant(s)))


def branch(kernel: Kernel, inverse: sp.FunctionClass) -> Branch:
    """The branch of ρ, which inverts -ψ′/2 below 1, or of ϱ, which inverts ψ above 1."""
    return Branch(-kernel.dpsi / 2, -1) if inverse == RHO else Branch(kernel.psi, 1)


def without_decrease(f: sp.Expr) -> sp.Expr:
    """D(Ψ) written out, as on the left of (35)."""
    if not has(f, DECREASE):
        return f
    return f.replace(DECREASE, lambda u: DPSI(VARRHO(u)) ** 2 / (4 * D2PSI(RHO(DPSI(VARRHO(u))))))


def meaning(kernel: Kernel, f: sp.Expr) -> sp.Expr:
    """f with the kernel's own formulas put in."""

    def along(value: sp.Expr, call: sp.Expr) -> sp.Expr:
        key, side = branch(kernel, call.func)
        return Along(value.xreplace({T: Y}), key.xreplace({T: Y}), sp.Integer(side), unfold(call.args[0]))

    def unfold(g: sp.Expr) -> sp.Expr:
        if not has(g, *KERNEL_FUNCTIONS):
            return g
        if g.func in (RHO, VARRHO):
            return along(T, g)
        if g.func in _DERIVATIVES:
            formula, u = getattr(kernel, _DERIVATIVES[g.func]), g.args[0]
            if isinstance(kernel, RelaxedKernel) and u.func not in (RHO, VARRHO):
                return kernel.at_point(_DERIVATIVES[g.func], unfold(u))
            # Taken as one function of s, ψ″(ρ(s)) has a known order even where ρ's alone would not give it.
            return along(formula, u) if u.func in (RHO, VARRHO) else value_at(formula, T, unfold(u))
        return g.func(*map(unfold, g.args))

    return unfold(without_decrease(f))


_meaning = memo(4096)(meaning)


def fact_of(goal: Statement, *names: str) -> Fact:
    require(
        isinstance(goal.claim, Fact) and goal.claim.name in names, f"the claim is not {' or '.join(names)}"
    )
    assert isinstance(goal.claim, Fact)
    return goal.claim
