"""Small families of markings in which any `t` sites are marked independently."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from trunkline.base.arrays import Bools, Floats, Ints, indices


class Family(NamedTuple):
    """One marking for each polynomial of degree below `independence`, modulo a prime `base`.

    A site is marked if the value at its number is among the lowest `chance * base`, rounded up.
    Values at any `t` points fix the polynomial, so they are uniform and independent.

    Where `t` covers all the sites that are left to chance, the family is `complete`: it is every
    subset of them, which is smaller and needs no rounding.
    """

    chances: Floats
    independence: int
    base: int
    complete: bool

    @property
    def size(self) -> int:
        return int(self.base**self.independence)

    def markings(self) -> Iterator[Bools]:
        """Each as a mask over the sites. The same marking can come more than once."""
        undecided = _undecided(self.chances)
        thresholds = np.ceil(self.chances[undecided] * self.base)
        powers = np.ones((self.independence, len(undecided)), np.int64)
        for degree in range(1, self.independence):
            powers[degree] = powers[degree - 1] * np.arange(len(undecided)) % self.base
        for digits in itertools.product(range(self.base), repeat=self.independence):
            marks = self.chances >= 1
            marks[undecided] = digits if self.complete else digits @ powers % self.base < thresholds
            yield marks


def family_of(chances: Floats, independence: int) -> Family:
    count = len(_undecided(chances))
    if independence >= count:
        return Family(chances, count, 2, True)
    return Family(chances, independence, _prime_from(count), False)


def _undecided(chances: Floats) -> Ints:
    return indices((chances > 0) & (chances < 1))


def _prime_from(least: int) -> int:
    return next(
        number
        for number in itertools.count(max(2, least))
        if all(number % divisor for divisor in range(2, math.isqrt(number) + 1))
    )
