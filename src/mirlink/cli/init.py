"""`mirlink init`: lay out a folder for the user's own experiments."""

import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

from mirlink.cli.reproduce import PROJECT_CONFIG, SLURM_PROFILE
from mirlink.workflow import ROOT

_SCHEMA = "config.schema.json"
_SCHEMA_COMMENT = "# yaml-language-server: $schema="

_STARTER = f"""\
{_SCHEMA_COMMENT}{_SCHEMA}
# Run this file from its folder with:  mirlink reproduce
# Scores, figures and report.html go to results/. After an edit, only what changed is computed.
# config-reference.md describes every key, and examples/ has more to copy from.

seed: 1

# The experiments to run. The paper's, such as circle_maps or lorenz, can be named here too.
run: [my_sweep]

experiments:
  my_sweep:
    # What is simulated, and on which network. Parameters left out keep the paper's values.
    system: {{name: kuramoto, K: 4}}
    network: {{name: watts_strogatz, nodes: 16, neighbours: 4, rewiring: 0.1}}

    # How the links are inferred: the paper's method at two levels, or {{method: direct}}.
    inference: {{method: paper, p_sl: [0.1, 0.01]}}

    # Lengths of the series: a plain list, or first, last and count on a log scale.
    samples: {{log: [250, 8000, 6]}}

    # Any parameters, by dotted name; every combination is run.
    sweep:
      system.D: {{linear: [0.05, 0.2, 4]}}

    # Independent data sets for each combination.
    replicates: 1
"""


def init(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to lay out.")],
) -> None:
    """Lay out a config to edit, with its schema, examples and a SLURM profile."""
    if directory.exists() and not directory.is_dir():
        raise NotADirectoryError(f"{directory} is a file; init needs a folder")
    config = directory / PROJECT_CONFIG
    if os.path.lexists(config):
        raise FileExistsError(f"{config} exists already; edit it, or choose another folder")

    for name, text in _project_files().items():
        path = directory / name
        if os.path.lexists(path):
            typer.echo(f"Kept the existing {path}")
            continue
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    typer.echo(f"Edit {config}, then run:\n  mirlink reproduce -d {shlex.quote(str(directory))}")


def _project_files() -> dict[Path, str]:
    sources = {
        Path(_SCHEMA): ROOT / "workflow" / "schemas" / _SCHEMA,
        Path("config-reference.md"): ROOT / "config" / "README.md",
        SLURM_PROFILE / "config.yaml": ROOT / SLURM_PROFILE / "config.yaml",
    }
    for example in sorted((ROOT / "config" / "examples").iterdir()):
        if example.is_file():
            sources[Path("examples", example.name)] = example
    files = {name: _relink(source.read_text(encoding="utf-8")) for name, source in sources.items()}
    # Last, so that an init that failed part-way can simply be repeated.
    return {**files, PROJECT_CONFIG: _STARTER}


def _relink(text: str) -> str:
    """Point an example's first line at the schema's place in the project."""
    if not text.startswith(_SCHEMA_COMMENT):
        return text
    _, body = text.split("\n", 1)
    return f"{_SCHEMA_COMMENT}../{_SCHEMA}\n{body}"
