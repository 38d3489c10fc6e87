# One of four kernels given to show that (14-a) to (14-d) are independent.
name: remark-2.3-row-2
psi: (t + 2)*(t - 1) - 3*log(t)
problem: lo
reference: >-
  Y. Q. Bai, M. El Ghami and C. Roos, A comparative study of new barrier functions for
  primal-dual interior-point algorithms in linear optimization, preprint, Delft University of
  Technology, 2003, Remark 2.3, row 2
claims:
  - label: Remark 2.3
    fails: 14-b
  - label: Remark 2.3, (14-a)
    holds: 14-a
  - label: Remark 2.3, (14-c)
    holds: 14-c
  - label: Remark 2.3, (14-d)
    holds: 14-d
