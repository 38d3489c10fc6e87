"""Netlib and SDPLIB. The four slowest problems are left to the benchmark."""

import csv
from decimal import Decimal

import pytest

from kernelcheck.ipm.files.load import load_problem
from kernelcheck.ipm.solver import run
from kernelcheck.kernel.catalog import catalog_names
from kernelcheck.kernel.load import load_kernel

SLOW = ("arch0", "gpp100", "mcp124", "theta2")


@pytest.mark.parametrize("library", ["netlib", "sdplib"])
def test_published_optima(libraries, search, library):
    with (libraries / library / "optima.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if not row["file"].startswith(SLOW)]
    assert len(rows) >= 10
    for row in rows:
        result = search(load_problem(libraries / library / row["file"]))
        assert result.status == row["status"], row["file"]
        if row["objective"]:
            digit = 10.0 ** Decimal(row["objective"]).as_tuple().exponent
            assert result.objective == pytest.approx(float(row["objective"]), rel=1e-6, abs=digit), row[
                "file"
            ]


@pytest.mark.parametrize("name", catalog_names())
def test_every_catalog_kernel_solves_afiro_and_truss1(libraries, name):
    for file, optimum in (("netlib/afiro.mps", -464.75314286), ("sdplib/truss1.dat-s", -8.999996)):
        result = run(load_problem(libraries / file), load_kernel(name), theta=0.9, step="search")
        assert result.status == "optimal"
        assert result.objective == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize(
    ("file", "optimum"),
    [
        ("problems-conic/nb.mat.gz", pytest.approx(-0.0507031, abs=1e-7)),
        ("problems-conic/nql30.mat.gz", pytest.approx(-0.94603, abs=1e-5)),
        ("problems-large/hinf10.dat-s.gz", pytest.approx(109, abs=1)),
        ("problems-large/degen3.mps.gz", pytest.approx(-987.294)),
        ("problems-large/ceria3d.mps.gz", None),
    ],
)
def test_harder_problems_with_the_logarithmic_kernel(libraries, file, optimum):
    result = run(load_problem(libraries.parent / file), load_kernel("logarithmic"), theta=0.9, step="search")
    assert (result.status, result.objective) == (
        "optimal" if optimum is not None else "primal_infeasible",
        optimum,
    )


@pytest.mark.parametrize("step", ["search", "corrector"])
def test_quadratic_problems_with_tiny_entries_a_rounded_q_or_free_variables(libraries, search, step):
    for name, optimum in (("ksip", 0.57579794), ("values", -1.3966211), ("yao", 197.70426)):
        result = search(load_problem(libraries.parent / f"problems-quadratic/{name}.qps.gz"), step=step)
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum)), name


def test_the_objective_of_many_cones_is_within_its_estimated_error(libraries, search):
    result = search(load_problem(libraries.parent / "problems-conic/qssp30.mat.gz"), step="corrector")
    assert result.objective == pytest.approx(-6.4966757, abs=result.objective_error + 1e-7)
    assert result.objective_error <= 1e-6
