"""Finds the series and periods of a document by their shape, so that a mapping need not know their names."""

import re
from collections.abc import Iterator

from gateway.mapping.tree import Aliases, Node

SERIES, PERIODS = "#series", "#periods"
_NAME = re.compile(r"[^\W\d][\w.-]*")
_DEEPEST_SERIES = 3
_REDISPATCH = "@DtdBDEWNachrichtenVersion"  # Redispatch 2.0 borrows ENTSO-E's names, but not its rules


def is_name(text: str) -> bool:
    return bool(_NAME.fullmatch(text))


def mark(root: Node, namespace: str) -> None:
    """Adds the steps `#series` and `#periods`, and for `match` two leaves with the root's name.

    Every market document has `#market`, and one with periods also `#points`.
    """
    found = Aliases(_series_below(root, _DEEPEST_SERIES))
    if found:
        root.children[SERIES] = found
    is_market_document = root.name.endswith("MarketDocument") or "iec62325" in namespace
    if is_market_document and _REDISPATCH not in root.children:
        root.add("#market", root.name).used = "match"
        if any(PERIODS in series.children for series in found):
            root.add("#points", root.name).used = "match"


def _elements(node: Node) -> Iterator[Node]:
    """The children that have children."""
    for name in node.children:
        if name[0] not in "@#":
            for child in node.all(name):
                if child.children and not child.text:
                    yield child


def _series_below(node: Node, depth: int) -> Iterator[Node]:
    for child in _elements(node):
        periods = Aliases(filter(_is_period, _elements(child)))
        if periods:
            child.children[PERIODS] = periods
        if periods or child.name.endswith("Series"):
            yield child
        elif depth > 1:
            yield from _series_below(child, depth - 1)


def _is_period(node: Node) -> bool:
    return "Point" in node.children or ("resolution" in node.children and "timeInterval" in node.children)


def path_of(node: Node) -> str:
    """From the root, with the number of each element that only wraps the series."""
    steps = [node.name]
    wrapper = node.parent
    while wrapper and wrapper.parent:
        steps.append(f"{wrapper.name}[{wrapper.parent.all(wrapper.name).index(wrapper) + 1}]")
        wrapper = wrapper.parent
    return "/".join(reversed(steps))


def root_of(node: Node) -> Node:
    return root_of(node.parent) if node.parent else node
