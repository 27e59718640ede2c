NAME          levels
OBJSENSE
    MAX
ROWS
 N  OBJ
 G  need
COLUMNS
    x         OBJ       -1
    x         need      -2
    y         OBJ       1
    y         need      1
RHS
    SET       need      -1
BOUNDS
 UP SET       x         4
 UP SET       y         10
ENDATA
