"""Runs the examples that stand beside a mapping, in `<mapping>.examples.yaml`, in both directions."""

import csv
import io
import json
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
from msgspec.structs import replace

from gateway.mapping import source
from gateway.mapping.lint import Lint, keyed, unknown_text
from gateway.mapping.mapping import Mapping
from gateway.mapping.options import Options
from gateway.mapping.settings import typed
from gateway.mapping.tree import Node, Raw
from gateway.model import time
from gateway.model.findings import Finding, Place, Report, TranslationError, errors, quoted
from gateway.model.messages import Message, to_json
from gateway.translation import inspect, render
from gateway.translation.formats import catalog
from gateway.translation.validation import validate

_SUFFIX = ".examples"
_ENVELOPE = ("UNH/0062", "UNT/")  # numbered and counted anew by each writer
_MOST_DIFFERENCES = 10


class Given(msgspec.Struct, frozen=True):
    """What the command line would say about the input."""

    start: str | None = None
    resolution: str | None = None
    sender: str | None = None
    receiver: str | None = None


class Example(msgspec.Struct, frozen=True):
    input: str
    options: Given = Given()
    findings: tuple[str, ...] = ()
    valid: bool | None = None
    written: str | None = None


class Result(NamedTuple):
    mapping: str
    name: str
    place: Place
    faults: list[str]


def run(folders: Sequence[Path], only: Sequence[Path] = ()) -> list[Result]:
    """The examples in the folders `only`, or else all. Raises TranslationError for a faulty file."""
    known = catalog(tuple(folders))
    files = {
        file.path.stem.removesuffix(_SUFFIX): file.path for file in known.files if file.role == "examples"
    }
    mappings = {mapping.name: mapping for mapping in known.all()}
    shelf, results = _Shelf(files), []
    try:
        for name, file in files.items():
            if only and not any(file.resolve().is_relative_to(folder.resolve()) for folder in only):
                continue
            for title in shelf.load(file):
                if name not in mappings:
                    raise Lint(title, unknown_text("mapping", name, mappings))
                faults = list(_faults(shelf.example(name, title), title, mappings[name], folders))
                results.append(Result(name, str(title), source.place_of(title), faults))
    except Lint as lint:
        raise TranslationError([lint.finding]) from None
    return results


class _Shelf:
    """Loads the examples, and resolves their keys `like` and `file`."""

    def __init__(self, files: dict[str, Path]) -> None:
        self.files, self.load = files, cache(source.load)

    def example(self, mapping: str, title: str, chain: tuple[tuple[str, str], ...] = ()) -> dict[str, Any]:
        own = dict(keyed(self.load(self.files[mapping])[title], title, title))
        like = own.pop("like", None)
        if file := own.pop("file", None):
            own["input"] = _text_of(self.files[mapping].parent, file)
        if like is not None:
            other, name = self._named(like, mapping)
            if (other, name) in (*chain, (mapping, title)):
                raise Lint(like, f"{title} is like itself.")
            own = source.overlay(self.example(other, name, (*chain, (mapping, title))), own)
        changes = own.pop("replace", None)
        for old, new in typed(changes, dict[str, str], title, "replace").items() if changes else ():
            if old not in own.get("input", ""):
                raise Lint(title, f"The input has no {quoted(old)} to replace.")
            own |= {key: own[key].replace(old, new) for key in ("input", "written") if own.get(key)}
        return own

    def _named(self, like: Any, mapping: str) -> tuple[str, str]:
        """`TITLE` in the same file, or `MAPPING/TITLE`."""
        name = typed(like, str, like, "like")
        other, _, title = name.partition("/")
        if other not in self.files:
            other, title = mapping, name
        if title not in self.load(self.files[other]):
            raise Lint(like, unknown_text("example", title, self.load(self.files[other])))
        return other, title


def _text_of(folder: Path, name: Any) -> str:
    try:
        data: bytes = (folder / typed(name, str, name, "file")).read_bytes()
    except OSError as error:
        raise Lint(name, f"{name} cannot be read: {error.strerror}.") from None
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("latin-1")


def _faults(content: dict[str, Any], title: str, mapping: Mapping, folders: Sequence[Path]) -> Iterator[str]:
    content = dict(content)
    canonical = content.pop("canonical", None)
    example: Example = typed(content, Example, title, "an example")
    if canonical is None and not example.findings and example.valid is None:
        raise Lint(title, "An example needs `canonical`, `findings` or `valid`, or it would test nothing.")
    options, data = _options(example.options, title, mapping, folders), _encoded(example.input, mapping)
    reading = inspect(data, options)
    if mapping.reads and reading.mapping != mapping.name:
        yield f"The input is read by {reading.mapping or 'no mapping'}."
    yield from _other_findings(reading.findings, example.findings)
    if example.valid is not None:
        refusals = errors(validate(data, options).findings)
        if example.valid == bool(refusals):
            yield f"The input is not valid: {refusals[0]}" if refusals else "The input is valid."
    if canonical is None:
        return
    messages = json.loads(to_json(reading.messages))["messages"]
    expected = canonical if isinstance(canonical, list) else [canonical]
    yield from list(_differences(expected, messages, "canonical"))[:_MOST_DIFFERENCES]
    if mapping.writes and reading.messages:
        yield from _faults_of_writing(reading.messages, example.written or example.input, mapping, options)


def _options(given: Given, title: str, mapping: Mapping, folders: Sequence[Path]) -> Options:
    try:
        start = time.parse_iso(given.start) if given.start else None
    except ValueError as error:
        raise Lint(title, f"{error}.") from None
    options = Options(mappings=tuple(folders), dialect=mapping.name, start=start, resolution=given.resolution)
    return replace(options, sender=given.sender, receiver=given.receiver)


def _encoded(text: str, mapping: Mapping) -> bytes:
    is_latin = mapping.format == "edifact" and max(text, default=" ") <= "\xff"
    return text.encode("latin-1" if is_latin else "utf-8")


def _other_findings(findings: list[Finding], expected: tuple[str, ...]) -> Iterator[str]:
    for finding in findings:
        if finding.severity != "note" and finding.code not in expected:
            yield f"Not expected: {finding}"
    for code in expected:
        if all(finding.code != code for finding in findings):
            yield f"There is no finding {code}."


def _differences(expected: Any, actual: Any, path: str) -> Iterator[str]:
    """Of an object only the expected members count; a list counts whole."""
    if isinstance(expected, dict) and isinstance(actual, dict):
        for key, value in expected.items():
            yield from _differences(value, actual.get(key), f"{path}/{key}")
    elif isinstance(expected, list) and isinstance(actual, list):
        if len(expected) != len(actual):
            yield f"{path} has {len(actual)} entries, not {len(expected)}."
        for index, (one, other) in enumerate(zip(expected, actual, strict=False)):
            yield from _differences(one, other, f"{path}/{index}")
    elif expected not in _spellings(actual):
        yield f"{path} is {_shown(actual)}, not {_shown(expected)}."


def _spellings(actual: Any) -> list[str | None]:
    """YAML gives us text only. A column holds its times in seconds, which an example may spell out."""
    if actual is None or isinstance(actual, str):
        return [actual]
    if type(actual) is int and 0 <= actual <= time.seconds(time.parse_iso("9999-01-01T00:00:00Z")):
        return [str(actual), time.iso_seconds(actual)]
    return [json.dumps(actual)]


def _shown(value: Any) -> str:
    return "absent" if value is None else quoted(value if isinstance(value, str) else json.dumps(value))


def _faults_of_writing(
    messages: list[Message], expected: str, mapping: Mapping, options: Options
) -> Iterator[str]:
    """Compared as trees, so that layout, line ends and the interchange's envelope do not count."""
    try:
        documents = render(messages, mapping.format, options).documents
        wanted = _leaves_of(expected, mapping)
    except TranslationError as error:
        yield f"Writing cannot be compared: {error}"
        return
    encoding = "latin-1" if mapping.format == "edifact" else mapping.settings.get("encoding", "utf-8")
    written = [
        leaf
        for document in documents
        for leaf in _leaves_of(document.decode(encoding).lstrip("\ufeff"), mapping)
    ]
    for ours, theirs in zip_longest(written, wanted, fillvalue="nothing more"):
        if ours != theirs:
            yield f"Writing gives {ours} where the example has {theirs}."
            return


def _leaves_of(text: str, mapping: Mapping) -> list[str]:
    if mapping.format == "csv":
        return _cells(text)
    roots = [document.root for document in mapping.syntax.parse(text, Report()) if not document.broken]
    leaves = [leaf for root in roots for leaf in _leaves(root, "", mapping.syntax.name)]
    return [leaf for leaf in leaves if not leaf.startswith(_ENVELOPE)]


def _cells(text: str) -> list[str]:
    """Empty cells and the order of the columns do not count."""
    separator = max(";,\t|", key=text.partition("\n")[0].count)
    rows = csv.reader(io.StringIO(text), delimiter=separator)
    headings = next(rows, [])
    return [
        f"row {number}/{heading} = {quoted(cell, 600)}"
        for number, row in enumerate(rows, 2)
        for heading, cell in sorted(zip_longest(headings, row, fillvalue=""))
        if cell
    ]


def _leaves(node: Node, path: str, syntax: str) -> Iterator[str]:
    if node.text:
        yield f"{path.rstrip('/')} = {node.text if isinstance(node.text, Raw) else quoted(node.text, 600)}"
    names = list(node.children)
    if syntax == "json":
        names.sort()
    elif syntax == "cim":  # of XML, only the attributes have no order
        names.sort(key=lambda name: name if name[0] in "@#" else "~")
    for name in names:
        children = node.all(name)
        for number, child in enumerate(children, 1):
            step = f"{name}[{number}]" if len(children) > 1 else name
            yield from _leaves(child, f"{path}{step}/", syntax)
