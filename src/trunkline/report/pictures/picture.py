"""A plan drawn with Matplotlib: on the caller's axes, or as a PNG or SVG file."""

import io
import math
import textwrap
from typing import Any

import numpy as np

from trunkline.base.arrays import Floats, Ints
from trunkline.base.extras import require
from trunkline.model.plan import PlanData
from trunkline.report.loads.limits import binding, uses_of
from trunkline.report.loads.stations import stations_of
from trunkline.report.numbers import amount
from trunkline.report.pictures.colours import CLOSED, DECLINED, FACILITY, INK, LEFT_OUT, UNUSED
from trunkline.report.pictures.lettering import FONT_SIZE, label_offsets
from trunkline.report.pictures.overlays import draw_areas, draw_names, draw_profile
from trunkline.report.pictures.scene import Scene, scene_of
from trunkline.report.pictures.strokes import (
    FEW_SOURCES,
    grades,
    greatest_flow,
    node_names,
    pen_numbers,
    pens_of,
    pens_shown,
    trails,
    width,
)
from trunkline.report.unchecked import unchecked
from trunkline.report.usage import Ends, Usage, ends_of, problem_of, usage_of
from trunkline.report.wording import (
    OSM_CREDIT,
    amounts,
    claim,
    earns,
    extent_of,
    legible,
    money,
    quantity,
)

_PURPOSE = "Drawing a picture"
_POINTS_PER_PIXEL = 0.6
_INCHES = 9.4  # across the map of a file
_LEGEND_INCHES = 0.8  # below the map, unless the legend needs more
_PROFILE_INCHES = 3.0  # below the map, for the plot of drop against distance
_REMARK_WIDTH = 145  # characters of small print that fit across it
_KEY_INCHES = 1.7  # across a short entry of the legend
_MOST_LABELS = 60
_MUTED = "#566270"
_PAPER = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1.5}


def plot_plan(plan: PlanData, ax: Any = None) -> Any:
    scene = scene_of(problem_of(plan))
    if ax is None:
        pyplot = require("matplotlib.pyplot", _PURPOSE)
        ax = pyplot.figure(figsize=(9, 7), layout="constrained").add_subplot()
    _draw(plan, scene, ax)
    return ax


def plan_picture(plan: PlanData, kind: str, title: str, currency: str = "") -> bytes:
    """`kind` is "png" or "svg". No window opens, and pyplot's state is left alone."""
    scene = scene_of(problem_of(plan))
    usage = usage_of(plan)
    low, high = _frame(scene, usage, ends_of(problem_of(plan)))
    across, up = (high - low) * (1, scene.aspect)
    wide, tall = _INCHES, min(max(_INCHES * up / across, 3.5), 0.85 * _INCHES)
    spare = max(across / wide, up / tall) * np.array([wide, tall / scene.aspect]) - (high - low)
    profile = _PROFILE_INCHES * any(site.drop for site in plan.sites)
    foot = _LEGEND_INCHES + profile
    sentences = binding(uses_of(plan)), unchecked(plan)
    remarks = [line for words in sentences for line in textwrap.wrap(words, _REMARK_WIDTH)]
    page = np.array(
        [wide + 0.6, tall + 0.9 + 0.2 * len(remarks) + foot]
    )  # with room for the heading and the legend
    settings = {"svg.fonttype": "none", "svg.hashsalt": "trunkline", "text.usetex": False}
    with require("matplotlib", _PURPOSE).rc_context(settings):
        figure = require("matplotlib.figure", _PURPOSE).Figure(tuple(page))
        ax = figure.add_axes((*(0.3, foot) / page, *(wide, tall) / page))
        _draw(plan, scene, ax)
        if legend := ax.get_legend():
            more = max(0.0, _inches(legend)[1] + 0.15 - _LEGEND_INCHES)
            page[1] += more
            figure.set_size_inches(page)
            ax.set_position((*(0.3, foot + more) / page, *(wide, tall) / page))
        (west, south), (east, north) = low - spare / 2, high + spare / 2
        ax.set(xlim=(west, east), ylim=(south, north))
        if profile:
            box = *(0.9, 0.6) / page, *(wide - 0.7, profile - 0.8) / page
            draw_profile(figure.add_axes(box), plan)
        heading = f"{legible(title)[:50]}: total cost" if title else "Total cost"
        bold = {"color": INK, "fontsize": 14, "fontweight": "bold"}
        sign = legible(currency)
        heading += f" {money(amount(plan.cost), sign)}"
        words = claim(plan, sign)
        if earns(plan):
            revenue, profit = amounts([plan.revenue, plan.revenue - plan.cost], sign)
            words = f"Revenue {revenue}, profit {profit}. {words}"
        _note(ax, heading, (0, 1), (0, 32 + 14 * len(remarks)), **bold)
        _note(ax, words, (0, 1), (0, 14 + 14 * len(remarks)), color=_MUTED, fontsize=10.5)
        _note(ax, "\n".join(remarks), (0, 1), (0, 14), color=_MUTED, fontsize=8.5)
        buffer = io.BytesIO()
        metadata = {"Date": None} if kind == "svg" else {}
        figure.savefig(buffer, format=kind, dpi=160, facecolor="white", metadata=metadata)
    return buffer.getvalue()


def _draw(plan: PlanData, scene: Scene, ax: Any) -> None:
    usage, ends = usage_of(plan), ends_of(problem_of(plan))
    low, high = _frame(scene, usage, ends)
    stretch = np.array([1, scene.aspect])
    zoom = stretch * min(ax.bbox.size * 72 / ax.figure.dpi / ((high - low) * stretch))
    keys = [
        *_draw_links(ax, scene, usage),
        *_draw_nodes(ax, scene, usage, plan),
        *draw_areas(ax, scene, plan, usage, zoom[0]),
    ]
    ax.update_datalim([low, high])
    ax.autoscale_view()
    inches = ax.bbox.width / ax.figure.dpi
    ax.set_aspect(scene.aspect)
    ax.set_axis_off()
    if keys:
        title = f"Width shows flow, up to {quantity(greatest_flow([usage]))}"
        _draw_legend(ax, keys, title if len(usage.links) else None, inches)
    if len(scene.xy) <= _MOST_LABELS:
        _draw_labels(ax, scene, plan, usage, zoom)
    else:
        draw_names(ax, scene, plan, zoom)
    if scene.metres is not None:
        _draw_scale(ax, (high - low)[0] * scene.metres, scene.metres, scene.rough_scale)
    if small_print := f"{scene.remark} {OSM_CREDIT * scene.geography.osm_credit}".strip():
        _note(ax, small_print, (1, 0), (-3, 4), ha="right", color=_MUTED, fontsize=8, bbox=_PAPER)


def _draw_legend(ax: Any, keys: list[Any], title: str | None, inches: float) -> None:
    """Below the map, in as many columns as fit across it."""
    columns = math.ceil(len(keys) / math.ceil(_KEY_INCHES * len(keys) / inches))
    for ncols in range(columns, 0, -1):
        legend = ax.legend(
            handles=keys,
            title=title,
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            ncols=ncols,
            frameon=False,
            fontsize=9,
            title_fontsize=9,
            handlelength=2.6,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
        if _inches(legend)[0] <= inches:
            return


def _inches(legend: Any) -> Floats:
    """Its width and height."""
    return np.array(legend.get_window_extent().size / legend.figure.dpi, np.float64)


def _frame(scene: Scene, usage: Usage, ends: Ends) -> tuple[Floats, Floats]:
    """The corners of what the plan touches, with a margin."""
    nodes = scene.placed(
        np.concatenate((usage.sources, usage.facilities, ends.nodes, ends.left_out))
    )
    points = np.concatenate((scene.lines(usage.links)[0], scene.xy[nodes]))
    if len(usage.links) == 0 or len(scene.xy) <= _MOST_LABELS:
        points = np.concatenate((points, scene.xy[~np.isnan(scene.xy[:, 0])]))
    low, high = (points.min(axis=0), points.max(axis=0)) if len(points) else np.zeros((2, 2))
    margin = (0.08 if len(scene.xy) <= _MOST_LABELS else 0.05) * ((high - low).max() or 1.0)
    return low - margin, high + margin


def _draw_links(ax: Any, scene: Scene, usage: Usage) -> list[Any]:
    """Returns the legend's keys."""
    collection = require("matplotlib.collections", _PURPOSE).LineCollection
    line = require("matplotlib.lines", _PURPOSE).Line2D
    effects = require("matplotlib.patheffects", _PURPOSE)
    points, start = scene.lines(scene.unused(usage.links))
    # One line with gaps draws many times faster than a line for each link.
    x, y = np.insert(points, start[1:-1], np.nan, axis=0).T
    ax.add_artist(line(x, y, color=UNUSED, linewidth=0.7, zorder=1, in_layout=False))

    grade = grades(usage, [usage])
    points, start = scene.lines(usage.links)
    pieces = np.split(points, start[1:-1])
    pens, numbers = pens_of(usage), pen_numbers(usage)
    strokes: dict[tuple[int, int], list[Floats]] = {}
    for trail in trails(scene.network, usage, grade):
        link = max(trail[0], ~trail[0])
        stroke = np.concatenate([pieces[i] if i >= 0 else pieces[~i][::-1] for i in trail])
        strokes.setdefault((int(numbers[link]), int(grade[link])), []).append(stroke)
    scale = _POINTS_PER_PIXEL * (1.3 if len(usage.links) < 200 else 0.85)
    for (number, step), lines in strokes.items():
        pen, level = pens[number], 2 + 3 * number / len(pens)
        level = 1.5 + level / 100 if pen.feeder else level
        thick = scale * width(pen, step)
        look = {"linewidths": thick, "capstyle": "round", "joinstyle": "round", "zorder": level}
        if pen.casing:
            wider = {**look, "linewidths": thick + 1.8, "zorder": level - 1 / len(pens)}
            ax.add_collection(collection(lines, colors=pen.casing, **wider), autolim=False)
        if pen.dashed:
            look |= {
                "linestyles": [(0, (1.5 + 1.5 / thick, 0.7 + 0.9 / thick))],
                "capstyle": "butt",
            }
        ax.add_collection(collection(lines, colors=pen.colour, **look), autolim=False)

    keys = []
    for number in pens_shown([usage]):
        pen, extent = pens[number], extent_of(usage, numbers == number)
        # Matplotlib hides a label that starts with an underscore.
        name = " " * pen.name.startswith("_") + pen.name[:24]
        key = line(
            [], [], color=pen.colour, lw=4.0 if pen.feeder else 2.2, label=f"{name}: {extent}"
        )
        key.set_linestyle((0, (2.2, 1.2)) if pen.dashed else "solid")
        if pen.casing:
            key.set_path_effects([effects.withStroke(linewidth=4.2, foreground=pen.casing)])
        keys.append(key)
    return [*keys, line([], [], color=UNUSED, lw=1.2, label="Not used")] if len(x) else keys


def _draw_nodes(ax: Any, scene: Scene, usage: Usage, plan: PlanData) -> list[Any]:
    """Returns the legend's keys."""
    line, service = require("matplotlib.lines", _PURPOSE).Line2D, usage.service
    dot = min(6.0, max(1.0, 45 / math.sqrt(len(service.served) + len(service.declined) + 1)))
    # Hundreds of candidates, as `spacing` makes them, would hide the stations that open.
    closed = service.closed[: 0 if plan.sites and len(service.closed) > _MOST_LABELS else None]
    groups: list[tuple[str, Ints, str, float, str, str]] = [
        ("served", service.served, "o", dot, INK, "none"),
        ("declined", service.declined, "o", dot + 1, "white", DECLINED),
        ("unreachable", scene.placed(service.unreachable), "X", 7, LEFT_OUT, "white"),
        ("closed", closed, "D", 4, "white", CLOSED),
        ("facility", usage.facilities, "s", 6, FACILITY, "white"),
        ("source", usage.sources, "D", 9 if len(usage.sources) <= FEW_SOURCES else 6, INK, "white"),
    ]
    names, keys = node_names(plan), []
    for role, nodes, marker, size, face, edge in groups:
        if len(nodes):
            look = dict(marker=marker, mfc=face, mec=edge, mew=min(1.2, size / 4), ls="none")
            ax.add_artist(line(*scene.xy[nodes].T, markersize=size, zorder=7, **look))
            keys.append(line([], [], markersize=max(size, 4), label=names[role], **look))
    if len(scene.xy) <= _MOST_LABELS:
        ax.add_artist(line(*scene.xy.T, marker="o", ms=3.5, color=_MUTED, ls="none", zorder=6))
    return keys


def _draw_labels(ax: Any, scene: Scene, plan: PlanData, usage: Usage, zoom: Floats) -> None:
    """`zoom` is in points for each unit of x and of y."""
    nodes = scene.placed(np.arange(len(scene.xy), dtype=np.int32))
    labels = [legible(scene.network.labels[node])[:30] for node in nodes.tolist()]
    numbers, row = scene.network.saved_numbers(), {n: at for at, n in enumerate(nodes.tolist())}
    for station in stations_of(plan):
        labels[row[numbers[station.opened.node]]] += f" ({station.name})"
    tails, heads = (scene.xy[end[usage.links]] for end in (scene.network.tail, scene.network.head))
    offsets = label_offsets(scene.xy[nodes] * zoom, labels, tails * zoom, heads * zoom)
    look = {"xycoords": "data", "fontsize": FONT_SIZE, "color": INK, "ha": "center", "va": "center"}
    for label, at, (x, y) in zip(labels, scene.xy[nodes], offsets.tolist(), strict=True):
        _note(ax, label, at, (x, y), **look)


def _draw_scale(ax: Any, across: float, metres_per_unit: float, rough: bool) -> None:
    bar = require("matplotlib.offsetbox", _PURPOSE)
    power = 10 ** math.floor(math.log10(across / 5))
    length = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= across / 5)
    rule = bar.AuxTransformBox(ax.transData)
    line = require("matplotlib.lines", _PURPOSE).Line2D
    rule.add_artist(line([0, length / metres_per_unit], [0, 0], color=INK, solid_capstyle="butt"))
    words = f"{length / 1000:,g} km" if length >= 1000 else f"{length:g} m"
    text = bar.TextArea("about " * rough + words, textprops={"fontsize": 8.5, "color": INK})
    box = bar.AnchoredOffsetbox(
        "lower left", child=bar.VPacker(children=[text, rule], align="center", sep=3), borderpad=0.2
    )
    box.patch.set(facecolor="white", edgecolor="none", alpha=0.8)
    ax.add_artist(box).set_zorder(9)


def _note(ax: Any, text: str, at: Any, offset: tuple[float, float], **look: Any) -> None:
    """Text as it is: Matplotlib would otherwise read what stands between dollars as a formula."""
    look = {"xycoords": "axes fraction", "textcoords": "offset points", "zorder": 8, **look}
    ax.annotate(text, at, offset, parse_math=False, **look)
