NAME          moore-bard-1990-ex2
ROWS
 N  obj
 L  r1
 G  r2
 L  r3
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    x         obj       1
    x         r1        -1
    x         r2        1
    x         r3        2.5
    y         obj       2
    y         r1        2.5
    y         r2        2.5
    y         r3        1
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       r1        3.75
    RHS       r2        3.75
    RHS       r3        8.75
BOUNDS
 UP BOUND     x         3
 LO BOUND     y         1
 UP BOUND     y         2
ENDATA
