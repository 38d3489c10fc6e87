"""Bad data, starts and examples are refused with their cause and place."""

import numpy as np
import pytest
from scipy import sparse

from kernelcheck.ipm.files.load import load_problem
from kernelcheck.ipm.problems import Start, cqsdo_problem, lo_problem, sdo_problem
from kernelcheck.support.errors import InputError

EYE = np.eye(2)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: lo_problem([1], [[1, 1]], [1]), r"c has shape \(1,\), but needs 2"),
        (lambda: lo_problem([1, 1], [[1, 1]], [1, 2]), "b has shape"),
        (lambda: lo_problem([1, np.nan], [[1, 1]], [1]), r"c\[1\] is nan"),
        (lambda: lo_problem([1, 1], sparse.csc_matrix([[1, np.inf]]), [1]), r"A\[0, 1\] is inf"),
        (lambda: lo_problem([1, 1], [[1, 1j]], [1]), "A is not a rectangular array of real"),
        (lambda: lo_problem([1, 1], [[1, 1], [1]], [1]), "A is not a rectangular"),
        (lambda: lo_problem([1, 1], [1, 1], [1]), "A must be a matrix"),
        (lambda: lo_problem([1, 1], [[1, 1]]), "Give b"),
        (lambda: lo_problem([1, 1], [[1, 1]], [1], row_upper=2), "not both"),
        (lambda: lo_problem([1, 1], [[1, 1]], [1], upper=[1, -1]), r"lower\[1\] = 0 is above upper\[1\]"),
        (lambda: lo_problem([1, 1], [[1, 1]], [1], upper=np.nan), r"upper\[0\] is nan"),
        (lambda: lo_problem([1], sparse.coo_array((1, 10**8)), [1]), "the limit is"),
        (lambda: sdo_problem([[1, 2], [0, 1]], [EYE], [1]), "C is not symmetric"),
        (lambda: sdo_problem([[1, 2], [0]], [EYE], [1]), "C is not a rectangular"),
        (lambda: sdo_problem(np.ones((2, 3)), [EYE], [1]), "C has a block of shape"),
        (lambda: sdo_problem(EYE, [EYE, np.eye(3)], [1, 1]), r"A\[1\] has shape \(3, 3\)"),
        (lambda: sdo_problem([EYE, EYE], [EYE], [1]), r"A\[0\] has 1 block"),
        (lambda: sdo_problem(EYE, [EYE * np.nan], [1]), r"A\[0\]\[0, 0\] is nan"),
        (lambda: sdo_problem(EYE, None, [1]), "A must be a list"),
        (lambda: sdo_problem(sparse.eye_array(10**5), [], []), "the limit is"),
        (lambda: cqsdo_problem(EYE, [EYE], [1], [np.diag([1, -1])]), "not convex"),
        (lambda: cqsdo_problem(EYE, [EYE], [1], [np.diag([1, -1]), EYE / 2]), "not convex"),
        (lambda: cqsdo_problem(EYE, [EYE], [1], [[[1, 1], [0, 1]]]), "not self-adjoint"),
        (lambda: cqsdo_problem(EYE, [EYE], [1], [EYE, np.eye(3)]), r"H\[1\] is 3 by 3"),
        (lambda: cqsdo_problem(EYE, [EYE], [1], [[1, 1], [0]]), r"H\[0\] is not a rectangular"),
        (lambda: cqsdo_problem([EYE, EYE], [], [], [EYE]), "one square block"),
    ],
)
def test_bad_data(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_the_callers_arrays_are_copied():
    c, A = np.ones(2), sparse.csr_array([[1.0, 1]])
    problem = lo_problem(c, A, [1])
    c[0] = A.data[0] = 7
    assert problem.c[0] == problem.A[0, 0] == 1


@pytest.mark.parametrize(
    ("name", "start", "message"),
    [
        ("box-lp:2", Start([1, 2], [-2]), "x misses constraint 0 by 1"),
        ("box-lp:2", Start([0, 2], [-2]), "x has the entry 0"),
        ("box-lp:2", Start([1, 1], [0]), "slack s has the entry -1"),
        ("box-lp:2", Start([1, 1], [-2], [1, 1]), "s misses the dual constraint by 1"),
        ("box-lp:2", Start([1, 1, 1], [-2]), "start.x has shape"),
        ("box-lp:2", ([1, 1], [-2]), r"Start\(x, y\), not a tuple"),
        ("ncm3", Start(2 * np.ones((3, 3)) - np.eye(3), [-9] * 3), "x has the eigenvalue -1"),
    ],
)
def test_bad_starts(search, name, start, message):
    with pytest.raises(InputError, match=message):
        search(load_problem(f"example:{name}"), start=start)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("example:sdp6", "Choose from example:sdp5"),
        ("example:sdp5:2", "write example:sdp5"),
        ("example:box-lp", "write example:box-lp:N"),
        ("example:box-lp:-4", "whole numbers"),
        ("example:box-lp:7", "must be even"),
        ("example:box-lp:99999999999", "must be from 2 to"),
        ("example:ncm:1000", "the limit for CQSDO"),
        ("model.lp", "an .mps or .dat-s file"),
        ("absent.mps", "No such file"),
    ],
)
def test_bad_names(text, message):
    with pytest.raises(InputError, match=message):
        load_problem(text)


@pytest.mark.parametrize("name", ["random-lp", "banded-lp", "random-sdp", "random-cqsdp", "ncm"])
def test_generators_follow_their_seed(name):
    plain, zero, one = (load_problem(f"example:{name}:6{seed}") for seed in ("", ":0", ":1"))
    assert plain.n == 6
    assert np.array_equal(plain.c, zero.c) and not np.array_equal(plain.c, one.c)
