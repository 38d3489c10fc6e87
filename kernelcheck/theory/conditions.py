"""The conditions (11-a) to (14-e) of Bai, El Ghami and Roos, and exponential convexity."""

from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache

import sympy as sp

from kernelcheck.errors import InputError
from kernelcheck.formula.symbols import D2PSI, D3PSI, DPSI, PSI, Relation, T
from kernelcheck.frozen import FrozenMap
from kernelcheck.kernel.model import Kernel
from kernelcheck.numeric.rounding import exact_text
from kernelcheck.proof.algebra import is_zero
from kernelcheck.proof.asymptotics import integral_diverges, trend
from kernelcheck.proof.expansion import INFINITY, ORIGIN, End, dominant_term
from kernelcheck.proof.members import Ranges, sample_values, with_values
from kernelcheck.proof.prover import prove, prove_smooth
from kernelcheck.proof.region import crossing, holding_part
from kernelcheck.proof.signs import sign
from kernelcheck.proof.span import Span
from kernelcheck.proof.verdict import Step, Verdict, conjunction
from kernelcheck.proof.witness import exact_sign_at, sign_at
from kernelcheck.theory.meaning import meaning
from kernelcheck.theory.results import BETA, Condition

REQUIRED = ("11-a", "11-b", "11-c", "14-a", "14-c", "14-d", "14-e")
POSITIVE = Span(T, sp.S.Zero)
BELOW_ONE, ABOVE_ONE = POSITIVE.split(sp.S.One)

_ZERO, _ONE = sp.S.Zero, sp.S.One
_CONVEXITY = T * D2PSI(T) + DPSI(T)
INEQUALITIES = {
    "11-b": (Relation(D2PSI(T), ">", _ZERO), POSITIVE),
    "14-a": (Relation(_CONVEXITY, ">", _ZERO), BELOW_ONE),
    "14-b": (Relation(T * D2PSI(T) - DPSI(T), ">", _ZERO), ABOVE_ONE),
    "14-c": (Relation(D3PSI(T), "<", _ZERO), POSITIVE),
    "14-d": (Relation(2 * D2PSI(T) ** 2 - DPSI(T) * D3PSI(T), ">", _ZERO), BELOW_ONE),
    "e-convex": (Relation(_CONVEXITY, ">=", _ZERO), POSITIVE),
}
_TWO_POINTS = D2PSI(T) * DPSI(BETA * T) - BETA * DPSI(T) * D2PSI(BETA * T)
_OTHERS = {
    "11-a": ((Relation(PSI(1), "==", _ZERO), Relation(DPSI(1), "==", _ZERO)), ()),
    "11-c": ((), ()),
    "14-e": ((Relation(_TWO_POINTS, ">", _ZERO),), (Relation(T, ">", _ONE), Relation(BETA, ">", _ONE))),
}


def margin(kernel: Kernel, name: str) -> sp.Expr:
    """What one of the INEQUALITIES says is positive."""
    relation = INEQUALITIES[name][0]
    return meaning(kernel, relation.lhs) * (-1 if relation.op == "<" else 1)


class Conditions:
    """The verdicts on one kernel, or on a family if there are ranges. Each is decided on demand."""

    def __init__(self, kernel: Kernel, ranges: Ranges, effort: float) -> None:
        self.kernel, self.ranges, self.effort = kernel, ranges, effort
        self._verdicts: dict[str, Verdict] = {}

    @cached_property
    def smooth(self) -> Verdict:
        return prove_smooth(self.kernel.formula, POSITIVE, self.ranges, effort=self.effort)

    def __getitem__(self, name: str) -> Verdict:
        if name not in self._verdicts:
            special = {
                "11-a": self._at_one,
                "11-c": self._limits,
                "14-e": self._two_points,
                "e-convex": self._convex,
            }
            verdict = special[name]() if name in special else self._inequality(name)
            self._verdicts[name] = verdict.assuming(self.smooth, "ψ is defined and smooth throughout")
        return self._verdicts[name]

    def hold(self, *names: str) -> bool:
        return all(self[name].proved for name in names)

    @property
    def eligible(self) -> bool | None:
        if any(self[name].refuted for name in REQUIRED):
            return False
        return True if self.hold(*REQUIRED) else None

    @property
    def premise(self) -> Verdict:
        """The required conditions together. No result of the scheme is better than this."""
        return conjunction(self[name] for name in REQUIRED)

    def _prove(self, f: sp.Expr, span: Span, strict: bool = True) -> Verdict:
        return prove(f, span, self.ranges, strict=strict, effort=self.effort)

    def _inequality(self, name: str) -> Verdict:
        relation, span = INEQUALITIES[name]
        return self._prove(margin(self.kernel, name), span, relation.op != ">=")

    def members(self, most: int) -> Iterator[tuple[dict[sp.Symbol, sp.Expr], "Conditions"]]:
        for values in sample_values(self.ranges, most):
            try:
                member = conditions_of(self.kernel.substitute(values), (), self.effort / 10)
            except InputError:
                continue
            if member.smooth.proved:
                yield values, member

    def _by_members(self, decide: Callable[["Conditions"], Verdict], most: int = 8) -> Verdict:
        """A family for which there is no proof: refuted if a member is."""
        for values, member in self.members(most):
            if (verdict := decide(member)).refuted:
                return with_values(verdict, values)
        return Verdict(
            "sampled", "no proof for the whole family", unsettled=(", ".join(map(str, self.ranges)),)
        )

    def _at_one(self) -> Verdict:
        values = self.kernel.at_one()
        if all(map(is_zero, values)):
            return Verdict("proved", "exact evaluation", steps=(Step("ψ(1) and ψ′(1) simplify to 0."),))
        if self.ranges:
            return self._by_members(lambda member: member["11-a"], 24)
        if any(map(sign, values)):
            found = (Relation(PSI(1), "==", values[0]), Relation(DPSI(1), "==", values[1]))
            return Verdict(
                "refuted", "evaluation in ball arithmetic", FrozenMap({"t": _ONE}), (Step("Instead", found),)
            )
        return Verdict("sampled", "0 to many digits, but not shown to be exactly 0", unsettled=("t = 1",))

    def _limits(self) -> Verdict:
        convex = self.hold("11-a", "11-b")
        steps = [Step("By (11-a) and (11-b), ψ lies above its rising tangent at t = 2, so ψ → ∞ as t → ∞.")]
        if convex and self.hold("14-a"):
            steps.append(
                Step(
                    "By (14-a), tψ′(t) increases on (0, 1). So ψ′(t) ≤ ψ′(1/2)/(2t) < 0 for t ≤ 1/2, "
                    "and ψ → ∞ as t → 0."
                )
            )
            return Verdict("proved", "follows from (11-a), (11-b) and (14-a)", steps=tuple(steps))
        if self.ranges:
            return self._by_members(lambda member: member["11-c"])
        far = Verdict("proved", "convexity", steps=tuple(steps)) if convex else self._limit(INFINITY)
        return conjunction((self._limit(ORIGIN), far))

    def _limit(self, end: End) -> Verdict:
        place = "t → 0" if end.finite else "t → ∞"
        found = dominant_term(self.kernel.dpsi, T, end)
        if found is not None and (diverges := integral_diverges(found, end)) is not None:
            f, unbounded, upwards = DPSI(T), diverges, found.lead.size.sign != end.inward
        elif (found := dominant_term(self.kernel.psi, T, end)) is not None:
            f, unbounded, upwards = PSI(T), trend(found) > 0, found.lead.size.sign > 0
        else:
            return Verdict("unknown", "no dominant term was found", unsettled=(place,))
        result = "stays bounded" if not unbounded else "tends to ∞" if upwards else "tends to -∞"
        scale = Relation(
            sp.Function("g")(T), "==", found.lead.size.sign * found.lead.scale.expression(end.y(T))
        )
        name = "ψ′" if f == DPSI(T) else "ψ"
        step = Step(
            f"ψ {result} as {place}, for {name}/g then stays between two positive constants, where", (scale,)
        )
        if unbounded and upwards:
            return Verdict("proved", "the dominant term, with a bounded remainder", steps=(step,))
        return Verdict("refuted", f"ψ {result} as {place}", FrozenMap({"t": end.point}), (step,))

    def _convex(self) -> Verdict:
        if self.hold("11-a", "11-b", "14-a"):
            step = Step("For t < 1 this is (14-a). For t ≥ 1, ψ″ > 0 and ψ′ ≥ 0 by (11-a) and (11-b).")
            return Verdict("proved", "follows from (11-a), (11-b) and (14-a)", steps=(step,))
        return self._inequality("e-convex")

    def _two_points(self) -> Verdict:
        """(14-e) is ψ′(t)ψ′(βt)/t times g(t) - g(βt), where g = tψ″/ψ′."""
        if self.hold("11-a", "11-b", "14-b", "14-c"):
            step = Step("By Lemma 2.4 of Bai, El Ghami and Roos, (14-b) and (14-c) imply (14-e).")
            return Verdict("proved", "follows from (14-b) and (14-c)", steps=(step,))
        k = self.kernel
        fall = T * k.d2psi**2 - k.dpsi * (k.d2psi + T * k.d3psi)  # -g′ψ′²
        one_sign = self.hold("11-a", "11-b") or any(
            self._prove(s * k.dpsi, ABOVE_ONE).proved for s in (1, -1)
        )
        verdict = self._prove(fall, ABOVE_ONE)
        if verdict.refuted and not self.ranges and sign_at(fall, T, ABOVE_ONE.middle(), hard=True) == 1:
            verdict = self._prove(fall, ABOVE_ONE, strict=False)  # an analytic g may pause at single points
        if one_sign and verdict.proved:
            return verdict.under(
                "As ψ′ keeps its sign for t > 1, (14-e) says that tψ″/ψ′ strictly falls there."
            )
        if verdict.witness is not None or not self.ranges:
            near = verdict.witness or {"t": sp.Integer(2)}
            values = {p.variable: near[p.variable.name] for p in self.ranges}
            if (found := _two_point_witness(k.substitute(values), near["t"])) is not None:
                return with_values(found, values)
        unsettled = verdict.unsettled or ("t > 1, beta > 1",)
        return Verdict(
            "unknown" if verdict.status == "unknown" or verdict.refuted else "sampled",
            "no proof that tψ″/ψ′ falls",
            unsettled=unsettled,
        )


def _two_point_witness(kernel: Kernel, near: sp.Expr) -> Verdict | None:
    f = meaning(kernel, _TWO_POINTS)
    steps = [sp.Integer(10) ** -k for k in (*range(10), 12, 16, 24, 40, 80)]
    pairs = [(near, 1 + step) for step in steps] + [
        (t, beta) for t in ABOVE_ONE.samples() for beta in (2, 10)
    ]
    for t, beta in pairs:
        found = exact_sign_at(f.xreplace({BETA: sp.S(beta)}), T, t)
        if found in (0, -1):
            place = f"t = {exact_text(t)} and β = {exact_text(sp.S(beta))}"
            text = f"At {place} the left side is {'negative' if found else '0'}."
            witness = FrozenMap({"t": t, "beta": sp.S(beta)})
            return Verdict("refuted", "a witness, confirmed in ball arithmetic", witness, (Step(text),))
    return None


def conditions_of(kernel: Kernel, ranges: Ranges = (), effort: float = 1) -> Conditions:
    return _conditions_of(Kernel("", kernel.formula, kernel.given), ranges, float(effort))


@lru_cache(maxsize=256)
def _conditions_of(kernel: Kernel, ranges: Ranges, effort: float) -> Conditions:
    return Conditions(kernel, ranges, effort)


def family_of(kernel: Kernel, n: int) -> tuple[Kernel, Ranges]:
    """The kernel with only the parameters that have a range left free, and those ranges."""
    values = kernel.values(n)
    free = [p for p in kernel.parameters if isinstance(p.range, sp.Interval)]
    fixed = {p.symbol: values[p.symbol] for p in kernel.parameters if p not in free}
    return kernel.substitute(fixed), tuple(Span.of(p.symbol, p.range) for p in free)


def require_smooth(conditions: Conditions) -> None:
    """Refuse a formula that is certainly undefined, complex or not smooth somewhere on (0, ∞)."""
    verdict = conditions.smooth
    if verdict.witness is None:
        return
    name, point = next(iter(verdict.witness.items()))
    place = f"Look at {name} = {exact_text(point)}."
    if verdict.steps and verdict.steps[0].formulas:
        g = verdict.steps[0].formulas[0].lhs
        good = [p for p in POSITIVE.samples() if sign_at(g, T, p) == 1]
        if good and exact_sign_at(g, T, point) == -1:
            edge = float(crossing(g, T, min(good, key=lambda p: abs(sp.log(p / point)).evalf()), point))
            place = f"It is 0 at t ≈ {edge:.8g}, and has the other sign at t = {exact_text(point)}."
    raise InputError(f"ψ must be defined, real and smooth for all t > 0, but {verdict.method}. {place}")


def condition(conditions: Conditions, name: str) -> Condition:
    """The statement with its verdict and, if it fails, the part of its domain on which it holds."""
    verdict = conditions[name]
    if name not in INEQUALITIES:
        return Condition(name, *_OTHERS[name], verdict)
    relation, span = INEQUALITIES[name]
    part = verdict.witness and holding_part(
        margin(conditions.kernel, name),
        span,
        verdict.witness["t"],
        relation.op != ">=",
        conditions.effort / 10,
    )
    return Condition(name, (relation,), span.relations(), verdict, None, part[0].relations() if part else ())


def for_family(family: Conditions, at_values: Condition, values: dict[sp.Symbol, sp.Expr]) -> Verdict:
    """The verdict over the ranges. A failure at the given values is one of the family."""
    if at_values.verdict.refuted and all(s.contains(values[s.variable]) for s in family.ranges):
        return with_values(at_values.verdict, {s.variable: values[s.variable] for s in family.ranges})
    if (place := family.smooth.witness) is not None:
        where = ", ".join(f"{name} = {exact_text(value)}" for name, value in place.items())
        return Verdict("unknown", f"the ranges are too wide: at {where}, {family.smooth.method}")
    return family[at_values.name]
