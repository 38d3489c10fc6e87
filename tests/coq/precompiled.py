"""Checks exports against one compiled copy of the library, which spares each some 20 s of `coqc`.

The library's text is cut out of the export and required instead. The statements, the kernel's own lemmas
and the module types stay as they are. The closing lines, which list the axioms, are dropped.
"""

import subprocess
from pathlib import Path

from kernelcheck.coq import document

_PARTS = ("eligible", "algorithm", "decrease", *document._ALWAYS, *document._OPTIONAL)
_IMPORTS = "Import Lra Lia List Bool QArith Qreals ListNotations. Open Scope R_scope.\n"


def coqc(folder: Path, name: str, text: str) -> subprocess.CompletedProcess[str]:
    (folder / f"{name}.v").write_text(text, encoding="utf-8")
    command = ["coqc", "-q", "-noglob", f"{name}.v"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=1800, check=False)


class Library:
    def __init__(self, folder: Path) -> None:
        self.folder, self._texts = folder, [document._library(part) for part in _PARTS]
        self.compiled = coqc(
            folder, "Library", "\n".join([document._OPENING.format(loaded=""), *self._texts])
        )

    def error_in(self, text: str) -> str:
        """What coqc says of an export that it rejects. Empty if it accepts it."""
        for part in self._texts:
            text = text.replace(document._REQUIRE.sub("", part), "")
        text = text.replace("Open Scope R_scope.\n", f"Require Import Library.\n{_IMPORTS}", 1)
        done = coqc(self.folder, "Kernel", "".join(text.rpartition("End Proofs.")[:2]))
        return " ".join(done.stderr.split()) or "no message" if done.returncode else ""
