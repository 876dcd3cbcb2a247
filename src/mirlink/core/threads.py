"""Threads for work that releases the GIL. Tasks share no output, so their number changes no bit."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from numbers import Integral
from threading import Lock
from typing import TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_ROWS_PER_THREAD = 25_000
_blas_lock, _blas_limit, _blas_holders = Lock(), ExitStack(), 0


def resolve_threads(threads: int | None) -> int:
    """As asked, else NUMBA_NUM_THREADS, else the cores that affinity and CPU quota allow."""
    if threads is None:
        from joblib import cpu_count

        limit = os.environ.get("NUMBA_NUM_THREADS", "")
        return int(limit) if limit.isdigit() and int(limit) > 0 else cpu_count()
    if isinstance(threads, bool) or not isinstance(threads, Integral) or threads < 1:
        raise ValueError(f"threads must be a whole number of at least 1, or None; got {threads!r}")
    return int(threads)


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """A threaded BLAS splits its sums by the number of threads, which changes their last bits.

    The limit is the whole process's, so it lasts until the last of overlapping callers is done.
    """
    from threadpoolctl import threadpool_limits

    global _blas_holders
    with _blas_lock:
        if not _blas_holders:
            _blas_limit.enter_context(threadpool_limits(1, "blas"))
        _blas_holders += 1
    try:
        yield
    finally:
        with _blas_lock:
            _blas_holders -= 1
            if not _blas_holders:
                _blas_limit.close()


def thread_map(
    task: Callable[[Item], Outcome], items: Iterable[Item], threads: int
) -> list[Outcome]:
    """`task` applied to each item, in the items' order."""
    items = list(items)
    if threads == 1 or len(items) < 2:
        return list(map(task, items))
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(task, items))


def threads_for(rows: int, threads: int) -> int:
    """As many as gain from plain NumPy steps on series of this length.

    Each step hands over the GIL, which takes longer than a step on a short series does.
    """
    return min(threads, 1 + rows // _ROWS_PER_THREAD)


def split_for_threads(count: int, threads: int) -> list[slice]:
    """Slices that cover range(count), ever smaller, so that the threads finish together."""
    if threads == 1:
        return [slice(0, count)]
    parts, start, least = [], 0, -(-count // (16 * threads))
    while start < count:
        stop = min(start + max((count - start) // (2 * threads), least), count)
        parts.append(slice(start, stop))
        start = stop
    return parts
