"""The count behind an order that holds for τ ≥ n. `benchmarks/coq.py counts root-n` has Coq check it."""

from dataclasses import replace

import kernelcheck as kc
from kernelcheck.coq import from_n
from kernelcheck.coq.routes import Route
from kernelcheck.coq.script import Book
from kernelcheck.coq.translator import Translator
from kernelcheck.numeric.certain import certain
from kernelcheck.theory.goals.conditions import subject_of


def test_root_n_gets_its_order_for_every_n_that_its_range_allows():
    result = kc.analyze(replace(kc.load_kernel("root-n"), claims=()), run=False)
    with certain():
        translator = Translator(Book(), subject_of(result.kernel, 100, ranged=True), "psi")
        route = Route(translator, result.scheme.family, result.settings, print)
        theorem = route.from_n("iteration_count", from_n.order_in(result.complexity))
    assert (
        "4 <= INR n -> q = ln (INR n) / ln 4 ->" in theorem.statement and "INR n <= tau" in theorem.statement
    )
    assert theorem.statement.endswith(
        "takes_at_most (psi q) 0 n theta tau epsilon (2 * Psi0 * (sqrt (INR n) * (4 * sqrt 2 + 2) ^ 2 + 1)"
        " * (ln (INR n / epsilon) / theta + 1) / INR n)"
    )
    assert from_n.order_in(replace(result.complexity, verdict=result.complexity.family.verdict)) is None
