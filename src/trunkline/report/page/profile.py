"""The charts of a plan's routes: drop against distance, or else how many sites are how far."""

import math

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.base.errors import counted
from trunkline.report.loads.profile import Profile
from trunkline.report.loads.units import with_unit
from trunkline.report.page.curve import axes, round_ticks
from trunkline.report.page.markup import Markup, tag
from trunkline.report.wording import quantity

_STEPS = 2000  # across the chart: finer than a screen, and coarse enough to merge a town's points
_BARS_IN_A_TICK = 5
_FAR_LIMIT = 3.0  # times what is used, beyond which a limit would squeeze the chart and is left off


def drop_chart(profile: Profile) -> Markup:
    limits = profile.limits
    xs, ys = map(_ticks, profile.sites.T, (limits.reach, limits.max_drop))

    def placed(points: Floats) -> list[list[int]]:
        steps = np.rint((points / (xs[-1], ys[-1]) * (1, -1) + (0, 1)) * _STEPS).astype(np.int64)
        return (
            list(np.unique(steps.reshape(len(points), -1), axis=0).tolist()) if len(points) else []
        )

    routes = "".join(f"M{a} {b}L{c} {d}" for a, b, c, d in placed(profile.links))
    sites = "".join(f"M{x} {y}h0" for x, y in placed(profile.sites))
    box = {
        "viewBox": f"0 0 {_STEPS} {_STEPS}",
        "preserveAspectRatio": "none",
        "overflow": "visible",
    }
    shapes = [tag("svg", tag("path.routes", d=routes), tag("path.sites", d=sites), **box)]
    if limits.max_drop <= ys[-1]:
        y, most = f"{1 - limits.max_drop / ys[-1]:.3%}", quantity(limits.max_drop)
        shapes.append(tag("line.limit", x2="100%", y1=y, y2=y))
        shapes.append(
            tag("text.limit", f"Limit {with_unit(most, profile.units.drop)}", x=4, y=y, dy=-6)
        )
    words = f"{profile.axis_names[1]}. Each dot is a site, and the lines are its route."
    return _chart(profile, words, shapes, xs, ys)


def route_chart(profile: Profile) -> Markup:
    routes = profile.sites[:, 0]
    xs = _ticks(routes, profile.limits.reach)
    edges = np.linspace(0, xs[-1], _BARS_IN_A_TICK * (len(xs) - 1) + 1)
    # A route that just meets the limit belongs to the bar before it.
    bar = np.clip(np.searchsorted(edges, routes * (1 - 1e-9)) - 1, 0, len(edges) - 2)
    counts = np.bincount(bar, minlength=len(edges) - 1)
    ys = round_ticks(max(5, int(counts.max())))
    bars = [
        tag(
            "rect",
            tag("title", f"{quantity(low)} to {quantity(high)}: {counted(count, 'site')}"),
            x=f"{low / xs[-1]:.3%}",
            width=f"{0.92 * (high - low) / xs[-1]:.3%}",
            y=f"{1 - count / ys[-1]:.3%}",
            height=f"{count / ys[-1]:.3%}",
        )
        for low, high, count in zip(edges, edges[1:], counts.tolist(), strict=False)
        if count
    ]
    return _chart(profile, "Sites", bars, xs, ys)


def _ticks(values: Floats, limit: float) -> list[float]:
    most = float(values.max())
    return round_ticks(max(most, limit) if limit <= _FAR_LIMIT * most else most)


def _chart(
    profile: Profile, up: str, shapes: list[Markup], xs: list[float], ys: list[float]
) -> Markup:
    frame = axes(list(map(quantity, xs)), [x / xs[-1] for x in xs], ys, "")
    if math.isfinite(reach := profile.limits.reach) and reach <= xs[-1]:
        x, words = (
            f"{reach / xs[-1]:.3%}",
            f"Reach {with_unit(quantity(reach), profile.units.route)}",
        )
        shapes.append(tag("line.limit", x1=x, x2=x, y2="100%"))
        shapes.append(tag("text.limit", words, x=x, dy=-6, text_anchor="end"))
    across, room = profile.axis_names[0], max(len(quantity(y)) for y in ys) + 2
    chart = tag("svg", *frame, *shapes, id="profile", role="img", aria_label=f"{across}. {up}")
    plot = tag("div.plot", chart, style=f"padding-left:{room}ch")
    return tag("figure.chart", tag("p.axis", up), plot, tag("figcaption", across))
