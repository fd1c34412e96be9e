"""A plan as Jupyter shows it: a small table with no script, which takes the notebook's style."""

from trunkline.base.errors import counted, listing
from trunkline.model.plan import PlanData, contents_of, maximises_demand
from trunkline.report import wording
from trunkline.report.bill.accounts import profit_name, spending
from trunkline.report.bill.service import PLACE
from trunkline.report.bill.stations import limits_of, station_listings
from trunkline.report.headline import is_empty, why_empty
from trunkline.report.loads.limits import binding, uses_of
from trunkline.report.page.listings import listing_table
from trunkline.report.page.markup import tag
from trunkline.report.unchecked import unchecked

_LEFT = "text-align:left"
_MOST_STATIONS = 8


def plan_table(plan: PlanData) -> str:
    rows = [
        ("Total cost", plan.cost, ""),
        ("Bought", plan.buy_cost, counted(len(plan.bought), "link")),
        ("Rented", plan.rent_cost, counted(len(plan.rented), "link")),
    ]
    if contents_of(plan).format > 1:
        rows[1:] = [(f"Of it, {name}", cost, "") for name, cost in spending(plan).items()]
    if wording.earns(plan):
        rows += [("Revenue", plan.revenue, ""), (profit_name(plan), plan.revenue - plan.cost, "")]
    policies = "Renting everything", "Buying everything", "Shortest routes"
    for policy, cost in zip(policies, contents_of(plan).baselines, strict=True):
        if cost is not None:
            share = wording.saving(plan.cost, cost)
            note = f"this plan saves {share:.1%}" if share >= 0 else "this plan costs more"
            rows.append((policy, cost, note))
    figures = wording.amounts([cost for _, cost, _ in rows])
    cells = [(name, figure, note) for (name, _, note), figure in zip(rows, figures, strict=True)]
    proof = "Lower bound", wording.bound_text(plan)
    if wording.earns(plan) or maximises_demand(plan):
        proof = "Gap", wording.gap_text(plan)
    cells.append((*proof, f"{plan.method}, {plan.seconds:.2f} s"))
    lines = [
        tag("tr", tag("th", name, style=_LEFT), tag("td", figure), tag("td", note, style=_LEFT))
        for name, figure, note in cells
    ]
    remarks = [wording.claim(plan)]
    if is_empty(plan):
        remarks.insert(0, f"{why_empty(plan)}.")
    elif plan.unserved:
        remarks.append(f"It leaves {counted(len(plan.unserved), 'optional site')} unserved.")
    if "source" in plan.details:
        remarks.append(f"The source chosen is {plan.details['source']}.")
    if plan.skipped:
        remarks.append(f"Left out: {listing(plan.skipped)}.")
    remarks += filter(None, (binding(uses_of(plan)), unchecked(plan)))
    stations = [
        each.without(PLACE).shortened(_MOST_STATIONS, "stations") for each in station_listings(plan)
    ]
    more = [
        listing_table(each._replace(key=""), "")
        for each in (*stations, limits_of(plan))
        if each.rows
    ]
    return str(tag("div", tag("table", tag("tbody", *lines)), *more, tag("p", " ".join(remarks))))
