"""The sparse factorisations, and the count of their fill, against dense ones."""

import numpy as np
import pytest
from scipy import sparse

from kernelcheck.ipm.files.load import load_problem
from kernelcheck.ipm.newton import symbolic
from kernelcheck.ipm.newton.fronts import Multifrontal, plan
from kernelcheck.ipm.newton.symbolic import eliminate, envelope_work, minimum_degree
from kernelcheck.support.errors import InputError


def gram(m, per_column, seed):
    B = sparse.random_array((m, m), density=per_column / m, rng=np.random.default_rng(seed), format="csc")
    return B, (B @ B.T + sparse.eye_array(m)).toarray()


@pytest.mark.parametrize("per_column", [0, 0.7, 2, 4])
def test_the_counts_are_those_of_the_factor(per_column):
    B, M = gram(120, per_column, 0)
    row, column = np.nonzero(np.triu(M))
    elimination = eliminate(row, column, minimum_degree(B))
    order = np.argsort(elimination.place)
    below = np.count_nonzero(np.linalg.cholesky(M[order][:, order]), axis=0) - 1
    assert (elimination.below == below).all()
    assert eliminate(row, column, np.arange(120)).work <= envelope_work(row, column, 120)


@pytest.mark.parametrize("negative", [0, 4])
def test_fronts_solve_a_quasi_definite_system(negative):
    (B, M), rng = gram(1200, 3, 1), np.random.default_rng(0)
    U = rng.random((1200, negative)) * (rng.random((1200, negative)) < 0.2)
    M = np.block([[M, U], [U.T, -np.eye(negative)]])
    row, column = np.nonzero(np.triu(M))
    elimination = eliminate(row, column, np.r_[minimum_degree(B), 1200 : len(M)])
    front, _ = plan(elimination)
    assert front.max() > 5
    factor, r = Multifrontal(row, column, front[elimination.place], 1200), rng.random(len(M))
    factor.factor(M[row, column])
    assert M @ factor.solve(r) == pytest.approx(r, abs=1e-9)


def test_too_much_fill_is_refused_before_it_is_computed(search, monkeypatch):
    monkeypatch.setattr(symbolic, "available_memory", lambda: 5e6)
    with pytest.raises(InputError, match=r"factor of the Newton system would have .* entries"):
        search(load_problem("example:random-lp:6000"))
    assert search(load_problem("example:banded-lp:6000")).status == "optimal"
