"""Problem types, sets, the solve loop and the judge."""
