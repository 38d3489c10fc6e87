"""Coq's real expressions. SymPy rewrites what it is given; a Term stays exactly as Coq will read it."""

import operator
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property, lru_cache, reduce
from typing import Any, TypeAlias

import sympy as sp

from kernelcheck.coq.checking import UNSAFE_WORDS
from kernelcheck.formula.symbols import X
from kernelcheck.proof.theorem import Proof

Operand: TypeAlias = "Term | int | Fraction"
_LEVELS = {"+": 50, "-": 50, "*": 40, "/": 40, "neg": 35, "^": 30, "call": 10, "fun": 200}  # Coq's own
_GREEK = "alpha|beta|gamma|delta|epsilon|eta|theta|kappa|lambda|mu|nu|xi|sigma|tau|phi|chi|omega|Psi"
_HARMLESS = re.compile(rf"([a-z]|[ABCKLMP]|{_GREEK})\d?")
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_LONGEST_SUM = 24


class Untranslatable(Exception):
    """There is no Coq proof for this. `step` is the one that failed, once that is known."""

    step: Proof | None = None


class Term:
    """`op` is an operator, or num, var, call or fun. `label` is the number, the exponent or the name."""

    def __init__(self, op: str, label: int | str = "", *args: "Term") -> None:
        self.op, self.label, self.args = op, label, args
        self.text = self.spelled(lambda part: part.text)

    def spelled(self, spell: Callable[["Term"], str]) -> str:
        level = _LEVELS.get(self.op, 0)

        def inner(part: Term, most: int) -> str:
            return spell(part) if not part.args or _LEVELS[part.op] <= most else f"({spell(part)})"

        if not self.args:
            return f"({self.label})" if self.op == "num" and int(self.label) < 0 else str(self.label)
        if self.op == "call":
            return " ".join([str(self.label), *(inner(part, 0) for part in self.args)])
        if self.op == "fun":
            return f"fun {self.label} : R => {spell(self.args[0])}"
        if self.op == "neg":
            return (
                f"- {'(0)' if self.args[0].label == 0 and not self.args[0].args else inner(self.args[0], 30)}"
            )
        if self.op == "^":
            return f"{inner(self.args[0], 10)} ^ {self.label}"
        left, right = self.args
        return f"{inner(left, level)} {self.op} {inner(right, 30 if right.op == 'neg' else level - 1)}"

    def __str__(self) -> str:
        """As an argument."""
        return f"({self.text})" if self.args else self.text

    __repr__ = __str__

    def __hash__(self) -> int:
        return hash(self.text)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Term) and self.text == other.text

    def __add__(self, other: Operand) -> "Term":
        return Term("+", "", self, number(other))

    def __sub__(self, other: Operand) -> "Term":
        return Term("-", "", self, number(other))

    def __mul__(self, other: Operand) -> "Term":
        return Term("*", "", self, number(other))

    def __truediv__(self, other: Operand) -> "Term":
        return Term("/", "", self, number(other))

    def __neg__(self) -> "Term":
        return number(-int(self.label)) if self.op == "num" and int(self.label) > 0 else Term("neg", "", self)

    def __pow__(self, k: int) -> "Term":
        return Term("^", k, self)

    @property
    def is_atom(self) -> bool:
        return self.op in ("var", "call")

    @cached_property
    def rational(self) -> Fraction | None:
        """The value of a literal such as 3 or 3/4."""
        if self.op == "num":
            return Fraction(int(self.label))
        if self.op == "/" and all(part.op == "num" for part in self.args) and int(self.args[1].label) > 0:
            return Fraction(*(int(part.label) for part in self.args))
        return None

    @cached_property
    def variables(self) -> frozenset["Term"]:
        inside = frozenset().union(*(part.variables for part in self.args))
        if self.op == "fun":
            return inside - {Term("var", self.label)}
        return frozenset({self}) if self.op == "var" else inside

    def parts(self) -> Iterator["Term"]:
        """Its arithmetic down to the atoms, each part after those inside it."""
        if not self.is_atom:
            yield from (inner for part in self.args for inner in part.parts())
        yield self

    def put(self, values: Mapping["Term", "Term"]) -> "Term":
        if self in values or not self.args:
            return values.get(self, self)
        if self.op == "fun":
            values = {old: new for old, new in values.items() if old != Term("var", self.label)}
        return self.with_args(part.put(values) for part in self.args)

    def at(self, u: "Term") -> "Term":
        """The function that this calls, at another last argument."""
        return Term(self.op, self.label, *self.args[:-1], u)

    def with_args(self, args: Iterable["Term"]) -> "Term":
        return -next(iter(args)) if self.op == "neg" else Term(self.op, self.label, *args)


def number(x: Operand) -> Term:
    if isinstance(x, Term):
        return x
    if max(x.numerator.bit_length(), x.denominator.bit_length()) > 10_000:
        raise Untranslatable("a number has too many digits")
    return Term("num", x.numerator) if x.denominator == 1 else Term("num", x.numerator) / x.denominator


def call(name: str, *args: Term) -> Term:
    return Term("call", name, *args)


def function(x: Term, body: Term) -> Term:
    return Term("fun", x.label, body)


def total(terms: Iterable[Term]) -> Term:
    """A long sum is bracketed in halves, which keeps it shallow."""
    items = list(terms)
    if len(items) > _LONGEST_SUM:
        return total(items[: len(items) // 2]) + total(items[len(items) // 2 :])
    return reduce(Term.__add__, items) if items else ZERO


def product(powers: Iterable[tuple[Term, int]]) -> Term:
    items = [(base, k) for base, k in powers if base != ONE]
    above, below = (
        [base if abs(k) == 1 else base ** abs(k) for base, k in items if k * side > 0] for side in (1, -1)
    )
    top = reduce(Term.__mul__, above) if above else ONE
    return top / reduce(Term.__mul__, below) if below else top


def difference(small: Term, large: Term) -> Term:
    return large if small == ZERO else large - small


ZERO, ONE, PI = number(0), number(1), call("PI")
Z = Term("var", "z_0")  # the variable of a function of one number


def _of(name: str) -> Callable[[Term], Term]:
    return lambda u: call(name, u)


exp, ln, sqrt, sin, cos, sinh, cosh, atan = map(
    _of, ("exp", "ln", "sqrt", "sin", "cos", "sinh", "cosh", "atan")
)
# The functions that Coq lacks, each where it is smooth. A file defines those that it uses.
OURS: dict[str, Callable[[Term], Term]] = {
    "cot": lambda u: cos(u) / sin(u),
    "sec": lambda u: ONE / cos(u),
    "csc": lambda u: ONE / sin(u),
    "coth": lambda u: cosh(u) / sinh(u),
    "sech": lambda u: ONE / cosh(u),
    "csch": lambda u: ONE / sinh(u),
    "acot": lambda u: atan(ONE / u),
    "asin": lambda u: atan(u / sqrt(ONE - u**2)),
    "acos": lambda u: PI / 2 - atan(u / sqrt(ONE - u**2)),
    "asinh": lambda u: ln(u + sqrt(u**2 + 1)),
    "acosh": lambda u: ln(u + sqrt(u - 1) * sqrt(u + 1)),
    "atanh": lambda u: ln((ONE + u) / (ONE - u)) / 2,
    "acoth": lambda u: ln((u + 1) / (u - 1)) / 2,
}
_DEFINITIONS: dict[str, Callable[..., Term]] = OURS | {
    "tan": lambda u: sin(u) / cos(u),
    "sinh": lambda u: (exp(u) - exp(-u)) / 2,
    "cosh": lambda u: (exp(u) + exp(-u)) / 2,
    "tanh": lambda u: sinh(u) / cosh(u),
    "Rpower": lambda base, power: exp(power * ln(base)),
}
ELEMENTARY = (*_DEFINITIONS, "exp", "ln", "sqrt", "sin", "cos", "atan")
# Our names for the functions of a kernel. Each takes the kernel as its first argument.
ON_KERNEL = {
    "dpsi": "D1",
    "d2psi": "D2",
    "d3psi": "D3",
    "rho": "rho",
    "varrho": "varrho",
    "decrease": "decrease",
}


def unfolded(f: Term) -> Term | None:
    """The definition of a function call, which Coq accepts in its place with no proof."""
    return _DEFINITIONS[str(f.label)](*f.args) if f.op == "call" and f.label in _DEFINITIONS else None


def variable(symbol: sp.Symbol) -> Term:
    """A name that could mean something to Coq gets a prefix, and loses all but letters and digits."""
    name = symbol.name
    if not (name.isascii() and _HARMLESS.fullmatch(name)):
        name = "the_" + "".join(c if c.isascii() and c.isalnum() else f"_{ord(c):x}_" for c in name)
        # The check of the file refuses these words even inside a name.
        name = re.sub(UNSAFE_WORDS, lambda word: f"_{ord(word[0][0]):x}_{word[0][1:]}", name)
    return Term("var", name)


@lru_cache(maxsize=16384)
def from_sympy(f: sp.Expr, kernel: Term | None = None) -> Term:
    def of(g: sp.Expr) -> Term:
        return from_sympy(g, kernel)

    name = type(f).__name__
    if f.is_Rational:
        return number(Fraction(int(f.p), int(f.q)))
    if f.is_Symbol:
        return variable(f)
    if f in (sp.pi, sp.E):
        return PI if f == sp.pi else exp(ONE)
    if f.is_Add:
        first, *rest = sorted(f.args, key=lambda g: (_is_negative(g), g.is_Rational))
        return reduce(lambda a, g: a - of(_negated(g)) if _is_negative(g) else a + of(g), rest, of(first))
    if f.is_Mul:
        c, factors = f.as_coeff_mul()
        powers = [(of(g.base), int(g.exp)) if _is_whole_power(g) else (of(g), 1) for g in factors]
        if c == -1:
            return -product(powers)
        return product([(number(int(c.p)), 1), (number(int(c.q)), -1), *powers])
    if f.is_Pow:
        return power_of(of(f.base), f.exp, of(f.exp))
    if isinstance(f, sp.Integral):
        x, _, upper = f.limits[0]
        return call("integral", function(variable(x), of(f.function)), of(upper))
    if name == "log" or name in ELEMENTARY:
        return call("ln" if name == "log" else name, of(f.args[0]))
    if kernel is not None and name == "psi":
        return call(str(kernel.label), *kernel.args, of(f.args[0]))
    if kernel is not None and name in ON_KERNEL:
        return call(ON_KERNEL[name], kernel, of(f.args[0]))
    raise Untranslatable("it uses a numerical inverse" if name == "Along" else f"{name} has no translation")


def power_of(base: Term, exponent: sp.Expr, as_term: Term) -> Term:
    if exponent.is_Integer:
        return product([(base, int(exponent))])
    if exponent.is_Rational and exponent.q == 2:  # unlike Rpower, sqrt is right at 0
        return product([(sqrt(base), int(exponent.p))])
    return call("Rpower", base, as_term)


def _is_whole_power(f: sp.Expr) -> bool:
    return bool(f.is_Pow and f.exp.is_Integer)


def _is_negative(f: sp.Expr) -> bool:
    return bool(f.as_coeff_mul()[0] < 0)


def _negated(f: sp.Expr) -> sp.Expr:
    c, factors = f.as_coeff_mul()
    return sp.Mul(*([-c] if c != -1 or not factors else []), *factors, evaluate=False)


def to_sympy(f: Term, symbols: Iterable[sp.Symbol] = ()) -> sp.Expr:
    named = {variable(symbol): symbol for symbol in symbols}
    on_kernel = {ours: theirs for theirs, ours in ON_KERNEL.items()}

    def of(g: Term) -> sp.Expr:
        name = str(g.label)
        if g.op == "num":
            return sp.Integer(g.label)
        if g in named or g == PI:
            return named.get(g, sp.pi)
        if g.op == "call" and (name in on_kernel or name.startswith("psi")):
            return sp.Function(on_kernel.get(name, "psi"))(of(g.args[-1]))
        if g.op == "var":
            raise Untranslatable(f"the sign of {f.text} is not known")
        if name == "integral":
            integrand, upper = g.args
            return sp.Integral(to_sympy(integrand.args[0], (*named.values(), X)), (X, 1, of(upper)))
        args = [of(part) for part in g.args]
        if g.op == "call":
            return getattr(sp, {"ln": "log", "Rpower": "Pow"}.get(name, name))(*args)
        return arithmetic(g, args)

    return of(f)


def arithmetic(f: Term, args: list[Any]) -> Any:
    """The operator of f, on numbers of any kind."""
    if f.op == "^":
        return args[0] ** int(f.label)
    return -args[0] if f.op == "neg" else _OPERATORS[f.op](*args)


def reified(f: Term, atoms: dict[Term, int]) -> str:
    """f as a `term` of the library. Its atoms are numbered in `atoms`, which grows."""

    def spell(g: Term) -> str:
        return f"${atoms.setdefault(g, len(atoms) + 1)}" if g.is_atom else g.spelled(spell)

    return spell(f)
