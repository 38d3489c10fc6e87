"""The small phrases that all pages share: numbers, statuses, witnesses and proofs."""

import re
from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from typing import Literal

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.report.document import (
    Column,
    Display,
    Line,
    Marked,
    Paragraph,
    Spans,
    Tone,
    joined,
    line,
)
from kernelcheck.report.notation.arrange import chains, domain, equation, exact, formula, numeral, symbol
from kernelcheck.report.notation.prose import prose
from kernelcheck.report.notation.tree import Node
from kernelcheck.results.verdict import Verdict

_TONES: Mapping[str, Tone] = {
    "proved": "good", "matches": "good", "loose": "good", "optimal": "good",
    "refuted": "bad", "unsupported": "bad",
}  # fmt: skip
_ROUNDINGS = {"up": ROUND_CEILING, "down": ROUND_FLOOR, "nearest": ROUND_HALF_EVEN}
_LONG_LIST = re.compile(r"((?:, [^ ,]+){3})(?:, [^ ,]+){8,}((?:, [^ ,]+){2})")
_MEANINGS = {
    "proved": "holds on the whole domain, by exact algebra or ball arithmetic",
    "refuted": "fails at the witness, confirmed in ball arithmetic",
    "sampled": "no violation was found, and no proof",
    "unknown": "could not be decided",
    "conditional": "holds if the sampled conditions do",
    "matches": "the order is the one derived",
    "loose": "true, but a better order is derived",
    "unsupported": "better than the order derived",
}


def status(word: str, conditional: bool = False) -> Marked:
    if conditional and word in ("proved", "sampled"):
        word = "conditional"
    return Marked(word, _TONES.get(word, "open"))


def column(title: str, align: Literal["left", "right"] = "left", wide: bool = False) -> Column:
    return Column(prose(title), align, wide)


def rounded(value: float, digits: int = 6, way: Literal["up", "down", "nearest"] = "nearest") -> str:
    """An upper bound is rounded up and a lower one down, so that what is printed stays true."""
    number = Context(prec=digits, rounding=_ROUNDINGS[way]).create_decimal(Decimal(repr(float(value))))
    if not number.is_finite():
        return str(value)
    plain = number == 0 or -4 <= number.adjusted() < max(6, digits)
    return format(number.normalize(), "f" if plain else "e").replace("e+", "e")


def decimal(value: float, digits: int = 6, way: Literal["up", "down", "nearest"] = "nearest") -> Node:
    return numeral(rounded(value, digits, way))


def count(value: int, way: Literal["up", "down"] = "up") -> str | Node:
    """An iteration count or a bound on one; past 15 digits, rounded that way."""
    if value < 10**15:
        return f"{value:,}"
    return numeral(format(Context(prec=4, rounding=_ROUNDINGS[way]).create_decimal(value), "e"))


def plural(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def assigned(values: Mapping[str, sp.Expr], witness: bool = False) -> Line:
    """t = 6, q = 2"""
    return joined(equation(symbol(name), (exact if witness else formula)(v)) for name, v in values.items())


def setting(**values: float) -> Line:
    return joined(
        equation(symbol(name), decimal(value, 15 if name == "n" else 6)) for name, value in values.items()
    )


def given(relations: Sequence[Relation]) -> Line:
    return line("for ", joined(domain(relations))) if relations else ()


def given_for_each(relations: Sequence[Relation], fixed: Sequence[sp.Symbol]) -> Line:
    """The hypotheses of an order, and the letters on which its constant may depend."""
    each = line("for each fixed ", joined(map(formula, fixed), last=" and ")) if fixed else ()
    return joined(filter(None, (given(relations), each)))


def displays(relations: Sequence[Relation], bounds: Sequence[Relation] = ()) -> list[Display]:
    *first, last = chains(relations)
    return [*map(Display, first), Display(last, given(bounds))]


def sentence(text: str) -> Line:
    """One of the prover's phrases as a sentence of its own."""
    head = (
        text[:1].upper() if text[:2].isascii() and text[:2].isalpha() or text.startswith("a ") else text[:1]
    )
    return prose(head + text[1:] + "." * (not text.endswith((".", "?"))))


def note(*parts: Spans, quiet: bool = False) -> Paragraph:
    return Paragraph(line(*parts), quiet)


def failure(verdict: Verdict) -> Line:
    """Where a refuted statement fails. A limit fails at no point, and its method says how."""
    witness = verdict.witness
    if witness is None or sp.oo in witness.values() or "→" in verdict.method:
        others = {name: value for name, value in (witness or {}).items() if name != "t"}
        return line(": ", prose(verdict.method), [", at ", assigned(others, True)] if others else ())
    return line(" at ", assigned(witness, True)) if witness else ()


def undecided(verdict: Verdict) -> Line:
    """Why there is no proof, and where."""
    parts = joined(map(prose, verdict.unsettled), "; ")
    return line(sentence(verdict.method), [" Still open: ", parts, "."] if parts else ())


def abridged(text: str) -> str:
    """A sentence of 0.1.0, without the middle of its list of subintervals."""
    return _LONG_LIST.sub(r"\1, …\2", text)


def legend(words: set[str]) -> Paragraph:
    used = ((status(word), f": {meaning}.") for word, meaning in _MEANINGS.items() if word in words)
    return Paragraph(joined(used, " "), quiet=True)
