# One of four kernels given to show that (14-a) to (14-d) are independent.
name: remark-2.3-row-1
psi: 3*t^2 - 2*t - 2 + 1/t^2 - 2*log(t)
problem: lo
reference: >-
  Y. Q. Bai, M. El Ghami and C. Roos, A comparative study of new barrier functions for
  primal-dual interior-point algorithms in linear optimization, preprint, Delft University of
  Technology, 2003, Remark 2.3, row 1
claims:
  - label: Remark 2.3
    fails: 14-a
    note: As it reads in our copy, which is a scan; a fault may be the scan's.
  - label: Remark 2.3, (14-b)
    holds: 14-b
  - label: Remark 2.3, (14-c)
    holds: 14-c
  - label: Remark 2.3, (14-d)
    holds: 14-d
