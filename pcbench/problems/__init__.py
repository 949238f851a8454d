"""Built-in problems, a file per family."""
