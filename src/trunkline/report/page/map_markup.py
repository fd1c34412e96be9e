"""The map's part of a page: its canvases and controls, its legend and its credit."""

from collections.abc import Sequence

from trunkline.model.plan import PlanData, contents_of
from trunkline.report.page.markup import Markup, joined, tag
from trunkline.report.pictures.colours import INK, LEFT_OUT, UNUSED
from trunkline.report.pictures.scene import Scene
from trunkline.report.pictures.strokes import PENS, Pen, kinds_shown
from trunkline.report.usage import Kind, Usage
from trunkline.report.wording import OSM_CREDIT, quantity

_BUTTONS = [
    ("zoom-in", "+", "Zoom in"),
    ("zoom-out", "\u2212", "Zoom out"),
    ("fit", "Fit", "Show the whole plan"),
]


def map_markup(scene: Scene, plan: PlanData, usages: Sequence[Usage]) -> Markup:
    noun, routes = ("site", "route") if contents_of(plan).unit == "site" else ("node", "routes")
    credit = tag("a.credit", OSM_CREDIT, href="https://www.openstreetmap.org/copyright")
    surface = tag(
        "div",
        tag("div", tag("canvas", id="base"), tag("canvas", id="marks"), id="sheet"),
        id="map",
        tabindex=0,
        role="img",
        aria_label="Map of the plan. Arrow keys move it, and plus and minus zoom.",
    )
    frame = tag(
        "div.frame",
        surface,
        tag("noscript", "The map needs JavaScript. The figures on this page do not."),
        tag("div", id="scale", hidden=scene.metres is None),
        credit if scene.geography.osm_credit else None,
    )
    panel = tag("aside", id="panel", aria_live="polite", hidden=True)
    find = f"Find a {noun}"
    hint = (
        "Drag to move, and scroll or pinch to zoom. "
        f"Point at a link for its figures, or click a {noun} for its {routes}."
    )
    controls = tag(
        "div.controls",
        tag("input", id="find", type="search", placeholder=find, aria_label=find),
        *(tag("button", sign, id=name, title=use) for name, sign, use in _BUTTONS),
    )
    return tag(
        "div",
        tag("div.toolbar", _legend(scene, plan, usages), controls),
        tag("div", frame, panel, tag("div", id="tip", role="tooltip", hidden=True), id="stage"),
        tag("p.hint", f"{hint} {scene.remark}".strip()),
    )


def swatch(kind: Kind) -> Markup:
    return _sign(*_strokes(PENS[kind], 3))


def _legend(scene: Scene, plan: PlanData, usages: Sequence[Usage]) -> Markup:
    kinds = kinds_shown(usages)
    keys = [(swatch(kind), PENS[kind].name) for kind in kinds]
    if any(len(usage.links) < len(scene.network.tail) for usage in usages):
        keys.append((_sign(*_strokes(Pen("", UNUSED, (0, 0)), 2)), "Not used"))
    if kinds:
        greatest = quantity(max(usage.flow.max(initial=0) for usage in usages))
        wedge = tag("path", d="M1 7.5 27 4v8L1 8.5z", fill="#7b8794")
        keys.append((_sign(wedge), f"Flow, up to {greatest}"))
    if plan.sources:
        keys.append((_sign(tag("path", d="m7 1 7 7-7 7-7-7z", fill=INK), width=14), "Source"))
    dot = _sign(tag("circle", cx=4, cy=8, r=3.5, fill=INK), width=8)
    keys.append((dot, "Site" if contents_of(plan).unit == "site" else "End of a pair"))
    if plan.skipped:
        cross = tag("path", d="m1 4 8 8m0-8-8 8", stroke=LEFT_OUT, stroke_width=2)
        keys.append((_sign(cross, width=10), "Left out"))
    return tag("ul.legend", *(tag("li", sign, name) for sign, name in keys), id="legend")


def _strokes(pen: Pen, width: float) -> list[Markup]:
    dashes = "6 4" if pen.dashed else None
    layers = [(pen.casing, width + 4)] * bool(pen.casing) + [(pen.colour, width)]
    return [
        tag("path", d="M1 8h26", stroke=colour, stroke_width=thick, stroke_dasharray=dashes)
        for colour, thick in layers
    ]


def _sign(*shapes: Markup, width: int = 28) -> Markup:
    return tag("svg.sign", joined(shapes), width=width, height=16, aria_hidden="true")
