"""Imports point one way."""

import ast
from pathlib import Path

import pytest

import mirlink

SOURCE = Path(mirlink.__file__).parent
MAY_IMPORT = {
    "information": set(),
    "inference": {"information"},
    "systems": set(),
    "recordings": set(),
}


def imported_modules(package):
    for path in (SOURCE / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{path} has a relative import"
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize(
    "package", sorted(path.parent.name for path in SOURCE.glob("*/__init__.py"))
)
def test_imports_point_one_way(package):
    modules = set(imported_modules(package))
    ours = {module.split(".")[1] for module in modules if module.startswith("mirlink.")} - {package}
    assert ours <= MAY_IMPORT.get(package, ours - {"cli"})
    if package != "cli":
        assert not any(module.startswith("snakemake") for module in modules)
