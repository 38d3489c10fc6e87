"""The zip file for Overleaf."""

import io
import zipfile
from dataclasses import replace

import pytest

from kernelcheck import check, load_result, render, verify
from kernelcheck.cli import main
from kernelcheck.report import project
from kernelcheck.report.plots import plots_of
from kernelcheck.report.project import _filled
from kernelcheck.support.deadline import OutOfTime
from tests.latex import compile_project
from tests.report.conftest import SAVED

HOSTILE = "../../x \\input{/no/such/file} 5% a_b }$&#~^ << 1 >> <% if %> \n\nČ中"
TEXTS = {"main.tex", "analysis.tex", "references.bib", "README.txt", "result.json"}


@pytest.fixture(scope="module")
def archive():
    result = check("(t^2 - 1)/2 - log(t)")
    named = replace(result, kernel=replace(result.kernel, name=HOSTILE))
    return project.to_project(named).archive


def test_it_holds_the_body_the_result_and_the_proof_under_our_own_names(archive, tmp_path):
    opened = zipfile.ZipFile(io.BytesIO(archive))
    plots = {"figures/kernel.pdf", "figures/conditions.pdf"}
    assert set(opened.namelist()) == TEXTS | plots | {"proof.v"}
    opened.extractall(tmp_path)
    assert verify(tmp_path / "result.json").holds
    assert opened.read("analysis.tex").decode() == render(load_result(tmp_path / "result.json"), "latex-body")
    assert b"Theorem psi_eligible" in opened.read("proof.v")


def test_it_compiles_as_unpacked_with_every_citation(archive, tmp_path):
    log = compile_project(archive, tmp_path)
    assert "undefined" not in log and "Float too large" not in log
    assert "SIAM" in (tmp_path / "main.bbl").read_text()
    assert r"5\% a\_b" in (tmp_path / "main.tex").read_text("ascii")


def test_a_saved_result_gives_the_same_bytes_and_says_why_it_has_no_proof(
    tmp_path, capsysbinary, monkeypatch
):
    monkeypatch.setattr(project, "figures", lambda result: {"kernel": plots_of(result)[0].draw()})
    assert main(["render", str(SAVED / "check.json"), "-o", str(tmp_path / "paper.zip")]) == 0
    assert main(["render", str(SAVED / "check.json"), "--format", "zip"]) == 0
    out, err = capsysbinary.readouterr()
    assert out == (tmp_path / "paper.zip").read_bytes()
    opened = zipfile.ZipFile(io.BytesIO(out))
    assert "proof.v" not in opened.namelist() and b"proof.v" not in opened.read("README.txt")
    assert b"no Coq file" in err and b"no Coq file" in opened.read("README.txt")


def test_a_slow_export_to_coq_costs_only_that_file(saved, monkeypatch):
    def slow(result):
        raise OutOfTime

    monkeypatch.setattr(project, "to_coq", slow)
    monkeypatch.setattr(project, "figures", lambda result: {})
    made = project.to_project(saved["check"], coq_timeout=50)
    assert set(zipfile.ZipFile(io.BytesIO(made.archive)).namelist()) == TEXTS
    assert "did not finish in 50 s" in made.left_out[0]


@pytest.mark.parametrize("command", [["render", str(SAVED / "grid.json")], ["solve", "example:sdp5"]])
def test_only_an_analysis_is_a_project(command, tmp_path, capsys):
    assert main([*command, "-o", str(tmp_path / "paper.zip")]) == 2
    assert "LaTeX project" in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_a_long_name_can_break_in_the_title():
    title = _filled("main.tex", title="a short name " + "x_" * 40, captions={})
    assert r"a short name x\_x\_x\_x\_\linebreak[0]x" in title and title.count(r"\linebreak") == 9
