"""Fuzzes the formula readers and the kernel file reader.

    python benchmarks/fuzz_inputs.py --seconds 60 --seed 1

Every input must give a result or an InputError, and quickly. Anything else is printed, and the
exit code is then 1.
"""

import argparse
import random
import re
import tempfile
import time
import traceback
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import sympy as sp

from kernelcheck.formula import parse_expression, parse_number
from kernelcheck.formula.symbols import FUNCTIONS, T, X
from kernelcheck.formula.work import SECONDS
from kernelcheck.kernel.catalog import catalog_names, catalog_path
from kernelcheck.kernel.load import load_kernel
from kernelcheck.support.errors import InputError

SLOW = SECONDS + 0.5  # of processor time

FORMULAS = [
    r"$$\psi(t) := \frac{t^2-1}{2} - \int_1^t \frac{4}{(1+x)^2}\tan^{2q}(h(x))\,dx, \quad h(x)=\frac{\pi}{2+2x}, q \geq 1.$$",  # noqa: E501
    r"\left(1+\frac{2\coth 1}{\sinh^2(1)}\right)\frac{t^2-1}2+\coth^2 t-q\log t, \ \forall t \in ]0,\infty[ \quad (9)",  # noqa: E501
    r"\psi''(t) = \int_1^t\int_1^\xi \frac{\mathrm{d}z}{\sqrt[3]{z}} d\xi + \log_2 t + {q \over t}",
    "psi = @(t) 0.5*(t.^2 - 1) - integral(@(x) exp(q./x-1), 1, t);",
    "function y = psi(t)\n y = (t.^2-1)/2 - q*log(t); % the barrier\nend",
    "def psi(t):\n    return t**2/2 - quad(lambda x: np.power(x, -q), 1, t)[0]",
    "psi[t_] := 1/2 (t^2 - 1) - q Log[2, t] + Integrate[E^(1/x), {x, 1, t}]",
    "ψ′(t) = ½(t² − 1) − q√t + 4/π·ctg(πt/(1+t)) − ∫₁ᵗ dξ/ξ, where q ∈ [1, ∞)",
    "(t^2-1)/2 + (t^(1-q)-1)/(q*(q-1)) - 1.5e-3*Integral((t-x)*exp(1/x), (x, 2, t))",
    r"\sum_{j=1}^{m}\frac{t^{-qj}}{j} + {\underset{1 \le k < 3}{\sum}} \mathrm{erf}(kt), m \in N, m = 2",
    "Sum(t**-j, (j, 1, 2)).doit() + sum(q*t**k for k in range(3)) + Sum[t^i, {i, 2}] + sum(j -> t^j, 1:2)",
    r"\begin{array}{*{2}{l}} {\psi(t) = t^q} \\[2pt] {- \log t} & {t > 0} \end{array}",
    r"\hline 1 & $\psi'(t)$ & $t - t^{-q}$ & \cite{a} \\ \cmidrule(lr){1-2}",
    "function ψ(t::Real)\n return @. 1//2*t.^2 .- q.*log.(t)\nend",
]
PIECES = re.findall(
    r"\S+",
    r"""t x q e pi n 0 1 2 -1 0.5 1e308 99999 ( ) [ ] { } + - * / ^ ** _ , ; . .. : = == < >= ' " @ # % & | $
    \\ \frac \sqrt \int \left \right \quad \mathrm \text \over \in \infty \pi \psi \log \tan^ \bar dx d oo
    log exp tanh sqrt acosh Integral lambda where in def return -> ² ⁻ ₁ √ ∫ ½ ′ h(x) psi( rho( O( R S""",
) + [" ", "\n", "\t", "\0", "\u200b", "\ud800"]
YAML_PIECES = [
    *PIECES,
    ": ",
    "- ",
    "  ",
    "&a ",
    "*a",
    "!!",
    "---\n",
    "? ",
    "<<: ",
    ">-",
    "%YAML 1.",
    "~",
    "\r",
]
YAML_PIECES += [
    "psi: ",
    "range: ",
    "given: ",
    "value: ",
    "claims:",
    "where:",
    "parameters:",
    "[1, inf)",
    "{}",
    "[]",
]
NAMES = [f.__name__ for f in FUNCTIONS] + ["sqrt"]


def mutated(rng: random.Random, text: str, pieces: list[str]) -> str:
    parts = re.findall(r"\\?[A-Za-z]+|.", text, re.DOTALL)
    for _ in range(rng.choice((1, 1, 1, 2, 2, 3, 6))):
        i, j = rng.randrange(len(parts) + 1), rng.randrange(len(parts) + 1)
        match rng.randrange(6):
            case 0:
                del parts[i : i + rng.choice((1, 1, 2, 5, 500))]
            case 1:
                parts[i:i] = parts[j : j + rng.randint(1, 12)] * rng.choice((1, 1, 2, 40))
            case 2 | 3:
                parts[i : i + 1] = [rng.choice(pieces)]
            case _:
                parts.insert(i, rng.choice(pieces))
    return "".join(parts)


def well_formed(rng: random.Random, depth: int, variable: str = "t") -> str:
    """Good syntax, so that SymPy's own evaluation is reached."""
    if depth == 0 or rng.random() < 0.1:
        return rng.choice(
            [variable] * 6 + ["t", "q", "E", "pi", "0", "1", "2", "(-1)", "(1/3)", "90", "10**9"]
        )
    a, b = (well_formed(rng, rng.randrange(depth // 2, depth), variable) for _ in range(2))
    if rng.random() < 0.06:
        inner = rng.choice("xz")
        lower = rng.choice(["1", "1", a])
        return f"Integral({well_formed(rng, depth - 1, inner)}, ({inner}, {lower}, {variable}))"
    if rng.random() < 0.35:
        return f"{rng.choice(NAMES)}({a})"
    return f"({a}{rng.choice(['+', '-', '*', '/', '**'])}{b})"


def formula(rng: random.Random) -> str:
    match rng.randrange(4):
        case 0:
            return "".join(rng.choices(PIECES, k=rng.randint(1, 10)))
        case 1:
            return well_formed(rng, rng.randint(1, 7))
    return mutated(rng, rng.choice(FORMULAS), PIECES)


def check_kernel(source: str | Path, parameters: dict[str, object]) -> None:
    kernel = load_kernel(source, parameters=parameters)
    for g in kernel.psi.atoms(sp.Integral):
        (x, lower, upper), *others = g.limits
        assert (x, lower, others) == (X, 1, []) and (upper == T or not upper.has(T, X))
        assert not g.function.has(T, sp.Integral)
    assert kernel.formula.free_symbols <= {T, *(p.symbol for p in kernel.parameters)}


def case(rng: random.Random, target: str, path: Path) -> tuple[object, Callable[[], object]]:
    if target == "formula":
        text = formula(rng)
        values: dict[str, object] = {"q": rng.choice([2, 1, 0, -1, 0.5, "log(n)"])} if "q" in text else {}
        return (text, values), lambda: check_kernel(text, values)
    if target == "number":
        text = formula(rng).replace("t", "n") if rng.random() < 0.5 else well_formed(rng, 4, "n")
        return text, lambda: parse_number(text)
    if target == "saved":
        text = well_formed(rng, rng.randint(1, 6))
        text = mutated(rng, text, [*PIECES, "Max(", "floor(", "Abs(", "nan"]) if rng.random() < 0.5 else text
        return text, lambda: parse_expression(text)
    lines = catalog_path(rng.choice(catalog_names())).read_text("utf-8").split("  - ")
    text = mutated(rng, "  - ".join([lines[0], *rng.choices(lines[1:], k=2)]), YAML_PIECES)
    data = text.encode(rng.choice(["utf-8"] * 8 + ["utf-16", "utf-16-be", "cp1252"]), errors="replace")
    path.write_bytes(data[: rng.randrange(len(data) + 1)] if rng.random() < 0.05 else data)
    return path.read_bytes(), lambda: check_kernel(path, {})


def main() -> int:
    targets = ["formula", "file", "number", "saved"]
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    options.add_argument("--seconds", type=float, default=60)
    options.add_argument("--seed", type=int, default=1)
    options.add_argument("--target", choices=targets, action="append")
    arguments = options.parse_args()
    rng = random.Random(arguments.seed)
    counts: Counter[str] = Counter()
    seen: set[str] = set()
    slowest, end = 0.0, time.monotonic() + arguments.seconds
    with tempfile.TemporaryDirectory() as folder:
        while time.monotonic() < end:
            target = rng.choice(arguments.target or ["formula"] * 6 + targets)
            shown, run = case(rng, target, Path(folder) / "kernel.yaml")
            start, outcome = time.process_time(), "read"
            try:
                run()
            except InputError:
                outcome = "refused"
            except Exception as error:
                outcome = "FAILED"
                place = "".join(traceback.format_tb(error.__traceback__)[-2:])
                if place not in seen:
                    print(f"{target} {shown!a}\n{place}{error!a}\n", flush=True)
                seen.add(place)
            seconds = time.process_time() - start
            slowest = max(slowest, seconds)
            if seconds > SLOW:
                outcome = "FAILED"
                print(f"{target} {shown!a}\ntook {seconds:.1f} s\n", flush=True)
            counts[f"{target} {outcome}"] += 1
    print(
        *(f"{name}: {count}" for name, count in sorted(counts.items())), f"slowest: {slowest:.2f} s", sep="\n"
    )
    return int(any(name.endswith("FAILED") for name in counts))


if __name__ == "__main__":
    raise SystemExit(main())
