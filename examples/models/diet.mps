* The cheapest day's food that gives enough energy, protein, calcium and fibre.
*
* A variable is the amount of one food, in portions of 100 g. Its entries are what
* a portion costs (cents) and holds (kcal, g, mg, g). The figures are illustrative.
*
*     karush solve examples/models/diet.mps --output diet.txt
*
* In diet.txt, a row's multiplier is what one more unit of that nutrient would cost.
NAME diet
ROWS
 N  cost
 G  energy
 G  protein
 G  calcium
 G  fibre
COLUMNS
    oats     cost     20   energy   380
    oats     protein  13   calcium   50
    oats     fibre    10
    milk     cost     11   energy    60
    milk     protein   3   calcium  120
    lentils  cost     35   energy   350
    lentils  protein  25   calcium   40
    lentils  fibre    11
    bread    cost     25   energy   250
    bread    protein   9   calcium   60
    bread    fibre     6
    cheese   cost    110   energy   400
    cheese   protein  25   calcium  720
    cabbage  cost     15   energy    25
    cabbage  protein   1   calcium   40
    cabbage  fibre     3
RHS
    need     energy  2000  protein   95
    need     calcium 1000  fibre     30
* Energy has a ceiling too: from 2000 to 2000 + 400 kcal.
RANGES
    range    energy   400
* Nobody wants to live on porridge, and everybody should eat some greens.
BOUNDS
 UP appetite oats      2
 UP appetite milk      5
 UP appetite bread     3
 LO appetite cabbage   1
ENDATA
