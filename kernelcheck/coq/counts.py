"""The theorems on the number of iterations: step 7's formula, and the number at one setting.

Both come from two facts. `update` bounds Ψ by Ψ₀ after each μ-update, and `inner` bounds the inner iterations
that take it back to τ. The domain of `inner` may tie a parameter to n: the theorem then has that hypothesis.
"""

from collections.abc import Sequence
from functools import reduce

import sympy as sp

from kernelcheck.coq.document import Exported
from kernelcheck.coq.facts import cited, fact_of, is_kernel
from kernelcheck.coq.identities import equal
from kernelcheck.coq.levels import in_balls
from kernelcheck.coq.reasoning import Reasoner
from kernelcheck.coq.riemann import Paid
from kernelcheck.coq.script import Claim, Lemma, less
from kernelcheck.coq.terms import ONE, ZERO, Term, Untranslatable, call, from_sympy, ln, number, variable
from kernelcheck.coq.translator import Translator
from kernelcheck.formula.symbols import EPSILON, TAU, THETA, N
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.exact import put
from kernelcheck.numeric.rounding import round_up
from kernelcheck.proof.statement import Domain, Span
from kernelcheck.proof.theorem import Proof
from kernelcheck.theory.lemmas.counts import Setting
from kernelcheck.theory.lemmas.steps import psi0_of
from kernelcheck.theory.search.count import ceiling

_N = variable(N)
_SIZE = {_N: call("INR", _N)}  # in a statement, n is a natural number


def _after_update(scope: Reasoner, update: Proof, at: dict[sp.Symbol, sp.Expr], Psi0: Term) -> str:
    """A proof of `after_update`, for a Ψ₀ at or above the fact's bound. `at` may fix n, θ and τ."""
    known = cited(scope, update)
    a, b, j = fact_of(update).terms
    roots = (sp.sqrt(a) * sp.sqrt(TAU), sp.sqrt(b / 2) * sp.sqrt(THETA**j * N))
    n, theta, tau, U, V = (scope.term(put(x, at)) for x in (N, THETA, TAU, *roots))
    signs = map(scope.show, (less(ZERO, theta), less(theta, ONE), less(ZERO, U), less(ZERO, V)))
    squares = (
        equal(scope, U**2, scope.term(a) * tau),
        equal(scope, V**2, scope.term(b) * theta ** int(j) * n / 2),
    )
    exact = f"({known} {n} {theta} {tau} {U} {V} {' '.join([*signs, *squares])})"
    bound = (U + V) ** 2 / (ONE - theta)
    ordered = scope.show(less(bound, Psi0, False)) if at else f"(Req_le _ _ {equal(scope, bound, Psi0)})"
    return f"(after_update_at_most {Psi0} {exact} {ordered})"


def _in_range(handicap: Term, n: Term, theta: Term, epsilon: Term) -> tuple[Claim, ...]:
    """What both totals of the library ask of the setting, in their order."""
    on_theta = (less(ZERO, theta), less(theta, ONE))
    return less(ZERO, handicap, False), *on_theta, less(ZERO, epsilon), less(epsilon, n, False)


def domain_of(translator: Translator, inner: Proof) -> Domain:
    """The spans of the parameters, which may include that of n. A value that ψ has put in is a point."""
    values, Psi0 = translator.subject.values, fact_of(inner).terms[1]
    spans = (span for span in inner.statement.domain if span.variable != Psi0)
    return tuple(Span.at(s.variable, values[s.variable]) if s.variable in values else s for s in spans)


def by_formula(
    translator: Translator, name: str, remark: str, inner: Proof, updates: Sequence[Proof], handicap: sp.Expr
) -> Exported:
    """Step 7, for all n, θ, τ and ε. Ψ₀ is the least of the bounds of the facts `update`."""
    count, Psi0, least = fact_of(inner).terms
    f, parameters, zero = translator.kernel, domain_of(translator, inner), sp.S.Zero
    size = () if any(span.variable == N for span in parameters) else (Span(N, zero),)
    setting = (*parameters, *size, Span(THETA, zero, sp.S.One), Span(TAU, least, sp.oo, True))
    n, theta, tau, epsilon, top, h = map(from_sympy, (N, THETA, TAU, EPSILON, Psi0, handicap))

    scope = translator.scope().enter(setting)
    bounds = [scope.term(psi0_of(*fact_of(update).terms)) for update in updates]
    proofs = [_after_update(scope, update, {}, bound) for update, bound in zip(updates, bounds, strict=True)]
    smallest = reduce(lambda a, b: call("Rmin", a, b), bounds)
    both = reduce(lambda a, b: f"(after_update_min {a} {b})", proofs)
    updated = scope.lemma(f"after_update {f} {n} {theta} {tau} {smallest}", both, "step 6")

    free = [Span(handicap, zero, sp.oo, True)] * handicap.is_Symbol
    levels = inner.statement.span(Psi0)
    scope = translator.scope().enter((*setting, Span(EPSILON, zero, N, False, True), *free, levels))
    total = scope.term((1 + 2 * handicap) * count * (1 + sp.log(N / EPSILON) / THETA))
    each = (ONE + number(2) * h) * scope.term(count)
    signs = _in_range(h, n, theta, epsilon)
    covered = (less(ZERO, h, False), less(scope.term(least), tau, False))
    pays = f"({cited(scope, inner)} {h} {tau} {' '.join(map(scope.show, covered))})"
    same = equal(scope, each * (ONE + ln(n / epsilon) / theta), total)
    terms = f"{h} {n} {theta} {tau} {epsilon} {top} {each} {total}"
    counted = scope.lemma(
        f"after_update {f} {n} {theta} {tau} {top} -> of_size {f} {h} {n} {theta} {tau} {epsilon} {total}",
        f"(total_by_formula {terms} {is_kernel(scope)} {' '.join(map(scope.show, signs))} {pays} {same})",
        "step 7",
    )
    conclusion = call("takes_at_most", f, h, Term("var", "size_0"), theta, tau, epsilon, total)
    statement, proof = _for_all_sizes(
        translator, updated, counted, top, smallest, scope.term(least), conclusion
    )
    return Exported(name, remark, statement, proof)


def _for_all_sizes(
    translator: Translator,
    updated: Lemma,
    counted: Lemma,
    Psi0: Term,
    bound: Term,
    least: Term,
    conclusion: Term,
) -> tuple[str, str]:
    """The statement that joins the two lemmas, and its proof. Hypotheses that follow are left out."""
    values = {variable(p): from_sympy(x) for p, x in translator.subject.values.items()} | _SIZE
    tau, epsilon = variable(TAU), variable(EPSILON)
    variables = [x for x in counted.variables if x not in values and x != Psi0]
    reasons = {
        claim: "(eq_refl _)" for claim in counted.hypotheses if claim.op == "=" and claim.small in values
    }
    implied = (less(ZERO, _N), less(least, Psi0, False))
    asked = [claim for claim in counted.hypotheses if claim not in reasons and claim not in implied]
    on_level = [claim for claim in asked if Psi0 in claim.small.variables | claim.large.variables]
    on_setting = [claim for claim in asked if claim not in on_level]
    reasons |= {claim: f"Given_{i}" for i, claim in enumerate(asked)}

    def applied(lemma: Lemma) -> str:
        arguments = (str(values.get(x, x)) for x in lemma.variables)
        return " ".join([lemma.name, *arguments, *(reasons[claim] for claim in lemma.hypotheses)])

    def assumed(claims: list[Claim]) -> str:
        return "".join(f"{claim.put(values)} -> " for claim in claims)

    reasons[implied[0]] = (
        f"(Rlt_le_trans _ _ _ {reasons[less(ZERO, epsilon)]} {reasons[less(epsilon, _N, False)]})"
    )
    reasons[implied[1]] = f"(after_update_above Updated {reasons[less(least, tau, False)]})"
    statement = (
        f"forall (n : nat) ({' '.join(map(str, variables))} : R), {assumed(on_setting).rstrip()}\n"
        f"  let {Psi0} := {bound.put(values).text} in\n"
        f"  {assumed(on_level)}{conclusion.put(values).put({Term('var', 'size_0'): _N}).text}"
    )
    names = ["n", *map(str, variables), *map(reasons.__getitem__, on_setting), str(Psi0)]
    script = (
        f"intros {' '.join([*names, *map(reasons.__getitem__, on_level)])}.\n"
        f"pose proof ({applied(updated)}) as Updated.\n"
        f"exact ({applied(counted)} Updated n eq_refl)."
    )
    return statement, translator.book.add(statement, script)


def by_kappa(
    scope: Reasoner, inner: Proof, updates: Sequence[Proof], setting: Setting, handicap: sp.Expr
) -> Paid:
    """Steps 6 and 7 at one setting, rounded as the report rounds them."""
    count, Psi0, least = fact_of(inner).terms
    at = {N: sp.Integer(setting.n), THETA: setting.theta, TAU: setting.tau}
    values = {span.variable: span.lo for span in scope.domain}
    with in_balls(setting.bits):
        bounds = {update: constant(put(psi0_of(*fact_of(update).terms), at | values)) for update in updates}
        update = min(bounds, key=lambda update: float(bounds[update]))
        top = max(least, round_up(bounds[update] * (1 + 1e-15), 6))
        each = sp.ceiling((1 + 2 * handicap) * ceiling(constant(put(count, values | {Psi0: top}))))
    h, tau, level = from_sympy(handicap), from_sympy(setting.tau), {variable(Psi0): from_sympy(top)}
    known = scope.applied(scope.source.cite(inner), level)
    signs = " ".join(map(scope.show, (less(ZERO, h, False), less(scope.term(least), tau, False))))
    rounded = scope.show(less((ONE + number(2) * h) * scope.term(count).put(level), from_sympy(each), False))
    pays = f"(pays_at_most {from_sympy(each)} ({known} {h} {tau} {signs}) {rounded})"
    return Paid(top, each, _after_update(scope, update, at, from_sympy(top)), pays)


def at_setting(
    translator: Translator, scope: Reasoner, paid: Paid, setting: Setting, handicap: sp.Expr
) -> tuple[str, str]:
    """The statement at this setting, with `paid.inner` for each outer iteration, and its proof."""
    if setting.outer() < 1:
        raise Untranslatable("ε is above n, so there is no iteration")
    exact = (
        handicap,
        sp.Integer(setting.n),
        *setting[1:],
        paid.Psi0,
        paid.inner,
        sp.Integer(setting.outer()),
    )
    h, n, theta, tau, epsilon, Psi0, inner, outer = terms = [from_sympy(x) for x in exact]
    f, total = translator.kernel, from_sympy(paid.inner * setting.outer())
    signs = _in_range(h, n, theta, epsilon)
    enough = (less(ln(n / epsilon), outer * -ln(ONE - theta)), less(inner * outer, total, False))
    reasons = [
        is_kernel(scope),
        *map(scope.show, signs),
        paid.pays,
        *map(scope.show, enough),
        paid.after_update,
    ]
    lemma = scope.lemma(
        f"of_size {f} {h} {n} {theta} {tau} {epsilon} {total}",
        f"(total_in_numbers {' '.join(map(str, terms))} {total} {' '.join(reasons)})",
        "the certified count",
    )
    values = {variable(p): from_sympy(x) for p, x in translator.subject.values.items()}
    statement = f"forall n : nat, INR n = {n} -> takes_at_most {f} {h} n {theta} {tau} {epsilon} {total}"
    return statement, translator.scope().applied(lemma, values)
