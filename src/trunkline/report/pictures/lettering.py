"""Where a picture puts the labels of a small network. All lengths are in points."""

from collections.abc import Sequence

import numpy as np

from trunkline.base.arrays import Floats

FONT_SIZE = 8.5
_SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])


def label_offsets(nodes: Floats, labels: Sequence[str], tails: Floats, heads: Floats) -> Floats:
    """From each node to the middle of its label, on the side where the label covers least."""
    halves = np.array([(0.3 * len(label), 0.55) for label in labels]).reshape(-1, 2) * FONT_SIZE
    on_links = np.linspace(tails, heads, 30).reshape(-1, 2)
    clearance = 6.5 / np.abs(_SIDES).sum(axis=1, keepdims=True)
    offsets = np.zeros_like(nodes)
    # The later rounds let a label give way to those that were placed after it.
    for node in list(range(len(nodes))) * 3:
        choices = _SIDES * (halves[node] + clearance)
        middles, others = (nodes[node] + choices)[:, None], np.arange(len(nodes)) != node
        covered = (
            _overlaps(middles - on_links, halves[node] + 2)
            + 10 * _overlaps(middles - nodes[others], halves[node] + 3)
            + 30 * _overlaps(middles - (nodes + offsets)[others], halves[node] + halves[others])
        )
        offsets[node] = choices[covered.argmin()]
    return offsets


def _overlaps(apart: Floats, reach: Floats) -> Floats:
    return np.asarray((np.abs(apart) < reach).all(axis=2).sum(axis=1), np.float64)
