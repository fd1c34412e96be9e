"""The targets of `make fuzz`, on a fixed sample of damaged files."""

import re

import pytest
from hypothesis import given, settings, strategies as st

from fuzz.seeds import WORDS
from fuzz.targets import TARGETS, run


@st.composite
def damaged(draw, seeds):
    """A seed with a few of its words replaced, dropped or repeated, and perhaps cut off."""
    words = re.findall(r"[\w.]+|.", draw(st.sampled_from(seeds)), re.DOTALL)
    others = st.sampled_from(WORDS) | st.sampled_from(words) | st.text(max_size=3)
    for _ in range(draw(st.integers(1, 4))):
        words[draw(st.integers(0, len(words) - 1))] = draw(others)
    data = "".join(words).encode(draw(st.sampled_from(["utf-8", "utf-8", "utf-16"])))
    return data[: draw(st.none() | st.none() | st.integers(0, len(data)))]


@pytest.mark.parametrize("name", TARGETS)
def test_a_damaged_file_is_read_or_refused(name, tmp_path):
    @settings(max_examples=80, derandomize=True, database=None, deadline=None)
    @given(damaged(TARGETS[name].seeds))
    def check(data):
        run(name, data, tmp_path)

    check()


def test_a_failure_in_a_reader_reaches_the_fuzzer(tmp_path, monkeypatch):
    monkeypatch.setattr("fuzz.targets.read_problem", lambda *_, **__: {}["fault"])
    with pytest.raises(KeyError):
        run("stp", b"", tmp_path)
