"""What the commands share in declaring their flags."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any

import typer

Command = Callable[..., None]


def flag(names: str, metavar: str | None, help_: str) -> Any:
    return typer.Option(*names.split(), metavar=metavar, help=help_)


def with_parameters(
    run: Command, command: Command, replaced: str, added: Iterable[inspect.Parameter]
) -> Command:
    """`run`, looking to Typer like `command` with one parameter replaced by several."""
    own = inspect.signature(command, eval_str=True).parameters.values()
    parameters = [*(p.replace(kind=p.KEYWORD_ONLY) for p in own if p.name != replaced), *added]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run
