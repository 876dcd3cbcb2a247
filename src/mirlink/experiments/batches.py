"""The jobs of a simulated experiment.

A job's files are named by a hash of its task. A data set that stays in the config therefore keeps
its files, whatever is added to the sweep or reordered in it.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from mirlink.experiments import costs
from mirlink.experiments.costs import Cost
from mirlink.experiments.messages import ConfigError
from mirlink.experiments.seeds import FILE_KEYS, digest
from mirlink.experiments.sources import hash_files, source_files, stamp
from mirlink.experiments.sweep import Spec, Sweep
from mirlink.systems.catalogue import NETWORKS, SYSTEMS

EXCERPT_SAMPLES = 5_000
# Beyond this many data sets, they share jobs: Snakemake plans about 500 jobs a second.
MOST_BATCHES = 500
# More batches than this fill the cores by themselves, and one thread each is the most efficient.
_FEW_BATCHES = 8

_METHOD_MODULES = {
    "paper": ("mirlink.inference.paper",),
    "paper at an fdr": ("mirlink.inference.paper", "mirlink.inference.dispatch"),
    "direct": ("mirlink.inference.direct", "mirlink.inference.dispatch"),
    "partial_correlation": ("mirlink.experiments.baselines",),
    "pcmci_plus": ("mirlink.experiments.baselines",),
}
# Imported only to choose among several, or to draw; what a job does use is named outright.
_CHOICES = (
    "mirlink.systems.catalogue",
    "mirlink.inference.drawing",
    *(module for modules in _METHOD_MODULES.values() for module in modules),
)


@dataclass(frozen=True)
class Job:
    """A task for a script, what it depends on besides its input files, and its cost."""

    task: str
    sources: list[str]
    cost: Cost


class Batches:
    """The data sets of a sweep, in batches that each get a series job and an inference job."""

    def __init__(self, sweep: Sweep, seed: int, tests: list[Spec]) -> None:
        self.sweep, self.seed, self.tests = sweep, seed, tests
        self.samples = sweep.samples()
        data_sets = list(sweep.data_sets())
        self.count, self._first = len(data_sets), data_sets[0]
        self._settings = {
            "seed": seed,
            "samples": self.samples,
            "tests": tests,
            "stop_after_perfect": sweep.experiment.stop_after_perfect,
        }
        by_hash = {digest(data_set): data_set for data_set in data_sets}
        size = sweep.experiment.batch or 2 ** ((self.count - 1) // MOST_BATCHES).bit_length()
        settings = digest(self._settings)
        self._batches = {
            digest(settings, hashes)[:12]: [by_hash[one] for one in hashes]
            for hashes in _split(sorted(by_hash), size)
        }
        self._networks: dict[str, list[Spec]] = {}
        self._network_of = {key: self._add_networks(batch) for key, batch in self._batches.items()}
        self.first_network, _ = self._add_networks([self._first])
        self._jobs: dict[tuple[str, str], Job] = {}

    @property
    def keys(self) -> list[str]:
        return list(self._batches)

    def network_key(self, key: str) -> str:
        """The network job that a batch needs. Batches with the same networks share one."""
        return self._network_of[key][0]

    def job(self, stage: str, key: str) -> Job:
        """The "network", "series", "inference" or "excerpt" job with this key."""
        if (stage, key) not in self._jobs:
            self._jobs[stage, key] = getattr(self, f"_{stage}_job")(key)
        return self._jobs[stage, key]

    def check_files(self) -> None:
        """Read the user's networks and try their functions, so that no job is started in vain."""
        tried: set[str] = set()
        for data_set in (one for batch in self._batches.values() for one in batch):
            system, network = data_set["system"], data_set["draw"]["network"] or {}
            if "file" not in system and "path" not in network:
                continue
            files = repr((system.get("file"), system.get("function"), network.get("path")))
            if files in tried:
                continue
            tried.add(files)
            part = "network"
            try:
                topology = _model(NETWORKS, network).build(0)
                if "file" in system:
                    part = "system"
                    _model(SYSTEMS, system).check(topology)
            except (ValueError, OSError) as error:
                raise ConfigError(f"{self.sweep.where}.{part}", str(error)) from None

    def _add_networks(self, batch: list[Spec]) -> tuple[str, list[int]]:
        hashes = [digest(data_set["draw"]) for data_set in batch]
        draws = dict(sorted(zip(hashes, (one["draw"] for one in batch), strict=True), key=_head))
        key = digest(self.seed, list(draws))[:12]
        self._networks[key] = list(draws.values())
        place = {one: index for index, one in enumerate(draws)}
        return key, [place[one] for one in hashes]

    def _network_job(self, key: str) -> Job:
        draws = self._networks[key]
        specs = [draw["network"] or draw["system"] for draw in draws]
        return Job(
            json.dumps({"seed": self.seed, "draws": draws}, sort_keys=True),
            _sources(specs),
            costs.network_cost([_nodes(draw) for draw in draws]),
        )

    def _series_job(self, key: str) -> Job:
        return self._simulation(self._batches[key], self._network_of[key][1], self.samples[-1])

    def _excerpt_job(self, _: str) -> Job:
        return self._simulation([self._first], [0], min(self.samples[-1], EXCERPT_SAMPLES))

    def _simulation(self, batch: list[Spec], networks: list[int], samples: int) -> Job:
        task = {"seed": self.seed, "samples": samples, "data_sets": batch, "networks": networks}
        each = [
            costs.series_cost(
                _defaults(one["system"]["name"]) | one["system"],
                _nodes(one["draw"]),
                samples * one["observation"].get("subsample", 1),
            )
            for one in batch
        ]
        sources = _sources([one["system"] for one in batch])
        return Job(json.dumps(task, sort_keys=True), sources, _total(each))

    def _inference_job(self, key: str) -> Job:
        batch = self._batches[key]
        task = self._settings | {"data_sets": batch, "networks": self._network_of[key][1]}
        nodes = [_nodes(one["draw"]) for one in batch]
        by_nodes = {n: costs.inference_cost(self.tests, n, self.samples) for n in set(nodes)}
        cost = _total([by_nodes[n] for n in nodes])
        if len(self._batches) <= _FEW_BATCHES:
            cost = cost._replace(threads=costs.threads_for(cost.seconds))
        return Job(json.dumps(task, sort_keys=True), self._inference_sources, cost)

    @cached_property
    def _inference_sources(self) -> list[str]:
        return [method_hash("mirlink.experiments.cells", self.tests)]


def method_hash(runner: str, tests: list[Spec]) -> str:
    """A hash of the module `runner` and of the methods of `tests`, but not of other methods."""
    methods = {
        "paper at an fdr" if test["method"] == "paper" and "fdr" in test else test["method"]
        for test in tests
    }
    return _code_hash(runner, *sorted({m for name in methods for m in _METHOD_MODULES[name]}))


def _split(hashes: list[str], size: int, bit: int = 0) -> Iterator[list[str]]:
    """Halve by one bit of the hash after another, so that a new data set alters just one batch."""
    if size == 1:
        yield from ([one] for one in hashes)
    elif len(hashes) > size:
        digit, mask = bit // 4, 8 >> bit % 4
        for half in (0, mask):
            yield from _split(
                [h for h in hashes if int(h[digit], 16) & mask == half], size, bit + 1
            )
    elif hashes:
        yield hashes


def _sources(specs: list[Spec]) -> list[str]:
    modules = {(SYSTEMS | NETWORKS)[name].__module__ for name in {spec["name"] for spec in specs}}
    files = {spec[key] for spec in specs for key in FILE_KEYS if key in spec}
    code = _code_hash("mirlink.experiments.simulation", *sorted(modules))
    return [code, *map(stamp, sorted(files))]


@cache
def _code_hash(*modules: str) -> str:
    return hash_files(source_files(modules, skip=_CHOICES))


@cache
def _defaults(system: str) -> Spec:
    return {key: field.default for key, field in SYSTEMS[system].model_fields.items()}


def _nodes(draw: Spec) -> int:
    spec = draw["network"] or draw["system"]
    return spec.get("nodes") or _counted_nodes(json.dumps(spec))


@cache
def _counted_nodes(text: str) -> int:
    model = _model(SYSTEMS | NETWORKS, json.loads(text))
    if hasattr(model, "nodes"):
        return model.nodes
    return (model.topology() if hasattr(model, "topology") else model.build(0)).nodes


def _model(catalogue: Any, spec: Spec) -> Any:
    return catalogue[spec["name"]].model_validate(spec)


def _total(each: list[Cost]) -> Cost:
    return Cost(sum(cost.seconds for cost in each), max(cost.mem_mb for cost in each))


def _head(pair: tuple[str, Spec]) -> str:
    return pair[0]
