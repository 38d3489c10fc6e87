* Source:     Pyomo MPS Writer
* Format:     Free MPS
*
NAME unknown
OBJSENSE
 MAX
ROWS
 N  o
 G  r_l_a_
 L  r_u_a_
 L  c_u_b_
 G  c_l_c_
 G  c_l_d_
 E  c_e_ONE_VAR_CONSTANT
COLUMNS
     x o 3
     x r_l_a_ 1
     x r_u_a_ 1
     x c_u_b_ 1
     y o 2
     y r_l_a_ 1
     y r_u_a_ 1
     y c_l_c_ 1
     z o -1
     z c_u_b_ -1
     z c_l_d_ 1
     w o 1
     w c_l_c_ 1
     ONE_VAR_CONSTANT o 7
     ONE_VAR_CONSTANT c_e_ONE_VAR_CONSTANT 1
RHS
     RHS r_l_a_ 1
     RHS r_u_a_ 5
     RHS c_u_b_ 9
     RHS c_l_c_ 0
     RHS c_l_d_ -4
     RHS c_e_ONE_VAR_CONSTANT 1
BOUNDS
 LO BOUND x -2
 UP BOUND x 3
 FR BOUND y
 MI BOUND z
 UP BOUND z -1
 LO BOUND w 2
 UP BOUND w 2
QUADOBJ
     x x -2
     x y -1
     y y -2
ENDATA
