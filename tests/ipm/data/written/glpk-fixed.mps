* Problem:
* Class:      LP
* Rows:       6
* Columns:    5
* Non-zeros:  9
* Format:     Fixed MPS
*
NAME
ROWS
 G  RHS
 L  _C1
 G  _C2
 L  _C3
 G  _C4
 N  R0000006
COLUMNS
    w         RHS                  1
    C0000002  _C1                  1   _C2                  1
    C0000002  _C3                  1
    y         RHS                  1   _C1                  1
    y         _C2                  1
    z         _C3                 -1   _C4                  1
    C0000005  RHS                  0   $ empty column
RHS
    RHS1      _C1                  5   _C2                  1
    RHS1      _C3                  9   _C4                 -4
BOUNDS
 FX BND1      w                    2
 LO BND1      C0000002            -2
 UP BND1      C0000002             3
 FR BND1      y       
 MI BND1      z       
 UP BND1      z                   -1
 FX BND1      C0000005             0
ENDATA
