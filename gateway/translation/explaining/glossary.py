"""Says in English what a line means, from `schemas/glossary.yaml`."""

from collections.abc import Sequence
from datetime import UTC, datetime
from functools import cache
from typing import Any

from gateway import resources
from gateway.formats.edifact import grammar
from gateway.mapping import source
from gateway.model import time, units


@cache
def _glossary() -> dict[str, Any]:
    return source.load(resources.SCHEMAS / "glossary.yaml")


def of_segment(parts: Sequence[Sequence[str]]) -> str:
    tag = parts[0][0]
    entry, layout = _glossary()["segments"].get(tag), grammar.layouts().get(tag)
    if entry is None:
        return "A segment that these messages do not have"
    slots = layout.slots.values() if layout else ()
    values = {slot.name: _component(parts, slot.element, slot.component or 1) for slot in slots}
    words = [entry[name].get(values.get(name)) for name in entry if isinstance(entry[name], dict)]
    sentence = ", ".join(filter(None, words)) or entry["is"]
    detail = _moment(values["2380"], values["2379"]) if tag == "DTM" else _product(values.get("7140", ""))
    return str(sentence[0].upper() + sentence[1:] + (f": {detail}" if detail else ""))


def of_element(name: str, value: str, fields: Sequence[str]) -> str:
    """An element means what the field does that took it, so this holds for a user's mappings too."""
    known = _glossary()["fields"]
    endings = (
        ".".join(field.split(".")[start:]) for field in fields for start in range(field.count(".") + 1)
    )
    meaning = next((known[ending] for ending in endings if ending in known), "")
    detail = (
        _glossary()["codes"].get(name.rpartition(".")[2], {}).get(value) or _product(value) or _instant(value)
    )
    return ": ".join(filter(None, (meaning, detail)))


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
    """An open end stays in UTC: its German time would lie past the year 9999."""
    return f"{moment.astimezone(time.BERLIN if moment.year in time.YEARS else UTC):%Y-%m-%d %H:%M %Z}"
