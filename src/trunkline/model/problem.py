"""A network together with what it must carry."""

from typing import NamedTuple

from trunkline.model.choices import Choices
from trunkline.model.geography import Geography
from trunkline.model.limits import Limits
from trunkline.model.network import Network
from trunkline.model.pairs import Pairs
from trunkline.model.record import Record
from trunkline.model.sites import Sites


class ProblemData(NamedTuple):
    """What the public `Problem` holds. The readers have checked it, so later steps trust it."""

    network: Network
    demand: Sites | Pairs
    geography: Geography | None = None  # only where the input has positions
    record: Record = Record()
    limits: Limits | None = None

    @property
    def choices(self) -> Choices | None:
        return self.demand.choices if isinstance(self.demand, Sites) else None

    @property
    def format(self) -> int:
        """Of its plans: 3 with LIMITS or TIERS, 2 with PRICES, CHOICES or prizes, and else 1."""
        if self.limits is not None:
            return 3
        return 1 if self.network.dig is None and self.choices is None else 2
