"""A quick share of the differential trials. `make test-long` runs them for an hour."""

from collections import Counter

import pytest

from differential import run, trials
from trunkline.methods.core.bounds import ascent

_QUICK = 700


def test_no_trial_finds_a_false_proof_a_hang_or_a_crash():
    results = list(run.run_trials(0, _QUICK))
    assert [(seed, reason) for seed, kind, reason in results if kind == "failed"] == []
    kinds = Counter(kind for _, kind, _ in results)
    assert kinds.total() == _QUICK and kinds["brute force"] > 350 and kinds["each other"] > 40
    assert kinds["limits"] > 140


def test_the_trials_notice_a_bound_that_is_a_little_too_high(monkeypatch):
    monkeypatch.setattr(ascent, "ROUNDING", -1e-3)
    with pytest.raises((AssertionError, RuntimeError), match="a bound of"):
        for seed in range(_QUICK):
            trials.run_trial(seed)


def test_the_watchdog_names_a_trial_that_does_not_end_and_goes_on():
    results = list(run.run_trials(3, 5, patience=1e-4))
    assert [(seed, kind) for seed, kind, _ in results] == [(3, "failed"), (4, "failed")]
    assert "Timeout" in results[0][2]


def test_a_start_with_any_source_keeps_its_own_hub():
    assert trials.run_trial(1026366) == "each other"
