"""The score of every term against every target at once."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from mirlink.core.arrays import Singles
from mirlink.core.threads import thread_map
from mirlink.methods.direct.terms.design import Block, Design
from mirlink.methods.direct.terms.features import Feature
from mirlink.methods.direct.terms.forms import NEAR_LAGS
from mirlink.preprocess.lagged import lagged_products

_TARGETS = 128  # at once, which bounds the memory


class Scan:
    """Sums the products of a vector for each node with some features, each at a run of lags."""

    def __init__(self, design: Design, keys: Sequence[tuple[int, int]]) -> None:
        self._design, self._places = design, {key: place for place, key in enumerate(keys)}
        self._scores = np.zeros((len(keys), design.nodes, design.series), np.float32)
        self._squares = np.zeros(design.nodes)
        self._phase_moments = np.zeros((3, design.nodes, design.series), complex)
        # Far back in time, the innovation's score stands for the level's too.
        self._far = [lag for feature, lag in keys if feature == Feature.LEVEL and lag > NEAR_LAGS]
        self._lags: dict[int, list[int]] = {}
        for feature, lag in keys:
            if feature < Feature.PHASE_SINE and (feature != Feature.LEVEL or lag <= NEAR_LAGS):
                self._lags.setdefault(feature, []).append(lag)

    def add(self, block: Block, vectors: Singles) -> None:
        def multiply(task: tuple[int, int]) -> None:
            feature, some = task[0], slice(task[1], task[1] + _TARGETS)
            least, most = min(self._lags[feature]), max(self._lags[feature])
            past = block.features[:, feature, block.lead - most :][
                :, : len(vectors.T) + most - least
            ]
            first = self._places[feature, least]
            self._scores[first : first + 1 + most - least, some] += lagged_products(
                vectors[some], past
            )

        tasks = product(self._lags, range(0, len(vectors), _TARGETS))
        thread_map(multiply, tasks, self._design.threads)
        self._squares += np.vecdot(vectors, vectors)
        if (Feature.PHASE_SINE, 1) in self._places:
            phasors = block.at(Feature.COSINE, 1) + 1j * block.at(Feature.SINE, 1)
            back = phasors[: len(vectors)].conj()
            self._phase_moments += [
                (vectors * back) @ phasors.T,
                back @ phasors.T,
                back**2 @ phasors.T**2,
            ]

    def scores(self) -> Singles:
        """As z-scores: keys × nodes × series."""
        scores, places = self._scores, self._places
        for lag in self._far:
            scores[places[Feature.LEVEL, lag]] = scores[places[Feature.INNOVATION, lag]]
        cross, mean, double = self._phase_moments
        rows = self._design.cleaned.layout.lengths.sum()
        for feature, turn in ((Feature.PHASE_SINE, -1j), (Feature.PHASE_COSINE, 1)):
            if (feature, 1) in places:
                variance = (1 + (turn**2 * double).real / rows) / 2 - (
                    (turn * mean).real / rows
                ) ** 2
                scores[places[feature, 1]] = (turn * cross).real / np.sqrt(
                    np.maximum(variance, 1e-5)
                )
        scores /= np.sqrt(self._squares + 1e-30)[:, None].astype(np.float32)
        return scores
