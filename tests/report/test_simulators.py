"""What the simulators are refused. `tests/simulators/` runs them, in an environment of its own."""

import sys

import pytest

import trunkline
from trunkline import InputError

POWER = {"catalogue": [("cable", 9, 0.3, 0.1, 0.3)], "voltage": 400, "max_drop": 5}
HEAT = {"catalogue": [("pipe", 200, 28.5)], "temperatures": (80, 50)}


def plan_of(options):
    problem = trunkline.read_problem([("a", "b", 9)], source="a", demands={"b": 1}, **options)
    return trunkline.solve(problem, threads=1)


@pytest.mark.parametrize(
    ("options", "method", "keyword"),
    [({"M": 2}, "to_pandapower", "voltage"), (POWER, "to_pandapipes", "temperatures")],
)
def test_a_plan_with_no_figures_names_the_option_that_gives_them(options, method, keyword):
    with pytest.raises(InputError, match=f"State the problem with `{keyword}`"):
        getattr(plan_of(options), method)()


def test_a_saved_plan_needs_its_problem(tmp_path):
    trunkline.write_plan(plan_of(POWER), tmp_path / "plan.json")
    with pytest.raises(InputError, match="Give read_plan the `problem`"):
        trunkline.read_plan(tmp_path / "plan.json").to_pandapower()


@pytest.mark.parametrize(("options", "extra"), [(POWER, "pandapower"), (HEAT, "pandapipes")])
def test_a_missing_simulator_names_its_extra(options, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, extra, None)
    with pytest.raises(ImportError, match=rf"pip install \"\.\[{extra}\]\""):
        getattr(plan_of(options), f"to_{extra}")()
