"""The lower bounds, and which of the upper orders they meet.

The proofs follow the rules of `theory/lemmas/lower_orders.py`. They use only that a step is no longer than
1/ψ″(ρ(2δ)), so they hold for the shorter default step of a complementarity problem too.
"""

import sympy as sp

from kernelcheck.formula.symbols import D2PSI, DPSI, N, Relation, T
from kernelcheck.numeric.exact import put
from kernelcheck.proof.asymptotics.scales import Scale
from kernelcheck.proof.rules.algebra import relation_of
from kernelcheck.proof.theorem import Proof, in_order
from kernelcheck.report.arguments.steps import bound_on, terms
from kernelcheck.report.notation.arrange import equation, formula, order
from kernelcheck.report.notation.tree import Group
from kernelcheck.report.section.count import Count
from kernelcheck.report.section.facts import Cited
from kernelcheck.report.section.problems import CLASSES
from kernelcheck.report.section.sheet import listed
from kernelcheck.report.section.writing import Writing
from kernelcheck.theory.goals.orders import OUTER, ROOT_N, Order

_INTRODUCTION = r"""We now bound the number of iterations from below. This concerns the default step size
only; a line search may do much better. Consider «example». The point with $x = s = (1, \dots, 1)$ is the
centre for $\mu = 1$."""

_OPENING = r"""Let $\varepsilon \le 1$, and let every step have the default size. On this problem, the
following holds as $n \to \infty$."""

_RECURSION = r"""As $\Delta s = 0$, a step multiplies $v_i^2$ by $1 - r_i$, where $r_i =
\tilde\alpha\psi'(v_i)/v_i$. Put $t = \rho(2\delta)$, so that $t \le 1$. By [[falls]], $$[short] 4\delta =
-\psi'(t) \le (1 - t)\,\psi''(t) \le 1/\tilde\alpha,$$ and $\tilde\alpha\psi'(v_i) \le v_i - 1$ if
$v_i \ge 1$. So an entry that is at least $1$ stays so. Our runs start with all $v_i \ge 1$, and hence
$0 \le r_i \le \psi'(v_i)/(4\delta) \le 1/2$ throughout. Call $\log v_i^2$ the \emph{height} of $v_i$. A step
lowers it by $-\log(1 - r_i) \le 2r_i$. An update of $\mu$ raises it by $\ell = -\log(1 - \theta)$, and all
updates together raise it by at least $\log(n/\varepsilon)$.

In the run from the centre, all $v_i$ equal one number $u$, by symmetry. Then $2\delta = \sqrt{n}\,\psi'(u)$,
so a step lowers the height by at most $1/\sqrt{n}$. The height starts at $0$, and an outer iteration ends as
soon as it is at most $h = 2\log\varrho(\tau/n)$."""

_FOR_ALL = r"""As $\tau/n$ is bounded and $\varrho$ is increasing, $h = O(1)$. The steps must lower the height
by at least $\log(n/\varepsilon) - h$, so there are at least $\sqrt{n}\,(\log(n/\varepsilon) - h)$ of them."""

_UNIFORM = r"""There are $\Theta(\log(n/\varepsilon))$ outer iterations, and the first $\lfloor h/\ell
\rfloor = O(1)$ of them need no step. From then on, for $n \ge 16/\ell^2$, each ends at a height in
$(h - 1/\sqrt{n}, h]$, and so the next starts in $(h + 3\ell/4, h + \ell]$. While the height exceeds
$h + \ell/4$, we have $\exp(\ell/8) \le u \le \exp((h + \ell)/2)$. So $\psi'(u) = \Theta(1)$ and
$-\psi'(t) = 4\delta = \Theta(\sqrt{n})$. By «place», a step then lowers the height by only
$O(\tilde\alpha) = «gain»$. Crossing this band of width $\ell/2$ takes «inner» steps, in all but $O(1)$ of the
outer iterations."""

_LOPSIDED = r"""«sentences» By «slopes», $\psi'(z) = \Theta(«slope»)$ as $z \to \infty$, so that
$w = \varrho(\tau)$ and $\varrho(\tau/2)$ are $\Theta(«size»)$. Start at $x = (w^2, 1, \dots, 1)$ and
$s = (1, \dots, 1)$, where $\Psi(v) = \tau$. The entries $v_2, \dots, v_n$ stay equal to one number $u$. As
every outer iteration ends with $\Psi(v) \le \tau$, we have $u = O(1)$ and $v_1 = O(w)$ throughout.

Call a step \emph{light} if $\psi(v_1) < \tau/2$, and \emph{heavy} otherwise. In a light step
$(n - 1)\psi(u) > \tau/2$, so the height of $u$ drops by at least $r_2 = \Omega(\tilde\alpha)$. Hence the
sizes of the light steps in one outer iteration add up to $O(1)$, and together they lower $v_1$ by
$O(\psi'(w)) = o(w)$. By induction, every outer iteration starts with $v_1 \ge \varrho(\tau/2)/\sqrt{2}$.
Indeed, a heavy step leaves $v_1$ at least that large, as $r_1 \le 1/2$. The light steps after it take off
$o(w)$, and the next update multiplies $v_1$ by a fixed factor above $1$.

So $v_1 = \Theta(w)$ throughout, and the light steps lower its height by $o(1)$ in each outer iteration. As
$v_1 \le w$ at the end, the heavy steps must lower its height by $\Omega(\log(n/\varepsilon))$ in all. «step»
So a heavy step lowers it by $O(\tilde\alpha\psi'(w)/w) = «gain»$, which gives the claim."""

_FLAT = r"$1/\tilde\alpha \ge \psi''(1)$ by [[falls]]"
_STEEP = r"$-\psi'(t) = 4\delta \ge 2\psi'(v_1) = \Omega(«slope»)$, and «place» gives «bound»"

_TIED = r"""«sentences» By «steep», $1/\tilde\alpha \ge «bound»$, so a step lowers the height by at most
«gain». «varrho», so $h = O(1)$ uniformly in the parameters. Hence there are at least
$(\log(n/\varepsilon) - h) \cdot «rate»$ steps, and substituting the parameters gives the claim."""

_NUMERALS = ("(i)", "(ii)", "(iii)", "(iv)")


class LowerBounds:
    def __init__(self, writing: Writing, count: Count) -> None:
        self._writing, self._sheet, self._count = writing, writing.sheet, count
        found = writing.basis.orders
        is_general = (
            found is not None
            and found.lower is not None
            and (found is not writing.analysis.complexity or not writing.basis.free)
        )
        proofs = found.lower.verdict.proofs if is_general and found and found.lower else ()
        self._by_rule = {proof.rule: proof for proof in proofs if writing.basis.assumed >= proof.assumptions}
        self._parts: list[tuple[str, str]] = []  # each claim, with its proof

    def text(self) -> str:
        sheet, rules = self._sheet, self._by_rule
        if "no_kernel_is_faster" in rules:
            self._for_all(rules["no_kernel_is_faster"])
            if "uniform_run_order" in rules:
                self._uniform(rules["uniform_run_order"])
            if "lopsided_run_order" in rules:
                self._lopsided(rules["lopsided_run_order"])
        is_tied = self._tied()
        if not self._parts:
            return ""
        text, proof = sheet.say(_OPENING), sheet.say(_RECURSION)
        for numeral, (claim, argument) in zip(_NUMERALS, self._parts, strict=False):
            mark = numeral * (len(self._parts) > 1)
            text += f"\n\n\\textup{{{mark}}} {claim}" if mark else claim
            proof += f"\n\n{mark} {argument}"
        example = sheet.say(CLASSES[self._writing.problem].example)
        introduction = "\\subsection{Lower bounds}\n\n" + sheet.say(_INTRODUCTION, example=example)
        return introduction + sheet.statement("theorem", "lower", text, proof) + self._conclusion(is_tied)

    def _scope(self, proof: Proof) -> str:
        """How a claim on a fixed member starts."""
        basis, sheet = self._writing.basis, self._sheet
        letters = listed(sheet.inline(span.variable) for span in basis.free)
        further = sheet.bounds(basis.further_hypotheses(proof.statement))
        return f"For fixed {letters}{' with ' + further if further else ''}, if" if letters else "If"

    def _for_all(self, proof: Proof) -> None:
        claim = r"""«scope» $\tau = O(n)$, then for every $\theta$ the run from the centre takes «order» inner
            iterations."""
        text = self._sheet.say(claim, scope=self._scope(proof), order=order(ROOT_N, "Ω"))
        self._parts.append((text, self._sheet.say(_FOR_ALL)))

    def _curvature(self, proof: Proof) -> str:
        """The reference to ψ″(t) = Ω(F(-ψ′(t))) as t → 0."""
        powers = tuple(map(self._writing.valued, proof.data["curvature"]))
        F = Scale(powers).expression(self._writing.names.letter("z"))
        after = self._sheet.say(r"$\text{as } z = -\psi'(t) \to \infty$").strip("$ ")
        after += r" \text{ (parameters fixed)}" * bool(self._writing.basis.free)
        if further := self._writing.basis.further_hypotheses(proof.statement):
            after += rf" \text{{ with {self._sheet.bounds(further)}}}"
        return self._writing.facts.checked(equation(formula(D2PSI(T)), order(F, "Ω")), after=after)

    def _order_of(self, proof: Proof) -> Order:
        return Order(tuple(map(self._writing.valued, terms(proof))))

    def _uniform(self, proof: Proof) -> None:
        sheet, found = self._sheet, self._order_of(proof)
        if found == ROOT_N:
            return
        F = found.formula / OUTER
        claim = r"""«scope» $\theta$ is fixed and $\tau = O(n)$, then the run from the centre takes «order»
            inner iterations."""
        text = sheet.say(claim, scope=self._scope(proof), order=order(found, "Ω"))
        argument = sheet.say(_UNIFORM, place=self._curvature(proof), gain=order(1 / F), inner=order(F, "Ω"))
        self._parts.append((text, argument))

    def _lopsided(self, proof: Proof) -> None:
        writing, sheet = self._writing, self._sheet
        p = writing.valued(proof.data["p"])
        if p == 1:
            return
        claim = r"""«scope» $\theta$ is fixed and $\tau = \Theta(n)$, then the run from some point with
            $\Psi(v) \le \tau$ takes «order» inner iterations."""
        text = sheet.say(claim, scope=self._scope(proof), order=order(self._order_of(proof), "Ω"))
        slopes = [writing.facts.show(bound_on(proof, DPSI(T), op)) for op in "><"]
        F, size = self._order_of(proof).formula / OUTER, N ** (1 / (p + 1))
        argument = sheet.say(
            _LOPSIDED, sentences="".join(c.sentences for c in slopes), slopes=listed(c.place for c in slopes),
            slope=writing.names.letter("z") ** p, size=size, step=self._heavy_step(proof, p),
            gain=order(1 / F),
        )  # fmt: skip
        if not writing.basis.sizes.range(1 - p).above_zero():
            argument = (
                sheet.say(
                    "For «one» this is (ii), so let «less».",
                    one=Relation(p, "==", sp.S.One),
                    less=Relation(p, "<", sp.S.One),
                )
                + argument
            )
        self._parts.append((text, argument))

    def _heavy_step(self, proof: Proof, p: sp.Expr) -> str:
        """The bound on 1/α̃ while ψ′(v₁) = Θ(n^(p/(p+1)))."""
        sheet = self._sheet
        if p == 0:
            return sheet.say(f"We have {_FLAT}.")
        a, *logarithms = map(self._writing.valued, proof.data["curvature"])
        least = Order((sp.factor(a * p / (p + 1)), *logarithms)).formula / OUTER
        text = f"In such a step {_STEEP}."
        if not self._writing.basis.sizes.range(p).above_zero():
            text = f"If «p» is positive, such a step has {_STEEP}. Otherwise {_FLAT}."
        bound = sheet.say(r"$1/\tilde\alpha = «order»$", order=order(least, "Ω")).strip()
        return sheet.say(text, p=p, slope=N ** (p / (p + 1)), place=self._curvature(proof), bound=bound)

    def _final_height(self, proof: Proof) -> str:
        """Why ϱ(τ/n) is bounded uniformly in the parameters: by step 3 if that shows it, or else by ψ′(2)."""
        writing, sizes = self._writing, self._writing.basis.sizes
        s, ratio = writing.basis.subject.s, writing.names.letter("tau") / N
        for claim in (relation_of(p.statement) for p in writing.basis.step(3)):
            above = writing.valued(claim.rhs)
            is_uniform = sizes.grows_slowly(above, s) and sizes.is_bounded(put(above, {s: sp.S.One}))
            if claim.op in ("<=", "==") and is_uniform and "step3" in self._sheet.statements:
                return writing.say(
                    r"By [[step3]], $\varrho(\tau/n) \le «bound»$", bound=put(above, {s: ratio})
                )
        sentences, place = writing.facts.show(bound_on(proof, DPSI(2), ">"))
        text = r"By «place» and convexity, $\varrho(\tau/n) \le 2 + «rest»$"
        return sentences + writing.say(text, place=place, rest=ratio / proof.data["c"])

    def _further_ties(self) -> str:
        """The values that the lower bound needs and the corollary does not."""
        return listed(self._sheet.inline(Relation(x, "==", v)) for x, v in self._count.needless().items())

    def _tied(self) -> bool:
        """Adds the claim on the parameters of the corollary, if there is one."""
        writing, sheet = self._writing, self._sheet
        if self._count.choice is None or (lower := self._count.choice.found.lower) is None:
            return False
        steps = in_order(lower.verdict.proofs, guards=False)
        proof = next(
            (p for p in steps if p.rule == "steep_for_all" and p.assumptions <= writing.basis.assumed), None
        )
        if proof is None:
            return False
        B = proof.data["B"]
        if B == 1 and self._count.choice.order != ROOT_N:  # that says no more than the first claim
            return False
        found = Order.of(put(writing.valued(B), self._count.choice.ties) * sp.sqrt(N) * OUTER)
        if found is None or found != lower.large_update:
            return False
        steep = Cited("", "[[short]]") if B == 1 else writing.facts.show(bound_on(proof, D2PSI(T), ">"))
        further = f" and {self._further_ties()}" * bool(self._count.needless())
        claim = """With the parameters of [[best]]«further», the large-update method takes «order» inner
            iterations from the centre."""
        factor = Group(sheet.node(B)) if B.is_Add else B
        bound = sheet.say(r"$4\delta$" if B == 1 else r"$4\delta \cdot «B»$", B=factor).strip("$ ")
        argument = sheet.say(
            _TIED, sentences=steep.sentences, steep=steep.place, varrho=self._final_height(proof),
            bound=bound, gain=1 / (B * sp.sqrt(N)), rate=B * sp.sqrt(N),
        )  # fmt: skip
        self._parts.append((sheet.say(claim, further=further, order=order(found, "Ω")), argument))
        return True

    def _conclusion(self, is_tied: bool) -> str:
        """Says of each upper order whether it is attained. Only a tight one gets a Θ."""
        sheet, count, found = self._sheet, self._count, self._writing.basis.orders
        fixed = [
            sheet.inline(x)
            for x in (*(s.variable for s in self._writing.basis.free), *self._writing.slowdown.free_symbols)
        ]
        exact, open_ = [], []
        for name in count.orders if self._by_rule and found is not None and found.lower is not None else ():
            assert found is not None and found.lower is not None
            kind = name.replace("_", " ") + "s"
            covered = all(map(self._writing.basis.covers, self._by_rule.values()))
            if found.tight is not None and getattr(found.tight, name) and count.is_best(name) and covered:
                start = sheet.say(r"with $\tau = \Theta(n)$") * (
                    name == "large_update" and found.lower.start != "centre"
                )
                exact.append(
                    f"{sheet.inline(order(getattr(found.lower, name), 'Θ'))} for {kind} {start}".strip()
                )
            else:
                open_.append(kind)
        scope = f"for fixed {listed(fixed)}, " if fixed else ""
        text = (
            f"Together with [[step8]], this shows that {scope}the worst-case number of inner iterations "
            f"with the default step is {listed(exact, ', and ')}. "
            if exact
            else ""
        )
        if count.choice is not None and is_tied:
            choice, derived = count.choice.found, count.choice.order
            assert choice.lower is not None
            if derived == choice.lower.large_update:
                kappa = sheet.say(r"fixed $\kappa$").strip() * (self._writing.problem == "lcp")
                given = listed(filter(None, (self._further_ties(), kappa)))
                text += f"The order in [[best]] is attained{f' for {given}' * bool(given)}. "
            else:
                text += "A gap remains between this lower bound and [[best]]. "
        if open_:
            others = " when the parameters are fixed" * is_tied
            text += (
                f"We do not consider here whether the order in [[step8]] for {listed(open_)} is "
                f"attained{others}. "
            )
        return text
