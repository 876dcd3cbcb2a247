import tomllib
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

CHECKOUT = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]


def pins(lines):
    """Each package's version; anything but `name==version` fails."""
    versions = {}
    for requirement in (Requirement(line) for line in lines if not line.startswith("#")):
        (specifier,) = requirement.specifier
        assert specifier.operator == "=="
        versions[canonicalize_name(requirement.name)] = specifier.version
    return versions


def pip_pins():
    return pins((CHECKOUT / "envs" / "requirements.txt").read_text().splitlines())


def test_pins_satisfy_every_declared_dependency():
    pinned = pip_pins()
    for needed in map(Requirement, PROJECT["dependencies"] + EXTRAS["slurm"] + EXTRAS["dev"]):
        assert pinned[canonicalize_name(needed.name)] in needed.specifier, needed


def test_conda_has_the_direct_dependencies_at_the_same_versions():
    environment = yaml.safe_load((CHECKOUT / "envs" / "environment.yaml").read_text())
    direct = map(Requirement, PROJECT["dependencies"] + EXTRAS["slurm"])
    names = [canonicalize_name(requirement.name) for requirement in direct]
    assert pins(environment["dependencies"][-1]["pip"]) == {
        name: pip_pins()[name] for name in names
    }
