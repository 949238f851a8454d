"""Do one job and make its record. This is what runs inside a worker."""

import math
import random
import statistics
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, cast

import numpy as np

from pcbench import catalog
from pcbench.core import loop
from pcbench.core.errors import describe
from pcbench.core.problem import Problem
from pcbench.core.result import Result, Status
from pcbench.experiment.inputs import Changed, Inputs, require_unchanged
from pcbench.experiment.job import Job
from pcbench.experiment.record import Record, failure
from pcbench.formats.read import read_problem

_latest: dict[str, Problem] = {}


def execute(
    job: Job,
    plugins: tuple[Inputs, ...],
    root: Path | None,
    tell: Callable[[float | None, int], None],
) -> Record:
    """`root` is where a cluster worker keeps the run's files; `tell` hears the clock and n."""
    _load_plugins(plugins, root)
    case = job.case
    solver = catalog.find_solver(case.solver.name)
    try:
        problem = _problem(job, root)
        start = problem.start_point(case.problem.start)
    except Changed:
        raise
    except (Exception, SystemExit) as error:
        return failure(job, Status.ERROR, f"building the problem failed: {describe(error)}")
    n = getattr(problem, "variables", problem.n)

    def once() -> Result:
        _seed_global_generators(job.seed)
        return loop.run(
            problem,
            solver,
            case.solver.options,
            case.stop,
            start,
            seed=job.seed,
            history=job.history,
            watcher=lambda left: tell(left, n),
        )

    result = once()
    times = [result.seconds]
    if result.status == Status.SOLVED:
        times += [once().seconds for _ in range(case.repeats - 1)]
    return _record(job, n, result, times)


def relocated(path: Path, root: Path | None) -> Path:
    return root / path.relative_to(path.anchor) if root else path


@cache
def _load_plugins(plugins: tuple[Inputs, ...], root: Path | None) -> None:
    for files in plugins:
        catalog.load_plugin(_as_planned(files, root))


def _as_planned(files: Inputs, root: Path | None) -> Path:
    """The first file. A worker reads them long after the plan did, so they are checked again."""
    for path, sha256 in files:
        require_unchanged(relocated(path, root), sha256)
    return relocated(files[0].path, root)


def _problem(job: Job, root: Path | None) -> Problem:
    case = job.case.problem
    parameters = dict(case.parameters)
    spec = None if case.files else catalog.find_problem(case.name)
    if spec and "seed" in spec.options:
        parameters["seed"] = job.seed
    key = repr((case.name, case.files, parameters))
    if key not in _latest:
        _latest.clear()  # first, so that two large problems never share the memory
        _seed_global_generators(parameters.get("seed", 0))
        _latest[key] = (
            spec.build(parameters) if spec else read_problem(_as_planned(case.files, root))
        )
    return _latest[key]


def _seed_global_generators(seed: int) -> None:
    """Plugins that draw from these must not depend on which job ran before."""
    random.seed(seed)
    np.random.seed(seed % 2**32)


def _record(job: Job, n: int, result: Result, times: list[float]) -> Record:
    fields: dict[str, Any] = {
        **job.case.identity,
        "draw": job.draw,
        "seed": job.seed,
        "n": n,
        "status": result.status,
        "iterations": result.iterations,
        "inner_iterations": result.inner_iterations,
        "f_evals": result.f_evals,
        "products": result.products,
        "residual": _finite(result.residual),
        "seconds": statistics.median(times),
        "path": result.path,
    }
    if len(times) > 1:
        fields |= {"seconds_min": min(times), "seconds_max": max(times)}
    for name, value in (("error", result.error), ("objective", result.objective)):
        if value is not None:
            fields[name] = _finite(value)
    optional = {
        "message": result.message,
        "method": result.method,
        "skipped": result.skipped,
        "milestones": {repr(tol): count for tol, count in result.milestones.items()},
        "history": [(k, _finite(float(f"{value:.3g}"))) for k, value in result.history],
    }
    return cast(Record, fields | {name: value for name, value in optional.items() if value})


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
