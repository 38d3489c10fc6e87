"""The arrays of a NumPy .npz file. A pickled object is never loaded."""

import io
import math
import warnings
import zipfile
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.lib import format as npy
from scipy import sparse

from kernelcheck.ipm.files.source import check_bytes
from kernelcheck.ipm.problems import MAX_VARIABLES
from kernelcheck.support.errors import InputError

_PARTS = ("format", "shape", "data", "indices", "indptr", "row", "col", "coords")  # of `sparse.save_npz`


def read_arrays(data: bytes, wanted: Collection[str]) -> dict[str, Any]:
    """Every array by name; those not wanted are None. The parts of a sparse matrix become M."""
    parts = {prefix + part: part for prefix in ("", "M_") for part in _PARTS}
    found: dict[str, Any] = {}
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            check_bytes(sum(member.file_size for member in archive.infolist()))
            for member in archive.infolist():
                name = member.filename.removesuffix(".npy")
                found[name] = _array(archive, member) if name in wanted or name in parts else None
    except InputError:
        raise
    except Exception:  # zipfile and NumPy raise many kinds
        raise InputError("The .npz data is truncated or damaged.") from None
    given = {parts[name]: value for name, value in found.items() if name in parts}
    if "M" not in found and "data" in given:
        found = {name: value for name, value in found.items() if name not in parts} | {"M": _sparse(given)}
    return found


def _array(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Any:
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"{member.filename} is not compressed as NumPy does it.")
    with archive.open(member) as stream:
        first = npy.read_magic(stream) == (1, 0)
        shape, _, kind = (npy.read_array_header_1_0 if first else npy.read_array_header_2_0)(stream)
        if kind.hasobject:
            raise InputError(
                f"{member.filename.removesuffix('.npy')} is a pickled Python object, which is never loaded. "
                "Save a sparse M in CSR form, as M_data, M_indices, M_indptr and M_shape."
            )
        if math.prod(shape) * max(kind.itemsize, 1) > member.file_size:
            raise EOFError
        stream.seek(0)
        return npy.read_array(stream, allow_pickle=False)


def _sparse(parts: dict[str, Any]) -> Any:
    try:
        form = np.asarray(parts.get("format", "csr" if "indptr" in parts else "coo")).astype(str).item()
        rows, columns = map(int, parts["shape"])
        if max(rows, columns) > MAX_VARIABLES:
            raise InputError(f"M is {rows} by {columns}; the limit is {MAX_VARIABLES:,} rows and columns.")
        if form == "coo":
            places = tuple(parts["coords"]) if "coords" in parts else (parts["row"], parts["col"])
            return sparse.coo_array((parts["data"], places), shape=(rows, columns))
        if form not in ("csr", "csc"):
            raise InputError(f"The sparse M has the format {form[:20]!r}. Save it as CSR, CSC or COO.")
        build = sparse.csr_array if form == "csr" else sparse.csc_array
        return build((parts["data"], parts["indices"], parts["indptr"]), shape=(rows, columns))
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"The sparse M lacks its part {error}.") from None
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"The parts of the sparse M do not fit together: {error}.") from None
