import pytest

import trunkline
from limit_plans import budget, limited
from screen import between, facts, pixels, spills
from trunkline.report.pictures.colours import AREAS, BANDS, DISTRIBUTION, FEEDER, shades

(FEEDER_COLOUR,), (SMALL, _) = shades(FEEDER, 1), shades(DISTRIBUTION, 2)


@pytest.fixture
def report(visit, tmp_path):
    def open_report(kind, **options):
        trunkline.write_plan(limited(kind), tmp_path / "report.html", currency="$")
        return visit(tmp_path / "report.html", **options)

    return open_report


def find(page, text):
    page.fill("#find", text)
    page.press("#find", "Enter")
    return facts(page, "#panel")


def test_both_tiers_show_in_a_shared_trench_and_each_can_be_hidden(report):
    page = report("fibre", device_scale_factor=2)
    for part, colour in ("feeder", FEEDER_COLOUR), ("distribution", SMALL), ("areas", AREAS[0]):
        assert pixels(page, "base", colour) > 50
        page.uncheck(f"[data-part={part}]")
        assert pixels(page, "base", colour) < 5


def test_a_shared_link_has_the_figures_of_each_tier(report):
    page = report("fibre")
    page.mouse.click(*between(page, "a", "b"))
    upper, lower = (facts(page, f"#panel dl:nth-of-type({n})") for n in (1, 2))
    assert (upper["Tier"], upper["Size"], upper["Loading"]) == ("Feeder", "24F", "12.5%")
    assert (lower["Tier"], lower["Size"], lower["Loading"]) == ("Distribution", "12F", "83.3%")


def test_a_station_is_found_from_its_row_and_by_its_name(report):
    page = report("fibre")
    page.click("#facilities tr:has-text('<i>large') button")
    shown, name = facts(page, "#panel"), page.inner_text("#panel h3").removeprefix("Facility ")
    wanted = {
        "Size": "<i>large",
        "Sites": "2",
        "Loading": "62.5%",
        "Splitters": "3",
        "Source": "S1",
    }
    assert shown.items() >= wanted.items()
    assert pixels(page, "marks", SMALL) > 5  # its area is picked out
    assert find(page, "a").items() >= {"Station": name, "Route": "50 of 52"}.items()
    assert find(page, name.lower()) == shown


def test_links_take_the_colour_of_their_drop_and_the_legend_follows(report):
    page, fullest = report("power"), list(BANDS.values())[-1]
    assert find(page, "c") == {"Station": "S1", "Route": "190", "Drop": "3.5 of 3.6"}
    page.keyboard.press("Escape")
    assert pixels(page, "base", fullest) == 0
    page.select_option("#shade", "route_drop")
    assert pixels(page, "base", fullest) > 50
    assert "over 3.42" in page.inner_text(".toolbar .legend:visible")
    page.select_option("#shade", "loading")
    assert pixels(page, "base", fullest) == 0


def test_the_worst_site_is_plotted_just_below_the_limit(report):
    page = report("power")
    top, height = page.evaluate(
        "(({y, height}) => [y, height])(byId('profile').getBoundingClientRect())"
    )
    dots, limit = (
        page.evaluate(f"document.querySelector('#profile {name}').getBoundingClientRect().y")
        for name in (".sites", "line.limit")
    )
    assert [4 * (1 - (y - top) / height) for y in (dots, limit)] == pytest.approx(
        [3.5, 3.6], abs=0.04
    )


@pytest.mark.parametrize("kind", ["fibre", "power", "street", "no-budget"])
def test_it_fits_a_telephone_and_a4(report, kind):
    assert not spills(report(kind, width=360))
    page = report(kind, width=680)
    page.emulate_media(media="print")
    assert not spills(page)
    assert page.locator("#unchecked").is_visible()


def test_the_slider_steps_through_budgets(visit, tmp_path):
    values = [1100, 9000]
    plans = trunkline.sweep(budget(), budgets=values, method="exact", threads=1)
    trunkline.write_sweep(values, plans, tmp_path / "sweep.html")
    page = visit(tmp_path / "sweep.html")
    assert find(page, "e") == {}
    page.click("#plans tbody tr >> nth=1")
    assert facts(page, "#panel") == {"Station": "S1", "Route": "330"}
