"""Limits on input, far above real use. They keep a refusal quick, whatever was typed."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    length: int  # characters
    nesting: int  # brackets, roots and the like inside each other
    functions: int  # functions and powers inside each other
    size: int  # symbols and operations, once definitions are put in
    digits: int  # of a numerator or denominator, and of a constant's integer part
    exponent: int  # the size of a constant exponent
    degree: int  # of a polynomial inside a power or a function: SymPy would look for its zeros
    terms: int = 50  # of a finite sum


TYPED = Limits(length=5_000, nesting=40, functions=10, size=1_000, digits=1_000, exponent=10_000, degree=100)

# Saved results hold third derivatives and exact witnesses, which outgrow anything typed.
SAVED = Limits(
    length=1_000_000,
    nesting=100,
    functions=30,
    size=1_000_000,
    digits=4_300,
    exponent=1_000_000,
    degree=10_000,
)
