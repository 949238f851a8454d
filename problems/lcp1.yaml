description: A singular 2 × 2 problem, solved by any x ≥ 0 that sums to 1.
properties: linear, symmetric, monotone
source: Cottle, Pang and Stone 1992; Zhang et al. 2004
M:
  - [1, 1]
  - [1, 1]
q: [-1, -1]
