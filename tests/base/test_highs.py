import math
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import highspy
import pytest

import trunkline
from methods.optima import covering, flow_mip
from problems import ten_nodes
from trunkline.base.clock import Clock
from trunkline.base.highs import new_highs, run_highs
from trunkline.methods.rent_or_buy.bounds import mip
from trunkline.routing.sites.evaluate import evaluate
from trunkline.translate.instances import instance_of


def test_a_run_that_ignores_the_clock_is_given_up():
    clock, released = Clock(), threading.Event()
    stuck = SimpleNamespace(run=lambda: (clock.interrupt(), released.wait(60)))
    try:
        assert not run_highs(stuck, clock)
    finally:
        released.set()


def test_an_option_that_highs_refuses_is_not_passed_over():
    with pytest.raises(RuntimeError, match="mip_rel_gap"):
        new_highs({"mip_rel_gap": -1.0})


def test_the_callers_own_use_of_highs_is_not_disturbed():
    def own_run():
        highs = new_highs({"threads": 3})
        highs.addVar(0, 1)
        return highs.run() == highspy.HighsStatus.kOk

    def our_run():
        return trunkline.solve(ten_nodes(), method="derandomized").details["relaxation_optimal"]

    with ThreadPoolExecutor(1) as thread:
        assert [thread.submit(run).result() for run in (our_run, own_run, our_run)] == [True] * 3


def test_prices_that_no_plan_would_pay_do_not_spoil_the_proof():
    prices = {"rent": [1, 1, 1e12, math.inf], "buy": [3, 1e12, 1e12, 1e12]}
    problem = trunkline.Problem.from_arrays(
        [0, 1, 0, 0], [1, 2, 2, 2], **prices, source=0, demands={1: 3, 2: 2}
    )
    instance = instance_of(problem._data)
    bought, bound = mip.solve_mip(instance, 7.0, Clock())
    assert (evaluate(instance, bought).cost, bound) == (5, pytest.approx(5))


def test_a_run_that_is_given_up_keeps_its_plan_and_claims_no_bound(monkeypatch):
    instance = covering(0, hubs=5, sites=6)
    optimum = flow_mip(instance)[0]
    monkeypatch.setattr(mip, "run_highs", lambda highs, clock: not run_highs(highs, clock))
    bought, bound = mip.solve_mip(instance, 2 * optimum, Clock())
    assert (evaluate(instance, bought).cost, bound) == (pytest.approx(optimum), 0)


def test_a_run_stopped_before_it_starts_claims_no_false_bound(monkeypatch):
    instance, clock = covering(0, hubs=5, sites=6), Clock()
    optimum = flow_mip(instance)[0]
    monkeypatch.setattr(mip, "run_highs", lambda h, _: clock.interrupt() or run_highs(h, Clock()))
    assert 0 <= mip.solve_mip(instance, 2 * optimum, clock)[1] < 0.999 * optimum
