"""XML, as the mapping engine sees it. Paths use local names; `#name` and `#namespace` are the root's."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from lxml import etree

from gateway.formats.checks import CHECKS
from gateway.formats.cim import acknowledgement, documents, periods
from gateway.mapping.codecs import COMMON
from gateway.mapping.paths import Path
from gateway.mapping.syntax import Context, Document, Syntax
from gateway.mapping.tree import Columns, Node, Table, Written
from gateway.model.base import Envelope
from gateway.model.findings import Place, Report, quoted, refusal
from gateway.model.messages import Message

_TABLE_FROM = 8  # elements of one name; fewer are not worth it
_PROLOG = re.compile(r"(?:\s+|<\?.*?\?>|<!--.*?-->)*+", re.DOTALL)
_NEXT_DOCUMENT = re.compile(r"(?<=>)\s*(?=<\?xml\s)")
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
    return _NEXT_DOCUMENT.split(text) if text.count("<?xml ") > 1 else [text]


class Elements(Table):
    """Many elements of one name that nobody has looked at yet."""

    def __init__(self, parent: Node, holder: Any, rows: list[Any]) -> None:
        self.parent, self.holder, self.rows = parent, holder, rows

    def nodes(self) -> list[Node]:
        return [_node(row, self.parent) for row in self.rows]

    def columns(self, paths: tuple[Path, ...]) -> Columns | None:
        if any(
            len(path.steps) != 1 or len(path.leaves) > 1 or path.steps[0].tests or "@" in path.source
            for path in paths
        ):
            return None
        namespace, _, name = self.rows[0].tag.lstrip("{").rpartition("}")
        prefix, names = ("n:", {"n": namespace}) if namespace else ("", {})

        def find(tail: str, form: str = "{}") -> Any:
            return self.holder.xpath(
                form.format(f"{prefix}{name}{tail}"), namespaces=names, smart_strings=False
            )

        texts, found = [], 0
        for path in paths:
            column = find(f"/{prefix}{path.source}[1]/text()")
            found += len(column)
            if len(column) != len(self.rows):
                tag = etree.QName(namespace or None, path.source).text
                column = [row.findtext(tag) for row in self.rows] if column else [None] * len(self.rows)
            texts.append(column)
        # Equal counts prove that the rows hold these elements once each, and nothing else.
        plain = find("/descendant::*", "count({})") == found and not find("/*/@*", "boolean({})")
        return Columns(texts) if plain else None


def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


def _node(element: Any, parent: Node | None) -> Node:
    node = Node(_local(element.tag), parent, None, element.sourceline or 0)
    for name, value in element.items():
        if not name.startswith("{"):
            node.add("@" + name, value.strip(), node.number)
    if not len(element):
        node.text = (element.text or "").strip()
        return node
    groups: dict[str, list[Any]] = {}
    for child in element:
        groups.setdefault(child.tag, []).append(child)
    for tag, rows in groups.items():
        name = _local(tag)
        if len(rows) >= _TABLE_FROM and name not in node.children:
            node.children[name] = Elements(node, element, rows)
        else:
            node.children[name] = node.all(name) + [_node(row, node) for row in rows]
    return node


def _lines(node: Node, name: str, indent: str, out: list[str]) -> list[str]:
    attributes = "".join(
        f' {key[1:]}="{(node.value(key) or "").translate(_ESCAPES)}"'
        for key in node.children
        if key[0] == "@"
    )
    elements = [key for key in node.children if key[0] not in "@#"]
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
            _lines(child, key, indent and indent + "  ", out)
    out.append(f"{indent}</{name}>")
    return out


class Xml(Syntax):
    name = "cim"
    codecs = COMMON | documents.CODECS | periods.CODECS | acknowledgement.CODECS
    checks = CHECKS

    def parse(self, text: str, report: Report) -> Iterator[Document]:
        for part in split_documents(text):
            element = parse_xml(part)
            report.begin_message()
            root, namespace = _node(element, None), etree.QName(element).namespace
            root.add("#name", root.name).used = "match"
            root.add("#namespace", namespace or "").used = "match"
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
