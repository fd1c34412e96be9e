"""Holds `solve` to the brute force in `limited.py`, on one seeded case."""

import math
import warnings

import trunkline
from limited import best_answer, maximises_demand
from limited_cases import limited_case, problem_of

_ABOVE = 1 + 2e-9  # a plan within 1e-9 of its bound is reported as optimal


def check_against_brute_force(seed, runs=({"method": "exact"},)):
    """Each of the `runs` is the options of one solve. Returns brute force's answer."""
    case = limited_case(seed)
    best = best_answer(case)
    try:
        problem = problem_of(case)
    except (trunkline.InputError, trunkline.NoPlanError) as error:
        assert best is None, f"refused, though there is {best}: {error}"
        return None
    for options in runs:
        is_exact, seen = options.get("method") == "exact", []
        try:
            plan = trunkline.solve(problem, seed=seed, threads=1, callback=seen.append, **options)
        except trunkline.NoPlanError as error:
            assert best is None or not error.proved, f"{options}: there is {best}, but: {error}"
            assert error.proved or not is_exact, (
                f"no verdict, where brute force has {best}: {error}"
            )
            assert seen == [], f"{options}: progress was reported, but then no plan"
            continue
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # as for figures that are those of other sizes
            assert (faults := trunkline.verify(problem, plan)) == [], f"{options}: {faults}"
        assert best is not None, f"{options}: a plan of {plan.objective}, where there is none"
        bound = max([plan.lower_bound, *(step.lower_bound for step in seen)])
        assert bound <= best.objective * _ABOVE, f"{options}: a bound of {bound} above {best}"
        assert best.objective <= plan.objective * _ABOVE, f"{options}: {plan} is below {best}"
        if is_exact:
            assert plan.status == "optimal", f"{plan} is not proved, and the optimum is {best}"
        if is_exact and maximises_demand(case):
            assert math.isclose(plan.cost, best.cost, rel_tol=1e-8), f"{plan} is not {best}"
    return best
