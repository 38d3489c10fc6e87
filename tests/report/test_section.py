"""The analysis as a paper's section: its form, and that what its proofs print is true."""

import random
import re
from functools import cache
from pathlib import Path

import pytest
import sympy as sp

from kernelcheck import ComplexityTable, InputError, analyze, render
from kernelcheck.cli import main
from kernelcheck.formula.symbols import T
from kernelcheck.kernel.load import load_kernel
from kernelcheck.proof.statement import Span, Statement, gap, is_strict, positive
from kernelcheck.report.arguments import inequalities
from kernelcheck.report.arguments.forms import forms, tidy
from kernelcheck.report.arguments.names import Names
from kernelcheck.report.arguments.plan import unprinted
from kernelcheck.report.arguments.signs import Signs
from kernelcheck.report.notation import arrange, emit
from kernelcheck.report.pages.telling import UNTOLD

p, q = sp.symbols("p q", real=True)
KERNELS = {
    "tangent": ("(t^2 - 1)/2 + 4/(pi*p)*(tan(pi/(2*t + 2))^p - 1)", {"p": 3}, ["p >= 2"]),
    "exponential": ("(t^2 - 1)/2 + (exp(beta*(1/t - 1)) - 1)/beta", {"beta": 2}, ["beta >= 1"]),
    "slow": ("(t^(p + 1) - 1)/(p + 1) + (t^(1 - d) - 1)/(d - 1)", {"p": "1/2", "d": 2}, ["0 <= p <= 1"]),
    "not eligible": ("(t^2 - 1)/2 - log(t) - (t*log(t) - t + 1)/2", {}, []),
}
CLAIMS = ["rho(s) >= 1/(1 + s)^(1/9), s >= 0", "large_update: sqrt(n)*log(n/epsilon)"]


@cache
def analysed(name):
    psi, values, ranges = KERNELS[name]
    return analyze(psi, parameters=values, assume=ranges, claims=CLAIMS * (name == "slow"), run=False)


def words(text):
    return " ".join(text.split())


@pytest.mark.parametrize("name", KERNELS)
def test_a_section_is_short_and_typeset_cleanly(name, compile_latex):
    source = render(analysed(name), "latex")
    compile_latex(source)
    log = compile_latex(source)
    assert int(re.search(r"\((\d+) pages", log)[1]) <= 6
    assert "undefined" not in log and "Overfull" not in log and not re.search(r"\d{12}", source)
    assert UNTOLD not in source
    assert source.count(r"\begin{lemma}") >= 8 and r"\begin{theorem}" in source
    assert r"Lemma~\ref{kernel:step2}" in source and r"\cite[Lemma~5.1]{BaiElGhamiRoos2003}" in source


def point_in(context, rng):
    point = {}
    for span in context.domain:
        lo, hi = (end.xreplace(point) for end in (span.lo, span.hi))
        u = sp.Rational(rng.randrange(5, 96), 100)
        point[span.variable] = lo + u * (4 if hi == sp.oo else hi - lo)
    return point | {r.lhs: r.rhs.xreplace(point) for r in context.given}


@pytest.mark.parametrize("name", KERNELS)
def test_each_printed_step_is_true_as_printed(name, monkeypatch):
    """With its letters written out, at random points: each inequality, each form and each weighted sum."""
    rng, checked, tell = random.Random(1), [], inequalities.Narrator.tell

    def check(narrator, context, root, *rest):
        names = narrator.names

        def printed(f):
            f = tidy(names._short(f))
            for head, part in reversed(names._local.items()):
                f = f.xreplace({head: part})
            return names.plain(f)

        for step in unprinted(root) if context.kernel is None else ():
            for point in (point_in(context, rng) for _ in range(2)):

                def value(f, point=point):
                    return float(printed(f).xreplace(point).evalf(30))

                relation = step.relation
                if relation.lhs.atoms(sp.core.function.AppliedUndef):
                    continue
                difference = (value(relation.lhs) - value(relation.rhs)) * (1 if ">" in relation.op else -1)
                assert difference > 0 if is_strict(relation) else difference > -1e-9, relation
                if step.form is not None:
                    assert value(step.form) == pytest.approx(difference, rel=1e-6, abs=1e-9)
                if step.weights:
                    earlier = (
                        {names.letter("s"): 2 * names.letter("delta")}
                        if names.letter("s") not in point
                        else {}
                    )
                    gaps = (gap(use.relation).xreplace(earlier) for use in step.uses)
                    terms = [(value(k), value(g)) for k, g in zip(step.weights, gaps, strict=False)]
                    assert sum(k * g for k, g in terms) == pytest.approx(difference, rel=1e-6, abs=1e-9)
                    assert min(k for k, _ in terms) >= 0
                checked.append(step)
        return tell(narrator, context, root, *rest)

    monkeypatch.setattr(inequalities.Narrator, "tell", check)
    render(analysed(name), "latex")
    assert len(checked) >= 12


def test_a_sum_of_positive_terms_is_preferred_and_the_rest_names_verify():
    text = words(render(analysed("exponential"), explain=True, width=400))
    assert "Write T = e^(β·(1/t-1))." in text
    assert "(14-c): We have ψ‴(t) < 0 for t > 0, by the signs of the terms in (3)." in text
    assert re.search(r"Taking logarithms in \(\d+\) gives", text)
    assert text.count("by machine") == text.count("checked by machine (kernelcheck verify)") > 0
    assert "Line 1, by" in text and "Line 1, by" not in render(analysed("exponential"), "latex")


def test_our_letters_avoid_the_parameters():
    assert "β₁ > 1" in render(analysed("exponential"))
    assert r"Let $\beta_{1} = " in render(analysed("exponential"), "latex")
    assert r"\ge d_{1}$" in render(analysed("slow"), "latex")


@pytest.mark.parametrize("form", ["text", "markdown", "latex"])
def test_every_lemma_has_its_hypotheses(form):
    """The range of p, and d at its value."""
    text = render(analysed("slow"), form, width=400)
    lemmas = re.split(r"Step \d\. ", text.split("The best")[0].split("At the given values")[0])[1:]
    assert len(lemmas) == 8
    for lemma in lemmas:
        statement = lemma.split(r"\begin{proof}")[0].replace(r"\le", "≤")
        assert "0 ≤ p ≤ 1" in statement and "d = 2" in statement


def test_the_terminal_names_each_step_once_and_answers_first():
    lines = render(analysed("tangent")).splitlines()
    assert [line[:7] for line in lines if re.match(r"Step \d", line)] == [f"Step {k}." for k in range(1, 9)]
    assert "Large update  O(p·n^((p+2)/(2(p+1)))·log(n/ε)) for p ≥ 2 (proved)" in lines[:12]


def test_the_referees_report():
    report = words(render(analysed("slow")).split("Referee's report")[1])
    assert "The main theorem is not supported" in report
    s, root = map(float, re.search(r"false at s = ([\d.]+), for .*? use ρ\(s\) ≈ ([\d.]+)", report).groups())
    assert (root**-2 - root**0.5) / 2 == pytest.approx(s, rel=1e-4) and root < (1 + s) ** (-1 / 9)


def test_the_count_names_its_own_bounds():
    """A kernel that is not eligible has no integral of 1/D, and each row has its own Ψ₀."""
    assert "the integral of 1/D" not in render(analysed("not eligible"))
    analysis = analysed("tangent")
    psi0, inner = re.search(r"κ and γ +([\d.]+) +([\d,]+)", render(analysis)).groups()
    kappa, gamma = float(analysis.scheme.kappa), float(analysis.scheme.gamma)
    assert int(inner.replace(",", "")) == pytest.approx(float(psi0) ** gamma / (kappa * gamma), abs=1)


def test_a_sign_shows_only_where_it_is_true():
    names = Names(load_kernel("logarithmic"), abbreviate=False)
    f = T * (1 + q * T ** (-q - 1)) + T - T**-q

    def sight(least):
        context = Statement(positive(f), (Span(q, sp.S(least)), Span(T, sp.S.Zero, sp.S.One)))
        return Signs(names, context, ()).sight(f, True)

    assert emit.text(arrange.formula(sight(1).form)) == "2t + (q - 1)/t^q"
    assert sight("1/2") is None


def test_every_form_has_the_same_value():
    rng = random.Random(2)
    parts = [
        T**p,
        T ** (1 - p),
        sp.exp(p / T),
        sp.coth(T),
        sp.cosh(T) ** 2,
        1 / (2 * T + 2),
        p - 2,
        -T,
        sp.sqrt(T),
    ]
    for _ in range(20):
        f = sp.Add(*(sp.Rational(rng.randrange(1, 7), 2) * sp.Mul(*rng.sample(parts, 3)) for _ in range(3)))
        point = {T: sp.Rational(7, 10), p: sp.Rational(23, 10)}
        values = [float(g.xreplace(point)) for g in (f, *forms(f, {p: sp.S(2)}))]
        assert len(values) > 2 and values == pytest.approx([values[0]] * len(values))


@pytest.mark.parametrize(
    ("f", "text"),
    [(sp.sqrt(145 * q) / 10, "√(1.45q)"), (sp.sqrt(2 * T) / 2, "√(t/2)"), (2 * sp.sqrt(2 * T), "2√(2t)")],
)
def test_a_number_goes_under_the_root(f, text):
    assert emit.text(arrange.formula(sp.expand_power_base(f, force=True))) == text


def test_the_table_is_one_table():
    table = ComplexityTable(tuple(map(analysed, KERNELS)))
    for width in (80, 100):
        text = render(table, width=width)
        assert text.count("Kernel ") == 1 and max(map(len, text.splitlines())) <= width
    assert "fails (14-c)" in text and "for p ≥ 2, and Θ" in render(table, width=200)
    assert render(table, "latex").count(r"\begin{tabular}") == 1


def test_columns_are_chosen_but_csv_keeps_all(saved):
    table = saved["table"]
    head = render(table, "markdown", columns="count, large-update").splitlines()[2]
    assert head == "| Kernel | Count | Large update |"
    assert render(table, "csv", columns=["psi"]) == render(table, "csv")
    with pytest.raises(InputError, match="no column 'size'. Choose from psi, "):
        render(table, columns="psi,size")
    with pytest.raises(InputError, match="Only a complexity table"):
        render(saved["run"], columns="psi")


def test_the_flag_for_columns(capsys):
    table = str(Path(__file__).parent / "schema-1" / "table.json")
    assert main(["render", table, "--sort", "count"]) == 0 and "Count" in capsys.readouterr().out
    assert main(["render", table, "--columns", "gamma"]) == 0 and "update" not in capsys.readouterr().out
    assert main(["table", "--columns", "size"]) == 2 and "no column 'size'" in capsys.readouterr().err
