"""`mirlink.windows`: the network in each stretch of time, and which links change."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from mirlink.analysis.autoregression import Fit
from mirlink.analysis.changes import FEWEST_SEGMENTS, changes_borne_out, find_changes
from mirlink.analysis.doubts import common_warnings, failure_warnings, noise_note
from mirlink.analysis.effects import effects_of, total_spillover
from mirlink.analysis.moments import Series
from mirlink.analysis.parts import restricted, side_by_side, solve_part, trial_edges, untested
from mirlink.analysis.spans import Spans, lay_spans
from mirlink.core.arrays import Floats
from mirlink.core.links import absent_nodes, is_measured
from mirlink.core.network import InferenceWarning, Network
from mirlink.core.series import UnusableSeriesError
from mirlink.core.threads import single_threaded_blas
from mirlink.core.windows import Windows
from mirlink.core.wording import listed
from mirlink.methods.api import Problem, prepare
from mirlink.methods.declaration import Progress
from mirlink.methods.options import DEFAULT_FDR

__all__ = ["Windows", "infer_batch", "merge_batches", "windows"]

# A series takes part where it has at least this share of its usual number of values.
_COVERAGE = 0.5
_ROWS_PER_TERM = 10


def windows(
    series: Any,
    *,
    length: int,
    step: int | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Windows:
    """Infer the network in windows that slide over a recording, and test which links change.

    A link that is found in one window and not in the next need not have changed: it may lie near
    the threshold. `Windows.changes` is the test for that.

    Parameters
    ----------
    series : array_like, DataFrame, Recording or list of them
        As for `infer`. Trials count as laid end to end, and no lag reaches across two.
    length : int
        The samples in a window.
    step : int, optional
        The samples from the start of one window to the next; half a window by default.
    progress : callable, optional
        Called now and then with the steps done and their total.
    **options
        Those of `infer`, such as `method`, `fdr`, `covariates` and `seed`, but not `resamples`.

    Returns
    -------
    Windows

    Raises
    ------
    ValueError
        If a window is longer than the recording, or too short for the method.

    Warns
    -----
    InferenceWarning
        For each of the result's `warnings`.

    Examples
    --------
    >>> import mirlink, numpy as np
    >>> series = np.random.default_rng(0).normal(size=(4000, 3))
    >>> series[2000:, 1] += 0.5 * series[1999:-1, 0]
    >>> result = mirlink.windows(series, length=500, step=250, method="granger")
    >>> result.changes()[["source", "target", "start"]]
      source target  start
    0     x1     x2   2000
    """
    networks = infer_batch(series, length=length, step=step, progress=progress, **options)
    result = merge_batches(series, [networks], length=length, step=step, **options)
    for doubt in result.warnings:
        warnings.warn(doubt, InferenceWarning, stacklevel=2)
    return result


def infer_batch(
    series: Any,
    *,
    length: int,
    step: int | None = None,
    batch: int = 0,
    batches: int = 1,
    progress: Progress | None = None,
    **options: Any,
) -> list[Network]:
    """The networks of one batch's share of the windows, for `merge_batches`."""
    problem, spans = _plan(series, length, step, options)
    seen = np.vstack([np.isfinite(trial) for trial in problem.trials])
    # From its first value to its last: a series may begin late, or be sampled sparsely.
    extents = len(seen) - seen.argmax(axis=0) - seen[::-1].argmax(axis=0)
    densities = seen.sum(axis=0) / extents

    def solve_window(problem: Problem, start: int) -> Network:
        kept = np.zeros(len(seen), dtype=bool)
        kept[start : start + spans.length] = True
        try:
            return solve_part(restricted(problem, kept), _COVERAGE * densities * spans.length)
        except UnusableSeriesError as error:
            # One stretch may be too poor for the method. Merging reports every reason.
            return untested(problem, f"No network could be inferred: {error}.")

    return side_by_side(solve_window, problem, spans.starts[batch::batches], spans.length, progress)


def merge_batches(
    series: Any,
    parts: Sequence[Sequence[Network]],
    *,
    length: int,
    step: int | None = None,
    **options: Any,
) -> Windows:
    """The result of `windows`, from what `infer_batch` gave for each batch in turn."""
    problem, spans = _plan(series, length, step, options)
    total = len(spans.starts)
    if sum(map(len, parts)) != total:
        raise ValueError(f"the batches hold {sum(map(len, parts))} networks, not {total}")
    networks = [parts[span % len(parts)][span // len(parts)] for span in range(total)]
    if not any(map(is_measured, networks)):
        raise ValueError(
            f"no window of {spans.length:,} samples could be analysed; try longer ones. "
            + " ".join(networks[0].warnings)
        )
    tested = track_changes(problem, spans)
    return Windows(
        names=problem.names,
        networks=networks,
        starts=spans.starts,
        length=spans.length,
        step=spans.step,
        times=problem.times,
        seconds=problem.seconds,
        segment_edges=spans.segment_edges,
        **tested,
        warnings=(
            *problem.warnings,
            *_segment_warning(tested["test"].qvalues),
            *failure_warnings(networks, "window"),
            *_absence_warning(networks),
            *common_warnings(networks, "window"),
        ),
    )


@single_threaded_blas()
def track_changes(problem: Problem, spans: Spans) -> dict[str, Any]:
    """The fields of `Windows` that come from the signed effects, and need no inference."""
    series, edges = Series.of(problem), spans.segment_edges
    segments = [series.moments(start, stop) for start, stop in pairwise(edges)]
    effects, level = effects_of(segments), problem.options.get("fdr", DEFAULT_FDR)
    changes, term = find_changes(effects.values, effects.largest, level=level, seed=problem.seed)
    chosen, overall = (np.arange(len(term)), term), effects.overall()
    wholes = np.column_stack(list(overall.values()))
    overlaps = np.diff(np.clip(edges, spans.starts[:, None], spans.starts[:, None] + spans.length))

    def in_windows(values: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            return overlaps @ np.nan_to_num(values) / (overlaps @ np.isfinite(values))

    courses = dict(zip(overall, in_windows(wholes).T, strict=True))
    if "spillover" in courses:
        lags = min(
            int(effects.lags.max(initial=1)), spans.length // (_ROWS_PER_TERM * len(series.values))
        )
        courses["spillover"] = np.array(
            [
                _spillover(series, start, start + spans.length, max(lags, 1))
                for start in spans.starts
            ]
        )
    units = effects.units[chosen]
    # The rough spillover places a change better, and the other must show that it is not the noise.
    rough = wholes.copy()
    if effects.rough_spillover is not None:
        rough[:, -1] = effects.rough_spillover
    return {
        "level": level,
        "measure": series.kind,
        "links": effects.links,
        "test": changes._replace(inside=changes.inside * units, outside=changes.outside * units),
        "details": {"lag": effects.lags[chosen], "bent": effects.bent[term]},
        "effects": in_windows(effects.values[:, *chosen]),
        "overall_test": changes_borne_out(rough, wholes, level=level, seed=problem.seed),
        "courses": courses,
        "notes": tuple(noise_note(effects.inseparable, problem.names)),
    }


def _spillover(series: Series, start: int, stop: int, lags: int) -> float:
    """The usual index of a rolling window, from an autoregression of its own."""
    values = series.values[:, series.rows[start:stop]]
    if not np.isfinite(lagged := series.moments(start, stop, lags).lagged).all():
        return np.nan
    fit = Fit.of(lagged - np.outer(*[np.nanmean(values, axis=1)] * 2), lags)
    return total_spillover(fit.weights.reshape(lags, len(values), -1), fit.shocks)


def _plan(series: Any, length: Any, step: Any, options: dict[str, Any]) -> tuple[Problem, Spans]:
    if options.get("resamples") is not None:
        raise ValueError("resamples judge the network of a whole recording; give them to infer")
    problem = prepare(series, **{k: v for k, v in options.items() if k != "resamples"})
    return problem, lay_spans(trial_edges(problem), len(problem.names), length, step)


def _segment_warning(qvalues: Floats) -> list[str]:
    if len(qvalues) and not np.isnan(qvalues).any():
        return []
    return [
        f"Change could not be tested for {np.isnan(qvalues).sum() or 'any'} of the possible links: "
        f"the test needs both series in {FEWEST_SEGMENTS} segments, and they are too short or too "
        "often missing."
    ]


def _absence_warning(networks: Sequence[Network]) -> list[str]:
    absences = np.sum([absent_nodes(one) for one in networks if is_measured(one)], axis=0)
    nodes = np.argsort(-absences, kind="stable")[: np.count_nonzero(absences)]
    if not len(nodes):
        return []
    counts = listed(f"{networks[0].names[node]} ({absences[node]:,})" for node in nodes)
    return [
        f"Missing, constant or duplicated in some of the {len(networks):,} windows, and left out "
        f"there: {counts}. While a series is missing, the links that it would explain look "
        "stronger."
    ]
