"""The sites that OpenStreetMap's buildings are, in an extract or in GDAL's layer of areas."""

from dataclasses import replace

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.base.errors import counted
from trunkline.read.layers.layer import Layer
from trunkline.read.osm.vocabulary import BUILDING_TAGS, is_building, texts, with_tags
from trunkline.read.request import Request
from trunkline.read.tables.demands import DEMAND, demand_amounts
from trunkline.read.tables.origins import column_table
from trunkline.read.tables.table import Table


def building_demands(table: Table, tag: str | None, notes: list[str]) -> Floats:
    """Few buildings have any one tag, and the user cannot fill in the rest."""
    weights, each = np.ones(len(table.rows)), ", with a demand of 1 each"
    if tag is not None:
        cells = table.cells(table.column([tag], "Name the right tag with `demand_column`."))
        filled = replace(table, header=[tag], rows=[[cell or 1] for cell in cells])
        weights = demand_amounts(filled, tag)
        lacking = cells.count(None)
        each = f", with a demand of 1 for the {lacking:,} without the tag {tag!r}" * bool(lacking)
    notes.append(f"The sites are the file's {counted(len(weights), 'building')}{each}.")
    return weights


def only_buildings(layer: Layer, request: Request) -> tuple[Layer, bool]:
    """GDAL's layer of areas has fields and forests too. Also says whether tags give the demand."""
    if not {"osm_way_id", "building"} <= set(layer.columns):
        return layer, False
    own = layer.table.find([request.demand_column] if request.demand_column else DEMAND)
    asked = filter(None, (request.demand_column, request.revenue_column, request.consumers_column))
    columns = with_tags(layer.columns, (*BUILDING_TAGS, *asked))
    kept = np.array(list(map(is_building, texts(columns, "building") or ())), np.bool_)
    if own is not None:  # whatever the user has given a demand is a site
        kept |= np.array([cell is not None for cell in layer.table.cells(own)], np.bool_)
    if not kept.any():
        return layer, False
    if not kept.all():
        others = counted(int((~kept).sum()), "area")
        request.notes.append(f"Left out of the sites {others} with no tag 'building'.")
    old = layer.table
    table = column_table(str(old.path), columns, old.row_numbers, mark=old.decimal_mark)
    return layer._replace(table=table, columns=columns).rows(np.flatnonzero(kept)), own is None
