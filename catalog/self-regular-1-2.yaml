# The self-regular prototype of Peng, Roos and Terlaky at p = 1 and q = 2.
name: self-regular-1-2
psi: (t^2 - 1)/2 + (1/t - 1)/2 - (t - 1)/2
problem: lo
reference: >-
  M. R. Peyghami and S. Fathi Hafshejani, An interior point algorithm for solving convex
  quadratic semidefinite optimization problems using a new kernel function, 2017, Table 1, row 3
claims:
  - label: Large update
    large_update: n^(3/4)*log(n/epsilon)
    note: Bai, El Ghami and Roos, Table 6, row 4, at q = 2.
  - label: Small update
    small_update: sqrt(n)*log(n/epsilon)
    note: Bai, El Ghami and Roos, Table 6, row 4, at q = 2.
