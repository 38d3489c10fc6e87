"""Exported code, run where kernelcheck is not, against mpmath."""

import shutil
import subprocess
import sys
from functools import cache

import mpmath as mp
import numpy as np
import pytest

import kernelcheck as kc
from kernelcheck.cli import main
from tests import oracle

POINTS = [0.1, 0.37, 0.949, 0.97, 1 - 1e-9, 1.0, 1 + 1e-6, 1.051, 2.9, 100.0]
NAMES = ("psi", "dpsi", "d2psi", "d3psi")
OTHERS = {
    "errors": "(t^2 - 1)/2 + sqrt(pi)/2*(erfi(1/t) - erfi(1))/e + erf(t)/7",
    "inverses": "acot(t) + acoth(1 + t) + asinh(t) + sech(t) + csch(t) + sec(1/(1 + t)) + csc(1/(1 + t))",
    "words": "lambda*t^2 + end/t + near*t + np*t^3 + b/10^30*t, lambda = 1, end = 2, near = 3, np = 4, b = 5",
    "square": "(t - 1)^2",
}
CASES = [*kc.catalog_names(), *OTHERS]


@cache
def exact(name, **parameters):
    """ψ and its derivatives at the points."""
    kernel = kc.load_kernel(OTHERS.get(name, name), parameters=parameters).at(100)
    with mp.workdps(50):
        return np.array([[float(oracle.at(getattr(kernel, f), t)) for t in POINTS] for f in NAMES])


def module(source, **options):
    scope = {}
    exec(kc.export_code(source, "numpy", **options), scope)
    return scope


def assert_close(values, expected):
    np.testing.assert_allclose(values, expected, rtol=1e-10, atol=1e-40)


@pytest.mark.parametrize("name", CASES)
def test_numpy(name):
    scope = module(OTHERS.get(name, name))
    assert_close([scope[f](POINTS) for f in NAMES], exact(name))
    assert_close([scope[f](POINTS[3]) for f in NAMES], exact(name)[:, 3])
    assert scope["psi"](np.ones((2, 3))).shape == (2, 3)


@pytest.mark.parametrize(("name", "parameters"), [("peyghami", {"p": 9}), ("self-regular", {"p": 2, "q": 7})])
def test_the_parameters_are_arguments(name, parameters):
    scope = module(name)
    assert_close([scope[f](POINTS, **parameters) for f in NAMES], exact(name, **parameters))


def test_a_hyperbolic_barrier_survives_large_t():
    with np.errstate(over="ignore"):
        assert module("touil")["d3psi"](1000.0) == pytest.approx(-2e-9)


@pytest.mark.skipif(shutil.which("octave") is None, reason="Octave is not installed")
def test_matlab(tmp_path):
    script = f"t = {POINTS};\n"
    calls = [(name, "", {}) for name in CASES] + [("self-regular", ", 2, 7", {"p": 2, "q": 7})]
    for i, (name, arguments, _) in enumerate(calls):
        assert main(["export", OTHERS.get(name, name), "matlab", "-o", str(tmp_path / f"k{i}.m")]) == 0
        script += f"[a, b, c, d] = k{i}(t{arguments}); e = k{i}(t'{arguments}); f = k{i}(t(4){arguments});\n"
        script += "fprintf('%.17g ', [a, b, c, d, e', f]); fprintf('\\n');\n"
    (tmp_path / "run_all.m").write_text(script)
    command = ["octave", "--norc", "--no-history", "--no-window-system", "run_all.m"]
    lines = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, check=True
    ).stdout.splitlines()
    for line, (name, _, parameters) in zip(lines, calls, strict=True):
        values = exact(name, **parameters)
        assert_close(np.array(line.split(), float), [*values.ravel(), *values[0], values[0, 3]])


def test_the_module_needs_only_numpy_and_a_name_stays_a_comment(tmp_path):
    kernel = kc.Kernel('a\nraise SystemExit(3) """', kc.load_kernel("bai-6").formula)
    check = "\nimport sys; assert psi(2) > 0 and not {'kernelcheck', 'sympy', 'scipy'} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", kc.export_code(kernel, "numpy") + check]).returncode == 0


@pytest.mark.parametrize(
    ("language", "name", "cause"), [("c", None, "no language"), ("matlab", "a-b", "Try a_b")]
)
def test_refusals(language, name, cause):
    with pytest.raises(kc.InputError, match=cause):
        kc.export_code("logarithmic", language, name=name)
