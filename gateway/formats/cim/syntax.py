"""XML, as the mapping engine sees it. Paths use local names; `#name` and `#namespace` are the root's."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from lxml import etree

from gateway.formats.checks import CHECKS
from gateway.formats.cim import acknowledgement, documents, parties, periods, structure
from gateway.formats.cim.runs import MARK, Run, taken_out
from gateway.mapping.codecs import COMMON
from gateway.mapping.paths import ColumnTable, Path
from gateway.mapping.syntax import CodecTable, Context, Document, Syntax
from gateway.mapping.tree import Columns, Node, Written
from gateway.model.base import Envelope
from gateway.model.findings import Place, Report, quoted, refusal

_TABLE_FROM = 8  # with fewer elements of one name, reading by column is not faster
_PROLOG = re.compile(r"(?:\s+|<\?.*?\?>|<!--.*?-->)*+", re.DOTALL)
_DECLARATION = "<?xml "
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\r": "&#13;"})
_SPECIAL = re.compile('[&<>"\x00-\x1f\ufffe\uffff]')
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
    starts, mark = [0], text.find("?")  # one character is far faster to find than the whole declaration
    while mark >= 0:
        start = mark - 1
        if start > 0 and text.startswith(_DECLARATION, start) and _follows_tag(text, start):
            starts.append(start)
        mark = text.find("?", mark + 1)
    return [text[start:end] for start, end in pairwise([*starts, len(text)])]


def _follows_tag(text: str, position: int) -> bool:
    while position and text[position - 1].isspace():
        position -= 1
    return text[position - 1 : position] == ">"


class Elements(ColumnTable):
    """Many elements of one name that nobody has looked at yet."""

    def __init__(self, parent: Node, holder: Any, tag: str, count: int, runs: Sequence[Run]) -> None:
        self.parent, self.holder, self.tag, self.count, self.runs = parent, holder, tag, count, runs

    def nodes(self) -> list[Node]:
        return [_node(row, self.parent, self.runs) for row in self.holder.iterchildren(self.tag)]

    def columns(self, paths: tuple[Path, ...]) -> Columns | None:
        """lxml's own serialisation is regular enough for one expression, which beats any XPath."""
        if not all(path.is_child for path in paths):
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


class PointRun(ColumnTable):
    """Points that lxml has not seen, unless somebody asks for their nodes."""

    def __init__(self, parent: Node, run: Run, line: int) -> None:
        self.parent, self.run, self.line = parent, run, line

    def nodes(self) -> list[Node]:
        lines_before = "\n" * (self.line - 1)
        return [_node(row, self.parent, ()) for row in parse_xml(f"<run>{lines_before}{self.run.text}</run>")]

    def columns(self, paths: tuple[Path, ...]) -> Columns | None:
        stated, wanted = self.run.columns, [path.source for path in paths]
        if not stated.keys() <= set(wanted) or not all(path.is_child for path in paths):
            return None
        absent = (None,) * len(next(iter(stated.values())))
        return Columns([stated.get(name, absent) for name in wanted])


def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


def _node(element: Any, parent: Node | None, runs: Sequence[Run]) -> Node:
    node = Node(element.tag.rpartition("}")[2], parent, None, element.sourceline or 0)
    for name, value in element.items():
        if not name.startswith("{"):
            attribute = node.add("@" + name, value.strip(), node.number)
            if name == "codingScheme":  # only the list that an id is from, and the layout keeps it
                attribute.used = "_scheme"
    length = len(element)
    if not length:
        node.text = (element.text or "").strip()
        return node
    count = _closing_rows(element) if length >= _TABLE_FROM else 0
    children = node.children
    for child in element[: length - count]:
        if runs and child.tag.endswith("Point") and (number := child.get(MARK)):
            table = PointRun(node, runs[int(number)], child.sourceline)
            children["Point"] = node.all("Point") + table.nodes() if "Point" in children else table
            continue
        inner = _node(child, node, runs)
        if inner.name in children:
            node.all(inner.name).append(inner)
        else:
            children[inner.name] = [inner]
    if count:
        last = element[-1].tag
        children[_local(last)] = Elements(node, element, last, count, runs)
    return node


def _closing_rows(element: Any) -> int:
    """How many elements of one name close this one, if they are enough for a table; else 0."""
    last = element[-1].tag
    if element[-_TABLE_FROM].tag != last or element.find(f"*[@{MARK}]") is not None:
        return 0
    name = etree.QName(last)
    if name.namespace:
        count = int(element.xpath(f"count(n:{name.localname})", namespaces={"n": name.namespace}))
    else:
        count = int(element.xpath(f"count({name.localname})"))
    if any(_local(other.tag) == name.localname for other in element[: len(element) - count]):
        return 0
    return count


def _escaped(text: str | None) -> str:
    if not (text and _SPECIAL.search(text)):
        return text or ""
    if bad := _FORBIDDEN.search(text):
        raise refusal("cannot-write", f"XML cannot hold the control character {bad[0]!r}.")
    return text.translate(_ESCAPES)


def _lines(node: Node, name: str, indent: str, out: list[str]) -> list[str]:
    attributes, elements = "", []
    for key in node.children:
        if key[0] == "@":
            attributes += f' {key[1:]}="{_escaped(node.value(key))}"'
        elif key[0] != "#" or key == structure.PERIODS:
            elements.append(key)
    if not elements:
        out.append(f"{indent}<{name}{attributes}>{_escaped(node.text)}</{name}>")
        return out
    out.append(f"{indent}<{name}{attributes}>")
    inner = indent and indent + "  "
    for key in elements:
        group = node.children[key]
        if isinstance(group, Written):
            out.append(group.text)
            continue
        for child in node.all(key):
            if child.children:
                _lines(child, child.value("#name") or key, inner, out)
            else:
                out.append(f"{inner}<{key}>{_escaped(child.text)}</{key}>")
    out.append(f"{indent}</{name}>")
    return out


class Xml(Syntax):
    name = "cim"
    checks = CHECKS

    def codec_tables(self) -> Iterator[CodecTable]:
        yield COMMON | documents.CODECS | parties.CODECS | periods.CODECS | acknowledgement.CODECS

    def parse(self, text: str, report: Report) -> Iterator[Document]:
        for part in split_documents(text):
            without_runs, runs = taken_out(part)
            element = parse_xml(without_runs)
            report.begin_message()
            root, namespace = _node(element, None, runs), etree.QName(element).namespace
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
        return _escaped(text)

    def row(self, node: Node, context: Context) -> str:
        return "".join(_lines(node, node.name, "", ["\n      "]))

    def message_text(self, root: Node, context: Context) -> str:
        if namespace := root.value("#namespace"):
            root.add("@xmlns", namespace)
        lines = _lines(root, root.value("#name") or "", "\n", ['<?xml version="1.0" encoding="UTF-8"?>'])
        return "".join([*lines, "\n"])

    def slot_escape(self, leaf: Node, context: Context) -> Callable[[str], str | None] | None:
        if leaf.name.startswith("#"):
            return None
        return lambda text: None if _FORBIDDEN.search(text) else _escaped(text)


SYNTAX = Xml()
