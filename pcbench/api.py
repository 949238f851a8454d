"""The functions of the Python API."""

import math
import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from annotated_types import Interval
from numpy.typing import ArrayLike

from pcbench import catalog
from pcbench.core import loop
from pcbench.core.errors import InputError
from pcbench.core.options import Option
from pcbench.core.problem import Problem
from pcbench.core.result import Result
from pcbench.core.stop import DEFAULT_TOL, Rule, Stop

if TYPE_CHECKING:
    import pandas as pd

_TOL = Option("tol", Annotated[float, Interval(ge=0, lt=math.inf)], DEFAULT_TOL)
_MAX_ITERATIONS = Option("max_iterations", Annotated[int, Interval(ge=0)] | None, None)
_TIME_LIMIT = Option("time_limit", Annotated[float, Interval(gt=0)] | None, None)
_RULE = Option("rule", Rule, "default")
_SEED = Option("seed", Annotated[int, Interval(ge=0)], 0)


def solve(
    problem: Problem,
    solver: str = "auto",
    tol: float = DEFAULT_TOL,
    start: ArrayLike | None = None,
    max_iterations: int | None = None,
    time_limit: float | None = None,
    *,
    rule: Rule = "default",
    seed: int = 0,
    history: bool = False,
    **options: Any,
) -> Result:
    """Solve `problem` in this process; `options` go to the solver.

    Bad arguments raise InputError. Anything that goes wrong during the solve is the result's
    status. The time limit is checked at each iterate and each evaluation of F.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be an LCP, NCP or QP, got {type(problem).__name__}")
    spec = catalog.find_solver(solver)
    stop = checked_stop(tol, max_iterations, time_limit, rule)
    point = problem.start_point(start)
    checked = spec.check(options)
    return loop.run(problem, spec, checked, stop, point, seed=_SEED.check(seed), history=history)


def load_problem(source: str | os.PathLike[str], /, **parameters: Any) -> Problem:
    """A problem file, or a named problem with its parameters."""
    if isinstance(source, str) and is_name(source):
        spec = catalog.find_problem(source)
        return spec.build(spec.check(parameters))
    if parameters:
        raise InputError(f"a problem file takes no parameters, got {', '.join(parameters)}")
    from pcbench.formats.read import read_problem

    return read_problem(Path(source))


def load_run(folder: str | os.PathLike[str]) -> "pd.DataFrame":
    """The records of a stored run or baseline, a row per solve."""
    import pandas as pd

    from pcbench.experiment.store import open_run
    from pcbench.report.tidy import tidy_rows

    return pd.DataFrame(tidy_rows(open_run(Path(folder)).records))


def checked_stop(
    tol: float, max_iterations: int | None, time_limit: float | None, rule: Rule = "default"
) -> Stop:
    return Stop(
        rule=_RULE.check(rule),
        tol=_TOL.check(tol),
        max_iterations=_MAX_ITERATIONS.check(max_iterations),
        time_limit=_TIME_LIMIT.check(time_limit) or math.inf,
    )


def is_name(source: str) -> bool:
    """True unless `source` is a file or looks like the path of one."""
    path = Path(source)
    return not path.is_file() and not path.suffix and path.name == source
