"""Gzip and MIME. The parts are cut and joined here, because the `email` package changes binary ones."""

import base64
import gzip
import io
import re
import uuid
import zlib
from collections.abc import Mapping
from email.message import Message
from email.parser import BytesHeaderParser
from email.utils import collapse_rfc2231_value
from typing import NamedTuple
from urllib.parse import unquote

from gateway.transports.as4.errors import As4Error, Code, shown
from gateway.transports.as4.names import BINARY_TYPE, SOAP_TYPE

ENVELOPE_TYPE = f"{SOAP_TYPE};charset=UTF-8"

_MOST_PARTS = 2  # the envelope and one payload
_HEADER_BYTES = 8192
_END_OF_HEADERS = re.compile(rb"(?:\A|\n)\r?\n")


class Packet(NamedTuple):
    """The body of an HTTP request or response."""

    content_type: str
    body: bytes


class Parts(NamedTuple):
    envelope: bytes
    attachments: Mapping[str, bytes]  # by Content-ID


def compress(payload: bytes) -> bytes:
    """Packs the payload without a timestamp, so that every attempt has the same digest."""
    return gzip.compress(payload, compresslevel=6, mtime=0)


def decompress(packed: bytes, limit: int) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(packed)) as file:
            payload = file.read(limit + 1)
    except (OSError, EOFError, zlib.error):
        raise As4Error(Code.DECOMPRESSION, "The payload is not a whole gzip file.") from None
    if not packed:
        raise As4Error(Code.DECOMPRESSION, "The payload's part is empty.")
    if len(payload) > limit:
        raise As4Error(Code.DECOMPRESSION, f"The payload is larger than {limit} bytes when unpacked.")
    return payload


def content_id(uri: str) -> str | None:
    """The Content-ID that a `cid:` URI names."""
    return unquote(uri[4:]) if uri.startswith("cid:") else None


def pack(parts: Parts) -> Packet:
    if not parts.attachments:
        return Packet(ENVELOPE_TYPE, parts.envelope)
    boundary = f"part-{uuid.uuid4().hex}"
    start = f"--{boundary}\r\nContent-Type: %s\r\nContent-Transfer-Encoding: binary\r\n"
    pieces = [(start % ENVELOPE_TYPE + "\r\n").encode(), parts.envelope, b"\r\n"]
    for name, data in parts.attachments.items():
        pieces += [(start % BINARY_TYPE + f"Content-ID: <{name}>\r\n\r\n").encode(), data, b"\r\n"]
    pieces.append(f"--{boundary}--\r\n".encode())
    return Packet(f'multipart/related; boundary="{boundary}"; type="{SOAP_TYPE}"', b"".join(pieces))


def unpack(packet: Packet) -> Parts:
    outer = Message()
    outer["Content-Type"] = packet.content_type.encode("ascii", "replace").decode()
    if outer.get_content_type() == SOAP_TYPE:
        return Parts(packet.body, {})
    boundary = outer.get_boundary()
    if outer.get_content_type() != "multipart/related" or not boundary:
        text = (
            f"Expected {SOAP_TYPE}, or multipart/related with a boundary, not {shown(packet.content_type)}."
        )
        raise As4Error(Code.MIME, text)
    (headers, envelope), *others = map(_part, _cut(packet.body, boundary))
    start = collapse_rfc2231_value(outer.get_param("start", "")).strip("<>")
    if headers.get_content_type() != SOAP_TYPE or start not in ("", _id_of(headers)):
        raise As4Error(Code.MIME, f"The first part must be the envelope, of the type {SOAP_TYPE}.")
    attachments = {_id_of(each): data for each, data in others}
    if "" in attachments:
        raise As4Error(Code.MIME, "The payload's part has no Content-ID.")
    return Parts(envelope, attachments)


def _cut(body: bytes, boundary: str) -> list[bytes]:
    delimiter = re.compile(rb"\r\n--%s(?:(--)|[ \t]*\r\n)" % re.escape(boundary.encode(errors="replace")))
    body = b"\r\n" + body
    parts: list[bytes] = []
    start = None
    for found in delimiter.finditer(body):
        if start is not None:
            parts.append(body[start : found.start()])
        if len(parts) > _MOST_PARTS:
            raise As4Error(Code.MIME, "A message has one payload at most.")
        if found[1] and parts:
            return parts
        start = found.end()
    raise As4Error(Code.MIME, "The MIME body is cut off, or does not use its boundary.")


def _part(part: bytes) -> tuple[Message, bytes]:
    end = _END_OF_HEADERS.search(part, 0, _HEADER_BYTES)
    if end is None:
        raise As4Error(Code.MIME, "The headers of a MIME part do not end.")
    headers, data = BytesHeaderParser().parsebytes(part[: end.end()]), part[end.end() :]
    encoding = str(headers.get("Content-Transfer-Encoding", "binary")).strip().lower()
    if encoding in ("binary", "8bit", "7bit"):
        return headers, data
    if encoding != "base64":
        raise As4Error(Code.MIME, f"The transfer encoding {shown(encoding)} is not supported.")
    try:
        return headers, base64.b64decode(data)
    except ValueError:
        raise As4Error(Code.MIME, "A MIME part is not in base64, as it says.") from None


def _id_of(headers: Message) -> str:
    return str(headers.get("Content-ID", "")).strip().strip("<>")
