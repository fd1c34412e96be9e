"""Map layers as the bytes of a GeoPackage or a GeoJSON file."""

import io
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from trunkline.base.errors import InputError
from trunkline.base.extras import require
from trunkline.model.geography import LON_LAT
from trunkline.model.plan import PlanData, contents_of
from trunkline.report.layers.frames import geography_of, layers_of, plan_layer
from trunkline.report.layers.styles import (
    Rule,
    area_rules,
    link_rules,
    source_rules,
    status_rules,
    style_table,
)
from trunkline.report.tables.columns import is_gap
from trunkline.report.unchecked import unchecked
from trunkline.report.usage import problem_of, usage_of
from trunkline.report.wording import OSM_CREDIT, legible

_PURPOSE = "A file of map layers"


def plan_geopackage(plan: PlanData) -> bytes:
    layers, usage = {name: plan_layer(plan, name) for name in layers_of(plan)}, usage_of(plan)
    layers["sites"] = of_one_kind(layers["sites"])
    styles = {
        "links": link_rules(usage, contents_of(plan).format == 3),
        "sites": status_rules(layers["sites"], contents_of(plan).format > 1),
        "sources": source_rules(len(usage.facilities) > 0, len(usage.sources)),
    }
    if "areas" in layers:
        styles["areas"] = area_rules(layers["areas"])
    return geopackage(plan, layers, styles)


def of_one_kind(sites: Any) -> Any:
    """QGIS would split a layer of both points and outlines in two, so all become points."""
    kinds = {kind.removeprefix("Multi") for kind in sites.geom_type.dropna()}
    return sites if len(kinds) < 2 else sites.set_geometry(sites.representative_point())


def plan_geojson(plan: PlanData) -> bytes:
    return geojson(plan, plan_layer(plan, "links"))


def geopackage(
    plan: PlanData, layers: Mapping[str, Any], styles: Mapping[str, Sequence[Rule]]
) -> bytes:
    # Version 1.2 opens in older QGIS without a warning, and lacks nothing that is used here.
    options = {"layer_options": _description(plan), "dataset_options": {"VERSION": "1.2"}}
    pyogrio = require("pyogrio", _PURPOSE)
    named = ["sources"] * ("name" in layers["sources"])
    # GDAL writes several layers only to a path, so the file is made aside and placed later.
    try:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "plan.gpkg")
            for name, frame in layers.items():
                _write(frame, path, layer=name, **options)
                # GDAL builds the index as it closes the file, and keeps quiet if that fails.
                if not pyogrio.read_info(path, layer=name)["capabilities"]["fast_spatial_filter"]:
                    raise OSError(f"the layer {name} is incomplete")
            pyogrio.write_dataframe(style_table(styles, named), path, layer="layer_styles")
            if pyogrio.read_info(path, layer="layer_styles")["features"] != len(styles):
                raise OSError("the styles are incomplete")
            return path.read_bytes()
    except (OSError, pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise InputError(
            f"The GeoPackage cannot be made in the folder for temporary files ({error}). "
            "Free some space there, or set TMPDIR to another folder."
        ) from None


def geojson(plan: PlanData, links: Any) -> bytes:
    geography_of(problem_of(plan), on_earth=True)
    options = {"RFC7946": "YES", **_description(plan)}
    memory = io.BytesIO()  # on a full disk, GDAL would cut the file short and keep quiet
    _write(links.to_crs(LON_LAT), memory, layer="links", driver="GeoJSON", layer_options=options)
    return memory.getvalue()


def _description(plan: PlanData) -> dict[str, str]:
    credit = f" {OSM_CREDIT}" * geography_of(problem_of(plan)).osm_credit
    return {"DESCRIPTION": unchecked(plan) + credit}


def _write(frame: Any, target: Path | io.BytesIO, **options: Any) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        require("pyogrio", _PURPOSE).write_dataframe(_storable(frame), target, **options)


def _storable(frame: Any) -> Any:
    """A column of a file has one type, so tuples, lists and mixtures become text."""
    frame = frame.copy()
    for name in frame.columns[frame.dtypes == "object"]:
        frame[name] = [None if is_gap(value) else legible(value) for value in frame[name]]
    return frame.rename(columns=legible)
