# The second of the seven kernels of Bai, El Ghami and Roos.
name: bai-2
psi: (t - 1/t)^2/2
problem: lo
reference: >-
  Y. Q. Bai, M. El Ghami and C. Roos, A comparative study of new barrier functions for
  primal-dual interior-point algorithms in linear optimization, preprint, Delft University of
  Technology, 2003, Table 1, row 2
claims:
  - label: Table 1, first derivative
    states: dpsi(t) == t - 1/t^3
    given: t > 0
  - label: Table 1, second derivative
    states: d2psi(t) == 1 + 3/t^4
    given: t > 0
  - label: Table 1, left side of (14-a)
    states: t*d2psi(t) + dpsi(t) == 2*t + 2/t^3
    given: t > 0
  - label: Table 1, left side of (14-b)
    states: t*d2psi(t) - dpsi(t) == 4/t^3
    given: t > 0
  - label: Table 2, third derivative
    states: d3psi(t) == -12/t^5
    given: t > 0
  - label: Table 2, left side of (14-d)
    states: 2*d2psi(t)^2 - dpsi(t)*d3psi(t) == 2 + 24/t^4 + 6/t^8
    given: t > 0
  - label: Lemma 6.2, left
    states: sqrt(1 + 2*s) <= varrho(s)
    given: s >= 0
  - label: Lemma 6.2
    states: varrho(s) <= 1 + sqrt(2*s)
    given: s >= 0
  - label: Table 3, bound on rho
    states: rho(s) >= 1/(1 + 2*s)^(1/3)
    given: s >= 0
  - label: Table 3
    states: delta^2/d2psi(rho(2*delta)) >= delta^(2/3)/27
    given: delta >= 1
  - label: Table 4, varrho
    states: varrho(s) == sqrt(s/2) + sqrt(1 + s/2)
    given: s >= 0
  - label: Table 4, bound on delta
    states: dpsi(varrho(Psi))/2 >= sqrt(Psi)/2
    given: Psi >= 4
    note: The paper takes τ large enough that δ ≥ 1, which Ψ ≥ 4 ensures.
  - label: Table 4, kappa
    states: decrease(Psi) >= 0.02333*Psi^(1/3)
    given: Psi >= 4
    note: The paper takes τ large enough that δ ≥ 1, which Ψ ≥ 4 ensures.
  - label: Table 6, large update
    large_update: n^(2/3)*log(n/epsilon)
  - label: Table 6, small update
    small_update: sqrt(n)*log(n/epsilon)
