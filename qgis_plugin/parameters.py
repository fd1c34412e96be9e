"""The tool's inputs. Each is named after the flag that it becomes."""

from typing import NamedTuple

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterString,
)

_TYPES = QgsProcessing.SourceType
_SHAPES = {
    "lines": [_TYPES.TypeVectorLine],
    "places": [_TYPES.TypeVectorPoint, _TYPES.TypeVectorPolygon],
    "points": [_TYPES.TypeVectorPoint],
    "positions": [_TYPES.TypeVectorPoint],
    "outlines": [_TYPES.TypeVectorPolygon],
    "table": [_TYPES.TypeVector],
}


class Input(NamedTuple):
    name: str
    kind: str
    label: str
    flag: str
    of: str = ""  # the layer of a field
    advanced: bool = False


INPUTS = [
    Input("STREETS", "lines", "Streets", ""),
    Input("SITES", "places", "Sites, such as buildings", "--demands"),
    Input("DEMAND_FIELD", "field", "Demand of a site, else 1", "--demand-column", "SITES"),
    Input("AREA", "outlines", "Area: plan only for the sites inside", "--area"),
    Input("SOURCE_POINT", "point", "Source, as a point on the map", "--source-at"),
    Input("SOURCES", "positions", "Sources, as a layer", "--source-at"),
    Input("CANDIDATES", "points", "Candidate sources (open_cost, unit_cost)", "--sources"),
    Input("CATALOGUE", "table", "Catalogue (name, capacity, fixed, per_unit)", "--catalogue"),
    Input("DIG_PRICES", "table", "Dig prices by street (column, value, price)", "--dig-prices"),
    Input("DIG_PRICE", "number", "Dig price for a metre elsewhere", "--dig-price"),
    Input("REVENUE", "number", "Revenue for a unit of demand: serve who pays", "--revenue"),
    Input("COVERAGE", "percent", "Least share of the demand to serve, in %", "--coverage"),
    Input("RENT_PRICE", "number", "Without a catalogue: rent for a metre and unit", "--rent-price"),
    Input("BUY_PRICE", "number", "Without a catalogue: price to buy a metre", "--buy-price"),
    Input("SKIP_UNREACHABLE", "switch", "Leave out sites with no route", "--skip-unreachable"),
    Input("TIME_LIMIT", "number", "Time limit in seconds", "--time-limit"),
    Input("TITLE", "text", "Title", "--title"),
    Input("CURRENCY", "text", "Currency", "--currency"),
]
INPUTS += [
    each._replace(advanced=True)
    for each in (
        Input("FACILITIES", "points", "Candidate cabinets (open_cost)", "--facilities"),
        Input("ANY_SOURCE", "switch", "Let the plan place one source anywhere", "--any-source"),
        Input("REVENUE_FIELD", "field", "Revenue of a site", "--revenue-column", "SITES"),
        Input("DIG_FIELD", "field", "Dig price of a street", "--dig-column", "STREETS"),
        Input(
            "COST_FIELD", "field", "Cost of a street, for its length", "--cost-column", "STREETS"
        ),
        Input("PER_METRE", "switch", "The streets' costs are for a metre", "--per-metre"),
        Input("YEARS", "whole", "Years over which rents and revenues recur", "--years"),
        Input("DISCOUNT_RATE", "percent", "Discount rate, in % a year", "--discount-rate"),
        Input("SNAP", "number", "Join ends of streets within so many metres", "--snap"),
        Input("GAP", "percent", "Stop at this proven gap, in %", "--gap"),
        Input("SEED", "whole", "Seed", "--seed"),
    )
]


def parameter_for(given):
    parameter = _plain_parameter(given.name, given.label, given.kind, given.of)
    if given.advanced:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    if given.flag:
        parameter.setHelp(f"{given.flag} in the manual")
    return parameter


def _plain_parameter(name, label, kind, layer):
    if kind in _SHAPES:
        optional = name not in ("STREETS", "SITES")
        return QgsProcessingParameterFeatureSource(name, label, _SHAPES[kind], optional=optional)
    if kind == "field":
        return QgsProcessingParameterField(name, label, None, layer, optional=True)
    if kind == "point":
        return QgsProcessingParameterPoint(name, label, optional=True)
    if kind == "switch":
        return QgsProcessingParameterBoolean(name, label, False)
    if kind == "text":
        return QgsProcessingParameterString(name, label, optional=True)
    types = QgsProcessingParameterNumber.Type
    number = types.Integer if kind == "whole" else types.Double
    parameter = QgsProcessingParameterNumber(name, label, number, optional=True, minValue=0)
    parameter.setMetadata({"widget_wrapper": {"decimals": 4 if name == "RENT_PRICE" else 2}})
    if kind == "percent":
        parameter.setMaximum(100)
    return parameter
