\ Two mills supply two shops at the least cost.
Minimize
 cost: 4 north_a + 6.5 north_b + 5 south_a + 3.25 south_b
Subject To
 north: north_a + north_b <= 80
 south: south_a + south_b <= 70
 shop_a: north_a + south_a >= 90
 shop_b: north_b + south_b >= 45
Bounds
 south_b <= 40
End
