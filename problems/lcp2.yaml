description: A 3 × 3 problem with a zero diagonal.
properties: linear, not monotone
source: Cottle, Pang and Stone 1992; Zhang et al. 2004
M:
  - [0, -1, 2]
  - [2, 0, -2]
  - [-1, 1, 0]
q: [-3, 6, -1]
