"""The proofs of the lemmas in `theory/lemmas` that the framework paper does not have, in words.

Each is named after its rule, and must follow that rule when it changes. `Names.say` reads them.
"""

IMPLIED = {
    "14-e": "(14-e) follows from (14-b) and (14-c) by [[Lemma 2.4]]. ",
    "e-convex": """Exponential convexity (e-convex) is (14-a) for $t < 1$, and for $t ≥ 1$ we have
        $ψ′(t) ≥ 0$. """,
    "11-c": """For (11-c), $ψ$ lies above its rising tangent at $t = 2$. And $tψ′(t)$ increases on $0 < t < 1$
        by (14-a), so for $t ≤ 1/2$ we have $ψ′(t) ≤ ψ′(1/2)/(2t) < 0$, whose integral diverges at $0$. """,
}

FALLING_RATIO = """(14-e): Its left side is $ψ′(t)ψ′(βt)(g(t) - g(βt))/t$, where $g(t) = tψ″(t)/ψ′(t)$. So it
holds if $ψ′$ keeps its sign for $t > 1$ and $g$ strictly falls there. """

FINITE_BARRIER = """Let $t_*$ be this lower bound. It is {machine} that $tψ″(t) + ψ′(t) ≥ 0$ for
$t_* ≤ t ≤ 1$, and that some $t_0$ with $t_* ≤ t_0 < 1$ has $2ψ′(t_0) ≥ ψ′(t_*)$, and $ψ(t_0)$ at least the
bound on $Ψ$. So every $v_i ≥ t_0$. By (14-c), $ψ′^2/ψ$ falls, as in [[Remark 4.11]], and adding up over the
entries gives $4δ^2 ≤ ψ′(t_0)^2$. Hence $4δ ≤ -ψ′(t_*)$, and $ρ(2δ) ≥ t_*$. The proof of [[Theorem 4.6]] uses
exponential convexity only from $ρ(2δ)$ on. """

VARRHO = "Integrating {twice}from $1$ gives {integral} for $t ≥ 1$. Put $t = ϱ(s)$ and solve for $t$. "

VARRHO_UPPER = """As {power} does not increase, integrating from $1$ gives {integral}. Put $t = ϱ(s)$,
$u = t - 1$, $a = {a}$ and $r = {p}$. Then $$u^2 ≤ a(1 + u)^(1 - r) ≤ a + au^(1 - r)$$. If $u$ were above
$√a + a^(1/(1 + r))$, then $u^2$ would be above $u√a + ua^(1/(1 + r)) ≥ a + au^(1 - r)$. """

STRONG_CONVEXITY = """Let $m = {m}$. The function $ψ′(t)^2 - 2mψ(t)$ is $0$ at $t = 1$, and by {place} its
derivative $2ψ′(t)(ψ″(t) - m)$ has the sign of $t - 1$, or is $0$. So $ψ′(t)^2 ≥ 2mψ(t)$ for all $t > 0$. Put
$t = ϱ(Ψ)$ for the first claim. For the second, add up over the entries of $v$: $4δ(v)^2 ≥ 2mΨ(v)$. """

SLOPE_AT_VARRHO = """Let $t = ϱ(Ψ)$, $r = {p}$, $m = {m}$ and $M = {M}$. Integrating {upper} gives
$t^(1 + r) ≥ 1 + (1 + r)Ψ/M$. So $t^r ≥ (Ψ/M)^(r/(1 + r))$. As $Ψ ≥ 1$, and $(1 + k/M)^(1/k)$ falls as $k$
grows, also $t ≥ √(1 + 2/M)$, and so $1 - 1/t ≥ {c}$. Put both into {lower}, whose right side is
$mt^r(1 - 1/t)$. """

LOWERS = "the default step lowers $Ψ$ by at least $δ^2/ψ″(ρ(2δ))$"

CURVATURE_FALLS = """So $ψ″(u) ≤ ψ″(t)$ whenever $t ≤ 1$ and $u ≥ t$, and [[Theorem 4.6]] needs no more of
(14-c). Indeed, every $v_i ≥ ρ(δ)$, and $ρ(δ) - ρ(2δ) ≥ 2δ/ψ″(ρ(2δ))$ by [[(27)]]. So up to the default step
no entry of $v + αd_x$ or $v + αd_s$ is below $ρ(2δ)$, and [[(20)]] gives $f_1″(α) ≤ 2δ^2ψ″(ρ(2δ))$.
Integrating twice, with [[(19)]], shows that """

DESCENT = """By {source}, $δ(v) ≥ d$, where {d}. So the decrease is at least $d^2/G(d)$. The same holds for
$D(Ψ)$, which is the value of $δ^2/ψ″(ρ(2δ))$ at {there}. """

UPDATE = "Let $β = 1/√(1 - θ)$, so that $β^2 - 1 = θβ^2$ and $β - 1 ≤ θβ$. "

# With (14-c). The two bounds, for j = 1 and 2, differ only in their estimate of ψ(β).
UPDATE_BY_MINKOWSKI = """By [[Lemma 2.5]], $√ψ(t)/(t - 1)$ falls for $t > 1$. As
$βt - 1 = β(t - 1) + (β - 1)$, this gives $$√ψ(βt) ≤ β√ψ(t) + √ψ(β)$$ for $t > 1$. That is true for $t ≤ 1$
as well, since $βt$ then lies between $t$ and $β$, and $ψ$ is convex. By Minkowski's inequality,
$√Ψ(βv) ≤ β√τ + √(nψ(β))$, and $t = ϱ(τ/n)$ gives the same bound for $√(nψ(βt))$. It remains to bound
$ψ(β)$. """
AT_BETA = {
    1: "Integrating {place} gives $ψ(β) ≤ b(β^2 - 1)/2 = bθβ^2/2$ with $b = {b}$, and so the first bound. ",
    2: """With $b = {b}$, {place} and [[Lemma 2.6]] give $ψ(β) ≤ b(β - 1)^2/2 ≤ bθ^2β^2/2$, and so the
        last bound. """,
}

# With ψ″ ≥ m.
UPDATE_BY_CONVEXITY = """Let $m = {m}$, $b = {b}$ and $a = {a}$, so that $a ≥ b/m ≥ 1$. By {convex},
$m(t - 1)^2 ≤ 2ψ(t)$. {estimate} The same lines hold with $n$ equal entries $ϱ(τ/n)$. """
BY_CONVEXITY = {
    1: """So $‖v‖ ≤ √n + √(2τ/m)$. By {place}, which holds for $t < 1$ too, $ψ(βt) ≤ ψ(t) + bθβ^2t^2/2$.
        Adding up gives $$Ψ(βv) ≤ τ + bθβ^2(√n + √(2τ/m))^2/2$$, and multiplying out shows that this is at
        most $β^2(√(aτ) + √(bθn/2))^2$.""",
    2: """By {place}, $2ψ(u) ≤ b(u - 1)^2$ for $u ≥ 1$. As $βt - 1 = β(t - 1) + (β - 1)$, this gives
        $$√ψ(βt) ≤ β√(aψ(t)) + βθ√(b/2)$$ for $t ≥ 1$. That is true for $t < 1$ as well, since $βt$ then lies
        between $t$ and $β$. Now use Minkowski's inequality.""",
}

LEMMA_5_1 = """By {source}, an inner iteration lowers $Ψ$ by at least $κΨ^(1 - γ)${while_}. So by
[[Lemma 5.1]] an outer iteration has at most $Ψ_0^γ/(κγ)$ inner ones. As $-log(1 - θ) ≥ θ$, there are at most
$1 + log(n/ε)/θ$ outer iterations. """
WHILE_BELOW = " while $Ψ ≤ Ψ_0$, since $κ$ falls as $Ψ_0$ grows"

ORDER = "If $Ψ_0 = O(Z)$, then by {seven} an outer iteration has $O(Z^γ/(κγ))$ inner ones, since $γ ≤ 1$. "
ORDER_WITH_LOGARITHMS = """Let $Ψ_0 = O(Z)$, take $κ$ at $Z$, and let $K = Z^γ/(κγ)$. As in {seven}, an outer
iteration has at most $K$ inner ones that start with $Ψ ≤ Z$. By {five} each of the others lowers $Ψ$ by at
least $κZ^(1 - γ) ≥ Z/K$, so there are $O(K)$ in all. """
ORDER_FROM_N = """As $τ ≥ n$, every inner iteration starts with $Ψ(v) ≥ n$. By {two} and {four}, as in the
proof of {five}, it lowers $Ψ(v)$ by at least $$K = {K}$$. By {six}, $Ψ_0 = O(Z)$ with $Z = {Z}$. So each of
the $O(log(n/ε))$ outer iterations has $O(Z/K)$ inner ones. It is {machine} that, for all these parameters and
large $n$, $$Z/K ≤ {bound}$$. """

MEMBER = """For large $n$ these parameters lie in their ranges. Put them into {theorem}, whose constant does
not depend on them. """

BY_INTEGRAL = """The first row takes $Ψ_0 = nψ(ϱ(τ/n)/√(1 - θ))$ from [[Theorem 3.2]]. $D$ increases, by
[[Lemma 4.7]] and as $ψ′(ϱ(Ψ))$ does. So by [[(33)]] each inner iteration but the last passes over an interval
above $τ$ on which the integral of $1/D$ is at least $1$. Their number is thus at most the integral from $τ$
to $Ψ_0$, rounded up. """
BY_KAPPA = """The row of $κ$ and $γ$ is $Ψ_0^γ/(κγ)$ as in {seven}, with $Ψ_0$ as in {six}, both with the
sharpest constants at these values. """
