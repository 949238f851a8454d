"""Compiled kernels for linear problems on a box. This file decides when they pay; only the
modules beside it import numba."""

from importlib import import_module
from typing import Any, Literal, TypeAlias

from scipy import sparse

from pcbench.core.clock import untimed
from pcbench.core.errors import Unsupported
from pcbench.core.problem import LCP
from pcbench.core.sets import Box
from pcbench.core.view import ProblemView

Backend: TypeAlias = Literal["auto", "numpy", "compiled"]

# The choice depends on the problem alone, never on what is already loaded, so that a record is
# the same in every process.
SMALLEST_FOR_CONTRACTION = 2000
SMALLEST_FOR_SWEEPS = 50  # in NumPy a sweep is a Python loop over the rows


def contraction_kernels(problem: ProblemView, backend: Backend) -> Any:
    """The module that runs the projection-type methods, or None for the NumPy version."""
    source = problem.source
    possible = isinstance(source, LCP) and isinstance(source.domain, Box)
    if backend == "compiled" and not possible:
        raise Unsupported("has a compiled path only for a linear problem on a box")
    pays = (
        possible
        and problem.n >= SMALLEST_FOR_CONTRACTION
        and sparse.issparse(problem.M)
        and problem.monitor.measure.weights is not None  # or the judge would redo every product
    )
    return _loaded("contraction", backend, pays)


def sweep_kernels(problem: ProblemView, backend: Backend) -> Any:
    """The module that runs projected SOR, or None for the NumPy version."""
    return _loaded("sweeps", backend, problem.n >= SMALLEST_FOR_SWEEPS)


def _loaded(name: str, backend: Backend, pays: bool) -> Any:
    if backend == "numpy" or (backend == "auto" and not pays):
        return None
    with untimed():
        return import_module(f"{__name__}.{name}")
