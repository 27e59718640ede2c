NAME          workshop
OBJSENSE
    MAX
ROWS
 N  profit
 L  é ch
 G  orders
 E  legs
COLUMNS
    chairs    profit    30             é ch      2.5
    chairs    orders    1              legs      4
    M1        'MARKER'                 'INTORG'
    tables    profit    80             é ch      9
    M2        'MARKER'                 'INTEND'
    spares    legs      -1
RHS
    limits    é ch      400            orders    10
    limits    profit    250
RANGES
    widths    orders    50
BOUNDS
 UP shop      tables    25
 MI shop      spares
QUADOBJ
    chairs    chairs    -0.5
    chairs    tables    0.125
    tables    tables    -2
ENDATA
