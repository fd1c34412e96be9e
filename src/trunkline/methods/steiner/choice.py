"""Which algorithm builds the tree of step 2, and the ratio that is proved for its tree."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints
from trunkline.base.clock import Clock
from trunkline.methods.steiner.primal_dual import steiner_tree
from trunkline.methods.steiner.robins_zelikovsky import proved_ratio, robins_zelikovsky
from trunkline.routing.sites.instance import Instance, build_instance

ExactTree = Callable[[Instance], tuple[Bools, float]]
"""From a Steiner problem, posed at `M = 1`, to a tree's links and a bound below every tree."""


@dataclass(frozen=True)
class SteinerChoice:
    name: str = "primal-dual"
    component_size: int = 3  # for "robins-zelikovsky": the most terminals in a component
    exact_tree: ExactTree | None = None  # for "exact": the solver, which lives in a higher layer

    @property
    def alpha(self) -> float:
        """The ratio that holds if the algorithm has the time to finish."""
        if self.name == "robins-zelikovsky":
            return proved_ratio(self.component_size)
        return 1.0 if self.name == "exact" else 2.0


PRIMAL_DUAL = SteinerChoice()


class Tree(NamedTuple):
    links: Bools
    alpha: float  # it is proved to be at most this many times as long as the shortest


def chosen_tree(
    choice: SteinerChoice, instance: Instance, length: Floats, marked: Ints, clock: Clock
) -> Tree:
    """A tree on the marked nodes and the root: the chosen one, or the primal-dual if shorter."""
    terminals = np.append(marked, np.int32(instance.root))
    plain = steiner_tree(instance.graph, length, terminals)
    plain_length = float(length[plain].sum())
    if choice.name == "primal-dual" or plain_length == 0:
        return Tree(plain, choice.alpha)
    if choice.name == "robins-zelikovsky":
        links, alpha = robins_zelikovsky(
            instance.graph, length, terminals, choice.component_size, clock
        )
    else:
        if choice.exact_tree is None:
            raise ValueError("The exact tree needs its solver, `exact_tree`.")
        links, bound = choice.exact_tree(_steiner_problem(instance, length, marked))
        alpha = _ratio(min(float(length[links].sum()), plain_length), bound)
    return Tree(links if length[links].sum() < plain_length else plain, alpha)


def _steiner_problem(instance: Instance, length: Floats, marked: Ints) -> Instance:
    demand = np.zeros(len(instance.demand))
    demand[marked] = 1.0
    return build_instance(instance.tail, instance.head, length, length, demand, instance.root)


def _ratio(length: float, bound: float) -> float:
    """What a bound proves of a tree that is no longer than the primal-dual one."""
    if math.isclose(length, bound, rel_tol=1e-9):  # the same sum in another order
        return 1.0
    return length / max(bound, length / 2)
