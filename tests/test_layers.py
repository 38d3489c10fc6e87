"""The architecture, as far as imports and the source text can show it."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import kernelcheck

PACKAGE = Path(kernelcheck.__file__).parent
LAYERS = (
    ("support",), ("formula",), ("numeric",), ("kernel",), ("floats",), ("proof",), ("theory",), ("ipm",),
    ("results",), ("theory.search",), ("experiments", "export"), ("coq",), ("report",), ("api",), ("web",),
    ("cli",), ("__init__", "__main__"),
)  # fmt: skip
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}
APART = {("proof", "kernel"), ("ipm", "proof"), ("ipm", "theory")}

# The code on which `proved` rests. docs/architecture.md has the same list.
TRUSTED = (
    "support", "formula", "kernel", "numeric", "proof", "theory.lemmas", "theory.goals", "results",
)  # fmt: skip
SEARCH = ("proof.tactics", "theory.search")
ONLY_DATA = ("ipm.result",)  # the record of a run, which the reader passes on


def sources():
    for path in sorted(PACKAGE.rglob("*.py")):
        yield path, ast.parse(path.read_text(encoding="utf-8"))


def module_of(path):
    return ".".join(path.relative_to(PACKAGE).with_suffix("").parts)


def imports_of(tree):
    """The modules of the package, also those that are imported inside a function."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("kernelcheck."):
            yield from (f"{node.module}.{alias.name}".removeprefix("kernelcheck.") for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (a.name.removeprefix("kernelcheck.") for a in node.names if "kernelcheck." in a.name)


def within(module, folders):
    return any(f"{module}.".startswith(f"{folder}.") for folder in folders)


def layer_of(module):
    return max((name for name in LEVEL if within(module, [name])), key=len)


def is_trusted(module):
    return within(module, TRUSTED) and not within(module, SEARCH)


def test_each_layer_imports_only_from_those_before_it():
    faults = []
    for path, tree in sources():
        own = layer_of(module_of(path))
        for imported in imports_of(tree):
            if LEVEL[layer_of(imported)] > LEVEL[own] or (own, layer_of(imported)) in APART:
                faults.append(f"{module_of(path)} imports {imported}")
    assert faults == []


def test_trusted_code_imports_only_trusted_code():
    trusted = {module_of(path): tree for path, tree in sources() if is_trusted(module_of(path))}
    assert {"proof.theorem", "proof.rules.logic", "theory.goals.claims", "results.read.steps"} <= set(trusted)
    faults = [
        f"{module} imports {imported}"
        for module, tree in trusted.items()
        for imported in imports_of(tree)
        if not (is_trusted(imported) or within(imported, ONLY_DATA))
    ]
    assert faults == []


def test_the_readme_gives_the_size_of_the_trusted_code():
    lines = sum(len(p.read_text("utf-8").splitlines()) for p, _ in sources() if is_trusted(module_of(p)))
    said = re.search(r"about ([\d,]+) lines", (PACKAGE.parent / "README.md").read_text("utf-8"))
    assert int(said[1].replace(",", "")) == pytest.approx(lines, rel=0.1)


def test_no_modules_import_each_other_in_a_circle():
    def name(path):
        return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")

    trees = {name(path): tree for path, tree in sources()}
    graph = {
        module: {
            inner if (inner := f"{node.module}.{alias.name}") in trees else node.module
            for node in ast.walk(tree)
            if isinstance(node, ast.ImportFrom)
            for alias in node.names
        }
        - {module}
        for module, tree in trees.items()
        if module != "kernelcheck"  # which imports a name only when it is asked for
    }
    order = list(TopologicalSorter(graph).static_order())  # raises CycleError, which names the circle
    assert order.index("kernelcheck.support.display") < order.index("kernelcheck.report.formats")


def test_no_text_is_run_as_code_and_the_library_does_not_print():
    banned = {"eval", "exec", "sympify", "parse_expr", "parse_latex", "print"}
    calls = {
        f"{path.name}: {ast.unparse(node.func)}"
        for path, tree in sources()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call)
        and ast.unparse(node.func).removeprefix("sp.") in banned
        and "strict=True" not in ast.unparse(node)  # sympify then refuses text
    }
    assert calls == set()


def test_every_public_name_exists():
    assert all(getattr(kernelcheck, name) for name in kernelcheck.__all__)
    assert callable(kernelcheck.table) and not hasattr(kernelcheck, "analyse")


@pytest.mark.parametrize(
    ("arguments", "unused"),
    [(["--help"], ["sympy", "numpy"]), (["check", "logarithmic"], ["matplotlib", "scipy", "jinja2", "dask"])],
)
def test_heavy_libraries_are_imported_only_where_they_are_used(arguments, unused):
    code = f"import sys, kernelcheck.cli; kernelcheck.cli.main({arguments}); print('loaded:', *sys.modules)"
    output = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not set(output.split("loaded:")[1].split()) & set(unused)
