# The finite-barrier kernel of Cho, equation (3.1).
name: cho
psi: log(q)*(t^2 - 1)/2 + (q^(sigma*(1 - t)) - 1)/sigma
parameters:
  q: {range: q >= e, value: 3}
  sigma: {range: sigma >= 1, value: 12}
problem: sdo
reference: >-
  G.-M. Cho, Large-update primal-dual interior-point algorithm for semidefinite optimization,
  Yokohama Publishers, 2015
claims:
  - label: Equation (3.2), first derivative
    states: dpsi(t) == log(q)*(t - q^(sigma*(1 - t)))
    given: t > 0
  - label: Equation (3.2), second derivative
    states: d2psi(t) == log(q)*(1 + sigma*log(q)*q^(sigma*(1 - t)))
    given: t > 0
  - label: Equation (3.2), third derivative
    states: d3psi(t) == -sigma^2*log(q)^3*q^(sigma*(1 - t))
    given: t > 0
  - label: Equation (3.3), convexity
    states: d2psi(t) > log(q)
    given: t > 0
  - label: Equation (3.3), finite barrier
    fails: 11-c
  - label: Lemma 3.1 (i)
    states: t*d2psi(t) + dpsi(t) >= 0
    given: t > 1/(sigma*log(q))
  - label: Lemma 3.1 (ii)
    states: t*d2psi(t) - dpsi(t) >= 0
    given: t > 0
  - label: Lemma 3.1 (iii)
    holds: 14-c
  - label: Remark 3.2
    holds: 14-e
    note: The remark is printed for t > 0; it is used, and checked, for t > 1.
  - label: Lemma 3.3, left
    states: log(q)*(t - 1)^2/2 <= psi(t)
    given: t > 0
  - label: Lemma 3.3, right
    states: psi(t) <= dpsi(t)^2/(2*log(q))
    given: t > 0
  - label: Lemma 3.4
    states: varrho(u) <= 1 + sqrt(2*u/log(q))
    given: u >= 0
  - label: Lemma 3.5
    states: rho(z) >= (sigma*log(q) - log(2*z/log(q) + 1))/(sigma*log(q))
    given: 0 <= z < log(q)*q^sigma/2, q > e
    note: The barrier is finite, so ρ exists only up to the upper end given here.
  - label: Step size (4.5)
    states: d2psi(rho(2*delta)) <= 7*log(q)^2*sigma*delta
    given: sqrt(log(q)/2) <= delta < log(q)*q^sigma/4
    note: >-
      The lower end is that of Lemma 4.1 at Ψ = 1. The barrier is finite, so ρ exists only up to
      the upper end given here.
  - label: Remark 4.10
    large_update: log(q)^(3/2)*sqrt(n)*log(n)*log(n/epsilon)
    given: sigma = 1 + 2*log(1 + n)
    note: The paper takes σ = 1 + 2 log(1 + Ψ₀), with Ψ₀ of the order of n; here it is n.
