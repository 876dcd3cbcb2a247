"""MATLAB files up to version 7. Version 7.3 is HDF5."""

import struct
import warnings
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat, whosmat
from scipy.io.matlab import MatlabOpaque

from mirlink.recordings import limits
from mirlink.recordings.formats.arrays import Stored
from mirlink.recordings.formats.variables import table_from_variables
from mirlink.recordings.options import ReadOptions
from mirlink.recordings.table import Remarks, Table
from mirlink.recordings.unpacking import damage_reported

_HEADER_BYTES = 128
_COMPRESSED = 15
_OBJECT = "a MATLAB object such as a table or timetable; save it with table2array or writetable"


def read_table(file: Path, options: ReadOptions, remarks: Remarks) -> Table:
    _check_elements(file)
    with file.open("rb") as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            declared = whosmat(stream)
        except Exception:
            declared = []  # whosmat fails on objects; loadmat will report real damage
        for _, shape, kind in declared:
            if kind != "sparse":
                limits.check_shape(shape)
        with damage_reported("MATLAB file"):
            contents = loadmat(stream)
    tree = {name: _plain(value, 0) for name, value in contents.items() if name[:2] != "__"}
    return table_from_variables(tree, options, remarks, matlab=True)


def _check_elements(file: Path) -> None:
    """Add up the variables' declared sizes, which SciPy would allocate on trust."""
    size, unpacked = file.stat().st_size, 0
    with file.open("rb") as stream:
        header = stream.read(_HEADER_BYTES)
        if 0 in header[:4]:
            return  # version 4 is not compressed
        layout = "<II" if header.endswith(b"IM") else ">II"
        while stream.tell() != size or len(header) < _HEADER_BYTES:
            with damage_reported("MATLAB file"):
                kind, length = struct.unpack(layout, stream.read(8))
                end = stream.tell() + length
                if end > size:
                    raise EOFError(f"a variable ends at byte {end:,} of {size:,}")
                if kind == _COMPRESSED:
                    tag = zlib.decompressobj().decompress(stream.read(min(length, 4096)), 8)
                    _, length = struct.unpack(layout, tag)
            unpacked += length
            limits.check_unpacked(unpacked, size)
            stream.seek(end)


def _plain(value: Any, level: int) -> Any:
    """SciPy's nested arrays as dicts, lists, strings and numeric arrays."""
    if isinstance(value, MatlabOpaque):
        return Stored(refusal=_OBJECT)
    if not isinstance(value, np.ndarray):
        return Stored(refusal="a sparse matrix or an object; save a full matrix")
    if level > limits.MAX_NESTING:
        return Stored(refusal="nested too deeply")
    if value.dtype.names:
        items: list[Any] = [
            {name: _plain(item[name], level + 1) for name in value.dtype.names}
            for item in value.ravel(order="F")
        ]
        return items[0] if len(items) == 1 else items
    if value.dtype.kind == "U":
        words = [word.strip() for word in value.ravel().tolist()]
        return words if len(words) > 1 else "".join(words)
    if value.dtype.kind == "O":
        return [_plain(item, level + 1) for item in value.ravel(order="F")]
    return value
