"""Kernel files as editors save them and people type them."""

import json
import re
from pathlib import Path

import pytest
import sympy as sp
from ruamel.yaml import YAML

from kernelcheck.formula.symbols import D2PSI, EPSILON, PSI, N, T
from kernelcheck.kernel.load import load_kernel
from kernelcheck.kernel.schema import json_schema
from kernelcheck.kernel.starter import write_starter
from kernelcheck.support.errors import InputError

DOCS = Path(__file__).resolve().parents[2] / "docs"

CLEAN = """\
name: mine
psi: (t^2 - 1)/2 + tan(h(t))^q
where:
  h(x): pi/(2 + 2*x)
parameters:
  q:
    range: q >= 1
    value: 2
problem: sdo
reference: Müller, 2020
claims:
  - label: Lemma 1
    states: psi(t) >= 0
    given: t > 0
  - label: Theorem 2
    large_update: n*log(n/epsilon)
  - label: Lemma 3
    holds: 14-a
"""
PSI_LINE = "(t^2 - 1)/2 + tan(h(t))^q"
BLOCK = "\n    range: q >= 1\n    value: 2"


@pytest.fixture
def load(tmp_path):
    def load(content: str | bytes):
        path = tmp_path / "k.yaml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_kernel(path)

    return load


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings(load, encoding, newline):
    assert load(CLEAN.replace("\n", newline).encode(encoding)) == load(CLEAN)


def test_a_code_page_matters_only_outside_comments(load):
    assert load(b"psi: t^2  # M\xfcller").formula == T**2
    with pytest.raises(InputError, match="line 10: This is not UTF-8"):
        load(CLEAN.encode("cp1252"))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("psi: (", "PSI: ("),
        ("psi: (", "psi:("),
        ("psi: (", "psi:\t("),
        ("large_update", "Large-Update"),
        ("sdo", "SDO"),
        ("name: mine", "```yaml\nname: mine"),
        ("  ", "\t"),
        ("  ", "\u00a0\u00a0"),
        ("\n", " \t\n"),
        ("name: mine", "---\nname: mine"),
        ("value: 2", "value: 2.0"),
        ("value: 2", "value: 200e-2"),
        ("value: 2", "value: '2'"),
        ("value: 2", "Value: 02"),
        ("q >= 1", "[1, inf)"),
        ("q >= 1", "[1,+∞[  # as in French"),
        ("q >= 1", "[1, .inf]"),
        ("q >= 1", "q in [1, oo)"),
        ("q >= 1", r"$q \geq 1$"),
        ("q >= 1", "1 ≤ q < ∞"),
        ("q >= 1", ">= 1"),
        ("q >= 1", "[q > 0, q >= 1]"),
        (BLOCK, " {range: [1, inf), value: 2}"),
        (BLOCK, " {value: &two 2, range: q>=1}"),
        (PSI_LINE, r'"\frac{t^2-1}{2} + \tan^q(h(t))"'),
        (PSI_LINE, r'"(t^2-1)/2 + \tan(h(t))^q"'),
        (PSI_LINE, r'"\\frac{t^2-1}{2} + \\tan^q(h(t))"'),
        (PSI_LINE, r"'$\psi(t) = \frac{t^2-1}{2} + \tan^q(h(t))$'"),
        (PSI_LINE, r"{t^2-1 \over 2} + \tan^q(h(t))"),
        (PSI_LINE, "[t^2 - 1]/2 + tan(h(t))^q"),
        (PSI_LINE, "@(t) (t.^2 - 1)/2 + tan(h(t)).^q"),
        (PSI_LINE, "lambda t: (t**2 - 1)/2 + tan(h(t))**q"),
        (PSI_LINE, "|\n  (t^2 - 1)/2\n  + tan(h(t))^q"),
        ("\n  h(x): pi/(2 + 2*x)", " h(x) = pi/(2 + 2*x)"),
        ("  h(x): pi/(2 + 2*x)", "  - h(x) = pi/(2 + 2*x)"),
        ("  h(x):", "  - h(x):"),
        ("psi(t) >= 0\n    given: t > 0", r"\psi(t) \ge 0, \ \forall t > 0"),
        ("given: t > 0", "given: t in (0, inf)"),
        ("given: t > 0", "given: 0 < t"),
        ("n*log(n/epsilon)", r"\mathcal{O}\left(n\right)\log\frac{n}{\varepsilon}"),
        ("n*log(n/epsilon)", "O(n log(n/eps))"),
        ("14-a", "(14A)"),
    ],
)
def test_other_ways_to_write_the_same_file(load, old, new):
    assert old in CLEAN
    assert load(CLEAN.replace(old, new)) == load(CLEAN)


def test_json_is_yaml(load):
    data = YAML(typ="safe").load(CLEAN.replace(PSI_LINE, r"\frac{t^2-1}{2} + \tan^q(h(t))"))
    assert load(json.dumps(data)) == load(json.dumps(data, indent="\t")) == load(CLEAN)


def test_scalars_stay_as_typed(load):
    kernel = load(
        "name: no\npsi: t^a + b\nparameters: {a: 1e-8, b: 0.1}\nclaims:\n- {label: 3.10, holds: 14-a}"
    )
    assert (kernel.name, kernel.claims[0].label) == ("no", "3.10")
    assert [p.value for p in kernel.parameters] == [sp.Rational(1, 10**8), sp.Rational(1, 10)]


def test_a_title_may_hold_a_colon(load):
    assert (
        load("dpsi: t - 1/t\nreference: Self-regularity: a paradigm").reference
        == "Self-regularity: a paradigm"
    )


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("parameters", "paramters", 5, "Did you mean parameters?"),
        ("psi: (", "formula: (", 2, "Did you mean psi?"),
        ("    value", "    vaule", 8, "Did you mean value?"),
        ("problem: sdo", "given: t > 0", 9, "another level"),
        ("problem: sdo", "Psi: t", 9, "repeated from line 2"),
        ("problem: sdo", "dpsi: t", 9, "both psi and dpsi"),
        ("sdo", "sdp", 9, "one of lo, sdo, cqsdo, cqp, socp and lcp"),
        (PSI_LINE, "", 2, "needs a value"),
        (PSI_LINE, "psi'(t) = t^q", 2, "the formula gives dpsi"),
        (PSI_LINE, "(t^q", 2, "Unclosed bracket"),
        (PSI_LINE, "{t}", 2, "single quotes"),
        (PSI_LINE, "!!python/object/apply:os.getpid []", 2, "tags are not allowed"),
        (PSI_LINE, "t^2", 6, "no parameter q"),
        ("pi/(2 + 2*x)", "lgo(x)", 4, "Did you mean log?"),
        ("h(x)", "q", 4, "also a parameter"),
        ("    range: q >= 1\n    value: 2\n", "    value:\n", 6, "q has no value"),
        ("value: 2", "value: 2,5", 8, "comma between digits"),
        ("value: 2", "value: 0.5", 6, "outside its range"),
        (BLOCK, " {value: 2,5}", 6, "a comma ends a value"),
        ("q >= 1", "p >= 1", 7, "speaks of p"),
        ("q >= 1", "3 < q < 1", 7, "no value"),
        ("q >= 1", "positive", 7, "Expected an interval"),
        ("    value: 2", "   value: 2", 8, "Broken YAML"),
        ("    value: 2", "\tvalue: 2", 8, "spaces, not tabs"),
        ("label: Lemma 1\n    ", "", 12, "label is missing"),
        ("psi(t) >= 0", "psi(t)", 13, "not an inequality"),
        ("psi(t) >= 0", "psi(t) >= s + u", 13, "two variables"),
        ("psi(t) >= 0", "pis(t) >= 0", 13, "Did you mean psi?"),
        ("t > 0", "s > 0", 14, "the variable t"),
        ("t > 0", "t^2 > 1", 14, "alone on one side"),
        ("n*log", "m*log", 16, "Unknown name `m`"),
        ("14-a", "14-f", 18, "Unknown condition"),
        ("14-a", "14-a\n    fails: 14-b", 19, "both holds and fails"),
        ("14-a", "14-a\n---\npsi: t", 20, "second YAML document"),
        ("mine", "mi\x07ne", 1, "control character"),
    ],
)
def test_faults_name_the_line_and_the_cause(load, old, new, line, cause):
    with pytest.raises(InputError) as caught:
        load(CLEAN.replace(old, new, 1))
    assert re.search(rf"k\.yaml, line {line}\b", str(caught.value))
    assert cause in str(caught.value)


@pytest.mark.parametrize(
    "content",
    [
        "psi: t\n" + "#" * 70_000,
        "psi: " + "[" * 5000,
        "a0: &a0 [x]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(30)),
        "psi: t\nclaims:\n" + "- {label: a, holds: 14-a}\n" * 101,
        "psi: t\nname: &a " + "t+" * 2000 + "t>0\nclaims:\n" + "- {label: a, states: *a}\n" * 50,
    ],
    ids=["size", "nesting", "aliases", "claims", "aliased text"],
)
def test_limits(load, content):
    with pytest.raises(InputError, match="limit"):
        load(content)


@pytest.mark.parametrize(
    "content", ["", "# nothing", "t^2 - log(t)", "- psi: t", "&a [*a]", b"\xff\xd8\xff\x00"]
)
def test_what_is_not_a_kernel_file(load, content):
    with pytest.raises(InputError, match=r"k\.yaml, line 1"):
        load(content)


def test_a_chain_with_its_assumptions(load):
    states = r"0 <= \psi(z) < \psi''(1) z^2"
    text = CLEAN.replace("psi(t) >= 0", states).replace("t > 0", "1/q < z <= 1 and q >= 2")
    claim, z = load(text).claims[0], sp.Symbol("z", real=True)
    assert claim.variable == z
    assert [(r.lhs, r.op, r.rhs) for r in claim.relations] == [
        (0, "<=", PSI(z)),
        (PSI(z), "<", D2PSI(1) * z**2),
    ]
    assert list(map(str, claim.given)) == ["z > 1/q", "z <= 1", "q >= 2"]


def test_an_order_may_tie_a_parameter(load):
    claim = load(CLEAN.replace("n/epsilon)", "n/epsilon)\n    given: q = O(log n)\n    note: Tuned.")).claims[
        1
    ]
    assert (claim.order, claim.note) == (N * sp.log(N / EPSILON), "Tuned.")
    assert [(r.lhs.name, r.op, r.rhs) for r in claim.given] == [("q", "==", sp.log(N))]


@pytest.mark.parametrize("name", ["mine", "mine.yml", "v1.2: a #1"])
def test_the_starter_loads_and_is_never_overwritten(tmp_path, name):
    path = write_starter(tmp_path / name)
    kernel = load_kernel(path)
    assert (kernel.name, kernel.at(1).at_one()) == (name.removesuffix(".yml"), (0, 0))
    path.write_text("edited")
    with pytest.raises(InputError, match="already exists"):
        write_starter(tmp_path / name)
    assert path.read_text() == "edited"


def test_the_published_schema_is_current():
    assert json.loads((DOCS / "kernel.schema.json").read_text("utf-8")) == json_schema()


def test_the_examples_in_the_docs(load):
    page = (DOCS / "kernel-file.md").read_text("utf-8")
    kernels = [load(example) for example in re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)]
    assert kernels
    assert all(sp.simplify(value) == 0 for kernel in kernels for value in kernel.at(100).at_one())
