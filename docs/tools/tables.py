"""Write the manual's tables of options from the code.

python docs/tools/tables.py [PAGE ...]

A table stands between the lines `<!-- table: NAME -->` and `<!-- end of table -->`.
"""

import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from mirlink.core.columns import EDGE_COLUMNS
from mirlink.io.options import ReadOptions
from mirlink.methods.catalogue import METHODS, OPTIONS, methods_taking
from mirlink.systems.catalogue import NETWORKS, SYSTEMS
from mirlink.systems.networks import GeneratedNetwork
from mirlink.systems.observation import EFFECTS

DOCS = Path(__file__).resolve().parents[1]
PAGES = [*sorted(DOCS.rglob("*.md")), DOCS.parent / "config" / "README.md"]
MARKED = re.compile(r"(<!-- table: (?P<name>.+?) -->\n).*?(<!-- end of table -->)", re.DOTALL)

Rows = Iterator[Sequence[str]]


def methods() -> Rows:
    yield "Method", "What it does"
    for name, method in METHODS.items():
        needs = f" It needs the extra `{method.extra}`." if method.extra else ""
        yield f"`{name}`", method.summary + needs


def inference_options() -> Rows:
    yield "Keyword and config key", "Flag", "Methods", "Meaning"
    for name, option in OPTIONS.items():
        takers = methods_taking(name)
        yield (
            f"`{name}`",
            f"`{f'{option.flag} {option.placeholder}'.strip()}`",
            "all" if len(takers) == len(METHODS) else ", ".join(takers),
            option.description + _choices(option.kind, option.description),
        )


def edge_columns() -> Rows:
    yield "Column", "Meaning"
    yield from ((f"`{name}`", meaning) for name, meaning in EDGE_COLUMNS.items())


def reading_options() -> Rows:
    from typer.main import get_command

    from mirlink.cli.app import build_app

    command: Any = get_command(build_app(["inspect"]))
    flags = {parameter.name: parameter for parameter in command.commands["inspect"].params}
    yield "Keyword and config key", "Flag", "Meaning"
    for name, field in ReadOptions.model_fields.items():
        spellings = [*flags[name].opts, *flags[name].secondary_opts]
        spellings[0] = f"{spellings[0]} {flags[name].metavar or ''}".strip()
        yield f"`{name}`", ", ".join(f"`{flag}`" for flag in spellings), str(field.description)


def parameters(model: type[BaseModel]) -> Rows:
    yield "Parameter", "Default", "Meaning"
    yield from _field_rows(model.model_fields)


def added_parameters(name: str, base: str) -> Rows:
    """Those that the system has beyond another's."""
    yield "Parameter", "Default", "Meaning"
    fields, shared = SYSTEMS[name].model_fields, SYSTEMS[base].model_fields
    yield from _field_rows({key: field for key, field in fields.items() if key not in shared})


def networks() -> Rows:
    yield "Network", "Parameter", "Default", "Meaning"
    shared = {name: f for name, f in GeneratedNetwork.model_fields.items() if name != "name"}
    for name, model in NETWORKS.items():
        inherited = shared if issubclass(model, GeneratedNetwork) else {}
        own = {key: field for key, field in model.model_fields.items() if key not in inherited}
        yield from _section(f"`{name}`", _summary(model), own)
    yield from _section("all but `file` and `empty`", "What the links are like.", shared)


def observation_effects() -> Rows:
    yield "Effect", "Parameter", "Default", "Meaning"
    for name, effect in EFFECTS.items():
        if value := effect.model_fields.get("value"):
            yield f"**`{name}`**", "", _default(value), _meaning(name, value)
        else:
            needs = f" It needs `{effect.needs}`." if effect.needs else ""
            yield from _section(f"`{name}`", _summary(effect) + needs, effect.model_fields)


TABLES: dict[str, Callable[[], Rows]] = {
    "methods": methods,
    "inference options": inference_options,
    "edge columns": edge_columns,
    "reading options": reading_options,
    "networks": networks,
    "observation effects": observation_effects,
    **{f"system {name}": partial(parameters, model) for name, model in SYSTEMS.items()},
    "system custom_ode": partial(added_parameters, "custom_ode", "custom_map"),
    "system custom_sde": partial(added_parameters, "custom_sde", "custom_map"),
}


def filled(page: str) -> str:
    """The page with each of its tables as the code gives it today."""
    return MARKED.sub(lambda m: f"{m[1]}\n{_markdown(TABLES[m['name']]())}\n{m[3]}", page)


def _markdown(rows: Iterable[Sequence[str]]) -> str:
    header, *body = ([cell.replace("|", r"\|") for cell in row] for row in rows)
    rule = "|---" * len(header) + "|"
    first, *rest = (f"| {' | '.join(row)} |" for row in (header, *body))
    return "\n".join([first, rule, *rest]) + "\n"


def _section(title: str, summary: str, fields: Mapping[str, FieldInfo]) -> Rows:
    yield f"**{title}**", "", "", summary
    yield from (("", *row) for row in _field_rows(fields))


def _field_rows(fields: Mapping[str, FieldInfo]) -> Rows:
    for name, field in fields.items():
        if name != "name":
            yield f"`{name}`", _default(field), _meaning(name, field)


def _summary(model: type) -> str:
    return " ".join((model.__doc__ or "").split("\n\n")[0].split())


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if value in (None, (), {}):
        return ""
    if isinstance(value, str):
        return f"`{value}`"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return f"{value:,}" if isinstance(value, int) else f"{value:g}"
    written = json.dumps(value)
    return f"`{written}`" if len(written) <= 30 else "see the text"


def _meaning(name: str, field: FieldInfo) -> str:
    if not field.description:
        raise ValueError(f"the field {name!r} needs a description for the manual")
    return field.description + _choices(field.annotation, field.description)


def _choices(kind: Any, description: str) -> str:
    """A sentence with the words that an option takes, unless its description has them all."""
    words = list(_literals(kind))
    if all(word in description for word in words):
        return ""
    return f" Values: {', '.join(f'`{word}`' for word in words)}."


def _literals(kind: Any) -> Iterator[str]:
    if get_origin(kind) is Literal:
        yield from map(str, get_args(kind))
    else:
        for part in get_args(kind):
            yield from _literals(part)


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:] or PAGES):
        path.write_text(filled(path.read_text(encoding="utf-8")), encoding="utf-8")
