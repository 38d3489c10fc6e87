* ENCODING=ISO-8859-1
NAME          
ROWS
 N  obj1    
 G  c1      
 L  c2      
 G  c3      
USERCUTS
 G  uc      
LAZYCONS
 G  lz      
COLUMNS
    x         obj1                           -3
    x         c1                              1
    x         c2                              1
    y         obj1                           -2
    y         c1                              1
    y         c3                              1
    z         obj1                            1
    z         c2                             -1
    z         uc                              1
    z         lz                              1
    w         obj1                           -1
    w         c3                              1
    idle      obj1      0
RHS
    rhs       obj1                           -7
    rhs       c1                              1
    rhs       c2                              9
    rhs       uc                             -5
    rhs       lz                             -4
RANGES
    rng       c1                              4
BOUNDS
 LO bnd       x                              -2
 UP bnd       x                               3
 FR bnd       y       
 MI bnd       z       
 UP bnd       z                              -1
 FX bnd       w                               2
ENDATA
