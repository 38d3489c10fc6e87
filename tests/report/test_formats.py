import csv
import io
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from rich.cells import cell_len

from kernelcheck import ComplexityTable, FailedRow, InputError, check, figures, load_kernel, render
from kernelcheck.report.plots.style import image
from kernelcheck.results.verdict import Verdict
from kernelcheck.support.frozen import FrozenMap

RESULTS = ("analysis", "check", "finite-barrier", "table", "run", "grid", "tuning")
HOSTILE = "=<script>alert(1)</script> \\input{x} 5% a_b $<&#~^ [red]*x*|`[y](z) \x1b[2J\u202e\nČ中ψ²²₀′"


@pytest.fixture
def hostile(saved):
    """Results in which every text that a user can set is HOSTILE."""
    analysis, grid = saved["analysis"], saved["grid"]
    audit = analysis.false_claims[0]
    run = replace(analysis.runs[0], problem=HOSTILE, kernel=HOSTILE, message=HOSTILE)
    analysis = replace(
        analysis,
        kernel=replace(analysis.kernel, name=HOSTILE, reference=HOSTILE),
        claims=(replace(audit, claim=replace(audit.claim, label=HOSTILE, note=HOSTILE)),),
        runs=(run,),
    )
    grid = replace(grid, kernels=(HOSTILE, *grid.kernels[1:]), problems=(HOSTILE, *grid.problems[1:]))
    table = ComplexityTable((analysis, FailedRow(HOSTILE, HOSTILE)))
    return analysis, table, run, grid, replace(saved["tuning"], name=HOSTILE)


@pytest.mark.parametrize("name", RESULTS)
@pytest.mark.parametrize("width", [50, 80])
def test_text_fits_the_terminal(saved, name, width):
    assert max(map(cell_len, render(saved[name], explain=True, width=width).splitlines())) <= width


def test_the_answer_comes_before_the_evidence(saved):
    answer, evidence = render(saved["analysis"]).split("\nConditions\n")
    run = saved["analysis"].runs[0]
    for part in (
        "ψ(t) = (t² - 1)/2 + (t^(1-q) - 1)/(q - 1)",
        "O(n^(3/4) log(n/ε)) (proved)",
        "Too steep: false at t =",
    ):
        assert part in answer
    assert f"{run.inner:,} iterations, within the predicted {run.predicted:,}" in answer
    assert all(f"Step {k}." in evidence for k in range(1, 9))
    assert "Proof." not in evidence and "Proof." in render(saved["analysis"], explain=True)


def test_a_near_miss_is_offered_its_repair(saved):
    text = render(saved["check"])
    assert "(11-a) fails" in text and "ψ(1) = 1/2" in text
    assert "not applied" in text and "ψ(t) = (t² - 1)/2 - log(t)" in text


def test_a_finite_barrier_is_told_what_would_meet_the_requirement(saved):
    text = render(saved["finite-barrier"])
    assert "not met" in text and "would meet it" in text and "at most" not in text.split("\nConditions\n")[0]


def test_nothing_conditional_is_called_proved(saved):
    analysis = saved["analysis"]
    sampled = Verdict("sampled", "the search ran out of budget", unsettled=("t > 1e9",))
    conditions = FrozenMap(
        {**analysis.conditions, "14-c": replace(analysis.conditions["14-c"], verdict=sampled)}
    )
    analysis = replace(analysis, conditions=conditions, eligible=None, conditional=True, claims=())
    answer, evidence = render(analysis).split("\nConditions\n")
    assert "undecided: (14-c) is sampled" in answer and "proved" not in answer
    assert "Still open: t > 1e9" in evidence
    steps = render(analysis, "latex").split("The eight steps")[1].split("The count")[0]
    assert not re.search(r"\\begin\{(lemma|theorem|proof)\}", steps)


def test_a_run_over_its_bound_is_flagged(saved):
    assert "over the bound of 10" in render(replace(saved["run"], predicted=10))


def test_a_grid_marks_the_best_either_way_round(saved):
    grid = saved["grid"]
    for transpose in (False, True):
        marked = re.findall(r"\*(\d+)", render(grid, transpose=transpose))
        cases = [(p, theta) for p in grid.problems for theta in grid.thetas]
        fewest = [grid.run(k, *case).inner for case in cases for k in grid.best(*case)]
        assert sorted(map(int, marked)) == sorted(fewest)
    assert re.search(r"Kernel +θ = 0.5 +θ = 0.9", render(grid, transpose=True))


@pytest.mark.parametrize("name", RESULTS)
def test_latex_compiles_and_stays_within_the_margins(saved, compile_latex, name):
    log = compile_latex(render(saved[name], "latex", explain=True))
    assert "Overfull" not in log and "Float too large" not in log


def test_latex_has_lemmas_proofs_and_a_theorem(saved):
    source = render(saved["analysis"], "latex")
    assert source.count(r"\begin{lemma}") >= 7 and r"\begin{theorem}" in source
    assert source.count(r"\begin{proof}") >= source.count(r"\begin{lemma}")
    assert r"\toprule" in render(saved["table"], "latex")


def test_markdown_and_csv_have_a_row_for_each_kernel(saved):
    rows = [line for line in render(saved["table"], "markdown").splitlines() if line.startswith("|")]
    assert len(rows) == len(saved["table"]) + 2 and len({row.count(" | ") for row in rows}) == 1
    records = list(csv.DictReader(io.StringIO(render(saved["table"], "csv"))))
    assert [record["eligible"] for record in records] == ["true", "false", ""]
    assert records[0]["large_update"] == "n**(2/3)*log(n/epsilon)" and records[2]["error"]


def test_names_stay_text_in_the_terminal_and_json(hostile):
    for result in hostile:
        text = render(result, width=400)
        assert "[red]*x*" in text and "<U+001B>" in text and not set(text) & {"\x1b", "\u202e"}
    assert json.loads(render(hostile[0], "json"))["name"] == HOSTILE


def test_names_stay_text_in_markdown(hostile):
    from markdown_it import MarkdownIt

    for result in hostile:
        page = MarkdownIt().enable("table").render(render(result, "markdown"))
        assert "<script>" not in page and "<a " not in page and "[red]*x*|`[y](z)" in page


def test_names_stay_text_in_csv(hostile):
    for result in hostile:
        cells = [cell for row in csv.reader(io.StringIO(render(result, "csv"))) for cell in row]
        assert not any(cell.startswith("=") or "\x1b" in cell for cell in cells)
    assert "'=<script>" in render(hostile[0], "csv")


def test_names_stay_text_in_latex(hostile, compile_latex):
    for result in hostile:
        source = render(result, "latex")
        assert r"\input" not in source and r"5\% a\_b" in source
        compile_latex(source)


def test_the_page_is_whole_in_a_browser(hostile, tmp_path):
    page = render(hostile[0], "html")
    assert "<script" not in page and "&lt;script&gt;" in page and "&lt;math" not in page
    assert all(link.startswith("data:image/svg+xml") for link in re.findall(r'(?:src|href)="([^"]*)"', page))
    browser = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if browser is None:
        pytest.skip("Chromium is not installed")
    probe = """<script>addEventListener("load", () => {
      document.querySelectorAll("details").forEach(d => d.open = true);
      const [above, below] = [...document.querySelector("mfrac").children]
        .map(e => e.getBoundingClientRect());
      document.title = JSON.stringify({
        stacked: above.bottom <= below.top,
        plots: [...document.images].filter(i => i.naturalWidth > 0).length,
        overflowing: [document.documentElement, ...document.querySelectorAll(".display, .scroll")]
          .filter(e => e.scrollWidth > e.clientWidth + 1 && !e.textContent.includes("alert")).length,
      })})</script>"""
    # The page's own policy forbids every script, this one too.
    (path := tmp_path / "page.html").write_text(re.sub(r"<meta http-equiv[^>]*>", lambda _: probe, page))
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --window-size=900,900 --dump-dom"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [browser, *flags.split(), f"--user-data-dir={tmp_path / 'profile'}", path.as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=300).stdout
    assert json.loads(re.search(r"<title>(.*?)</title>", dom)[1]) == {
        "stacked": True,
        "plots": 6,
        "overflowing": 0,
    }


@pytest.mark.parametrize(
    ("name", "plots"),
    [
        ("analysis", ["kernel", "conditions", "inverses", "decrease", "trace", "counts"]),
        ("check", ["kernel", "conditions"]),
        ("run", ["trace", "counts"]),
        ("grid", ["profile", "growth"]),
        ("tuning", ["tuning"]),
    ],
)
def test_which_plots_a_result_has(saved, name, plots):
    assert list(figures(saved[name])) == plots


def test_plotted_bounds_lie_on_the_right_side(saved):
    drawn = figures(saved["analysis"])
    rho, varrho = ([line.get_ydata() for line in ax.lines] for ax in drawn["inverses"].axes)
    decrease, bound = (line.get_ydata() for line in drawn["decrease"].axes[0].lines)
    for low, high in ((rho[1], rho[0]), (varrho[1], varrho[0]), (varrho[0], varrho[2]), (bound, decrease)):
        assert (low <= high * (1 + 1e-9)).all()


def test_a_witness_is_marked_below_zero(saved):
    ax = next(ax for ax in figures(saved["finite-barrier"])["conditions"].axes if "(14-a)" in ax.get_title())
    (t,), (margin,) = ax.lines[-1].get_data()
    assert t == float(saved["finite-barrier"].conditions["14-a"].verdict.witness["t"]) and margin < 0


def test_a_margin_is_drawn_truly_where_floats_cancel():
    result = check("(t^2 - 1)/2 - log(t) + (t - 1)^2/10^30")
    ax = next(ax for ax in figures(result)["conditions"].axes if "(14-a)" in ax.get_title())
    t, margin = ax.lines[0].get_data()
    assert margin == pytest.approx(2 * t + (4 * t - 2) / 1e30, rel=1e-9, abs=1e-45)


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_plots_as_files(hostile, suffix, start):
    assert image(figures(hostile[3])["profile"], suffix).startswith(start)


def test_jupyter_shows_mathematics(saved):
    from IPython.core.formatters import DisplayFormatter

    order = saved["analysis"].complexity.large_update
    for shown in (load_kernel("touil"), order, *saved.values()):
        bundle, _ = DisplayFormatter().format(shown)
        assert "$" in bundle["text/markdown"] and bundle["text/plain"] == str(shown)
    assert order._repr_markdown_() == r"$O(n^{3/4}\,\log(n/\varepsilon))$"


def test_render_refuses_what_it_cannot_do(saved):
    with pytest.raises(InputError, match="no format 'pdf'"):
        render(saved["run"], "pdf")
    with pytest.raises(InputError, match="no report on a str"):
        render("touil")
