"""The config's JSON schema, for editors.

Regenerate it in the pinned environment, since an older Pydantic leaves references dangling:
python -m mirlink.experiments.config.schema > workflow/schemas/config.schema.json
"""

import json
from collections.abc import Mapping
from itertools import chain
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from mirlink.experiments.config.inference import INFERENCE
from mirlink.experiments.config.models import Config, Experiment
from mirlink.experiments.config.section import dotted_fields
from mirlink.systems.catalogue import NETWORKS, SYSTEMS
from mirlink.systems.observation import Observation


class _WithoutTitles(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def config_schema() -> dict[str, Any]:
    """The models' own schemas, joined where the config holds them as plain mappings."""
    sections: dict[str, list[type[BaseModel]]] = {
        "system": list(SYSTEMS.values()),
        "network": list(NETWORKS.values()),
        "observation": [Observation],
        "inference": [INFERENCE],
    }
    models: list[type[BaseModel]] = [Config, Experiment, *chain(*sections.values())]
    _, schema = models_json_schema(
        [(model, "validation") for model in models], schema_generator=_WithoutTitles
    )
    definitions = schema["$defs"]
    for definition in definitions.values():
        # A sweep or an earlier config file may supply any key.
        definition.pop("required", None)
    root, keys = definitions.pop("Config"), definitions["Experiment"]["properties"]
    root["properties"]["experiments"]["additionalProperties"] = _reference(Experiment)
    for part, choice in {
        "system": _by_name(SYSTEMS),
        "network": _by_name(NETWORKS),
        "observation": _reference(Observation),
        "inference": _reference(INFERENCE),
    }.items():
        keys[part] = {"description": keys[part]["description"], **choice}

    definitions["Values"] = keys["sweep"]["additionalProperties"]
    values = {"$ref": "#/$defs/Values"}
    keys["samples"] = {"description": keys["samples"]["description"], **values}
    keys["sweep"] |= {
        "properties": {
            f"{part}.{key}": values
            for part, group in sections.items()
            for model in group
            for key in dotted_fields(model)
        },
        "patternProperties": {r"^system\.parameters\.": values},
        "additionalProperties": False,
    }
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return dialect | root | {"$defs": definitions}


def _by_name(catalogue: Mapping[str, type[BaseModel]]) -> dict[str, Any]:
    """Once the name is typed, an editor offers and checks that model's keys."""
    names = {"enum": list(catalogue)}
    cases = [
        {"if": {"properties": {"name": {"const": name}}, "required": ["name"]}, "then": reference}
        for name, reference in zip(catalogue, map(_reference, catalogue.values()), strict=True)
    ]
    return {"anyOf": [{"type": "object", "properties": {"name": names}, "allOf": cases}, names]}


def _reference(model: type[BaseModel]) -> dict[str, str]:
    return {"$ref": f"#/$defs/{model.__name__}"}


def schema_text() -> str:
    return json.dumps(config_schema(), indent=2) + "\n"


if __name__ == "__main__":
    print(schema_text(), end="")
