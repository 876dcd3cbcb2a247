"""From an experiment to its data sets and the tests to run on each.

A data set is one simulation: a system, a draw of the network, and how it is observed. Its cells
are the sample sizes × the inference settings. Both are plain dicts, as they travel to jobs as JSON.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import islice, product
from typing import Any, get_args

from pydantic import BaseModel

from mirlink.experiments.config import USERS, Experiment, Inference, Observation
from mirlink.experiments.messages import ConfigError, parse, suggestion
from mirlink.experiments.seeds import FILE_KEYS
from mirlink.experiments.values import canonical
from mirlink.systems.catalogue import NETWORKS, SYSTEMS

Spec = dict[str, Any]

_CATALOGUES: dict[str, Mapping[str, type[BaseModel]]] = {"system": SYSTEMS, "network": NETWORKS}
_FIXED: dict[str, type[BaseModel]] = {"observation": Observation, "inference": Inference}


@dataclass
class Sweep:
    """The experiment at the config path `where`. `locate` turns a file's name into its path."""

    where: str
    experiment: Experiment
    locate: Callable[[str, str], str]

    def check_size(self, max_cells: int) -> None:
        """Refuse a sweep that is too large, without expanding it."""
        experiment = self.experiment
        assert experiment.samples is not None
        _, inference = next(self._combinations("inference", sample=True))
        tests = sum(len(test.get("p_sl", [None])) for test in inference.tests())
        swept = math.prod(values.count for values in experiment.sweep.values())
        cells = swept * experiment.replicates * experiment.samples.count * tests
        if cells > max_cells:
            raise ConfigError(
                self.where,
                f"{cells:,} cells are above the limit of {max_cells:,}. "
                f"To run them all the same, set max_cells: {cells}",
            )

    def check_keys(self) -> None:
        """Check every name, and the values of the first cell."""
        names = [f"{part}.{key}" for part in (*_CATALOGUES, *_FIXED) for key in self._fields(part)]
        for name in self.experiment.sweep:
            if name in ("samples", "replicates"):
                raise ConfigError(
                    f"{self.where}.sweep.{name}", f"put {name} beside sweep, not in it"
                )
            if name == "seed":
                raise ConfigError(
                    f"{self.where}.sweep.seed", "for several draws, set replicates beside sweep"
                )
            if name not in names and not _is_users_parameter(name, names):
                hint = suggestion(name, names, compare=partial(_like, name))
                part = name.partition(".")[0]
                owner = (self._base(part) or {}).get("name") if part in _CATALOGUES else None
                problem = f"unknown parameter of {owner}" if owner else "unknown parameter"
                raise ConfigError(f"{self.where}.sweep.{name}", f"{problem}. {hint}")
        swept = [name for name in self.experiment.sweep if not name.startswith("inference.")]
        for name in self.experiment.redraw:
            if name not in swept:
                raise ConfigError(
                    f"{self.where}.redraw",
                    f"'{name}' is not a swept parameter of the data. {suggestion(name, swept)}",
                )
        self.first("inference")
        next(self.data_sets(sample=True))

    def first(self, part: str) -> Any:
        """The model of one section in the first cell."""
        return next(self._combinations(part, sample=True))[1]

    def axes(self, *, sample: bool = False) -> dict[str, list[Any]]:
        return {
            name: values.expand(whole=self._is_whole(name), ends_only=sample)
            for name, values in self.experiment.sweep.items()
        }

    def samples(self) -> list[int]:
        assert self.experiment.samples is not None
        return sorted(self.experiment.samples.expand(whole=True))

    def tests(self) -> list[Spec]:
        """Each method with its options, and under "swept" the values that led to it."""
        combinations = list(self._combinations("inference"))
        methods = {method for _, inference in combinations for method in inference.method}
        check_options_are_used(combinations[0][1], methods, f"{self.where}.inference")
        lag = max(inference.max_lag or 0 for _, inference in combinations)
        if lag >= (fewest := self.samples()[0]):
            raise ConfigError(
                self._path("inference.max_lag"),
                f"should be less than the smallest sample size, {fewest}; got {lag}",
            )
        return [
            canonical(test) | {"swept": swept}
            for swept, inference in combinations
            for test in inference.tests()
        ]

    def data_sets(self, *, sample: bool = False) -> Iterator[Spec]:
        networks = [(s, _spec(model)) for s, model in self._combinations("network", sample=sample)]
        observations = [
            (s, _spec(model)) for s, model in self._combinations("observation", sample=sample)
        ]
        replicates, defaults = range(1 if sample else self.experiment.replicates), {}
        for swept_system, model in self._combinations("system", sample=sample):
            system = _spec(model)
            if model.name not in defaults:
                defaults[model.name] = _spec(model.default_network())
            default = defaults[model.name]
            if default is None and networks[0][1] and "system.name" not in swept_system:
                raise ConfigError(
                    f"{self.where}.network", f"{model.name} has its own network; remove this key"
                )
            for (swept_network, network), (swept_observation, observation) in product(
                networks, observations
            ):
                swept = swept_system | swept_network | swept_observation
                draw = {
                    "network": default and (network or default),
                    "redraw": {name: swept[name] for name in self.experiment.redraw},
                    **({} if default else {"system": system}),
                }
                for replicate in replicates:
                    yield {
                        "system": system,
                        "draw": draw | {"replicate": replicate},
                        "observation": observation,
                        "swept": swept,
                    }

    def _combinations(self, part: str, *, sample: bool = False) -> Iterator[tuple[Spec, Any]]:
        """The swept values and the checked model, for each combination within one section."""
        axes = {
            name: values.expand(whole=self._is_whole(name), ends_only=sample)
            for name, values in self.experiment.sweep.items()
            if name.startswith(f"{part}.")
        }
        base = self._base(part)
        if base is None:
            yield {}, None
            return
        # Where the name is swept, each model takes those of the keys that it knows.
        optional = self._fields(part) if f"{part}.name" in axes else {}
        for values in islice(product(*axes.values()), 1 if sample else None):
            swept, data = dict(zip(axes, values, strict=True)), dict(base)
            for name, value in swept.items():
                key, _, inner = name.partition(".")[2].partition(".")
                nested = inner and isinstance(data.get(key, {}), dict)
                data[key] = data.get(key, {}) | {inner: value} if nested else value
            model = _FIXED.get(part) or self._named(part, data.get("name"))
            for key in optional and optional.keys() - model.model_fields.keys():
                data.pop(key, None)
            try:
                for key in FILE_KEYS:
                    if not sample and isinstance(data.get(key), str):
                        data[key] = self.locate(data[key], f"{part}.{key}")
                parsed = parse(model, data, part)
            except ConfigError as error:
                raise self._placed(error) from None
            yield swept, parsed

    def _path(self, name: str) -> str:
        """Where in the config a parameter gets its value."""
        return f"{self.where}.{'sweep.' if name in self.experiment.sweep else ''}{name}"

    def _placed(self, error: ConfigError) -> ConfigError:
        problem = error.problem
        several = re.search(r"valid (number|integer); got (\[|\{'(linear|log)')", problem)
        if several and error.path not in self.experiment.sweep:
            problem += f". To try several values, write sweep: {{{error.path}: [...]}}"
        return ConfigError(self._path(error.path), problem)

    def _base(self, part: str) -> Spec | None:
        """A section as written. Sweeping a network that is not named sweeps the system's own."""
        base = getattr(self.experiment, part)
        if part in _FIXED or f"{part}.name" in self.experiment.sweep or "name" in (base or {}):
            return base or {}
        if part == "system":
            return base
        if not base and not any(name.startswith("network.") for name in self.experiment.sweep):
            return None
        default = self.first("system").default_network()
        if default is None:
            raise ConfigError(f"{self.where}.network", "this system has its own network")
        if type(default).model_fields.keys() == {"name"}:
            raise ConfigError(
                f"{self.where}.network.name",
                f"the default network, {default.name}, has no parameters. "
                f"Choose from: {', '.join(NETWORKS)}.",
            )
        return default.model_dump() | (base or {})

    def _named(self, part: str, name: Any) -> type[BaseModel]:
        catalogue = _CATALOGUES[part]
        if isinstance(name, str) and name in catalogue:
            return catalogue[name]
        path = self._path(f"{part}.name")
        if name is not None:
            raise ConfigError(path, f"there is no {part} {name!r}. {suggestion(name, catalogue)}")
        raise ConfigError(path, f"this key is required. Choose from: {', '.join(catalogue)}.")

    def _fields(self, part: str) -> dict[str, Any]:
        """The fields of every model that a section takes along the sweep."""
        if part in _FIXED:
            return dict(_FIXED[part].model_fields)
        if names := self.experiment.sweep.get(f"{part}.name"):
            models = [self._named(part, name) for name in names.expand(ends_only=True)]
        elif (base := self._base(part)) is not None:
            models = [self._named(part, base.get("name"))]
        else:
            models = []
        return {key: field for model in models for key, field in model.model_fields.items()}

    def _is_whole(self, name: str) -> bool:
        part, _, key = name.partition(".")
        field = self._fields(part).get(key) if part in _CATALOGUES | _FIXED else None
        return field is not None and int in (field.annotation, *get_args(field.annotation))


def check_options_are_used(inference: Inference, methods: set[Any], where: str) -> None:
    for key, users in USERS.items():
        if key in inference.model_fields_set and not methods & set(users):
            owners, chosen = " and ".join(users), " or ".join(sorted(methods))
            raise ConfigError(f"{where}.{key}", f"this is an option of {owners}, not of {chosen}")
    if methods == {"paper"} and {"p_sl", "fdr"} <= inference.model_fields_set:
        raise ConfigError(where, "give p_sl, for the test as published, or fdr, but not both")


def _spec(model: Any) -> Any:
    """Without the defaults, so that a parameter added to a model later changes no seed."""
    if model is None:
        return None
    named = {"name": model.name} if hasattr(model, "name") else {}
    return named | canonical(model.model_dump(mode="json", exclude_defaults=True))


def _is_users_parameter(name: str, known: list[str]) -> bool:
    return "system.parameters" in known and name.startswith("system.parameters.")


def _like(typed: str, name: str) -> str:
    """The part of a dotted name to hold against what was typed: `D` is nearest to `system.D`."""
    return name if "." in typed else name.partition(".")[2]
