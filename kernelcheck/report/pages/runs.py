"""Runs of the solver: one, or a kernel's examples."""

import math
from collections.abc import Iterator, Sequence

from kernelcheck.ipm.result import STEPS, Run
from kernelcheck.report.document import (
    Block,
    Document,
    Facts,
    Line,
    Marked,
    Table,
    joined,
    line,
)
from kernelcheck.report.notation.prose import prose
from kernelcheck.report.pages.phrases import column, count, decimal, note, plural, setting
from kernelcheck.report.plots import plots_of


def against_bound(run: Run) -> Line:
    if run.status == "failed":
        return line(status_of(run))
    ending = () if run.status == "optimal" else (" (", status_of(run), ")")
    made = line(plural(run.inner, "iteration"), ending)
    if run.predicted is None:
        uncovered = f"; the bound does not cover this {'run' if run.outside else 'step'}"
        return line(made, "; no bound is certified" if run.covered else uncovered)
    if run.exceeds_bound:
        return line(made, ", ", Marked("over the bound", "bad"), " of ", count(run.predicted))
    return line(made, ", within the predicted ", count(run.predicted))


def section(runs: Sequence[Run]) -> Iterator[Block]:
    titles = ("n", "θ", "τ", "ε", "Outer", "Inner", "Predicted")
    columns = (column("Problem"), *(column(title, "right") for title in titles), column("Status"))
    rows = []
    for run in runs:
        numbers = (decimal(run.theta, 4), decimal(run.tau, 4), decimal(run.epsilon, 4))
        counts = (count(run.outer), count(run.inner), "-" if run.predicted is None else count(run.predicted))
        rows.append(tuple(map(line, (run.problem, count(run.n), *numbers, *counts, status_of(run)))))
    yield Table(columns, tuple(rows))
    yield note("Step rule: ", step_rule(runs), ". ", joined(checks(runs), " "))
    yield from (note(run.problem, ": ", run.message) for run in runs if run.message)


def run_page(run: Run) -> Document:
    facts: list[tuple[str, list[Line]]] = [
        ("Status", [line(status_of(run)), *[line(run.message)] * bool(run.message)])
    ]
    if run.objective is not None:
        facts.append(("Objective", _objective(run.objective, run.objective_error)))
    if (errors := run.residuals) is not None:
        parts = ([name, " ", decimal(getattr(errors, name), 2, "up")] for name in ("primal", "dual", "gap"))
        facts.append(("Residuals", [joined(parts)]))
    values = ", ".join(f"{name} = {value}" for name, value in run.parameters.items())
    centring = f", after {plural(run.centring, 'centring step')}" * bool(run.centring)
    embedding = prose(" (n and ε are those of the embedding)") if run.embedded else ()
    facts += [
        ("Inner", [against_bound(run), *[line(run.outside)] * bool(run.outside)]),
        ("Outer", [line(plural(run.outer, "iteration"), centring)]),
        ("Kernel", [line(run.kernel, f" ({values})" * bool(values))]),
        ("Setting", [line(setting(n=run.n, theta=run.theta, tau=run.tau, epsilon=run.epsilon), embedding)]),
        ("Step", [step_rule([run])]),
        ("Handicap", [] if run.handicap is None else [line(decimal(run.handicap, 10))]),
        ("Checks", list(checks([run]))),
        ("Notes", [line(text) for text in run.notes]),
        ("Time", [line(decimal(run.seconds, 3), " s")]),
    ]
    return Document(run.problem, (Facts(tuple((k, tuple(v)) for k, v in facts if v)), *plots_of(run)))


def _objective(value: float, error: float | None) -> list[Line]:
    """The value, down to the last digit whose unit is at least twice the error."""
    if not error:  # it is exact, or the run was saved without an estimate
        return [line(decimal(value, 10))]
    last = math.ceil(math.log10(2 * error))
    shown = round(value, -last) if last < 300 else 0.0
    digits = math.floor(math.log10(abs(shown))) + 1 - last if shown else 1
    return [
        line(decimal(shown or 0.0, min(max(digits, 1), 10))),
        line("estimated error ", decimal(error, 2, "up")),
    ]


def step_rule(runs: Sequence[Run]) -> Line:
    text = STEPS[runs[0].step]
    if runs[0].step == "default" and any(run.two_sided_step for run in runs):
        text = "the default step 1/L(δ), where L(δ) is the largest ψ″(t) with |ψ′(t)| ≤ 4δ"
    if runs[0].step == "default" and any(_has_handicap(run) for run in runs):
        return line(prose(text), ", shortened for the handicap")
    return prose(text)


def _has_handicap(run: Run) -> bool:
    return bool(run.handicap or run.needed_handicap) and not run.embedded


def status_of(run: Run) -> Marked:
    return Marked(run.status.replace("_", " "), "good" if run.solved else "open")


def checks(runs: Sequence[Run]) -> Iterator[Line]:
    """What was seen of the theory's two guarantees, in floating point."""
    if not (made := [run for run in runs if run.inner and run.step != "boundary"]):
        return
    end = ", divided by 1 + twice the handicap." if any(map(_has_handicap, made)) else "."
    least = "the guaranteed decrease" if any(run.two_sided_step for run in made) else "D(Ψ)"
    if missed := sum(run.missed_decrease for run in made):
        yield line(
            Marked("In " + plural(missed, "inner iteration"), "bad"),
            prose(f" Ψ fell by less than {least}"),
            end,
        )
    else:
        yield line(prose(f"In every inner iteration, Ψ fell by at least {least}"), end)
    if exceeded := sum(run.exceeded_psi0 for run in made):
        yield line(Marked("After " + plural(exceeded, "μ-update"), "bad"), prose(" Ψ exceeded Ψ₀."))
    elif all(run.psi0 is not None for run in made):
        yield prose("After every μ-update, Ψ ≤ Ψ₀.")
