"""The SOAP envelope: parsing it strictly, finding its elements, and building one."""

import base64
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from lxml import etree

from gateway.transports.as4.errors import As4Error, Code, shown
from gateway.transports.as4.names import NAMESPACES

Element: TypeAlias = etree._Element

ENVELOPE_BYTES = 256 * 1024  # an envelope holds no payload, and takes about 9 kB


class Envelope(NamedTuple):
    root: Element
    security: Element | None
    messaging: Element
    body: Element
    by_id: Mapping[str, Element]


def tag(name: str) -> str:
    """`eb:From` in lxml's notation."""
    prefix, _, local = name.rpartition(":")
    return f"{{{NAMESPACES[prefix]}}}{local}" if prefix else local


def parse(data: bytes) -> Envelope:
    """Refuses whatever would leave a doubt about which element a name or an id means."""
    root = _document(data)
    if root.tag != tag("S12:Envelope") or _tags(root) != [tag("S12:Header"), tag("S12:Body")]:
        raise As4Error(Code.HEADER, "Expected a SOAP 1.2 envelope with one Header and one Body.")
    header = one(root, "S12:Header", Code.HEADER)
    for name in ("eb:Messaging", "wsse:Security"):
        if len(list(root.iter(tag(name)))) > 1:
            raise As4Error(Code.HEADER, f"The envelope has more than one {name}.")
    messaging = one(header, "eb:Messaging", Code.HEADER)
    security = header.find("wsse:Security", NAMESPACES)
    for block in header.iterchildren("*"):
        if block not in (messaging, security) and block.get(tag("S12:mustUnderstand")) in ("true", "1"):
            raise As4Error(Code.HEADER, f"The header {shown(block.tag)} is not part of the profile.")
    return Envelope(root, security, messaging, one(root, "S12:Body", Code.HEADER), _by_id(root))


def _document(data: bytes) -> Element:
    if len(data) > ENVELOPE_BYTES:
        raise As4Error(Code.HEADER, f"The SOAP envelope is larger than {ENVELOPE_BYTES} bytes.")
    if b"<!DOCTYPE" in data:  # the encoding is fixed below, so there is no other way to spell it
        raise As4Error(Code.HEADER, "A SOAP envelope must not have a DOCTYPE.")
    # A signature does not cover comments, so they must not be able to split a text.
    parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, no_network=True, remove_comments=True)
    # lxml ignores an inclusive prefix unless its parser has met that string, "#default" too.
    etree.fromstring(b'<a xmlns:z="#default"/>', parser)
    try:
        return etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        raise As4Error(Code.HEADER, f"The envelope is not XML in UTF-8: {shown(str(error))}.") from None


def _tags(parent: Element) -> list[str]:
    return [child.tag for child in parent.iterchildren("*")]


def _by_id(root: Element) -> dict[str, Element]:
    found: dict[str, Element] = {}
    for element in root.iter("*"):
        for attribute in (tag("wsu:Id"), "Id", "id", "ID", tag("xml:id")):
            value = element.get(attribute)
            if value is not None and found.setdefault(value, element) is not element:
                raise As4Error(Code.HEADER, f"Two elements have the id {shown(value)}.")
    return found


def every(parent: Element, path: str) -> list[Element]:
    return parent.findall(path, NAMESPACES)


def one(parent: Element, path: str, code: Code) -> Element:
    found = every(parent, path)
    if len(found) != 1:
        raise As4Error(code, f"Expected one {path} in {etree.QName(parent).localname}, found {len(found)}.")
    return found[0]


def text(element: Element, code: Code) -> str:
    if len(element):
        raise As4Error(code, f"Expected only text in {etree.QName(element).localname}.")
    return (element.text or "").strip()


def text_at(parent: Element, path: str, code: Code) -> str:
    return text(one(parent, path, code), code)


def binary(element: Element, code: Code) -> bytes:
    try:
        return base64.b64decode("".join(text(element, code).split()), validate=True)
    except ValueError:
        raise As4Error(code, f"{etree.QName(element).localname} is not in base64.") from None


def require(element: Element, attribute: str, expected: str) -> None:
    """The profile has one algorithm for each job."""
    found = element.get(attribute)
    if found != expected:
        where = f"{etree.QName(element).localname}/@{attribute}"
        raise As4Error(Code.POLICY, f"{where} must be {expected}, but is {shown(found)}.")


def canonical(element: Element, inclusive_prefixes: Sequence[str] = ()) -> bytes:
    prefixes = list(inclusive_prefixes)
    try:
        return etree.tostring(element, method="c14n", exclusive=True, inclusive_ns_prefixes=prefixes)
    except etree.LxmlError:  # a relative namespace URI, for one
        raise As4Error(Code.AUTHENTICATION, "A signed element has no canonical form.") from None


def reparsed(element: Element) -> Element:
    """A copy that `canonical` can trust: lxml ignores an inclusive prefix that no parser has met."""
    return _document(etree.tostring(element))


def new_envelope() -> Envelope:
    """Its ids are always the same, so a message that is sealed again has the same digests."""
    root = etree.Element(tag("S12:Envelope"), nsmap={"S12": NAMESPACES["S12"]})
    header = add(root, "S12:Header")
    security = add(header, "wsse:Security", {"S12:mustUnderstand": "true"})
    messaging = add(header, "eb:Messaging", {"S12:mustUnderstand": "true", "wsu:Id": "messaging"})
    body = add(root, "S12:Body", {"wsu:Id": "body"})
    return Envelope(root, security, messaging, body, {"messaging": messaging, "body": body})


def add(
    parent: Element,
    name: str,
    attributes: Mapping[str, str] | None = None,
    *,
    text: str | bytes | None = None,
) -> Element:
    """Appends an element. Bytes are written in base64."""
    attributes = attributes or {}
    prefixes = [each.partition(":")[0] for each in (name, *attributes) if ":" in each]
    element = etree.SubElement(
        parent,
        tag(name),
        {tag(key): value for key, value in attributes.items()},
        nsmap={prefix: NAMESPACES[prefix] for prefix in prefixes if prefix != "xml"},
    )
    element.text = base64.b64encode(text).decode() if isinstance(text, bytes) else text
    return element


def serialised(envelope: Envelope) -> bytes:
    return etree.tostring(envelope.root, encoding="UTF-8", xml_declaration=True)
