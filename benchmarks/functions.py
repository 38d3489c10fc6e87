"""`functions(k).psi` on a million points, beside ψ₃ written by hand in NumPy.

    python benchmarks/functions.py

Exits 1 if it takes over 5 times as much processor time. Each figure is the least of nine runs.
"""

import sys
import time

import numpy as np

import kernelcheck as kc

RATIO = 5


def seconds(f, t):
    def once():
        began = time.process_time()
        f(t)
        return time.process_time() - began

    return min(once() for _ in range(9))


def main():
    rng, worst = np.random.default_rng(0), 0
    for q in (2, 2.5):
        psi = kc.functions("bai-3", parameters={"q": q}).psi

        def by_hand(t, q=q):
            return (t**2 - 1) / 2 + (t ** (1 - q) - 1) / (q - 1)

        for low, high in ((0.1, 100), (0.5, 2), (0.99, 1.01)):
            t = rng.uniform(low, high, 10**6)
            own, peer = seconds(psi, t), seconds(by_hand, t)
            print(f"q = {q:3}, t in [{low}, {high}]: {1e3 * own:.1f} ms, {own / peer:.1f} times NumPy's")
            worst = max(worst, own / peer)
    return int(worst > RATIO)


if __name__ == "__main__":
    sys.exit(main())
