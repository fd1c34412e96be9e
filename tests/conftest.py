"""Fixtures for all tests."""

from types import SimpleNamespace

import pytest

from trunkline.base import clock


@pytest.fixture
def now(monkeypatch):
    """A time that passes only when a test says so."""
    now = SimpleNamespace(seconds=0.0, perf_counter=lambda: now.seconds)
    monkeypatch.setattr(clock, "time", now)
    monkeypatch.setattr(clock, "_pauses", clock._Pauses())
    return now


@pytest.fixture
def looks(now):
    """A time that passes by a millisecond at each look. `at` has what to do at which `count`."""
    looks = SimpleNamespace(count=0, at={})

    def look():
        looks.count += 1
        looks.at.pop(looks.count, lambda: None)()
        return looks.count / 1000

    now.perf_counter = look
    return looks
