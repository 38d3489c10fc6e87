"""The keys of a kernel file. Every value is kept as text, so that decimals stay exact."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, WithJsonSchema

from kernelcheck.kernel.model import CONDITIONS, ClaimKind, Given, ProblemClass

Scalar = Annotated[str, WithJsonSchema({"type": ["string", "number"]})]
Range = Annotated[
    str,
    WithJsonSchema(
        {"type": ["string", "array"], "items": {"type": ["string", "number"]}, "minItems": 2, "maxItems": 2}
    ),
]
Condition = Annotated[str, WithJsonSchema({"enum": list(CONDITIONS)})]

FORMULA_KEYS: tuple[Given, ...] = ("psi", "dpsi", "d2psi")
CLAIM_KEYS: tuple[ClaimKind, ...] = ("states", "large_update", "small_update", "holds", "fails")


def _one_of(keys: tuple[str, ...]) -> ConfigDict:
    return ConfigDict(
        extra="forbid", frozen=True, json_schema_extra={"oneOf": [{"required": [k]} for k in keys]}
    )


class ParameterEntry(BaseModel):
    """A parameter's value, and the range over which the whole family is analysed."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    value: Scalar | None = Field(None, description="An exact number, or a formula in n such as log(n)/2.")
    range: Range | None = Field(None, description="Such as q > 1, 1 < q <= 3 or [1, inf).")


class ClaimEntry(BaseModel):
    """One statement to be checked."""

    model_config = _one_of(CLAIM_KEYS)

    label: Scalar = Field(description="What the paper calls it, such as Lemma 3.3 (i).")
    states: str | None = Field(
        None,
        description="An inequality or identity in one variable and the parameters. "
        "It may use psi, dpsi, d2psi, d3psi, rho, varrho and decrease.",
    )
    large_update: Scalar | None = Field(None, description="An order in n, epsilon and the parameters.")
    small_update: Scalar | None = Field(None, description="An order in n, epsilon and the parameters.")
    holds: Condition | None = Field(None, description="A condition that is said to hold.")
    fails: Condition | None = Field(None, description="A condition that is said to fail.")
    given: str | None = Field(None, description="The claim's own assumptions, such as t > 0, q >= 2.")
    note: Scalar = Field("", description="A remark to show with the verdict.")


class KernelFile(BaseModel):
    """A kernel function for kernelcheck, with its parameters and the claims made about it."""

    model_config = _one_of(FORMULA_KEYS)

    name: Scalar = Field("", description="The name in reports. By default, the file's name.")
    psi: Scalar | None = Field(None, description="The kernel function, as text or LaTeX.")
    dpsi: Scalar | None = Field(None, description="Its first derivative; psi(1) = 0 fixes the rest.")
    d2psi: Scalar | None = Field(
        None, description="Its second derivative; psi(1) = psi'(1) = 0 fixes the rest."
    )
    where: dict[str, Scalar] = Field({}, description="Definitions, such as h(x): pi/(2 + 2*x).")
    parameters: dict[str, ParameterEntry] = Field({}, description="Each parameter of the formula.")
    problem: ProblemClass | None = Field(None, description="Which example problems are run.")
    reference: Scalar = Field("", description="Where the kernel was published.")
    claims: list[ClaimEntry] = Field([], description="Statements to be checked.")


def json_schema() -> dict[str, Any]:
    """The JSON Schema of a kernel file, for editors."""
    schema = KernelFile.model_json_schema()
    entry = schema["properties"]["parameters"]
    entry["additionalProperties"] = {"anyOf": [entry["additionalProperties"], {"type": ["string", "number"]}]}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}
