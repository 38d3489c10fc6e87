"""The tutorial, from top to bottom: its files are saved, its commands run, and its outputs are real."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from kernelcheck.cli import main

TUTORIAL = Path(__file__).resolve().parents[2] / "docs" / "tutorial.md"
FILES = {"yaml": "mixed.yaml", "latex": "paper.tex"}


def test_the_tutorial(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    output, excerpts, logs = "", 0, {}
    for language, text in re.findall(r"^```(\w+)\n(.*?)^```", TUTORIAL.read_text("utf-8"), re.S | re.M):
        if language in FILES:
            Path(FILES[language]).write_text(text, encoding="utf-8")
        elif language == "text":
            for part in text.split("…"):
                assert part.strip("\n") in output
                excerpts += 1
        else:
            for program, *arguments in map(shlex.split, text.splitlines()):
                if program == "kernelcheck":
                    code = main(arguments + ["--jobs", "1"] * (arguments[0] == "table"))
                    output = capsys.readouterr().out
                    assert code == ("Eligible   no" in output)
                elif shutil.which(program):
                    command = [program, "-interaction=nonstopmode", "-halt-on-error", *arguments]
                    logs[arguments[0]] = subprocess.run(command, capture_output=True, check=True).stdout
    assert excerpts >= 10 and r"\label{mixed:step8}" in Path("analysis.tex").read_text()
    if not logs:
        pytest.skip("pdflatex is not installed, so the tutorial's LaTeX was not compiled")
    assert set(logs) == {"mixed.tex", "paper.tex"}
    assert not any(b"undefined" in log or b"Overfull" in log for log in logs.values())
