"""The local search's `Tree`, for an instance with tariffs."""

import math

import numpy as np

from trunkline.base.arrays import NONE, Bools, Floats, indices
from trunkline.base.graph.paths import Paths
from trunkline.methods.local_search.tree import Tree, planted, used_arcs
from trunkline.routing.core.evaluate import CoreRouting, evaluate_core
from trunkline.routing.core.instance import Core
from trunkline.routing.core.tariffs import new_tariffs


def arc_tariffs(core: Core) -> Floats:
    tariffs = core.tariffs[core.graph.link]
    tariffs[~core.open] = new_tariffs(1, setup=np.inf)
    return tariffs


def core_tree(core: Core, paths: Paths, tariffs: Floats, trunk: float) -> Tree:
    """The tree of these paths to the root of a presolved instance, with `tariffs` by arc.

    Its loads lie on a grid on which sums are exact, so that one which is taken away leaves 0.
    That misprices the smallest sites, so a tree's own costs must never enter a proof.
    """
    grid = 2.0 ** (math.frexp(core.demand.sum())[1] - 50)
    load = np.maximum(np.floor(core.demand / grid), core.demand > 0) * grid
    surcharge = np.zeros(len(tariffs))
    prices = core.graph.head, surcharge, surcharge, tariffs, core.prices.pieces
    return planted(paths, load, core.open_end, *prices, 2 * float(load.sum()), trunk)


def priced(core: Core, tree: Tree) -> CoreRouting:
    used = np.zeros(len(core.tail), np.bool_)
    used[core.graph.link[tree.arc[indices(used_arcs(tree) != NONE)]]] = True
    return evaluate_core(core, used)


def arcs_of(core: Core, plan: CoreRouting) -> Bools:
    arcs = np.zeros(len(core.open), np.bool_)
    arcs[plan.paths.arc[plan.paths.order[1:]]] = True
    return arcs & (plan.flow[core.graph.link] > 0)
