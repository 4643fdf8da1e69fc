"""A file as lines, one per segment or element, with each finding at its place. It need not be readable."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from gateway.formats import decoding
from gateway.formats.edifact import tokens
from gateway.formats.json import parsing
from gateway.mapping.tree import Raw
from gateway.model.findings import Finding, Report, TranslationError
from gateway.translation.formats import detect

Address = tuple[int, str] | int | None  # the document and the path in it, or a segment's number
_RUN = 8  # more entries of one name than this are abridged
_LONGEST = 300  # characters shown of a line that could not be parsed
_VALUE_TAGS = ("QTY", "DTM", "STS", "SEQ")
_STANDARD = str.maketrans({tokens.ELEMENT: "+", tokens.COMPONENT: ":"})
_XML_STEP = re.compile(r"([^/\[@#]+)(?:\[(\d+)\])?")


@dataclass(slots=True)
class Line:
    text: str
    address: Address = None
    number: int | None = None  # of the segment, or of the line in the file
    depth: int = 0
    name: str = ""  # of the element or member
    parts: Sequence[Sequence[str]] = ()  # a segment's elements, or the one text of a leaf
    omitted: int = 0  # it stands for so many entries that are not shown
    findings: list[Finding] = field(default_factory=list)
    meaning: str = ""
    fields: tuple[str, ...] = ()


@dataclass(slots=True)
class Outline:
    lines: list[Line]
    unplaced: list[Finding]  # about the whole file

    @property
    def findings(self) -> list[Finding]:
        return [finding for line in self.lines for finding in line.findings] + self.unplaced


def omission(count: int, what: str, depth: int = 0) -> Line:
    return Line(f"… {count:,} more {what}", depth=depth, omitted=count)


def outline(data: bytes, findings: Sequence[Finding], limit: int, *, abridge: bool = True) -> Outline:
    try:
        text = decoding.decoded(decoding.unpacked(data, limit), Report())
    except TranslationError:
        return Outline([], list(findings))
    lines: list[Line] | None = None
    try:
        match detect(text):
            case "edifact":
                lines = list(_segments(text, findings, abridge))
            case "cim":
                lines = list(_xml(text, findings, abridge))
            case "json" | "canonical":
                lines = list(_json(text, findings, abridge))
    except (TranslationError, RecursionError):
        pass
    lines = list(_plain(text, findings, abridge)) if lines is None else lines
    placed = {id(finding) for line in lines for finding in line.findings}
    return Outline(lines, [finding for finding in findings if id(finding) not in placed])


def _kept(count: int, wanted: Collection[int], head: int = 2, tail: int = 1) -> Iterator[tuple[int, int]]:
    """Each index to show, with the number left out before it."""
    last = -1
    for index in sorted({*range(head), *wanted, *range(count - tail, count)}):
        if 0 <= index < count:
            yield index, index - last - 1
            last = index


def _plain(text: str, findings: Sequence[Finding], abridge: bool) -> Iterator[Line]:
    lines = text.rstrip().split("\n") if text.strip() else []
    at = defaultdict(list)
    for finding in findings:
        if finding.place.line:
            at[min(finding.place.line, len(lines)) - 1].append(finding)
    near = {index + step for index in at for step in range(-3, 4)}
    for index, before in _kept(len(lines), near, 40 if abridge else len(lines), 3):
        if before:
            yield omission(before, "lines")
        here = at.get(index, [])
        yield Line(
            _excerpt(lines[index].rstrip(), here) if abridge else lines[index],
            number=index + 1,
            findings=here,
        )


def _excerpt(line: str, findings: Sequence[Finding]) -> str:
    """Cuts a long line down to the part around its finding. A whole file may be one line."""
    if len(line) <= _LONGEST:
        return line
    column = re.fullmatch("column ([0-9]+)", findings[0].place.path) if findings else None
    start = max(0, int(column[1]) - _LONGEST // 2) if column else 0
    return "…" * (start > 0) + line[start : start + _LONGEST] + "…" * (start + _LONGEST < len(line))


def _segments(text: str, findings: Sequence[Finding], abridge: bool) -> Iterator[Line]:
    """Shown with the standard service characters, whichever the file declares."""
    if (opening := text.lstrip()[:9]).startswith("UNA"):
        yield Line(opening.strip("\r\n"), name="UNA")
    *segments, rest = "".join(stretch for _, stretch in tokens.interchanges(text)).split(tokens.END)
    whole = len(segments)
    segments += [rest] if rest else []
    at = defaultdict(list)
    for finding in findings:
        if finding.place.segment:
            at[min(finding.place.segment, len(segments)) - 1].append(finding)
    near = {index + step for index in at for step in range(-2, 3)}
    hidden = bytearray(len(segments))
    shape = "".join([segment[0] if segment[:3] in _VALUE_TAGS else "." for segment in segments])
    for run in re.finditer(r"([QS])[^.]{40,}", shape) if abridge else ():
        first, last = shape.find(run[1], run.start() + 6, run.end()), shape.rfind(run[1], 0, run.end())
        if 0 < first < last:
            hidden[first:last] = b"\1" * (last - first)
    shown = near | {match.start() for match in re.finditer(b"\0", hidden)}
    for index, before in _kept(len(segments), shown):
        if before:
            yield omission(before, "segments")
        parts = tokens.split(segments[index])
        wire = tokens.escape(segments[index]).translate(_STANDARD) + "'" * (index < whole)
        yield Line(wire, index + 1, index + 1, 0, parts[0][0], parts, findings=at.get(index, []))


def _entries(count: int, wanted: Collection[int], abridge: bool) -> Iterator[tuple[int, int]]:
    return _kept(count, wanted, 2 if abridge and count > _RUN else count)


def _json(text: str, findings: Sequence[Finding], abridge: bool) -> Iterator[Line]:
    values = parsing.documents(text)
    values = values[0] if len(values) == 1 and isinstance(values[0], list) and values[0] else values
    at: dict[tuple[int, str], list[Finding]] = defaultdict(list)
    wanted: dict[tuple[int, str], set[int]] = defaultdict(set)
    for finding in findings:
        document, path = finding.place.message or 0, finding.place.path
        if path.startswith("/"):
            at[document, path.rstrip("/")].append(finding)
            for index in re.finditer(r"/([0-9]{1,9})(?=/|$)", path):
                wanted[document, path[: index.start()]].add(int(index[1]))

    def walk(pointer: str, name: str, label: str, value: Any, depth: int, last: bool) -> Iterator[Line]:
        line = Line(label, (document, pointer), None, depth, name, findings=at.pop((document, pointer), []))
        comma = "" if last else ","
        if not isinstance(value, dict | list) or not value:
            line.text += (value if isinstance(value, Raw) else json.dumps(value, ensure_ascii=False)) + comma
            line.parts = [[str(value)]]
            yield line
            return
        line.text += "{" if isinstance(value, dict) else "["
        yield line
        if isinstance(value, dict):
            for number, (key, member) in enumerate(value.items(), 1):
                step, quoted = key.replace("~", "~0").replace("/", "~1"), json.dumps(key, ensure_ascii=False)
                yield from walk(
                    f"{pointer}/{step}", key, f"{quoted}: ", member, depth + 1, number == len(value)
                )
        else:
            for index, before in _entries(len(value), wanted.get((document, pointer), ()), abridge):
                if before:
                    yield omission(before, "entries", depth + 1)
                yield from walk(
                    f"{pointer}/{index}", "", "", value[index], depth + 1, index + 1 == len(value)
                )
        yield Line(("}" if isinstance(value, dict) else "]") + comma, depth=depth)

    for document in range(len(values)):
        yield from walk("", "", "", values[document], 0, True)


def _xml(text: str, findings: Sequence[Finding], abridge: bool) -> Iterator[Line]:
    from gateway.formats.cim.syntax import parse_xml, split_documents  # lxml is slow to import

    for document, part in enumerate(split_documents(text)):
        root = parse_xml(part)
        at = defaultdict(list)
        for finding in findings:
            if (finding.place.message or 0) == document and finding.place.path.startswith("/"):
                at[_element_at(root, finding)].append(finding)
        wanted = {one for element in at for one in (element, *element.iterancestors())}
        yield from _elements(root, (document, "/" + _local(root)), 0, at, wanted if abridge else None)


def _local(element: Any) -> str:
    return str(element.tag.rpartition("}")[2])


def _element_at(root: Any, finding: Finding) -> Any:
    """As deep as the path can be followed. A row of a table has no index in it, but it has its line."""
    element = root
    for step in finding.place.path.split("/")[2:]:
        match = _XML_STEP.fullmatch(step.rpartition(":")[2])
        found = [child for child in element if _local(child) == match[1]] if match else []
        if match and match[2]:
            found = found[int(match[2]) - 1 :][:1]
        elif len(found) > 1:
            line = max(
                (one.sourceline for one in found if one.sourceline <= (finding.place.line or 0)), default=0
            )
            found = [one for one in found if one.sourceline == line]
        if len(found) != 1:
            break
        element = found[0]
    return element


def _elements(
    element: Any, address: tuple[int, str], depth: int, at: dict[Any, list[Finding]], wanted: set[Any] | None
) -> Iterator[Line]:
    name, value = _local(element), (element.text or "").strip()
    attributes = "".join(f' {key}="{text}"' for key, text in element.items() if key[0] != "{")
    text = f"<{name}{attributes}>" + ("" if len(element) else f"{value}</{name}>")
    yield Line(text, address, element.sourceline, depth, name, [[value]], findings=at.get(element, []))
    totals, seen = Counter(map(_local, element)), Counter[str]()
    for key, run in groupby(element, _local):
        group = list(run)
        marked = [index for index, child in enumerate(group) if child in wanted] if wanted else []
        for index, before in _entries(len(group), marked, wanted is not None):
            if before:
                yield omission(before, f"{key} elements", depth + 1)
            path = f"{address[1]}/{key}" + (f"[{seen[key] + index + 1}]" if totals[key] > 1 else "")
            yield from _elements(group[index], (address[0], path), depth + 1, at, wanted)
        seen[key] += len(group)
    if totals:
        yield Line(f"</{name}>", depth=depth)
