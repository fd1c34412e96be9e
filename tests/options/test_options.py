"""The public signatures are written out by hand, so they are held to the declarations here."""

import inspect
from dataclasses import MISSING

import pytest

import trunkline
from trunkline.options.methods import MethodOptions
from trunkline.options.option import options_of
from trunkline.options.problem import ProblemOptions


def defaults(function):
    return {
        name: MISSING if each.default is each.empty else each.default
        for name, each in inspect.signature(function).parameters.items()
    }


@pytest.mark.parametrize(
    ("function", "group", "own"),
    [
        (trunkline.read_problem, ProblemOptions, set()),
        (trunkline.solve, MethodOptions, {"problem", "start", "callback"}),
    ],
)
def test_a_function_takes_every_option_of_its_group(function, group, own):
    taken = {name: value for name, value in defaults(function).items() if name not in own}
    assert taken == {name: option.default for name, option in options_of(group).items()}


@pytest.mark.parametrize(
    ("function", "group"),
    [
        (trunkline.Problem.from_arrays, ProblemOptions),
        (trunkline.Problem.from_networkx, ProblemOptions),
        (trunkline.sweep, MethodOptions),
        (trunkline.locate_facilities, MethodOptions),
    ],
)
def test_a_function_that_takes_some_has_their_defaults(function, group):
    taken, declared = defaults(function), options_of(group)
    shared = taken.keys() & declared.keys()
    assert len(shared) >= 5
    assert [name for name in shared if taken[name] != declared[name].default] == []
