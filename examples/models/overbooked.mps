* A furniture workshop that has promised more than it can make in a week.
*
* There is timber and varnishing time enough, but the orders for 20 tables and 80
* seats need at least 20 * 6 + 30 * 1 + 50 * 2 = 250 hours of joinery, of 240.
* Karush finds no plan, and names the limits that conflict:
*
*     karush solve examples/models/overbooked.mps
NAME overbooked
OBJSENSE
    MAX
ROWS
 N  profit
 L  timber
 L  joinery
 L  varnishing
 G  seats_ordered
COLUMNS
    tables   profit  90   timber        30
    tables   joinery  6   varnishing     2
    chairs   profit  35   timber         8
    chairs   joinery  2   varnishing     1
    chairs   seats_ordered 1
    stools   profit  15   timber         4
    stools   joinery  1   varnishing   0.5
    stools   seats_ordered 1
    shelves  profit  40   timber        15
    shelves  joinery  2   varnishing     1
RHS
    week     timber 2000  joinery      240
    week     varnishing 160  seats_ordered 80
* The customer ordered 20 tables, and takes at most 30 of the seats as stools.
BOUNDS
 LO order    tables  20
 UP order    stools  30
ENDATA
