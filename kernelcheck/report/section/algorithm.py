"""The algorithm, and the lemmas that say what its default step achieves.

The proofs follow the rules `default_step` and `finite_barrier` of `theory/lemmas/steps.py`.
"""

from kernelcheck.formula.symbols import D2PSI, DPSI, PSI, Relation, T
from kernelcheck.proof.statement import Fact
from kernelcheck.proof.theorem import Proof
from kernelcheck.report.arguments.steps import conclusive, premise, terms
from kernelcheck.report.section.problems import CLASSES
from kernelcheck.report.section.sheet import listed
from kernelcheck.report.section.writing import Untold, Writing, borrowed
from kernelcheck.theory.lemmas.conditions import INEQUALITIES
from kernelcheck.theory.lemmas.subject import FROM_ONE, UP_TO_ONE

_BARRIER = r"$$\Psi(v) = \sum_{i=1}^n \psi(v_i), \qquad \delta(v) = \frac12 \|\nabla\Psi(v)\|$$"

_ALGORITHM = r"""

The algorithm takes an accuracy $\varepsilon > 0$, a threshold $\tau \ge 1$, an update parameter
$0 < \theta < 1$, and a strictly feasible point $%(iterate)s$ with $\Psi(v) \le \tau$ at $\mu = 1$. «listing»
A pass through the outer loop is an \emph{outer iteration}, and a pass through the inner loop is an
\emph{inner iteration}. The stopping rule is the usual one: the %(gap)s on the central path. We speak of
\emph{large updates}, or the large-update method, if $\theta$ is fixed and $\tau = O(n)$, and of \emph{small
updates} if $\theta = \Theta(1/\sqrt{n})$ and $\tau = O(1)$. We write $v_+$ for the vector $v$ after a step.

Two inverse functions are needed: $\varrho$ is that of $\psi$ on $[1, \infty)$, and $\rho$ is that of
$-\psi'/2$ on $(0, 1]$. So $\rho \le 1 \le \varrho$. Their argument, often called $s$, is a real number. With
$\delta = \delta(v)$, the \emph{default step size} is «step»."""

_LISTING = (
    r"\begin{quote}",
    r"\textbf{while} $n\mu \ge \varepsilon$ \textbf{do}\\*",
    r"\hspace*{1.5em}$\mu := (1 - \theta)\mu$;\\*",
    r"\hspace*{1.5em}\textbf{while} $\Psi(v) > \tau$ \textbf{do}\\*",
    r"\hspace*{3em}solve [[direction]] and choose a step size $\alpha$;\\*",
    r"\hspace*{3em}$%(iterate)s := %(iterate)s + \alpha\,%(direction)s$.",
    r"\end{quote}",
)

_FINITE = r"""Let $t_0 = «t0»$. «sentences» By «below», $\Psi(v) \le \psi(t_0)$«tangent», so every $v_i$ is at
least $t_0$. The function $2\psi\psi'' - (\psi')^2$ vanishes at $1$, and its derivative $2\psi\psi'''$ is not
positive by [[14-c]]. Hence $(\psi')^2/\psi$ is decreasing, and
$$4\delta^2 = \sum_{i=1}^n \psi'(v_i)^2 \le \frac{\psi'(t_0)^2}{\psi(t_0)}\,\Psi(v) \le \psi'(t_0)^2.$$
By «slopes», $4\delta \le -2\psi'(t_0) \le -\psi'(t_*)$, which is the claim."""

_FOR_LO = r"""The next lemma is a version of «source». We include its short proof, to show what it needs of
$\psi$."""
_FOR_OTHERS = """For linear optimization, the next lemma is a version of «source». It is the only step of the
analysis that depends on the class of problem, so we prove it."""

_ONE_SIDED = r"""Put $t = \rho(2\delta)$. «falls» «norms» Since $|\psi'(v_i)| \le 2\delta$, every $v_i$ is at
least $\rho(\delta)$, and
$$2\delta = \psi'(\rho(\delta)) - \psi'(t) \le \psi''(t)\,(\rho(\delta) - t).$$
So for $\alpha \le \tilde\alpha$ all %(entries)s of $%(v)s + \alpha %(dx)s$ and $%(v)s + \alpha %(ds)s$ are at
least $\rho(\delta) - 2\delta/\psi''(t) \ge t$%(weyl)s."""

_TWO_SIDED = r"""Let $J$ be the interval on which $|\psi'| \le 4\delta$. It is compact, since $\psi'$ is
unbounded at both ends of $(0, \infty)$. As $|\psi'(v_i)| \le 2\delta$ and $\psi'' \le K(\delta)$ on $J$,
every $v_i$ is at least $2\delta/K(\delta)$ away from both ends of $J$. «norms» So for
$\alpha \le \tilde\alpha$ all %(entries)s of $%(v)s + \alpha %(dx)s$ and $%(v)s + \alpha %(ds)s$ lie in
$J$%(weyl)s."""

_STEP = r"""In particular, the new point is strictly feasible.
«convex» the function $\xi \mapsto \psi(\exp \xi)$ is convex«range». %(mean)s
$$\Psi(v_+) \le \tfrac12 \Psi(%(v)s + \alpha %(dx)s) + \tfrac12 \Psi(%(v)s + \alpha %(ds)s).$$
As a function of $\alpha$, the right-hand side has the value $\Psi(v)$ and the derivative $-2\delta^2$ at $0$,
and its second derivative is at most
$$\tfrac12 «curvature»\,(\|%(dx)s\|^2 + \|%(ds)s\|^2) \le 2\delta^2/\tilde\alpha.$$ %(divided)s Hence
$\Psi(v_+) \le \Psi(v) - 2\tilde\alpha\delta^2 + \tilde\alpha\delta^2$ at $\alpha = \tilde\alpha$."""

_WHY_TWO_SIDED = r"""Here $K(\delta)$ is the largest value of $\psi''$ on the interval where
$|\psi'| \le 4\delta$. For a decreasing $\psi''$ this is the usual $\psi''(\rho(2\delta))$, but we do not
assume that $\psi''$ decreases."""

_CREDIT_FOR_LCP = r"For $\kappa = 0$ this is the step of «source»."

_DIVIDED = r"""Here we used (c): each divided difference is a value of $\psi''$ between two eigenvalues."""


def algorithm(writing: Writing) -> str:
    sheet, problem = writing.sheet, CLASSES[writing.problem]
    notation = {"iterate": problem.iterate, "direction": problem.direction, "gap": problem.gap}
    listing = "".join("\n" + sheet.say(line % notation) for line in _LISTING) + "\n"
    alpha = writing.say(r"$\tilde\alpha$").strip("$ ")
    step = 1 / (writing.slowdown * writing.curvature)
    display = sheet.say("$$[alpha] «alpha» = «step»$$", alpha=alpha, step=step)
    text = sheet.say(problem.setting, barrier=sheet.say(_BARRIER))
    text += sheet.say(_ALGORITHM % notation, listing=listing, step=display)
    text += sheet.say(_WHY_TWO_SIDED) * writing.is_two_sided
    credit = "This is the step of «source»." if writing.problem != "lcp" else _CREDIT_FOR_LCP
    text += sheet.say(credit, source=borrowed("(28)")) * (not writing.is_two_sided)
    return "\\subsection{The algorithm}\n\n" + text


def default_step(writing: Writing) -> str:
    """The lemma that the default step lowers Ψ by α̃δ², after that on a finite barrier if there is one."""
    found = writing.basis.by_rule("default_step", "finite_barrier", "two_sided_step")
    if not found:
        raise Untold
    proof, sheet = found[0], writing.sheet
    is_finite = proof.rule == "finite_barrier"
    hypothesis = r"$0 < \Psi(v) \le \bar\Psi$" if is_finite else r"$\Psi(v) > 0$"
    text = sheet.say(
        rf"""Let {hypothesis}. The step of size $\tilde\alpha$ leads to a strictly feasible point, and it
        decreases $\Psi(v)$ by at least $\tilde\alpha\delta^2$."""
    )
    source = borrowed("Theorem 4.6")
    if writing.problem == "lo":
        lead = sheet.say(_FOR_LO, source=source)
    else:
        lead = sheet.say(f"{_FOR_OTHERS} {CLASSES[writing.problem].known}", source=source)
    before = _finite_barrier(writing, proof) if is_finite else ""
    return before + lead + sheet.statement("lemma", "decrease", text, _proof_of_step(writing, proof))


def _proof_of_step(writing: Writing, proof: Proof) -> str:
    problem, facts = CLASSES[writing.problem], writing.facts
    falls, falls_from = premise(proof, "A"), "By [[14-c]],"
    if falls is not None and falls.rule == "curvature_falls" and not falls.data["everywhere"]:
        cited = [
            facts.show(p, on=span) for p, span in zip(falls.premises, (UP_TO_ONE, FROM_ONE), strict=True)
        ]
        falls_from = "".join(c.sentences for c in cited) + f"By {listed(c.place for c in cited)},"
    monotone = writing.say(
        r"«lead» $$[falls] \psi''(u) \le \psi''(t) \quad \text{for } u \ge t$$.", lead=falls_from
    )
    v, dx, ds = problem.scaled
    on_eigenvalues = problem.entries == "eigenvalues"
    notation = {
        "v": v, "dx": dx, "ds": ds, "entries": problem.entries, "mean": problem.mean,
        "weyl": ", by (a)" * on_eigenvalues, "divided": _DIVIDED * on_eigenvalues,
    }  # fmt: skip
    on = writing.say(r"for $\exp \xi \ge t_*$").rstrip() if proof.rule == "finite_barrier" else ""
    convex, norms = _convexity(writing, proof), writing.say(problem.norms)
    start = writing.say(
        (_TWO_SIDED if writing.is_two_sided else _ONE_SIDED) % notation, falls=monotone, norms=norms
    )
    curvature = writing.curvature if writing.is_two_sided else D2PSI(T)
    return start + writing.say(_STEP % notation, convex=convex, range=on and " " + on, curvature=curvature)


def _convexity(writing: Writing, proof: Proof) -> str:
    """The reason for tψ″ + ψ′ ≥ 0, as the start of a sentence."""
    beyond = writing.say(r"and as $\psi' \ge 0$ on $[1, \infty)$,")
    if proof.rule == "finite_barrier":
        wanted = INEQUALITIES["e-convex"].relation
        inequality = next(
            p for p in proof.premises if isinstance(c := p.statement.claim, Relation) and c.lhs == wanted.lhs
        )
        sentences, place = writing.facts.show(inequality)
        return f"{sentences} By {place}, {beyond}"
    convex = premise(proof, "e-convex")
    if writing.basis.condition("14-a") is not None or convex is None or convex.rule == "implied":
        return f"By [[14-a]], {beyond}"
    if convex.assumptions:
        return "By our assumption,"
    if convex.rule == "condition":
        sentences, place = writing.facts.show(conclusive(convex))
        return f"{sentences} By {place},"
    relation, span = INEQUALITIES["e-convex"]
    return f"By {writing.facts.checked(relation, span.relations())},"


def _finite_barrier(writing: Writing, proof: Proof) -> str:
    sheet, (cap, threshold) = writing.sheet, terms(proof)
    t0, t1 = proof.data["t0"], proof.data.get("t1")
    relations = [p for p in proof.premises if not isinstance(p.statement.claim, Fact)]
    *_, below_cap, slopes = relations
    first = writing.facts.show(
        below_cap, Relation(cap, "<=", PSI(t0) if t1 is None else -DPSI(t1) * (t1 - t0))
    )
    second = writing.facts.show(slopes, Relation(-2 * DPSI(t0), "<=", -DPSI(threshold)))
    tangent = sheet.say(r", as $\psi$ lies above its tangent at $«t1»$", t1=t1) if t1 is not None else ""
    lead = sheet.say(
        r"""We use condition [[14-a]] only from some point $t_*$ on, so the steps must stay away from $0$.
        They do as long as $\Psi(v)$ is at most some number $\bar\Psi$. Put $$[cap] t_* = «threshold», \qquad
        \bar\Psi = «cap».$$""",
        threshold=threshold,
        cap=cap,
    )
    text = sheet.say(r"If $\Psi(v) \le \bar\Psi$, then $\rho(2\delta)$ exists and $\rho(2\delta) \ge t_*$.")
    argument = sheet.say(
        _FINITE, t0=t0, sentences=first.sentences + second.sentences, below=first.place, slopes=second.place,
        tangent=tangent,
    )  # fmt: skip
    return lead + sheet.statement("lemma", "barrier", text, argument)
