description: A 3 × 3 problem with an unbounded solution set.
properties: linear, not monotone, P₀-matrix
source: Chen and Ye 2000; Zhang et al. 2004
M:
  - [0, 1, 0]
  - [0, 0, 1]
  - [0, -1, 1]
q: [0, 0, 1]
start: 1
