"""The opening of a section: the kernel, its derivatives, and the conditions that it meets."""

import sympy as sp

from kernelcheck.formula.symbols import D2PSI, D3PSI, DPSI, PSI, Relation, T
from kernelcheck.kernel.model import CONDITIONS
from kernelcheck.proof.rules.algebra import relation_of
from kernelcheck.proof.statement import ONE, ZERO, Fact, Statement, positive
from kernelcheck.proof.theorem import Proof
from kernelcheck.report.arguments.conditions import circular_facts, definition, plainest
from kernelcheck.report.arguments.forms import size
from kernelcheck.report.arguments.steps import conclusive
from kernelcheck.report.document import Ref
from kernelcheck.report.notation.arrange import equation, formula, varies
from kernelcheck.report.pages.kernel import ranges
from kernelcheck.report.pages.phrases import assigned
from kernelcheck.report.section.bibliography import JOURNAL, PREPRINT
from kernelcheck.report.section.members import fails_at, first_member, is_bounded_near_zero, is_standing
from kernelcheck.report.section.sheet import listed
from kernelcheck.report.section.whole import as_typed, divides_by_zero
from kernelcheck.report.section.writing import Writing, borrowed
from kernelcheck.theory.goals.conditions import subject_of
from kernelcheck.theory.lemmas.conditions import INEQUALITIES, REQUIRED, two_points
from kernelcheck.theory.lemmas.subject import POSITIVE

_LONGEST_THIRD_DERIVATIVE = 110  # characters, unless a proof refers to it
_COST_OF_A_TERM = 3  # characters
_NORMALISED = {"psi": "", "dpsi": r"$\psi(1) = 0$ and", "d2psi": r"$\psi(1) = \psi'(1) = 0$ and"}

_FRAMEWORK = (
    rf"""We follow the framework of Bai, El~Ghami and Roos~\cite{{{JOURNAL}}}. Each result that we take from
    it is stated where it is used; lemma and theorem numbers refer to the preprint~\cite{{{PREPRINT}}}.
    """
    + r"""We call $\psi$ a \emph{kernel function} if $$[11] \psi(1) = \psi'(1) = 0, \qquad \psi''(t) > 0
    \quad \text{for } t > 0.$$ Unlike these authors, we do not include in this definition that $\psi(t) \to
    \infty$ both as $t \to 0$ and as $t \to \infty$. A kernel function that has these two limits is called
    \emph{eligible} if «conditions»."""
)
_ONLY_TO_PLACE = r"Our analysis does not use the last two conditions; they only place $\psi$ in this class."

_BARRIER = r"""Finally, $\psi(t) \to \infty$ as $t \to \infty$, since $\psi$ is convex and $\psi'(2) > 0$. By
[[14-a]], $t\psi'(t)$ is increasing on $(0, 1)$. So $\psi'(t) \le \psi'(1/2)/(2t) < 0$ for $t \le 1/2$, and
integrating shows that $\psi(t) \to \infty$ as $t \to 0$."""

_BY_LEMMA_2_4 = (
    r"Condition [[14-e]] holds for every kernel function that satisfies [[14-c]] and «place» "
    + borrowed("Lemma 2.4")
    + "."
)

_BY_FALLING_RATIO = r"""The left-hand side of [[14-e]] equals $\psi'(t)\psi'(\beta t)(g(t) - g(\beta t))/t$,
where $g(t) = t\psi''(t)/\psi'(t)$. So it suffices that $g$ is strictly decreasing for $t > 1$. «sentences»
The left-hand side of «place» is $-g'(t)\psi'(t)^2$, which proves [[14-e]]."""


class Opening:
    """The derivatives are settled first, as the proofs refer to them, and printed last, if they did."""

    def __init__(self, writing: Writing) -> None:
        self._writing, self._sheet, self._say = writing, writing.sheet, writing.say
        basis, narrator, kernel = writing.basis, writing.narrator, as_typed(writing.basis.subject.kernel)
        context = Statement(Fact("smooth"), (*basis.free, POSITIVE))
        self._signs = list(circular_facts(narrator, context, basis.theorems, kernel.d3psi))
        derivatives = {DPSI: kernel.dpsi, D2PSI: kernel.d2psi, D3PSI: kernel.d3psi}
        for i, (function, f) in enumerate(derivatives.items(), 1):
            plain = plainest(narrator, context, f)
            narrator.derivatives[function(T)] = f if divides_by_zero(plain) else plain, Ref(f"e{i}")
        self._proved = {name: p for name in CONDITIONS if (p := basis.condition(name)) is not None}
        self._checked: list[str] = []  # the conditions that are left to the technical lemma
        self._established: set[str] = set()
        self._conditions = self._lemma() + self._what_fails()

    def text(self, later: str) -> str:
        """The whole subsection. `later` is the text that follows it."""
        standing = f"For {self._writing.standing}" if self._writing.standing else ""
        derivatives = self._derivatives(third="[[e3]]" in self._conditions + later)
        framework = self._say(_FRAMEWORK, conditions=self._eligibility())
        if "step8" in self._sheet.statements and "[[14-d]]" not in later and "[[14-e]]" not in later:
            framework += self._say(_ONLY_TO_PLACE) * ({"14-d", "14-e"} <= self._established)
        framework += self._assumptions()
        parts = (r"\subsection{The kernel function}", self._definition() + derivatives, framework)
        return "\n\n".join(parts) + self._writing.facts.lemma(standing) + self._conditions

    def _definition(self) -> str:
        writing, sheet, kernel = self._writing, self._sheet, self._writing.analysis.kernel
        function = {"psi": PSI, "dpsi": DPSI, "d2psi": D2PSI}[kernel.given]
        shown = sheet.show(equation(formula(function(T)), formula(kernel.formula)), label="psi")
        lead = (
            f"the kernel function given by {_NORMALISED[kernel.given]}"
            if function != PSI
            else "the kernel function"
        )
        text = self._say(f"For $t > 0$, we consider {lead} «psi»", psi=shown)
        values, standing = writing.basis.subject.values, writing.standing
        fixed = listed(sheet.inline(equation(formula(x), formula(v))) for x, v in values.items())
        assumed = listed(filter(None, (standing, fixed)), ", and ")
        if not assumed:
            return text + ". "
        family = subject_of(kernel, writing.analysis.settings.n, ranged=True).goal
        ranged = {p.symbol for p in kernel.parameters if p.range}
        is_ours = any(span.variable not in ranged for span in writing.basis.free)
        if not is_ours and (writing.basis.subject.goal.implies(family) or not ranged):
            return f"{text}, where {assumed}. "
        if not ranged:
            return f"{text}. Throughout we assume that {assumed}; we do not claim that this is necessary. "
        typed = sheet.words(ranges(kernel))
        return f"{text}, where {typed}. We treat only a part of this family: throughout, {assumed}. "

    def _derivatives(self, third: bool) -> str:
        sheet, names = self._sheet, self._writing.names
        definitions = (sheet.inline(definition(head, f)) for head, f in names.parts.items())
        text = f"We abbreviate {listed(definitions)}. " if names.parts else ""
        text += self._signs_of_parts()
        letters = [head for head, part in names.parts.items() if names.plain(part).has(T)]
        shown = [
            sheet.shown(
                equation(formula(call), formula(_with_factored_coefficients(_by_powers(form, letters)))),
                label=place.label,
            )
            for call, (form, place) in self._writing.narrator.derivatives.items()
            if call.func != D3PSI or third or size(form) <= _LONGEST_THIRD_DERIVATIVE
        ]
        count = "three" if len(shown) == 3 else "two"
        return text + self._say(
            rf"The first {count} derivatives of $\psi$ are «all».", all=sheet.together(shown)
        )

    def _signs_of_parts(self) -> str:
        """That a tangent is positive, and the like: one sentence for all the angles in one interval."""
        sheet, text = self._sheet, ""
        for interval in dict.fromkeys(fact.interval for fact in self._signs):
            facts = [fact for fact in self._signs if fact.interval == interval]
            angles = list(dict.fromkeys(sheet.inline(fact.angle) for fact in facts))
            claims = listed(sheet.inline(fact.claim) for fact in facts)
            ends = sheet.words(self._writing.names.say(interval))
            text += f"Here {claims}, as {listed(angles)} {'lie' if angles[1:] else 'lies'} between {ends}. "
        return text

    def _eligibility(self) -> str:
        """The four conditions, in one display."""
        sheet = self._sheet
        shown = [
            sheet.shown(INEQUALITIES[name].relation, INEQUALITIES[name].span.relations(), name)
            for name in ("14-a", "14-c", "14-d")
        ]
        return sheet.together([*shown, sheet.shown(*self._in_two_points(), "14-e")])

    def _in_two_points(self) -> tuple[Relation, list[Relation]]:
        """(14-e), and its hypotheses."""
        beta = self._writing.names.letter("beta")
        return positive(two_points(T, beta)), [Relation(x, ">", ONE) for x in (T, beta)]

    def _assumptions(self) -> str:
        """What is only sampled."""
        places = listed(map(self._assumed, sorted(self._writing.basis.assumed, key=str)))
        text = r"""

        \textbf{Assumption.} We have no proof of «places»; this has only been tested at sample points. We
        assume it from here on, so all the results of this section are conditional on it."""
        return self._say(text, places=places) if places else ""

    def _assumed(self, statement: Statement) -> str:
        claim = statement.claim
        names = (n for n, inequality in INEQUALITIES.items() if inequality.relation == claim)
        if (name := claim.name if isinstance(claim, Fact) else next(names, None)) is not None:
            return self._place(name)
        if not isinstance(claim, Relation):
            return self._place("smooth")
        given = [r for span in self._writing.basis.own_spans(statement) for r in span.relations()]
        return self._sheet.show(claim, given)

    def _place(self, name: str) -> str:
        """How the text refers to a condition."""
        words = {
            "11-a": r"$\psi(1) = \psi'(1) = 0$",
            "11-b": r"$\psi''(t) > 0$",
            "11-c": "the condition on the limits",
            "14-b": r"$t\psi''(t) > \psi'(t)$ for $t > 1$",
            "e-convex": r"$t\psi''(t) + \psi'(t) \ge 0$ for $t > 0$",
            "smooth": r"the smoothness of $\psi$",
        }
        return self._say(words.get(name, f"[[{name}]]")).strip()

    def _lemma(self) -> str:
        proved = [name for name in REQUIRED if name in self._proved]
        follows = {"11-a", "11-b", "14-a"} <= set(proved)  # then (11-c) does
        inequalities = [name for name in proved if name != "11-c"]
        if not inequalities:
            return ""
        has_limits = follows or "11-c" in proved
        if has_limits and len(inequalities) == len(REQUIRED) - 1:
            text = r"The kernel function $\psi$ is eligible."
        else:
            both = {"11-a", "11-b"} <= set(proved)
            places = listed(
                "[[11]]" if both and name[:2] == "11" else self._place(name) for name in inequalities
            )
            limits = r", and it tends to $\infty$ at both ends of $(0, \infty)$" * has_limits
            text = rf"The function $\psi$ satisfies {places}{limits}."
        first, *others = (self._proof(name, self._proved[name]) for name in inequalities)
        places = listed(map(self._place, self._checked))
        argument = "".join([first, f"[[technical]] gives {places}. " * bool(places), *others])
        if follows:
            argument += self._say(_BARRIER)
        elif has_limits:
            limit = self._writing.names.math("ψ(t) → ∞")
            place = self._writing.facts.checked(
                limit, after=r"\text{as } t \to 0 \text{ and as } t \to \infty"
            )
            argument += f"The limits are given by {place}. "
        self._established = {*inequalities, *["11-c"] * has_limits}
        return self._sheet.statement("lemma", "conditions", self._say(text), argument)

    def _proof(self, name: str, proof: Proof) -> str:
        facts = self._writing.facts
        if name == "11-a":
            return self._say(r"Substitution gives $\psi(1) = \psi'(1) = 0$.")
        if proof.rule == "condition":
            sentences, place = facts.show(conclusive(proof))
            if not sentences:
                self._checked.append(name)
            return sentences if name == "11-b" or not sentences else f"{sentences}This proves [[{name}]]. "
        if name == "14-e" and proof.rule == "implied":
            (second,) = (p for p in proof.premises if p.statement.claim == Fact("14-b"))
            if second.rule == "condition":
                sentences, place = facts.show(conclusive(second))
                has_limits = "14-a" in self._proved or "11-c" in self._proved
                note = "The proof of that lemma does not use the two limits. " * (not has_limits)
                return sentences + self._say(_BY_LEMMA_2_4, place=place) + note
        if (
            proof.rule == "falling_ratio"
            and proof.data["at"] is None
            and {"11-a", "11-b"} <= set(self._proved)
        ):
            fall = next(p for p in proof.premises if relation_of(p.statement).lhs.has(D3PSI))
            sentences, place = facts.show(fall)
            return self._say(_BY_FALLING_RATIO, sentences=sentences, place=place)
        return self._left_to_the_lemma(name)

    def _left_to_the_lemma(self, name: str) -> str:
        if name == "14-e":
            self._writing.facts.checked(*self._in_two_points())
        else:
            self._writing.facts.checked(INEQUALITIES[name].relation, INEQUALITIES[name].span.relations())
        self._checked.append(name)
        return ""

    def _what_fails(self) -> str:
        """The conditions for eligibility that the lemma lacks: a point of failure, or that they are open."""
        writing, failures, undecided = self._writing, [], []
        for name in (name for name in REQUIRED if name not in self._established):
            if (words := self._failure(name)) is not None:
                failures.append(words)
            elif not any(self._assumed(s) == self._place(name) for s in writing.basis.assumed):
                undecided.append(self._place(name))
        scope = " for all values of the parameters" * bool(writing.basis.free)
        verb = "need not be" if writing.basis.free else "is not"
        text = rf"The function $\psi$ {verb} eligible: {'; '.join(failures)}. " if failures else ""
        if undecided:
            text += (
                f"We leave open whether {listed(undecided)} {'hold' if undecided[1:] else 'holds'}{scope}. "
            )
        if text and writing.basis.by_rule("descent", "two_sided_step") and not writing.is_assumed:
            text += "The analysis below does not need eligibility. "
        return text

    def _failure(self, name: str) -> str | None:
        analysis, basis = self._writing.analysis, self._writing.basis
        if (condition := analysis.conditions.get(name)) is None:
            return None
        verdicts = (condition.verdict, condition.family) if basis.free else (condition.verdict,)
        if (verdict := next((v for v in verdicts if v is not None and v.refuted), None)) is None:
            return None
        point = dict(verdict.witness or {})
        if verdict is condition.verdict and basis.free:
            point |= analysis.parameters
        if not is_standing(basis, point):
            return self._failure_in_range(name, point)
        if name == "11-c":
            convex = all(analysis.conditions[n].verdict.proved for n in ("11-a", "11-b"))
            if point.pop("t", None) == 0 and convex and verdict is condition.verdict:
                words = self._say(r"it stays bounded as $t \to 0$").strip()
            else:
                words = self._place(name) + " fails"
            return words + (" for " + self._sheet.words(assigned(point, True)) if point else "")
        return f"{self._place(name)} fails" + (
            " at " + self._sheet.words(assigned(point, True)) if point else ""
        )

    def _failure_in_range(self, name: str, point: dict[str, sp.Expr]) -> str | None:
        """For a point of failure outside the standing range: a member inside it that fails too."""
        basis = self._writing.basis
        if (member := first_member(basis)) is None:
            return None
        values = self._sheet.words(assigned({x.name: v for x, v in member.items()}, True))
        if name in ("11-c", "14-a") and is_bounded_near_zero(basis, member):
            if name == "11-c":
                return self._say(r"it stays bounded as $t \to 0$ for «values»", values=values).strip()
            if {"11-a", "11-b"} <= self._established:
                return f"[[14-a]] fails for {values}, as it would make $\\psi$ unbounded near $0$"
        if name in INEQUALITIES and "t" in point and fails_at(basis, member, name, point["t"]):
            at = self._sheet.words(assigned({"t": point["t"]}, True))
            return f"{self._place(name)} fails at {at}, {values}"
        return None


def _by_powers(f: sp.Expr, letters: list[sp.Expr]) -> sp.Expr:
    """f with each sum such as 2tT + 2T + πp - π written as 2(t + 1)T + π(p - 1), where that is shorter."""
    if not (f.is_Add or f.is_Mul):
        return f
    whole = f.func(*parts) if (parts := tuple(_by_powers(g, letters) for g in f.args)) != f.args else f
    if whole.is_Mul:
        return whole
    coefficients: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(whole):
        k, power = term.as_independent(*letters, as_Add=False) if letters else (term, ONE)
        coefficients[power] = coefficients.get(power, 0) + k
    factored = {power: sp.factor(k) if k.is_polynomial() else k for power, k in coefficients.items()}
    terms = (k if power == 1 else sp.Mul(*sp.Mul.make_args(k), power) for power, k in factored.items())
    forms = [whole, sp.Add(*terms)]
    constant, rest = whole.as_independent(*letters, as_Add=True) if letters else (whole, ZERO)
    if rest.is_Add and any(g.is_Add for g in sp.Mul.make_args(rest.args[0])):
        forms.append(constant + sp.factor_terms(rest))  # a bracket that all the terms share
    return min(forms, key=lambda g: size(g) + _COST_OF_A_TERM * len(sp.Add.make_args(g)))


def _with_factored_coefficients(f: sp.Expr) -> sp.Expr:
    """(-q² - q)tʳ as -q(q + 1)tʳ."""

    def of_factor(g: sp.Expr) -> sp.Expr:
        is_coefficient = g.is_Add and not varies(g) and g.is_polynomial()
        return min(sp.factor(g), g, key=size) if is_coefficient else g

    terms = sp.Add.make_args(f)
    return sp.Add(
        *(
            sp.Mul(*map(of_factor, g.args))
            if g.is_Mul and len(g.args) > 1 and not g.args[0].is_Rational
            else g
            for g in terms
        )
    )
