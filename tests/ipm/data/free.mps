* Every kind of row, range and bound.
NAME mixed
OBJSENSE
    MAX
ROWS
 N profit
 L most
 G least
 E above
 E below
 N unused
 E balance
COLUMNS
 up profit 1 most 1
 up least 1
 low profit -2 above 1
 fixed profit 3 balance 1
 free profit 1 below 1
 free unused 9
 minus profit -1 least 1
 plus profit -1 balance -1
 negative profit 1 most 1
RHS
 rhs profit -10 most 5
 rhs least -2 above 1
 rhs below 2
RANGES
 span most -4 least 3
 span above 2 below -3
BOUNDS
 UP box up 4
 LO box low -1
 FX box fixed 2
 FR box free
 MI box minus
 PL box plus
 UP box negative -1
ENDATA
