# The hyperbolic-logarithmic kernel of Touil and Chikouche, their equation (9).
name: touil
psi: c*(t^2 - 1)/2 + coth(t)^2 - log(t) - coth(1)^2
where:
  c: 1 + 2*coth(1)/sinh(1)^2
problem: sdo
reference: >-
  I. Touil and W. Chikouche, Primal-dual interior point methods for semidefinite programming
  based on a new type of kernel functions, Filomat 34 (2020), 3957-3969, doi:10.2298/FIL2012957T
claims:
  - label: Equation (10)
    states: dpsi(t) == c*t - 1/t - 2*coth(t)/sinh(t)^2
    given: t > 0
  - label: Equation (11)
    states: d2psi(t) == c + 2*(3*coth(t)^2 - 1)/sinh(t)^2 + 1/t^2 > c
    given: t > 0
  - label: Equation (12)
    states: d3psi(t) == -8*coth(t)/sinh(t)^2*(3*coth(t)^2 - 2) - 2/t^3
    given: t > 0
  - label: Lemma 3.1, (14)
    states: 2*t*coth(t) - 1 > 0
    given: t > 0
  - label: Lemma 3.1, (15)
    states: dpsi(t) > 0
    given: t > 1
  - label: Lemma 3.2 (i)
    holds: e-convex
  - label: Lemma 3.2 (ii)
    holds: 14-c
  - label: Lemma 3.2 (iii)
    states: t*d2psi(t) - dpsi(t) > 0
    given: t > 0
  - label: Lemma 3.3 (i), left
    states: 2*(t - 1)^2 <= psi(t)
    given: t > 0
  - label: Lemma 3.3 (i), right
    states: psi(t) <= (dpsi(t)/2)^2
    given: t > 0
  - label: Lemma 3.3 (ii)
    states: psi(t) <= d2psi(1)*(t - 1)^2/2
    given: t >= 1
  - label: Lemma 3.4 (i), left
    states: 1 + sqrt(2*z/d2psi(1)) <= varrho(z)
    given: z >= 0
  - label: Lemma 3.4 (i), right
    states: varrho(z) <= 1 + sqrt(z/2)
    given: z >= 0
  - label: Lemma 3.4 (ii)
    states: coth(rho(z)) <= sqrt(2)*(z + 1)^(1/3)
    given: z >= 0
  - label: Lemma 4.5
    states: d2psi(rho(2*sigma)) <= 8 + 24*(2*sigma + 1)^(4/3) + 8*(2*sigma + 1)^(2/3)
    given: sigma >= 1
    note: The inequality by which the lemma bounds the step.
  - label: Theorem 4.8
    states: decrease(Psi) >= Psi^(1/3)/130
    given: Psi >= 1
  - label: Large update
    large_update: n^(2/3)*log(n/epsilon)
  - label: Small update
    small_update: sqrt(n)*log(n/epsilon)
