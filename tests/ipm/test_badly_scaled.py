"""LPs whose entries span twelve orders of magnitude, and whose answer is known by construction."""

import numpy as np
import pytest

from kernelcheck.ipm.problems import lo_problem


def entries(rng, *shape):
    return rng.integers(-9, 10, shape) * 10.0 ** rng.integers(-7, 5, shape) * (rng.random(shape) < 0.7)


def with_null_vector(rng, m, n):
    """A matrix and a d ≥ 0 with Ad = 0. Each row is balanced by a column of its own."""
    A, d = entries(rng, m, n), np.abs(entries(rng, n))
    d[0] = 1
    own = np.abs(entries(rng, m)) + 1e-7
    return np.hstack([A, np.diag(-np.sign(A @ d) * own)]), np.r_[d, np.abs(A @ d) / own]


def unbounded(seed):
    rng = np.random.default_rng(seed)
    A, d = with_null_vector(rng, rng.integers(1, 6), rng.integers(2, 6))
    c = entries(rng, len(d)) * (seed % 2)
    c[0] = -2 * np.abs(c[1:]) @ d[1:] - 10.0 ** rng.integers(-3, 4)
    lower = np.where(rng.random(len(d)) < 0.3, -np.inf, 0)
    return lo_problem(c, A, A @ rng.integers(4, size=len(d)), lower=lower)


def infeasible(seed):
    """The dual of an unbounded problem."""
    dual = unbounded(seed)
    low = np.where(np.isinf(dual.lower), dual.c, -np.inf)
    return lo_problem(-dual.row_lower, dual.A.T, row_lower=low, row_upper=dual.c, lower=-np.inf)


@pytest.mark.parametrize("make", [unbounded, infeasible])
def test_what_has_no_optimum_is_never_optimal(search, make):
    statuses = [search(make(seed)).status for seed in range(100)]
    assert "optimal" not in statuses
    assert sum(status.endswith("infeasible") for status in statuses) >= 95


def test_a_loose_tolerance_does_not_make_it_optimal(search):
    assert all(search(unbounded(seed), epsilon=1e-3).status != "optimal" for seed in range(30))
