"""How the time and memory of reading grow with the number of rows.

python -m benchmarks.reading [ROWS [FORM...]]    compares ROWS / 10 with ROWS
"""

import multiprocessing
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from benchmarks.timing import print_table
from mirlink import read

SERIES = 8
MOST_SHEET_ROWS = 50_000  # writing a workbook is far slower than reading it


def write_csv(path: Path, frame: pd.DataFrame, separator: str = ",") -> None:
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


def measure(path: Path) -> tuple[float, int]:
    """The least CPU time of a few readings, and the peak that Python, NumPy and Arrow allocate."""
    times: list[float] = []
    while len(times) < 2 or (len(times) < 7 and sum(times) < 2):
        start = time.process_time()
        read(path)
        times.append(time.process_time() - start)
    tracemalloc.start()
    read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(times), peak + pa.default_memory_pool().max_memory()


def measure_apart(paths: list[Path]) -> list[tuple[float, int]]:
    # Arrow's peak cannot be reset, so each form gets a process and the smaller file goes first.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return list(pool.map(measure, paths))


def compare(form: str, rows: int) -> list[str]:
    rows = min(rows, MOST_SHEET_ROWS) if form == "xlsx" else rows
    with tempfile.TemporaryDirectory() as folder:
        paths = [write(form, Path(folder), length) for length in (rows // 10, rows)]
        (small_time, small_memory), (large_time, large_memory) = measure_apart(paths)
    return [
        form,
        f"{rows:,}",
        f"{large_time:.2f} s",
        f"{large_memory / 1e6:,.0f} MB",
        f"{large_time / small_time:.1f}",
        f"{large_memory / small_memory:.1f}",
    ]


def main(rows: int = 1_000_000, forms: Sequence[str] = ()) -> None:
    print_table(
        f"Reading {SERIES} series; the ratios are to a file of a tenth as many rows",
        ["Form", "Rows", "CPU time", "Memory", "Time ratio", "Memory ratio"],
        (compare(form, rows) for form in forms or FORMS),
    )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1_000_000, sys.argv[2:])
