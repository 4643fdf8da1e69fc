"""Shows a file line by line: what each means, where it lands in the model, and what is wrong with it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from gateway.mapping.mapping import Mapping
from gateway.mapping.options import Options
from gateway.mapping.syntax import Document, Syntax
from gateway.mapping.tree import Node
from gateway.model.findings import Finding, TranslationError
from gateway.translation.explaining.glossary import Words
from gateway.translation.explaining.outline import Address, Line, Outline, outline
from gateway.translation.formats import catalog
from gateway.translation.reading import FileReader

__all__ = ["Line", "Outline", "explain", "outline"]

_SAMPLED_FROM = 32 * 1024  # bytes
LEFT_OUT = "(left out)"
_NO_FIELD = {"match": "(chooses the mapping)", "_": "(fixed, derived or ignored)"}


class _Recorder(FileReader):
    """Reads tables row by row, so that every node knows the field that took it.

    That is slow, so with `sampling` it is done only for the first table of each name.
    """

    def __init__(self, options: Options, sampling: bool) -> None:
        super().__init__(options)
        self.sampling, self.unfolded = sampling, set[str]()
        self.by_column: set[str] = set()  # the fields of the tables that stayed folded
        self.fields: dict[Address, list[str]] = defaultdict(list)
        self.mappings: dict[Mapping, None] = {}

    def read_document(self, document: Document, mapping: Mapping | None, syntax: Syntax) -> None:
        self.unfold(document.root)
        super().read_document(document, mapping, syntax)
        if mapping:
            self.mappings[mapping] = None
            start = f"/{document.root.name}" if syntax.name == "cim" else ""
            for node, path, field in self.uses(document.root, start, None, syntax.name):
                address = node.number if syntax.name == "edifact" else (self.report.message or 0, path)
                self.fields[address].append(field)

    def unfold(self, node: Node) -> None:
        for name, group in node.children.items():
            if not isinstance(group, list):
                if self.sampling and name in self.unfolded:
                    continue
                self.unfolded.add(name)
            for child in node.all(name):
                self.unfold(child)

    def uses(
        self, node: Node, path: str, inherited: str | None, syntax: str
    ) -> Iterator[tuple[Node, str, str]]:
        """Each node with a text, its path as the outline has it, and its field."""
        field = node.used or inherited
        if node.text:
            yield node, path, field or LEFT_OUT
        for name, group in node.children.items():
            if not isinstance(group, list):
                self.by_column.add(group.used or "")
            elif not (syntax == "cim" and name[0] == "#"):
                for index, child in enumerate(group):
                    step = _step(child, index, len(group), syntax)
                    yield from self.uses(child, path + step, field, syntax)


def _step(node: Node, index: int, siblings: int, syntax: str) -> str:
    if syntax == "json":
        member = "/" + node.name.replace("~", "~0").replace("/", "~1") if node.name else ""
        return f"{member}/{index}" if node.listed else member
    if syntax == "cim" and node.name[0] != "@":
        return f"/{node.name}[{index + 1}]" if siblings > 1 else f"/{node.name}"
    return ""


def explain(
    data: bytes,
    options: Options = Options(),
    *,
    abridge: bool = True,
    findings: Sequence[Finding] | None = None,
) -> tuple[list[str], Outline]:
    """The mappings that read it, and its lines. `findings` replaces those of this reading."""
    reader = _Recorder(options, abridge and (len(data) > _SAMPLED_FROM or data.startswith(b"\x1f\x8b")))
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
    _infer_fields(result.lines, reader.by_column)
    describe(result, options, reader.mappings)
    titles = [f"{mapping.name}: {mapping.title}" for mapping in reader.mappings]
    if titles and reader.guides:
        titles[-1] += f" (checked by the guide {'; '.join(reader.guides)})"
    return titles, result


def describe(result: Outline, options: Options = Options(), mappings: Iterable[Mapping] = ()) -> None:
    """Gives each line its meaning. A segment has one even where no mapping has read it."""
    try:
        words = Words(catalog(options.mappings), mappings)
    except TranslationError:  # the user's folder is faulty, which the findings say
        words = Words(catalog())
    for line in result.lines:
        if isinstance(line.address, tuple):
            line.meaning = words.of_element(line.name, line.parts[0][0] if line.parts else "", line.fields)
        elif line.name:
            line.meaning = words.of_segment(line.parts or [[line.name]])


def _infer_fields(lines: list[Line], tables: set[str]) -> None:
    """A row that was read by column lands where an earlier row of its shape did."""
    known: dict[str, tuple[str, ...]] = {}
    prefixes = tuple(f"{label}." for label in tables)
    for line in lines:
        if isinstance(line.address, tuple):
            shape = re.sub(r"\[[0-9]+\]|/[0-9]+", "", line.address[1])
        elif line.address:
            shape = line.text[:7] if line.name == "DTM" else line.name
        else:
            continue
        if not line.fields:
            line.fields = known.get(shape, ())
        elif line.fields[0].startswith(prefixes):
            known[shape] = line.fields


def _most_exact(fields: Sequence[str]) -> tuple[str, ...]:
    """A qualifier counts for a whole object, which says less than the fields beside it."""
    named = dict.fromkeys(
        _NO_FIELD.get(field, _NO_FIELD["_"] if field[0] == "_" else field) for field in fields
    )
    exact = [field for field in named if not any(other.startswith(field + ".") for other in named)]
    return tuple([field for field in exact if field[0] != "("] or exact[:1])
