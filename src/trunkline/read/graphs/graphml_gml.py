"""GraphML and GML files, as graphs whose edges keep the order of the file."""

import copy
import itertools
import re
from collections import Counter
from collections.abc import Hashable
from pathlib import Path
from typing import Any, NamedTuple

from trunkline.base.errors import InputError, listing, warn
from trunkline.read.files.limits import MOST_CELLS, check_count, check_lines, refuse_entities
from trunkline.read.files.remarks import remarks

_GRAPHML = "http://graphml.graphdrawing.org/xmlns"
_GML_OPENING = re.compile(r"^\s*graph\s*\[", re.MULTILINE)
_GML_BLOCK = re.compile(r'"[^"]*"|#.*|\b(graph|edge)\s*\[')
_ORDER = "positionInFile"
_FAULTS = ValueError, LookupError, TypeError, AttributeError, RecursionError
"""What NetworkX raises on a malformed file, beside its own error."""


class GraphFile(NamedTuple):
    """`labels` follow the graph's nodes, and `edges` are as `edges_of` lists them."""

    graph: Any
    edges: list[Any]
    labels: list[Hashable]
    aliases: dict[str, int]


def is_graphml(path: Path, text: str) -> bool:
    opening = text[:2000].lstrip()
    return path.suffix.lower() == ".graphml" or (opening[0:1] == "<" and "<graphml" in opening)


def is_gml(path: Path, text: str) -> bool:
    is_named = path.suffix.lower() == ".gml" and not text.lstrip().startswith("<")
    return is_named or _GML_OPENING.search(text[:1000]) is not None


def parse_graphml(path: Path, text: str) -> GraphFile:
    """Nodes are labelled by their ids, and also answer to their `label` or `name`."""
    from xml.etree import ElementTree

    import networkx as nx

    refuse_entities(path, text)
    check_count(path, text.count("<"), MOST_CELLS, "tags")
    try:
        root = ElementTree.fromstring(text.lstrip())
        ids = _number_edges(path, root)
        _complete_keys(root)
        with remarks():  # of keys with no type, which are read as text
            graph = nx.parse_graphml(ElementTree.tostring(root), force_multigraph=True)
    except InputError:
        raise
    except (ElementTree.ParseError, nx.NetworkXError, *_FAULTS) as error:
        raise _unreadable(path, "GraphML", error) from None
    _warn_of_undeclared(path, root, graph)
    for node in graph.nodes.values():
        node.update(graph.graph.get("node_default", {}) | node)
    default = graph.graph.get("edge_default", {})
    edges = [
        (*ids[order], default | data)
        for _, _, order, data in sorted(graph.edges(keys=True, data=True), key=lambda e: e[2])
    ]
    names = [node.get("label", node.get("name")) for node in graph.nodes.values()]
    return GraphFile(graph, edges, list(graph), _aliases(list(graph), names))


def _warn_of_undeclared(path: Path, root: Any, graph: Any) -> None:
    """NetworkX makes a new node of a misspelt end, which cuts the network."""
    declared = {node.get("id") for node in root.iter(f"{{{_GRAPHML}}}node")}
    if declared and (others := [node for node in graph if node not in declared]):
        warn(
            f"{path}: edges end at nodes that the file does not declare: {listing(others)}. "
            "They were added. If they are misspelt, mend them."
        )


def _number_edges(path: Path, root: Any) -> list[tuple[str, str, str | None]]:
    """NetworkX sorts edges by node, and merges those that share an id, so each gets its own."""
    for element in root.iter():
        if not element.tag.startswith("{"):
            element.tag = f"{{{_GRAPHML}}}{element.tag}"
    if len(list(root.iter(f"{{{_GRAPHML}}}graph"))) > 1:
        raise InputError(f"{path}: this holds several or nested graphs. Save one flat graph.")
    ids = []
    for order, edge in enumerate(root.iter(f"{{{_GRAPHML}}}edge")):
        ids.append((edge.attrib["source"], edge.attrib["target"], edge.get("id")))
        edge.set("id", str(order))
    return ids


def _complete_keys(root: Any) -> None:
    """NetworkX needs a name for each key, and takes a default only for nodes or only for edges."""
    keys = root.findall(f"{{{_GRAPHML}}}key")
    names = {key.get("attr.name") for key in keys}
    for key in keys:
        if key.get("attr.name") is None and key.get("yfiles.type") is None:
            key.set(
                "attr.name", f"key {key.get('id')}" if key.get("id") in names else key.get("id")
            )
        for default in key.findall(f"{{{_GRAPHML}}}default"):
            if not (default.text or "").strip():
                key.remove(default)
        for domain in ("node", "edge") if key.get("for", "all") == "all" else ():
            root.insert(0, own := copy.deepcopy(key))
            own.attrib.update({"id": f"{key.get('id')} for {domain}", "for": domain})


def parse_gml(path: Path, text: str) -> GraphFile:
    """Nodes are labelled by their `label`, with the id after one that repeats, or by their id."""
    import networkx as nx

    check_lines(path, text)
    order = itertools.count()

    def marked(match: re.Match[str]) -> str:
        # Files seldom declare their parallel edges, which NetworkX would then refuse.
        if match[1] == "graph":
            return f"{match[0]} multigraph 1 "
        return f"{match[0]} {_ORDER} {next(order)} " if match[1] else match[0]

    plain = _GML_BLOCK.sub(marked, text).encode("ascii", "xmlcharrefreplace").decode()
    try:
        graph = nx.parse_gml(plain, label="id")
    except (nx.NetworkXError, *_FAULTS) as error:
        raise _unreadable(path, "GML", error) from None
    edges = sorted(graph.edges(data=True), key=lambda edge: edge[2].pop(_ORDER))
    names = [str(data.get("label", node)) for node, data in graph.nodes.items()]
    uses = Counter(names)
    labels: list[Hashable] = [
        name if uses[name] == 1 else f"{name} ({node})"
        for node, name in zip(graph, names, strict=True)
    ]
    return GraphFile(graph, edges, labels, _aliases(labels, list(graph)))


def _aliases(labels: list[Hashable], names: list[Any]) -> dict[str, int]:
    """Where one node's second name is another's label, none of them can be trusted."""
    texts = {node: str(name) for node, name in enumerate(names) if name is not None}
    uses = Counter(texts.values())
    aliases = {text: node for node, text in texts.items() if uses[text] == 1}
    clash = any(aliases.get(str(label), node) != node for node, label in enumerate(labels))
    return {} if clash else aliases


def _unreadable(path: Path, kind: str, error: Exception) -> InputError:
    if isinstance(error, RecursionError):
        return InputError(f"{path}: this is nested too deeply for {kind}. Save one flat graph.")
    return InputError(
        f"{path}: this cannot be read as {kind} ({str(error)[:200]}). "
        "Mend that place, and check that the file is not cut off."
    )
