from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import pcbench
from tests.helpers import iterates, monotone_matrix, planted

seeds = st.integers(0, 10**6)


def random_problem(seed, **kind):
    rng = np.random.default_rng(seed)
    return planted(rng, monotone_matrix(rng, 6, **kind))


def merit(problem, x):
    y = problem.F(x)
    return np.linalg.norm(np.sqrt(x**2 + y**2) - x - y)


@given(seed=seeds, delta=st.sampled_from([0.5, 1, 2]), beta=st.sampled_from([0.2, 0.5]))
def test_the_merit_falls_at_every_step(seed, delta, beta):
    problem = random_problem(seed)
    merits = [merit(problem, x) for x in iterates(problem, "zhang", 25, delta=delta, beta=beta)]
    assert len(merits) > 3
    assert all(new < old for old, new in pairwise(merits))


@pytest.mark.parametrize("delta", [1, 2])
@pytest.mark.parametrize("seed", range(10))
def test_local_convergence_has_order_1_plus_half_delta(seed, delta):
    problem = random_problem(seed, definite=True)
    errors = np.array([problem.error(x) for x in iterates(problem, "zhang", 2000, delta=delta)])
    assert errors[-1] < 1e-8
    assert np.sum((errors < 1e-3) & (errors > 1e-9)) <= 4  # a linear rate of 0.1 would need 6


def test_sparse_and_dense_take_the_same_steps():
    problem = random_problem(0)
    twin = pcbench.LCP(sparse.csr_array(problem.M), problem.q, start=problem.start_point())
    assert np.allclose(iterates(problem, "zhang", 8), iterates(twin, "zhang", 8))


def test_delta_2_gives_the_printed_count_on_lcp4():
    assert len(iterates(pcbench.load_problem("lcp4"), "zhang", 200, delta=2.0)) == 35


def test_a_vanishing_step_at_a_non_solution_is_stalled():
    result = pcbench.solve(pcbench.LCP([[-1]], [-1]), "zhang")
    assert result.status == "stalled"
