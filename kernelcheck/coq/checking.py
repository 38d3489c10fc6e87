"""Runs `coqc` on an exported file. Nothing else in kernelcheck needs Coq.

The check is the one that the file's first page describes, and trusts nothing after that page:

1. the first page is compiled alone, as the library `Read`;
2. the rest must turn off none of Coq's checks, and is compiled on top of it, as `Unread`;
3. a third file loads both and imports neither. It takes Unread's proof for one of Read's claims, and lists
   the axioms. No name or notation of Unread is in force there, and an axiom of its own bears its name.
"""

import re
import shutil
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

INSTALL = "apt-get install --no-install-recommends coq libcoq-coquelicot libcoq-interval"
END_OF_FIRST_PAGE = "Module Proofs <: Claims."
LIST_AXIOMS = "Print Assumptions theorems."
# A check that was turned off is not always listed: a functor with `Parameter Inline` loses the mark.
# So the rest may not have the words that turn one off, or load text, nor some that write a file.
UNSAFE_WORDS = "Checking|bypass_check|Load|Redirect|Extraction|Universes|Dump"
PRINT_IN_FULL = "Set Printing Depth 50."  # the rest could lower it, and have the axioms printed as "..."
# Those of Coq's own real numbers, and the excluded middle.
_IN_FULL = frozenset(
    {
        "ClassicalDedekindReals.sig_not_dec",
        "ClassicalDedekindReals.sig_forall_dec",
        "FunctionalExtensionality.functional_extensionality_dep",
        "Classical_Prop.classic",
    }
)
AXIOMS = frozenset(name.rpartition(".")[2] for name in _IN_FULL)
_LAST = f"""Require Read Unread. {PRINT_IN_FULL}
Definition checked : Read.claims := Unread.Proofs.proof.
Definition everything := (checked, Unread.theorems).
Print Assumptions everything.
"""


@dataclass(frozen=True)
class CoqVerdict:
    """`accepted` is None if coqc could not tell: it lacks a library, or time ran out."""

    accepted: bool | None
    message: str = ""
    axioms: frozenset[str] = frozenset()


def has_coqc() -> bool:
    return shutil.which("coqc") is not None


def run_coqc(text: str, timeout: float | None = None) -> CoqVerdict:
    read, cut, unread = text.partition(f"\n{END_OF_FIRST_PAGE}")
    # Listing the axioms takes seconds, so only the last file does it.
    unread = unread.removesuffix(f"{LIST_AXIOMS}\n")
    if unsafe := re.search(UNSAFE_WORDS, unread):
        return CoqVerdict(False, f"the proofs have the word {unsafe[0]}, which can defeat the check")
    files = {"Read": read, "Unread": cut + unread, "Last": _LAST}
    began = time.monotonic()
    with TemporaryDirectory(prefix="kernelcheck-") as folder:
        for name, source in files.items():
            Path(folder, f"{name}.v").write_text(source, encoding="utf-8")
            imports = ["-ri", "Read"] if name == "Unread" else []
            left = None if timeout is None else timeout - (time.monotonic() - began)
            try:
                done = subprocess.run(
                    ["coqc", "-q", "-noglob", *imports, f"{name}.v"], cwd=folder, timeout=left, check=False,
                    stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace",
                )  # fmt: skip
            except subprocess.TimeoutExpired:
                return CoqVerdict(None, f"it did not finish in {timeout:g} s")
            except OSError as failure:
                return CoqVerdict(None, f"it could not be started: {failure.strerror}")
            if done.returncode:
                return _failure(done.stderr, done.returncode)
    return _by_axioms(done.stdout)


def _failure(said: str, code: int) -> CoqVerdict:
    error = " ".join(said[max(said.rfind('File "'), 0) :].split())[:400]
    if re.search("Cannot find a physical path|Unable to locate library", error):
        return CoqVerdict(None, f"it lacks Coquelicot or Interval. On Debian: {INSTALL}")
    return CoqVerdict(False if "Error" in said else None, error or f"it ended with code {code}")


def _by_axioms(printed: str) -> CoqVerdict:
    """From what `Print Assumptions` says."""
    _, heading, listed = printed.partition("Axioms:")
    if not heading:  # every statement is on real numbers, so there are some
        return CoqVerdict(None, "it did not list the axioms")
    names = frozenset(re.findall(r"^\S+", listed, re.MULTILINE))
    axioms = frozenset(name.rpartition(".")[2] for name in names)
    if others := names - _IN_FULL:
        return CoqVerdict(False, f"the theorems rest on {', '.join(sorted(others))}", axioms)
    return CoqVerdict(True, axioms=axioms)
