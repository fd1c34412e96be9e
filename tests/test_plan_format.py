"""The plans in the folders `format_1` to `format_3` are as first written. Never rewrite one."""

import json
from importlib.resources import files

import pytest
from jsonschema import Draft202012Validator

import trunkline
from design_kinds import DESIGNS, SIZES, design, estate
from limit_plans import PROBLEMS, limited
from plan_kinds import KINDS
from problems import ROOT, ten_nodes
from trunkline.report.tables.plan import plan_json

SCHEMA = json.loads(files("trunkline").joinpath("plan.schema.json").read_text("utf-8"))
STORED = ROOT / "tests" / "format_1"
STORED_DESIGNS = ROOT / "tests" / "format_2"
STORED_LIMITED = ROOT / "tests" / "format_3"
LIMITED = "fibre", "power", "budget", "no-budget", "at-source", "two-prices", "leases"


def faults(document):
    return [error.message for error in Draft202012Validator(SCHEMA).iter_errors(document)]


def stored(kind):
    return json.loads((STORED / f"{kind}.json").read_text("utf-8"))


def assert_described(document):
    """The schema lets later versions add fields, but must name all of this version's."""
    assert faults(document) == []
    assert document.keys() <= SCHEMA["properties"].keys()
    for name, field in {
        "link": "links",
        "route": "routes",
        "site": "sites",
        "opened": "opened",
    }.items():
        for entry in document.get(field, []):
            assert entry.keys() <= SCHEMA["$defs"][name]["properties"].keys()


def test_the_schema_is_a_valid_schema():
    assert list(Draft202012Validator(Draft202012Validator.META_SCHEMA).iter_errors(SCHEMA)) == []


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_plan_fits_the_schema_and_keeps_every_old_field(tmp_path, kind):
    make, options = KINDS[kind]
    trunkline.write_plan(trunkline.solve(make(), **options), tmp_path / "plan.json")
    document = json.loads((tmp_path / "plan.json").read_text("utf-8"))
    assert_described(document)
    assert document.keys() >= stored(kind).keys()


def test_the_plans_of_a_sweep_fit_the_schema(tmp_path):
    trunkline.write_sweep([2, 9], trunkline.sweep(ten_nodes(), [2, 9]), tmp_path / "sweep.json")
    first, second = json.loads((tmp_path / "sweep.json").read_text("utf-8"))["plans"]
    assert_described(first)
    assert_described(second)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda plan: plan.pop("cost"),
        lambda plan: plan.update(format=2),
        lambda plan: plan.update(status="done"),
        lambda plan: plan.update(gap=0.1),
        lambda plan: plan["links"][0].update(action="lease"),
        lambda plan: plan["links"][0].update(to={"node": 1}),
        lambda plan: plan["routes"][0].update(links=[-1]),
    ],
)
def test_the_schema_refuses_a_spoilt_plan(spoil):
    document = stored("pairs")
    spoil(document)
    assert len(faults(document)) == 1


@pytest.mark.parametrize("kind", KINDS)
def test_a_stored_plan_opens_whole(tmp_path, kind):
    problem, document = KINDS[kind][0](), stored(kind)
    plan = trunkline.read_plan(STORED / f"{kind}.json", problem=problem)
    assert faults(document) == []
    assert {name: plan.to_dict()[name] for name in document} == document
    assert trunkline.verify(problem, plan) == []
    assert plan.to_networkx().number_of_edges() == len(document["links"])
    trunkline.write_plan(plan, tmp_path / "report.html")
    assert plan.summary().startswith("Total cost")


def stored_design(kind):
    return json.loads((STORED_DESIGNS / f"{kind}.json").read_text("utf-8"))


@pytest.mark.parametrize("kind", DESIGNS)
def test_a_new_design_fits_the_schema_and_keeps_every_old_field(kind):
    document, old = design(kind).to_dict(), stored_design(kind)
    assert_described(document)
    assert document.keys() >= old.keys()
    assert (document["format"], document["objective"]) == (2, pytest.approx(old["objective"]))


@pytest.mark.parametrize("kind", DESIGNS)
def test_a_stored_design_opens_whole(tmp_path, kind):
    problem, document, path = DESIGNS[kind](), stored_design(kind), STORED_DESIGNS / f"{kind}.json"
    plan = trunkline.read_plan(path, problem=problem)
    assert faults(document) == []
    assert {name: plan.to_dict()[name] for name in document} == document
    assert trunkline.verify(problem, plan) == []
    assert plan.to_networkx().number_of_edges() == len(document["links"])
    for name in "report.html", "bill.xlsx", "plan.graphml", "plan.csv":
        trunkline.write_plan(plan, tmp_path / name)
    assert trunkline.read_plan(path).summary().startswith("Total cost")


@pytest.mark.parametrize(
    "spoil",
    [
        lambda plan: plan.pop("objective"),
        lambda plan: plan["links"][0].pop("size"),
        lambda plan: plan["links"][0].update(count=0),
        lambda plan: plan["opened"][0].pop("cost"),
    ],
)
def test_the_schema_refuses_a_spoilt_design(spoil):
    document = stored_design("sizes")
    spoil(document)
    assert len(faults(document)) == 1


def test_a_design_may_leave_out_the_cost_of_digging(tmp_path):
    document = stored_design("sizes")
    for link in document["links"]:
        del link["dig_cost"]
    (tmp_path / "plan.json").write_text(json.dumps(document))
    plan = trunkline.read_plan(tmp_path / "plan.json")
    assert trunkline.verify(DESIGNS["sizes"](), plan) == []
    assert faults(plan.to_dict()) == []


def test_a_plan_does_not_open_with_a_problem_of_other_prices():
    with pytest.raises(trunkline.InputError, match="has format 2, and plans for this problem"):
        trunkline.read_plan(STORED_DESIGNS / "sizes.json", problem=ten_nodes())
    with pytest.raises(trunkline.InputError, match="has no size '=big'"):
        trunkline.read_plan(STORED_DESIGNS / "sizes.json", problem=estate(catalogue=SIZES[:1]))


@pytest.mark.parametrize("kind", DESIGNS)
def test_a_design_has_no_field_of_format_3(kind):
    document, old = design(kind).to_dict(), stored_design(kind)
    assert list(document) == list(old)
    for name in "links", "opened":
        assert {tuple(entry) for entry in document[name]} == {tuple(entry) for entry in old[name]}


def stored_limited(kind):
    return json.loads((STORED_LIMITED / f"{kind}.json").read_text("utf-8"))


@pytest.mark.parametrize("kind", LIMITED)
def test_a_new_plan_with_limits_fits_the_schema_and_keeps_every_old_field(kind):
    document, old = limited(kind).to_dict(), stored_limited(kind)
    assert_described(document)
    assert document.keys() >= old.keys()
    assert (document["format"], document["objective"]) == (3, pytest.approx(old["objective"]))


@pytest.mark.parametrize("kind", LIMITED)
def test_a_stored_plan_with_limits_opens_whole(tmp_path, kind):
    problem, document = PROBLEMS[kind](), stored_limited(kind)
    plan = trunkline.read_plan(path := STORED_LIMITED / f"{kind}.json", problem=problem)
    assert faults(document) == []
    assert {name: plan.to_dict()[name] for name in document} == document
    assert trunkline.verify(problem, plan) == []
    for name in "report.html", "bill.xlsx", "plan.graphml", "plan.csv":
        trunkline.write_plan(plan, tmp_path / name)
    assert "Total cost" in trunkline.read_plan(path).summary()


@pytest.mark.parametrize(
    "spoil",
    [
        lambda plan: plan.pop("sites"),
        lambda plan: plan["links"][0].pop("load"),
        lambda plan: plan["links"][0].update(tier="backbone"),
        lambda plan: plan["opened"][0].update(kind="cabinet"),
        lambda plan: plan["sites"][0].pop("fed_by"),
    ],
)
def test_the_schema_and_the_reader_refuse_a_spoilt_plan_with_limits(tmp_path, spoil):
    document = stored_limited("fibre")
    spoil(document)
    assert len(faults(document)) == 1
    (tmp_path / "plan.json").write_text(json.dumps(document))
    with pytest.raises(trunkline.InputError, match=r"plan\.json"):
        trunkline.read_plan(tmp_path / "plan.json")


def test_only_format_3_may_keep_a_size():
    document = stored_design("sizes")
    document["links"][0]["action"] = "keep"
    assert len(faults(document)) == 1


def test_a_label_that_looks_like_a_link_stays_text_on_its_line():
    label = 'a}, {"index": 7, {'
    problem = trunkline.Problem.from_arrays(
        ["hub", label], [label, "b"], [1, 1], source="hub", sites=["b"], M=2
    )
    text = plan_json(trunkline.solve(problem))
    lines = [line.strip(" ,") for line in text.splitlines() if line.startswith('    {"index"')]
    assert [json.loads(line)["to"] for line in lines] == [label, "b"]
