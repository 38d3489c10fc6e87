# The fifth of the seven kernels of Bai, El Ghami and Roos, as their Tables 3 and 6 print it.
name: bai-5
psi: (t^2 - 1)/2 + (exp(1/t) - e)/e
problem: lo
reference: >-
  Y. Q. Bai, M. El Ghami and C. Roos, A comparative study of new barrier functions for
  primal-dual interior-point algorithms in linear optimization, preprint, Delft University of
  Technology, 2003, Table 1, row 5
claims:
  - label: Table 1, first derivative
    states: dpsi(t) == t - exp(1/t - 1)/t^2
    given: t > 0
  - label: Table 1, second derivative
    states: d2psi(t) == 1 + (1 + 2*t)/t^4*exp(1/t - 1)
    given: t > 0
  - label: Table 1, left side of (14-a)
    states: t*d2psi(t) + dpsi(t) == 2*t + (1 + t)/t^3*exp(1/t - 1)
    given: t > 0
  - label: Table 1, left side of (14-b)
    states: t*d2psi(t) - dpsi(t) == (1 + 3*t)/t^3*exp(1/t - 1)
    given: t > 0
  - label: Table 2, third derivative
    states: d3psi(t) == -(1 + 6*t + 6*t^2)/t^6*exp(1/t - 1)
    given: t > 0
  - label: Table 2, left side of (14-d)
    states: >-
      2*d2psi(t)^2 - dpsi(t)*d3psi(t) == (2*(t^4 + (1 + 2*t)*exp(1/t - 1))^2 - (1 + 6*t +
      6*t^2)*(exp(1/t - 1) - t^3)*exp(1/t - 1))/t^8
    given: t > 0
  - label: Lemma 6.2, left
    states: sqrt(1 + 2*s) <= varrho(s)
    given: s >= 0
  - label: Lemma 6.2
    states: varrho(s) <= 1 + sqrt(2*s)
    given: s >= 0
  - label: Table 3, bound on rho
    states: rho(s) >= 1/(1 + log(1 + 2*s))
    given: s >= 0
  - label: Table 3
    states: delta^2/d2psi(rho(2*delta)) >= delta^2/(1 + 6*delta*(1 + log(1 + 4*delta))^2)
    given: delta >= 1
  - label: Table 4, bound on delta
    states: dpsi(varrho(Psi))/2 >= Psi/(1 + sqrt(1 + 2*Psi))
    given: Psi >= 4
    note: The paper takes τ large enough that δ ≥ 1, which Ψ ≥ 4 ensures.
  - label: Table 4, kappa
    states: decrease(Psi) >= sqrt(Psi)/(19*(1 + log(1 + sqrt(Psi)))^2)
    given: Psi >= 4
    note: >-
      The paper takes τ large enough that δ ≥ 1, which Ψ ≥ 4 ensures. Its κ holds Ψ₀, for which
      Ψ itself is put.
  - label: Table 6, large update
    large_update: sqrt(n)*log(n)^2*log(n/epsilon)
  - label: Table 6, small update
    small_update: sqrt(n)*log(n/epsilon)
