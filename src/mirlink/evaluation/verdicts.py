"""The verdicts on the paper's claims, in the order in which they are told."""

from collections import Counter
from collections.abc import Iterable

DECIDED = ("holds", "holds for some draws", "does not hold")
_ORDER = (*DECIDED, "too small", "changed", "not run")


def count_verdicts(verdicts: Iterable[str]) -> dict[str, int]:
    counts = Counter(verdicts)
    return {verdict: counts[verdict] for verdict in (*_ORDER, *counts) if counts[verdict]}


def headline(verdicts: Iterable[str]) -> str:
    """Such as "holds: 40, does not hold: 2"."""
    return ", ".join(f"{verdict}: {count}" for verdict, count in count_verdicts(verdicts).items())
