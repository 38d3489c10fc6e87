# The first trigonometric kernel. It is also row 4 of Table 1 of Peyghami and Fathi Hafshejani.
name: bai-tangent
psi: (t^2 - 1)/2 + 6/pi*tan(pi*(1 - t)/(4*t + 2))
problem: lo
reference: >-
  Y. Q. Bai, M. El Ghami and C. Roos, A comparative study of new barrier functions for
  primal-dual interior-point algorithms in linear optimization, preprint, Delft University of
  Technology, 2003, Section 7
claims:
  - label: Section 7, (14-a)
    holds: 14-a
  - label: Section 7, (14-c)
    holds: 14-c
  - label: Section 7, (14-d)
    holds: 14-d
  - label: Section 7, (14-e)
    holds: 14-e
  - label: Large update
    large_update: n^(3/4)*log(n/epsilon)
    note: Due to El Ghami, Guennoun, Bouali and Steihaug (2012), as Touil and Chikouche report it.
