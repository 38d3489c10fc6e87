# The trigonometric-logarithmic kernel of Peyghami, Fathi Hafshejani and Shirvani (2014).
name: peyghami-tan2
psi: (t^2 - 1)/2 - log(t) + tan(h(t))^2/8
where:
  h(t): pi*(1 - t)/(2 + 4*t)
problem: lo
reference: >-
  M. R. Peyghami, S. Fathi Hafshejani and L. Shirvani, Journal of Computational and Applied
  Mathematics 255 (2014), 74-85, as given in M. R. Peyghami and S. Fathi Hafshejani, An interior
  point algorithm for solving convex quadratic semidefinite optimization problems using a new
  kernel function, 2017, Table 1, row 6
claims:
  - label: Large update
    large_update: n^(2/3)*log(n/epsilon)
    note: As Peyghami and Fathi Hafshejani report it in their introduction.
