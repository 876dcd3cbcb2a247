"""Where the Snakemake workflow lies: inside the package, or around it in a checkout."""

from pathlib import Path

__all__ = ["ROOT", "SNAKEFILE"]

_PACKAGE = Path(__file__).resolve().parent

ROOT = _PACKAGE / "_workflow" if (_PACKAGE / "_workflow").is_dir() else _PACKAGE.parents[1]
SNAKEFILE = ROOT / "Snakefile"
