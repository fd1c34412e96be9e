"""The tool's inputs. Each is named after the flag that it becomes."""

import re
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
_FINE = "RENT_PRICE", "MAX_DROP", "POWER_FACTOR", "SIMULTANEITY", "SIMULTANEITY_EXPONENT"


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
    Input("BUDGET", "number", "Budget", "--budget"),
    Input("REACH", "number", "Reach: the longest route from a station, in metres", "--reach"),
    Input("SPACING", "number", "Candidates within so many metres of every site", "--spacing"),
    Input("SOURCE_SIZES", "table", "Sizes of a source (name, capacity, cost)", "--source-sizes"),
    Input("FEEDER_CATALOGUE", "table", "Two tiers: catalogue of the feeder", "--feeder-catalogue"),
    Input("FACILITIES", "points", "Two tiers: candidate facilities (open_cost)", "--facilities"),
    Input("FACILITY_SIZES", "table", "Two tiers: sizes of a facility", "--facility-sizes"),
    Input("SPLIT", "number", "Two tiers: split, such as 32", "--split"),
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
        Input("SOURCE_CAPACITY", "number", "Capacity of a source", "--source-capacity"),
        Input("CAPACITY_FIELD", "text", "Candidates' field of their capacity", "--capacity-column"),
        Input("MAX_PARALLEL", "whole", "Most of a size side by side", "--max-parallel"),
        Input("SPARE", "percent", "Share of every capacity to keep free, in %", "--spare"),
        Input("SITE_COST", "number", "Own cost of each site served", "--site-cost"),
        Input("EXISTING_FIELD", "field", "Size that lies there", "--existing-column", "STREETS"),
        Input("REACH_FIELD", "field", "What a street adds to a route", "--reach-column", "STREETS"),
        Input("MAX_DROP", "number", "Greatest drop (% of a voltage, bar for heat)", "--max-drop"),
        Input("DROP_EXPONENT", "whole", "Exponent of the drop: 1 or 2", "--drop-exponent"),
        Input("VOLTAGE", "number", "Power: voltage between phases, in V", "--voltage"),
        Input("POWER_FACTOR", "number", "Power: power factor", "--power-factor"),
        Input("TEMPERATURES", "text", "Heat: supply and return, such as 80,50", "--temperatures"),
        Input("MAX_GRADIENT", "number", "Heat: greatest gradient, in Pa/m", "--max-gradient"),
        Input("UPKEEP_FIELD", "field", "Yearly cost of a metre", "--upkeep-column", "CATALOGUE"),
        Input("SIMULTANEITY", "number", "Simultaneity, from 0 to 1", "--simultaneity"),
        Input("SIMULTANEITY_EXPONENT", "number", "Its exponent", "--simultaneity-exponent"),
        Input("CONSUMERS_FIELD", "field", "Consumers in a site", "--consumers-column", "SITES"),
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


def explained(message):
    """With the input of the dialog that stands for each flag in the message."""
    flags = set(re.findall(r"--[a-z-]+", message))
    named = (f'Here, {each.flag} is "{each.label}".' for each in INPUTS if each.flag in flags)
    return " ".join([message, *named])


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
    parameter.setMetadata({"widget_wrapper": {"decimals": 4 if name in _FINE else 2}})
    if kind == "percent":
        parameter.setMaximum(100)
    return parameter
