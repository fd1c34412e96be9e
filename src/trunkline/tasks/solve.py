"""`solve`: from a problem to an instance, through a method, and back to a plan."""

import math
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from trunkline.api.plan import Plan
from trunkline.api.problem import Problem, data_of
from trunkline.base.clock import Clock
from trunkline.base.errors import InputError
from trunkline.base.interrupts import noting_ctrl_c
from trunkline.base.kernels.ahead import compiling_ahead
from trunkline.methods.choose import engine_for, run, run_core, run_limits
from trunkline.methods.rounds.settings import Settings
from trunkline.model.pairs import Pairs
from trunkline.model.plan import PlanData, Progress, relative_gap
from trunkline.model.problem import ProblemData
from trunkline.model.sites import Sites
from trunkline.options.methods import OPTIONS_OF_METHOD, MethodOptions, check_effect, takes
from trunkline.options.option import checked, picked
from trunkline.routing.limits.obstacles import obstacle_in
from trunkline.tasks.no_plan import no_plan
from trunkline.translate.core import translate
from trunkline.translate.instances import (
    instance_of,
    own_instance,
    starting_links,
    unrooted_instance,
)
from trunkline.translate.limited_plans import starting_design
from trunkline.translate.limits import layers_of
from trunkline.translate.plans import designed_plan, limited_plan, plan_of, with_chosen_source
from trunkline.translate.starts import starting_hub, starting_tree

Callback = Callable[[Progress], bool | None]
Start = Plan | Iterable[int] | None

_INSTANCE_FOR = {"pairs": own_instance, "boosted": own_instance, "any-source": unrooted_instance}


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    q: float | None = None,
    samples: int = 1,
    steiner: str | None = None,
    component_size: int | None = None,
    independence: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    gap: float | None = None,
    threads: int | None = None,
    start: Plan | Iterable[int] | None = None,
    callback: Callable[[Progress], bool | None] | None = None,
) -> Plan:
    """Find the cheapest network: its links and their sizes, and any choices that are open.

    Args:
        method: "auto" improves a plan and a lower bound together; "exact" goes on until it has
            a proof; "derandomized" is the deterministic 3.28-approximation of Williamson and
            van Zuylen; "limited-independence" tries a whole family of markings. Two have no bound:
            "sample" is the quick randomized form, SimpleCFL, and "boosted" samples pairs.
            Pairs take "auto", "exact" or "boosted", and a free choice of source the first two, as
            do a catalogue, dig prices, choices and limits.
        q: Sites are marked at the rate `q / M` per unit of demand ("derandomized", "sample",
            "limited-independence").
        samples: Keep the best of this many samples ("sample", "boosted").
        steiner: The tree on the marked sites: "primal-dual" (the default), "robins-zelikovsky"
            or "exact" ("derandomized", "sample").
        component_size: The most terminals in a component of "robins-zelikovsky": 3 or 4.
        independence: The marks of any this many sites are independent ("limited-independence").
        seed: Without a time limit, the same problem and seed give the same plan on one machine.
        time_limit: Seconds from this call, less any that a first run spends compiling. A first
            plan is always completed, but with limits it may break one, and then there is none.
        gap: Stop once the proven gap is at most this fraction ("auto", "exact").
        threads: By default, one for each usable core.
        start: A plan, or the indexes of links to buy, to improve on ("auto", "exact"). With a
            catalogue, dig prices or choices, the indexes are those of all links to use.
        callback: Called on this thread whenever the cost or the bound improves ("auto",
            "exact", "derandomized"). Returning True stops the run.

    In the main thread, Ctrl-C ends the run with its best plan, and another, a second or more
    later, raises.

    Raises:
        InputError: The method does not fit the problem, or an option is out of range or would be
            ignored.
        NoPlanError: No plan keeps the limits, or none was found in time.
    """
    return solved(data_of(problem), picked(MethodOptions, locals()), start, callback)


def solved(
    problem: ProblemData,
    options: MethodOptions,
    start: Start = None,
    callback: Callback | None = None,
) -> Plan:
    options = checked(options)
    others = [
        name for name, given in [("start", start), ("callback", callback)] if given is not None
    ]
    check_effect(options, others, _fitting_methods(options.method, problem))
    clock = Clock(options.time_limit)
    settings = Settings(
        seed=options.seed,
        threads=options.threads or _usable_cores(),
        gap=options.gap or 0.0,
        report=partial(_report, callback, clock),
        is_exact=options.method == "exact",
    )
    engine, cores = engine_for(problem, options.method), min(settings.threads, _usable_cores())
    with noting_ctrl_c(clock.interrupt), compiling_ahead(engine, cores, clock):
        if engine == "limits":
            return Plan(**vars(_limited_plan(problem, options.method, start, clock, settings)))
        if engine == "core":
            return Plan(**vars(_core_plan(problem, options.method, start, clock, settings)))
        if start is not None:
            bought = starting_links(problem.network, start)
            hub = starting_hub(problem, start, bought) if engine == "any-source" else None
            settings = replace(settings, start=bought, start_hub=hub)
        outcome = run(
            engine, _INSTANCE_FOR.get(engine, instance_of)(problem), options, clock, settings
        )
        return Plan(**vars(plan_of(problem, outcome, options.method, clock, settings.gap)))


def _core_plan(
    problem: ProblemData, method: str, start: Start, clock: Clock, settings: Settings
) -> PlanData:
    assert isinstance(problem.demand, Sites)  # the readers refuse pairs at such prices
    network, translation = problem.network, translate(problem.network, problem.demand)
    if start is not None:
        settings = replace(settings, start=starting_tree(network, translation, start))
    outcome = run_core(translation.posed, clock, settings)
    if problem.format == 1:
        chosen = with_chosen_source(network, translation, outcome)
        return plan_of(problem, chosen, method, clock, settings.gap)
    return designed_plan(problem, translation, outcome, method, clock, settings.gap)


def _limited_plan(
    problem: ProblemData, method: str, start: Start, clock: Clock, settings: Settings
) -> PlanData:
    assert isinstance(problem.demand, Sites) and problem.limits is not None
    layers = layers_of(problem.network, problem.demand, problem.limits)
    design = None if start is None else starting_design(problem.network, layers.limited, start)
    if obstacle := obstacle_in(layers.limited):
        raise no_plan(problem, obstacle, True, clock)
    sized, bound = run_limits(layers.limited, clock, settings, design)
    if sized is None:
        raise no_plan(problem, None, math.isinf(bound), clock)
    return limited_plan(problem, layers, sized, bound, method, clock, settings.gap)


def watched(problem: Problem, options: MethodOptions, watch: Callback) -> Plan:
    """`watch` sees the progress of the methods that report it."""
    callback = watch if takes(options.method, "callback") else None
    return solved(data_of(problem), options, callback=callback)


def _fitting_methods(method: str, problem: ProblemData) -> list[str]:
    """Those that fit the problem, of which `method` must be one."""
    demand, fitting, kind = problem.demand, list(OPTIONS_OF_METHOD), "sites"
    if problem.format > 1:
        if method not in ("auto", "exact"):
            raise InputError(
                f"The method {method} is for plain rent-or-buy, so it does not fit a catalogue, "
                "dig prices, choices or limits. Choose `method` auto or exact."
            )
        return ["auto", "exact"]
    if isinstance(demand, Pairs):
        if demand.shared_end is None:
            fitting, kind = ["auto", "exact", "boosted"], "pairs that share no end"
    elif demand.any_source:
        fitting, kind = ["auto", "exact"], "`any_source`"
    if method not in fitting:
        raise InputError(
            f"The method {method} needs a given source, so it does not fit {kind}. "
            f"Choose `method` {' or '.join(fitting)}."
        )
    return fitting


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _report(callback: Callback | None, clock: Clock, cost: float, bound: float) -> None:
    if callback and callback(Progress(clock.elapsed, cost, bound, relative_gap(cost, bound))):
        clock.interrupt()
