import re

import pytest

import trunkline
from design_kinds import design, estate, placed_estate
from screen import facts, pixels, spills
from trunkline.report.pictures.colours import BUILT, DECLINED, FACILITY, LEFT_OUT, shades


@pytest.fixture
def report(visit, tmp_path):
    def open_report(plan, **options):
        trunkline.write_plan(plan, tmp_path / "report.html", currency="$")
        return visit(tmp_path / "report.html", **options)

    return open_report


def find(page, text):
    page.fill("#find", text)
    page.press("#find", "Enter")
    return page.inner_text("#panel")


def test_the_map_tells_sizes_and_three_kinds_of_site_apart(report):
    page = report(trunkline.solve(placed_estate()), device_scale_factor=2)
    for colour in *shades(BUILT, 2), DECLINED, LEFT_OUT:
        assert pixels(page, "base", colour) > 5
    assert "Left out by choice, with demand 1" in find(page, "hill farm")
    assert "Route" not in page.inner_text("#panel")
    assert "for lack of a route" in find(page, "y")
    assert "Revenue if served: $9,600" in find(page, "1 high")
    page.click("#streets button >> nth=0")
    assert facts(page, "#panel") == {"Links": "2", "Greatest flow": "36", "Cost": "$2,400"}


def test_a_route_goes_by_way_of_its_facility(report):
    page = report(design("cabinets"))
    assert pixels(page, "marks", FACILITY) > 20
    find(page, "b")
    shown = facts(page, "#panel")
    assert (shown["Facility"], shown["Route"], shown["Its rent"]) == ("c", "4 links", "$1")
    page.click("#costliest button >> text=b \u2013 c >> nth=0")
    assert page.locator("#panel dl").count() == 2


@pytest.mark.parametrize("kind", ["sizes", "plants", "empty"])
def test_a_design_fits_a_telephone_and_a4(report, kind):
    assert not spills(report(design(kind), width=360))
    page = report(design(kind), width=680)  # A4 within its margins
    page.emulate_media(media="print")
    assert not spills(page)
    assert page.locator(".signatures").is_visible()
    assert re.search(rb"/MediaBox \[0 0 59[45]\.\d+ 84[12]", page.pdf(prefer_css_page_size=True))


def test_the_slider_steps_through_who_is_served(visit, tmp_path):
    revenues = [1, 300, 2000]
    plans = trunkline.sweep(estate(), revenues=revenues)
    trunkline.write_sweep(revenues, plans, tmp_path / "sweep.html")
    page = visit(tmp_path / "sweep.html")
    assert "Left out by choice" in find(page, "hill farm")
    page.click("#plans tbody tr >> nth=2")
    assert "Site, with demand 1" in page.inner_text("#panel")
    assert "3 of 4 sites" in page.inner_text(".reading.current")
