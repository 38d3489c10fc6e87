"""The examples by name, such as `example:box-lp:100`."""

import re
from collections.abc import Callable
from dataclasses import replace

from kernelcheck.errors import InputError
from kernelcheck.frozen import FrozenMap
from kernelcheck.ipm.problems import Problem, examples

_EXAMPLES: dict[str, Callable[..., Problem]] = {
    "sdp5": examples.sdp5,
    "ncm3": examples.ncm3,
    "box-lp:N": examples.box_lp,
    "random-lp:N[:SEED]": examples.random_lp,
    "banded-lp:N[:SEED]": examples.banded_lp,
    "random-sdp:N[:SEED]": examples.random_sdp,
    "random-cqsdp:N[:SEED]": examples.random_cqsdp,
    "ncm:N[:SEED]": examples.random_ncm,
}
EXAMPLES = FrozenMap(_EXAMPLES)


def example_names() -> str:
    return ", ".join(f"example:{usage}" for usage in EXAMPLES)


def named_example(text: str) -> Problem:
    _, name, *words = text.lower().split(":")
    usage = next((usage for usage in EXAMPLES if usage.split(":")[0] == name), None)
    if usage is None:
        raise InputError(f"There is no {text}. Choose from {example_names()}.")
    most = usage.count(":")
    if not min(most, 1) <= len(words) <= most or not all(re.fullmatch("[0-9]{1,18}", w) for w in words):
        raise InputError(f"{text}: write example:{usage}{', with whole numbers' if most else ''}.")
    try:
        problem = EXAMPLES[usage](*[*map(int, words), 0][:most])
    except InputError as error:
        raise InputError(f"{text}: {error}") from None
    return replace(problem, name=text.lower())
