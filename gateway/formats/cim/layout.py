"""Which elements a document had, and in which order, so that it can be written as it was sent.

A layout reads `mRID type period.timeInterval(start end) TimeSeries`.
"""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache

from gateway.mapping.tree import Node
from gateway.model import identifiers

SCHEME = "@codingScheme"
_TOKEN = re.compile(r"[()]|[^\s()]+")
_ROWS = ("Point", "Interval", "Readings")

Layout = dict[str, "Layout"]


def merged(known: list[str], names: Iterable[str]) -> list[str]:
    """Merges two lists of names into one order that agrees with both."""
    result, position = list(known), 0
    for name in names:
        if name not in result:
            result.insert(position, name)
        position = result.index(name) + 1
    return result


def record(node: Node, form: dict[str, str], apart: Iterable[Node] = ()) -> dict[str, str]:
    """Gives the coding schemes that their ids do not imply: those are attributes, not form.

    `apart` are the nodes below that have a layout of their own.
    """
    schemes: dict[str, str] = {}
    form["layout"] = _described([node], schemes, set(apart))
    form |= schemes
    return {key: scheme for key, scheme in schemes.items() if not _is_usual(key, scheme)}


def _is_usual(key: str, scheme: str) -> bool:
    identifier = key.partition("=")[2].removesuffix(SCHEME)
    if identifier.isdigit():
        return scheme in ("NDE", "A10")
    return scheme == "A01" or scheme == scheme_of(identifier)


def without_schemes(attributes: Mapping[str, str]) -> dict[str, str]:
    """Drops the coding schemes from the attributes, because `arrange` writes them from the form."""
    return {name: text for name, text in attributes.items() if "=" not in name or not name.endswith(SCHEME)}


def _described(nodes: list[Node], schemes: dict[str, str], apart: set[Node]) -> str:
    names = [name for name in nodes[0].children if name[0] not in "@#"]
    for other in nodes[1:]:
        names = merged(names, (name for name in other.children if name[0] not in "@#"))
    parts = []
    for name in names:
        holders = []
        for node in nodes if name not in _ROWS else ():
            for child in node.all(name):
                if SCHEME in child.children:
                    schemes[_scheme_key(child)] = child.value(SCHEME) or ""
                elif child.children and child not in apart:
                    holders.append(child)
        inner = _described(holders, schemes, apart) if holders else ""
        parts.append(f"{name}({inner})" if inner else name)
    return " ".join(parts)


def _scheme_key(node: Node) -> str:
    holder = node.parent.name + "/" if node.parent and node.name == "mRID" else ""
    return f"{holder}{node.name}={node.text or node.value('@v')}{SCHEME}"


@lru_cache(maxsize=256)
def _parsed(text: str) -> Layout:
    stack: list[Layout] = [{}]
    latest: Layout = {}
    for token in _TOKEN.findall(text):
        if token == "(":
            stack.append(latest)
        elif token != ")":
            latest = stack[-1].setdefault(token, {})
        elif len(stack) > 1:
            stack.pop()
    return stack[0]


def arrange(node: Node, layout: str, form: Mapping[str, str]) -> None:
    """Sorts the elements below, and gives each id the coding scheme that `form` knows for it."""
    _arrange(node, _parsed(layout), form)


def _arrange(node: Node, layout: Layout, form: Mapping[str, str]) -> None:
    ranks = {name: rank for rank, name in enumerate(layout)}
    order, rank = {}, -1
    for name, group in node.children.items():
        children = group if isinstance(group, list) else []
        real_name = (children and children[0].value("#name")) or name
        rank = order[name] = ranks.get(real_name, rank)  # an unknown element stays behind its neighbour
        inner = layout.get(real_name, {})
        for child in children:
            if form and (scheme := form.get(_scheme_key(child))):
                child.children[SCHEME] = [Node(SCHEME, child, scheme)]
            elif SCHEME in inner and SCHEME not in child.children:
                child.is_tested = True
                child.add(SCHEME, scheme_of(child.text or ""))
            elif inner:
                _arrange(child, inner, form)
    node.children = {name: node.children[name] for name in sorted(order, key=order.__getitem__)}


def scheme_of(identifier: str) -> str:
    return "A01" if identifiers.party_scheme(identifier) == "eic" else "NDE"
