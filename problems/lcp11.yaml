description: Another 3 × 3 problem with an unbounded solution set.
properties: linear, not monotone, P₀-matrix
source: Zhao and Li 2001; Zhang et al. 2004
M:
  - [0, 1, 0]
  - [0, 0, -2]
  - [0, 2, 1]
q: [0, 0, 1]
start: 1
