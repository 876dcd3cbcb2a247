"""The files of an experiment on recordings, and the job for each."""

import glob
import json
import os
import re
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile
from pathlib import Path

from mirlink.experiments import costs
from mirlink.experiments.batches import Job, method_hash
from mirlink.experiments.config import Experiment, Inference
from mirlink.experiments.messages import ConfigError, parse
from mirlink.experiments.seeds import derive_seed
from mirlink.experiments.sources import stamp
from mirlink.experiments.sweep import Spec, check_options_are_used
from mirlink.workflow import ROOT


def single_test(where: str, experiment: Experiment) -> Spec:
    """The one method, at one level, that gives each subject's network."""
    where = f"{where}.inference"
    inference = parse(Inference, experiment.inference, where)
    check_options_are_used(inference, set(inference.method), where)
    test, *others = inference.tests()
    if others or test["method"] not in ("paper", "direct"):
        raise ConfigError(f"{where}.method", "recordings take one method: direct or paper")
    if "p_sl" in test:
        test["p_sl"], *others = test["p_sl"]
        if others:
            raise ConfigError(f"{where}.p_sl", "recordings take one level")
    return test


class Subjects:
    """A subject is one file, named by its path below the fixed part of the glob."""

    def __init__(
        self, where: str, experiment: Experiment, seed: int, folders: Sequence[Path]
    ) -> None:
        assert experiment.recordings is not None
        self.seed, self.test = seed, single_test(where, experiment)
        self._reading = experiment.recordings.model_dump(
            mode="json", exclude={"path"}, exclude_defaults=True
        )
        found: dict[Path, Path] = {}
        for pattern in experiment.recordings.path:
            found |= _matches(pattern, folders, f"{where}.recordings.path")
        for path in found:
            if re.search(r"\{.*\}|<\w+>", str(path)):
                problem = f"Snakemake takes the brackets in {path} for a placeholder; rename it"
                raise ConfigError(f"{where}.recordings.path", problem)
        self.files = _named(found, f"{where}.recordings.path")

    def job(self, subject: str) -> Job:
        path = self.files[subject]
        task = {
            "subject": subject,
            # Subjects must not share surrogates, or their false links would coincide.
            "seed": derive_seed(self.seed, "subject", subject),
            "reading": self._reading,
            "test": self.test,
        }
        sources = [method_hash("mirlink.experiments.study", [self.test]), stamp(path)]
        cost = costs.recording_cost(path.stat().st_size)
        return Job(json.dumps(task, sort_keys=True), sources, cost)


def _matches(pattern: str, folders: Sequence[Path], where: str) -> dict[Path, Path]:
    """Each file's absolute path and its short one, from the first folder with any match."""
    typed = Path(pattern).expanduser()
    fixed = Path(*takewhile(lambda part: not re.search(r"[*?[]", part), typed.parent.parts))
    for folder in folders:
        if (folder / typed).is_file():
            return {Path(os.path.normpath(folder / typed)): Path(typed.name)}
        names = glob.glob(str(typed), root_dir=folder, recursive=True)  # noqa: PTH207
        if files := sorted(Path(name) for name in names if (folder / name).is_file()):
            return {Path(os.path.normpath(folder / f)): f.relative_to(fixed) for f in files}
    # The example subjects, for a quick.yaml that was copied elsewhere or handed to a module.
    if (shipped := ROOT / "config" / typed).is_file():
        return {shipped: Path(typed.name)}
    raise ConfigError(where, f"no file matches '{pattern}' in {' or '.join(map(str, folders))}")


def _named(found: dict[Path, Path], where: str) -> dict[str, Path]:
    """Names without the suffix; where two would be equal, with the folder and then the suffix."""
    spellings = {
        path: [_safe(stem), _safe(path.parent.name / stem), _safe(path.parent.name / short)]
        for path, short in found.items()
        for stem in [Path(str(short).removesuffix(".gz")).with_suffix("")]
    }
    uses = Counter(name.lower() for names in spellings.values() for name in set(names))
    named = {}
    for path, names in spellings.items():
        name = next((name for name in names if uses[name.lower()] == 1), None)
        if name is None:
            raise ConfigError(where, f"{path} and another file would both be subject '{names[-1]}'")
        named[name] = path
    return dict(sorted(named.items()))


def _safe(path: Path) -> str:
    return re.sub(r"[^\w.-]+", "_", str(path)).lstrip(".") or "_"
