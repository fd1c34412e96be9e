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
