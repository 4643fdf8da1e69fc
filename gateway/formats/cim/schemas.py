"""Checks XML against an XSD: one of our profiles, or an official one. Both are found by namespace."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any
from xml.sax.saxutils import quoteattr

from lxml import etree

from gateway import resources
from gateway.formats.cim.syntax import parse_xml, split_documents
from gateway.model.findings import Finding, Place, quoted, refusal

PROFILES = resources.SCHEMAS / "cim"
_EXPLAINED_UP_TO = 300_000  # characters; xmlschema says more than lxml, and takes a hundred times as long
_FAMILY = ("urn:iec62325.351:", "https://cim4.eu/")
_ANY_DOCUMENT = """<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace={}>
<include schemaLocation="_any-document.xsd"/><element name={}/></schema>"""


def check(text: str, official: Path | None, applied: list[str] | None = None) -> Iterator[Finding]:
    """Adds the name of each XSD that it uses to `applied`."""
    for part in split_documents(text):
        root = parse_xml(part)
        name = etree.QName(root)
        namespace = name.namespace or ""
        file = _files(official).get(namespace) if official else None
        if official and not file:
            message = f"{official} holds no XSD for the namespace {quoted(namespace, 100)}."
            yield Finding("warning", "no-schema", message)
        file = file or _files(PROFILES).get(namespace)
        if file:
            schema = _schema(file)
        elif namespace.startswith(_FAMILY):
            source = _ANY_DOCUMENT.format(quoteattr(namespace), quoteattr(name.localname))
            schema = etree.XMLSchema(etree.fromstring(source, base_url=(PROFILES / "any.xsd").as_uri()))
        else:
            yield Finding("note", "no-schema", "There is no XSD profile for this document; it was only read.")
            continue
        if applied is not None:
            applied.append(file.name if file else "_any-document.xsd")
        if not schema.validate(root):
            faults = list(_explained(root, file)) if file and len(text) <= _EXPLAINED_UP_TO else []
            for element, cause in faults or _logged(root, schema):
                yield Finding("error", "schema", _sentence(element, cause), _place(element))


@cache
def _files(folder: Path) -> dict[str, Path]:
    found: dict[str, Path] = {}
    for file in sorted(folder.rglob("*.[xX][sS][dD]")):
        with suppress(etree.XMLSyntaxError, OSError), file.open("rb") as stream:
            _, root = next(iter(etree.iterparse(stream, events=("start",), resolve_entities=False)))
            if namespace := root.get("targetNamespace"):
                found.setdefault(namespace, file)
    return found


@lru_cache(maxsize=32)
def _schema(file: Path) -> Any:
    try:
        return etree.XMLSchema(etree.parse(str(file), etree.XMLParser(no_network=True)))
    except (etree.XMLSchemaParseError, etree.XMLSyntaxError) as error:
        raise refusal("no-schema", f"The XSD cannot be loaded: {error}", Place(str(file))) from None


@lru_cache(maxsize=32)
def _explainer(file: Path) -> Any:
    import xmlschema  # slow to import, and a valid file never needs it

    return xmlschema.XMLSchema(str(file), validation="lax", allow="local")


def _explained(root: Any, file: Path) -> Iterator[tuple[Any, str]]:
    for error in _explainer(file).iter_errors(root):
        element, cause = error.elem if error.elem is not None else root, error.reason or error.message
        if hasattr(error, "expected"):  # a child that is missing, or out of place
            expected = " or ".join(one.local_name or "any element" for one in error.expected or ())
            if error.invalid_tag is None:
                cause = f"it ends too early: {expected} is missing"
            else:
                element = element[error.index]
                cause = "it is not allowed here" + (f"; expected is {expected}" if expected else "")
        elif "pattern" in cause or "must be one of" in cause or "invalid value" in cause:
            value = error.obj if isinstance(error.obj, str) else element.text
            patterns = getattr(error.validator, "regexps", None)
            what = (
                f"has not the form {patterns[0]}" if patterns and len(patterns[0]) < 30 else "is not allowed"
            )
            cause = f"the value {quoted(value or '')} {what}"
        yield element, cause


def _logged(root: Any, schema: Any) -> Iterator[tuple[Any, str]]:
    prefixes = {prefix: uri for prefix, uri in root.nsmap.items() if prefix}
    for entry in schema.error_log:
        element = root
        with suppress(etree.XPathError, IndexError, TypeError):
            element = root.xpath(entry.path, namespaces=prefixes)[0]
        yield element, re.sub(r"^Element '[^']*'(: |, )|\[facet '\w+'\] ", "", entry.message)


def _sentence(element: Any, cause: str) -> str:
    plain = re.sub(r"\{(urn|https?):[^}]*\}", "", cause)[:300].rstrip(".")
    return f"{etree.QName(element).localname} breaks the schema: {plain}."


def _place(element: Any) -> Place:
    """As the reader names it: with an index only among several of one name."""
    steps = []
    for one in (element, *element.iterancestors()):
        before = int(one.xpath("count(preceding-sibling::*[name()=$own])", own=one.xpath("name()")))
        several = before or next(one.itersiblings(one.tag), None) is not None
        steps.append(etree.QName(one).localname + (f"[{before + 1}]" if several else ""))
    return Place("/" + "/".join(reversed(steps)), element.sourceline)
