"""Arrays, tables and recordings, brought into one recording that is checked as a file is."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from mirlink.core.recording import Recording
from mirlink.core.series import NamedSeries, as_named_series, check_ranges, check_shape, extremes
from mirlink.io.interpret import vocabulary
from mirlink.io.interpret.checks import with_warnings
from mirlink.io.interpret.interpret import interpret
from mirlink.io.options import ReadOptions
from mirlink.io.table import Column, Reading, Table, floats

# Rates worked out from time stamps differ a little between recordings of one device.
RATE_TOLERANCE = 0.01


def as_parts(series: Any, covariates: Collection[str]) -> list[Any]:
    """What the caller gave, as a list of trials or of recordings. `covariates` name columns."""
    covariates = set(covariates)
    several = isinstance(series, list | tuple) and series and _is_table(series[0])
    return [_indexed_by_time(part, covariates) for part in (series if several else [series])]


def one_recording(parts: Sequence[Any], missing: Any, added: Collection[str]) -> Recording:
    """The parts end to end, with the warnings that a file of them would get.

    The `added` columns are covariates that came in a table of their own, and get none.
    """
    tables = _alike([as_named_series(part) for part in parts])
    if not any(isinstance(part, Recording) for part in parts):
        return with_warnings(_interpreted(tables, missing))
    recordings = [
        part if isinstance(part, Recording) else _interpreted([table], missing)
        for part, table in zip(parts, tables, strict=True)
    ]
    whole = recordings[0] if len(recordings) == 1 else _joined(recordings)
    if all(recording.files for recording in recordings):
        return whole
    own = np.isin(whole.names, list(added), invert=True)
    names = list(compress(whole.names, own))
    modality = whole.modality or ("eeg" if vocabulary.are_electrodes(names) else None)
    checked = with_warnings(
        replace(whole, values=whole.values[:, own], names=names, modality=modality)
    )
    return replace(checked, values=whole.values, names=whole.names)


def _is_table(item: Any) -> bool:
    # NumPy would load all of an MNE object to count its dimensions.
    return isinstance(item, Recording) or hasattr(item, "ch_names") or np.ndim(item) >= 2


def _indexed_by_time(frame: Any, covariates: Collection[str]) -> Any:
    """As in a file, a DataFrame's column of times is no node, and nor are the trials beside it."""
    if not hasattr(frame, "set_index") or not hasattr(frame, "columns"):
        return frame
    if frame.index.dtype.kind not in "iu" or any(frame.index.names):
        return frame
    kinds = {
        name: dtype.kind
        for name, dtype in frame.dtypes.items()
        if isinstance(name, str) and name not in covariates
    }
    times = [
        name
        for name, kind in kinds.items()
        if kind in "mM"
        or vocabulary.says_time(name)
        or (vocabulary.is_time_name(name) and (kind == "O" or _counts_up(frame[name])))
    ]
    labels = (name for name in kinds if vocabulary.is_trial_name(name) and name not in times)
    trials = [name for name in labels if 2 * frame[name].nunique() < len(frame)]
    return frame.set_index(trials + times) if times else frame


def _counts_up(column: Any) -> bool:
    return bool(column.is_monotonic_increasing and column.is_unique)


def _alike(trials: list[NamedSeries]) -> list[NamedSeries]:
    for number, trial in enumerate(trials[1:], start=2):
        if len(trial.names) != len(trials[0].names):
            raise ValueError(
                f"series: trial {number} has {len(trial.names)} columns, "
                f"but trial 1 has {len(trials[0].names)}"
            )
        if trial.names != trials[0].names:
            raise ValueError(
                f"series: the columns of trial {number} differ from those of trial 1 "
                "in their names or their order"
            )
    return trials


def _interpreted(trials: list[NamedSeries], missing: Any) -> Recording:
    """Every column is a series, and the rows stay as they are."""
    values, names, named = trials[0]
    if len(trials) > 1:
        values = np.vstack([trial.values for trial in trials])
    check_shape(*values.shape, named=named, fewest_samples=2)
    if not named:
        # Such nodes are known by their position, which setting one aside would shift.
        check_ranges(*extremes(values, skip_gaps=True), names, if_nan="holds only NaN")
    columns = [
        Column(name, values=floats(series), is_series=True, varies_over_trials=not named)
        for name, series in zip(names, values.T, strict=True)
    ]
    recording = interpret(Table(columns), Reading(**dict(ReadOptions.checked(missing=missing))))
    alike = values.dtype == np.float64 and values.shape == recording.values.shape
    if alike and (values.view("i8") == recording.values.view("i8")).all():
        recording = replace(recording, values=np.asarray(values, float))  # which frees the copy
    starts = np.cumsum([0, *(len(trial.values) for trial in trials[:-1])])
    return replace(recording, trial_starts=tuple(starts.tolist()))


def _joined(parts: list[Recording]) -> Recording:
    rates = [part.sampling_rate for part in parts if part.sampling_rate]
    if rates and not np.allclose(rates, rates[0], rtol=RATE_TOLERANCE, atol=0):
        raise ValueError(
            f"series: the trials have different sampling rates, from {min(rates):g} to "
            f"{max(rates):g} Hz, so a lag would mean different times; resample them to one"
        )
    offsets = np.cumsum([0, *(len(part.values) for part in parts[:-1])]).tolist()
    times = [part.times for part in parts if part.times is not None]
    told: dict[str, Any] = {
        name: tuple(dict.fromkeys(entry for part in parts for entry in getattr(part, name)))
        for name in ("notes", "warnings", "trend_warnings", "left_out")
    }
    return replace(
        parts[0],
        values=np.vstack([part.values for part in parts]),
        trial_starts=tuple(
            offset + start
            for part, offset in zip(parts, offsets, strict=True)
            for start in part.trial_starts
        ),
        sampling_rate=rates[0] if rates else None,
        times=np.concatenate(times) if len(times) == len(parts) else None,
        seconds=None,
        **told,
    )
