Karush 0.1.0: optimal, locally
objective 557.079632763 after 9 iterations of interior

Options
3
1
1
0
1
1
2
2
0.40000000030669675
4.9999999951194365
12.73239547220624
objno 0 0
suffix 4 2 13 0 0
ipopt_zL_out
0 0.0
1 0.0
suffix 4 2 13 0 0
ipopt_zU_out
0 -17.168147112201922
1 0.0
suffix 4 2 3 0 0
rc
0 -17.168147112201922
1 0.0
