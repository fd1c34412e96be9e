"""HTML in which text stays text: only what `tag` made is ever taken as markup."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

from trunkline.report.wording import legible

_EMPTY = {"input", "link", "meta"}


class Markup(str):
    """Text that is HTML already."""


def tag(name: str, /, *children: str | None, **attributes: object) -> Markup:
    """`tag("p.note", "words", data_step=1)`. What is `None` or `False` is left out."""
    name, *classes = name.split(".")
    if classes:
        attributes["class"] = " ".join(classes)
    opening = name + "".join(
        f' {key.replace("_", "-")}="{"" if value is True else escape(legible(value))}"'
        for key, value in attributes.items()
        if value is not None and value is not False
    )
    return Markup(f"<{opening}>" + ("" if name in _EMPTY else f"{joined(children)}</{name}>"))


def joined(parts: Iterable[str | None]) -> Markup:
    return Markup(
        "".join(p if isinstance(p, Markup) else escape(legible(p)) for p in parts if p is not None)
    )


def row(head: str, *cells: str, **attributes: object) -> Markup:
    return tag("tr", tag("th", head, scope="row"), *(tag("td", c) for c in cells), **attributes)


def table(name: str, columns: Sequence[str], rows: Iterable[Markup]) -> Markup:
    header = tag("tr", *(tag("th", column, scope="col") for column in columns))
    return tag("div.scroll", tag("table", tag("thead", header), tag("tbody", *rows), id=name))


def facts(values: Mapping[str, str]) -> Markup:
    return tag("dl", *(joined((tag("dt", name), tag("dd", text))) for name, text in values.items()))


def card(name: str, heading: str, figure: str, note: str) -> Markup:
    return tag("div.card", tag("h3", heading), tag("p.figure", figure), tag("p", note), id=name)


def section(heading: str, *children: str | None) -> Markup:
    return tag("section", tag("h2", heading), *children)
