"""One segment as a node, checked against its layout; and the place of any node."""

import re
from functools import lru_cache
from typing import NamedTuple

from msgspec.structs import replace

from gateway.formats.edifact import grammar, tokens
from gateway.formats.edifact.grammar import Grammar, Root
from gateway.mapping.tree import Node
from gateway.model.findings import Place, Report, quoted

_TAG = re.compile(r"[A-Z][A-Z0-9]{2}")
_NUMBER = re.compile(r"-?[0-9]*[.,]?[0-9]*")
_LONGEST_KEPT = 200  # characters; what a longer text holds is not remembered


class _Problem(NamedTuple):
    fatal: bool
    code: str
    message: str
    element: int | None = None
    component: int | None = None


def segment_node(text: str, parent: Node | None, number: int, report: Report, known: Grammar) -> Node:
    """Makes the node of a segment, but does not yet add it to its parent."""
    tag, values, problems = (
        _parsed_and_kept(text, known) if len(text) < _LONGEST_KEPT else _parsed(text, known)
    )
    node = Node(tag, parent, None, number)
    node.children = {name: [Node(name, node, value, number)] for name, value in values.items()}
    if problems:
        _report(problems, node, report)
    return node


def outer_segment(text: str, number: int, report: Report, known: Grammar) -> tuple[Node, dict[str, str]]:
    """For a segment outside the messages. No rule reads it, so its data elements need no nodes."""
    tag, values, problems = _parsed(text, known)
    node = Node(tag, None, None, number)
    if problems:
        _report(problems, node, report)
    return node, values


def _report(problems: list[_Problem], segment: Node, report: Report) -> None:
    for fatal, code, message, element, component in problems:
        place = replace(locate(segment), element=element, component=component)
        (report.error if fatal else report.breach)(code, message, place)


def _parsed(text: str, known: Grammar) -> tuple[str, dict[str, str], list[_Problem]]:
    opening, *elements = text.split(tokens.ELEMENT)
    tag = opening.rstrip(tokens.COMPONENT)
    layout = known.layouts.get(tag)
    if layout is None:
        if _TAG.fullmatch(tag):
            return tag, {"data": text[4:]}, []
        message = f"{quoted(tag.partition(tokens.COMPONENT)[0], 20)} is not a segment tag."
        return "???", {}, [_Problem(True, "segment-not-allowed", message)]
    values: dict[str, str] = {}
    problems: list[_Problem] = []
    read = _element_kept if len(text) < _LONGEST_KEPT else _element
    for index, element in enumerate(elements):
        own_values, own_problems = read(tag, index, element, known)
        values |= own_values
        problems += own_problems
    for slot in layout.mandatory:
        if slot.name not in values:
            message = f"{tag} lacks its data element {slot.name}."
            problems.append(_Problem(False, "missing-element", message, slot.element, slot.component))
    return tag, values, problems


def _element(tag: str, index: int, text: str, known: Grammar) -> tuple[dict[str, str], list[_Problem]]:
    elements, components = known.layouts[tag].elements, text.split(tokens.COMPONENT)
    slots = elements[index] if index < len(elements) else []
    values, problems = {}, []
    if any(components[len(slots) :]):
        message = f"{tag} has more parts here than it may: is a + or : in a value not released?"
        problems.append(
            _Problem(True, "too-many-parts", message, index + 2, len(slots) + 1 if slots else None)
        )
    for slot, value in zip(slots, components, strict=False):
        if value := value.strip(" \t") if slot.longest <= 70 else value:
            values[slot.name] = value
            if fault := _fault(tag, slot, value):
                problems.append(_Problem(False, *fault, slot.element, slot.component))
    return values, problems


# Most segments come again. Those that do not, such as UNB, differ in an element or two.
_parsed_and_kept = lru_cache(maxsize=4096)(_parsed)
_element_kept = lru_cache(maxsize=1024)(_element)


def is_sound(slot: grammar.Slot, value: str) -> bool:
    """Whether the data element would be read as it stands, and without a finding."""
    return bool(value) and value == value.strip(" \t") and _fault("", slot, value) is None


def _fault(tag: str, slot: grammar.Slot, value: str) -> tuple[str, str] | None:
    is_plain = value.isascii() and value.isdigit() if slot.numeric else value.isprintable()
    if is_plain and len(value) <= slot.longest:
        return None
    if slot.numeric and not _NUMBER.fullmatch(value):
        return "not-numeric", f"{tag} {slot.name} must be a number, not {quoted(value)}."
    if (sum(map(str.isdigit, value)) if slot.numeric else len(value)) > slot.longest:
        return "too-long", f"{tag} {slot.name} may have {slot.longest} characters; {quoted(value)} has more."
    if tokens.has_control(value):
        return "invalid-character", f"{tag} {slot.name} holds a control character."
    return None


def segment_of(node: Node) -> Node:
    """The segment that a data element is in, or that opens a group or message."""
    if node.text is not None and node.parent:
        return node.parent
    while len(node.name) != 3 or node.name.startswith("SG"):
        first = node.all(next(iter(node.children), ""))
        if not first:
            break
        node = first[0]
    return node


def locate(node: Node) -> Place:
    segment, root = segment_of(node), node
    while root.parent:
        root = root.parent
    layouts = root.grammar.layouts if isinstance(root, Root) else grammar.layouts()
    layout = layouts.get(segment.name)
    slot = layout.slots.get(node.name) if layout and node.text is not None else None
    return Place(
        f"segment {segment.number} ({segment.name})",
        segment=segment.number,
        tag=segment.name,
        position=segment.number - root.number + 1 if segment.parent else None,
        element=slot.element if slot else None,
        component=slot.component if slot else None,
    )


def describe(node: Node) -> str:
    segment = segment_of(node)
    qualifier = next((segment.value(name) for name in segment.children), None)
    name = f"{segment.name}+{qualifier}" if qualifier and len(qualifier) <= 3 else segment.name
    return f"Data element {node.name} of {name}" if node.text is not None else name
