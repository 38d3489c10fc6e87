# The prototype self-regular kernel of Peng, Roos and Terlaky: growth degree p, barrier degree q.
name: self-regular
psi: (t^(p + 1) - 1)/(p*(p + 1)) + (t^(1 - q) - 1)/(q*(q - 1)) + (p - q)/(p*q)*(t - 1)
parameters:
  p: {range: p >= 1, value: 2}
  q: {range: q > 1, value: 3}
problem: lo
reference: >-
  Y. Q. Bai, M. El Ghami and C. Roos, A comparative study of new barrier functions for
  primal-dual interior-point algorithms in linear optimization, preprint, Delft University of
  Technology, 2003, equation (1)
claims:
  - label: Section 2.5, second derivative
    states: d2psi(t) == t^(p - 1) + t^(-q - 1)
    given: t > 0
  - label: Section 2.5, third derivative
    states: d3psi(t) == (p - 1)*t^(p - 2) - (q + 1)*t^(-q - 2)
    given: t > 0
  - label: Section 2.5, exponential convexity
    holds: e-convex
