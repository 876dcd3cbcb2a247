"""Tell a file's format from its first bytes, and take off its compression."""

import bz2
import gzip
import lzma
import re
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from mirlink.recordings import limits
from mirlink.recordings.options import ReadOptions
from mirlink.recordings.table import Remarks, choose

_STREAMS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_ZIP = b"PK\x03\x04"
_HDF5 = b"\x89HDF\r\n\x1a\n"
_FORMATS = {
    rb"\x93NUMPY": "numpy_files",
    rb"MATLAB 7\.3 MAT": "hdf5",
    rb"MATLAB \d\.\d MAT|.{124}(\x00\x01IM|\x01\x00MI)": "matlab",
    re.escape(_HDF5): "hdf5",
    rb"PAR1[\x00-\x08\x15]": "parquet",
    rb"\xffBIOSEMI|0 {7}[^\n]{160}[\d ]{2}\D[\d ]{2}\D": "edf",
    rb"\xd0\xcf\x11\xe0": "excel",
}
_FOREIGN = {
    rb"\x80[\x02-\x05]|\([dl]p[01]\n|c(numpy|copy_reg|pandas)[\w.]*\n": (
        "a Python pickle, which is never loaded because it can run code"
    ),
    rb"%PDF-": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*": "an image",
    rb"RIFF.{4}(WAVE|AVI |WEBP)|OggS\x00|fLaC\x00": "a sound or video file",
    rb"\x7fELF": "a program",
    rb"SQLite format": "an SQLite database",
    rb"CDF[\x01\x02\x05]": "a NetCDF file",
    rb"ARROW1|FEA1": "a Feather file",
    rb"RD[XA][23]\n|X\n\x00\x00": "an R data file",
    rb".{344}n[+i]1\x00": "a NIfTI image",
    rb".{257}ustar": "a tar archive",
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": "a 7z, RAR or Zstandard archive",
    rb"\x1f\x8b": "compressed twice over",
    rb"version https://git-lfs": "a Git LFS pointer to the data, which `git lfs pull` fetches",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml)": "an HTML or XML document",
    rb'(\xef\xbb\xbf)?\s*(\[\s*)?(\{\s*"|\[\s*[\[\d-])': "JSON",
    rb"Brain ?Vision Data Exchange": "a BrainVision header",
}
_BINARY_SUFFIXES = {".edf", ".bdf", ".npy", ".npz", ".parquet", ".xlsx"}


@contextmanager
def damage_reported(what: str) -> Iterator[None]:
    """Around a library's parser, whose errors on a broken file are of every type."""
    try:
        yield
    except (MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in a Rust library is not an Exception
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise ValueError(f"it is a truncated or damaged {what} ({cause})") from error


@contextmanager
def unpacked(
    file: Path, options: ReadOptions, remarks: Remarks
) -> Iterator[tuple[Path, ReadOptions]]:
    """The file itself or a temporary plain copy, and the options that are left to apply."""
    if file.exists() and not file.is_file():
        raise ValueError("it is a pipe or a device; save the data to a file first")
    start, packed = _first_bytes(file), file.stat().st_size
    opener = next((use for magic, use in _STREAMS.items() if re.match(magic, start)), None)
    if opener is not None:
        with file.open("rb") as raw, opener(raw) as stream, _plain_copy(stream, raw.tell) as copy:
            yield copy, options
    elif start.startswith(_ZIP) and _zip_format(file) is None:
        with zipfile.ZipFile(file) as archive:
            member = _choose_member(archive, options, remarks)
            with damage_reported("zip archive"):
                stream = archive.open(member)
            with stream, _plain_copy(stream, lambda: packed) as copy:
                yield copy, options.model_copy(update={"table": None})
    else:
        yield file, options


def identify(file: Path, name: str) -> str:
    """The module of `formats` that reads the file."""
    start = _first_bytes(file)
    if not start:
        raise ValueError("it is empty")
    if start.startswith(_ZIP):
        if (kind := _zip_format(file)) is None:
            raise ValueError("it is an archive within an archive; unpack it first")
        return kind
    if start[512:].startswith(_HDF5):
        return "hdf5"
    for magic, kind in _FORMATS.items():
        if re.match(magic, start, re.DOTALL):
            return kind
    for magic, what in _FOREIGN.items():
        if re.match(magic, start, re.DOTALL):
            raise ValueError(f"it is {what}; use CSV, xlsx, npy, npz, MATLAB, EDF, BDF or Parquet")
    suffix = Path(name).suffix.lower()
    if suffix == ".mat" and b"\0" in start[:4]:
        return "matlab"  # version 4 has no signature
    if suffix in _BINARY_SUFFIXES and start.count(b"\n") < 2:
        raise ValueError(f"it does not begin as {suffix} files do: it is truncated or misnamed")
    return "text"


def _first_bytes(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.read(4096)


def _zip_format(file: Path) -> str | None:
    """Which format a zip file is, or None for a mere archive; its size is checked too."""
    with damage_reported("xlsx, npz or zip file"), zipfile.ZipFile(file) as archive:
        members = archive.infolist()
    # zipfile never yields more than a member declares, so the declared sizes are a true bound.
    limits.check_unpacked(sum(member.file_size for member in members), file.stat().st_size)
    names = [member.filename.replace("\\", "/").lower() for member in members]
    if "xl/workbook.xml" in names:
        return "excel"
    if names and all(name.endswith(".npy") for name in names):
        return "numpy_files"
    if {"[content_types].xml", "mimetype"} & set(names):
        raise ValueError("it is an office document other than xlsx; save it as xlsx or CSV")
    return None


def _choose_member(archive: zipfile.ZipFile, options: ReadOptions, remarks: Remarks) -> str:
    sizes = {
        member.filename: member.file_size
        for member in archive.infolist()
        if not member.is_dir() and not member.filename.startswith("__MACOSX")
    }
    names = list(sizes)
    if not names:
        raise ValueError("it is an empty archive")
    if options.table is not None:
        return names[choose(options.table, names, "file")]
    largest = max(names, key=sizes.__getitem__)
    if len(names) > 1:
        remarks.warn(f"Read {largest}, the largest file in the archive; --table picks another.")
        for name in names:
            if name != largest:
                remarks.leave_out(name, "another file in the archive")
    return largest


@contextmanager
def _plain_copy(stream: IO[bytes], packed_so_far: Callable[[], int]) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="mirlink-") as folder:
        copy = Path(folder) / "unpacked"
        with copy.open("wb") as target:
            while True:
                with damage_reported("compressed file"):
                    block = stream.read(2**22)
                if not block:
                    break
                limits.check_unpacked(target.tell() + len(block), packed_so_far())
                target.write(block)
        yield copy
