"""`mixing` and `angles` where the caller leaves them unset: each follows from the recording."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mirlink.core.arrays import Floats, Mask
from mirlink.core.wording import listed
from mirlink.methods.declaration import Method

_ROUNDING = 0.05  # by which a saved phase may pass the end of its range, in radians
# Noise on the circle passes for memory at so many standard errors in one series of ten million.
_STANDARD_ERRORS = 4


class Treatment(NamedTuple):
    """The options that the recording calls for, and what to tell of them."""

    options: dict[str, bool]
    notes: list[str]
    warnings: list[str]


def treatment_for(
    trials: list[Floats],
    names: list[str],
    modality: str | None,
    method: Method,
    given: Mapping[str, Any],
) -> Treatment:
    """It is settled once for the whole recording, so that its windows and resamples agree."""
    found = Treatment({}, [], [])
    if "angles" not in given and not given.get("mixing"):
        _settle_angles(trials, names, method, found)
    if modality in ("eeg", "meg") and not given.get("mixing"):
        mixed = f"This recording is {modality.upper()}, where sensors see the same sources"
        # The two exclude each other, since the phase of a mixture is no mixture of phases.
        phases = given.get("angles") or found.options.get("angles")
        if method.takes("mixing") and "mixing" not in given and not phases:
            found.options["mixing"] = True
            found.notes.append(
                f"{mixed}, so no link rests on what such a mixture can produce. "
                "--no-mixing (mixing=False) turns this off."
            )
        else:
            found.warnings.append(
                f"{mixed}, so neighbouring sensors get linked even if the sources are not. The "
                "direct method allows for that in the signals, with mixing=True (--mixing)."
            )
    return found


def _settle_angles(
    trials: list[Floats], names: Sequence[str], method: Method, found: Treatment
) -> None:
    gap = [np.nan]  # no step is taken from one trial to the next
    in_radians, wrapping = True, []
    for node, name in enumerate(names):
        series = np.concatenate([part for trial in trials for part in (trial[:, node], gap)])
        ends = np.array([np.fmin.reduce(series), np.fmax.reduce(series)])
        in_radians &= _within_a_turn(*ends)
        if any(_fills_a_turn(*ends * unit) and _wraps(series * unit) for unit in (1, np.pi / 180)):
            wrapping.append(name)
    if not wrapping:
        return
    # A slow or a locked phase need not have wrapped yet.
    if in_radians and 2 * len(wrapping) >= len(names) and method.takes("angles"):
        found.options["angles"] = True
        found.notes.append(
            "The series wrap around after 2π, so they were taken as phases. "
            "--no-angles (angles=False) turns this off."
        )
    else:
        found.warnings.append(
            f"Wrapped angles, to judge by their jumps: {listed(wrapping)}. They were taken as "
            "plain numbers, which can hide their links. The direct method takes phases, if all "
            "series are such and in radians, with angles=True (--angles)."
        )


def _within_a_turn(low: float, high: float) -> bool:
    """Whether the values lie between -π and π, or between 0 and 2π."""
    return any(
        start - _ROUNDING <= low and high <= start + 2 * np.pi + _ROUNDING for start in (-np.pi, 0)
    )


def _fills_a_turn(low: float, high: float) -> bool:
    return high - low > np.pi and _within_a_turn(low, high)


def _wraps(series: Floats) -> bool:
    """Whether it goes all round, and keeps its course better on the circle than on the line."""
    present = series[~np.isnan(series)]
    if not np.histogram(present - present.min(), 8, (0, 2 * np.pi))[0].all():
        return False
    steps = np.diff(series)
    seen = ~np.isnan(steps)
    on_circle, on_line = _memory(np.exp(1j * series), seen), _memory(series, seen)
    if abs(on_circle) <= max(abs(on_line), _STANDARD_ERRORS / np.sqrt(max(seen.sum(), 1))):
        return False
    # The long jumps must be ordinary steps, taken the short way round.
    return bool(np.cos(steps[np.abs(steps) > np.pi] - np.angle(on_circle)).sum() > 0)


def _memory(series: NDArray[Any], seen: Mask) -> complex:
    """The correlation from one sample to the next, over the steps that were `seen`."""
    centred = series - np.nanmean(series)
    now, before = centred[1:][seen], centred[:-1][seen]
    return complex(np.vdot(before, now) / (np.linalg.norm(before) * np.linalg.norm(now) or 1))
