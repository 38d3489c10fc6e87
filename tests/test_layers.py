"""The architecture, as far as imports and the source text can show it."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import kernelcheck

PACKAGE = Path(kernelcheck.__file__).parent
LAYERS = (
    ("support",), ("formula",), ("numeric",), ("kernel",), ("floats",), ("proof",), ("theory",), ("ipm",),
    ("results",), ("experiments", "export"), ("api", "coq", "report"), ("cli",), ("__init__", "__main__"),
)  # fmt: skip
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}
APART = {("proof", "kernel"), ("ipm", "proof"), ("ipm", "theory")}


def sources():
    for path in sorted(PACKAGE.rglob("*.py")):
        yield path, ast.parse(path.read_text(encoding="utf-8"))


def test_each_layer_imports_only_from_those_before_it():
    faults = []
    for path, tree in sources():
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        assert own in LEVEL, f"Give {own} its layer."
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("kernelcheck."):
                pair = own, node.module.split(".")[1]
                if LEVEL[pair[1]] > LEVEL[own] or pair in APART:
                    faults.append(f"{path.name} imports {node.module}")
    assert faults == []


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
