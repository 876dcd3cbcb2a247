"""The moments of a recording, or of a stretch of it, which neither gaps nor artefacts bias."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from mirlink.core.arrays import Floats, Indices, Mask, Singles
from mirlink.core.moments import Moments
from mirlink.core.network import Network
from mirlink.core.threads import single_threaded_blas, thread_map
from mirlink.methods.api import Problem, prepare, solve
from mirlink.model.cleaning import clean
from mirlink.preprocess.lagged import lagged_products
from mirlink.preprocess.panel import Layout, delayed, filled, laid_out
from mirlink.preprocess.phases import phase_steps

_FEWEST_LAGS, _USUAL_LAGS, _MOST_LAGS, _SQUARED_LAGS = 3, 24, 128, 3
_MOST_PRODUCTS = 3_000_000
_FEWEST_ROWS = 8
_COVARIATE_TERMS = 12
_BLOCK_ROWS = 2**13
_STRETCHES, _STRETCH = 8, 4096


def infer_comparable(series: Any, **options: Any) -> Network:
    """As `mirlink.infer` without resamples, but no warning is issued."""
    problem = prepare(series, **options)
    return with_moments(solve(problem), problem)


@single_threaded_blas()
def with_moments(network: Network, problem: Problem) -> Network:
    """The network, ready for a contrast."""
    trial = problem.trials[0]
    # The paper's method is far quicker than the cleaning, so stretches stand in for a long whole.
    if problem.method.unbroken and len(trial) > _STRETCHES * _STRETCH:
        parts = np.array_split(trial, _STRETCHES)
        problem = replace(problem, trials=[part[:_STRETCH] for part in parts])
    return replace(network, moments=Series.of(problem).moments())


@dataclass(frozen=True, eq=False)
class Series:
    """A recording's cleaned `values`, as nodes × rows with a margin of `lags` before each trial."""

    kind: str
    values: Floats
    missing: Floats  # for each sample, the share of the nodes that the recording itself lacks
    layout: Layout
    scales: Floats
    possible: Mask
    threads: int

    @classmethod
    def of(cls, problem: Problem) -> "Series":
        nodes, options, rate = len(problem.names), problem.options, problem.sampling_rate or 0
        kind = "mixtures" if options.get("mixing") else "signals"
        # Half a second of lags resolves the bands of EEG.
        lags = max(_USUAL_LAGS, min(int(rate / 2), _MOST_LAGS), (options.get("max_lag") or 0) + 1)
        lags = max(min(lags, _MOST_PRODUCTS // nodes**2), _FEWEST_LAGS)
        possible, threads = ~np.eye(nodes, dtype=bool), problem.threads
        if problem.candidates is not None:
            possible &= problem.candidates
        missing = (
            np.concatenate([np.isnan(trial) @ np.ones(nodes) for trial in problem.trials]) / nodes
        )
        if options.get("angles"):
            phases, layout = laid_out(problem.trials, None, lags)
            return cls("phases", phases, missing, layout, np.ones(nodes), possible, threads)
        data = clean(problem, lags, blinks=True)
        values = data.values[:nodes]
        _remove_covariates(values, data.values[nodes:])
        return cls(kind, values, missing, data.layout, data.scales[:nodes], possible, threads)

    @cached_property
    def rows(self) -> Indices:
        """The row of each sample, with the trials end to end."""
        return np.flatnonzero(self.layout.time >= 0)

    def moments(self, start: int = 0, stop: int | None = None, lags: int = 0) -> Moments:
        """Of these samples and their past; by default, at all the lags that the margin allows."""
        lags, nodes, rows = lags or self.layout.margin, len(self.values), self.rows[start:stop]
        values = self.values[:, rows[0] - lags : rows[-1] + 1]
        squared = np.empty((0, nodes, nodes), np.float32)
        if self.kind == "phases":
            lagged = _phase_products(values[:, lags - 1 :])
        elif self.kind == "mixtures":
            (lagged,) = _products(values, lags, None, self.threads)
        else:
            reach = min(_SQUARED_LAGS, max(lags - 2, 0))
            lagged, ahead, behind = _products(values, lags, reach, self.threads)
            squared = np.concatenate([ahead[:0:-1].mT, behind])
        missing = float(self.missing[start:stop].mean())
        artefacts = float(np.isnan(values).take(rows - rows[0] + lags, axis=1).mean()) - missing
        return Moments(
            self.kind, lagged, squared, self.scales, self.possible, len(rows), missing, artefacts
        )


def _remove_covariates(values: Floats, covariates: Floats) -> None:
    if not len(covariates):
        return
    lags = range(_COVARIATE_TERMS // len(covariates) + 1)
    causes = np.vstack([delayed(filled(covariates), lag) for lag in lags]).T
    values[:, np.isnan(covariates).any(axis=0)] = np.nan
    for series in values:
        seen = causes[present := ~np.isnan(series)]
        series -= causes @ np.linalg.lstsq(seen.T @ seen, series[present] @ seen)[0]


def _products(values: Floats, lags: int, reach: int | None, threads: int) -> list[Singles]:
    """Lags × sources × targets, each from the rows after the first `lags` that have both values.

    With a `reach`, the same follow up to that lag with the target squared, and then the source.
    """

    def sums(start: int) -> list[Singles]:
        block = values[:, start : start + lags + _BLOCK_ROWS].astype(np.float32)
        present, past = block == block, filled(block)
        # Where all series share their gaps, one of them counts for all.
        seen = (present[:1] if (present == present[0]).all() else present).astype(np.float32)
        pairs = [(seen, seen, lags), (past, past, lags)]
        if reach is not None:
            squares = filled(block**2 - 1)
            pairs += [(squares, past, reach), (past, squares, reach)]
        return [lagged_products(now[:, lags:], then[:, lags - n :]).mT for now, then, n in pairs]

    starts = range(0, values.shape[1] - lags, _BLOCK_ROWS)
    totals = [np.zeros(())] * (2 if reach is None else 4)
    for first in range(0, len(starts), threads):
        for parts in thread_map(sums, starts[first : first + threads], threads):
            totals = [total + part for total, part in zip(totals, parts, strict=True)]
    counts = np.rint(totals[0])
    counts[counts < _FEWEST_ROWS] = np.nan
    return [(total / counts[: len(total)]).astype("f4") for total in totals[1:]]


def _phase_products(phases: Floats) -> Singles:
    """The two sides of the regression of each target's step on the sine of a phase difference."""
    steps = np.array([phase_steps(series) for series in phases])[:, 1:]
    seen = (~np.isnan(steps)).astype(float)
    steps, turns = filled(steps), np.exp(1j * filled(phases[:, :-1])) * seen
    counts = np.where((counts := seen @ seen.T) >= _FEWEST_ROWS, counts, np.nan)
    sines = (turns @ turns.conj().T).imag / counts
    variances = (1 - (turns**2 @ (turns**2).conj().T).real / counts) / 2 - sines**2
    covariances = ((turns @ (steps * turns.conj()).T).imag - sines * (seen @ steps.T)) / counts
    return np.array([variances, covariances], np.float32)
