"""Compiling a zipped LaTeX project, as Overleaf does."""

import io
import shutil
import subprocess
import zipfile

import pytest

PDFLATEX = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "main.tex"]


def compile_project(archive, folder):
    """Unpacks it in the folder, and returns the log of the last pass."""
    if not (shutil.which("pdflatex") and shutil.which("bibtex")):
        pytest.skip("pdflatex or bibtex is not installed")
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    for command in (PDFLATEX, ["bibtex", "main"], PDFLATEX, PDFLATEX):
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout[-1500:]
    assert (folder / "main.pdf").read_bytes().startswith(b"%PDF")
    return done.stdout
