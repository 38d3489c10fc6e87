"""The prover, for statements that speak of a kernel: it picks the lemma that makes them explicit."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import (
    D2PSI,
    D3PSI,
    DECREASE,
    DPSI,
    KERNEL_FUNCTIONS,
    RHO,
    VARRHO,
    Relation,
    T,
)
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.exact import differentiate, has, put, symbols_of
from kernelcheck.numeric.intervals import NotEnclosed, precision
from kernelcheck.numeric.inverse import Along
from kernelcheck.numeric.rounding import round_down, round_up
from kernelcheck.proof.definedness import KERNEL_CALLS
from kernelcheck.proof.exact.polynomials import spelling
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.rules.algebra import part, relation_of
from kernelcheck.proof.statement import (
    ONE,
    ZERO,
    Defined,
    Fact,
    Fails,
    Span,
    Statement,
    expressions,
    gap,
    is_strict,
    sides,
)
from kernelcheck.proof.tactics.prover import Prover
from kernelcheck.proof.tactics.samples import centre, middle, samples
from kernelcheck.proof.tactics.search import Open, Result
from kernelcheck.proof.tactics.witnesses import exact_sign_at, first_negative
from kernelcheck.proof.theorem import Rejected, Theorem
from kernelcheck.support.errors import InputError
from kernelcheck.theory import lemmas
from kernelcheck.theory.lemmas.conditions import AT_ONE, IMPLIED, INEQUALITIES, two_points
from kernelcheck.theory.lemmas.relaxed import RelaxedKernel
from kernelcheck.theory.lemmas.subject import ABOVE_ONE, Branch, Subject, branch, without_decrease

_ = lemmas  # importing them makes them known
_LOWEST = -8  # an exponent below this would take too many cases


class KernelProver(Prover):
    """A prover that knows the lemmas on kernels. Each fact gets its own budget, and is asked only once."""

    def __init__(self, effort: float = 1) -> None:
        super().__init__(effort)
        self._facts: dict[Statement, Result] = {}
        # The bounds of the eight steps, with which claims on the same thing are compared.
        self.bounds: list[Theorem] = []
        self.thresholds: list[sp.Expr] = []  # the t* of a finite barrier

    def attempt(self, goal: Statement) -> Result:
        if goal.kernel is None:
            return super().attempt(goal)
        try:
            return self._with_kernel(goal)
        except (InputError, Rejected) as error:  # the search chose a value at which there is no kernel
            return Open(str(error), sampled=False)

    def _with_kernel(self, goal: Statement) -> Result:
        """Hands a goal with a kernel to the method for its kind of claim."""
        claim = goal.claim
        if isinstance(claim, Fact | Fails):
            if goal not in self._facts:
                self._facts[goal] = (
                    self.fresh()._fact(goal) if isinstance(claim, Fact) else self.fresh()._fails(goal)
                )
            return self._facts[goal]
        calls = any(operation.name in KERNEL_CALLS for operation in getattr(claim, "operations", ()))
        if not calls and not any(has(f, *KERNEL_FUNCTIONS) for f in expressions(claim)):
            return self.prove(replace(goal, kernel=None))
        if isinstance(claim, Defined):
            return self._calls(goal) if calls else self.by("defined", goal)
        return self._on_kernel(goal)

    def holds(self, subject: Subject, *names: str) -> bool:
        """Whether these facts are proved outright."""
        return all(
            isinstance(found, Theorem) and not found.assumptions
            for found in map(self.prove, subject.facts(*names))
        )

    def _fact(self, goal: Statement) -> Result:
        """Proves a named fact, such as a condition, by the rule for that name."""
        assert isinstance(goal.claim, Fact)
        name, subject = goal.claim.name, Subject(goal)
        if name == "smooth" and (span := too_low(subject, D3PSI)) is not None:
            return self.by("next_whole", goal, p=span.variable)
        if name in IMPLIED and self.holds(subject, *IMPLIED[name]):
            return self.by("implied", goal)
        if goal.claim.terms:
            return Open()
        if name in ("11-a", *INEQUALITIES):
            return self.by("condition", goal)
        if name == "11-c":
            found = self.by("limits", goal, convex=self.holds(subject, "11-a", "11-b"))
            return (
                found
                or self.by("implied", goal)
                or Open("no dominant term was found", sampled=not _is_member(subject))
            )
        if name == "14-e":
            return self._falling_ratio(goal, subject)
        if name == "A":
            by_14c = self.by("curvature_falls", goal, everywhere=True)
            return by_14c or self.by("curvature_falls", goal, everywhere=False)
        if name == "step":
            return self.by("default_step", goal)
        if name == "smooth" and isinstance(subject.kernel, RelaxedKernel):
            return self.by("smooth_with_even_powers", goal)
        return self.by(name, goal)

    def _falling_ratio(self, goal: Statement, subject: Subject) -> Result:
        """Proves (14-e) by showing that tψ″/ψ′ falls for t > 1."""
        point = {**centre(subject.parameters), T: sp.Integer(2)}
        side = sign(put(subject.kernel.dpsi, point)) or 1
        found = self.by("falling_ratio", goal, side=side, at=None)
        if not found and found.why == "it is 0 at a point":  # an analytic g may pause at single points
            found = self.by("falling_ratio", goal, side=side, at=sp.Integer(2))
        return found or replace(found, why="no proof that tψ″/ψ′ falls")

    def _fails(self, goal: Statement) -> Result:
        """Proves that a condition fails, at the middle of the parameters' ranges."""
        assert isinstance(goal.claim, Fails)
        claim, subject = goal.claim.claim, Subject(goal)
        if isinstance(claim, Fails):
            return self.by("refutation_refuted", goal)
        if not isinstance(claim, Fact) or goal.claim.domain:
            return self.undefined(goal)
        if claim.name == "11-c":
            return self.by("finite_at_zero", goal) or self.by(
                "limits", goal, convex=self.holds(subject, "11-a", "11-b")
            )
        values = tuple(Span.at(x, value) for x, value in centre(goal.domain).items())
        member = Subject(replace(goal, domain=values))
        tried = self.prove(member.goal.that(claim))
        if isinstance(tried, Theorem):
            return Open("the condition holds")
        for i, point in _violations(member, claim.name, tried):
            if found := self.by("violation", goal, claim=i, point=point):
                return found
        return Open("no violation was found")

    def _calls(self, goal: Statement) -> Result:
        """Proves that calls of ψ, ρ, ϱ and D are defined. Without (11-c), ρ exists only up to some slope."""
        assert isinstance(goal.claim, Defined)
        needs_rho = any(o.name in (RHO.__name__, DECREASE.__name__) for o in goal.claim.operations)
        if not needs_rho or self.prove(*Subject(goal).facts("11-c")):
            return self.by("calls", goal, steepest=None)
        for steepest in (*self.thresholds[::-1], ZERO, sp.Rational(1, 10**9)):
            if further := self.by("calls", goal, steepest=steepest):
                return further
        return Open("ρ is not shown to exist throughout", (goal.domain,), sampled=False)

    def _on_kernel(self, goal: Statement) -> Result:
        """Proves a relation that names ψ or its inverses: by a lemma, or by making it explicit."""
        claim = relation_of(goal)
        highest = max((f for f in (D2PSI, D3PSI) if has(gap(claim), f)), key=str, default=DPSI)
        if (span := too_low(Subject(goal), highest)) is not None:
            return self._by_whole_values(goal, span)
        variables = [s.variable for s in goal.domain if s not in Subject(goal).parameters and not s.is_point]
        for a, b in permutations(variables, 2) if len(variables) == 2 else ():
            for name in ("2.1", "2.2", "14-e"):
                if found := self.by("two_variables", goal, name=name, a=a, b=b):
                    return found
        if not has(gap(claim), RHO, VARRHO, DECREASE):
            return self.by("unfold", goal)
        if claim.op == "==" and (found := self.by("solution", goal)):
            return found
        return self._weaker_than_known(goal) or self._without_inverse(goal)

    def _by_whole_values(self, goal: Statement, span: Span) -> Result:
        """Takes the least value apart. A failure there is reported with that value."""
        least = self.prove(goal.on(Span.at(span.variable, span.lo)))
        if isinstance(least, Open) and least.point is not None:
            return replace(least, point={**least.point, span.variable: span.lo})
        return self.by("next_whole", goal, p=span.variable)

    def _weaker_than_known(self, goal: Statement) -> Theorem | None:
        """Proves a bound on ρ, ϱ or D from one of ours, by comparing the two bounds."""
        claim = relation_of(goal)
        if claim.op == "==":
            return None
        small, large = sides(claim)
        for known in self.bounds:
            ours = relation_of(known.statement)
            below, above = sides(ours)
            if above == large:  # small ≤ below ≤ large
                lower, upper = small, below
            elif below == small:  # small ≤ above ≤ large
                lower, upper = above, large
            else:
                continue
            if not known.statement.implies(goal.that(ours)) or (lower - upper).has(*KERNEL_FUNCTIONS):
                continue
            parts = (ours, Relation(lower, "<" if is_strict(claim) else "<=", upper))
            found = self.fresh(0.2).by("combination", goal, shape=part(0) + part(1), parts=parts)
            if isinstance(found, Theorem) and not found.assumptions:
                return found
        return None

    def _without_inverse(self, goal: Statement) -> Result:
        """Proves a claim on ρ(kx) or ϱ(kx) by taking that value as the variable, in place of x."""
        subject, claim = Subject(goal), relation_of(goal)
        direct = subject.meaning(gap(claim))
        if claim.op == "==":  # negative wherever the equation fails
            direct = -(direct**2)
        if goal.domain:
            span = goal.domain[-1]
            single = symbols_of(direct) == {span.variable} and not span.depends_on
            if single and (point := first_negative(direct, span, samples(span)[:9])) is not None:
                return Open("it is negative at a point", (goal.domain,), {span.variable: point}, goal)
        if (change := next(changes(subject, gap(claim)), None)) is not None:
            return self._by_change(goal, change, direct)
        if any(symbols_of(g.args[1]) & symbols_of(g) for g in direct.atoms(Along)):
            return Open("no proof for the whole family", (goal.domain,))
        return self.by("unfold", goal)

    def _by_change(self, goal: Statement, change: "Change", direct: sp.Expr) -> Result:
        """Proves the goal in the new variable. A point of failure is carried back to the old one."""
        subject, (call, x, new) = Subject(goal), change
        found = self.by("inverse", goal, call=call, variable=x, span=new)
        if found:
            return found
        if found.point is None or new.variable not in found.point:
            return replace(found, unsettled=(goal.domain,), point=None)
        x_of_new = put(branch(subject.kernel, call.func).key * x / call.args[0], {T: new.variable})
        back = _carried_back(direct, goal.span(x), x_of_new, {**subject.values, **found.point})
        if back is None:
            return Open(unsettled=(goal.domain,))
        return replace(found, point={**found.point, x: back})


class Change(NamedTuple):
    """A change of variable: the `call` ρ(kx) or ϱ(kx) replaces the `variable` x, and lies in `span`."""

    call: sp.Expr
    variable: sp.Symbol
    span: Span


def changes(subject: Subject, f: sp.Expr) -> Iterator[Change]:
    """The changes of variable that rid f of one ρ or ϱ."""
    taken = {span.variable for span in subject.goal.domain}
    t = sp.Symbol("v", positive=True) if T in taken else T
    for call in sorted(without_decrease(f).atoms(RHO, VARRHO), key=spelling):
        for old in (s for s in subject.goal.domain if s not in subject.parameters and not s.is_point):
            k = call.args[0] / old.variable
            if old.variable in symbols_of(k) or has(k, *KERNEL_FUNCTIONS):
                continue
            lo, hi = (put(k * end, subject.values) for end in (old.lo, old.hi))
            reaches_one = old.lo != 0 or old.lo_closed
            yield Change(
                call, old.variable, _image(branch(subject.kernel, call.func), t, lo, hi, reaches_one)
            )


def _image(inverse: Branch, t: sp.Symbol, lo: sp.Expr, hi: sp.Expr, reaches_one: bool) -> Span:
    """A span of t that holds the values of ρ or ϱ between lo and hi. Its ends are rounded outwards."""
    rising = inverse.side > 0
    # The value at lo is the one nearer to t = 1.
    near, with_near = ONE, reaches_one
    far, with_far = sp.oo if rising else ZERO, False
    with suppress(NotEnclosed), precision():
        if sign(lo) == 1:
            value = inverse.at(lo)
            near, with_near = round_down(value.lo, 6) if rising else round_up(value.hi, 6), True
    with suppress(NotEnclosed), precision():
        if sign(hi) == 1:
            value = inverse.at(hi)
            far, with_far = round_up(value.hi, 6) if rising else round_down(value.lo, 6), True
    if rising:
        return Span(t, near, far, with_near, with_far)
    return Span(t, far, near, with_far, with_near)


def _carried_back(
    direct: sp.Expr, span: Span, key: sp.Expr, point: dict[sp.Symbol, sp.Expr]
) -> sp.Expr | None:
    """A short value of the old variable at which the claim fails, from a value of the new one."""
    others = {x: v for x, v in point.items() if x != span.variable}
    exact = put(key, others)
    try:
        with precision(512):
            old = constant(exact).mid()
            nearby = [rounded(old, digits) for digits in range(1, 13) for rounded in (round_up, round_down)]
    except NotEnclosed:
        return None
    found = first_negative(put(direct, others), span.substitute(others), nearby)
    if found is None and sign(exact) == 0 and span.contains(ZERO):
        return ZERO
    return found


def too_low(subject: Subject, derivative: sp.FunctionClass) -> Span | None:
    """A whole number at whose least value this derivative has a power such as |u|⁰, undefined at u = 0."""
    if not isinstance(kernel := subject.kernel, RelaxedKernel):
        return None
    for exponent in kernel.doubtful(derivative.__name__):
        for span in (s for s in subject.parameters if s.variable in kernel.whole and not s.is_point):
            least = put(exponent, {span.variable: span.lo})
            is_rising = differentiate(exponent, span.variable).is_positive
            if span.lo.is_Integer and is_rising and least.is_Integer and _LOWEST <= least <= 0:
                return span
    return None


def _is_member(subject: Subject) -> bool:
    """Whether the kernel has no free parameter."""
    return symbols_of(subject.kernel.formula) <= {T}


def _violations(member: Subject, name: str, tried: Open) -> Iterator[tuple[int, tuple[sp.Expr, ...]]]:
    """Candidates for the rule `violation`: which claim of the condition fails, and at which t, or t and β."""
    near = (tried.point or {}).get(T)
    if name == "11-a":
        yield from ((i, ()) for i, r in enumerate(AT_ONE) if sign(member.meaning(r.lhs)))
    elif name != "14-e":
        if tried.point is not None:  # without a t, it fails for every t
            yield 0, (middle(INEQUALITIES[name][1]) if near is None else near,)
    elif near is not None or not tried.unsettled:
        steps = [sp.Integer(10) ** -k for k in (*range(10), 12, 16, 24, 40, 80)]
        pairs = [(near or sp.Integer(2), 1 + step) for step in steps]
        for t, beta in (*pairs, *((t, sp.Integer(beta)) for t in samples(ABOVE_ONE) for beta in (2, 10))):
            if exact_sign_at(member.meaning(two_points(T, beta)), T, t) in (0, -1):
                yield 0, (t, beta)
