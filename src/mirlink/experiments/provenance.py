"""What a result was computed with."""

import platform
import sys
from importlib import metadata

import mirlink

_PACKAGES = (
    "numpy",
    "scipy",
    "numba",
    "networkx",
    "sdeint",
    "pandas",
    "pydantic",
    "matplotlib",
    "snakemake",
    "tigramite",
)


def versions() -> dict[str, str]:
    """The versions of Python, mirlink and the installed packages that results depend on."""
    found = {"python": platform.python_version(), "mirlink": mirlink.__version__}
    for package in _PACKAGES:
        try:
            loaded = getattr(sys.modules.get(package), "__version__", None)
            found[package] = loaded or metadata.version(package)
        except metadata.PackageNotFoundError:
            continue
    return found
