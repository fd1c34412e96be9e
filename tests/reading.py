"""Reads outputs as a person would: words in their order, and the rows of a sheet."""

import html
import re

from trunkline.report.page.plan import plan_page


def flat(text):
    return " ".join(text.split())


def words(plan, currency=""):
    shown = re.sub(r"<(script|style).*?</\1>", "", plan_page(plan, "", currency), flags=re.DOTALL)
    return flat(html.unescape(re.sub("<[^>]*>", " ", shown)))


def assert_in_order(parts, text):
    for part in parts:
        assert part in text, f"{part!r} is not in {text!r}"
        text = text.partition(part)[2]


def rows(sheet):
    cells = ([cell for cell in row if cell is not None] for row in sheet.values)
    return [row for row in cells if row]
