* ENCODING=ISO-8859-1
NAME          
ROWS
 N  obj1    
 G  c1      
 L  c2      
 G  c3      
 G  c4      
COLUMNS
    x         obj1                           -3
    x         c1                              1
    x         c2                              1
    y         obj1                           -2
    y         c1                              1
    y         c3                              1
    z         obj1                            1
    z         c2                             -1
    z         c4                              1
    w         obj1                           -1
    w         c3                              1
    idle      obj1      0
RHS
    rhs       obj1                           -7
    rhs       c1                              1
    rhs       c2                              9
    rhs       c4                             -4
RANGES
    rng       c1                              4
BOUNDS
 LO bnd       x                              -2
 UP bnd       x                               3
 FR bnd       y       
 MI bnd       z       
 UP bnd       z                              -1
 FX bnd       w                               2
QMATRIX
    x         x                               2
    x         y                               1
    y         x                               1
    y         y                               2
ENDATA
