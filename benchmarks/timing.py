"""Measuring, printing. The peers' environment imports this too: standard library only."""

import re
import resource
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from operator import truediv
from pathlib import Path
from statistics import median


def best_time(work: Callable[[], object], *, repeats: int = 7, budget: float = 3.0) -> float:
    """The shortest of several runs, in seconds; slow work is repeated only within the budget."""
    times: list[float] = []
    while len(times) < repeats and sum(times) < budget:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def times_in_turn(works: Sequence[Callable[[], object]], *, rounds: int) -> list[tuple[float, ...]]:
    """Each work's times. They take turns, so that a busy spell of the machine hits all."""
    turns = [[best_time(work, repeats=1) for work in works] for _ in range(rounds)]
    return list(zip(*turns, strict=True))


def speed_up(one: Sequence[float], two: Sequence[float]) -> str:
    """The ratio of the best times, and in brackets the median of the rounds' ratios."""
    return f"{min(one) / min(two):.2f} ({median(map(truediv, one, two)):.2f})"


def peak_megabytes() -> float:
    """This process's peak memory. On Linux, `ru_maxrss` would start from its parent's."""
    status = Path("/proc/self/status")
    if status.exists() and (peak := re.search(r"VmHWM:\s*(\d+) kB", status.read_text())):
        return int(peak[1]) * 1024 / 1e6
    usage = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return usage / 1e6 * (1 if sys.platform == "darwin" else 1024)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, as docs/performance.md holds them."""
    print(f"\n{title}\n")
    for row in chain([header, ["---"] * len(header)], rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
