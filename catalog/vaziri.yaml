# The exponential-trigonometric kernel of Vaziri Doghezlou, Khoonkari and Fakharzadeh Jahromi.
name: vaziri
psi: (t^2 - 1)/2 - Integral(tan(h(x))*exp(3*p*(tan(h(x)) - 1)), (x, 1, t))
where:
  h(x): pi/(2 + 2*x)
  r(t): 1 + tan(h(t))^2
  K(t): (2 + 2*pi/(2 + 2*t)*tan(h(t)))*(1 + 3*p*tan(h(t))) + 3*p*pi/(2 + 2*t)*r(t)*(2 + 3*p*tanh(t))
parameters:
  p: {range: p >= 1, value: 1}
problem: lo
reference: >-
  R. Vaziri Doghezlou, N. Khoonkari and A. Fakharzadeh Jahromi, A large-update primal-dual
  interior-point algorithm for linear optimization problem based on a trigonometric kernel
  function, equation (1). They credit the kernel to Fathi-Hafshejani, Mansouri and Peyghami
  (2016)
claims:
  - label: First derivative
    states: dpsi(t) == t - tan(h(t))*exp(3*p*(tan(h(t)) - 1))
    given: t > 0
  - label: Second derivative
    states: d2psi(t) == 1 + 2*pi/(2 + 4*t)^2*(1 + 3*p*tan(h(t)))*r(t)*exp(3*p*(tan(h(t)) - 1))
    given: t > 0
    note: As it reads in our copy, which is a scan; a fault may be the scan's.
  - label: Third derivative
    states: d3psi(t) == -4*pi/(2 + 4*t)^3*r(t)*exp(3*p*(tan(h(t)) - 1))*K(t)
    given: t > 0
    note: >-
      As it reads in our copy, which is a scan; a fault may be the scan's. The tanh(t) in K may
      stand for tan(h(t)).
  - label: Lemma 1 (1)
    states: d2psi(t) >= 1
    given: t > 0
  - label: Lemma 1 (2)
    states: t*d2psi(t) + dpsi(t) > 0
    given: t > 0
  - label: Lemma 1 (3)
    states: t*d2psi(t) - dpsi(t) > 0
    given: t > 0
  - label: Lemma 1 (4)
    holds: 14-c
  - label: Lemma 2 (1), left
    states: (t - 1)^2/2 <= psi(t)
    given: t > 0
  - label: Lemma 2 (1), right
    states: psi(t) <= dpsi(t)^2/2
    given: t > 0
  - label: Large update
    large_update: p*sqrt(n)*(1 + log(n)/p)^2*log(n/epsilon)
  - label: Best large update
    large_update: sqrt(n)*log(n)*log(n/epsilon)
    given: p = log(n)
