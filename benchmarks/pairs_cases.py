"""Cases with pairs, read and priced with no help from the product."""

import csv
import heapq
import math
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.cases import DATA
from trunkline.routing.pairs.instance import PairInstance, build_pair_instance


class PairCase(NamedTuple):
    name: str
    links: list[tuple[int, int, float]]  # two nodes and a cost
    pairs: list[tuple[int, int, float]]  # two nodes and a weight
    ratio: float
    lower: float = 0.0
    upper: float = math.inf

    def instance(self) -> PairInstance:
        (tail, head, cost), pairs = _columns(self.links), _columns(self.pairs)
        nodes = int(max(tail.max(), head.max())) + 1
        return build_pair_instance(nodes, tail, head, cost, self.ratio * cost, *pairs)

    def price(self, bought: np.ndarray) -> float:
        """The cost of buying these links and renting every pair's cheapest route."""
        neighbours, wanted = defaultdict(list), defaultdict(list)
        for (one, other, cost), free in zip(self.links, bought.tolist(), strict=True):
            neighbours[one].append((other, 0.0 if free else cost))
            neighbours[other].append((one, 0.0 if free else cost))
        for origin, destination, weight in self.pairs:
            wanted[origin].append((destination, weight))
        total = self.ratio * math.fsum(self.links[link][2] for link in np.flatnonzero(bought))
        for origin, destinations in wanted.items():
            distance, queue = {}, [(0.0, origin)]
            while queue:
                reached, node = heapq.heappop(queue)
                if node not in distance:
                    distance[node] = reached
                    for other, length in neighbours[node]:
                        if other not in distance:
                            heapq.heappush(queue, (reached + length, other))
            total += math.fsum(weight * distance[node] for node, weight in destinations)
        return total


def backbones() -> list[PairCase]:
    """The `pairs` group of the reference table."""
    cases = []
    for row in _rows(DATA / "reference.csv"):
        if row["group"] == "pairs":
            numbers: dict[str, int] = {}
            links = _numbered(DATA / row["path"] / "links.csv", "cost", numbers)
            pairs = _numbered(DATA / row["path"] / "pairs.csv", "demand", numbers)
            known = (float(row[column]) for column in ("M", "lower", "upper"))
            cases.append(PairCase(row["case"], links, pairs, *known))
    return cases


def random_pairs(folder: str, count: int, ratio: float, seed: int) -> PairCase:
    """Pairs of weight 1 between nodes drawn evenly from a connected street network."""
    numbers: dict[str, int] = {}
    links = _numbered(DATA / folder / "links.csv", "cost", numbers)
    random = np.random.default_rng(seed)
    pairs = [(*random.choice(len(numbers), 2, replace=False).tolist(), 1.0) for _ in range(count)]
    return PairCase(f"{Path(folder).name}, seed {seed}", links, pairs, ratio)


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _numbered(path: Path, column: str, numbers: dict[str, int]) -> list[tuple[int, int, float]]:
    def number(label: str) -> int:
        return numbers.setdefault(label, len(numbers))

    return [(number(row["from"]), number(row["to"]), float(row[column])) for row in _rows(path)]


def _columns(rows: list[tuple[int, int, float]]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    one, other, amount = zip(*rows, strict=True)
    return np.array(one, np.int32), np.array(other, np.int32), np.array(amount)
