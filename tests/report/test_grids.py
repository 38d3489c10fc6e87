"""The numerical section: tables that fit a journal's page, and each kernel against the first."""

import math
import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from kernelcheck import Grid, InputError, render
from kernelcheck.cli import main
from tests.report.conftest import SAVED

ALL = "inner,outer,seconds"
FAILS = None


@pytest.fixture(scope="module")
def grid_of(saved):
    """A grid from each kernel's inner counts, by problem and then by θ."""

    def made(counts, thetas=(0.9,), problems=None):
        size = len(next(iter(counts.values()))) // len(thetas)
        problems = problems or [f"p{i}" for i in range(size)]
        cases = [(problem, theta) for problem in problems for theta in thetas]
        runs = (
            replace(
                saved["run"], kernel=kernel, problem=problem, theta=theta, predicted=None, outer=12,
                inner=count or 0, seconds=(count or 0) / 100,
                status="iteration_limit" if count is FAILS else "optimal",
            )
            for kernel, row in counts.items()
            for (problem, theta), count in zip(cases, row, strict=True)
        )  # fmt: skip
        return Grid(tuple(counts), tuple(problems), thetas, "search", tuple(runs))

    return made


def words(grid, **options):
    return " ".join(render(grid, width=200, **options).split())


def test_the_ratio_and_its_interval_are_scipys(grid_of):
    first, other = [10, 20, 30, 17, 44], [11, 24, 30, 15, 50]
    [found] = grid_of({"a": first, "b": other}).standings()
    ratios = np.divide(other, first)
    assert (found.kernel, found.wins, found.ties, found.losses) == ("b", 1, 1, 3)
    assert found.ratio == pytest.approx(stats.gmean(ratios))
    assert found.interval == pytest.approx(np.exp(stats.ttest_1samp(np.log(ratios), 0).confidence_interval()))


@pytest.mark.parametrize(
    ("first", "other", "said"),
    [
        ([10, 20, 30], [11, 24, 30], "0 1 2 1.097 0.874 to 1.376 For b, the difference in inner iterations"),
        ([10, 20, 30], [11, 24, 30], "from a is within the noise"),
        ([10, 20, 30], [20, 41, 59], "take more inner iterations than with a, by more than the noise"),
        ([20, 41, 59], [10, 20, 30], "take fewer inner iterations than with a, by more than the noise"),
        ([10, 20], [10, 20], "every solved case is a tie"),
        ([10], [20], "one problem is too few"),
        ([10, 30, 70], [11, 33, 77], "does not vary, so its noise cannot be estimated"),
        ([10, 20, 30], [10, 20, FAILS], "does not vary, so its noise cannot be estimated"),
        ([20, 41, 59, 5], [10, 20, 30, FAILS], "the runs that are in the ratio take fewer inner iterations"),
        ([10, 20, 0], [11, 24, 3], "A case with a figure of 0 is left out of the ratio."),
        ([10000, 20000, 30000], [10005, 20011, 30016], "1.0004 to 1.001 For b, the runs take more"),
        ([10005, 20011, 30016], [10000, 20000, 30000], "0.999 to 0.9996 For b, the runs take fewer"),
        ([10, FAILS], [FAILS, 20], "no case gives a ratio"),
        ([1, 10**9], [10**9, 1], "within the noise"),
    ],
)
def test_the_sentence_says_what_the_figures_allow(grid_of, first, other, said):
    text = words(grid_of({"a": first, "b": other}))
    assert said in text and text.count("For b,") == 1


def test_more_values_of_theta_are_not_more_problems(grid_of):
    once = grid_of({"a": [10, 20, 30], "b": [11, 24, 30]})
    twice = grid_of({"a": [10, 10, 20, 20, 30, 30], "b": [11, 11, 24, 24, 30, 30]}, thetas=(0.5, 0.9))
    assert twice.standings()[0].interval == pytest.approx(once.standings()[0].interval)
    assert twice.standings()[0].losses == 4
    assert "averaged within each problem" in words(twice) and "averaged" not in words(once)


def test_uneven_failures_at_several_theta_weigh_each_problem_once(grid_of):
    counts = {"a": [10, 40, 20, FAILS, 0, 30], "b": [20, 20, 30, 7, 5, 10]}
    [found] = grid_of(counts, thetas=(0.5, 0.9)).standings()
    ratios = [1, 30 / 20, 10 / 30]
    assert (found.wins, found.ties, found.losses, found.left_out) == (3, 0, 3, 2)
    assert found.ratio == pytest.approx(stats.gmean(ratios))
    assert found.interval == pytest.approx(np.exp(stats.ttest_1samp(np.log(ratios), 0).confidence_interval()))


@pytest.mark.parametrize(
    ("other", "said"),
    [([50, 103, 148], "may be due to the machine's load"), ([102, 205, 307], "every solved case is a tie")],
)
def test_single_timings_are_never_called_more_than_noise(grid_of, other, said):
    """Two copies of one kernel can get such times, if the load changes between them."""
    text = words(grid_of({"a": [100, 200, 300], "b": other}), columns="seconds")
    assert said in text and "more than the noise" not in text


def test_a_failed_run_loses_its_case_and_is_left_out_of_the_ratio(grid_of):
    grid = grid_of({"a": [10, 20, 30, FAILS, FAILS, 0], "b": [5, 20, FAILS, 99, FAILS, 0]})
    [found] = grid.standings()
    assert (found.wins, found.ties, found.losses, found.left_out, found.problems) == (2, 2, 1, 4, 2)
    assert found.ratio == pytest.approx(math.sqrt(0.5))
    assert "leaves out 4 cases for b" in words(grid) and "flatters a kernel that fails" in words(grid)


def test_close_times_tie_and_close_counts_do_not(grid_of):
    grid = grid_of({"a": [100, 100], "b": [104, 106]})
    assert [grid.standings(measure)[0].ties for measure in ("inner", "outer", "seconds")] == [0, 2, 1]
    with pytest.raises(InputError, match="no measure 'status'"):
        grid.standings("status")


def test_an_old_grid_shows_the_chosen_columns(saved, capsys):
    run = saved["grid"].runs[0]
    assert main(["render", str(SAVED / "grid.json"), "--columns", ALL, "--format", "latex"]) == 0
    assert re.search(rf"{run.inner}}}? & {run.outer} & {run.seconds:.3f} &", capsys.readouterr().out)
    assert "Inner" not in render(saved["grid"], "markdown", columns="outer,seconds")
    assert render(saved["grid"], "csv", columns="outer") == render(saved["grid"], "csv")


def test_compare_takes_columns_and_checks_them_before_any_run(capsys, tmp_path):
    command = ["compare", "--kernel=logarithmic", "--step=boundary", f"--store={tmp_path}"]
    assert main([*command, "--problem=example:sdp5", "--columns=inner,psi"]) == 2
    assert "no column 'psi'" in capsys.readouterr().err and not list(tmp_path.iterdir())
    assert main([*command, "--problem=example:sdp5", "--columns=seconds"]) == 0
    assert capsys.readouterr().out.startswith("Time in seconds")


@pytest.fixture(scope="module")
def crowded(grid_of):
    """Many kernels, many problems, many θ, long names and large counts."""
    formula = "t**2/2-1/2+(t**(1-q)-1)/(q-1)+exp(1/t-1)*(WWW_%&#)" * 2
    many = {f"self-regular-{k}": [FAILS, *range(20 + k, 69 + k)] for k in range(13)}
    large = {"WMWMWMWMWMWMWMWMWMWMWMWM": [1234567] * 3, "mmmm": [1234568] * 3, "b": [7654321] * 3}
    return [
        render(grid_of(many), "latex"),
        render(grid_of(many), "latex", columns=ALL),
        render(grid_of(large, problems=["QSCFXM1-MW", formula, "中" * 9]), "latex", columns=ALL),
        render(grid_of({formula: [5] * 60, "b": [6] * 60}), "latex", transpose=True),
        render(grid_of({"a": [5] * 9, formula: [6] * 9}, tuple(k / 10 for k in range(1, 10))), "latex",
               columns=ALL, transpose=True),
    ]  # fmt: skip


@pytest.mark.parametrize("style", ["{article}", "{amsart}", "[review,12pt]{elsarticle}", "{llncs}"])
def test_tables_fit_the_page(crowded, compile_latex, style):
    name = style.partition("{")[2][:-1] + ".cls"
    if not shutil.which("kpsewhich") or subprocess.run(["kpsewhich", name], capture_output=True).returncode:
        pytest.skip(f"{name} is not installed")
    head = rf"\documentclass{style}\usepackage{{amsmath,booktabs}}\begin{{document}}"
    log = compile_latex(head + "\n" + "\\clearpage\n".join(crowded) + r"\end{document}")
    assert "Overfull" not in log and "Float too large" not in log
    assert len(re.findall(r"& 12 &", crowded[1])) == 13 * 49  # no cell is lost where a table is cut
