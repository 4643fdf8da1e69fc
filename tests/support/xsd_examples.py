"""Makes a document from an official XSD, with every element that the schema allows."""

from itertools import count

from lxml import etree

X = "{http://www.w3.org/2001/XMLSchema}"
START, END = "2026-11-09T23:00Z", "2026-11-10T00:00Z"
EICS = ["10YMADEUP-ZONEAI", "10YMADEUP-ZONEBG", "11XMADEUP-BRP-AZ", "11XMADEUP-BRP-BX", "10XMADEUP-TSO-AF"]
BY_NAME = {
    "start": START,
    "end": END,
    "resolution": "PT30M",
    "curveType": "A01",
    "cancelledTS": "A02",
    "businessType": "A14",
    "quality": "A03",
    "flowCommodityOption": "E17",
    "psrType": "B16",
    "product": "8716867000030",
    "revisionNumber": "3",
    "version": "2",
    "code": "A48",
    "valueMissing": "false",
    "currency_Unit.name": "EUR",
}
BY_ENDING = {
    "Unit.name": "MWH",
    "quality": "A06",
    "processType": "A16",
    "marketRole.type": "A27",
    "psrType": "B16",
    "flowCommodityOption": "E17",
    "revisionNumber": "2",
    "settlementMethod": "E01",
    "duration": "PT15M",
    ".date": "2026-11-09",
    ".time": "23:00:00Z",
}


def _text_of(name, kind, types, numbers):
    if name in BY_NAME:
        return BY_NAME[name]
    if known := next((text for ending, text in BY_ENDING.items() if name.endswith(ending)), None):
        return known
    if "datetime" in kind.lower():
        return "2026-11-09T12:00:00Z"
    if "decimal" in kind.lower() or "Power" in kind or "Voltage" in kind:
        return f"{next(numbers)}.5"
    if "integer" in kind.lower():
        return "1"
    if kind.startswith(("Area", "Party")):
        return EICS[next(numbers) % len(EICS)]
    if kind.startswith("MeasurementPoint"):
        return "51000000011"
    base = types[kind].find(X + "restriction") if kind in types else None
    if base is not None and "List" in base.get("base"):
        return "A01"
    return f"T{next(numbers)}"


def fullest(xsd):
    """Two series of two Points each, two Reasons wherever several may stand, and one of all else."""
    schema = etree.parse(str(xsd)).getroot()
    types = {one.get("name"): one for one in schema if one.get("name") and one.tag != X + "element"}
    namespace, numbers = schema.get("targetNamespace"), count(1)

    def build(parent, name, kind, number):
        element = etree.SubElement(parent, f"{{{namespace}}}{name}")
        definition = types.get(kind, etree.Element("none"))
        for attribute in definition.iter(X + "attribute"):
            element.set(attribute.get("name"), attribute.get("fixed", "A01"))
        children = definition.findall(f"{X}sequence/{X}element")
        if not children:
            element.text = str(number) if name == "position" else _text_of(name, kind, types, numbers)
        for child in children:
            own = child.get("name")
            is_plural = own in ("Point", "Reason", "Financial_Price") or own.endswith("Series")
            for index in (1, 2) if is_plural and child.get("maxOccurs") == "unbounded" else (number,):
                build(element, own, child.get("type"), index)
        return element

    top = schema.find(X + "element")
    root = build(etree.Element("holder", nsmap={None: namespace}), top.get("name"), top.get("type"), 1)
    return etree.tostring(root)
