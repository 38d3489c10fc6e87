"""The command as a user meets it: output, exit codes and files."""

import json
import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import kernelcheck
from kernelcheck.cli import main, options

LOG = "(t^2 - 1)/2 - log(t)"
COMMAND = [sys.executable, "-m", "kernelcheck"]
SAVED = Path(__file__).parent / "report" / "schema-1"
GRID = ["compare", "--kernel", "logarithmic", "--problem", "example:sdp5", "--step", "search"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and files")


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.delenv("KERNELCHECK_DEBUG", raising=False)

    def call(*arguments):
        code = main([str(argument) for argument in arguments])
        return code, *capsys.readouterr()

    return call


def test_the_main_job(run):
    code, out, _ = run("analyze", "touil", "--format", "json")
    data = json.loads(out)
    assert (code, data["eligible"], data["scheme"]["gamma"]) == (0, True, "2/3")
    assert data["complexity"]["large_update"] == "n**(2/3)*log(n/epsilon)"
    assert data["complexity"]["small_update"] == "sqrt(n)*log(n/epsilon)"
    assert data["runs"] and all(r["inner"] <= r["predicted"] for r in data["runs"])
    Path("touil.json").write_text(out)
    answer = run("render", "touil.json")[1].split("\nConditions\n")[0]
    for part in ("Lemma 3.3 (i), left: false at t =", "Lemma 3.4 (i), right: false at z =", "orders stand"):
        assert part in answer


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["check", LOG], 0),
        (["check", "-log(t) + (t^2 - 1)/2"], 0),
        (["check", "--n", "10", "--", "-log(t)+(t^2-1)/2"], 0),
        (["check", "t^3 + t^(-3) - 2"], 1),
        (["check", "(t^2 - 1)/2 + (t^(1 - q) - 1)/(q - 1)", "--set", "q=log(n)", "--assume", "q > 1"], 0),
        (["analyze", "t^3 + t^(-3) - 2", "--no-run"], 0),
        (["analyze", "t^3 + t^(-3) - 2", "--no-run", "--strict"], 1),
        (["solve", "example:sdp5", "--kernel", "-log(t)+(t^2-1)/2", "--step", "search"], 0),
        (["solve", "example:sdp5", "--max-iterations", "3"], 1),
        (["tune", "bai-3", "--n", "100", "--over", "q"], 0),
    ],
)
def test_exit_codes(run, arguments, code):
    assert run(*arguments)[0] == code


@pytest.mark.parametrize(
    ("change", "arguments", "code"),
    [
        (lambda a: a, ["analyze"], 0),
        (lambda a: a, ["analyze", "--strict"], 1),
        (lambda a: replace(a, runs=(replace(a.runs[0], predicted=5),)), ["analyze"], 1),
        (lambda a: replace(a, timed_out=True), ["analyze"], 3),
        (lambda a: replace(a, eligible=None), ["check"], 3),
    ],
)
def test_exit_codes_follow_the_result(run, monkeypatch, change, arguments, code):
    result = change(kernelcheck.load_result(SAVED / "analysis.json"))  # it has a false claim
    monkeypatch.setattr(f"kernelcheck.api.analysis.{arguments[0]}", lambda *_, **__: result)
    assert run(*arguments, LOG)[0] == code


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check"], "Missing argument"),
        (["check", "missing.yaml"], "No such file"),
        (["check", "(t^2-1)/2 - lgo(t)"], "log"),
        (["check", LOG, "--format", "pdf"], "--format"),
        (["check", LOG, "--set", "q"], "NAME=VALUE"),
        (["check", "bai-3", "--set", "q=2", "--set", "q=3"], "two values"),
        (["check", LOG, "--timeout", "0"], "--timeout must be"),
        (["check", LOG, "--effort", "-1"], "effort must be"),
        (["check", LOG, "--output", "."], "is a folder"),
        (["check", LOG, "--output", "no/such/folder.txt"], "cannot be written"),
        (["check", LOG, "--output", "report.pdf"], "--plots"),
        (["analyze", LOG, "--theta", "-0.5"], "theta must be"),
        (["analyze", LOG, "--n", "2.5"], "whole number"),
        (["solve", "missing.mps"], "missing.mps"),
        (["solve", "example:sdp5", "--tau", "x"], "--tau"),
        ([*GRID, "--problem", "example:box-lp:4", "--theta", "1/sqrt(n)"], "must be a number here"),
        (["tune", "bai-3", "--n", "1e6..1e2"], "a range goes"),
        (["tune", LOG], "tune"),
        (["render", "missing.json"], "cannot be read"),
        (["render", SAVED / "run.json", "--sort", "order"], "is for a table"),
        (["catalog", "tuoil"], "touil"),
    ],
)
def test_bad_input_is_exit_2_with_a_message(run, arguments, message):
    code, out, err = run(*arguments)
    assert (code, out) == (2, "") and message in err and "Traceback" not in err


def test_an_internal_fault_is_not_taken_for_a_verdict(run, monkeypatch):
    monkeypatch.setattr("kernelcheck.api.analysis.check", lambda *_, **__: 1 / 0)
    code, _, err = run("check", LOG)
    assert code == 70 and "ZeroDivisionError" in err and "Traceback" not in err


def test_the_output_is_checked_before_the_work_and_is_never_the_input(run, monkeypatch):
    monkeypatch.setattr(
        "kernelcheck.api.analysis.check", lambda *_, **__: pytest.fail("the work was started")
    )
    assert run("new", "mine")[0] == 0
    before = Path("mine.yaml").read_text()
    assert run("check", "mine.yaml", "-o", "mine.yaml")[0] == run("new", "mine")[0] == 2
    assert run("check", "mine.yaml", "--plots", "mine.yaml/plots")[0] == 2
    assert Path("mine.yaml").read_text() == before


def test_an_interrupted_write_leaves_the_old_file_and_no_draft(run, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    Path("out.md").write_text("old")
    monkeypatch.setattr(Path, "replace", interrupt)
    assert run("render", SAVED / "run.json", "-o", "out.md")[0] == 130
    assert os.listdir() == ["out.md"] and Path("out.md").read_text() == "old"


@pytest.mark.parametrize(
    ("name", "start"),
    [("r.json", "{"), ("r.md", "# "), ("r.tex", "\\documentclass"), ("r.csv", "problem,"), ("r", "example:")],
)
def test_the_suffix_gives_the_format(run, name, start):
    assert run("render", SAVED / "run.json", "--output", name) == (0, "", "")
    assert Path(name).read_text(encoding="utf-8").startswith(start)


def test_solve_writes_its_solution_and_plots(run):
    arguments = ["example:box-lp:4", "--step", "search", "--theta", "1/sqrt(n)", "--solution", "x.json"]
    code, out, _ = run("solve", *arguments, "--plots", "p", "--plot-format", "svg", "--format", "json")
    assert (code, json.loads(out)["theta"]) == (0, 0.5)
    assert json.loads(Path("x.json").read_text())["solution"]["x"] == pytest.approx([2, 2, 0, 0], abs=1e-6)
    assert sorted(os.listdir("p")) == ["counts.svg", "trace.svg"]


def test_compare_sweeps_values_and_keeps_progress_off_standard_output(run):
    code, out, err = run(
        *GRID, "--kernel", "bai-3", "--set", "q=2,3", "--theta", "0.5,0.9", "--format", "json"
    )
    assert [(r["label"], r["theta"]) for r in json.loads(out)][2:5] == [
        ("bai-3 (q = 2)", 0.5), ("bai-3 (q = 2)", 0.9), ("bai-3 (q = 3)", 0.5),
    ]  # fmt: skip
    assert code == 0 and "6/6" in err and not list(Path("cache").rglob("*.json"))


def test_a_stopped_grid_goes_on_where_it_was(run, monkeypatch):
    from kernelcheck.ipm import solver

    made, real = [], solver.run

    def second_is_interrupted(**settings):
        made.append(settings["theta"])
        if len(made) == 2:
            raise KeyboardInterrupt
        return real(**settings)

    monkeypatch.setattr(solver, "run", second_is_interrupted)
    assert [run(*GRID, "--theta", "0.5,0.9")[0] for _ in range(2)] == [130, 0]
    assert made == [0.5, 0.9, 0.9]


def test_ranges_of_n():
    assert options.dimensions(["1e2..1e4", "7,1e3"]) == ["100", "1000", "10000", "7", "1e3"]
    assert options.dimensions(["100..1e6:3"]) == ["100", "10000", "1000000"]


def test_catalog_schema_and_version(run):
    assert [entry["name"] for entry in json.loads(run("catalog", "--format", "json")[1])] == list(
        kernelcheck.catalog_names()
    )
    assert "claims:" in run("catalog", "touil")[1]
    assert "psi" in json.loads(run("schema")[1])["properties"]
    assert run("--version")[1] == f"kernelcheck {kernelcheck.__version__}\n"


def test_a_terminal_that_is_not_utf8():
    environment = os.environ | {"PYTHONIOENCODING": "ascii", "COLUMNS": "80"}
    shown = subprocess.run(
        [*COMMAND, "render", SAVED / "analysis.json"], capture_output=True, env=environment
    )
    text = shown.stdout.decode("ascii")
    assert "O(sqrt(n) log(n/epsilon))" in text and max(map(len, text.splitlines())) <= 80
    helped = subprocess.run([*COMMAND, "compare", "--help"], capture_output=True, env=environment)
    assert (helped.returncode, helped.stderr) == (0, b"")


@posix
def test_a_closed_pipe_is_no_fault():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, "catalog", "touil"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


@posix
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_stopping_a_table_leaves_no_process_and_no_file(tmp_path, number):
    import psutil

    sources = ["missing.yaml", *["vaziri"] * 20]
    command = [*COMMAND, "table", *sources, "--jobs", "2", "-o", tmp_path / "table.md"]

    def listen():  # a test runner in the background may have been told to ignore Ctrl-C
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=listen) as process:
        assert process.stderr.readline().startswith("1/21")
        workers = psutil.Process(process.pid).children()
        process.send_signal(number)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 128 + number and os.listdir(tmp_path) == []
    assert len(workers) == 2 and not any(worker.is_running() for worker in workers)


def test_a_claim_and_a_handicap_from_the_command_line(capsys):
    claim = ["--claim", "psi(t) <= (t - 1)^2/2, t >= 1"]
    assert main(["analyze", LOG, *claim, "--handicap", "K", "--no-run", "--strict", "--format", "json"]) == 1
    result = json.loads(capsys.readouterr().out)
    assert result["claims"][0]["outcome"] == "false" and "2*K + 1" in result["scheme"]["total"]
