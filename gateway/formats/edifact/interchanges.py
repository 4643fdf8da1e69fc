"""What can be told of a file's interchanges without reading their messages."""

from contextlib import suppress
from datetime import UTC, datetime

from gateway.formats.edifact import tokens
from gateway.model.base import Envelope, Party


def envelope_of(document: bytes) -> Envelope | None:
    """Parties, day, reference, application and message type of a sound file. None if it is no EDIFACT."""
    head = document[:1024].decode("latin-1").lstrip("\xef\xbb\xbf \t\r\n")
    if not head.startswith(("UNA", "UNB")):
        return None
    segments = map(tokens.split, tokens.interchanges(head)[0][1].split(tokens.END, 3)[:3])
    elements = {each[0][0]: [components[0] for components in each] + [""] * 8 for each in segments}
    if "UNB" not in elements or "UNH" not in elements:
        return None
    unb, unh = elements["UNB"], elements["UNH"]
    created = None
    with suppress(ValueError):
        created = datetime.strptime(unb[4][-6:], "%y%m%d").replace(tzinfo=UTC)
    return Envelope(unb[5], created, Party(unb[2]), Party(unb[3]), unb[7], message_type=unh[2])
