"""How the time and memory of reading grow with the number of rows.

python -m benchmarks.reading [ROWS]    compares ROWS / 10 with ROWS (default 1,000,000)
"""

import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.timing import best_time, print_table
from mirlink import read

SERIES = 8
MOST_SHEET_ROWS = 100_000  # writing a workbook is far slower than reading it


def write_csv(path: Path, frame: pd.DataFrame, separator: str = ",") -> None:
    import pyarrow as pa
    from pyarrow import csv

    options = csv.WriteOptions(delimiter=separator, quoting_style="none")
    with pa.output_stream(str(path)) as stream:  # compresses by the file's suffix
        csv.write_csv(pa.Table.from_pandas(frame), stream, options)


def write_dated_csv(path: Path, frame: pd.DataFrame) -> None:
    dates = pd.date_range("2020", periods=len(frame), freq="s", unit="s")
    write_csv(path, frame.assign(date=dates[::-1]))


def write_continental_csv(path: Path, frame: pd.DataFrame) -> None:
    write_csv(path, frame, ";")
    path.write_bytes(path.read_bytes().replace(b".", b","))


def write_mat(path: Path, frame: pd.DataFrame) -> None:
    from scipy.io import savemat

    savemat(path, {"x": frame.to_numpy()})


def write_edf(path: Path, frame: pd.DataFrame) -> None:
    import edfio

    edfio.Edf([edfio.EdfSignal(series, 100) for series in frame.to_numpy().T]).write(path)


FORMS: dict[str, tuple[str, Callable[[Path, pd.DataFrame], object]]] = {
    "CSV": ("a.csv", write_csv),
    "CSV, gzipped": ("a.csv.gz", write_csv),
    "CSV, dated, newest first": ("a.csv", write_dated_csv),
    "CSV, decimal commas": ("a.csv", write_continental_csv),
    "Text with spaces": ("a.txt", lambda path, frame: write_csv(path, frame, " ")),
    "xlsx": ("a.xlsx", lambda path, frame: frame.to_excel(path, index=False)),
    "npy": ("a.npy", lambda path, frame: np.save(path, frame.to_numpy())),
    "MATLAB": ("a.mat", write_mat),
    "EDF": ("a.edf", write_edf),
    "Parquet": ("a.parquet", lambda path, frame: frame.to_parquet(path)),
}


def write(form: str, folder: Path, rows: int) -> Path:
    name, writer = FORMS[form]
    values = np.random.default_rng(0).normal(size=(rows, SERIES)).round(5)
    writer(path := folder / f"{rows}{name}", pd.DataFrame(values).add_prefix("x"))
    return path


def peak_bytes() -> int:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def measure(path: Path, warm_up: Path) -> tuple[float, int]:
    """Seconds to read, and the peak memory above that of a process that has read a tiny file."""
    read(warm_up)
    before, start = peak_bytes(), time.perf_counter()
    read(path)
    seconds, memory = time.perf_counter() - start, peak_bytes() - before
    return (min(seconds, best_time(lambda: read(path))) if seconds < 3 else seconds), memory


def in_new_process(work: Callable[..., Any], *arguments: object) -> Any:
    # A process's peak memory never falls, and its children inherit it.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def compare(form: str, rows: int) -> list[str]:
    rows = min(rows, MOST_SHEET_ROWS) if form == "xlsx" else rows
    with tempfile.TemporaryDirectory() as name:
        tiny = write(form, Path(name), 100)
        small = in_new_process(write, form, Path(name), rows // 10)
        large = in_new_process(write, form, Path(name), rows)
        small_time, small_memory = in_new_process(measure, small, tiny)
        large_time, large_memory = in_new_process(measure, large, tiny)
    return [
        form,
        f"{rows:,}",
        f"{large_time:.2f} s",
        f"{large_memory / 1e6:,.0f} MB",
        f"{large_time / small_time:.1f}",
        f"{large_memory / max(small_memory, 1):.1f}",
    ]


def main(rows: int = 1_000_000) -> None:
    print_table(
        f"Reading {SERIES} series; the ratios are to a file of a tenth as many rows",
        ["Form", "Rows", "Time", "Memory", "Time ratio", "Memory ratio"],
        (compare(form, rows) for form in FORMS),
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
