"""A sweep as map layers: every link that some plan uses, and the ratios at which it is bought."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from trunkline.model.plan import PlanData
from trunkline.report.layers.files import geojson, geopackage
from trunkline.report.layers.frames import link_layer, node_layer, site_layer
from trunkline.report.tables.columns import Table
from trunkline.report.usage import Kind, problem_of, usage_of


def sweep_geopackage(ratios: Sequence[float], plans: Sequence[PlanData]) -> bytes:
    problem = problem_of(plans[0])
    sources = np.unique(np.concatenate([usage_of(plan).sources for plan in plans]))
    layers = {
        "links": _links(ratios, plans),
        "sites": site_layer(problem),
        "sources": node_layer(problem, sources, {}),
    }
    return geopackage(problem, layers)


def sweep_geojson(ratios: Sequence[float], plans: Sequence[PlanData]) -> bytes:
    return geojson(problem_of(plans[0]), _links(ratios, plans))


def _links(ratios: Sequence[float], plans: Sequence[PlanData]) -> Any:
    usages = [usage_of(plan) for plan in plans]
    links = np.unique(np.concatenate([usage.links for usage in usages]))
    bought = np.array([np.isin(links, u.links[u.kind == Kind.BOUGHT]) for u in usages]).T
    rented = np.array([np.isin(links, u.links[u.kind == Kind.RENTED]) for u in usages]).T
    values = np.array(ratios, np.float64)

    def listed(chosen: Any) -> list[str]:
        return [",".join(f"{ratio:.12g}" for ratio in np.unique(values[at])) for at in chosen]

    figures: Table = {
        "bought_at": listed(bought),
        "rented_at": listed(rented),
        "always_bought": [bool(at.all()) for at in bought],
        "highest_ratio": [float(values[at].max()) if at.any() else np.nan for at in bought],
    }
    return link_layer(problem_of(plans[0]), links, figures)
