"""A network together with what it must carry."""

from typing import NamedTuple

from trunkline.model.geography import Geography
from trunkline.model.network import Network
from trunkline.model.pairs import Pairs
from trunkline.model.sites import Sites


class ProblemData(NamedTuple):
    """What the public `Problem` holds. The readers have checked it, so later steps trust it."""

    network: Network
    demand: Sites | Pairs
    geography: Geography | None = None  # only where the input has positions
