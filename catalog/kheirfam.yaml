# The cotangent kernel of Kheirfam (2012).
name: kheirfam
psi: (t^2 - 1)/2 + 4/pi*cot(h(t))
where:
  h(t): pi*t/(1 + t)
problem: sdo
reference: >-
  B. Kheirfam, Numerical Algorithms 61 (2012), 659-680, as given in M. R. Peyghami and S. Fathi
  Hafshejani, An interior point algorithm for solving convex quadratic semidefinite optimization
  problems using a new kernel function, 2017, Table 1, row 5
claims:
  - label: Large update
    large_update: n^(3/4)*log(n/epsilon)
    note: As Peyghami and Fathi Hafshejani report it in their introduction.
