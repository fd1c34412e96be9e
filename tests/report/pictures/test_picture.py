from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.image import imread

from drawn import AWKWARD, CORNER, awkward, solved, village
from trunkline import Problem, write_plan
from trunkline.report.pictures.strokes import PENS
from trunkline.report.usage import Kind


def svg_texts(path):
    return [text.text for text in ElementTree.parse(path).iterfind(".//{*}text")]


def test_plot_draws_on_the_given_axes_in_the_inputs_coordinates():
    ax = Figure().add_subplot()
    assert solved(village()).plot(ax=ax) is ax
    points = np.concatenate([line for lines in ax.collections for line in lines.get_segments()])
    assert (CORNER + np.array([300, 0])).tolist() in points.tolist()
    assert ax.get_xlim()[0] < points[:, 0].min() < points[:, 0].max() < ax.get_xlim()[1]
    dashed = [lines for lines in ax.collections if lines.get_linestyle()[0][1]]
    assert {tuple(lines.get_color()[0][:3]) for lines in dashed} == {
        to_rgb(PENS[Kind.RENTED].colour)
    }


def test_a_png_shows_bought_and_rented_links(tmp_path):
    write_plan(solved(village()), tmp_path / "plan.png")
    above_the_legend = imread(tmp_path / "plan.png")[:-200, :, :3]
    for kind in Kind.BOUGHT, Kind.RENTED:
        assert (np.abs(above_the_legend - to_rgb(PENS[kind].colour)).max(axis=2) < 0.01).sum() > 500


def test_an_svg_has_legend_scale_and_credit(tmp_path):
    write_plan(solved(village()), tmp_path / "plan.svg")
    wanted = {"Total cost 1,140", "Bought: 320\xa0m", "50 m", "© OpenStreetMap contributors"}
    assert wanted <= set(svg_texts(tmp_path / "plan.svg"))


def test_labels_and_titles_stay_text_in_an_svg(tmp_path):
    write_plan(solved(awkward()), tmp_path / "plan.svg", title=AWKWARD[2])
    texts = svg_texts(tmp_path / "plan.svg")
    assert {AWKWARD[0][:30], AWKWARD[2], r"Mühle\x01\ud800"} <= set(texts)
    assert f"{AWKWARD[2]}: total cost 5" in texts


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("demand", [{"source": 0, "sites": []}, {"pairs": []}])
def test_a_plan_with_no_links_is_drawn(tmp_path, demand):
    write_plan(solved(Problem.from_arrays([0], [1], [1], M=2, **demand)), tmp_path / "plan.svg")
    assert "Total cost 0" in svg_texts(tmp_path / "plan.svg")
