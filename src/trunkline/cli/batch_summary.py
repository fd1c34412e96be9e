"""How the scenarios of a batch ended, for the terminal and as CSV."""

from collections import Counter
from collections.abc import Sequence

from trunkline.base.errors import counted, quoted
from trunkline.report.numbers import aligned, cost_cell, gap_cell
from trunkline.report.tables.spreadsheet import csv_text, text_cell
from trunkline.tasks.batch.job import FIGURES
from trunkline.tasks.batch.run import Ending

_UNCHECKED = "Not checked: outages, and any limit that a scenario does not state."


def summary_table(names: Sequence[str], endings: Sequence[Ending]) -> str:
    rows = [["scenario", "run", "status", "cost", "gap", "seconds"]]
    for name, (run, figures, _) in zip(names, endings, strict=True):
        seconds = f"{figures['seconds']:.2f}" if figures else "-"
        cost, gap = cost_cell(figures.get("cost")), gap_cell(figures.get("gap"))
        rows.append([shown(name), run, figures.get("status", "-"), cost, gap, seconds])
    runs = Counter(ending.run for ending in endings)
    totals = ", ".join(f"{count:,} {run}" for run, count in runs.items())
    count = counted(len(names), "scenario")
    return f"{_UNCHECKED}\n\n{aligned(rows, [0, 1, 2])}\n{count}: {totals}.\n"


def summary_csv(names: Sequence[str], endings: Sequence[Ending]) -> str:
    rows = [
        [text_cell(name), run, *map(figures.get, FIGURES), text_cell(" ".join(messages))]
        for name, (run, figures, messages) in zip(names, endings, strict=True)
    ]
    return csv_text([["name", "run", *FIGURES, "message"], *rows])


def shown(name: str) -> str:
    """A name that was refused may hold anything."""
    return name if name.isprintable() and 0 < len(name) <= 200 else quoted(name)
