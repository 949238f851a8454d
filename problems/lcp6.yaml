description: A positive definite tridiagonal 3 × 3 problem.
properties: linear, symmetric, monotone
source: Yamashita, Dan and Fukushima 2001; Zhang et al. 2004
M:
  - [4, -1, 0]
  - [-1, 4, -1]
  - [0, -1, 4]
q: [1, 0, -1]
solution: [0, 0.06666666666666667, 0.26666666666666666]
