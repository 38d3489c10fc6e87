# The trigonometric kernel of Peyghami and Fathi Hafshejani, their equation (3.1).
name: peyghami
psi: (t^2 - 1)/2 - Integral(4/(1 + x)^2*tan(h(x))^(2*p), (x, 1, t))
where:
  h(x): pi/(2 + 2*x)
  r(t): 1 + tan(h(t))^2
  k(t): >-
    6*tan(h(t))^2 + 6*p*pi/(1 + t)*tan(h(t))*r(t) + pi^2*p*(2*p - 1)/(2*(1 + t)^2)*r(t)^2 +
    p*pi^2/(1 + t)^2*tan(h(t))^2*r(t)
parameters:
  p: {range: p >= 1, value: 2}
problem: cqsdo
reference: >-
  M. R. Peyghami and S. Fathi Hafshejani, An interior point algorithm for solving convex
  quadratic semidefinite optimization problems using a new kernel function, 2017
claims:
  - label: Equation (3.3)
    states: dpsi(t) == t - 4/(1 + t)^2*tan(h(t))^(2*p)
    given: t > 0
  - label: Equation (3.4)
    states: d2psi(t) == 1 + 8/(1 + t)^3*tan(h(t))^(2*p) + 4*p*pi/(1 + t)^4*tan(h(t))^(2*p - 1)*r(t)
    given: t > 0
  - label: Equation (3.5)
    states: d3psi(t) == -4/(1 + t)^4*tan(h(t))^(2*p - 2)*k(t)
    given: t > 0
  - label: Lemma 3.1
    states: tan(h(t)) >= 1/(pi*t)
    given: 0 < t <= 1
  - label: Lemma 3.2 (i)
    states: d2psi(t) > 1
    given: t > 0
  - label: Lemma 3.2 (ii)
    holds: 14-b
  - label: Lemma 3.2 (iii)
    states: t*d2psi(t) + dpsi(t) > 0
    given: t > 0
  - label: Lemma 3.2 (iv)
    holds: 14-c
  - label: Inequality (3.6)
    states: tan(h(t)) >= 1
    given: 0 < t <= 1
  - label: Inequality (3.7)
    states: 0 <= tan(h(t)) < 1
    given: t > 1
  - label: Lemma 3.3 (i), left
    states: (t - 1)^2/2 <= psi(t)
    given: t > 0
  - label: Lemma 3.3 (i), right
    states: psi(t) <= dpsi(t)^2/2
    given: t > 0
  - label: Lemma 3.4, at beta = 2
    states: psi(2*t) <= psi(t) + 3*t^2/2
    given: t > 0
    note: The lemma is stated for every β ≥ 1.
  - label: Inequality (5.10)
    states: tan(h(rho(2*delta)))^(2*p) <= 4*delta + 1
    given: delta >= 0
  - label: Lemma 5.6
    states: d2psi(t) <= 17*p*pi*tan(h(t))^(2*p + 1)
    given: 0 < t <= 1
    note: The inequality by which the lemma bounds the step.
  - label: Bound (6.8)
    large_update: p*n^((2*p + 1)/(4*p))*log(n/epsilon)
  - label: Best large update
    large_update: sqrt(n)*log(n)*log(n/epsilon)
    given: p = log(n)
