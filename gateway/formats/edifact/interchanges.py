"""What can be told of a file's interchanges without reading their messages."""

import codecs
import re
from contextlib import suppress
from datetime import UTC, datetime

from gateway.formats import decoding
from gateway.formats.edifact import tokens
from gateway.model.base import Envelope, Party
from gateway.model.findings import TranslationError

MOST = 10_000  # in a file; any more stay together as the last

_GAP = rb"(?:\s|\x00|\x1a|\xef\xbb\xbf)*"  # what editors and `cat` leave between two files
_BREAKS = rb"[\r\n]*"  # a file may be wrapped anywhere
_UNB = _BREAKS.join((b"U", b"N", b"B", b""))
_UNA = _BREAKS.join(
    (b"U", b"N", b"A", rb"[^\w\s]", rb"[^\w\s]", b"[.,]", rb"[^\w\r\n]", rb"[^\w\r\n]", rb"[^\w]")
)
_OPENING = re.compile(_GAP + b"(?P<advice>" + _UNA + rb")?\s*" + _UNB)
_CANDIDATE = re.compile(
    b"(?P<advice>" + _UNA + rb"\s*)?" + _UNB + rb"(?P<separator>[^\w\s])" + _BREAKS + b"U"
)
_TRAILER = re.compile(rb"U[\r\n]*N[\r\n]*Z\W[^\0]{1,40}\W" + _GAP + rb"\Z")


def may_be_several(data: bytes) -> bool:
    """A quick test, which spares most files the work of `split`."""
    if data.startswith(b"\x1f\x8b"):
        return True
    return _OPENING.match(data) is not None and data.translate(None, b"\r\n").count(b"UNB") > 1


def split(data: bytes, limit: int) -> list[bytes]:
    """The bytes of each interchange. One without UNA has the standard characters, unless it shows others."""
    try:
        plain = decoding.unpacked(data, limit)
    except TranslationError:
        return [data]  # reading will say why
    opening = _OPENING.match(plain)
    if opening is None:
        return [data]
    advice = _unwrapped(opening["advice"]) if opening["advice"] else tokens.UNA.encode()
    pieces: list[bytes] = []
    start, inherited = 0, b""
    for found in _CANDIDATE.finditer(plain, opening.end()):
        if len(pieces) + 1 < MOST and (found["advice"] or _follows_a_segment(plain, found.start(), advice)):
            pieces.append(inherited + plain[start : found.start()].removesuffix(codecs.BOM_UTF8))
            start, inherited = found.start(), b""
            if found["advice"]:
                advice = _unwrapped(found["advice"])
            elif found["separator"] == b"+":
                advice = tokens.UNA.encode()
            else:
                inherited = advice
    return [*pieces, inherited + plain[start:]] if pieces else [data]


def _unwrapped(advice: bytes) -> bytes:
    """Removes line breaks from a UNA. Its terminator may itself be a line break."""
    return (advice.translate(None, b"\r\n") + b"\n")[:9]


def _follows_a_segment(data: bytes, position: int, advice: bytes) -> bool:
    release, terminator = advice[6:7], advice[8:9]
    padding = b" \t\r\n\x00\x1a\xef\xbb\xbf".replace(terminator, b"")
    before = data[max(0, position - 1024) : position].rstrip(padding)
    if not before.endswith(terminator):
        return False
    text = before[:-1].translate(None, b"\r\n")
    return release == b" " or (len(text) - len(text.rstrip(release))) % 2 == 0


def is_closed(interchange: bytes) -> bool:
    return _TRAILER.search(interchange[-1024:]) is not None


def envelope_of(document: bytes) -> Envelope | None:
    """Parties, day, reference, application and message type of a sound file. None if it is no EDIFACT."""
    head = document[:1024].decode("latin-1").lstrip("\xef\xbb\xbf \t\r\n")
    if not head.startswith(("UNA", "UNB")):
        return None
    try:
        segments = map(tokens.split, tokens.interchanges(head)[0][1].split(tokens.END, 3)[:3])
    except TranslationError:
        return None
    elements = {each[0][0]: [components[0] for components in each] + [""] * 8 for each in segments}
    if "UNB" not in elements or "UNH" not in elements:
        return None
    unb, unh = elements["UNB"], elements["UNH"]
    created = None
    with suppress(ValueError):
        created = datetime.strptime(unb[4][-6:], "%y%m%d").replace(tzinfo=UTC)
    return Envelope(unb[5], created, Party(unb[2]), Party(unb[3]), unb[7], message_type=unh[2])
