NAME          WITH SPACES
ROWS
 N  COST
 L  ROW 1
 G  ROW 2
COLUMNS
    X 1       COST               -1.   ROW 1               1.
    X 1       ROW 2               1.
    X 2       COST              -2D0   ROW 1               1.
RHS
              ROW 1               4.   ROW 2               1.
BOUNDS
 UP           X 2                2.5
ENDATA
