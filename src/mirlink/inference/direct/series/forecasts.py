"""All series' forecasts from their own pasts, side by side."""

from dataclasses import dataclass

import numpy as np

from mirlink.inference.direct.panel import Floats, Indices, Mask, count_rows, filled, standardise
from mirlink.inference.direct.series.own_past import OwnModel, forecast_from_own_past
from mirlink.information.processes import process_map, shared_zeros


@dataclass(frozen=True)
class Forecasts:
    """`levels` are standardised, and `spreads` are what they had of the whole series' spread."""

    levels: Floats
    expected: Floats
    spreads: Floats
    models: list[OwnModel]

    @classmethod
    def of(cls, values: Floats, workers: int, *, curves: bool = True) -> "Forecasts":
        levels, expected = (shared_zeros(values.shape, float, workers) for _ in range(2))
        spreads = shared_zeros((len(values),), float, workers)

        def forecast(node: int) -> OwnModel:
            levels[node] = level = standardise(values[node])
            known, scaled = filled(values[node]), filled(level)
            spreads[node] = known @ scaled / max(float(scaled @ scaled), 1)
            expected[node], model = forecast_from_own_past(level, curves=curves)
            return model

        return cls(levels, expected, spreads, process_map(forecast, range(len(values)), workers))

    @property
    def curved(self) -> Mask:
        return np.array([model.curved for model in self.models], dtype=bool)

    def mean_errors(self, nodes: Indices | slice = slice(None)) -> Floats:
        """In units of the whole series."""
        errors = self.levels[nodes] - self.expected[nodes]
        counts = np.maximum(count_rows(~np.isnan(errors)), 1)
        return self.spreads[nodes] * np.abs(filled(errors)).sum(axis=1) / counts

    def take_over(self, node: int, other: "Forecasts", place: int) -> None:
        for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True):
            mine[node] = theirs[place]
