"""Drop against distance: the sites as points, and the links that lead to them as lines."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Floats
from trunkline.model.limits import Limits
from trunkline.model.plan import PlanData
from trunkline.report.loads.links import far_ends
from trunkline.report.loads.units import Units, headed, units_of
from trunkline.report.usage import problem_of


class Profile(NamedTuple):
    """A point is a route and a drop."""

    sites: Floats
    links: Floats  # two points for each link of the distribution tier
    limits: Limits
    units: Units

    @property
    def axis_names(self) -> tuple[str, str]:
        return headed("Route from the station", self.units.route), headed("Drop", self.units.drop)


def profile_of(plan: PlanData) -> Profile:
    problem = problem_of(plan)
    lower = [(link, end) for link, end in zip(plan.links, far_ends(plan), strict=True) if end]
    at = {link.head: (end.route, end.drop) for link, end in lower}
    links = [(at.get(link.tail, (0.0, 0.0)), at[link.head]) for link, _ in lower]
    sites = np.array([(site.route, site.drop) for site in plan.sites], np.float64).reshape(-1, 2)
    lines = np.array(links, np.float64).reshape(-1, 2, 2)
    return Profile(sites, lines, problem.limits or Limits(), units_of(problem))
