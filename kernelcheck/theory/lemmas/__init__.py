"""The rules that speak of a kernel: lemmas of Bai, El Ghami and Roos (2003), and a few of our own.

Each is written out with its source or its proof. Importing this package makes them known.
"""

from kernelcheck.theory.lemmas import (
    conditions,
    counts,
    inverses,
    lower_counts,
    lower_orders,
    sharp_counts,
    steep,
    steps,
    unfolding,
)

__all__ = [
    "conditions", "counts", "inverses", "lower_counts", "lower_orders", "sharp_counts", "steep", "steps",
    "unfolding",
]  # fmt: skip
