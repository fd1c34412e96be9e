"""Runs the method that was asked for.

Methods are imported where they are called, so that a run loads only the kernels of its own.
"""

from functools import partial
from typing import TYPE_CHECKING

from trunkline.base.clock import Clock
from trunkline.methods.settings import Settings
from trunkline.options.methods import MethodOptions
from trunkline.routing.core.evaluate import CoreRouting
from trunkline.routing.core.instance import Posed
from trunkline.routing.outcome import AnyOutcome, Outcome
from trunkline.routing.pairs.instance import PairInstance
from trunkline.routing.sites.instance import Instance, Unrooted

if TYPE_CHECKING:
    from trunkline.methods.steiner.choice import SteinerChoice


def run(
    options: MethodOptions,
    instance: Instance | PairInstance | Unrooted,
    clock: Clock,
    settings: Settings,
) -> AnyOutcome:
    is_exact = options.method == "exact"
    if isinstance(instance, Unrooted):
        from trunkline.methods.sites.search.methods import any_source

        return any_source(instance.instance, clock, settings, exact=is_exact)
    if options.method == "boosted":
        from trunkline.methods.paper.boosted import boosted

        return boosted(instance, clock, samples=options.samples, seed=settings.seed)
    if isinstance(instance, PairInstance):
        from trunkline.methods.pairs.search.methods import auto, exact

        return (exact if is_exact else auto)(instance, clock, settings)
    return _from_source(options, instance, clock, settings)


def run_core(
    options: MethodOptions, posed: Posed, clock: Clock, settings: Settings
) -> Outcome[CoreRouting]:
    from trunkline.methods.core.search.methods import search

    return search(posed, clock, settings, exact=options.method == "exact")


def _from_source(
    options: MethodOptions, instance: Instance, clock: Clock, settings: Settings
) -> AnyOutcome:
    if options.method == "sample":
        from trunkline.methods.paper.simple_cfl import sample

        tree, seed = _tree_choice(options, clock, settings), settings.seed
        return sample(
            instance, clock, q=options.q, samples=options.samples, seed=seed, steiner=tree
        )
    if options.method == "limited-independence":
        from trunkline.methods.paper.limited_independence import limited_independence

        return limited_independence(instance, clock, q=options.q, independence=options.independence)

    from trunkline.methods.sites.search.methods import auto, derandomized, exact

    if options.method == "derandomized":
        tree = _tree_choice(options, clock, settings)
        return derandomized(instance, clock, settings, options.q, tree)
    return (exact if options.method == "exact" else auto)(instance, clock, settings)


def _tree_choice(options: MethodOptions, clock: Clock, settings: Settings) -> "SteinerChoice":
    from trunkline.methods.steiner.choice import SteinerChoice

    solver = None
    if options.steiner == "exact":
        from trunkline.methods.sites.search.methods import exact_tree

        solver = partial(exact_tree, clock=clock, settings=settings)
    return SteinerChoice(options.steiner or "primal-dual", options.component_size or 3, solver)
