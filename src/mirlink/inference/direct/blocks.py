"""Runs of series that are worked on as one array, so that each step outlasts a wait for the GIL."""

from collections.abc import Callable
from math import prod

from mirlink.information.threads import Outcome, thread_map

_FEWEST_TO_SPLIT, _BLOCK_VALUES = 2**17, 2**19


def series_blocks(shape: tuple[int, ...]) -> list[slice]:
    """Their number is a power of two, which threads share evenly. It depends on the shape alone."""
    halvings = max((prod(shape) // _BLOCK_VALUES).bit_length(), prod(shape) > _FEWEST_TO_SPLIT)
    count = min(2**halvings, shape[0])
    return [slice(k * shape[0] // count, (k + 1) * shape[0] // count) for k in range(count)]


def block_map(
    task: Callable[[slice], Outcome], shape: tuple[int, ...], threads: int
) -> list[Outcome]:
    return thread_map(task, series_blocks(shape), threads)
