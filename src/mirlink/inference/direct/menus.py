"""The terms that a node offers to another's regression."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import factorial

import numpy as np
from numpy.typing import NDArray

from mirlink.inference.direct import kernels
from mirlink.inference.direct.own_past import Floats
from mirlink.inference.direct.signals import Term


@dataclass(frozen=True)
class Menu:
    """The (signal, lag) slots that each node offers, and the share of the test level each gets."""

    slots: NDArray[np.int64]
    shares: Floats

    @classmethod
    def of(cls, weights: dict[tuple[int, int], float]) -> "Menu":
        slots = sorted(weights)
        shares = np.array([weights[slot] for slot in slots])
        return cls(np.array(slots, dtype=np.int64), shares / shares.sum())

    def find(self, terms: Sequence[Term]) -> list[int]:
        slots = self.slots.tolist()
        return [slots.index([term.signal, term.lag]) for term in terms]

    def share_of(self, terms: Sequence[Term]) -> float:
        """The share of one node's set of terms. Over all possible sets, shares sum to below 1."""
        size = len(terms)
        size_share = 0.8 if size == 1 else 0.1 * 0.5 ** (size - 2)
        return size_share * factorial(size) * float(self.shares[self.find(terms)].prod())


def past_menu(max_lag: int) -> Menu:
    """Terms through which a node's past may act. Short lags and straight lines are favoured."""
    weights = {(kernels.FORECAST, 0): 1.0, (kernels.CUBE, 1): 0.1}
    for signal in kernels.DIFFERENCES[: max_lag - 1]:
        weights[signal, 1] = 0.2
    for lag in range(1, max_lag + 1):
        weights[kernels.LEVEL, lag] = 1 / lag
        weights[kernels.INNOVATION, lag] = 0.3 / lag
        weights[kernels.SQUARE, lag] = 0.2 / lag
    return Menu.of(weights)


def present_menu(*, curves: bool) -> Menu:
    """Terms through which a node may act at equal time."""
    weights = {(kernels.RESIDUAL, 0): 0.95}
    if curves:
        weights[kernels.SQUARE, 0] = 0.05
    return Menu.of(weights)
