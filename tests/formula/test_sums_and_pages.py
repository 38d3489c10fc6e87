"""Finite sums, what a page puts around a formula, Julia, and the error functions."""

import pytest
import sympy as sp

from kernelcheck import InputError, load_kernel
from kernelcheck.formula import parse_expression
from kernelcheck.formula.symbols import T

F = r"\frac{t^2-1}{2} - \log t"
SPELLINGS = {
    "1/t + 1/(2*t**2) + 1/(3*t**3)": [
        r"\sum_{j=1}^{3}\frac{t^{-j}}{j}",
        r"\sum\limits^3_{k = 1} \frac{1}{kt^k}",
        r"\displaystyle\sum\nolimits_{i=0}^{2} t^{-i-1}/(i+1)",
        r"\mathop \sum \limits_{j = 1}^3 {\frac{1}{{j{t^j}}}}",
        r"\mathop{\sum}_{\ell=1}^{3} \frac{1}{\ell} \cdot t^{-\ell}",
        r"\sum_{1 \le j \le 3} \frac{1}{j t^j}",
        r"\left(\sum_{0 < j < 4} \frac{1}{j t^j}\right)",
        r"\sum_{j=1}^m\frac{t^{-j}}{j}, \quad m = 3",
        r"\sum_{j=1}^mt^{-j}/j, \text{ where } m \in \mathbb{N}^*, m = 3",
        r"\sum_{j=2}^{m+1} \frac{t^{1-j}}{j-1}, m \ge 1, m = 2 + 1",
        r"\sum_{n=1}^{3} h(n), h(k) = t^{-k}/k",
        r"\sum_{j=1}^{3} a_j t^{-j}, a_1 = 1, a2 = 1/2, a_3 = 1/3",
        r"\sum_{i=1}^{3}\sum_{j=1}^{i} \frac{1}{i^2 t^i}",
        r"\sum_{j=1}^{2} \frac{t^{-j}}{j} + \sum_{j=3}^{3} \frac{t^{-j}}{j} + \sum_{j=1}^{0} t^j",
        r"\underset{j=1}{\overset{3}{\sum}} t^{-j}/j",
        r"{\displaystyle\sum_{{j = 1}}^{j=m}} t^{-j}/j, m = 1, 2, \ldots, m = 3",
        "∑ⱼ₌₁³ t^(-j)/j",
        "Σ_{j=1}^{3} t^(-j)/j",
        "Σ^{3}_{j=1} t^(-j)/j",
        "sum_(j=1)^3 t^(-j)/j",
        "Sum(t**(-j)/j, (j,1,3))",
        "sp.Sum(1/(j*t**j), (j, 1, m)).doit(), m = 3",
        "Sum(1/(i**2*t**i), (j, 1, i), (i, 1, 3))",
        "summation(t**-j/j, (j, 1, 3))",
        "Sum[t^(-j)/j, {j, 3}]",
        "Sum[1/(i^2 t^i), {i, 1, 3}, {j, 1, i}]",
        "symsum(t^(-j)/j, j, 1, 3)",
        "symsum(t^(-j)/j, j, [1, 3])",
        "add(t^(-j)/j, j=1..3)",
        "sum(t**(-j)/j for j in range(1, 4))",
        "np.sum([t**(-j-1)/(j+1) for j in range(3)])",
        "ψ(t) = sum(t^(-j)/j for j in 1:3)",
        "sum(t^(-j)/j for j = 1:3)",
        "sum(j -> t^(-j)/j, 1:3)",
    ],
    "t + t**2 - 2*log(t)": [r"\sum_{j=1}^{2} t^j - 2\log t", r"\sum_{j=1}^{2} (t^j - \log t)"],
    "Integral(1/x + x**(-2), (x, 1, t))": [r"\int_1^t \sum_{j=1}^{2} x^{-j}\,dx"],
    "(t**2 - 1)/2 - log(t)": [
        rf"\begin{{array}}{{*{{20}}{{l}}}} {{\psi(t) = {F}}} \hfill & {{t > 0}} \hfill \\ \end{{array}}",
        rf"$${{\begin{{array}}[t]{{@{{}}rcl@{{}}}} \psi(t) & = & {F}. \end{{array}}}}$$",
        r"\begin{array}{l} {\psi(t) = \frac{t^2-1}{2}} \\[2pt] { - \log t} \end{array}",
        r"\begin{aligned} \psi (t)= & {} \frac{t^2-1}{2} \nonumber \\{} & {} - \log t \end{aligned}",
        r"\begin{aligned}[b] \psi(t) ={}& \frac{t^2-1}{2} \\ &\phantom{=} - \log t \end{aligned}",
        rf"\begin{{alignat*}}{{2}} \psi(t) &= {F}, &\quad t &> 0 \end{{alignat*}}",
        rf"\begin{{IEEEeqnarray}}{{rCl}} \psi(t) &amp;=&amp; {F} \end{{IEEEeqnarray}}",
        r"\frac12\left(\begin{array}{c} t^2 - 1 \\ - 2\log t \\ \end{array}\right)",
        r"\left\{\begin{array}{l} \psi(t) = g(t) - \log t \\ g(t) = (t^2-1)/2 \end{array}\right.",
        rf"${F}$ \\\hline",
        rf"\hline ${F}$ \\[1ex] \hline\hline",
        rf"\toprule[1pt] ${F}$ & $t > 0$ \\ \cmidrule(lr){{1-2}}",
        rf"{F} \tabularnewline \bottomrule",
        rf"$\displaystyle {F}$ \\ \noalign{{\smallskip}}\cline{{2-3}}",
        rf"1 & ${F}$ & $O(n \log\frac{{n}}{{\epsilon}})$ & \cite{{roos}} \\ \midrule",
        rf"Self-regular & $\psi_1(t)$ & ${F}$ & [12] \\ \addlinespace",
        r"2 & -\log t + \frac{t^2-1}{2} \\ \hline",
        rf"\begin{{tabular}}{{|c|c|}} \hline 1. & \({F}\) \\ \hline \end{{tabular}}",
        "ψ(t) = @. (t^2 - 1)/2 - log(t)",
        "@. ψ(t) = -log(t) + 1//2*(t^2 - 1)",
        "psi(t::Float64) = 0.5 .* (t .^ 2 .- 1) .- log.(t)",
        "t -> (abs2.(t).-1)./2 .+ -log.(inv.(inv.(t)))",
        "h(x) = log(x); ψ(t) = (t.^2 .- 1) ./ 2 .- h.(t)",
        "function ψ(t)\n    (t^2 - 1)/2 - log.(t)\nend",
        "function ψ(t)\n    g = (t^2 - 1)/2\n    return @. g - log(t)\nend",
    ],
    "Integral(exp(1/x), (x, 1, t))": ["quadgk(x -> ℯ^(1/x), 1, t)[1]"],
    "erf(t) + erfi(1/t)": [
        r"\operatorname{erf}(t) + \mathrm{erfi}\left(\frac1t\right)",
        r"{{\,\mathrm{erf}\,}}(t) + {\text {erfi}}(1/t)",
        "Erf[t] + Erfi[1/t]",
        "1 - scipy.special.erfc(t) + special.erfi(1/t)",
    ],
}


@pytest.mark.parametrize(("text", "means"), [(t, means) for means, texts in SPELLINGS.items() for t in texts])
def test_spelling(text, means):
    assert sp.expand(load_kernel(text).at(10).formula - parse_expression(means)) == 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"\sum_{j=1}^{10^{9}} t^{-j}", "limit of 50 terms"),
        (r"\sum_{j=0}^{50} t^{-j}", "limit of 50 terms"),
        (r"\sum_{i=1}^{50}\sum_{j=1}^{50}\sum_{k=1}^{50} t^{i+j+k}", "limit"),
        (r"\sum_{j=1}^\infty t^{-j}", "infinite sum"),
        ("Sum(t**j, (j, 1, oo))", "infinite sum"),
        (r"\sum_{j=1}^{m} t^{-j}", "m needs a value"),
        (r"\sum_{j=1}^{m} t^{-j}, m = 5/2", "whole number"),
        (r"\sum_{j=1}^{m} t^{-j}, m = \log n", "cannot depend on n"),
        (r"\sum_{j=1}^{m} t^{-j}, m = 2, m > 2", "outside its range"),
        (r"\sum_{j=3}^{1} t^j", "backwards"),
        (r"\sum_{j=1}^12 t^j", "as TeX prints it"),
        (r"\sum_j t^j", "both limits"),
        ("sum(t^2 - log(t))", "both limits"),
        ("sum(t**j for j in range(1, 9, 2))", "both limits"),
        (r"\sum_{j=1}^{2} t^j - j\log t", "j stands outside its sum"),
        (r"\sum_{j=1}^{2} \frac{t^{1-j}-1}{j-1}", "divides by zero"),
        (r"q\sum_{j=1}^{2} q_j t^j, q = 2", "q_1 has no value"),
        (r"\prod_{j=1}^{2} t^j", "not supported"),
        (r"t + \left(\begin{array}{c} 4 \\ 2t \end{array}\right)", "product or as separate entries"),
        (r"\begin{array}{c} t^2 - 1 \\ \log t \end{array}", "product or as separate entries"),
        (r"\psi(t) = \left\{\begin{array}{ll} t & t < 1 \\ t^2 & t \ge 1 \end{array}\right.", "by cases"),
        (r"$t^2$ & $-\log t$ \\ \hline", "second formula"),
        (r"t^2 \\ \hline -\log t \\ \hline", "second formula"),
        (r"\begin{aligned} \psi(t) &= 2 \\ & {t + 1} \end{aligned}", "as TeX prints it"),
        ("t + 1//2", "Unexpected `/`"),
        ("t + erfi(1000)", "limit"),
    ],
)
def test_the_cause_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        load_kernel(text)


def test_a_sum_of_the_stated_length_is_read():
    assert len(load_kernel(r"\sum_{j=1}^{50} \frac{t^{-j} - 1}{j}").formula.args) == 51


def test_a_rows_label_says_which_derivative():
    assert load_kernel(r"$\psi_1'(t)$ & $t - 1/t$ \\ \hline").given == "dpsi"


j, m, q = sp.symbols("j m q")


@pytest.mark.parametrize("source", [r"\frac1m \sum_{j=1}^m t^{-qj}", sp.Sum(T ** (-q * j), (j, 1, m)) / m])
def test_a_limit_is_put_in_everywhere_and_has_no_family(source):
    kernel = load_kernel(
        source, parameters={"m": 2, "q": 3}, assume=["m >= 1", "q > 1"], claims="psi(1) <= m"
    )
    free = kernel.parameters[1].symbol
    assert sp.expand(kernel.formula - (T**-free + T ** (-2 * free)) / 2) == 0
    assert [(p.value, p.range) for p in kernel.parameters] == [(2, None), (3, sp.Interval.open(1, sp.oo))]
    assert kernel.claims[0].relations[0].rhs == 2 and "m = 2 only" in kernel.claims[0].note
    assert load_kernel(kernel, parameters={"q": 4}, assume="m > 0").parameters[0].range is None
    with pytest.raises(InputError, match="has m = 2 put in"):
        load_kernel(kernel, parameters={"m": 3})
    with pytest.raises(InputError, match="holds it at its value"):
        load_kernel(kernel, claims={"states": "psi(1) <= m", "given": "m >= 1"})


def test_sympys_error_functions():
    assert load_kernel(sp.integrate(sp.exp(T**2), T) + sp.erfc(T)).formula == (
        sp.sqrt(sp.pi) * sp.erfi(T) / 2 + 1 - sp.erf(T)
    )
