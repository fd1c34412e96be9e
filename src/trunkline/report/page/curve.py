"""A sweep's costs and lower bounds as a chart. Positions are percentages, so it fits any width."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from trunkline.model.plan import PlanData, contents_of, maximises_demand
from trunkline.report.bill.service import demand_served
from trunkline.report.bill.sweep import swept_of, value_text
from trunkline.report.page.markup import Markup, tag
from trunkline.report.usage import problem_of, usage_of
from trunkline.report.wording import amounts, bound_text, earns, money, quantity

_LABEL_ROOM = 0.11  # of the width, which is enough on a telephone


def cost_curve(ratios: Sequence[float], plans: Sequence[PlanData], currency: str) -> Markup:
    """`ratios` rise. The lines between the points only guide the eye."""
    swept, contents, earning = swept_of(plans), contents_of(plans[0]), any(map(earns, plans))
    names = [value_text(plans, value, currency) for value in ratios]
    logarithmic = contents.swept != "coverages" and 0 < 8 * ratios[0] <= ratios[-1]
    along = np.log(ratios) if logarithmic else np.array(ratios, np.float64)
    xs = (0.03 + 0.94 * (along - along[0]) / np.ptp(along)) if np.ptp(along) else along * 0 + 0.5
    ticks = round_ticks(max(max(plan.cost, plan.revenue) for plan in plans))
    sign = currency
    series: dict[str, tuple[str, list[float | None]]] = {
        "buying": ("Spent on buying", [plan.buy_cost for plan in plans]),
        "bound": ("Lower bound", [plan.lower_bound for plan in plans]),
        "total": ("Total cost", [plan.cost for plan in plans]),
    }
    if contents.format > 1:
        del series["buying"]
    if earning:  # the bound is then not one on the cost
        series = {"revenue": ("Revenue", [p.revenue for p in plans]), "total": series["total"]}
    if maximises_demand(plans[0]):  # what a budget buys is demand, and the bound is on that
        served = [demand_served(problem_of(plan), usage_of(plan))[0] for plan in plans]
        most = [
            None if plan.lower_bound is None else each + plan.objective - plan.lower_bound
            for plan, each in zip(plans, served, strict=True)
        ]
        series = {"bound": ("No plan serves more", most), "total": ("Demand served", [*served])}
        ticks, sign = round_ticks(max(filter(None, (*served, *most)), default=0.0)), ""
    shapes = axes(names, xs.tolist(), ticks, sign)
    for step, (value, plan, x) in enumerate(zip(names, plans, xs, strict=True)):
        at = {"x1": f"{x:.3%}", "x2": f"{x:.3%}", "y1": 0, "y2": "100%"}
        cost, revenue = amounts([plan.cost, plan.revenue], currency)
        other = f"revenue {revenue}" if earning else f"bound {bound_text(plan, currency)}"
        if maximises_demand(plan):
            other = f"demand served {quantity(served[step])}"
        words = f"{swept.noun.capitalize()} {value}: cost {cost}, {other}"
        shapes.append(tag("line.step", tag("title", words), data_step=step, **at))
    keys = []
    for name, (words, values) in series.items():
        points = [
            (f"{x:.3%}", f"{1 - value / ticks[-1]:.3%}")
            for x, value in zip(xs, values, strict=True)
            if value is not None
        ]
        if points:
            shapes.append(_series(name, points))
            key = tag(f"g.{name}", tag("line", x2=28, y1=8, y2=8), _dot(name, "14", "8"))
            keys.append(tag("li", tag("svg.sign", key, width=28, height=16), words))
    room = max(len(money(quantity(tick), sign)) for tick in ticks)
    chart = tag(
        "svg",
        *shapes,
        id="curve",
        role="img",
        aria_label=f"{series['total'][0]} against the {swept.noun}",
    )
    return tag(
        "figure.chart",
        tag("ul.legend", *reversed(keys)),
        tag("div.plot", chart, style=f"padding-left:{room + 1}ch"),
        tag("figcaption", swept.meaning + " (log scale)" * logarithmic),
    )


def axes(names: list[str], xs: list[float], ticks: list[float], currency: str) -> list[Markup]:
    shapes = []
    for tick in ticks:
        y = f"{1 - tick / ticks[-1]:.3%}"
        shapes.append(tag("line.grid", x2="100%", y1=y, y2=y))
        shapes.append(
            tag("text", money(quantity(tick), currency), x=-8, y=y, dy=4, text_anchor="end")
        )
    last = -1.0
    for name, x in zip(names, xs, strict=True):
        if x - last >= _LABEL_ROOM and (x == xs[-1] or xs[-1] - x >= _LABEL_ROOM):
            last, at = x, f"{x:.3%}"
            shapes.append(tag("text", name, x=at, y="100%", dy=20, text_anchor="middle"))
    return shapes


def _series(name: str, points: list[tuple[str, str]]) -> Markup:
    lines = (tag("line", x1=x1, y1=y1, x2=x2, y2=y2) for (x1, y1), (x2, y2) in pairwise(points))
    return tag(f"g.{name}", *lines, *(_dot(name, x, y) for x, y in points))


def _dot(name: str, x: str, y: str) -> Markup:
    """The bound's ring is wider than the cost's dot, so that both show where they meet."""
    return tag("circle", cx=x, cy=y, r={"total": 3.5, "bound": 6.5}.get(name, 2.5))


def round_ticks(most: float) -> list[float]:
    """Round numbers from 0 to `most` or just above."""
    most = most or 1.0
    power = 10.0 ** math.floor(math.log10(most / 5))
    step = next(factor * power for factor in (1, 2, 5, 10) if 6 * factor * power >= most)
    return [count * step for count in range(math.ceil(most / step) + 1)]
