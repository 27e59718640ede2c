NAME ray
ROWS
 N cost
COLUMNS
 x cost -1
ENDATA
