"""Serialises trees as segments with pydifact, and packs messages into interchanges."""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache

from gateway.formats.edifact.grammar import Grammar, Member, of_context
from gateway.formats.edifact.tokens import UNA, escape
from gateway.formats.market import CODES
from gateway.mapping.codecs import digest
from gateway.mapping.syntax import Context
from gateway.mapping.tree import Node, Written
from gateway.model import identifiers, time
from gateway.model.base import Envelope, Header, Party
from gateway.model.findings import Place, quoted
from gateway.model.messages import Message

_QUALIFIERS = {scheme: code for code, scheme in CODES.envelope.schemes.items()}


def party_qualifier(party: Party) -> str:
    return _QUALIFIERS[party.scheme or identifiers.party_scheme(party.id) or "bdew"]


def _structure(root: Node, context: Context) -> Member:
    structure = of_context(context).structure_of(root.all("UNH")[0])
    assert structure, "the linter has checked the mapping's message type"
    return structure


def _entry(node: Node, context: Context) -> Member:
    if node.parent is None:
        return _structure(node, context)
    holder = _entry(node.parent, context)
    return holder.child(node.name) or holder


def row_text(row: Node, context: Context) -> str:
    return "".join(_segments(row, _entry(row, context), context))


def message_text(root: Node, context: Context) -> str:
    """Without its reference and its UNT, which depend on the file."""
    return "".join(_segments(root, _structure(root, context), context))


def slot_escape(leaf: Node, context: Context) -> Callable[[str], str | None] | None:
    segment = leaf.parent
    if segment is None or segment.name == "UNH" or (segment.name, leaf.name) == ("BGM", "1001"):
        return None  # these decide on the structure and the file
    group = segment
    while group.parent:
        if len(group.parent.all(group.name)) > 1 and _positions(_entry(group, context)):
            return None  # `_groups` compares these
        group = group.parent
    longest = of_context(context).layouts[segment.name].slots[leaf.name].longest
    return lambda text: escape(text) if len(text) <= longest and min(text) >= " " else None


def _segments(node: Node, group: Member, context: Context) -> list[str]:
    texts = []
    for entry in group.entries:
        children = node.children.get(entry.name)
        if isinstance(children, Written):
            texts.append(children.text)
        elif children and entry.entries:
            texts += _groups(_in_order(node.all(entry.name), entry), entry, context)
        elif children:
            texts += [_segment(child, context) for child in node.all(entry.name)]
    return texts


def _groups(nodes: list[Node], entry: Member, context: Context) -> list[str]:
    """Serialises repeated groups.

    Segments before the first position are written once if the groups agree in them.
    """
    texts, said = [], None
    for node in nodes:
        segments = _segments(node, entry, context)
        positions = _positions(entry)
        if len(nodes) > 1 and positions:
            first = next((row for row, text in enumerate(segments) if text.startswith(positions.tag)), 0)
            head = segments[:first]
            segments, said = segments[first:] if head == said else segments, head
        texts += segments
    return texts


@cache
def _positions(group: Member) -> Member | None:
    """The group further down whose entries each hold a run of values."""
    for entry in group.entries:
        if any(inner.rows for inner in entry.entries):
            return entry
        if entry.entries and (found := _positions(entry)):
            return found
    return None


def _in_order(groups: list[Node], entry: Member) -> list[Node]:
    """A group that holds positions with values follows those that only say whose the values are."""
    positions = _positions(entry)
    if positions is None:
        return groups
    return sorted(groups, key=lambda group: positions.name in group.children)


def _segment(node: Node, context: Context) -> str:
    values = tuple((name, node.value(name) or "") for name in node.children)
    return segment_text(node.name, values, context)


def segment_text(tag: str, values: tuple[tuple[str, str], ...], context: Context) -> str:
    text, faults = _joined(tag, values, of_context(context))
    for fault in faults:
        context.report.error("cannot-write", fault, Place(tag))
    return text


@lru_cache(maxsize=4096)
def _joined(tag: str, values: tuple[tuple[str, str], ...], grammar: Grammar) -> tuple[str, list[str]]:
    layout, known = grammar.layouts[tag], dict(values)
    faults = [
        f"{tag} {name} holds {layout.slots[name].longest} characters, and {quoted(value)} has more."
        for name, value in values
        if len(value) > layout.slots[name].longest and "\ue000" not in value
    ]
    faults += [
        f"EDIFACT cannot hold the control character in {quoted(value)}."
        for _, value in values
        if min(value or " ") < " "
    ]
    elements = [[known.get(slot.name, "") for slot in slots] for slots in layout.elements]
    while len(elements) > 1 and not any(elements[-1]):
        elements.pop()
    return _serialiser()(tag, elements), faults


@cache
def _serialiser() -> Callable[[str, list[list[str]]], str]:
    """Imported on first use, so that a command which only reads need not wait for pydifact."""
    from pydifact.segments import Segment
    from pydifact.serializer import Serializer

    serializer = Serializer()
    return lambda tag, elements: str(serializer.serialize([Segment(tag, *elements)], with_una_header=False))


def _count(body: str) -> int:
    return body.count("'") - (body.replace("??", "").count("?'") if "?'" in body else 0)


def interchanges(written: Sequence[tuple[Message, Node]], context: Context) -> list[bytes]:
    files: dict[object, tuple[Header, list[str]]] = {}
    for index, (message, root) in enumerate(written):
        unh = root.all("UNH")[0]
        key = (
            index
            if unh.value("0065") in CODES.envelope.one_per_file
            else _shared_by_file(message.header, root)
        )
        bodies = files.setdefault(key, (message.header, []))[1]
        reference = str(len(bodies) + 1)
        has_reference = bool(unh.all("0062"))
        body = context.syntax.take_text(root, context)
        if not has_reference:
            body = body.replace("UNH+", f"UNH+{reference}", 1)
        trailer = segment_text("UNT", (("0074", str(_count(body) + 1)), ("0062", reference)), context)
        bodies.append(body + trailer)
    return [
        _interchange(header, bodies, index, context) for index, (header, bodies) in enumerate(files.values())
    ]


def _shared_by_file(header: Header, root: Node) -> tuple[object, ...]:
    """The messages of a file have the same parties, type, application reference and document code."""
    unh, envelope = root.all("UNH")[0], header.envelope or Envelope()
    parties = [party.id if party else None for party in (header.sender, header.receiver)]
    documents = [bgm.value("1001") for bgm in root.all("BGM")] if unh.value("0065") == "MSCONS" else []
    return *parties, unh.value("0065"), unh.value("0057"), envelope.application, envelope.test, *documents


def _interchange(header: Header, bodies: list[str], index: int, context: Context) -> bytes:
    if not (header.sender and header.receiver):
        text = context.report.advised(
            "EDIFACT needs both parties.", "Name them with --sender and --receiver."
        )
        context.report.error("cannot-write", text)
        return b""
    content, reference = "".join(bodies), context.options.reference
    if index or not reference:
        reference = digest(f"{reference}/{index}" if reference else content, 14)
    envelope, created = header.envelope or Envelope(), time.iso(header.created or time.now())
    values = {
        "0001": "UNOC", "0002": "3",
        "0004": header.sender.id, "0007": party_qualifier(header.sender),
        "0010": header.receiver.id, "0007.2": party_qualifier(header.receiver),
        "0017": created[2:10].replace("-", ""), "0019": created[11:16].replace(":", ""),
        "0020": reference, "0026": envelope.application or "", "0035": "1" if envelope.test else "",
    }  # fmt: skip
    unb = segment_text("UNB", tuple(values.items()), context)
    unz = segment_text("UNZ", (("0036", str(len(bodies))), ("0020", reference)), context)
    text = f"{UNA}{unb}{content}{unz}"
    try:
        return text.encode("latin-1")
    except UnicodeEncodeError as error:
        around = quoted(text[max(0, error.start - 20) : error.end + 20])
        context.report.error(
            "cannot-write", f"ISO 8859-1 has no {text[error.start]!r}, which stands in {around}."
        )
        return b""
