"""Who pays what for a plan."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from trunkline.api.plan import Plan
from trunkline.base.errors import counted, listing, quoted
from trunkline.model.plan import json_value
from trunkline.report.numbers import aligned, amount

_MOST_ROWS_SHOWN = 20


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Shares:
    """What `shares` returns. `plan` serves the sites in `share`, and `dropped` bid too little.

    No site's `share` rises when another site joins. Bills cover the whole cost, and lose that
    property: with them a site can gain by bidding falsely.
    """

    plan: Plan
    share: Mapping[Hashable, float]
    dropped: tuple[Hashable, ...]
    samples: int
    seed: int

    @property
    def cost(self) -> float:
        return self.plan.cost

    @property
    def total(self) -> float:
        return math.fsum(self.share.values())

    @property
    def recovered(self) -> float:
        """The fraction of the plan's cost that the shares add up to."""
        return self.total / self.cost if self.cost else 1.0

    @property
    def within_optimum(self) -> bool:
        """Whether the plan's lower bound proves that the shares add up to at most the optimum."""
        return self.total <= (self.plan.lower_bound or 0.0)

    @property
    def bill(self) -> dict[Hashable, float]:
        """Each share, scaled so that all add up to the plan's cost."""
        total = self.total
        return {
            site: self.cost * (part / total if total else 0.0) for site, part in self.share.items()
        }

    def to_dict(self) -> dict[str, Any]:
        """What `trunkline shares --json` prints."""
        figures = {
            "format": 1,
            "status": self.plan.status,
            "cost": self.cost,
            "lower_bound": self.plan.lower_bound,
            "total": self.total,
            "recovered": self.recovered,
            "within_optimum": self.within_optimum,
            "samples": self.samples,
            "seed": self.seed,
            "dropped": self.dropped,
            "skipped": self.plan.skipped,
        }
        rows = [
            {"node": json_value(site), "share": self.share[site], "bill": bill}
            for site, bill in self.bill.items()
        ]
        return {**json_value(figures), "shares": rows}

    def summary(self) -> str:
        lines = [*self._table(), "", *self._findings()] if self.share else ["No site is served."]
        for sites, reason in (
            (self.dropped, "whose share was above the bid"),
            (self.plan.skipped, "with no route to a source"),
        ):
            if sites:
                lines.append(f"Left out {counted(len(sites), 'site')} {reason}: {listing(sites)}.")
        if self.plan.status == "interrupted":
            lines.append("The search was interrupted, so the bills are for its best plan so far.")
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<Shares: {counted(len(self.share), 'site')}, total={self.total}, cost={self.cost}>"

    def _table(self) -> list[str]:
        bill = self.bill
        largest = sorted(bill, key=lambda site: -bill[site])[:_MOST_ROWS_SHOWN]
        entries = [(quoted(site), self.share[site], bill[site]) for site in largest]
        if rest := bill.keys() - largest:
            sums = [math.fsum(column[site] for site in rest) for column in (self.share, bill)]
            entries.append((f"{len(rest):,} more", sums[0], sums[1]))
        entries.append(("Total", self.total, self.cost))
        decimals = max(2, 3 - math.floor(math.log10(self.total or 1e3)))
        rows = [("Site", "Share", "Bill")]
        rows += [
            (name, amount(part, decimals), amount(due, decimals)) for name, part, due in entries
        ]
        return aligned(rows, [0], "   ").splitlines()

    def _findings(self) -> list[str]:
        return [
            f"The shares of the {counted(len(self.share), 'site')} served recover "
            f"{self.recovered:.1%} of the plan's cost.",
            "No plan costs less than their total, and no share rises when a site joins."
            if self.within_optimum
            else "Their total is above the plan's lower bound. More samples or time may mend that.",
            "Bills cover the whole cost, but lose the incentive to bid truthfully.",
        ]
