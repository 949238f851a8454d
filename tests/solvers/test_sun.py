from itertools import count, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pcbench
from pcbench import load_problem
from tests.helpers import iterates, planted, planted_on_box

seeds = st.integers(0, 10**6)
SIZES = (10, 50, 100, 200, 500)


def passes(problem, solver, tol, rule):
    result = pcbench.solve(problem, solver, tol, rule=rule)
    assert result.status == "solved"
    return result.iterations + 1, result.inner_iterations


@pytest.mark.parametrize(("solver", "at_200"), [("sun-b", 23), ("sun-d", 21)])
def test_the_22_counts_of_80_digit_arithmetic(solver, at_200):
    first = [passes(load_problem("ahn", n=n), solver, 1e-14, "phi-per-n") for n in SIZES]
    second = [passes(load_problem("harker-pang", n=n), solver, 1e-16, "phi-per-n") for n in SIZES]
    assert first == [(12, 1), (13, 1), (13, 1), (12, 1), (12, 1)]
    assert second == [(12, 0), (17, 0), (20, 0), (at_200, 0), (29, 0)]
    assert passes(load_problem("kojima-shindo"), solver, 1e-16, "phi") == (60, 0)


def test_random_ties_follow_the_seed():
    def outcome(seed):
        result = pcbench.solve(load_problem("ahn"), "sun-d", ties="random", seed=seed)
        return result.iterations, result.inner_iterations

    assert outcome(1) == outcome(1)
    assert len({outcome(seed) for seed in range(10)}) > 3
    assert pcbench.solve(load_problem("ahn"), "sun-d", ties="float").status == "solved"


def nonlinear(seed):
    """A monotone linear map plus an increasing one that vanishes at the same solution."""
    linear = planted_on_box(seed)
    (star,) = linear.solutions

    def F(x):
        return linear.F(x) + np.arctan(x) - np.arctan(star)

    return pcbench.NCP(F, 8, None, linear.lower, linear.upper, start=linear.start_point()), star


def step_of_C(problem, x, eta=0.5):
    """η(x), ρ and ψ, straight from (2.4), (2.8), (3.5) and (3.6)."""

    def at(beta):
        e = x - problem.project(x - beta * problem.F(x))
        return e, problem.F(x) - problem.F(x - e)

    e, change = at(1)
    t = change @ e
    eta_x = max(eta, 1 - t / (e @ e)) if t > 0 else 1
    s = (1 - eta_x) * (e @ e) / t if t > 0 else 1
    for m in count():
        beta = s * 0.5**m
        e, change = at(beta)
        if change @ e <= (1 - eta_x) * (e @ e) / beta * (1 + 1e-12) + 1e-18:
            return eta_x, eta_x * beta * (e @ e) / sum((e - beta * change) ** 2), e @ e / beta


@pytest.mark.parametrize("solver", ["sun-c", "sun-d"])
@given(seed=seeds, gamma=st.sampled_from([0.5, 1, 1.95]))
def test_C_and_D_contract_by_3_12(solver, seed, gamma):
    problem, star = nonlinear(seed)
    steps = iterates(problem, solver, 8, gamma=gamma)
    assert len(steps) == 9
    for x, new in pairwise(steps):
        gain = gamma * (2 - gamma) * np.prod(step_of_C(problem, x))
        assert sum((new - star) ** 2) <= sum((x - star) ** 2) - gain + 1e-9


@pytest.mark.parametrize("solver", ["sun-a", "sun-b"])
@given(seed=seeds, s=st.sampled_from([0.3, 2.0, "adaptive"]))
def test_A_and_B_come_closer_at_every_step(solver, seed, s):
    problem, star = nonlinear(seed)
    errors = [np.linalg.norm(x - star) for x in iterates(problem, solver, 8, s=s)]
    assert len(errors) == 9
    assert all(new < old for old, new in pairwise(errors))


@given(seed=seeds)
def test_remark_2_on_a_skew_symmetric_matrix(seed):
    rng = np.random.default_rng(seed)
    D = np.triu(rng.standard_normal((6, 6)), 1)
    problem = planted(rng, D - D.T)
    for x, new in pairwise(iterates(problem, "sun-c", 8, gamma=1.0)):
        e = x - problem.project(x - problem.F(x))  # β = 1
        rho = e @ e / (e @ e + sum((problem.M.T @ e) ** 2))  # (3.9)
        assert new == pytest.approx(problem.project(x - rho * problem.F(x - e)), abs=1e-9)
    assert pcbench.solve(problem, "sun-c", max_iterations=50).inner_iterations == 0


@pytest.mark.parametrize("solver", ["sun-a", "sun-b", "sun-c", "sun-d", "tseng", "newton-fb"])
@pytest.mark.parametrize("elsewhere", [1.0, np.nan])
def test_line_searches_end_where_no_step_is_acceptable(solver, elsewhere):
    jump = pcbench.NCP(lambda x: np.where(x == 0, -1.0, elsewhere), 1)
    assert pcbench.solve(jump, solver, 0, max_iterations=5).status in ("stalled", "max_iterations")
