"""The steps in their order, from the trials to standardised series without their shared parts."""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from mirlink.core.arrays import Floats, Mask
from mirlink.core.threads import thread_map, threads_for
from mirlink.core.wording import counted, listed
from mirlink.preprocess.artefacts import artefact_rows, without_wild_values
from mirlink.preprocess.deconvolution import events_behind
from mirlink.preprocess.logarithms import stabilised
from mirlink.preprocess.panel import Layout, filled, laid_out, rescale, standardise
from mirlink.preprocess.phases import phase_steps
from mirlink.preprocess.shared import Removal, remove_shared
from mirlink.preprocess.unmixing import unmix


@dataclass
class Cleaned:
    """Series × rows, of which the nodes come first and then the covariates.

    Attributes
    ----------
    levels, recorded : ndarray
        The standardised series after all steps, and before any but the taming of wild values.
    phases : ndarray
        With angles, the nodes' phases; the series are then their steps.
    left : ndarray
        The share of each series' variance that the shared parts have left.
    logarithms, deconvolved : ndarray
        Which series are logarithms, and which are the events behind a decaying trace.
    artefacts : int
        How many rows were left out.
    """

    layout: Layout
    nodes: int
    mixing: bool
    levels: Floats
    phases: Floats
    artefacts: int = 0
    removals: list[Removal] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.recorded, self.left = np.empty(self.levels.shape, "f4"), np.ones(len(self.levels))
        self.logarithms, self.deconvolved = np.zeros((2, len(self.levels)), bool)

    def notes(self, names: list[str]) -> list[str]:
        """Each names the value of `keep` that turns its step off."""
        steps = [(part.name, f"{part.words} removed from", part.series) for part in self.removals]
        steps += [
            ("decay", "A decay was undone, to find the events behind", self.deconvolved),
            ("skew", "Logarithms evened out the skew or the noise of", self.logarithms),
        ]
        notes = [
            f"{words} {which_series(chosen, names)} (keep={name} turns this off)."
            for name, words, chosen in steps
            if chosen[: self.nodes].any()
        ]
        if self.artefacts:
            notes.append(
                f"Most series lay far out in {counted(self.artefacts, 'sample')}, which were left "
                "out (keep=artefacts turns this off)."
            )
        return notes


def which_series(chosen: Mask, names: list[str]) -> str:
    some = [name for name, is_chosen in zip(names, chosen, strict=False) if is_chosen]
    return "all series" if len(some) == len(names) else listed(some)


def clean(
    trials: list[Floats],
    covariates: list[Floats] | None = None,
    *,
    margin: int,
    mixing: bool = False,
    angles: bool = False,
    keep: Collection[str] = (),
    rate: float | None = None,
    threads: int = 1,
) -> Cleaned:
    """No lag up to `margin` reaches across a trial's start. `rate`, in Hz, only words the notes."""
    values, layout = laid_out(trials, covariates, margin)
    nodes, threads = trials[0].shape[1], threads_for(values.shape[1], threads)
    cleaned = Cleaned(layout, nodes, mixing, values, values[: nodes * angles].copy())
    # The cycles of phase steps are the work of the coupling, and a mixture must stay linear.
    keep = {*keep, *("cycles", "decay") * angles, *("skew", "decay") * mixing}

    def tame(node: int) -> None:
        series = phase_steps(values[node]) if angles and node < nodes else values[node]
        cleaned.recorded[node] = values[node] = standardise(without_wild_values(series))

    def transform(node: int) -> None:
        if "decay" not in keep and (events := events_behind(values[node], layout)) is not None:
            values[node], cleaned.deconvolved[node] = events, True
        elif "skew" not in keep:
            logs = stabilised(
                values[node], lambda: _unexplained(values[node], values[nodes:], layout)
            )
            if logs is not None:
                values[node], cleaned.logarithms[node] = logs, True

    def restandardise(node: int) -> None:
        cleaned.left[node] = rescale(values[node])[1] ** 2

    thread_map(tame, range(len(values)), threads)
    if "artefacts" not in keep:
        rows = np.flatnonzero(artefact_rows(values[:nodes], layout, threads))
        values[:, rows] = cleaned.recorded[:, rows] = np.nan
        cleaned.artefacts = len(rows)
    thread_map(transform, range(nodes), threads)
    cleaned.removals = remove_shared(values, layout, keep, threads, rate)
    if mixing:
        values[:nodes] = unmix(values[:nodes])
    thread_map(restandardise, range(len(values)), threads)
    return cleaned


def _unexplained(series: Floats, covariates: Floats, layout: Layout) -> Floats:
    """An evoked response or a covariate is no reason for a logarithm, however skewed it is."""
    if len(layout.lengths) > 1:
        remove_shared((series := series.copy())[None], layout, ("trend", "cycles", "jumps"), 1)
    if len(covariates):
        causes = filled(covariates).T
        series = series - causes @ np.linalg.lstsq(causes, filled(series))[0]
    return series
