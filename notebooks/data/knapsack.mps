NAME          knapsack
ROWS
 N  obj
 L  budget
 L  capacity
 L  available[0]
 L  available[1]
 L  available[2]
 L  available[3]
 L  available[4]
 L  available[5]
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    remove[0] budget    5
    remove[0] available[0] 1
    remove[1] budget    78
    remove[1] available[1] 1
    remove[2] budget    18
    remove[2] available[2] 1
    remove[3] budget    93
    remove[3] available[3] 1
    remove[4] budget    74
    remove[4] available[4] 1
    remove[5] budget    80
    remove[5] available[5] 1
    pack[0]   obj       37
    pack[0]   capacity  95
    pack[0]   available[0] 1
    pack[1]   obj       78
    pack[1]   capacity  22
    pack[1]   available[1] 1
    pack[2]   obj       63
    pack[2]   capacity  25
    pack[2]   available[2] 1
    pack[3]   obj       25
    pack[3]   capacity  62
    pack[3]   available[3] 1
    pack[4]   obj       15
    pack[4]   capacity  79
    pack[4]   available[4] 1
    pack[5]   obj       36
    pack[5]   capacity  99
    pack[5]   available[5] 1
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       budget    87
    RHS       capacity  191
    RHS       available[0] 1
    RHS       available[1] 1
    RHS       available[2] 1
    RHS       available[3] 1
    RHS       available[4] 1
    RHS       available[5] 1
BOUNDS
 UP BOUND     remove[0] 1
 UP BOUND     remove[1] 1
 UP BOUND     remove[2] 1
 UP BOUND     remove[3] 1
 UP BOUND     remove[4] 1
 UP BOUND     remove[5] 1
 UP BOUND     pack[0]   1
 UP BOUND     pack[1]   1
 UP BOUND     pack[2]   1
 UP BOUND     pack[3]   1
 UP BOUND     pack[4]   1
 UP BOUND     pack[5]   1
ENDATA
