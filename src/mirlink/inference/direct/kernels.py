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
# Every fast-math licence but the one to assume that there are no NaNs.
_REORDER = {"reassoc", "contract", "nsz"}


@njit(cache=True, nogil=True, fastmath=_REORDER)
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
    size = len(out)
    start += LEAD
    level, forecast = layers[0, start : start + size], layers[1, start : start + size]
    if signal == INNOVATION:
        for t in range(size):
            out[t] = np.float64(level[t]) - np.float64(forecast[t])
    elif signal >= DIFFERENCES[0]:
        order, weight = signal - DIFFERENCES[0] + 1, 1.0
        out[:] = 0.0
        for back in range(order + 1):
            earlier = layers[0, start - back : start - back + size]
            for t in range(size):
                out[t] += weight * earlier[t]
            weight *= (back - order) / (back + 1)
    else:
        layer = 1 if signal == FORECAST else 2 if signal == RESIDUAL else 0
        stored = layers[layer, start : start + size]
        for t in range(size):
            out[t] = stored[t]
    is_power = signal == SQUARE or signal == CUBE
    limit = constants[SIGNALS] if signal == INNOVATION else POWER_LIMIT if is_power else np.inf
    centre = constants[signal]
    for t in range(size):
        value = out[t]
        value = limit if value > limit else value
        value = -limit if value < -limit else value
        factor = value if is_power else 1.0
        value *= factor * factor if signal == CUBE else factor
        out[t] = value - centre if value == value else missing


@njit(cache=True, nogil=True, fastmath=_REORDER)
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
