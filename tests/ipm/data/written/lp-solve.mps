*<meta creator='lp_solve v5.5'>
*<meta rows=2>
*<meta columns=2>
*<meta equalities=0>
*<meta integers=0>
*<meta origsense='MAX'>
*
NAME                  
OBJSENSE
 MAX
ROWS
 N  R0      
 L  c1      
 G  c2      
COLUMNS
    x         R0        3.0000000000   c1        1.0000000000
    x         c2        1.0000000000
    y         R0        2.0000000000   c1        1.0000000000
    y         c2        -1.000000000
RHS
    RHS       R0        -7.000000000   c1        4.0000000000
    RHS       c2        -5.000000000
RANGES
    RGS       c2        7.0000000000
BOUNDS
 UP BND       x         3.0000000000
ENDATA
