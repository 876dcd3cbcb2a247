"""Timing and printing. The peers' environment imports this too: standard library only."""

import time
from collections.abc import Callable, Iterable, Sequence


def best_time(work: Callable[[], object], *, repeats: int = 7, budget: float = 3.0) -> float:
    """The shortest of several runs, in seconds; slow work is repeated only within the budget."""
    times: list[float] = []
    while len(times) < repeats and sum(times) < budget:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, as docs/performance.md holds them."""
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
