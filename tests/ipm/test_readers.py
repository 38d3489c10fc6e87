"""MPS and SDPA files: what they mean, how editors save them, and what is refused."""

import bz2
import gzip
import io
import lzma
import zipfile
from math import inf

import numpy as np
import pytest

from kernelcheck.ipm.files import lines, source
from kernelcheck.ipm.files.load import load_problem
from kernelcheck.support.errors import InputError

SAMPLES = ["free.mps", "fixed.mps", "blocks.dat-s"]


def zipped(content, names=("inner.txt",)):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, content)
    return buffer.getvalue()


PACKERS = [bytes, gzip.compress, bz2.compress, lzma.compress, zipped]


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
        ("free.mps", "ENDATA", "SOS\nQUADOBJ\nENDATA\nNAME next\nROWS\nQUADOBJ\n up up 1"),
        ("free.mps", "OBJSENSE\n    MAX", "* SENSE: Maximize"),
        ("free.mps", "OBJSENSE\n    MAX", "*SENSE:Minimize\nOBJSENSE\nMAX $ profit"),
        ("free.mps", "RANGES", "RANGES $ two of them\n $ most are wide\n#so"),
        ("free.mps", " G least", " G least $at least one"),
        ("free.mps", " up least 1", " up $least\n       least 1 $the same column"),
        ("free.mps", " rhs below 2", " rhs below 2 $above 3\n other below 9\n above 9"),
        ("free.mps", " FR box free", " FR box free $0"),
        ("free.mps", "ENDATA", " UP other up 1\n FR other new\nENDATA"),
        ("blocks.dat-s", "2 = mDIM", "2 3 4"),
        ("blocks.dat-s", "2 = mDIM", "2variables"),
        ("blocks.dat-s", "(2, -2)", "2 -2 (2 blocks)"),
        ("blocks.dat-s", "{1.0, 1.0}", "[1; 1] % 2 costs"),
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
        ("free.mps", "rhs below 2", "rhs above 2", "line 26: RHS gives the row 'above' twice"),
        ("free.mps", "rhs below 2", "rhs below 1e30", "line 26: The right-hand side of 'below'"),
        ("free.mps", "RANGES", "RANGE", "line 27: There is no section 'RANGE'"),
        ("free.mps", "PL box plus", "BV box plus", "line 36: The bound BV makes an integer"),
        ("free.mps", "PL box plus", "PL box", "line 36: The bound PL of the set 'box' names no column"),
        ("free.mps", "PL box plus", "UP box 4", "line 36: The bound UP of the set 'box' names no column"),
        ("free.mps", " N profit", " N profit 2 1 0 0", "line 6: The file has several objectives"),
        ("free.mps", "up least 1", "least 1", "line 15: Expected a column and"),
        ("free.mps", "ENDATA", "QCMATRIX most\n up up 1", "line 39: .* quadratic constraints"),
        ("free.mps", "ENDATA", "QSECTION most\n up up 1", "line 39: .* quadratic constraints"),
        ("free.mps", "ENDATA", "CSECTION k 0 QUAD\n up", "line 39: .* gives cones"),
        ("free.mps", "ENDATA", "ENDATA\nSOS\n S1 s", "line 40: .* special ordered sets"),
        ("free.mps", "PL box plus", "LO box up 5", "line 36: No value of 'up'"),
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
    for content in (pack(whole) for pack in PACKERS):
        for size in range(0, len(content), 3):
            (tmp_path / "cut.mps").write_bytes(content[:size])
            with pytest.raises(InputError, match="cut.mps"):
                load_problem(tmp_path / "cut.mps")


@pytest.mark.parametrize("limit", ["MAX_LINES", "MAX_LINE_LENGTH"])
def test_limits(data, monkeypatch, limit):
    monkeypatch.setattr(lines, limit, 20)
    with pytest.raises(InputError, match="past the limit of 20 "):
        load_problem(data / "free.mps")


def test_a_folder_is_no_file(tmp_path):
    (tmp_path / "a.mps").mkdir()
    with pytest.raises(InputError, match="is not a file"):
        load_problem(tmp_path / "a.mps")


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("pack", PACKERS)
def test_the_content_shows_the_format_and_the_limit_holds(data, tmp_path, monkeypatch, name, pack):
    whole = (data / name).read_bytes()
    for other in ("model.txt", "model", "model.mps.gz", "model.dat-s", "model.mat"):
        (tmp_path / other).write_bytes(pack(whole))
        problem = load_problem(tmp_path / other)
        assert (problem.name, contents(problem)) == ("model", contents(load_problem(data / name)))
    monkeypatch.setattr(source, "MAX_BYTES", 5000)
    (tmp_path / "large").write_bytes(pack(whole + b"\n" * 5000))
    with pytest.raises(InputError, match="past the limit of 5,000 bytes"):
        load_problem(tmp_path / "large")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"* only this\n", "empty"),
        (b"\\ a comment\nMaximize\n obj: x\nEnd", "line 2: This looks like the LP format"),
        (b"x,y\n1,2", "line 1: No known format begins with 'x,y'"),
        (b"\x28\xb5\x2f\xfd....", "packed with zstd"),
        (gzip.compress(bz2.compress(b"NAME")), "packed with bzip2 as well"),
        (zipped(b"NAME", ["a", "b"]), "holds 2 files"),
        (b"BZh9 but no more", "bzip2 data is truncated or damaged"),
    ],
    ids=range(7),  # an archive holds its time, and every worker must collect the same names
)
def test_other_files_are_named_for_what_they_are(tmp_path, content, message):
    (tmp_path / "model.txt").write_bytes(content)
    with pytest.raises(InputError, match=message):
        load_problem(tmp_path / "model.txt")


@pytest.mark.parametrize(
    ("old", "new", "note"),
    [
        ("NAME", "NAME", "constant is 10: minus its row's RHS"),
        ("NAME", "NAME", "Other N rows are left out: 'unused'"),
        ("NAME", "NAME", "makes the lower bound -∞, where some programs keep 0: 'negative'"),
        ("NAME", "*SENSE:Minimize\nNAME", "maximised, as OBJSENSE says"),
        ("OBJSENSE\n    MAX", "*SENSE:Maximize", "maximised, as the comment"),
        ("OBJSENSE\n    MAX", "* We maximize the profit", "minimised, as there is no OBJSENSE"),
        ("ENDATA", " UP tight up 1\nENDATA", "Under BOUNDS, the first set is read, 'box'. Left out: 'tight'"),
        ("BOUNDS", " wide most 9\nBOUNDS", "Under RANGES, the first set is read, 'span'"),
        ("ENDATA", " UP box idle 1\nENDATA", "only under BOUNDS have no entries: 'idle'"),
    ],
)
def test_a_doubtful_reading_is_noted(edited, old, new, note):
    assert note in " ".join(edited("free.mps", old, new).notes)


def test_the_user_chooses_the_sense_and_the_sign_of_the_constant(data, search):
    path = data / "written/glpk-constant.mps"
    result = search(load_problem(path, constant="plus"))
    assert result.objective == pytest.approx(8)
    assert result.notes == ("The objective's constant is 7: its row's RHS, as GLPK reads it.",)
    assert search(load_problem(path, constant="plus", sense="max")).objective == pytest.approx(15)
    assert not load_problem(data / "free.mps", sense="min").maximize
    for options in ({"sense": "up"}, {"constant": 1}, {"handicap": 1}):
        with pytest.raises(InputError, match=next(iter(options))):
            load_problem(path, **options)
    with pytest.raises(InputError, match="sense is for MPS"):
        load_problem(data / "blocks.dat-s", sense="max")


@pytest.fixture
def typed(tmp_path):
    def typed(text, name="typed.txt"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return load_problem(tmp_path / name)

    return typed


QP = "ROWS\n N cost\nCOLUMNS\n x cost 1\n y cost 1\n{}\nENDATA\n"


@pytest.mark.parametrize(
    "section",
    [
        "QUADOBJ\n x x 2\n x y -1\n y y 4",
        "QUADOBJ\n y x -1 y 4\n x x 2",
        "QUADOBJ\n x x 2\n x y -1\n y x -1\n y y 4",
        "QMATRIX\n x x 2\n x y -1\n y x -1\n y y 4",
        "QSECTION cost\n x x 2\n y x -1\n y y 4",
        "ENDATA\nNAME second part\nQUADOBJ\n x x 2\n x y -1\n y y 4",
    ],
)
def test_every_way_to_give_q(typed, section):
    assert typed(QP.format(section)).Q.toarray().tolist() == [[2, -1], [-1, 4]]


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ("QMATRIX\n x x 2\n x y -1\n y y 4", "line 8: The entry of 'x' and 'y' has no equal mirror image"),
        ("QUADOBJ\n x y -1\n y x -2", "line 7: .* differs from its mirror image"),
        ("QUADOBJ\n x x 1\n x x 1", "line 8: .* was given before"),
        ("QUADOBJ\n x x nan", "line 7: 'nan' is not a number"),
        ("QUADOBJ\n x x 1\nQMATRIX", "line 8: .* a second quadratic objective"),
        ("QUADOBJ\n x x 1\n x y 2\n y y 1", "typed.txt: Q is not positive semidefinite"),
    ],
)
def test_a_bad_q_is_refused(typed, section, message):
    with pytest.raises(InputError, match=message):
        typed(QP.format(section))


HEAD = "2\n2\n2 -2\n1 1\n"
DENSE = "{\n{ {0,-1},\n {-1,0} }\n{2,0} }\n{ {{1,0},{0,0}} {1,0} }\n{ {{0,0},{0,1}} {0,1} }\n"


@pytest.mark.parametrize("name", ["model.dat", "model.dat-s", "model.txt"])
@pytest.mark.parametrize("body", [DENSE, "0 -1\n-1 0\n2 0\n1 0 0 0 1 0\n0 0 0 1 0 1"])
def test_dense_sdpa(data, typed, name, body):
    assert contents(typed(HEAD + body, name)) == contents(load_problem(data / "blocks.dat-s"))


def test_dense_rows_of_five_numbers_are_not_taken_for_sparse_entries(typed):
    problem = typed("1\n1\n-5\n1\n1 1 1 1 1\n1 2 3 4 5\n")
    assert (problem.A.toarray().tolist(), "dense format" in problem.notes[0]) == ([[1, 2, 3, 4, 5]], True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + DENSE[:-8], "line 10: .* 18 numbers, but the file ends after 16"),
        (HEAD + DENSE + "1", "line 11: .* there are more"),
        (HEAD + DENSE.replace("{1,0},{0,0}", "{1,3},{0,0}"), "line 9: Matrix 1 is not symmetric"),
        ("2\n1\n2\n1 0\n1 1 1 1 1\n", "Matrix 2 has no entries, so the file is probably truncated"),
        (HEAD, "line 4: .* probably truncated"),
        ("5\n1\n2\n1 0 0 0 0\n1 1 1 1 1\n", "Matrices 2 to 5 have no entries, .* the line `5 1 1 1 0`"),
    ],
)
def test_malformed_sdpa(typed, text, message):
    with pytest.raises(InputError, match=message):
        typed(text)
