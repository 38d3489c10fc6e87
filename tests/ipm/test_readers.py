"""MPS and SDPA files: what they mean, how editors save them, and what is refused."""

import gzip
from math import inf

import numpy as np
import pytest

from kernelcheck.errors import InputError
from kernelcheck.ipm.files import lines
from kernelcheck.ipm.files.load import load_problem

SAMPLES = ["free.mps", "fixed.mps", "blocks.dat-s"]


def contents(problem):
    names = ("c", "b", "row_lower", "row_upper", "lower", "upper", "offset", "maximize")
    return problem.A.toarray().tolist(), [np.asarray(getattr(problem, name, 0)).tolist() for name in names]


@pytest.fixture
def edited(data, tmp_path):
    def edited(name, old, new):
        text = (data / name).read_text(encoding="utf-8")
        assert old in text
        (tmp_path / name).write_text(text.replace(old, new, 1), encoding="utf-8")
        return load_problem(tmp_path / name)

    return edited


def test_free_mps(data, search):
    problem = load_problem(data / "free.mps")
    assert (problem.name, problem.maximize, problem.offset) == ("free", True, 10)
    assert problem.c.tolist() == [1, -2, 3, 1, -1, -1, 1]
    assert problem.row_lower.tolist() == [1, -2, 1, -1, 0]
    assert problem.row_upper.tolist() == [5, 1, 3, 2, 0]
    assert problem.lower.tolist() == [0, -1, 2, -inf, -inf, 0, -inf]
    assert problem.upper.tolist() == [4, inf, 2, inf, inf, inf, -1]
    assert search(problem).objective == pytest.approx(10 + 4 - 2 + 6 + 2 + 6 - 2 - 1)


def test_fixed_mps_with_spaces_in_names_and_blank_sets(data, search):
    assert search(load_problem(data / "fixed.mps")).solution.x == pytest.approx([1.5, 2.5])


def test_sdpa_results_are_those_of_its_own_pair(data, search, edited):
    result = search(load_problem(data / "blocks.dat-s"))
    assert result.objective == pytest.approx(2.5)
    assert result.solution.x == pytest.approx([2, 0.5])
    assert result.solution.s[0] == pytest.approx(np.array([[2, 1], [1, 0.5]]))
    assert search(edited("blocks.dat-s", "1 2 1 1 1.0", "1 2 1 1 -1.0")).status == "primal_infeasible"
    unbounded = search(edited("blocks.dat-s", "{1.0, 1.0}", "{1.0, -1.0}"))
    assert unbounded.status == "dual_infeasible"
    assert unbounded.certificate.ray @ [1, -1] == pytest.approx(-1)


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r", "  \n\n"])
def test_as_editors_save_them(data, tmp_path, name, encoding, end):
    text = "* modèle\n" + (data / name).read_text(encoding="utf-8") + "\x1a"
    path = tmp_path / f"{name.upper()}.GZ"
    path.write_bytes(gzip.compress(text.replace("\n", end).encode(encoding)))
    assert contents(load_problem(path)) == contents(load_problem(data / name))


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("free.mps", "OBJSENSE\n    MAX", "objsense Maximize"),
        ("free.mps", "NAME mixed\n", ""),
        ("free.mps", "ROWS\n N profit", "OBJNAME\n profit\nROWS\n N first\n n profit"),
        ("free.mps", " up least 1", "up\tleast\t+1.0E0 $ a comment"),
        ("free.mps", " rhs below 2", " below 2"),
        ("free.mps", " rhs below 2", " rhs below 2 unused 4"),
        ("free.mps", " FR box free", " FR free 0"),
        ("free.mps", " FR box free", " LO box free -1e30"),
        ("free.mps", " PL box plus", " UP plus Infinity"),
        ("free.mps", "ENDATA", "ENDATA\nanything"),
        ("blocks.dat-s", "0 1 1 2", "0 1 2 1"),
        ("blocks.dat-s", "{1.0, 1.0}", "+1\n1e0"),
        ("blocks.dat-s", "0 2 1 1 2.0", "0,2,1,1,2.0 * a comment"),
    ],
)
def test_other_spellings(data, edited, name, old, new):
    assert contents(edited(name, old, new)) == contents(load_problem(data / name))


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("free.mps", "MAX", "UP", "line 4: OBJSENSE is MIN or MAX"),
        ("free.mps", " G least", " G most", "line 8: The row 'most' is declared twice"),
        ("free.mps", " G least", " X least", "line 8: A row is N, E, L or G"),
        ("free.mps", "up least 1", "up lost 1", "line 15: The row 'lost' is not declared"),
        ("free.mps", "up least 1", "up least nan", "line 15: 'nan' is not a number"),
        ("free.mps", "up least 1", "up least 1_0", "line 15: '1_0' is not a number"),
        ("free.mps", "up least 1", "up least 1,5", "line 15: Expected a number"),
        ("free.mps", "up least 1", "up least 1e999", "line 15: '1e999' must be finite"),
        ("free.mps", "up least 1", "up least", "line 15: Expected a column and"),
        ("free.mps", "up least 1", "up most 1", "line 15: The column 'up' has a second entry"),
        ("free.mps", " low profit", " M 'MARKER' 'INTORG'\n low profit", "line 17: 'low' is an integer"),
        ("free.mps", "rhs below 2", "other below 2", "line 26: RHS has a second set"),
        ("free.mps", "rhs below 2", "rhs above 2", "line 26: RHS gives the row 'above' twice"),
        ("free.mps", "rhs below 2", "rhs below 1e30", "line 26: The right-hand side of 'below'"),
        ("free.mps", "RANGES", "RANGE", "line 27: There is no section 'RANGE'"),
        ("free.mps", "PL box plus", "BV box plus", "line 36: The bound BV makes an integer"),
        ("free.mps", "PL box plus", "PL box pluss", "line 36: The column 'pluss' is not declared"),
        ("free.mps", "PL box plus", "LO box up 5", "line 36: No value of 'up'"),
        ("free.mps", "ENDATA", "QUADOBJ", "line 38: The section QUADOBJ is not supported"),
        ("free.mps", "ENDATA", "", "line 37: .* probably truncated"),
        ("fixed.mps", "2.5", "2.x", "line 13: Expected a number"),
        ("blocks.dat-s", "2 = mDIM", "two", "line 2: Expected the number of variables"),
        ("blocks.dat-s", "2 = mDIM", "2000000000", "line 4: .* the limit for SDO"),
        ("blocks.dat-s", "(2, -2)", "(2, 0)", "line 4: Block 2 has the size 0"),
        ("blocks.dat-s", "(2, -2)", "(2, 1000000)", "line 4: .* the limit is"),
        ("blocks.dat-s", "{1.0, 1.0}", "1", "line 6: Expected 2 numbers for the cost vector"),
        ("blocks.dat-s", "{1.0, 1.0}", "1 1 1", "line 5: Expected 2 number"),
        ("blocks.dat-s", "{1.0, 1.0}", "1 nan", "line 5: 'nan' is not a number"),
        ("blocks.dat-s", "2 = mDIM", "7", "line 6: Expected 7 numbers for the cost vector"),
        ("blocks.dat-s", "0 1 1 2", "3 1 1 2", "line 6: There is no matrix 3"),
        ("blocks.dat-s", "0 1 1 2", "0 3 1 2", "line 6: There is no block 3"),
        ("blocks.dat-s", "0 1 1 2", "0 1 1 3", r"line 6: The entry \(1, 3\) is outside"),
        ("blocks.dat-s", "0 1 1 2", "0 2 1 2", "line 6: Block 2 is diagonal"),
        ("blocks.dat-s", "0 1 1 2", "0 1 1 1.5", "line 6: Expected an index"),
        ("blocks.dat-s", "0 2 1 1 2.0", "0 1 2 1 -1.0", "line 7: This entry, or its mirror image"),
        ("blocks.dat-s", "2 2 2 2 1.0\n", "2 2", "line 11: .* truncated"),
        ("blocks.dat-s", "2 1 2 2 1.0\n2 2 2 2 1.0\n", "", "line 9: Matrix 2 has no entries"),
        ("blocks.dat-s", "2 2 2 2 1.0", "2 2 2 2 1.0\n*INTEGER\n*1", "line 12: There are integer"),
    ],
)
def test_refusals_name_the_line_and_the_cause(edited, name, old, new, message):
    with pytest.raises(InputError, match=f"{name}, {message}"):
        edited(name, old, new)


def test_every_cut_of_an_mps_file_is_refused(data, tmp_path):
    whole = (data / "free.mps").read_bytes().rstrip()
    for content in (whole, gzip.compress(whole)):
        for size in range(0, len(content), 3):
            (tmp_path / "cut.mps").write_bytes(content[:size])
            with pytest.raises(InputError, match="cut.mps"):
                load_problem(tmp_path / "cut.mps")


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_LINES", "MAX_LINE_LENGTH"])
def test_limits(data, monkeypatch, limit):
    monkeypatch.setattr(lines, limit, 20)
    with pytest.raises(InputError, match="past the limit of 20 "):
        load_problem(data / "free.mps")


def test_a_folder_is_no_file(tmp_path):
    (tmp_path / "a.mps").mkdir()
    with pytest.raises(InputError, match="is not a file"):
        load_problem(tmp_path / "a.mps")
