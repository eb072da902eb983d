# Five rooms and a corridor, 14 by 10 m, with doors 0.9 m wide. (0, 0) is the lower left corner inside.
image: rooms.png
mode: trinary
resolution: 0.05
origin: [-0.3, -0.3, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
