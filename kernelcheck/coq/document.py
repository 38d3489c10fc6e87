"""The file: what a reader must check by eye, then the library and the proofs, and last the theorems."""

import re
from importlib.resources import files
from textwrap import fill
from typing import NamedTuple

from kernelcheck.coq.script import Book
from kernelcheck.coq.terms import OURS, Term

_OPENING = """Set Warnings "-ambiguous-paths".
From Coq Require Import Reals.
From Coquelicot Require Import Coquelicot.
Open Scope R_scope.
"""
_REQUIRE = re.compile(r"^From \w+ Require .*\n", re.MULTILINE)  # which Coq wants outside a module
_INTEGRAL = "Definition integral (f : R -> R) (t : R) : R := RInt f 1 t.  (* from 1 to t *)"
# The parts of the library that a file holds only if it uses one of these names.
_OPTIONAL = {
    "tails": "taylor|ln_loses|taken_out",
    "inverses": "rho|varrho|decrease|invertible",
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
    return fill(
        f"(* {plain} *)", 110, subsequent_indent="   ", break_long_words=False, break_on_hyphens=False
    )


def _library(name: str) -> str:
    return files("kernelcheck.coq").joinpath("library", f"{name}.v").read_text(encoding="utf-8")


def _mentions(text: str, names: str) -> bool:
    return re.search(rf"\b({names})\b", text) is not None


def write(remarks: list[str], definitions: list[str], theorems: list[Exported], book: Book) -> str:
    """The remarks are users' text. The definitions are those of ψ."""
    proved = [
        f"Lemma proof_of_{t.name} : {t.name}_statement.\nProof. exact {t.proof}. Qed.\n" for t in theorems
    ]
    lemmas = book.needed_by("".join(proved))
    used = "\n".join([*definitions, *(t.statement for t in theorems), *lemmas])
    x = Term("var", "x")
    ours = [
        f"Definition {name} (x : R) : R := {f(x).text}." for name, f in OURS.items() if _mentions(used, name)
    ]
    optional = [name for name, names in _OPTIONAL.items() if _mentions(used, names)]
    stated = [
        f"(* Theorem {t.name}: {t.remark} *)\nDefinition {t.name}_statement : Prop :=\n  {t.statement}.\n"
        for t in theorems
    ]
    library = [_library(name) for name in ("ranges", "identities", "functions", "conditions", *optional)]
    names = [t.name for t in theorems]
    parts = [
        "\n".join(map(comment, remarks)),
        _OPENING,
        "\n".join([*ours, *[_INTEGRAL] * _mentions(used, "integral"), *definitions]) + "\n",
        _library("eligible"),
        stated[0],
        *[_library("decrease")] * ("inverses" in optional),
        *stated[1:],
        "(* Nothing between here and `End Proofs` needs a reader: it cannot change what is stated above. *)",
        *(line for text in library for line in _REQUIRE.findall(text)),
        "\nModule Proofs.\n",
        *(_REQUIRE.sub("", text) for text in library),
        "(** The steps of this kernel's proofs. *)\n",
        *lemmas,
        *proved,
        "End Proofs.\n",
        *(f"Theorem {name} : {name}_statement.\nProof. exact Proofs.proof_of_{name}. Qed." for name in names),
        f"\nDefinition theorems := ({', '.join(names)}).\nPrint Assumptions theorems.\n",
    ]
    return "\n".join(parts)
