"""A checked config, and the jobs that follow from it."""

import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from importlib.util import find_spec
from math import ceil
from pathlib import Path
from typing import Any

from mirlink.experiments.batches import Batches, Job
from mirlink.experiments.config import Config, Experiment
from mirlink.experiments.costs import Cost
from mirlink.experiments.layers import combine
from mirlink.experiments.messages import ConfigError, parse, suggestion
from mirlink.experiments.subjects import Subjects, single_test
from mirlink.experiments.sweep import Sweep

NAME_PATTERN = r"[A-Za-z0-9_][A-Za-z0-9_-]*"
# Folders of results/ that belong to no experiment.
RESERVED_NAMES = ("figures", "logs", "compare", "shared-surrogates")


class Plan:
    """Raises ConfigError for any mistake that can be seen without running a job.

    Args:
        layers: Configs, the later over the earlier.
        folders: Where to look, after the working directory, for the files that they name.
    """

    def __init__(
        self, layers: Iterable[Mapping[str, Any]], folders: Sequence[str | Path] = ()
    ) -> None:
        self._written = combine(layers)
        self._folders = list(dict.fromkeys(Path(f).resolve() for f in (Path.cwd(), *folders)))
        self._batches: dict[str, Batches] = {}
        self._subjects: dict[str, Subjects] = {}
        self._located: dict[str, str] = {}
        self.config = parse(Config, self._written, "")
        self.experiments = {
            name: self._experiment(name, entry) for name, entry in self.config.experiments.items()
        }
        self.run = self._known("run", self.config.run)
        self.compare = self._known("compare", self.config.compare)
        if not self.run:
            raise ConfigError("run", "name at least one experiment")
        self.recorded = [name for name in self.run if self.experiments[name].recordings]
        self.simulated = [name for name in self.run if name not in self.recorded]

    def check(self) -> None:
        """Expand every experiment of the run, and try the user's files."""
        for name in self.simulated:
            self._sweep(name).check_size(self.config.max_cells)
        for name in self.simulated:
            self.batches(name).check_files()
        for name in self.recorded:
            self.subjects(name)

    def batches(self, name: str) -> Batches:
        if name not in self._batches:
            sweep = self._sweep(name)
            sweep.check_size(self.config.max_cells)
            tests = sweep.tests()
            if any(t["method"] == "pcmci_plus" for t in tests) and not find_spec("tigramite"):
                tests = [test for test in tests if test["method"] != "pcmci_plus"]
                absent = "pcmci_plus needs Tigramite, which is not installed"
                if not tests:
                    raise ConfigError(f"{sweep.where}.inference.method", absent)
                print(f"{name}: {absent}; running the other methods.", file=sys.stderr)
            self._batches[name] = Batches(sweep, self.config.seed, tests)
        return self._batches[name]

    def table_job(self, key: str) -> Job:
        """The job of shared surrogates with this key, from any experiment that uses it."""
        for name in dict.fromkeys([*self._batches, *self.run, *self.experiments]):
            if self.experiments[name].share_surrogates and key in self.batches(name).tables:
                return self.batches(name).job("table", key)
        raise ConfigError("experiments", f"none of them uses the shared surrogates {key}")

    def threads(self, cost: Cost, cores: int) -> int:
        """The threads for a job on one machine: no more than its share of the run's work.

        Threads lose some time to each other, so they pay only where cores would stand idle.
        """
        if cost.threads == 1:
            return 1
        whole = sum(self.batches(name).seconds for name in self.simulated)
        return min(cost.threads, ceil(cores * cost.seconds / max(whole, cost.seconds)))

    def subjects(self, name: str) -> Subjects:
        if name not in self._subjects:
            self._subjects[name] = Subjects(
                f"experiments.{name}", self.experiments[name], self.config.seed, self._folders
            )
        return self._subjects[name]

    def describe(self, name: str) -> dict[str, Any]:
        """An experiment with every default filled in. Swept parameters have their first value."""
        experiment = self.experiments[name]
        common = {"name": name, "title": experiment.title, "figures": experiment.figures}
        if experiment.recordings:
            subjects = self.subjects(name)
            return common | {
                "subjects": list(subjects.files),
                "inference": subjects.test,
                "consensus": experiment.consensus,
            }
        sweep = self._sweep(name)
        system, inference = sweep.first("system"), sweep.first("inference")
        network = system.default_network() and (sweep.first("network") or system.default_network())
        levels = next((test["p_sl"] for test in inference.tests() if "p_sl" in test), None)
        return common | {
            "system": system.model_dump(mode="json"),
            "network": network and network.model_dump(mode="json"),
            "observation": sweep.first("observation").model_dump(mode="json"),
            "inference": inference.model_dump(mode="json") | {"p_sl": levels},
            "axes": sweep.axes(),
            "samples": sweep.samples(),
            "replicates": experiment.replicates,
            "stop_after_perfect": experiment.stop_after_perfect,
            "redraw": experiment.redraw,
        }

    def as_config(self, names: Sequence[str]) -> dict[str, Any]:
        """A config that stands alone and repeats these experiments."""
        return self.config.model_dump(include={"version", "seed", "max_cells"}) | {
            "run": list(names),
            "experiments": {name: self._written["experiments"][name] for name in names},
        }

    def _experiment(self, name: str, entry: Any) -> Experiment:
        where = f"experiments.{name}"
        if not re.fullmatch(NAME_PATTERN, name):
            raise ConfigError(where, "a name becomes a folder: use letters, digits, _ and -")
        if name.lower() in RESERVED_NAMES:
            raise ConfigError(where, f"results/{name} is taken; choose another name")
        experiment = parse(Experiment, entry, where)
        if experiment.recordings:
            single_test(where, experiment)
        else:
            Sweep(where, experiment, self._locate).check_keys()
        return experiment

    def _known(self, key: str, names: list[str]) -> list[str]:
        for name in names:
            if name not in self.experiments:
                hint = suggestion(name, self.experiments)
                raise ConfigError(key, f"there is no experiment '{name}'. {hint}")
        return list(dict.fromkeys(names))

    def _sweep(self, name: str) -> Sweep:
        return Sweep(f"experiments.{name}", self.experiments[name], self._locate)

    def _locate(self, typed: str, key: str) -> str:
        """As typed if it is in the working directory, so that the directory can be moved."""
        if typed not in self._located:
            paths = [folder / Path(typed).expanduser() for folder in self._folders]
            path = next(filter(Path.is_file, paths), None)
            if path is None:
                places = " or ".join(dict.fromkeys(map(str, paths)))
                raise ConfigError(key, f"there is no file {places}")
            self._located[typed] = typed if Path(typed).is_file() else str(path)
        return self._located[typed]
