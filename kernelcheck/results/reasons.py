"""Why a question is open. A reason is a code, and its sentence asserts nothing about the kernel."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import sympy as sp

from kernelcheck.numeric.rounding import exact_text
from kernelcheck.support.frozen import FrozenMap

Code = Literal[
    "no_proof", "no_family_proof", "budget", "no_dominant_term", "near_an_end", "constant", "wide_balls",
    "falling_ratio", "rho_may_not_exist", "no_violation", "ranges_too_wide", "no_values", "error",
    "scheme_does_not_apply", "not_for_these_parameters", "no_kappa", "no_psi0", "no_order", "leaves_range",
    "barrier_too_low", "not_within_claim", "no_outer_factor", "order_undefined", "outgrown", "unread",
]  # fmt: skip

SENTENCES: Mapping[Code, str] = {
    "no_proof": "no proof was found",
    "no_family_proof": "no proof for the whole family",
    "budget": "the search ran out of budget",
    "no_dominant_term": "no dominant term was found at an end",
    "near_an_end": "it seems to fail near an end, where no witness can be evaluated",
    "constant": "the sign of a constant is undecided",
    "wide_balls": "the parameters' balls are too wide",
    "falling_ratio": "no proof that tψ″/ψ′ falls",
    "rho_may_not_exist": "ρ is not shown to exist throughout",
    "no_violation": "no violation was found",
    "ranges_too_wide": "the ranges are too wide: ψ is not shown to be defined and smooth",
    "no_values": "no value was found that its assumptions and the ranges allow",
    "error": "the search could not handle it",
    "scheme_does_not_apply": "the scheme is not shown to apply to this kernel, so it gives no order",
    "not_for_these_parameters": "the scheme is not proved to apply to all these parameters",
    "no_kappa": "no κ and γ were found",
    "no_psi0": "no bound on Ψ₀ was found",
    "no_order": "no order in powers and logarithms of n was found",
    "leaves_range": "the parameters are not shown to lie where the scheme applies, for all large n",
    "barrier_too_low": "the finite barrier's requirement on Ψ₀ is not shown to be met for all large n",
    "not_within_claim": "the order that the scheme gives is not shown to be within the claimed one",
    "no_outer_factor": "it is not written as a multiple of log(n/ε)",
    "order_undefined": "it is not shown to be defined for all that it allows",
}
WITH_OWN_SENTENCE = ("outgrown", "unread")  # the reader words these: from two orders, and from the claim

# What a search says in its own words, and what releases before the codes saved. The first that fits counts.
_PHRASES: tuple[tuple[str, Code], ...] = (
    ("), but ", "not_within_claim"),
    ("the scheme gives O(", "outgrown"),
    ("the scheme's own count", "outgrown"),
    ("the ranges are too wide", "ranges_too_wide"),
    ("no dominant term was found", "no_dominant_term"),
    ("negative near an end", "near_an_end"),
    ("a constant could not be evaluated", "constant"),
    ("the scheme does not apply", "scheme_does_not_apply"),
    ("step 6 is missing", "no_psi0"),
    ("has no order in powers", "no_order"),
    ("leaves its range", "leaves_range"),
    ("the requirement on Ψ₀", "barrier_too_low"),
    ("not a multiple of log", "no_outer_factor"),
)


@dataclass(frozen=True)
class Reason:
    """What the search says of a question that it left open. No proof stands behind it."""

    code: Code
    sampled: bool = False  # whether the claim was evaluated at sample points, and none violated it
    at: FrozenMap[str, sp.Expr] = field(default_factory=FrozenMap)  # where the search met the obstacle

    def __str__(self) -> str:
        place = ", ".join(f"{name} = {exact_text(value)}" for name, value in self.at.items())
        return f"{SENTENCES[self.code]} at {place}" if place else SENTENCES[self.code]


def code_of(words: str) -> Code:
    """The code that these words stand for.

    >>> code_of("no order was derived: no κ and γ were found"), code_of("anything else")
    ('no_kappa', 'no_proof')
    """
    phrases = (*_PHRASES, *((sentence, code) for code, sentence in SENTENCES.items() if code != "no_proof"))
    return next((code for phrase, code in phrases if phrase in words), "no_proof")
