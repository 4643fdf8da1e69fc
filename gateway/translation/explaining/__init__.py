"""Shows a file line by line: what each means, where it lands in the model, and what is wrong with it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from gateway.mapping.mapping import Mapping
from gateway.mapping.options import Options
from gateway.mapping.syntax import Document, Syntax
from gateway.mapping.tree import Node
from gateway.model.findings import Finding, TranslationError
from gateway.translation.explaining import glossary
from gateway.translation.explaining.outline import Address, Line, Outline, outline
from gateway.translation.reading import FileReader

__all__ = ["Line", "Outline", "explain", "outline"]

LEFT_OUT = "(left out)"
_NO_FIELD = {"match": "(chooses the mapping)", "_": "(fixed, derived or ignored)"}


class _Recorder(FileReader):
    """Reads row by row, so that every node knows the field that took it."""

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.fields: dict[Address, list[str]] = defaultdict(list)
        self.titles: dict[str, None] = {}

    def read_document(self, document: Document, mapping: Mapping | None, syntax: Syntax) -> None:
        _unfold(document.root)
        super().read_document(document, mapping, syntax)
        if mapping:
            self.titles[f"{mapping.name}: {mapping.title}"] = None
            start = f"/{document.root.name}" if syntax.name == "cim" else ""
            for node, path, field in _uses(document.root, start, None, syntax.name):
                address = node.number if syntax.name == "edifact" else (self.report.message or 0, path)
                self.fields[address].append(field)


def explain(
    data: bytes,
    options: Options = Options(),
    *,
    abridge: bool = True,
    findings: Sequence[Finding] | None = None,
) -> tuple[list[str], Outline]:
    """The mappings that read it, and its lines. `findings` replaces those of this reading."""
    reader = _Recorder(options)
    try:
        reader.read(data)
    except TranslationError as error:
        for finding in error.findings:
            reader.report.add(finding)
    shown = reader.report.findings if findings is None else findings
    result = outline(data, shown, options.max_bytes, abridge=abridge)
    for line in result.lines:
        line.fields = _most_exact(reader.fields.get(line.address, ()))
        if line.name in ("UNB", "UNZ") and isinstance(line.address, int):
            line.fields = ("header.envelope",)
    describe(result)
    return list(reader.titles), result


def describe(result: Outline) -> None:
    """Gives each line its meaning. A segment has one even where no mapping has read it."""
    for line in result.lines:
        if isinstance(line.address, tuple):
            line.meaning = glossary.of_element(line.name, line.parts[0][0] if line.parts else "", line.fields)
        elif line.name:
            line.meaning = glossary.of_segment(line.parts or [[line.name]])


def _unfold(node: Node) -> None:
    for name in node.children:
        for child in node.all(name):
            if child.children:
                _unfold(child)


def _uses(node: Node, path: str, inherited: str | None, syntax: str) -> Iterator[tuple[Node, str, str]]:
    """Each node with a text, its path as the outline has it, and its field."""
    field = node.used or inherited
    if node.text:
        yield node, path, field or LEFT_OUT
    for name in node.children:
        group = node.all(name)
        for index, child in enumerate(group):
            step = ""
            if syntax == "json":
                step = "/" + name.replace("~", "~0").replace("/", "~1") if name else ""
                step += f"/{index}" if child.listed else ""
            elif syntax == "cim" and name[0] == "#":
                continue
            elif syntax == "cim" and name[0] != "@":
                step = f"/{name}[{index + 1}]" if len(group) > 1 else f"/{name}"
            yield from _uses(child, path + step, field, syntax)


def _most_exact(fields: Sequence[str]) -> tuple[str, ...]:
    """A qualifier counts for a whole object, which says less than the fields beside it."""
    named = dict.fromkeys(
        _NO_FIELD.get(field, _NO_FIELD["_"] if field[0] == "_" else field) for field in fields
    )
    exact = [field for field in named if not any(other.startswith(field + ".") for other in named)]
    return tuple([field for field in exact if field[0] != "("] or exact[:1])
