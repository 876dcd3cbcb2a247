"""The series as the model sees them: on one scale, without artefacts and shared parts.

No logarithm is taken, since effects are wanted in the series' own units.
"""

from dataclasses import dataclass

import numpy as np

from mirlink.core.arrays import Floats
from mirlink.core.threads import thread_map, threads_for
from mirlink.core.wording import counted
from mirlink.methods.api import Problem
from mirlink.preprocess.artefacts import artefact_rows, excursions
from mirlink.preprocess.panel import Layout, laid_out, rescale
from mirlink.preprocess.shared import Removal, remove_shared

_LONGEST_BLINK = 100  # samples, or a second if that is more


@dataclass(frozen=True, eq=False)
class Cleaned:
    """`values` are the nodes and then the covariates × rows; `scales` give back their units."""

    values: Floats
    layout: Layout
    means: Floats
    scales: Floats
    removals: list[Removal]
    evoked: Floats
    notes: list[str]


def clean(problem: Problem, margin: int, *, plain: bool = False, blinks: bool = False) -> Cleaned:
    """`margin` must be the longest lag that will be used, or more. `plain` only standardises.

    With `blinks`, longer excursions become gaps too. A series of which nothing is left is all NaN.
    """
    values, layout = laid_out(problem.trials, problem.covariates, margin)
    nodes, keep = len(problem.names), problem.options.get("keep", ())
    threads = threads_for(values.shape[1], problem.threads)
    means, scales = np.zeros(len(values)), np.ones(len(values))

    def standardise() -> Floats:
        centres, spreads = np.transpose(thread_map(rescale, values, threads))
        means[:] += np.nan_to_num(centres, posinf=0) * scales
        scales[:] *= np.where(spreads > 0, spreads, 1)
        return spreads

    standardise()
    removals: list[Removal] = []
    notes, evoked = [], np.zeros((0, nodes))
    if not plain:
        if blinks and "artefacts" not in keep:
            longest = max(_LONGEST_BLINK, int(problem.sampling_rate or 0))
            values[:nodes][excursions(values[:nodes], longest, threads)] = np.nan
            standardise()
        if (
            "artefacts" not in keep
            and (bad := artefact_rows(values[:nodes], layout, threads)).any()
        ):
            values[:nodes, bad] = np.nan
            notes.append(f"Artefacts in {counted(int(bad.sum()), 'sample')} were left out.")
        before = _trial_mean(values[:nodes], layout) if len(layout.lengths) > 1 else evoked
        removals = remove_shared(values, layout, keep, threads, problem.sampling_rate)
        notes += [f"{part.words} removed from {part.series.sum()} series." for part in removals]
        if any(part.name == "evoked" for part in removals):
            evoked = (before - _trial_mean(values[:nodes], layout)) * scales[:nodes]
    empty = standardise() < 1e-9
    values[:nodes][empty[:nodes]] = np.nan
    values[nodes:][empty[nodes:]] *= 0
    return Cleaned(values, layout, means, scales, removals, evoked, notes)


def _trial_mean(values: Floats, layout: Layout) -> Floats:
    sums, counts = np.zeros((2, int(layout.lengths.max()), len(values)))
    for span in layout.spans():
        trial = values[:, span].T
        sums[: len(trial)] += np.nan_to_num(trial)
        counts[: len(trial)] += ~np.isnan(trial)
    return sums / np.maximum(counts, 1)
