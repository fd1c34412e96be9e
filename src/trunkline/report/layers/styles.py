"""The table `layer_styles`, from which QGIS takes each layer's look and legend as it opens it."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

from trunkline.base.extras import require
from trunkline.report.bill.service import DECLINED, NO_DEMAND, SERVED, UNREACHABLE
from trunkline.report.pictures.colours import (
    CLOSED,
    DECLINED as AMBER,
    FACILITY,
    INK,
    LEFT_OUT,
    UNUSED,
)
from trunkline.report.pictures.strokes import FEW_SOURCES, PENS, Pen, pens_of, pens_shown
from trunkline.report.usage import Kind, Usage
from trunkline.report.wording import legible

_THINNEST, _THICKEST = 0.4, 1.3  # millimetres, of the smallest size and of the largest
_SITES = {  # the fill and the outline
    SERVED: ("#b4c3d6", "#566270"),
    DECLINED: ("#fff3df", AMBER),
    UNREACHABLE: ("#f6b8bd", LEFT_OUT),
    NO_DEMAND: ("#f4f6f9", UNUSED),
}


class Rule(NamedTuple):
    """An entry of the legend: the features that fit `test`, drawn with a symbol of one layer."""

    label: str
    test: str
    symbol: str  # "line", "marker" or "fill"
    look: Mapping[str, object]


def link_rules(usage: Usage, has_tiers: bool) -> list[Rule]:
    pens, rules = pens_of(usage), []
    sizes = [number for number in pens_shown([usage]) if number >= len(PENS)]
    for number in pens_shown([usage]):
        width = 0.9 if number == Kind.BOUGHT else 0.5
        if number in sizes:
            size, tier = usage.catalogue[number - len(PENS)], pens[number].feeder
            test = f'"size" = {_text(legible(size.name))} AND NOT "owned"'
            if has_tiers:
                test += f" AND \"tier\" {'=' if tier else '<>'} 'feeder' AND \"action\" <> 'keep'"
            alike = sorted(each for each in sizes if pens[each].feeder == tier)
            rank = (alike.index(number) + 1) / len(alike)
            width = _THINNEST + (_THICKEST - _THINNEST) * rank**2 if len(alike) > 1 else 0.7
            if usage.feeder_sizes:  # the feeder lies beneath, and must show on both sides
                width = width + _THINNEST * 2.5 if tier else width * 0.65
        elif number == Kind.KEPT:
            test = "\"action\" = 'keep'"
        elif number == Kind.OWNED:
            test = '"owned"'
        else:
            action = "buy" if number == Kind.BOUGHT else "rent"
            test = f'"action" = {_text(action)} AND NOT "owned"'
        rules.append((pens[number].feeder, line_rule(pens[number], test, width)))
    return [rule for _, rule in sorted(rules, key=lambda each: each[0])]


def area_rules(areas: Any) -> list[Rule]:
    """Neighbours differ in colour. The fill is translucent, so that the layers' order is free."""
    rules = []
    for colour in sorted(set(areas["colour"])):
        names = areas["name"][areas["colour"] == colour].tolist()
        label = ", ".join(names[:3]) + ", ..." * (len(names) > 3)
        look = {"color": f"#90{colour[1:]}", "outline_color": CLOSED, "outline_width": 0.15}
        rules.append(Rule(label, f'"colour" = {_text(colour)}', "fill", look))
    return rules


def line_rule(pen: Pen, test: str, width: float) -> Rule:
    colour = pen.casing if pen.colour == "#ffffff" else pen.colour
    look = {"line_color": colour, "line_width": round(width, 2), "joinstyle": "round"}
    look |= {"line_style": "dash"} if pen.dashed else {"capstyle": "round"}
    return Rule(pen.name, test, "line", look)


def site_rules(sites: Any, tests: Mapping[str, tuple[str, str]]) -> list[Rule]:
    """`tests` has each label's test, and the status whose colours it takes."""
    outlines = sites.geom_type.isin(["Polygon", "MultiPolygon"]).any()
    lines = sites.geom_type.isin(["LineString", "MultiLineString"]).any()
    rules = []
    for label, (test, status) in tests.items():
        fill, edge = _SITES[status]
        look = {"color": fill, "outline_color": edge, "outline_width": 0.2, "size": 1.5}
        symbol = "fill" if outlines else "line" if lines else "marker"
        rules.append(Rule(label, test, symbol, {"line_color": edge} if symbol == "line" else look))
    return rules


def status_rules(sites: Any, has_status: bool) -> list[Rule]:
    """A layer of format 1 says only whether a site is served."""
    if not has_status:
        tests = {"Served": ('"served"', SERVED), "Not served": ('NOT "served"', UNREACHABLE)}
        return site_rules(sites, dict(list(tests.items())[: 1 if sites["served"].all() else 2]))
    present = [status for status in _SITES if status in set(sites["status"])]
    return site_rules(sites, {s.capitalize(): (f'"status" = {_text(s)}', s) for s in present})


def source_rules(has_facilities: bool, count: int) -> list[Rule]:
    edge = {"outline_color": "#ffffff", "outline_width": 0.5}
    size = 6 if count <= FEW_SOURCES else 4
    source = Rule("Source", "", "marker", {"name": "diamond", "color": INK, "size": size, **edge})
    if not has_facilities:
        return [source]
    look = {"name": "square", "color": FACILITY, "size": 3.2, **edge}
    facility = Rule("Facility", "\"role\" = 'facility'", "marker", look)
    return [source._replace(test="\"role\" = 'source'"), facility]


def style_table(styles: Mapping[str, Sequence[Rule]], named: Collection[str]) -> Any:
    """The layers `named` are labelled with their column `name`."""
    rows = [
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": layer,
            "f_geometry_column": "geom",
            "styleName": layer,
            "styleQML": _qml(rules, layer in named),
            "styleSLD": "",
            "useAsDefault": True,
            "description": "Made with Trunkline",
            "owner": "",
            "ui": "",
            "update_time": "",
        }
        for layer, rules in styles.items()
    ]
    return require("pandas", "A file of map layers").DataFrame(rows)


def _qml(rules: Sequence[Rule], is_named: bool) -> str:
    root = Element("qgis", version="3.22.0", styleCategories="Symbology")
    renderer = SubElement(root, "renderer-v2", type="RuleRenderer", symbollevels="1")
    listed, symbols = SubElement(renderer, "rules", key="root"), SubElement(renderer, "symbols")
    for at, rule in enumerate(rules):
        name = str(at)
        SubElement(listed, "rule", key=f"rule{at}", symbol=name, label=rule.label, filter=rule.test)
        symbol = SubElement(symbols, "symbol", name=name, type=rule.symbol, alpha="1")
        # The first rule has the highest pass, and so is drawn on top.
        kind = {"class": f"Simple{rule.symbol.capitalize()}", "pass": str(len(rules) - at)}
        options = SubElement(SubElement(symbol, "layer", kind, enabled="1"), "Option", type="Map")
        for key, value in rule.look.items():
            SubElement(options, "Option", name=key, type="QString", value=str(value))
    if is_named:
        root.attrib |= {"styleCategories": "Symbology|Labeling", "labelsEnabled": "1"}
        settings = SubElement(SubElement(root, "labeling", type="simple"), "settings")
        text = SubElement(settings, "text-style", fieldName="name", fontSize="9", fontWeight="75")
        SubElement(
            text, "text-buffer", bufferDraw="1", bufferSize="0.8", bufferColor="255,255,255,255"
        )
        SubElement(settings, "placement", placement="0", dist="2")
        SubElement(settings, "rendering", drawLabels="1")
    return tostring(root, "unicode")


def _text(value: str) -> str:
    """A literal of QGIS's expressions."""
    return "'" + value.replace("\\", "\\\\").replace("'", "''") + "'"
