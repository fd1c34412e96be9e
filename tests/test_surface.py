"""Pins the public interface. A line of `surface.txt` is a promise: add lines, and change none."""

import dataclasses
import inspect
import re

import typer.main

import trunkline
from problems import ROOT
from trunkline import generate
from trunkline.cli.program import app


def signature(function):
    found = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in found.parameters.values()]
    return str(inspect.Signature([each for each in bare if each.name != "self"]))


def class_lines(name, kind):
    if issubclass(kind, Exception):
        yield f"{name}({', '.join(base.__name__ for base in kind.__bases__)})"
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    ours = [each for each in kind.__mro__ if each.__module__.startswith("trunkline")]
    for member in sorted(
        {*(name for each in ours for name in vars(each)), *(field.name for field in fields)}
    ):
        value = getattr(kind, member, None)
        if not member.startswith("_"):
            yield f"{name}.{member}{signature(value) if callable(value) else ''}"


def library_lines():
    for name in trunkline.__all__:
        value = getattr(trunkline, name)
        yield from class_lines(name, value) if inspect.isclass(value) else [name + signature(value)]
    yield "generate.street_town" + signature(generate.street_town)
    yield from (f"generate.Town.{name}" for name in generate.Town._fields)


def command_lines():
    program = typer.main.get_command(app)
    for name, command in {"trunkline": program, **program.commands}.items():
        for each in command.params:
            words = [name, "|".join(each.opts) if each.opts[0][0] == "-" else each.metavar]
            if each.param_type_name == "option" and not each.is_flag:
                words.append(each.metavar + "..." * each.multiple)
            if each.required:
                words.append("(required)")
            elif each.default is not None and each.default is not False:
                words.append(f"(default {each.default})")
            yield "$ " + " ".join(words)


def test_names_signatures_and_flags_are_as_promised():
    promised = (ROOT / "tests" / "surface.txt").read_text("utf-8").splitlines()
    assert [*library_lines(), *command_lines()] == promised


def test_the_package_shows_its_public_names_and_no_others():
    assert [name for name in dir(trunkline) if not name.startswith("_")] == trunkline.__all__
    assert trunkline.generate.__all__ == ["Town", "street_town"]


def test_all_that_is_public_is_in_the_manual():
    library = (ROOT / "docs" / "library.md").read_text("utf-8")
    code = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", library.replace("```", "")))))
    assert (
        set(re.findall(r"[A-Za-z]\w*", re.sub(r"=[^,)]+", "", " ".join(library_lines())))) <= code
    )
    manual = " ".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    flags = re.compile(r"(?<![\w-])--?[A-Za-z][\w-]*")
    assert set(flags.findall(" ".join(command_lines()))) <= set(flags.findall(manual))
