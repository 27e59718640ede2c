g3 1 1 0	# problem sample
 2 2 2 1 0
 1 1 1 0 0 0
 0 0
 2 2 2
 0 0 0 1
 0 0 0 0 0
 3 3
 0 0
 1 0 0 0 0
S2 1 stage
1 2
S4 1 weight
1 0.25
V2 1 0
0 2
o2
v0
v1
C0	#wave
o41
v2
C1
n-1
O0 1
o5
v2
n2
O1 0
n0
d1
1 -0.5
x1
1 1.5
r
0 1 4
5 1 1
b
2 0
1 7
k1
1
J0 2
0 1
1 0
J1 1
1 1
G0 2
0 0
1 3
G1 1
0 1
