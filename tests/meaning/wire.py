"""A document as a list of its leaves, by pydifact, lxml and json alone. Nothing here knows the model."""

import json
import re
import warnings
from collections import Counter
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple
from zoneinfo import ZoneInfo

from lxml import etree
from pydifact.control import Characters
from pydifact.parser import Parser
from pydifact.serializer import Serializer

BERLIN = ZoneInfo("Europe/Berlin")
NUMBER = re.compile(r"[+-]?\d+(\.\d+)?([eE][+-]?\d+)?")
ISO_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)")


class Leaf(NamedTuple):
    name: str  # the same for all leaves of one meaning, such as MSCONS/DTM+163/1:2
    position: tuple  # which of them this is
    text: str
    handle: object  # what `changed` needs to find it


def open_wire(data):
    opening = data.lstrip(b"\xef\xbb\xbf \t\r\n")[:1]
    if opening == b"<":
        return Xml(data)
    return Json(data) if opening in (b"{", b"[") else Edifact(data)


def instant(text):
    """One spelling for all that name the same instant."""
    return datetime.fromisoformat(text).astimezone(UTC).isoformat()


class Edifact:
    format = "edifact"
    # A segment that opens a group. What follows it must stay with it.
    OPENERS = ("UNH", "UCM", "UCS", "ERC", "IDE", "LOC", "LIN", "SEQ", "CCI", "QTY")
    UNQUALIFIED = ("UNB", "UNZ", "UNH", "UNT", "BGM", "LIN", "COM", "UCI", "UCM", "UCS", "UCD", "ERC", "CAV")

    def __init__(self, data):
        text = data.removeprefix(b"\xef\xbb\xbf").decode("latin-1").strip()
        self.characters = Characters.from_str(text[:9]) if text.startswith("UNA") else Characters()
        self.advice = text[:9] if text.startswith("UNA") else ""
        with warnings.catch_warnings(action="ignore"):
            self.segments = [one for one in Parser().parse(text) if one.tag != "UNA"]
        self.leaves = list(self._leaves())

    def _leaves(self):
        counters, seen, kind = [0] * len(self.OPENERS), Counter(), ""
        for segment in self.segments:
            tag = segment.tag
            if tag == "UNH":
                kind = _components(segment.elements[1])[0]
            if tag in self.OPENERS:
                level = self.OPENERS.index(tag)
                counters[level:] = [counters[level] + 1] + [0] * (len(counters) - level - 1)
            group = () if tag in ("UNB", "UNZ") else tuple(counters[:1] if tag == "UNT" else counters)
            if tag not in self.UNQUALIFIED and segment.elements:
                tag += "+" + _components(segment.elements[0])[0]
            seen[group, tag] += 1
            for number, element in enumerate(segment.elements):
                for part, text in enumerate(_components(element)):
                    if text:
                        name = f"{kind if group else 'EDIFACT'}/{tag}/{number + 1}:{part + 1}"
                        yield Leaf(name, (*group, seen[group, tag]), text, (segment, number, part))

    def meaning(self, leaf):
        if re.search(r"/(QTY|CAV|PRI)", leaf.name) and NUMBER.fullmatch(leaf.text.replace(",", ".")):
            return Decimal(leaf.text.replace(",", "."))
        time = re.fullmatch(r"(\d{8})(\d{4}|\d{6})([+-]\d\d)", leaf.text)
        if "/DTM" in leaf.name and time:
            return instant(f"{time[1]}T{time[2]}{time[3]}")
        if leaf.name == "MSCONS/DTM+137/1:2" and re.fullmatch(r"\d{12}", leaf.text):  # German time, up to 2.3
            return (
                datetime.strptime(leaf.text, "%Y%m%d%H%M").replace(tzinfo=BERLIN).astimezone(UTC).isoformat()
            )
        try:
            return leaf.text.strip().encode("latin-1").decode()  # some send UTF-8 under UNOC
        except UnicodeError:
            return leaf.text.strip()

    def changed(self, leaf, text):
        segment, number, part = leaf.handle
        before = segment.elements[number]
        components = list(_components(before))
        components[part] = text
        segment.elements[number] = components
        written = Serializer(self.characters).serialize(self.segments, with_una_header=False)
        segment.elements[number] = before
        return (self.advice + written).encode("latin-1", "replace")

    def is_named_by(self, finding, leaf):
        segment = leaf.handle[0]
        if finding.place.tag != segment.tag:
            return False
        named = re.search(rf"{segment.tag}\+(\w+)", finding.message)
        return named is None or named[1] == _components(segment.elements[0])[0]


def _components(element):
    return element if isinstance(element, list) else [element or ""]


class Xml:
    format = "cim"

    def __init__(self, data):
        parser = etree.XMLParser(remove_comments=True, remove_pis=True, resolve_entities=False)
        self.root = etree.fromstring(data.lstrip(), parser)
        self.leaves = list(self._leaves(self.root, etree.QName(self.root).localname, ()))

    def _leaves(self, element, name, position):
        for key, text in element.attrib.items():
            if not key.startswith("{"):  # such as xsi:schemaLocation, which is XML's own
                yield Leaf(f"{name}/@{key}", position, text.strip(), (element, key))
        if element.text and element.text.strip():
            yield Leaf(name, position, element.text.strip(), (element, None))
        seen = Counter()
        for child in element:
            tag = etree.QName(child).localname
            seen[tag] += 1
            yield from self._leaves(child, f"{name}/{tag}", (*position, seen[tag]))

    def meaning(self, leaf):
        if ISO_TIME.fullmatch(leaf.text):
            return instant(leaf.text)
        if re.search("quantity$|amount$", leaf.name) and NUMBER.fullmatch(leaf.text):
            return Decimal(leaf.text)
        return leaf.text

    def changed(self, leaf, text):
        element, key = leaf.handle
        _put(element, key, text)
        written = etree.tostring(self.root, encoding="utf-8")
        _put(element, key, leaf.text)
        return written

    def is_named_by(self, finding, leaf):
        return _lies_at(re.sub(r"\[\d+\]", "", finding.place.path).lstrip("/"), leaf.name)


def _put(element, key, text):
    if key:
        element.set(key, text)
    else:
        element.text = text


def _lies_at(place, name):
    return "/" in place and f"{name}/".startswith(f"{place}/")


class Bare(str):
    """A number, true or false: what JSON writes without quotes."""


class Json:
    format = "json"

    def __init__(self, data):
        self.root = json.loads(data, parse_float=Bare, parse_int=Bare)
        self.leaves = list(self._leaves(self.root, "JSON", ()))

    def _leaves(self, holder, name, position):
        listed = isinstance(holder, list)
        for key, value in enumerate(holder) if listed else holder.items():
            below, at = (name, (*position, key)) if listed else (f"{name}/{key}", position)
            if isinstance(value, dict | list):
                yield from self._leaves(value, below, at)
            elif isinstance(value, bool):
                yield Leaf(below, at, Bare(json.dumps(value)), (holder, key))
            elif value:
                yield Leaf(below, at, value, (holder, key))

    def meaning(self, leaf):
        if leaf.name.endswith("/periodOfUseTo") and re.fullmatch(r"2.*:59:59Z", leaf.text):
            return instant((datetime.fromisoformat(leaf.text) + timedelta(seconds=1)).isoformat())
        if ISO_TIME.fullmatch(leaf.text):
            return instant(leaf.text)
        is_number = isinstance(leaf.text, Bare) or "." in leaf.text
        return Decimal(leaf.text) if is_number and NUMBER.fullmatch(leaf.text) else str(leaf.text)

    def changed(self, leaf, text):
        holder, key = leaf.handle
        before = holder[key]
        holder[key] = Bare(text) if isinstance(leaf.text, Bare) else str(text)
        written = _dumped(self.root).encode()
        holder[key] = before
        return written

    def is_named_by(self, finding, leaf):
        return _lies_at("JSON" + re.sub(r"/\d+(?=/|$)", "", finding.place.path), leaf.name)


def _dumped(value):
    if isinstance(value, dict):
        return "{" + ",".join(f"{json.dumps(key)}:{_dumped(member)}" for key, member in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ",".join(map(_dumped, value)) + "]"
    return str(value) if isinstance(value, Bare) else json.dumps(value)
