"""Steps 7 and 8: the count in closed form, its orders, and the best choice of the parameters.

The orders are derived here from the count as it is printed, with `Sizes`. They are then compared with those
of the result. One that is sharper there is quoted in a remark.
"""

from collections.abc import Mapping
from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import TAU, THETA, N, Relation
from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.statement import ONE, Span
from kernelcheck.proof.theorem import Proof
from kernelcheck.report.arguments.forms import is_same
from kernelcheck.report.arguments.orders import source_of
from kernelcheck.report.arguments.steps import terms
from kernelcheck.report.notation.arrange import equation, formula, order
from kernelcheck.report.notation.tree import SPACE, Call, Fraction, Group, Node, row
from kernelcheck.report.notation.tree import sign as plus
from kernelcheck.report.section.cap import when_it_is_met
from kernelcheck.report.section.decrease import Decrease
from kernelcheck.report.section.growth import Update
from kernelcheck.report.section.sheet import listed
from kernelcheck.report.section.sizes import raised
from kernelcheck.report.section.writing import Writing, borrowed
from kernelcheck.results.parts import Choice, Complexity
from kernelcheck.theory.goals.orders import OUTER, Order

_LARGE_N = Span(N, sp.Integer(16), lo_closed=True)
_SETTINGS = {
    "large_update": r"large updates, with $\theta$ fixed and $\tau = O(n)$",
    "small_update": r"small updates, with $\theta = \Theta(1/\sqrt{n})$ and $\tau = O(1)$",
}

_CONSTANTS = {
    "large_update": r"on $\theta$ and the bound on $\tau/n$",
    "small_update": r"on the bounds on $\theta\sqrt{n}$ and $\tau$",
}
_MOVING_POWER = r", as $z^{1/z}$ is bounded for $z \ge 1$"

_INNER = r"""By [[step6]], an outer iteration starts with $\Psi \le \Psi_0$, and its steps are taken
only while $\Psi > \tau \ge 1$. By [[step5]]«bernoulli», each
inner iteration leads to a value $\Psi_+$ with «chain». As $\Psi_+ \ge 0$, this gives the first claim; compare
«source». After $k$ outer iterations $n\mu = n(1 - \theta)^k \le n\exp(-k\theta)$, which gives the second."""


_FROM_N = r"""As $\tau \ge n$, every inner iteration starts with $\Psi(v) \ge n$, and so with
$\delta \ge «lowest»$, where «least», by [[step4]]. As in the proof of [[step5]], $\delta^2/G(\delta)$ is
increasing. So the step decreases $\Psi$ by at least «gain», and by [[G]] we have «size». Since «Psi0», an
outer iteration has «inner» inner iterations."""


class Derived(NamedTuple):
    """The count is O(F·log(n/ε)), as Ψ₀ = O(Z) and Λ = O(S)."""

    Z: sp.Expr
    S: sp.Expr
    F: sp.Expr


class Best(NamedTuple):
    """Values of the parameters that grow with n, and the large-update order that they give."""

    found: Choice | Complexity
    ties: dict[sp.Expr, sp.Expr]
    order: Order
    from_n: bool  # it needs τ ≥ n, and rests on the decrease at Ψ = n


class Count:
    def __init__(
        self,
        writing: Writing,
        decrease: Decrease,
        update: Update,
        G: sp.Expr,
        d: sp.Expr,
        brackets: Mapping[sp.Expr, sp.Expr],
    ) -> None:
        """G is the bound of step 2, and d that of step 4. `brackets` defines the functions L(s) in G."""
        self._G, self._d, self._brackets = G, d, brackets
        self._writing, self._sheet, self._decrease, self._update = writing, writing.sheet, decrease, update
        self._Psi0 = writing.basis.subject.Psi0
        self._cap = next((writing.valued(terms(p)[0]) for p in writing.basis.by_rule("finite_barrier")), None)
        self._sizes = writing.basis.sizes.within(_LARGE_N)
        self.orders = {name: found for name in _SETTINGS if (found := self._derived(name)) is not None}
        self.choice = self._choice()

    def text(self) -> str:
        return (
            "\\subsection{The iteration bound}\n\n"
            + self._lemma()
            + self._theorem()
            + self._corollary()
            + self._remark()
        )

    def _derived(self, name: str) -> Derived | None:
        """From Ψ₀ = O(A·n) or O(A), with A = a + b."""
        bounds, is_large = self._update.bounds, name == "large_update"
        is_fixed_cap = self._cap is not None and not symbols_of(self._cap)
        if (not is_large and 2 not in bounds) or (is_large and is_fixed_cap):
            return None
        if not all(self._sizes.is_bounded(bound.p) for bound in bounds.values()):
            return None  # then the factor (1 - θ)^(-(p+1)/2) in Ψ₀ is not O(1)
        sizes, gamma = self._sizes, self._decrease.gamma
        A = sizes.order(bounds[min(bounds) if is_large else 2].A)
        Z = A * N if is_large else A
        if (S := self._order_at(self._decrease.Lambda, Z)) is None:
            return None
        return Derived(
            Z, S, sizes.order(sp.Mul(S, raised(Z, gamma), 1 / gamma, 1 if is_large else sp.sqrt(N)))
        )

    def _order_at(self, f: sp.Expr, Z: sp.Expr) -> sp.Expr | None:
        """The order of f, which rises with Ψ₀, for Ψ₀ ≤ c·Z. It must not depend on the constant c."""
        largest = Z if self._sizes.at_least(Z, ONE) else 1 + Z
        if self._sizes.grows_slowly(f, self._Psi0):
            return self._sizes.order(put(f, {self._Psi0: largest}))
        c = sp.Symbol("_c", real=True)
        sizes = self._sizes.within(Span(c, ONE, sp.Integer(2), True, True))
        found = sizes.order(put(f, {self._Psi0: c * largest}))
        return None if found.has(c) else found

    def _inner(self) -> sp.Expr:
        gamma = ONE if self._decrease.gamma == 1 else self._writing.names.letter("gamma")
        return self._writing.slowdown * self._writing.names.letter("Lambda") * self._Psi0**gamma / gamma

    def _hypotheses(self, standing: str = "") -> str:
        cap = r"$\Psi_0 \le \bar\Psi$" * (self._cap is not None)
        bounds = (
            *standing.split(" and "),
            *(self._sheet.say(x).strip() for x in (r"$\varepsilon \le n$", cap)),
        )
        return f"Let {listed(filter(None, bounds))}, and let every step have the default size. "

    def _lemma(self) -> str:
        writing, sheet, gamma = self._writing, self._sheet, self._decrease.gamma
        put_gamma = sheet.say(r"Put $\gamma = «gamma»$.", gamma=gamma) * (gamma != 1)
        text = (
            self._hypotheses()
            + put_gamma
            + sheet.say(
                r"""Then an outer iteration has at most «inner» inner iterations, and there are at most
            $1 + \log(n/\varepsilon)/\theta$ outer iterations.""",
                inner=self._inner(),
            )
        )
        cost = sheet.tex(writing.slowdown * writing.names.letter("Lambda"))
        if gamma == 1:
            chain = sheet.say(r"$\Psi_+ \le \Psi - «gain»$", gain=1 / self._inner() * self._Psi0)
            bernoulli = ""
        else:
            chain = sheet.say(
                r"""$$\Psi_+^\gamma \le \Psi^\gamma \left(1 - \frac{\Psi^{-\gamma}}{«cost»}\right)^\gamma \le
                \Psi^\gamma - \frac{\gamma}{«cost»}$$""",
                cost=cost,
            )
            bernoulli = " and Bernoulli's inequality"
        opening = sheet.say(r"Note that $0 < \gamma \le 1$.") * bool(symbols_of(gamma))
        proof = sheet.say(_INNER, bernoulli=bernoulli, chain=chain, source=borrowed("Lemma 5.1"))
        return sheet.statement("lemma", "step7", text, opening + proof)

    def as_order(self, F: sp.Expr) -> Node:
        """O(F·log(n/ε)), with the factor of the handicap."""
        exact = Order.of(F * OUTER) if symbols_of(F) <= {N} else None
        found, factor = order(exact or F * OUTER), self._writing.slowdown
        assert isinstance(found, Call)
        return (
            found if factor == 1 else Call(found.function, row(Group(formula(factor)), SPACE, found.argument))
        )

    def _theorem(self) -> str:
        writing, sheet = self._writing, self._sheet
        outer = Group(
            row(formula(ONE), plus("+"), Fraction(formula(ONE), formula(THETA)), SPACE, formula(OUTER))
        )
        gamma = self._decrease.gamma
        factors = (writing.slowdown, 1 / gamma, writing.names.letter("Lambda"), self._Psi0**gamma)
        nodes = (Group(sheet.node(f)) if f.is_Add else sheet.node(f) for f in factors if f != 1)
        total = sheet.show(row(*(part for node in nodes for part in (node, SPACE)), outer), label="count")
        opening = "Under the assumption made above, the following holds. " * writing.is_assumed
        text = (
            opening
            + self._hypotheses(writing.standing)
            + sheet.say(
                r"""Then the algorithm reaches $n\mu < \varepsilon$ after at most «total» inner iterations,
                with $\Lambda$ from [[Lambda]] and $\Psi_0$ from [[step6]].""",
                total=total,
            )
        )
        proof = "The bound [[count]] is the product of the two bounds in [[step7]]. "
        if self.orders:
            text += sheet.say(r"As $n \to \infty$ with $\varepsilon \le 1$, this number is")
            clauses = [
                sheet.say(f"«order» for {_SETTINGS[name]}", order=sheet.show(self.as_order(found.F))).strip()
                for name, found in self.orders.items()
            ]
            text += listed(clauses, ", and ") + ". " + self._uniformity()
            proof += self._proof_of_orders()
        after = sheet.say(
            r"""The same bounds hold for any rule that decreases $\Psi$ at least as much as the default step
            does, such as an exact line search."""
        )
        if self._cap is not None:
            after += when_it_is_met(writing, self._cap)
        return sheet.statement("theorem", "step8", text, proof) + after

    def _uniformity(self) -> str:
        letters = [span.variable for span in self._writing.basis.free]
        letters += sorted(symbols_of(self._writing.slowdown), key=str)
        names = listed(map(self._sheet.inline, letters))
        both = len(self.orders) > 1
        subject = "constants depend" if both else "constant depends"
        on = ", and ".join(_CONSTANTS[name] for name in self.orders) + ", respectively" * both
        independent = f"So {'they are' if both else 'it is'} independent of {names}. " * bool(names)
        return self._sheet.say(f"The implied {subject} only {on}.") + independent

    def _proof_of_orders(self) -> str:
        sheet, gamma, sizes = self._sheet, self._decrease.gamma, self._sizes
        Lambda, text = self._writing.names.letter("Lambda"), ""
        varies = self._decrease.Lambda.has(self._Psi0)
        if symbols_of(gamma):
            least = sizes.range(gamma).lo
            bound = sp.Rational(least) if least > 0 else None
            text += (
                sheet.say(r"The exponent satisfies $«least» \le \gamma \le 1$.", least=bound) if bound else ""
            )
        if not varies and symbols_of(self._decrease.Lambda):
            S = next(iter(self.orders.values())).S
            reason = _MOVING_POWER * self._has_moving_power(self._decrease.Lambda)
            text += sheet.say(f"By [[Lambda]], «size»{reason}.", size=equation(formula(Lambda), order(S)))
        for name, found in self.orders.items():
            is_large = name == "large_update"
            j = min(self._update.bounds) if is_large else 2
            place = f"[[Psi{j}]]" if len(self._update.bounds) == 2 else "[[step6]]"
            outer = OUTER if is_large else sp.sqrt(N) * OUTER
            text += sheet.say(
                "For «kind» updates there are «outer» outer iterations, and «Psi0» by «place»",
                kind="large" if is_large else "small", outer=order(Order.of(outer) or outer),
                Psi0=equation(formula(self._Psi0), order(found.Z)), place=place,
            )  # fmt: skip
            text += ". " + (self._size_of_Lambda(found) if varies else "")
            if self._has_moving_power(power := raised(found.Z, gamma)):
                shorter = sizes.order(power)
                size = equation(formula(self._Psi0 ** self._writing.names.letter("gamma")), order(shorter))
                text += sheet.say("Hence «size»" + _MOVING_POWER * (shorter != power) + ".", size=size)
        return text + "Inserting these estimates in [[count]] gives the stated orders. "

    def _size_of_Lambda(self, found: Derived) -> str:
        """The sentence that leads from the order of Ψ₀ to that of Λ, through the logarithms in Λ."""
        sheet, subject, Lambda = self._sheet, self._writing.basis.subject, self._decrease.Lambda
        s = 2 * put(self._d, {subject.Psi: self._Psi0})
        clauses = []
        for head, bracket in self._brackets.items():
            value = put(bracket, {subject.s: s})
            if value.atoms(sp.log) <= Lambda.atoms(sp.log) and (size := self._order_at(value, found.Z)):
                loses_logarithm = symbols_of(found.Z) and not size.has(sp.log)
                clause = "«size»" + r" (as $\log z \le z$)" * bool(loses_logarithm)
                clauses.append(
                    sheet.say(clause, size=equation(sheet.node(head.func(s)), order(size))).strip()
                )
        name = formula(self._writing.names.letter("Lambda"))
        lead = "Then «logarithms», so [[Lambda]] gives" if clauses else "Then [[Lambda]] gives"
        reason = _MOVING_POWER * self._has_moving_power(Lambda)
        return sheet.say(
            f"{lead} «size»{reason}.", logarithms=listed(clauses), size=equation(name, order(found.S))
        )

    def _has_moving_power(self, f: sp.Expr) -> bool:
        """Whether a parameter occurs in both the base and the exponent of a power."""
        return any(
            symbols_of(g.base) & symbols_of(g.exp) and not g.base.has(self._Psi0, N) for g in f.atoms(sp.Pow)
        )

    def _choice(self) -> Best | None:
        """A choice of the result whose order we reach, by the theorem or else for τ ≥ n."""
        member, basis = self._writing.analysis.complexity, self._writing.basis
        if member is None or "large_update" not in self.orders:
            return None
        for found in (member.best, member):
            if found is None or found.large_update is None or not found.verdict.proofs:
                continue
            ties = {r.lhs: r.rhs for r in found.given if r.op == "==" and r.lhs not in basis.subject.values}
            rounded = {r.lhs: r.rhs for r in found.given if r.op == ">=" and r.lhs != TAU and r.rhs.has(N)}
            if rounded and not self.is_best("large_update"):
                continue  # a whole number is only near its tie, and the result's order covers that
            ties |= rounded
            sources = [source_of(proof).statement for proof in found.verdict.proofs]
            if not all(set(basis.subject.goal.domain) <= set(source.domain) for source in sources):
                continue
            is_tied = any(N in symbols_of(value) for value in ties.values())
            plain = Order.of(put(self.orders["large_update"].F, ties) * OUTER)
            if plain is not None and plain <= found.large_update:
                if is_tied and self._meets_cap(ties):
                    return Best(found, ties, plain, False)
            elif self._cap is None and (is_tied or not basis.free):
                better = Order.of(put(self.orders["large_update"].Z / self._gain_at_n(), ties) * OUTER)
                if better is not None and Order((0,)) <= better <= found.large_update:
                    return Best(found, ties, better, True)
        return None

    def needless(self) -> dict[sp.Expr, sp.Expr]:
        """The constants of the choice that the corollary leaves out, as its order holds without them."""
        if self.choice is None or self.choice.from_n or any(s.depends_on for s in self._writing.basis.free):
            return {}
        ties = self.choice.ties
        used = (self.orders["large_update"].F, self._cap or ONE, *ties.values())
        return {x: v for x, v in ties.items() if not v.has(N) and not any(f.has(x) for f in used)}

    def _Z_at(self, ties: dict[sp.Expr, sp.Expr]) -> sp.Expr:
        """The order of Ψ₀ for large updates, with these parameters."""
        return self._sizes.order(put(self.orders["large_update"].Z, ties))

    def _gain_at_n(self) -> sp.Expr:
        """δ²/G(δ) at the least δ that Ψ = n allows."""
        subject = self._writing.basis.subject
        least = put(self._d, {subject.Psi: N})
        return least**2 / put(self._G, {subject.delta: least})

    def _meets_cap(self, ties: dict[sp.Expr, sp.Expr]) -> bool:
        """Whether the cap of a finite barrier grows as a higher power of n than Ψ₀ does."""
        if self._cap is None:
            return True
        room = Order.of(put(self._cap / self.orders["large_update"].Z, ties) * OUTER)
        return room is not None and sign(room.exponents[0]) == 1

    def _corollary(self) -> str:
        if self.choice is None:
            return ""
        sheet, (_, ties, derived, from_n) = self._sheet, self.choice
        whole = {r.lhs for r in self.choice.found.given if r.op == ">="}
        printed = {x: sp.ceiling(v, evaluate=False) if x in whole else v for x, v in ties.items()}
        values = [sheet.inline(Relation(x, "==", v)) for x, v in printed.items() if x not in self.needless()]
        text = sheet.say(
            "With «values», the large-update method takes «order» inner iterations.",
            values=listed([*values, *[r"$n \le \tau = O(n)$"] * from_n]),
            order=sheet.show(self.as_order(derived.formula / OUTER)),
        )
        if from_n:
            return sheet.statement("corollary", "best", text, self._proof_from_n(ties, derived))
        proof = sheet.say(
            """For large $n$ this choice is admissible in [[step8]], whose implied constant is independent of
            «letters».""",
            letters=listed(map(sheet.inline, ties)),
        )
        if self._cap is not None:
            growth = Order.of(put(self._cap, ties) * OUTER)
            assert growth is not None
            proof += sheet.say(
                r"Indeed, «Psi0», whereas $\bar\Psi$ grows like «power», with an exponent above $1$.",
                Psi0=equation(formula(self._Psi0), order(self._Z_at(ties))),
                power=growth.formula / OUTER,
            )
        F = self.orders["large_update"].F
        exponents = [put(g.exp, ties) for g in F.atoms(sp.Pow) if g.base.has(N)]
        roots = [
            r"$(\log n)^{1/\log\log n}$" if e.has(sp.log(sp.log(N))) else r"$n^{1/\log n}$"
            for e in exponents
            if e.has(sp.log(N))
        ]
        verb = "are" if len(set(roots)) > 1 else "is"
        note = f", and note that {listed(sorted(roots))} {verb} constant" * bool(roots)
        proof += sheet.say(f"Now substitute{note}.")
        return sheet.statement("corollary", "best", text, proof)

    def _proof_from_n(self, ties: dict[sp.Expr, sp.Expr], derived: Order) -> str:
        writing, Z = self._writing, self._Z_at(ties)
        lowest = writing.names.letter("delta_")
        G_there, inner = writing.names.function("G", lowest), derived.formula / OUTER
        ratio = Order.of(OUTER * inner / Z)
        assert ratio is not None
        return writing.say(
            _FROM_N, lowest=lowest,
            least=Relation(lowest, "==", put(self._d, {writing.basis.subject.Psi: N})),
            gain=lowest**2 / (writing.slowdown * G_there), inner=order(writing.slowdown * inner),
            size=equation(writing.sheet.node(G_there / lowest**2), order(ratio.formula / OUTER)),
            Psi0=equation(formula(self._Psi0), order(Z)),
        )  # fmt: skip

    def _proof_of(self, name: str) -> Proof | None:
        """The theorem from which the result has its order of this name."""
        found = self._writing.basis.orders
        sources = map(source_of, found.verdict.proofs if found else ())
        return next((p for p in sources if getattr(p.statement.claim, "name", "") == name), None)

    def is_best(self, name: str) -> bool:
        """Whether our order is as good as that of the result."""
        proof, ours = self._proof_of(name), self.orders.get(name)
        if proof is None or ours is None:
            return False
        theirs = self._writing.valued(terms(proof)[0])
        if self._sizes.is_dominated(ours.F, self._sizes.order(theirs)):
            return True
        if symbols_of(ours.F * theirs) <= {N}:
            mine, other = Order.of(ours.F * OUTER), Order.of(theirs * OUTER)
            return mine is not None and other is not None and mine <= other
        if proof.rule != "order" or int(proof.data["update"][2]) not in self._update.bounds:
            return False
        kappa, gamma = (self._writing.valued(proof.data[key]) for key in ("kappa", "gamma"))
        return is_same(1 / kappa, self._decrease.Lambda) and is_same(gamma, self._decrease.gamma)

    def _remark(self) -> str:
        """The orders of the result that the proof by hand does not reach."""
        clauses = []
        for name in _SETTINGS:
            is_told = name == "large_update" and self.choice is not None and not self.choice.ties
            if (proof := self._proof_of(name)) is not None and not (self.is_best(name) or is_told):
                F, least, *_ = map(self._writing.valued, terms(proof))
                provided = self._sheet.say("when «least»", least=Relation(TAU, ">=", least)) * (least != 1)
                clause = f"«order» inner iterations for {name.replace('_', ' ')}s «provided»"
                clauses.append(self._sheet.say(clause, order=self.as_order(F), provided=provided).strip())
        text = """

        We mention without proof that an analysis by computer gives «orders». Nothing in this section rests
        on this remark."""
        return self._sheet.say(text, orders=listed(clauses)) if clauses else ""
