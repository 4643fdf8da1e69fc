"""XML, as the mapping engine sees it. Paths use local names; `#name` and `#namespace` are the root's."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from lxml import etree

from gateway.formats.checks import CHECKS
from gateway.formats.cim import acknowledgement, documents, parties, periods, structure
from gateway.mapping.codecs import COMMON
from gateway.mapping.paths import Path
from gateway.mapping.syntax import Context, Document, Syntax
from gateway.mapping.tree import Columns, Node, Table, Written
from gateway.model.base import Envelope
from gateway.model.findings import Place, Report, quoted, refusal
from gateway.model.messages import Message

_TABLE_FROM = 8  # elements of one name that close their parent; fewer are not worth it
_PROLOG = re.compile(r"(?:\s+|<\?.*?\?>|<!--.*?-->)*+", re.DOTALL)
_DECLARATION = "<?xml "
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\r": "&#13;"})
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def parse_xml(text: str) -> Any:
    """The root element. Entities, DTDs and the network stay out of it."""
    if text.startswith("<!DOCTYPE", _PROLOG.match(text).end()):  # type: ignore[union-attr]
        raise refusal("doctype", "The XML has a DOCTYPE, which is refused.")
    parser = etree.XMLParser(
        encoding="utf-8", resolve_entities=False, no_network=True, load_dtd=False,
        remove_comments=True, remove_pis=True, remove_blank_text=True, collect_ids=False,
    )  # fmt: skip
    try:
        return etree.fromstring(text.lstrip().encode(), parser)
    except etree.XMLSyntaxError as error:
        cause = re.sub(r", line \d+, column \d+$", "", error.msg or "")
        code = (
            "too-deep" if "depth" in cause else "cut-off" if "Premature end" in cause else "not-well-formed"
        )
        raise refusal(code, f"The XML is not well-formed: {cause}.", Place(line=error.lineno)) from None


def split_documents(text: str) -> list[str]:
    """Several documents in a row, as `translate` prints them, each start with a declaration."""
    first, *others = text.split(_DECLARATION)
    parts = [first]
    for other in others:
        if parts[-1].rstrip().endswith(">"):
            parts.append(_DECLARATION + other)
        else:
            parts[-1] += _DECLARATION + other
    return parts


class Elements(Table):
    """Many elements of one name that nobody has looked at yet."""

    def __init__(self, parent: Node, holder: Any, tag: str, count: int) -> None:
        self.parent, self.holder, self.tag, self.count = parent, holder, tag, count

    def nodes(self) -> list[Node]:
        return [_node(row, self.parent) for row in self.holder.iterchildren(self.tag)]

    def columns(self, paths: tuple[Path, ...]) -> Columns | None:
        """lxml's own serialisation is regular enough for one expression, which beats any XPath."""
        if any(len(path.steps) != 1 or path.steps[0].tests for path in paths):
            return None
        first = self.holder.find(self.tag)
        prefix = f"{first.prefix}:" if first.prefix else ""
        opening, text = f"<{prefix}{_local(self.tag)}", etree.tostring(self.holder, encoding="unicode")
        names = [re.escape(prefix + path.source) for path in paths]
        leaves = "".join(f"(?:<{name}>([^<]*)</{name}>|)" for name in names)
        pieces = re.split(f"{re.escape(opening)}>{leaves}</{re.escape(opening[1:])}>", text)
        width = len(paths) + 1
        if len(pieces) != self.count * width + 1 or text.count(opening) != self.count or "&" in text:
            return None
        return Columns([pieces[index::width] for index in range(1, width)])


def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


def _node(element: Any, parent: Node | None) -> Node:
    node = Node(_local(element.tag), parent, None, element.sourceline or 0)
    for name, value in element.items():
        if not name.startswith("{"):
            attribute = node.add("@" + name, value.strip(), node.number)
            if name == "codingScheme":  # only the list that an id is from, and the layout keeps it
                attribute.used = "_scheme"
    if not len(element):
        node.text = (element.text or "").strip()
        return node
    last = element[-1].tag
    count = _count(element, last) if len(element) >= _TABLE_FROM else 0
    others = element[: len(element) - count] if count >= _TABLE_FROM else element
    if others is not element and any(_local(other.tag) == _local(last) for other in others):
        others = element
    for child in others:
        node.children.setdefault(name := _local(child.tag), [])
        node.all(name).append(_node(child, node))
    if others is not element:
        node.children[_local(last)] = Elements(node, element, last, count)
    return node


def _count(element: Any, tag: str) -> int:
    name = etree.QName(tag)
    if not name.namespace:
        return int(element.xpath(f"count({name.localname})"))
    return int(element.xpath(f"count(n:{name.localname})", namespaces={"n": name.namespace}))


def _lines(node: Node, name: str, indent: str, out: list[str]) -> list[str]:
    attributes = "".join(
        f' {key[1:]}="{(node.value(key) or "").translate(_ESCAPES)}"'
        for key in node.children
        if key[0] == "@"
    )
    elements = [key for key in node.children if key[0] not in "@#" or key == structure.PERIODS]
    if not elements:
        out.append(f"{indent}<{name}{attributes}>{(node.text or '').translate(_ESCAPES)}</{name}>")
        return out
    out.append(f"{indent}<{name}{attributes}>")
    for key in elements:
        group = node.children[key]
        if isinstance(group, Written):
            out.append(group.text)
            continue
        for child in node.all(key):
            _lines(child, child.value("#name") or key, indent and indent + "  ", out)
    out.append(f"{indent}</{name}>")
    return out


class Xml(Syntax):
    name = "cim"
    codecs = COMMON | documents.CODECS | parties.CODECS | periods.CODECS | acknowledgement.CODECS
    checks = CHECKS

    def parse(self, text: str, report: Report) -> Iterator[Document]:
        for part in split_documents(text):
            element = parse_xml(part)
            report.begin_message()
            root, namespace = _node(element, None), etree.QName(element).namespace
            root.add("#name", root.name).used = "match"
            root.add("#namespace", namespace or "").used = "match"
            structure.mark(root, namespace or "")
            yield Document(root, Envelope(message_type=namespace or root.name))

    def locate(self, node: Node) -> Place:
        line, steps = node.number, []
        current: Node | None = node
        while current:
            group = current.parent.children.get(current.name) if current.parent else None
            siblings = group if isinstance(group, list) else []
            index = siblings.index(current) + 1 if len(siblings) > 1 and current in siblings else None
            steps.append(f"{current.name}[{index}]" if index else current.name)
            current = current.parent
        return Place("/" + "/".join(reversed(steps)), line or None)

    def identify(self, root: Node) -> str:
        return (
            f"the XML document {quoted(root.name)} in the namespace {quoted(root.value('#namespace'), 100)}"
        )

    def escape(self, text: str) -> str:
        return text.translate(_ESCAPES)

    def row(self, node: Node, context: Context) -> str:
        return "\n      " + "".join(_lines(node, node.name, "", []))

    def serialise(self, written: Sequence[tuple[Message, Node]], context: Context) -> list[bytes]:
        result = []
        for _, root in written:
            if namespace := root.value("#namespace"):
                root.add("@xmlns", namespace)
            lines = _lines(root, root.value("#name") or "", "\n", ['<?xml version="1.0" encoding="UTF-8"?>'])
            if bad := _FORBIDDEN.search("".join(line for line in lines if len(line) < 4096)):
                context.report.error("cannot-write", f"XML cannot hold the control character {bad[0]!r}.")
            result.append("".join([*lines, "\n"]).encode())
        return result


SYNTAX = Xml()
