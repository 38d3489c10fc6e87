"""Runs `coqc` on an exported file. Nothing else in kernelcheck needs Coq."""

import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

INSTALL = "apt-get install --no-install-recommends coq libcoq-coquelicot libcoq-interval"
# Those of Coq's own real numbers, and the excluded middle.
AXIOMS = frozenset({"sig_not_dec", "sig_forall_dec", "functional_extensionality_dep", "classic"})


@dataclass(frozen=True)
class CoqVerdict:
    """`accepted` is None if coqc could not tell: it lacks a library, or time ran out."""

    accepted: bool | None
    message: str = ""
    axioms: frozenset[str] = frozenset()


def has_coqc() -> bool:
    return shutil.which("coqc") is not None


def run_coqc(text: str, timeout: float | None = None) -> CoqVerdict:
    with TemporaryDirectory(prefix="kernelcheck-") as folder:
        Path(folder, "Kernel.v").write_text(text, encoding="utf-8")
        try:
            done = subprocess.run(
                ["coqc", "-q", "-noglob", "Kernel.v"], cwd=folder, timeout=timeout, check=False,
                stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace",
            )  # fmt: skip
        except subprocess.TimeoutExpired:
            return CoqVerdict(None, f"it did not finish in {timeout:g} s")
        except OSError as failure:
            return CoqVerdict(None, f"it could not be started: {failure.strerror}")
    if done.returncode:
        error = " ".join(done.stderr[max(done.stderr.rfind('File "'), 0) :].split())[:400]
        if re.search("Cannot find a physical path|Unable to locate library", error):
            return CoqVerdict(None, f"it lacks Coquelicot or Interval. On Debian: {INSTALL}")
        return CoqVerdict(
            False if "Error" in done.stderr else None, error or f"it ended with code {done.returncode}"
        )
    listed = done.stdout.partition("Axioms:")[2]
    axioms = frozenset(name.rpartition(".")[2] for name in re.findall(r"^\S+", listed, re.MULTILINE))
    if others := axioms - AXIOMS:
        return CoqVerdict(False, f"the theorems rest on {', '.join(sorted(others))}", axioms)
    return CoqVerdict(True, axioms=axioms)
