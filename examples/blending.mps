* Mix 100 kg of feed from three grains, within limits on protein and fibre.
NAME          BLENDING
ROWS
 N  cost
 E  weight
 G  protein
 L  fibre
COLUMNS
    barley    cost              0.21   weight               1
    barley    protein           0.11   fibre             0.05
    oats      cost              0.18   weight               1
    oats      protein           0.12   fibre             0.11
    soy       cost              0.45   weight               1
    soy       protein           0.44   fibre             0.06
RHS
    need      weight             100   protein           17.5
    need      fibre              7.5
RANGES
    spread    fibre              2.5
BOUNDS
 UP stock     soy                 30
 LO stock     oats                10
ENDATA
