"""ψ and its derivatives as code for someone else's solver.

The derivatives are SymPy's. The code adds one routine, a Gauss-Legendre rule whose panels are doubled
until it settles. It gives the integrals, and near t = 1, where a formula cancels, it gives

    ψ′(1 + h) = ψ′(1) + ∫₀ʰ ψ″(1 + u) du,    ψ(1 + h) = ψ(1) + h·ψ′(1 + h) - ∫₀ʰ u·ψ″(1 + u) du.
"""

import re
from typing import Literal

import sympy as sp

from kernelcheck.export.languages import MATLAB, NUMPY
from kernelcheck.formula.symbols import T
from kernelcheck.kernel.load import KernelSource, load_kernel
from kernelcheck.kernel.model import describe_range
from kernelcheck.kernel.parameters import GivenValues
from kernelcheck.results.settings import Number, dimension
from kernelcheck.support.errors import InputError

_LANGUAGES = {"numpy": NUMPY, "matlab": MATLAB}


def export_code(
    kernel: KernelSource,
    language: Literal["numpy", "matlab"],
    *,
    parameters: GivenValues | None = None,
    n: Number = 100,
    name: str | None = None,
) -> str:
    """A NumPy module, or a MATLAB and Octave function called `name`. Neither needs kernelcheck.

    The parameters are arguments. Their values, in dimension `n`, are the defaults.
    """
    if language not in _LANGUAGES:
        raise InputError(f"There is no language {language!r}. Choose from {', '.join(_LANGUAGES)}.")
    loaded, size, target = load_kernel(kernel, parameters=parameters), dimension(n), _LANGUAGES[language]
    if language == "matlab" and name is not None and target.identifier(name) != name:
        raise InputError(f"{name!r} cannot name this MATLAB function. Try {target.identifier(name)}.")
    values = loaded.values(size)
    used = [p for p in loaded.parameters if loaded.formula.has(p.symbol)]
    taken = {p.name for p in used}
    names = {p.symbol: sp.Symbol(target.identifier(p.name, taken), real=True) for p in used}
    notes = [f"Kernel: {loaded.name}", f"{loaded.given}(t) = {loaded.formula}"]
    for p in used:
        facts = [describe_range(p)] if p.allowed is not None else []
        facts += [f"{p.name} must be a whole number"] if p.integer else []
        facts += [f"{p.name} = {p.value}" + (f", by default at n = {size}" if p.tied else " by default")]
        notes.append(", and ".join(facts))
    formulas = {key: _steady(getattr(loaded, key)) for key in ("psi", "dpsi", "d2psi", "d3psi")}
    formulas["psi_at_one"], formulas["dpsi_at_one"] = map(_settled, loaded.at_one())
    return target.write(
        name or target.identifier(loaded.name),
        [re.sub(r"[^ -~]", "?", note) for note in notes],  # a comment must stay one line of plain text
        {names[p.symbol].name: values[p.symbol] for p in used},
        {key: f.xreplace(names) for key, f in formulas.items()},
    )


def _steady(f: sp.Expr) -> sp.Expr:
    """cosh(t)/sinh(t)³ as 1/(tanh(t)·sinh(t)²), which is not inf/inf for large t."""

    def joined(product: sp.Expr) -> sp.Expr:
        powers = product.as_powers_dict()
        for u in [g.args[0] for g in powers if isinstance(g, sp.sinh) and g.has(T)]:
            a, b = sp.S(powers.get(sp.sinh(u), 0)), sp.S(powers.get(sp.cosh(u), 0))
            if a.is_Integer and b.is_Integer and a * b < 0:
                k = a if a > 0 else -b
                product *= (sp.tanh(u) * sp.cosh(u) / sp.sinh(u)) ** k
        return product

    return f.replace(lambda g: g.is_Mul, joined)


def _settled(value: sp.Expr) -> sp.Expr:
    """0 where the value cancels, since in floats its rounding error would swamp ψ near 1."""
    symbols = sorted(value.free_symbols, key=str)
    points = ({s: k + sp.Rational(1, 7 + 4 * i) for i, s in enumerate(symbols)} for k in (1, 2))
    vanishes = all(value.xreplace(point).evalf(20, maxn=200, chop=1e-100) == 0 for point in points)
    return sp.S.Zero if vanishes else value
