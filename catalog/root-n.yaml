# A kernel whose barrier levels off at sqrt(n) times the logarithmic one.
# The claims are the numbered inequalities of docs/root-n.md.
name: root-n
d2psi: 1 + g(t)
where:
  g(t): 1/(t^(q + 2) + t^2/2^q)
  h(t): 1/(t^q + 1/2^q)
  m(t): 2 + q*t^q*h(t)
parameters:
  q: {range: q >= 1, value: log(n)/log(4)}
problem: lo
reference: The kernelcheck manual, docs/root-n.md
claims:
  - label: (1)
    states: d3psi(t) == -g(t)*m(t)/t
    given: t > 0
  - label: (2)
    states: -dpsi(t) <= 1 - t + h(t)*(1/t - 1)
    given: 0 < t <= 1
  - label: (3)
    states: 2*t - 1 + h(t) > 0
    given: 0 < t < 1
  - label: (4)
    states: dpsi(t) <= t - 1 + (1 - t^(-q - 1))/(q + 1)
    given: t >= 1
  - label: (5)
    states: -dpsi(t) <= 1 - t + (t^(-q - 1) - 1)/(q + 1)
    given: 0 < t <= 1
  - label: (6)
    states: 1 - t + (t^(-q - 1) - 1)/(q + 1) <= 2*t^(-q - 1)/(q + 4)
    given: 1/2 <= t <= 1, q >= 4
  - label: (7)
    states: 2*t^(-q - 1)/(q + 4) <= 2*t*g(t)/m(t)
    given: 1/2 <= t <= 1
  - label: (8)
    states: 2*(m(t) - 1)*m(t) - m(t)^2 + 2*q*(m(t) - 2)*h(t)/2^q >= 0
    given: t > 0
  - label: (9)
    states: 2^(q + 2)/(q + 4) - (2^(q + 1) - 1)/(q + 1) >= 1
    given: q >= 4
  - label: (10)
    states: (t - 1)^2/2 <= psi(t) <= (t^2 - 1)/2
    given: t >= 1
  - label: (11)
    states: 2*psi(t) <= dpsi(t)^2
    given: t >= 1
  - label: (12)
    states: 2^(q - 1)/t^2 <= d2psi(t)
    given: 0 < t <= 1/2
  - label: (13)
    states: d2psi(t) <= 1 + 2^q/t^2
    given: t > 0
  - label: (14)
    states: delta^2/(1 + 4*(2^q + 4*delta)^2/2^q) >= 2^q/119
    given: delta >= 2^q/sqrt(2)
  - label: (15)
    states: decrease(Psi) >= 2^q/119
    given: Psi >= 4^q
  - label: Theorem
    large_update: sqrt(n)*log(n/epsilon)
    given: q = log(n)/log(4)
