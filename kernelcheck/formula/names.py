"""The names that a formula may use, in their usual spellings."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

from kernelcheck.formula.functions import TABLE
from kernelcheck.formula.notation import in_force

ELEMENTARY = {name: function.sympy for name, function in TABLE.items()}


def _spellings() -> dict[str, str]:
    table = {"pow": "power", "fraction": "rational", "surd": "nthroot", "root": "nthroot"}
    table |= {"inv": "reciprocal", "abs2": "square"}
    table |= dict.fromkeys(("integer", "mpf"), "rational")
    table |= dict.fromkeys(("int", "integrate", "nintegrate", "quad", "quadgk"), "integral")
    abbreviations = (
        "sqrt cbrt log2 log10 lg log1p expm1 erfc square reciprocal power rational nthroot integral"
    )
    table |= {name: name for name in abbreviations.split()}  # build/functions.py writes these out
    for name, function in TABLE.items():
        table |= dict.fromkeys((name.lower(), *function.spellings), name)
    return table


SPELLINGS = _spellings()

# Real functions that the prover has no rules for; they get a plainer message than a misspelling.
_UNSUPPORTED = (
    "abs fabs sign sgn max min maximum minimum floor ceil ceiling round piecewise heaviside where mod "
    "erfinv erfcx ei li expint lambertw productlog gammaln loggamma lgamma digamma polygamma factorial "
    "prod product diff derivative limit"
)
UNSUPPORTED = frozenset(_UNSUPPORTED.split()).difference(SPELLINGS)

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho varrho sigma "
    "tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Sigma Upsilon Phi Psi Omega ell"
)
GREEK = frozenset(_GREEK.split())
VARIANTS = {"var" + name: name for name in ("epsilon", "theta", "phi", "sigma", "kappa", "Psi", "Phi")}

EULER = ("e", "E")
PI = ("pi", "Pi", "PI", "M_PI")
INFINITY = ("oo", "inf", "Inf", "infty", "infinity", "Infinity")


def function_name(word: str) -> str | None:
    """Our name for the function that is spelt so, in any case."""
    return SPELLINGS.get(word.lower()) if in_force(word) else None


def greek_name(character: str) -> str | None:
    if character in "ϱ𝜚𝝔":  # Unicode would fold these into ρ, which is another function here
        return "varrho"
    label = unicodedata.name(unicodedata.normalize("NFKC", character)[0], "")
    found = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (?:FINAL )?(\w+)", label)
    if not found:
        return None
    name = found[2].lower().replace("lamda", "lambda")
    name = name if found[1] == "SMALL" else name.capitalize()
    return name if name in GREEK else None


def key(name: str) -> str:
    """What the spellings of one name have in common: q_1 and q1 are the same."""
    return name.replace("_", "")


def suggestion(word: str, choices: Iterable[str]) -> str:
    """` Did you mean …?`, or nothing if no choice is near."""
    by_case = {choice.lower(): choice for choice in choices}
    lower = word.lower()[:100]
    near = [c for c in by_case if sorted(c) == sorted(lower)] or get_close_matches(lower, by_case, 1, 0.65)
    return f" Did you mean {by_case[near[0]]}?" if near else ""
