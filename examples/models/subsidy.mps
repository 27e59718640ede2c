* A town pays 12 for each step of subsidy, and wants a utility to burn at most 4 units of coal.
* The utility, the follower in subsidy.aux, meets a demand of 10 as cheaply as it can. Coal costs it 5.
* Each step makes 3 more units of wind power available at 3, and other wind power costs 8.
* Without the aux file the town could simply order the dear wind power, and would pay nothing.
NAME subsidy
ROWS
 N  spending
 G  demand
 L  offer
 L  smoke
COLUMNS
    steps       spending  12   offer  -3
    cheap_wind  demand     1   offer   1
    coal        demand     1   smoke   1
    dear_wind   demand     1
RHS
    rhs         demand    10   smoke   4
BOUNDS
 UI bound       steps      5
ENDATA
