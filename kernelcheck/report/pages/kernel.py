"""A kernel as it was read."""

from collections.abc import Iterator, Mapping, Sequence

import sympy as sp

from kernelcheck.formula.symbols import D2PSI, DPSI, PSI, Relation, T
from kernelcheck.kernel.model import Kernel, Parameter
from kernelcheck.report.document import Block, Display, Document, Line, Table, joined, line
from kernelcheck.report.notation.arrange import domain, equation, formula, symbol
from kernelcheck.report.notation.prose import prose
from kernelcheck.report.notation.tree import Node
from kernelcheck.report.pages.phrases import column, decimal, note, plural

_FUNCTIONS = {"psi": PSI, "dpsi": DPSI, "d2psi": D2PSI}
_FIXED_BY = {"psi": "", "dpsi": "with ψ(1) = 0", "d2psi": "with ψ(1) = ψ′(1) = 0"}


def kernel_page(kernel: Kernel) -> Document:
    claims = [note(f"It comes with {plural(len(kernel.claims), 'claim')}.")] if kernel.claims else []
    return Document(kernel.name, (*as_read(kernel), *claims))


def catalog_page(kernels: Sequence[Kernel]) -> Document:
    columns = (column("Name"), column("ψ(t)", wide=True), column("Claims", "right"))
    rows = tuple((line(k.name), cell(k), line(str(len(k.claims)))) for k in kernels)
    return Document("The catalog", (Table(columns, rows), note("Each entry's file gives its source.")))


def as_read(kernel: Kernel, values: Mapping[str, sp.Expr] | None = None) -> Iterator[Block]:
    if kernel.reference:
        yield note(kernel.reference, quiet=True)
    yield Display(_definition(kernel), prose(_FIXED_BY[kernel.given]))
    if kernel.parameters:
        described = (_parameter(p, (values or {}).get(p.name)) for p in kernel.parameters)
        yield note("Parameters: " if kernel.parameters[1:] else "Parameter: ", joined(described, "; "), ".")


def cell(kernel: Kernel) -> Line:
    """The formula and its parameters' values, for a column headed ψ(t)."""
    values = (equation(symbol(p.name), formula(p.value)) for p in kernel.parameters)
    return joined([formula(kernel.formula) if kernel.given == "psi" else _definition(kernel), *values])


def ranges(kernel: Kernel) -> Line:
    ranged = [p for p in kernel.parameters if p.range is not None]
    return joined(line(node, " (an integer)" * p.integer) for p in ranged for node in _range(p))


def only_whole(kernel: Kernel, bounds: Sequence[Relation]) -> Line:
    """What must follow these hypotheses, if they let a whole number vary."""
    varying = {r.lhs for r in bounds if r.op != "=="}
    letters = [symbol(p.name) for p in kernel.parameters if p.integer and p.symbol in varying]
    return line(", with ", joined(letters, last=" and "), " whole") if letters else ()


def _definition(kernel: Kernel) -> Node:
    return equation(formula(_FUNCTIONS[kernel.given](T)), formula(kernel.formula))


def _range(p: Parameter) -> list[Node]:
    if (within := p.allowed) is None:
        return []
    low = Relation(p.symbol, ">" if within.left_open else ">=", within.start)
    high = Relation(p.symbol, "<" if within.right_open else "<=", within.end)
    return domain([bound for bound in (low, high) if not bound.rhs.is_infinite] or [low, high])


def _parameter(p: Parameter, value: sp.Expr | None) -> Line:
    here = [" (about ", decimal(float(value), 4), " here)"] if p.tied and value is not None else []
    within = [", in the family ", joined(_range(p))] if p.range is not None else []
    if p.integer and p.range is not None:
        within = [", in the family of the whole numbers ", joined(_range(p))]
        within.append(" (every statement below is for those alone)")
    elif p.integer:
        others = [" with ", joined(_range(p)), ", whose other values are not analysed"]
        within = [", a whole number", *(others if p.allowed is not None else [])]
    chosen = [" (chosen, as no value was given)"] if p.chosen else []
    return line(equation(symbol(p.name), formula(p.value)), here, chosen, within)
