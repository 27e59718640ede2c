NAME whole
ROWS
 N cost
 L wood
COLUMNS
 m 'MARKER' 'INTORG'
 chairs cost -3 wood 2
 tables cost -8 wood 5
 m 'MARKER' 'INTEND'
RHS
 rhs wood 13
BOUNDS
 UP bnd chairs 9
 UP bnd tables 9
ENDATA
