"""Pins the public interface. A line of `surface.txt` is a promise: add lines, and change none."""

import ast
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


def parameters(line):
    """Those that may be given by position, in order, and all of them with their defaults."""
    found = ast.parse(f"def f({line.partition('(')[2]}: ...").body[0].args
    defaults = [None] * (len(found.args) - len(found.defaults)) + found.defaults + found.kw_defaults
    named = zip(found.args + found.kwonlyargs, defaults, strict=True)
    return [each.arg for each in found.args], {a.arg: d and ast.unparse(d) for a, d in named}


def extends(line, earlier):
    """Whether every call that `earlier` allowed still means the same."""
    if earlier.startswith("$"):
        return earlier == f"{line} (required)"
    if "(" not in line or line.partition("(")[0] != earlier.partition("(")[0]:
        return False
    (order, defaults), (old_order, old_defaults) = parameters(line), parameters(earlier)
    kept = all(
        key in defaults and old in (None, defaults[key]) for key, old in old_defaults.items()
    )
    optional = all(defaults[name] for name in defaults.keys() - old_defaults.keys())
    return order[: len(old_order)] == old_order and kept and optional


def test_names_signatures_and_flags_are_as_promised():
    promised = (ROOT / "tests" / "surface.txt").read_text("utf-8").splitlines()
    present = [*library_lines(), *command_lines()]
    assert [line for line in promised if line in present] == present
    earlier = [line for line in promised if line not in present]
    assert [old for old in earlier if not any(extends(line, old) for line in present)] == []


def test_only_new_optional_parameters_extend_a_signature():
    assert extends("f(a, b=None, *, c=1, d=2)", "f(a, b, *, c=1)")
    for broken in "f(b, a, *, c=1)", "f(a, b, *, c=2)", "f(a, b)", "f(a, b, *, c=1, d)":
        assert not extends(broken, "f(a, b, *, c=1)")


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
