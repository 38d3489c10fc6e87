# The classical logarithmic kernel, the first of the seven of Bai, El Ghami and Roos.
name: logarithmic
psi: (t^2 - 1)/2 - log(t)
problem: lo
reference: >-
  Y. Q. Bai, M. El Ghami and C. Roos, A comparative study of new barrier functions for
  primal-dual interior-point algorithms in linear optimization, preprint, Delft University of
  Technology, 2003, Table 1, row 1
claims:
  - label: Table 1, first derivative
    states: dpsi(t) == t - 1/t
    given: t > 0
  - label: Table 1, second derivative
    states: d2psi(t) == 1 + 1/t^2
    given: t > 0
  - label: Table 1, left side of (14-a)
    states: t*d2psi(t) + dpsi(t) == 2*t
    given: t > 0
  - label: Table 1, left side of (14-b)
    states: t*d2psi(t) - dpsi(t) == 2/t
    given: t > 0
  - label: Table 2, third derivative
    states: d3psi(t) == -2/t^3
    given: t > 0
  - label: Table 2, left side of (14-d)
    states: 2*d2psi(t)^2 - dpsi(t)*d3psi(t) == 2 + 6/t^2
    given: t > 0
  - label: Lemma 2.5, t > 1
    states: psi(t) > (t - 1)*dpsi(t)/2
    given: t > 1
  - label: Lemma 2.5, t < 1
    states: psi(t) < (t - 1)*dpsi(t)/2
    given: 0 < t < 1
  - label: Lemma 2.6, t > 1
    states: d2psi(t)*(t - 1)^2/2 < psi(t) < d2psi(1)*(t - 1)^2/2
    given: t > 1
  - label: Lemma 2.6, t < 1
    states: d2psi(1)*(t - 1)^2/2 < psi(t) < d2psi(t)*(t - 1)^2/2
    given: 0 < t < 1
  - label: Remark 4.11
    states: dpsi(t)^2 - 2*psi(t)*d2psi(t) >= 0
    given: t >= 1
  - label: Lemma 6.2, left
    states: sqrt(1 + 2*s) <= varrho(s)
    given: s >= 0
  - label: Lemma 6.2
    states: varrho(s) <= 1 + sqrt(2*s)
    given: s >= 0
  - label: Table 3, bound on rho
    states: rho(s) == 1/(s + sqrt(1 + s^2))
    given: s >= 0
  - label: Table 3
    states: delta^2/d2psi(rho(2*delta)) >= 1/19
    given: delta >= 1
  - label: Table 4, kappa
    states: decrease(Psi) >= 1/19
    given: Psi >= 4
    note: The paper takes τ large enough that δ ≥ 1, which Ψ ≥ 4 ensures.
  - label: Table 6, large update
    large_update: n*log(n/epsilon)
  - label: Table 6, small update
    small_update: sqrt(n)*log(n/epsilon)
