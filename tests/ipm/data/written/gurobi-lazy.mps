NAME my model
OBJSENSE MAX
ROWS
 N  OBJ
 E  r       
 G  R2      
 G  R3      
LAZYCONS
 L  $c      
COLUMNS
    x[0,a]    OBJ       3
    x[0,a]    r         1
    x[0,a]    $c        1
    y         OBJ       2
    y         r         1
    y         R2        1
    z         OBJ       -1
    z         $c        -1
    z         R3        1
    $w        OBJ       1
    $w        R2        1
    idle      OBJ       0
    Rgr       r         1
RHS
    RHS1      OBJ       -7
    RHS1      r         5
    RHS1      $c        9
    RHS1      R3        -4
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 LO BND1      x[0,a]    -2
 UP BND1      x[0,a]    3
 FR BND1      y       
 MI BND1      z       
 UP BND1      z         -1
 FX BND1      $w        2
 UP BND1      Rgr       4
ENDATA
