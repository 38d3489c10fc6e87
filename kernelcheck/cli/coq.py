"""The format `coq`: what is said beside the file, and `--coqc`."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from kernelcheck.cli import options
from kernelcheck.cli.output import Destination, warn
from kernelcheck.coq.checking import INSTALL, has_coqc, run_coqc
from kernelcheck.support.deadline import OutOfTime, time_limit
from kernelcheck.support.errors import InputError

if TYPE_CHECKING:
    from kernelcheck.report.formats import Shown

Coqc = Annotated[bool, typer.Option("--coqc", help="Have Coq check the file of --format coq.")]


class ProofDestination(Destination):
    """For the commands whose result may hold proofs."""

    takes_proofs = True
    _coqc, _quiet = False, False

    def checking(self, coqc: bool, timeout: float, quiet: bool = False) -> None:
        if coqc and self._format != "coq":
            raise InputError("--coqc needs --format coq, or an output that ends in .v.")
        if coqc and not has_coqc():
            raise InputError(f"--coqc needs the program coqc, which is not on the path. On Debian: {INSTALL}")
        self._coqc, self._timeout, self._quiet = coqc, options.seconds(timeout), quiet

    def send(
        self,
        result: "Shown",
        explain: bool = False,
        transpose: bool = False,
        columns: Sequence[str] | None = None,
    ) -> None:
        if self._format != "coq":
            super().send(result, explain, transpose, columns)
            return
        self._send_coq(result)
        if self._plots is not None:
            self._draw(result, self._plots)

    def _send_coq(self, result: "Shown") -> None:
        from kernelcheck.coq.theorems import NotExported, to_coq

        try:
            with time_limit(self._timeout):
                file = to_coq(result)
        except NotExported as error:
            _give_up(str(error))
        except OutOfTime:
            _give_up(f"The export to Coq did not finish in {self._timeout:g} s. Raise --timeout.")
        self.write(file.text)
        for sentence in file.left_out:
            warn(sentence)
        if self._output is not None and not re.fullmatch(r"[A-Za-z_]\w*\.v", self._output.name):
            warn(f"coqc will not take the name {self._output.name}: use letters, digits and _, and then .v.")
        if self._coqc:
            verdict = run_coqc(file.text, self._timeout)
            if not verdict.accepted:
                outcome = "gave no verdict" if verdict.accepted is None else "rejects the file"
                _give_up(f"coqc {outcome}: {verdict.message}")
            warn(f"coqc accepts {', '.join(file.theorems)}.\nAxioms: {', '.join(sorted(verdict.axioms))}.")
        elif has_coqc() and not self._quiet:
            warn("Coq has not checked this yet. Run coqc on the file, or add --coqc to check or analyze.")


def _give_up(message: str) -> NoReturn:
    warn(f"kernelcheck: {message}")
    raise typer.Exit(3)
