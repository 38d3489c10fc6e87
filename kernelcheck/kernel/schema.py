"""The keys of a kernel file, as a JSON Schema. Every value is read as text, so that decimals stay exact."""

from typing import Any, get_args

from kernelcheck.kernel.model import CONDITIONS, ClaimKind, Given, ProblemClass

FORMULA_KEYS: tuple[Given, ...] = get_args(Given)
CLAIM_KEYS: tuple[ClaimKind, ...] = get_args(ClaimKind)
PROBLEMS: tuple[ProblemClass, ...] = get_args(ProblemClass)

_SCALAR = {"type": ["string", "number"]}


def _key(description: str, shape: dict[str, Any] = _SCALAR) -> dict[str, Any]:
    """A key may be left empty."""
    return {"description": description, "anyOf": [shape, {"type": "null"}]}


def _entry(description: str, keys: dict[str, Any], one_of: tuple[str, ...] = ()) -> dict[str, Any]:
    entry = {"description": description, "type": "object", "properties": keys, "additionalProperties": False}
    return entry | {"oneOf": [{"required": [key]} for key in one_of]} if one_of else entry


PARAMETER = {
    "value": _key(
        "An exact number, or a formula in n such as log(n)/2. By default, a simple one in the range."
    ),
    "range": _key(
        "Such as q > 1, [1, inf) or 1 < q <= p + 2. An end may use other parameters.",
        {"type": ["string", "array"], "items": _SCALAR, "minItems": 2, "maxItems": 2},
    ),
    "integer": _key("It takes only whole values.", {"type": "boolean"}),
}
CLAIM = {
    "label": {"description": "What the paper calls it, such as Lemma 3.3 (i).", **_SCALAR},
    "states": _key(
        "An inequality or identity. It may use psi, dpsi, d2psi, d3psi, rho, varrho and decrease.",
        {"type": "string"},
    ),
    "large_update": _key("An order in n, epsilon and the parameters."),
    "small_update": _key("An order in n, epsilon and the parameters."),
    "holds": _key("A condition that is said to hold.", {"enum": list(CONDITIONS)}),
    "fails": _key("A condition that is said to fail.", {"enum": list(CONDITIONS)}),
    "given": _key("The claim's own assumptions, such as t > 0, q >= 2.", {"type": "string"}),
    "note": _key("A remark to show with the verdict."),
}
FILE = {
    "name": _key("The name in reports. By default, the file's name."),
    "psi": _key("The kernel function, as text or LaTeX."),
    "dpsi": _key("Its first derivative; psi(1) = 0 fixes the rest."),
    "d2psi": _key("Its second derivative; psi(1) = psi'(1) = 0 fixes the rest."),
    "where": _key(
        "Definitions, such as h(x): pi/(2 + 2*x).", {"type": "object", "additionalProperties": _SCALAR}
    ),
    "parameters": _key(
        "Each parameter of the formula.",
        {"type": "object", "additionalProperties": {"anyOf": [{"$ref": "#/$defs/ParameterEntry"}, _SCALAR]}},
    ),
    "problem": _key("The class of the examples and of the LaTeX section.", {"enum": list(PROBLEMS)}),
    "reference": _key("Where the kernel was published."),
    "claims": _key("Statements to be checked.", {"type": "array", "items": {"$ref": "#/$defs/ClaimEntry"}}),
}


def json_schema() -> dict[str, Any]:
    """For editors."""
    claim = _entry("One statement to be checked.", CLAIM, CLAIM_KEYS) | {"required": ["label"]}
    parameter = _entry("A parameter's value, and the range over which its family is analysed.", PARAMETER)
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "$defs": {"ClaimEntry": claim, "ParameterEntry": parameter},
        "title": "KernelFile",
        **_entry("A kernel function, with its parameters and the claims made about it.", FILE, FORMULA_KEYS),
    }
