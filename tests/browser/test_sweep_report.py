import json

import pytest

import trunkline
from drawn import AWKWARD, village
from problems import ten_nodes
from screen import between, facts, numbers, pixels, spills
from trunkline.report.pictures.strokes import PENS
from trunkline.report.sweep_files import write_sweep
from trunkline.report.usage import Kind

RATIOS = [0.5, 1.5, 4, 6.5]


@pytest.fixture
def sweep(visit, tmp_path):
    def open_sweep(problem, ratios, **options):
        plans = trunkline.sweep(problem, ratios, threads=1)
        for name in "sweep.json", "sweep.html":
            write_sweep(ratios, plans, tmp_path / name, title=AWKWARD[0])
        saved = json.loads((tmp_path / "sweep.json").read_text())["plans"]
        return visit(tmp_path / "sweep.html", **options), saved

    return open_sweep


def test_the_slider_shows_the_bought_network_shrinking(sweep):
    page, plans = sweep(ten_nodes(), RATIOS)
    bought = [[link for link in plan["links"] if link["action"] == "buy"] for plan in plans]
    always = set.intersection(*({link["index"] for link in links} for links in bought))
    assert always
    painted = []
    for plan in plans:
        reading = numbers(page.inner_text(".reading.current"))
        assert reading[:2] == [plan["ratio"], plan["cost"]]
        assert pixels(page, "base", PENS[Kind.ALWAYS].casing) > 100
        painted.append(pixels(page, "base", PENS[Kind.BOUGHT].colour))
        page.locator("#stage").scroll_into_view_if_needed()
        for link in plan["links"]:
            page.mouse.move(*between(page, link["from"], link["to"]))
            decision = {"buy": "Bought", "rent": "Rented"}[link["action"]]
            decision += " at every ratio" * (link["index"] in always)
            assert facts(page, "#tip")["Decision"] == decision
            assert numbers(facts(page, "#tip")["Cost"]) == [link["cost"]]
        page.press("#ratio", "ArrowRight")
    assert painted == sorted(set(painted), reverse=True)


def test_the_curve_and_the_table_equal_the_json_and_move_the_slider(sweep):
    page, plans = sweep(ten_nodes(), RATIOS)
    for row, plan in zip(page.locator("#plans tbody tr").all_inner_texts(), plans, strict=True):
        fields = "ratio", "cost", "lower_bound", "buy_cost", "rent_cost"
        assert numbers(row)[:5] == [plan[field] for field in fields]
    top = max(numbers(" ".join(page.locator("#curve text[x='-8']").all_text_contents())))
    for series, field in ("total", "cost"), ("bound", "lower_bound"):
        dots = page.locator(f"#curve .{series} circle").all()
        drawn = [top * (1 - numbers(dot.get_attribute("cy"))[0] / 100) for dot in dots]
        assert drawn == pytest.approx([plan[field] for plan in plans], abs=0.01)
    page.click("#plans tbody tr >> nth=2")
    assert page.input_value("#ratio") == "2"
    page.locator("#curve").scroll_into_view_if_needed()
    dot = page.locator("#curve .total circle").last.bounding_box()
    page.mouse.click(dot["x"] + 3, dot["y"] + 3)
    assert page.inner_text(".reading.current b") == "Ratio 6.5"


@pytest.mark.parametrize("ratios", [RATIOS, [3]])
def test_a_sweep_fits_a_telephone(sweep, ratios):
    page, _ = sweep(village(), ratios, width=360)
    assert page.inner_text(".kicker span") == AWKWARD[0]
    assert not spills(page)
