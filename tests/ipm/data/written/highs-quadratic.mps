NAME        cplex1
ROWS
 N  obj1    
 L  c1      
 L  c2      
 G  c3      
 G  c4      
COLUMNS
    x         obj1      -3
    x         c1        1
    x         c2        1
    y         obj1      -2
    y         c1        1
    y         c3        1
    z         obj1      1
    z         c2        -1
    z         c4        1
    w         obj1      -1
    w         c3        1
    idle      obj1      0
RHS
    RHS_V     obj1      -7
    RHS_V     c1        5
    RHS_V     c2        9
    RHS_V     c4        -4
RANGES
    RANGE     c1        4
BOUNDS
 LO BOUND     x         -2
 UP BOUND     x         3
 FR BOUND     y       
 MI BOUND     z       
 UP BOUND     z         -1
 FX BOUND     w         2
QUADOBJ
    x         x         2
    x         y         1
    y         y         2
ENDATA
