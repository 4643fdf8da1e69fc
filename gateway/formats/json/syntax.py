"""JSON, as the mapping engine sees it."""

from collections.abc import Callable, Iterator
from itertools import repeat
from json.encoder import encode_basestring as _quoted
from typing import Any

from gateway.formats.checks import CHECKS
from gateway.formats.json import parsing, series
from gateway.mapping.codecs import COMMON, Codec
from gateway.mapping.paths import ColumnTable, Path
from gateway.mapping.syntax import CodecTable, Context, Document, Syntax
from gateway.mapping.tree import JOIN, Columns, Node, Raw, Written
from gateway.model.findings import Place, Report, quoted, refusal

_TABLE_FROM = 4  # with fewer rows, reading by column is not faster
_SCALARS = {str, Raw, int, type(None)}
_SCALAR = Codec(
    lambda text, _: parsing.scalar_text(text),
    lambda text, _: parsing.scalar_of(text),
    about="A string, number or boolean that is written back with the same type.",
)


class Array(ColumnTable):
    """A list of objects that nobody has looked at yet."""

    def __init__(self, name: str, parent: Node, rows: list[Any], depth: int) -> None:
        self.name, self.parent, self.rows, self.depth = name, parent, rows, depth

    def nodes(self) -> list[Node]:
        return _listed(self.name, self.parent, self.rows, self.depth)

    def columns(self, paths: tuple[Path, ...]) -> Columns | None:
        if set(map(type, self.rows)) != {dict} or any(step.tests for path in paths for step in path.steps):
            return None
        wanted: dict[tuple[str, ...], set[str]] = {}
        for path in paths:
            names = tuple(step.name for step in path.steps[:-1])
            wanted.setdefault(names, set()).update(path.leaves)
            for depth, name in enumerate(names):
                wanted.setdefault(names[:depth], set()).add(name)
        objects: dict[tuple[str, ...], list[Any]] = {(): self.rows}
        present: dict[tuple[str, ...], set[str]] = {}
        for names in sorted(wanted, key=len):
            if names:
                objects[names] = [row.get(names[-1]) or {} for row in objects[names[:-1]]]
            if names and set(map(type, objects[names])) != {dict}:
                return None
            present[names] = set().union(*objects[names])
            if not present[names] <= wanted[names]:
                return None
        texts = []
        for path in paths:
            names = tuple(step.name for step in path.steps[:-1])
            texts.append(_column(objects[names], path.leaves, present[names]))
        return None if None in texts else Columns([column for column in texts if column is not None])


def _column(rows: list[Any], leaves: tuple[str, ...], present: set[str]) -> list[Any] | None:
    parts = []
    for leaf in leaves:
        column = _texts(list(map(dict.get, rows, repeat(leaf)))) if leaf in present else [None] * len(rows)
        if column is None:
            return None
        parts.append(column)
    if len(parts) == 1:
        return parts[0]
    return [JOIN.join(part or "" for part in row).rstrip(JOIN) or None for row in zip(*parts, strict=True)]


def _texts(values: list[Any]) -> list[Any] | None:
    """None if one of them is no single value."""
    types = set(map(type, values))
    if not types <= _SCALARS:
        return None
    if types == {int}:
        return list(map(repr, values))  # as `str`, but twice as fast
    return [None if value is None else str(value) for value in values] if types & {int, Raw} else values


def _filled(node: Node, value: Any, depth: int) -> Node:
    if depth > parsing.MAX_DEPTH:
        raise parsing.too_deep()
    if isinstance(value, dict):
        for name, member in value.items():
            if not isinstance(member, list):
                if member is not None:
                    node.children[name] = [_filled(Node(name, node), member, depth + 1)]
            elif len(member) >= _TABLE_FROM:
                node.children[name] = Array(name, node, member, depth + 1)
            else:
                node.children[name] = _listed(name, node, member, depth + 1)
    elif isinstance(value, list):
        node.children[""] = _listed("", node, value, depth + 1)
    elif isinstance(value, str):
        node.text = value if isinstance(value, Raw) else value.strip()
    elif value is not None:
        node.text = Raw(str(value).lower())
    return node


def _listed(name: str, parent: Node, members: list[Any], depth: int) -> list[Node]:
    nodes = [
        _filled(Node(name, parent, None, index), member, depth + 1) for index, member in enumerate(members)
    ]
    for node in nodes:
        node.listed = True
    return nodes


def _pieces(node: Node, out: list[str]) -> list[str]:
    if node.text is not None:
        out.append(node.text if type(node.text) is Raw else _quoted(node.text))
        return out
    opening = "{"
    for name, group in node.children.items():
        if not isinstance(group, list):
            assert isinstance(group, Written)
            out += (f"{opening}{_quoted(name)}:[", group.text, "]")
        elif not group or group[0].listed:
            out.append(f"{opening}{_quoted(name)}:[")
            for position, child in enumerate(group):
                out.append("," if position else "")
                _pieces(child, out)
            out.append("]")
        elif type(text := group[0].text) is str:  # the usual case, without a call
            out.append(f"{opening}{_quoted(name)}:{_quoted(text)}")
        else:
            out.append(f"{opening}{_quoted(name)}:")
            _pieces(group[0], out)
        opening = ","
    out.append("}" if node.children else "{}")
    return out


class Json(Syntax):
    name = "json"
    checks = CHECKS
    row_separator = ","
    has_lists = True
    is_extensible = True

    def codec_tables(self) -> Iterator[CodecTable]:
        yield from (COMMON, series.CODECS, {"json_scalar": _SCALAR})
        from gateway.formats.json import answers, calculation, formula, ident, locations, meters

        yield from (one.CODECS for one in (answers, calculation, formula, ident, locations, meters))

    def parse(self, text: str, report: Report) -> Iterator[Document]:
        values = parsing.documents(text)
        for value in values[0] if len(values) == 1 and isinstance(values[0], list) and values[0] else values:
            report.begin_message()
            if not isinstance(value, dict):
                raise refusal("not-json", "A JSON message must be an object.")
            yield Document(_filled(Node(""), value, 0))

    def locate(self, node: Node) -> Place:
        pointer = ""
        while node.parent:
            name = "/" + node.name.replace("~", "~0").replace("/", "~1") if node.name else ""
            pointer = f"{name}/{node.number}{pointer}" if node.listed else name + pointer
            node = node.parent
        return Place(pointer or "/")

    def describe(self, node: Node) -> str:
        return f"The member {quoted(node.name)}"

    def identify(self, root: Node) -> str:
        return f"a JSON object with the members {quoted(', '.join(root.children), 120)}"

    def escape(self, text: str) -> str:
        return _quoted(text)[1:-1]

    def row(self, node: Node, context: Context) -> str:
        return "".join(_pieces(node, []))

    def message_text(self, root: Node, context: Context) -> str:
        return "".join(_pieces(root, []))

    def slot_escape(self, leaf: Node, context: Context) -> Callable[[str], str | None]:
        if isinstance(leaf.text, Raw):
            return lambda text: text if isinstance(text, Raw) else None
        return lambda text: None if isinstance(text, Raw) else self.escape(text)


SYNTAX = Json()
