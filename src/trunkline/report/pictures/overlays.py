"""What a picture adds for a plan with limits: areas, the stations' names, and the drops."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.base.extras import require
from trunkline.model.plan import PlanData
from trunkline.report.loads.profile import profile_of
from trunkline.report.loads.stations import stations_of
from trunkline.report.pictures.areas import areas_of
from trunkline.report.pictures.colours import AREAS, INK, LEFT_OUT, UNUSED
from trunkline.report.pictures.lettering import FONT_SIZE, label_offsets
from trunkline.report.pictures.scene import Scene
from trunkline.report.usage import Usage

_PURPOSE = "Drawing a picture"
_MOST_NAMES = 120  # more would cover the map
_PASSES = 1.0, 0.55, 0.2  # wide strokes and then narrower, so that a border falls about midway


def draw_areas(ax: Any, scene: Scene, plan: PlanData, usage: Usage, zoom: float) -> list[Any]:
    """`zoom` is in points for each unit of x. Returns the legend's keys."""
    if len({site.fed_by for site in plan.sites}) < 2:  # one alone is the whole plan
        return []
    line, areas = require("matplotlib.lines", _PURPOSE).Line2D, areas_of(scene, plan, usage)
    tint = np.append(areas.tints, -1)[areas.owner]
    look = {
        "solid_capstyle": "round",
        "solid_joinstyle": "round",
        "zorder": 0.5,
        "in_layout": False,
    }
    for share in _PASSES:
        for at in sorted(set(areas.tints)):
            points, start = scene.lines(usage.links[tint == at])
            x, y = np.insert(points, start[1:-1], np.nan, axis=0).T
            ax.add_artist(line(x, y, color=AREAS[at], lw=2 * areas.radius * zoom * share, **look))
    return [line([], [], color=AREAS[0], lw=8, label="A station's area")]


def draw_names(ax: Any, scene: Scene, plan: PlanData, zoom: Floats) -> None:
    if not 0 < len(stations := stations_of(plan)) <= _MOST_NAMES:
        return
    numbers, at_node = scene.network.saved_numbers(), defaultdict(list)
    for station in stations:
        at_node[numbers[station.opened.node]].append(station.name)
    xy, names = scene.xy[list(at_node)], [", ".join(each) for each in at_node.values()]
    offsets = label_offsets(xy * zoom, names, np.empty((0, 2)), np.empty((0, 2)))
    paper = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.6}
    look = {"fontsize": FONT_SIZE - 1, "fontweight": "bold", "color": INK, "bbox": paper}
    look |= {"textcoords": "offset points", "ha": "center", "va": "center", "zorder": 8}
    for name, at, offset in zip(names, xy, offsets.tolist(), strict=True):
        ax.annotate(name, at, offset, **look)


def draw_profile(ax: Any, plan: PlanData) -> None:
    profile = profile_of(plan)
    lines = require("matplotlib.collections", _PURPOSE).LineCollection
    ax.add_collection(lines(profile.links, colors=UNUSED, linewidths=0.7))
    ax.plot(*profile.sites.T, "o", color="#1456b8", ms=2 if len(profile.sites) > 200 else 3.5)
    for limit, rule in (profile.limits.max_drop, ax.axhline), (profile.limits.reach, ax.axvline):
        if math.isfinite(limit):
            rule(limit, color=LEFT_OUT, linestyle="--", linewidth=1)
    for name, label in zip(profile.axis_names, (ax.set_xlabel, ax.set_ylabel), strict=True):
        label(name, fontsize=9, parse_math=False)
    words = "Each site's drop against its route" + ", and the limit" * math.isfinite(
        profile.limits.max_drop
    )
    ax.set_title(words, loc="left", fontsize=10, color=INK)
    ax.set(xlim=(0, None), ylim=(0, None))
    ax.tick_params(labelsize=8.5)
    ax.spines[["top", "right"]].set_visible(False)
