"""A sweep as map layers: every link that some plan uses, and the values at which it is bought."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from trunkline.model.plan import PlanData, contents_of
from trunkline.report.bill.service import DECLINED, SERVED, UNREACHABLE
from trunkline.report.bill.sweep import swept_of
from trunkline.report.layers.files import geojson, geopackage, of_one_kind
from trunkline.report.layers.frames import link_layer, node_layer, site_layer
from trunkline.report.layers.styles import line_rule, site_rules, source_rules, status_rules
from trunkline.report.pictures.strokes import PENS
from trunkline.report.tables.columns import Table
from trunkline.report.usage import Kind, Usage, problem_of, usage_of


def sweep_geopackage(ratios: Sequence[float], plans: Sequence[PlanData]) -> bytes:
    problem, usages = problem_of(plans[0]), [usage_of(plan) for plan in plans]
    sources = np.unique(np.concatenate([usage.sources for usage in usages]))
    facilities = np.unique(np.concatenate([usage.facilities for usage in usages]))
    roles: Table = {"role": ["source"] * len(sources) + ["facility"] * len(facilities)}
    chooses, noun = problem.choices is not None, swept_of(plans).noun
    sites = of_one_kind(site_layer(problem, _service(ratios, usages) if chooses else {}))
    layers = {
        "links": _links(ratios, plans),
        "sites": sites,
        "sources": node_layer(
            problem, np.concatenate((sources, facilities)), roles if chooses else {}
        ),
    }
    always = PENS[Kind.ALWAYS]._replace(name=f"Bought at every {noun}")
    some = PENS[Kind.BOUGHT]._replace(name="Bought at some", colour="#5b9be6")
    never = PENS[Kind.RENTED]._replace(name="Never bought")
    by_service = {
        f"Served at every {noun}": ('"served"', SERVED),
        "Served at some": ('NOT "served" AND "served_at" <> \'\'', DECLINED),
        "Never served": ("coalesce(\"served_at\", '') = ''", UNREACHABLE),
    }
    styles = {
        "links": [
            line_rule(always, '"always_bought"', 1.1),
            line_rule(some, 'NOT "always_bought" AND "bought_at" <> \'\'', 0.7),
            line_rule(never, "coalesce(\"bought_at\", '') = ''", 0.5),
        ],
        "sites": site_rules(sites, by_service) if chooses else status_rules(sites, False),
        "sources": source_rules(len(facilities) > 0, len(sources)),
    }
    return geopackage(plans[0], layers, styles)


def _service(values: Sequence[float], usages: Sequence[Usage]) -> dict[str, Mapping[int, Any]]:
    served = defaultdict(set)
    for value, usage in zip(values, usages, strict=True):
        for node in usage.service.served.tolist():
            served[node].add(value)
    return {
        "served": {node: at == set(values) for node, at in served.items()},
        "served_at": {
            node: ",".join(f"{v:.12g}" for v in sorted(at)) for node, at in served.items()
        },
    }


def sweep_geojson(ratios: Sequence[float], plans: Sequence[PlanData]) -> bytes:
    return geojson(plans[0], _links(ratios, plans))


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
    }
    if any(usage.feeder.any() for usage in usages):
        figures["feeder_at"] = listed(
            np.array([np.isin(links, u.links[u.feeder]) for u in usages]).T
        )
    # Dearer buying drops links, and more revenue, coverage or budget adds them.
    grows = contents_of(plans[0]).swept in ("revenues", "coverages", "budgets")
    name, pick = ("lowest", np.min) if grows else ("highest", np.max)
    extremes = [float(pick(values[at])) if at.any() else np.nan for at in bought]
    figures[f"{name}_{swept_of(plans).field}"] = extremes
    return link_layer(problem_of(plans[0]), links, figures)
