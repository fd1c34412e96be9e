"""Tables of pieces, against trying every size."""

import math
from fractions import Fraction

import numpy as np
import pytest

from trunkline.model.catalogue import ROUNDING, Size
from trunkline.routing.core import sizing
from trunkline.routing.core.tariffs import COUNT, PLAIN, SIZE, Prices, new_tariffs


def prices_of(table, links):
    tariffs = new_tariffs(links, length=1.0, rows=(1, 1 + len(table)))
    return Prices(tariffs, np.concatenate((PLAIN, table)))


def exact_price(size, flow):
    needed = Fraction(flow) / Fraction(size.capacity) if size.capacity < math.inf else 0
    return size.fixed * max(1, math.ceil(needed - Fraction(1, 10**9))) + size.per_unit * flow


@pytest.mark.parametrize("most_flow", [3.0, 200.0, 1e6])
@pytest.mark.parametrize("seed", range(15))
def test_a_table_gives_the_cheapest_size_and_its_count(seed, most_flow):
    rng = np.random.default_rng(seed)
    capacities = rng.choice([0.1, 0.3, 2, 7, 40, math.inf], rng.integers(1, 7)).tolist()
    sizes = [Size("", c, rng.uniform(1, 9), rng.choice([0, 0.01, 0.3, 2])) for c in capacities]
    full = [c * n for c in capacities for n in (1, 2, 3, 5000) if c * n < most_flow / 1.1]
    flows = np.array([*rng.uniform(0, most_flow, 50), *full, *(f * (1 + 1e-7) for f in full)])
    prices = prices_of(sizing.table_of_sizes(sizes, most_flow, ROUNDING), len(flows))
    cheapest = [min(exact_price(size, flow) for size in sizes) for flow in flows]
    assert prices.costs(flows) == pytest.approx(cheapest, rel=1e-12)
    piece, times = prices.chosen(flows)
    laid = [sizes[int(size)] for size in prices.pieces[piece, SIZE]]
    stated = [s.fixed * n + s.per_unit * f for s, n, f in zip(laid, times, flows, strict=True)]
    assert stated == pytest.approx(cheapest, rel=1e-12)


def test_the_table_in_the_docstring():
    table = sizing.table_of_sizes([Size("12", 12, 2, 0), Size("48", 48, 3, 0)], 96, 0.0)
    rows = [[0, 12, 2, 0, 12, 1, 0], [12, 48, 3, 0, 48, 1, 1], [48, math.inf, 6, 0, 96, 2, 1]]
    assert table == pytest.approx(np.array(rows))


def test_a_table_stays_short_however_many_lie_side_by_side():
    table = sizing.table_of_sizes([Size("thread", 1e-100, 1, 0)], 1e50, ROUNDING)
    assert len(table) < 5000 and table[-1, COUNT] == 0
    assert prices_of(table, 1).costs(np.array([1e50])) == pytest.approx([1e150])


def test_a_flow_beyond_the_end_of_a_table_is_refused():
    prices = prices_of(sizing.free_up_to(5.0), 2)
    assert prices.costs(np.array([5.0, 5.001])).tolist() == [0, math.inf]
