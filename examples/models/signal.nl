g3 1 1 0	# The point of the box [-1, 1]^3 that is nearest to a noisy signal, (2, 0.04, -0.7)
 3 0 1 0 0	# variables, rows, objectives, ranges, equations
 0 1	# nonlinear rows, objectives
 0 0	# network rows
 0 3 0	# nonlinear variables in rows, objectives, both
 0 0 0 1	# network variables, functions, arithmetic, flags
 0 0 0 0 0	# discrete variables
 0 3	# nonzeros in the Jacobian, the gradient
 0 0	# longest names
 0 0 0 0 0	# defined variables
O0 0
o54
3
o5
o0
v0
n-2
n2
o5
o0
v1
n-0.04
n2
o5
o0
v2
n0.7
n2
b
0 -1 1
0 -1 1
0 -1 1
k2
0
0
G0 3
0 0
1 0
2 0
