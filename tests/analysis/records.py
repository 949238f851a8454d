def record(solver="s", problem="p", **fields):
    """A solved record, with whatever a test changes."""
    identity = {"group": "", "problem": problem, "problem_label": problem, "parameters": {}}
    identity |= {"solver": solver, "solver_label": solver, "options": {}, "draw": 0}
    stop = {"rule": "default", "tol": 1e-8, "time_limit": None}
    counts = {"iterations": 100, "inner_iterations": 0, "f_evals": 100, "products": 0}
    return (
        identity | stop | counts | {"status": "solved", "residual": 5e-9, "seconds": 1.0} | fields
    )
