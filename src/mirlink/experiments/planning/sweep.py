"""From an experiment to its data sets, and the settings of the methods to run on each."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import islice, product
from typing import Any, get_args

from pydantic import BaseModel

from mirlink.experiments.config.inference import INFERENCE
from mirlink.experiments.config.messages import ConfigError, parse, suggestion
from mirlink.experiments.config.models import SECTIONS, Experiment
from mirlink.experiments.config.section import dotted_fields
from mirlink.experiments.planning.data_sets import (
    FILE_KEYS,
    DataSet,
    chosen,
    method_settings,
    parameters_of,
)
from mirlink.experiments.stages.tasks import Choice, MethodSettings, Parameters
from mirlink.systems.catalogue import NETWORKS, SYSTEMS
from mirlink.systems.observation import Observation

_CATALOGUES: dict[str, Mapping[str, type[BaseModel]]] = {"system": SYSTEMS, "network": NETWORKS}
_FIXED: dict[str, type[BaseModel]] = {"observation": Observation, "inference": INFERENCE}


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
        tests = sum(len(one.p_sl) or 1 for one in method_settings(self.first("inference")))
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
        names = [f"{part}.{key}" for part in SECTIONS for key in self._fields(part)]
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

    def axes(self, prefix: str = "", *, sample: bool = False) -> dict[str, list[Any]]:
        return {
            name: values.expand(whole=self._is_whole(name), ends_only=sample)
            for name, values in self.experiment.sweep.items()
            if name.startswith(prefix)
        }

    def samples(self) -> list[int]:
        assert self.experiment.samples is not None
        return sorted(self.experiment.samples.expand(whole=True))

    def settings(self) -> list[MethodSettings]:
        """Each method, at each combination of the swept inference options."""
        combinations = list(self._combinations("inference"))
        methods = {method for _, inference in combinations for method in inference.method}
        combinations[0][1].check_options_are_used(methods, f"{self.where}.inference")
        for _, inference in combinations:
            for key in inference.files():
                problem = "a file is for recordings; with a system, list the nodes by name"
                raise ConfigError(self._path(f"inference.{key}"), problem)
            if inference.resamples:
                problem = "this is for recordings; with a system, replicates show what is stable"
                raise ConfigError(self._path("inference.resamples"), problem)
        lag = max(inference.max_lag or 0 for _, inference in combinations)
        if lag >= (fewest := self.samples()[0]):
            raise ConfigError(
                self._path("inference.max_lag"),
                f"should be less than the smallest sample size, {fewest}; got {lag}",
            )
        return [one for swept, each in combinations for one in method_settings(each, swept)]

    def data_sets(self, *, sample: bool = False) -> Iterator[DataSet]:
        observations = [
            (s, parameters_of(m)) for s, m in self._combinations("observation", sample=sample)
        ]
        by_system: dict[str, tuple[Choice | None, list[tuple[Parameters, Choice | None]]]] = {}
        for swept_system, model in self._combinations("system", sample=sample):
            system = chosen(model)
            if model.name not in by_system:
                own = model.default_network()
                amended = self._combinations("network", own, sample=sample)
                by_system[model.name] = (
                    own and chosen(own),
                    [(s, m and chosen(m)) for s, m in amended],
                )
            default, networks = by_system[model.name]
            if default is None and networks[0][1] and "system.name" not in swept_system:
                raise ConfigError(
                    f"{self.where}.network", f"{model.name} has its own network; remove this key"
                )
            for (swept_network, network), (swept_observation, observation), replicate in product(
                networks, observations, range(1 if sample else self.experiment.replicates)
            ):
                swept = swept_system | swept_network | swept_observation
                yield DataSet(
                    system=system,
                    network=default and (network or default),
                    observation=observation,
                    replicate=replicate,
                    redraw={name: swept[name] for name in self.experiment.redraw},
                    swept=swept,
                )

    def _combinations(
        self, part: str, default: BaseModel | None = None, *, sample: bool = False
    ) -> Iterator[tuple[Parameters, Any]]:
        """The swept values and the checked model, for each combination within one section."""
        axes = self.axes(f"{part}.", sample=sample)
        base = self._base(part, default)
        if base is None:
            yield {}, None
            return
        # Where the name is swept, each model takes those of the keys that it knows.
        optional = self._fields(part) if f"{part}.name" in axes else {}
        for values in islice(product(*axes.values()), 1 if sample else None):
            swept, data = dict(zip(axes, values, strict=True)), dict(base)
            for name, value in swept.items():
                key, _, inner = name.partition(".")[2].partition(".")
                others = data[key] if isinstance(data.get(key), dict) else {}
                data[key] = others | {inner: value} if inner else value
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

    def _base(self, part: str, default: BaseModel | None = None) -> Parameters | None:
        """A section as written. A network without a name amends `default`, if that has its keys."""
        base = getattr(self.experiment, part)
        if part in _FIXED or f"{part}.name" in self.experiment.sweep or "name" in (base or {}):
            return base or {}
        if part == "system":
            return base
        swept = (name.partition(".") for name in self.experiment.sweep)
        if not (keys := {*(base or ()), *(key for section, _, key in swept if section == part)}):
            return None
        if not (defaults := [*filter(None, [default]), *self._default_networks()]):
            raise ConfigError(f"{self.where}.network", "this system has its own network")
        fitting = min(defaults, key=lambda one: len(keys - type(one).model_fields.keys()))
        return fitting.model_dump() | (base or {})

    def _default_networks(self) -> Iterator[BaseModel]:
        systems: list[Any] = self._models("system")
        return filter(None, (system.model_construct().default_network() for system in systems))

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
            return dotted_fields(_FIXED[part])
        return {key: field for one in self._models(part) for key, field in one.model_fields.items()}

    def _models(self, part: str) -> list[type[BaseModel]]:
        if names := self.experiment.sweep.get(f"{part}.name"):
            return [self._named(part, name) for name in names.expand(ends_only=True)]
        if (base := self._base(part)) is None:
            return []
        if part == "network" and "name" not in (self.experiment.network or {}):
            return [type(default) for default in self._default_networks()]
        return [self._named(part, base.get("name"))]

    def _is_whole(self, name: str) -> bool:
        part, _, key = name.partition(".")
        field = self._fields(part).get(key) if part in SECTIONS else None
        return field is not None and _holds_int(field.annotation)


def _holds_int(annotation: Any) -> bool:
    return annotation is int or any(map(_holds_int, get_args(annotation)))


def _is_users_parameter(name: str, known: list[str]) -> bool:
    return "system.parameters" in known and name.startswith("system.parameters.")


def _like(typed: str, name: str) -> str:
    """The part of a dotted name to hold against what was typed: `D` is nearest to `system.D`."""
    return name if "." in typed else name.partition(".")[2]
