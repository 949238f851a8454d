"""Is a matrix positive semidefinite?"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, splu

from pcbench.core.arrays import Matrix, largest_entry

# Beyond these sizes a factorisation could cost more than the solve that asks.
_LARGEST_DENSE = 3000
_MOST_NONZEROS = 1_000_000


def is_monotone(M: Matrix) -> bool | None:
    """Whether M + Mᵀ is positive semidefinite, up to rounding; None if too costly to tell."""
    if isinstance(M, LinearOperator):
        return None
    size = largest_entry(M)
    if size == 0:
        return True
    symmetric = (M + M.T) / size
    slack = 1e-10
    if (2 * symmetric.diagonal() + slack >= abs(symmetric).sum(axis=1)).all():
        return True
    if symmetric.diagonal().min() < -slack:
        return False
    n = M.shape[0]
    if sparse.issparse(M):
        if M.nnz > _MOST_NONZEROS:
            return None
        return positive_definite_factor(symmetric + slack * sparse.eye_array(n)) is not None
    if n > _LARGEST_DENSE:
        return None
    try:
        np.linalg.cholesky(symmetric + slack * n * np.eye(n))
    except np.linalg.LinAlgError:
        return False
    return True


def nearly_semidefinite(P: Matrix, slack: float) -> bool:
    """Test P scaled to a unit diagonal, so that a huge entry cannot hide a negative one."""
    used = np.flatnonzero(abs(P).sum(axis=1))
    diagonal = P.diagonal()[used]
    if not used.size or diagonal.min() <= 0:
        return not used.size
    scaling = sparse.diags_array(diagonal**-0.5)
    shifted = scaling @ P[used][:, used] @ scaling + slack * sparse.eye_array(used.size)
    if abs(shifted).sum(axis=1).max() <= 2 + slack:  # diagonally dominant
        return True
    return positive_definite_factor(shifted) is not None


def positive_definite_factor(A: Matrix) -> Any:
    """SuperLU factors of a sparse symmetric A, or None unless every diagonal pivot is positive."""
    factors = unpivoted_factor(A)
    if factors is None or not np.array_equal(factors.perm_r, factors.perm_c):
        return None
    return factors if factors.U.diagonal().min() > 0 else None


def unpivoted_factor(A: Matrix) -> Any:
    """SuperLU factors that keep to the diagonal and the sparsest order; None if A is singular."""
    try:
        return splu(
            sparse.csc_array(A),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0.0,
            options={"SymmetricMode": True},
        )
    except RuntimeError:
        return None
