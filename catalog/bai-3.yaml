# The third of the seven kernels of Bai, El Ghami and Roos.
name: bai-3
psi: (t^2 - 1)/2 + (t^(1 - q) - 1)/(q - 1)
parameters:
  q: {range: q > 1, value: 2}
problem: lo
reference: >-
  Y. Q. Bai, M. El Ghami and C. Roos, A comparative study of new barrier functions for
  primal-dual interior-point algorithms in linear optimization, preprint, Delft University of
  Technology, 2003, Table 1, row 3
claims:
  - label: Table 1, first derivative
    states: dpsi(t) == t - t^(-q)
    given: t > 0
  - label: Table 1, second derivative
    states: d2psi(t) == 1 + q*t^(-q - 1)
    given: t > 0
  - label: Table 1, left side of (14-a)
    states: t*d2psi(t) + dpsi(t) == 2*t + (q - 1)*t^(-q)
    given: t > 0
  - label: Table 1, left side of (14-b)
    states: t*d2psi(t) - dpsi(t) == (q + 1)*t^(-q)
    given: t > 0
  - label: Table 2, third derivative
    states: d3psi(t) == -q*(q + 1)*t^(-q - 2)
    given: t > 0
  - label: Table 2, left side of (14-d)
    states: >-
      2*d2psi(t)^2 - dpsi(t)*d3psi(t) == 2*(1 + q/t^(q + 1))^2 + q*(q + 1)*(t^(q + 1) -
      1)/t^(2*(q + 1))
    given: t > 0
  - label: Lemma 6.2, left
    states: sqrt(1 + 2*s) <= varrho(s)
    given: s >= 0
  - label: Lemma 6.2
    states: varrho(s) <= 1 + sqrt(2*s)
    given: s >= 0
  - label: Table 3, bound on rho
    states: rho(s) >= 1/(1 + 2*s)^(1/q)
    given: s >= 0
  - label: Table 3
    states: delta^2/d2psi(rho(2*delta)) >= delta^2/(1 + q*(1 + 4*delta)^((q + 1)/q))
    given: delta >= 1
  - label: Table 4, bound on delta
    states: dpsi(varrho(Psi))/2 >= sqrt(Psi/2)/2
    given: Psi >= 4
    note: The paper takes τ large enough that δ ≥ 1, which Ψ ≥ 4 ensures.
  - label: Table 4, kappa
    states: decrease(Psi) >= Psi^((q - 1)/(2*q))/(56*q)
    given: Psi >= 4
    note: The paper takes τ large enough that δ ≥ 1, which Ψ ≥ 4 ensures.
  - label: Table 6, large update
    large_update: q*n^((q + 1)/(2*q))*log(n/epsilon)
  - label: Table 6, small update
    small_update: q^2*sqrt(n)*log(n/epsilon)
  - label: Section 6.4, best large update
    large_update: sqrt(n)*log(n)*log(n/epsilon)
    given: q = log(n)/2
