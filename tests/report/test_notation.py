"""What is printed must mean what was computed."""

import random
from xml.etree import ElementTree

import pytest
import sympy as sp

from kernelcheck import Order, catalog_names, load_kernel
from kernelcheck.formula import parse_expression
from kernelcheck.formula.symbols import Relation, T
from kernelcheck.report.characters import to_ascii
from kernelcheck.report.notation import arrange, emit, flow
from kernelcheck.report.notation.prose import prose
from kernelcheck.report.notation.tree import row, width
from kernelcheck.report.pages.phrases import count, rounded


def laid_out(text):
    return arrange.formula(parse_expression(text))


@pytest.mark.parametrize(
    ("source", "text", "tex"),
    [
        ("t**2/2 - log(t) - 1/2", "(t² - 1)/2 - log(t)", r"\frac{t^{2} - 1}{2} - \log(t)"),
        ("731*Psi**(1/3)/10000", "0.0731Ψ^(1/3)", r"0.0731\Psi^{1/3}"),
        ("10*sqrt(Psi0)/137", "√Ψ₀/13.7", r"\frac{\sqrt{\Psi_{0}}}{13.7}"),
        ("1 + sqrt(2)*sqrt(s)", "1 + √(2s)", r"1 + \sqrt{2s}"),
        ("1/(2*t)", "1/(2t)", r"\frac{1}{2t}"),
        ("coth(t)**2", "coth²(t)", r"\coth^{2}(t)"),
        ("1/tan(t)**(2*p)", "1/tan(t)^(2p)", r"\frac{1}{\tan^{2p}(t)}"),
        ("3*2**t", "3·2^t", r"3\cdot 2^{t}"),
        ("t/10**25", "1e-25·t", "10^{-25} t"),
        (
            "6*tan(pi/(2*t + 2))/pi",
            "(6/π)·tan(π/(2t + 2))",
            r"\frac{6}{\pi} \tan\!\left(\frac{\pi}{2t + 2}\right)",
        ),
        ("Integral(exp(1/x - 1), (x, 1, t))", "∫₁ᵗ e^(1/x-1) dx", r"\int_{1}^{t}\,e^{1/x - 1}\,dx"),
        ("d2psi(rho(2*delta))", "ψ″(ρ(2δ))", r"\psi''(\rho(2\delta))"),
    ],
)
def test_formulas_look_as_in_a_paper(source, text, tex):
    assert emit.text(laid_out(source)) == text
    assert emit.tex(laid_out(source)) == tex


def random_formula(rng, depth):
    if depth == 0:
        numbers = [2, 3, sp.Rational(1, 2), sp.Rational(731, 10000), sp.Rational(10, 137), sp.pi, sp.E]
        return rng.choice([T] * 6 + [sp.S(c) for c in numbers])
    a, b = random_formula(rng, depth - 1), random_formula(rng, rng.randrange(depth))
    power = rng.choice([2, -1, -2, sp.Rational(1, 2), sp.Rational(-4, 3), 1 / T, -T])
    function = rng.choice([sp.log, sp.atan, sp.tanh, sp.coth])
    forms = [a + b, a * b, a / b, a**power, function(1 + a), function(1 + a) ** power * b, sp.exp(-1 / a)]
    return rng.choice(forms)  # each is positive for t > 0


def assert_same_function(printed, f):
    """An integral stands for its integrand, which is as telling and far quicker."""
    read, f = (
        g.replace(sp.Integral, lambda h, limits: h.subs(limits[0], T))
        for g in (load_kernel(printed).formula, f)
    )
    for point in (sp.Rational(7, 10), sp.Rational(13, 10)):
        assert sp.N(read.subs(T, point), 20) == pytest.approx(sp.N(f.subs(T, point), 20), rel=1e-12), printed


@pytest.mark.parametrize("seed", range(4))
def test_printed_formulas_read_back_as_the_same_function(seed):
    rng = random.Random(seed)
    for _ in range(15):
        f = T**3 - random_formula(rng, 3)
        node = arrange.formula(f)
        for whole in (node, row(*flow.pieces(node, 12))):
            assert_same_function(emit.text(whole), f)
            assert_same_function(emit.tex(whole), f)
        ElementTree.fromstring(emit.mathml(node))


@pytest.mark.parametrize("name", catalog_names())
def test_a_printed_kernel_can_be_pasted_back(name):
    f = load_kernel(name).at(256).formula
    for spell in (emit.text, emit.tex):
        assert_same_function(spell(arrange.formula(f)), f)


def test_long_formulas_come_in_pieces_that_fit():
    node = arrange.formula(sp.sqrt(load_kernel("vaziri").d3psi) / (1 + T))
    assert width(node) > 150
    assert max(map(width, flow.pieces(node, 40))) <= 40


@pytest.mark.parametrize(
    "exponents", [(sp.S.Half,), (1,), (sp.Rational(2, 3),), (sp.S.Half, 2), (sp.S.Half, 1, 1)]
)
def test_an_order_prints_as_it_does_in_python(exponents):
    assert emit.text(arrange.order(Order(exponents))) == str(Order(exponents))


def test_bounds_and_chains_are_joined():
    zero, one = sp.S.Zero, sp.S.One
    assert [*map(emit.text, arrange.domain([Relation(T, "<=", one), Relation(zero, "<", T)]))] == [
        "0 < t ≤ 1"
    ]
    turning = [Relation(zero, "<", T), Relation(T, ">", one)]
    assert [*map(emit.text, arrange.chains(turning))] == ["0 < t", "t > 1"]


def test_sentences_keep_their_words_and_typeset_their_mathematics():
    sentence = "By (14-a) and Lemma 2.6, a root of ψ″(t) ≥ 1 - √(1 - θ) is below Ψ₀."
    spans = prose(sentence)
    assert "".join(s if isinstance(s, str) else emit.text(s) for s in spans) == sentence
    formulas = [emit.tex(s) for s in spans if not isinstance(s, str)]
    assert formulas == [r"\psi''(t) \ge 1 - \sqrt{1 - \theta}", r"\Psi_{0}"]
    assert emit.tex(prose("t <= 2^-12")[0]) == r"t \le 2^{-12}"


def test_bounds_are_rounded_to_the_safe_side():
    assert rounded(389.3781, 6, "up") == "389.379"
    assert rounded(389.3789, 6, "down") == "389.378"
    assert rounded(389.378, 6, "up") == "389.378"
    assert emit.text(count(10**20 + 1)) == "1.001e20"


def test_ascii_spelling():
    assert to_ascii("ψ″(t) ≥ √n·Ψ₀² for θ ≤ ∞") == "psi''(t) >= sqrt(n)*Psi0^2 for theta <= inf"
