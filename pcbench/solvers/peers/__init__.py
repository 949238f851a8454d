"""Outside solvers behind thin adapters. Each package is imported only when its solver runs."""

from pcbench.solvers.peers import convex, lbfgsb, pivoting

__all__ = ["convex", "lbfgsb", "pivoting"]
