"""Two checks that a translation keeps all that a message says. Both judge on the wire.

To run them on some files: python -m tests.meaning.guards FILE...
"""

import random
import re
import sys
from collections import Counter, defaultdict
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

import yaml

import gateway
from tests.meaning.wire import ISO_TIME, open_wire
from tests.support.shared import ROOT, SAMPLES, SHARED

SEED = 20261001
CORPUS = SHARED / "corpus"
FOLDERS = {
    "edifact": ("edifact/mscons", "edifact/utilts", "edifact/aperak", "edifact/contrl"),
    "cim": ("cim",),
    "json": ("json",),
}
SUFFIXES = {"edifact": ".edi", "cim": ".xml", "json": ".json"}


@cache
def lists(format):
    """The exceptions for one format. `lists/README.md` says what each section allows."""
    return yaml.safe_load((Path(__file__).parent / "lists" / f"{format}.yaml").read_text())


def listed(format, section, name):
    return any(fnmatchcase(name, pattern) for pattern in lists(format).get(section) or ())


def files(format):
    folders = [SAMPLES, ROOT / "tests" / "cases" / "meaning", *(CORPUS / name for name in FOLDERS[format])]
    return sorted(file for folder in folders for file in folder.rglob("*" + SUFFIXES[format]))


def short_name(file):
    return f"{file.parent.name}/{file.name}"


def round_trip_faults(data, **options):
    """What differs after the way through canonical JSON and back, beyond what the lists allow."""
    source, reading = open_wire(data), gateway.read(data, **options)
    canonical = gateway.write(reading, "canonical").documents[0]
    written = gateway.translate(canonical, reading.format, dialect=reading.mapping, **options)
    documents = written.documents
    if data.lstrip().startswith(b"["):  # a list of JSON messages, which come back one by one
        documents = [b"[" + b",".join(documents) + b"]"]
    if len(documents) != 1:
        return [f"one document became {len(documents)}"]
    result = open_wire(documents[0])
    faults = []
    lost = _without(source, result)
    for leaf in lost:
        reported = any(source.is_named_by(finding, leaf) for finding in reading.findings)
        if not (reported and _may_be_left_out(source, leaf, reading.findings)):
            faults.append(f"lost {leaf.name}: {leaf.text!r}")
    stated = {(leaf.name, leaf.position) for leaf in source.leaves}
    for leaf in _without(result, source):
        if (leaf.name, leaf.position) in stated or not listed(source.format, "filled_in", leaf.name):
            faults.append(f"gained {leaf.name}: {leaf.text!r}")
    return faults


def _without(wire, other):
    available = Counter((leaf.name, leaf.position, other.meaning(leaf)) for leaf in other.leaves)
    missing = []
    for leaf in wire.leaves:
        key = (leaf.name, leaf.position, wire.meaning(leaf))
        available[key] -= 1
        if available[key] < 0 and not listed(wire.format, "may_differ", leaf.name):
            missing.append(leaf)
    return missing


def _may_be_left_out(wire, leaf, findings):
    said_nothing = any(one.code == "ignored" and wire.is_named_by(one, leaf) for one in findings)
    return said_nothing or listed(wire.format, "left_out", leaf.name)


def unnoticed_changes(sources, **options):
    """Changes each kind of leaf, once for each mapping and use case, and names those that go unnoticed."""
    sources = sorted(sources.items(), key=lambda source: (len(source[1]), source[0]))
    wires = {name: open_wire(data) for name, data in sources}
    known_texts = defaultdict(set)
    for wire in wires.values():
        for leaf in wire.leaves:
            known_texts[leaf.name].add(leaf.text)
    faults, tried = [], set()
    for name, wire in wires.items():
        chance = random.Random(f"{SEED} {name}")
        before = _outcome(wire.changed(wire.leaves[0], wire.leaves[0].text), options)
        if before is None:
            faults.append(f"{name} is refused")
            continue
        kind = _kind(wire, before[0])
        for leaf in chance.sample(wire.leaves, len(wire.leaves)):
            if (kind, leaf.name) in tried or listed(wire.format, "not_content", leaf.name):
                continue
            tried.add((kind, leaf.name))
            for text in _other_texts(wire, leaf, known_texts[leaf.name], chance):
                if not _is_noticed(wire, leaf, before, _outcome(wire.changed(leaf, text), options)):
                    faults.append(f"{name}: {leaf.name}: {leaf.text!r} to {text!r}")
    return faults


def _kind(wire, reading):
    use_cases = {leaf.text for leaf in wire.leaves if leaf.name.endswith("RFF+Z13/1:2")}
    return reading.mapping, frozenset(use_cases)


def _other_texts(wire, leaf, known, chance):
    """The smallest change, and a text that stands in this place in another file: that one is plausible."""
    same = wire.meaning(leaf)
    others = sorted(text for text in known if wire.meaning(leaf._replace(text=text)) != same)
    return [nudged(leaf.text), *chance.sample(others, min(1, len(others)))]


def nudged(text):
    if text in ("true", "false"):
        return "false" if text == "true" else "true"
    is_time = ISO_TIME.fullmatch(text) or re.fullmatch(r"20\d{10,12}[+-]\d\d", text)
    at = 3 if is_time else len(text) - 1  # the year: any other digit could break the grid of a series
    if text[at].isdigit():
        return text[:at] + ("1" if text[at] != "1" else "2") + text[at + 1 :]
    return text[:at] + ("X" if text[at] not in "Xx" else "Y")


def _outcome(data, options):
    try:
        reading = gateway.read(data, **options)
    except gateway.TranslationError:
        return None
    return reading, gateway.write(reading, "canonical").documents


def _is_noticed(wire, leaf, before, after):
    if after is None or after[1] != before[1]:
        return True
    findings = after[0].findings
    if _warnings(findings) - _warnings(before[0].findings):
        return True
    reported = any(wire.is_named_by(finding, leaf) for finding in findings)
    return reported and _may_be_left_out(wire, leaf, findings)


def _warnings(findings):
    return Counter({(one.code, one.message): one.count for one in findings if one.severity == "warning"})


def main(names):
    sources = {}
    for name in names:
        data = Path(name).read_bytes()
        try:
            gateway.read(data)
            sources[short_name(Path(name))] = data
            faults = round_trip_faults(data)
        except gateway.TranslationError as error:
            faults = [f"refused: {error}"]
        for fault in list({fault.split(": ")[0]: fault for fault in faults}.values())[:25]:
            print(f"{short_name(Path(name))}: {fault}")
    for fault in unnoticed_changes(sources):
        print(f"unnoticed: {fault}")


if __name__ == "__main__":
    main(sys.argv[1:])
