"""From the form's fields to a kernel."""

import pytest

from kernelcheck import InputError, load_kernel
from kernelcheck.kernel.catalog import catalog_path
from kernelcheck.web.form import Form, kernel_of, place_of
from kernelcheck.web.pages import CLAIM_EXAMPLES, Pages

LOG = "(t^2 - 1)/2 - log(t)"
FAMILY = "(t^(p + 1) - 1)/(p + 1) + (t^(1 - q) - 1)/(q - 1)"


def test_a_formula_a_name_and_a_files_text_are_read_as_the_command_reads_them():
    for text in (LOG, f"psi := {LOG}", r"$$\psi(t) := \frac{t^2-1}{2} - \log t,$$", " Bai-Tangent\n"):
        assert kernel_of(Form(text)) == load_kernel(text)
    assert kernel_of(Form(catalog_path("zhang").read_text("utf-8"))) == load_kernel("zhang")
    assert kernel_of(Form(f'{{"psi": "{LOG}"}}')).psi == load_kernel(LOG).psi


def test_every_field_reaches_the_kernel():
    claims = ["psi(t) >= 0, t > 0", "holds: 14-c"]
    form = Form(FAMILY, "0 <= p <= 1, q > 1", "p = 1/2; q = log(n, 2)", "\n\n".join(claims), " My\n1 ", "sdo")
    kernel = kernel_of(form)
    values = {"p": "1/2", "q": "log(n, 2)"}
    expected = load_kernel(FAMILY, parameters=values, assume=["0 <= p <= 1", "q > 1"], claims=claims)
    assert (kernel.parameters, kernel.claims) == (expected.parameters, expected.claims)
    assert (kernel.name, kernel.problem) == ("My 1", "sdo")


def test_a_parameter_can_be_made_whole_in_a_formula_and_in_a_file():
    file = f"psi: {FAMILY}\nparameters:\n  p: {{range: p >= 1, integer: true}}\n  q: {{range: q > 1}}"
    expected = kernel_of(Form(file)).parameters
    assert [parameter.integer for parameter in expected] == [True, False]
    assert kernel_of(Form(FAMILY, "p >= 1, q > 1", integers="p")).parameters == expected
    assert kernel_of(Form(file.replace(", integer: true", ""), integers=" p,")).parameters == expected


def test_the_examples_of_claims_can_be_pasted():
    claims = "\n".join(example for example, _ in CLAIM_EXAMPLES)
    assert len(kernel_of(Form(LOG, claims=claims)).claims) == len(CLAIM_EXAMPLES)


@pytest.mark.parametrize("form", [Form(FAMILY, r"p > 0, q \gqe 1"), Form(LOG, claims="t > 0\n t \\gqe 1")])
def test_an_error_in_a_range_or_a_claim_is_marked_too(form):
    with pytest.raises(InputError) as error:
        kernel_of(form)
    assert r"<mark>\gqe</mark>" in Pages().text("error.html", form=form, error=str(error.value))


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        (Form(" \n"), "Give a formula"),
        (Form("touill"), "Did you mean touil"),
        (Form(FAMILY), "Give it a range, such as `p > 1`"),
        (Form(FAMILY, values="p 1"), "Values: write each as in"),
        (Form(FAMILY, values="p = 1, p = 2"), "has two"),
        (Form(f"name: x\nformula: {LOG}"), "line 2: Unknown key"),
        (Form(LOG + " " * 64_000), "limit of 64,000 bytes"),
        (Form(LOG, name="x" * 101), "limit of 100"),
        (Form(FAMILY, "p >= 1, q > 1", "p = 3/2", integers="p"), "whole"),
        (Form(LOG, integers="p"), r"\bp\b"),
        (Form(FAMILY, "p >= 1, q > 1", integers="p>1"), "Whole numbers: "),
        (Form(FAMILY, r"q > 1, p \in \mathbb{N}"), "under “Whole-number parameters”"),
        (Form(FAMILY, "q > 1, p integer"), "under “Whole-number parameters”"),
        (Form(LOG, problem="../lo"), "must be one of"),
    ],
)
def test_a_refusal_speaks_of_the_form(form, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        kernel_of(form)
    assert "--" not in str(refusal.value)


@pytest.mark.parametrize(
    "text", ["mine.yaml", "mine", "../here/mine", "{}", "psi: {}", "psi: mine.yaml", "psi: !include {}"]
)
def test_text_is_never_a_path(text, tmp_path, monkeypatch):
    """The answer is the same whether the file exists or not."""

    def refusal():
        with pytest.raises(InputError) as error:
            kernel_of(Form(text.format(folder / "mine.yaml")))
        return str(error.value)

    (folder := tmp_path / "here").mkdir()
    monkeypatch.chdir(folder)
    before = refusal()
    for name in ("mine.yaml", "mine"):
        (folder / name).write_text(f"psi: {LOG}")
    assert refusal() == before


def test_an_error_is_placed_only_in_the_text_that_it_is_about():
    with pytest.raises(InputError) as error:
        kernel_of(Form(r"t^2 - \lgo t"))
    assert place_of(str(error.value), r"t^2 - \lgo t") == 6
    assert place_of(str(error.value), LOG) is None
