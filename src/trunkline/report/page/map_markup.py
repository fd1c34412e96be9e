"""The map's part of a page: its canvases and controls, its legend and its credit."""

from collections.abc import Sequence

from trunkline.base.arrays import Ints
from trunkline.model.plan import PlanData, contents_of
from trunkline.report.page.map_loads import scales_of
from trunkline.report.page.markup import Markup, joined, tag
from trunkline.report.pictures.colours import (
    AREAS,
    BANDS,
    CLOSED,
    DECLINED,
    FACILITY,
    INK,
    LEFT_OUT,
    UNUSED,
)
from trunkline.report.pictures.scene import Scene
from trunkline.report.pictures.strokes import Pen, greatest_flow, node_names, pens_of, pens_shown
from trunkline.report.usage import Usage
from trunkline.report.wording import OSM_CREDIT, quantity

_BUTTONS = [
    ("zoom-in", "+", "Zoom in"),
    ("zoom-out", "\u2212", "Zoom out"),
    ("fit", "Fit", "Show the whole plan"),
]
_NODES = [
    ("source", tag("path", d="m7 1 7 7-7 7-7-7z", fill=INK)),
    ("facility", tag("path", d="M2 3h10v10H2z", fill=FACILITY)),
    ("closed", tag("path", d="m7 4 4 4-4 4-4-4z", fill="#fff", stroke=CLOSED, stroke_width=1.3)),
    ("served", tag("circle", cx=7, cy=8, r=3.5, fill=INK)),
    ("declined", tag("circle", cx=7, cy=8, r=3.5, fill="#fff", stroke=DECLINED, stroke_width=1.5)),
    ("unreachable", tag("path", d="m3 4 8 8m0-8-8 8", stroke=LEFT_OUT, stroke_width=2)),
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
    if plan.sites:
        hint += " Click a station for its area."
    remark = scene.remark
    if any(len(usage.links) and len(usage.service.declined) for usage in usages):
        remark += " Sites that are left out may lie beyond this view."
    controls = tag(
        "div.controls",
        tag("input", id="find", type="search", placeholder=find, aria_label=find),
        *(tag("button", sign, id=name, title=use) for name, sign, use in _BUTTONS),
    )
    return tag(
        "div",
        _views(plan, usages),
        tag("div.toolbar", _legend(scene, plan, usages), *_band_legends(plan), controls),
        tag("div", frame, panel, tag("div", id="tip", role="tooltip", hidden=True), id="stage"),
        tag("p.hint", tag("span.usage", hint), f" {remark.strip()}" if remark else None),
    )


def swatch(pen: Pen) -> Markup:
    return _sign(*_strokes(pen, 6 if pen.feeder else 3))


def _views(plan: PlanData, usages: Sequence[Usage]) -> Markup | None:
    """What colours the links, and which parts of a plan with limits are drawn."""
    if contents_of(plan).format < 3:
        return None
    options = [tag("option", "Size", value="")]
    options += [tag("option", scale.name, value=key) for key, scale in scales_of(plan).items()]
    choice = tag("label", "Colour by ", tag("select", *options, id="shade", autocomplete="off"))
    parts = ["areas"] * any(
        len(u.facilities if len(u.facilities) else u.sources) > 1 for u in usages
    )
    parts += ["feeder", "distribution"] * any(usage.feeder.any() for usage in usages)
    boxes = (
        tag(
            "label",
            tag("input", type="checkbox", checked=True, autocomplete="off", data_part=part),
            f" {part.capitalize()}",
        )
        for part in parts
    )
    return tag("div.views", choice, *boxes)


def _band_legends(plan: PlanData) -> list[Markup]:
    legends = []
    for key, scale in scales_of(plan).items():
        keys = [
            tag("li", swatch(Pen("", colour, (0, 0))), words)
            for colour, words in zip(BANDS.values(), scale.words, strict=True)
        ]
        legends.append(
            tag("ul.legend", tag("li", f"{scale.name}:"), *keys, id=f"legend-{key}", hidden=True)
        )
    return legends


def _legend(scene: Scene, plan: PlanData, usages: Sequence[Usage]) -> Markup:
    shown, pens = pens_shown(usages), pens_of(usages[0])
    keys = [(swatch(pens[number]), pens[number].name) for number in shown]
    if any(len(usage.links) < len(scene.network.tail) for usage in usages):
        keys.append((_sign(*_strokes(Pen("", UNUSED, (0, 0)), 2)), "Not used"))
    if shown:
        greatest = quantity(greatest_flow(usages))
        wedge = tag("path", d="M1 7.5 27 4v8L1 8.5z", fill="#7b8794")
        keys.append((_sign(wedge), f"Flow, up to {greatest}"))
    present = {role for usage in usages for role, nodes in _roles(usage).items() if len(nodes)}
    names = node_names(plan)
    keys += [(_sign(shape, width=14), names[role]) for role, shape in _NODES if role in present]
    if len({site.fed_by for site in plan.sites}) > 1:
        tints = (tag("path", d=f"M{1 + 9 * at} 2h9v12h-9z", fill=AREAS[at]) for at in range(3))
        keys.append((_sign(*tints), "A station's area"))
    return tag("ul.legend", *(tag("li", sign, name) for sign, name in keys), id="legend")


def _roles(usage: Usage) -> dict[str, Ints]:
    return {"source": usage.sources, "facility": usage.facilities, **usage.service._asdict()}


def _strokes(pen: Pen, width: float) -> list[Markup]:
    dashes = "6 4" if pen.dashed else None
    layers = [(pen.casing, width + 4)] * bool(pen.casing) + [(pen.colour, width)]
    return [
        tag("path", d="M1 8h26", stroke=colour, stroke_width=thick, stroke_dasharray=dashes)
        for colour, thick in layers
    ]


def _sign(*shapes: Markup, width: int = 28) -> Markup:
    return tag("svg.sign", joined(shapes), width=width, height=16, aria_hidden="true")
