"""Full components of three and four terminals, and what each would gain."""

from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import NONE, Floats, Ints
from trunkline.base.kernels.jit import subkernel
from trunkline.methods.steiner.arms import Arms
from trunkline.methods.steiner.spanning import Spanning, bottleneck, saving

_NEGLIGIBLE_GAIN = 1e-12  # as a share of a component's length: less could be a rounding


class Components(NamedTuple):
    """A row has arms from node `u` to terminals `a` and `b`, from `v` to `c` and `d`, and a
    middle from `u` to `v`. Arm `a` is no longer than `b`, nor `c` than `d`.

    With three terminals, `u` is `v`, `d` is `NONE`, and the last two lengths are 0.
    """

    ends: Ints  # a, b, c, d, u, v
    lengths: Floats  # the four arms, then the middle


def room_for(count: int) -> Components:
    return Components(np.empty((count, 6), np.int32), np.empty((count, 5)))


def joined(parts: list[Components]) -> Components:
    return Components(*map(np.concatenate, zip(*parts, strict=True)))


@subkernel
def set_row(
    rows: Components, row: int, arms: Arms, chosen: tuple[int, int, int, int], middle: float
) -> None:
    a, b, c, d = chosen
    for position, arm in enumerate((np.int64(a), np.int64(b), np.int64(c), np.int64(d))):
        rows.ends[row, position] = NONE if arm == NONE else arms.terminal[arm]
        rows.lengths[row, position] = 0.0 if arm == NONE else arms.length[arm]
    rows.ends[row, 4], rows.ends[row, 5], rows.lengths[row, 4] = arms.node[a], arms.node[c], middle


@subkernel
def copy_row(source: Components, row: int, target: Components, place: int) -> None:
    for column in range(source.ends.shape[1]):
        target.ends[place, column] = source.ends[row, column]
    for column in range(source.lengths.shape[1]):
        target.lengths[place, column] = source.lengths[row, column]


@subkernel
def loss_per_gain(tree: Spanning, rows: Components, row: int) -> float:
    """`inf` for a component that gains nothing."""
    ends, lengths = rows.ends[row], rows.lengths[row]
    a, b, c, d, middle = lengths[0], lengths[1], lengths[2], lengths[3], lengths[4]
    total = a + b + c + d + middle
    gain = saving(tree, ends[0], ends[1], ends[2], ends[3]) - total
    if gain <= _NEGLIGIBLE_GAIN * total:
        return np.inf
    return float(min(a + middle, middle + c, a + c) / gain)


@subkernel
def set_best_star(rows: Components, row: int, arms: Arms, tree: Spanning, node: int) -> bool:
    """Write the node's three arms with the most gain for their loss, if it has three that gain.

    The shortest arm is the loss, and could replace one of any other three. A saving counts the
    nested groups that the terminals touch, and for such a count the greedy choice is the best.
    """
    a = arms.first[node]
    if arms.first[node + 1] - a < 3:
        return False
    b = _best_arm(arms, tree, a, a)
    c = NONE if b == NONE else _best_arm(arms, tree, a, b)
    if c != NONE:
        set_row(rows, row, arms, (a, b, c, NONE), 0.0)
    return c != NONE


@subkernel
def _best_arm(arms: Arms, tree: Spanning, a: int, b: int) -> int:
    """The arm that adds the most gain to arms `a`, the node's first, and `b`. `NONE` if none."""
    best, most, longest = NONE, 0.0, tree.length[tree.edge_count[0] - 1]
    for arm in range(a + 1, arms.first[arms.node[a] + 1]):
        if longest - arms.length[arm] <= most:
            break
        gain = bottleneck(tree, arms.terminal[arm], arms.terminal[a]) - arms.length[arm]
        if gain > most:
            gain = min(
                gain, bottleneck(tree, arms.terminal[arm], arms.terminal[b]) - arms.length[arm]
            )
        if gain > most:
            best, most = arm, gain
    return best
