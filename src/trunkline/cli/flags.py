"""Turns options into flags: a parameter whose type is a group of options stands for its fields.

`Annotated[Group, "one", "other"]` stands for those of its options alone.
"""

import functools
import inspect
from collections.abc import Callable
from dataclasses import MISSING, is_dataclass
from inspect import Parameter
from typing import Annotated, Any, get_args

import typer

from trunkline.options.option import Option, flag_of, options_of, picked


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """The command with the flat signature that Typer reads."""
    groups, flat = {}, list[Parameter]()
    for name, parameter in inspect.signature(command).parameters.items():
        group, *chosen = get_args(parameter.annotation) or [parameter.annotation]
        if isinstance(group, type) and is_dataclass(group):
            declared = options_of(group)
            groups[name] = group, chosen or list(declared)
            flat += [_parameter(keyword, declared[keyword]) for keyword in groups[name][1]]
        else:
            flat.append(parameter.replace(kind=Parameter.KEYWORD_ONLY))

    @functools.wraps(command)
    def flattened(**values: Any) -> None:
        for name, (group, keywords) in groups.items():
            own = {keyword: values.pop(keyword) for keyword in keywords}
            values[name] = picked(group, {k: v for k, v in own.items() if v not in (None, [])})
        command(**values)

    flattened.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    flattened.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return flattened


def _parameter(keyword: str, option: Option) -> Parameter:
    flags = (flag_of(keyword),) if option.flags is None else option.flags
    declare: Any = typer.Option if flags else typer.Argument
    kind: Any = list[option.kind] if option.repeats else option.kind  # type: ignore[name-defined]
    annotation = Annotated[kind, declare(*flags, metavar=option.metavar, help=option.help)]
    default = Parameter.empty if option.default is MISSING else option.default
    default = None if option.repeats else default
    return Parameter(keyword, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
