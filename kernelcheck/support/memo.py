"""A cache for functions of formulas."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar, cast

from sympy.core.cache import CACHE

Function = TypeVar("Function", bound=Callable[..., Any])


def memo(size: int) -> Callable[[Function], Function]:
    """`lru_cache`, emptied with SymPy's own cache: at the start of each analysis, by `certain()`.

    So nothing that was worked out elsewhere, perhaps with a sign from a float, enters a proof.
    """

    def decorate(function: Function) -> Function:
        CACHE.append(cached := lru_cache(size)(function))
        return cast(Function, cached)

    return decorate
