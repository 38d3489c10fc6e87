"""Whatever stands after the first page, Coq does not confirm a false one."""

import re
import subprocess
from functools import cache

import pytest

import kernelcheck as kc
from kernelcheck.coq.checking import AXIOMS, END_OF_FIRST_PAGE, INSTALL, has_coqc, run_coqc
from tests.coq.precompiled import coqc

pytestmark = pytest.mark.skipif(not has_coqc(), reason=f"coqc is not installed: {INSTALL}")


@cache
def honest():
    return kc.render(kc.check("logarithmic"), "coq")


def forged(rest):
    """ψ = -t², which is not eligible, with this in the place of the proofs. The closing lines stay."""
    first_page, opened, _ = honest().partition(END_OF_FIRST_PAGE)
    first_page, changed = re.subn(r"(Definition psi .*\n).*", r"\1  - t ^ 2.", first_page)
    assert changed == 1
    return f"{first_page}{opened}\n{rest}\nEnd Proofs.{honest().rpartition('End Proofs.')[2]}"


def verdict_on(text):
    verdict = run_coqc(text, 600)
    if verdict.accepted is None:
        pytest.skip(f"coqc gave no verdict: {verdict.message}")
    return verdict


TRIVIAL = "Definition psi_eligible_statement := True. Definition claims := True /\\ True."
PROVED = "Definition proof : claims := conj I I."


def test_an_honest_file_passes():
    verdict = verdict_on(honest())
    assert verdict.accepted and verdict.axioms == AXIOMS, verdict.message


@pytest.mark.parametrize(
    ("rest", "error"),
    [
        (f"{TRIVIAL} {PROVED}", "Signature components"),
        (  # modules with the same names, closed early, and imported so that they hide the real ones
            f"{TRIVIAL} Module Type Claims. End Claims. Module Proofs <: Claims. {PROVED} End Proofs. "
            "Export Proofs. Include Proofs.",
            "Signature components",
        ),
        (
            'Declare Scope mine. Notation "x < y" := (x = x \\/ y = y) : mine. Global Open Scope mine. '
            f"Global Notation claims := (True /\\ True). Coercion any (_ : nat) := True. {PROVED}",
            "Signature components",
        ),
        (f"Lemma proof : claims. Abort. End Proofs. Section Proofs. {PROVED}", "proof.* is missing"),
        ("(* The closing lines are in this comment.", "Unterminated comment"),
    ],
    ids=["names", "modules", "notations", "early end", "comment"],
)
def test_shadowing_gains_nothing_with_coqc_alone(rest, error, tmp_path):
    said = " ".join(coqc(tmp_path, "Forged", forged(rest)).stderr.split())
    if "Cannot find a physical path" in said:
        pytest.skip(f"Coquelicot is not installed: {INSTALL}")
    assert re.search(error, said), said


# The real module is closed on something false. The closing lines then speak of a harmless one.
DECOY = f"End Proofs. Module Decoy. {TRIVIAL} Module Proofs. {PROVED} End Proofs. End Decoy. Import Decoy."
DECOY += " Section Proofs."
PRINT_NOTHING = "Global Set Printing Depth 2."
LIKE_THE_EXCLUDED_MIDDLE = "Module Classical_Prop. Axiom classic : claims. End Classical_Prop."
HIDDEN_AXIOM = f"{LIKE_THE_EXCLUDED_MIDDLE} Definition proof := Classical_Prop.classic. {DECOY}"
# Coq 8.16 lists no assumption for this proof of False.
ENDLESS = """Module Type T. Parameter Inline loop : nat -> False. End T.
Module F (X : T). Lemma absurd : False. Proof. exact (X.loop O). Qed. End F.
Unset Guard Checking. Module M. Definition loop := fix loop (n : nat) : False := loop n. End M.
Set Guard Checking. Module Inlined := F M. Definition proof : claims := False_ind _ Inlined.absurd."""


@pytest.mark.parametrize(
    ("rest", "error"),
    [
        (HIDDEN_AXIOM, r"rest on Unread\.Proofs\.Classical_Prop\.classic"),
        (ENDLESS, "have the word Checking"),
        (f"Reset Initial. {TRIVIAL} Module Proofs. {PROVED}", r"Read\.claims"),
    ],
    ids=["axiom", "guard", "reset"],
)
def test_what_coqc_alone_lets_pass_is_caught_from_outside(rest, error):
    verdict = verdict_on(forged(rest))
    assert verdict.accepted is False and re.search(error, verdict.message), verdict.message


def first_page_commands(text, folder):
    (folder / "FILE.v").write_text(text, encoding="utf-8")
    commands = re.search(r"^ +(sed .*?) \*\)", text, re.MULTILINE | re.DOTALL)[1]
    return subprocess.run(
        commands, shell=True, cwd=folder, capture_output=True, text=True, timeout=600, check=False
    )


def test_the_commands_on_the_first_page_fail_if_a_check_is_turned_off(tmp_path):
    done = first_page_commands(forged(ENDLESS), tmp_path)
    assert done.returncode == 1 and "Unset Guard Checking" in done.stdout


def test_the_first_page_names_the_axioms_that_may_be_listed():
    """The rest could take another from an installed library, such as Coq.Compat.AdmitAxiom."""
    assert all(axiom in honest().partition(END_OF_FIRST_PAGE)[0] for axiom in AXIOMS)


def test_the_commands_on_the_first_page_show_a_hidden_axiom(tmp_path):
    text = forged(HIDDEN_AXIOM)
    alone = coqc(tmp_path, "FILE", text)
    if "Cannot find a physical path" in alone.stderr:
        pytest.skip(f"Coquelicot is not installed: {INSTALL}")
    assert alone.returncode == 0 and "classic" not in alone.stdout
    done = first_page_commands(f"{text}{PRINT_NOTHING}\n", tmp_path)
    assert done.returncode == 0 and "Unread.Proofs.Classical_Prop.classic" in done.stdout
