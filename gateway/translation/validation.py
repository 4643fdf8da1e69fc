"""Judges a file as a partner would: by everything that reading checks, and by its schema."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from msgspec.structs import replace

from gateway.formats import decoding
from gateway.mapping.bindings import changed_names
from gateway.mapping.options import Options
from gateway.model.findings import Finding, Report, TranslationError, errors
from gateway.model.groups import grouped
from gateway.translation.formats import catalog
from gateway.translation.reading import inspect
from gateway.translation.results import Reading

_MOST_SCHEMA_FINDINGS = 1000
_WARNINGS_IN_A_FILE = frozenset({"segment-count"})  # though live traffic is rejected for them


def validate(data: bytes, options: Options = Options()) -> Reading:
    """The file is valid if none of the findings is an error. Bad input never raises."""
    tolerate = options.tolerate if options.strict else options.tolerate | _WARNINGS_IN_A_FILE
    reading = inspect(data, replace(options, live=True, judging=True, tolerate=tolerate))
    said = grouped(errors(reading.findings), lambda finding: finding.place.path)
    report, applied = options.report(), list(reading.guides)
    try:
        for finding in islice(_schema_findings(data, reading, options, applied), _MOST_SCHEMA_FINDINGS):
            if finding.severity == "warning":
                report.warning(finding.code, finding.message, finding.place)
            elif not _is_known(finding, said):
                report.add(finding)
    except TranslationError as error:  # where the file is at fault, reading has said so
        for finding in error.findings:
            if finding.code == "no-schema":
                report.add(finding)
    findings = sorted([*reading.findings, *report.findings], key=_order)
    return replace(reading, findings=findings, guides=tuple(dict.fromkeys(applied)))


def _schema_findings(
    data: bytes, reading: Reading, options: Options, applied: list[str]
) -> Iterable[Finding]:
    if reading.format not in ("cim", "json"):
        return []
    text = decoding.decoded(decoding.unpacked(data, options.max_bytes), Report())
    if reading.format == "cim":
        from gateway.formats.cim import schemas as xsd  # each of the two is slow to import

        return xsd.check(text, options.xsd_dir, applied)
    from gateway.formats.json import schemas

    mapping = next(
        (one for one in catalog(options.mappings).of_syntax("json") if one.name == reading.mapping), None
    )
    schema = schemas.name_of(mapping.baseline["name"]) if mapping and mapping.baseline else None
    if not (mapping and schema):
        return []
    applied.append(schema)
    found = schemas.check(text, mapping.baseline["name"])
    return _in_force(found, changed_names(mapping.baseline, mapping.source), schema)


def _in_force(findings: Iterable[Finding], changed: set[str], schema: str) -> Iterator[Finding]:
    """The schema does not judge the members that a user's mapping reads in another way."""
    for finding in findings:
        named = {finding.place.path.rpartition("/")[2], *re.findall(r"\w+", finding.message)} & changed
        if named:
            message = f"The mapping departs from {schema} at {min(named)}, so no rules were applied there."
            yield Finding("warning", "no-rules", message, finding.place)
        else:
            yield finding


def _is_known(finding: Finding, said: dict[str, list[Finding]]) -> bool:
    """The reader has an error at the same place, or misses the same element from further up."""
    path = finding.place.path
    if any(one.code != "missing" for one in said.get(path, ())):
        return True
    words = set(re.findall(r"\w+(?:\.\w+)*", finding.message))
    for place in (path, path.rpartition("/")[0] or "/"):
        for one in said.get(place, ()):
            if one.code == "missing" and words & set(re.split(r"[/\[]", one.message.split()[0])):
                return True
    return False


def _order(finding: Finding) -> int:
    return finding.place.segment or finding.place.line or 0
