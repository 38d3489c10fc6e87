"""Formulas as people write them."""

import json
import re
from pathlib import Path

import pytest
import sympy as sp

from kernelcheck.formula import parse_expression
from kernelcheck.kernel.load import load_kernel
from kernelcheck.support.errors import InputError

SHARED = Path(__file__).resolve().parents[3] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the folder ../shared is absent")

SPELLINGS = {
    "(t**2 - 1)/2 - log(t)": [
        "(t^2-1)/2 - ln(t)",
        "0.5*(t.^2 - 1) - log(t);",
        ".5(t^2-1) - LN(t)",
        "(x**2 - 1)/2 - np.log(x)",
        "(val^2-1)/2 - math.log(val)",
        "(tt^2-1)/2 - log(tt)",
        "(t^2-1)/2 - lnt",
        "1/2 (t^2-1) - log t",
        "Rational(1,2)*t**2 - S(1)/2 - sp.log(t)",
        "np.power(t, 2)/2 - 5e-1 - np.log1p(t - 1)",
        "psi = @(t) (t.^2-1)./2 - log(t); % the log barrier",
        "psi = @(t) (t.^2-1)./2 ...\n - log(t)",
        "function y = psi(x)\n  y = (x.^2-1)/2 - log(x);\nend",
        "psi = lambda t: (t**2-1)/2 - log(t)",
        "def psi(t):\n    return (t**2-1)/2 - np.log(t)  # classical",
        "psi := t -> (t^2-1)/2 - ln(t);",
        r"\[Psi][t_] := 1/2(t^2 - 1) - Log[t]",
        "(t^2-1)/2 - Log[E, t]",
        "ψ(t) = (t² − 1)/2 − log t",
        "𝜓(𝑡) ≔ ½(𝑡² – 1) − ln\u2061𝑡",
        "“(t^2-1)/2\u00a0-\u00a0log(t)”",
        r"$$\psi(t) := \frac{t^2-1}{2} - \log t,$$",
        r"\( \psi_c(t) = \tfrac12\bigl(t^{2}-1\bigr) - \ln{t} \)",
        r"\frac{\lambda^2-1}2 - \operatorname{ln}\lambda",
        r"{t^2-1 \over 2} - {\rm log}\, t",
        r"0{,}5\,(t^2-1) - \log_e t",
        r"\\frac{t^2-1}{2} - \\log t",
        r"\frac{t^2-1}{2} - \log t, \ \forall t \in ]0, +\infty[ \quad (3.1)",
        r"\frac{t^2-1}{2} - \log(t) \tag{3}",
        "(t^2-1)/2 - log(t)    (9)",
        "(t^2-1)/2 - log(t) (t > 0)",
        r"{\psi _1}\left( t \right) = \frac{{{t^2} - 1}}{2} - {\ln ^1}\left( t \right)",
        r"\psi(t) \stackrel{\mathrm{def}}{=} \frac{t^2-1}{2} - \log t",
        r"\psi: t \mapsto \frac{t^2-1}{2} - \log t",
        "\\begin{equation}\\label{eq:k}\n\\psi(t)=\\frac{t^2-1}{2}\n - \\ln t.\n\\end{equation}",
        r"\begin{align*}\psi(t) &= \frac{t^2-1}{2} \\ &\quad - \ln t, & t>0\end{align*}",
    ],
    "(t**2 - 1)/2 - Integral(exp(1/x - 1), (x, 1, t))": [
        r"\frac{t^2-1}{2}-\int_1^t e^{\frac{1}{\xi}-1}\,d\xi",
        r"\frac{t^2-1}{2}-\int\limits^{t}_{1}\mathrm{e}^{1/u-1}\,\mathrm{d}u",
        r"\frac{t^2-1}{2}-\int_1^te^{1/t-1}dt",
        r"\frac{x^2-1}{2}+\int_x^1\exp\left\{\frac1t-1\right\}dt",
        r"\frac{{{t^2} - 1}}{2} - \int_1^t {{e^{\frac{1}{x} - 1}}dx}",
        "(t²−1)/2 − ∫₁ᵗ e^(1/x−1) dx",
        "(t^2-1)/2 - integrate(exp(1/y-1),(y,1,t))",
        "(t^2-1)/2 - Integrate[E^(1/x-1), {x, 1, t}]",
        "(t^2-1)/2 - integral(@(x) exp(1./x-1), 1, t)",
        "(t^2-1)/2 - int(exp(1/x-1), x, 1, t)",
        "(t^2-1)/2 - int(exp(1/x-1), x=1..t)",
        "(t**2-1)/2 - scipy.integrate.quad(lambda x: np.exp(1/x-1), 1, t)[0]",
    ],
    "Integral(1/x, (x, 1, t))": [r"\int_1^t\frac{dx}{x}", r"\int_1^t dx/x", r"\int_1^t\frac{x\,dx}{x^2}"],
    "4*cot(pi*t/(1 + t))/pi": [
        "4/π·ctg(πt/(1+t))",
        "4/Pi Cot[Pi t/(1 + t)]",
        r"\frac{4}{\pi}\cot\frac{\pi t}{1+t}",
        r"$\frac{4}{\pi}\operatorname{cotg} h(t)$, where $h(x) = \frac{\pi x}{1+x}$.",
        r"\frac4\pi\cot(h), \quad h = \frac{t}{1+t}\pi",
        "h = @(x) pi*x./(1+x); psi = @(t) 4/pi*cot(h(t))",
    ],
    "sinh(1)**2*coth(t)**2": [r"\sinh^2 1\coth^2 t", r"\coth^2(t)\sinh^{2} (1)", "sh(1)^2 cth²t"],
    "t**(1/3) + sqrt(t + 1)": [r"\sqrt[3]{t}+\sqrt{t+1}", "∛t + √(t+1)", "nthroot(t, 3) + (t+1)^0.5"],
    "log(t)/log(2)": [r"\log_2 t", "log2(t)", "log(t, 2)", "Log[2, t]", "log₂t", "log t / log 2"],
    "log(t + 1)**2": [r"\log^2(t+1)", r"\log{\left(t + 1 \right)}^{2}", "log(t+1)^2", r"(\ln(1+t))^2"],
    "log(t**2) + sin(2*t) + tan(pi*t)": [r"\log t^2 + \sin 2t + \tan \pi t"],
    "atan(t) + asinh(t) + csc(t)": ["arctg(t) + arsinh(t) + cosec(t)", "ArcTan[t] + ArcSinh[t] + Csc[t]"],
    "t**8 - t**2 + 1/t": ["t**2**3 + -t^2 + t^-1", "t**2.**3 - t.^2. + 1./t"],
    "3*t/2000": ["1.5e-3t", r"1.5\times10^{-3}\,t", "1.5*^-3 t"],
}  # fmt: skip


def same(f: sp.Expr, g: sp.Expr) -> bool:
    return f == g or sp.expand(f - g) == 0


@pytest.mark.parametrize(("text", "means"), [(t, means) for means, texts in SPELLINGS.items() for t in texts])
def test_spelling(text, means):
    assert same(load_kernel(text).formula, parse_expression(means))


@pytest.mark.parametrize(
    ("text", "values", "means"),
    [
        (r"\frac{t^{1-q}-1}{q(q-1)}", {"q": 3}, "(t**(-2) - 1)/6"),
        (r"qt^{-q-1} + \frac{p-q}{pq}", {"p": 2, "q": 3}, "3/t**4 - 1/6"),
        ("e^(p(1/t-1))", {"p": 2}, "exp(2/t - 2)"),
        ("t¹⁻ᵖ", {"p": 3}, "t**(-2)"),
        (r"(\log q)q^{\sigma(1-t)}", {"q": 2, "σ": 3}, "log(2)*2**(3 - 3*t)"),
        ("lambda*t + gamma/t + beta", {"lambda": 1, "gamma": 2, "beta": 3}, "t + 2/t + 3"),
        ("t + S + N + Q + I", dict.fromkeys("SNQI", 1), "t + 4"),
        (r"t^{q_1} + \alpha_{2}t + q₁ + \bar p", {"q1": 2, "α_2": 3, "pbar": 1}, "t**2 + 3*t + 3"),
        ("t^(-n) + theta + x*E", {"n": 2, "theta": 1, "x": 1, "E": 5}, "t**(-2) + 6"),
        ("x^2 - t*log(x)", {"t": 2}, "t**2 - 2*log(t)"),
        ("(t-1)^q", {"q": 2}, "(t - 1)**2"),
        ("t^p - p log t, p = 2", {}, "t**2 - 2*log(t)"),
        ("t^p, p = 2", {"p": 3}, "t**3"),
        ("f(t; q) = t^q", {"q": "1/2"}, "sqrt(t)"),
        (r"\int_1^t d\,x^2\,dx", {"d": 2}, "Integral(2*x**2, (x, 1, t))"),
    ],
)  # fmt: skip
def test_parameters_may_have_any_name(text, values, means):
    assert same(load_kernel(text, parameters=values).at(10).formula, parse_expression(means))


@pytest.mark.parametrize(
    ("head", "given"),
    [
        (r"\psi'(t)", "dpsi"),
        ("ψ′(t)", "dpsi"),
        ("dpsi", "dpsi"),
        ("psi_prime(t)", "dpsi"),
        (r"\varphi'_1(t)", "dpsi"),
        ("psi''(t)", "d2psi"),
        (r"\psi^{\prime\prime}(t)", "d2psi"),
        (r"\psi^{(2)}(t)", "d2psi"),
        (r"\Upsilon_{p,q}(t)", "psi"),
    ],
)
def test_the_left_side_says_which_derivative(head, given):
    assert load_kernel(f"{head} = 1 + 1/t^2").given == given


def test_ranges_may_follow_the_formula():
    text = r"t^p + q + r, \text{ with } q, r \ge 1 \text{ and } p \in (0, 1]"
    kernel = load_kernel(text, parameters={"p": 1, "q": 1, "r": 2})
    ranges = [sp.Interval.Lopen(0, 1), sp.Interval(1, sp.oo), sp.Interval(1, sp.oo)]
    assert [p.range for p in kernel.parameters] == ranges


@pytest.mark.parametrize("name", ["inputs.json", "more-inputs.json"])
def test_reference_inputs(name):
    entries = json.loads((Path(__file__).parent / name).read_text("utf-8"))
    for entry in entries:
        if "means" in entry:
            kernel = load_kernel(entry["text"], parameters=entry.get("set"))
            assert same(kernel.at(10).formula, parse_expression(entry["means"])), entry["text"]
        elif not entry["refused"].startswith("undefined"):  # a visible pole is found by the prover
            with pytest.raises(InputError):
                load_kernel(entry["text"], parameters=entry.get("set"))


BAI, PEYGHAMI = "bai-elghami-roos-2003", "peyghami-fathi-2017"
SEVEN = ["logarithmic", "bai-2", "bai-3", "bai-4", "bai-5", "bai-6", "bai-7"]
TABLE = ["logarithmic", "zhang", "self-regular-1-2", "bai-tangent", "kheirfam", "peyghami-tan2"]

# The paper, the lines, the column of a table, and the catalog's entry.
PRINTED = [
    (BAI, [33], 0, "self-regular"),
    (BAI, [742], 0, "bai-2"),
    (BAI, [800], 0, "bai-6"),
    (BAI, [920], 0, "bai-tangent"),
    *((BAI, [221 + i], 0, f"remark-2.3-row-{i + 1}") for i in range(4)),
    *((BAI, [top + i], 1, name) for top in (857, 894) for i, name in enumerate(SEVEN)),
    *((BAI, [top + i], 1, name) for top in (269, 280) for i, name in enumerate(SEVEN) if name != "bai-5"),
    *((PEYGHAMI, [512 + i], None, name) for i, name in enumerate(TABLE)),
    (PEYGHAMI, [113, 115, 117], 0, "peyghami"),
    ("touil-chikouche-2020", [158, 159], 0, "touil"),
    ("cho-2015", r"\(\\log q\)\(t\^2 - 1\)", 0, "cho"),
    ("vaziri-khoonkari-fakharzadeh", r"\\varphi\(t\) := ", 0, "vaziri"),
]


@needs_shared
@pytest.mark.parametrize(("paper", "lines", "column", "name"), PRINTED)
def test_pasted_from_the_papers(paper, lines, column, name):
    page = (SHARED / "papers" / f"{paper}.txt").read_text("utf-8").split("\n")
    if isinstance(lines, str):
        first = next(i for i, line in enumerate(page) if re.search(lines, line))
        lines = [first + 1, first + 2]
    text = "\n".join(page[line - 1] for line in lines)
    entry = load_kernel(name)
    pasted = load_kernel(
        text if column is None else text.split("\t")[column],
        parameters={p.name: p.value for p in entry.parameters},
    )
    assert same(pasted.formula, entry.formula)


def test_the_examples_in_the_docs():
    page = (Path(__file__).resolve().parents[2] / "docs/formulas.md").read_text("utf-8")
    sections = dict(section.split("\n", 1) for section in page.split("\n## "))
    examples = re.findall(r"\| `(.*)` \|", sections["Notations"])
    assert len(examples) > 5
    assert all(same(load_kernel(text).psi, load_kernel("logarithmic").psi) for text in examples)
    assert load_kernel(sections["Notations"].split("```")[1]).formula == load_kernel("peyghami").formula
    for text, one, other in re.findall(
        r"\| `(.*)` \| `(.*)` \| `(.*)` \|", sections["Text with two readings"]
    ):
        assert load_kernel(one).formula != load_kernel(other).formula
        with pytest.raises(InputError, match="can be read as"):
            load_kernel(text)
