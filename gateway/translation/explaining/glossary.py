"""Says in English what a line means, from the glossary and from the guides of the mappings that read it."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime

from gateway.formats.edifact.grammar import WithGrammar
from gateway.formats.edifact.guides.judge import Judge
from gateway.mapping.catalog import Catalog
from gateway.mapping.mapping import Mapping
from gateway.model import time, units


class Words:
    def __init__(self, catalog: Catalog, mappings: Iterable[Mapping] = ()) -> None:
        syntax = catalog.syntax("edifact")
        assert isinstance(syntax, WithGrammar)
        self.entries, self.layouts = catalog.glossary.entries, syntax.grammar.layouts
        self.former: dict[
            tuple[str, str, str], str
        ] = {}  # by tag, data element and the code that replaced it
        self.use_cases: dict[tuple[str, str, str], str] = {}  # their titles, likewise
        for mapping in mappings:
            if isinstance(mapping.guide, Judge):
                self.former |= mapping.guide.departures.former_codes()
                self.use_cases |= mapping.guide.use_case_titles()

    def of_segment(self, parts: Sequence[Sequence[str]]) -> str:
        tag = parts[0][0]
        entry, layout = self.entries["segments"].get(tag, {}), self.layouts.get(tag)
        if not (entry or layout):
            return "A segment that these messages do not have"
        slots = layout.slots.values() if layout else ()
        values = {slot.name: _component(parts, slot.element, slot.component or 1) for slot in slots}
        words = []
        for name, table in entry.items():
            if isinstance(table, dict):
                code = values.get(name, "")
                words.append(table.get(code) or table.get(self.former.get((tag, name, code))))
        sentence = ", ".join(filter(None, words)) or entry.get("is") or (layout.title if layout else tag)
        detail = self._detail(tag, values)
        return str(sentence[0].upper() + sentence[1:] + (f": {detail}" if detail else ""))

    def _detail(self, tag: str, values: dict[str, str]) -> str:
        if tag == "DTM":
            return _moment(values.get("2380", ""), values.get("2379", ""))
        titles = (self.use_cases.get((tag, name, value)) for name, value in values.items())
        return next(filter(None, titles), None) or _product(values.get("7140", ""))

    def of_element(self, name: str, value: str, fields: Sequence[str]) -> str:
        """An element means what the field does that took it, so this holds for a user's mappings too."""
        known = self.entries["fields"]
        endings = (
            ".".join(field.split(".")[start:]) for field in fields for start in range(field.count(".") + 1)
        )
        meaning = next((known[ending] for ending in endings if ending in known), "")
        detail = self.of_code(name, value, fields)
        return ": ".join(filter(None, (meaning, detail or _product(value) or _instant(value))))

    def of_code(self, name: str, code: str, fields: Sequence[str] = ()) -> str:
        """What a code means in an element or a label of this name; empty if that is not known."""
        name = name.replace("/", ".")
        endings = [name, *(name[match.end() :] for match in re.finditer("[._]", name))]
        endings += [field.rpartition(".")[2] for field in fields]
        tables = (self.entries["codes"].get(ending, {}) for ending in endings)
        return str(next((table[code] for table in tables if code in table), ""))


def _component(parts: Sequence[Sequence[str]], element: int, component: int) -> str:
    components = parts[element - 1] if element <= len(parts) else ()
    return components[component - 1] if component <= len(components) else ""


def _product(code: str) -> str:
    kind, _, direction = units.obis_meaning(code[:40])
    what = {"reading": "meter reading", "amount": "energy amount", "profile": "load profile"}.get(kind or "")
    return f"{what} of {direction or 'reactive energy'}" if what else ""


def _moment(text: str, form: str) -> str:
    if form not in ("303", "304"):
        return ""
    digits, offset = text[: 12 if form == "303" else 14], text[12 if form == "303" else 14 :]
    return _instant(f"{digits[:4]}-{digits[4:6]}-{digits[6:8]}T{digits[8:10]}:{digits[10:12]}{offset}")


def _instant(text: str) -> str:
    try:
        return german(time.parse_iso(text)) if text[:4].isdigit() else ""
    except ValueError:
        return ""


def german(moment: datetime) -> str:
    """Writes an instant in German time. An open end stays in UTC, since it would fall after the year 9999."""
    return f"{moment.astimezone(time.BERLIN if moment.year in time.YEARS else UTC):%Y-%m-%d %H:%M %Z}"
