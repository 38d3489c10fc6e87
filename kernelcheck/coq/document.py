"""The file: what a reader must check by eye, then the library and the proofs, and last the theorems.

    ψ, the definitions, and the main statements, whose conjunction is `claims`       the first page
    Module Proofs <: Claims.
      ρ, ϱ, D, and the statements on them, whose conjunction is `step_claims`        the second page
      Module Steps : StepClaims.
        the library, and this kernel's lemmas                                        not read
      End Steps.
    End Proofs.
    each theorem under its own name

Coq fixes the meaning of a module's type where the module opens, and holds the module against it where it
ends. So no name, notation or scope in between can change what must be proved. Text in between could still
hide an axiom, turn off a check, or make Coq forget the first page. `checking` rules that out too.
"""

import re
from collections.abc import Sequence
from importlib.resources import files
from textwrap import fill
from typing import NamedTuple

from kernelcheck.coq.checking import END_OF_FIRST_PAGE, LIST_AXIOMS, PRINT_IN_FULL, UNSAFE_WORDS
from kernelcheck.coq.script import Book, conjunction
from kernelcheck.coq.terms import OURS, Term

_OPENING = """Set Warnings "-ambiguous-paths".
From Coq Require Export Reals.  From Coquelicot Require Export Coquelicot.
{loaded}Open Scope R_scope.
"""
_REQUIRE = re.compile(r"^From (\w+) Require (.*)\.\n", re.MULTILINE)  # which Coq wants outside a module
_PROMISE = rf"""(* The reading ends where the module below opens: Coq closes it only on a proof of [claims].
   A dishonest rest could still hide an axiom, turn off a check, or Reset this page. Short of a fault in Coq,
   these commands rule that out for the page that they copy to Read.v, so read it there. Run them in a sandbox
   with Coq's packages and no other file of the author. They must succeed, and list no name that starts with
   Unread, and no axiom but sig_not_dec, sig_forall_dec, functional_extensionality_dep and classic.
     sed '/^Module Proofs/,$d' FILE.v > Read.v && sed -n '/^Module Proofs/,$p' FILE.v > Unread.v &&
     ! grep -E '{UNSAFE_WORDS}' Unread.v && coqc Read.v && coqc -ri Read Unread.v &&
     echo 'Require Read Unread. {PRINT_IN_FULL}
     Definition c : Read.claims := Unread.Proofs.proof. Print Assumptions c.' > Last.v && coqc Last.v *)"""
_INTEGRAL = "Definition integral (f : R -> R) (t : R) : R := RInt f 1 t.  (* from 1 to t *)"
_ON_INVERSES = "rho|varrho|decrease|invertible"
_ON_ALGORITHM = "takes_at_most|run|each"
_ALWAYS = ("ranges", "identities", "functions", "conditions")
# The parts of the library that a file holds only if it uses one of these names. Each may use those before it.
_OPTIONAL = {
    "tails": "taylor|ln_loses|taken_out",
    "integrals": "next_cell|integral_like|leibniz",
    "inverses": _ON_INVERSES,
    "sums": "all_positive|sum_le|sum_eq",
    "kernels": "is_kernel|kernel|e_convex_from",
    "direction": "products_within",
    "step": "step_is_good|hypothesis_A|is_rho",
    "proximity": "proximity|descends",
    "update": "update|after_update",
    "iterations": "inner_at_most|pays",
    "numbers": "gain_on_cell|theorem_3_2",
    "intervals": "boxes|slope_boxes|taylor_boxes",
}


class Exported(NamedTuple):
    """One theorem. `remark` is our own text."""

    name: str
    remark: str
    statement: str
    proof: str


def comment(text: str) -> str:
    """Any text as one comment. Coq reads brackets with stars, and even strings, inside a comment."""
    plain = "".join(c if c.isprintable() else " " for c in text).replace('"', "'")
    plain = plain.replace("(*", "( *").replace("*)", "* )")
    while word := re.search(UNSAFE_WORDS, plain):  # the check for these words reads comments too
        plain = plain.replace(word[0], word[0].lower().replace("_", " "))
    return fill(
        f"(* {plain} *)", 110, subsequent_indent="   ", break_long_words=False, break_on_hyphens=False
    )


def _library(name: str) -> str:
    return files("kernelcheck.coq").joinpath("library", f"{name}.v").read_text(encoding="utf-8")


def _mentions(text: str, names: str) -> bool:
    """Whether the text uses one of the names outside its comments."""
    return re.search(rf"\b({names})\b", re.sub(r"\(\*.*?\*\)", "", text, flags=re.DOTALL)) is not None


def _parts_needed_by(text: str) -> list[str]:
    """The files of the library on which the text rests, in their order."""
    needed: list[str] = []
    for part, names in reversed(_OPTIONAL.items()):
        if _mentions(text, names):
            needed.insert(0, part)
            text += _library(part)
    return [*_ALWAYS, *needed]


def _loaded(library: list[str]) -> str:
    """What the library requires, in one line for each package. Nothing is imported."""
    packages: dict[str, list[str]] = {}
    for package, modules in _REQUIRE.findall("".join(library)):
        packages.setdefault(package, []).extend(modules.split())
    return "".join(
        f"From {key} Require {' '.join(dict.fromkeys(names))}.\n" for key, names in packages.items()
    )


def _stated(theorem: Exported) -> str:
    name, remark, statement, _ = theorem
    return f"Definition {name}_statement : Prop :=  (* {remark} *)\n  {statement}."


def _all_stated(theorems: list[Exported]) -> str:
    """The conjunction of the statements. It ends in True, so that each of them is the left of a pair."""
    text = " /\\ ".join([*(f"{theorem.name}_statement" for theorem in theorems), "True"])
    return fill(text, 90, subsequent_indent="  ")


def _all_proved(theorems: list[Exported]) -> str:
    return conjunction(f"proof_of_{theorem.name}" for theorem in theorems)


def _named(theorems: list[Exported], proof: str) -> dict[str, str]:
    """Each theorem under its name, from a proof of `_all_stated`."""
    texts = {}
    for name, *_ in theorems:
        texts[name] = f"Theorem {name} : {name}_statement.\nProof. exact (proj1 {proof}). Qed."
        proof = f"(proj2 {proof})"
    return texts


def write(
    remarks: list[str],
    definitions: list[str],
    theorems: list[Exported],
    book: Book,
    details: Sequence[str] = (),
) -> str:
    """The remarks open the first page, and the details the second. Both may hold users' text.

    The definitions are those of ψ.
    """
    proved = [
        f"Lemma proof_of_{t.name} : {t.name}_statement.\nProof. exact {t.proof}. Qed.\n" for t in theorems
    ]
    lemmas = book.needed_by("".join(proved))
    used = "\n".join([*definitions, *(t.statement for t in theorems), *lemmas, *proved])
    library = [_library(part) for part in _parts_needed_by(used)]
    everything = "\n".join([used, *library])
    has_inverses = _mentions(everything, _ON_INVERSES)

    x = Term("var", "x")
    ours = [
        f"Definition {name} (x : R) : R := {f(x).text}." for name, f in OURS.items() if _mentions(used, name)
    ]
    on_steps = [theorem for theorem in theorems if _mentions(theorem.statement, _ON_INVERSES)]
    main = [theorem for theorem in theorems if theorem not in on_steps]
    first_page = [
        *map(comment, remarks),
        _OPENING.format(loaded=_loaded(library)).rstrip(),
        *ours,
        *[_INTEGRAL] * _mentions(used, "integral"),
        *definitions,
        _library("eligible"),
        *[_library("algorithm")] * _mentions(everything, _ON_ALGORITHM),
        *map(_stated, main),
        f"Definition claims : Prop := {_all_stated(main)}.\n",
        _PROMISE,
        "Module Type Claims. Context (proof : claims). End Claims.",
        END_OF_FIRST_PAGE + "\n",
    ]
    second_page = [
        *map(comment, details),
        "(* Read on only for the steps of the analysis. Their statements are closed in the same way. *)",
        *[_library("decrease")] * has_inverses,
        *map(_stated, on_steps),
        f"Definition step_claims : Prop := {_all_stated(on_steps)}.",
        "Module Type StepClaims. Context (proof : claims /\\ step_claims). End StepClaims.",
        "Module Steps : StepClaims.\n",
    ]
    proofs = [
        *(_REQUIRE.sub("", text) for text in library),
        "(** The steps of this kernel's proofs. *)\n",
        *lemmas,
        *proved,
        f"Definition proof : claims /\\ step_claims := conj {_all_proved(main)} {_all_proved(on_steps)}.",
        "End Steps.",
        "Definition proof : claims := proj1 Steps.proof.",
        "End Proofs.\n",
    ]
    inside = [*_ON_INVERSES.split("|") * has_inverses, *(f"{theorem.name}_statement" for theorem in on_steps)]
    named = _named(main, "Proofs.proof") | _named(on_steps, "(proj2 Proofs.Steps.proof)")
    closing = [
        *(f"Notation {name} := Proofs.{name}." for name in inside),
        *(named[theorem.name] for theorem in theorems),
        f"\nDefinition theorems := ({', '.join(theorem.name for theorem in theorems)}).",
        LIST_AXIOMS + "\n",
    ]
    return "\n".join([*first_page, *second_page, *proofs, *closing])
