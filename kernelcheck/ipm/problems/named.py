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
    "uniform:N": examples.uniform,
    "random-lp:N[:SEED]": examples.random_lp,
    "banded-lp:N[:SEED]": examples.banded_lp,
    "random-sdp:N[:SEED]": examples.random_sdp,
    "random-cqsdp:N[:SEED]": examples.random_cqsdp,
    "ncm:N[:SEED]": examples.random_ncm,
    "murty:N": examples.murty,
    "handicap-lcp:N:K": examples.handicap_lcp,
    "random-lcp:N[:SEED]": examples.random_lcp,
    "banded-lcp:N[:SEED]": examples.banded_lcp,
    "random-cqp:N[:SEED]": examples.random_cqp,
    "random-socp:N[:SEED]": examples.random_socp,
}
EXAMPLES = FrozenMap(_EXAMPLES)
_WHOLE, _DECIMAL = "[0-9]{1,18}", r"[0-9]{1,18}(\.[0-9]{1,18})?"


def example_names() -> str:
    return ", ".join(f"example:{usage}" for usage in EXAMPLES)


def named_example(text: str) -> Problem:
    _, name, *words = text.lower().split(":")
    usage = next((usage for usage in EXAMPLES if usage.split(":")[0] == name), None)
    if usage is None:
        raise InputError(f"There is no {text}. Choose from {example_names()}.")
    slots = re.findall(":([A-Z]+)", usage)
    patterns = [_DECIMAL if slot == "K" else _WHOLE for slot in slots]
    counted = len(slots) - ("SEED" in slots) <= len(words) <= len(slots)
    if not counted or not all(map(re.fullmatch, patterns, words)):
        hint = ", with a whole N and a K such as 1 or 0.25" if "K" in slots else ", with whole numbers"
        raise InputError(f"{text}: write example:{usage}{hint if slots else ''}.")
    values = [float(word) if "." in word else int(word) for word in words]
    try:
        problem = EXAMPLES[usage](*[*values, 0][: len(slots)])
    except InputError as error:
        raise InputError(f"{text}: {error}") from None
    return replace(problem, name=text.lower())
