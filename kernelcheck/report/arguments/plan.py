"""Which steps of an explicit inequality's proof a reader needs, and the plainest reason for each.

In order of preference: a form whose sign shows; a chain of other inequalities; the sign of a derivative;
two cases; and last, the machine.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import sympy as sp

from kernelcheck.formula.symbols import Relation, T
from kernelcheck.numeric.exact import differentiate, put, symbols_of
from kernelcheck.numeric.inverse import Along
from kernelcheck.proof.exact.polynomials import is_zero
from kernelcheck.proof.rules.algebra import part
from kernelcheck.proof.statement import ONE, ZERO, Span, Statement, gap, is_strict, sides
from kernelcheck.proof.theorem import Proof, in_order
from kernelcheck.report.arguments.forms import is_small, negated, size
from kernelcheck.report.arguments.names import Names
from kernelcheck.report.arguments.signs import Sight, Signs
from kernelcheck.report.document import Display, joined, line
from kernelcheck.report.document import Span as Words
from kernelcheck.report.notation.arrange import domain, equation, formula
from kernelcheck.report.notation.tree import Node
from kernelcheck.report.numbering import Flow

_AT_A_GLANCE = 30  # characters of a form that is better than any chain
_IN_PASSING = 20  # characters of a plain inequality that is only mentioned
EQUAL = line(" with equality")
_OPERATIONS = {"log": "Taking logarithms in", "exp": "Taking exponentials in", "reciprocal": "Inverting"}


@dataclass(eq=False)
class Deduction:
    """One printed inequality. Without a form, a reason or a use of others, it is left to the machine."""

    relation: Relation
    reason: Flow = ()  # the words that follow it
    uses: list["Deduction | Node"] = field(default_factory=list)
    form: sp.Expr | None = None  # of the difference of its sides
    lead: str = "By"
    weights: list[sp.Expr] = field(default_factory=list)  # if it is a weighted sum of what it uses
    label: str = ""  # once it is printed

    @property
    def by_machine(self) -> bool:
        return self.form is None and not (self.reason or self.uses)


def unprinted(step: Deduction) -> list[Deduction]:
    """The step and those below it that are yet to be printed, each after what it uses."""
    new = (use for use in step.uses if isinstance(use, Deduction) and not use.label)
    return list(dict.fromkeys([*(inner for use in new for inner in unprinted(use)), step]))


class Planner:
    """The steps of one proof that a reader needs. They all hold under the hypotheses of its conclusion."""

    def __init__(
        self,
        names: Names,
        context: Statement,
        known: Sequence[Statement],
        given: Node | None,
        recall: Callable[[Relation], Deduction | None],
    ) -> None:
        """`given` is how the hypothesis is printed, and `recall` finds a step that was printed before."""
        self.names, self.context, self.known, self.given, self.recall = names, context, known, given, recall
        self.signs = Signs(names, context, known)
        self._seen: dict[Relation, Deduction] = {}

    def deduce(self, proof: Proof, relation: Relation) -> Deduction:
        """How to argue the relation, which this proof shows. Each relation is planned once."""
        if relation not in self._seen:
            self._seen[relation] = self._deduce(proof, relation)
        return self._seen[relation]

    def _deduce(self, proof: Proof, relation: Relation) -> Deduction:
        """Picks the plainest reason for the relation, in the order given at the head of this file."""
        f, core = gap(relation), _core(proof)
        if f.has(Along) or not is_small(f):
            return Deduction(relation)
        free = not any(symbols_of(r.lhs) & symbols_of(f) for r in self.context.given)
        if relation.op == "==":
            return Deduction(relation, line(" by direct computation") if is_zero(f) else ())
        chained = core.rule in ("combination", "monotone")
        if not symbols_of(f):
            return Deduction(relation, EQUAL if is_zero(f) else line(" as a calculator shows"))
        leaves = () if chained or len(symbols_of(f)) == 1 else in_order([proof], guards=False)
        sight = self.signs.sight(f, is_strict(relation), filter(is_numerical, leaves)) if free else None
        if sight is not None and (not chained or size(sight.form) <= _AT_A_GLANCE):
            return self._seen_in(relation, sight)
        if chained and (found := self._chain(core, relation)) is not None:
            return found
        if sight is not None:
            return self._seen_in(relation, sight)
        if self.signs.is_plain(relation):
            return self._by_ranges(relation)
        return Deduction(relation, self.by_calculus(f, is_strict(relation)) if free else ())

    def _by_ranges(self, relation: Relation) -> Deduction:
        """The relation as evident from the ranges of its variables."""
        spans = (span for span in self.context.domain[::-1] if span.variable in symbols_of(gap(relation)))
        ranges = joined(domain([r for span in spans for r in span.relations()]), last=" and ")
        return Deduction(relation, line(" as ", ranges) if ranges else line(" clearly"))

    def _seen_in(self, relation: Relation, sight: Sight) -> Deduction:
        """The relation as evident from a form whose sign shows."""
        uses = [self.recall(r) or self._seen.setdefault(r, Deduction(r)) for r in sight.given]
        if sight.form == 0:
            return Deduction(relation, EQUAL)
        return Deduction(relation, uses=[*uses], form=sight.form)

    def by_calculus(self, f: sp.Expr, strict: bool) -> Flow:
        """The reason for f ≥ 0, if any: its derivative from t = 1, or one form on each side of 1."""
        span = next((span for span in self.context.domain if span.variable == T), None)
        if span is None or span.depends_on or span.is_point:
            return ()
        if not span.interior.contains(ONE):
            reason = self._from_one(f, strict, span)
            return (" as", *reason) if reason else ()
        flow: list[Words | Display] = []
        for piece in (replace(span, hi=ONE, hi_closed=True), replace(span, lo=ONE, lo_closed=True)):
            sight = Signs(self.names, self.context.on(piece), self.known).sight(f, strict)
            if sight is not None:
                case: Flow = (" the difference equals ", Display(self.names.node(sight.form), loose=True))
            elif not (case := self._from_one(f, strict, piece)):
                return ()
            flow += [", and for " if flow else " as for ", *domain(piece.relations()), *case]
        return tuple(flow)

    def _from_one(self, f: sp.Expr, strict: bool, span: Span) -> Flow:
        """A clause that says that f is 0 at t = 1 and grows away from there. Empty if that does not show."""
        if 1 not in (span.lo, span.hi) or not is_zero(put(f, {T: ONE})):
            return ()
        side = 1 if span.lo == 1 else -1
        signs = Signs(self.names, self.context.on(span.interior), self.known)
        slope = signs.sight(side * differentiate(f, T), strict)
        if slope is None:
            return ()
        if side > 0:
            form, sign = slope.form, ">" if strict else "≥"
        else:
            form, sign = negated(slope.form), "<" if strict else "≤"
        signed = equation(self.names.node(form), formula(ZERO), sign)
        at_one = self.names.say(" the difference is $0$ at $t = 1$ and has the derivative ")
        return (*at_one, Display(signed, loose=True))

    def _chain(self, proof: Proof, relation: Relation) -> Deduction | None:
        """The step as a consequence of the inequalities that its proof uses. None if none is worth citing."""
        weighted = weights_of(proof)
        if (added := self._weighted_sum(proof, relation, weighted)) is not None:
            return added
        if proof.rule == "combination" and not weighted:
            return None
        uses = list(dict.fromkeys(use for premise in proof.premises for use in self._uses(premise, proof)))
        if not uses:
            return Deduction(relation, line(" by monotonicity")) if proof.rule == "monotone" else None
        # "Taking logarithms in (3)" is right only if (3) is what compares the arguments.
        on_arguments, *_ = proof.premises
        direct = [getattr(use, "relation", None) for use in uses] == [on_arguments.statement.claim]
        lead = _OPERATIONS.get(proof.data.get("function", ""), "By") if direct else "By"
        return Deduction(relation, uses=uses, lead=lead)

    def _weighted_sum(
        self, proof: Proof, relation: Relation, weighted: list[tuple[sp.Expr, Proof]]
    ) -> Deduction | None:
        """The step as a sum with its weights spelt out, if they are formulas that are hard to guess."""
        weights, added = [k for k, _ in weighted], [premise for _, premise in weighted]
        if len(weighted) < 2 or self.given is None or all(k.is_Rational for k in weights):
            return None
        if any(premise.rule == "hypothesis" for premise in added):
            return None
        mains = [self._uses(premise, keep=True) for premise in added]
        if any(len(uses) != 1 for uses in mains):
            return None
        others = (premise for premise in proof.premises if premise not in added)
        signs = dict.fromkeys(use for premise in others for use in self._uses(premise))
        return Deduction(relation, uses=[*(use for (use,) in mains), *signs], weights=weights)

    def _uses(self, proof: Proof, parent: Proof | None = None, keep: bool = False) -> list[Deduction | Node]:
        """What to cite for a premise. Steps that only scale or add are passed over."""
        claim = proof.statement.claim
        if not isinstance(claim, Relation):
            return []
        if proof.rule == "hypothesis" and any(claim.lhs == r.lhs for r in self.context.given):
            return [self.given or self.names.relation(claim)]
        if proof.rule == "hypothesis" or self.signs.is_plain(claim):
            trivial = 0 in sides(claim) or not symbols_of(gap(claim))
            if trivial and not keep:
                return []
            if not keep and self.names.size(claim) <= _IN_PASSING:
                return [self.names.relation(claim)]
            return [self._seen.setdefault(claim, self._by_ranges(claim))]
        if (earlier := self.recall(claim)) is not None:
            return [earlier]
        core = _core(proof)
        if parent is not None and _is_slight(core, parent) and claim not in self._seen:
            return [use for premise in core.premises for use in self._uses(premise, core)]
        return [self.deduce(proof, claim)]


def _is_slight(step: Proof, parent: Proof) -> bool:
    """Whether a step is too small to print, so that its parent may cite the step's own premises."""
    if step.rule == "monotone":
        function = step.data["function"]
        return function in ("Add", "Mul", "reciprocal") or (function == "Pow" and parent.rule == "monotone")
    weights = [k for k, _ in weights_of(step)]
    return parent.rule == "combination" and len(weights) == 1 and T not in symbols_of(weights[0])


def _core(proof: Proof) -> Proof:
    """The step below those that only move terms from one side to the other."""
    while proof.rule == "combination" and proof.data["shape"] == part(0):
        if not isinstance(proof.data["parts"][0], Relation):
            break
        proof, *_ = proof.premises
    return proof


def weights_of(proof: Proof) -> list[tuple[sp.Expr, Proof]]:
    """For a sum of known inequalities, each with its nonnegative factor. Empty for any other step."""
    if proof.rule != "combination" or not all(isinstance(r, Relation) for r in proof.data.get("parts", ())):
        return []
    parts = {part(i): r for i, r in enumerate(proof.data.get("parts", ()))}
    premise_of = dict(zip(parts, proof.premises, strict=False))
    found = []
    for term in sp.Add.make_args(proof.data["shape"]):
        factors = [g for g in sp.Mul.make_args(term) if g in parts]
        main = min(factors, key=lambda g: 0 in sides(parts[g]), default=None)
        if main is None or main in symbols_of(term / main) or (len(factors) > 1 and 0 in sides(parts[main])):
            return []
        weight = (term / main).xreplace({g: gap(r) for g, r in parts.items()})
        found.append((weight, premise_of[main]))
    return found


def is_numerical(proof: Proof) -> bool:
    """Whether this is an inequality in one variable that was settled by balls."""
    return len(proof.statement.domain) == 1 and proof.rule in ("split", "boxes", "derivative")
