"""What an option is. Flags, batch columns and the checks on keywords all follow from it.

A group of options is a dataclass, whose fields' names are the keywords. This package loads no
NumPy, so that `--help` is instant.
"""

from collections.abc import Callable, Mapping
from dataclasses import field, fields
from typing import Any, NamedTuple, TypeVar

Check = Callable[[str, Any], Any]
"""From a keyword and its value to the value in plain form, or else an `InputError`."""
_Group = TypeVar("_Group")


class Option(NamedTuple):
    kind: type  # of a flag's value or a table's cell: `Path`, `bool`, `int`, `float` or `str`
    metavar: str | None
    help: str
    check: Check | None = None
    default: Any = None  # `MISSING` where it must be given
    repeats: bool = False
    flags: tuple[str, ...] | None = None  # by default the keyword's; an argument has none


def option(*facts: Any, **more: Any) -> Any:
    """The field of a group. It takes the arguments of `Option`."""
    declared = Option(*facts, **more)
    return field(default=declared.default, metadata={"option": declared})


def switch(help: str) -> Any:
    return option(bool, None, help, default=False)


def options_of(group: Any) -> dict[str, Option]:
    return {each.name: each.metadata["option"] for each in fields(group)}


def flag_of(keyword: str) -> str:
    return "-M" if keyword == "M" else "--" + keyword.replace("_", "-")


def picked(group: type[_Group], values: Mapping[str, Any]) -> _Group:
    """The group's options among these values."""
    return group(**{name: values[name] for name in options_of(group) if name in values})


def checked(options: _Group) -> _Group:
    values = dict(vars(options))
    for name, each in options_of(options).items():
        if each.check and (values[name] is not None or each.default is not None):
            values[name] = each.check(name, values[name])
    return type(options)(**values)
