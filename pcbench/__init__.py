"""A benchmark for complementarity solvers. The names in `__all__` are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

__all__ = [
    "LCP",
    "NCP",
    "QP",
    "Ball",
    "Cylinder",
    "InputError",
    "ProblemView",
    "Result",
    "Simplex",
    "Status",
    "Subspace",
    "load_problem",
    "load_run",
    "problem",
    "solve",
    "solver",
]

if TYPE_CHECKING:
    from pcbench.api import load_problem, load_run, solve
    from pcbench.core.errors import InputError
    from pcbench.core.problem import LCP, NCP
    from pcbench.core.qp import QP
    from pcbench.core.registry import problem, solver
    from pcbench.core.result import Result, Status
    from pcbench.core.sets import Ball, Cylinder, Simplex, Subspace
    from pcbench.core.view import ProblemView
else:
    # Loaded on first use, so that `pcbench --help` does not wait for NumPy.
    _HOMES = {
        "api": ("load_problem", "load_run", "solve"),
        "core.errors": ("InputError",),
        "core.problem": ("LCP", "NCP"),
        "core.qp": ("QP",),
        "core.registry": ("problem", "solver"),
        "core.result": ("Result", "Status"),
        "core.sets": ("Ball", "Cylinder", "Simplex", "Subspace"),
        "core.view": ("ProblemView",),
    }

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"pcbench.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'pcbench' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
