# The kernel of Zhang (2012).
name: zhang
psi: (t^2 - 1)/2 - (t - 1)*exp(1/t - 1)
problem: cqsdo
reference: >-
  M. W. Zhang, Acta Mathematica Sinica (English Series) 28 (2012), 2313-2328, as given in M. R.
  Peyghami and S. Fathi Hafshejani, An interior point algorithm for solving convex quadratic
  semidefinite optimization problems using a new kernel function, 2017, Table 1, row 2
claims:
  - label: Large update
    large_update: sqrt(n)*log(n)^2*log(n/epsilon)
    note: As Peyghami and Fathi Hafshejani report it in their introduction.
