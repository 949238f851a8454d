description: A bimatrix game, on which Lemke's method ends on a ray.
properties: linear, not monotone
source: Cottle, Pang and Stone 1992; Zhang et al. 2004
M:
  - [0, 0, 10, 20]
  - [0, 0, 30, 15]
  - [10, 20, 0, 0]
  - [30, 15, 0, 0]
q: [-1, -1, -1, -1]
