"""All that is known of each elementary function. docs/adding-a-function.md says how to add one.

With sums, products, powers and `Integral(f(x), (x, 1, t))`, these are all that a formula may hold. Proofs
trust every entry, and tests/formula/test_function_table.py holds each against mpmath. A fact that an
entry leaves out is not known, and whatever needs it declines.

>>> u = sp.Symbol("u", real=True)
>>> TABLE["tan"].derivative(u), TABLE["tan"].basic(u)
(tan(u)**2 + 1, sin(u)/cos(u))
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from operator import methodcaller
from typing import Any, Literal

import numpy as np
import sympy as sp
from flint import acb, arb, arb_series

Formula = Callable[[sp.Expr], sp.Expr]  # in the function's argument u
Release = tuple[int, int]


# Domains. A function is continuous on its domain, and smooth inside it.


@dataclass(frozen=True)
class Everywhere:
    """Every real u."""


@dataclass(frozen=True)
class NotZero:
    """Every real u but 0."""


@dataclass(frozen=True)
class Where:
    """The u with margin(u) > 0. If it is `closed`, also those with margin(u) = 0."""

    margin: Formula
    closed: bool = False


# Shapes: where a function rises and falls, so that its values at the ends of an interval give its range.


@dataclass(frozen=True)
class Rising:
    """It is defined for u > start, and rises strictly from the limit `lower` to the limit `upper` at ∞."""

    start: float
    lower: sp.Expr
    upper: sp.Expr

    def __post_init__(self) -> None:
        if not (self.start == -math.inf or isinstance(self.start, int)):  # a rounded one gives false proofs
            raise ValueError("`start` must be -inf or an int. Leave out the shape of any other function.")


@dataclass(frozen=True)
class PoleAtZero:
    """It is monotone on each side of 0."""


@dataclass(frozen=True)
class Valley:
    """It falls to `least` at 0, rises from there, and stays below least + exp(u²)."""

    least: int


@dataclass(frozen=True)
class Wave:
    """It is 1 and -1 in turn at the points (k - shift)π, and monotone between them."""

    shift: float


@dataclass(frozen=True)
class Poles:
    """It has a pole at each point (k - shift)π, and is monotone between them."""

    shift: float


@dataclass(frozen=True)
class Source:
    """A call in an exported file, with {} for the argument, and the routine that it needs there."""

    call: str
    routine: str = ""


@dataclass(frozen=True, kw_only=True)
class Function:
    """One real function f(u). The fields without a default are those that no code can do without."""

    sympy: sp.FunctionClass
    since: Release  # in a kernel file of an earlier release, its spellings may name parameters
    spellings: tuple[str, ...] = ()  # besides its name, in lower case
    domain: Everywhere | NotZero | Where
    derivative: Formula
    growth: int  # the least k with |f(u)| = O(exp(|u|^k)) away from poles, or 0 if a power bounds it

    zeros: Literal["none", "only at 0"] | None = None
    shape: Rising | PoleAtZero | Valley | Wave | Poles | None = None
    basic: Formula | None = None  # in more basic functions, which stand in for `ball` and `far`
    reciprocal_of: sp.FunctionClass | None = None

    ball: Callable[[Any], Any] | None = None  # on Arb's balls; not finite outside the domain
    off_cuts: Callable[[arb | acb], bool] | None = None  # whether a ball certainly meets no branch cut
    series: Callable[[arb_series], arb_series] | None = None  # of a Taylor series with ball coefficients
    # How proof/asymptotics/expansion.py expands it where u is unbounded. A new function takes "slope".
    far: Literal["exp", "log", "wave", "exponentials", "complement", "slope"] | None = None

    floats: Callable[[Any], Any] | None = None  # on NumPy arrays
    sign_and_log: Callable[[Any], tuple[Any, Any]] | None = None  # of f(u), where `floats` would overflow
    numpy: Source | None = None
    matlab: Source | None = None

    @property
    def name(self) -> str:
        return self.sympy.__name__


def _no_cuts(_: arb | acb) -> bool:
    """A pole needs no check: there the ball is not finite."""
    return True


def _inverse_of(prefixes: str, names: str) -> tuple[str, ...]:
    return tuple(prefix + name for prefix in prefixes.split() for name in names.split())


def _special(name: str) -> Callable[[Any], Any]:
    return lambda u: getattr(import_module("scipy.special"), name)(u)  # slow to import


def _tanh_series(u: arb_series, reciprocal: bool = False) -> arb_series:
    """tanh |u| = 2/(1 + w) - 1 and coth |u| = 2/(1 - w) - 1, where w = exp(-2|u|) cannot overflow."""
    sign = -1 if u[0] < 0 else 1
    w = (-2 * sign * u).exp()
    divisor = 1 - w if reciprocal else 1 + w
    if not (divisor[0] > 0 or divisor[0] < 0):
        raise ZeroDivisionError
    return sign * (2 * divisor.inv() - 1)


def _log_sinh(u: Any) -> Any:
    return abs(u) + np.log(-np.expm1(-2 * abs(u)) / 2)


def _log_cosh(u: Any) -> Any:
    return abs(u) + np.log((1 + np.exp(-2 * abs(u))) / 2)


def _log_erfi(u: Any) -> Any:
    """erfi(u) is 2/√π · exp(u²) · Dawson's function."""
    rest = 2 / math.sqrt(math.pi) * _special("dawsn")(abs(u))
    return np.where(np.isinf(u), np.inf, u * u + np.log(rest))


_ERF_IN_NUMPY = """
def _erf(_u):
    import math

    return np.vectorize(math.erf, otypes=[float])(_u)
"""
_ERFI_IN_NUMPY = """
def _erfi(_u):
    return 2 / np.sqrt(np.pi) * _quadrature(lambda _v: np.exp(_v**2), _u)
"""
# MATLAB's own erfi needs a toolbox.
_ERFI_IN_MATLAB = """
function result = imaginary_erf(t)
result = 2 / sqrt(pi) * quadrature(@(x) exp(x.^2), t);
end
"""

_ENTRIES = (
    Function(
        sympy=sp.exp,
        since=(0, 1),
        domain=Everywhere(),
        derivative=lambda u: sp.exp(u),
        growth=1,
        zeros="none",
        shape=Rising(start=-math.inf, lower=sp.S.Zero, upper=sp.oo),
        ball=methodcaller("exp"),
        off_cuts=_no_cuts,
        series=methodcaller("exp"),
        far="exp",
        floats=np.exp,
        numpy=Source("np.exp({})"),
        matlab=Source("exp({})"),
    ),
    Function(
        sympy=sp.log,
        since=(0, 1),
        spellings=("ln",),
        domain=Where(lambda u: u),
        derivative=lambda u: 1 / u,
        growth=0,
        shape=Rising(start=0, lower=-sp.oo, upper=sp.oo),
        ball=methodcaller("log"),
        off_cuts=lambda u: u.real > 0,
        series=methodcaller("log"),
        far="log",
        floats=np.log,
        numpy=Source("np.log({})"),
        matlab=Source("log({})"),
    ),
    Function(
        sympy=sp.sin,
        since=(0, 1),
        spellings=("sen",),
        domain=Everywhere(),
        derivative=lambda u: sp.cos(u),
        growth=0,
        shape=Wave(shift=0.5),
        ball=methodcaller("sin"),
        off_cuts=_no_cuts,
        series=methodcaller("sin"),
        far="wave",
        floats=np.sin,
        numpy=Source("np.sin({})"),
        matlab=Source("sin({})"),
    ),
    Function(
        sympy=sp.cos,
        since=(0, 1),
        domain=Everywhere(),
        derivative=lambda u: -sp.sin(u),
        growth=0,
        shape=Wave(shift=0),
        ball=methodcaller("cos"),
        off_cuts=_no_cuts,
        series=methodcaller("cos"),
        far="wave",
        floats=np.cos,
        numpy=Source("np.cos({})"),
        matlab=Source("cos({})"),
    ),
    Function(
        sympy=sp.tan,
        since=(0, 1),
        spellings=("tg",),
        domain=Where(lambda u: sp.cos(u) ** 2),
        derivative=lambda u: 1 + sp.tan(u) ** 2,
        growth=0,
        shape=Poles(shift=0.5),
        basic=lambda u: sp.sin(u) / sp.cos(u),
        ball=methodcaller("tan"),
        off_cuts=_no_cuts,
        series=methodcaller("tan"),
        floats=np.tan,
        numpy=Source("np.tan({})"),
        matlab=Source("tan({})"),
    ),
    Function(
        sympy=sp.cot,
        since=(0, 1),
        spellings=("ctg", "cotg", "cotan", "ctn"),
        domain=Where(lambda u: sp.sin(u) ** 2),
        derivative=lambda u: -1 - sp.cot(u) ** 2,
        growth=0,
        shape=Poles(shift=0),
        basic=lambda u: sp.cos(u) / sp.sin(u),
        reciprocal_of=sp.tan,
        ball=methodcaller("cot"),
        off_cuts=_no_cuts,
        series=lambda u: (u / arb.pi()).cot_pi(),
        floats=lambda u: 1 / np.tan(u),
        numpy=Source("(1/np.tan({}))"),
        matlab=Source("cot({})"),
    ),
    Function(
        sympy=sp.sec,
        since=(0, 1),
        domain=Where(lambda u: sp.cos(u) ** 2),
        derivative=lambda u: sp.tan(u) * sp.sec(u),
        growth=0,
        zeros="none",
        basic=lambda u: 1 / sp.cos(u),
        reciprocal_of=sp.cos,
        floats=lambda u: 1 / np.cos(u),
        numpy=Source("(1/np.cos({}))"),
        matlab=Source("sec({})"),
    ),
    Function(
        sympy=sp.csc,
        since=(0, 1),
        spellings=("cosec",),
        domain=Where(lambda u: sp.sin(u) ** 2),
        derivative=lambda u: -sp.cot(u) * sp.csc(u),
        growth=0,
        zeros="none",
        basic=lambda u: 1 / sp.sin(u),
        reciprocal_of=sp.sin,
        floats=lambda u: 1 / np.sin(u),
        numpy=Source("(1/np.sin({}))"),
        matlab=Source("csc({})"),
    ),
    Function(
        sympy=sp.sinh,
        since=(0, 1),
        spellings=("sh",),
        domain=Everywhere(),
        derivative=lambda u: sp.cosh(u),
        growth=1,
        zeros="only at 0",
        shape=Rising(start=-math.inf, lower=-sp.oo, upper=sp.oo),
        ball=methodcaller("sinh"),
        off_cuts=_no_cuts,
        series=lambda u: (u.exp() - (-u).exp()) / 2,
        far="exponentials",
        floats=np.sinh,
        sign_and_log=lambda u: (np.sign(u), _log_sinh(u)),
        numpy=Source("np.sinh({})"),
        matlab=Source("sinh({})"),
    ),
    Function(
        sympy=sp.cosh,
        since=(0, 1),
        spellings=("ch",),
        domain=Everywhere(),
        derivative=lambda u: sp.sinh(u),
        growth=1,
        zeros="none",
        shape=Valley(least=1),
        ball=methodcaller("cosh"),
        off_cuts=_no_cuts,
        series=lambda u: (u.exp() + (-u).exp()) / 2,
        far="exponentials",
        floats=np.cosh,
        sign_and_log=lambda u: (1.0, _log_cosh(u)),
        numpy=Source("np.cosh({})"),
        matlab=Source("cosh({})"),
    ),
    Function(
        sympy=sp.tanh,
        since=(0, 1),
        spellings=("th", "tgh"),
        domain=Everywhere(),
        derivative=lambda u: 1 - sp.tanh(u) ** 2,
        growth=0,
        zeros="only at 0",
        shape=Rising(start=-math.inf, lower=-sp.S.One, upper=sp.S.One),
        basic=lambda u: sp.sinh(u) / sp.cosh(u),
        ball=methodcaller("tanh"),
        off_cuts=_no_cuts,
        series=_tanh_series,
        floats=np.tanh,
        numpy=Source("np.tanh({})"),
        matlab=Source("tanh({})"),
    ),
    Function(
        sympy=sp.coth,
        since=(0, 1),
        spellings=("cth", "ctgh", "cotanh", "cotgh"),
        domain=NotZero(),
        derivative=lambda u: -1 / sp.sinh(u) ** 2,
        growth=0,
        zeros="none",
        shape=PoleAtZero(),
        basic=lambda u: sp.cosh(u) / sp.sinh(u),
        reciprocal_of=sp.tanh,
        ball=methodcaller("coth"),
        off_cuts=_no_cuts,
        series=lambda u: _tanh_series(u, reciprocal=True),
        floats=lambda u: 1 / np.tanh(u),
        numpy=Source("(1/np.tanh({}))"),
        matlab=Source("coth({})"),
    ),
    Function(
        sympy=sp.sech,
        since=(0, 1),
        domain=Everywhere(),
        derivative=lambda u: -sp.tanh(u) * sp.sech(u),
        growth=0,
        zeros="none",
        basic=lambda u: 1 / sp.cosh(u),
        reciprocal_of=sp.cosh,
        floats=lambda u: 1 / np.cosh(u),
        sign_and_log=lambda u: (1.0, -_log_cosh(u)),
        numpy=Source("(1/np.cosh({}))"),
        matlab=Source("sech({})"),
    ),
    Function(
        sympy=sp.csch,
        since=(0, 1),
        spellings=("cosech",),
        domain=NotZero(),
        derivative=lambda u: -sp.coth(u) * sp.csch(u),
        growth=0,
        zeros="none",
        basic=lambda u: 1 / sp.sinh(u),
        reciprocal_of=sp.sinh,
        floats=lambda u: 1 / np.sinh(u),
        sign_and_log=lambda u: (np.sign(u), -_log_sinh(u)),
        numpy=Source("(1/np.sinh({}))"),
        matlab=Source("csch({})"),
    ),
    Function(
        sympy=sp.atan,
        since=(0, 1),
        spellings=_inverse_of("arc", "tan tg"),
        domain=Everywhere(),
        derivative=lambda u: 1 / (1 + u**2),
        growth=0,
        zeros="only at 0",
        shape=Rising(start=-math.inf, lower=-sp.pi / 2, upper=sp.pi / 2),
        ball=methodcaller("atan"),
        off_cuts=lambda u: abs(u.imag) < 1 or abs(u.real) > 0,
        series=methodcaller("atan"),
        far="complement",
        floats=np.arctan,
        numpy=Source("np.arctan({})"),
        matlab=Source("atan({})"),
    ),
    Function(
        sympy=sp.acot,
        since=(0, 1),
        spellings=_inverse_of("arc", "cot ctg cotg cotan ctn"),
        domain=NotZero(),
        derivative=lambda u: -1 / (1 + u**2),
        growth=0,
        basic=lambda u: sp.atan(1 / u),
        floats=lambda u: np.arctan(1 / u),
        numpy=Source("np.arctan(1/({}))"),
        matlab=Source("acot({})"),
    ),
    Function(
        sympy=sp.asin,
        since=(0, 1),
        spellings=_inverse_of("arc", "sin sen"),
        domain=Where(lambda u: 1 - u**2, closed=True),
        derivative=lambda u: 1 / sp.sqrt(1 - u**2),
        growth=0,
        basic=lambda u: sp.atan(u / sp.sqrt(1 - u**2)),
        floats=np.arcsin,
        numpy=Source("np.arcsin({})"),
        matlab=Source("asin({})"),
    ),
    Function(
        sympy=sp.acos,
        since=(0, 1),
        spellings=("arccos",),
        domain=Where(lambda u: 1 - u**2, closed=True),
        derivative=lambda u: -1 / sp.sqrt(1 - u**2),
        growth=0,
        basic=lambda u: sp.pi / 2 - sp.atan(u / sp.sqrt(1 - u**2)),
        floats=np.arccos,
        numpy=Source("np.arccos({})"),
        matlab=Source("acos({})"),
    ),
    Function(
        sympy=sp.asinh,
        since=(0, 1),
        spellings=_inverse_of("arc ar arg", "sinh sh"),
        domain=Everywhere(),
        derivative=lambda u: 1 / sp.sqrt(u**2 + 1),
        growth=0,
        zeros="only at 0",
        basic=lambda u: sp.log(u + sp.sqrt(u**2 + 1)),
        floats=np.arcsinh,
        numpy=Source("np.arcsinh({})"),
        matlab=Source("asinh({})"),
    ),
    Function(
        sympy=sp.acosh,
        since=(0, 1),
        spellings=_inverse_of("arc ar arg", "cosh ch"),
        domain=Where(lambda u: u - 1, closed=True),
        derivative=lambda u: 1 / (sp.sqrt(u - 1) * sp.sqrt(u + 1)),
        growth=0,
        basic=lambda u: sp.log(u + sp.sqrt(u - 1) * sp.sqrt(u + 1)),
        floats=np.arccosh,
        numpy=Source("np.arccosh({})"),
        matlab=Source("acosh({})"),
    ),
    Function(
        sympy=sp.atanh,
        since=(0, 1),
        # arcth and arctgh are read as ar + cth and ar + ctgh, which are acoth.
        spellings=(*_inverse_of("arc ar arg", "tanh"), *_inverse_of("ar arg", "th tgh")),
        domain=Where(lambda u: 1 - u**2),
        derivative=lambda u: 1 / (1 - u**2),
        growth=0,
        basic=lambda u: sp.log((1 + u) / (1 - u)) / 2,
        floats=np.arctanh,
        numpy=Source("np.arctanh({})"),
        matlab=Source("atanh({})"),
    ),
    Function(
        sympy=sp.acoth,
        since=(0, 1),
        spellings=_inverse_of("arc ar arg", "coth cth ctgh cotanh cotgh"),
        domain=Where(lambda u: u**2 - 1),
        derivative=lambda u: 1 / (1 - u**2),
        growth=0,
        basic=lambda u: sp.log((u + 1) / (u - 1)) / 2,
        floats=lambda u: np.arctanh(1 / u),
        numpy=Source("np.arctanh(1/({}))"),
        matlab=Source("acoth({})"),
    ),
    Function(
        sympy=sp.erf,
        since=(0, 2),
        domain=Everywhere(),
        derivative=lambda u: 2 * sp.exp(-(u**2)) / sp.sqrt(sp.pi),
        growth=0,
        shape=Rising(start=-math.inf, lower=-sp.S.One, upper=sp.S.One),
        ball=methodcaller("erf"),
        off_cuts=_no_cuts,
        series=methodcaller("erf"),
        far="slope",
        floats=_special("erf"),
        numpy=Source("_erf({})", _ERF_IN_NUMPY),
        matlab=Source("erf({})"),
    ),
    Function(
        sympy=sp.erfi,
        since=(0, 2),
        domain=Everywhere(),
        derivative=lambda u: 2 * sp.exp(u**2) / sp.sqrt(sp.pi),
        growth=2,
        shape=Rising(start=-math.inf, lower=-sp.oo, upper=sp.oo),
        ball=methodcaller("erfi"),
        off_cuts=_no_cuts,
        series=methodcaller("erfi"),
        far="slope",
        floats=_special("erfi"),
        sign_and_log=lambda u: (np.sign(u), _log_erfi(u)),
        numpy=Source("_erfi({})", _ERFI_IN_NUMPY),
        matlab=Source("imaginary_erf({})", _ERFI_IN_MATLAB),
    ),
)

TABLE = {function.name: function for function in _ENTRIES}
_BY_CLASS = {function.sympy: function for function in _ENTRIES}


def entry_of(call: sp.Basic) -> Function | None:
    """The entry of the function that this expression calls, if it is such a call."""
    return _BY_CLASS.get(type(call))


def spellings_after(release: Release) -> frozenset[str]:
    """The words for the functions that this release did not have."""
    later = (function for function in _ENTRIES if function.since > release)
    return frozenset(word for function in later for word in (function.name.lower(), *function.spellings))
