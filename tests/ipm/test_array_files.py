"""SeDuMi's .mat files, and an LCP from .mat or .npz."""

import gzip
import io
import random
import struct
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

from kernelcheck.ipm.files import source
from kernelcheck.ipm.files.load import load_problem
from kernelcheck.support.errors import InputError

A = np.arange(26.0).reshape(2, 13)
K = {"f": 1, "l": 2, "q": [3], "r": [3], "s": [2]}
CONIC = {"A": A, "b": [1, 2], "c": np.arange(13), "K": K}
M = np.array([[2.0, 1], [0, 2]])
LCP = {"M": M, "q": [-1, -2]}


def mat(variables, **options):
    savemat(buffer := io.BytesIO(), {k: v for k, v in variables.items() if v is not None}, **options)
    return buffer.getvalue()


def npz(variables, save=np.savez_compressed):
    save(buffer := io.BytesIO(), **variables)
    return buffer.getvalue()


def parts(matrix, prefix=""):
    sparse.save_npz(buffer := io.BytesIO(), matrix)
    return {prefix + name: value for name, value in np.load(io.BytesIO(buffer.getvalue())).items()}


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        (tmp_path / "data.bin").write_bytes(content)
        return load_problem(tmp_path / "data.bin", **options)

    return load


@pytest.mark.parametrize(
    "content",
    [
        mat(CONIC),
        gzip.compress(mat(CONIC, do_compression=True, oned_as="column")),
        mat(CONIC | {"A": sparse.csc_array(A.T), "b": sparse.csc_array([[1, 2]]), "text": "more"}),
        mat(CONIC | {"A": None, "At": A.T.astype(np.uint8), "K": K | {"q": [0, 3], "xcomplex": [], "e": 0}}),
        mat({"model": {"A": A, "b": [1, 2], "C": np.arange(13), "K": K, "pars": {"eps": 1e-9}}}),
    ],
    ids=["plain", "compressed", "transposed", "At", "struct"],
)
def test_sedumi(load, content):
    p = load(content)
    assert (p.A.toarray().tolist(), p.b.tolist(), p.c.tolist()) == (A.tolist(), [1, 2], list(range(13)))
    assert (p.free, p.nonnegative, p.second_order, p.rotated, p.semidefinite) == (1, 2, (3,), (3,), (2,))
    assert (p.name, p.notes) == ("data", ())


def test_zero_stands_for_a_vector_and_a_square_a_is_noted(load):
    assert load(mat(CONIC | {"c": 0, "b": []})).c.tolist() == [0] * 13
    square = {"b": [1, 2], "c": [1, 1], "K": {"l": 2}}
    assert load(mat(square | {"At": M})).A.toarray().tolist() == M.T.tolist()
    problem = load(mat(square | {"A": M}))
    assert problem.A.toarray().tolist() == M.T.tolist() and "A is square" in problem.notes[0]


def test_sizes_stored_as_bytes_do_not_overflow(load):
    cone = {"s": np.array([20], dtype=np.uint8)}
    assert load(mat({"A": np.ones((1, 400)), "b": 1, "c": 0, "K": cone})).semidefinite == (20,)


@pytest.mark.parametrize(
    "content",
    [
        mat(LCP),
        mat(LCP | {"M": sparse.csc_array(M)}),
        npz(LCP),
        gzip.compress(npz(LCP, np.savez)),
        *(
            npz(parts(form(M)) | {"q": LCP["q"]})
            for form in (sparse.csr_array, sparse.csc_array, sparse.coo_array)
        ),
        npz(parts(sparse.csr_array(M), "M_") | {"q": LCP["q"]}),
    ],
    ids=range(8),
)
def test_lcp(load, content):
    problem = load(content)
    assert (problem.M.toarray().tolist(), problem.q.tolist(), problem.handicap) == (M.tolist(), [-1, -2], 0)


def test_the_handicap_and_the_start_of_an_lcp(load):
    content = npz(LCP | {"handicap": 0.5, "x0": [2, 2]})
    assert (load(content).handicap, load(content).start.x.tolist()) == (0.5, [2, 2])
    assert load(content, handicap=3).handicap == 3
    with pytest.raises(InputError, match="handicap must be a number from 0"):
        load(content, handicap=-1)
    problem = load(npz(LCP | {"x0": [1, 1]}))
    assert problem.start is None and "not strictly feasible" in problem.notes[0]


REFUSALS = {
    "variable c is missing.* holds 'A', 'b', 'K'": mat(CONIC | {"c": None}),
    "variable K is missing": mat(CONIC | {"K": None}),
    "variable q is missing": npz({"M": M}),
    "K must be a struct": mat(CONIC | {"K": 13}),
    "K.q takes whole numbers of at least 0, but has 2.5": mat(CONIC | {"K": K | {"q": 2.5}}),
    "A is 2 by 13, but the cones of K have 10 .* 'e' of K": mat(CONIC | {"K": K | {"q": [], "e": 1}}),
    "b has shape .3,., but needs 2": mat(CONIC | {"b": [1, 2, 3]}),
    "b must be a vector": mat(CONIC | {"b": M}),
    "b must hold numbers, but is text": mat(CONIC | {"b": "12"}),
    r"b\[1\] is nan": mat(CONIC | {"b": [1, np.nan]}),
    "A has complex entries": mat(CONIC | {"A": sparse.csc_array(A * 1j)}),
    "K.scomplex asks for complex": mat(CONIC | {"K": K | {"scomplex": 1}}),
    "the limit is": mat(CONIC | {"A": None, "At": sparse.csc_array((10**9, 2)), "K": {"l": 10**9}}),
    "holds both": mat(CONIC | LCP),
    "SDPT3": mat({"blk": 1, "At": 1, "C": 1, "b": 1}),
    "MATLAB 7.3 .* save.'-v7'": b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(384) + b"\x89HDF",
    "Octave's own format": b"# Created by Octave 7.3.0\n# name: A\n",
    "M must be square": npz(LCP | {"M": A}),
    "q has shape .1,., but needs 2": npz(LCP | {"q": [1]}),
    r"M\[0, 0\] is inf": npz(LCP | {"M": M + np.inf}),
    "indices of the sparse matrix M": npz(parts(sparse.csr_array(M)) | {"q": [1, 1], "indices": [0, 1, 99]}),
    "lacks its part 'shape'": npz({"M_data": [1], "q": [1]}),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_refusals_name_the_cause(load, message):
    with pytest.raises(InputError, match=f"data.bin: .*{message}"):
        load(REFUSALS[message])


def test_a_pickle_is_never_run(load, tmp_path):
    class Trap:
        def __reduce__(self):
            return Path.touch, (tmp_path / "ran",)

    trap = np.array([Trap()], dtype=object)
    with pytest.raises(InputError, match="M is a pickled Python object"):
        load(npz(LCP | {"M": trap}))
    assert load(npz(LCP | {"other": trap})).n == 2
    assert not (tmp_path / "ran").exists()


def test_the_limit_holds_for_compression_inside_the_file(load, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 5000)
    large = {"M": np.zeros((100, 100)), "q": np.zeros(100)}
    for content in (mat(large, do_compression=True), npz(large)):
        assert len(content) < 5000
        with pytest.raises(InputError, match="past the limit of 5,000 bytes"):
            load(content)


def test_damaged_files_are_refused_and_never_crash_scipy(load):
    whole = mat(CONIC | {"A": sparse.csc_array(A)})
    doubles = struct.pack("<II", 9, 8 * 25)
    assert doubles in whole
    with pytest.raises(InputError, match="truncated or damaged"):
        load(whole.replace(doubles, struct.pack("<II", 200, 8 * 25)))  # a type that does not exist
    rng = random.Random(0)
    for content in (whole, mat(CONIC, do_compression=True), npz(LCP)):
        for size in range(0, len(content) - 8, 13):
            with pytest.raises(InputError):
                load(content[:size])
        for _ in range(200):
            damaged = bytearray(content)
            damaged[rng.randrange(len(content))] = rng.choice([0, 1, 8, 14, 127, 255])
            with suppress(InputError):
                load(damaged)
