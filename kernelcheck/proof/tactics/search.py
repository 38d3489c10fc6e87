"""What every tactic works with: the theorems found so far, a budget, and the way to call a rule."""

from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import dataclass, replace
from typing import Any, Literal, Self, TypeAlias

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.exact import symbols_of
from kernelcheck.proof import rules
from kernelcheck.proof.statement import Claim, Domain, Span, Statement, expressions, gap
from kernelcheck.proof.tactics.samples import Point, grid_of
from kernelcheck.proof.theorem import Rejected, Theorem, infer, needs

BOXES = 3000  # the work that one question may take, counted so that every machine gives the same verdict
_ = rules  # importing them makes them known


@dataclass(frozen=True)
class Open:
    """No proof was found. It counts as false, so that `a or b` tries one tactic after another."""

    why: str = "no proof was found"
    unsettled: tuple[Domain, ...] = ()
    point: Point | None = None  # at which `failed` seems to be false
    failed: Statement | None = None
    sampled: bool = True  # whether the claim could at least be evaluated

    def __bool__(self) -> Literal[False]:
        return False


Result: TypeAlias = Theorem | Open


class Search:
    """The state of one question. The theorems are shared with the questions that `fresh` starts."""

    def __init__(self, effort: float = 1) -> None:
        self.effort, self.depth = effort, 0
        self._theorems: dict[object, list[Theorem]] = {}
        self._failures: dict[Statement, tuple[int, Open]] = {}  # the depth at which each failed, and how
        self._left = [BOXES * effort]  # in a list, so that the copies made by `at_depth` share it

    def fresh(self, share: float = 1) -> Self:
        """A new question, with that share of a whole budget."""
        other = copy(self)
        other.effort = self.effort * share
        other.depth, other._failures, other._left = 0, {}, [BOXES * other.effort]
        return other

    def at_depth(self, depth: int) -> Self:
        """The same question. Deeper goals get fewer of the costly tactics."""
        other = copy(self)
        other.depth = depth
        return other

    @property
    def deeper(self) -> Self:
        return self.at_depth(self.depth + 1)

    def spend(self, boxes: float) -> bool:
        """Takes that much work off the budget, and says whether the budget still holds."""
        self._left[0] -= boxes
        return self._left[0] >= 0

    def remember(self, theorems: Iterable[Theorem]) -> None:
        """Keeps the theorems for `recall`."""
        for theorem in theorems:
            self._theorems.setdefault(_key(theorem.statement.claim), []).append(theorem)

    def share_theorems_of(self, other: "Search") -> None:
        """From now on, each of the two searches recalls what the other has proved."""
        self._theorems = other._theorems

    def recall(self, goal: Statement) -> Theorem | None:
        """The best known theorem that implies the goal."""
        known = (
            theorem for theorem in self._theorems.get(_key(goal.claim), ()) if theorem.statement.implies(goal)
        )
        return min(known, key=lambda theorem: len(theorem.assumptions), default=None)

    def prove(self, goal: Statement) -> Result:
        """Finds a theorem that implies the goal, or else says what is open."""
        if (known := self.recall(goal)) is not None:
            return known
        goal = trimmed(goal)
        depth, failure = self._failures.get(goal, (self.depth + 1, Open()))
        if depth <= self.depth:
            return failure
        self._failures[goal] = 0, Open()  # against going round in a circle
        found = self.attempt(goal)
        if found and not found.statement.implies(goal):  # a tactic's slip; the reader checks this too
            found = Open()
        if isinstance(found, Open):
            self._failures[goal] = self.depth, found
        return found

    def attempt(self, goal: Statement) -> Result:
        """Picks the tactics for a goal that has neither been proved nor failed before."""
        raise NotImplementedError

    def by(
        self, rule: str, goal: Statement, using: Callable[[Statement], Result] | None = None, **data: Any
    ) -> Result:
        """Proves the goal by this rule, with each need proved by `using`, or else by the whole search."""
        try:
            wanted = needs(rule, goal, **data)
        except Rejected as error:
            return Open(str(error), (goal.domain,))
        if len(wanted) > 1:  # look at all before any is proved
            for need in wanted:
                if (bad := self.doubt(need)) is not None:
                    return bad
        premises = []
        for need in wanted:
            found = self.recall(need) or (using or self.prove)(need)
            if isinstance(found, Open):
                return found
            premises.append(found)
        try:
            theorem = infer(rule, goal, premises, **data)
        except Rejected as error:
            return Open(str(error), (goal.domain,))
        self.remember([theorem])
        return theorem

    def doubt(self, goal: Statement) -> Open | None:
        """A sample at which floats say that an explicit inequality fails. None if there is none."""
        claim = goal.claim
        if (
            goal.kernel
            or goal.given
            or not isinstance(claim, Relation)
            or not goal.domain
            or self.recall(goal)
        ):
            return None
        goal = trimmed(goal)
        grid = grid_of(goal.domain)
        signs = grid(gap(claim)).signs()
        (failing,) = (signs != 0 if claim.op == "==" else signs < 0).nonzero()
        for i in failing[:3]:
            if (point := grid.point(i)) is not None:
                return Open("it fails at a sample", (goal.domain,), point, goal)
        return None

    def split(
        self, goal: Statement, parts: Iterable[Span], using: Callable[[Statement], Result] | None = None
    ) -> Result:
        """Proves the goal on each of the parts, which join up to one of its spans."""
        return self.by("split", goal, using, parts=tuple(parts))


def trimmed(goal: Statement) -> Statement:
    """The goal without the variables that do not matter. Of the hypotheses, only equations are kept."""
    given = tuple(r for r in goal.given if r.op == "==" and r.lhs.is_Symbol)
    if goal.kernel is not None and not given:
        return replace(goal, given=()) if goal.given else goal
    used = set().union(*map(symbols_of, expressions(goal.claim)))
    given = tuple(r for r in given if r.lhs in used)
    used = used.union(*(symbols_of(r.rhs) for r in given))
    domain: list[Span] = []
    for span in reversed(goal.domain):
        if span.variable in used or goal.kernel is not None:
            domain.insert(0, span)
            used |= span.depends_on
    return Statement(goal.claim, tuple(domain), given, goal.kernel)


def _key(claim: Claim) -> object:
    """What a claim is filed under. It is the same for a relation with its sides swapped."""
    if isinstance(claim, Relation):
        return frozenset((claim.lhs, claim.rhs))
    return getattr(claim, "operations", claim)
