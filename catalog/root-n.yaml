# A candidate for a large-update bound of O(sqrt(n) log(n/epsilon)). docs/root-n.md gives the argument.
name: root-n
d2psi: 1 + g(t)
where:
  g(t): 1/(t^(q + 2) + t^2/2^q)
parameters:
  q: {range: q >= 1, value: log(n)/log(4)}
problem: lo
