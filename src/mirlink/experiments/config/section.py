"""What the config's sections have in common."""

from typing import Any, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict
from pydantic.fields import FieldInfo


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def written_as(forms: Any) -> BeforeValidator:
    """Tells the schema of the short forms that a model takes."""
    return BeforeValidator(lambda given: given, json_schema_input_type=forms)


def model_in(annotation: Any) -> type[BaseModel] | None:
    """The model that a field holds, if any."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(model_in, get_args(annotation))), None)


def dotted_fields(model: type[BaseModel]) -> dict[str, FieldInfo]:
    """The model's fields, and those of the models in it by names such as "cycle.period"."""
    fields = dict(model.model_fields)
    for name, field in model.model_fields.items():
        if inner := model_in(field.annotation):
            fields |= {f"{name}.{key}": value for key, value in inner.model_fields.items()}
    return fields
