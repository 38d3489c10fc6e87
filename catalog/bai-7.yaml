# The seventh kernel of Bai, El Ghami and Roos, whose growth term is linear.
name: bai-7
psi: t - 1 + (t^(1 - q) - 1)/(q - 1)
parameters:
  q: {range: q > 1, value: 2}
problem: lo
reference: >-
  Y. Q. Bai, M. El Ghami and C. Roos, A comparative study of new barrier functions for
  primal-dual interior-point algorithms in linear optimization, preprint, Delft University of
  Technology, 2003, Table 1, row 7
claims:
  - label: Table 1, first derivative
    states: dpsi(t) == 1 - t^(-q)
    given: t > 0
  - label: Table 1, second derivative
    states: d2psi(t) == q*t^(-q - 1)
    given: t > 0
  - label: Table 1, left side of (14-a)
    states: t*d2psi(t) + dpsi(t) == 1 + (q - 1)*t^(-q)
    given: t > 0
  - label: Table 1, left side of (14-b)
    states: t*d2psi(t) - dpsi(t) == -1 + (q + 1)*t^(-q)
    given: t > 0
  - label: Table 2, third derivative
    states: d3psi(t) == -q*(q + 1)*t^(-q - 2)
    given: t > 0
  - label: Table 2, left side of (14-d)
    states: 2*d2psi(t)^2 - dpsi(t)*d3psi(t) == q*(q - 1 + (q + 1)*t^q)*t^(-2*(q + 1))
    given: t > 0
  - label: Section 2.6, (14-b)
    fails: 14-b
  - label: Section 2.6, (14-e)
    holds: 14-e
  - label: Table 3, bound on rho
    states: rho(s) == 1/(1 + 2*s)^(1/q)
    given: s >= 0
  - label: Table 3
    states: delta^2/d2psi(rho(2*delta)) >= delta^2/(q*(4*delta + 1)^((q + 1)/q))
    given: delta >= 1
  - label: Table 4, varrho, left
    states: 1 + s <= varrho(s)
    given: s >= 0
  - label: Table 4, varrho, right
    states: varrho(s) <= 1 + sqrt(s^2 + q/(q - 1)*s)
    given: s >= 0, q >= 2
    note: Section 6.4 limits the derivation of the small-update bound, which uses this, to q ≥ 2.
  - label: Table 4, bound on delta
    states: dpsi(varrho(Psi))/2 >= (1 - 1/(Psi + 1)^q)/2
    given: Psi >= 1
  - label: Table 4, kappa
    states: decrease(Psi) >= 1/(64*q)
    given: Psi >= 1
  - label: Table 6, large update
    large_update: q*n*log(n/epsilon)
  - label: Table 6, small update
    small_update: q^2*sqrt(n)*log(n/epsilon)
    given: q >= 2
