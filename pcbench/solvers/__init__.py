"""Built-in solvers, a file per paper or method."""
