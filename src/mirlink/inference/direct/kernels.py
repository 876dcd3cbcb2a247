"""Compiled passes over the samples.

A term is one signal of one node at one lag. Signals are derived on the fly from three stored
layers, so that memory does not grow with the number of terms. A missing value counts as zero,
which is the signal's mean.
"""

import numpy as np
from numba import njit
from numpy.typing import NDArray

LEVEL, INNOVATION, SQUARE, CUBE, FORECAST, RESIDUAL = range(6)
DIFFERENCES = 6, 7, 8, 9  # first to fourth
SIGNALS = 10
LEAD = 4  # missing samples stored before the first, for the differences to reach back to
POWER_LIMIT = 5.0  # powers level off at this many standard deviations
BLOCK = 1024
_DIFFERENCE_WEIGHTS = (
    (-1.0, 0.0, 0.0, 0.0),
    (-2.0, 1.0, 0.0, 0.0),
    (-3.0, 3.0, -1.0, 0.0),
    (-4.0, 6.0, -4.0, 1.0),
)


@njit(inline="always")
def _clip(value: float, limit: float) -> float:
    value = limit if value > limit else value
    return -limit if value < -limit else value


@njit(cache=True, nogil=True)
def fill_signal(
    layers: NDArray[np.float32],
    constants: NDArray[np.float64],
    signal: int,
    start: int,
    missing: float,
    out: NDArray[np.float64],
) -> None:
    """Write one node's centred signal from sample `start` on.

    `layers` holds its level, forecast and residual; `constants` the mean of each signal and,
    last, the limit at which innovations are clipped.
    """
    start += LEAD
    stored = layers[1 if signal == FORECAST else 2 if signal == RESIDUAL else 0, start:]
    centre, limit = constants[signal], constants[SIGNALS]
    # One loop for each kind of signal, as only loops without branches are vectorised.
    if signal == INNOVATION:
        forecast = layers[1, start:]
        for t in range(len(out)):
            value = _clip(np.float64(stored[t]) - np.float64(forecast[t]), limit)
            out[t] = value - centre if value == value else missing
    elif signal in (SQUARE, CUBE):
        even = 1.0 if signal == SQUARE else 0.0
        for t in range(len(out)):
            value = _clip(np.float64(stored[t]), POWER_LIMIT)
            value *= value * (even + (1 - even) * value)
            out[t] = value - centre if value == value else missing
    elif signal >= DIFFERENCES[0]:
        order = signal - DIFFERENCES[0] + 1
        w1, w2, w3, w4 = _DIFFERENCE_WEIGHTS[order - 1]
        back1, back2 = layers[0, start - 1 :], layers[0, start - min(order, 2) :]
        back3, back4 = layers[0, start - min(order, 3) :], layers[0, start - order :]
        for t in range(len(out)):
            value = stored[t] + w1 * back1[t] + w2 * back2[t] + w3 * back3[t] + w4 * back4[t]
            out[t] = value if value == value else missing
    else:
        for t in range(len(out)):
            value = np.float64(stored[t])
            out[t] = value - centre if value == value else missing


@njit(cache=True, nogil=True, fastmath={"reassoc", "contract"})
def correlate(
    layers: NDArray[np.float32],
    constants: NDArray[np.float64],
    nodes: NDArray[np.int64],
    slots: NDArray[np.int64],
    margin: int,
    vector: NDArray[np.float64],
    squared: bool,
) -> NDArray[np.float64]:
    """The inner product of `vector` with each term (or its square): nodes × slots.

    A slot is a (signal, lag) row; `vector` starts at sample `margin`, which no lag exceeds.
    """
    sums = np.zeros((len(nodes), len(slots)))
    buffer = np.empty(BLOCK + margin)
    for start in range(0, len(vector), BLOCK):
        block = vector[start : start + BLOCK]
        window = buffer[: len(block) + margin]
        for row in range(len(nodes)):
            node = nodes[row]
            for slot in range(len(slots)):
                signal = slots[slot, 0]
                if slot == 0 or signal != slots[slot - 1, 0]:
                    fill_signal(layers[node], constants[node], signal, start, 0.0, window)
                    if squared:
                        for t in range(len(window)):
                            window[t] *= window[t]
                shifted = window[margin - slots[slot, 1] :]
                total = 0.0
                for t in range(len(block)):
                    total += block[t] * shifted[t]
                sums[row, slot] += total
    return sums


@njit(cache=True, nogil=True)
def recolour(residual: NDArray[np.float64], feedback: NDArray[np.float64]) -> NDArray[np.float64]:
    """Drive an autoregression with `residual`. It starts afresh after each gap."""
    out = residual.copy()
    history = 0
    for t in range(len(out)):
        if np.isnan(out[t]):
            history = 0
            continue
        for lag in range(min(history, len(feedback))):
            out[t] += feedback[lag] * out[t - 1 - lag]
        history += 1
    return out
