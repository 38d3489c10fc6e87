"""The built-in functions, in terms of the few that a kernel may hold."""

import sympy as sp

from kernelcheck.formula.build.builder import Builder, Refusal
from kernelcheck.formula.names import ELEMENTARY


def apply(build: Builder, name: str, arguments: list[sp.Expr]) -> sp.Expr:
    def logarithm(u: sp.Expr, base: sp.Expr) -> sp.Expr:
        return build.divide(build.apply(sp.log, u), build.apply(sp.log, base))

    one = sp.S.One
    match name, arguments:
        case _, [u] if name in ELEMENTARY:
            return build.apply(ELEMENTARY[name], u)
        case "log", [u, base]:
            return logarithm(u, base)
        case "log2" | "log10", [u]:
            return logarithm(u, sp.Integer(name[3:]))
        case "lg", [u]:
            raise Refusal("`lg` can be read as log10 or as log2, and the natural logarithm is log")
        case "log1p", [u]:
            return build.apply(sp.log, build.add([one, u]))
        case "expm1", [u]:
            return build.add([build.apply(sp.exp, u), -one])
        case "erfc", [u]:
            return build.add([one, -build.apply(sp.erf, u)])
        case "sqrt" | "cbrt" | "square" | "reciprocal", [u]:
            return build.power(
                u, {"sqrt": one / 2, "cbrt": one / 3, "square": 2 * one, "reciprocal": -one}[name]
            )
        case "power", [base, exponent]:
            return build.power(base, exponent)
        case "nthroot", [u, degree]:
            return build.power(u, build.divide(one, degree))
        case "rational", [top, bottom]:
            return build.divide(top, bottom)
        case "rational", [u]:
            return u
        case "integral", _:
            raise Refusal("An integral needs its variable and both limits, as in Integral(f, (x, 1, t))")
    raise Refusal(f"{name} cannot take {len(arguments)} argument{'s' * (len(arguments) > 1)}")
