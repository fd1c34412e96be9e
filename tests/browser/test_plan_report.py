import json
import subprocess
import sys

import pytest

import trunkline
from drawn import AWKWARD, awkward, placed, solved, streets, village
from problems import ROOT, shared_file, ten_nodes
from screen import between, facts, node_at, numbers, pixels, settle, spills
from trunkline.report.pictures.strokes import PENS
from trunkline.report.usage import Kind

GLOW = "#8fe3ff"


@pytest.fixture
def report(visit, tmp_path):
    def open_plan(plan, title="", **options):
        trunkline.write_plan(plan, tmp_path / "report.html", title=title)
        return visit(tmp_path / "report.html", **options)

    return open_plan


def test_a_towns_figures_equal_its_json(visit, tmp_path):
    subprocess.run([sys.executable, ROOT / "examples" / "town.py", tmp_path], check=True)
    command = "solve links.csv --demands demands.csv --nodes nodes.csv --source hub -M 20"
    command += " --gap 0.05 --threads 1 -o plan.json -o report.html"
    subprocess.run([sys.executable, "-m", "trunkline", *command.split()], cwd=tmp_path, check=True)
    plan, page = json.loads((tmp_path / "plan.json").read_text()), visit(tmp_path / "report.html")
    costs = [plan["cost"], plan["buy_cost"], plan["rent_cost"]]
    assert numbers(page.inner_text("#cost")) == pytest.approx(costs, abs=0.005)
    for card, field in ("#renting", "rent_everything_cost"), ("#buying", "buy_everything_cost"):
        saving, baseline = numbers(page.inner_text(card))
        assert baseline == pytest.approx(plan[field], abs=0.005)
        assert saving == pytest.approx(100 - 100 * plan["cost"] / plan[field], abs=0.05)
    gap, bound = numbers(page.inner_text("#proof"))
    assert 0 <= gap - 100 * plan["gap"] < 0.01
    assert 0 <= plan["lower_bound"] - bound < 0.0101
    metres, count = numbers(page.inner_text("#build"))
    assert metres == pytest.approx(plan["buy_cost"] / 20, rel=0.01)
    assert count == sum(link["action"] == "buy" for link in plan["links"])
    listed = page.locator("#costliest td:last-child").all_inner_texts()
    dearest = sorted((link["cost"] for link in plan["links"]), reverse=True)[:10]
    assert numbers(" ".join(listed)) == pytest.approx(dearest, abs=0.005)


def test_pointing_at_each_link_gives_its_figures(report):
    plan = solved(ten_nodes())
    page = report(plan)
    for link in plan.links:
        page.mouse.move(*between(page, link.tail, link.head))
        assert page.inner_text("#tip h3") == f"{link.tail} \u2013 {link.head}"
        decision = "Bought" if link.action == "buy" else "Rented"
        wanted = {"Decision": decision, "Flow": f"{link.flow:g}", "Cost": f"{link.cost:g}"}
        assert facts(page, "#tip") == wanted
    page.mouse.move(0, 0)
    assert page.is_hidden("#tip")


def test_a_click_on_a_site_shows_its_route(report):
    page = report(solved(village()))
    for kind in Kind.BOUGHT, Kind.RENTED:
        assert pixels(page, "base", PENS[kind].colour) > 200
    assert pixels(page, "marks", GLOW) == 0
    page.mouse.click(*node_at(page, "farm"))
    route = {"Source": "hub", "Route": "280 m", "Of that, rented": "180 m", "Its rent": "180"}
    assert facts(page, "#panel") == route
    assert pixels(page, "marks", GLOW) > 1000
    assert pixels(page, "marks", PENS[Kind.RENTED].colour) > 200
    assert pixels(page, "marks", PENS[Kind.BOUGHT].colour) == 0
    page.keyboard.press("Escape")
    assert page.is_hidden("#panel")
    assert pixels(page, "marks", GLOW) == 0


def test_the_map_pans_and_zooms_and_its_scale_stays_true(report):
    page = report(solved(village()))

    def hundred_metres():
        drawn = node_at(page, "a")[0] - node_at(page, "hub")[0]
        bar, (metres,) = page.locator("#scale").bounding_box(), numbers(page.inner_text("#scale"))
        assert bar["width"] / metres == pytest.approx(drawn / 100, rel=0.01)
        return drawn

    (x, y), before = node_at(page, "a"), hundred_metres()
    page.mouse.move(x, y)
    page.mouse.wheel(0, -300)
    page.wait_for_timeout(200)
    assert hundred_metres() == pytest.approx(2 * before)
    assert node_at(page, "a") == pytest.approx([x, y], abs=2)
    page.mouse.down()
    page.mouse.move(x + 60, y - 40, steps=4)
    page.mouse.up()
    assert node_at(page, "a") == pytest.approx([x + 60, y - 40], abs=2)
    assert page.is_hidden("#panel")
    page.click("#fit")
    assert hundred_metres() == pytest.approx(before)
    page.click("#zoom-in")
    page.press("#map", "+")
    assert hundred_metres() == pytest.approx(before * 1.6**2)
    assert page.inner_text(".credit") == "© OpenStreetMap contributors"


def test_the_table_and_the_search_lead_to_the_map(report):
    page = report(solved(village()))
    page.click("#streets button >> nth=0")
    assert page.inner_text("#panel h3") == "High <b>Street</b>"
    assert facts(page, "#panel")["Cost"] == "900"
    page.fill("#find", "SCHO")
    page.press("#find", "Enter")
    assert (page.inner_text("#panel h3"), facts(page, "#panel")["Route"]) == ("school", "420 m")
    page.fill("#find", "mill")
    page.press("#find", "Enter")
    assert page.locator("#panel h3, #panel p").all_inner_texts()[:2] == ["Old Mill", "farm"]


def test_each_of_a_nodes_pairs_has_its_route(report):
    pairs = {("a", "c"): 5, ("d", "a"): 1, ("b", "d"): 1}
    problem = trunkline.Problem.from_arrays(list("abc"), list("bcd"), [1, 1, 2], pairs=pairs, M=3)
    page = report(solved(problem))
    page.mouse.click(*node_at(page, "a"))
    both = pixels(page, "marks", GLOW)
    assert page.locator("option").all_inner_texts() == ["All 2 pairs", "To c (5)", "To d (1)"]
    page.select_option("#panel select", index=1)
    assert 0 < pixels(page, "marks", GLOW) < both
    page.select_option("#panel select", index=2)
    assert list(facts(page, "#panel").values()) == ["d", "1", "3 links", "1 link", "2"]


def test_routes_lead_to_the_source_that_the_plan_chose(report):
    demand = {"demands": {"a": 1, "c": 5, "d": 1}, "any_source": True}
    problem = trunkline.Problem.from_arrays(list("abc"), list("bcd"), [1, 1, 2], M=9, **demand)
    page = report(solved(problem))
    page.mouse.click(*node_at(page, "a"))
    assert list(facts(page, "#panel").values()) == ["c", "2 links", "2 links", "2"]


def test_labels_and_file_names_stay_text(report):
    page = report(solved(awkward()), title=AWKWARD[0])
    assert page.title().startswith(AWKWARD[0])
    assert page.inner_text(".kicker span") == AWKWARD[0]
    for label in AWKWARD[:3]:
        page.mouse.move(*node_at(page, label))
        assert page.inner_text("#tip h3") == label
        page.mouse.click(*node_at(page, label))
        assert page.inner_text("#panel h3") == label
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)
    assert page.evaluate("window.broken") is None


@pytest.mark.parametrize("demand", [{"source": 0, "sites": []}, {"pairs": []}])
def test_a_plan_with_no_links_has_a_report(report, demand):
    page = report(solved(trunkline.Problem.from_arrays([0], [1], [1], M=2, **demand)))
    page.mouse.click(*node_at(page, 1))
    assert page.inner_text("h1") == "Nothing needs to be bought or rented"


def test_a_telephone_needs_no_sideways_scrolling_and_a_tap_shows_a_route(report):
    page = report(solved(village()), title="x" * 90, width=360, has_touch=True)
    page.touchscreen.tap(*node_at(page, "school"))
    assert facts(page, "#panel")["Route"] == "420 m"
    assert not spills(page)


def test_a_large_map_is_not_redrawn_until_it_rests(report):
    problem, xy = streets(4000, 300)
    page = report(trunkline.solve(placed(problem, xy, None), method="sample"))
    settle(page)
    moved = """async () => {
      const before = map.drawn;
      for (let step = 0; step < 5; step++) map.view.zoom(1.2);
      return map.drawn === before && !map.frame && byId("sheet").style.transform;
    }"""
    assert "scale(2.48" in page.evaluate(moved)
    settle(page)
    assert page.evaluate("map.drawn.scale === map.view.scale")


def test_bayreuth_is_small_and_answers_a_click(report, tmp_path):
    town = shared_file("towns/bayreuth")
    files = {"demands": town / "demands.csv", "nodes": town / "nodes.csv"}
    problem = trunkline.read_problem(town / "links.csv", source="10851", M=10, **files)
    plan = trunkline.solve(problem, method="sample")
    page = report(plan)
    assert (tmp_path / "report.html").stat().st_size < 10e6
    page.mouse.click(*node_at(page, plan.details["marked"][0]))
    assert facts(page, "#panel")["Source"] == "10851"
