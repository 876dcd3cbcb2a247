"""Threads for kernels that release the GIL.

Plain threads, unlike Numba's parallel layer, survive a fork and may be entered from several
callers at once. Tasks write to separate outputs, so results never depend on the thread count.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from numbers import Integral
from typing import TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def resolve_threads(threads: int | None) -> int:
    """The threads to use: as asked, else NUMBA_NUM_THREADS, else the cores this process may use."""
    if threads is None:
        limit = os.environ.get("NUMBA_NUM_THREADS", "")
        if limit.isdigit() and int(limit) > 0:
            return int(limit)
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    if isinstance(threads, bool) or not isinstance(threads, Integral) or threads < 1:
        raise ValueError(f"threads must be a whole number of at least 1, or None; got {threads!r}")
    return int(threads)


def thread_map(
    task: Callable[[Item], Outcome], items: Iterable[Item], threads: int
) -> list[Outcome]:
    """`task` applied to each item, in the items' order."""
    items = list(items)
    if threads == 1 or len(items) < 2:
        return [task(item) for item in items]
    waiting = deque(enumerate(items))
    outcomes: dict[int, Outcome] = {}

    def work() -> None:
        try:
            while (entry := _take(waiting)) is not None:
                outcomes[entry[0]] = task(entry[1])
        finally:
            waiting.clear()  # after an error or Ctrl-C, the others start nothing new

    # The caller works too. If it only waited, two new threads would often start on one core.
    others = min(threads, len(items)) - 1
    with ThreadPoolExecutor(others) as pool:
        futures = [pool.submit(work) for _ in range(others)]
        work()
        for future in futures:
            future.result()
    return [outcomes[index] for index in range(len(items))]


def _take(waiting: deque[Item]) -> Item | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None


def split_for_threads(count: int, threads: int) -> list[slice]:
    """Slices that cover range(count); more of them than threads, to even out the threads' loads."""
    parts = min(1 if threads == 1 else 4 * threads, count)
    return [slice(count * k // parts, count * (k + 1) // parts) for k in range(parts)]
