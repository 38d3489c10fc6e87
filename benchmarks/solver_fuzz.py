"""Mutate small problem files: each must be refused cleanly, or be read and run without a crash.

python benchmarks/solver_fuzz.py [SECONDS] [SEED]
"""

import bz2
import gzip
import io
import lzma
import random
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.io import savemat

from kernelcheck.ipm.files.load import load_problem
from kernelcheck.ipm.solver import run
from kernelcheck.kernel.load import load_kernel
from kernelcheck.support.errors import InputError

DATA = Path(__file__).resolve().parents[1] / "tests/ipm/data"
SAMPLES = sorted(path for path in DATA.rglob("*") if path.suffix in (".mps", ".qps", ".dat", ".dat-s"))
NUMBERS = "0 -0 1 -1 2 -2 3 1e-320 1e-200 1e19 -1e19 1e30 -1e30 1e49"
ODDITIES = '1e400 nan inf -inf 1D2 1_0 ٣ ² 0x1 1.5 99999999999 $ * " { } , = \0 \x0c \ufeff'
KEYWORDS = "N E L G UP LO FX FR MI PL BV RHS RANGES BOUNDS ROWS COLUMNS ENDATA NAME OBJSENSE OBJNAME MAX"
KEYWORDS += " QUADOBJ QMATRIX QSECTION LAZYCONS SOS $x"
WORDS = f"{NUMBERS} {ODDITIES} {KEYWORDS} 'MARKER' 'INTORG'".split(" ")


def mutate(rng, text):
    lines = text.split("\n")
    for _ in range(rng.choice((1, 1, 2, 4))):
        k = rng.randrange(len(lines))
        words, kind = lines[k].split(), rng.randrange(8)
        if kind < 4 and words:
            place = -1 if kind < 2 else rng.randrange(len(words))
            new = rng.choice(NUMBERS.split() if kind == 0 else WORDS + text.split())
            new = "" if rng.random() < 0.1 else new
            lines[k] = new.join(lines[k].rsplit(words[place], 1))
        elif kind == 4:
            lines[k] = ""
        elif kind == 5:
            lines.insert(rng.randrange(len(lines)), lines[k])
        elif kind == 6:
            lines[k] = lines[k].lstrip() if rng.random() < 0.5 else " " + lines[k]
        else:
            lines[k] = lines[k][: rng.randrange(len(lines[k]) + 1)] + rng.choice(WORDS)
    data = "\n".join(lines).encode(rng.choice(["utf-8"] * 8 + ["utf-16", "utf-16-be", "utf-32"]))
    data = bytearray(rng.choice([gzip, bz2, lzma]).compress(data) if rng.random() < 0.1 else data)
    if data and rng.random() < 0.15:
        data[rng.randrange(len(data))] = rng.randrange(256)
    return bytes(data[: rng.randrange(len(data) + 1)] if rng.random() < 0.05 else data)


def array_files():
    M, K = (
        sparse.csr_array([[2.0, 1], [0, 2]]),
        {"l": 1, "q": [3], "s": [2], "notes": np.array(["a", 1], object)},
    )
    conic = {"A": sparse.csc_array(np.eye(2, 8)), "b": [1, 2], "c": [1, 1, 0, 0, 1, 0, 0, 1], "K": K}
    files = [io.BytesIO() for _ in range(4)]
    savemat(files[0], conic)
    savemat(files[1], {"model": conic, "text": "abc", "z": 1j})
    savemat(files[2], {"M": M, "q": [-1, 1], "x0": [2, 2]})
    np.savez(files[3], data=M.data, indices=M.indices, indptr=M.indptr, shape=M.shape, q=[-1, 1])
    return [file.getvalue() for file in files]


def damage(rng, content):
    data = bytearray(content)
    for _ in range(rng.choice((1, 1, 2, 4))):
        place = rng.randrange(len(data)) & rng.choice((~0, ~3))  # types and sizes begin at multiples of 4
        data[place] = rng.choice((rng.randrange(20), rng.randrange(256)))
    return data


def main():
    seconds, seed = (float(sys.argv[1]) if sys.argv[1:] else 60), (int(sys.argv[2]) if sys.argv[2:] else 0)
    rng, kernel, seen = random.Random(seed), load_kernel("logarithmic"), Counter()
    arrays = array_files()
    warnings.simplefilter("error")
    with tempfile.TemporaryDirectory() as folder:
        while time.process_time() < seconds:
            sample = rng.choice(SAMPLES)
            path = Path(folder) / sample.name
            text = sample.read_text(encoding="utf-8")
            path.write_bytes(mutate(rng, text) if rng.random() < 0.5 else damage(rng, rng.choice(arrays)))
            try:
                problem = load_problem(path)
                if problem.n > 100:  # a mutated size may be valid, and slow
                    seen["large"] += 1
                    continue
                step = rng.choice(("search", "corrector"))
                seen[run(problem, kernel, theta=0.9, step=step, max_iterations=200).status] += 1
            except InputError:
                seen["refused"] += 1
            except Exception:
                seen["CRASH"] += 1
                print(path.read_bytes(), traceback.format_exc(), sep="\n")
    print(dict(seen))
    return 1 if seen["CRASH"] else 0


if __name__ == "__main__":
    sys.exit(main())
