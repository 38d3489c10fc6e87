"""Saved results of schema 1. They are never regenerated: every release must open them."""

import shutil
import subprocess
from pathlib import Path

import pytest

from kernelcheck import load_result

SAVED = Path(__file__).parent / "schema-1"


@pytest.fixture(scope="session")
def saved():
    return {path.stem: load_result(path) for path in sorted(SAVED.glob("*.json"))}


@pytest.fixture
def compile_latex(tmp_path):
    """Runs pdflatex, and returns its log. Tables to paste are put into a plain article."""
    if shutil.which("pdflatex") is None:
        pytest.skip("pdflatex is not installed")

    def run(source):
        if r"\begin{document}" not in source:
            head = r"\documentclass{article}\usepackage{amsmath,booktabs}\begin{document}"
            source = f"{head}\n{source}\n\\end{{document}}"
        (tmp_path / "report.tex").write_text(source, encoding="ascii")
        command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "report.tex"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout[-1500:]
        return done.stdout

    return run
