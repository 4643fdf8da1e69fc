"""The parties of an XML document."""

import re
from contextlib import suppress
from html import unescape

from msgspec.structs import replace

from gateway.mapping.codecs import Block
from gateway.mapping.syntax import Context
from gateway.model import identifiers, time
from gateway.model.base import Header, Party, Scheme
from gateway.model.findings import quoted

_HEAD = 20_000  # characters, of which the header of a document takes far fewer
_COMMENT = re.compile(r"<!--.*?(?:-->|$)", re.DOTALL)
_TAG = re.compile(r"<(/?)(?:[\w.-]+:)?([\w.-]+)([^<>]*)>([^<]*)(?=<|$)")
_ATTRIBUTE = re.compile(r"""\b(v|codingScheme)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_SCHEMES: dict[str | None, Scheme] = {"A01": "eic", "A10": "gs1"}
_NAMES = {
    "id": ("mrid", "documentidentification", "messageidentification"),
    "revision": ("revisionnumber", "documentversion", "messageversion"),
    "created": ("createddatetime", "documentdatetime", "messagedatetime", "creationdatetime"),
}


def header_of(text: str) -> Header:
    """What can be read of a document that has no mapping, or is not even well-formed."""
    texts, schemes = _leaves(text)

    def first(*names: str) -> str | None:
        return next((texts[name] for name in names if name in texts), None)

    def party(side: str) -> Party | None:
        for name in (f"{side}_marketparticipant.mrid", f"{side}identification"):
            if name in texts:
                scheme = _SCHEMES.get(schemes.get(name)) or identifiers.party_scheme(texts[name])
                role = first(f"{side}_marketparticipant.marketrole.type", f"{side}role")
                return Party(texts[name], scheme, role)
        return None

    created, revision = None, first(*_NAMES["revision"]) or ""
    with suppress(ValueError):
        created = time.parse_iso(first(*_NAMES["created"]) or "")
    number = int(revision) if re.fullmatch("[0-9]{1,9}", revision) else None
    return Header(first(*_NAMES["id"]), created, party("sender"), party("receiver"), revision=number)


def _leaves(text: str) -> tuple[dict[str, str], dict[str, str]]:
    """The texts and coding schemes before the first series, by their names in lower case."""
    texts, schemes, holder = dict[str, str](), dict[str, str](), ""
    head = _COMMENT.sub("", text[:_HEAD])
    for match in _TAG.finditer(head):
        closing, name, attributes, content = match[1], match[2].lower(), match[3], match[4]
        if name.endswith("series"):
            break
        if name.endswith("_marketparticipant"):
            holder = "" if closing else name + "."
        stated = {key: double or single for key, double, single in _ATTRIBUTE.findall(attributes)}
        # An id that is cut off must not be used.
        value = stated.get("v") or (content if match.end() < len(head) else "")
        if value.strip() and not closing:
            texts.setdefault(holder + name, unescape(value.strip()))
            schemes.setdefault(holder + name, stated.get("codingScheme", ""))
    return texts, schemes


def _read(party: Party, context: Context) -> Party:
    """NDE stands for any German code; its form tells which."""
    if party.scheme == "bdew":
        return replace(party, scheme=identifiers.party_scheme(party.id) or "bdew")
    return party


def _write(party: Party, context: Context) -> Party:
    if len(party.id) > 16 and not context.form:
        raise ValueError(f"a CIM party id has 16 characters at most, and {quoted(party.id)} has more")
    scheme = party.scheme or identifiers.party_scheme(party.id)
    return replace(party, scheme="bdew" if scheme in (None, "dvgw") else scheme)


CODECS = {"cim_party": Block(_read, _write, about="A party: the form of its id tells what NDE stands for.")}
