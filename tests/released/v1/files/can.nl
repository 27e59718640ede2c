g3 1 1 0	# The can of one litre with the least metal, whose radius is at most 5 cm
 2 1 1 0 1	# variables, rows, objectives, ranges, equations
 1 1	# nonlinear rows, objectives
 0 0	# network rows
 2 2 2	# nonlinear variables in rows, objectives, both
 0 0 0 1	# network variables, functions, arithmetic, flags
 0 0 0 0 0	# discrete variables
 2 2	# nonzeros in the Jacobian, the gradient
 6 6	# longest names
 0 0 0 0 0	# defined variables
C0	# volume: pi r^2 h
o2
n3.141592653589793
o2
o5
v0
n2
v1
O0 0	# metal: 2 pi r (r + h)
o2
n6.283185307179586
o2
v0
o0
v0
v1
x2
0 1
1 1
r
4 1000
b
0 0 5
2 0
k1
1
J0 2
0 0
1 0
G0 2
0 0
1 0
