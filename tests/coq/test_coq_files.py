"""What is written for Coq, and what the command says of it. None of this needs Coq."""

import re
from dataclasses import replace
from functools import cache

import pytest
import sympy as sp

import kernelcheck as kc
from kernelcheck.cli import main
from kernelcheck.coq import translator
from kernelcheck.coq.checking import END_OF_FIRST_PAGE, LIST_AXIOMS, UNSAFE_WORDS, run_coqc
from kernelcheck.coq.document import comment
from kernelcheck.coq.terms import variable
from kernelcheck.coq.theorems import NotExported, _Export, to_coq
from kernelcheck.proof import rules, theorem
from kernelcheck.proof.tactics.search import Open
from kernelcheck.theory.search.prover import KernelProver

checked = cache(kc.check)


def head(text):
    return text.partition("\nModule Proofs")[0]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path))  # no coqc


def fake_coqc(folder, script):
    (folder / "coqc").write_text(f"#!/bin/sh\n{script}\n")
    (folder / "coqc").chmod(0o755)


def test_the_file_opens_with_what_a_reader_must_check():
    text = kc.render(checked("bai-3"), "coq")
    opening = " ".join(head(text).split())
    assert "Definition psi (q t : R) : R :=" in opening and "Rpower t (1 - q)" in opening
    assert "forall q : R, 1 < q -> (forall t : R, 0 < t ->" in opening and "q - 1 <> 0" in opening
    assert "eligible (psi q)." in opening and len(head(text).splitlines()) < 45
    assert "Theorem psi_eligible : psi_eligible_statement." in text
    assert not re.search(r"\b(Admitted|admit|Axiom|Parameter|Conjecture)\b", text)


def test_an_operation_that_cancelled_is_still_stated_to_be_defined():
    assert "t ^ 2 + 1 - t <> 0" in head(
        to_coq(kc.check("t^2/2 - log(t) + (t^2 - t + 1)/(t^2 - t + 1) - 3/2")).text
    )


def test_a_kernel_that_is_not_eligible_gets_its_witness():
    file = to_coq(checked("remark-2.3-row-3"))
    assert file.theorems == ("psi_not_eligible", "psi_witness") and "psi_eligible" not in file.text
    assert re.search(r"0 <= D3 psi \S+", head(file.text))


def test_a_saved_result_gives_the_same_file(tmp_path):
    (tmp_path / "saved.json").write_text(kc.render(checked("zhang"), "json"), encoding="utf-8")
    assert main(["render", "saved.json", "-o", "saved.v"]) == 0
    assert (tmp_path / "saved.v").read_text(encoding="utf-8") == kc.render(checked("zhang"), "coq")


@pytest.mark.parametrize("text", ["*) Axiom no : False. (*", '"', "(*)", "(**))", "a\n*\n)\x00", "("])
def test_any_text_stays_one_comment(text):
    inside = comment(text).removeprefix("(* ").removesuffix(" *)")
    assert not re.search(r'\(\*|\*\)|"|\x00', inside)


def test_a_reference_is_not_taken_for_a_command():
    assert comment("Load, Model Checking, bypass_check") == "(* load, Model checking, bypass check *)"
    assert comment("bypass_Checking") == "(* bypass checking *)"


def test_a_parameter_is_not_taken_for_a_command():
    words = UNSAFE_WORDS.split("|")
    names = [*words, "".join(words), "load", "maxLoad", "_4c_oad"]
    renamed = {variable(sp.Symbol(name)).text for name in names}
    assert len(renamed) == len(names) and not re.search(UNSAFE_WORDS, " ".join(renamed))


def test_an_honest_file_passes_the_check_for_words(tmp_path):
    path = tmp_path / "kernel.yaml"
    path.write_text(
        "name: Load\nreference: Model Checking\npsi: Load*((t^2 - 1)/2 - log(t))\n"
        "parameters:\n  Load: {range: Load > 0, value: 2}\n",
        encoding="utf-8",
    )
    text = to_coq(kc.check(kc.load_kernel(path))).text
    assert "forall the__4c_oad : R" in head(text) and not re.search(UNSAFE_WORDS, text[len(head(text)) :])


@pytest.mark.parametrize(
    "rest", ['Print Universes "a".', 'Redirect "a" Check 0.', 'Extraction "a" nat.', 'Set Dump Arith "a".']
)
def test_proofs_that_write_a_file_are_refused_before_coqc_runs(rest):
    verdict = run_coqc(f"\n{END_OF_FIRST_PAGE}\n{rest}")
    assert verdict.accepted is False and "have the word" in verdict.message


def test_dropping_the_last_line_joins_no_word(tmp_path):
    fake_coqc(tmp_path, 'while read -r line; do echo "$line"; done < Unread.v > "$PATH/seen"; exit 0')
    rest = f"{END_OF_FIRST_PAGE}\nUnset Guard Che{LIST_AXIOMS}cking.\n"
    run_coqc(f"\n{rest}{LIST_AXIOMS}\n")
    assert (tmp_path / "seen").read_text() == f"\n{rest}"


def test_a_square_that_is_zero_at_a_cut_asks_for_no_more_digits():
    text = to_coq(kc.check("t*log(t) - t + 1 + (t - 1)^2/t")).text
    assert max(map(int, re.findall(r"boxes \S+ (\d+)%positive 60", text))) <= 30


def test_each_rule_for_explicit_formulas_has_a_translation():
    names = {name for name, rule in theorem._RULES.items() if rule.__module__.startswith(rules.__name__)}
    # Definedness is proved where it is used, a refutation starts below its witness, and a sample is no proof.
    assert names - set(translator.TRANSLATIONS) == {"defined", "undefined", "witness", "sampled"}


def test_a_step_with_no_translation_gives_exit_3_and_no_file(tmp_path, monkeypatch, capsys):
    monkeypatch.delitem(translator.TRANSLATIONS, "coefficients")
    assert main(["check", "logarithmic", "-o", "proof.v"]) == 3
    assert "in the step `coefficients`" in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_a_further_theorem_is_left_out_and_the_user_is_told(monkeypatch, capsys):
    monkeypatch.delitem(translator.FACTS, ("descent", "descent"))
    assert main(["analyze", "logarithmic", "--no-run", "--format", "coq"]) == 0
    text, said = capsys.readouterr()
    assert "Theorem decrease_lower is left out: in the step `descent`" in said
    assert "Theorem varrho_upper :" in text and "Theorem decrease_lower :" not in text


def test_the_first_page_of_a_family_has_its_count_in_100_lines():
    result = kc.analyze("bai-7", run=False)
    page = head(to_coq(result).text)
    assert len(page.splitlines()) < 100 and "Figure 1" in page
    assert "forall (n : nat) (q theta tau epsilon : R), 1 < q ->" in page
    assert f"takes_at_most psi_at_values 0 n (1 / 2) 100 (1 / 100000000) {result.bound.total}." in page


def test_a_kernel_whose_14d_is_only_sampled_gets_the_count_that_does_without(monkeypatch):
    search = KernelProver._fact
    monkeypatch.setattr(
        KernelProver, "_fact", lambda self, goal: Open() if goal.claim.name == "14-d" else search(self, goal)
    )
    result = kc.analyze("logarithmic", run=False)
    file, said = to_coq(result), "Theorem iteration_count has κ = 1/34, where the report has 1/20.4"
    assert result.eligible is None and "psi_eligible" not in file.text
    assert file.theorems == ("psi_defined", "iteration_count", "iteration_count_at_setting")
    assert "(14-d) is neither proved" in file.left_out[0] and file.left_out[1].startswith(said)
    assert "has the count 520,234, where the report has" in file.left_out[2]
    assert "(1 / 100000000) 520234." in head(file.text) and "proves less than the report" in head(file.text)


def test_a_count_by_a_lemma_without_a_translation_is_left_out(monkeypatch):
    monkeypatch.delitem(translator.FACTS, ("step", "default_step"))
    file = to_coq(kc.analyze("logarithmic", run=False))
    assert "psi_eligible" in file.theorems and not any("count" in name for name in file.theorems)
    assert any("iteration_count is left out: in the step `default_step`" in said for said in file.left_out)


def with_whole_p(psi, folder):
    path = folder / "kernel.yaml"
    parameter = "{integer: true, range: p >= 2, value: 2}"
    path.write_text(f"name: whole\npsi: {psi}\nparameters:\n  p: {parameter}\n", encoding="utf-8")
    return kc.load_kernel(path)


def test_a_family_with_an_even_power_of_a_whole_parameter_falls_back_to_its_values(tmp_path):
    result = kc.check(with_whole_p("(t^2 - 1)/2 - log(t) + (1/t - 1)^(2*p)/(8*p)", tmp_path))
    # The search for a family's proofs is slow, and the export stops before it reads them.
    conditions = {name: replace(c, family=c.verdict) for name, c in result.conditions.items()}
    file = to_coq(replace(result, conditions=conditions))
    assert "(* with p = 2 *)" in head(file.text) and "eligible psi." in head(file.text)
    cause = "is left out: an even power with a whole-number parameter has no translation."
    assert file.left_out == (f"Eligibility of the whole family {cause}",)

    export = _Export(result)
    assert not export._family_count(None, None, "iteration_count")
    assert export.left_out == [f"The iteration count of the family {cause}"]


def test_a_whole_parameter_without_such_a_power_is_any_real_number_in_its_range(tmp_path):
    file = to_coq(kc.check(with_whole_p("(t^2 - 1)/2 + (t^(-p) - 1)/p", tmp_path)))
    assert "forall p : R, 2 <= p ->" in head(file.text) and not file.left_out


def test_a_long_reference_is_not_on_the_first_page():
    result = checked("logarithmic")
    text = to_coq(replace(result, kernel=replace(result.kernel, reference="Journal " * 200))).text
    assert "Journal" in text and "Journal" not in head(text)


def test_an_undecided_kernel_is_not_exported():
    result = checked("logarithmic")
    rest = {name: condition for name, condition in result.conditions.items() if name != "14-d"}
    with pytest.raises(NotExported, match=r"\(14-d\) is neither proved nor refuted"):
        to_coq(replace(result, eligible=None, conditions=rest))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("table logarithmic -o table.v", "Only check, analyze and render"),
        ("check logarithmic --coqc", "needs --format coq"),
        ("check logarithmic -o proof.v --coqc", "not on the path"),
    ],
)
def test_what_cannot_work_is_refused_at_once(arguments, message, capsys):
    assert main(arguments.split()) == 2 and message in capsys.readouterr().err


def test_coqc_is_offered_only_where_it_is_present(tmp_path, capsys):
    assert main(["check", "logarithmic", "-o", "proof.v"]) == 0 and capsys.readouterr().err == ""
    fake_coqc(tmp_path, "exit 1")
    assert main(["check", "logarithmic", "-o", "my-proof.v"]) == 0
    said = capsys.readouterr().err
    assert "--coqc" in said and "will not take the name my-proof.v" in said


@pytest.mark.parametrize(
    ("script", "code", "message"),
    [
        ("echo Axioms:; echo Classical_Prop.classic : P", 0, "coqc accepts psi_eligible"),
        ("echo Axioms:; echo cheat : False", 3, "rejects the file: the theorems rest on cheat"),
        (
            "echo Axioms:; echo Unread.classic : False",
            3,
            "rejects the file: the theorems rest on Unread.classic",
        ),
        ("exit 0", 3, "gave no verdict: it did not list the axioms"),
        ("echo Error: Numerical evaluation failed >&2; exit 1", 3, "rejects the file: Error: Numerical"),
        ("echo Error: Cannot find a physical path >&2; exit 1", 3, "gave no verdict: it lacks Coquelicot"),
    ],
)
def test_the_verdict_of_coqc_is_shown(script, code, message, tmp_path, capsys):
    fake_coqc(tmp_path, script)
    assert main(["check", "logarithmic", "-o", "proof.v", "--coqc"]) == code
    assert message in capsys.readouterr().err and (tmp_path / "proof.v").exists()
