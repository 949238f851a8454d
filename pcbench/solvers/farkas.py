"""Sharpen a rough direction of infeasibility until the judge's check can accept it."""

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import lsmr

from pcbench.core.arrays import Matrix, Vector, norm_inf
from pcbench.core.certificate import Certificate, admissible, checked_direction
from pcbench.core.problem import LCP

NEGLIGIBLE = (1e-9, 1e-6, 1e-3)  # shares of the largest entry that are tried as "really zero"
ROUNDS = 6
_LARGEST_DENSE = 2_000_000


def certify(problem: LCP, rough: Vector) -> Certificate | None:
    """A certificate that passes the check, or None."""
    rough = admissible(problem, rough)
    if not 0 < norm_inf(rough) < np.inf:
        return None
    M = sparse.csr_array(problem.matrix())
    for negligible in NEGLIGIBLE:
        d = np.where(abs(rough) > negligible * norm_inf(rough), rough / norm_inf(rough), 0.0)
        pinned = np.zeros(problem.n, dtype=bool)
        for _ in range(ROUNDS):
            if checked_direction(problem, Certificate(d)) is not None:
                return Certificate(d)
            slope = M.T @ d
            best = np.where(slope > 0, problem.upper, problem.lower)
            endless = np.isinf(best)
            if slope @ np.where(endless, 0.0, best) + problem.q @ d >= 0:
                break
            # Mᵀd must not point where the box is endless: make those entries exactly zero.
            pinned |= endless & (slope != 0)
            support = np.flatnonzero(d)
            d[support] = _nearest_null_vector(M[support][:, pinned].T, d[support])
            d = admissible(problem, np.where(abs(d) > 1e-11, d, 0.0))
            if norm_inf(d) < 0.1:
                break
    return None


def _nearest_null_vector(A: Matrix, v: Vector) -> Vector:
    if not A.shape[0]:
        return v
    # In relative changes, with rows of equal weight, as the check measures them.
    B = A @ sparse.diags_array(v)
    sizes = abs(B).sum(axis=1)
    B = sparse.diags_array(1 / np.where(sizes > 0, sizes, 1.0)) @ B
    kept = np.ones(len(v))
    for _ in range(2):
        if B.shape[0] * B.shape[1] <= _LARGEST_DENSE:
            kept -= linalg.lstsq(B.toarray(), B @ kept, cond=1e-12, lapack_driver="gelsy")[0]
        else:
            kept -= lsmr(B, B @ kept, atol=1e-14, btol=1e-14, maxiter=2000)[0]
    return v * kept
