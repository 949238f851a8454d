import numpy as np
from scipy import sparse

from pcbench.solvers import linear_algebra


def test_superlu_never_sees_a_matrix_whose_pattern_is_singular(monkeypatch):
    assert linear_algebra.factor(sparse.csr_array([[0.0, 2], [4, 0]]))(np.ones(2))[0] == 0.25
    monkeypatch.delattr(linear_algebra, "splu")
    assert linear_algebra.factor(sparse.csr_array([[1.0, 1, 1], [1, 0, 0], [1, 0, 0]])) is None
