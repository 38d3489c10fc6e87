"""`latex-body`: that what it prints is true, that it reads as a paper, and that it compiles in any class."""

import re
from dataclasses import replace
from functools import cache
from importlib.resources import files

import pytest
import sympy as sp

from kernelcheck import analyze, render
from kernelcheck.formula.symbols import N, Relation, T
from kernelcheck.numeric.certain import certain
from kernelcheck.proof.statement import Span
from kernelcheck.proof.tactics.search import Open
from kernelcheck.report.section import body as writer
from kernelcheck.report.section.barrier import Grounds, Link
from kernelcheck.report.section.basis import Basis
from kernelcheck.report.section.bibliography import ENTRIES
from kernelcheck.report.section.cap import when_it_is_met
from kernelcheck.report.section.members import is_standing
from kernelcheck.report.section.sizes import Sizes
from kernelcheck.report.section.whole import without_moduli
from kernelcheck.report.section.writing import Writing
from kernelcheck.results.parts import Tight
from kernelcheck.theory.lemmas.relaxed import RelaxedKernel
from kernelcheck.theory.search.prover import KernelProver
from tests.report import paper, printed, test_section

FURTHER = {"finite": "(t^2 - 1)/2 + (exp(12*(1 - t)) - 1)/12", "steep": "t^3 + t^(-3) - 2"}
NAMES = (*test_section.KERNELS, *FURTHER)
p, q, w = sp.symbols("p q w", real=True)


@cache
def analysed(name):
    return analyze(FURTHER[name], run=False) if name in FURTHER else test_section.analysed(name)


@cache
def body_of(name):
    return render(analysed(name), "latex-body")


def text_of(body):
    return " ".join(body.split())


def read_back(body, name):
    analysis = analysed(name)
    return printed.faults(body, analysis.kernel.psi, Basis(analysis).subject.goal.domain)


@pytest.mark.parametrize("name", NAMES)
def test_what_it_prints_is_true_at_the_ends_of_the_ranges(name):
    evaluated, failed = read_back(body_of(name), name)
    assert failed == [] and len(evaluated) >= 30


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        (r"\le 2T \le 2(1 + 2s)", r"\le T \le 2(1 + 2s)"),  # the middle of a chain
        (r"\Lambda = 2\left(", r"\Lambda = \left("),
        (r"O(p^{3/2}", r"O(p"),
    ],
)
def test_reading_back_finds_a_false_formula(right, wrong):
    body = body_of("tangent")
    assert right in body and read_back(body.replace(right, wrong), "tangent")[1]


@pytest.mark.parametrize("name", NAMES)
def test_it_has_a_papers_voice_and_every_label_of_the_report(name):
    body, labels = body_of(name), re.compile(r"\\label\{(.*?)\}")
    assert paper.faults_of_voice(body) == [] and "n = 100" not in body and r"\begin{theorem}" in body
    assert set(labels.findall(render(analysed(name), "latex"))) <= set(labels.findall(body))


def test_a_label_of_the_report_stays_on_its_inequality():
    report, body = render(analysed("tangent"), "latex"), body_of("tangent")
    (label,) = re.findall(r"\\label\{([^}]*)\}\s*\\frac\{1\}\{t\} \\le 2T", report)
    assert rf"\label{{{label}}} \frac{{1}}{{t}} \le 2T \quad" in text_of(body)


@pytest.mark.parametrize("name", paper.CLASSES)
def test_sections_for_every_problem_go_into_one_paper_of_each_class(name, tmp_path):
    if not paper.has_class(name):
        pytest.skip(f"pdflatex or the class {name} is not installed")
    assert paper.faults_of_typesetting(paper.compiled(all_bodies(), tmp_path, name)) == []


@cache
def all_bodies():
    problems = {"sdo": "finite", "cqsdo": "steep", "cqp": "not eligible", "socp": "finite", "lcp": "finite"}
    bodies = [body_of("exponential")]
    for problem, name in problems.items():
        analysis = analysed(name)
        kernel = replace(analysis.kernel, problem=problem, name=rf"{problem} \input{{x}} 5% & ψ")
        bodies.append(render(replace(analysis, kernel=kernel), "latex-body"))
    return "".join(bodies)


def test_each_class_has_its_own_text_and_a_name_stays_text():
    text = text_of(all_bodies())
    kinds = (
        "semidefinite",
        "convex quadratic",
        "convex quadratic semidefinite",
        "second-order cone",
        "linear",
    )
    assert [text.count(f"We consider the {kind} optimization problem") for kind in kinds] == [1] * 5
    assert r"$P_*(\kappa)$-matrix" in text and r"(1 + 2\kappa)\," in text and r"\input{" not in text


def test_a_section_asks_for_the_works_that_it_cites_and_the_project_has_them():
    for body in (body_of("finite"), all_bodies()):
        cited = set(re.findall(r"\\cite(?:\[.*?\])?\{(\w+)\}", body))
        assert cited == set(re.findall(r"^% \\bibitem\{(\w+)\}", body, re.M))
    bib = files("kernelcheck.report").joinpath("templates/project/references.bib").read_text()
    assert cited == set(ENTRIES) == set(re.findall(r"@\w+\{(\w+),", bib))


@certain()
def test_a_constant_factor_is_dropped_only_where_it_keeps_the_order():
    sizes = Sizes((Span(p, sp.S.One),))
    assert sizes.grows_slowly(p * (1 + sp.log(1 + sp.sqrt(w)) / p) ** 2 + w ** (1 / p), w)
    assert not any(sizes.grows_slowly(f, w) for f in (w**p, 2**w, sp.log(w), w - p, sp.exp(w)))


@certain()
def test_a_cap_that_no_threshold_meets_is_pointed_out():
    writing = Writing(analysed("tangent"))
    (span,) = writing.basis.free
    x = span.variable
    assert r"That is so for $p \ge 5$" in when_it_is_met(writing, sp.exp(x) / (25 * x))
    assert "only if" not in when_it_is_met(writing, 2 + x)
    assert is_standing(writing.basis, {"p": span.lo + 1}) and not is_standing(
        writing.basis, {"p": span.lo - 1}
    )


def test_the_author_names_the_environments(tmp_path):
    if not paper.has_class("article"):
        pytest.skip("pdflatex is not installed")
    preamble = (
        r"\newenvironment{lem}{\typeout{OUR LEMMA}\refstepcounter{table}}{}"
        r"\newenvironment{pf}{\typeout{OUR PROOF}}{}"
        r"\newcommand{\kernelchecklemma}{lem}\newcommand{\kernelcheckproof}{pf}"
    )
    body = body_of("finite")
    log = paper.compiled(body, tmp_path, preamble=preamble, passes=1)
    counts = [body.count(rf"\begin{{{kind}}}") for kind in ("lemma", "proof")]
    assert [log.count("OUR LEMMA"), log.count("OUR PROOF")] == counts


def test_the_family_is_told_by_hand():
    text = text_of(body_of("tangent"))
    technical = text[text.index(":technical}") : text.index(":conditions}")]
    assert r"\frac{1}{t} \le 2T" not in technical and r"\le 1 + \left(" not in technical
    assert r"O(p^{3/2} \sqrt{n} \log(n/\varepsilon))" in text and "p = 3" not in text
    assert r"$p = \log n$" in text and "is eligible" in text


def test_what_fails_and_what_is_required_is_said():
    assert re.search(r"is not eligible: \\eqref\{kernel:14-c\} fails at", text_of(body_of("not eligible")))
    theorem = text_of(body_of("finite")).split(":step8}")[1].split(r"\end{theorem}")[0]
    assert r"\Psi_0 \le \bar\Psi" in theorem and "large updates" not in theorem


def test_the_two_sided_step_is_defined_and_has_no_lower_bound():
    text = text_of(body_of("steep"))
    assert r"= \frac{1}{K(\delta)}" in text and r"Now let $t \ge 1$" in text and r"\Omega" not in text


def test_an_even_power_loses_its_modulus_and_an_odd_one_keeps_it():
    u, kernel = sp.log(T), RelaxedKernel("", (T - 1) ** 2 + sp.log(T) ** (2 * p), whole=frozenset({p}))
    assert without_moduli(u * sp.Abs(u) ** (2 * p - 2), kernel) == u * u ** (2 * p - 2)
    assert without_moduli(sp.Abs(u) ** (2 * p + 1), kernel).has(sp.Abs)


def test_a_sampled_condition_is_an_assumption(monkeypatch):
    search = KernelProver._fact
    monkeypatch.setattr(
        KernelProver, "_fact", lambda self, goal: Open() if goal.claim.name == "14-c" else search(self, goal)
    )
    text = text_of(render(analyze("(t^2 - 1)/2 + 1/t - 1", run=False), "latex-body"))
    assert r"We have no proof of \eqref{kernel:14-c}; this has only been tested" in text
    assert "Under the assumption made above" in text.split(":step8}")[1] and "is eligible" not in text


def test_a_reference_within_a_display_is_filled_in():
    sheet = Writing(analysed("finite")).sheet
    first = sheet.show(Relation(T, ">", 0 * T), label="first")
    second = sheet.together([replace(sheet.shown(Relation(T, "<", T**2)), after=r"\text{by [[first]]}")])
    assert r"\text{by \eqref{a:first}}" in sheet.finished(f"{first} {second}", "a", {}, {}, ["first"])


def test_a_link_that_needs_a_fact_is_not_passed_over():
    earlier, fact = Link([-T, "<=", p], Grounds()), (None, Relation(1 - T, "<=", 2 * T))
    assert Link([p, "<=", T], Grounds([earlier])).only_rearranges()
    assert not Link([p, "<=", T], Grounds([earlier], [fact])).only_rearranges()


def test_our_letters_give_way_to_the_parameters():
    text = text_of(body_of("exponential"))
    assert r"Let ${\hat{\beta}} = 1/\sqrt{1 - \theta}$" in text and r"\beta_{1}" not in text


def test_only_an_order_that_is_attained_gets_a_theta():
    analysis = analysed("exponential")
    family = replace(analysis.complexity.family, tight=Tight(large_update=False, small_update=True))
    analysis = replace(analysis, complexity=replace(analysis.complexity, family=family))
    ending = text_of(render(analysis, "latex-body")).split("Together with")[1]
    assert ending.count(r"\Theta") == 1 and "for large updates is attained" in ending
    assert "We do not consider here whether" in ending and "not know" not in ending
    assert text_of(body_of("exponential")).split("Together with")[1].count(r"\Theta") == 2
    assert "matching upper bound for small updates." in text_of(render(analysis, "latex"))


def test_an_order_without_a_proof_by_hand_is_called_so(monkeypatch):
    monkeypatch.setattr(writer.Count, "_derived", lambda *_: None)
    before, remark = text_of(render(analysed("not eligible"), "latex-body")).split("We mention without proof")
    assert "this number is" not in before and r"\emph{large updates}" in before
    assert "inner iterations for large updates" in remark and "finer" not in remark


def test_a_proof_that_fits_no_template_gives_the_body_of_the_report(monkeypatch, saved):
    monkeypatch.setattr(writer, "decrease", lambda *_: {}["no such premise"])
    for analysis in (analysed("finite"), saved["analysis"]):
        body = render(analysis, "latex-body")
        assert "The eight steps" in body
        assert body.startswith("% A proof of this result fits none") == (analysis is not saved["analysis"])


@pytest.mark.parametrize(
    ("f", "order"),
    [
        (sp.tanh(1) * (p + 2) ** ((p + 2) / (p + 1)) / sp.sinh(1), p),
        (1 + sp.log(1 + 3 * p) / p, 1),
        (2 + sp.log(5 * sp.sqrt(N) + 1) / (3 * p), 1 + sp.log(N) / p),
        ((p + q) ** (1 / p), (p + q) ** (1 / p)),  # q may be far larger than p
        (2**p + p, 2**p + p),
        (3 / (1 - w) + 1, 1 / (1 - w)),
        (w * p + 1, w * p + 1),  # w may be 0
        (q - 1, q - 1),
        (1 + sp.log(1 + 3 * sp.sqrt(N)) / sp.log(q), 1 + sp.log(N) / sp.log(q)),  # log q may be near 0
        (1 + sp.log(1 + sp.log(q)) / sp.log(q), 1),
    ],
    ids=str,
)
@certain()
def test_an_order_drops_only_what_is_uniformly_bounded(f, order):
    one = sp.S.One
    domain = (Span(p, one, lo_closed=True), Span(q, one), Span(w, 0 * one, one, True), Span(N, 16 * one))
    assert Sizes(domain).order(f) == order
