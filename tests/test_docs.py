"""The examples in the README and the docs work, and their links lead somewhere."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

import kernelcheck
from kernelcheck.cli import main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", read(name), re.DOTALL | re.MULTILINE)


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setenv("COLUMNS", "80")


@pytest.mark.parametrize("name", ["README.md", "docs/commands.md"])
def test_commands(name):
    lines = "".join(blocks(name, "sh")).replace("\\\n", " ").splitlines()
    commands = [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("kernelcheck ")]
    assert commands and [command for command in commands if main(command) != 0] == []


def test_python_sessions():
    name = "docs/python-api.md"
    session = doctest.DocTestParser().get_doctest("".join(blocks(name, "pycon")), {}, name, name, 0)
    outcome = doctest.DocTestRunner().run(session)
    assert outcome.attempted > 10 and not outcome.failed


def test_the_solvers_examples(capsys):
    exec("".join(blocks("docs/solver.md", "python")), {})
    assert "optimal" in capsys.readouterr().out


def test_the_tactic_for_newcomers():
    exec("".join(blocks("docs/architecture.md", "python")), names := {})
    assert names["by_comparison"](names["Prover"](), names["goal"], names["t"] ** 2 / 2)


def test_the_excerpt_in_the_readme_is_real():
    def without_counts(text):
        return re.sub(r"\d+,\d{3}", "COUNT", text)  # a sharper enclosure may lower a count a little

    report = without_counts(str(kernelcheck.analyze("touil")) + "\n")
    for part in blocks("README.md", "text")[0].split("…\n"):
        assert without_counts(part) in report


def test_every_option_and_public_name_is_documented():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "kernelcheck/cli").glob("*.py"))
    options = set(re.findall(r'Option\(\s*"(--[a-z-]+)"', source)) - {"--version"}
    assert (
        len(options) > 20 and [option for option in options if option not in read("docs/commands.md")] == []
    )
    assert [name for name in kernelcheck.__all__ if name not in read("docs/python-api.md")] == []


def test_the_citation_names_this_version():
    assert f"\nversion: {kernelcheck.__version__}\n" in read("CITATION.cff")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
