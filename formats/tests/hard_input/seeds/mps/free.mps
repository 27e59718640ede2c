*SENSE:Maximize
NAME every bound
OBJNAME
 cost
ROWS
 N other
 N cost
 E mix
 G low
 L high
COLUMNS
 m 'MARKER' 'INTORG'
 größe cost 1.5D-3 mix 2
 m 'MARKER' 'INTEND'
 y low 1 $ a comment
 z high -1e10 other 4
 y mix 0.1
 u cost 1
RHS
 mix 0.1 low -7
 cost 3
RANGES
 r mix -0.2 high 1e19
BOUNDS
 UI b größe 9
 LI b größe -1
 FR b y
 SC b z 4
 LO b z 2
 BV b u
 FX b v 3
 PL b w
 UP c u 1e30
QMATRIX
 y z 0.5
 z y 0.5
 z z 2
ENDATA
