"""The frame of every report: one file that holds its style, its script and its data."""

import base64
import hashlib
import json
from collections.abc import Sequence
from importlib import resources
from typing import Any

import trunkline
from trunkline.base.errors import counted, listing
from trunkline.model.plan import PlanData, contents_of, maximises_demand
from trunkline.model.problem import ProblemData
from trunkline.report.bill.assumptions import notes_of
from trunkline.report.loads.links import has_feeder
from trunkline.report.names import called
from trunkline.report.page.markup import Markup, facts, joined, section, tag
from trunkline.report.wording import earns

_SCRIPTS = ("words", "network", "view", "paint", "loads", "panel", "map", "slider")
_OF_LIMITS = {
    "Station": "A source or a facility in use. Its area is the sites that it feeds.",
    "Load": "What a link or a station is sized for: its flow, less any simultaneity.",
    "Loading": "The load as a share of the capacity.",
}
_OF_TIERS = {
    "Feeder": "The tier from a source to the facilities.",
    "Distribution": "The tier from a facility to its sites.",
}


def page(title: str, body: list[Markup | None], data: dict[str, Any]) -> str:
    script = "\n".join(['"use strict";', *(_asset(f"{name}.js") for name in _SCRIPTS)])
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    # The browser itself then refuses any request, and any script but this one.
    policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
    policy += f"script-src 'sha256-{digest}'"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title),
        tag("link", rel="icon", href="data:,"),
        tag("style", Markup(_asset("report.css") + _asset("map.css"))),
    )
    # With no "<" in the data, no label can end the element that holds it.
    text = json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    made = f"Made with Trunkline {trunkline.__version__}. This file works offline."
    content = tag(
        "body",
        tag("main", *body, tag("footer", made)),
        tag("script", Markup(text), type="application/json", id="data"),
        tag("script", Markup(script)),
    )
    return f"<!doctype html>\n{tag('html', head, content, lang='en')}\n"


def masthead(kind: str, title: str, headline: str, lead: str) -> Markup:
    label = joined((kind, tag("span", title) if title else None))
    return tag("header", tag("p.kicker", label), tag("h1", headline), tag("p.lead", lead))


def left_out(plan: PlanData) -> Markup | None:
    if not plan.skipped:
        return None
    count = counted(len(plan.skipped), contents_of(plan).unit)
    names = listing(called(contents_of(plan).problem, plan.skipped), 5)
    return tag("p.warning", f"Left out, for lack of a route: {count} ({names}).")


def reading_notes(problem: ProblemData) -> Markup | None:
    if not (notes := notes_of(problem)):
        return None
    return section("How the input was read", tag("ul.notes", *(tag("li", n) for n in notes)))


def signatures() -> Markup:
    """Only paper shows them."""
    lines = (tag("p", words) for words in ("Prepared by, date", "Approved by, date"))
    return tag("div.signatures", *lines)


def glossary(plans: Sequence[PlanData], **more: str) -> Markup:
    problem = contents_of(plans[0]).problem
    terms = {
        "Buy": "Pay for a link once. It then carries any amount.",
        "Rent": "Pay for each unit of demand that a link carries.",
    }
    if problem is not None and problem.network.catalogue is not None:
        terms = {
            "Size": "A cable or pipe of the catalogue. Its capacity is the most flow it carries."
        }
    terms |= {
        "Flow": "The demand that a link carries.",
        "Lower bound": "A cost that no plan can go below, proven for these links and prices.",
        "Gap": "How far the lower bound lies below the plan's cost, as a share of that cost.",
    }
    if any(map(earns, plans)):
        del terms["Lower bound"], terms["Gap"]
        terms |= {
            "Objective": "The cost plus the revenue forgone at sites left out. The plan with the "
            "lowest makes the most profit.",
            "Lower bound": "An objective that no plan can go below, at these prices.",
            "Gap": "How far the lower bound lies below the objective, as a share of it.",
        }
    if maximises_demand(plans[0]):
        terms["Lower bound"] = "The least demand that any plan within the budget leaves unserved."
        terms["Gap"] = "How far that lies below what this plan leaves unserved, as a share of it."
    if contents_of(plans[0]).format == 3:
        terms |= _OF_LIMITS | (_OF_TIERS if has_feeder(plans[0]) else {})
    terms |= {name.replace("_", " "): meaning for name, meaning in more.items()}
    return section("Terms", facts(terms))


def _asset(name: str) -> str:
    return resources.files("trunkline.report.page").joinpath("assets", name).read_text("utf-8")
