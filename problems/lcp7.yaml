description: A 3 × 3 problem whose first unknown is arbitrary.
properties: linear, symmetric, monotone
source: Yamashita, Dan and Fukushima 2001; Zhang et al. 2004
M:
  - [0, 0, 0]
  - [0, 4, -1]
  - [0, -1, 4]
q: [0, -1, 0]
