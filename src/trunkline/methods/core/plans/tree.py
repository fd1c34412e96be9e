"""The local search's `Tree`, for an instance with tariffs."""

import numpy as np

from trunkline.base.arrays import NONE, Floats, indices
from trunkline.base.graph.paths import Paths
from trunkline.methods.sites.plans.tree import Tree, planted, used_arcs
from trunkline.routing.core.evaluate import CoreRouting, evaluate_core
from trunkline.routing.core.instance import Core
from trunkline.routing.core.tariffs import new_tariffs


def arc_tariffs(core: Core) -> Floats:
    tariffs = core.tariffs[core.graph.link]
    tariffs[~core.open] = new_tariffs(1, setup=np.inf)
    return tariffs


def core_tree(core: Core, paths: Paths, tariffs: Floats, trunk: float = 0.0) -> Tree:
    """The tree of these paths to the root of a presolved instance, with `tariffs` by arc."""
    load, surcharge = core.exact_demand, np.zeros(len(tariffs))
    prices = core.graph.head, surcharge, surcharge, tariffs, core.sizes
    return planted(paths, load, core.open_end, *prices, 2 * float(load.sum()), trunk)


def priced(core: Core, tree: Tree) -> CoreRouting:
    used = np.zeros(len(core.tail), np.bool_)
    used[core.graph.link[tree.arc[indices(used_arcs(tree) != NONE)]]] = True
    return evaluate_core(core, used)
