"""The findings behind a saved result: its replayed theorems, each in the slot that the file gives it.

This is not trusted, since the reader checks every slot. The few findings that a file does not hold, such as
the count for each run, are sought again.
"""

from collections.abc import Iterable, Mapping
from functools import cached_property

from kernelcheck.kernel.model import Claim
from kernelcheck.proof.statement import Statement
from kernelcheck.proof.theorem import Proof, Theorem
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.findings import (
    BarrierFindings,
    ClaimFindings,
    ConditionFindings,
    Finding,
    Findings,
    Judgement,
    RunFindings,
    StepFindings,
)
from kernelcheck.results.parts import (
    Audit,
    Choice,
    ClaimStatus,
    Complexity,
    Condition,
    Family,
    Repair,
    Scheme,
)
from kernelcheck.results.read.missing import BOUNDS, NO_RUNS, TIME_LIMIT
from kernelcheck.results.reasons import Reason
from kernelcheck.results.settings import setting_of
from kernelcheck.results.verdict import Verdict
from kernelcheck.support.frozen import FrozenMap
from kernelcheck.theory.goals.claimed_orders import excludes_values
from kernelcheck.theory.goals.claims import scope
from kernelcheck.theory.goals.conditions import subject_of
from kernelcheck.theory.search.audit.claims import example_of, judgement_of
from kernelcheck.theory.search.audit.comparison import Comparison
from kernelcheck.theory.search.audit.orders import confirmed_by, find_defined, find_outgrown
from kernelcheck.theory.search.complexity import Orders
from kernelcheck.theory.search.conditions import Conditions
from kernelcheck.theory.search.member import Member
from kernelcheck.theory.search.pipeline import with_count
from kernelcheck.theory.search.prover import KernelProver
from kernelcheck.theory.search.repairs import repairs_of


class Replayed:
    def __init__(self, saved: Analysis, theorems: Mapping[Proof, Theorem]) -> None:
        self.saved, self.theorems, self.kernel = saved, theorems, saved.kernel
        request = saved.settings
        self.setting = setting_of(request.n, request.theta, request.tau, request.epsilon)
        self.search = KernelProver(max(1, request.effort))
        self.search.remember(theorems.values())

    def findings(self) -> Findings:
        saved, orders = self.saved, self.saved.complexity
        stop = saved.reasons.get("timed_out")
        return Findings(
            saved.command,
            saved.kernel,
            saved.settings,
            saved.versions,
            smooth=self._finding(saved.smooth),
            conditions=FrozenMap((name, self._condition(c)) for name, c in saved.conditions.items()),
            repairs=self._repairs(),
            scheme_applies=self._scheme_applies(),
            barrier=self._barrier(),
            counts=self._counts(),
            worst_case=self._worst_case(),
            steps=self._steps(saved.scheme),
            family_steps=self._family_steps(),
            orders=None if orders is None else self._finding(orders.verdict),
            family_orders=self._family_orders(),
            obstacle=orders.obstacle if orders else None,
            best_order=self._one(orders.best.verdict) if orders and orders.best else None,
            lower_orders=self._lower(orders),
            family_lower_orders=self._lower(orders.family) if orders else (),
            best_lower_orders=self._lower(orders.best) if orders else (),
            claims=tuple(map(self._claim, saved.kernel.claims, saved.claims)),
            runs=self._runs(),
            runs_wanted=saved.reasons.get("runs") != NO_RUNS,
            stopped_at=None if stop is None else stop.partition(", at: ")[2],
        )

    def _all(self, proofs: Iterable[Proof]) -> tuple[Theorem, ...]:
        return tuple(self.theorems[proof] for proof in proofs)

    def _one(self, verdict: Verdict) -> Theorem:
        return self.theorems[verdict.proofs[0]]

    def _finding(self, verdict: Verdict | None) -> Finding | None:
        if verdict is None:
            return None
        if verdict.proofs:
            return Finding(self._all(verdict.proofs))
        return Finding((), verdict.reason or Reason("no_proof"), verdict.unsettled)

    def _was_cut(self, part: str) -> bool:
        return self.saved.reasons.get(part, "").startswith(TIME_LIMIT)

    def _condition(self, saved: Condition) -> ConditionFindings:
        part, family_part = (None if v is None else self._one(v) for v in (saved.part, saved.family_part))
        at_values = self._finding(saved.verdict) or Finding()
        return ConditionFindings(at_values, part, self._finding(saved.family), family_part)

    def _repairs(self) -> tuple[Repair, ...] | None:
        at_one = self.saved.conditions.get("11-a")
        was_reached = self.saved.near_miss is not None or not self.saved.timed_out
        if at_one is None or not (at_one.verdict.refuted and was_reached):
            return None
        return repairs_of(subject_of(self.kernel, self.setting.n).kernel)

    def _scheme_applies(self) -> bool | None:
        saved = self.saved
        if any(getattr(saved, part) is not None for part in (*BOUNDS, "finite_barrier")):
            return True
        if all(map(self._was_cut, BOUNDS)):
            return None
        return self._was_cut("scheme")

    def _barrier(self) -> BarrierFindings | None:
        saved = self.saved.finite_barrier
        return None if saved is None else BarrierFindings(self._one(saved.verdict), self._all(saved.proofs))

    def _counts(self) -> tuple[Theorem, ...] | None:
        if self.saved.bound is not None:
            return self._all(self.saved.bound.proofs)
        return None if self._was_cut("bound") else ()

    def _worst_case(self) -> tuple[Theorem, ...] | None:
        bound = self.saved.bound
        if bound is None or bound.sharp is None:
            return None
        return () if bound.worst_case is None else self._all(bound.worst_case.proofs)

    def _lower(self, part: Complexity | Family | Choice | Audit | None) -> tuple[Theorem, ...]:
        return () if part is None or part.lower is None else self._all(part.lower.verdict.proofs)

    def _steps(self, scheme: Scheme | None) -> StepFindings | None:
        if scheme is None:
            return None
        theorems: dict[int, tuple[Theorem, ...]] = {}
        for lemma in scheme.lemmas:
            theorems[lemma.step] = (*theorems.get(lemma.step, ()), self._one(lemma.verdict))
        was_cut = self.saved.timed_out and any(why.startswith(TIME_LIMIT) for why in scheme.reasons.values())
        return StepFindings(FrozenMap(theorems), finished=not was_cut)

    def _family_steps(self) -> StepFindings | None:
        scheme, n = self.saved.scheme, self.setting.n
        is_its_own_family = subject_of(self.kernel, n).goal == subject_of(self.kernel, n, ranged=True).goal
        if is_its_own_family and not self.saved.timed_out:
            return self._steps(scheme)
        return self._steps(scheme and scheme.family)

    def _family_orders(self) -> Finding | None:
        orders = self.saved.complexity
        if orders is not None and orders.family is not None:
            return self._finding(orders.family.verdict)
        return None if self.saved.timed_out and "family" not in self.saved.reasons else Finding()

    def _runs(self) -> tuple[RunFindings, ...] | None:
        saved = self.saved
        if not saved.runs:
            return () if "runs" in saved.reasons and not self._was_cut("runs") else None
        # A later release may certify a count where this one did not, and that is no fault of the file.
        return tuple(
            RunFindings(run)
            if run.predicted is None and saved.bound is None
            else with_count(self.search, self.kernel, run)
            for run in saved.runs
        )

    def _claim(self, claim: Claim, saved: Audit) -> ClaimFindings:
        family = saved.verdict if saved.family is None else saved.family
        code = family.reason and family.reason.code
        if code in _NOT_JUDGED and (saved.family is None or code == "error"):
            return ClaimFindings(Judgement(Finding(reason=Reason(code))))
        at_values, whole = (scope(self.kernel, claim, self.setting.n, ranged) for ranged in (False, True))
        if claim.order is not None:
            return self._order(claim, saved, at_values, whole)
        if code == "no_values":
            return ClaimFindings(Judgement(Finding()))
        has_values = at_values == whole or example_of(at_values) is not None
        return ClaimFindings(
            judgement_of(self.search, claim, self._finding(family) or Finding()),
            judgement_of(self.search, claim, self._finding(saved.verdict) or Finding())
            if has_values
            else None,
            example_of(whole),
            correction=None if saved.correction is None else self._one(saved.correction),
            crossing=saved.crossing,
        )

    def _order(self, claim: Claim, saved: Audit, at_values: Statement, whole: Statement) -> ClaimFindings:
        if saved.family is None:
            family, member = self._judgement(claim, saved.status, saved.verdict, whole), None
        else:
            family = self._judgement(claim, saved.family_status, saved.family, whole)
            is_the_same = (saved.verdict, saved.verdict.proofs) == (saved.family, saved.family.proofs)
            stands_in = is_the_same and excludes_values(at_values)
            member = None if stands_in else self._judgement(claim, saved.status, saved.verdict, at_values)
        example = Comparison(claim, whole).example
        return ClaimFindings(
            family, member, example, find_defined(self.search, claim, whole), self._lower(saved)
        )

    def _judgement(
        self, claim: Claim, status: ClaimStatus | None, verdict: Verdict, asked: Statement
    ) -> Judgement:
        """`loose` and `unsupported` have no proofs, so the comparison is made again."""
        finding = self._finding(verdict) or Finding()
        if finding.theorems:
            return confirmed_by(self.search, claim, asked, finding.theorems[0])
        if status == "unsupported" and self._orders is not None:
            return Judgement(Finding(), outgrown=find_outgrown(self._orders, claim, asked))
        return Judgement(finding)

    @cached_property
    def _orders(self) -> Orders | None:
        member = Member(self.search, self.kernel, self.setting)
        family = Conditions(self.search, subject_of(self.kernel, self.setting.n, ranged=True))
        return None if member.derivation is None else Orders(self.kernel, member, family)


_NOT_JUDGED = ("error", "unread", "scheme_does_not_apply", "no_outer_factor", "order_undefined")
